"""MPI: every rank makes the same call and gets the result.

All traffic goes through one collective, `_Channel.exchange`, which carries either a value or an
error. A rank that fails posts its error where the others expect its next value, so none hangs.
"""

import pickle
import threading
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from numpy.typing import NDArray

from ..errors import EngineError, InputError, MissingExtraError
from .base import Engine, Result, Task, Team
from .progress import Progress

# Collectives from two threads would interleave on the communicator.
exclusive = threading.RLock()


class _Relayed(BaseException):
    """Carries an error that every rank already knows of."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


class _Channel:
    def __init__(self, communicator: Any) -> None:
        self._communicator = communicator
        self.rank: int = communicator.Get_rank()
        self.size: int = communicator.Get_size()

    def exchange(self, value: Any, error: BaseException | None = None) -> list[Any]:
        posts = self._communicator.allgather((value, error and _portable(error)))
        for rank, (_, failure) in enumerate(posts):
            if failure is not None:
                failure.add_note(f"raised on MPI rank {rank}")
                raise _Relayed(error or failure)
        return [value for value, _ in posts]

    def everywhere(self, function: Callable[[], Result]) -> list[Result]:
        """Every rank's `function()`, or on every rank the error of one."""
        try:
            try:
                value = function()
            except (Exception, KeyboardInterrupt) as error:
                return self.exchange(None, error)
            return self.exchange(value)
        except _Relayed as relayed:
            raise relayed.error from None


def _portable(error: BaseException) -> BaseException:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return EngineError(f"{type(error).__name__}: {error}")
    return error


@cache
def world() -> _Channel:
    """A private copy of COMM_WORLD, so that the user's own messages are left alone."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise MissingExtraError(
            'engine="mpi" needs mpi4py and an MPI library: '
            'in the polyinv-control folder, run pip install ".[mpi]" mpich'
        ) from error
    return _Channel(MPI.COMM_WORLD.Dup())


class MpiEngine(Engine):
    """Runs tasks and teams on the ranks that `mpiexec` started."""

    def __init__(self, progress: Progress) -> None:
        self._channel = world()
        super().__init__(progress if self._channel.rank == 0 else Progress(), self._channel.size)

    def run(
        self,
        function: Callable[[Task], Result],
        tasks: Sequence[Task],
        collect: Callable[[int, Result], None],
    ) -> None:
        self.progress.expect(len(tasks))

        def own_task(first: int) -> list[Result]:
            own = first + self._channel.rank
            return [function(task) for task in tasks[own : own + 1]]

        for first in range(0, len(tasks), self.workers):
            for rank, results in enumerate(self._channel.everywhere(partial(own_task, first))):
                for result in results:
                    collect(first + rank, result)
                    self.progress.advance()

    def team(self, function: Callable[[Team], Result]) -> list[Result]:
        return self._channel.everywhere(lambda: function(_MpiTeam(self.progress, self._channel)))

    def agree(self, fingerprint: Callable[[], object]) -> None:
        if self.workers > 1 and len(set(self._channel.everywhere(fingerprint))) > 1:
            raise InputError(
                'engine="mpi": the ranks passed different matrices or options; '
                "every rank must make the same call (is a random generator unseeded?)"
            )


class _MpiTeam(Team):
    def __init__(self, progress: Progress, channel: _Channel) -> None:
        super().__init__(progress, channel.rank, channel.size)
        self._channel = channel

    def _exchange(self, array: NDArray[Any]) -> list[NDArray[Any]]:
        return self._channel.exchange(array)

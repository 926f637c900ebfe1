"""Independent tasks on any `concurrent.futures.Executor`."""

from collections.abc import Callable, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from functools import partial
from itertools import islice

from ..errors import EngineError
from .base import Engine, Result, Task
from .blas import single_threaded_blas
from .progress import Progress


class ExecutorEngine(Engine):
    """Submits a few tasks at a time, so that an interrupt leaves no queue behind."""

    has_teams = False

    def __init__(self, executor: Executor, progress: Progress, workers: int) -> None:
        super().__init__(progress, workers)
        self._executor = executor

    def run(
        self,
        function: Callable[[Task], Result],
        tasks: Sequence[Task],
        collect: Callable[[int, Result], None],
    ) -> None:
        self.progress.expect(len(tasks))
        waiting = enumerate(tasks)
        running: dict[Future[Result], int] = {}
        try:
            while True:
                for index, task in islice(waiting, self.workers - len(running)):
                    running[self._submit(function, task)] = index
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    collect(running.pop(future), future.result())
                    self.progress.advance()
        except (BrokenExecutor, CancelledError) as error:
            raise EngineError(
                "a worker of the executor died or its task was cancelled "
                f"(killed, or out of memory?): {error}"
            ) from error
        finally:
            for future in running:
                future.cancel()

    def _submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        try:
            return self._executor.submit(partial(_held, function, task))
        except RuntimeError as error:
            raise EngineError(
                f"the executor takes no tasks; a worker died or it was shut down: {error}"
            ) from error


def _held(function: Callable[[Task], Result], task: Task) -> Result:
    with single_threaded_blas():
        return function(task)

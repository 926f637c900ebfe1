"""The polyinv command."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from ..engines import job, mpi
from ..errors import InputError, LongWorkWarning, PolyinvError
from ..io.files.formats import read_data, read_file, read_stream, write_atomically
from ..io.files.request import Reading, Request
from ..models.value import wrap
from .arguments import UsageError, asks_for_mpi, parse
from .commands import COMMANDS, with_values

# Shells report an end by a signal as 128 plus its number; SIGPIPE is 13.
_EXIT_BROKEN_PIPE = 141
# SIGINT is signal 2.
_EXIT_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command; the result is its exit status."""
    words = sys.argv[1:] if argv is None else argv
    engine = "mpi" if asks_for_mpi(words) else None
    rank = None
    try:
        if engine:
            rank = mpi.world().rank
        with mpi.shared_failures(engine):
            _run(parse(words), speaks=not rank)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
        return _EXIT_BROKEN_PIPE
    except KeyboardInterrupt:
        _say("interrupted")
        return _EXIT_INTERRUPTED
    except Exception as error:
        if not rank:
            cause = "" if isinstance(error, PolyinvError) else f"{type(error).__name__}: "
            notes = "".join(f" ({note})" for note in getattr(error, "__notes__", ()))
            _say(f"error: {cause}{error}{notes}")
        status = 2 if isinstance(error, UsageError) else 1
        if argv is None and rank is None and (engine or status == 2):
            job.fail_at_exit(status)  # other ranks may be waiting, and have not been told
        return status
    return 0


def _run(arguments: Namespace, *, speaks: bool) -> None:
    """Under MPI, only rank 0 speaks."""
    caught: list[Warning | str] = []

    def keep(message: Warning | str, category: type[Warning], *_: object) -> None:
        if issubclass(category, LongWorkWarning):  # after the work it would be of no use
            if speaks:
                _say(str(message))
        elif not issubclass(category, DeprecationWarning):
            caught.append(message)

    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.showwarning = keep  # type: ignore[assignment]
        model, how = _read(arguments)
        if getattr(arguments, "point", None) and not how.startswith("equations"):
            raise InputError(f"--at linearises equations, but the file was read as {how}")
        text = COMMANDS[arguments.command](with_values(wrap(model), arguments.set), arguments)
    if speaks:
        _write(text, arguments.output)
        _say(f"read {_label(arguments.file)} as {how}")
        for message in caught:
            _say(f"warning: {message}")


def _label(file: str) -> str:
    return "standard input" if file == "-" else file


def _read(arguments: Namespace) -> Reading:
    point = getattr(arguments, "point", None)
    file, request = arguments.file, Request(arguments.names, arguments.dt, point and dict(point))

    def from_input() -> Reading:
        label = _label(file)
        return read_data(read_stream(sys.stdin.buffer, label), label, request, arguments.encoding)

    if file != "-":
        paths = file, arguments.output or ""
        if all(map(os.path.exists, paths)) and os.path.samefile(*paths):
            raise InputError(f"-o would overwrite the model {file}")
        return read_file(file, request, arguments.encoding)
    if getattr(arguments, "engine", None) == "mpi":  # mpiexec feeds only rank 0
        own = mpi.world().rank == 0
        return mpi.world().everywhere(lambda: from_input() if own else None)[0]  # type: ignore[return-value]
    return from_input()


def _say(message: str) -> None:
    print("polyinv:", " ".join(message.split()), file=sys.stderr)


def _write(text: str, output: str | None) -> None:
    data = (text.rstrip("\n") + "\n").encode()
    if output not in (None, "-"):
        write_atomically(str(output), data)
    elif sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(data.decode().encode(encoding, "backslashreplace").decode(encoding))
    else:
        sys.stdout.buffer.write(data)
    sys.stdout.flush()

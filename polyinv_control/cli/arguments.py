"""The command line."""

import argparse
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from importlib.metadata import version
from typing import NoReturn

from ..algebra.printing.styles import FORMS
from ..algebra.scalars.variable import read_timebase
from ..aliases import Timebase
from ..engines.choice import ENGINES
from ..errors import InputError
from ..inversion.selection import ARITHMETICS, METHODS

_EXAMPLE = """example:
  $ cat model.txt
  A = [s^2+2s+2, s+2; s+1, s+2]
  B = [1; 0]
  C = [0, 1]
  $ polyinv tf model.txt
  G = [(-s - 1)/(s^3 + 3*s^2 + 3*s + 2)]
"""
_COMMANDS = {
    "inv": "the inverse of a matrix, or of a system's A",
    "det": "the determinant of a matrix, or of a system's A",
    "pinv": "the Moore-Penrose inverse of a matrix, or of a system's transfer matrix",
    "nullspace": "a minimal basis of the null space of a matrix, or of a transfer matrix",
    "tf": "the transfer matrix C A^-1 B + D",
    "laurent": "the fundamental matrix sequence: the expansion of A^-1",
    "analyze": "index, stability, controllability, poles and zeros",
    "ina": "the inverse Nyquist array: dominance and stable gains, or a whole design",
}
_QUESTIONS = {
    "--poles": "the poles of the transfer matrix",
    "--zeros": "its transmission zeros",
    "--partial-fractions": "its partial fractions, in real form",
    "--inverse-transform": "the impulse response as a formula",
    "--stability": "the condition on the parameters under which all modes are stable",
}
_SAMPLING = ("zoh", "foh", "impulse", "matched", "tustin", "bilinear", "euler", "backward_diff")


class UsageError(InputError):
    """The command line is wrong."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def asks_for_mpi(argv: Sequence[str]) -> bool:
    """Whether the line has --engine mpi, whatever else may be wrong with it."""
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("--engine", nargs="?")
    return bool(parser.parse_known_args(argv)[0].engine == "mpi")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The arguments; raises `UsageError` if they are wrong."""
    style = {
        "epilog": _EXAMPLE,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    parser = _Parser("polyinv", description="Exact inverses of polynomial matrices.", **style)  # type: ignore[arg-type]
    parser.add_argument(
        "--version", action="version", version=f"polyinv {version('polyinv-control')}"
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, text in _COMMANDS.items():
        command = commands.add_parser(name, help=text, description=f"Print {text}.", **style)  # type: ignore[arg-type]
        _add_common(command)
        if name == "ina":
            _add_design(command)
        elif name == "nullspace":
            command.add_argument(
                "--side", choices=("right", "left"), default="right", help="G N = 0, or N G = 0"
            )
        elif name != "analyze":
            _add_inversion(command, ("exact",) if name == "pinv" else ARITHMETICS)
        if name not in ("analyze", "ina"):
            command.add_argument("--form", choices=FORMS, help="how to write each entry")
            command.add_argument("--digits", type=int, metavar="N", help="round to so many digits")
        if name in ("tf", "analyze"):
            command.add_argument(
                "--tol", type=float, help="decide ranks numerically, for computed data"
            )
        if name == "tf":
            _add_derivation(command)
        if name == "laurent":
            command.add_argument("--terms", type=int, default=5, metavar="N", help="how many (5)")
            command.add_argument("--at", metavar="X", help="expand about this point, not infinity")
    arguments = parser.parse_args(argv)
    if getattr(arguments, "sample_method", None) and arguments.sample is None:
        parser.error("--sample-method needs --sample T")
    return arguments


def _add_common(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "file",
        metavar="FILE",
        help="a model as text, .m, .mat, .npz, .mtx, .csv or .json; - is standard input",
    )
    add("--format", choices=("text", "latex", "json"), default="text")
    add("-o", "--output", metavar="FILE", help="write the result to this file")
    add(
        "--names",
        type=_names,
        metavar="ROLE=NAME,...",
        help="the file's names, as in A0=K,A1=D,A2=I, or sys=plant",
    )
    add("--dt", type=_timebase, help="the sampling time, in place of the file's; 0 is continuous")
    add(
        "--set",
        type=_values,
        metavar="NAME=VALUE,...",
        help="values of parameters, as in m=2,k=1/3; a=oo is a limit",
        action="extend",
    )
    add("--encoding", help="that of a text file which is not Unicode, as in cp1253")


def _add_inversion(command: argparse.ArgumentParser, arithmetics: Sequence[str]) -> None:
    add = command.add_argument
    add("--method", choices=METHODS, default="auto", metavar="NAME", help=", ".join(METHODS))
    add("--arithmetic", choices=arithmetics, default="exact")
    add("--engine", choices=ENGINES, help="by default, threads if the work is large")
    add("--workers", type=int, metavar="N", help="the number of threads")


def _add_derivation(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--at",
        dest="point",
        type=_values,
        metavar="NAME=VALUE,...",
        help="linearise the equations about this point, as in theta=pi,F=0",
        action="extend",
    )
    add("--sample", type=_period, metavar="T", help="sample with this time, a number or a name")
    add("--sample-method", choices=_SAMPLING, metavar="NAME", help=f"{', '.join(_SAMPLING)} (zoh)")
    add = (
        command.add_argument_group("in place of the transfer matrix")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add(
        "--states",
        nargs="?",
        const=[],
        type=lambda text: text.split(","),
        metavar="STATE,...",
        help='state space in these states, as in "x,x\'"; with none, they are chosen',
    )
    for option, text in _QUESTIONS.items():
        add(option, action="store_true", help=text)


def _add_design(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--plot", metavar="PICTURE", help="save the array as .png, .pdf or .svg")
    add(
        "--design",
        action="store_true",
        help="find a compensator, tune the loops, print the controller",
    )
    add("--kind", choices=("P", "PI", "PID"), help="of the loops that --design tunes (PI)")
    add("--phase-margin", type=float, metavar="DEGREES", help="that --design guarantees (45)")
    add("--bandwidth", type=float, metavar="OMEGA", help="for --design; by default the highest")
    add("--degree", type=int, metavar="N", help="of the compensator that --design finds (0)")
    add("--precompensator", metavar="MATRIX", help='K in Q = L G K, as in "[1, -0.5; 0, 1]"')
    add("--postcompensator", metavar="MATRIX", help="L in Q = L G K")
    add("--delay", metavar="MATRIX", help='the dead time of each entry, as in "[1, 3; 7, 3]"')


def _names(text: str) -> dict[str, str]:
    return _pairs(text, "ROLE=NAME pairs, as in A0=K,A1=D,A2=I")


def _timebase(text: str) -> Timebase:
    try:
        return read_timebase(True if text.lower() == "true" else float(text))
    except ValueError:
        raise argparse.ArgumentTypeError("expected 0, a positive sampling time, or true") from None


def _period(text: str) -> float | str:
    if text.isidentifier():
        return text
    try:
        return float(Fraction(text) if "/" in text else text)
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError("expected a sampling time, such as 0.1 or T") from None


def _values(text: str) -> list[tuple[str, str]]:
    return list(_pairs(text, "NAME=VALUE pairs, as in m=2,k=0.5").items())


def _pairs(text: str, expected: str) -> dict[str, str]:
    pairs = [[part.strip() for part in item.split("=")] for item in text.split(",")]
    if any(len(pair) != 2 or not all(pair) for pair in pairs):
        raise argparse.ArgumentTypeError(f"expected {expected}")
    if repeated := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise argparse.ArgumentTypeError(f"{repeated[0]} is given twice; expected {expected}")
    return dict(pairs)

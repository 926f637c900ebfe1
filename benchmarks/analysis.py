"""Analysis of the published models, Nyquist arrays beside python-control, and parsing."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import control
import numpy as np
from common import MODELS, build, duration, once, random_matrix, require, table, timed
from flint import fmpz_mat

import polyinv_control as pc
from polyinv_control.analysis import roots
from polyinv_control.models.value import unwrap

MOST_STATES = 60


def fresh_system(name: str) -> pc.PMD:
    roots.forget_roots()
    return pc.pmd(build(MODELS[name]))


def published_models() -> Iterator[tuple[object, ...]]:
    times = {}
    for name, record in MODELS.items():
        length, rows, columns = np.shape(record.get("A", [[[0]]]))
        if rows != columns:
            continue
        if rows * (length - 1) <= MOST_STATES:
            times[name] = once(partial(fresh_system, name), pc.PMD.analyze)[0]
        else:
            seconds, poles = once(partial(fresh_system, name), pc.PMD.poles)
            yield f"`poles()`, {name} ({len(poles)} poles)", duration(seconds), "60 s"
    if times:
        slowest = max(times, key=times.__getitem__)
        yield f"`analyze()`, slowest of {len(times)}: {slowest}", duration(times[slowest]), "5 s"


def dense_poles() -> Iterator[tuple[object, ...]]:
    states, generator = 200, np.random.default_rng(0)
    A, B, C = (generator.normal(size=shape) for shape in ((states, states), (states, 1), states))

    def fresh() -> pc.PMD:
        roots.forget_roots()
        return pc.pmd(control.ss(A, B, C, 0))

    integers, _ = unwrap(pc.PolyMatrix.from_coefficients([A])).coefficient(0).numer_denom()
    theirs, _ = timed(lambda: integers, fmpz_mat.charpoly, 3)
    ours, poles = timed(fresh, pc.PMD.poles, 3)
    distances = np.abs(poles[:, None] - np.linalg.eigvals(A))
    require(len(poles) == states and distances.min(axis=0).max() < 1e-9, "the poles")
    yield states, duration(ours), duration(theirs), f"{ours / theirs:.2f}", "1"


def nyquist_arrays() -> Iterator[tuple[object, ...]]:
    np.random.seed(0)  # control.rss draws from the global generator
    plant, omega = control.rss(100, 10, 10), np.logspace(-2, 2, 1000)
    theirs, expected = timed(plant.copy, partial(control.frequency_response, omega=omega), 9)
    for label, make in (("StateSpace", plant.copy), ("PMD", partial(pc.pmd, plant))):
        ours, found = timed(make, partial(pc.inverse_nyquist_response, omega=omega), 9)
        product = np.einsum("ijk,jlk->kil", found.array, expected.frdata)
        require(np.abs(product - np.eye(10)).max() < 1e-6, "the inverse array")
        yield label, duration(ours), duration(theirs), f"{ours / theirs:.2f}", "1.5"


def parsing() -> Iterator[tuple[object, ...]]:
    texts: dict[str, Callable[[int], str]] = {
        "25×25 of degree 2, then ten times the rows": lambda scale: "[{}]".format(
            ";".join([unwrap(random_matrix(25, 2)).write(whole=True)[1:-1]] * scale)
        ),
        "2,000 terms, then 20,000": lambda scale: " + ".join(
            f"{k % 97}.5*s^{k}" for k in range(2000 * scale)
        ),
    }
    for label, text in texts.items():
        usual, large = (timed(partial(text, scale), pc.polymatrix, 9)[0] for scale in (1, 10))
        yield label, duration(usual), duration(large), f"{large / usual:.1f}"


def refusals() -> Iterator[tuple[object, ...]]:
    def refused(text: Any) -> bool:
        with contextlib.suppress(pc.PolyinvError):
            pc.inv(text)
            return False
        return True

    vast = ";".join(" ".join("s^50000" if i == j else "1" for j in range(80)) for i in range(80))
    texts = {f"`{text}`": text for text in ("s^999999999", "9^9^9^9", "1e999999999")}
    texts |= {"10,000 open brackets": "[" * 10_000, "Size 80, degree 50,000": f"[{vast}]"}
    for label, text in texts.items():
        seconds, was_refused = once(partial(str, text), refused)
        require(was_refused, label)
        yield label, duration(seconds), "1 s"


if __name__ == "__main__":
    warnings.simplefilter("ignore", pc.AccuracyWarning)
    pc.adj_det(random_matrix(10, 10), method="interpolation")  # loads the kernels
    table("Analysis", ("Work", "Time", "Target"), published_models())
    header = ("States", "`poles()`", "`fmpz_mat.charpoly`", "Ratio", "Target")
    table("Dense state space with 17-digit entries", header, dense_poles())
    header = ("Plant given as", "Inverse array", "`frequency_response`", "Ratio", "Target")
    table("10×10 with 100 states, 1,000 frequencies", header, nyquist_arrays())
    table("Parsing", ("Text", "Usual", "Ten times", "Ratio"), parsing())
    table("Refusals", ("Input", "Time", "Target"), refusals())

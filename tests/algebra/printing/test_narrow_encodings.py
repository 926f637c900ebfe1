"""Whatever the library returns can be printed to a stream that lacks most of Unicode."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

import polyinv_control as pc

EXAMPLES = sorted((Path(__file__).resolve().parents[3] / "examples").glob("*.py"))


def results():
    long = pc.polymatrix("(ρ + 1)^30 + 3^200")
    system = pc.pmd("ρ^2 + ρ + 1", "1", "1")
    return [
        long,
        pc.inv(long),
        pc.polymatrix("λ * eye(12)"),
        system,
        system.analyze(),
        system.to_tf(),
        pc.structure(pc.rational("1/(s^30 + 2)")),
        pc.smith_form(long),
        pc.markov_parameters(system),
        pc.fundamental_sequence("[ρ, 1; 0, ρ]"),
        pc.inverse_nyquist_response(pc.rational("[1, 2; 3, 1]/(s + 1)", name="Ω → 水")),
        pc.direct_nyquist_response("1/(s + 1)", delay=1),
    ]


def printed(value, encoding, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        print(value)
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", ["2×2, ω = ", "ρ^30", "λ", " ± ", "…", "Ω → 水"]),
        ("cp1252", ["2×2, omega = ", "rho^30", "lambda", " ± ", "…"]),
        ("cp437", ["2x2, omega = ", " ± ", "..."]),
        ("ascii", ["2x2, omega = ", " +/- ", "...", r"\u6c34"]),
    ],
)
def test_only_what_the_stream_lacks_is_spelled_out(encoding, expected, monkeypatch):
    text = "".join(printed(value, encoding, monkeypatch) for value in results())
    assert [part for part in expected if part not in text] == []


def test_whole_output_still_parses_and_abridged_output_does_not(monkeypatch):
    A = pc.polymatrix("[ρ^2 + 1, 2ρ]")
    assert (pc.polymatrix(printed(A, "ascii", monkeypatch)).to_sympy().subs("rho", 3)).tolist() == [
        [10, 6]
    ]
    for text in ("(s + 1)^30", "s * eye(12)", "s * ones(12, 1)", "3^200"):
        abridged = printed(pc.polymatrix(text), "ascii", monkeypatch)
        with pytest.raises(pc.PolyinvError):
            pc.polymatrix(abridged)


def test_redirected_output_on_windows(tmp_path):
    script = """
import runpy, sys
from test_narrow_encodings import EXAMPLES, results
print(*results(), results(), sep="\\n")
for example in EXAMPLES:
    runpy.run_path(str(example), run_name="__main__")
    print("ran", example.name)
"""
    paths = [str(Path(__file__).parent), *sys.path]
    environment = {
        **os.environ,
        "PYTHONIOENCODING": "cp1252",
        "MPLBACKEND": "agg",
        "PYTHONPATH": os.pathsep.join(paths),
    }
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    text = done.stdout.decode("cp1252")
    assert "2×2, omega = " in text
    assert text.count("\nran ") == len(EXAMPLES) > 0

"""The polyinv command."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from oracles import random_polymatrix
from plants import COLUMN

import polyinv_control as pc
from polyinv_control.cli import main

A = "A = [s^2+2s+2, s+2; s+1, s+2]\n"
SYSTEM = A + "B = [1; 0]\nC = [0, 1]\n"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def call(text, *arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return call


def test_the_installed_command_does_what_its_help_shows(run, tmp_path):
    command = Path(sys.executable).with_name("polyinv")
    (tmp_path / "model.txt").write_text(SYSTEM)
    result = subprocess.run(
        [command, "tf", "model.txt"], capture_output=True, text=True, check=True
    )
    assert result.stdout == "G = [(-s - 1)/(s^3 + 3*s^2 + 3*s + 2)]\n"
    status, usage, _ = run("", "--help")
    assert status == 0
    assert result.stdout in usage


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        (A, "det", "s^3 + 3*s^2 + 3*s + 2\n"),
        (A, "det --method inouye --arithmetic float --workers 2", "s^3 + 3*s^2 + 3*s + 2\n"),
        (A, "det --format latex", "s^{3} + 3 s^{2} + 3 s + 2\n"),
        ("G = [1/s, 1; 0, 1/s]", "det", "1/s^2\n"),
        ("P = s/3", "inv --names A=P --engine serial", "G = [3/s]\n"),
        ("A = z - 2; dt = 0.1", "inv", "dt = 0.1\nG = [1/(z - 2)]\n"),
        ("A = s - 2", "laurent --terms 2", "H[-1] =\n[1]\nH[-2] =\n[2]\n"),
        ("A = s - 2", "laurent --terms 1 --at 1/2", "H[0] =\n[-2/3]\n"),
        ("G = 1/s", "tf --format latex", "\\begin{bmatrix} \\frac{1}{s} \\end{bmatrix}\n"),
    ],
)
def test_results(run, text, arguments, expected):
    assert run(text, *arguments.split(), "-")[:2] == (0, expected)


def test_it_says_how_it_read_the_file(run):
    assert run("A = -1; B = 1; C = 1; E = 2", "tf", "-") == (
        0,
        "G = [0.5/(s + 0.5)]\n",
        "polyinv: read standard input as state space, E x' = A x + B u, y = C x + D u\n",
    )


@pytest.mark.parametrize("form", ["text", "json"])
def test_output_files_are_whole_and_load_again(run, form):
    large = random_polymatrix(np.random.default_rng(0), 12, 12, 2)
    pc.save(large, "large.txt")
    assert run("", "inv", "large.txt", "--format", form, "-o", "out")[:2] == (0, "")
    assert pc.load("out") == pc.inv(large)


def test_reports(run):
    assert "McMillan degree 3 poles" in " ".join(run(SYSTEM, "analyze", "-")[1].split())
    assert "normal rank" in run(A, "analyze", "-", "--tol", "1e-10")[1]
    record = json.loads(run(SYSTEM, "analyze", "-", "--format", "json")[1])
    assert (record["order"], record["transmission_zeros"]) == (3, [[-1, 0]])
    assert r"\begin{tabular}" in run(SYSTEM, "analyze", "-", "--format", "latex")[1]
    assert json.loads(run(A, "laurent", "-", "--format", "json")[1])["terms"]["-1"] == [
        ["0", "0"],
        ["0", "1"],
    ]


def test_nyquist_array(run):
    status, out, _ = run(f"G = {COLUMN}", "ina", "-", "--delay", "[1 3; 7 3]", "--plot", "out.png")
    assert status == 0
    assert "dominance by rows" in out
    assert "< k2 <" in out
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads(
        run("G = 1/(s+1)", "ina", "-", "--format", "json", "--precompensator", "2")[1]
    )
    assert record["stable_gains"] == [[[pytest.approx(-0.5, rel=1e-5), "inf"]]]


def test_warnings_take_one_line(run):
    hilbert = "; ".join(" ".join(f"1/{i + j + 1}" for j in range(11)) for i in range(11))
    status, _, err = run(f"A = [{hilbert}]", "det", "-", "--arithmetic", "float")
    assert (status, err.splitlines()[1][:34]) == (0, "polyinv: warning: the float result")


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("A = [s s; 1 1]", "inv -", "singular"),
        ("A = [1 2\n3]", "inv -", "line 2, column 1"),
        (A, "tf -", "needs B and C"),
        (A, "ina -", "needs a plant"),
        ("", "det absent.txt", "No such file"),
        (A, "inv - -o no/folder", "cannot write"),
        (A, "laurent - --terms 0", "terms must be"),
        (A, "inv - --method cramer", "invalid choice"),
        (A, "inv - --names A", "ROLE=NAME"),
        (SYSTEM, "ina - --plot out.doc", "use .png"),
        ("", "", "required"),
        (A, "inv - --method gauss-jordan --arithmetic float", "gauss-jordan"),
    ],
)
def test_errors_take_one_line(run, text, arguments, message):
    status, out, err = run(text, *arguments.split())
    assert (status in (1, 2), out, err.count("\n")) == (True, "", 1)
    assert err.startswith("polyinv: error:")
    assert message in err


def test_the_model_is_never_overwritten(run):
    Path("model.txt").write_text(A)
    assert run("", "inv", "model.txt", "-o", "./model.txt")[0] == 1
    assert Path("model.txt").read_text() == A


def test_version(run):
    assert run("", "--version")[:2] == (0, f"polyinv {pc.__version__}\n")


def test_a_design_goes_from_a_file_to_a_controller_and_pictures(run):
    options = ("--delay", "[1, 3; 7, 3]", "--phase-margin", "50", "--bandwidth", "0.05")
    status, out, _ = run(f"G = {COLUMN}", "ina", "-", "--design", *options, "--plot", "a.png")
    assert status == 0
    assert "loop 2  gain margin" in out
    Path("controller.txt").write_text(out, encoding="utf-8")
    loop = pc.feedback(pc.rational(COLUMN, delay=[[1, 3], [7, 3]]) * pc.load("controller.txt"))
    assert np.allclose(loop.step_response(1500).outputs[..., -1], np.eye(2), atol=1e-3)
    assert all(Path(name).read_bytes().startswith(b"\x89PNG") for name in ("a.png", "a-steps.png"))


def test_a_design_in_json_has_its_margins(run):
    record = json.loads(
        run("G = exp(-2s)/s", "ina", "-", "--design", "--kind", "P", "--format", "json")[1]
    )
    assert record["phase_margins"][0] == pytest.approx(45, abs=0.6)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("G = 1/s", ("ina", "-", "--kind", "P"), "--design"),
        ("G = 1/s^2", ("ina", "-", "--design"), "loop 1"),
        ("G = exp(-s)/s", ("analyze", "-"), "delay"),
    ],
)
def test_what_cannot_be_designed_or_analysed_is_one_line(run, text, arguments, message):
    status, _, err = run(text, *arguments)
    assert status == 1
    assert message in err


def test_the_commands_keep_delays(run):
    assert pc.rational(run("G = exp(-s)/s", "inv", "-")[1].partition("=")[2]) == pc.inv("exp(-s)/s")


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        ("[s, 1]", "pinv", "[s; 1]/(s^2 + 1)"),
        ("A = s + 1; B = [1, s]; C = 1", "pinv", "[1; s]*(s + 1)/(s^2 + 1)"),
        ("syms k s; G = [s, k]", "pinv", "syms k; [s; k]/(s^2 + k^2)"),
        ("G = [exp(-s), 1]", "pinv", "[exp(-s); 1]/(1 + exp(-2s))"),
        ("[s^2, s; s, 1]", "nullspace", "[-1; s]"),
        ("[s^2, s; s, 1]", "nullspace --side left", "[-1, s]"),
        ("G = [1/s, 2]", "nullspace --format json", "[s; -1/2]"),
    ],
)
def test_generalised_inverses_and_null_spaces_read_back(run, text, arguments, expected):
    assert run(text, *arguments.split(), "-", "-o", "result")[0] == 0
    assert pc.rational(pc.load("result")) == pc.rational(expected)


def test_an_empty_null_space_is_printed_as_such(run):
    assert run(A, "nullspace", "-")[:2] == (0, "A = zeros(2, 0)\n")

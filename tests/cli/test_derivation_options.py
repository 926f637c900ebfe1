"""The steps of a derivation, through `polyinv tf`."""

import json

import numpy as np
import pytest
import sympy

import polyinv_control as pc
from polyinv_control.cli import main

PENDULUM = "J x'' + c x' + w sin(x) = u\ninputs = u\noutputs = x\n"
LAG = "syms a b\nG = (s + b)/((s + a)(s + 1))\n"


@pytest.fixture
def tf(capsys, tmp_path):
    def call(text, *options, status=0):
        (tmp_path / "model.txt").write_text(text)
        assert main(["tf", str(tmp_path / "model.txt"), *options]) == status
        return capsys.readouterr()[bool(status)]

    return call


def formula(text):
    return sympy.sympify(text.replace("^", "**"))


@pytest.mark.parametrize("values", [[], ["--set", "J=2,c=0.5,w=3"]])
@pytest.mark.parametrize("states", [[], ["J x', x"]])
def test_state_space_reads_back_as_the_same_model(tf, values, states):
    states = [x.replace("J", "2") if values else x for x in states]
    options = ["--at", "x=pi", *values]
    text = tf(PENDULUM, *options, "--states", *states)
    assert tf(text).splitlines()[-1] == tf(PENDULUM, *options).splitlines()[-1]


def test_discrete_state_space_keeps_its_sampling_time(tf):
    text = "y[k] = a y[k-1] + u[k]\nTs = 0.5\ninputs = u\noutputs = y"
    assert "dt = 0.5\nG = [z/(z - a)]" in tf(tf(text, "--states", "y[-1]"))


@pytest.mark.parametrize(
    ("text", "options"),
    [("syms s a\nG = 1/(s - a)", []), ("G = s + 1/s", []), ("G = 1/(s + 2)", ["--sample", "T"])],
)
def test_state_space_is_not_read_back_as_something_else(tf, text, options):
    assert tf(tf(text, *options, "--states")) == tf(text, *options)


def test_a_limit(tf):
    assert tf("syms a\nG = a/(s + 1 + 2a)", "--set", "a=oo") == "G = [0.5]\n"


@pytest.mark.parametrize("period", ["T", "1/4"])
def test_sampling(tf, period):
    found = tf("G = 1/(s + 2)", "--sample", period, "--sample-method", "euler", "--poles")
    assert formula(found.partition("=")[2])[0] - formula(f"1 - 2*{period}") == 0


def test_roots_responses_and_conditions(tf):
    def asked(option):
        return json.loads(tf(LAG, option, "--format", "json"))

    assert sorted(asked("--poles")["poles"]) == ["-1", "-a"]
    assert asked("--zeros") == {"zeros": ["-b"]}
    assert asked("--stability") == {"stable": "a > 0"}
    g = formula(asked("--inverse-transform")["g"][0][0]).subs({"a": 2, "b": 3, "t": 1})
    assert float(g) == pytest.approx(2 * np.exp(-1) - np.exp(-2))
    terms = asked("--partial-fractions")["terms"]
    total = sum(formula(f"({x['residue'][0][0]})/(s - ({x['pole']}))") for x in terms)
    assert sympy.cancel(total - pc.rational(LAG)[0, 0]) == 0


@pytest.mark.parametrize("format_", ["text", "latex", "json"])
@pytest.mark.parametrize("model", [LAG, "G = (s + 7)/(s^2 + 2s + 5)"])
@pytest.mark.parametrize(
    "option", ["states", "poles", "zeros", "partial-fractions", "inverse-transform", "stability"]
)
def test_every_answer_has_every_format(tf, option, model, format_):
    text = tf(model, "--format", format_, f"--{option}")
    assert json.loads(text) if format_ == "json" else ("\\" in text) == (format_ == "latex")


@pytest.mark.parametrize(
    ("text", "options", "status", "message"),
    [
        (LAG, ["--at", "x=1"], 1, "--at linearises equations"),
        (LAG, ["--poles", "--zeros"], 2, "not allowed with"),
        (LAG, ["--poles", "--digits", "3"], 1, "not for --poles"),
        (LAG, ["--sample-method", "euler"], 2, "needs --sample"),
        (LAG, ["--sample", "1/0"], 2, "expected a sampling time"),
        (PENDULUM, ["--at", "x=0", "--states", "x"], 1, "too few"),
    ],
)
def test_wrong_options(tf, text, options, status, message):
    assert message in tf(text, *options, status=status)


def test_a_parameter_that_drops_out_in_linearisation_may_be_given_its_value(tf):
    text = "m x'' + k x^3 = m g + u\ninputs = u\noutputs = x"
    assert "G = [1/(s^2 + 6)]" in tf(text, "--at", "x=1", "--set", "m=1,k=2,g=9.81")
    assert "no parameter h" in tf(text, "--at", "x=1", "--set", "m=1,k=2,h=1", status=1)

"""Every method on every kind of model, so that a hole is a decision."""

import inspect

import numpy as np
import pytest

import polyinv_control as pc

KINDS = {
    pc.PolyMatrix: lambda: pc.polymatrix("s + 2"),
    pc.RationalMatrix: lambda: pc.rational("3/(s + 2)"),
    pc.DelayMatrix: lambda: pc.rational("3exp(-s)/(s + 2)"),
    pc.ParametricMatrix: lambda: pc.rational("syms k L; k exp(-L s)/(s + 2)"),
    pc.PMD: lambda: pc.pmd("s + 2", 3),
    pc.DelayPMD: lambda: pc.pmd("s + 2", "3exp(-s)"),
    pc.ParametricPMD: lambda: pc.pmd("syms k L; s + 2", "k exp(-L s)"),
}
# One letter for each kind, in that order:
#   +  it works;
#   v  it needs values, and names subs, after which it works or needs a rational model;
#   p  it needs a rational model, and names pade, after which it works;
#   -  it has no meaning there, and is absent.
TABLE = {
    "+++++++": "shape dt T to_sympy to_text to_latex",
    # A polynomial matrix is no system: it could be an A as well as a transfer matrix.
    "-++++++": "name input_labels output_labels update_names copy "
    "is_causal feedback append minreal dcgain sample",
    "-++v++v": "bandwidth step_response impulse_response forced_response",
    "-+pv+pv": "analyze split to_ss to_tf initial_response",
    "-+pp+pp": "to_descriptor poles zeros",
    "----+++": "A B C D unknowns",
    "-+++---": "numerator denominator",
    "+--+---": "degree row_degrees column_degrees is_row_proper is_column_proper",
    "+--v---": "coefficients",
    "+------": "from_coefficients from_entries",
    # Programs tell the kinds apart by these.
    "---+-++": "parameters subs diff",
    "--++-++": "pade",
}
ROWS = {name: row for row, names in TABLE.items() for name in names.split()}
ARGUMENTS = {
    "append": [1],
    "diff": ["k"],
    "pade": [1],
    "sample": [0.1],
    "forced_response": [np.linspace(0, 2, 5), 1],
    "initial_response": [2, [1]],
    "from_coefficients": [[[[1]]]],
    "from_entries": [[[[1]]]],
}
OF_POLYNOMIALS = {*TABLE["+--+---"].split(), "coefficients"}


def use(model, name):
    member = getattr(model, name)
    if not inspect.isroutine(member):
        return member
    arguments = ARGUMENTS.get(name, [])
    if name == "initial_response" and not hasattr(model, "unknowns"):
        arguments = [2, {"y[0]": 1}]
    if name == "sample" and getattr(model, "parameters", ()):
        arguments = ["L"]  # of which the dead time is a whole multiple
    return member(*arguments)


def test_the_table_has_every_method():
    ours = {
        name
        for kind in KINDS
        for name, member in inspect.getmembers(kind)
        if "polyinv_control" in str(getattr(getattr(member, "fget", member), "__module__", ""))
    }
    assert {name for name in ours if not name.startswith("_")} == ROWS.keys()


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_method_works_or_names_a_way_out_that_does(kind, name):
    model, status = KINDS[kind](), ROWS[name][list(KINDS).index(kind)]
    assert type(model) is kind
    if kind is pc.ParametricMatrix and name in OF_POLYNOMIALS:
        model = pc.polymatrix("syms k L; k s + L")
    if status == "-":
        assert not hasattr(model, name)
        return
    if status == "v":
        with pytest.raises(ValueError, match=r"L, k are parameters with no values; use subs\(L="):
            use(model, name)
        model = model.subs(k=3, L=1)
        status = ROWS[name][list(KINDS).index(type(model))]
    if status == "p":
        with pytest.raises(
            ValueError, match=rf"{name} needs a rational model.*delay of [1L];.*pade"
        ):
            use(model, name)
        model = model.pade(1)
    found = use(model, name)
    assert found is not None or name in ("name", "update_names")


@pytest.mark.parametrize("kind", list(KINDS)[1:])
def test_all_kinds_agree_on_what_they_share(kind):
    model = KINDS[kind]()
    loop = model.feedback(2).append(model.T)
    loop = loop.subs(k=3, L=1) if hasattr(loop, "subs") else loop
    G = 3 * (1 if kind in (pc.RationalMatrix, pc.PMD) else np.exp(-0.5j)) / (2 + 0.5j)
    np.testing.assert_allclose(loop(0.5j), np.diag([G / (1 + 2 * G), G]), rtol=1e-14)
    assert model.is_causal and not (1 / model).is_causal


def test_degrees_and_fractions_of_formulas():
    A = pc.polymatrix("syms a b; [a*s^2, s; a*b*s, 1]")
    assert (A.degree, A.row_degrees, A.column_degrees) == (2, (2, 1), (2, 1))
    assert (A.is_row_proper, A.is_column_proper) == (False, False)
    assert pc.polymatrix("syms a; [a*s, s; s, s]").is_row_proper
    for text in ("syms a; [1/(a*s + 1), 1/s]", "[1/(s + exp(-s)), 2]"):
        G = pc.rational(text)
        assert G.numerator / pc.rational(G.denominator, variable="s") == G
    assert pc.rational("syms a; 1/(a*s + 1)").denominator.LC() == 1

"""Forms and digits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyinv_control as pc
from polyinv_control.algebra.printing.printer import is_mixed
from polyinv_control.cli import main

FORMS = [None, "monic", "factored", "time-constant"]
NUMBERS = st.sampled_from(["1", "-1", "2", "1/3", "-16.7", "1e-9", "7e12", "0"])
PARAMETERS = st.one_of(NUMBERS, st.sampled_from(["k", "-k", "(m + 1)", "k/m", "(k - m)/3"]))


def matrices(numbers):
    factor = st.builds(
        "({}*s^2 + {}*s + {})^{}".format,
        st.sampled_from("0001"),
        numbers,
        numbers,
        st.integers(1, 2),
    )
    top = st.builds("{}*{}".format, numbers, st.lists(factor, min_size=1, max_size=2).map("*".join))
    bottom = st.lists(factor.filter(lambda x: "0*s^2 + 0*s + 0" not in x), max_size=2).map(
        lambda x: "*".join(["1", *x])
    )
    entry = st.builds("({})/({})".format, top, bottom)
    return st.builds("syms s k m; [{}, {}; {}, 0]".format, entry, entry, entry).map(pc.rational)


@pytest.mark.parametrize("form", FORMS)
@given(st.one_of(matrices(NUMBERS), matrices(PARAMETERS)))
def test_print_then_parse_is_the_identity(form, G):
    assert pc.rational(G.to_text(form)) == G
    if isinstance(G, pc.RationalMatrix):
        assert pc.polymatrix(G.numerator.to_text(form)) == G.numerator
        chosen, other = (G[:1, :1].to_text(x) for x in (None, form))
        assert len(chosen) <= len(other) or is_mixed(other)


@pytest.mark.parametrize(
    "text",
    [
        "12.8/(16.7*s + 1)",
        "(2*s + 1)/(3*s + 7)",
        "1/(s + 1)^5",
        "1/(s^2 + 3*s + 2)",
        "-6.6/((10.9*s + 1)^2*(2.3*s + 1))",
        "1/(3*s)",
        "-18.9*(s - 2)/(s*(21*s + 1)^2)",
        "z/(z - 0.9)",
        "-18.9/(21*s + 1)",
        "-18.9*exp(-3*s)/(21*s + 1)",
        "-18.9*exp(-1/3*s)/(21*s + 1)",
        "2.1/(7*s^2 + s)",
        "0.126*exp(-6*s)/(60*s + 1)",
    ],
)
def test_what_was_typed_comes_back(text):
    assert repr(pc.rational(text)) == f"[{text}]"


def test_rounded_output_is_marked():
    G = pc.rational("1/(3s(s^2 - 2))")
    assert G.to_text("factored") == "[(1/3)/(s*(s^2 - 2))]"
    assert G.to_text("factored", 3) == "≈ [0.333/(s*(s - 1.41)*(s + 1.41))]"
    assert (
        G.to_latex("monic", 2) == r"\approx \begin{bmatrix} \frac{0.33}{s^{3} - 2 s} \end{bmatrix}"
    )
    assert f"{pc.rational('1234567/(s + 0.5)'):.3g}" == "≈ [1.23e6/(s + 0.5)]"
    assert f"{pc.rational('1/(s + 0.5)'):.3g}" == "[1/(s + 0.5)]" == f"{pc.rational('1/(s + 0.5)')}"
    with pytest.raises(ValueError, match="marks rounded output"):
        pc.rational(G.to_text(digits=1, form="monic"))
    for wrong in (lambda: G.to_text("zpk"), lambda: G.to_text(digits=0), lambda: f"{G:>9}"):
        with pytest.raises(pc.PolyinvError):
            wrong()


def test_systems_and_parameters():
    system = pc.pmd("syms m c; m*s^2 + c*s")
    assert system.to_text("time-constant") == "syms s c m\nG = [(1/c)/(s*(m/c*s + 1))]"
    assert pc.rational(pc.pmd(system.to_text())) == pc.rational(system)


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "G.txt").write_text("G = 12.8/(16.7s + 1)")
    for words, printed in [
        (["tf"], "G = [(128/167)/(s + 10/167)]"),
        (["tf", "--form", "time-constant"], "G = [12.8/(16.7*s + 1)]"),
        (["inv", "--digits", "3"], "G ≈ [1.3*s + 0.0781]"),
        (["det", "--digits", "2", "--form", "time-constant"], "≈ 13/(17*s + 1)"),
    ]:
        assert main([*words, str(path)]) == 0
        assert capsys.readouterr().out == printed + "\n"
    assert main(["tf", str(path), "--format", "json", "--digits", "3"]) == 1

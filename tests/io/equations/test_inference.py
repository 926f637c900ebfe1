"""The inner signals of block diagrams."""

import random

import pytest
import sympy

import polyinv_control as pc


@pytest.mark.parametrize(
    ("text", "unknowns", "wanted"),
    [
        ("e = r - y; u = K e; y = u/(s+1)", "y e u", "K/(s + 1 + K)"),
        ("y = G u; G = 1/s; u = K e; r - y = e", "y u e", "K/(s + K)"),
        ("y' = K e; L e = r - y", "y e", "K/(L s + K)"),
        ("e = r - y; a = e - b; b = a/s; y = a/(s+1)", "y e a b", "s/(s^2 + 3 s + 1)"),
        ("e = r - y; u = K e; y = u/(z - 1)", "y e u", "K/(z - 1 + K)"),
        ("y' = u - y; u + L w = r; w = K y", "y u w", "1/(s + 1 + K L)"),
        ("C = K/s; y = C (r - y)", "y", "K/(s + K)"),
    ],
)
def test_signals_are_inferred(text, unknowns, wanted):
    system = pc.equations(text, "r", "y")
    assert sorted(system.unknowns) == sorted(unknowns.split())
    assert pc.rational(system) == pc.rational(wanted, parameters="K L")


@pytest.mark.parametrize("seed", range(10))
def test_random_diagrams_mean_what_they_do_with_unknowns_listed(seed):
    rng, names = random.Random(seed), ["y", "a", "b", "c", "d"]
    lines = []
    for k, name in enumerate(names):
        source, other = [*names, "r"][k + 1], rng.choice(names)
        forms = (
            f"{name} = K{k} ({source} - {other})/(s + {k + 1})",
            f"(s + T{k}) {name} + {other} = {source}",
            f"{source} - 2 {other} = {name}",
        )
        lines.append(rng.choice(forms))
    rng.shuffle(lines)
    inferred, listed = (pc.equations(lines, "r", "y", unknowns=x) for x in (None, names[1:]))
    assert sorted(inferred.unknowns) == sorted(names)
    assert pc.rational(inferred) == pc.rational(listed)


def test_sympy_symbols_are_inferred_too():
    r, y, e, u, K, s = sympy.symbols("r y e u K s")
    system = pc.equations([sympy.Eq(e, r - y), sympy.Eq(u, K * e), sympy.Eq(y, u / s)], r, y)
    assert system.to_sympy()[0, 0] == K / (s + K)


def test_two_readings_are_shown_and_both_work():
    text = "y' = a b + w; a b = r - y; w = -y"
    with pytest.raises(ValueError, match='unknowns="w a" or unknowns="w b"'):
        pc.equations(text, "r", "y", unknowns="w")
    for unknowns in ("w a", "w b"):
        system = pc.equations(text, "r", "y", unknowns=unknowns)
        assert pc.rational(system) == pc.rational("1/(s + 2)")


def test_the_search_is_bounded():
    terms = " + ".join(f"a{k} b{k}" for k in range(40))
    with pytest.raises(ValueError, match="too many ways"):
        pc.equations(f"y' = {terms}; y'' = r", "r", "y")


def test_a_forgotten_input_is_not_taken_for_an_unknown():
    with pytest.raises(ValueError, match=r"\(e \+ d\)/s is constant"):
        pc.equations("e = r - y; y = (e + d)/s", "r", "y")

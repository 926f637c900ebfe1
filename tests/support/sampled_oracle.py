"""The response of a sampled transfer function, by matrix exponentials in mpmath."""

import mpmath as mp
import numpy as np
import sympy

WEIGHTS = {"bilinear": 0.5, "euler": 0, "backward_diff": 1, "gbt": 0.25}
METHODS = ["zoh", "foh", "impulse", "matched", *WEIGHTS]


def circle_points(dt):
    """From 1e-4 rad/s, or lower, to just below the Nyquist frequency, where zeros may lie."""
    return np.exp(1j * np.append(np.geomspace(min(1e-4 * dt, 0.01), 1, 7), [2.2, 3.1]))


def sampled_response(entry, dt, method, points):
    """For a strictly proper SymPy expression in s."""
    parts = [sympy.Poly(x, sympy.Symbol("s")) for x in sympy.fraction(sympy.cancel(entry))]
    with mp.workdps(400):
        T, points = mp.mpf(repr(dt)), [mp.mpc(z) for z in points]
        top, bottom = ([mp.mpf(x / parts[1].LC()) for x in p.all_coeffs()] for p in parts)
        if method in WEIGHTS:
            a = WEIGHTS[method]
            images = [(z - 1) / (T * (a * z + 1 - a)) for z in points]
            values = [mp.polyval(top, s) / mp.polyval(bottom, s) for s in images]
        elif method == "matched":
            values = [
                a / b for a, b in zip(*(_matched(x, T, points) for x in (top, bottom)), strict=True)
            ]
        else:
            values = _held(top, bottom, T, ["impulse", "zoh", "foh"].index(method), points)
        return np.array([complex(value) for value in values])


def _exponential(polynomial, T):
    """Of the companion matrix whose states are the derivatives of 1 / polynomial."""
    n = len(polynomial) - 1
    F = mp.matrix(np.eye(n, k=1).tolist())
    F[n - 1, :] = -mp.matrix([polynomial[:0:-1]]) / polynomial[0]
    return mp.expm(F * T)


def _matched(polynomial, T, points):
    if polynomial[-1] == 0:
        rest = _matched(polynomial[:-1], T, points)
        return [value * (z - 1) / T for value, z in zip(rest, points, strict=True)]
    if len(polynomial) == 1:
        return polynomial * len(points)
    step = _exponential(polynomial, T)
    at_one, *values = (mp.det(z * step**0 - step) for z in [1, *points])
    return [polynomial[-1] * value / at_one for value in values]


def _held(top, bottom, T, integrations, points):
    """The z-transform of the response to an impulse, a step or a ramp, over that of the input."""
    step = _exponential(bottom + [0] * integrations, T)
    unit = step**0
    states = (mp.lu_solve(z * unit - step, unit[:, step.rows - 1]) for z in points)
    return [
        mp.fdot(top[::-1], x[: len(top)]) * [T * z, z - 1, (z - 1) ** 2 / T][integrations]
        for z, x in zip(points, states, strict=True)
    ]

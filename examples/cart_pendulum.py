"""A pendulum on a cart: from its nonlinear equations to the region of stable gains.

The force F pushes the cart of mass M along x. A mass m sits on a rod of length l, at the angle th
from upright.
"""

import control
import matplotlib.pyplot as plt
import numpy as np
import sympy
from scipy.integrate import solve_ivp

import polyinv_control as pc

MOTION = """(M + m) x'' + m l cos(th) th'' - m l sin(th) th'^2 = F
            l th'' + cos(th) x'' - g sin(th) = 0"""
STATES = ["x", "x'", "th", "th'"]
VALUES = {"M": 1, "m": 0.2, "l": 0.5, "g": 9.81}

upright = pc.equations(MOTION, inputs="F", outputs=["x", "th"], at={"th": 0})
A, B, *_ = upright.to_descriptor(states=STATES)
print(f"In the states {', '.join(STATES)}:\nA =\n{sympy.pretty(A)}\nB =\n{sympy.pretty(B)}\n")

plant = upright.to_ss(states=STATES, **VALUES)
gains = -control.place(plant.A, plant.B, [-2, -3, -4, -5])[0].round(2)
print("The poles go near -2, -3, -4 and -5 with the gains", gains)

# The gains on the cart stay, and those on the angle become parameters.
LAW = f"F = {gains[0]} x + {gains[1]} x' + kp th + kd th' + d"
loop = pc.equations(f"{MOTION}\n{LAW}", inputs="d", outputs="th", at={"th": 0, "d": 0})
stable = pc.stability_conditions(loop.subs(VALUES))
print("\nThe loop is stable where", stable)

kp, kd = np.meshgrid(np.linspace(0, 100, 201), np.linspace(0, 30, 201))
region = sympy.lambdify(["kp", "kd"], stable)(kp, kd)
feedback = np.stack(np.broadcast_arrays(*gains[:2], kp, kd), axis=-1)[..., None, :]
assert np.array_equal(region, np.linalg.eigvals(plant.A + plant.B @ feedback).real.max(-1) < 0)


def nonlinear(_: float, state: np.ndarray) -> list[float]:
    """The closed loop before linearisation."""
    (M, m, length, g), (_, speed, th, rate) = VALUES.values(), state
    mass = [[M + m, m * length * np.cos(th)], [np.cos(th), length]]
    forces = [gains @ state + m * length * np.sin(th) * rate**2, g * np.sin(th)]
    cart, rod = np.linalg.solve(mass, forces)
    return [speed, cart, rate, rod]


times, start = np.linspace(0, 4, 200), {"th": 0.1}
linear = loop.subs(VALUES, kp=gains[2], kd=gains[3]).initial_response(times, start).outputs
true = solve_ivp(nonlinear, (0, 4), [0, 0, start["th"], 0], t_eval=times, rtol=1e-9).y[2]
assert np.abs(linear - true).max() < 0.02 * start["th"]

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.contourf(kp, kd, region, levels=[0.5, 1], alpha=0.4)
left.plot(*gains[2:], "ko")
left.set(xlabel="kp (N/rad)", ylabel="kd (N s/rad)", title="Stable gains, and those placed")
right.plot(times, np.ravel(linear), label="Linearised")
right.plot(times, true, "--", label="Nonlinear")
right.set(xlabel="Time (s)", ylabel="Angle (rad)", title="Released from 0.1 rad")
right.legend()
if plt.get_backend().lower() != "agg":
    plt.show()

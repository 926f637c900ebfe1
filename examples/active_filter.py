"""A low-pass filter with multiple feedback: from its node equations to its step response.

The input u reaches node a through R1. C1 grounds a, R2 joins it to the output y, and R3 to the
amplifier's inverting input b. C2 joins b to y, and the amplifier has the gain K.
"""

import control
import matplotlib.pyplot as plt
import numpy as np
import sympy

import polyinv_control as pc

circuit = pc.equations(
    """(a - u)/R1 + (a - y)/R2 + (a - b)/R3 + C1 a' = 0
       (b - a)/R3 + C2 (b - y)' = 0
       y = -K b""",
    inputs="u",
    outputs="y",
)
ideal = pc.rational(circuit.subs(K=sympy.oo))
print(f"With an ideal amplifier:\n{ideal}\nIts steady gain is {ideal.dcgain()}.\n")

# Equal resistors, and the capacitors that make it a Butterworth filter with the corner sqrt(2) w.
w = sympy.Symbol("w", positive=True)
parts = {"R1": 10_000, "R2": 10_000, "R3": 10_000, "C1": 3 / (20_000 * w), "C2": 1 / (30_000 * w)}
G = ideal.subs(parts)
print(f"Tuned to w:\n{G}\nIts poles are {G.poles()}.\n")

step = G * pc.rational("1/s")
print(f"A step gives the partial fractions\n{pc.partial_fractions(step)}")
response = pc.inverse_transform(step)[0, 0]
print(f"and the response\n{response}")

(t,) = response.free_symbols - {w}
times = np.linspace(0, 0.008, 400)
for value in (1000, 2000, 4000):
    formula = sympy.lambdify(t, response.subs(w, value))(times)
    real = control.step_response(circuit.subs(parts).to_tf(w=value, K=50), times).outputs
    assert np.allclose(formula, control.step_response(G.to_tf(w=value), times).outputs)
    (line,) = plt.plot(1000 * times, formula, label=f"w = {value} rad/s")
    plt.plot(1000 * times, real, ":", color=line.get_color())

plt.gca().set(xlabel="Time (ms)", ylabel="Output (V)", title="The formula, and K = 50 (dotted)")
plt.legend()
if plt.get_backend().lower() != "agg":
    plt.show()

"""An RLC circuit whose capacitors form a loop with the source, so that their charges must jump.

The source u lies across C1 = 1 F and C2 = 2 F in series; R = 1 Ω and L = 1/6 H lie across C2.
The unknowns are v1, v2, the inductor's current and the source's current.
"""

import warnings

import numpy as np

import polyinv_control as pc

circuit = pc.pmd(
    """C1 = 1;  C2 = 2;  R = 1;  L = 1/6
       [C1*s,          0,   0, -1      % the source's current charges C1
           0, C2*s + 1/R,   1, -1      % and then divides
           0,         -1, L*s,  0      % the inductor
           1,          1,   0,  0]     % the loop: v1 + v2 = u""",
    "[0; 0; 0; 1]",
    "[0, 1, 0, 0; 0, 0, 0, 1]",
    inputs=["source"],
    outputs=["v2", "current"],
)
print(circuit.analyze(), end="\n\n")

time = np.linspace(0, 20, 1001)
with warnings.catch_warnings(action="ignore"):  # the impulses that they report are printed below
    step = circuit.step_response(time)
    free = circuit.initial_response(time, [1, 0, 0, 0])  # C1 charged, across a source at 0 V

w = np.sqrt(71) / 6
v2 = np.exp(-time / 6) * (np.cos(w * time) - np.sin(w * time) / (6 * w)) / 3
np.testing.assert_allclose(step.outputs[0, 0], v2, atol=1e-10)
np.testing.assert_allclose(free.outputs[0], -v2, atol=1e-10)
print("Both responses match the closed form of v2.")
print(f"A 1 V step draws a current impulse of {step.impulses[1, 0, 0]:.4f} C.")
print("Closing the loop on a charged C1 makes v1 and v2 jump by", free.jump[:2].round(4))

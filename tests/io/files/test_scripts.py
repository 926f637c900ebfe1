"""MATLAB scripts: which model is found, what is skipped, and what is asked."""

import json
from pathlib import Path

import numpy as np
import pytest
from loading import hints, load_text, silently
from shared_data import SHARED

import polyinv_control as pc
from polyinv_control.cli import main

COURSEWORK = Path(__file__).parent / "coursework"
# What freqresp of Octave 7.3 and its control package gave for each script's plant.
OCTAVE, FREQUENCIES = (
    json.loads((COURSEWORK / "octave.json").read_text()),
    np.array([0.03, 0.7, 11]),
)
ABC = "A = [0 1; -2 -3]\nB = [0; 1]\nC = [1 0]\n"
LAG = "1/(s^2 + 3s + 2)"
COUPLED = "[1, 2; 0, 1]/(s + 1)"
PRODUCT = "num = conv(numG, numD); den = conv(denG, denD); rlocus(num, den)"


@pytest.mark.parametrize("name", OCTAVE)
def test_coursework_agrees_with_octave(name):
    model, stated = silently(pc.load, COURSEWORK / f"{name}.m"), OCTAVE[name]
    points = np.exp(1j * FREQUENCIES * stated["dt"]) if stated["dt"] else 1j * FREQUENCIES
    expected = (stated["real"] + 1j * np.array(stated["imag"])).reshape(stated["shape"], order="F")
    assert model.dt == stated["dt"]
    np.testing.assert_allclose(pc.rational(model)(points), expected, rtol=1e-10, atol=1e-14)


@pytest.mark.parametrize(
    ("text", "value", "dt"),
    [
        (ABC + "D = 2\nK = [4 2]\nCcl = C - D*K", f"2 + {LAG}", 0),
        (ABC + "sys = ss(A, B, C, 1)\nA = 2*A\nD = 5", f"1 + {LAG}", 0),
        (ABC + "[V, D] = eig(A)\nE = eig(A)", LAG, 0),
        (ABC + "G = 9.81\nQ = eye(2)\nK = lqr(A, B, Q, 1)", LAG, 0),
        (ABC + "step(ss(A, B, 2*C, 0))", f"2*{LAG}", 0),
        (ABC + "[n, d] = ss2tf(A, B, C, 0); H = tf(n, d)", LAG, 0),
        (ABC + "Phi = inv(s*eye(2) - A)\nclear all", LAG, 0),
        (ABC + "Ts = 0.1\n[Ad, Bd] = c2d(A, B, Ts)", LAG, 0),
        (ABC + "dt = 0.1", LAG.replace("s", "z"), 0.1),
        (ABC + "sys = ss(A, B, C, 0); sys.Ts = 2; sys.D = 1", "1 + 1/(z^2 + 3z + 2)", 2),
        (ABC + "sys = ss(A, B, C, 0)\nplot(x(1:3\nlater = 1 $ 2", LAG, 0),
        ("B = 2*eye(2); C = [1 0]; A = eye(2) - B", "[2/(s + 1), 0]", 0),
        ("D0 = 2\nA = [0 1; -1 -D0]\nB = [0; 1]\nC = [1 0]", "1/(s + 1)^2", 0),
        ("Ts = 0.5\nA = -1/Ts; B = 1/Ts; C = 1", "2/(s + 2)", 0),
        ("Ts = 0.1; s = tf('s'); G = 1/(Ts*s + 1)", "10/(s + 10)", 0),
        ("dt = 0.1; G = tf(1, [1 2]); t = 0:dt:1; step(G, t)", "1/(s + 2)", 0),
        ("Ts = 0.1; G = Ts/(z - 1)", "0.1/(z - 1)", 0.1),
        ("G = tf([1 2], [1 3 4], -1)", "(z + 2)/(z^2 + 3z + 4)", True),
        ("G = tf([1 2], [1 3 4], 0.5, 'Variable', 'z^-1')", "z(z + 2)/(z^2 + 3z + 4)", 0.5),
        ("G = tf(1, [1 2], 0.5, InputDelay=2)", "1/(z^3 + 2z^2)", 0.5),
        ("G = tf(1, [1 2], 1);\nset(G, 'iodelay', 1)", "1/(z^2 + 2z)", 1),
        ("a = [0 1; -2 -3]; b = [0; 1]; c = [1 0]; step(a, b, c, 0)", LAG, 0),
        ("numg = 1; deng = [1 3 2]; rlocus(numg, deng)", LAG, None),
        ("m.A = -1; m.B = 2; m.C = 3; m.note = date()", "6/(s + 1)", 0),
        ("p = struct('A', 0.5, 'B', 1, 'C', 1, 'Ts', 0.1);", "1/(z - 0.5)", 0.1),
        ("p.num = 1; p.den = [1 2]; p.dt = 3; p.InputDelay = 1;", "1/(z^2 + 2z)", 3),
        ("p.m = 2; p.k = 3; q = p; p.m = 0; G = tf(1, [q.m q.k])", "1/(2s + 3)", 0),
        ("p = struct('k', 2); p.k = p.k + 1; G = tf(p.k, [1 1])", "3/(s + 1)", 0),
        ("s = tf([1 0], 1); P = 1/(s + 1); H = 1/(s + 9); T = feedback(P, H)", "1/(s + 1)", 0),
        ("s = tf('s'); H = 1/(s + 1); G = H'*H", "1/(1 - s^2)", 0),
        ("s = tf('s'); H = [1/(s + 1) 2]; G = H.'", "[1/(s + 1); 2]", 0),
        ("P = 1/(s + 1)\nG(s) = P(s)*2", "2/(s + 1)", 0),
        ("G1 = tf(1, [1 1]); G2 = tf(1, [1 2]); plant = series(G1, G2)", LAG, 0),
        ("G = tf(1, [1 7]); G = tf(1, [1 3 2]);", LAG, 0),
        ("G(2, 1) = tf(1, [1 1]); G(1, 2) = 3; bode(G)", "[0, 3; 1/(s + 1), 0]", 0),
        ("for i = 1:3, x(i) = i; end\nG = zpk([], [-1+2i -1-2i], 5)", "5/(s^2 + 2s + 5)", 0),
        ("k = 1; k += 2; x = [1 2]; clear x; x(2) = k; G = tf(x, [1 1]);", "3/(s + 1)", 0),
        ("clc\nG = tf([[1, 2], [3, 4]] + 1, 2^1^3);", "(2s^3 + 3s^2 + 4s + 5)/8", 0),
        (
            "function G = plant()\nk = 2;\nG = tf(k, [1 1]);\nend\nfunction f(k)\nG = 3;\nend",
            "2/(s + 1)",
            0,
        ),
        ("%{\n%{\n%}\nG = tf(5, 1)\n%}\nG = tf(1, [1 3 2])\nreturn\nG = tf(1, [1 1])", LAG, 0),
        ("load data.mat t y\nk = 2; load('more.mat', 'u')\nG = tf(k, [1 1])", "2/(s + 1)", 0),
        ("s = tf('s'); N = 1; D = s^2 + 3*s + 2; Gp = N/D;", LAG, 0),
        ("s = tf('s'); num = s + 3; den = (s + 1)*(s + 2)*num; F = num/den; step(F)", LAG, 0),
        ("s = tf('s'); C = 2 + s; P = 1/(s^2 + 3*s + 2); G1 = C*P; step(P)", LAG, 0),
        ("Kp = tf([1 1], [1 0]); F = tf(1, [1 3 2]); Fol = Kp*F;", LAG, 0),
        ("numG = 1; denG = [1 3 2]; numD = [1 1]; denD = [1 9];" + PRODUCT, LAG, None),
        ("np = 1; dp = [1 3 2]; nc = 2; dc = [1 9]; step(conv(np, nc), conv(dp, dc))", LAG, None),
        ("M = 1; K = 2; G = tf(1, [M 3 K]); [B, A] = sampled(G); C = 0; D = 1;", LAG, 0),
        ("s = sym('s'); k = sym('k', 'real'); Y = 1/(s + k);", "syms k real; 1/(s + k)", 0),
        (ABC + "for k = 1:9, rate = A*x + B*u; x = x + h*rate; end", LAG, 0),
        (ABC + "for k = 1:9, x = x + h*(A*x + B*u); end", LAG, 0),
        (ABC + "v = B; for k = 1:2, W(:, k) = v; v = A*v; end", LAG, 0),
        (ABC + "[K, P, E] = lqr(A, B, eye(2), 1)", LAG, 0),
        (ABC.replace("B", "b").replace("C", "c"), LAG, 0),
        (ABC.replace("B", "Bu") + "K = lqr(A, Bu, eye(2), 1)", LAG, 0),
        ("F = [0 1; -2 -3]; G = [0; 1]; H = [1 0]; K = place(F, G, [-1 -2])", LAG, 0),
        ("X = [0 1; -2 -3]; Y = [0; 1]; Z = [1 0]; W = 2; ss2tf(X, Y, Z, W)", f"2 + {LAG}", 0),
        ("clc; syms s; A = [-1]; B = 1; row = 3; G = row*inv(s - A)*B", "3/(s + 1)", 0),
        ("clc; syms s; num = 1; den = s^2 + 3*s + 2; solve(den)", LAG, 0),
        ("sysg = tf(1, [1 3 2]); sysgc = tf(1, [1 0]); sysl = sysg*sysgc; rlocus(sysl)", LAG, 0),
        ("k = ureal('k', 3, 'Range', [1 4]); G = tf(1, [1 k 2]);", LAG, 0),
        (ABC + "[K, S, E] = lqr(A, B, eye(2), 1); [L, S, E] = lqr(A', C', eye(2), 1)", LAG, 0),
        (ABC + "G = ss(A, B, C, 0); G.InputGroup.MV = 1;", LAG, 0),
        ("A = -eye(2); B = eye(2); C = [1 0; 2 1]; sys = ss(A', C', B', 0);", COUPLED, 0),
        (
            "A = -eye(2); B = [1 2; 0 1]; C = eye(2); sys = ss(A', C', B', 0); L = place(sys, p)'",
            COUPLED,
            0,
        ),
        ("Ap = -eye(2); B = [1 2; 0 1]; C = eye(2); a = -Ap'; b = -B; c = B'; a", COUPLED, 0),
        ("s = tf('s'); G1 = 1/(s + 1); G2 = 2/(s + 1); Gc = [G1 G2; 0 G1];", COUPLED, 0),
        ("top = 1; bottom = conv([1 1], [1 2]); t = 0:9; step(top, bottom, t)", LAG, None),
        ("G{1} = tf(1, [1 3 2]); clc", LAG, 0),
        (ABC + "assignin('base', 'gain', 2)", LAG, 0),
        (ABC + "for k = 1:2, [n, d] = f(k); info = stepinfo(k*tf(n, d)); Ts = info.T; end", LAG, 0),
        ("s = tf('s'); low = s^2/2 + 1.5*s + 1; Gvd = 0.5/low; other = f(low, s);", LAG, 0),
        ("A = [0 1; -2 -3]; B = [0; 1]; C = ctrb(A, B);", "[1; s]/(s^2 + 3s + 2)", 0),
        ("Gp = feedback(tf(1, [1 3 1]), 1); H = tf(1, [1 9]); T = feedback(Gp, H)", LAG, 0),
        ("s = tf(1, [1 3 2]); step(s)", LAG, 0),
        ("syms x y z; state = [x; y; z]; F = tf(1, [1 3 2]); step(F)", LAG, 0),
        (">> num = 1;\n>> den = [1 3 2];\n>> G = tf(num, den);\n>> step(G)", LAG, 0),
        (
            "syms s; num = s; den = s^3 + 3*s^2 + 2*s; d = sym2poly(den); G = tf(sym2poly(num), d)",
            LAG,
            0,
        ),
        (">> numG = 1;\r>> denG = [1 3 2];\r>> rlocus(numG, denG)", LAG, None),
        ("G = tf(db2mag(40), [1 1]);", "100/(s + 1)", 0),
        ("syms s t k\ny = ilaplace(1/s, t);\nG = tf(1, [1 k])", "syms k; 1/(s + k)", 0),
    ],
)
def test_what_is_read_without_a_word(tmp_path, text, value, dt):
    model = silently(load_text, tmp_path, text)
    assert (pc.rational(model), model.dt) == (pc.rational(value), dt)


@pytest.mark.parametrize(
    ("text", "value", "doubt"),
    [
        ("R = 2; C = 0.1; A = -1/(R*C); B = 1/(R*C)", "5/(s + 5)", "C is a constant"),
        ("M = 1; B = 0.5; K = 2", "0.5/(s^2 + 2)", "could be the damping"),
        (ABC + "E = 210e9", LAG, "E was left out"),
        (ABC + "D = [1; 1]", LAG, "D was left out"),
        ("A = s; B = 1; C = 1; E = 2", "1/s", "E was left out"),
        (ABC + "D = gain(A)", LAG, "D is computed from A"),
        (
            "A = [0 1; -2 -3]; B = [0; 1]; Cy = [1 0]",
            "[1; s]/(s^2 + 3s + 2)",
            "Cy would be left out",
        ),
        (ABC + "K = [1 1]; loop = ss(A - B*K, B, C, 0)", LAG, "closes a loop"),
        (ABC + "eig(A)\nA = -eye(2)", "0", "A has another value in line 4"),
        ("G = tf(1, [1 1])\nG = feedback(G, 1)", "1/(s + 1)", "line 2 goes on"),
        ("G = tf(1, [1 1])\nother = tf(1, [1 2])", "1/(s + 1)", "also holds other in line 2"),
        (
            "G = tf(1, [1 1])\n[n, d] = tfdata(G, 'v')\nG = tf(2*n, d)",
            "1/(s + 1)",
            "line 3 goes on",
        ),
        (
            "G = tf([1 1], [1 9]); plant = tf(1, [1 0]); T = feedback(G*plant, 1)",
            "(s + 1)/(s + 9)",
            "also holds plant",
        ),
        ("C = 2; A = [0 1; -1/C 0]; B = [0; 1]; Cm = [1 0]", "[1; s]/(s^2 + 0.5)", "C=Cm"),
        ("clc\nK = tf(1, [1 1])", "1/(s + 1)", "looks like a controller"),
        (ABC + "D = [1; 1]; rate = A*x + B*u + D*w", LAG, "D multiplies a disturbance"),
        ("A = -1*eye(1); Bw = [2]; C = 1; plot(Bw)", "1/(s + 1)", "Bw would be left out"),
        ("s = tf('s'); F = 1/(s + 1); Am = s^2 + 1; step(F)", "1/(s + 1)", "also holds Am"),
        ("F = [0 1; -2 -3]; G = [0; 1]; H = [1 0]; J = 0;", LAG, "F, G, H, J were taken"),
        ("F = [0 1; -2 -3]; G = [0; 1];", "[1; s]/(s^2 + 3s + 2)", "F, G were taken"),
        ("B = [1]; A = [1 3 2]; W = tf(B, A); step(W)", LAG, "W in line 1 was taken"),
        ("s = tf('s'); F = 1/(s + 1); damp(F); Ga = 4/s*F;", "1/(s + 1)", "derive Ga from it"),
        (
            "num = 1; den = [1 1];\nrlocus(num, den)\nnum = 2; den = [1 3]; sys = tf(num, den)",
            "2/(s + 3)",
            "den has another value in line 2",
        ),
        ("numC = 1; denC = [1 1]; bode(numC, denC)", "1/(s + 1)", "looks like a controller"),
        ("Al = -1*eye(1); Bl = 2; Cl = 1; N = tf(5, [1 5]);", "2/(s + 1)", "also holds N"),
        ("numG = 1; denG = [1 1]; num = 1; den = [1 9];", "1/(s + 1)", "also holds num, den"),
        (
            "one = tf(1, [1 1]); two = tf(1, [1 2]); both = one*two; step(both)",
            LAG,
            "built from one",
        ),
        ("tank = tf(1, [1 1]); H = tf(1, [1 9]); T = feedback(tank, H);", "1/(s + 1)", "holds H"),
        (
            "tank = tf(1, [1 1]); H0 = tf(3, [1 1]); C = tf(1, [1 0]); L = C*tank;",
            "1/(s + 1)",
            "also holds H0",
        ),
    ],
)
def test_a_doubt_gets_a_warning_whose_hint_settles_it(tmp_path, text, value, doubt):
    with pytest.warns(UserWarning, match=doubt) as caught:
        assert pc.rational(load_text(tmp_path, text)) == pc.rational(value)
    offered = hints(caught[0].message)
    assert len(caught) == 1 and offered
    for names in offered:
        silently(load_text, tmp_path, text, names=names)


@pytest.mark.parametrize(
    ("text", "dt"),
    [
        ("Ts = 4\n" + ABC, 4),
        ("Ts = 0.1; A = [1 Ts; 0 1]; B = [0; Ts]; C = [1 0]", 0.1),
        ("Ts = 2; A = [0 1; -1 -Ts]; B = [0; 1]; C = [1 0]", 0),
        (ABC + "K = dlqr(A, B, eye(2), 1)", True),
        (ABC + "K = dlqr(A, B, eye(2), 1); F = lqr(A, B, eye(2), 1)", 0),
        (ABC + "for k = 1:9\nx(:, k + 1) = A*x(:, k) + B*u(k);\nend", True),
        (ABC + "while 1, next = A*x + B*u; x = next; end", True),
        (ABC + "Ts = 0.5; for k = 1:9, x = A*x - B*K*x; t(k) = k*Ts; end", 0.5),
        ("F = [1 1; 0 1]; H = [1 0];\nfor k = 1:9, p = F*x; x = p + K*(y - H*p); end", True),
        (ABC + "dt = 0.01; t = 0:dt:1; plot(t)", 0),
        ("dt = 0.1; G = tf(1, [1 2])", 0.1),
    ],
)
def test_a_doubtful_sampling_time_gets_a_warning_and_dt_settles_it(tmp_path, text, dt):
    with pytest.warns(UserWarning, match="sampling time.*dt="):
        assert load_text(tmp_path, text).dt == dt
    for given in (0, 0.3, True):
        assert silently(load_text, tmp_path, text, dt=given).dt == given


@pytest.mark.filterwarnings("ignore:.*was taken as the model")
@pytest.mark.parametrize(
    ("text", "value"),
    [
        (
            "F = [0 1; 0 0]; B = [0; 1]; C = [1 0]; A = [s*eye(2) - F, B; C, 0]",
            "[s -1 0; 0 s 1; 1 0 0]",
        ),
        ("C = [1 2]; A = s*C", "[s 2*s]"),
        ("A = s + 1; Q = 1/A", "s + 1"),
        ("A = [0 1; -2 -3]; p = s + 1", "[0 1; -2 -3]"),
        ("G = [1 2; 3 4]; lag = 1/(s + 1); h = s", "[1 2; 3 4]"),
    ],
)
def test_a_plain_file_keeps_its_a_or_g_as_in_the_first_release(tmp_path, text, value):
    assert pc.rational(load_text(tmp_path, text, ".txt")) == pc.rational(value)


def test_other_warnings(tmp_path):
    for text, doubt in [
        ("G = 1/z\nDT = 0.1", "line 2: DT is not used"),
        ("G = tf(2, [1 1,5 2])", "column 15.*decimal comma"),
        ("s = tf('s'); G = [1 s]'", "transpose of G\\(-s\\)"),
    ]:
        with pytest.warns(UserWarning, match=doubt):
            load_text(tmp_path, text, ".txt")


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("G1 = tf(1, [1 1])\nG2 = tf(1, [1 2])", "G1 in line 1; G2 in line 2", 2),
        ("G = tf(1, [1 1])\nstep(G)\nG = tf(1, [1 2])", "G in line 1; G in line 3", 2),
        (ABC + "clear\nA = -1; B = 1; C = 1", "A, B, C in line 1; A, B, C in line 5", 2),
        (ABC + "for k = 1:2\nA(k, k) = -1;\nend", "line 5.*changes A.*for loop", 1),
        (ABC + "for k = 1:2 A(k, k) = -1; end", "line 4.*changes A", 1),
        (ABC + "if x > 0, D = 1; else, D = 2; end", "line 4.*changes D", 1),
        (ABC + "C = ctrb(A, B)", "line 4.*ctrb", 1),
        (ABC + "load more", "line 4.*could change A", 1),
        (ABC + "assignin('base', 'A', 2)", "line 4.*changes A", 1),
        (ABC + "adjust", "line 4.*could change A", 1),
        (ABC + "eval('A = 1')", "line 4.*could change A", 1),
        ("G = tf(1, [1 1])\nG = c2d(G, 0.1)", "line 2.*changes G", 1),
        ("G = tf(1, [1 1])\nwhile x\nG = G*2;\nend", "line 3.*changes G", 1),
        ("p.m = 1\np.(field) = 4\nG = tf(1, [p.m 1])", "line 2.*changes p", 0),
        ("G = tf(1, [1 1])\nif x, return, end\nG = tf(2, [1 1])", "several models", 2),
        (
            "global k\nk = 1\nf()\nG = tf(k, 1)\nfunction f\nglobal k\nk = 2\nend",
            "line 3.*change k",
            0,
        ),
        ("G = tf(sqrt(4), 1)\nfunction y = sqrt(x)\ny = x\nend", "its own sqrt", 0),
        ("np = 1; dp = [1 1 0]; t = 0:9; plot(t)", "do not settle.*num=np,den=dp", 1),
        ("G{1} = tf(1, [1 1]); G{2} = tf(1, [1 2]);", "cell array with 2 values", 2),
        ("G1 = tf(k, [1 1])\nG2 = tf(k, [1 2])", "line 1.*undefined name: k", 0),
        ("load p\nG = tf(p.a, [1 p.b])", "as in p.a = 2.5. Line 1 may define it", 0),
        ("k = 1\nk++\nG = tf(k, [1 1])", "line 2.*changes k", 0),
        ("k = 1\nfor n = 1:2\nG = tf(k, [1 1]);\nk = 2;\nend", "line 3.*changes G", 0),
        ("function G = f(k)\nG = tf(k, [1 1]);", "line 1.*k is an argument", 0),
        ("setup;\nG = tf(k, [1 1])", "undefined name: k.*Line 1 may define it", 0),
        ("M = 1; C = 2; K = 3; B = 4", "could be the damping", 3),
        ("G = tf(1, [1 2])*K", "undefined name: K", 0),
        ("A = [0 1; -w^2 -1]; B = [0; 1]; C = [1 0]", "undefined name: w", 0),
        ("P = 1/(s + 1); G = P(0)*2", "P\\(0\\) is not evaluated", 0),
        ("G = zpk([], [-1+2i], 1)", "not complex", 0),
        ("G = tf(1, [1 1], 0.1)*tf(1, [1 2])", "joins a discrete system and a continuous", 0),
        ("G = tf(1, [1 1], 'Gain', 2)", "property Gain", 0),
    ],
)
def test_errors_name_the_line_and_their_hints_work(tmp_path, text, message, count):
    with pytest.raises(pc.PolyinvError, match=message) as caught:
        load_text(tmp_path, text)
    models = [silently(load_text, tmp_path, text, names=names) for names in hints(caught.value)]
    assert len(models) == count
    assert len({str(pc.rational(model)) for model in models}) >= min(count, 2)


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("G = tf(1, [1 2])*K", "K = 2.5"),
        ("G = tf(1, [1 2])*K", "syms K"),
        ("G = 1/(m*s + k)", "syms m k;"),
        *((ABC.replace("-2", "-w^2"), mend) for mend in ("w = 2.5", "syms s w", "w = tf('s')")),
    ],
)
def test_hints_to_declare_a_name_work(tmp_path, text, mend):
    with pytest.raises(pc.PolyinvError) as caught:
        load_text(tmp_path, text)
    assert mend in str(caught.value) and "parameters=" not in str(caught.value)
    model = silently(load_text, tmp_path, f"{mend}\n{text}")
    assert hasattr(model, "subs") == mend.startswith("syms")


@pytest.mark.parametrize("start", ["clear", "function f\nglobal m k"])
def test_the_place_that_a_hint_gives_for_a_declaration_works(tmp_path, start):
    model = "G = tf(1, [m k])"
    with pytest.raises(pc.PolyinvError, match='put "syms m k;" before this statement'):
        load_text(tmp_path, f"{start}\n{model}")
    mended = silently(load_text, tmp_path, f"{start}\nsyms m k;\n{model}")
    assert mended == pc.rational("syms m k; 1/(m s + k)")


def test_a_hint_leaves_out_a_signal_that_is_called_e(tmp_path):
    text = ABC + "for k = 1:2, E(k) = k; end"
    with pytest.raises(pc.PolyinvError, match="changes E") as caught:
        load_text(tmp_path, text)
    names = hints(caught.value)[0]
    assert names["E"] == "0"
    assert pc.rational(silently(load_text, tmp_path, text, names=names)) == pc.rational(LAG)


def test_labels_and_the_count_of_skipped_lines(tmp_path, capsys):
    model = pc.load(COURSEWORK / "two_masses.m")
    assert (model.input_labels, model.output_labels) == (["force"], ["q1", "q2"])
    assert main(["tf", str(COURSEWORK / "convolution.m"), "--dt", "0.5"]) == 0
    printed = capsys.readouterr()
    assert "G in line 3; 4 lines were skipped" in printed.err and "dt = 0.5" in printed.out


def test_nothing_is_executed(tmp_path):
    victim = tmp_path / "kept.txt"
    victim.write_text("kept")
    load_text(tmp_path, f"system('rm {victim}')\n!rm {victim}\ndelete {victim}\nG = tf(1, [1 1])")
    assert victim.read_text() == "kept"


P = "(s^2 + 3s + 2)"
CASES = {
    **dict.fromkeys(["gain-K.m", "course-script.m", "struct.mat", "octave-text.mat"], f"1/{P}"),
    **dict.fromkeys(["D-used-later.m", "D-named.m"], f"2 + 1/{P}"),
    **dict.fromkeys(["siso-sys.m", "num-den.m"], "(s + 2)/(s^2 + 3s + 5)"),
    **dict.fromkeys(["Ts-with-s.m", "G-used-later.m"], "1/(s + 1)"),
    **dict.fromkeys(["matrix.mtx", "matrix.csv", "console.txt"], "[0 1; -2 -3]"),
    **dict.fromkeys(["sympy.txt", "mathematica.txt", "maple.txt"], "[1/(s + 1), 2; 0, s^2]"),
    "Ts-tf.m": "1/(s + 2)",
    "Ts-time-constant.m": f"2/{P}",
    "D0-constant.m": "1/(s + 1)^2",
    "syms-k.m": "syms k; 1/(s^2 + 3s + k)",
    "q-shift.m": "1/(q - 0.5)",
    "pertranspose.m": "-1/(s^2 - 1)",
    "call-as-product.m": "2/(s + 1)",
    "zpk.m": f"3/{P}",
}


@pytest.mark.skipif(not SHARED.exists(), reason="the shared files are not beside the checkout")
def test_the_shared_cases():
    folder = SHARED / "cases" / "files"
    for name, value in CASES.items():
        model = silently(pc.load, folder / name)
        assert pc.rational(model) == pc.rational(value) and bool(model.dt) == ("q" in value), name
    for name in ("Ts-settling.m", "M-B-K.m", "C-capacitance.m", "decimal-comma.m"):
        with pytest.warns(UserWarning):
            pc.load(folder / name)
    for name in ("forgotten-w.m", "forgotten-K.m"):
        with pytest.raises(pc.PolyinvError, match="undefined name"):
            pc.load(folder / name)

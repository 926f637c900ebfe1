"""No reader takes a part of an expression, or of a file in another language, for the whole."""

import io
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from loading import hints, load_text, silently

import polyinv_control as pc

ABC = "A = [0 1; -2 -3]; B = [0; 1]; C = [1 0];\n"
FRACTION = "num = [1]\nden = [1, 2]\n"
SQUARE = "H = [tf(1, [1 1]) 2; 3 tf(4, [1 4])];\n"
LONG = 2**53 + 1


@pytest.mark.parametrize(
    ("suffix", "text", "value"),
    [
        (".m", "den = [1 linspace(2, 2, 2)]; G = tf(1, den);", "1/(s^2 + 2s + 2)"),
        (".m", "G = tf(1, linspace(3, 1, 3));", "1/(3s^2 + 2s + 1)"),
        (".m", "y = step(5*tf(1, [1 1]));", "5/(s + 1)"),
        (".m", "G = tf(1, [1 1]); Gz = c2d(G, 0.1); P = pole(G);", "1/(s + 1)"),
        (".m", "G1 = tf(1, [1 1]); G2 = tf(1, [1 2]); M = [G1 G2];", "[1/(s + 1), 1/(s + 2)]"),
        *[(".txt", f"1 -1{end}", "[1, -1]") for end in ("", ";", ",", " % row", " # r", "; % a=1")],
        (".py", "G = [[1, 2], [3, 4]]\nprint(G)", "[1, 2; 3, 4]"),
        (".txt", "% gains\n1/2 −1/3 +2\n", "[1/2, -1/3, 2]"),
        (".txt", "My data\n1 -1\n2 -3", "[1, -1; 2, -3]"),
        (".txt", "1 - 3", "-2"),
        (".txt", "2*sqrt(4)* ...\n[1 2]", "[4, 8]"),
        (".txt", "Example 3/4\n[1 2]", "[1, 2]"),
        (".txt", "A = 2*np.array([[1, 2], [3, 4]])/4", "[0.5, 1; 1.5, 2]"),
        (".csv", "```csv\na,b\n(m),(-)\n1,2\n```\n", "[1, 2]"),
        (".py", "import numpy as np\nA = np.array([[1, 2], [3, 4]])\n", "[1, 2; 3, 4]"),
        (".py", FRACTION + "print(den)", "1/(s + 2)"),
        (".py", "import os\nimport sys\nG = [[1, 2], [3, 4]]", "[1, 2; 3, 4]"),
        (".net", "G = 1/(s + 2)", "1/(s + 2)"),
    ],
)
def test_the_whole_is_read(tmp_path, suffix, text, value):
    assert pc.rational(silently(load_text, tmp_path, text, suffix)) == pc.rational(value)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("step(c2d(tf(1, [1 1]), 0.1))", "only an argument of c2d"),
        ("T = 2*feedback(tf(1, [1 1]), 1);", "only an argument of feedback"),
        ("H = tf(1, [1 1]);\nG = 5*c2d(H, 0.1);", "line 2 derives G from it with c2d"),
        (FRACTION + "G = ct.tf(num, den, 0.1)", "line 3 derives G from it with ct.tf"),
        (ABC + "sys = idss(A, B, C, 0);", "line 2 derives sys from it with idss"),
        (SQUARE + "Ht = blkdiag(H(1, 1), H(2, 2)); step(H)", "built from H"),
        (SQUARE.replace("H", "G") + "Gt = blkdiag(G(1, 1), G(2, 2)); step(G)", "built from G"),
        ("G = tf(1, [1 1]); wide = [G, 1]; step(G)", "built from G"),
    ],
)
def test_a_part_is_taken_only_with_a_warning(tmp_path, text, doubt):
    with pytest.warns(UserWarning, match=doubt) as caught:
        taken = load_text(tmp_path, text)
    models = [silently(load_text, tmp_path, text, names=x) for x in hints(caught[0].message)]
    assert pc.rational(models[0]) == pc.rational(taken)


@pytest.mark.parametrize(
    "text",
    [
        "k = 3\nden = [1, 2*k +1, 4]",
        "den = [1, 3 -1]",
        "den = [1,\n  3  # 5 % more\n  -1]",
        "k = 3 -1; a = [-k**2, (k + 1)/4, 1_0, 2**-1]; den = a",
    ],
)
def test_python_values_are_those_of_python(tmp_path, text):
    exec(text := f"num = [1]\n{text}", values := {})
    expected = pc.rational(f"tf(1, {values['den']})")
    assert pc.rational(silently(load_text, tmp_path, text, ".py")) == expected


@pytest.mark.parametrize("names", [None, {"num": "num", "den": "den"}])
@pytest.mark.parametrize(
    "text",
    [
        "a = [1, 2]; den = 2*a",
        "a = [1, 2]; b = a; den = b + b",
        "a = [1, 2]; den = [a, a]",
        "den *= 2",
        "den = [1, 2^3]",
        "den = [1, 2**3**2]",
        "den = zeros(2)",
        "den = np.array([1, 2]); den *= den",
        "if num: den = [1, 3]",
        "den = [1 2]",
    ],
)
def test_python_that_matlab_reads_otherwise_is_refused(tmp_path, text, names):
    with pytest.raises(pc.PolyinvError, match=r"line 3: this is Python.*save"):
        load_text(tmp_path, FRACTION + text, ".py", names=names)


def test_a_label_that_looks_like_an_entry_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="'2x' was left out"):
        load_text(tmp_path, "2x,1\nx+1,4\n", ".csv")


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        (".m", "G = 5*c2d(tf(1, [1 1]), 0.1);", "line 1.*c2d"),
        (".m", ABC + "sys = reduced(ss(A, B, C, 0));", "line 2.*reduced"),
        (".txt", "A = [1 2; 3 4]\nA[0, 1] = 5", "line 2.*changes A"),
        (".txt", "lam^2\n+1", "Line 1 assigns nothing"),
        (".txt", "X = array([[1, 2], [3, 4]])\nA = X*X", "entry by entry"),
        (".txt", "{{1, s}, {0, 1}}^2", "entry by entry"),
        (".csv", "1,2-\n3,4\n", "line 1, column 2: '2-' is not a number"),
        (".csv", " \n", "is empty"),
        (".txt", "1\t2 -3", "line 1, column 2: '2 -3' is not a number"),
        (".py", FRACTION + "G = control.tf(num, den, 0.1)", "line 3: this is Python.*save"),
        (".py", FRACTION + "G = 5*control.tf(num, den)", "line 3: this is Python"),
        (".py", FRACTION + "den.append(3)", "line 3: this is Python"),
        (".py", "num = [1]\nden = [1, 2]*2", "line 2: this is Python"),
        (".txt", "import control\n" + FRACTION + "x = control.tf(num, den, 1)", "Python"),
        (".m", "G = 5*c2d(tf(1,[1 1]), 0.1);", "leaves out the rest of the expression.*names="),
        (".m", "A = size(zeros(0, 3), 2)", "size of an empty matrix"),
        (".m", "A = size(zeros(3, 0))", "size of an empty matrix"),
        (".txt", "1 -1 ...\n -2", "not a number"),
        (".csv", "1, 5 %, 6 %", "not a number"),
        (".sce", ABC + "sl = syslin('d', A, B, C);", "line 2: this is Scilab"),
        (".sce", "A = [1 2 %pi\n3 4 %e\n]", "line 1: this is Scilab"),
        (".ipynb", '{"cells": [], "nbformat": 4}', "Jupyter notebook"),
        (".cir", "RC\nV1 1 0 AC 1\nR1 1 2 1k\nC1 2 0 1u\n", "SPICE.*equations"),
        (".txt", "* RC\nV1 1 0 AC 1\nR1 1 2 1k\nC1 2 0 1u\n.END\n", "SPICE"),
    ],
)
def test_what_cannot_be_evaluated_is_refused(tmp_path, suffix, text, message):
    with pytest.raises(pc.PolyinvError, match=message):
        load_text(tmp_path, text, suffix)


@pytest.mark.parametrize(
    ("suffix", "member", "message"),
    [
        (".mlx", "matlab/document.xml", "live script.*\\.m file"),
        (".slx", "simulink/blockdiagram.xml", "linmod"),
        (".xlsx", "xl/workbook.xml", "spreadsheet.*CSV"),
    ],
)
def test_an_archive_of_another_program_is_named(tmp_path, suffix, member, message):
    for path in (tmp_path / f"model{suffix}", tmp_path / "model"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(member, "<xml/>")
        with pytest.raises(pc.PolyinvError, match=message):
            pc.load(path)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (f"array integer general\n1 2\n{LONG}\n{-(10**30) - 1}", [[LONG, -(10**30) - 1]]),
        (f"coordinate integer skew-symmetric\n2 2 1\n2 1 {LONG}", [[0, -LONG], [LONG, 0]]),
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1", [[1, 1], [1, 0]]),
        (f"# name: A\n# type: int64 matrix\n# ndims: 2\n 1 2\n {LONG}\n -1", [[LONG, -1]]),
        (f"# name: A\n# type: uint64 scalar\n{2**64 - 1}", [[2**64 - 1]]),
    ],
)
def test_integers_are_exact(tmp_path, text, rows):
    text = text if text[0] == "#" else f"%%MatrixMarket matrix {text}"
    assert silently(load_text, tmp_path, text, ".txt") == pc.polymatrix(str(rows))


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("symmetry", "sign"), [("general", 0), ("symmetric", 1), ("skew-symmetric", -1)]
)
def test_matrix_market_agrees_with_scipy(tmp_path, layout, symmetry, sign):
    random = np.random.default_rng(5)
    M = random.normal(size=(4, 4 if sign else 3)) * 10.0 ** random.integers(-30, 30, (4, 1))
    M = M + sign * M.T if sign else M
    scipy.io.mmwrite(stream := io.BytesIO(), layout(M), symmetry=symmetry)
    assert load_text(tmp_path, stream.getvalue().decode(), ".mtx") == pc.polymatrix(M)


def test_octave_strings_survive_spaces_at_the_ends_of_lines(tmp_path):
    text = "# name: A\n# type: scalar\n2\n# name: B\n# type: scalar\n1\n"
    text += "# name: name\n# type: string\n# elements: 1\n# length: 4\ntank\n"
    assert load_text(tmp_path, text.replace("\n", " \n"), ".txt").name == "tank"

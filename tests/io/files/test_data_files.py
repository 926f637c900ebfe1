"""MATLAB's and Octave's data files, Matrix Market and tables."""

import gzip
import io
import struct
import sys
from pathlib import Path

import matio
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from loading import hints, load_text, silently
from matio.utils.matclass import MatlabOpaque
from shared_data import SHARED

import polyinv_control as pc

OCTAVE = Path(__file__).parent / "saved_by_octave"
ABC = {"A": np.array([[0.0, 1], [-2, -3]]), "B": np.array([[0.0], [1]]), "C": np.array([[1.0, 0]])}
LAG = pc.rational("1/(s^2 + 3s + 2)")
EMPTY = np.zeros((0, 0))
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="the shared files are absent")


def cells(*items):
    array = np.empty((1, len(items)), dtype=object)
    array[0] = None
    for k, item in enumerate(items):
        array[0, k] = np.atleast_2d(item) if not isinstance(item, str) else np.array([item])
    return array


def record(**fields):
    array = np.empty((1, 1), dtype=[(name, object) for name in fields])
    for name, value in fields.items():
        array[0, 0][name] = value
    return array


def system(kind, dt, delay=0.0, internal=EMPTY, labels=None, **data):
    """Laid out as MATLAB's own are in the shared files."""
    delays = record(Input=np.array([[delay]]), Output=np.zeros((1, 1)), Internal=internal)
    inner = MatlabOpaque({**data, "Delay": delays, "Ts": np.array([[dt]])}, f"ltipack.{kind}data")
    return MatlabOpaque({"Data_": inner, "InputName_": EMPTY if labels is None else labels}, kind)


def saved(folder, version, **variables):
    matio.save_to_mat(path := str(folder / "model.mat"), variables, version=version)
    return path


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_objects_structs_and_workspaces(tmp_path, version):
    lower = {name.lower(): part for name, part in ABC.items()}
    plant = system("ss", 0.0, labels=cells("force"), **lower, d=np.zeros((1, 1)), e=EMPTY)
    lag = system("tf", 0.1, 2.0, num=cells([0, 1.0]), den=cells([1, -0.5]))
    pair = system("zpk", 0.0, z=cells(EMPTY), p=cells([-1 + 2j, -1 - 2j]), k=np.array([[5.0]]))
    sparse = scipy.sparse.csc_array(ABC["A"])
    for variables, value, dt in [
        ({"P": plant, "K": lag, "t": np.ones((1, 9))}, LAG, 0),
        ({"lag": lag}, pc.rational("1/(z^3 - 0.5z^2)"), 0.1),
        ({"data": record(model=pair)}, pc.rational("5/(s^2 + 2s + 5)"), 0),
        ({**ABC, "A": sparse, "G": lag, "K": ABC["C"], "inputs": np.ones((3, 3))}, LAG, 0),
        ({"m": record(**ABC, D=EMPTY, Ts=np.array([[2.0]]))}, pc.rational("1/(z^2 + 3z + 2)"), 2),
        (
            {
                "m": record(
                    num=np.ones((1, 1)),
                    den=np.ones((1, 2)),
                    Ts=np.ones((1, 1)),
                    InputDelay=np.ones((1, 1)),
                )
            },
            pc.rational("1/(z^2 + z)"),
            1,
        ),
        (
            {"m": record(z=EMPTY, p=-np.ones((1, 1)), k=np.ones((1, 1)))},
            pc.rational("1/(s + 1)"),
            0,
        ),
        ({f"{name}_p": part for name, part in ABC.items()}, LAG, 0),
    ]:
        model = silently(pc.load, saved(tmp_path, version, **variables))
        assert (pc.rational(model), model.dt) == (value, dt)
    path = saved(tmp_path, version, first=plant, second=pair)
    with pytest.raises(pc.PolyinvError, match="several models: first; second") as caught:
        pc.load(path)
    assert pc.load(path, names=hints(caught.value)[0]).input_labels == ["force"]
    looped = system("ss", 0.0, internal=np.ones((1, 1)), **lower, d=np.zeros((1, 1)), e=EMPTY)
    with pytest.raises(pc.PolyinvError, match="internal delays"):
        pc.load(saved(tmp_path, version, sys=looped))


def test_without_the_extra(tmp_path, monkeypatch):
    lag = system("tf", 0.0, num=cells([1.0]), den=cells([1, 1.0]))
    path = saved(tmp_path, "v7", **ABC, sys=lag)
    monkeypatch.setitem(sys.modules, "matio", None)
    assert pc.rational(pc.load(path)) == LAG
    with pytest.raises(ImportError, match=r"\.\[mat\]"):
        pc.load(path, names={"sys": "sys"})


def test_other_variables_are_not_read(tmp_path):
    scipy.io.savemat(buffer := io.BytesIO(), {**ABC, "log": np.zeros((7, 9))})
    vast = buffer.getvalue().replace(struct.pack("<ii", 7, 9), struct.pack("<ii", 10**6, 10**6))
    (path := tmp_path / "model.mat").write_bytes(vast)
    assert pc.rational(pc.load(path)) == LAG
    with pytest.raises(pc.PolyinvError, match="limit"):
        pc.load(path, names={"sys": "log"})
    scipy.io.savemat(path, {**ABC, "Ts": 0.1, "log": np.zeros(3)})
    with pytest.warns(UserWarning, match="Ts was taken as the sampling time"):
        assert pc.load(path).dt == 0.1


def test_what_octave_saved():
    for name in ("objects.txt", "objects.mat"):
        plant = silently(pc.load, OCTAVE / name)
        assert (plant.dt, plant.input_labels) == (0.1, ["force"])
        assert pc.rational(plant) == pc.rational("1/(z^2 + 3z + 2)")
        assert pc.load(OCTAVE / name, names={"sys": "C"}) == pc.rational("(s + 2)/s")
    assert pc.rational(silently(pc.load, OCTAVE / "kinds.txt")) == LAG
    G = silently(pc.load, OCTAVE / "struct.txt")
    assert (G, G.input_labels) == (pc.rational("[1/(s^2 + 3s + 2), s/(s + 1)]"), ["u", "d"])


@pytest.mark.parametrize("pattern", ["rig.*", "*.mtx", "rig_*.mtx", "*_3.mtx", "*.mtx.gz"])
def test_matrix_market_sets(tmp_path, pattern):
    for name, part in {**ABC, "E": np.eye(2)}.items():
        scipy.io.mmwrite(
            buffer := io.BytesIO(), part if name == "B" else scipy.sparse.coo_array(part)
        )
        data = gzip.compress(buffer.getvalue()) if pattern.endswith("gz") else buffer.getvalue()
        (tmp_path / pattern.replace("*", name)).write_bytes(data)
    for path in (pattern.replace("*", "A"), pattern, ""):
        assert pc.rational(silently(pc.load, tmp_path / path)) == LAG
    assert pc.load(tmp_path / pattern.replace("*", "C")) == pc.polymatrix("[1 0]")
    assert pc.load(tmp_path / pattern, names={"sys": "A"}) == pc.polymatrix(ABC["A"])


BANNER = "%%MatrixMarket matrix coordinate real "


@pytest.mark.parametrize(
    ("suffix", "text", "value"),
    [
        (
            ".mtx",
            BANNER + "symmetric\n% note\n2 2 2\n1 1 1.5D+02\n2 1 +1e-300\n",
            "[150 1e-300; 1e-300 0]",
        ),
        (".csv", '\ufeffsep=;\r\nx1;x2\r\n"0,5";1,25E-2\r\n;\r\n-2;3\r\n', "[0.5 0.0125; -2 3]"),
        (".csv", "Gains\n,u1,u2,\ny1,1,s+1,\ny2, 1/3,−4,\n", "[1, s+1; 1/3, -4]"),
        (".csv", ",0,1\n0,5.0,6.0\n1,7.0,8.0\n", "[5 6; 7 8]"),
        (".csv", "0.12345678901234567890\n", "0.12345678901234567890"),
        (".csv", "a,b\n(s),(m)\n1,2\n", "[1 2]"),
        (".tsv", "1\t2\n3\t4", "[1 2; 3 4]"),
        (
            ".mat",
            "   1.0000000e+00  -2.0000000e+00\n   3.0000000e+00   4.0000000e+00\n",
            "[1 -2; 3 4]",
        ),
    ],
)
def test_one_matrix(tmp_path, suffix, text, value):
    assert silently(load_text, tmp_path, text, suffix) == pc.polymatrix(value)


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        (".mtx", BANNER + "general\n2 2 1\n1 1 1,5\n", "line 3"),
        (".mtx", BANNER + "general\n2 2 2\n1 1 1\n", "states 2 entries"),
        (".mtx", BANNER + "general\n2 2 1\n3 1 1\n", "out of bounds"),
        (".mtx", BANNER.replace("real", "complex") + "general\n1 1 1\n1 1\n", "real or integer"),
        (".csv", "1,2\n3,\n", "line 2, column 2: this cell is empty"),
        (".csv", '"1,234",2\n3,4\n', "thousands"),
        (".csv", "1,(2)\n3,4\n", "could be negative"),
        (".csv", "a,b,c\n1,,2\n3,,4\n", "line 2, column 2: this cell is empty"),
        (".csv", "1.200;2\n3;4\n", "thousands"),
        (".csv", "1,2\n3,1/2/2024\n", "not a number"),
        (".csv", "1,2\n3,#DIV/0!\n", "not a number"),
    ],
)
def test_doubtful_numbers_are_refused(tmp_path, suffix, text, message):
    with pytest.raises(pc.PolyinvError, match=message):
        load_text(tmp_path, text, suffix)


@needs_shared
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("object_ss", "0.1/(s^2 + 0.025s)"),
        ("object_tf", "10/(s^2 - 1)"),
        ("object_zpk", "1666.4057203868867s/(s + 10000)"),
    ],
)
def test_objects_that_matlab_saved(name, value):
    assert pc.rational(silently(pc.load, SHARED / "models/mat" / f"{name}.mat")) == pc.rational(
        value
    )


@needs_shared
@pytest.mark.parametrize("name", ["beam", "heat-cont"])
def test_published_responses(name):
    stated = scipy.io.loadmat(path := SHARED / "models/mat" / f"{name}.mat")
    w, magnitudes = stated["w"][:12, 0], stated["mag"][:12, 0]
    np.testing.assert_allclose(abs(silently(pc.load, path)(1j * w)), magnitudes, rtol=1e-5)


@needs_shared
def test_published_structs_and_sets():
    def response(own):
        A, B, C = (scipy.sparse.csc_array(own[name]).toarray() for name in "ABC")
        E = own["E"].toarray() if "E" in own else np.eye(len(A))
        return C @ np.linalg.solve(0.1j * E - A, B)

    mat, mtx = SHARED / "models/mat", SHARED / "models/mtx"
    for path, own in [
        (mat / "g600.mat", scipy.io.loadmat(mat / "g600.mat")),
        (mat / "rail_1357.mat", scipy.io.loadmat(mat / "rail_1357.mat")),
        (
            mat / "struct_ss.mat",
            scipy.io.loadmat(mat / "struct_ss.mat", simplify_cells=True)["sys_cart_dpen"],
        ),
        (
            mtx / "rail_371_c60.A",
            {
                x: scipy.io.mmread(io.BytesIO((mtx / f"rail_371_c60.{x}").read_bytes()))
                for x in "ABCE"
            },
        ),
    ]:
        expected = response(own)
        np.testing.assert_allclose(
            silently(pc.load, path)(0.1j), expected, atol=1e-9 * abs(expected).max()
        )
    parts = [scipy.io.mmread(mtx / f"{name}_301.mtx") for name in "KDM"]
    assert pc.load(mtx / "*_301.mtx") == pc.PolyMatrix.from_coefficients(parts)

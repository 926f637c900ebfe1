"""load and save."""

import io
import json
import os
import zipfile
from pathlib import Path

import control
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import named
from shared_data import MODELS, SHARED, build
from strategies import PIECES, polymatrices

import polyinv_control as pc
from polyinv_control import limits

MODEL = """% Température
m = 2.5
A = [m*s² + 1, 2
     0,        s]
B = [1; 0];  C = [1 1]
inputs = ["force"]
"""
EXPECTED = pc.rational("1/(2.5s^2 + 1)")


def load_text(tmp_path, text, **options):
    path = tmp_path / "model.txt"
    path.write_text(text, encoding="utf-8")
    return pc.load(path, **options)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "  \n\n"])
@pytest.mark.parametrize("title", ["", "Two masses, rev. 3 (Bob's)\n"])
def test_files_as_editors_save_them(tmp_path, encoding, ending, title):
    path = tmp_path / "MODEL.TXT"
    path.write_bytes((title + MODEL).replace("\n", ending).encode(encoding))
    system = pc.load(path)
    assert (pc.rational(system), system.input_labels) == (EXPECTED, ["force"])


def test_a_guessed_code_page_is_reported_where_it_matters(tmp_path):
    path = tmp_path / "greek.txt"
    path.write_bytes("A = [ρ + 1]".encode("cp1253"))
    with pytest.warns(UnicodeWarning, match="encoding="):
        pc.load(path)
    assert pc.load(path, encoding="cp1253") == pc.polymatrix("ρ + 1")


@pytest.mark.parametrize(
    ("text", "kind", "value", "dt"),
    [
        ("A = [s 1]", pc.PolyMatrix, "[s 1]", 0),
        ("[1/s, 1]", pc.RationalMatrix, "[1/s, 1]", 0),
        ("A = [z]; dt = 0.1", pc.PolyMatrix, "z", 0.1),
        ("A = 2; E = 3", pc.PolyMatrix, "3s - 2", None),
        ("G = 1/(z - 0.5)", pc.RationalMatrix, "1/(z - 0.5)", True),
        ("z = tf('z', 0.2)\nG = 1/z", pc.RationalMatrix, "1/z", 0.2),
        ("A = -2; B = 1; C = 3; D = 1", pc.PMD, "3/(s + 2) + 1", 0),
        ("A = -2; B = 1; C = B'; E = 4; Ts = -1", pc.PMD, "1/(4z + 2)", True),
        ("A = 2; B = s; C = 1", pc.PMD, "s/2", 0),
        ("M = 1; D = 2; K = 3; A = M*s^2 + D*s + K; B = 1; C = 1", pc.PMD, "1/(s^2 + 2s + 3)", 0),
        ("A = s; B = 2", pc.PMD, "2/s", 0),
        ("C = 2; A = C*s + 1", pc.PolyMatrix, "2s + 1", 0),
        ("M = 1; C = 2; K = 3", pc.PolyMatrix, "s^2 + 2s + 3", None),
        ("A0 = 1; A2 = 3; B1 = 1; B0 = 0; C = 1", pc.PMD, "s/(3s^2 + 1)", 0),
        ("syms v\nA = v + 1; B = 1; C = 1; unused = 5", pc.PMD, "1/(v + 1)", 0),
    ],
)
def test_what_the_names_mean(tmp_path, text, kind, value, dt):
    model = load_text(tmp_path, text)
    assert (type(model), model.dt) == (kind, dt)
    assert pc.rational(model) == pc.rational(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = [0 1; -k -1]\nB = [0; 1]\nC = [1 0]", "line 1, column 12: undefined name: k"),
        ("A = s\nb = 1\nc = 1", "b, c would be left out"),
        ("A = s\nD = 1", "D would be left out"),
        ("P = [1 2]\nQ = [3 4]", "names="),
        ("A = s\nB = 1\nC = 1\nD: 2", "line 4, column 1: expected D = "),
        ("G = 1/(s + 1)\n  + 2", "line 2, column 3: this expression is assigned to nothing"),
        ("m = 2,5\nG = m/s", "line 1, column 7: this expression is assigned to nothing"),
        ("G = 1/z\ndt = -2", "line 2, column 1: dt must be"),
        ("Sampled at dt = 0.1\nG = 1/z", "title holds an assignment"),
        ("\nA = [s\nB = [1]", "line 2, column 5"),
        ("", "defines no matrix"),
        ("A = [s; 1/s]", r"line 1, column 9: A\[1, 0\]"),
    ],
)
def test_nothing_is_dropped_silently(tmp_path, text, message):
    with pytest.raises(pc.PolyinvError, match=f"model.txt: .*{message}"):
        load_text(tmp_path, text)


def write_arrays(path, arrays):
    if path.suffix == ".npz":
        np.savez(
            path, **{k: v.toarray() if scipy.sparse.issparse(v) else v for k, v in arrays.items()}
        )
    else:
        scipy.io.savemat(
            path, arrays, appendmat=False, format=path.stem[1], do_compression=path.stem == "v5z"
        )
    return path


@pytest.mark.parametrize("name", ["v4.mat", "v5.MAT", "v5z.mat", "arrays.npz"])
def test_array_files(tmp_path, name):
    A, B = scipy.sparse.csc_matrix([[0, 1], [-0.1, 0]]), np.array([[0], [200]], dtype=np.uint8)
    C, path = np.array([[200, 0]], dtype=np.int16), tmp_path / name
    for arrays, expected in [
        ({"A": A, "B": B, "C": C, "D": np.zeros((1, 1))}, "40000/(s^2 + 0.1)"),
        ({"A": A, "B": B, "C": C, "E": np.diag([1.0, 2]), "dt": 0.5}, "40000/(2z^2 + 0.1)"),
        ({"A0": A, "A1": np.eye(2)}, "[s, 1; -0.1, s]"),
        ({"M": np.eye(2), "D": A, "K": np.eye(2)}, "[s^2 + 1, s; -0.1s, s^2 + 1]"),
        ({"num": np.array([1.0]), "den": np.array([1, 0.3])}, "1/(s + 0.3)"),
    ]:
        assert pc.rational(pc.load(write_arrays(path, arrays))) == pc.rational(expected)
    write_arrays(path, {"stiff": A, "notes": np.ones((1, 1))})
    with pytest.raises(
        pc.PolyinvError, match=r"the names \w+, \w+ do not settle.*names=\{.*--names"
    ):
        pc.load(path)
    assert pc.load(path, names={"K": "stiff", "M": "I"}) == pc.polymatrix("[s^2, 1; -0.1, s^2]")


def test_array_files_that_cannot_be_read(tmp_path):
    bomb = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        bomb, {"descr": "<f8", "fortran_order": False, "shape": (10**7, 10**7)}
    )
    with zipfile.ZipFile(tmp_path / "bomb.npz", "w") as archive:
        archive.writestr("A.npy", bomb.getvalue())
    np.savez(tmp_path / "pickled.npz", A=np.array([[{}]], dtype=object))
    np.savez(tmp_path / "cube.npz", A=np.ones((2, 2, 2)))
    (tmp_path / "new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(600))
    (tmp_path / "cut.mat").write_bytes(
        write_arrays(tmp_path / "v5.mat", {"A": np.eye(9)}).read_bytes()[:300]
    )
    scipy.io.savemat(tmp_path / "vast.mat", {"A": scipy.sparse.csc_matrix((10**8, 10**3))})
    scipy.io.savemat(tmp_path / "struct.mat", {"A": {"a": "text"}})
    for name, message in [
        ("bomb.npz", "cannot read"),
        ("pickled.npz", "pickles"),
        ("cube.npz", "not a numeric matrix"),
        ("new.mat", "damaged"),
        ("cut.mat", "damaged"),
        ("vast.mat", "limit"),
        ("struct.mat", "not a numeric matrix"),
        ("absent.txt", "No such file"),
        ("", "directory"),
    ]:
        with pytest.raises(pc.PolyinvError, match=message):
            pc.load(tmp_path / name)


MAT_FILES = {
    "mor_cdplayer": ("CDplayer.mat", None),
    "mor_building": ("building.mat", None),
    "nlevp_cd_player": ("cd_player.mat", {"M": "I"}),
    "nlevp_hospital": ("hospital_KD.mat", {"M": "I"}),
    "nlevp_omnicam1": ("omnicam1.mat", {"A0": "D3", "A1": "D2", "A2": "D1"}),
}


@named(MODELS, *MAT_FILES)
def test_the_authors_own_files(record):
    name, names = MAT_FILES[record["name"]]
    path, expected = SHARED / "models" / "mat" / name, build(record)
    found = pc.load(path, names=names)
    if names is None:
        assert [getattr(found, part) for part in "ABCD"] == [
            getattr(expected, part) for part in "ABCD"
        ]
    else:
        assert found == expected
        with pytest.raises(pc.PolyinvError, match=r"names (K, D|D1, D2, D3) do not.*names=\{"):
            pc.load(path)


def contents(model):
    parts = [getattr(model, part) for part in "ABCD"] if isinstance(model, pc.PMD) else [model]
    labels = [getattr(model, name, None) for name in ("input_labels", "output_labels")]
    return type(model), parts, repr(model.dt), labels


@settings(max_examples=15)
@given(
    polymatrices((2, 2), "q"),
    polymatrices((2, 1), "q"),
    st.sampled_from([0, True, 0.1, 1.0]),
    st.text(st.characters(exclude_characters=".", exclude_categories=["Cs", "Cc", "Zl", "Zp"])),
)
def test_save_then_load_is_the_identity(tmp_path_factory, A, B, dt, label):
    system = pc.pmd(A + "eye(2) q^5", B, B.T, dt=dt, inputs=[label], name="rig")
    for suffix in (".json", ".txt"):
        path = tmp_path_factory.mktemp("saved") / f"model{suffix}"
        for model in (system.A, pc.rational(system), system):
            pc.save(model, path)
            assert contents(pc.load(path)) == contents(model)
        assert pc.load(path).name == "rig"


def test_unusual_values_survive_saving(tmp_path):
    p = sympy.Symbol("p", positive=True)
    for model in (
        pc.polymatrix([[p * 10**5000]]),
        pc.pmd(control.ss([], [], [], 2)),
        pc.pmd([[2]]),
    ):
        pc.save(model, tmp_path / "model.JSON")
        assert contents(pc.load(tmp_path / "model.JSON")) == contents(model)
        assert (
            pc.rational(pc.load(tmp_path / "model.JSON")).to_sympy()
            == pc.rational(model).to_sympy()
        )


def test_text_keeps_a_constant_a_apart_from_state_space_and_refuses_what_it_cannot_hold(tmp_path):
    path, system = tmp_path / "model.txt", pc.pmd([[2]], 1, 1)
    pc.save(system, path)
    assert contents(pc.load(path)) == contents(system)
    with pytest.raises(pc.PolyinvError, match="line break"):
        pc.save(pc.pmd(system, name="two\nlines"), path)


def test_a_saved_model_in_z_with_no_time_base_is_discrete(tmp_path):
    record = json.loads((Path(__file__).parents[2] / "data" / "version-1-pmd.json").read_text())
    (tmp_path / "model.json").write_text(json.dumps(record | {"dt": None}))
    assert pc.load(tmp_path / "model.json").dt is True


def test_version_1_files_open_for_good():
    data = Path(__file__).parents[2] / "data"
    system = pc.load(data / "version-1-pmd.json")
    assert pc.polymatrix("[z^2 - 1/3, 10^30 + 1; 0, 0.1z]") == system.A
    assert tuple(map(pc.polymatrix, ("[1; z]", "[1, 0]", "0"))) == (system.B, system.C, system.D)
    assert (system.dt, system.name, system.input_labels, system.output_labels) == (
        0.05,
        "rig",
        ["force"],
        ["θ"],
    )
    assert pc.load(data / "version-1-rational.json") == pc.rational("[1/(s + 0.5), s]")
    assert pc.load(data / "version-1-polymatrix.json") == pc.polymatrix("[ρ, 2/7]")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "format version 4.*upgrade"),
        ({"version": "1"}, "whole number"),
        ({"format": "other"}, "not written by save"),
        ({"kind": []}, "unknown kind"),
        ({"Dt": 1}, "unknown keys: Dt"),
        ({"dt": "fast"}, "dt must be"),
        ({"variable": 3}, "variable"),
        ({"A": {"shape": [2, 1], "entries": [[["1"]]]}}, "shape"),
        ({"A": {"shape": [1, 1], "entries": [[["1/0"]]]}}, r"A\[0, 0\].*zero"),
        ({"A": {"shape": [1, 1], "entries": [[[0.1]]]}}, "in quotes"),
    ],
)
def test_damaged_or_newer_json(tmp_path, change, message):
    path = tmp_path / "model.json"
    pc.save(pc.polymatrix("s"), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(pc.PolyinvError, match=message):
        pc.load(path)


def test_saving_for_matlab(tmp_path):
    path = tmp_path / "model.mat"
    system = pc.pmd("[z^2 + 0.1, 1; 0, z]", "[1; z]", "[1, 0]", dt=0.5, inputs="force", name="rig")
    for model in (pc.rational(system), pc.rational("[1/(3s + 1); 0]"), system.A, system):
        pc.save(model, path)
        assert contents(pc.load(path)) == contents(model)
    assert scipy.io.loadmat(path)["A0"].tolist() == [[0.1, 1], [0, 0]]
    with pytest.warns(pc.AccuracyWarning, match="rounded"):
        pc.save(pc.polymatrix("s/3"), path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "model.json"
    pc.save(pc.polymatrix("s"), path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(pc.PolyinvError, match="No space"):
        pc.save(pc.polymatrix("2s"), path)
    assert (pc.load(path), list(tmp_path.iterdir())) == (pc.polymatrix("s"), [path])
    for arguments in ((path, pc.polymatrix("s")), (pc.polymatrix("s"), tmp_path / "model.xlsx")):
        with pytest.raises(pc.PolyinvError, match="cannot save"):
            pc.save(*arguments)


def test_the_limit_on_file_size(tmp_path):
    with (tmp_path / "vast.txt").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(pc.PolyinvError, match="limit"):
        pc.load(tmp_path / "vast.txt")


STATEMENTS = [
    f"{name} = {value}\n"
    for name in ("A", "B", "C", "D", "E", "G", "M", "K", "A0", "A1", "B1", "dt")
    for value in ("1", "s", "[1 2]")
]


@settings(max_examples=500)
@given(
    st.one_of(
        st.binary(max_size=30),
        st.lists(st.sampled_from(PIECES + 3 * STATEMENTS), max_size=6).map("".join).map(str.encode),
    )
)
@pytest.mark.filterwarnings("ignore::UnicodeWarning", "ignore::UserWarning")
def test_arbitrary_files_raise_only_our_errors(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "arbitrary.txt"
    path.write_bytes(data)
    try:
        model = pc.load(path)
    except pc.PolyinvError as error:
        assert "arbitrary.txt" in str(error)
    else:
        assert isinstance(model, pc.PolyMatrix | pc.RationalMatrix | pc.PMD)

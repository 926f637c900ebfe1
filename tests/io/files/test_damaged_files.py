"""Mutated samples raise only our errors, and no small input exhausts memory."""

import os
import random
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import matio
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from test_data_files import ABC, BANNER, cells, record, system

import polyinv_control as pc

HERE = Path(__file__).parent
ROUNDS = int(os.environ.get("POLYINV_SEEDS", 25))
PIECES = [
    *(
        x.encode()
        for x in [
            "(",
            ")",
            "[",
            "]",
            "{",
            "}",
            "'",
            "=",
            ";",
            ",",
            ":",
            ".",
            "\\",
            "^",
            "-",
            "0",
            "9999999",
            "1e999",
            "s",
            "end",
            "if",
            "for",
            "clear",
            "syms",
            "tf",
            "A",
            "Ts",
        ]
    ),
    *(b"\n", b" ", b"\0", b"\xff\xff\xff\x7f"),
]
TEXTS = {
    "a.mtx": BANNER + "symmetric\n2 2 2\n1 1 1.5\n2 1 -3\n",
    "a.csv": 'x;y\n"0,5";1\n-2;s+1\n',
    "console.txt": "A =\n 1.0e+03 *\n Columns 1 through 2\n 1 2\n Column 3\n 3\n",
    "maple.txt": "G := Matrix(2, 2, {(1, 2) = 1/(s+1)}, datatype = anything);",
    "angles.txt": "<<1 | 2>, <3 | s>>",
    "mathematica.txt": "{{1/(s + 1), Sqrt[2]}, {0, 2 s^2}}",
    "plain.txt": "syms k\ndt = 0.1\nA = [z k; 0 z]\nB = [1; 0]\nC = B'\ninputs = ['u']",
}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    sparse = {**ABC, "A": scipy.sparse.csc_array(ABC["A"])}
    scipy.io.savemat(folder / "v4.mat", sparse, format="4")
    scipy.io.savemat(folder / "v5.mat", {"m": {**sparse, "inputs": cells("u")}})
    lag = system("tf", 0.1, num=cells([0, 1.0]), den=cells([1, -0.5]))
    matio.save_to_mat(str(folder / "object.mat"), {"G": lag}, version="v7", do_compression=False)
    matio.save_to_mat(str(folder / "v73.mat"), {"m": record(**ABC)}, do_compression=False)
    np.savez(folder / "a.npz", **ABC)
    files = [*folder.iterdir(), *HERE.glob("coursework/*.m"), *HERE.glob("saved_by_octave/*")]
    return {
        **{name: x.encode() for name, x in TEXTS.items()},
        **{x.name: x.read_bytes() for x in files},
    }


def mutated(data, rng, keeps_length):
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data)), rng.randrange(len(data))
        piece = rng.choice([rng.choice(PIECES), rng.randbytes(1), b"", data[other : other + 12]])
        cut = len(piece) if keeps_length else rng.choice([0, 1, 1, 5, 30])
        data = data[:at] + piece + data[at + cut :] or b" "
    return data


def test_mutations_raise_only_our_errors(samples, tmp_path):
    loaded = 0
    for name, data in sorted(samples.items()):
        rng = random.Random(name)
        for _ in range(ROUNDS):
            (tmp_path / name).write_bytes(mutated(data, rng, name.endswith((".mat", ".npz"))))
            with warnings.catch_warnings(), suppress(pc.PolyinvError):
                warnings.simplefilter("ignore", UserWarning)
                warnings.simplefilter("ignore", UnicodeWarning)
                pc.load(tmp_path / name)
                loaded += 1
    assert 0 < loaded < ROUNDS * len(samples)


VAST = [
    "A0 = ones(100)\nA100000 = ones(100)",
    "A = ones(100)*s^100000",
    "A = ones(100)*s^100000 + ones(100)",
    "P = (s + 1)^7000*ones(100); A = -P",
    "a = (s + 1)^7000; A = [" + "-a " * 3000 + "]",
    "G = ones(90)./(s^1000*ones(90) + reshape(1:8100, 90, 90))",
    "A = kron(ones(5000), ones(5000))",
    "A = repmat(s^99999, 500)",
    "A(99999, 99999) = 1",
    "syms s k; A = k*ones(4900)",
    "A = poly(ones(900))",
    "Matrix(99999, 99999, {})",
    BANNER + "general\n999999999999 2 1\n1 1 1",
    "# name: A\n# type: diagonal matrix\n# rows: 999999999\n# columns: 999999999\n1",
]
UNDER_A_CAP = """
import resource, sys, pathlib
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
import polyinv_control as pc
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        pc.load(path)
    except pc.PolyinvError as error:
        print("limit" in str(error))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_small_files_are_refused_before_they_fill_memory(tmp_path):
    for k, text in enumerate(VAST):
        (tmp_path / f"{k:02}.txt").write_text(text)
    printed = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP, tmp_path], text=True)
    assert printed.split() == ["True"] * len(VAST)


def test_a_damaged_heap_does_not_hang(samples, tmp_path):
    data, start = samples["v73.mat"], samples["v73.mat"].index(b"GCOL") + 16
    (tmp_path / "heap.mat").write_bytes(data[:start] + bytes(16) + data[start + 16 :])
    with pytest.raises(pc.PolyinvError, match="damaged"):
        pc.load(tmp_path / "heap.mat")

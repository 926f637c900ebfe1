"""Run by every rank of a real MPI job; see test_engines.py."""

from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from mpi4py import MPI
from oracles import FLOAT_METHODS, METHODS, random_polymatrix

import polyinv_control as pc
from polyinv_control.engines import channel
from polyinv_control.engines.mpi import MpiEngine
from polyinv_control.engines.progress import Progress
from polyinv_control.inversion import dispatch, kernels
from polyinv_control.inversion.recurrences import by_primes as driver
from polyinv_control.inversion.recurrences.convolution import Multiplier

rank, size = MPI.COMM_WORLD.rank, MPI.COMM_WORLD.size
for A in (random_polymatrix(np.random.default_rng(0), 4, 4, 2, size=999), pc.polymatrix("[s+1]")):
    expected = pc.adj_det(A, method="gauss-jordan")
    for method in METHODS:
        assert pc.adj_det(A, method=method, engine="mpi") == expected
    for method in FLOAT_METHODS:
        adj, _ = pc.adj_det(A, method=method, arithmetic="float", engine="mpi")
        np.testing.assert_allclose(adj.coefficients(), expected[0].coefficients(), rtol=1e-9)


def member(team):
    team.sum(np.ones(1))
    if team.rank == size - 1:
        raise KeyError("lost")
    team.sum(np.ones(1))


engine = MpiEngine(Progress())
with pytest.raises(KeyError, match="lost"):
    engine.team(member)
with pytest.raises(ZeroDivisionError):
    engine.map(lambda task: 1 / (task - 4), range(9))
with pytest.raises(pc.PolyinvError, match="workers=9"):
    pc.det("s", engine="mpi", workers=9)
if size > 1:
    for differing in (rank, 10**30 + rank):
        with pytest.raises(pc.PolyinvError, match="different matrices"):
            pc.det([[differing]], engine="mpi")


def on_last(unusual, usual):
    return unusual if rank == size - 1 else usual


# One rank fails: before the engine opens, in collecting, in combining, in posting its value.
with pytest.raises(pc.PolyinvError, match="must be square"):
    pc.det(on_last("[s, 1]", "[s]"), engine="mpi")
for option in ({"workers": 0}, {"workers": 9}, {"progress": "yes"}):
    with pytest.raises(pc.PolyinvError, match=next(iter(option))):
        pc.det("s", engine="mpi", **on_last(option, {}))
with pytest.raises(ZeroDivisionError):
    engine.run(abs, range(9), lambda index, _: 1 / on_last(index - 1, 1))
for module, name in ((driver, "combine"), (dispatch, "solve_by_blocks")):
    failing = on_last(MemoryError("no room"), getattr(module, name))
    with patch.object(module, name, side_effect=failing), pytest.raises(MemoryError):
        pc.det("[s, 1; 2, s]", method="fragulis", engine="mpi")
with pytest.raises(TypeError, match="pickle"):
    engine.team(lambda _: on_last((k for k in ()), 1))

# The same for each public function, in reading its arguments and in building its result.
for function in (pc.det, pc.adj_det, pc.inv, pc.fundamental_sequence, pc.markov_parameters):
    with pytest.raises(pc.PolyinvError, match="column"):
        function(on_last("[s +", "[s]"), engine="mpi")
    with pytest.raises(pc.PolyinvError, match="unknown argument"):
        function("[s]", engine="mpi", **on_last({"methods": "auto"}, {}))
with pytest.raises(pc.PolyinvError, match="mismatched shapes"):
    pc.solve("[s]", on_last("[1; 2]", "[1]"), engine="mpi")
with pytest.raises(pc.PolyinvError, match="takes no method"):
    pc.pmd("s+1").to_tf(engine="mpi", tol=on_last(1e-10, None))
with pytest.raises(pc.PolyinvError, match=r"^at:"):
    pc.fundamental_sequence("[s]", engine="mpi", at=on_last(float("nan"), 1))

# One rank has no numba.
with patch.object(kernels, "obstacle", on_last(lambda *_: "it is absent", kernels.obstacle)):
    dense = random_polymatrix(np.random.default_rng(1), 12, 12, 12)
    assert pc.det(dense, engine="mpi") == pc.det(dense, method="gauss-jordan")
    with pytest.raises(pc.PolyinvError, match="it is absent"):
        pc.det(dense, method="interpolation", engine="mpi")


def failing_product(*_):
    raise MemoryError("in a product")


class Narrow:
    """A communicator with MPI-3's limit on a message, scaled down from 2 GiB."""

    def __init__(self):
        self.Get_rank, self.Get_size = lambda: rank, lambda: size

    def Iallgather(self, own, slots):
        assert slots.nbytes < 2**13
        return MPI.COMM_WORLD.Iallgather(own, slots)

    def allgather(self, value):
        assert size * len(MPI.pickle.dumps(value)) < 2**13
        return MPI.COMM_WORLD.allgather(value)

    def Bcast(self, buffer, root):
        assert buffer.nbytes < 2**13
        MPI.COMM_WORLD.Bcast(buffer, root)


with patch.object(channel, "_MESSAGE_BYTES", 2**12), patch.object(channel, "_SLOT_BYTES", 2**6):
    narrow = channel.Channel(Narrow())
    for lengths in ([9000, 3, 5001], [450, 450, 450]):
        arrays = narrow.everywhere(lambda: np.arange(lengths[rank]) + rank)  # noqa: B023
        assert [a.tolist() for a in arrays] == [list(range(r, r + lengths[r])) for r in range(size)]
    if size > 1:
        room = on_last(MemoryError("no room"), bytearray)
        with (
            patch.object(channel, "bytearray", create=True, side_effect=room),
            pytest.raises(MemoryError),
        ):
            narrow.everywhere(lambda: np.arange(9000))

# A rank that fails between posting its trace and collecting the others' leaves none waiting.
dense = random_polymatrix(np.random.default_rng(2), 6, 6, 3)
with (
    patch.object(Multiplier, "times", on_last(failing_product, Multiplier.times)),
    pytest.raises(MemoryError, match="in a product"),
):
    pc.adj_det(dense, method="buslowicz", arithmetic="float", engine="mpi")

# The ranks divide the combination of residues; there may be fewer entries than ranks.
for shape in ((9, 9, 9), (2, 2, 700)):
    A = random_polymatrix(np.random.default_rng(3), *shape) * Fraction(1, 7)
    found, wanted = (pc.adj_det(A, method="interpolation", engine=e) for e in ("mpi", "serial"))
    assert found == wanted
    assert np.array_equal(found[0].coefficients(), wanted[0].coefficients())
    assert pc.det(A, method="interpolation", engine="mpi") == wanted[1]

assert pc.pmd("s+1").to_tf(engine="mpi").den[0][0].tolist() == [1, 1]
print("passed")

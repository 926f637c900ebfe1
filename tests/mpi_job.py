"""Run by every rank of a real MPI job; see test_engines.py."""

import numpy as np
import pytest
from mpi4py import MPI
from oracles import FLOAT_METHODS, METHODS, random_polymatrix

import polyinv_control as pc
from polyinv_control.engines.mpi import MpiEngine
from polyinv_control.engines.progress import Progress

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
assert pc.pmd("s+1").to_tf(engine="mpi").den[0][0].tolist() == [1, 1]
print("passed")

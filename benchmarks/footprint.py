"""Compile time and peak memory, each in a process of its own."""

import json
import os
import resource
import subprocess
import sys
import tempfile

from common import adjugate_in_floats, duration, once, random_matrix, require, table

import polyinv_control as pc
from polyinv_control.models.value import unwrap


def measure(size: int) -> None:
    seconds, (adj, det) = once(lambda: random_matrix(size, size), adjugate_in_floats)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    row = adj[7, :] * random_matrix(size, size)
    require(row == det * pc.polymatrix([[int(j == 7) for j in range(size)]]), f"size {size}")
    held = unwrap(adj).packed.limbs.nbytes + unwrap(adj).packed.nearest.nbytes
    bits = sum(
        value.bit_length()
        for j in range(size)
        for value in unwrap(adj).entry(7, j).numer().coeffs()
    )
    print(json.dumps([seconds, peak, held, bits * size / 8]))


def in_new_process(size: int, cache: str) -> list[float]:
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, __file__, str(size)]
    return json.loads(subprocess.check_output(command, env=environment))


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        compiling, *runs = (in_new_process(size, cache) for size in (25, 25, 50))
    firsts = [(duration(compiling[0]), duration(runs[0][0]))]
    table("The first call at (25, 25)", ("Compiling, once", "Loading, in each process"), firsts)
    header = (
        "Size and degree",
        "First call",
        "Peak of the process",
        "Result as held",
        "Its bare bits",
    )
    rows = [
        (size, duration(seconds), *(f"{value / 2**20:.0f} MiB" for value in sizes))
        for size, (seconds, *sizes) in zip((25, 50), runs, strict=True)
    ]
    table("Memory", header, rows)


if __name__ == "__main__":
    measure(int(sys.argv[1])) if sys.argv[1:] else main()

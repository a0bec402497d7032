"""One set of phrases on a small model."""

import numpy as np
from threadpoolctl import threadpool_limits

from chains import Chain
from harness import Bench, agree, best, faster, within

PHRASE = "to be or not to be"


def run(bench: Bench) -> None:
    english = ("--dictionary", bench.data / "unix-words.txt")
    short, long = (bench.time("prob", PHRASE, *english, "-n", n, repeats=30) for n in ("1e3", "1e18"))
    within("whole process at n = 1e18", long, "n = 1e3", short, 2)

    storm_time, storm_hit = Chain.trained(bench, *english).storm(PHRASE, 1, 10**6, bench.scratch)
    agree(bench.rows("prob", PHRASE, *english, "-n", "1e6")[0]["hit"], storm_hit, 1e-8)
    built, solved, _ = bench.solver("prob", PHRASE, *english, "-n", "1e6")
    faster("build and solve at n = 1e6", built + solved, "Storm's check", storm_time, 1000)

    for period, kind in ((1, "mixing"), (3, "periodic")):
        squaring(bench, period, kind)


def squaring(bench: Bench, period: int, kind: str) -> None:
    """A mixing chain lets squaring stop early. One of period 3 takes every square, as NumPy does."""
    size, length = 741, 10**12
    symbols = [chr(0x4E00 + index) for index in range(size)]
    classes = np.arange(size) % period
    counts = np.random.default_rng(1).integers(1, 100, (size, size)) * ((classes[:, None] + 1) % period == classes)
    rows = [["", *symbols], ["start", *["1"] * size], *([symbols[at], *map(str, counts[at])] for at in range(size))]
    path = bench.scratch / "dense.csv"
    path.write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    chain = Chain(dict(zip(symbols, range(size), strict=True)), np.ones(size) / size, counts / counts.sum(1)[:, None])
    phrase = "".join(symbols[:10])
    start, matrix = chain.cluster_matrix(phrase)
    command = ("prob", phrase, "--model", path, "-n", length, "--route", "squaring")
    for threads in (1, 2):
        with threadpool_limits(threads):
            numpy_time, power = best(lambda: np.linalg.matrix_power(matrix, length), 3)
        agree(bench.rows(*command)[0]["hit"], (start @ power)[-1], 1e-2)
        ours = bench.solver(*command, "--threads", threads)[1]
        faster(f"squaring 750 states, {kind}, {threads} thread(s)", ours, "`matrix_power`", numpy_time, 1)

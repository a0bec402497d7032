"""A million two-word phrases."""

import random

import numpy as np
from chains import Chain
from harness import Bench, agree, best, build, faster, report, within

PHRASES = 1_000_000


def run(bench: Bench) -> None:
    dictionary = bench.data / "unix-words.txt"
    words = [word for word in dictionary.read_text().split() if word.isalpha()]
    draw = random.Random(1)
    phrases = [f"{draw.choice(words)} {draw.choice(words)}" for _ in range(PHRASES)]
    few, many, answers = (bench.scratch / name for name in ("few.txt", "many.txt", "answers.csv"))
    few.write_text("\n".join(phrases) + "\n")
    many.write_text(few.read_text() * 10)
    model = ("--dictionary", dictionary)
    table = ("table", few, *model)

    chain = Chain.trained(bench, *model)

    def by_matrix(phrase: str) -> float:
        start, matrix = chain.cluster_matrix(phrase)
        return float((start @ np.linalg.matrix_power(matrix, 10**6 - 1))[-1])

    numpy_time, hits = best(lambda: [by_matrix(phrase) for phrase in phrases[:2000]], 3)
    for row, hit in zip(bench.rows(*table, "-n", "1e6"), hits, strict=False):
        agree(row["hit"], hit, 1e-8)
    bench.output.rename(answers)
    floor = build("--bench", "table_floor")

    ours = bench.time(*table, "-n", "1e6", repeats=15)
    faster("table, a phrase", ours / PHRASES, "NumPy", numpy_time / len(hits), 200)
    within("table of 1,000,000", ours, "no solving", bench.time(few, answers, prefix=(floor,), repeats=15), 2)
    within("table at order 2", bench.time(*table, "-n", "1e6", "--order", 2), "order 1", ours, 3)
    within("table at n = 32", bench.time(*table, "-n", 32), "n = 1e6", ours, 5)
    one, two = (bench.time(*table, "-n", "1e6", "--threads", threads, repeats=15) for threads in (1, 2))
    faster("table on two threads", two, "one", one, 1.7)
    within("table of 10,000,000", bench.time("table", many, *model, "-n", "1e6"), "1,000,000", ours, 11)
    megabytes = bench.peak_bytes("table", many, *model, "-n", "1e6") / 1e6
    report("its peak memory", f"{megabytes:.0f} MB", "100 MB", megabytes / 100, most=1)

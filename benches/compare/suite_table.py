"""A million two-word phrases."""

import random
from collections.abc import Callable
from pathlib import Path

import numpy as np

from chains import Chain
from harness import Bench, agree, best, build, faster, report, within

PHRASES = 1_000_000


def two_word_phrases(dictionary: Path) -> list[str]:
    words, draw = [word for word in dictionary.read_text().split() if word.isalpha()], random.Random(1)
    return [f"{draw.choice(words)} {draw.choice(words)}" for _ in range(PHRASES)]


def run(bench: Bench) -> None:
    dictionary = bench.data / "unix-words.txt"
    phrases = two_word_phrases(dictionary)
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

    # The variants take turns, so that a busy spell on the machine falls on all of them.
    variants: list[Callable[[], float]] = [
        lambda: bench.time(*table, "-n", "1e6", "--threads", 2, repeats=1),
        lambda: bench.time(*table, "-n", "1e6", "--threads", 1, repeats=1),
        lambda: bench.time(few, answers, prefix=(floor,), repeats=1),
        lambda: bench.time(*table, "-n", "1e6", "--order", 2, repeats=1),
        lambda: bench.time(*table, "-n", 32, repeats=1),
    ]
    rounds = [[variant() for variant in variants] for _ in range(15)]
    ours, alone, unsolved, triples, short = map(min, zip(*rounds, strict=True))
    tenfold = bench.time("table", many, *model, "-n", "1e6")
    faster("table, a phrase", ours / PHRASES, "NumPy", numpy_time / len(hits), 200)
    within("table of 1,000,000", ours, "no solving", unsolved, 2)
    within("table at order 2", triples, "order 1", ours, 3)
    within("table at n = 32", short, "n = 1e6", ours, 5)
    faster("table on two threads", ours, "one", alone, 1.7)
    within("table of 10,000,000", tenfold, "1,000,000", ours, 11)
    megabytes = bench.peak_bytes("table", many, *model, "-n", "1e6") / 1e6
    report("its peak memory", f"{megabytes:.0f} MB", "100 MB", megabytes / 100, most=1)

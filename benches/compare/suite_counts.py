"""Counts and p-values in a phage's genome."""

import numpy as np

from chains import Chain
from harness import Bench, agree, best, faster, within

LENGTH = 48_502


def at_least(chain: Chain, word: str, count: int) -> float:
    """Steps the distribution of the count, with a last class for `count` or more."""
    matrix, completes = chain.automaton(word)
    onward, last = np.ascontiguousarray(matrix.T), int(np.argmax(completes))
    law = np.zeros((len(matrix), count + 1))
    law[0, 0] = 1
    for _ in range(LENGTH):
        law = onward @ law
        row = law[last]
        row[-2] += row[-1]
        row[1:] = row[:-1].copy()
        row[0] = 0
    return float(law[:, -1].sum())


def run(bench: Bench) -> None:
    genome = bench.data / "lambda.fa"
    chain = Chain.trained(bench, "--fasta", genome)
    tail = ("--fasta", genome, "--max", 65)
    storm_time, storm_tail = chain.storm("GAATTC", 65, LENGTH, bench.scratch)
    agree(bench.rows("count", "GAATTC", *tail, "-n", LENGTH)[65]["at_least"], storm_tail, 1e-8)
    short = bench.time("count", "GAATTC", *tail, "-n", LENGTH, repeats=20)
    faster("P(N ≥ 65), whole process", short, "Storm's check", storm_time, 1)
    within("the same at n = 1e9", bench.time("count", "GAATTCGGATCCA", *tail, "-n", "1e9"), "n = 48,502", short, 5)

    search = ("table", "--fasta", genome, "--observed-in", genome, "--all-words")
    sample = [row for row in bench.rows(*search, 6)[::500] if int(row["observed"])]
    numpy_time, tails = best(lambda: [at_least(chain, row["phrase"], int(row["observed"])) for row in sample], 2)
    for row, value in zip(sample, tails, strict=True):
        agree(row["at_least"], value, 1e-9)
    six = bench.time(*search, 6)
    faster("p-values of 4,096 six-letter words, a word", six / 4096, "NumPy", numpy_time / len(sample), 100)
    within("those of 64 three-letter words", bench.time(*search, 3), "the 4,096", six, 1)

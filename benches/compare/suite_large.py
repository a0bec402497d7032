"""Large alphabets and large sets, beside counting with np.unique and stepping a SciPy CSR matrix."""

import math
import random
import re
import unicodedata
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from harness import Bench, agree, best, faster, report, seconds

Codes = NDArray[np.int64]


def normalised(path: Path) -> str:
    text = unicodedata.normalize("NFC", path.read_text(encoding="utf-8")).lower().replace("'", "").replace("’", "")
    return re.sub(r"[\W\d_]+", " ", text).strip() + " "


def encode(path: Path, tokens: bool, phrase: str) -> tuple[Codes, Codes]:
    """The corpus and the phrase as numbers."""
    if tokens:
        numbers: dict[str, int] = {}
        codes = np.array([numbers.setdefault(word, len(numbers)) for word in normalised(path).split()])
        return codes, np.array([numbers[word] for word in phrase.split()])
    points, codes = np.unique(np.frombuffer(normalised(path).encode("utf-32-le"), np.uint32), return_inverse=True)
    return codes, np.searchsorted(points, [ord(symbol) for symbol in phrase])


class Stepper:
    """The cluster matrix of one phrase that doesn't overlap itself, with the hit as its last state."""

    def __init__(self, codes: Codes, phrase: Codes, order: int) -> None:
        base = int(codes.max()) + 1

        def grams(symbols: Codes) -> Codes:
            keys = np.zeros_like(symbols)
            for place in range(order + 1):
                keys = keys * base + np.roll(symbols, -place)
            return keys

        keys, counts = np.unique(grams(codes), return_counts=True)
        contexts, sources = np.unique(keys // base, return_inverse=True)
        targets = np.searchsorted(contexts, keys % base**order)
        totals = np.bincount(sources, counts)
        weights = counts / totals[sources]
        steps = np.searchsorted(keys, grams(phrase)[:-order])
        path = np.r_[sources[steps[0]], len(contexts) + np.arange(len(steps))]
        entries = np.r_[weights, weights[steps], -weights[steps[-1]]]
        places = np.r_[targets, path[1:], targets[steps[-1]]], np.r_[sources, path[:-1], path[-2]]
        self.matrix = sparse.csr_matrix((entries, places), shape=(path[-1] + 1,) * 2)
        self.start = np.pad(totals / totals.sum(), (0, len(steps)))
        self.contexts, self.order = len(contexts), order

    def log10_avoid(self, length: int) -> float:
        """Steps until the vector's shape stops changing, then goes on geometrically."""
        vector, logarithm = self.start, 0.0
        for step in range(self.order + 1, 5000):
            following = self.matrix @ vector
            hazard = following[-1]
            logarithm += math.log1p(-hazard)
            following /= following[: self.contexts].sum()
            if step % 10 == 0 and hazard > 0 and np.allclose(following, vector, rtol=1e-13, atol=0):
                return (logarithm + (length - step) * math.log1p(-hazard)) / math.log(10)
            vector = following
        raise AssertionError("the baseline didn't settle")


def run(bench: Bench) -> None:
    novel, phrase = bench.data / "red-chamber.txt", "且听下回分解"
    command = ("prob", phrase, "--text", novel, "--order", 2, "-n", "1e12")
    scipy_time, answer = best(lambda: Stepper(*encode(novel, False, phrase), 2).log10_avoid(10**12))
    agree(bench.rows(*command)[0]["log10_avoid"], answer, 1e-9)
    faster("novel at order 2, file to answer", bench.time(*command), "SciPy", scipy_time, 3)
    stepper = Stepper(*encode(novel, False, phrase), 2)
    _, solved, steps = bench.solver(*command, "--threads", 2)
    faster("its sparse step", solved / steps, "SciPy", best(lambda: stepper.matrix @ stepper.start, 200)[0], 1.5)

    growth(bench)
    forms(bench)
    table(bench, novel)
    hamlet = bench.time("monkey", "--phrase-file", bench.data / "hamlet.txt", "--smoothing", "0.5", "-n", "1e6")
    report("`monkey` on all of Hamlet", seconds(hamlet), "1 s", hamlet, most=1)


def zipf_corpus(path: Path, symbols: int, pairs: int) -> str:
    """Writes words with Zipf's frequencies up to so many distinct pairs, and returns a phrase from them."""
    draw = np.random.default_rng(1)
    codes = np.r_[draw.permutation(symbols), (symbols ** draw.random(3 * pairs)).astype(np.int64) - 1]
    firsts = np.sort(np.unique(codes[:-1] * symbols + codes[1:], return_index=True)[1])
    names = np.array(["".join(chr(97 + code // 26**place % 26) for place in range(5)) for code in range(symbols)])
    path.write_text(" ".join(names[codes[: firsts[pairs - 1] + 1]].tolist()))
    return " ".join(names[:4])


def growth(bench: Bench) -> None:
    path, times = bench.scratch / "words.txt", []
    for symbols, pairs in ((50_000, 10**6), (500_000, 10**7)):
        phrase = zipf_corpus(path, symbols, pairs)
        command = ("prob", phrase, "--text", path, "--tokens", "-n", "1e12")

        def by_scipy(phrase: str = phrase) -> float:
            return Stepper(*encode(path, True, phrase), 1).log10_avoid(10**12)

        scipy_time, answer = best(by_scipy, 2)
        agree(bench.rows(*command)[0]["log10_avoid"], answer, 1e-9)
        times.append((bench.time(*command, repeats=4), scipy_time))
        faster(f"{symbols:,} symbols, {pairs:,} pairs", times[-1][0], "SciPy", scipy_time)
        per_pair = bench.peak_bytes(*command) / pairs
        report("its peak memory", f"{per_pair:.1f} bytes a pair", "40 bytes", per_pair / 40, most=1)
    ours, theirs = (large / small for small, large in zip(*times, strict=True))
    report("growth in time between them", f"{ours:.1f} times", f"SciPy: {theirs:.1f} times", ours / theirs, most=1)


def forms(bench: Bench) -> None:
    for kind, shape in (("dense", ("--density", 1)), ("smoothed", ("--density", 100, "--smoothing", "0.5"))):
        runs = [bench.rows("bench", "--symbols", 1000, "--phrase-counts", 10_000, *shape) for _ in range(3)]
        cluster, recursive = (
            min(float(run[at]["build_s"]) + float(run[at]["solve_s"]) for run in runs) for at in (0, 1)
        )
        faster(f"10,000 phrases, 1,000 symbols, {kind}", cluster, "recursive", recursive, 10)
        small, large = (float(row["matrix_mib"]) for row in runs[0])
        report("its size", f"{small:.1f} MiB", f"recursive: {large:.0f} MiB", large / small, least=10)


def table(bench: Bench, novel: Path) -> None:
    clauses = [clause for clause in normalised(novel).split() if len(clause) > 1]
    phrases, path = random.Random(1).choices(clauses, k=100_000), bench.scratch / "clauses.txt"
    path.write_text("\n".join(phrases), encoding="utf-8")
    model = ("--text", novel, "-n", "1e12")
    ours = bench.time("table", path, *model, repeats=3) / len(phrases)
    stepping = sum(sum(bench.solver("prob", phrase, *model)[:2]) for phrase in phrases[:10]) / 10
    faster("table of 100,000 on the novel, a phrase", ours, "our sparse stepping", stepping, 100)

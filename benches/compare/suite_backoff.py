"""Back-off models: their time and memory, and their files beside KenLM."""

import gzip
import re
from pathlib import Path

import kenlm
import numpy as np

from harness import Argument, Bench, agree, best, report, within
from suite_large import normalised

BIBLE_PHRASE = "in the beginning was the word"
SMOOTHED = ("--tokens", "--smoothing", "kneser-ney")
ZIPF_WORDS = 200_000


def grams(path: Path) -> int:
    with path.open(encoding="utf-8") as file:
        return sum(map(int, re.findall(r"ngram +\d+= *(\d+)", file.read(1000))))


def kenlm_model(path: Path) -> "kenlm.Model":
    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    return kenlm.Model(str(path), config)


def run(bench: Bench) -> None:
    packed, plain = bench.data / "arpa/bible-kenlm-3.arpa.gz", bench.scratch / "bible.arpa"
    plain.write_bytes(gzip.decompress(packed.read_bytes()))
    request: tuple[Argument, ...] = ("prob", BIBLE_PHRASE, "--model", packed, "-n", "1e15")
    within(f"the Bible's {grams(plain):,} n-grams, gzipped file to answer", bench.time(*request), "budget", 1.5, 1)
    each = bench.peak_bytes(*request) / grams(plain)
    report("its peak memory", f"{each:.0f} bytes an n-gram", "200 bytes", each / 200, most=1)
    reading = bench.refusal_time("not in the alphabet", "prob", "nosuchword", "--model", plain, "-n", 1)
    within("reading the plain file into a model", reading, "KenLM", best(lambda: kenlm_model(plain))[0], 1)

    phrases, trigrams = bench.data / "inputs/hamlet-four-words.txt", bench.data / "arpa/hamlet-kenlm-3.arpa.gz"
    table = bench.time("table", phrases, "--model", trigrams, "-n", "1e6", repeats=2)
    within("Hamlet's 10,633 four-word phrases under its trigrams", table, "budget", 10, 1)
    growth(bench)
    same_scores(bench)


def growth(bench: Bench) -> None:
    """Trigram models of words drawn with Zipf's frequencies."""
    text, model, found = bench.scratch / "zipf.txt", bench.scratch / "zipf.arpa", []
    for length in (ZIPF_WORDS, 11 * ZIPF_WORDS):
        ranks = np.exp(np.random.default_rng(1).uniform(0, np.log(length / 10), length)).astype(int)
        text.write_text(" ".join(map(str, ranks)).translate(str.maketrans("0123456789", "abcdefghij")))
        bench.run("train", "--text", text, "--order", 2, *SMOOTHED, "-o", model)
        request: tuple[Argument, ...] = ("prob", "b c d e", "--model", model, "-n", "1e15")
        found.append((grams(model), bench.time(*request, repeats=3), bench.peak_bytes(*request)))
    size, time, memory = (large / small for small, large in zip(*found, strict=True))
    for what, factor in (("time", time), ("memory", memory)):
        report(
            f"growth in {what} up to {found[1][0]:,} n-grams",
            f"{factor:.1f} times",
            f"n-grams: {size:.1f} times",
            factor / size,
            most=1.3,
        )


def same_scores(bench: Bench) -> None:
    """KenLM reads what `train` writes, and gives a text the chance that we give it as a phrase of its whole length."""
    hamlet, path = bench.data / "hamlet.txt", bench.scratch / "written.arpa"
    words = normalised(hamlet).split()
    for order in range(1, 6):
        bench.run("train", "--text", hamlet, "--order", order, *SMOOTHED, "-o", path)
        peer = kenlm_model(path)
        for text in (words[900:912], words[5000:5004] + words[200:190:-1]):
            ours = bench.rows("prob", " ".join(text), "--model", path, "-n", len(text))[0]["log10_hit"]
            agree(ours, peer.score(" ".join(text), bos=False, eos=False), 1e-6)

"""Plain requests drawn at random, and the large ones that each have a budget."""

import gzip
import random
import re
import subprocess
import time
from functools import cache
from pathlib import Path

from harness import Argument, Bench, report, within

REQUESTS = 100
# Each is a time in seconds, and the share of the requests that should be answered within it.
PATIENCES = ((2, 0.90), (10, 0.98))
MOST_ORDER = 8
SMOOTHINGS: tuple[tuple[str, ...], ...] = ((), (), ("--smoothing", "0.1"), ("--smoothing", "kneser-ney"))
# The flag, the file, and whether its words are the symbols.
CORPORA = (
    ("--text", "hamlet.txt", False),
    ("--text", "hamlet.txt", True),
    ("--text", "bible.txt.gz", False),
    ("--text", "bible.txt.gz", True),
    ("--text", "red-chamber.txt", False),
    ("--fasta", "lambda.fa", False),
    ("--fasta", "ecoli.fa.gz", False),
    ("--dictionary", "unix-words.txt", False),
)
GENOME_BASES = 300_000_000
LINE_BASES = 80


@cache
def words_of(path: Path) -> list[str]:
    """A corpus's words, or a genome's lines."""
    raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    text = re.sub(r"^>.*|['\u2019]", "", raw.decode("utf-8-sig"), flags=re.MULTILINE)
    return re.findall(r"[^\W\d_]+", text.lower())


def phrase_from(words: list[str], are_symbols: bool, draw: random.Random) -> str:
    start = draw.randrange(len(words))
    if are_symbols:
        return " ".join(words[start : start + draw.randint(1, 5)])
    return words[start][: draw.randint(2, 12)]


def request(bench: Bench, seed: int) -> list[Argument]:
    draw = random.Random(seed)
    flag, name, has_tokens = draw.choice(CORPORA)
    model: list[Argument] = [flag, bench.data / name, "--order", draw.randint(0, MOST_ORDER), *draw.choice(SMOOTHINGS)]
    model += ["--tokens"] if has_tokens else []
    phrases = [phrase_from(words_of(bench.data / name), has_tokens, draw) for _ in range(draw.randint(1, 3))]
    command, length = draw.choice(["prob", "count", "wait", "table"]), f"1e{draw.randint(1, 9)}"
    if command == "wait":
        return [command, *phrases, *model]
    if command == "table":
        return [command, listed(bench, phrases), *model, "-n", length]
    return [command, *phrases, *model, "-n", length]


def listed(bench: Bench, phrases: list[str]) -> Path:
    path = bench.scratch / f"{len(phrases)}-phrases.csv"
    path.write_text("\n".join(["phrase", *phrases, ""]), encoding="utf-8")
    return path


def time_to_answer(bench: Bench, arguments: list[Argument], limit: float) -> float:
    """Infinite for a request that is refused, or that is still running at the limit."""
    command, start = [str(part) for part in (bench.binary, *arguments)], time.perf_counter()
    try:
        subprocess.run(command, capture_output=True, check=True, timeout=limit)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        return float("inf")
    return time.perf_counter() - start


def random_requests(bench: Bench) -> None:
    longest_patience = PATIENCES[-1][0]
    times = [time_to_answer(bench, request(bench, seed), longest_patience) for seed in range(REQUESTS)]
    for patience, target in PATIENCES:
        share = sum(taken <= patience for taken in times) / REQUESTS
        report(f"{REQUESTS} plain requests, within {patience} s", f"{share:.0%}", "", share, least=target)


def large_requests(bench: Bench) -> None:
    bible, draw = words_of(bench.data / "bible.txt.gz"), random.Random(0)
    phrases = [" ".join(bible[start : start + 4]) for start in draw.sample(range(len(bible) - 4), 100_000)]
    trigrams = ("--model", bench.data / "arpa/bible-kenlm-3.arpa.gz", "-n", 1000)
    five_grams = ("--text", bench.data / "bible.txt.gz", "--tokens", "--order", 4, "--smoothing", "kneser-ney")
    genome, many = ("--fasta", bench.data / "ecoli.fa.gz", "--both-strands"), listed(bench, phrases)
    peaks = bench.scratch / "peaks.fa"
    bases = "".join(words_of(bench.data / "ecoli.fa.gz"))
    peaks.write_text("".join(f">{start}\n{bases[start : start + 200]}\n" for start in range(0, 4_000_000, 8000)))
    scan = ("table", "--all-words", 8, *genome, "--order", 5, "--observed-in", peaks, "--canonical", "--top", 5)
    long_words = sorted({word for word in words_of(bench.data / "unix-words.txt") if len(word) > 4})
    replaying = ("--text", bench.data / "hamlet.txt", "--tokens", "--order", 4, "-n", "1e9")
    requests: list[tuple[str, tuple[Argument, ...], float]] = [
        ("1,000 phrases under the Bible's trigrams", ("table", listed(bench, phrases[:1000]), *trigrams), 2),
        ("100,000 of them with `--quick`", ("table", many, *trigrams, "--quick"), 3),
        ("their exact `--top 20`", ("table", many, *trigrams, "--top", 20), 6),
        ("`count the` under those trigrams", ("count", "the", *trigrams), 5),
        ("one phrase under the Bible's 5-grams", ("prob", "and his", *five_grams, "-n", "1e9"), 6),
        ("all 6-letter words at order 7", ("table", "--all-words", 6, *genome, "--order", 7, "-n", "1e6"), 3),
        ("p-values of 8-letter words in 500 records", scan, 3),
        ("`wait` for a dictionary", ("wait", "--phrases", listed(bench, long_words), "--uniform", "a-z0-9"), 3),
        ("`my lord` in Hamlet's words at order 4", ("prob", "my lord", *replaying), 2),
    ]
    for measure, arguments, budget in requests:
        within(measure, bench.time(*arguments, repeats=1), "budget", budget, 1)
    grams = sum(len(set(zip(*(bible[skip:] for skip in range(size)), strict=False))) for size in range(1, 6))
    each = bench.peak_bytes("prob", "and his", *five_grams, "-n", 10) / grams
    report("peak memory of the 5-grams", f"{each:.0f} bytes an n-gram", "150 bytes", each / 150, most=1)


def large_genome(bench: Bench) -> None:
    loop, genome = bench.scratch / "count_bases", bench.scratch / "genome.fa"
    subprocess.run(
        ["rustc", "-O", "--edition=2024", Path(__file__).with_name("count_bases.rs"), "-o", loop], check=True
    )
    draw, as_bases = random.Random(0), b"ACGT" * 64
    lines = (draw.randbytes(LINE_BASES).translate(as_bases) + b"\n" for _ in range(GENOME_BASES // LINE_BASES))
    with genome.open("wb") as file:
        file.write(b">genome\n")
        file.writelines(lines)
    trained = ("prob", "GATTACAGATTACA", "-n", "1e6", "--fasta", genome, "--order")
    for order in (2, 8):
        plain = bench.time(genome, order, repeats=2, prefix=(loop,))
        within(f"300 million bases at order {order}", bench.time(*trained, order, repeats=2), "a plain loop", plain, 2)
    observed = ("table", "--all-words", 6, "--uniform", "ACGT", "--observed-in", genome, "--top", 1)
    within("counting their 6-letter words", bench.time(*observed, repeats=2), "a plain loop", plain, 2)
    within("the same bases at order 11", bench.time(*trained, 11, repeats=1), "budget", 15, 1)


def run(bench: Bench) -> None:
    large_requests(bench)
    large_genome(bench)

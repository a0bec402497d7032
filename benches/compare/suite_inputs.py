"""Many records, and files that are too large, each against its budget."""

from pathlib import Path

import numpy as np

from harness import Bench, within

BUDGET = 5.0


def letters(alphabet: bytes, count: int) -> bytes:
    return np.random.default_rng(1).choice(np.frombuffer(alphabet, dtype=np.uint8), count).tobytes()


def write_records(path: Path, lengths: list[int], fastq: bool) -> None:
    bases, start = letters(b"ACGT", sum(lengths)), 0
    with path.open("wb") as file:
        for length in lengths:
            read = bases[start : start + length]
            file.write(b"@r\n%s\n+\n%s\n" % (read, b"I" * length) if fastq else b">r\n%s\n" % read)
            start += length


def run(bench: Bench) -> None:
    path = bench.scratch / "input"
    scan = ("table", "--all-words", 4, "--uniform", "ACGT", "--observed-in", path)
    for name, lengths, fastq in [
        ("1,000,000 reads of 20", [20] * 1_000_000, False),
        ("1,000,000 reads of 150, FASTQ", [150] * 1_000_000, True),
        ("20,000 records of 1 to 20,000", list(range(1, 20_001)), False),
    ]:
        write_records(path, lengths, fastq)
        within(f"256 p-values, {name}", bench.time(*scan, repeats=3), "budget", BUDGET, 1)

    path.write_bytes(b">r\n" + b"N" * 100_000_000 + b"ACGT\n")
    within("100,000,000 N's in FASTA", bench.time("train", "--fasta", path, repeats=3), "budget", BUDGET, 1)
    path.write_bytes(b"a " + b"x" * 40_000_000)
    one_word = bench.time("prob", "a", "--text", path, "--tokens", "-n", 9, repeats=3)
    within("one word of 40 MB", one_word, "budget", BUDGET, 1)

    path.write_bytes(b"phrase,note\nab," + b"x" * 500_000_000)
    within("refusing a row of 500 MB", bench.refusal_time("limit", "table", path, "-n", 9), "budget", BUDGET, 1)
    text = letters(b"abcdefghijklmnopqrstuvwxyz", 24_000_000)
    path.write_bytes(b"\n".join(text[start : start + 12] for start in range(0, len(text), 12)))
    counting = bench.refusal_time("limit", "train", "--dictionary", path, "--order", 12, "--max-memory", "200M")
    within("refusing 2,000,000 words at order 12 in 200 MB", counting, "budget", BUDGET, 1)

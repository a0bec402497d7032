"""Tables at high orders, on both strands and with p-values, each against its budget."""

import random
from functools import partial

from harness import Argument, Bench, best, faster, report, within
from suite_large import normalised

FOUR_WORD_PHRASES = 10_000


def run(bench: Bench) -> None:
    dictionary, hamlet, genome = (bench.data / name for name in ("unix-words.txt", "hamlet.txt", "ecoli.fa.gz"))
    words, phrases = normalised(hamlet).split(), bench.scratch / "four-words.txt"
    places = random.Random(1).sample(range(len(words) - 3), FOUR_WORD_PHRASES)
    phrases.write_text("\n".join(" ".join(words[place : place + 4]) for place in places), encoding="utf-8")
    own_words: tuple[Argument, ...] = (dictionary, "--dictionary", dictionary, "-n", "1e6", "--order")
    play: tuple[Argument, ...] = (phrases, "--text", hamlet, "--tokens", "-n", "1e6", "--order")
    strands: tuple[Argument, ...] = ("--fasta", genome, "--both-strands", "-n", "1e6", "--all-words")
    scan: tuple[Argument, ...] = ("--all-words", 8, "--fasta", genome, "--observed-in", genome, "--order")
    tables: list[tuple[str, tuple[Argument, ...], float]] = [
        ("English words under their own model, order 3", (*own_words, 3), 0.3),
        ("the same, order 4", (*own_words, 4), 1),
        ("the same, order 5", (*own_words, 5), 1.5),
        ("10,000 of Hamlet's four-word phrases, words at order 1", (*play, 1), 0.4),
        ("the same, order 2", (*play, 2), 1.5),
        ("both strands of every 9-letter word", (*strands, 9), 0.7),
        ("p-values of E. coli's 65,536 8-letter words, order 2", (*scan, 2), 1),
        ("the same, order 5", (*scan, 5), 3),
        ("the same, order 2, both strands", (*scan, 2, "--both-strands"), 3),
    ]
    for measure, arguments, budget in tables:
        within(measure, bench.time("table", *arguments, repeats=4), "budget", budget, 1)
    two, one = (bench.time("table", *scan, 5, "--threads", threads, repeats=3) for threads in (2, 1))
    faster("the p-values at order 5 on two threads", two, "one", one, 1.7)
    few, many = (bench.peak_bytes("table", *strands, letters) / 1e6 for letters in (9, 11))
    report("peak memory, both strands of 11 letters", f"{many:.0f} MB", f"of 9: {few:.0f} MB", many / few, most=1.2)
    publishable(bench)


def publishable(bench: Bench) -> None:
    """The fitted score, records, and a large genome."""
    genome = bench.data / "ecoli.fa.gz"
    scan: tuple[Argument, ...] = ("table", "--all-words", 8, "--fasta", genome, "--observed-in", genome, "--order", 6)
    fitted, plain = (bench.time(*scan, *own, repeats=4) for own in (("--fitted",), ()))
    within("E. coli's 8-letter words at order 6, `--fitted`", fitted, "budget", 1.5, 1)
    within("the same", fitted, "without it", plain, 1.2)

    draw, peaks, large = random.Random(1), bench.scratch / "peaks.fa", bench.scratch / "large.fa"
    records = ("".join(draw.choices("ACGT", k=draw.randint(100, 1000))) for _ in range(10_000))
    peaks.write_text("".join(f">peak\n{record}\n" for record in records), encoding="utf-8")
    by_records: tuple[Argument, ...] = ("--fasta", peaks, "--observed-in", peaks, "--count-records", "--both-strands")
    measured = bench.time("table", "--all-words", 8, "--order", 2, *by_records, repeats=2)
    within("`--count-records`, 8-letter words on both strands of 10,000 records", measured, "budget", 5, 1)

    bench.run("sample", "--fasta", genome, "--order", 5, "-n", "6e7", "--lines", 5, "--seed", 1)
    with bench.output.open(encoding="utf-8") as lines, large.open("w", encoding="utf-8") as fasta:
        fasta.writelines(f">chromosome\n{line}" for line in lines)
    own_counts: tuple[Argument, ...] = ("--fasta", large, "--observed-in", large, "--order", 5)
    top: tuple[Argument, ...] = ("--all-words", 11, *own_counts, "--top", 100)
    for label, own in (("exact p-values", ()), ("`--fitted`", ("--fitted",))):
        measured, peak = best(partial(bench.peak_bytes, "table", *top, *own), 1)
        within(f"the top 100 of all 11-letter words in 300 million bases, {label}", measured, "budget", 30, 1)
        report("its peak memory", f"{peak / 1e6:.0f} MB", "budget: 1,000 MB", peak / 1e9, most=1)

"""Windows, templates and "all of these" against their budgets, and the sampler beside DnaChisel and markovify."""

import gzip
import random
import time
from collections.abc import Sequence

from harness import Argument, Bench, best, faster, report, seconds, within

RUNS = ("AAAA", "CCCC", "GGGG", "TTTT")
SITES = 81
# Repairing takes time in proportion to the length or worse, so the baseline gets a shorter text.
REPAIRED_BASES = 100_000
RETRYING_SECONDS = 20


def run(bench: Bench) -> None:
    window: tuple[Argument, ...] = (*RUNS, "--window", "GC:8-12/20")
    dictionary = bench.data / "unix-words.txt"
    entries = bench.scratch / "entries.txt"
    words = [word for word in dictionary.read_text(encoding="utf-8").lower().split() if word.isalpha()]
    entries.write_text("\n".join((words * 3)[:50_000]), encoding="utf-8")
    animals: tuple[Argument, ...] = ("cat", "dog", "bird", "fish", "--all", "--dictionary", dictionary, "--order", 3)
    requests: list[tuple[str, tuple[Argument, ...], float]] = [
        ("`prob` for runs of at most 3 and `GC:8-12/20`", ("prob", *window, "--uniform", "ACGT", "-n", 200), 5),
        ("their `growth`", ("growth", *window, "--alphabet", "ACGT"), 5),
        ("50,000 entries under a template of 12", ("table", entries, "--template", "[a-z]{6}[a-z0-9]{6}"), 2),
        ("`wait --all` for four words at order 3", ("wait", *animals), 2),
    ]
    for measure, arguments, budget in requests:
        within(measure, bench.time(*arguments, repeats=2), "budget", budget, 1)
    refusal = bench.refusal_time("window", "prob", "--window", "GC:20-30/50", "--uniform", "ACGT", "-n", 200)
    within("refusing a window of 50", refusal, "budget", 2, 1)
    without_sites(bench)
    verse_with_two_words(bench)


def without_sites(bench: Bench) -> None:
    draw, listed = random.Random(1), bench.scratch / "sites.txt"
    sites = sorted({"".join(draw.choices("ACGT", k=6)) for _ in range(2 * SITES)})[::2][:SITES]
    listed.write_text("\n".join(sites), encoding="utf-8")
    request: tuple[Argument, ...] = ("sample", "--uniform", "ACGT", "--both-strands", "--without-file", listed, "-n")
    within("3 million bases without 81 sites", bench.time(*request, "3e6"), "budget", 0.2, 1)
    ours = bench.time(*request, REPAIRED_BASES)
    check_free_of(sites, bench.output.read_text(encoding="utf-8"))
    theirs, text = best(lambda: repaired(sites), 1)
    check_free_of(sites, text)
    faster("100,000 of them", ours, "DnaChisel", theirs)
    short, long = (bench.peak_bytes(*request, bases) / 1e6 for bases in ("3e6", "1e8"))
    report("peak memory for 100 million", f"{long:.0f} MB", f"3 million: {short:.0f} MB", long / short, most=1.2)


def check_free_of(sites: Sequence[str], text: str) -> None:
    other_strand = text[::-1].translate(str.maketrans("ACGT", "TGCA"))
    if len(text) < REPAIRED_BASES or any(site in text or site in other_strand for site in sites):
        raise AssertionError("the text is short, or holds a site")


def repaired(sites: Sequence[str]) -> str:
    import dnachisel

    constraints = [dnachisel.AvoidPattern(site) for site in sites]
    start = dnachisel.random_dna_sequence(REPAIRED_BASES, seed=1)
    problem = dnachisel.DnaOptimizationProblem(start, constraints=constraints, logger=None)
    problem.resolve_constraints()
    return str(problem.sequence)


def verse_with_two_words(bench: Bench) -> None:
    import markovify

    bible = bench.data / "bible.txt.gz"
    model: tuple[Argument, ...] = ("--text", bible, "--tokens", "--sentences", "--order", 2, "--per-sentence")
    ours = bench.time("sample", *model, "--with", "unicorn", "--with", "lion", repeats=3)
    within("a verse with `unicorn` and `lion`, with its training", ours, "budget", 3, 1)

    with gzip.open(bible, "rt", encoding="utf-8") as verses:
        corpus = [["".join(filter(str.isalpha, word)) for word in verse.lower().split()] for verse in verses]
    random.seed(1)
    start, tries, is_found = time.perf_counter(), 0, False
    chain = markovify.Chain([verse for verse in corpus if verse], state_size=2).compile()
    while not is_found and time.perf_counter() - start < RETRYING_SECONDS:
        tries, is_found = tries + 1, {"unicorn", "lion"} <= set(chain.walk())
    theirs = time.perf_counter() - start
    outcome = f"markovify, {'one' if is_found else 'none'} in {tries:,} tries: {seconds(theirs)}"
    report("the same, by retrying", seconds(ours), outcome, theirs / ours)

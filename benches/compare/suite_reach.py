"""Chains that mix slowly or not at all, each against its budget and beside SciPy."""

import gzip
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness import Argument, Bench, agree, best, report, seconds, within
from scipy_rates import Avoiding, Graph
from suite_large import encode

WAIT_FACTOR, COUNT_FACTOR = 2, 5
REFUSAL_BUDGET = 2.0
HAMLET = "to be or not to be"
FIRST_SYMBOL = 0x4E00
FOLLOWERS = 4
BLOCK = 6000
Method = Callable[[Avoiding], float]


@dataclass
class Text:
    name: str
    file: str
    tokens: bool
    order: int
    phrase: str
    budget: float
    # The quickest of SciPy's three that ends.
    method: str


TEXTS = [
    Text("Hamlet's letters, order 8", "hamlet.txt", False, 8, HAMLET, 1, "stepping"),
    Text("Hamlet's letters, order 12", "hamlet.txt", False, 12, HAMLET, 2, "splu"),
    Text("Hamlet's words, order 4", "hamlet.txt", True, 4, HAMLET, 0.5, "splu"),
    Text("the novel, order 3", "red-chamber.txt", False, 3, "且听下回分解", 1.5, "stepping"),
    Text("the novel, order 4", "red-chamber.txt", False, 4, "且听下回分解", 3, "stepping"),
    Text("the Bible's words, order 3", "bible.txt.gz", True, 3, "in the beginning god", 2, "stepping"),
]
# The blocks that each block leads to, with the weight of each, and the budget.
BLOCK_CHAINS: dict[str, tuple[list[dict[int, float]], float]] = {
    "periodic": ([{1: 1}, {2: 1}, {0: 1}], 1),
    "split": ([{0: 1}, {1: 1}], 1),
    "nearly split": ([{0: 1, 1: 1e-9}, {1: 1, 0: 1e-9}], 2),
}


def run(bench: Bench) -> None:
    print("\n| model | `prob` | `wait` | `count` | budget of `prob` | SciPy | over `prob` | missed |\n|" + "---|" * 8)
    for text in TEXTS:
        trained(bench, text)
    for name, (leads, budget) in BLOCK_CHAINS.items():
        blocks(bench, name, leads, budget)
    print("\n| measure | wordodds | beside | ratio | target | met |\n|" + "---|" * 6)
    hamlet = ("--text", bench.data / "hamlet.txt")
    count = bench.time("count", "to be", *hamlet, "--order", 8, "-n", "1e6", "--min", 200, "--max", 200, repeats=2)
    within("200 of `to be` in 1e6 of Hamlet's letters, order 8", count, "budget", COUNT_FACTOR, 1)
    refusal(bench)
    if bench.released:
        beside_the_release(bench, bench.released)


def row(
    bench: Bench, name: str, request: tuple[Argument, ...], budget: float, peer: str, rate: Callable[[], float]
) -> None:
    scipy_time, hazard = best(rate, 2)
    agree(bench.rows("prob", *request, "-n", "1e20")[0]["log10_avoid"], 1e20 * math.log1p(-hazard) / math.log(10), 1e-5)
    times = {
        "prob": (bench.time("prob", *request, "-n", "1e9", repeats=4), budget),
        "wait": (bench.time("wait", *request, repeats=2), budget * WAIT_FACTOR),
        "count": (bench.time("count", *request, "-n", "1e7", repeats=2), budget * COUNT_FACTOR),
    }
    missed = [f"**{command}**" for command, (time, most) in times.items() if time > most]
    ratio = scipy_time / times["prob"][0]
    cells = [seconds(time) for time, _ in times.values()] + [seconds(budget), f"{peer}: {seconds(scipy_time)}"]
    print(
        f"| {name} | {' | '.join(cells)} | {ratio:.2f} | {', '.join(missed + ['**SciPy**'] * (ratio < 1))} |",
        flush=True,
    )


def trained(bench: Bench, text: Text) -> None:
    path = bench.data / text.file
    if path.suffix == ".gz":
        path = bench.scratch / path.stem
        path.write_bytes(gzip.decompress((bench.data / text.file).read_bytes()))

    def rate() -> float:
        codes, phrase = encode(path, text.tokens, text.phrase)
        graph, contexts = Graph.counted(codes, text.order)
        is_head = np.logical_and.reduce(
            [np.roll(codes, back) == phrase[text.order - 1 - back] for back in range(text.order)]
        )
        method: Method = getattr(Avoiding, f"by_{text.method}")
        return method(Avoiding(graph, int(contexts[np.argmax(is_head)]), phrase))

    request: tuple[Argument, ...] = (text.phrase, "--text", path, "--order", text.order, *["--tokens"] * text.tokens)
    row(bench, text.name, request, text.budget, text.method, rate)


def blocks(bench: Bench, name: str, leads: list[dict[int, float]], budget: float) -> None:
    """A random sparse chain of order 1. A phrase is a walk from a block's first state."""
    draw, lines, first_follower = np.random.default_rng(1), ["context,symbol,count"], []
    for state in range(BLOCK * len(leads)):
        for block, weight in leads[state // BLOCK].items():
            followers = block * BLOCK + (state + 1 + np.r_[0, 1 + draw.choice(BLOCK - 1, FOLLOWERS - 1, False)]) % BLOCK
            lines += [f"{chr(FIRST_SYMBOL + state)},{chr(FIRST_SYMBOL + to)},{weight}" for to in followers]
            first_follower += [int(followers[0])] * (weight == 1)
    lines += [f",{chr(FIRST_SYMBOL + block * BLOCK)},1" for block in range(len(leads))]
    path = bench.scratch / "blocks.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    # A split chain needs a phrase in each block, or it could avoid them for ever.
    heads = range(0, BLOCK * len(leads), BLOCK) if name == "split" else [0]
    phrases = [np.array([head, first_follower[head], first_follower[first_follower[head]]]) for head in heads]

    def rate() -> float:
        cells = [line.split(",") for line in path.read_text(encoding="utf-8").splitlines()[1 : -len(leads)]]
        sources, targets = (np.array([ord(cell[column]) - FIRST_SYMBOL for cell in cells]) for column in (0, 1))
        counts = np.array([float(cell[2]) for cell in cells])
        weights = counts / np.bincount(sources, counts)[sources]
        if name != "split":
            return Avoiding(Graph(sources, targets, targets, weights, 1), 0, phrases[0]).by_eigs(len(leads[0]))
        halves = [(head, sources // BLOCK == head // BLOCK) for head in heads]
        graphs = [
            Graph(sources[own] - head, targets[own], targets[own] - head, weights[own], 1) for head, own in halves
        ]
        return min(Avoiding(graph, 0, phrase).by_stepping() for graph, phrase in zip(graphs, phrases, strict=True))

    request: tuple[Argument, ...] = (
        *("".join(chr(FIRST_SYMBOL + state) for state in phrase) for phrase in phrases),
        "--model",
        path,
    )
    row(
        bench,
        f"{BLOCK * len(leads):,} states, {name}",
        request,
        budget,
        "stepping" if name == "split" else "eigs",
        rate,
    )


def refusal(bench: Bench) -> None:
    states, path = 20_000, bench.scratch / "ring.csv"
    lines = [f"w{state},w{(state + step) % states},1" for state in range(states) for step in (-1, 0, 1)]
    path.write_text("\n".join(["context,symbol,count", ",w0,1", *lines]))
    time = bench.refusal_time("slow to mix", "prob", "w9000", "--model", path, "-n", "1e12")
    within("refusing a walk round a ring of 20,000 states", time, "budget", REFUSAL_BUDGET, 1)


def beside_the_release(bench: Bench, released: Path) -> None:
    def request(order: int, length: str) -> tuple[Argument, ...]:
        return ("prob", HAMLET, "--text", bench.data / "hamlet.txt", "--order", order, "-n", length)

    pairs = {
        order: (
            bench.time(*request(order, "1e9"), repeats=3),
            bench.time(*request(order, "1"), repeats=3, prefix=(released,)),
        )
        for order in range(1, 17)
    }
    order, (ours, theirs) = max(pairs.items(), key=lambda pair: pair[1][0] / pair[1][1])
    within(f"Hamlet's letters at orders 1 to 16: the worst, {order}", ours, "released at n = 1", theirs, 5)
    novel = ("prob", "寶玉笑道", "--text", bench.data / "red-chamber.txt", "--order", 3, "-n", "1e9")
    for name, arguments in (("Hamlet's letters, order 8", request(8, "1e9")), ("the novel, order 3", novel)):
        ours, theirs = (bench.peak_bytes(*arguments, binary=binary) / 1e6 for binary in (bench.binary, released))
        report(f"peak memory, {name}", f"{ours:.0f} MB", f"released: {theirs:.0f} MB", ours / theirs, most=1.5)

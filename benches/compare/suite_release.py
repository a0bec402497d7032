"""Ordinary requests beside an earlier build, which none may trail by more than a tenth."""

from harness import Argument, Bench, within

MOST_SLOWDOWN = 1.1
ROUNDS = 9


def requests(bench: Bench) -> dict[str, tuple[Argument, ...]]:
    phage = bench.data / "lambda.fa"
    scan = ("table", "--fasta", phage, "--observed-in", phage, "--all-words")
    novel = ("--text", bench.data / "red-chamber.txt", "--order", 2)
    return {
        "`monkey`": ("monkey",),
        "`prob` on English, order 3": ("prob", "to be or not to be", "--order", 3, "-n", "1e18"),
        "`prob` on the novel, order 2": ("prob", "寶玉笑道", *novel, "-n", "1e12"),
        "`table` of 531,441 words": ("table", "--all-words", 4, "-n", "1e6"),
        "`table` of the same at n = 32": ("table", "--all-words", 4, "-n", 32),
        "p-values of 4,096 words": (*scan, 6),
        "p-values of 1,024 words, both strands": (*scan, 5, "--both-strands"),
        "`count` in a phage": ("count", "GAATTC", "--fasta", phage, "-n", 48_502),
        "`count` of two phrases, order 2": ("count", " the ", " and ", "--order", 2, "-n", "1e6"),
        "`wait` for two phrases, order 2": ("wait", "banana", " the ", "--order", 2),
        "`series` at 1,000 lengths": ("series", "abab", "--uniform", "ab", "-n", "1..1000"),
    }


def run(bench: Bench) -> None:
    if bench.released is None:
        return
    for measure, arguments in requests(bench).items():
        # Taking turns shares out the host's moods.
        pairs = [
            [bench.time(*arguments, repeats=1, prefix=(binary,)) for binary in (bench.binary, bench.released)]
            for _ in range(ROUNDS)
        ]
        ours, theirs = (min(times) for times in zip(*pairs, strict=True))
        within(measure, ours, "released", theirs, MOST_SLOWDOWN)

"""Counts that are hard to invert, each against its budget."""

from harness import Bench, within

BUDGET = 2.0
MODELS = {
    "mammal": ",A,C,G,T\nstart,.295,.205,.205,.295\nA,.327,.173,.245,.255\nC,.349,.258,.049,.344\n"
    "G,.288,.211,.258,.243\nT,.217,.205,.25,.328",
    "sticky": ",A,T\nstart,1/2,1/2\nA,186093/186094,1/186094\nT,1/186094,186093/186094",
    "split": ",a,b,c,d\nstart,.25,.25,.25,.25\na,.5,.5,0,0\nb,.5,.5,0,0\nc,0,0,.5,.5\nd,0,0,.5,.5",
    "pairs": "context,symbol,probability\n,X,1\nA,B,1\nB,X,1\nX,A,1/10\nX,X,9/10",
}
# What is measured, the model, the phrases, the length and the count.
REQUESTS = [
    ("20 A's, 300,000 times in 3e9 letters", "mammal", ["A" * 20], "3e9", 300_000),
    ("the same on both strands", "mammal", ["A" * 20, "T" * 20], "3e9", 300_000),
    ("30 A's, 100 times in 3e9 letters", "mammal", ["A" * 30], "3e9", 100),
    ("the middle of a sticky chain", "sticky", ["A"], "1e7", 5_000_000),
    ("between a split chain's two humps", "split", ["ab"], "1e6", 100_000),
    ("an odd count of pairs, which is 0", "pairs", ["AB", "B"], "1e6", 166_799),
]


def run(bench: Bench) -> None:
    for measure, model, phrases, length, count in REQUESTS:
        path = bench.scratch / f"{model}.csv"
        path.write_text(MODELS[model], encoding="utf-8")
        time = bench.time("count", *phrases, "--model", path, "-n", length, "--min", count, "--max", count)
        within(measure, time, "budget", BUDGET, 1)
    genome = ("--fasta", bench.data / "ecoli.fa.gz", "--order", 5, "-n", "3e9")
    within(
        "every likely count of GATC in 3e9 letters, order 5", bench.time("count", "GATC", *genome), "budget", BUDGET, 1
    )
    too_far = ("count", "a", "ababab", "--uniform", "ab", "-n", "1e30", "--min", "1e9", "--max", "1e9")
    within("refusing a count of 1e9 in 1e30 letters", bench.refusal_time("out of reach", *too_far), "budget", BUDGET, 1)

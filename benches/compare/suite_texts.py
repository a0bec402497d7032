"""The flags that say what the text is, each beside the same request without it."""

from harness import Argument, Bench, agree, within
from suite_backoff import SMOOTHED, kenlm_model
from suite_everyday import words_of

MOST_SLOWDOWN = 1.2


def run(bench: Bench) -> None:
    bible = ("--text", bench.data / "bible.txt.gz")
    # This corpus is normalised already, so the flags leave the model as large as it was.
    letters: tuple[Argument, ...] = ("prob", "in the beginning", *bible, "--order", 4, "-n", "1e9")
    words: tuple[Argument, ...] = ("prob", "in the beginning was", *bible, "--order", 2, *SMOOTHED, "-n", "1e9")
    for request, flags in (
        (letters, ("--verbatim",)),
        (letters, ("--keys", "a-z")),
        (letters, ("--texts", "1e9")),
        (words, ("--sentences",)),
        (words, ("--after", "and in the")),
    ):
        with_flag, without = (bench.time(*request, *own, repeats=3) for own in (flags, ()))
        within(f"`{flags[0]}`", with_flag, "without it", without, MOST_SLOWDOWN)
    phrases, trigrams = bench.data / "inputs/hamlet-four-words.txt", bench.data / "arpa/hamlet-kenlm-3.arpa.gz"
    table = ("table", phrases, "--model", trigrams)
    per_sentence, at_length = (bench.time(*table, *own, repeats=2) for own in (("--per-sentence",), ("-n", 1000)))
    within("a table with `--per-sentence`", per_sentence, "n = 1,000", at_length, 1)
    same_scores(bench)


def same_scores(bench: Bench) -> None:
    """KenLM reads a model of sentences that `train` writes, and gives each sentence our chance."""
    hamlet, path = bench.data / "hamlet.txt", bench.scratch / "sentences.arpa"
    words = words_of(hamlet)
    for order in range(1, 5):
        model: tuple[Argument, ...] = ("--text", hamlet, "--sentences", "--order", order, *SMOOTHED)
        bench.run("train", *model, "-o", path)
        peer = kenlm_model(path)
        for sentence in (words[900:908], words[5000:5003] + words[200:195:-1]):
            text = " ".join(sentence)
            ours = bench.rows("prob", f"{text} </s>", *model, "-n", len(sentence) + 1)[0]["log10_hit"]
            agree(ours, peer.score(text, bos=True, eos=True), 1e-6)

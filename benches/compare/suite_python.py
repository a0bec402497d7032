"""The installed Python package, beside the command line and the library."""

import subprocess

import pandas
import wordodds

from harness import Bench, agree, best, build, report, seconds, within
from suite_table import two_word_phrases

CALLS = 1000
MOST_ADDED = 20e-6


def run(bench: Bench) -> None:
    dictionary, listed = bench.data / "unix-words.txt", bench.scratch / "phrases.txt"
    phrases = two_word_phrases(dictionary)
    listed.write_text("\n".join(phrases) + "\n")
    command = ("table", listed, "--dictionary", dictionary, "-n", "1e6")
    ours, frame = best(lambda: pandas.DataFrame(wordodds.Model.dictionary(dictionary).table(phrases, n=10**6)), 7)
    agree(bench.rows(*command)[-1]["hit"], frame["hit"].iloc[-1], 1e-15)
    within("a million phrases, from a list to a data frame", ours, "the command line", bench.time(*command), 1)

    coin = wordodds.Model.uniform("HT")
    call = best(lambda: sum(len(coin.prob("HHT", n=100)) for _ in range(CALLS)), 20)[0] / CALLS
    library = int(subprocess.check_output([build("--bench", "small_question")])) * 1e-9
    added = call - library
    report(
        f"what Python adds to a `prob` of {seconds(library)}",
        seconds(added),
        f"budget: {seconds(MOST_ADDED)}",
        added / MOST_ADDED,
        most=1,
    )

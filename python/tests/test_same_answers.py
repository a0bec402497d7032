"""Each method gives the command line's columns, numbers, notes and errors."""

import csv
import io
import math
import re
import shlex
import warnings
from pathlib import Path

import pytest
from conftest import run
from wordodds import Error, Model, Weights

pytestmark = pytest.mark.usefixtures("files")

CALLS = {
    "prob 'to be' ' the' -n 300,1e24": lambda: Model.dictionary().prob(["to be", " the"], n=[300, 10**24]),
    "prob 'ja x!' qx -n 0..3 --order 2": lambda: Model.dictionary(order=2).prob(["ja x!", "qx"], n=range(4)),
    "prob ban --dictionary words.txt --smoothing 0.5 --start space -n 9": lambda: Model.dictionary(
        ["banana", "band", "an"], smoothing=0.5, start="space"
    ).prob("ban", 9),
    "prob 'to be' --text book.txt --tokens --smoothing kneser-ney --discount 0.5 -n 1e3": lambda: Model.text(
        "book.txt", tokens=True, smoothing="kneser-ney", discount=0.5
    ).prob("to be", 1e3),
    "prob --phrase-file book.txt --smoothing 1 -n 1e9": lambda: Model.dictionary(smoothing=1).prob(
        n="1e9", phrase_file="book.txt"
    ),
    "prob GANTC --iupac --mismatches 1 --fasta genome.fa -n 50": lambda: Model.fasta("genome.fa").prob(
        "GANTC", 50, iupac=True, mismatches=1
    ),
    "prob 'a.?B$' --regex -i --uniform abAB -n 7 --route squaring": lambda: Model.uniform("abAB").prob(
        "a.?B$", 7, regex=True, ignore_case=True, route="squaring"
    ),
    "prob '6 6' --uniform 1-6 --tokens -n 9": lambda: Model.uniform(range(1, 7), tokens=True).prob("6 6", 9),
    "count LL --frequencies W=3,L=1 -n 9,30 --non-overlapping": lambda: Model.frequencies({"W": 3, "L": 1}).count(
        "LL", [9, 30], non_overlapping=True
    ),
    "count ab --model chain.csv -n 100 --min 2 --max 5": lambda: Model.read("chain.csv").count("ab", 100, min=2, max=5),
    "wait HHT THH --uniform HT --quantiles 0.9": lambda: Model.uniform("HT").wait(["HHT", "THH"], quantiles=[0.9]),
    "prob ab ba --all --uniform ab -n 5": lambda: Model.uniform("ab").prob(["ab", "ba"], 5, all=True),
    "wait ab ba --all --uniform ab": lambda: Model.uniform("ab").wait(["ab", "ba"], all=True),
    "wait aaa --window b:0-2/4 --uniform ab": lambda: Model.uniform("ab").wait("aaa", window="b:0-2/4"),
    "count --window b:0-2/4 --uniform ab -n 9": lambda: Model.uniform("ab").count(n=9, window=["b:0-2/4"]),
    "prob ab --template '[ab]{4}-b'": lambda: Model.template("[ab]{4}-b").prob("ab"),
    "series ab --alphabet ab --template 'b.{3}'": lambda: Weights.counting("ab").series("ab", template="b.{3}"),
    "table --all-words 2 --template '[ab]{4}'": lambda: Model.template("[ab]{4}").table(all_words=2),
    "table phrases.csv --group-by z -n 9": lambda: Model.dictionary().table(Path("phrases.csv"), 9, group_by="z"),
    "growth the": lambda: Model.dictionary().growth("the"),
    "sample -n 30 --with the --without-file words.txt --lines 3 --seed 1": lambda: Model.dictionary().sample(
        30, with_="the", without_file="words.txt", lines=3, seed=1
    ),
    "wait qx": lambda: Model.dictionary().wait("qx"),
    "monkey": lambda: Model.dictionary().monkey(),
    "monkey an --order 2 -n 5,50 --simulate 99 --speed 60": lambda: Model.dictionary(order=2).monkey(
        "an", [5, 50], simulate=99, speed=60
    ),
    "monkey be --text book.txt --order 3 --smoothing kneser-ney": lambda: Model.text(
        "book.txt", order=3, smoothing="kneser-ney"
    ).monkey("be"),
    "monkey banana --with-example": lambda: Model.dictionary().monkey("banana", with_example=True),
    "monkey be --start stationary": lambda: Model.dictionary(start="stationary").monkey("be"),
    "table phrases.csv -n 9,1e4": lambda: Model.dictionary().table(Path("phrases.csv"), [9, 10**4]),
    "table --all-words 2 -n 40 --top 7 --by avoid": lambda: Model.dictionary().table(
        all_words=2, n=40, top=7, by="avoid"
    ),
    "table --all-words 4 --fasta genome.fa --observed-in genome.fa --both-strands --canonical --sort": lambda: (
        Model.fasta("genome.fa").table(
            all_words=4, observed_in="genome.fa", both_strands=True, canonical=True, sort=True
        )
    ),
    "table --all-words 4 --observed-in genome.fa --fitted --order 2 --top 9 --skip-masked": lambda: Model.fasta(
        "genome.fa", order=2, skip_masked=True
    ).table(all_words=4, observed_in="genome.fa", fitted=True, top=9, skip_masked=True),
    "table --all-words 5 --uniform ACGT --observed-in genome.fa --count-records": lambda: Model.uniform("ACGT").table(
        all_words=5, observed_in="genome.fa", count_records=True
    ),
    "series bb --alphabet ab -n 5,1e4": lambda: Weights.counting("ab").series("bb", [5, 10**4]),
    "series ab --model chain.csv --exact --occurrences -n 4": lambda: Model.read("chain.csv").series(
        "ab", 4, exact=True, occurrences=True
    ),
    "series ab --weights weights.csv --occurrences --max 1": lambda: Weights.read("weights.csv").series(
        "ab", occurrences=True, max=1
    ),
    "series ab --alphabet ab --symbolic -n 2": lambda: Weights.symbolic("ab").series("ab", 2),
    "gf HH --uniform HT --occurrences": lambda: Model.uniform("HT").gf("HH", occurrences=True),
    "prob 'to be' -n 1e6 --errors --digits 5 --max-work none": lambda: Model.dictionary().prob(
        "to be", 10**6, errors=True, digits=5, max_work="none"
    ),
    "count ab -n 1e4 --errors --route fourier": lambda: Model.dictionary().count(
        "ab", 10**4, errors=True, route="fourier"
    ),
    "table phrases.csv -n 99 --quick": lambda: Model.dictionary().table(Path("phrases.csv"), 99, quick=True),
    "table phrases.csv -n 99 --errors": lambda: Model.dictionary().table(Path("phrases.csv"), 99, errors=True),
    "prob HHH --uniform HT --after TH -n 1,9 --texts 1e3": lambda: Model.uniform("HT").prob(
        "HHH", [1, 9], after="TH", texts=1000
    ),
    "wait 'To be,' --text book.txt --verbatim --after To": lambda: Model.text(
        "book.txt", verbatim=True, after="To"
    ).wait("To be,"),
    "prob 'not to' --text book.txt --tokens --sentences --per-sentence": lambda: Model.text(
        "book.txt", tokens=True, sentences=True
    ).prob("not to", per_sentence=True),
    "monkey an --dictionary words.txt --keys a-z -n 2h --monkeys 9": lambda: Model.dictionary(
        "words.txt", keys="a-z"
    ).monkey("an", "2h", monkeys=9),
    "count HH --uniform HT -n 6 --texts 5": lambda: Model.uniform("HT").count("HH", 6, texts=5),
    "matrix HHT --uniform HT": lambda: Model.uniform("HT").matrix("HHT"),
    "sample -n 30 --lines 2 --seed 4": lambda: Model.dictionary().sample(30, lines=2, seed=4),
    "train --text book.txt": lambda: Model.text("book.txt").train(),
}
REFUSED = {
    "prob r2d2 -n 5": lambda: Model.dictionary().prob("r2d2", 5),
    "prob a -n 1e301": lambda: Model.dictionary().prob("a", "1e301"),
    "prob 'a(' --regex -n 5": lambda: Model.dictionary().prob("a(", 5, regex=True),
    "prob a -n 5 --text missing.txt": lambda: Model.text("missing.txt"),
    "prob a -n 5 --model book.txt": lambda: Model.read("book.txt"),
    "prob a -n 5 --order 99": lambda: Model.dictionary(order=99),
    "wait a --quantiles 2": lambda: Model.dictionary().wait("a", quantiles=2),
    "prob 'to be' -n 1e6 --order 3 --max-work 0.0001": lambda: Model.dictionary(order=3).prob(
        "to be", 10**6, max_work=0.0001
    ),
    "monkey --speed 0": lambda: Model.dictionary().monkey(speed=0),
}


def as_flags(message):
    """With `max_work=3` as --max-work 3, and `Model.text` as --text."""
    assert " --" not in message

    def as_flag(found):
        return " ".join(["--" + found[1].replace("_", "-"), *filter(None, [found[2]])])

    names = "dictionary|text|order|smoothing|speed|max_work|verbatim|keys"
    return re.sub(rf'`(?:Model\.)?({names})(?:="?([^`"]*)"?)?`', as_flag, message)


def is_same(ours, cell):
    if not isinstance(ours, float):
        return str(ours) == cell
    return math.isnan(ours) if cell == "" else math.isclose(ours, float(cell), rel_tol=1e-13)


@pytest.mark.parametrize("line", CALLS)
def test_columns_and_notes(line):
    printed = run(*shlex.split(line), "--format", "csv")
    assert printed.returncode == 0, printed.stderr
    header, *rows = csv.reader(io.StringIO(printed.stdout))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = CALLS[line]()
    assert list(result) == header
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        assert all(is_same(ours, cell) for ours, cell in zip(result[name], cells, strict=True)), name
    # Each shell names the source of a table's phrases in its own way.
    notes = printed.stderr.replace("--all-words:", "all_words:").replace("phrases.csv: the group", "the group")
    assert [as_flags(str(note.message)) for note in caught] == [note.split(": ", 1)[1] for note in notes.splitlines()]
    assert all(note.filename == __file__ for note in caught)


@pytest.mark.parametrize("line", REFUSED)
def test_errors(line):
    printed = run(*shlex.split(line))
    with pytest.raises(Error) as raised:
        REFUSED[line]()
    assert (printed.returncode, printed.stderr) == (1, f"error: {as_flags(str(raised.value))}\n")


def test_arpa():
    model = Model.text("book.txt", order=2, smoothing="kneser-ney")
    assert model.arpa() == run("train", "--text", "book.txt", "--order", 2, "--smoothing", "kneser-ney").stdout


@pytest.mark.parametrize("method", ["cluster", "recursive"])
def test_the_matrix_goes_into_scipy(method):
    transfer = Model.uniform("HT").matrix("HHT", method=method)
    vector = transfer.final
    for _ in range(10):
        vector = transfer.sparse() @ vector
    # F(n + 3) - 1 of the tosses have no HHT, and F(13) is 233.
    assert math.isclose(transfer.start @ vector, 232 / 1024, rel_tol=1e-13)

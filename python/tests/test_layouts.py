"""Other libraries' objects as they come. Expected values are counted by hand, or are those of plain lists."""

import io
from collections import Counter, UserString
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from Bio import SeqIO
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from scipy.sparse import dok_array
from wordodds import Error, Model, Note

DNA = Model.uniform("ACGT")
COIN = Model.uniform("HT")
# Its pairs are 00 twice, 01 twice, 10 once and 11 three times.
STATES = pd.Series([0, 0, 0, 1, 1, 0, 1, 1, 1])
PAIRS = pd.DataFrame({"now": STATES, "next": STATES.shift(-1)})
noted = pytest.mark.filterwarnings("ignore::wordodds.Note")


def close(value):
    return pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", [Seq, MutableSeq, UserString, lambda text: SeqRecord(Seq(text))])
def test_a_sequence_is_one_phrase(kind):
    assert DNA.prob(kind("GAATTC"), 6)["hit"][0] == close(4**-6)
    assert DNA.table([kind("GAT"), "AC"], 6)["phrase"] == ["GAT", "AC"]
    assert Model.dictionary(kind("ab"), tokens=True).symbols == ["ab"]


@noted
def test_sequences_as_a_genome():
    fasta = ">a\nGATCGATC\n>b\nGGNATC\n"
    records = list(SeqIO.parse(io.StringIO(fasta), "fasta"))
    want = Model.fasta(fasta.encode())
    table = want.table(["GATC", "CG"], observed_in=fasta.encode())
    for genome in (records, [own.seq for own in records], ["GATCGATC", "ggnatc"], SeqIO.to_dict(records)):
        assert Model.fasta(genome).train()["count"].tolist() == want.train()["count"].tolist()
        assert repr(want.table(["GATC", "CG"], observed_in=genome)) == repr(table)
    assert Model.fasta(SeqIO.parse(io.StringIO(fasta), "fasta")).symbols == want.symbols
    assert DNA.table("AC", observed_in=Seq("ACAC"))["observed"][0] == 2
    assert COIN.table("HH", observed_in=["HHH", "HTH"])["observed"][0] == 2
    with pytest.raises(Error, match="no sequence"):
        Model.fasta([__file__])


def test_observed_goes_by_label_or_by_a_shared_index(tmp_path):
    (tmp_path / "list").write_text("HH\nHT\n")
    indexed = pd.Series(["HH", "HT"], index=[5, 9])
    for phrases, observed in [
        (tmp_path / "list", pd.Series({"HT": 1, "HH": 7})),
        (io.StringIO("HH\nHT\n"), {"HT": 1, "HH": 7}),
        (["HH", "HT"], pd.Series({"TT": 4, "HT": 1, "HH": 7})),
        (["HH", "HT"], pd.Series({"ht": 1, "hh": 7})),
        (["HH", "HT"], pd.DataFrame({"pair": ["HT"] + ["HH"] * 7}).value_counts(ascending=True)),
        (["HH", "HT"], pl.Series(["HT"] + ["HH"] * 7).value_counts()),
        (indexed, pd.Series([1, 7], index=[9, 5])),
        (indexed, pd.Series({"HT": 1, "HH": 7})),
    ]:
        assert list(COIN.table(phrases, 10, observed=observed)["observed"]) == [7, 1]
    with pytest.raises(Error, match="only some labels"):
        COIN.table(["HH", "HT"], 10, observed=pd.Series({"HT": 1, "x": 7}))
    with pytest.raises(Error, match="different indexes"):
        COIN.table(indexed, 10, observed=pd.Series([7, 1]))


@noted
@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.crosstab(PAIRS["now"], PAIRS["next"]),
        lambda: pd.crosstab(PAIRS["now"], PAIRS["next"], dropna=False),
        lambda: pd.crosstab(PAIRS["now"], PAIRS["next"], normalize="index", margins=True),
        lambda: pd.crosstab(PAIRS["now"], PAIRS["next"], normalize=True, margins=True),
        lambda: pd.crosstab(PAIRS["now"], PAIRS["next"]).reset_index(),
        lambda: PAIRS.value_counts(),
        lambda: PAIRS.value_counts(dropna=False, normalize=True),
        lambda: pl.DataFrame({"now": [1, 0], "0": [1, 2], "1": [3, 2]}),
        lambda: pl.DataFrame({"now": ["1", "0", None], "1": [3, 2, 1], "0": [1, 2, None]}),
        lambda: pd.DataFrame([[50.0, 50], [25.01, 75.03]], index=["From_0", "From_1"], columns=["To_0", "To_1"]),
    ],
)
def test_tables_of_pairs(make):
    model = Model.from_matrix(make())
    assert sorted(model.symbols) == ["0", "1"]
    assert model.prob("01", 2)["hit"][0] == close(1 / 3 * 1 / 2)


def test_fractions_masks_and_bare_files():
    half = Fraction(1, 2)
    assert Model.from_matrix([[half, half]] * 2, "HT").series("HH", 2, exact=True)["weight"][0] == Fraction(3, 4)
    masked = np.ma.array([[5, 5], [7, 3]], mask=[[0, 0], [0, 1]])
    assert Model.from_matrix(masked, "ab").prob("b", 1)["hit"][0] == close(1 / 3)
    assert Model.read(b"0.9 0.1\n0.4 0.6\n", labels="a,b").prob("a", 1)["hit"][0] == close(0.8)


def test_tallies_of_one_column():
    letters = ["a", "a", "a", "b"]
    for counts in (pd.DataFrame({"x": letters}).value_counts(), pl.Series("x", letters).value_counts()):
        assert Model.frequencies(counts).prob("a", 1)["hit"][0] == close(3 / 4)
        assert Model.dictionary(counts).prob("a", 1)["hit"][0] == close(3 / 8)
    for make in (Model.frequencies, Model.dictionary):
        with pytest.warns(Note, match="missing"):
            assert set(make(pd.Series([*letters, None]).value_counts(dropna=False)).symbols) <= set("ab ")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_phrases_keeps_its_other_columns(frame):
    table = DNA.table(frame({"z": [0.5, 1.5], "kmer": ["ACG", "A"], "count": [1, 2], "name": ["x", "y"]}), 8, by="hit")
    assert (table["phrase"], table["name"], list(table["z"])) == (["A", "ACG"], ["y", "x"], [1.5, 0.5])
    assert list(table["observed"]) == [2, 1] and "model_z" in table
    assert DNA.table(frame({"oligo": ["AC"]}), 2, column="oligo")["hit"][0] == 1 / 16
    with pytest.warns(Note, match="Total"):
        assert DNA.table(frame({"phrase": ["A", "C", "Total"], "observed": [1, 2, 3]}), 8)["phrase"] == ["A", "C"]


@pytest.mark.parametrize(
    "call",
    [
        Model.text,
        Model.fasta,
        Model.frequencies,
        lambda text: COIN.prob(text, 3),
        lambda text: COIN.prob("H", text),
        lambda text: COIN.prob("H", 3, method=text),
        lambda text: COIN.table("H", observed_in=text),
        lambda text: Model.from_matrix(np.array([[text]], dtype=object), "a"),
        lambda text: Model.from_matrix([[1]], "a", first=text),
    ],
)
def test_no_message_quotes_more_than_a_line(call):
    with pytest.raises((Error, TypeError)) as raised:
        call("some words of a novel\n" * 1000)
    assert len(str(raised.value)) < 400 and "\n" not in str(raised.value)


def test_labels_are_found_wherever_a_frame_keeps_them():
    # State 0 never recurs, so it heads no column.
    pivot = pl.DataFrame({"now": [0, 1, 2], "1": [2, 1, 3], "2": [2, 3, 1]})
    with pytest.raises(Error, match="not among the column labels"):
        Model.from_matrix(pivot.head(2))
    indexed = pd.DataFrame({"name": ["x", "y"]}, index=pd.Index(["AC", "G"], name="phrase"))
    table = DNA.table(indexed, 4)
    assert (table["phrase"], table["name"]) == (["AC", "G"], ["x", "y"])
    with pytest.warns(Note, match="cut marks"), pytest.warns(Note, match="2 rows were read without"):
        table = DNA.table(["G^AATTC", "G^GATCC"], 100, observed=pd.Series({"GGATCC": 1, "GAATTC": 2}))
    assert list(table["observed"]) == [2, 1]
    with pytest.raises(Error, match="no sequence"):
        Model.fasta(["genome.fa"])


@noted
def test_a_frame_has_the_rules_of_a_file():
    pairs = {"to": list("abab"), "from": list("aabb"), "count": [9, 1, 4, 6]}
    cells, labels = [[9, 1, 10], [4, 6, 10], [13, 7, 20]], ["a", "b", "Grand Total"]
    tables = [pd.DataFrame(pairs), pl.DataFrame(pairs), pl.LazyFrame(pairs), pd.DataFrame(cells, labels, labels)]
    for table in [*tables, pd.DataFrame(pairs).set_index(["to", "from"])["count"]]:
        assert Model.from_matrix(table, first="a").prob("ab", 2)["hit"][0] == close(0.1)
    with pytest.raises(Error, match="transpose"):
        Model.from_matrix(pd.DataFrame(pairs).pivot(index="to", columns="from", values="count"))
    with pytest.raises(Error, match="hits"):
        Model.dictionary(pd.DataFrame({"word": ["a", "b"], "hits": [9, 4]}))
    assert Model.from_matrix(dok_array(np.array([[1, 3], [2, 2]])), "ab", first="a").prob("b", 2)["hit"][0] == 0.75
    letters = pd.Series(list("a ab b a"))
    assert sorted(Model.from_matrix(pd.crosstab(letters, letters.shift(-1))).symbols) == [" ", "a", "b"]


@noted
def test_what_a_tally_lacks_was_observed_0_times():
    for observed in (Counter(["HH", "TT"]), pd.Series(["HH", "TT"]).value_counts(), pl.Series(["HH"]).value_counts()):
        assert list(COIN.table(["HH", "HT"], 10, observed=observed)["observed"]) == [1, 0]
    with pytest.raises(Error, match="no label"):
        COIN.table(["HH", "HT"], 10, observed=pd.Series({"x": 1, "y": 7}))


def test_a_path_is_no_phrase_and_letters_are_one_sequence():
    for call in (lambda: COIN.table(__file__, 3), lambda: COIN.sample(3, without=__file__)):
        with pytest.raises(Error, match="Path"):
            call()
    assert DNA.table("AC", observed_in=np.array(list("ACAC")))["observed"][0] == 2


def test_an_absorbing_chain_needs_a_start_only_for_a_question():
    model = Model.from_matrix([[0.5, 0.5], [0, 1]], "ab")
    assert model.prob("b", 1, after="a")["hit"][0] == close(0.5)
    with pytest.raises(Error, match="after"):
        model.prob("b", 1)

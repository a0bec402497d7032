"""What goes in and what comes out, in Python's own types."""

import io
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from wordodds import Error, Model, Note, Weights

COIN = Model.uniform("HT")
MATRIX = [[0.5, 0.5], [0.7, 0.3]]


def close(value):
    return pytest.approx(value, rel=1e-12, abs=0)


def test_a_lone_string_is_one_phrase():
    assert COIN.prob("HT", 2)["hit"][0] == 0.25
    assert COIN.table("HT", 2)["phrase"] == ["HT"]
    for several in (
        ("HT", "TH"),
        {"HT", "TH"},
        np.array(["HT", "TH"]),
        pd.Series(["HT", "TH"]),
        pl.Series(["HT", "TH"]),
    ):
        assert COIN.prob(several, 2)["hit"][0] == 0.5


def test_lengths_of_any_size():
    result = COIN.prob("HH", [np.int32(4), 10**24 + 1, 1e24])
    assert list(result["length"]) == [4, 10**24 + 1, 10**24]
    assert COIN.prob("HH", np.uint64(2**63 + 5))["length"][0] == 2**63 + 5
    assert COIN.prob("HH", np.arange(3))["length"].dtype == np.int64
    assert result["avoid"][1] == 0
    assert result["log10_avoid"][1] == close(1e24 * np.log10((1 + 5**0.5) / 4))


def test_exact_terms_are_integers_and_fractions():
    assert COIN.series("HH", 3, exact=True)["weight"][0] == Fraction(5, 8)
    # It has more digits than Python reads in decimal.
    huge = Weights.counting("abc").series("c", 30_000, exact=True)
    assert huge["weight"][0] == 2**30_000
    assert "about 7.941e9030" in repr(huge)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_results_go_into_data_frames(frame):
    assert frame(COIN.table(["HH", "HT"], [3, 10**24], observed=[1, 0])).shape == (4, 19)
    assert frame(COIN.count("HH", 3, max=2))["exactly"].to_list() == [0.625, 0.25, 0.125]
    assert frame(COIN.series("HH", [1, 3], exact=True))["weight"].to_list() == [1, Fraction(5, 8)]
    assert frame(COIN.wait(["HH", "T"])).shape == (3, 9)


def test_results_print_readably():
    table = Model.uniform("<b>&").table(all_words=3, n=10**6)
    assert "(64 rows)" in repr(table)
    assert "e-7068" in repr(table).splitlines()[2]
    assert "&lt;b&gt;" in Model.uniform("<b>&").table("<b>", 5)._repr_html_()
    assert "1e300" in repr(COIN.prob("H", 10**300))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Model.from_matrix(MATRIX, "ab"),
        lambda: Model.from_matrix(np.array([[5, 5], [7, 3]]), ["a", "b"]),
        lambda: Model.from_matrix(sparse.csr_array(MATRIX), symbols="ab"),
        lambda: Model.from_matrix(
            sparse.coo_matrix(([0.2, 0.3, 0.5, 0.7, 0.3], ([0, 0, 0, 1, 1], [0, 0, 1, 0, 1]))), "ab"
        ),
        lambda: Model.from_matrix(pd.DataFrame(MATRIX[::-1], index=["b", "a"], columns=["a", "b"])),
    ],
)
def test_a_matrix_starts_in_its_stationary_law(make):
    assert make().prob("ab", 2)["hit"][0] == close(7 / 12 * 0.5)
    assert make().series("ab", 2, exact=True)["weight"][0] == Fraction(17, 24)


def test_a_matrix_with_its_own_start():
    frame = pd.DataFrame([*MATRIX, [1, 3]], index=["sun", "rain", "start"], columns=["sun", "rain"])
    assert Model.from_matrix(frame).prob("rain sun", 2)["hit"][0] == close(0.75 * 0.7)
    for first in ("b", [0, 1], {"b": 2}):
        assert Model.from_matrix(MATRIX, "ab", first=first).prob("ba", 2)["hit"][0] == close(0.7)


@pytest.mark.filterwarnings("ignore::wordodds.Note")
def test_labels_are_heeded():
    pairs = pd.crosstab(pd.Series(list("aababb")), pd.Series(list("ababba")), margins=True)
    assert Model.from_matrix(pairs).prob("a", 1)["hit"][0] == close(0.5)
    weather = pl.DataFrame({"rain": [0.6, 0.2], "sun": [0.4, 0.8]})
    assert Model.from_matrix(weather).prob("sun", 1)["hit"][0] == close(2 / 3)
    assert Model.from_matrix(MATRIX, [0, 1], first=1).prob("1", 1)["hit"][0] == 1
    assert Model.from_matrix(MATRIX, "a ", first="a").monkey("a", 1)["hit"][0] == 1
    for observed in ({"HT": 1, "HH": 7}, pd.Series({"HT": 1, "HH": 7}), pd.Series([7, 1]), np.array([7, 1])):
        assert list(COIN.table(["HH", "HT"], 10, observed=observed)["observed"]) == [7, 1]
    assert COIN.table("HH", np.float32(10), observed=3)["observed"][0] == 3
    assert Model.dictionary(pd.Series(["a", "a", "a", "b"]).value_counts()).prob("a", 1)["hit"][0] == close(3 / 8)


def test_fractions_stay_exact():
    sixths = [Fraction(1, 6), Fraction(5, 6)]
    for model in (
        Model.frequencies(dict(zip("ab", sixths, strict=True))),
        Model.from_matrix([sixths] * 2, "ab", first=sixths),
    ):
        assert model.series("aa", 2, exact=True)["weight"][0] == Fraction(35, 36)
    with pytest.warns(Note, match="rounded"):
        Model.frequencies({"a": Fraction(1, 3), "b": 2 / 3})


def test_files_in_memory():
    for file in (io.StringIO("é b"), io.BytesIO("é b".encode()), "é b".encode()):
        assert sorted(Model.text(file).symbols) == [" ", "b", "é"]
    assert Model.dictionary({"a": 3, "b": 1}).prob("a", 1)["hit"][0] == close(3 / 8)


def test_a_bad_row_warns_and_spoils_only_itself(tmp_path):
    with pytest.warns(Note) as notes:
        table = COIN.table(["HH", "HX", "", "T"], 2, observed=pd.Series([1, 0, 0, None], dtype="Int64"))
    np.testing.assert_array_equal(table["hit"], [0.25, 0, np.nan, 0.75])
    assert [str(note.message)[:10] for note in notes] == ["phrases[1]", "phrases[2]", "phrases[3]"]
    with pytest.warns(Note, match="line 3"):
        table = COIN.table(io.StringIO("phrase,x\nHH,1\nHT,2,3\nT,4\n"), 2)
    np.testing.assert_array_equal(table["hit"], [0.25, np.nan, 0.75])
    (tmp_path / "list").write_text("HH\nHX\n")
    with pytest.warns(Note, match="left out 1.*line 2"):
        assert COIN.prob(tmp_path / "list", 2)["hit"][0] == 0.25


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: COIN.prob("H"), TypeError, "n must be"),
        (lambda: COIN.prob("H", True), TypeError, "bool"),
        (lambda: COIN.prob(b"H", 1), TypeError, "phrases"),
        (lambda: COIN.prob(["H", None], 1), TypeError, "NoneType"),
        (lambda: COIN.table(pd.DataFrame({"H": ["T"]}), 1), TypeError, "one column"),
        (lambda: COIN.prob("H", 1, regexp=True), TypeError, "regexp"),
        (lambda: COIN.prob("H", 1, regex=True, iupac=True), TypeError, "only one"),
        (lambda: COIN.table("H"), TypeError, "observed_in"),
        (lambda: Model("HT"), TypeError, "Model.dictionary"),
        (lambda: Model.from_matrix([[1], [1, 2]], "ab"), TypeError, "equally many"),
        (lambda: COIN.prob([], 1), Error, "no phrase"),
        (lambda: COIN.prob("H", -1), Error, "not a length"),
        (lambda: COIN.prob("H", 2.5), Error, "not a length"),
        (lambda: COIN.prob("H", 10**5000), Error, "limit"),
        (lambda: COIN.prob("H", range(10**9)), Error, "limit"),
        (lambda: COIN.prob("\ud800", 1), Error, "surrogate"),
        (lambda: COIN.prob(Path("missing"), 1), Error, "missing"),
        (lambda: COIN.count("H", 5, max=-1), Error, "max=-1"),
        (lambda: COIN.table(["H", "T"], 5, observed=[1]), Error, "one for each"),
        (lambda: COIN.table(all_words=30, n=5), Error, "top"),
        (lambda: COIN.sample(10**12), Error, "out of range"),
        (lambda: Model.from_matrix(MATRIX), Error, "no labels"),
        (lambda: Model.from_matrix(MATRIX, "abc"), Error, "3 symbols"),
        (lambda: Model.from_matrix(MATRIX, "aa"), Error, "twice"),
        (lambda: Model.from_matrix(np.transpose(MATRIX), "ab"), Error, "transpose"),
        (lambda: Model.from_matrix([[np.nan, 1], [1, 0]], "ab"), Error, "NaN"),
        (lambda: Model.from_matrix([[0, 1], [0, 0]], "ab"), Error, "no row"),
        (lambda: Model.from_matrix(np.eye(2), "ab"), Error, "first"),
        (lambda: Model.from_matrix(MATRIX, {"a", "b"}), TypeError, "order"),
        (lambda: Model.frequencies({"a": -1}), Error, "negative"),
    ],
)
def test_bad_input(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_column_that_underflows_has_its_logarithm():
    """A phrase of 2,000 fair tosses has one place in a text of 2,000, so its mean and its variance are 2**-2000."""
    coin, phrase, mean = Model.uniform("HT"), "H" * 1999 + "T", -2000 * math.log10(2)
    law, scan = coin.count(phrase, 2000, max=0), coin.table([phrase], 2000, observed=[0])
    assert [law["log10_mean"][0], scan["log10_expected"][0]] == pytest.approx([mean] * 2, rel=1e-12)
    assert [law["log10_sd"][0], scan["log10_sd"][0], scan["log10_z"][0]] == pytest.approx([mean / 2] * 3, rel=1e-12)
    assert coin.monkey("H", 5000)["log10_avoid"][0] == pytest.approx(-5000 * math.log10(2), rel=1e-12)

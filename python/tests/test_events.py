"""What templates and groups add that the command line has no like of. The values are worked out by hand."""

import pickle

import pandas
import polars
import pytest
from wordodds import Error, Model


def test_a_model_keeps_its_template():
    plates = pickle.loads(pickle.dumps(Model.template("[A-Z]{2}[0-9]{2}")))
    assert plates.prob("69")["hit"][0] == pytest.approx(0.01, rel=1e-12, abs=0)
    with pytest.raises(Error, match="template"):
        plates.wait("69")


@pytest.mark.parametrize("frame", [pandas.DataFrame, polars.DataFrame])
def test_groups_come_from_a_column_or_a_list(frame):
    columns = {"phrase": ["HH", "HT", "TT"], "kind": ["same", "mixed", "same"]}
    coin = Model.uniform("HT")
    for found in (
        coin.table(frame(columns), 2, group_by="kind"),
        coin.table(columns["phrase"], 2, group_by=columns["kind"]),
    ):
        assert (found["group"], list(found["phrases"]), list(found["hit"])) == (["same", "mixed"], [2, 1], [0.5, 0.25])
    with pytest.raises(Error, match="3 phrases and 1 groups"):
        coin.table(columns["phrase"], 2, group_by=["same"])

"""The Python examples in the docs and the docstrings run, and print what they show."""

import doctest
import re

import pytest
import wordodds
from conftest import ROOT
from wordodds import _model, _weights

PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```pycon" in page.read_text("utf-8")
]


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    examples = "\n\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0))
    assert tried > 0
    assert failed == 0


def test_both_pages_are_found():
    assert [page.name for page in PAGES] == ["README.md", "python.md"]


@pytest.mark.parametrize("owner", [wordodds, _model.Model.prob, _weights.Weighted.series, _weights.Weighted.gf])
def test_docstrings(owner):
    test = doctest.DocTestParser().get_doctest(owner.__doc__, {"Model": wordodds.Model}, owner.__name__, None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried > 0
    assert failed == 0

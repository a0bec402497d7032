"""How likely is a text from a Markov chain to avoid, or to contain, these phrases?

Make a `Model`, and put a question to it. Each answer is a `Result`, which maps column names to columns.

>>> import wordodds
>>> coin = wordodds.Model.uniform("HT")
>>> coin.prob(["HHHHHH", "TTTTTT"], n=100)["hit"].round(4)
array([0.8068])
"""

from ._model import Model
from ._native import Error, __version__
from ._result import Note, Result
from ._transfer import TransferMatrix
from ._weights import Weights

__all__ = ["Error", "Model", "Note", "Result", "TransferMatrix", "Weights", "__version__"]

for _public in (Model, Note, Result, TransferMatrix, Weights):
    _public.__module__ = __name__

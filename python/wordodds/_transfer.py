"""A transfer matrix, as columns and as the arrays that NumPy and SciPy take."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._result import Result


class TransferMatrix(Result):
    """The columns from, to and weight. The chance to avoid the phrases in n symbols is `start @ T**n @ final`.

    `sparse()` gives T. `states` names its rows and columns, in order.
    """

    __slots__ = ("states",)
    states: list[str]

    @classmethod
    def of(cls, columns: dict[str, Any]) -> TransferMatrix:
        transfer = cls(columns)
        transfer.states = transfer.pop("states")
        return transfer

    def _places(self, column: str) -> NDArray[np.int64]:
        """Each row's state, and -1 where the cell is empty."""
        places = {name: place for place, name in enumerate(self.states)}
        return np.array([places.get(name, -1) for name in self[column]], dtype=np.int64)

    def _vector(self, empty: str, named: str) -> NDArray[np.float64]:
        rows, vector = self._places(empty) < 0, np.zeros(len(self.states))
        vector[self._places(named)[rows]] = self["weight"][rows]
        return vector

    @property
    def start(self) -> NDArray[np.float64]:
        """Each state's weight before the first symbol."""
        return self._vector("from", "to")

    @property
    def final(self) -> NDArray[np.float64]:
        """The factor on a text that ends in each state."""
        return self._vector("to", "from")

    def sparse(self) -> Any:
        """The matrix as a `scipy.sparse.csr_array`. This needs SciPy."""
        from scipy.sparse import csr_array  # type: ignore[import-not-found, import-untyped, unused-ignore]

        rows, columns, size = self._places("from"), self._places("to"), len(self.states)
        inside = (rows >= 0) & (columns >= 0)
        return csr_array((self["weight"][inside], (rows[inside], columns[inside])), shape=(size, size))

"""The rate at which a large chain hits a phrase, by three of SciPy's methods.

The rate alone gives the odds of a very long text, so these do less than wordodds, and they prove nothing.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

Codes = NDArray[np.int64]
Floats = NDArray[np.float64]
SETTLED = 1e-11
STEPS_BETWEEN_LOOKS = 30


@dataclass
class Graph:
    """A model's transitions, sorted by source."""

    sources: Codes
    symbols: Codes
    targets: Codes
    weights: Floats
    order: int

    @staticmethod
    def counted(codes: Codes, order: int) -> tuple["Graph", Codes]:
        """The model of a text that is joined end to start, and the context that ends at each of its places."""
        base, contexts, known = int(codes.max()) + 1, codes, 1
        while known < order:
            # As many symbols as fit in a key are added before the keys are numbered afresh.
            while known < order and (int(contexts.max()) + 1) * base < 2**62:
                contexts, known = contexts * base + np.roll(codes, known), known + 1
            contexts = np.unique(contexts, return_inverse=True)[1]
        keys, places, counts = np.unique(contexts * base + np.roll(codes, -1), return_index=True, return_counts=True)
        sources = keys // base
        weights = counts / np.bincount(sources, counts)[sources]
        return Graph(sources, keys % base, np.roll(contexts, -1)[places], weights, order), contexts


class Avoiding:
    """The chain that stops at a phrase which is longer than the order, and has no overlap that is."""

    def __init__(self, graph: Graph, head: int, phrase: Codes) -> None:
        states = int(graph.sources[-1]) + 1
        columns, rows, weights = [graph.sources], [graph.targets.copy()], [graph.weights]
        context, first = head, 0
        for matched in range(graph.order, len(phrase)):
            row = slice(*np.searchsorted(graph.sources, [context, context + 1]))
            place = int(np.flatnonzero(graph.symbols[row] == phrase[matched])[0])
            if matched == graph.order:
                first = row.start
            else:
                columns.append(np.full(row.stop - row.start, states - 1))
                rows.append(graph.targets[row].copy())
                weights.append(graph.weights[row])
                first = 0
            context = int(graph.targets[row][place])
            rows[-1][first + place], states = states, states + 1
        whole = sparse.csr_matrix((np.concatenate(weights), (np.concatenate(rows), np.concatenate(columns))))
        self.matrix, self.loss = whole[:-1, : states - 1], whole[-1].toarray()[0]

    def hazard(self, shares: Floats) -> float:
        return float(self.loss @ shares / shares.sum())

    def by_stepping(self) -> float:
        shares, last = np.ones(len(self.loss)), math.inf
        while not math.isclose(self.hazard(shares), last, rel_tol=SETTLED):
            last = self.hazard(shares)
            for _ in range(STEPS_BETWEEN_LOOKS):
                shares = self.matrix @ shares
        return last

    def by_splu(self) -> float:
        system = (sparse.identity(len(self.loss)) - self.matrix).tocsc()
        factors = linalg.splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        shares, last = np.ones(len(self.loss)), math.inf
        while not math.isclose(self.hazard(shares), last, rel_tol=SETTLED):
            last, shares = self.hazard(shares), factors.solve(shares / shares.sum())
        return last

    def by_eigs(self, modes: int = 1) -> float:
        values, vectors = linalg.eigs(self.matrix, modes, which="LR", v0=np.ones(len(self.loss)))
        return self.hazard(np.abs(vectors[:, np.argmax(values.real)]))

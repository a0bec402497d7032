"""Order-1 chains, as the baselines take them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import stormpy
from numpy.typing import NDArray

from harness import Argument, Bench, best

Floats = NDArray[np.float64]


@dataclass
class Chain:
    symbols: dict[str, int]
    start: Floats
    pairs: Floats

    @staticmethod
    def trained(bench: Bench, *source: Argument) -> "Chain":
        rows = [{name: cell.replace("SP", " ") for name, cell in row.items()} for row in bench.rows("train", *source)]
        symbols = {symbol: index for index, symbol in enumerate(sorted({row["symbol"] for row in rows}))}
        table = np.zeros((len(symbols) + 1, len(symbols)))
        for row in rows:
            table[symbols.get(row["context"], -1), symbols[row["symbol"]]] = float(row["probability"])
        return Chain(symbols, table[-1], table[:-1])

    def cluster_matrix(self, phrase: str) -> tuple[Floats, Floats]:
        """The start and the matrix over contexts, longer prefixes and a last state for the hit."""
        codes = [self.symbols[symbol] for symbol in phrase]
        contexts, length = len(self.symbols), len(phrase)
        matrix = np.zeros((contexts + length - 1,) * 2)
        matrix[:contexts, :contexts] = self.pairs
        states = [codes[0], *range(contexts, contexts + length - 1)]
        matrix[states[:-1], states[1:]] = self.pairs[codes[:-1], codes[1:]]
        borders = [states[size - 1] for size in range(2, length) if phrase.endswith(phrase[:size])]
        matrix[states[-2], [codes[-1], *borders]] -= self.pairs[codes[-2], codes[-1]]
        matrix[-1, -1] = 1
        return np.pad(self.start, (0, length - 1)), matrix

    def automaton(self, phrase: str) -> tuple[Floats, NDArray[np.bool_]]:
        """The matrix over the start, lone symbols and prefixes, and which state completes the phrase."""
        names = ["", *sorted({*self.symbols, *(phrase[:end] for end in range(1, len(phrase) + 1))})]
        index = {name: state for state, name in enumerate(names)}
        matrix = np.zeros((len(names), len(names)))
        for name in names:
            row = self.pairs[self.symbols[name[-1]]] if name else self.start
            for symbol, code in self.symbols.items():
                text = name + symbol
                target = next(index[text[cut:]] for cut in range(len(text)) if text[cut:] in index)
                matrix[index[name], target] += row[code]
        return matrix, np.array([name == phrase for name in names])

    def storm(self, phrase: str, occurrences: int, length: int, scratch: Path) -> tuple[float, float]:
        """The time of Storm's check alone, and its chance of at least so many occurrences."""
        matrix, completes = self.automaton(phrase)
        lines = ["dtmc", "module text", f"s : [0..{len(matrix)}] init 0;", f"k : [0..{occurrences}] init 0;"]
        for state, row in enumerate(matrix):
            steps = (f"{row[to]:.17f}:(s'={to})&(k'=k+{int(completes[to])})" for to in np.flatnonzero(row))
            lines.append(f"[] s={state} & k<{occurrences} -> {' + '.join(steps)};")
        lines += [f"[] k={occurrences} -> true;", "endmodule", f'label "hit" = k={occurrences};']
        path = scratch / "chain.prism"
        path.write_text("\n".join(lines))
        return check(path, length, 3)


def check(path: Path, length: int, repeats: int) -> tuple[float, float]:
    """The time of Storm's check alone on a PRISM file, and its chance of a hit."""
    program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties(f'P=? [F<={length} "hit"]', program)
    model = stormpy.build_model(program, properties)
    time, result = best(lambda: stormpy.model_checking(model, properties[0]), repeats)
    return time, float(result.get_value(model.initial_states[0]))

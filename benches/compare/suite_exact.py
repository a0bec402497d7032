"""Generating functions, beside SymPy solving the cluster equations."""

import multiprocessing
import time
from collections.abc import Callable
from fractions import Fraction
from multiprocessing.connection import Connection
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from harness import Argument, Bench, faster, report, seconds

TIME_OUT = 60
T = sympy.Symbol("t")
POINT = sympy.Rational(1, 7)


def solve(matrix: sympy.Matrix, right: sympy.Matrix) -> sympy.Matrix:
    """SymPy's fraction-free solver over polynomials, which is far quicker than `solve` or `LUsolve`."""
    left, column = DomainMatrix.from_Matrix(matrix).unify(DomainMatrix.from_Matrix(right))
    numerators, denominator = left.solve_den(column)
    return numerators.to_Matrix() / left.domain.to_sympy(denominator)


def english(pairs: dict[tuple[str, str], Fraction]) -> sympy.Expr:
    """An unknown for the texts that start with each symbol. " the" can't overlap itself, so it is the only cluster."""
    symbols = sorted({symbol for _, symbol in pairs})
    step = sympy.Matrix([[pairs.get((before, after), 0) for after in symbols] for before in symbols])
    cluster = -(T**4) * pairs["SP", "t"] * pairs["t", "h"] * pairs["h", "e"]
    matrix, right, space = sympy.eye(len(symbols)) - T * step, T * sympy.ones(len(symbols), 1), symbols.index("SP")
    matrix[space, :] -= cluster * step[symbols.index("e"), :]
    right[space] += cluster
    return sympy.cancel(1 + solve(matrix, right)[space])


def counted(phrases: list[str]) -> sympy.Expr:
    """An unknown for the clusters that start with each phrase."""

    def overlaps(first: str, second: str) -> sympy.Expr:
        return sum(T**cut for cut in range(1, len(first)) if second.startswith(first[cut:]))

    matrix = sympy.eye(len(phrases)) + sympy.Matrix(
        [[overlaps(first, second) for second in phrases] for first in phrases]
    )
    return sympy.cancel(1 / (1 - 3 * T - sum(solve(matrix, sympy.Matrix([-(T ** len(phrase)) for phrase in phrases])))))


def minimal_squares(longest_period: int) -> list[str]:
    squares: list[str] = []
    roots = [""]
    for _ in range(longest_period):
        roots = [root + c for root in roots for c in "abc" if not (root + c).endswith(tuple(squares))]
        squares += [root * 2 for root in roots if not any(square in root * 2 for square in squares)]
    return squares


def timed(work: Callable[[Any], sympy.Expr], problem: object, pipe: Connection) -> None:
    start = time.perf_counter()
    function = work(problem)
    pipe.send((time.perf_counter() - start, function.subs(T, POINT)))


def compare(
    bench: Bench, name: str, command: tuple[Argument, ...], work: Callable[[Any], sympy.Expr], problem: object
) -> None:
    ours, (receiver, sender) = bench.time("gf", *command, "--format", "csv"), multiprocessing.Pipe()
    peer = multiprocessing.Process(target=timed, args=(work, problem, sender))
    peer.start()
    finished = receiver.poll(TIME_OUT)
    if finished:
        theirs, value = receiver.recv()
        sides = {side: sympy.sympify(text).subs(T, POINT) for side, text in bench.rows("gf", *command)[0].items()}
        if sides["numerator"] / sides["denominator"] != value:
            raise AssertionError(f"SymPy's function for {name} is another one")
        faster(name, ours, "SymPy", theirs, 100)
    else:
        report(name, seconds(ours), f"SymPy: stopped at {TIME_OUT} s", TIME_OUT / ours, least=100)
    peer.kill()


def run(bench: Bench) -> None:
    model = ("--dictionary", bench.data / "unix-words.txt")
    counts = {
        (row["context"], row["symbol"]): int(row["count"]) for row in bench.rows("train", *model) if row["context"]
    }
    totals = {context: sum(count for pair, count in counts.items() if pair[0] == context) for context, _ in counts}
    pairs = {pair: Fraction(count, totals[pair[0]]) for pair, count in counts.items()}
    compare(bench, 'the English function for " the"', (" the", *model, "--start", "space"), english, pairs)
    squares = minimal_squares(12)
    compare(bench, f"the function of {len(squares)} minimal squares", (*squares, "--alphabet", "abc"), counted, squares)

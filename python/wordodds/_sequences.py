"""Objects that stand for one string, such as Biopython's, and several of them as a genome.

They are known by how they behave, so no library for sequences is imported.
"""

from __future__ import annotations

import io
import itertools
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._native import Error

# An object is a string of its items if this many of the first spell its text.
COMPARED_LETTERS = 100
# No path is longer.
LONGEST_PATH = 4096
FILE_ENDINGS = (".fa", ".fasta", ".fna", ".faa", ".fq", ".fastq", ".gz", ".txt")
# A message shows this much of a user's text.
SHOWN_CHARACTERS = 60


def shown(value: object) -> str:
    """A label or a text as a message quotes it, on part of one line."""
    text = str(value)
    return repr(text[:SHOWN_CHARACTERS]) + "..." * (len(text) > SHOWN_CHARACTERS)


def is_file(value: object) -> bool:
    return isinstance(value, str | bytes) or hasattr(value, "read") or hasattr(value, "__fspath__")


def as_text(value: Any) -> str | None:
    """The one string that `value` stands for, or None if it is something else, such as several of them."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | set | frozenset | bytes | Mapping) or hasattr(value, "dtype"):
        return None
    if hasattr(value, "seq") and not hasattr(value, "columns"):
        return as_text(value.seq)
    if not hasattr(value, "__len__") or not hasattr(value, "__getitem__"):
        return None
    try:
        text = str(value)
    except ValueError as error:
        raise Error(f"a sequence has no letters ({error}); read it from a file that holds them") from None
    first_items = (str(item) for item in itertools.islice(value, COMPARED_LETTERS))
    return text if len(text) == len(value) and "".join(first_items) == text[:COMPARED_LETTERS] else None


def as_texts(name: str, value: Any) -> list[str]:
    """One sequence or several, which may be a mapping's values, as strings."""
    if (text := as_text(value)) is not None:
        return [text]
    if not isinstance(value, Iterable) or hasattr(value, "columns"):
        raise TypeError(f"{name} must be a path, bytes, an open file or some sequences, not {type(value).__name__}")
    texts = []
    for index, item in enumerate(value.values() if isinstance(value, Mapping) else value):
        if (text := as_text(item)) is None:
            raise TypeError(f"{name}[{index}] must be a string or a sequence, not {type(item).__name__}")
        if text.startswith(">") or is_path(text):
            raise Error(f"{name}[{index}] is {shown(text)}, which is no sequence; give one file, or bare sequences")
        texts.append(text)
    # An array of single letters is one sequence.
    return ["".join(texts)] if all(len(text) == 1 for text in texts) else texts


def is_path(text: str) -> bool:
    if len(text) >= LONGEST_PATH:
        return False
    return "/" in text or text.lower().endswith(FILE_ENDINGS) or ("." in text and os.path.isfile(text))


def as_fasta(value: Any) -> Any:
    """A file as it is, and sequences in memory as one."""
    if is_file(value):
        return value
    return io.StringIO("".join(f">\n{text}\n" for text in as_texts("file", value)))


def check_is_no_path(name: str, value: object) -> None:
    """A string is a phrase, and one that names a file is hardly meant as that."""
    if isinstance(value, str) and len(value) < LONGEST_PATH and "\0" not in value and os.path.isfile(value):
        raise Error(
            f"{name}={shown(value)} names a file; give Path({shown(value)}) to read it, or a list for the phrase"
        )

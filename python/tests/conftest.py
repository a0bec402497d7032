import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# The one that was installed with the package.
COMMAND = Path(sys.executable).with_name("wordodds")


def run(*arguments):
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, encoding="utf-8")


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Works in a folder with the files that examples speak of."""
    genome = run("sample", "--uniform", "ACGT", "-n", 3000, "--seed", 1).stdout
    for name, content in {
        "genome.fa": f">made up\n{genome}",
        "book.txt": "To be, or not to be, that is the question.",
        "words.txt": "banana\nband\nan\n",
        "phrases.csv": "z,phrase,observed\n1,the,3\n2,of,\n3,r2d2,0\n",
        "weights.csv": "gram,weight\na,2\nb,7/2\n",
        "chain.csv": (ROOT / "data/two-letter-chain.csv").read_text(),
    }.items():
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)

"""Running, timing and reporting."""

import csv
import io
import json
import math
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
UNITS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}
Result = TypeVar("Result")
Argument = str | Path | int


def build(*target: str) -> Path:
    """Builds a target in release mode, and returns its executable."""
    command = ["cargo", "build", "--release", "--quiet", "--message-format=json", *target]
    messages = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    artifacts = [json.loads(line) for line in messages.splitlines()]
    return next(Path(a["executable"]) for a in artifacts if a.get("executable") and a["target"]["name"] == target[-1])


def best(work: Callable[[], Result], repeats: int = 5) -> tuple[float, Result]:
    """The least of several wall times, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def seconds(value: float) -> str:
    unit = next((unit for unit in ("s", "ms", "µs") if value >= UNITS[unit]), "ns")
    return f"{rounded(value / UNITS[unit])} {unit}"


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def report(measure: str, ours: str, beside: str, ratio: float, least: float = 0, most: float = math.inf) -> None:
    target = f"≥ {least:,g}" if least else f"≤ {most:,g}" if most < math.inf else ""
    met = "" if not target else "yes" if least <= ratio <= most else "**no**"
    print(f"| {measure} | {ours} | {beside} | {rounded(ratio)} | {target} | {met} |", flush=True)


def faster(measure: str, ours: float, peer: str, theirs: float, least: float = 0) -> None:
    report(measure, seconds(ours), f"{peer}: {seconds(theirs)}", theirs / ours, least=least)


def within(measure: str, ours: float, other: str, theirs: float, most: float) -> None:
    report(measure, seconds(ours), f"{other}: {seconds(theirs)}", ours / theirs, most=most)


def agree(ours: str | float, theirs: float, tolerance: float) -> None:
    """A baseline that solves another problem proves nothing."""
    if not math.isclose(float(ours), theirs, rel_tol=tolerance):
        raise AssertionError(f"wordodds gives {ours}, and the baseline {theirs}")


class Bench:
    def __init__(self, data: Path, scratch: Path, released: Path | None) -> None:
        self.data, self.scratch, self.released = data, scratch, released
        self.binary = build("--bin", "wordodds")
        self.output = scratch / "output.csv"

    def run(self, *arguments: Argument, prefix: tuple[Argument, ...] = ()) -> str:
        """Runs a command with its output going to a fresh file, and returns its standard error."""
        command = [str(part) for part in (*(prefix or (self.binary,)), *arguments)]
        with self.output.open("wb") as output:
            return subprocess.run(command, stdout=output, stderr=subprocess.PIPE, check=True, text=True).stderr

    def time(self, *arguments: Argument, repeats: int = 7, prefix: tuple[Argument, ...] = ()) -> float:
        """The whole process's wall time."""
        times = []
        for _ in range(repeats):
            self.output.unlink(missing_ok=True)
            times.append(best(lambda: self.run(*arguments, prefix=prefix), 1)[0])
        return min(times)

    def refusal_time(self, cause: str, *arguments: Argument) -> float:
        """The whole process's wall time, for a request that must be refused with `cause` in its message."""

        def refused() -> None:
            try:
                self.run(*arguments)
            except subprocess.CalledProcessError as failure:
                if failure.returncode == 1 and cause in failure.stderr:
                    return
            raise AssertionError(f"{arguments} was not refused with {cause!r}")

        return best(refused, 3)[0]

    def rows(self, *arguments: Argument) -> list[dict[str, str]]:
        self.run(*arguments, "--format", "csv")
        return list(csv.DictReader(io.StringIO(self.output.read_text(encoding="utf-8"))))

    def peak_bytes(self, *arguments: Argument, binary: Path | None = None) -> int:
        return 1024 * int(self.run(*arguments, prefix=("time", "-f", "%M", binary or self.binary)).split()[-1])

    def solver(self, *arguments: Argument) -> tuple[float, float, int]:
        """The least build and solve times that --verbose reports, and the steps or squarings."""
        pattern = r"(\d+) (?:sparse|dense) \w+; built in ([\d.]+)(\w+), solved in ([\d.]+)(\w+)"
        runs = [re.findall(pattern, self.run(*arguments, "--verbose"))[0] for _ in range(7)]
        built, solved = (min(float(run[at]) * UNITS[run[at + 1]] for run in runs) for at in (1, 3))
        return built, solved, int(runs[0][0])

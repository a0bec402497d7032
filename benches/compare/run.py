"""Times wordodds beside its baselines, checks that they agree, and sets each ratio against its target."""

import argparse
import tempfile
from pathlib import Path

import suite_backoff
import suite_counts
import suite_events
import suite_everyday
import suite_exact
import suite_inputs
import suite_large
import suite_odds
import suite_patterns
import suite_python
import suite_reach
import suite_release
import suite_scans
import suite_table
import suite_tails
import suite_texts
from harness import Bench

SUITES = {
    "everyday": suite_everyday.random_requests,
    "budgets": suite_everyday.run,
    "odds": suite_odds.run,
    "table": suite_table.run,
    "scans": suite_scans.run,
    "large": suite_large.run,
    "reach": suite_reach.run,
    "patterns": suite_patterns.run,
    "backoff": suite_backoff.run,
    "texts": suite_texts.run,
    "events": suite_events.run,
    "counts": suite_counts.run,
    "tails": suite_tails.run,
    "inputs": suite_inputs.run,
    "exact": suite_exact.run,
    "python": suite_python.run,
    "release": suite_release.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)} (default: all)")
    parser.add_argument("--data", type=Path, required=True, help="the folder of corpora; see docs/performance.md")
    parser.add_argument("--released", type=Path, help="an earlier build, for the release suite")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"there is no suite named {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.data.resolve(), Path(scratch), options.released)
        print("| measure | wordodds | beside | ratio | target | met |\n|---|---|---|---|---|---|")
        for name in options.suites or SUITES:
            SUITES[name](bench)


if __name__ == "__main__":
    main()

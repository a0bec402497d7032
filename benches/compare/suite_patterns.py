"""Patterns, each against its budget, and a promoter beside Storm."""

import random
from pathlib import Path

from chains import Chain, check
from harness import Argument, Bench, agree, faster, within

PROMOTER = "TTGACA.{16,18}TATAAT"
ZINC_FINGER = "C-x(2,4)-C-x(3)-[LIVMFYWC]-x(8)-H-x(3,5)-H"
SYNC_WORD = "00011010110011111111110000011101"
ANY_LENGTH = ("-n", "1000,1e6,1e300")
SITES = 1000
REFUSAL_BUDGET = 2.0


def run(bench: Bench) -> None:
    phage = ("--model", bench.scratch / "lambda.csv")
    bench.run("train", "--fasta", bench.data / "lambda.fa", "-o", phage[1])
    draw, sites = random.Random(1), bench.scratch / "sites.txt"
    sites.write_text(
        "\n".join("".join(draw.choices("ACGT" * 4 + "RYSWKMN", k=draw.randint(6, 10))) for _ in range(SITES))
    )
    residues = ("--uniform", "ACDEFGHIKLMNPQRSTVWY")
    requests: list[tuple[str, tuple[Argument, ...], float]] = [
        ("the promoter", ("prob", PROMOTER, "--regex", *phage, *ANY_LENGTH), 0.1),
        ("the zinc finger", ("prob", ZINC_FINGER, "--prosite", *residues, *ANY_LENGTH), 1),
        (
            "a 32-bit word with 4 mismatches",
            ("prob", SYNC_WORD, "--mismatches", 4, "--uniform", "01", *ANY_LENGTH),
            0.5,
        ),
        (f"a table of {SITES:,} IUPAC sites", ("table", sites, "--iupac", *phage, "-n", "1e6"), 1),
    ]
    for measure, arguments, budget in requests:
        within(measure, bench.time(*arguments), "budget", budget, 1)

    novel = ("--text", bench.data / "red-chamber.txt", "-n", "1e9", "--regex")
    within(
        "`寶.笑` on the novel", bench.time("prob", "寶.笑", *novel), "`寶玉笑`", bench.time("prob", "寶玉笑", *novel), 2
    )
    for pattern, cause in (("a.{40}b", "automaton"), ("((a{1000}){1000}){1000}", "limit")):
        time = bench.refusal_time(cause, "prob", pattern, "--regex", "-n", 100)
        within(f"refusing `{pattern}`", time, "budget", REFUSAL_BUDGET, 1)

    request = ("prob", PROMOTER, "--regex", *phage, "-n", "1e6")
    storm_time, storm_hit = storm(Chain.trained(bench, *phage), 10**6, bench.scratch / "promoter.prism")
    agree(bench.rows(*request)[0]["hit"], storm_hit, 1e-8)
    built, solved, _ = bench.solver(*request)
    faster("the promoter at n = 1e6, build and solve", built + solved, "Storm's check", storm_time, 1000)


def minimal_steps(letters: str) -> list[list[int]]:
    """The promoter's minimal automaton, whose states 0 and 1 are the start and the hit. It follows the ends of the
    matches under way that each still needs, and Moore's method then merges states."""
    whole = [f"TTGACA{'.' * gap}TATAAT" for gap in (16, 17, 18)]
    states: list[frozenset[str]] = [frozenset(), frozenset([""])]
    numbers, steps = {state: number for number, state in enumerate(states)}, []
    for state in states:
        row = []
        for letter in letters:
            needs = frozenset(need[1:] for need in (*state, *whole) if need[:1] in (letter, ".", ""))
            needs = states[1] if "" in needs else needs
            if numbers.setdefault(needs, len(states)) == len(states):
                states.append(needs)
            row.append(numbers[needs])
        steps.append(row)
    blocks, count = [int(state == 1) for state in range(len(states))], 0
    while count <= max(blocks):
        count, rows = max(blocks) + 1, dict[tuple[int, ...], int]()
        blocks = [
            rows.setdefault((blocks[own], *(blocks[to] for to in row)), len(rows)) for own, row in enumerate(steps)
        ]
    return [[blocks[to] for to in steps[blocks.index(block)]] for block in range(count)]


def storm(chain: Chain, length: int, path: Path) -> tuple[float, float]:
    """The time of Storm's check alone on that automaton crossed with the last letter, and its chance of a hit."""
    steps, hit = minimal_steps("".join(chain.symbols)), (1, -1)
    pairs, commands = [(0, -1), hit], ["[] s=1 -> true;"]
    for row, (state, last) in enumerate(pairs):
        if (state, last) != hit:
            targets = [hit if to == 1 else (to, letter) for letter, to in enumerate(steps[state])]
            pairs += [target for target in targets if target not in pairs]
            chances = chain.start if last < 0 else chain.pairs[last]
            moves = (f"{chance:.17f}:(s'={pairs.index(to)})" for chance, to in zip(chances, targets, strict=True))
            commands.append(f"[] s={row} -> {' + '.join(moves)};")
    module = ["dtmc", "module text", f"s : [0..{len(pairs)}] init 0;", *commands, "endmodule", 'label "hit" = s=1;']
    path.write_text("\n".join(module))
    return check(path, length, 1)

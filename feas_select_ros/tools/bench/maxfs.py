"""`auto` against HiGHS with ten times as long, on public maximum feasible subsystem instances.

    python -m feas_select_ros.tools.bench.maxfs instances/discriminant_analysis instances/random

The folders are those of github.com/MaxFeasibleSubsystem/instances. Each constraint is a soft row,
and each bound a hard one. The MILP needs a box, so for both, no variable may exceed 100 in size.
"""

from __future__ import annotations

import argparse
import bz2
import re
import sys
from pathlib import Path

import numpy as np

from feas_select_ros.selection import MAX_INPUTS, solve
from feas_select_ros.selection.warm import warm_up
from feas_select_ros.tools.bench import peers
from feas_select_ros.tools.bench.problems import Problem

LIMIT = 100.0

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SIGNED = rf"[-+]?\s*{_NUMBER}"
_TERM = re.compile(rf"\s*([-+]?)\s*({_NUMBER})?\s*([A-Za-z]\w*)\s*")
_ROW = re.compile(rf"\s*(?:\w+\s*:)?([^<>=:]*)([<>])=\s*({_SIGNED})\s*")
_BOUND = re.compile(
    rf"(?:({_SIGNED})\s*<=)?\s*([A-Za-z]\w*)\s*(?:([<>])=\s*({_SIGNED})|(free))?", re.I
)


def _pieces(pattern: re.Pattern[str], text: str) -> list[tuple[str, ...]]:
    """Split a text into matches of a pattern, with nothing left over."""
    pieces, place = [], 0
    while text[place:].strip():
        match = pattern.match(text, place)
        if match is None:
            raise ValueError(f"cannot read {text[place:].strip()[:40]!r}")
        pieces.append(match.groups(""))
        place = match.end()
    return pieces


def _number(text: str) -> float:
    return float("".join(text.split()))


def read_instance(path: Path) -> Problem:
    """Read inequalities and bounds in CPLEX's LP format, compressed by bzip2 or not."""
    data = path.read_bytes()
    data = bz2.decompress(data) if data.startswith(b"BZh") else data
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = re.sub(r"\\.*", "", "\n".join(data.decode(encoding, "replace").splitlines()))
    parts = re.search(r"(?ims)^\s*subject to\b(.*?)(?:^\s*bounds\b(.*?))?^\s*end\s*\Z", text)
    if parts is None or re.search(r"(?im)^\s*(binar|general)", text):
        raise ValueError("it needs 'Subject To', no integer variables, and 'End' at its end")
    rows = [(_pieces(_TERM, terms), way, _number(b)) for terms, way, b in _pieces(_ROW, parts[1])]
    names = list(dict.fromkeys(name for terms, _, _ in rows for _, _, name in terms))
    if not 0 < len(names) <= MAX_INPUTS:
        raise ValueError(f"it has {len(names)} variables; the limit is 1 to {MAX_INPUTS}")
    m, signs = len(names), np.array([1.0 if way == "<" else -1.0 for _, way, _ in rows])
    A, low, high = np.zeros((len(rows), m)), np.zeros(m), np.full(m, LIMIT)
    for i, (terms, _, _) in enumerate(rows):
        for sign, size, name in terms:
            A[i, names.index(name)] += float(sign + (size or "1"))
    for line in filter(str.strip, (parts[2] or "").splitlines()):
        bound = _BOUND.fullmatch(line.strip())
        if bound is None:
            raise ValueError(f"cannot read the bound {line.strip()!r}")
        least, name, way, value, free = bound.groups("")
        if name in names:
            k = names.index(name)
            low[k] = -LIMIT if free else _number(least) if least else low[k]
            if way:
                (high if way == "<" else low)[k] = _number(value)
    B = np.concatenate([signs * [b for _, _, b in rows], high, -low])
    A = np.vstack([A * signs[:, None], np.eye(m), -np.eye(m)])
    return Problem(A, B, np.arange(len(B)) >= len(rows), np.zeros(m))


def contest(problem: Problem, budget: float) -> tuple[int, int, int]:
    """The rows dropped by `lcs`, by `auto` in the budget, and by HiGHS in ten times as long."""
    lcs, auto = solve(*problem[:4], method="lcs"), solve(*problem[:4], budget=budget)
    with peers.silenced():
        found = peers.highs_milp(problem)(options={"time_limit": 10 * budget})
    milp = np.count_nonzero(~problem.hard) if found.fun is None else round(found.fun)
    return int((~lcs.P).sum()), int((~auto.P).sum()), int(milp)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path, help="of .lp or .lp.bz2 files")
    parser.add_argument("--budget", type=float, default=0.1, help="seconds; default: 0.1")
    arguments = parser.parse_args(argv)
    warm_up()
    print("| Instance | Rows | Inputs | lcs | auto | HiGHS |\n|---|---|---|---|---|---|")
    for folder in arguments.folders:
        results = []
        for path in sorted([*folder.glob("*.lp"), *folder.glob("*.lp.bz2")]):
            try:
                problem = read_instance(path)
            except (ValueError, OSError) as error:
                print(f"{path} is left out: {error}", file=sys.stderr)
                continue
            results.append(contest(problem, arguments.budget))
            cells = (path.name.split(".lp")[0], (~problem.hard).sum(), problem.A.shape[1])
            print("|", " | ".join(map(str, (*cells, *results[-1]))), "|", flush=True)
        if not results:
            parser.error(f"{folder} holds no instance that can be read")
        lcs, auto, milp = np.transpose(results)
        verdict = f"auto drops fewer on {(auto < milp).sum()} and more on {(auto > milp).sum()}"
        sums = f"{lcs.sum()} | {auto.sum()} | {milp.sum()}"
        print(f"| All {len(results)} of {folder.name}: {verdict} | | | {sums} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())

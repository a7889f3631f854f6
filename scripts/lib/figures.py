"""Runs `nexttouch study` for each row of the README's table, and prints the table as Markdown."""

import argparse
import csv
import io
import json
import math
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

Run = dict[str, str]  # A row of `study --output`, and the "command" that repeats it.

GIVEN: dict[str, list[str]] = {
    "nothing": [],
    "anatomy": ["--with-anatomy"],
    "anatomy and ECG onset": ["--with-anatomy", "--informed"],
    "anatomy and cycle length": ["--with-anatomy", "--informed"]}
NO_SOURCE = ("circuit", "blurred", "reentry", "outside")
BUILT_IN = [["--chamber", "ventricle"], ["--chamber", "atrium"]]


@dataclass(frozen=True)
class Case:
    heart: str  # "measured" is the maps that have times of their own.
    lab: str
    catheter: str
    given: str
    strategy: str = "posterior"

    def flags(self) -> list[str]:
        heart = [] if self.heart == "measured" else ["--heart", self.heart]
        return [*heart, "--noise", self.lab, "--catheter", self.catheter, *GIVEN[self.given],
                "--strategy", self.strategy]

    def cells(self) -> list[str]:
        paper = "" if self.strategy == "posterior" else f" (the paper's `{self.strategy}`)"
        return [f"`{self.heart}`", f"`{self.lab}`", self.catheter, self.given + paper]


CASES = [
    Case("focus", "noisy", "tip", "nothing", "coupled"),
    Case("focus", "noisy", "tip", "nothing"),
    Case("focus", "noisy", "tip", "anatomy"),
    Case("measured", "noisy", "tip", "nothing"),
    Case("measured", "noisy", "tip", "anatomy"),
    Case("focus", "lab", "tip", "nothing"),
    Case("focus", "lab", "tip", "anatomy"),
    Case("focus", "lab", "grid", "anatomy"),
    Case("focus", "lab", "star", "anatomy"),
    Case("focus", "harsh", "tip", "anatomy"),
    Case("focus", "rival", "tip", "anatomy"),
    Case("focus", "partial", "tip", "anatomy"),
    Case("focus", "growing", "tip", "anatomy"),
    Case("focus", "moved", "tip", "anatomy"),
    Case("focus", "slipped", "tip", "anatomy"),
    Case("rough", "noisy", "tip", "anatomy"),
    Case("block", "noisy", "tip", "anatomy"),
    Case("deep", "noisy", "tip", "anatomy"),
    Case("purkinje", "noisy", "tip", "anatomy"),
    Case("two-chamber", "noisy", "tip", "anatomy"),
    Case("wrapped", "noisy", "tip", "anatomy and cycle length"),
    Case("circuit", "noisy", "tip", "anatomy and cycle length"),
    Case("blurred", "noisy", "tip", "anatomy"),
    Case("reentry", "noisy", "tip", "anatomy"),
    Case("outside", "noisy", "tip", "anatomy and ECG onset"),
    Case("outside", "noisy", "tip", "anatomy"),
]

HEADER = ["Heart", "Lab", "Catheter", "Search is given", "Beats to reach", "Beats to locate",
          "Said located", "False findings", "Radius held", "Said not focal"]


def call(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def sort_maps(program: str, folder: Path) -> tuple[list[list[str]], list[list[str]]]:
    """The flags of the folder's bare chambers, and of its measured maps."""
    bare: list[list[str]] = []
    measured: list[list[str]] = []
    for path in sorted(folder.iterdir()):
        flags = ["--map", str(path)]
        trial = call(program, "simulate", *flags, "--with-anatomy", "--strategy=simple", "--json")
        if trial.returncode != 0:
            print(f"Left out {path.name}: {trial.stderr.strip()}", file=sys.stderr)
        else:
            (measured if json.loads(trial.stdout)["measured"] else bare).append(flags)
    return bare, measured


def study(program: str, case: Case, maps: list[list[str]], runs: int, seed: int) -> list[Run]:
    """Shares the runs out among the maps. No two runs have the same seed."""
    done: list[Run] = []
    for index, map_flags in enumerate(maps):
        share = len(range(index, runs, len(maps)))
        if share == 0:
            break
        flags = [*map_flags, *case.flags()]
        command = [program, "study", *flags, "--runs", str(share), "--seed", str(seed + len(done)),
                   "--output", "-"]
        result = call(*command)
        if result.returncode != 0:
            sys.exit(f"{shlex.join(command)}\n{result.stderr}")
        for run in csv.DictReader(io.StringIO(result.stdout)):
            run["command"] = shlex.join(["nexttouch", "simulate", *flags, "--seed", run["seed"]])
            done.append(run)
    print(" ".join(case.flags()), file=sys.stderr)
    return done


def median_beats(runs: list[Run], column: str) -> str:
    """By nearest rank, as `study` takes it."""
    middle = sorted(float(run[column] or math.inf) for run in runs)[(len(runs) - 1) // 2]
    return "over 60" if math.isinf(middle) else f"{middle:.0f}"


def having(runs: list[Run], column: str) -> list[Run]:
    return [run for run in runs if run[column] not in ("", "false")]


def percent(runs: list[Run], column: str) -> str:
    """Only none is 0%, and only all is 100%."""
    if not runs:
        return ""
    share = 100 * len(having(runs, column)) / len(runs)
    return f"{share:.2g}%" if share < 1 else f"{math.floor(share) if share > 99 else round(share)}%"


def figures(case: Case, runs: list[Run]) -> list[str]:
    if case.strategy != "posterior":  # It gives no verdict.
        return [median_beats(runs, "reached_at"), "", "", "", "", ""]
    said, false, not_focal = (percent(runs, column)
                              for column in ("located_at", "false_finding", "not_focal_at"))
    if case.heart in NO_SOURCE:
        return ["", "", said, false, "", not_focal]
    return [median_beats(runs, "reached_at"), median_beats(runs, "located_at"), said, false,
            percent(having(runs, "located_at"), "held"), not_focal]


def worst_case(results: dict[Case, list[Run]]) -> str:
    """The row with the most false findings, or else the one that finds a source least often."""
    def badness(case: Case) -> tuple[int, int]:
        runs = results[case]
        silent = 0 if case.heart in NO_SOURCE else len(runs) - len(having(runs, "located_at"))
        return len(having(runs, "false_finding")), silent

    case = max((case for case in results if case.strategy == "posterior"), key=badness)
    runs, (false, silent) = results[case], badness(case)
    name = "The worst case is {} in the {} lab, with a {} catheter, given {}".format(*case.cells())
    if false:
        run = max(having(runs, "false_finding"), key=lambda run: float(run["error_mm"] or 0))
        return (f"{name}: {false} of {len(runs)} searches ended in a false finding."
                f" `{run['command']}` repeats one.")
    if silent:
        return f"No finding was false. {name}: {silent} of {len(runs)} searches found nothing."
    return "No finding was false, and every source was located."


def report(results: dict[Case, list[Run]], where: str, runs: int, seed: int) -> str:
    rows = [HEADER, ["---"] * 4 + ["---:"] * 6,
            *(case.cells() + figures(case, done) for case, done in results.items())]
    return "\n".join([
        f"Each row is {runs} searches of {where}, from seed {seed}. Beats are medians, counted"
        " after ten first readings. \"Radius held\" is a share of the findings, and the rest are"
        " shares of the searches.", "", *("| " + " | ".join(row) + " |" for row in rows), "",
        worst_case(results)])


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/figures", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="meshes (default: the built-in two)")
    parser.add_argument("--runs", type=int, default=40, help="searches a row (default: 40)")
    parser.add_argument("--seed", type=int, default=1001, help="of the first (default: 1001)")
    parser.add_argument("--output", type=Path, metavar="RUNS.csv", help="keep a row for each run")
    parser.add_argument("--program", required=True, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if args.folder and not args.folder.is_dir():
        parser.error(f"{args.folder} is not a folder")
    if args.output and (args.output.suffix.lower() != ".csv" or not args.output.parent.is_dir()):
        parser.error("--output must end in .csv, in a folder that exists")

    bare, measured = sort_maps(args.program, args.folder) if args.folder else (BUILT_IN, [])
    if not bare and not measured:
        sys.exit(f"{args.folder} holds no surface that can be searched")

    def run(case: Case) -> list[Run]:
        maps = measured if case.heart == "measured" else bare
        return study(args.program, case, maps, args.runs, args.seed) if maps else []

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = {case: runs for case, runs in zip(CASES, pool.map(run, CASES)) if runs}
    where = (f"the surfaces in `{args.folder.resolve().name}`" if args.folder
             else "the built-in ventricle and atrium")
    print(report(results, where, args.runs, args.seed))
    if args.output:
        every_run = [run for runs in results.values() for run in runs]
        with args.output.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(every_run[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(every_run)


if __name__ == "__main__":
    main()

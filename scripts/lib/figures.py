"""Runs `nexttouch study` for each row of the manual's tables, and prints them as Markdown."""

import argparse
import csv
import io
import json
import math
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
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
    beats: str = "timed"
    burns: int = 0

    def flags(self) -> list[str]:
        heart = [] if self.heart == "measured" else ["--heart", self.heart]
        beats = [] if self.beats == "timed" else ["--beats", self.beats]
        burns = ["--burns", str(self.burns)] if self.burns else []
        return [*heart, "--noise", self.lab, "--catheter", self.catheter, *GIVEN[self.given],
                "--strategy", self.strategy, *beats, *burns]

    def cells(self) -> list[str]:
        paper = "" if self.strategy == "posterior" else f" (the paper's `{self.strategy}`)"
        beats = "" if self.beats == "timed" else f", with `{self.beats}` beats"
        return [f"`{self.heart}`", f"`{self.lab}`", self.catheter, self.given + paper + beats]


BURNS = 3
CASES = [
    Case("focus", "noisy", "tip", "nothing", "coupled"),
    Case("focus", "noisy", "tip", "nothing"),
    Case("focus", "noisy", "tip", "anatomy", burns=BURNS),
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
    Case("rough", "noisy", "tip", "anatomy", burns=BURNS),
    Case("block", "noisy", "tip", "anatomy"),
    Case("deep", "noisy", "tip", "anatomy", burns=BURNS),
    Case("purkinje", "noisy", "tip", "anatomy"),
    Case("two-chamber", "noisy", "tip", "anatomy"),
    Case("wrapped", "noisy", "tip", "anatomy and cycle length"),
    Case("circuit", "noisy", "tip", "anatomy and cycle length"),
    Case("blurred", "noisy", "tip", "anatomy"),
    Case("reentry", "noisy", "tip", "anatomy"),
    Case("outside", "noisy", "tip", "anatomy and ECG onset"),
    Case("outside", "noisy", "tip", "anatomy", burns=BURNS),
    Case("focus", "noisy", "tip", "nothing", beats="paced"),
    Case("focus", "noisy", "tip", "anatomy", beats="paced", burns=BURNS),
    Case("focus", "noisy", "tip", "anatomy", beats="rare"),
    Case("rough", "noisy", "tip", "anatomy", beats="paced"),
    Case("deep", "noisy", "tip", "anatomy", beats="paced"),
    Case("outside", "noisy", "tip", "anatomy", beats="paced"),
    Case("outside", "noisy", "tip", "anatomy", beats="rare"),
]

HEADER = ["Heart", "Lab", "Catheter", "Search is given", "Beats to reach", "Beats to locate",
          "Said located", "False findings", "Radius held", "Said not focal"]
BURN_HEADER = [*HEADER[:4], "Findings", "Cured by one burn", f"Cured within {BURNS}",
               "Said not focal instead"]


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


def burn_figures(runs: list[Run]) -> list[str]:
    findings = [{**run, "at_first": run["cured"] if run["burns"] == "1" else "false"}
                for run in having(runs, "located_at")]
    return [str(len(findings)),
            *(percent(findings, column) for column in ("at_first", "cured", "turned_away"))]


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


def table(header: list[str], rows: list[list[str]]) -> str:
    rule = ["---"] * 4 + ["---:"] * (len(header) - 4)
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, rule, *rows])


def report(results: dict[Case, list[Run]], where: str, runs: int, seed: int) -> str:
    parts = [
        f"Each row is {runs} searches of {where}, from seed {seed}. Beats are medians, counted"
        " after the first ten touches or three paces. \"Radius held\" is a share of the findings,"
        " and the rest are shares of the searches.",
        table(HEADER, [case.cells() + figures(case, done) for case, done in results.items()]),
        worst_case(results)]
    burnt = [case.cells() + burn_figures(done) for case, done in results.items() if case.burns]
    if burnt:
        parts += [f"In some of those searches, each finding was then burnt, up to {BURNS} times."
                  " These are shares of the findings.", table(BURN_HEADER, burnt)]
    return "\n\n".join(parts)


def show_progress(done: int, total: int) -> None:
    """On a terminal only. The last call wipes the line."""
    if sys.stderr.isatty():
        line = f"{done} of {total} rows"
        print(line if done < total else " " * len(line), end="\r", file=sys.stderr, flush=True)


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
        studies = {case: pool.submit(run, case) for case in CASES}
        show_progress(0, len(studies))
        for count, _ in enumerate(as_completed(studies.values()), 1):
            show_progress(count, len(studies))
    results = {case: each.result() for case, each in studies.items() if each.result()}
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

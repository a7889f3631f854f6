"""Times `nexttouch inspect` on each format, at a real size and at ten times that.

Usage: load_benchmark.py PROGRAM FOLDER [KIND...]. The files are written into FOLDER unless it
exists. The baseline is `wc -w` on the larger text VTK. This process stays small, as a child's peak
memory counts its parent's.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

RUNS = 2


def measure(*command):
    """The least processor seconds of a few runs, the peak MB, and the output."""
    runs = []
    for _ in range(RUNS):
        with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"{command} failed")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output))
    return min(runs)


def load(program, folder):
    seconds, megabytes, output = measure(program, "inspect", folder, "--json")
    found = json.loads(output)
    if max(found["touches"], found["vertices"]) != int(folder.name):
        sys.exit(f"{folder} was misread")
    return seconds, megabytes


def main(program, folder, *kinds):
    folder = Path(folder)
    if not folder.exists():
        subprocess.run([sys.executable, "-B", Path(__file__).with_name("large_samples.py"), folder],
                       check=True)
    baseline_s = measure("wc", "-w", folder / "VTK, text/500000/a.vtk")[0]
    start_s, start_mb, _ = measure(program, "--version")
    print(f"Baseline {baseline_s:.2f} s. The program starts in {start_s:.2f} s and "
          f"{start_mb:.0f} MB.\n")
    print("| Format | Size | Seconds | At a tenth | Times the baseline | MB | At a tenth |")
    print("|---|---|---|---|---|---|---|")
    for kind in kinds or sorted(path.name for path in folder.iterdir()):
        small, large = sorted((folder / kind).iterdir(), key=lambda path: int(path.name))
        (small_s, small_mb), (seconds, megabytes) = load(program, small), load(program, large)
        print(f"| {kind} | {int(large.name):,} | {seconds:.2f} | {small_s:.2f} "
              f"| {seconds / baseline_s:.1f} | {megabytes:.0f} | {small_mb:.0f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

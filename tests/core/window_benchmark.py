"""Times the window solve in C++ beside NumPy, on the windows of ten simulated searches."""

import argparse
import importlib
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

BUILD = Path(__file__).resolve().parents[2] / "build"


def output_of(*command, stdin=None):
    done = subprocess.run(command, input=stdin, check=True, capture_output=True, text=True)
    return json.loads(done.stdout)


def windows_of_a_search(seed):
    search = output_of(BUILD / "bin/nexttouch", "simulate", "--strategy", "coupled",
                       "--noise", "noisy", "--seed", str(seed), "--json")
    touches = [reading["reported"] for step in search["steps"] for reading in step["readings"]]
    rows = np.array([[*(t["position"][axis] for axis in "xyz"), t["lat_ms"]] for t in touches])
    return [rows[end - 10:end] for end in range(10, len(rows) + 1)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, metavar="FILE.py",
                        default=Path(__file__).with_name("paper_in_numpy.py"),
                        help="a module with feasible_point(positions, lats, speed, coupled, trim)")
    baseline = parser.parse_args().baseline
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(baseline.parent))
    feasible_point = importlib.import_module(baseline.stem).feasible_point

    windows = [window for seed in range(1, 11) for window in windows_of_a_search(seed)]
    lines = "".join(" ".join(map(str, row)) + "\n" for window in windows for row in window)
    report = output_of(BUILD / "tests/bin/window_benchmark", "--benchmark_format=json", stdin=lines)
    for result in report["benchmarks"]:
        region = result["name"].split("/")[1]
        start_s = time.perf_counter()
        for window in windows:
            feasible_point(window[:, :3], window[:, 3], 1.1, region == "coupled", 1)
        numpy_us = 1e6 * (time.perf_counter() - start_s) / len(windows)
        ours_us = result["real_time"] / 1e3 / len(windows)
        print(f"{region}: {ours_us:.1f} us a window; NumPy {numpy_us:.0f} us, which is "
              f"{numpy_us / ours_us:.0f} times as long ({len(windows)} windows)")


if __name__ == "__main__":
    main()

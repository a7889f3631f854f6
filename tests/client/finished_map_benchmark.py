"""How quickly `nexttouch suggest` answers a finished map, and how honest it is about a surface.

Usage: finished_map_benchmark.py speed
       finished_map_benchmark.py surfaces [MAPS_PER_ROW [SEED]]
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from interpolated_maps import INTERPOLATIONS, ellipsoid, interpolated_map  # noqa: E402
from support.api import BUILD  # noqa: E402
from support.heart import Ball  # noqa: E402
from support.server import environment  # noqa: E402

FALSE_MM = 10


def suggest(path: Path) -> Any:
    done = subprocess.run([BUILD / "bin/nexttouch", "suggest", path, "--json"], check=True,
                          capture_output=True, env=environment())
    return json.loads(done.stdout)


def miss_mm(advice: Any, source: Any) -> float:
    return math.dist([advice["source_estimate"][axis] for axis in "xyz"], source)


def print_time(name: str, path: Path, source: Any) -> None:
    """From the program's start to its end, with its private server. The best of three."""
    times_s = []
    for _ in range(3):
        start_s = time.monotonic()
        advice = suggest(path)
        times_s.append(time.monotonic() - start_s)
    print(f"| {name} | {min(times_s):.2f} | {miss_mm(advice, source):.1f} |", flush=True)


def speed(folder: Path) -> None:
    ball, random = Ball(), np.random.default_rng(1)
    print("| Map | Seconds | Error, mm |\n|---|---:|---:|")
    for count in 1_500, 10_000, 100_000:
        places = ball.on_wall(random.normal(size=(count, 3)))
        rows = np.column_stack([places, ball.lat_ms(places) + random.normal(0, 3, count)])
        np.savetxt(folder / "map.csv", rows, "%.2f", ",", header="x,y,z,lat", comments="")
        print_time(f"Table of {count:,} points", folder / "map.csv", ball.source)
    made = interpolated_map(ellipsoid(10_000), 1_000, INTERPOLATIONS[0], random)
    print_time("Surface of 10,000 vertices", made.write(folder / "map.vtk"), made.source)


def surfaces(folder: Path, maps_per_row: int = 100, seed: int = 1001) -> None:
    chamber, random = ellipsoid(), np.random.default_rng(seed)
    print("| Readings | Touches used | Error, mm | Radius, mm | Radius held | Said located "
          "| False findings |\n|" + "---:|" * 7)
    for readings in 25, 60, 200, 1_000:
        runs = []
        for n in range(maps_per_row):
            interpolate = INTERPOLATIONS[n % len(INTERPOLATIONS)]
            made = interpolated_map(chamber, readings, interpolate, random)
            advice = suggest(made.write(folder / "map.vtk"))
            runs.append((advice["model"]["touches_used"], miss_mm(advice, made.source),
                         advice["radius95_mm"], advice["status"] == "SEARCH_STATUS_LOCATED"))
        touches, error_mm, radius_mm, located = np.array(runs).T
        print(f"| {readings:,} | {np.median(touches):.0f} | {np.median(error_mm):.1f} "
              f"| {np.median(radius_mm):.1f} | {np.mean(error_mm <= radius_mm):.0%} "
              f"| {located.mean():.0%} | {np.mean(located * (error_mm > FALSE_MM)):.0%} |",
              flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1:] == ["speed"]:
            speed(Path(scratch))
        elif sys.argv[1:2] == ["surfaces"]:
            surfaces(Path(scratch), *map(int, sys.argv[2:]))
        else:
            sys.exit(__doc__)

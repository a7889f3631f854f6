"""A map whose source is known."""

import math

import numpy as np

SOURCE = {"x": 12, "y": -8, "z": 0}


def write_sheet(path, with_lat=True, side=41):
    """A flat square 80 mm wide. Its wave spreads from SOURCE at 0.5 mm/ms."""
    grid = np.linspace(-40, 40, side)
    points = [(x, y) for x in grid for y in grid]
    cells = [row * side + column for row in range(side - 1) for column in range(side - 1)]
    lines = ["# vtk DataFile Version 3.0", "sheet", "ASCII", "DATASET POLYDATA",
             f"POINTS {len(points)} float", *(f"{x} {y} 0" for x, y in points),
             f"POLYGONS {2 * len(cells)} {8 * len(cells)}",
             *(f"3 {a} {a + 1} {a + side}\n3 {a + 1} {a + side + 1} {a + side}" for a in cells)]
    if with_lat:
        lines += [f"POINT_DATA {len(points)}", "SCALARS lat float 1", "LOOKUP_TABLE default",
                  *(str(2 * math.hypot(x - SOURCE["x"], y - SOURCE["y"])) for x, y in points)]
    path.write_text("\n".join(lines) + "\n")
    return path

"""Draws the paper's two feasible regions, and the posterior as it narrows, from a real server."""

import argparse
import contextlib
import io
import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import nexttouch
import numpy as np
from matplotlib.collections import PolyCollection  # type: ignore[import]
from matplotlib.colors import to_rgb  # type: ignore[import]
from matplotlib.figure import Figure  # type: ignore[import]
from matplotlib.patches import Patch  # type: ignore[import]
from numpy.typing import NDArray
from PIL import Image

Floats = NDArray[np.float64]

SOURCE = {"marker": "*", "s": 60, "color": "#e66100", "zorder": 5}
TOUCH = {"marker": "o", "s": 20, "color": "black", "edgecolor": "white", "zorder": 4}
NEXT = {"marker": "D", "s": 40, "color": "#f0e442", "edgecolor": "black", "zorder": 4}
FEASIBLE = "#b5d6ec"

# A flat, even sheet with its source at the origin. Both regions hold the source only if the
# assumed speed is at most the true one.
TOUCHES_MM = np.array([[13, 7, 0], [-5, 24, 0], [27, -9, 0], [26, 22, 0], [-21, -20, 0]], float)
TRUE_SPEED_MM_PER_MS = 0.8
ASSUMED_SPEED_MM_PER_MS = 0.7
SHEET_HALF_MM = 50

SEARCH = ["--noise", "noisy", "--with-anatomy", "--seed", "2"]  # The case that `demo` runs.
PANELS = 6
CREDIBLE = {0.95: "#9ecae1", 0.8: "#4292c6", 0.5: "#08458a"}
WALL = "#eeeeee"


@contextlib.contextmanager
def server(programs: Path) -> Iterator[str]:
    """Gives its address. It ends when its standard input closes."""
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            [programs / "nexttouch-server", "--listen", "127.0.0.1:0", "--data-dir", folder,
             "--print-addresses", "--exit-with-stdin", "--log-level", "warning"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        addresses = dict(word.split("=", 1) for word in process.stdout.readline().split())
        if not addresses:
            raise SystemExit("the server did not start")
        yield addresses["grpc"]


def draw_region(axes: Any, client: nexttouch.Client, name: Literal["simple", "coupled"]) -> None:
    lat_ms = np.linalg.norm(TOUCHES_MM, axis=1) / TRUE_SPEED_MM_PER_MS
    lat_ms -= lat_ms.min()
    with client.create_session(strategy=name, speed_mm_per_ms=ASSUMED_SPEED_MM_PER_MS,
                               trim_count=0) as session:
        proposal = session.send_touches(TOUCHES_MM, lat_ms).proposal

    x, y = np.meshgrid(*2 * [np.linspace(-SHEET_HALF_MM, SHEET_HALF_MM, 400)])
    slack_mm = np.array([np.hypot(x - touch[0], y - touch[1]) - ASSUMED_SPEED_MM_PER_MS * t
                         for touch, t in zip(TOUCHES_MM, lat_ms)])
    if name == "coupled":
        slack_mm -= slack_mm[lat_ms.argmin()]
    slack_mm = slack_mm[lat_ms > 0]
    axes.contourf(x, y, slack_mm.min(axis=0), [0, np.inf], colors=FEASIBLE)
    for constraint in slack_mm:
        axes.contour(x, y, constraint, [0], colors="#777", linewidths=0.6)

    axes.scatter(0, 0, label="true source", **SOURCE)
    axes.scatter(*TOUCHES_MM.T[:2], label="touch, and its $t_i$", **TOUCH)
    for touch, t in zip(TOUCHES_MM, lat_ms):
        axes.annotate(f"{t:.0f} ms", touch[:2], (7, 5), textcoords="offset points", fontsize=9)
    point = proposal.solver.feasible_point
    axes.scatter(point.x, point.y, s=130, facecolor="none", edgecolor="#08458a", linewidth=1.5,
                 label="Algorithm 1's point")
    axes.scatter(proposal.next_touch.x, proposal.next_touch.y, label="next touch", **NEXT)
    bound = "r_1 + " if name == "coupled" else ""
    axes.set(title=f"{name}: $r_i \\geq {bound}s\\,t_i$", aspect="equal", xlabel="mm")


def regions(client: nexttouch.Client) -> Any:
    figure = Figure((9, 5.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    draw_region(left, client, "simple")
    draw_region(right, client, "coupled")
    add_key(figure, [Patch(color=FEASIBLE, label="feasible"), *left.get_legend_handles_labels()[0]])
    return figure


def xyz(point: dict[str, float]) -> Floats:
    return np.array([point[axis] for axis in "xyz"])


def facing(place: Floats, wall: nexttouch.Anatomy) -> Floats:
    """The rows are right, up and towards a viewer who looks at `place` from outside."""
    towards = place - wall.vertices_mm.mean(axis=0)
    right = np.cross([0, 0, 1], towards)
    return np.array([axis / np.linalg.norm(axis)
                     for axis in (right, np.cross(towards, right), towards)])


def draw_posterior(axes: Any, fitted: nexttouch.FittedMap, view: Floats) -> None:
    """Paints the wall with the fewest vertices that hold each share of the probability."""
    probability = fitted.source_probability
    order = np.argsort(-probability)
    likelier = np.empty_like(probability)  # The share that the likelier vertices hold.
    likelier[order] = (np.cumsum(probability[order]) - probability[order]) / probability.sum()

    corners = (fitted.anatomy.vertices_mm @ view.T)[fitted.anatomy.triangles]
    colours = np.tile(to_rgb(WALL), (len(corners), 1))
    for share, colour in CREDIBLE.items():
        colours[np.median(likelier[fitted.anatomy.triangles], axis=1) < share] = to_rgb(colour)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = 0.7 + 0.3 * np.abs(normals[:, 2:]) / np.linalg.norm(normals, axis=1, keepdims=True)
    back_first = np.argsort(corners[:, :, 2].mean(axis=1))
    axes.add_collection(PolyCollection(corners[back_first, :, :2], antialiased=False, linewidth=0,
                                       facecolors=(light * colours)[back_first]))


def draw_marks(axes: Any, places: list[Floats], view: Floats, middle: Floats,
               style: dict[str, Any]) -> None:
    """Those on the far side of the chamber are faint."""
    for place in places:
        axes.scatter(*(view @ place)[:2], alpha=1 if view[2] @ (place - middle) > 0 else 0.25,
                     **style)


def narrowing(client: nexttouch.Client, search: dict[str, Any]) -> Any:
    if search["located_at"] is None or search["located_at"] < PANELS - 1:
        raise SystemExit("the search has too few beats before a finding to fill the panels")
    # Most happens in the first beats.
    beats = np.arange(PANELS) + np.round(
        (search["located_at"] + 1 - PANELS) * np.linspace(0, 1, PANELS) ** 3).astype(int)
    source = xyz(search["source"][0])
    figure = Figure((9, 7.4), layout="constrained")
    for axes, beat in zip(figure.subplots(2, PANELS // 2).flat, beats):
        fitted = client.get_map(search["session_id"], sequence=int(beat) + 1)
        view, middle = facing(source, fitted.anatomy), fitted.anatomy.vertices_mm.mean(axis=0)
        draw_posterior(axes, fitted, view)
        touches = [xyz(reading["reported"]["position"])
                   for step in search["steps"][:beat + 1] for reading in step["readings"]]
        advice = search["steps"][beat]["proposal"]
        located = beat == search["located_at"]
        draw_marks(axes, touches, view, middle, TOUCH)
        draw_marks(axes, [] if located else [xyz(advice["next_touch"])], view, middle, NEXT)
        draw_marks(axes, [source], view, middle, SOURCE)
        axes.set(aspect="equal", title=f"{len(touches)} touches: {'located, ' if located else ''}"
                 f"radius {advice['radius95_mm']:.0f} mm")
        axes.title.set_fontsize(11)
        axes.autoscale()
        axes.set_axis_off()
    add_key(figure, [*(Patch(color=colour, label=f"{share:.0%} credible")
                       for share, colour in reversed(CREDIBLE.items())),
                     *(axes.scatter([], [], label=label, **style) for label, style in [
                         ("true source", SOURCE), ("touch", TOUCH),
                         ("next touch", NEXT)])])
    return figure


def add_key(figure: Any, handles: list[Any]) -> None:
    figure.get_layout_engine().set(rect=(0, 0.07, 1, 0.93))
    figure.legend(handles=handles, loc="lower center", ncol=len(handles), frameon=False)


def save(figure: Any, path: Path) -> None:
    """With a palette, which keeps the file small."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=100)
    Image.open(drawn).convert("RGB").quantize(256, Image.MAXCOVERAGE).save(path, optimize=True)
    print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of nexttouch and its server")
    parser.add_argument("images", type=Path, help="the folder to write to")
    args = parser.parse_args()
    with server(args.programs) as address, nexttouch.Client(address) as client:
        save(regions(client), args.images / "regions.png")
        search = subprocess.check_output(
            [args.programs / "nexttouch", "simulate", "--server", address, "--json", *SEARCH])
        save(narrowing(client, json.loads(search)), args.images / "posterior.png")


if __name__ == "__main__":
    main()

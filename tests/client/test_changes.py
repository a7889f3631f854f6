"""What the program shows and exports after a change of reference or frame."""

import csv
import io
import json
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest

from program import run
from support.api import pb, touch
from support.heart import Ball
from support.story import story

BALL = Ball()
SITES = BALL.vertices[7::37][np.random.default_rng(3).permutation(41)]
SHIFT_MM = np.array([6.0, -5.0, 4.0])
SHIFT_MS = 30


def record(server, **options):
    """A zone, 14 touches, a new reference, 13 touches, a move, and 14 more."""
    anatomy = pb.Anatomy(vertices_mm=BALL.vertices.ravel(), triangles=BALL.triangles.ravel())
    guide = server.guide(server.create(anatomy=anatomy, options=options))
    guide.send(avoid=[{"centre": {"x": -25}, "radius_mm": 4, "label": "His"}])
    for n, site in enumerate(SITES):
        reading = touch(*(site + SHIFT_MM * (n >= 27)), BALL.lat_ms(site) + SHIFT_MS * (n >= 14))
        guide.send([reading], reference_changed=n == 14, frame_moved=n == 27)
    return guide


def export(server, guide, *flags):
    return run("sessions", "export", guide.session_id, "--server", server.address, *flags)


def rows_of(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


def words_in(picture):
    return " ".join(node.text for node in ElementTree.parse(picture).iterfind(".//{*}text"))


@pytest.mark.parametrize("form", ["json", "csv", "touches"])
def test_an_export_replays_with_each_change_in_its_place(server, form):
    guide = server.guide(server.create())
    guide.send([touch(0, 0, 0, 1), touch(9, 0, 0, 2)], frame_moved=True)
    guide.send(reference_changed=True)
    guide.send([touch(0, 19, 0, 13)])
    guide.send([touch(9, 9, 9, 24, in_contact=True)], reference_changed=True, frame_moved=True)
    guide.send(frame_moved=True)
    run("replay", "-", "--server", server.address,
        stdin=export(server, guide, "--format", form).stdout)
    again = server.stub.ListSessions(pb.ListSessionsRequest()).sessions[0].id
    assert again != guide.session_id and story(server, again) == [
        "move", [1, 2], "reference", [13], "reference", "move", [24], "move"]


def test_a_change_outlives_the_touch_that_came_with_it(server):
    guide = server.guide(server.create())
    guide.send([touch(0, 0, 0, 1)])
    guide.send([touch(9, 0, 0, 2)], frame_moved=True)
    guide.send([touch(0, 9, 0, 3)], retracted_touch_ids=[2])
    rows = rows_of(export(server, guide, "--format", "touches"))
    assert [(row["lat_ms"], row["frame_moved"]) for row in rows] == [("1", "0"), ("3", "1")]


def test_with_no_estimate_of_a_change_nothing_stale_passes_for_current(server, tmp_path):
    guide = record(server, strategy=pb.STRATEGY_COUPLED)
    rows = rows_of(export(server, guide, "--format", "touches"))
    assert [row["latest_x_mm"] for row in rows] == [""] * 27 + [row["x_mm"] for row in rows[27:]]
    assert [row["latest_lat_ms"] for row in rows] == [""] * 14 + [r["lat_ms"] for r in rows[14:]]
    done = export(server, guide, "--picture", tmp_path / "p.svg", "--output", tmp_path / "m.vtu")
    caption = words_in(tmp_path / "p.svg")
    assert "Not drawn: 27 touches" in caption and "where it was before a move" in caption
    assert "before a move" in done.stderr
    assert meshio.read(tmp_path / "m.vtu").field_data["surface_in_earlier_frame"] == 1

    guide.send(frame_moved=True)
    export(server, guide, "--picture", tmp_path / "p.svg")
    assert "Not drawn: 41 touches" in words_in(tmp_path / "p.svg")


def test_exports_bring_what_came_earlier_to_the_present(server, tmp_path):
    """Each place must come at least half of the way, and each LAT three quarters."""
    guide = record(server)
    tolerance_mm = np.linalg.norm(SHIFT_MM) / 2
    rows = rows_of(export(server, guide, "--format", "touches"))
    places = [[float(row[f"latest_{axis}_mm"]) for axis in "xyz"] for row in rows]
    assert np.linalg.norm(places - (SITES + SHIFT_MM), axis=1)[:27].mean() < tolerance_mm
    assert [float(row["latest_lat_ms"]) for row in rows] == pytest.approx(
        BALL.lat_ms(SITES) + SHIFT_MS, abs=SHIFT_MS / 4)

    export(server, guide, "--picture", tmp_path / "p.svg", "--output", tmp_path / "m.vtu")
    centre = meshio.read(tmp_path / "m.vtu").points.mean(axis=0)
    assert np.linalg.norm(centre - SHIFT_MM) < tolerance_mm
    caption = words_in(tmp_path / "p.svg")
    assert "latest frame: 27 touches" in caption and "Zones from before a move" in caption

    last = rows_of(export(server, guide))[-1]
    assert last["reference_changes"].startswith("15: declared shift_ms ")
    assert last["frame_moves"].startswith("28: declared pivot ")
    assert last["moved_zones"].startswith("1: centre ") and 0 <= float(last["anatomy_trust"]) <= 1
    show = ["sessions", "show", guide.session_id, "--server", server.address]
    shown = run(*show).stdout
    for words in ("change declared before touch 15", "move declared before touch 28",
                  "zone 1 is now at", "before a move (zone 1)", "likely to be the whole wall"):
        assert words in shown
    assert json.loads(run(*show, "--json").stdout)["proposal"]["moved_zones"][0]["zone_id"] == "1"

"""`suggest` on a map that is done: many rows at once, and surfaces with LAT."""

import csv
import io
import math
import re

import numpy as np
import pytest

from interpolated_maps import INTERPOLATIONS, InterpolatedMap, ellipsoid, interpolated_map
from program import run, run_json, run_on_terminal
from sheet import SOURCE, write_sheet
from support.api import SHARED, pb
from support.heart import Ball
from support.story import story

BALL = Ball()
CLINICAL = SHARED / "data/maps/clinical_atrium.vtk"


def scattered(count, seed=1):
    """Rows of x, y, z and LAT."""
    random = np.random.default_rng(seed)
    places = BALL.on_wall(random.normal(size=(count, 3)))
    return np.column_stack([places, BALL.lat_ms(places) + random.normal(0, 2, count)]).round(3)


def table(rows, *more_columns):
    return "\n".join(",".join(map(str, row))
                     for row in [["x", "y", "z", "lat", *more_columns], *rows]) + "\n"


def miss_mm(advice, source):
    return math.dist([advice["source_estimate"][axis] for axis in "xyz"], source)


def newest(server):
    return server.stub.ListSessions(pb.ListSessionsRequest()).sessions[0].id


def beat_sizes(server):
    sizes = []
    for step in server.steps(newest(server)):
        numbers = [touch.beat_number for touch in step.request.touches]
        sizes += np.unique(numbers, return_counts=True)[1].tolist()
    return sizes


def test_ten_thousand_points_take_a_few_requests_and_keep_their_order(server):
    rows = scattered(10_000)
    rows = rows[np.argsort(-rows[:, 3])]  # The last of the large requests moves the estimate far.
    advice = run_json("suggest", "-", "--server", server.address, stdin=table(rows))
    steps = server.steps(newest(server))
    assert len(steps) == 4
    assert [t.lat_ms for step in steps for t in step.request.touches] == rows[:, 3].tolist()
    assert miss_mm(advice, BALL.source) < advice["radius95_mm"] < 6


@pytest.mark.parametrize("form", ["csv", "touches"])
def test_beats_are_kept_on_the_way_in_and_on_the_way_out(server, form):
    sizes = [1 + beat % 5 for beat in range(100)]
    beats = np.repeat(range(100), sizes)
    text = table(([*row, beat] for row, beat in zip(scattered(len(beats)), beats)), "beat")
    shown = run("suggest", "-", "--server", server.address, stdin=text).stdout
    assert "300 touches in 100 beats" in shown
    assert len(server.steps(newest(server))) == 1 and beat_sizes(server) == sizes

    saved = run("sessions", "export", newest(server), "--format", form, "--server", server.address)
    assert [row["beat"] for row in csv.DictReader(io.StringIO(saved.stdout))] == [
        str(beat + 1) for beat in beats]
    run("suggest", "-", "--server", server.address, stdin=saved.stdout)
    assert beat_sizes(server) == sizes


def test_a_beat_that_no_catheter_could_cover_is_a_map(server):
    rows = [[*(2 * row[:3]), row[3], n // 20 if n < 20 else n]
            for n, row in enumerate(scattered(100))]
    run("suggest", "-", "--server", server.address, stdin=table(rows, "beat"))
    assert beat_sizes(server) == [1] * 100


def test_a_declaration_keeps_its_place_and_its_effect(server):
    rows = scattered(300)
    rows[120:, 3] += 40
    text = table(([*row, int(n == 120)] for n, row in enumerate(rows)), "reference_changed")
    advice = run_json("suggest", "-", "--server", server.address, stdin=text)
    before, declaration, *after = story(server, newest(server))
    assert (before, declaration, sum(after, [])) == (
        rows[:120, 3].tolist(), "reference", rows[120:, 3].tolist())
    assert advice["reference_changes"][0]["shift_ms"] == pytest.approx(40, abs=4)
    assert miss_mm(advice, BALL.source) < advice["radius95_mm"] < 8


@pytest.mark.parametrize("count", [9, 200])
def test_a_row_that_a_later_one_withdraws_is_left_out(server, count):
    rows = [[*row, n // 2, "", 0] for n, row in enumerate(scattered(count))]
    paces = [[1, 2, 3, "", "", 0.5, 0], [1, 2, 3, "", "", 0.75, 0]]
    marked = [[*row[:-1], 1] for row in (rows[3], paces[1], [5, 5, 5, 5, "", "", 0])]
    done = run("suggest", "-", "--server", server.address,
               stdin=table(rows + paces + marked, "beat", "pace_match", "withdrawn"))
    requests = [step.request for step in server.steps(newest(server))]
    assert [t.lat_ms for r in requests for t in r.touches] == [r[3] for r in rows[:3] + rows[4:]]
    assert [pace.match for r in requests for pace in r.paces] == [0.5]
    assert "withdraw them: 2 rows" in done.stderr


def test_what_the_server_turns_down_costs_only_itself(server):
    most = server.stub.GetServerInfo(pb.GetServerInfoRequest()).limits["lesions"]
    rows = [[*row, ""] for row in scattered(80)]
    rows[40:40] = [[*place, "", 1] for *place, _ in scattered(most + 1)]
    done = run("suggest", "-", "--server", server.address, "--strategy", "simple",
               stdin=table(rows, "failed_lesion_radius"))
    assert done.stderr.count("turned down") == 1
    assert f"80 touches in 80 beats, {most} failed lesions" in done.stdout


def test_the_window_of_the_papers_strategies_is_still_the_last_rows(server):
    run("suggest", "-", "--server", server.address, "--strategy", "coupled", "--window-size", 12,
        stdin=table(scattered(200)))
    assert [touch.id for touch in server.get(newest(server)).window] == list(range(189, 201))


def test_replay_shows_progress_on_a_terminal_only(tmp_path):
    (tmp_path / "map.csv").write_text(table(scattered(5)))
    command = "replay", tmp_path / "map.csv", "--strategy", "simple"
    shown = run_on_terminal(*command)
    assert re.findall(r"(\d) of 5 steps\r +\r +\d", shown) == list("01234")
    assert "of 5" not in run(*command).stderr


def test_the_answer_and_the_picture_name_the_input_the_date_and_the_place(server, tmp_path):
    (tmp_path / "map.csv").write_text(table(scattered(200)))
    lines = []
    for name, vertices in ("RV", BALL.vertices + [60, 0, 0]), ("LV", BALL.vertices):
        lines += [f"o {name}", *("v {} {} {}".format(*vertex) for vertex in vertices),
                  *("f {} {} {}".format(*(face - len(vertices))) for face in BALL.triangles)]
    (tmp_path / "w.obj").write_text("\n".join(lines) + "\n")
    shown = run("suggest", tmp_path / "map.csv", "--anatomy", tmp_path / "w.obj", "--axes", "RPI",
                "--server", server.address, "--picture", tmp_path / "p.svg").stdout
    date = server.get(newest(server)).session.create_time.ToDatetime()
    assert shown.splitlines()[:4] == [
        "Input:       map.csv on w.obj", f"Date:        {date:%Y-%m-%d %H:%M} UTC",
        "Evidence:    200 touches in 200 beats", "Chamber:     RV, LV"]
    # The source lies towards (2, 1, 2).
    assert re.search(r"Place: .* on the (right inferior|inferior right) wall of LV", shown)
    picture = (tmp_path / "p.svg").read_text()
    assert "Input: map.csv on w.obj." in picture and f"{date:%Y-%m-%d}" in picture
    assert str(tmp_path) not in shown + picture


def test_a_finer_mesh_of_the_same_map_is_worth_no_more(tmp_path):
    touches = []
    for side in 41, 101:
        advice = run_json("suggest", write_sheet(tmp_path / "sheet.vtk", side=side))
        assert miss_mm(advice, list(SOURCE.values())) < min(4, advice["radius95_mm"])
        touches.append(advice["model"]["touches_used"])
    assert touches[1] <= 1.25 * touches[0] < 100


def test_a_surfaces_radius_follows_the_readings_behind_it(server, tmp_path):
    """finished_map_benchmark.py measures this on many more maps."""
    chamber, random = ellipsoid(1500), np.random.default_rng(1)
    radii_mm, held = {}, 0
    for readings in 30, 500:
        for interpolate in 2 * INTERPOLATIONS:
            made = interpolated_map(chamber, readings, interpolate, random)
            advice = run_json("suggest", made.write(tmp_path / "m.vtk"), "--server", server.address)
            radii_mm.setdefault(readings, []).append(advice["radius95_mm"])
            held += miss_mm(advice, made.source) <= advice["radius95_mm"]
    assert held >= 13  # Of 16. With every vertex as a touch, it holds in about half.
    assert np.median(radii_mm[30]) > 1.5 * np.median(radii_mm[500])


def test_a_table_of_vertices_is_thinned_when_it_is_said_to_be_one(tmp_path):
    chamber = ellipsoid(800)
    lat_ms = chamber.wave_ms(5, np.random.default_rng(1))
    surface = InterpolatedMap(chamber, lat_ms, chamber.vertices[5]).write(tmp_path / "m.vtk")
    text = table(np.column_stack([chamber.vertices.round(3), lat_ms.round(2)]))
    runs = run("suggest", surface), run("suggest", "-", "--interpolated", stdin=text)
    inputs = [re.search(r"; 800 interpolated times thinned to (\d+) touches", done.stdout)[1]
              for done in runs]
    assert inputs[0] == inputs[1] and int(inputs[0]) < 200
    declaring = "x,y,z,lat,frame_moved\n0,0,0,1,0\n9,0,0,5,1\n"
    assert "declares" in run("suggest", "-", "--interpolated", stdin=declaring, code=2).stderr


def test_a_surface_has_no_order_to_replay_and_needs_times(tmp_path):
    assert "nexttouch suggest" in run("replay", write_sheet(tmp_path / "a.vtk"), code=1).stderr
    bare = write_sheet(tmp_path / "b.vtk", with_lat=False)
    assert "none with LAT" in run("suggest", bare, code=1).stderr


@pytest.mark.skipif(not CLINICAL.exists(), reason="needs the public data")
def test_the_clinical_atrium_gets_an_answer_round_its_earliest_vertices():
    advice = run_json("suggest", CLINICAL)
    assert miss_mm(advice, (33.2, -105.3, 134.2)) < advice["radius95_mm"] < 15

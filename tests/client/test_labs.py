"""The simulator's hearts, labs and catheters through the server, and the figures made of them."""

import csv
import io
import json
import math
import re
import signal
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from program import NEXTTOUCH, distance, run, run_json, started
from sheet import SOURCE, write_sheet
from support.api import ROOT, pb
from support.server import PATIENCE_S, environment, wait_until

QUICK = ["--strategy", "coupled"]


def xyz(point):
    return np.array([point[axis] for axis in "xyz"])


def position(reading):
    return xyz(reading["truth"]["position"])


def vertices(anatomy):
    return np.reshape(anatomy.vertices_mm, (-1, 3))


def is_closed(anatomy):
    edges = Counter(frozenset(edge) for a, b, c in np.reshape(anatomy.triangles, (-1, 3))
                    for edge in [(a, b), (b, c), (c, a)])
    return set(edges.values()) == {2}


def moved(place, move):
    pivot = xyz(move["pivot"])
    turned = Rotation.from_rotvec(xyz(move["turn_rad"])).apply(place - pivot)
    return pivot + turned + xyz(move["shift_mm"])


@pytest.fixture
def simulate(server):
    """The search, its session, and the anatomy that the session was given."""
    def search(*flags):
        done = run_json("simulate", "--server", server.address, *QUICK, *flags)
        events = list(server.watch(done["session_id"], include_anatomy=True))
        return done, events[0].session, events[1].anatomy
    return search


def test_the_search_is_told_only_what_the_flags_say(simulate):
    assert not simulate()[1].options.HasField("ecg_onset_lat_ms")
    search, session, _ = simulate("--informed")
    assert session.options.ecg_onset_lat_ms == search["ecg_onset_lat_ms"]
    assert not session.options.HasField("cycle_length_ms") and not session.has_anatomy
    search, session, _ = simulate("--informed", "--heart", "wrapped")
    assert session.options.cycle_length_ms == search["cycle_length_ms"] > 200
    assert simulate("--informed", "--ecg-onset", -2.5)[1].options.ecg_onset_lat_ms == -2.5


def test_a_partial_shell_lies_round_the_first_catheter(simulate):
    search, _, shell = simulate("--noise", "partial")
    start = np.mean([position(reading) for reading in search["steps"][0]["readings"]], axis=0)
    reach_mm = np.linalg.norm(np.reshape(shell.vertices_mm, (-1, 3)) - start, axis=1).max()
    assert 39 < reach_mm < 40.001


def test_a_closed_shell_is_sent_once_and_a_growing_one_as_it_grows(server, simulate):
    def later_shells(session):
        events = server.watch(session.id, include_anatomy=True)
        return [event.anatomy for event in events if event.HasField("anatomy")][1:]

    search, session, shell = simulate("--noise", "closed")
    assert is_closed(shell) and shell.chambers[0].name == "Left ventricle"
    assert search["anatomy"] and search["lab"]["skin"] == "closed" and not later_shells(session)
    assert not is_closed(simulate("--noise", "closed", "--skin", "none")[2])

    search, session, first = simulate("--noise", "growing")
    last = later_shells(session)[-1]
    assert is_closed(first) and is_closed(last)
    sites = [position(reading) for step in search["steps"] for reading in step["readings"]]
    assert KDTree(vertices(first)).query(sites)[0].max() > 10
    assert KDTree(vertices(last)).query(sites)[0].max() < 5


def test_a_swollen_shell_lies_off_the_wall(simulate):
    wall = vertices(simulate("--with-anatomy")[2])
    gaps_mm = KDTree(wall).query(vertices(simulate("--noise", "swollen")[2]))[0]
    assert 1.9 < gaps_mm.min() < gaps_mm.max() < 6


@pytest.mark.parametrize("lab, change, field", [("moved", "move", "frame_moved"),
                                                ("slipped", "slip", "reference_changed")])
def test_a_change_is_declared_only_to_an_informed_search(server, simulate, lab, change, field):
    def declared(*flags):
        search, session, _ = simulate("--noise", lab, "--heart", "reentry", *flags)
        requests = [step.request for step in server.steps(session.id)]
        return search[change]["at"], [
            (beat, name) for beat, request in enumerate(requests)
            for name in ["frame_moved", "reference_changed"] if getattr(request, name)]

    at, told = declared("--informed")
    assert told == [(at, field)]
    assert declared() == (at, [])


def test_a_move_is_scored_and_saved_in_the_latest_frame(simulate, tmp_path):
    flags = ["--map", write_sheet(tmp_path / "sheet.vtk"), "--move", 10, "--slip", 20, "--stray", 1,
             "--informed"]
    search, _, _ = simulate(*flags, "--output", tmp_path / "search.html")
    move, slip = search["move"], search["slip"]
    for beat, step in enumerate(search["steps"]):
        def now(place):
            return moved(place, move) if beat >= move["at"] else place

        reading = step["readings"][0]
        assert xyz(reading["reported"]["position"]) == pytest.approx(now(position(reading)))
        assert reading["reported"]["lat_ms"] - reading["truth"]["lat_ms"] == pytest.approx(
            slip["shift_ms"] if beat >= slip["at"] else 0)
        assert step["error_mm"] == pytest.approx(
            np.linalg.norm(xyz(step["proposal"]["source_estimate"]) - now(xyz(SOURCE))))
    truth = re.search(r'"truth":(\{.*?\})', (tmp_path / "search.html").read_text())[1]
    assert xyz(json.loads(truth)) == pytest.approx(moved(xyz(SOURCE), move))
    shown = run("simulate", *QUICK, *flags).stdout
    assert f"Before beat {move['at'] + 1} the patient moved" in shown
    assert f"shifts LATs by {slip['shift_ms']:+.1f} ms" in shown


def test_a_second_chamber_is_given_by_name_unless_it_is_out_of_reach(simulate):
    search, _, both = simulate("--heart", "two-chamber", "--with-anatomy")
    assert [chamber.name for chamber in both.chambers] == ["Left ventricle", "Neighbour"]
    assert len(search["source"]) == 1
    search, _, one = simulate("--heart", "outside", "--with-anatomy")
    assert [chamber.name for chamber in one.chambers] == ["Left ventricle"]
    assert (search["source"], search["reached_at"], search["touches"]) == ([], None, 60)


def test_a_grid_sends_each_beat_as_one_request(server, simulate):
    search, session, _ = simulate("--catheter", "grid", "--noise", "lab")
    sizes = [len(step.request.touches) for step in server.steps(session.id)]
    assert sizes == [len(step["readings"]) for step in search["steps"]]
    assert 8 < np.mean(sizes[1:]) <= 16 and session.touch_count == sum(sizes)
    ending = run("simulate", *QUICK, "--catheter", "grid", "--noise", "lab").stdout
    assert f"after {session.touch_count} touches in {session.last_sequence} beats" in ending


def test_zones_and_axes_reach_the_session_and_turn_the_catheter_away(server, simulate, tmp_path):
    search, session, _ = simulate("--map", write_sheet(tmp_path / "sheet.vtk"), "--axes", "ras",
                                  "--avoid", "12,-8,0,9,His, proximal", "--avoid", "-30,0,0,2")
    assert session.axes == pb.PatientAxes(left={"x": -1}, anterior={"y": 1}, superior={"z": 1})
    assert list(server.steps(session.id)[0].request.avoid) == [
        pb.Zone(centre=SOURCE, radius_mm=9, label="His, proximal", id=1),
        pb.Zone(centre={"x": -30}, radius_mm=2, id=2)]
    assert min(distance(step["proposal"]["next_touch"], SOURCE) for step in search["steps"]) >= 9


def test_a_measured_map_takes_no_made_up_facts(tmp_path):
    sheet = write_sheet(tmp_path / "sheet.vtk")
    assert "times of its own" in run("simulate", "--map", sheet, "--heart", "deep", code=2).stderr
    assert "--ecg-onset" in run("simulate", "--map", sheet, "--informed", code=2).stderr
    bare = write_sheet(tmp_path / "bare.vtk", with_lat=False)
    assert "made-up rhythm" in run("simulate", "--map", bare, *QUICK, "--json").stderr


def row_of(search):
    """What a study's row should say, worked out from the single search."""
    steps = search["steps"]
    statuses = [step["proposal"]["status"].removeprefix("SEARCH_STATUS_") for step in steps]
    located = statuses.index("LOCATED") if "LOCATED" in statuses else None
    judged = steps if located is None else steps[:located + 1]
    held = [min((distance(step["proposal"]["source_estimate"], source)
                 for source in search["source"]), default=math.inf)
            <= step["proposal"]["radius95_mm"] for step in judged]
    early = statuses[:len(judged)]
    error_mm = judged[-1]["error_mm"]
    cells = {"seed": search["seed"], "reached_at": search["reached_at"], "located_at": located,
             "not_focal_at": early.index("NOT_FOCAL") if "NOT_FOCAL" in early else None,
             "false_finding": located is not None and (error_mm is None or error_mm > 10),
             "held": located is not None and held[-1], "covered": sum(held),
             "proposals": len(judged), "touches": sum(len(step["readings"]) for step in judged)}
    return {name: "" if cell is None else str(cell).lower() for name, cell in cells.items()}


@pytest.mark.parametrize("case", [["--noise", "lab", "--catheter", "star"], ["--heart", "outside"],
                                  ["--heart", "reentry"], ["--heart", "blurred"],
                                  ["--noise", "growing"]], ids=" ".join)
def test_a_study_has_a_row_for_each_run_and_counts_them(server, tmp_path, case):
    flags = ["--server", server.address, "--strategy", "posterior", *case]
    study = run_json("study", *flags, "--seed", 4, "--runs", 2, "--output", tmp_path / "runs.csv")
    rows = list(csv.DictReader((tmp_path / "runs.csv").open()))
    for row, seed in zip(rows, [4, 5], strict=True):
        expected = row_of(run_json("simulate", *flags, "--seed", seed))
        assert {name: row[name] for name in expected} == expected
    for count, column in [("located", "located_at"), ("false_findings", "false_finding"),
                          ("held", "held"), ("not_focal", "not_focal_at")]:
        assert study["strategies"][0][count] == sum(
            row[column] not in ("", "false") for row in rows)


def test_demo_view_gives_the_page_all_that_it_can_show(server):
    with started("demo", "--view", "--pace", 0.2, "--server", server.address) as demo:
        session_id = re.search(r"session=(\w+)", demo.stderr.readline())[1]
        watch = server.watch(session_id, include_anatomy=True, include_catheter=True)
        seen = {}
        for event in watch:
            kind = event.WhichOneof("event")
            seen.setdefault(kind, []).append(getattr(event, kind))
            if len(seen.get("step", [])) == 3:
                break
        watch.cancel()
        demo.send_signal(signal.SIGINT)
        wait_until(lambda: server.get(session_id).session.closed)
    session = seen["session"][0]
    assert session.HasField("axes") and session.options.HasField("ecg_onset_lat_ms")
    assert seen["anatomy"][0].chambers[0].name == "Left ventricle"
    zone, = seen["step"][0].request.avoid
    wall = np.reshape(seen["anatomy"][0].vertices_mm, (-1, 3))
    gap_mm = np.linalg.norm(wall - [zone.centre.x, zone.centre.y, zone.centre.z], axis=1).min()
    assert zone.label == "His" and gap_mm < 2
    assert len({where.tip.x for where in seen["catheter"]}) > 1


def test_the_figures_are_those_of_the_runs(tmp_path):
    maps = tmp_path / "maps"
    maps.mkdir()
    write_sheet(maps / "sheet.vtk")
    (maps / "notes.md").write_text("Not a mesh.\n")
    done = subprocess.run(
        [sys.executable, ROOT / "scripts/lib/figures.py", maps, "--program", NEXTTOUCH, "--runs",
         "3", "--output", tmp_path / "runs.csv"],
        capture_output=True, text=True, env=environment(), timeout=5 * PATIENCE_S, check=True)
    assert "Left out notes.md" in done.stderr
    header, _, *rows = csv.reader(io.StringIO("\n".join(re.findall(r"\| (.*) \|", done.stdout))),
                                  delimiter="|", skipinitialspace=True)
    runs = list(csv.DictReader((tmp_path / "runs.csv").open()))
    assert len(rows) == 2 and len(runs) == 6
    for row, anatomy in zip(rows, ["false", "true"]):
        cells = {name.strip(): cell.strip() for name, cell in zip(header, row, strict=True)}
        own = [each for each in runs if each["anatomy"] == anatomy]
        assert cells["Beats to reach"] == f"{np.median([int(r['reached_at']) for r in own]):.0f}"
        assert (cells["Said located"], cells["False findings"]) == ("100%", "0%")
    assert done.stdout.endswith("No finding was false, and every source was located.\n")

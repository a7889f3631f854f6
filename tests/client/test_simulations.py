"""demo, simulate and study."""

import math
import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest

from program import distance, run, run_json, run_on_terminal
from sheet import SOURCE, write_sheet
from support.api import SHARED, pb

CLINICAL = SHARED / "data/maps/clinical_atrium.vtk"
TRUE_SPEED = ["--speed", 0.5]  # Of the sheet. The paper's strategies have to be told.


@pytest.fixture
def sheet(tmp_path):
    return write_sheet(tmp_path / "sheet.vtk")


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]


def test_demo_shows_the_same_searches_that_simulate_runs():
    shown = run("demo").stdout
    rows = [line.split("|") for line in shown.splitlines() if re.match(r" *\d+ .*\|", line)]
    for side, flags in enumerate([[], ["--strategy", "coupled"]]):
        search = run_json("simulate", "--noise", "noisy", "--seed", 2, *flags)
        cells = [row[side][5 if side == 0 else 0:].split() for row in rows]
        assert [row[4] for row in cells if row] == [
            f"{step['distance_mm']:.1f}" for step in search["steps"]]
        advised = search["reached_at"]
        assert (f"Reached the source after {10 + advised} touches in {1 + advised} beats"
                f" ({advised} advised)") in shown


def test_demo_ends_by_locating_the_focus():
    ending = re.search(r"\nLocated after .+: error (.+) mm, 95% radius .+ mm\.\n",
                       run("demo").stdout)
    assert float(ending[1]) <= 5


@pytest.mark.parametrize("flags", [[], ["--with-anatomy"]], ids=str)
def test_default_strategy_locates_a_known_source(sheet, flags):
    search = run_json("simulate", "--map", sheet, *flags)
    finding = search["steps"][search["located_at"]]
    assert finding["proposal"]["status"] == "SEARCH_STATUS_LOCATED"
    error_mm = distance(finding["proposal"]["source_estimate"], SOURCE)
    assert finding["error_mm"] == pytest.approx(error_mm) and error_mm <= 5
    assert search["touches"] == search["advised_beats"]
    assert search["advised_beats"] == max(search["reached_at"], search["located_at"])


@pytest.mark.parametrize("strategy", ["simple", "coupled", "posterior"])
def test_the_nearest_point_answers_each_proposal_until_the_source_is_reached(sheet, strategy):
    search = run_json("simulate", "--map", sheet, *TRUE_SPEED, "--strategy", strategy, "--seed", 3)
    steps = search["steps"]
    assert search["source"] == [SOURCE]
    assert [len(step["readings"]) for step in steps] == [10] + [1] * search["touches"]
    for before, step in zip(steps, steps[1:]):
        aim, touched = before["proposal"]["next_touch"], step["readings"][0]["reported"]
        for axis in "xy":
            assert abs(touched["position"][axis] - np.clip(aim[axis], -40, 40)) <= 1
        assert step["distance_mm"] == pytest.approx(distance(touched["position"], SOURCE))
        assert touched["lat_ms"] == pytest.approx(2 * step["distance_mm"], abs=1e-4)
    assert search["reached_at"] == [step["distance_mm"] <= 5 for step in steps].index(True)


def test_seed_names_the_run_and_noise_leaves_the_case_alone():
    def steps(*flags):
        return run_json("simulate", "--chamber", "atrium", "--strategy", "simple", *flags)["steps"]

    def start(search, kind):
        return [reading[kind] for reading in search[0]["readings"]]

    harsh, clean = steps("--noise", "harsh"), steps()
    assert harsh == steps("--noise", "harsh")
    assert start(harsh, "truth") == start(clean, "reported") != start(harsh, "reported")
    assert start(steps("--seed", 2), "truth") != start(clean, "truth")


def test_noise_flags_override_the_preset(sheet):
    search = run_json("simulate", "--map", sheet, "--noise", "harsh", "--lat-noise", 0,
                      "--stray", 0.5, "--strategy", "simple")
    assert search["noise"] == {"lat_ms": 0, "position_mm": 1.5, "steering_mm": 2,
                               "outlier_share": 0.1, "stray_share": 0.5}


def test_bare_chamber_gets_a_focus_and_a_table_is_a_map_too(tmp_path):
    bare = run_json("simulate", "--map", write_sheet(tmp_path / "bare.vtk", with_lat=False))
    assert not bare["measured"] and bare["reached_at"]

    table = tmp_path / "points.csv"
    table.write_text("x,y,z,lat\n" + "".join(
        f"{x},{y},0,{math.hypot(x, y)}\n" for x in range(-39, 40, 3) for y in range(-39, 40, 3)))
    points = run_json("simulate", "--map", table, "--picture", tmp_path / "points.svg")
    assert points["source"] == [{"x": 0, "y": 0, "z": 0}] and points["reached_at"]
    assert "true source" in svg_texts(tmp_path / "points.svg")
    assert "triangles" in run("simulate", "--map", table, "--with-anatomy", code=1).stderr


def test_a_search_that_gives_up_says_so_and_exits_well():
    island = "x,y,z,lat\n0,0,400,0\n" + "".join(f"{x},0,0,{50 + x}\n" for x in range(60))
    shown = run("simulate", "--map", "-", "--stray", 1, stdin=island).stdout
    assert "Gave up after 70 touches in 61 beats (60 advised)" in shown


def test_session_flags_and_anatomy_reach_the_server(server, sheet, tmp_path):
    def session(*flags):
        search = run_json("simulate", "--server", server.address, "--map", sheet, *flags)
        events = list(server.watch(search["session_id"], include_anatomy=True))
        return events[0].session, len(events[1].anatomy.vertices_mm) // 3

    made, vertices = session("--strategy", "simple", "--speed", 0.7, "--window-size", 12,
                             "--trim-count", 2, "--label", "room 2")
    assert made.options == pb.SessionOptions(strategy=pb.STRATEGY_SIMPLE, speed_mm_per_ms=0.7,
                                             window_size=12, trim_count=2)
    assert (made.label, made.closed, vertices) == ("room 2", True, 0)
    assert session("--with-anatomy")[1] == 41 * 41
    assert session("--anatomy", write_sheet(tmp_path / "coarse.vtk", side=21))[1] == 21 * 21


def test_study_gives_the_percentiles_of_the_single_runs(server, sheet):
    flags = ["--server", server.address, "--map", sheet, *TRUE_SPEED, "--noise", "noisy"]
    study = run_json("study", *flags, "--seed", 5, "--runs", 10, "--strategy", "simple,coupled")
    assert not server.stub.ListSessions(pb.ListSessionsRequest()).sessions
    assert [result["strategy"] for result in study["strategies"]] == ["simple", "coupled"]

    def percentiles(values):
        found = np.percentile(values, [50, 75, 90], method="inverted_cdf")
        return dict(zip(["median", "p75", "p90"], found))

    result = study["strategies"][1]
    runs = [run_json("simulate", *flags, "--strategy", "coupled", "--seed", seed)
            for seed in range(5, 15)]
    assert result["reached"] == 10
    assert result["touches_to_reach"] == percentiles([each["reached_at"] for each in runs])
    assert result["beats_to_reach"] == result["touches_to_reach"]
    assert result["beats_to_locate"] == result["touches_to_locate"]
    assert result["touches_to_locate"] == {"median": None, "p75": None, "p90": None}
    assert result["distance_mm"] == [
        percentiles([each["steps"][min(touch, each["reached_at"])]["distance_mm"] for each in runs])
        for touch in range(61)]


def test_study_draws_its_plot_and_picture_whatever_the_map_is_called(tmp_path):
    odd = write_sheet(tmp_path / "<b>&\x1b\udce9.vtk")
    plot, picture = tmp_path / "plot.svg", tmp_path / "picture.svg"
    done = run("study", "--map", odd, *TRUE_SPEED, "--runs", 3, "--plot", plot,
               "--picture", picture)
    assert re.search(r"Reached +3 of 3 +3 of 3 +3 of 3", done.stdout)
    assert "\r" not in done.stderr and "\x1b" not in done.stdout + done.stderr
    curves = ElementTree.parse(plot).findall("{*}polyline")
    assert [len(curve.get("points").split()) for curve in curves] == [61] * 9
    for drawing in plot, picture:
        assert any("<b>&?é.vtk" in text for text in svg_texts(drawing))


def test_study_shows_progress_on_a_terminal(sheet):
    assert "1 of 2 runs" in run_on_terminal("study", "--map", sheet, "--runs", 2)


@pytest.mark.skipif(not CLINICAL.exists(), reason="needs ../shared")
def test_nearly_all_searches_of_the_clinical_map_reach_its_earliest_site():
    for result in run_json("study", "--map", CLINICAL, "--runs", 20)["strategies"]:
        assert result["reached"] >= 19, result["strategy"]


@pytest.mark.parametrize("args, code, cause", [
    (["simulate", "--seed", "-1"], 2, "--seed"),
    (["simulate", "--lat-noise", "nan"], 2, "--lat-noise"),
    (["simulate", "--outliers", "5"], 2, "from 0 to 1"),
    (["simulate", "--strategy", "best"], 2, "--strategy"),
    (["simulate", "--map", "a.vtk", "--chamber", "atrium"], 2, "not both"),
    (["simulate", "--map", "absent.vtk"], 1, "absent.vtk"),
    (["simulate", "--window-size", "2"], 1, "window_size"),
    (["simulate", "--lat-name", "t"], 2, "need --map or --anatomy"),
    (["simulate", "--anatomy-unit", "cm"], 2, "need --anatomy"),
    (["simulate", "--noise", "partial", "--anatomy", "a.vtk"], 2, "not both"),
    (["simulate", "--noise", "growing", "--anatomy", "a.vtk"], 2, "not both"),
    (["simulate", "--swelling", "3", "--anatomy", "a.vtk"], 2, "not both"),
    (["simulate", "--skin", "open"], 2, "--skin"),
    (["simulate", "--move", "-1"], 2, "--move"),
    (["simulate", "--avoid", "1,2,3"], 2, "X,Y,Z,RADIUS"),
    (["simulate", "--avoid", "1,2,3,4mm"], 2, "X,Y,Z,RADIUS"),
    (["simulate", "--avoid", "1,2,3,0"], 1, "radius_mm"),
    (["simulate", "--axes", "LRS"], 2, "--axes"),
    (["simulate", "--cycle-length", "0.3"], 1, "cycle_length_ms"),
    (["study", "--heart", "circuit", "--plot", "p.svg"], 2, "none in reach"),
    (["simulate", "--beats", "paced", "--strategy", "coupled"], 2, "coupled uses no paces"),
    (["study", "--burns", "1", "--strategy", "posterior,simple"], 2, "--burns needs the posterior"),
    (["simulate", "--beats", "paced", "--catheter", "grid"], 2, "--catheter grid has no effect"),
    (["simulate", "--beats", "paced", "--jitter", "2"], 2, "--jitter has no effect"),
    (["simulate", "--beats", "paced", "--noise", "slipped"], 2, "--noise slipped has no effect"),
    (["simulate", "--beats", "paced", "--informed"], 2, "--informed has no effect"),
    (["demo", "--miscapture", "0.1"], 2, "--miscapture has no effect with --beats timed"),
    (["simulate", "--beats", "rare", "--heart", "reentry"], 2, "needs a simulated focus"),
    (["simulate", "--lesion-radius", "3"], 2, "needs --burns"),
    (["simulate", "--burns", "11"], 2, "from 0 to 10"),
    (["study", "--runs", "0"], 2, "--runs"),
    (["study", "--runs", "1", "--plot", "/dev/full"], 1, "cannot write /dev/full"),
])
def test_mistakes_are_named(args, code, cause):
    assert cause in run(*args, code=code).stderr

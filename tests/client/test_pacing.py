"""Simulated paces and burns, through the server."""

import csv
import json
import re
import runpy

import pytest

from program import distance, run, run_json
from support.api import ROOT, pb

CASE = ["--with-anatomy", "--noise", "noisy"]
OUT_OF_REACH = [*CASE, "--heart", "deep", "--burns", 2, "--lesion-radius", 2]  # It is 3 mm deep.


def sent(server, search, field):
    return [each for step in server.steps(search["session_id"])
            for each in getattr(step.request, field)]


def test_paces_alone_locate_the_focus_and_the_demo_shows_them(server, tmp_path):
    flags = [*CASE, "--beats", "paced", "--seed", 1]
    search = run_json("simulate", "--server", server.address, *flags,
                      "--picture", tmp_path / "paces.svg")
    steps = search["steps"]
    assert [len(step["paces"]) for step in steps] == [3] + [1] * search["advised_beats"]
    paces = [pace["reported"] for step in steps for pace in step["paces"]]
    assert sent(server, search, "paces") == [
        pb.Pace(id=number, **pace) for number, pace in enumerate(paces, 1)]
    assert not sent(server, search, "touches")
    assert distance(steps[search["located_at"]]["proposal"]["source_estimate"],
                    search["focus"]) <= 10
    assert "pace, match in %" in (tmp_path / "paces.svg").read_text()

    shown = run("demo", *flags).stdout
    assert re.findall(r"(?m)^ +\d+ .* \*?(-?\d+)% ", shown) == [
        str(round(100 * max(pace["reported"]["match"] for pace in step["paces"])))
        for step in steps]
    advised = search["located_at"]
    assert f"Located after {3 + advised} paces ({advised} advised)" in shown
    assert "LAT" not in shown


def test_failed_burns_reach_the_server_and_the_demo_shows_them(server):
    flags = [*OUT_OF_REACH, "--seed", 1]
    search = run_json("simulate", "--server", server.address, *flags)
    burns = search["burns"]
    assert burns[0]["after"] == search["located_at"] and not search["cured"]
    assert sent(server, search, "failed_lesions") == [
        pb.Lesion(id=number, **burn["reported"]) for number, burn in enumerate(burns, 1)]
    for burn in burns:
        assert burn["miss_mm"] == pytest.approx(distance(burn["site"], search["focus"]))
    shown = run("demo", *flags).stdout
    assert re.findall(r"(?m)^ burn .* failed +(\S+)", shown) == [
        f"{burn['miss_mm']:.1f}" for burn in burns]
    assert f"The arrhythmia outlasted {len(burns)} burn" in shown


def test_a_study_counts_cures_of_which_the_server_hears_nothing(server, tmp_path):
    flags = ["--server", server.address, *CASE, "--burns", 3, "--lesion-radius", 20]
    search = run_json("simulate", *flags)
    assert search["cured"] and [burn["proposal"] for burn in search["burns"]] == [None]
    assert not sent(server, search, "failed_lesions")
    shown = run("study", *flags, "--runs", 2, "--output", tmp_path / "runs.csv").stdout
    assert re.search(r"\n  cured +2 of 2\n    by the first +2 of 2\n", shown)
    rows = list(csv.DictReader((tmp_path / "runs.csv").open()))
    assert [(row["strategy"], row["burns"], row["cured"]) for row in rows] == [
        ("posterior", "1", "true")] * 2

    failed = {**rows[0], "burns": "2", "cured": "false", "turned_away": "true"}
    burn_figures = runpy.run_path(ROOT / "scripts/lib/figures.py")["burn_figures"]
    assert burn_figures([*rows, {**rows[0], "burns": "3"}, failed, {**failed, "located_at": ""}]
                        ) == ["4", "50%", "75%", "25%"]


@pytest.mark.parametrize("name", ["search.csv", "search.json"])
def test_replay_of_a_saved_search_gives_the_same_advice(tmp_path, name):
    search = run_json("simulate", "--noise", "noisy", "--beats", "rare", "--burns", 2,
                      "--lesion-radius", 0.1, "--output", tmp_path / name)
    steps = search["steps"]
    assert search["burns"] and any(step["readings"] for step in steps)
    given = []
    for beat, step in enumerate(steps):
        given += [step, *(burn for burn in search["burns"] if burn["after"] == beat)]
    replayed = [json.loads(line)["proposal"]
                for line in run("replay", tmp_path / name, "--json").stdout.splitlines()]
    assert [each for each in replayed if "next_touch" in each] == [
        each["proposal"] for each in given]

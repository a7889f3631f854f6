"""Paces and failed lesions, in what the program prints, exports and reads again."""

import csv
import io
import json
import math
import signal
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest

from program import distance, run, run_json, started
from sheet import SOURCE, write_sheet
from support.api import pb, touch
from support.heart import Ball
from support.server import PATIENCE_S

PACE_MAP = "x,y,z,pace_match\n" + "".join(
    f"{x},{y},0,{0.98 - math.hypot(x - SOURCE['x'], y - SOURCE['y']) ** 1.5 / 300:.3f}\n"
    for x in range(-8, 33, 8) for y in range(-28, 13, 8))


def pace(x, match, label=""):
    return {"position": {"x": x, "y": 5}, "match": match, "label": label}


def lesion(x, radius_mm, label=""):
    return {"centre": {"x": x, "y": 7}, "radius_mm": radius_mm, "label": label}


def record(server, withdrawing):
    guide = server.guide(server.create())
    requests = [
        {"paces": [pace(0, 0.5, "=a"), pace(10, 0.75), pace(20, -0.25), pace(25, 0)]},
        {"touches": [touch(0, 0, 0, 9), touch(20, 0, 0, -3), touch(5, 20, 0, 12)]},
        {"failed_lesions": [lesion(11, 3, "first"), lesion(15, 4.5)]},
        {"frame_moved": True, "paces": [pace(30, 1)]}]
    if withdrawing:
        requests.append({"withdrawn_pace_ids": [2], "withdrawn_lesion_ids": [1]})
    for fields in requests:
        assert guide.send(**fields).HasField("proposal")
    guide.finish()
    return guide.session_id


def events(server, session_id):
    """All that was sent, in order, whichever requests brought it."""
    found = []
    for step in server.steps(session_id):
        request = step.request
        found += ["move"] * request.frame_moved + [t.lat_ms for t in request.touches]
        found += [(p.position.x, p.match, p.label) for p in request.paces]
        found += [("lesion", n.centre.x, n.radius_mm, n.label) for n in request.failed_lesions]
        found += [("pace gone", id) for id in request.withdrawn_pace_ids]
        found += [("lesion gone", id) for id in request.withdrawn_lesion_ids]
    return found


def export(server, session_id, *flags):
    return run("sessions", "export", session_id, "--server", server.address, *flags).stdout


def restored(server, command, text):
    run(command, "-", "--server", server.address, stdin=text)
    return events(server, server.stub.ListSessions(pb.ListSessionsRequest()).sessions[0].id)


@pytest.mark.parametrize("command, form, withdrawing", [
    ("replay", "json", True), ("suggest", "json", True), ("replay", "csv", False),
    ("suggest", "touches", False)])
def test_an_export_restores_them_whole(server, command, form, withdrawing):
    first = record(server, withdrawing)
    saved = export(server, first, "--format", form)
    assert restored(server, command, saved) == events(server, first)


def test_what_was_withdrawn_never_comes_back(server):
    first = record(server, withdrawing=True)
    assert restored(server, "replay", export(server, first, "--format", "touches")) == [
        (0, 0.5, "=a"), (20, -0.25, ""), (25, 0, ""), 9, -3, 12, ("lesion", 15, 4.5, ""), "move",
        (30, 1, "")]
    assert "earlier pace" in run("replay", "-", stdin=export(server, first), code=1).stderr


def test_a_withdrawal_follows_its_pace_across_a_gap_in_the_record(server):
    saved = json.loads(export(server, record(server, withdrawing=True), "--format", "json"))
    del saved["steps"][0]["request"]["paces"][0], saved["steps"][2]
    assert restored(server, "replay", json.dumps(saved))[-2:] == [(30, 1, ""), ("pace gone", 1)]


def test_the_csv_has_a_row_for_each(server):
    rows = csv.DictReader(io.StringIO(export(server, record(server, withdrawing=True))))
    assert [(row["action"], row["pace_id"], row["lesion_id"], row["x"], row["value"])
            for row in rows if row["pace_id"] or row["lesion_id"]][3:] == [
        ("pace", "4", "", "25", "0"), ("failed_lesion", "", "1", "11", "3"),
        ("failed_lesion", "", "2", "15", "4.5"), ("pace", "5", "", "30", "1"),
        ("withdraw_pace", "2", "", "", ""), ("withdraw_lesion", "", "1", "", "")]


def test_show_lists_those_that_stand(server):
    show = "sessions", "show", record(server, withdrawing=True), "--server", server.address
    shown = run(*show).stdout
    assert "Paces:       4\nLesions:     1\n" in shown and "match 0.75" not in shown
    assert "      1  =a, match 0.5 at (0.0, 5.0, 0.0)\n" in shown
    assert shown.endswith("Failed lesions, as sent:\n      2  4.5 mm round (15.0, 7.0, 0.0)\n")
    assert [each["id"] for each in run_json(*show)["paces"]] == list("1345")


@pytest.mark.parametrize("ending", ["close", "interrupt"])
def test_watch_prints_the_record_and_then_each_new_step(server, ending):
    session = record(server, withdrawing=True)
    with started("sessions", "watch", session, "--server", server.address) as watch:
        lines = [watch.stdout.readline() for _ in range(5)]
        assert "paced =a, match 0.5 at" in lines[0] and "failed lesion first, 3 mm" in lines[2]
        assert "withdrew pace 2; withdrew lesion 1" in lines[4]
        server.guide(session, 5).send(paces=[pace(1, 0.125)])
        assert "  6  paced match 0.125" in watch.stdout.readline()
        if ending == "close":
            server.close(session)
        else:
            watch.send_signal(signal.SIGINT)
        assert watch.wait(PATIENCE_S) == {"close": 0, "interrupt": -signal.SIGINT}[ending]


@pytest.mark.parametrize("with_anatomy", [True, False])
def test_a_pace_map_alone_gets_an_answer_and_every_file(tmp_path, with_anatomy):
    flags = ["--anatomy", write_sheet(tmp_path / "sheet.vtk")] if with_anatomy else []
    for name in "m.vtu", "p.svg", "r.csv":
        flags += ["--output", tmp_path / name]
    advice = run_json("suggest", "-", *flags, stdin=PACE_MAP)
    assert distance(advice["source_estimate"], SOURCE) < advice["radius95_mm"] < 15

    mesh = meshio.read(tmp_path / "m.vtu")
    assert list(mesh.point_data) == ["source_probability"]
    assert mesh.field_data["next_pace"].ravel().tolist() == [advice["next_pace"][a] for a in "xyz"]
    matches = [float(row["pace_match"]) for row in csv.DictReader(io.StringIO(PACE_MAP))]
    assert mesh.field_data["pace_matches"].ravel().tolist() == matches
    texts = [node.text for node in ElementTree.parse(tmp_path / "p.svg").iterfind(".//{*}text")]
    assert {"next pace", f"{100 * max(matches):.0f}"} <= set(texts) and "LAT (ms)" not in texts
    *_, last = csv.DictReader(io.StringIO((tmp_path / "r.csv").read_text()))
    assert float(last["next_pace_x"]) == advice["next_pace"]["x"]
    assert float(last["best_match"]) == advice["pacing"]["best_match"]


def test_those_from_before_a_move_go_with_the_patient(server, tmp_path):
    ball, shift_mm = Ball(), np.array([6.0, -5.0, 4.0])
    anatomy = {"vertices_mm": ball.vertices.ravel(), "triangles": ball.triangles.ravel()}
    guide = server.guide(server.create(anatomy=anatomy))
    place = dict(zip("xyz", ball.vertices[-1]))
    marks = {"paces": [{"position": place, "match": 0.1}],
             "failed_lesions": [{"centre": place, "radius_mm": 3}]}
    sites = ball.vertices[::10]
    guide.send([touch(*site, ball.lat_ms(site)) for site in sites], **marks)
    guide.send([touch(*(site + shift_mm), ball.lat_ms(site)) for site in sites], frame_moved=True,
               **marks)
    export(server, guide.session_id, "--output", tmp_path / "m.vtu", "--output", tmp_path / "p.svg")
    fields = meshio.read(tmp_path / "m.vtu").field_data
    for name in "pace_positions", "failed_lesion_centres":
        before, after = fields[name].reshape(2, 3)
        assert before - after == pytest.approx(shift_mm, abs=2)
        assert after.tolist() == ball.vertices[-1].tolist()
    words = " ".join(n.text for n in ElementTree.parse(tmp_path / "p.svg").iterfind(".//{*}text"))
    assert "latest frame: 150 touches, 1 pace and 1 failed lesion" in words

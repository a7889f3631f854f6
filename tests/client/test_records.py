"""suggest and sessions."""

import csv
import io
import json
import math
import sqlite3

import pytest
from google.protobuf import json_format

from program import run, run_json, run_on_terminal
from support.api import pb, touch
from support.server import wait_until

SITES = [(0, 0), (30, 0), (0, 30), (35, 25), (10, -15), (-10, 12), (25, -10), (40, 8)]
TOUCHES = [(x, y, 0, round(math.hypot(x - 20, y - 10) - 40, 2)) for x, y in SITES]
TABLE = "x,y,z,lat\n" + "".join(",".join(map(str, row)) + "\n" for row in TOUCHES)
FORMULAS = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "a;=1", 'a;"=1', "a\n=1"]


@pytest.fixture
def sessions(server):
    return lambda *args, **options: run("sessions", *args, "--server", server.address, **options)


@pytest.fixture
def edited(server):
    """A session with two beats, then a retraction and a correction."""
    anatomy = pb.Anatomy(vertices_mm=[0, 0, 0, 50, 0, 0, 0, 50, 0], triangles=[0, 1, 2])
    guide = server.guide(server.create(label="room 2", anatomy=anatomy))
    guide.send([touch(1 / 3, 2, 3, -4.25, label='a, "b"'), touch(15, 6, 7, 0)])
    guide.send([touch(0, 20, 0, 9), touch(30, 20, 0, 14)])
    guide.send(retracted_touch_ids=[2], corrections=[touch(0, 21, 0, 8, id=3)])
    guide.finish()
    return guide.session_id


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("strategy", ["simple", "coupled", "posterior"])
def test_suggest_gives_what_the_api_gives(server, strategy):
    options = pb.SessionOptions(strategy="STRATEGY_" + strategy.upper())
    guide = server.guide(server.create(options=options))
    expected = [guide.send([touch(*row)]) for row in TOUCHES][-1].proposal
    guide.finish()

    given = run_json("suggest", "-", "--strategy", strategy, stdin=TABLE)
    assert json_format.ParseDict(given, pb.Proposal()) == expected
    assert set(given["next_touch"]) == set("xyz")
    shown = run("suggest", "-", "--strategy", strategy, stdin=TABLE).stdout
    assert f"Next touch:  ({expected.next_touch.x:.1f}, {expected.next_touch.y:.1f}," in shown


def test_suggest_reports_what_it_skips_and_needs_three_touches():
    assert "1 skipped" in run("suggest", "-", stdin=TABLE + "1,2,3,\n").stderr
    few = run("suggest", "-", stdin="".join(TABLE.splitlines(True)[:3]), code=1)
    assert "at least 3 touches" in few.stderr and not few.stdout


def test_suggest_names_the_touch_that_it_distrusts():
    rows = [f"{x},{y},0,{math.hypot(x - 20, y - 10) - 35 * (x == y == 0)},at {x}/{y}"
            for x in range(-10, 50, 10) for y in range(-10, 30, 10)]
    shown = run("suggest", "-", stdin="\n".join(["x,y,z,lat,label", *rows])).stdout
    assert "Distrusted:  touch 6\n  touch 6: at 0/0, LAT -12.6" in shown


def test_list_and_show(server, sessions, edited):
    newer = server.create()
    listed = json.loads(sessions("list", "--json").stdout)["sessions"]
    assert [session["id"] for session in listed] == [newer, edited]
    table = sessions("list").stdout.splitlines()
    assert table[2].startswith(edited) and table[2].endswith("room 2")
    assert edited not in sessions("list", "--limit", 1).stdout

    shown = json_format.Parse(sessions("show", edited, "--json").stdout, pb.GetSessionResponse())
    assert shown == server.get(edited)
    assert "Touches:     3\n" in sessions("show", edited).stdout


def test_json_export_is_the_whole_record(server, sessions, edited, tmp_path):
    sessions("export", edited, "--output", tmp_path / "record.json")
    record = json.loads((tmp_path / "record.json").read_text())
    assert json_format.ParseDict(record["session"], pb.Session()) == server.get(edited).session
    assert record["anatomy"]["triangles"] == [0, 1, 2]
    assert [json_format.ParseDict(s, pb.Step()) for s in record["steps"]] == server.steps(edited)
    assert json.loads(sessions("export", server.create(), "--format", "json").stdout)["steps"] == []


def test_csv_export_has_every_change_exactly(server, sessions, edited):
    rows = rows_of(sessions("export", edited).stdout)
    assert [(row["sequence"], row["action"], row["touch_id"], row["lat_ms"]) for row in rows] == [
        ("1", "touch", "1", "-4.25"), ("1", "touch", "2", "0"), ("2", "touch", "3", "9"),
        ("2", "touch", "4", "14"), ("3", "correct", "3", "8"), ("3", "retract", "2", "")]
    assert (float(rows[0]["x"]), rows[0]["label"], rows[0]["next_x"]) == (1 / 3, 'a, "b"', "")
    latest = server.get(edited).proposal
    assert (float(rows[-1]["next_y"]), rows[-1]["reason"]) == (latest.next_touch.y, latest.reason)


def test_standing_touches_can_be_read_again(sessions, edited):
    table = sessions("export", edited, "--format", "touches").stdout
    assert [(row["y_mm"], row["beat"]) for row in rows_of(table)] == [
        ("2", "1"), ("21", "2"), ("20", "2")]
    assert "3 touches" in run("suggest", "-", stdin=table).stderr


@pytest.mark.parametrize("form", ["csv", "touches"])
def test_no_label_becomes_a_formula(server, sessions, form):
    guide = server.guide(server.create())
    guide.send([touch(i, 0, 0, i, label=label) for i, label in enumerate(FORMULAS)])
    guide.finish()
    text = sessions("export", guide.session_id, "--format", form).stdout
    assert [row["label"].replace("'", "") for row in rows_of(text)] == FORMULAS
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        risky = [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
        if separator == ",":  # Where negative coordinates are cells of their own.
            risky = [cell for cell in risky if cell.strip() in FORMULAS]
        assert not risky


def test_no_label_controls_the_terminal(server):
    label = "a\x1b[2J\x9b2Jb"
    guide = server.guide(server.create(label=label))
    guide.send([touch(0, 0, 0, 0, label=label)])
    guide.finish()
    for args in ["list"], ["show", guide.session_id], ["export", guide.session_id]:
        shown = run_on_terminal("sessions", *args, "--server", server.address)
        assert "a?[2J?2Jb" in shown and "\x1b" not in shown


def test_only_a_closed_session_is_deleted(sessions, edited):
    assert "sessions close" in sessions("delete", edited, code=1).stderr
    sessions("close", edited)
    sessions("delete", edited)
    assert "session" in sessions("show", edited, code=1).stderr
    assert sessions("list").stderr == "No sessions.\n"


def test_list_by_label_and_state(server, sessions):
    ids = [server.create(label=label) for label in ("a", "a", "ab", "")]
    server.close(ids[0])

    def listed(*flags):
        found = json.loads(sessions("list", "--json", *flags).stdout)["sessions"]
        return sorted(ids.index(session["id"]) for session in found)

    assert listed("--label", "a") == [0, 1]
    assert listed("--label", "") == [3]
    assert listed("--state", "closed") == [0]
    assert listed("--state", "open", "--label", "a") == [1]


def test_abandoned_sessions_are_closed(server, sessions):
    abandoned = server.create()
    assert sessions("close", "--idle", 3600).stdout == ""
    wait_until(lambda: sessions("close", "--idle", 1).stdout == abandoned + "\n")
    assert server.get(abandoned).session.closed
    for both_or_neither in [abandoned, "--idle", 1], []:
        assert "either" in sessions("close", *both_or_neither, code=2).stderr


def test_the_short_id_that_the_page_shows_will_do(server, sessions, edited):
    assert edited in sessions("show", edited[:8]).stdout
    assert "8 characters" in sessions("close", edited[:7], code=1).stderr
    assert sessions("export", edited[:8]).stdout == sessions("export", edited).stdout
    sessions("close", edited[:8])
    assert edited in sessions("delete", edited[:8]).stderr


def test_info_gives_the_version_and_limits(server):
    info = server.stub.GetServerInfo(pb.GetServerInfoRequest())
    assert json_format.ParseDict(run_json("info", "--server", server.address), type(info)()) == info
    shown = [line.split() for line in run("info", "--server", server.address).stdout.splitlines()]
    assert ["Version:", info.version] in shown
    assert ["touches_per_request", str(info.limits["touches_per_request"])] in shown


def spoil(server, statement):
    server.stop()
    database = sqlite3.connect(server.data_dir / "sessions.db")
    with database:
        assert database.execute(statement).rowcount == 1
    database.close()
    server.start()


def test_the_good_steps_of_a_damaged_session_are_exported_and_replayed(server, sessions):
    guide = server.guide(server.create())
    for row in TOUCHES:
        guide.send([touch(*row)])
    guide.send(retracted_touch_ids=[2, 5])
    guide.finish()
    spoil(server, "UPDATE steps SET crc = crc + 1 WHERE sequence = 2")

    export = sessions("export", guide.session_id, "--format", "json", code=1)
    assert "wrote the 8 steps" in export.stderr
    record = json.loads(export.stdout)
    assert [int(step["request"]["sequence"]) for step in record["steps"]] == [1, *range(3, 10)]
    replay = run("replay", "-", stdin=export.stdout)
    assert record["damage"] in replay.stderr
    assert "retracted touch 4 " in replay.stdout  # Touch 5 is the fourth that is left.
    assert "6 touches in 6 beats" in replay.stdout

    sessions("close", guide.session_id)
    sessions("delete", guide.session_id)
    assert sessions("list").stderr == "No sessions.\n"


def test_a_session_with_a_damaged_summary_is_listed_and_deleted(server, sessions, edited):
    spoil(server, "UPDATE sessions SET crc = crc + 1")
    assert sessions("list").stdout.splitlines()[1].split() == [edited, "-", "damaged"]
    sessions("delete", edited[:8])
    assert sessions("list").stderr == "No sessions.\n"


def test_sessions_need_a_place_to_look(tmp_path):
    assert "--data-dir" in run("sessions", "list", code=2).stderr
    run("sessions", "list", "--data-dir", tmp_path / "typo", code=1)
    assert not (tmp_path / "typo").exists()

"""A table says that the reference changed or the frame moved."""

import os
import pty
import subprocess

import pytest

from program import NEXTTOUCH, inspect, newest_session, notes, refusal, skips, succeed
from support.server import PATIENCE_S, environment
from support.story import story

ROWS = ["x,y,z,lat,beat,tag,Reference changed,frame_moved",
        "0,0,0,-8,1,His,0,",
        "25,0,0,-27,2,,,no",
        "0,25,0,-5,3,,yes,",
        ",,,,,,,1",
        "4,3,0,,,AVN,,",
        "30,25,5,-21,4,,TRUE,",
        "12,31,5,-2,4,,1,",
        "9,9,9,,5,,,1",
        "20,-9,5,-19,6,,,"]
STORY = ["His", [-8], [-27], "reference", [-5], "move", "AVN", "reference", [-21, -2], "move",
         [-19]]


def text(rows):
    return "\n".join(rows) + "\n"


def sent(server, command, table, *flags):
    succeed(command, "-", "--server", server.address, *flags, stdin=table)
    return story(server, newest_session(server).id)


def places(found):
    return [(each["touches_before"], each["reference_changed"], each["frame_moved"])
            for each in found["declarations"]]


@pytest.mark.parametrize("command", ["suggest", "replay", "stream"])
def test_each_change_goes_before_its_beat_and_each_zone_into_its_frame(server, command):
    assert sent(server, command, text(ROWS)) == STORY


def test_a_file_that_is_streamed_whole_is_the_same(server, tmp_path):
    (tmp_path / "t.csv").write_text(text(ROWS))
    succeed("stream", tmp_path / "t.csv", "--server", server.address)
    assert story(server, newest_session(server).id) == STORY


def test_inspect_lists_them_and_skips_no_row_that_only_declares():
    found = inspect(text(ROWS))
    assert places(found) == [(2, True, False), (3, False, True), (3, True, False), (5, False, True)]
    assert [where for where, _ in skips(found)] == ["line 6", "line 9"]
    assert "the frame moved after 5 touches" in succeed("inspect", "-", stdin=text(ROWS)).stdout


def test_any_row_of_a_beat_declares_for_all_of_it():
    found = inspect("x,y,z,lat,beat,frame moved\n0,0,0,1,a,\n9,0,0,5,b,\n0,9,0,9,b,1\n"
                    "mean,3,0,5,,0.33\n")
    assert places(found) == [(1, False, True)] and not notes(found)


def test_a_column_that_stays_set_gets_a_note():
    found = inspect("x,y,z,lat,frame_moved\n0,0,0,1,0\n9,0,0,5,1\n0,9,0,9,1\n")
    assert len(places(found)) == 2 and "only the first beat" in notes(found)


def test_listed_columns_may_start_with_a_declaration():
    found = inspect(",,,,1\n0,0,0,1,\n", "--columns", "x,y,z,lat,reference_changed")
    assert places(found) == [(0, True, False)]


def test_a_zone_marked_again_after_a_move_is_another_zone(server):
    table = "x,y,z,lat,tag,frame_moved\n0,0,0,1,His,\n0,0,0,,His,\n0,0,0,2,His,1\n"
    for command in "replay", "stream":
        assert sent(server, command, table) == ["His", [1], "move", "His", [2]]


@pytest.mark.parametrize("row, cause", [
    ("1,2,3,4,maybe", '"frame_moved" is "maybe"'), ("1,2,3,4,2", '"frame_moved" is "2"'),
    ("1,2,3,4,5,1", "do not fit")])
@pytest.mark.parametrize("command", ["inspect", "replay", "stream"])
def test_an_unclear_cell_is_an_error(command, row, cause):
    message = refusal(command, "-", stdin=f"x,y,z,lat,frame_moved\n{row}\n")
    assert "line 2" in message and cause in message


def test_such_a_table_is_no_map_to_simulate_on():
    assert "not one map" in refusal("simulate", "--map", "-", stdin=text(ROWS))


@pytest.mark.parametrize("stop", range(2, len(ROWS) + 1))
def test_resuming_declares_nothing_twice(server, stop):
    sent(server, "stream", text(ROWS[:stop]))
    again = sent(server, "stream", text(ROWS), "--session", newest_session(server).id)
    # A stop in the middle of a beat parts it.
    assert again == (STORY[:8] + [[-21], [-2]] + STORY[9:] if stop == 7 else STORY)


def test_a_new_declaration_after_a_resume_is_sent_though_it_is_like_the_last(server):
    sent(server, "stream", "0 0 0 1\nframe moved\n9 0 0 2\n")
    assert sent(server, "stream", "Frame_Moved\n0 9 0 3\n", "--session",
                newest_session(server).id) == [[1], "move", [2], "move", [3]]


@pytest.mark.parametrize("edited", ["0 0 0 1\nframe moved\n9 0 0 2\nreference changed\n0 9 0 3\n",
                                    "0 0 0 1\n9 0 0 2\n5 5 5 7\nreference changed\n0 9 0 3\n"])
def test_what_belongs_before_a_recorded_step_is_not_put_after_it(server, edited):
    before = sent(server, "stream", "0 0 0 1\n9 0 0 2\nreference changed\n0 9 0 3\n")
    session = newest_session(server).id
    done = succeed("stream", "--server", server.address, "--session", session, stdin=edited)
    assert "Not sent: 1 new row" in done.stderr and story(server, session) == before


def test_the_prompt(server):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"1 2 3 4\nreference changed\n9 6 7 8\n Frame  moved\nmoved?\nquit\n")
    done = subprocess.run([NEXTTOUCH, "stream", "--server", server.address], stdin=terminal,
                          capture_output=True, text=True, env=environment(), timeout=PATIENCE_S)
    os.close(keyboard)
    os.close(terminal)
    assert story(server, newest_session(server).id) == [[4], "reference", [8], "move"]
    assert "4  frame moved  ->" in done.stdout and done.stderr.count("Not sent") == 1

"""What can be set and taken back while `stream` runs: at its prompt, and in its tables."""

import os
import pty
import subprocess

import pytest

from program import NEXTTOUCH, newest_session, succeed
from support.server import PATIENCE_S, environment


def typed(server, *lines: str, flags: tuple[str, ...] = ()) -> subprocess.CompletedProcess:
    keyboard, terminal = pty.openpty()
    os.write(keyboard, "\n".join([*lines, "quit\n"]).encode())
    done = subprocess.run([NEXTTOUCH, "stream", "--server", server.address, *flags], stdin=terminal,
                          capture_output=True, text=True, env=environment(), timeout=PATIENCE_S)
    os.close(keyboard)
    os.close(terminal)
    assert done.returncode == 0, done.stderr
    return done


def piped(server, *lines: str, resume: bool = False) -> subprocess.CompletedProcess:
    flags = ["--session", newest_session(server).id] if resume else []
    return succeed("stream", "--server", server.address, *flags, stdin="\n".join(lines) + "\n")


def standing(server) -> tuple[list[float], ...]:
    """The LATs, the matches and the lesions' radii."""
    state = server.get(newest_session(server).id)
    return ([touch.lat_ms for touch in state.window], [pace.match for pace in state.paces],
            [lesion.radius_mm for lesion in state.failed_lesions])


def test_undo_takes_back_the_latest_or_the_one_that_it_names(server):
    done = typed(server, "onset -9", "1 2 3 4", "9 2 3 5 roof", "1 9 3 6", "pace 1 2 3 0.5",
                 "pace 4 5 6 0.6", "lesion 1 2 3 4", "lesion 4 5 6 3", "pace 7 8 9 0.7",
                 "undo", "undo 2", "UNDO pace 1", "undo lesion", "list")
    assert standing(server) == ([4, 6], [0.6], [4])
    assert "That is touch 2." in done.stderr
    assert "Took back touch 2: roof, LAT 5 ms at (9.0, 2.0, 3.0)" in done.stderr
    listing = done.stderr[done.stderr.rindex("Took back"):].splitlines()[1:-2]
    assert [line.removeprefix("touch> ").split(":")[0].strip() for line in listing] == [
        "touch 1", "touch 3", "pace 2", "lesion 1", "onset"]


def test_a_touch_of_an_earlier_run_can_be_undone_and_typed_again(server):
    piped(server, "1 2 3 4", "5 6 7 8")
    typed(server, "undo touch 1", "1 2 3 4", flags=("--session", newest_session(server).id))
    assert standing(server)[0] == [8, 4]


def test_the_onset_the_cycle_length_and_zones_are_set_and_forgotten(server):
    typed(server, "1 2 3 4", "onset -40 ms", "cycle 320", "avoid 1 2 3 4 His bundle",
          "avoid 5,6,7,3,Vein", "avoid 9 9 9 2", "forget zone 2", "undo zone")
    session = newest_session(server)
    assert (session.options.ecg_onset_lat_ms, session.options.cycle_length_ms) == (-40, 320)
    assert [(z.label, z.centre.z, z.radius_mm) for z in server.get(session.id).zones] == [
        ("His bundle", 3, 4)]
    for what, left in ("onset", [False, True]), ("cycle", [False, False]):
        typed(server, "forget " + what, flags=("--session", session.id))
        options = newest_session(server).options
        assert [options.HasField("ecg_onset_lat_ms"), options.HasField("cycle_length_ms")] == left


def test_a_slip_changes_nothing_and_ends_nothing(server):
    slips = ["undo 2", "undo -1", "undo pace", "undo zone 1", "undo 1 2", "forget", "onset",
             "onset 1 2", "cycle fast", "avoid 1 2 3", "avoid 1,5 2 3 4", "pace 1 2 3 93",
             "lesion 1 2 3"]
    refused = ["cycle -5", "onset nan", "avoid 1 2 3 900"]
    done = typed(server, "1 2 3 4", *slips, *refused)
    assert done.stderr.count("Not sent") == len(slips)
    assert done.stderr.count("turned down") == len(refused)
    assert len(server.steps(newest_session(server).id)) == 1


ROWS = ["x,y,z,lat,pace_match,failed_lesion_radius,withdrawn", "1,2,3,4,,,", "5,6,7,,0.5,,",
        "5,6,7,,,3,", "5,6,7,,0.5,,1", "frame moved", "9,2,3,8,0.6,,", "1,2,3,4,,,1",
        "5,6,7,,0.5,,"]


@pytest.mark.parametrize("stop", [3, 5, 6, len(ROWS)])
def test_a_piped_table_adds_and_withdraws_each_once_wherever_it_is_resumed(server, stop):
    piped(server, *ROWS[:stop])
    done = piped(server, *ROWS, resume=True)
    assert standing(server) == ([8], [0.6, 0.5], [3])
    assert len(server.steps(newest_session(server).id)) == 9
    assert "Skipped" not in done.stderr and "Not sent" not in done.stderr


def test_an_edited_copy_corrects_replaces_and_withdraws(server):
    header = "x,y,z,lat,pace_match,label,deleted"
    piped(server, header, "1,2,3,4,,1,", "9,2,3,5,,2,", "1,9,3,6,,3,", "5,6,7,,0.5,4,")
    edited = [header, "1,2,3,4,,,1", "9,2,3,5,,1,", "1,9,3,7,,2,", "5,6,7,,0.8,3,", "0,0,9,1,,,1"]
    assert "Nothing to take back for 1 withdrawn row" in piped(server, *edited, resume=True).stderr
    assert standing(server) == ([5, 7], [0.8], [])
    assert [t.label for t in server.get(newest_session(server).id).window] == ["1", "2"]
    assert piped(server, *edited, resume=True).stdout == ""


def test_input_that_starts_with_the_sessions_last_declaration_repeats_it(server):
    piped(server, "1 2 3 4", "frame moved")
    assert piped(server, "frame moved", resume=True).stdout == ""

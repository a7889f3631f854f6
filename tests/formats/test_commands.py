"""replay, stream and the example adapters, against the real server."""

import json
import os
import pty
import re
import signal
import subprocess
import sys

import pytest

import samples
from program import NEXTTOUCH, inspect, newest_session, recorded, refusal, run, succeed, touches
from samples import TOUCHES, lines, table, write
from support.api import BUILD, ROOT, pb, touch
from support.server import PATIENCE_S, environment, wait_until


def session_in(text):
    return re.search(r"[Ss]ession (\S+)", text)[1]


def stream(server, *flags, **more):
    done = succeed("stream", "--server", server.address, *flags, **more)
    return session_in(done.stderr), done


def expected_advice(server):
    guide = server.guide(server.create())
    return [guide.send([touch(*values)]).proposal for values in TOUCHES]


class Live:
    """A `stream` that is still running."""

    def __init__(self, server, folder, *flags, stdin=subprocess.PIPE):
        self.server, self._log = server, folder / "stream.log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [NEXTTOUCH, "stream", "--server", server.address, *flags],
                stdin=stdin, stdout=log, stderr=log, env=environment())
        self.wait_for("Session ")
        self.session = session_in(self.output())

    def output(self):
        return self._log.read_text()

    def wait_for(self, text, times=1):
        wait_until(lambda: self.output().count(text) >= times or self.process.poll() is not None)
        assert self.output().count(text) >= times, self.output()

    def after(self, steps):
        self.wait_for("->", steps)
        return recorded(self.server, self.session)


@pytest.fixture
def start(server, tmp_path):
    started = []

    def begin(*flags, **more):
        started.append(Live(server, tmp_path, *flags, **more))
        return started[-1]

    yield begin
    for live in started:
        live.process.kill()
        live.process.communicate()


def append(path, text):
    with path.open("a") as file:
        file.write(text)


@pytest.mark.parametrize("command", ["replay", "stream"])
def test_prints_the_servers_advice_for_each_touch(server, command):
    done = succeed(command, "-", "--json", "--server", server.address, stdin=table())
    steps = [json.loads(line) for line in done.stdout.splitlines()]
    assert [step["request"]["touches"][0]["lat_ms"] for step in steps] == [t[3] for t in TOUCHES]
    for step, advice in list(zip(steps, expected_advice(server)))[2:]:
        target = advice.next_touch
        assert step["proposal"]["next_touch"] == {"x": target.x, "y": target.y, "z": target.z}


def test_replay_keeps_beats_and_takes_the_studys_surface(server):
    study = samples.classic_mat(samples.rhythmia())
    for flags in [], ["--no-anatomy"]:
        done = succeed("replay", "-", "--server", server.address, *flags, stdin=study)
        session = server.get(session_in(done.stderr.splitlines()[-1])).session
        assert (session.has_anatomy, session.closed) == (not flags, True)
        assert [len(step.request.touches) for step in server.steps(session.id)] == [3, 2]
        assert "3 touches, earliest 1, LAT -25 ms" in done.stdout


def test_stream_answers_before_the_input_ends(start):
    live = start()
    live.process.stdin.write(b"1 2 3 4 left roof\n5, 6, 7")
    live.process.stdin.flush()
    assert live.after(1) == [(1, 2, 3, 4)]
    live.process.stdin.write(b", 8\n")
    live.process.stdin.flush()
    assert live.after(2) == [(1, 2, 3, 4), (5, 6, 7, 8)]
    live.process.send_signal(signal.SIGINT)
    assert live.process.wait(PATIENCE_S) == 130


@pytest.mark.parametrize("text, message", [
    ("", "no usable touch"),
    ("7,1,2,3,4\n", "--columns"),
    (table(header=("x", "y", "z", "voltage")), "--lat-name"),
    (table(header=("a", "b", "c", "d")), "--columns"),
    (table([(x / 1000, y / 1000, z / 1000, t) for x, y, z, t in TOUCHES]), "--length-unit m"),
    (samples.carto_points(), "as FILE"),
], ids=["empty", "five numbers", "voltage", "strange header", "metres", "CARTO"])
def test_stream_sends_nothing_that_it_cannot_place(server, text, message):
    assert message in refusal("stream", "--server", server.address, stdin=text)


@pytest.mark.parametrize("first_row", [0, 2, 3], ids=["all again", "overlap", "only new"])
def test_resuming_sends_no_touch_twice(server, first_row):
    session, _ = stream(server, stdin=table(TOUCHES[:3]))
    stream(server, "--session", session, "--close", stdin=table(TOUCHES[first_row:]))
    assert recorded(server, session) == TOUCHES
    assert server.get(session).session.closed


def test_a_true_repeat_is_sent(server):
    session, _ = stream(server, stdin=table(TOUCHES[:1] * 2))
    stream(server, "--session", session, stdin=table(TOUCHES[:1] * 3))
    assert recorded(server, session) == TOUCHES[:1] * 3


def test_an_exported_session_replays_without_its_retracted_touch(server):
    session, _ = stream(server, stdin=table())
    server.guide(session, len(TOUCHES)).send(retracted_touch_ids=[1])
    export = ["sessions", "export", session, "--server", server.address]
    assert "--format touches" in refusal("replay", "-", stdin=succeed(*export).stdout)
    assert touches(inspect(succeed(*export, "--format", "touches").stdout)) == TOUCHES[1:]


def test_labels_survive_export_and_import(server):
    labels = ["-5", "'-5", "=a; @b", "it's", "mean", 'a "b", c', "é" * 128]
    session = server.create()
    guide = server.guide(session)
    for i, label in enumerate(labels):
        sent = touch(*TOUCHES[i % 5])
        sent.label = label
        guide.send([sent])
    for form in "touches", "csv":
        done = succeed("sessions", "export", session, "--server", server.address, "--format", form)
        assert [point["label"] for point in inspect(done.stdout)["points"]] == labels


RICH_TABLE = ("x,y,z,lat,acquire_time,in_contact,force,match,lat_sd,cycle length,tag\n"
              "9,9,9,,,,,,,,His\n"
              + lines(((*t, 1_700_000_000.5 + i, "true", 7, 0.9, 2, 300)
                       for i, t in enumerate(TOUCHES)), ","))


@pytest.mark.parametrize("command, piped", [("stream", True), ("stream", False), ("replay", True)])
def test_what_a_table_says_reaches_the_server(server, tmp_path, command, piped):
    source = "-" if piped else write(tmp_path / "a.csv", RICH_TABLE)
    succeed(command, source, "--server", server.address, stdin=RICH_TABLE)
    state = server.get(newest_session(server).id)
    last = state.window[-1]
    assert (last.acquire_time.ToMilliseconds(), last.in_contact, last.contact_force_g,
            last.morphology_match, last.lat_sd_ms) == (1_700_000_004_500, True, 7, 0.9, 2)
    assert [(zone.label, zone.centre.x) for zone in state.zones] == [("His", 9)]
    assert state.session.options.cycle_length_ms == 300


def test_a_resumed_stream_takes_new_facts_and_repeats_none(server):
    flags = ["--avoid", "1,2,3,4,vein", "--ecg-onset", -30, "--cycle-length", 320, "--axes", "LPS"]
    session, done = stream(server, *flags, stdin=RICH_TABLE)
    assert "Resumed" not in done.stderr
    assert stream(server, "--session", session, *flags, stdin=RICH_TABLE)[1].stdout == ""
    stream(server, "--session", session, "--avoid", "5,5,5,5", "--ecg-onset", -40, stdin=RICH_TABLE)
    state = server.get(session)
    assert [zone.label for zone in state.zones] == ["vein", "His", ""]
    options = state.session.options
    assert (options.ecg_onset_lat_ms, options.cycle_length_ms) == (-40, 320)


@pytest.mark.parametrize("command", ["stream", "suggest"])
def test_a_studys_surface_is_not_dropped(server, tmp_path, command):
    study = write(tmp_path / "a.mat", samples.classic_mat(samples.rhythmia()))
    for flags in [], ["--no-anatomy"]:
        succeed(command, study, "--server", server.address, *flags)
        assert newest_session(server).has_anatomy == (not flags)


def test_resuming_on_a_private_server(tmp_path):
    flags = ["stream", write(tmp_path / "a.csv", table(TOUCHES[:3])),
             "--data-dir", tmp_path / "data"]
    session = session_in(succeed(*flags).stderr)
    write(tmp_path / "a.csv", table())
    printed = succeed(*flags, "--session", session).stdout.splitlines()
    assert [line.split()[0] for line in printed] == ["4", "5"]
    assert run("stream", "--session", session).returncode == 2


def test_follow_waits_for_the_file_and_for_whole_lines(start, tmp_path):
    path = tmp_path / "live.csv"
    live = start("--follow", path)
    live.wait_for("Waiting for")
    append(path, "x,y,z,lat\n1,2,3,4\n5,6,7,8")
    live.wait_for("no line end yet")
    assert live.after(1) == [(1, 2, 3, 4)]
    append(path, "9\nnonsense\n")
    assert live.after(2) == [(1, 2, 3, 4), (5, 6, 7, 89)]
    live.wait_for("Skipped line 4")
    live.process.terminate()
    assert live.process.wait(PATIENCE_S) == 0


@pytest.mark.parametrize("content", [
    table(), table([t[::-1] for t in TOUCHES], ("lat", "z", "y", "x")), table(TOUCHES[3:]),
    lines(TOUCHES[3:], ","), table().encode("utf-16")],
    ids=["longer", "reordered", "only new", "no header", "UTF-16"])
@pytest.mark.parametrize("in_place", [True, False])
def test_follow_a_replaced_file(start, tmp_path, content, in_place):
    path = write(tmp_path / "live.csv", table(TOUCHES[:3]))
    live = start("--follow", path)
    live.after(3)
    if in_place:
        write(path, content)
    else:
        write(tmp_path / "new", content).replace(path)
    assert live.after(5) == TOUCHES


def test_a_time_changed_in_the_file_is_a_correction(start, server, tmp_path):
    path = write(tmp_path / "live.csv", table())
    live = start("--follow", path)
    live.after(5)
    write(tmp_path / "new", table().replace("32.0", "23.0")).replace(path)
    assert live.after(6) == TOUCHES
    assert [t.lat_ms for t in server.get(live.session).window] == [-25, 0, 23, 7, -9]


def test_follow_a_carto_point_list_across_a_crash(start, tmp_path):
    path = write(tmp_path / "1_car.txt", samples.carto_points(touches=TOUCHES[:3]))
    first = start("--follow", path)
    first.after(3)
    first.process.kill()
    append(path, samples.carto_row(4, TOUCHES[3]))
    second = start("--follow", path, "--session", first.session)
    second.after(1)
    append(path, samples.carto_row(5, TOUCHES[4]))
    assert second.after(2) == TOUCHES


def test_prompt(start, server):
    keyboard, terminal = pty.openpty()
    live = start(stdin=terminal)
    os.write(keyboard, b"1 2 3 4 roof\nx y z\n1 2 three 4\n5,5; 6; 7; 8\n9, 9, 9, 9\nundo\nquit\n")
    assert live.process.wait(PATIENCE_S) == 0
    os.close(keyboard)
    os.close(terminal)
    assert live.output().count("Not sent") == 2
    window = server.get(live.session).window
    assert [(t.position.x, t.label) for t in window] == [(1, "roof"), (5.5, "")]


@pytest.mark.parametrize("language", ["C++", "Python"])
def test_example_adapter(server, language):
    command = [BUILD / "tests/bin/adapter"]
    if language == "Python":
        command = [sys.executable, "-B", ROOT / "examples/adapter.py"]
    done = subprocess.run([*command, server.address], text=True, capture_output=True, check=True,
                          input=lines([*TOUCHES[:2], (1, 2, 3, 99999), *TOUCHES[2:]]),
                          env=environment({"PYTHONPATH": str(ROOT / "client/python/src")}),
                          timeout=PATIENCE_S)
    printed = done.stdout.splitlines()
    assert recorded(server, session_in(printed[0])) == TOUCHES
    assert printed[3].startswith("rejected:") and "lat_ms" in printed[3]
    last = expected_advice(server)[-1]
    target = last.next_touch
    status = pb.SearchStatus.Name(last.status)
    assert printed[-1] == f"{status} next {target.x:g} {target.y:g} {target.z:g}"

"""Each change counts once, whatever happens to the server."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import nexttouch
import pytest

from support.full_disk import full_disk
from support.heart import Ball
from support.server import PATIENCE_S, SERVER, environment, wait_until


@pytest.fixture
def session(server):
    with nexttouch.Client(server.address, timeout_s=PATIENCE_S,
                          connect_timeout_s=PATIENCE_S) as client:
        yield client.create_session(strategy="simple")


def send(session, *numbers):
    return [session.send_touches([n, 2 * n, 3], n).touch_ids for n in numbers]


def stored(server, session):
    return [touch.lat_ms for step in server.steps(session.id) for touch in step.request.touches]


@contextlib.contextmanager
def frozen(server):
    server.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, server.process.pid, os.WSTOPPED)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


def back_up(server, folder):
    subprocess.run([SERVER, "--data-dir", server.data_dir, "--backup", folder], check=True,
                   env=environment())


def restore(server, folder):
    server.kill()
    shutil.rmtree(server.data_dir)
    shutil.copytree(folder, server.data_dir)
    server.start()


def test_a_killed_server_and_a_step_of_the_wall_clock_cost_nothing(server, session, caplog,
                                                                   monkeypatch):
    send(session, 1)
    server.kill()
    with ThreadPoolExecutor() as pool:
        sending = pool.submit(send, session, 2)
        wait_until(lambda: "again" in caplog.text)
        wall_clock = time.time
        monkeypatch.setattr(time, "time", lambda: wall_clock() + 10 * PATIENCE_S)
        time.sleep(0.6)
        server.start()
        assert sending.result() == [(2,)]
    assert stored(server, session) == [1, 2]


def test_a_full_disk_is_named_and_outlasted(server, session, caplog):
    send(session, 1)
    with ThreadPoolExecutor() as pool:
        with full_disk(server):
            sending = pool.submit(send, session, 2)
            wait_until(lambda: "database" in caplog.text)
        assert sending.result() == [(2,)]
    assert stored(server, session) == [1, 2]


@pytest.mark.parametrize("fault", [full_disk, frozen])
@pytest.mark.parametrize("then", [[2, 3], [3], []])
def test_an_unanswered_change_is_kept(server, session, monkeypatch, fault, then):
    send(session, 1)
    with fault(server), monkeypatch.context() as patch, pytest.raises(nexttouch.Unavailable):
        patch.setattr(session._transport, "timeout_s", 0.2)
        send(session, 2)
    assert send(session, *then) == [(n,) for n in then]
    session.close()
    assert stored(server, session) == sorted({1, 2, *then})


def test_after_ctrl_c_no_answer_is_taken_for_the_next(server, session):
    send(session, 1)
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    with frozen(server), pytest.raises(KeyboardInterrupt):
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        send(session, 2)
    signal.signal(signal.SIGALRM, usual)
    assert send(session, 3) == [(3,)]
    assert stored(server, session) == [1, 2, 3]


@pytest.mark.parametrize("then", [[4], []])
def test_a_restored_backup_is_caught_up(server, session, tmp_path, caplog, then):
    send(session, 1)
    back_up(server, tmp_path / "backup")
    send(session, 2, 3)
    restore(server, tmp_path / "backup")
    assert send(session, *then) == [(n,) for n in then]
    session.close()
    assert "the server is behind" in caplog.text and "1 of the 3" in caplog.text
    assert stored(server, session) == [1, 2, 3, *then]


def test_replaced_shells_do_not_crowd_out_the_touches_that_are_held(server, session, tmp_path,
                                                                    monkeypatch):
    shells = [nexttouch.Anatomy(ball.vertices, ball.triangles) for ball in map(Ball, (98, 99, 100))]
    monkeypatch.setattr("nexttouch._history.BUDGET_BYTES", shells[2].to_message().ByteSize() + 999)
    back_up(server, tmp_path / "backup")
    for number, shell in enumerate(shells, 1):
        send(session, number)
        session.set_anatomy(shell)
    restore(server, tmp_path / "backup")
    session.close()
    assert stored(server, session) == [1, 2, 3]
    events = server.watch(session.id, include_anatomy=True)
    assert [e.anatomy for e in events if e.HasField("anatomy")][-1] == shells[2].to_message()


def test_a_restored_backup_that_another_client_wrote_to_is_left_alone(server, session, tmp_path):
    back_up(server, tmp_path / "backup")
    send(session, 1, 2)
    restore(server, tmp_path / "backup")
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        send(client.resume_session(session.id), 9)
    with pytest.raises(nexttouch.TakenOver):
        send(session, 3)
    assert stored(server, session) == [9]


def test_a_gap_that_the_client_cannot_fill_is_an_error(server, session, tmp_path):
    back_up(server, tmp_path / "backup")
    send(session, 1, 2)
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        resumed = client.resume_session(session.id)
        send(resumed, 3)
        restore(server, tmp_path / "backup")
        with pytest.raises(nexttouch.ServerBehind, match="0 of the 3.*only the last 1"):
            send(resumed, 4)
    assert stored(server, session) == []


def test_a_client_that_was_taken_over_writes_no_more(server, session):
    send(session, 1)
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        send(client.resume_session(session.id), 2)
    for call in (lambda: send(session, 7), lambda: send(session, 8), session.close):
        with pytest.raises(nexttouch.TakenOver):
            call()
    assert stored(server, session) == [1, 2] and not server.get(session.id).session.closed


def test_a_watcher_gets_each_step_once_across_a_restart(server, session):
    send(session, 1)
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        steps = (event.request.sequence for event in client.watch(session.id)
                 if isinstance(event, nexttouch.pb.Step))
        assert next(steps) == 1
        server.kill()
        server.start()
        send(session, 2, 3)
        session.close()
        assert list(steps) == [2, 3]

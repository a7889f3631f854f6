"""Forks, signals and Ctrl-C, each in a Python process of its own."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from support.api import BUILD, ROOT
from support.server import PATIENCE_S, environment, wait_until


@pytest.fixture
def start(tmp_path):
    """start(source, *arguments). Its temporary files go to tmp_path / "tmp"."""
    (tmp_path / "tmp").mkdir()
    env = environment({"PYTHONPATH": str(ROOT / "client/python/src"), "PATH": str(BUILD / "bin"),
                       "TMPDIR": str(tmp_path / "tmp")})
    with contextlib.ExitStack() as running:
        def start(source, *arguments):
            (tmp_path / "program.py").write_text(textwrap.dedent(source))
            process = running.enter_context(subprocess.Popen(
                [sys.executable, "-B", "-u", tmp_path / "program.py", *arguments], env=env,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
            running.callback(process.kill)
            return process

        yield start


def output(process):
    printed, errors = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0, errors
    return printed.splitlines()


def test_a_forked_worker_gets_an_error_and_the_parent_goes_on(start, server):
    *refusals, ids = output(start("""
        import multiprocessing, sys, nexttouch

        def work(task):
            try:
                [lambda: nexttouch.Client(sys.argv[1]).create_session(), nexttouch.Client,
                 client.server_info, lambda: session.send_touches([0, 0, 0], 0),
                 lambda: session.track_catheter([0, 0, 0]), session.close][task]()
            except nexttouch.Error as error:
                return error

        with nexttouch.Client(sys.argv[1], connect_timeout_s=60) as client:
            session = client.create_session()
            session.send_touches([1, 2, 3], 4)
            session.track_catheter([1, 2, 3])
            with multiprocessing.get_context("fork").Pool(2) as pool:
                print(*pool.map(work, range(6)), sep="\\n")
            print(session.send_touches([5, 6, 7], 8).touch_ids)
        """, server.address))
    assert len(refusals) == 6 and all('get_context("spawn")' in line for line in refusals)
    assert ids == "(2,)"


def test_a_forked_child_that_exits_leaves_the_parents_stream_and_server_alone(start):
    process = start("""
        import os, sys, nexttouch

        with nexttouch.Client() as client, client.create_session() as session:
            session.send_touches([1, 2, 3], 4)
            if os.fork() == 0:
                sys.exit()
            print(os.wait()[1], session.send_touches([5, 6, 7], 8).touch_ids)
        """)
    assert process.communicate(timeout=PATIENCE_S) == ("0 (2,)\n", "")


def test_workers_that_are_forked_with_no_client_open_can_make_their_own(start):
    assert output(start("""
        import multiprocessing, nexttouch

        def work(_):
            with nexttouch.Client() as client:
                return client.is_serving()

        work(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, range(2)))
        """)) == ["[True, True]"]


def test_the_manuals_way_with_spawn_works(start):
    [source] = re.findall(r"```python\n(import multiprocessing\n.*?)```",
                          (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert output(start(source)) == ["[1, 1]"]


@pytest.mark.parametrize("cause, whole_job", [(signal.SIGTERM, False), (signal.SIGKILL, False),
                                              (signal.SIGTERM, True)])
def test_a_private_servers_sessions_are_erased_when_python_is_killed(start, tmp_path, cause,
                                                                     whole_job):
    process = start("""
        import nexttouch

        with nexttouch.Client() as client:
            print(client.create_session().id)
            input()
        """)
    assert process.stdout.readline() and list(tmp_path.glob("tmp/*/sessions.db"))
    if whole_job:  # As a batch scheduler does it.
        os.killpg(int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()), cause)
    process.send_signal(cause)
    assert process.wait(PATIENCE_S) == -cause
    wait_until(lambda: not os.listdir(tmp_path / "tmp"))


# Its timeout is far beyond the test's patience.
INTERRUPTED = """
    import signal, sys, nexttouch

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with nexttouch.Client(sys.argv[1], timeout_s=9999, connect_timeout_s=60) as client:
        with client.create_session() as session:
            print(session.id)
            input()
            session.send_touches([1, 2, 3], 4)
    """


def test_ctrl_c_during_an_outage_does_not_wait_for_the_server(start, server):
    process = start(INTERRUPTED, server.address)
    session_id = process.stdout.readline().strip()
    server.kill()
    print(file=process.stdin, flush=True)
    assert "again" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE_S) == -signal.SIGINT
    assert f"session {session_id} stays open" in process.stderr.read()


def test_ctrl_c_still_closes_a_session_whose_server_is_there(start, server):
    unhurried = "    import nexttouch; nexttouch._session._PARTING_S = 60"  # For a loaded machine.
    process = start(unhurried + INTERRUPTED, server.address)
    session_id = process.stdout.readline().strip()
    process.send_signal(signal.SIGINT)
    process.wait(PATIENCE_S)
    assert server.get(session_id).session.closed

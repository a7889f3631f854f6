"""The data directory: backups, stops, lost files, and what a deletion leaves."""

import contextlib
import shutil
import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.api import touch
from support.server import PATIENCE_S, Server, environment, wait_until
from workload import (COUPLED, advance, back_up, contents, delete, fails_with, health, listed, sql,
                      unfolding, zone)


@contextlib.contextmanager
def reader(data_dir):
    """Another program, in the middle of reading the database."""
    uri = f"file:{data_dir}/sessions.db?mode=ro"
    with contextlib.closing(sqlite3.connect(uri, uri=True)) as database:
        database.execute("BEGIN")
        database.execute("SELECT count(*) FROM steps").fetchall()
        yield database


@pytest.mark.parametrize("state", [lambda server: None, Server.stop, Server.kill],
                         ids=["running", "stopped", "crashed"])
def test_a_backup_holds_every_answer_and_goes_on_as_the_original(server, state, tmp_path):
    expected = advance(server.guide(server.create()), 12, unfolding)
    session_id = server.create()
    with reader(server.data_dir):
        advance(server.guide(session_id), 9, unfolding)
    state(server)
    result = back_up(server.data_dir, tmp_path / "it's new/data")
    assert result.returncode == 0 and "(sessions: 2, steps: 21)" in result.stdout, result
    assert [(f.name, f.stat().st_mode & 0o77) for f in (tmp_path / "it's new/data").iterdir()] == [
        ("sessions.db", 0)]
    restored = Server(tmp_path / "it's new")
    assert advance(restored.guide(session_id), 12, unfolding) == expected
    restored.stop()


def test_backups_under_load_each_hold_what_was_answered_before_them(server, tmp_path):
    guide, done = server.guide(server.create(options=COUPLED)), threading.Event()

    def load():
        while not done.wait(0.001) and guide.sequence < 5000:
            advance(guide, 1, unfolding)

    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(load)
        try:
            for number in range(5):
                answered = guide.sequence
                assert back_up(server.data_dir, tmp_path / str(number)).returncode == 0
                [(count, last)] = sql(tmp_path / str(number),
                                      "SELECT count(*), ifnull(max(sequence), 0) FROM steps")
                assert count == last >= answered
        finally:
            done.set()
        loading.result()


def test_a_backup_migrates_nothing_and_names_damage(tmp_path):
    old = tmp_path / "old"
    shutil.copytree(Path(__file__).parent / "fixtures/schema-1", old)
    [(session_id,)] = sql(old, "UPDATE steps SET crc = 0 WHERE rowid = 1 RETURNING session_id")
    result = back_up(old, tmp_path / "copy")
    assert result.returncode == 0 and result.stdout.count("damaged") == 1
    assert f"Session {session_id} is damaged" in result.stdout
    for folder in (old, tmp_path / "copy"):
        assert sql(folder, "PRAGMA user_version") == [(1,)]


def test_a_backup_that_cannot_be_made_says_why_and_replaces_nothing(server, tmp_path):
    def refusal(source, target):
        result = back_up(source, target)
        assert (result.returncode, result.stdout) == (1, "")
        return result.stderr

    assert back_up(server.data_dir, tmp_path / "first").returncode == 0
    server.create()
    before = contents(tmp_path / "first")
    assert "exists already" in refusal(server.data_dir, tmp_path / "first")
    assert "exists already" in refusal(server.data_dir, server.data_dir)
    assert contents(tmp_path / "first") == before
    assert "does not exist" in refusal(tmp_path / "typo", tmp_path / "second")
    assert not (tmp_path / "typo").exists()
    (tmp_path / "first/sessions.db").write_bytes(b"")
    assert "empty" in refusal(tmp_path / "first", tmp_path / "second")
    sql(tmp_path / "first", "CREATE TABLE other (x)")
    assert "not written by nexttouch" in refusal(tmp_path / "first", tmp_path / "second")
    assert not list(tmp_path.glob("second/*"))


def steps_in_a_copy_of_the_file(server, tmp_path):
    # Reading the file in this process would drop its readers' locks.
    subprocess.run(["cp", server.data_dir / "sessions.db", tmp_path], check=True)
    return sql(tmp_path, "SELECT count(*) FROM steps")[0][0]


def test_the_file_alone_is_whole_after_a_stop_while_another_program_has_it_open(server, tmp_path):
    with reader(server.data_dir) as database:
        database.rollback()
        advance(server.guide(server.create(options=COUPLED)), 60)
        server.stop()
        assert steps_in_a_copy_of_the_file(server, tmp_path) == 60


def test_a_stop_that_cannot_make_the_file_whole_fails_and_loses_nothing(server, tmp_path):
    session_id = server.create(options=COUPLED)
    with reader(server.data_dir):
        advance(server.guide(session_id), 60)
        server.channel.close()
        server.process.terminate()
        assert server.process.wait(PATIENCE_S) == 1
        assert steps_in_a_copy_of_the_file(server, tmp_path) < 60
    assert "another program is reading it" in server.log() and "--backup" in server.log()
    server.kill()
    server.start(same_port=False)
    assert len(server.steps(session_id)) == 60


def remove(*suffixes):
    return lambda folder: [(folder / f"sessions.db{suffix}").unlink() for suffix in suffixes]


@pytest.mark.parametrize("lose", [
    remove("", "-wal", "-shm"), remove(""), remove("-wal"), remove("-shm"), shutil.rmtree,
], ids=["all", "database", "log", "index", "directory"])
def test_nothing_is_acknowledged_once_a_file_is_gone_and_the_rest_is_rescued(server, lose):
    expected = advance(server.guide(server.create()), 8, unfolding)
    guide = server.guide(server.create())
    advance(guide, 5, unfolding)
    lose(server.data_dir)
    for _ in range(2):
        with fails_with("INTERNAL", "removed"):
            advance(server.guide(guide.session_id, 5), 1, unfolding)
    wait_until(lambda: health(server.channel) == "NOT_SERVING")
    assert "Every session is" in server.log()
    server.kill()
    server.start(same_port=False)
    assert len(server.steps(guide.session_id)) >= 5
    assert advance(server.guide(guide.session_id, 5), 3, unfolding) == expected[5:]


def test_an_idle_server_notices_a_replaced_file_and_leaves_the_new_one_alone(server, tmp_path):
    kept = server.create()
    back_up(server.data_dir, tmp_path / "backup")
    server.create()
    (tmp_path / "backup/sessions.db").replace(server.data_dir / "sessions.db")
    wait_until(lambda: health(server.channel) == "NOT_SERVING")
    server.channel.close()
    server.process.terminate()
    assert server.process.wait(PATIENCE_S) == 1
    server.kill()
    server.start(same_port=False)
    assert [session.id for session in listed(server)] == [kept]
    [rescued] = server.data_dir.glob("sessions.db-rescued-*")
    assert f"{rescued} holds the sessions" in server.log()
    rescued.replace(tmp_path / "sessions.db")
    assert sql(tmp_path, "SELECT count(*) FROM sessions") == [(2,)]


def test_a_file_that_is_cut_while_in_use_is_noticed(server):
    (server.data_dir / "sessions.db").write_bytes(b"")
    wait_until(lambda: health(server.channel) == "NOT_SERVING")
    with fails_with("INTERNAL", "removed or changed"):
        server.create()
    server.kill()


def files_that_hold(text, data_dir):
    found = subprocess.run(["grep", "-rlaF", text, data_dir], capture_output=True, text=True,
                           env=environment())
    return found.stdout.split()


def test_a_deleted_session_is_overwritten_when_the_answer_comes(server):
    guides = {name: server.guide(server.create(options=COUPLED, label=name, idempotency_key=name))
              for name in ("in-the-file", "in-the-log", "kept")}
    for name, guide in guides.items():
        guide.send([touch(0, 0, 0, 0, label=name)], avoid=[zone(0, 0, 0, 1, label=name)])
    for name in ("in-the-file", "in-the-log"):
        guides[name].send([touch(1, 0, 0, 0, label=name)])
        server.close(guides[name].session_id)
        assert files_that_hold(name, server.data_dir)
        delete(server, guides[name].session_id)
        assert not files_that_hold(name, server.data_dir)
    assert files_that_hold("kept", server.data_dir)


def test_a_backup_holds_no_trace_of_deleted_sessions(server, tmp_path):
    # They share pages, so SQLite moves their rows about, and leaves stray copies in the original.
    guides = [server.guide(server.create(options=COUPLED, label="doomed")) for _ in range(30)]
    for step in range(8):
        for n, guide in enumerate(guides):
            guide.send([touch(step, step**2, 0, 0, label="doomed" + "." * (n * step % 90))])
        server.create(label="kept")
    for n in range(30):
        server.close(guides[7 * n % 30].session_id)
        delete(server, guides[7 * n % 30].session_id)
    back_up(server.data_dir, tmp_path / "backup")
    assert files_that_hold("kept", tmp_path / "backup")
    assert not files_that_hold("doomed", tmp_path / "backup")


def test_a_deleted_label_goes_as_soon_as_a_reader_lets_it(server):
    session_id = server.create(label="doomed")
    server.close(session_id)
    with reader(server.data_dir):
        delete(server, session_id)
        assert files_that_hold("doomed", server.data_dir)
    wait_until(lambda: not files_that_hold("doomed", server.data_dir))

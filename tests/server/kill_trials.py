"""Kills the real server under load, again and again, and checks its record after each restart.

    PYTHONPATH=tests /usr/bin/python3 tests/server/kill_trials.py KILLS [SEED]

Every ten kills it starts over: from nothing, or from a database of schema 1, whose migration the
first kill is aimed at.
"""

import collections
import contextlib
import functools
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.api import pb
from support.server import PATIENCE_S, SERVER, Server, environment
from workload import COUPLED, advance, fails_with, listed, shell, sql, unfolding

SCHEMA_1 = Path(__file__).parent / "fixtures/schema-1/sessions.db"
KILLS_IN_A_ROUND = 10
PADDING = 15_000  # Sessions, which make the migration long enough to hit.


@functools.cache
def with_large_shells(sequence):
    fields = unfolding(sequence)
    return {**fields, "anatomy": shell(sequence, columns=110)} if "anatomy" in fields else fields


# The label of each client's session, its options, and its requests by sequence number.
ROLES = {"posterior": ({}, functools.cache(unfolding)),
         "coupled": (COUPLED, functools.cache(unfolding)),
         "simple": ({"strategy": pb.STRATEGY_SIMPLE}, functools.cache(unfolding)),
         "large shells": (COUPLED, with_large_shells)}


class Client:
    """Like a real one, it knows only what was acknowledged, and resends the rest."""

    def __init__(self, role):
        self.role = role
        self.options, self.script = ROLES[role]
        self.session_id, self.answers, self.guide = None, [], None

    def connect(self, server):
        if not self.session_id:
            self.session_id = server.create(label="trial " + self.role, options=self.options,
                                            idempotency_key=self.role)
        self.guide = server.guide(self.session_id, len(self.answers))

    def advance(self, count):
        self.answers += advance(self.guide, count, self.script)

    def stream_until_killed(self, server, flowing):
        with fails_with("UNAVAILABLE"):
            self.connect(server)
            while True:
                self.advance(1)
                flowing.set()

    def check(self, server):
        sessions = listed(server, label="trial " + self.role)
        if not self.session_id:
            assert len(sessions) <= 1
            return
        assert [session.id for session in sessions] == [self.session_id]
        last = sessions[0].last_sequence
        assert last - len(self.answers) in (0, 1)
        steps = server.steps(self.session_id)
        assert [step.request.touches[0].label for step in steps] == [
            f"P{n}" for n in range(1, last + 1)]
        assert all(step.proposal == answer.proposal for step, answer in zip(steps, self.answers))
        if last >= 4:
            events = server.watch(self.session_id, after_sequence=last, include_anatomy=True,
                                  recorded_only=True)
            assert list(events)[1].anatomy == self.script(last - last % 4)["anatomy"]


def make_padded_schema_1(folder):
    folder.mkdir()
    shutil.copy(SCHEMA_1, folder)
    messages = {f"{n:032x}": pb.Session(id=f"{n:032x}", label="x" * 100,
                                        closed=True).SerializeToString() for n in range(PADDING)}
    with contextlib.closing(sqlite3.connect(folder / "sessions.db")) as database, database:
        database.executemany("INSERT INTO sessions (id, message, crc) VALUES (?, ?, ?)",
                             [(key, text, zlib.crc32(text)) for key, text in messages.items()])


def kill_in_migration(data_dir, chance):
    """Returns whether the kill came before the migration's commit."""
    log = data_dir / "sessions.db-wal"
    with subprocess.Popen([SERVER, "--listen", "127.0.0.1:0", "--data-dir", data_dir,
                           "--exit-with-stdin", "--log-level", "error"],
                          stdin=subprocess.PIPE, env=environment()) as process:
        deadline = time.monotonic() + PATIENCE_S
        while process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(FileNotFoundError):
                if log.stat().st_size > 0:
                    break
            time.sleep(0.0005)
        time.sleep(chance.uniform(0, 0.01))
        assert process.poll() is None
        process.kill()
    copy = shutil.copytree(data_dir, data_dir.with_name("copy"))
    return sql(copy, "PRAGMA user_version") == [(1,)]


def kill_under_load(server, clients, pool, chance):
    flowing = [threading.Event() for _ in clients]
    streams = [pool.submit(client.stream_until_killed, server, event)
               for client, event in zip(clients, flowing)]
    # The other kills may land while a session is still being created or restored.
    if chance.random() < 0.7:
        assert all(event.wait(PATIENCE_S) for event in flowing)
    time.sleep(chance.uniform(0, 0.02))
    server.kill()
    for stream in streams:
        stream.result()
    server.channel.close()


def run_round(folder, origin, kills, chance, tally):
    """Returns the clients, after the last restart."""
    if origin:
        shutil.copytree(origin, folder / "data")
        tally["kills before a migration's commit"] += kill_in_migration(folder / "data", chance)
        kills -= 1
    server, clients = Server(folder), [Client(role) for role in ROLES]
    with ThreadPoolExecutor(len(clients)) as pool:
        for _ in range(kills):
            kill_under_load(server, clients, pool, chance)
            server.start(same_port=False)
            for client in clients:
                client.check(server)
    for client in clients:
        client.connect(server)
        client.advance(1)
    server.stop()
    assert not any(" error " in line for line in server.log().lower().splitlines()), server.log()
    if origin:
        for table in ("sessions", "steps", "anatomy_parts"):
            rows = f"SELECT message, crc FROM {table}"
            assert set(sql(origin, rows)) <= set(sql(folder / "data", rows))
    return clients


def run_trials(scratch, kills, seed=0):
    """Returns what was done, by name. A broken promise is an AssertionError."""
    chance, tally = random.Random(seed), collections.Counter(kills=kills)
    make_padded_schema_1(scratch / "schema-1")
    unbroken = Server(scratch / "unbroken")
    controls = {role: Client(role) for role in ROLES}
    for number, done in enumerate(range(0, kills, KILLS_IN_A_ROUND)):
        origin = scratch / "schema-1" if number % 2 else None
        clients = run_round(scratch / "round", origin, min(KILLS_IN_A_ROUND, kills - done), chance,
                            tally)
        shutil.rmtree(scratch / "round")
        for client in clients:
            control, count = controls[client.role], len(client.answers)
            control.connect(unbroken)
            control.advance(count - len(control.answers))
            control.guide.finish()
            assert client.answers == control.answers[:count]
            tally["requests acknowledged"] += count
            tally["of them with an anatomy"] += count // 4
    unbroken.stop()
    return tally


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for name, number in run_trials(Path(temporary), *map(int, sys.argv[1:])).items():
            print(f"{number} {name}")
    print("0 violations")

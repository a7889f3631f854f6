"""Resent requests, takeovers, dead peers, and sessions that left memory."""

import select
import socket
import threading

import pytest

from support.api import rpc
from support.background import in_background
from support.server import Guide, open_channel, wait_until
from workload import METRICS, advance, change, fails_with, metric, session_kinds


def test_a_resent_request_gets_its_recorded_answer_and_counts_once(server):
    guide = server.guide(server.create())
    responses = advance(guide, 8)
    before = server.get(guide.session_id)
    server.kill()
    server.start(same_port=False)
    guide = server.guide(guide.session_id)
    assert [guide.send(sequence=n, **change(n)) for n in range(1, 9)] == responses
    assert server.get(guide.session_id) == before


@pytest.mark.parametrize("sequence, words", [(2, "other content"), (5, "out of order"),
                                             (0, "out of order"), (2**64 - 1, "out of order")])
def test_a_wrong_sequence_is_told_the_expected_one(server, sequence, words):
    guide = server.guide(server.create())
    advance(guide, 3)
    response = guide.send(sequence=sequence, **change(4))
    assert (response.sequence, response.rejection.expected_sequence) == (sequence, 4)
    assert words in response.rejection.message and "expects 4" in response.rejection.message
    assert advance(guide, 1)[0].sequence == 4


def test_a_new_stream_takes_over_and_the_old_one_is_told_at_once(server):
    old = server.guide(server.create())
    advance(old, 2)
    new = server.guide(old.session_id, 2)
    assert new.send().HasField("rejection")
    advance(old, 1)  # A rejection took nothing over.
    new.sequence = 3
    advance(new, 1)
    with fails_with("ABORTED", "taken this session over"):
        next(old.call)
    advance(new, 1)


def test_a_late_request_on_an_older_stream_cannot_take_the_session_back(server):
    session_id = server.create()
    old = server.guide(server.create())
    advance(old, 1)
    new = server.guide(session_id)
    advance(new, 1)
    with fails_with("ABORTED"):
        old.send(session_id=session_id, sequence=2, **change(2))
    assert advance(new, 1)[0].sequence == 2


def test_an_older_stream_may_go_on_once_the_newer_one_has_ended(server):
    session_id = server.create()
    old = server.guide(server.create())
    advance(old, 1)
    new = server.guide(session_id)
    advance(new, 1)
    new.finish()
    assert old.send(session_id=session_id, sequence=2, **change(2)).HasField("proposal")


class Cable:
    """Relays one connection until it is pulled, and then neither side hears anything."""

    def __init__(self, address):
        host, port = address.split(":")
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.ends = [socket.create_connection((host, int(port)))]
        self.pulled = threading.Event()
        threading.Thread(target=self.relay, daemon=True).start()

    def relay(self):
        self.ends.append(self.listener.accept()[0])
        while not self.pulled.is_set():
            for end in select.select(self.ends, [], [], 0.05)[0]:
                self.ends[1 - self.ends.index(end)].sendall(end.recv(65536))


@in_background
def test_keepalives_drop_a_dead_peer_and_keep_a_quiet_one(start_server):
    server = start_server(*METRICS, "--keepalive-seconds", 2)
    quiet = server.guide(server.create())
    advance(quiet, 1)
    cable = Cable(server.address)
    with open_channel(cable.address) as channel:
        advance(Guide(rpc.GuidanceServiceStub(channel), server.create()), 1)
        assert metric(server, "nexttouch_streams") == 2
        cable.pulled.set()
        wait_until(lambda: metric(server, "nexttouch_streams") == 1)
    advance(quiet, 1)


def test_idle_sessions_leave_memory_and_go_on_as_if_they_had_not(start_server):
    server, control = start_server(*METRICS, "--idle-seconds", 1), start_server()
    guides = {kind: server.guide(server.create(**fields))
              for kind, fields in session_kinds().items()}
    responses = {kind: advance(guide, 15) for kind, guide in guides.items()}
    wait_until(lambda: metric(server, "nexttouch_active_sessions") == 0)
    for kind, fields in session_kinds().items():
        unbroken = control.guide(control.create(**fields))
        assert advance(unbroken, 15) == responses[kind]
        evicted, resident = server.get(guides[kind].session_id), control.get(unbroken.session_id)
        assert (evicted.window, evicted.proposal) == (resident.window, resident.proposal)
        assert advance(unbroken, 5) == advance(guides[kind], 5)


def test_a_closed_session_leaves_memory_at_once(start_server):
    server = start_server(*METRICS)
    guide = server.guide(server.create())
    advance(guide, 1)
    assert metric(server, "nexttouch_active_sessions") == 1
    server.close(guide.session_id)
    server.get(guide.session_id)
    guide.send(sequence=1, **change(1))
    assert metric(server, "nexttouch_active_sessions") == 0

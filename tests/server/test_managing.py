"""What an integrator needs round a search: safe retries, filters, limits and clearing up."""

import re
import subprocess
import time

from support.api import ROOT, pb
from support.server import PATIENCE_S, SERVER
from workload import METRICS, advance, delete, fails_with, listed, metric, restart, sheet


def test_a_key_gives_the_same_session_while_that_exists(server):
    fields = {"idempotency_key": "room 1, ' 09:00", "label": "LV", "anatomy": sheet(5, 5)}
    first = server.create(**fields)
    advance(server.guide(first), 2)
    restart(server)
    again = server.stub.CreateSession(pb.CreateSessionRequest(**fields)).session
    assert again == server.get(first).session
    for other in ({"label": "RV"}, {"anatomy": sheet(5, 6)}):
        with fails_with("ALREADY_EXISTS", "idempotency_key"):
            server.create(**{**fields, **other})
    assert len(listed(server)) == 1
    server.close(first)
    delete(server, first)
    assert server.create(**fields) != first
    with fails_with("INVALID_ARGUMENT", "idempotency_key has 257 bytes"):
        server.create(idempotency_key="x" * 257)


def test_retries_that_race_the_first_call_leave_one_session(start_server):
    server = start_server(*METRICS)
    request = pb.CreateSessionRequest(idempotency_key="k", anatomy=sheet(150, 150))
    calls = [server.stub.CreateSession.future(request, timeout=PATIENCE_S) for _ in range(4)]
    assert {call.result().session.id for call in calls} == {s.id for s in listed(server)}
    assert metric(server, "nexttouch_active_sessions") == len(listed(server)) == 1


def test_a_retry_gets_its_session_from_a_full_server(start_server):
    server = start_server("--max-sessions", 1)
    assert server.create(idempotency_key="k") == server.create(idempotency_key="k")


def test_lists_filter_by_label_and_state_across_pages(server):
    made = [(server.create(label=label), label, n % 2 == 0)
            for n, label in enumerate(["LV", "", "lv%"] * 4)]
    for session_id, _, closed in made:
        if closed:
            server.close(session_id)
    for wanted in ({"label": "LV"}, {"label": ""}, {"label": "%"}, {"closed": False},
                   {"closed": True}, {"label": "lv%", "closed": True}):
        expected = [session_id for session_id, label, closed in reversed(made)
                    if wanted.items() <= {"label": label, "closed": closed}.items()]
        pages = [server.stub.ListSessions(pb.ListSessionsRequest(page_size=2, **wanted))]
        while token := pages[-1].next_page_token:
            pages.append(server.stub.ListSessions(
                pb.ListSessionsRequest(page_size=2, page_token=token, **wanted)))
        assert [s.id for page in pages for s in page.sessions] == expected
        assert len(pages) == max(1, len(expected) // 2)


def test_only_idle_sessions_are_closed_and_their_watchers_are_told(server):
    def close_idle(seconds):
        request = pb.CloseIdleSessionsRequest(idle_seconds=seconds)
        return set(server.stub.CloseIdleSessions(request, timeout=PATIENCE_S).session_ids)

    on_disk = server.create()
    server.close(server.create())
    restart(server)
    in_memory, busy = server.create(), server.guide(server.create())
    watcher = server.watch(in_memory)
    next(watcher)
    time.sleep(2)
    assert close_idle(2**32 - 1) == set()
    advance(busy, 1)
    assert close_idle(2) == {on_disk, in_memory}
    assert [event.session.closed for event in watcher] == [True]
    assert [s.id for s in listed(server, closed=False)] == [busy.session_id]
    with fails_with("INVALID_ARGUMENT", "idle_seconds"):
        close_idle(0)


def test_the_server_tells_its_version_and_the_limits_that_the_manual_lists(start_server):
    info = start_server("--max-streams", 7).stub.GetServerInfo(pb.GetServerInfoRequest())
    assert subprocess.check_output([SERVER, "--version"], text=True).split()[1] == info.version
    assert (ROOT / f"tests/server/fixtures/schema-{info.schema_version}").is_dir()
    assert (info.limits["streams"], info.limits["touches_per_request"]) == (7, 4096)
    manual = (ROOT / "docs/running.md").read_text()
    assert set(info.limits) <= set(re.findall(r"`(\w+)`", manual))

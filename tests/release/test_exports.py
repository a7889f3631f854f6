"""The records that each release exported open whole. tests/server has its database."""

import csv
import json
import subprocess
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from support.api import BUILD, pb
from support.server import PATIENCE_S, environment

pytestmark = pytest.mark.parametrize(
    "release", [Path(__file__).parent / name for name in ("0.1.0", "0.2.0")], ids=lambda p: p.name)


def replayed(server, path):
    """The session that replaying the file leaves, its anatomies and its requests."""
    subprocess.run([BUILD / "bin/nexttouch", "replay", path, "--server", server.address],
                   check=True, env=environment(), timeout=PATIENCE_S)
    session, = server.stub.ListSessions(pb.ListSessionsRequest()).sessions
    events = list(server.watch(session.id, recorded_only=True, include_anatomy=True))
    return (session, [event.anatomy for event in events if event.HasField("anatomy")],
            [event.step.request for event in events if event.HasField("step")])


def test_its_json_record_replays_request_for_request(server, release):
    record = json.loads((release / "record.json").read_text())
    session, anatomies, requests = replayed(server, release / "record.json")
    old = ParseDict(record["session"], pb.Session())
    assert (session.label, session.options, session.axes) == (old.label, old.options, old.axes)
    old_requests = [ParseDict(step["request"], pb.GuideRequest()) for step in record["steps"]]
    assert anatomies == [ParseDict(record["anatomy"], pb.Anatomy()),
                         *(each.anatomy for each in old_requests if each.HasField("anatomy"))]
    for request in *requests, *old_requests:
        request.ClearField("session_id")
        request.ClearField("anatomy")
    assert len(requests) == 12 and requests == old_requests


@pytest.mark.parametrize("name, unit", [("touches.csv", "_mm"), ("record.csv", "")])
def test_its_tables_give_every_touch(server, release, name, unit):
    with (release / name).open() as file:
        rows = [row for row in csv.DictReader(file) if row.get("action", "touch") == "touch"]
    _, _, requests = replayed(server, release / name)
    assert [(t.position.x, t.position.y, t.position.z, t.lat_ms, t.label)
            for request in requests for t in request.touches] == [
        (*(float(row[axis + unit]) for axis in "xyz"), float(row["lat_ms"]), row["label"])
        for row in rows]

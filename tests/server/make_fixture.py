"""Writes a database with the built server, and beside it what the client sent and got.

Run it once for each new schema version or release, and never on an existing fixture:

    PYTHONPATH=tests /usr/bin/python3 tests/server/make_fixture.py tests/server/fixtures/schema-N
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from google.protobuf.json_format import MessageToDict

from support.api import pb
from support.server import Server
from workload import axes, change, pacing, session_kinds, shell, shifting, unfolding


def run_session(server: Server, kind: str, fields: dict[str, Any]) -> dict[str, Any]:
    create = pb.CreateSessionRequest(label=f"{kind} \N{HEAVY BLACK HEART}", **fields)
    session_id = server.stub.CreateSession(create).session.id
    script = {"unfolding": unfolding, "shifting": shifting, "pacing": pacing}.get(kind, change)
    requests = [pb.GuideRequest(session_id=session_id, sequence=n, **script(n))
                for n in range(1, 13)]
    responses = list(server.stub.Guide(iter(requests)))
    if kind == "simple":
        server.close(session_id)
    return {"create": MessageToDict(create),
            "requests": [MessageToDict(request) for request in requests],
            "responses": [MessageToDict(response) for response in responses],
            "state": MessageToDict(server.get(session_id))}


def main(fixture: Path) -> None:
    fixture.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        server = Server(Path(scratch))
        kinds = {**session_kinds(),
                 "unfolding": {"anatomy": shell(0), "axes": axes(), "idempotency_key": "key"},
                 "shifting": {"anatomy": shell(0), "options": {"window_size": 5}},
                 "pacing": {"anatomy": shell(0)}}
        records = [run_session(server, kind, fields) for kind, fields in kinds.items()]
        server.stop()
        shutil.copyfile(server.data_dir / "sessions.db", fixture / "sessions.db")
    lines = ",\n".join(json.dumps(record) for record in records)
    (fixture / "seen_by_client.json").write_text(f"[\n{lines}\n]\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Inputs and probes that the server's tests share."""

import contextlib
import math
import random
import re
import sqlite3
import subprocess
import urllib.request

import grpc
import numpy as np
import pytest

from support.api import health_pb, health_rpc, pb, touch
from support.server import PATIENCE_S, SERVER, environment

COUPLED = {"strategy": pb.STRATEGY_COUPLED}
METRICS = ("--metrics", "127.0.0.1:0")


def sheet(columns, rows):
    """A flat 60 mm square of columns * rows vertices, at z = 0."""
    x, y = np.meshgrid(np.linspace(0, 60, columns), np.linspace(0, 60, rows))
    a = np.arange(columns * rows).reshape(rows, columns)[:-1, :-1].ravel()
    corners = np.stack([a, a + 1, a + columns, a + 1, a + columns + 1, a + columns], axis=1)
    return pb.Anatomy(vertices_mm=np.stack([x, y, 0 * x], axis=2).ravel().tolist(),
                      triangles=corners.ravel().tolist())


def session_kinds():
    """CreateSessionRequest's fields for each kind of session."""
    return {"simple": {"options": {"strategy": pb.STRATEGY_SIMPLE, "window_size": 6}},
            "coupled": {"options": {**COUPLED, "speed_mm_per_ms": 0.9, "trim_count": 2}},
            "default": {},
            "anatomy": {"anatomy": sheet(12, 12)}}


def change(sequence):
    """GuideRequest's fields at that point of a search on the sheet, with second thoughts."""
    chance = random.Random(sequence)

    def reading(**fields):
        x, y = chance.uniform(0, 60), chance.uniform(0, 60)
        return touch(x, y, 0, math.hypot(x - 20, y - 35) - 40 + chance.gauss(0, 1), **fields)

    fields = {"touches": [reading(label=f"P{sequence}")]}
    if sequence % 5 == 0:
        fields["corrections"] = [reading(id=sequence - 1)]
    if sequence % 7 == 0:
        fields["retracted_touch_ids"] = [sequence - 3]
    return fields


def advance(guide, count, script=change):
    """Sends the next changes, and returns their responses."""
    responses = [guide.send(**script(guide.sequence + 1)) for _ in range(count)]
    assert all(response.HasField("proposal") for response in responses), responses
    return responses


@contextlib.contextmanager
def fails_with(code, words=""):
    with pytest.raises(grpc.RpcError) as failure:
        yield
    assert failure.value.code().name == code, failure.value.details()
    assert words in failure.value.details()


def health(channel, service=""):
    request = health_pb.HealthCheckRequest(service=service)
    response = health_rpc.HealthStub(channel).Check(request, timeout=PATIENCE_S)
    return response.ServingStatus.Name(response.status)


def metrics_url(server):
    return re.findall(r'metrics="([^"]+)"', server.log())[-1]


def fetch(url, tls=None, headers=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                         urllib.request.HTTPSHandler(context=tls))
    with opener.open(urllib.request.Request(url, headers=headers or {}), timeout=PATIENCE_S) as r:
        return r.read().decode()


def metric(server, name):
    lines = fetch(metrics_url(server)).splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(name + " "))


def run_server(data_dir, *flags, env=None):
    """Runs a server that stops as soon as it has started, if it starts."""
    return subprocess.run(
        [SERVER, "--listen", "127.0.0.1:0", "--data-dir", data_dir, "--exit-with-stdin", *flags],
        input="", capture_output=True, text=True, timeout=PATIENCE_S, env=environment(env))


def back_up(data_dir, target_dir, program=SERVER):
    return subprocess.run([program, "--data-dir", data_dir, "--backup", target_dir],
                          capture_output=True, text=True, timeout=PATIENCE_S, env=environment())


def refusal(data_dir, *flags, env=None):
    """What a server says as it refuses to start."""
    result = run_server(data_dir, *flags, env=env)
    assert result.returncode in (1, 2) and result.stdout == "", result
    assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr
    return result.stderr


def zone(x, y, z, radius_mm, **fields):
    return pb.Zone(centre=pb.Point(x=x, y=y, z=z), radius_mm=radius_mm, **fields)


def axes(sign=1):
    return pb.PatientAxes(left=pb.Point(x=sign), superior=pb.Point(y=sign), anterior=pb.Point(z=1))


def shell(sequence, columns=8):
    """A sheet that no other sequence number gives, as two named chambers."""
    anatomy = sheet(columns, columns)
    anatomy.vertices_mm[2] = sequence / 1024
    anatomy.chambers.add(name="RV", triangle_count=1)
    anatomy.chambers.add(name=f"LV {sequence}", triangle_count=len(anatomy.triangles) // 3 - 1)
    return anatomy


def unfolding(sequence):
    """As change(), with all that a procedure adds in mid-search, from request 4 on."""
    fields = change(sequence)
    fields["touches"][0].MergeFrom(pb.Touch(
        acquire_time={"seconds": 1_700_000_000 + sequence, "nanos": 250_000_000}, in_contact=True,
        contact_force_g=12, morphology_match=0.98, lat_sd_ms=0.5))
    if sequence % 4 == 0:
        fields["anatomy"] = shell(sequence)
    if sequence % 6 == 0:
        fields["avoid"] = [zone(sequence % 60, 30, 0, 6, label="His")]
    if sequence % 12 == 0:
        fields["withdrawn_zone_ids"] = [sequence // 6 - 1]
    later = {5: {"ecg_onset_lat_ms": -15}, 7: {"cycle_length_ms": 400}, 9: {"axes": axes(-1)},
             11: {"forget_ecg_onset": True}}
    return {**fields, **later.get(sequence, {})}


def shifting(sequence):
    """As unfolding(), with a new reference from request 3 on, and a move before request 7."""
    fields = unfolding(sequence)
    later = {3: {"reference_changed": True}, 7: {"frame_moved": True}}
    for each in *fields["touches"], *fields.get("corrections", ()):
        each.lat_ms += 25 * ((each.id or sequence) >= 3)
        each.position.z += 6 * ((each.id or sequence) >= 7)
    if sequence >= 7 and "anatomy" in fields:
        for z in range(2, len(fields["anatomy"].vertices_mm), 3):
            fields["anatomy"].vertices_mm[z] += 6
    return {**fields, **later.get(sequence, {})}


def pace(x, y, z, match, **fields):
    return pb.Pace(position=pb.Point(x=x, y=y, z=z), match=match, **fields)


def lesion(x, y, z, radius_mm, **fields):
    return pb.Lesion(centre=pb.Point(x=x, y=y, z=z), radius_mm=radius_mm, **fields)


def match_at(x, y):
    """Of a pace on the sheet."""
    return 0.4 + 0.58 * math.exp(-math.hypot(x - 20, y - 35) / 25)


def pacing(sequence):
    """A search on paces, with a few beats now and then, lesions, a move and second thoughts."""
    chance = random.Random(sequence)
    x, y = chance.uniform(0, 60), chance.uniform(0, 60)
    fields = {"paces": [pace(x, y, 0, match_at(x, y), label=f"S{sequence}")]}
    if sequence % 4 == 0:
        fields["touches"] = [change(sequence + beat)["touches"][0] for beat in range(4)]
        for beat, each in enumerate(fields["touches"], 1):
            each.beat_number = beat
    later = {5: {"failed_lesions": [lesion(24, 35, 0, 3, label="RF 1")]},
             6: {"withdrawn_pace_ids": [2]}, 7: {"frame_moved": True},
             9: {"failed_lesions": [lesion(20, 39, 0, 3), lesion(5, 5, 0, 2)]},
             11: {"withdrawn_lesion_ids": [3]}}
    return {**fields, **later.get(sequence, {})}


def sql(data_dir, statement):
    with contextlib.closing(sqlite3.connect(data_dir / "sessions.db")) as database, database:
        return database.execute(statement).fetchall()


def contents(data_dir):
    # The -shm file is an index that SQLite rebuilds from the others.
    return {f.name: f.read_bytes() for f in data_dir.iterdir() if not f.name.endswith("-shm")}


def restart(server):
    server.kill()
    server.channel.close()
    server.start(same_port=False)


def listed(server, **fields):
    request = pb.ListSessionsRequest(**fields)
    return list(server.stub.ListSessions(request, timeout=PATIENCE_S).sessions)


def delete(server, session_id):
    server.stub.DeleteSession(pb.DeleteSessionRequest(session_id=session_id), timeout=PATIENCE_S)


def get_map(server, session_id, **fields):
    request = pb.GetMapRequest(session_id=session_id, **fields)
    return server.stub.GetMap(request, timeout=PATIENCE_S)

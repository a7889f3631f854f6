"""The nexttouch program, as a user runs it."""

import json
import os
import subprocess

from support.api import BUILD, pb
from support.server import PATIENCE_S, environment

NEXTTOUCH = BUILD / "bin/nexttouch"


def run(*arguments, stdin=b"", **more):
    stdin = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run([NEXTTOUCH, *map(str, arguments)], input=stdin, capture_output=True,
                          env=environment(), timeout=PATIENCE_S, **more)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


def succeed(*arguments, **more):
    done = run(*arguments, **more)
    assert done.returncode == 0, done.stderr
    return done


def refusal(*arguments, **more):
    done = run(*arguments, **more)
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    return done.stderr


def refusal_and_peak_mb(path):
    with subprocess.Popen([NEXTTOUCH, "inspect", path], stderr=subprocess.PIPE, text=True) as child:
        message = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    assert os.waitstatus_to_exitcode(status) == 1, message
    return message, usage.ru_maxrss / 1024


def inspect(source, *flags):
    """The one map in a path, or in text or bytes that go to standard input."""
    piped = isinstance(source, (str, bytes))
    done = succeed("inspect", "-" if piped else source, "--json", "--points", *flags,
                   stdin=source if piped else b"")
    (only,) = json.loads(done.stdout)["maps"]
    return only


def touches(found):
    return [tuple(round(point[key], 3) for key in ("x", "y", "z", "lat_ms"))
            for point in found["points"]]


def surface(found):
    return found["vertices"], found["triangles"], found["vertices_with_lat"]


def lat_range(found):
    return found["lat_min_ms"], found["lat_max_ms"]


def notes(found):
    return " ".join(found["notes"])


def newest_session(server):
    return server.stub.ListSessions(pb.ListSessionsRequest()).sessions[0]


def newest_anatomy(server):
    (anatomy,) = (event.anatomy for event in server.watch(newest_session(server).id,
                                                          include_anatomy=True)
                  if event.HasField("anatomy"))
    return anatomy


def skips(found):
    return [(point["where"], point["reason"]) for point in found["skipped_points"]]


def recorded(server, session_id):
    """The touches that a session was sent."""
    return [(touch.position.x, touch.position.y, touch.position.z, touch.lat_ms)
            for step in server.steps(session_id) for touch in step.request.touches]

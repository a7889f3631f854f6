"""Runs the nexttouch program as a user would."""

import contextlib
import json
import math
import os
import pty
import subprocess

from support.api import BUILD
from support.server import PATIENCE_S, environment

NEXTTOUCH = BUILD / "bin/nexttouch"
PATIENT = {"NEXTTOUCH_CONNECT_TIMEOUT": str(PATIENCE_S), "NEXTTOUCH_TIMEOUT": str(PATIENCE_S)}


@contextlib.contextmanager
def started(*args, env=None, program=NEXTTOUCH, **streams):
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE,
               **streams}
    with subprocess.Popen([program, *map(str, args)], encoding="utf-8",
                          env=environment({**PATIENT, **(env or {})}), **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def run(*args, code=0, stdin=None, **options):
    with started(*args, **options) as process:
        out, err = process.communicate(stdin, timeout=5 * PATIENCE_S)
    assert process.returncode == code, (out, err)
    return subprocess.CompletedProcess(args, code, out, err)


def run_json(*args, **options):
    return json.loads(run(*args, "--json", **options).stdout)


def run_on_terminal(*args):
    """All that the program writes, when both of its outputs are a terminal."""
    ours, theirs = pty.openpty()
    with started(*args, stdout=theirs, stderr=theirs) as process, open(ours, "rb", 0) as terminal:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # How a terminal ends.
            while chunk := terminal.read(4096):
                shown += chunk
        assert process.wait(PATIENCE_S) == 0, shown
    return shown.decode()


def distance(a, b):
    return math.dist(*([point[axis] for axis in "xyz"] for point in (a, b)))

"""The package as a user gets it: installed by pip, and run outside the checkout."""

import filecmp
import math
import re
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from support.api import BUILD, ROOT
from support.heart import Ball
from support.server import PATIENCE_S, environment

PACKAGE = ROOT / "client/python"
# Debian's packages stand in for those of an index.
OFFLINE = ["--quiet", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command, cwd, stdin=None, **env):
    done = subprocess.run(command, cwd=cwd, input=stdin, text=True, capture_output=True,
                          env=environment({"PYTHONPATH": "", **env}), timeout=5 * PATIENCE_S)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the working tree's package, as a build writes beside its source."""
    shutil.copytree(PACKAGE, tmp_path / "source/client/python", symlinks=True)
    shutil.copy(ROOT / "LICENSE", tmp_path / "source")
    return tmp_path / "source"


def from_wheel(source):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "./client/python", cwd=source)
    wheel, = source.glob("*.whl")
    version = run(BUILD / "bin/nexttouch-server", "--version", cwd=source).split()[1]
    assert wheel.name == f"nexttouch-{version}-py3-none-any.whl"
    assert {"nexttouch/py.typed", "nexttouch/v1/guidance_pb2.pyi",
            f"nexttouch-{version}.dist-info/LICENSE"} <= set(zipfile.ZipFile(wheel).namelist())
    return wheel


def from_git(source):
    for words in (["init"], ["add", "."], ["commit", "--message", "The package"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *words, cwd=source,
            GIT_CONFIG_GLOBAL="/dev/null")
    return f"git+file://{source}#subdirectory=client/python"


@pytest.mark.parametrize("requirement", [from_wheel, from_git])
def test_an_installed_package_runs_a_search(source, tmp_path, requirement):
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "env",
        cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", *OFFLINE, requirement(source), cwd=tmp_path)
    shutil.rmtree(source)

    ball = Ball()
    np.savez(tmp_path / "map.npz", vertices_mm=ball.vertices, triangles=ball.triangles,
             lat_ms=ball.lat_ms(ball.vertices))
    shutil.copy(ROOT / "examples/search.py", tmp_path)
    printed = run(python, "search.py", "map.npz", cwd=tmp_path, PATH=str(BUILD / "bin"))
    found = re.match(r"Beat \d+: LOCATED at \[(.*?)\]", printed)
    assert found, printed
    assert math.dist(map(float, found[1].split()), ball.source) < 5


def test_the_stubs_are_those_of_todays_proto(tmp_path):
    run(ROOT / "scripts/generate-python", tmp_path, cwd=tmp_path)
    names = ["guidance_pb2.py", "guidance_pb2.pyi", "guidance_pb2_grpc.py"]
    same, *_ = filecmp.cmpfiles(tmp_path / "nexttouch/v1", PACKAGE / "src/nexttouch/v1", names,
                                shallow=False)
    assert same == names, "run scripts/generate-python"


def test_the_example_adapter_outlasts_bad_lines_and_closes_its_session(server, tmp_path):
    printed = run(sys.executable, "-B", ROOT / "examples/adapter.py", server.address, cwd=tmp_path,
                  stdin="0 0 0 -8\n\n \r\n1 2\nx y z lat\n25 0 0 -27\n",
                  PYTHONPATH=str(PACKAGE / "src")).splitlines()
    assert [line.split()[0] for line in printed] == [
        "session", "SEARCH_STATUS_NEED_MORE_TOUCHES", "skipped:", "skipped:",
        "SEARCH_STATUS_NEED_MORE_TOUCHES"]
    state = server.get(printed[0].split()[1])
    assert state.session.closed and state.touch_count == 2

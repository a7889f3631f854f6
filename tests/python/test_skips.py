"""ctest shows a skip as a skip, and a failure beside it as a failure."""

import subprocess
import sys

import pytest

from support.api import ROOT
from support.server import PATIENCE_S, environment


@pytest.mark.parametrize("bodies, code", [
    (["pass"], 0), (["pass", "pytest.skip()"], 77), (["assert False", "pytest.skip()"], 1)])
def test_the_exit_code(tmp_path, bodies, code):
    (tmp_path / "test_it.py").write_text("import pytest\n" + "".join(
        f"def test_{n}(): {body}\n" for n, body in enumerate(bodies)))
    done = subprocess.run(
        [sys.executable, "-B", "-m", "pytest", "-p", "support.skips"], cwd=tmp_path,
        env=environment({"PYTHONPATH": str(ROOT / "tests"), "NEXTTOUCH_SKIP_CODE": "77"}),
        timeout=PATIENCE_S)
    assert done.returncode == code

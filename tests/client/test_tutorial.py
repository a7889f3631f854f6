"""The tutorial's commands run, and print what it says that they do."""

import re
import subprocess

from program import PATIENT
from support.api import BUILD, ROOT
from support.server import PATIENCE_S, environment

MARK = "-- end of a block --"
NUMBER = r"-?\d+(?:\.\d+)?"


def pattern(quoted):
    """Figures may differ, and "..." stands for any text."""
    parts = [re.split(NUMBER, " ".join(part.split())) for part in quoted.split("...")]
    return ".*".join(NUMBER.join(map(re.escape, part)) for part in parts)


def test_the_tutorial(tmp_path):
    text = (ROOT / "docs/tutorial.md").read_text()
    blocks = re.findall(r"```sh\n(.*?)```\s*(?:```text\n(.*?)```)?", text, re.DOTALL)
    (tmp_path / "build").symlink_to(BUILD.resolve())
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = "".join(f"{commands}echo '{MARK}'\n" for commands, _ in blocks)
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=tmp_path, text=True,
                          env=environment({**PATIENT, "TMPDIR": str(tmp_path)}),
                          capture_output=True, timeout=5 * PATIENCE_S)
    assert done.returncode == 0, done.stdout + done.stderr
    outputs = done.stdout.split(MARK)
    assert len(outputs) == len(blocks) + 1 > 6
    for (commands, quoted), output in zip(blocks, outputs):
        assert re.search(pattern(quoted), " ".join(output.split())), commands + output
    for name in "report.html", "map.svg", "map.vtp", "live.html":
        assert [path.stat().st_size > 10_000 for path in tmp_path.glob("tmp.*/" + name)] == [True]

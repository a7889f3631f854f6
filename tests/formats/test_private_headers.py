"""Nothing outside the readers may include their insides."""

import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("folder, allowed", [("client/formats/fuzz", True), ("client/cli", False)])
def test_the_build_checks_who_includes_private_headers(tmp_path, folder, allowed):
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "a.cc").write_text('#include "../formats/src/text.h"\n')
    done = subprocess.run(["cmake", f"-DROOT={tmp_path}", "-DOWNER=client/formats", "-DFOLDER=src",
                           "-P", ROOT / "cmake/check-private-headers.cmake"], capture_output=True)
    assert (done.returncode == 0, b"a.cc" not in done.stderr) == (allowed, allowed)

"""A small file cannot take much memory."""

import pytest

from bombs import BOMBS, packed
from program import inspect, refusal


@pytest.mark.parametrize("kind", BOMBS)
def test_it_is_refused_by_the_limit(kind):
    assert "would pass the memory limit of " in refusal("inspect", "-", stdin=BOMBS[kind]())


def test_what_is_too_dense_when_packed_is_read_when_unpacked():
    start, comment, megabytes = "v 0 0 0\nv 30 0 0\nv 0 30 0\nf 1 2 3\n", "#" * 511 + "\n", 48
    start, unit = start.encode("utf-16"), comment.encode("utf-16-le")
    assert "unpacked" in refusal("inspect", "-", stdin=packed("a.obj", start, unit, megabytes))
    assert inspect(start + unit * 1024 * megabytes)["triangles"] == 1

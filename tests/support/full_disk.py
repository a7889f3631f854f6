"""For a while, the kernel refuses each write of a running server to its files."""

import contextlib
import resource


@contextlib.contextmanager
def full_disk(server):
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        yield
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)

"""Keeps a forked child away from gRPC.

The child shares the sockets and the polling set of its parent's gRPC, though not its threads. Even
a new channel there can hang the child or crash the parent.
"""

import os

from ._errors import Error

open_channels: set[object] = set()  # gRPC runs for as long as there is one.
_is_shared = False


def _after_fork_in_child() -> None:
    global _is_shared
    _is_shared = bool(open_channels)


os.register_at_fork(after_in_child=_after_fork_in_child)


def is_usable() -> bool:
    return not _is_shared


def require_usable() -> None:
    if not is_usable():
        raise Error("this process was forked from one with an open nexttouch client, and gRPC "
                    'does not survive a fork; start it with multiprocessing.get_context("spawn")')

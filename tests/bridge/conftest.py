import contextlib

import pytest
from ends import Bridge, Peer, RawPeer


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def start_bridge(server, tmp_path, cleanup):
    def start(*flags):
        return cleanup.enter_context(Bridge(server, tmp_path, *flags))
    return start


@pytest.fixture
def bridge(start_bridge):
    return start_bridge()


@pytest.fixture
def start_peer(cleanup):
    return lambda *port: cleanup.enter_context(Peer(*port))


@pytest.fixture
def peer(bridge, start_peer):
    return start_peer(bridge.port)


@pytest.fixture
def raw(bridge, cleanup):
    return cleanup.enter_context(RawPeer(bridge.port))

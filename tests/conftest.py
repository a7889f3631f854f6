"""Fixtures for every Python test. Being here, this file also makes `support` importable."""

import itertools

import pytest

from support.certificates import Credentials
from support.server import Server
from support.skips import pytest_sessionfinish  # noqa: F401 (pytest finds its hooks by name.)


@pytest.fixture
def start_server(tmp_path):
    """start_server(*flags, env=None): a server with data of its own, stopped after the test."""
    servers, numbers = [], itertools.count()

    def start(*flags, env=None):
        servers.append(Server(tmp_path / f"server{next(numbers)}", *flags, env=env))
        return servers[-1]

    yield start
    for server in servers:
        if server.process.returncode is None:
            server.stop()


@pytest.fixture
def server(start_server):
    return start_server()


@pytest.fixture(scope="session")
def credentials(tmp_path_factory):
    return Credentials(tmp_path_factory.mktemp("credentials"))

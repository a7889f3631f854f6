"""Fixtures for every Python test. Being here, this file also makes `support` importable."""

import pytest

from support.background import background_runs, pytest_collection_modifyitems, servers  # noqa: F401
from support.certificates import Credentials
from support.skips import pytest_sessionfinish  # noqa: F401 (pytest finds its hooks by name.)


@pytest.fixture
def start_server(tmp_path):
    """start_server(*flags, env=None): a server with data of its own, stopped after the test."""
    with servers(tmp_path) as start:
        yield start


@pytest.fixture
def server(start_server):
    return start_server()


@pytest.fixture(scope="session")
def credentials(tmp_path_factory):
    return Credentials(tmp_path_factory.mktemp("credentials"))

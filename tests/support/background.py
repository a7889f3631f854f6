"""Lets a test that has to wait out a real timer do so while the others run."""

import contextlib
import itertools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Iterator

import pytest

from .server import Server

Body = Callable[[Callable[..., Server]], None]


@contextlib.contextmanager
def servers(folder: Path) -> Iterator[Callable[..., Server]]:
    """Gives start(*flags, env=None), whose servers have data of their own and stop at the end."""
    started, numbers = [], itertools.count()

    def start(*flags: Any, env: Any = None) -> Server:
        started.append(Server(folder / f"server{next(numbers)}", *flags, env=env))
        return started[-1]

    try:
        yield start
    finally:
        for server in started:
            if server.process.returncode is None:
                server.stop()


def in_background(body: Body) -> Any:
    """For a test that takes `start_server` alone. It begins first, and is judged last."""
    def test(background_runs: Any) -> None:
        background_runs[body].result()

    test.body = body  # type: ignore[attr-defined]
    return test


def _body_of(item: Any) -> Any:
    return getattr(item.function, "body", None)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    items.sort(key=lambda item: _body_of(item) is not None)


@pytest.fixture(scope="session", autouse=True)
def background_runs(request: Any, tmp_path_factory: Any) -> Iterator[Any]:
    def run(body: Body, folder: Path) -> None:
        with servers(folder) as start_server:
            body(start_server)

    with ThreadPoolExecutor() as pool:
        yield {body: pool.submit(run, body, tmp_path_factory.mktemp("background"))
               for body in map(_body_of, request.session.items) if body}

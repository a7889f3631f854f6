"""Lets ctest show a skip. It goes by the exit code, and pytest's is 0 after one."""

import os

import pytest


def pytest_sessionfinish(session: pytest.Session, exitstatus: int) -> None:
    """A run that failed keeps its own exit code, whatever else it skipped."""
    code = os.environ.get("NEXTTOUCH_SKIP_CODE")
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if code and exitstatus == pytest.ExitCode.OK and reporter.stats.get("skipped"):
        session.exitstatus = int(code)

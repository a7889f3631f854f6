"""A nexttouch-server of one's own, on a free loopback port."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import tempfile
import weakref

from ._errors import Error
from ._transport import FilePath

# Python runs no clean-up when a signal kills it, so a shell outlives the server and erases its
# directory. The trap is for a signal that goes to every process of a job.
_ERASE_AFTERWARDS = 'dir=$1; shift; trap : HUP INT TERM; "$@"; command -p rm -rf -- "$dir"'


class PrivateServer:
    """It also stops if Python is killed, because its standard input closes."""

    def __init__(self, program: FilePath, data_dir: FilePath | None, page: bool) -> None:
        found = shutil.which(program)
        if found is None:
            raise Error(f"cannot find {program}; install nexttouch, give its place as "
                        "server_program, or give the address of a running server")
        temporary_dir = tempfile.mkdtemp(prefix="nexttouch-") if data_dir is None else ""
        shell = ["/bin/sh", "-c", _ERASE_AFTERWARDS, "sh", temporary_dir] if temporary_dir else []
        process = subprocess.Popen(
            [*shell, found,
             "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0" if page else "off",
             "--data-dir", os.path.abspath(temporary_dir if data_dir is None else data_dir),
             "--log-level", "warn", "--print-addresses", "--exit-with-stdin"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
            # Settings of the machine's real server, such as its token file, must not reach it.
            env={name: value for name, value in os.environ.items()
                 if not name.startswith("NEXTTOUCH_SERVER_")},
            start_new_session=True)  # Ctrl-C is for the user's program.
        self.stop = weakref.finalize(self, _stop, process, temporary_dir, os.getpid())

        assert process.stdout
        ready = dict(word.partition("=")[::2] for word in process.stdout.readline().split())
        if "grpc" not in ready:
            self.stop()
            raise Error("the private server did not start; it gives the cause on standard error")
        self.address = ready["grpc"]
        self.page_url = None if ready["page"] == "off" else ready["page"]
        if page and not self.page_url:
            self.stop()
            raise Error(f"{found} was built without its page")


def _stop(process: subprocess.Popen[str], temporary_dir: str, owner_pid: int) -> None:
    if os.getpid() != owner_pid:  # A forked child is ending, and the parent still needs it.
        return
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGTERM)
    process.communicate()
    if temporary_dir:  # The signal may have met the shell's rm.
        shutil.rmtree(temporary_dir, ignore_errors=True)

"""The private server, and the ways of reaching another."""

import json
import re
import resource
import shutil
import signal
import socket
import time
import urllib.request

import pytest
from google.protobuf.json_format import ParseDict

from program import NEXTTOUCH, run, run_json, started
from support.api import BUILD, pb
from support.background import in_background
from support.server import PATIENCE_S, SERVER, wait_until

QUICK = ["simulate", "--strategy", "simple"]
HASTY = ["--connect-timeout", 0.5]


@pytest.fixture
def closed_port():
    """A loopback address that is ours, and where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


def built_with_page():
    return not re.search(r"^NEXTTOUCH_PAGE:BOOL=(OFF|0|NO|FALSE)$",
                         (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE | re.IGNORECASE)


def test_version_and_help():
    assert re.fullmatch(r"nexttouch \d+\.\d+\.\d+\n", run("--version").stdout)
    assert "not a medical device" in run(code=2).stderr
    assert "export" in run("sessions", code=2).stderr
    assert "dmeo" in run("dmeo", code=2).stderr


def test_private_server_ignores_the_real_ones_settings_and_leaves_nothing(tmp_path, credentials):
    done = run(*QUICK, env={"TMPDIR": str(tmp_path),
                            "NEXTTOUCH_SERVER_TOKEN_FILE": str(credentials.token_file),
                            "NEXTTOUCH_TLS_CA": str(credentials.ca.cert)})
    assert done.stderr == ""
    assert not list(tmp_path.iterdir())


def test_data_dir_keeps_sessions(tmp_path):
    session_id = run_json(*QUICK, "--data-dir", tmp_path / "kept")["session_id"]
    assert session_id in run("sessions", "list", "--data-dir", tmp_path / "kept").stdout


def test_private_server_says_why_it_cannot_start(server):
    complaint = run(*QUICK, "--data-dir", server.data_dir, code=1).stderr
    assert "in use" in complaint and "did not start" in complaint


def test_server_is_found_on_the_path_if_not_beside_the_program(tmp_path):
    alone = shutil.copy(NEXTTOUCH, tmp_path)
    run(*QUICK, program=alone, env={"PATH": str(SERVER.parent)})
    assert "nexttouch-server" in run(*QUICK, program=alone, env={"PATH": str(tmp_path)},
                                     code=1).stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=str)
def test_interrupting_a_study_cleans_up(tmp_path, stop):
    with started("study", "--runs", 10_000, env={"TMPDIR": str(tmp_path)}) as study:
        wait_until(lambda: list(tmp_path.glob("*/*")))
        study.send_signal(stop)
        assert study.wait(PATIENCE_S) == 130
    assert not list(tmp_path.iterdir())


def test_closed_output_cleans_up(tmp_path):
    with started("demo", env={"TMPDIR": str(tmp_path)}) as demo:
        demo.stdout.close()
        assert demo.wait(PATIENCE_S) == 130
    assert not list(tmp_path.iterdir())


def test_private_server_does_not_outlive_a_killed_program(tmp_path):
    with started("study", "--runs", 10_000, "--data-dir", tmp_path) as study:
        wait_until(lambda: list(tmp_path.iterdir()))
        study.kill()
        study.communicate(timeout=PATIENCE_S)  # The server shares its standard error.
    run("sessions", "list", "--data-dir", tmp_path)


@pytest.mark.skipif(not built_with_page(), reason="built without the page")
def test_view_serves_the_page_until_the_user_quits():
    with started("demo", "--view", "--pace", 0) as demo:
        url = re.fullmatch(r"Watch at (http://127\.0\.0\.1:\d+/#session=\w+)\n",
                           demo.stderr.readline())[1]
        assert "Ctrl-C" in demo.stderr.readline()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as page:
            assert b"nexttouch" in page.read()
        demo.send_signal(signal.SIGINT)
        assert demo.wait(PATIENCE_S) == 0
        assert "searched with anatomy" in demo.stdout.read()


def test_interrupted_search_leaves_no_session_open(server):
    with started(*QUICK, "--server", server.address, "--view", "--pace", 600) as search:
        session_id = search.stderr.readline().split("#session=")[1].strip()
        search.send_signal(signal.SIGINT)
        assert search.wait(PATIENCE_S) == 130
    assert server.get(session_id).session.closed


def send(stream, row):
    print(row, file=stream.stdin, flush=True)


def test_stream_rides_out_a_crash_and_a_restart(server):
    rows = [f"{7 * i % 30},{11 * i % 40},{i},{-3 * i}" for i in range(9)]
    flags = ["stream", "--server", server.address, "--json"]
    unbroken = run(*flags, stdin="\n".join(["x,y,z,lat", *rows])).stdout.splitlines()
    with started(*flags) as stream:
        session_id = stream.stderr.readline().split()[1]
        send(stream, "x,y,z,lat")
        for i, (row, expected) in enumerate(zip(rows, unbroken, strict=True)):
            if i == 6:
                server.stop()
                server.start()
            if i == 3:
                server.kill()
            send(stream, row)
            if i == 3:
                assert "Trying again" in stream.stderr.readline()
                server.start()
            answer = json.loads(stream.stdout.readline())
            assert answer["proposal"] == json.loads(expected)["proposal"]
    assert [step.request.touches[0].lat_ms for step in server.steps(session_id)] == [
        -3 * i for i in range(9)]


@in_background
def test_stream_outlasts_a_full_disk(start_server):
    server = start_server()
    with started("stream", "--server", server.address, "--timeout", 1) as stream:
        session_id = stream.stderr.readline().split()[1]
        usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, usual[1]))
        send(stream, "x,y,z,lat\n1,2,3,4")
        assert "The request is kept" in stream.stderr.readline()
        time.sleep(2)  # Past the timeout.
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
        stream.communicate("5,6,7,8\n", PATIENCE_S)
        assert stream.returncode == 0
    assert [step.request.touches[0].lat_ms for step in server.steps(session_id)] == [4, 8]


def test_stream_brings_a_restored_backup_up_to_date(server, tmp_path):
    with started("stream", "--server", server.address, "--json") as stream:
        session_id = stream.stderr.readline().split()[1]
        send(stream, "x,y,z,lat")
        answers = []
        for i in range(7):
            if i in (2, 5):
                server.stop()
                if i == 2:
                    shutil.copytree(server.data_dir, tmp_path / "backup")
                else:
                    server.data_dir = tmp_path / "backup"
                server.start()
            send(stream, f"{7 * i % 30},{11 * i % 40},{i},{-3 * i}")
            answers.append(json.loads(stream.stdout.readline())["proposal"])
        assert re.search("server is behind.* 2 of the 5", stream.communicate("", PATIENCE_S)[1])
    steps = server.steps(session_id)
    assert [step.request.touches[0].lat_ms for step in steps] == [-3 * i for i in range(7)]
    assert [step.proposal for step in steps] == [ParseDict(a, pb.Proposal()) for a in answers]


@in_background
def test_keepalives_leave_an_idle_stream_alone(start_server):
    eager = start_server("--keepalive-seconds", 1)
    with started("stream") as usual, started("stream", "--server", eager.address) as pinged:
        for stream in (usual, pinged):
            send(stream, "x,y,z,lat\n1,2,3,4")
            stream.stdout.readline()
        time.sleep(23)  # Long enough for a ping to go out, and to be given up on too soon.
        for stream in (usual, pinged):
            answer, notes = stream.communicate("5,6,7,8\n", PATIENCE_S)
            assert answer and "Trying again" not in notes


def test_gives_up_on_a_server_that_stays_away(server):
    with started("stream", "--server", server.address, "--timeout", 3) as stream:
        stream.stderr.readline()
        server.kill()
        send(stream, "x,y,z,lat\n1,2,3,4")
        assert f"no answer from {server.address} within 3000 ms" in stream.stderr.read()
        assert stream.wait(PATIENCE_S) == 1


def test_health(server, closed_port):
    assert run("health", env={"NEXTTOUCH_SERVER": server.address}).stdout == "serving\n"
    assert "cannot connect" in run("health", "--server", closed_port, *HASTY, code=1).stderr
    assert "--server" in run("health", code=2).stderr


def test_loopback_bypasses_a_proxy(server, closed_port):
    proxies = {name: f"http://{closed_port}" for name in ("grpc_proxy", "http_proxy")}
    run("health", "--server", server.address, env={**proxies, "no_proxy": "", "no_grpc_proxy": ""})


def test_tls_and_token(start_server, credentials, tmp_path):
    server = start_server(*credentials.tls_flags, "--token-file", credentials.token_file)
    address, ca = ["--server", server.address], ["--tls-ca", credentials.ca.cert]
    token = ["--token-file", credentials.token_file]
    session_id = run_json(*QUICK, *address, *ca, *token)["session_id"]
    run("sessions", "export", session_id, env={
        "NEXTTOUCH_SERVER": server.address, "NEXTTOUCH_TLS_CA": str(credentials.ca.cert),
        "NEXTTOUCH_TOKEN_FILE": str(credentials.token_file)})
    run("health", *address, *ca, "--tls-server-name", "localhost")

    (tmp_path / "saved").write_text(f"# Room 1\r\n{credentials.token}\r\n", encoding="utf-8-sig")
    run("sessions", "list", *address, *ca, "--token-file", tmp_path / "saved")

    wrong = tmp_path / "wrong"
    wrong.write_text("not-the-right-token-at-all\n")
    for flags, cause in [
            (ca, "token"), ([*ca, "--token-file", wrong], "token"),
            ([*token, *HASTY], "needs TLS"),
            ([*token, *HASTY, "--tls-ca", credentials.other_ca.cert], "certificates"),
            ([*token, *HASTY, *ca, "--tls-server-name", "another"], "certificates"),
            ([*token, "--tls-ca", wrong], "not a PEM file"),
            ([*ca, "--token-file", tmp_path / "absent"], "No such file")]:
        complaint = run("sessions", "list", *address, *flags, code=1).stderr
        assert cause in complaint and credentials.token not in complaint


def test_client_certificate(start_server, credentials):
    server = start_server(*credentials.tls_flags, "--tls-client-ca", credentials.ca.cert)
    flags = ["sessions", "list", "--server", server.address, "--tls-ca", credentials.ca.cert]
    run(*flags, "--tls-cert", credentials.client.cert, "--tls-key", credentials.client.key)
    run(*flags, *HASTY, "--timeout", 1, code=1)
    run(*flags, *HASTY, "--timeout", 1, "--tls-cert", credentials.stranger.cert,
        "--tls-key", credentials.stranger.key, code=1)


def test_an_expired_certificate_is_named(start_server, credentials):
    expired = ["--tls-cert", credentials.expired.cert, "--tls-key", credentials.expired.key]
    stale = start_server(*expired)
    strict = start_server(*credentials.tls_flags, "--tls-client-ca", credentials.ca.cert)
    for flags, whose in [
            ([stale.address, "--tls-ca", credentials.ca.cert], "server's"),
            ([strict.address, "--tls-ca", credentials.ca.cert, *expired], "client"),
            ([strict.address, "--tls-ca", credentials.expired.cert], "CA's")]:
        complaint = run("sessions", "list", *HASTY, "--server", *flags, code=1).stderr
        assert f"the {whose} certificate expired on 2020-02-01" in complaint


def test_bad_settings_in_the_environment_are_not_ignored(server):
    complaint = run(*QUICK, "--server", server.address, env={"NEXTTOUCH_TIMEOUT": "soon"}, code=2)
    assert "--timeout" in complaint.stderr
    assert not server.stub.ListSessions(pb.ListSessionsRequest()).sessions

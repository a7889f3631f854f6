"""Starting, configuring, observing and stopping the program."""

import json
import re
import signal
import subprocess

import pytest

from support.api import ROOT, reflection_pb, reflection_rpc
from support.server import PATIENCE_S, SERVER, environment
from workload import (METRICS, advance, change, fails_with, fetch, health, metric, metrics_url,
                      refusal, run_server)


def test_version_and_help(tmp_path):
    version = run_server(tmp_path, "--version").stdout
    assert re.fullmatch(r"nexttouch-server \d+\.\d+\.\d+\n", version)
    usage = run_server(tmp_path, "--help").stdout
    assert "--listen HOST:PORT=127.0.0.1:50051" in usage
    manual = (ROOT / "docs/running.md").read_text()
    assert [flag for flag in re.findall(r"--[a-z-]+", usage) if f"`{flag}" not in manual] == []


def test_health_and_reflection(server):
    assert health(server.channel) == "SERVING"
    assert health(server.channel, "nexttouch.v1.GuidanceService") == "SERVING"
    reflection = reflection_rpc.ServerReflectionStub(server.channel)
    services, symbol = reflection.ServerReflectionInfo(iter([
        reflection_pb.ServerReflectionRequest(list_services=""),
        reflection_pb.ServerReflectionRequest(file_containing_symbol="nexttouch.v1.Touch")]))
    names = [service.name for service in services.list_services_response.service]
    assert "nexttouch.v1.GuidanceService" in names
    assert b"lat_ms" in symbol.file_descriptor_response.file_descriptor_proto[0]


def test_a_second_server_on_the_same_port_fails_loudly(start_server, tmp_path):
    server = start_server(*METRICS)
    port = server.address.split(":")[1]
    for flags in (["--listen", server.address], ["--listen", f"localhost:{port}"],
                  ["--metrics", metrics_url(server).split("/")[2]]):
        assert "port is in use" in refusal(tmp_path / "second", *flags, "--log-level", "off")


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, "stdin"])
def test_it_stops_cleanly_with_streams_open(server, stop):
    guide = server.guide(server.create())
    watcher = server.watch(guide.session_id)
    next(watcher)
    advance(guide, 3)
    if stop == "stdin":
        server.process.stdin.close()
    else:
        server.process.send_signal(stop)
    for call in (guide.call, watcher):
        with fails_with("UNAVAILABLE", "shutting down"):
            list(call)
    assert server.process.wait(PATIENCE_S) == 0
    assert server.process.stdout.read() == ""
    assert [file.name for file in server.data_dir.iterdir()] == ["sessions.db"]


def test_flags_beat_the_environment_which_beats_the_config_file(start_server, tmp_path):
    (tmp_path / "server.toml").write_text("max-sessions = 1\nlog-format = \"json\"\n")
    from_file = {"NEXTTOUCH_SERVER_CONFIG": str(tmp_path / "server.toml"),
                 "NEXTTOUCH_SERVER": "the CLI's own"}
    from_both = {**from_file, "NEXTTOUCH_SERVER_MAX_SESSIONS": "2"}
    for limit, server in enumerate([start_server(env=from_file), start_server(env=from_both),
                                    start_server("--max-sessions", 3, env=from_both)], start=1):
        assert server.log().startswith("{")
        with fails_with("RESOURCE_EXHAUSTED", f"limit of {limit} "):
            for _ in range(4):
                server.create()


def test_switches_come_from_the_environment_and_the_config_file(tmp_path):
    (tmp_path / "server.toml").write_text("print-addresses = true\n")
    config, variable = ["--config", tmp_path / "server.toml"], "NEXTTOUCH_SERVER_PRINT_ADDRESSES"
    line = r"grpc=127\.0\.0\.1:[1-9]\d* page=off\n"
    assert re.fullmatch(line, run_server(tmp_path, *config).stdout)
    assert re.fullmatch(line, run_server(tmp_path, env={variable: "1"}).stdout)
    assert run_server(tmp_path, *config, env={variable: "false"}).stdout == ""


def test_only_the_command_line_can_ask_for_a_backup(tmp_path):
    served = run_server(tmp_path / "data", env={"NEXTTOUCH_SERVER_BACKUP": str(tmp_path / "copy")})
    assert "ready" in served.stderr and not (tmp_path / "copy").exists()
    (tmp_path / "server.toml").write_text(f'backup = "{tmp_path}/copy"\n')
    assert "backup" in refusal(tmp_path / "data", "--config", tmp_path / "server.toml")
    assert "--backup" in refusal(tmp_path / "data", "--backup", "")
    assert run_server(tmp_path / "data", "--backup", tmp_path / "copy").returncode == 0
    assert (tmp_path / "copy/sessions.db").exists()


def test_data_goes_under_the_home_directory_by_default(tmp_path):
    subprocess.run([SERVER, "--listen", "127.0.0.1:0", "--exit-with-stdin"], input=b"", check=True,
                   env=environment({"HOME": str(tmp_path), "XDG_DATA_HOME": ""}))
    assert (tmp_path / ".local/share/nexttouch/sessions.db").exists()


def test_bad_settings_are_named(tmp_path):
    (tmp_path / "typo.toml").write_text("token-flie = \"x\"\n")
    for flags, words in [
        (["--listen", "50051"], "HOST:PORT"), (["--listen", "127.0.0.1:65536"], "HOST:PORT"),
        (["--listen", "off"], "HOST:PORT"), (["--http", "127.0.0.1"], "--http"),
        (["--max-streams", "0"], "--max-streams"), (["--idle-seconds", "-1"], "--idle-seconds"),
        (["--log-level", "loud"], "--log-level"), (["--data-dir", ""], "--data-dir"),
        (["--config", tmp_path / "typo.toml"], "token-flie"),
        (["--config", tmp_path / "missing.toml"], "missing.toml"),
    ]:
        assert words in refusal(tmp_path / "data", *flags)
    assert "--max-sessions" in refusal(tmp_path, env={"NEXTTOUCH_SERVER_MAX_SESSIONS": "many"})


def test_each_json_log_line_is_json_and_holds_no_label(start_server, tmp_path):
    server = start_server("--log-format", "json", "--log-level", "debug")
    guide = server.guide(server.create(label="private words"))
    advance(guide, 1)
    guide.send()
    server.stop()
    entries = {e["message"]: e for e in map(json.loads, server.log().splitlines())}
    assert entries["session created"]["session"] == guide.session_id
    assert entries["request accepted"]["level"] == "debug"
    assert "touches is empty" in entries["request rejected"]["why"]
    assert "private words" not in server.log()

    awkward = tmp_path / 'a"b\nc\x1b'
    assert json.loads(run_server(awkward, "--log-format", "json").stderr.splitlines()[0])[
        "data_dir"] == str(awkward)


def test_metrics_count_what_happened(start_server):
    server = start_server(*METRICS)
    commits = metric(server, "nexttouch_commit_seconds_count")
    guide = server.guide(server.create())
    advance(guide, 4)
    guide.send(change(5)["touches"] * 3)
    guide.send(sequence=1, **change(1))
    guide.send()
    with fails_with("NOT_FOUND"):
        server.get("unknown")
    expected = {'nexttouch_guide_requests_total{outcome="accepted"}': 5,
                'nexttouch_guide_requests_total{outcome="replayed"}': 1,
                'nexttouch_guide_requests_total{outcome="rejected"}': 1,
                'nexttouch_calls_total{code="NOT_FOUND",method="GetSession"}': 1,
                "nexttouch_touches_total": 7, "nexttouch_guide_seconds_count": 5,
                "nexttouch_commit_seconds_count": commits + 6, "nexttouch_active_sessions": 1,
                "nexttouch_streams": 1, "nexttouch_store_healthy": 1}
    assert {name: metric(server, name) for name in expected} == expected
    manual = (ROOT / "docs/running.md").read_text()
    names = re.findall(r"# TYPE (\S+)", fetch(metrics_url(server)))
    assert [name for name in names if f"`{name}`" not in manual] == []

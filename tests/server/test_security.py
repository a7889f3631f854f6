"""Who is let in."""

import ssl
import urllib.error

import pytest

from support.api import pb, reflection_pb, reflection_rpc, rpc
from support.server import PATIENCE_S, open_channel
from workload import METRICS, change, fails_with, fetch, health, metrics_url, refusal

READ_ONLY = {"GetSession", "ListSessions", "WatchSession", "GetMap", "GetServerInfo", "reflection"}


def every_call(channel, session_id, authorization=None):
    """Each RPC but health by its name, in an order in which all succeed."""
    stub = rpc.GuidanceServiceStub(channel)
    how = {"timeout": PATIENCE_S,
           "metadata": [("authorization", authorization)] if authorization else []}
    named = {"session_id": session_id}
    beat = [change(i)["touches"][0] for i in (1, 2, 3)]
    calls = {
        "CreateSession": lambda: stub.CreateSession(pb.CreateSessionRequest(), **how),
        "GetSession": lambda: stub.GetSession(pb.GetSessionRequest(**named), **how),
        "Guide": lambda: next(stub.Guide(
            iter([pb.GuideRequest(sequence=1, touches=beat, **named)]), **how)),
        "TrackCatheter": lambda: stub.TrackCatheter(
            iter([pb.TrackCatheterRequest(position={"tip": {"x": 1}}, **named)]), **how),
        "GetMap": lambda: stub.GetMap(pb.GetMapRequest(**named), **how),
        "GetServerInfo": lambda: stub.GetServerInfo(pb.GetServerInfoRequest(), **how),
        "ListSessions": lambda: stub.ListSessions(pb.ListSessionsRequest(), **how),
        "WatchSession": lambda: next(stub.WatchSession(pb.WatchSessionRequest(**named), **how)),
        "CloseIdleSessions": lambda: stub.CloseIdleSessions(
            pb.CloseIdleSessionsRequest(idle_seconds=3600), **how),
        "CloseSession": lambda: stub.CloseSession(pb.CloseSessionRequest(**named), **how),
        "DeleteSession": lambda: stub.DeleteSession(pb.DeleteSessionRequest(**named), **how),
    }
    assert set(calls) == set(pb.DESCRIPTOR.services_by_name["GuidanceService"].methods_by_name)
    reflection = reflection_rpc.ServerReflectionStub(channel)
    return {**calls, "reflection": lambda: next(reflection.ServerReflectionInfo(
        iter([reflection_pb.ServerReflectionRequest(list_services="")]), **how))}


def check_door(server, insider, outsiders):
    """Each is a channel's credentials and an authorization header; an outsider also has a code."""
    tls, authorization = insider
    metadata = [("authorization", authorization)] if authorization else []
    with open_channel(server.address, tls) as inside:
        stub = rpc.GuidanceServiceStub(inside)
        session = stub.CreateSession(pb.CreateSessionRequest(), metadata=metadata).session
        for other_tls, other_authorization, code in outsiders:
            with open_channel(server.address, other_tls) as outside:
                for call in every_call(outside, session.id, other_authorization).values():
                    with fails_with(code):
                        call()
                if code == "UNAUTHENTICATED":
                    assert health(outside) == "SERVING"
        listed = stub.ListSessions(pb.ListSessionsRequest(), metadata=metadata).sessions
        assert list(listed) == [session]
        for call in every_call(inside, session.id, authorization).values():
            call()


@pytest.mark.parametrize("with_tls", [False, True])
def test_a_missing_or_wrong_token_is_refused_and_not_logged(start_server, credentials, with_tls):
    token = credentials.token
    server = start_server("--token-file", credentials.token_file, "--log-level", "debug",
                          *(credentials.tls_flags if with_tls else []))
    tls = credentials.for_channel() if with_tls else None
    wrong = [None, "Bearer", token, f"Basic {token}", f"Bearer {token[:-1]}", f"Bearer {token}0",
             f"Bearer {token[::-1]}"]
    check_door(server, (tls, f"Bearer {token}"), [(tls, w, "UNAUTHENTICATED") for w in wrong])
    assert "call refused" in server.log()
    assert token[:12] not in server.log() and token[::-1] not in server.log()


@pytest.mark.parametrize("with_tls", [False, True])
def test_a_watch_token_reads_everything_and_changes_nothing(start_server, credentials, with_tls):
    server = start_server(*credentials.watch_flags, *(credentials.tls_flags if with_tls else []))
    with open_channel(server.address, credentials.for_channel() if with_tls else None) as channel:
        full = f"Bearer {credentials.token}"
        session_id = every_call(channel, "", full)["CreateSession"]().session.id
        driver = every_call(channel, session_id, full)
        driver["Guide"]()
        before = driver["ListSessions"]()
        for name, call in every_call(channel, session_id,
                                     f"Bearer {credentials.watch_token}").items():
            if name in READ_ONLY:
                call()
            else:
                with fails_with("PERMISSION_DENIED", "may only watch"):
                    call()
        assert driver["ListSessions"]() == before


def test_a_missing_or_wrong_certificate_is_refused(start_server, credentials):
    server = start_server(*credentials.tls_flags, "--tls-client-ca", credentials.ca.cert)
    check_door(server, (credentials.for_channel(credentials.client), None),
               [(credentials.for_channel(), None, "UNAUTHENTICATED"),
                (credentials.for_channel(credentials.stranger), None, "UNAVAILABLE"),
                (None, None, "UNAVAILABLE")])


def test_with_both_a_token_and_a_client_ca_both_are_needed(start_server, credentials):
    server = start_server(*credentials.tls_flags, "--tls-client-ca", credentials.ca.cert,
                          "--token-file", credentials.token_file)
    certified, bearer = credentials.for_channel(credentials.client), f"Bearer {credentials.token}"
    check_door(server, (certified, bearer),
               [(certified, None, "UNAUTHENTICATED"),
                (credentials.for_channel(), bearer, "UNAUTHENTICATED")])


def test_a_token_file_holds_several_tokens_and_comments(start_server, tmp_path):
    (tmp_path / "tokens").write_bytes(
        b"\xef\xbb\xbf#room-one-and-two\r\n" + b"a" * 16 + b"\r\n\n " + b"b" * 20)
    server = start_server("--token-file", tmp_path / "tokens")
    request = pb.ListSessionsRequest()
    for header in ("Bearer " + "a" * 16, "bearer " + "b" * 20):
        server.stub.ListSessions(request, metadata=[("authorization", header)])
    with fails_with("UNAUTHENTICATED"):
        server.stub.ListSessions(request, metadata=[("authorization", "Bearer #room-one-and-two")])


def test_metrics_follow_the_same_rules(start_server, credentials):
    server = start_server(*METRICS, *credentials.tls_flags, "--tls-client-ca", credentials.ca.cert,
                          "--token-file", credentials.token_file)
    url, bearer = metrics_url(server), {"Authorization": f"Bearer {credentials.token}"}

    def tls(identity):
        context = ssl.create_default_context(cafile=credentials.ca.cert)
        if identity:
            context.load_cert_chain(*identity)
        return context

    assert "nexttouch_streams 0" in fetch(url, tls(credentials.client), bearer)
    for headers in ({}, {"Authorization": "Bearer " + "x" * 32}):
        with pytest.raises(urllib.error.HTTPError, match="401"):
            fetch(url, tls(credentials.client), headers)
    for identity in (None, credentials.stranger):
        with pytest.raises(OSError):
            fetch(url, tls(identity), bearer)


@pytest.mark.parametrize("flag", ["--listen", "--http", "--metrics"])
def test_beyond_loopback_needs_tls_and_authentication_or_insecure(credentials, tmp_path, flag):
    # The data directory is judged next and is unusable, so no port opens whatever the verdict.
    (tmp_path / "file").touch()

    def allowed(address, *flags):
        message = refusal(tmp_path / "file/data", flag, address, *flags)
        assert ("data directory" in message) != ("or else --insecure" in message)
        return "data directory" in message

    token, tls = ["--token-file", credentials.token_file], credentials.tls_flags
    assert allowed("127.0.0.2:0") and allowed("[::1]:0") and allowed("localhost:0")
    assert not allowed("0.0.0.0:0") and not allowed("[::]:0")
    assert not allowed("0.0.0.0:0", *token) and not allowed("0.0.0.0:0", *tls)
    assert not allowed("0.0.0.0:0", "--insecure=false")
    assert allowed("0.0.0.0:0", *tls, *token)
    assert allowed("0.0.0.0:0", *tls, "--tls-client-ca", credentials.ca.cert)
    assert allowed("0.0.0.0:0", "--insecure")


def test_unusable_security_files_stop_the_start(credentials, tmp_path):
    empty, short = tmp_path / "empty", tmp_path / "short"
    empty.write_text("# nothing\n")
    short.write_text("\nhunter2\n")
    (tmp_path / "wide").write_text(credentials.token, encoding="utf-16")
    cert, key = credentials.server
    for flags, words in [
        (["--token-file", empty], "holds no token"),
        (["--token-file", short], "line 2: a token is at least 16"),
        (["--token-file", tmp_path / "missing"], "--token-file"),
        (["--token-file", tmp_path / "wide"], "UTF-16"),
        (["--token-file", ""], "--token-file"),
        (["--watch-token-file", credentials.watch_token_file], "needs --token-file"),
        ([*credentials.watch_flags[:3], credentials.token_file], "line 1: this token is in"),
        (["--tls-cert", cert], "both --tls-cert and --tls-key"),
        (["--tls-client-ca", credentials.ca.cert], "both --tls-cert and --tls-key"),
        (["--tls-cert", empty, "--tls-key", key], f"--tls-cert {empty}"),
        (["--tls-cert", cert, "--tls-key", credentials.client.key], "--tls-key"),
        ([*credentials.tls_flags, "--tls-client-ca", empty], "--tls-client-ca"),
    ]:
        message = refusal(tmp_path / "data", *flags)
        assert words in message and "hunter2" not in message


def test_the_record_is_private_to_its_owner(server):
    server.create()
    for path in (server.data_dir, *server.data_dir.iterdir()):
        assert path.stat().st_mode & 0o077 == 0

"""Certificates and tokens that change or expire while the server runs."""

import http.client
import queue
import shutil
import signal
import socket
import ssl
from urllib.parse import urlsplit

import grpc
import pytest

from support.api import pb, rpc
from support.server import PATIENCE_S, Guide, open_channel, wait_until
from workload import METRICS, advance, fails_with, metrics_url, restart

OLD, NEW, SCREEN = "old-" * 4, "new-" * 4, "screen-" * 4


@pytest.fixture
def files(credentials, tmp_path):
    """A folder of the files that the server is told to read."""
    shutil.copy(credentials.server.cert, tmp_path / "cert")
    shutil.copy(credentials.server.key, tmp_path / "key")
    shutil.copy(credentials.ca.cert, tmp_path / "ca")
    (tmp_path / "tokens").write_text(OLD)
    return tmp_path


@pytest.fixture
def start_on_files(start_server, files):
    return lambda *flags: start_server(
        *METRICS, "--tls-cert", files / "cert", "--tls-key", files / "key",
        "--token-file", files / "tokens", *flags)


def install(identity, files):
    shutil.copy(identity.cert, files / "cert")
    shutil.copy(identity.key, files / "key")


def reload(server):
    """Returns what the server logs about it."""
    before = len(server.log())
    server.process.send_signal(signal.SIGHUP)
    wait_until(lambda: " reload" in server.log()[before:])
    return server.log()[before:]


def bearer(token):
    return [("authorization", f"Bearer {token}")]


def list_sessions(server, ca, token, identity=None):
    own = [identity.key.read_bytes(), identity.cert.read_bytes()] if identity else []
    tls = grpc.ssl_channel_credentials(ca.cert.read_bytes(), *own)
    with open_channel(server.address, tls) as channel:
        rpc.GuidanceServiceStub(channel).ListSessions(
            pb.ListSessionsRequest(), metadata=bearer(token), timeout=PATIENCE_S)


def scrape(server, context, token, session=None):
    """The status, the TLS session, and whether that was resumed."""
    with socket.create_connection(("127.0.0.1", urlsplit(metrics_url(server)).port)) as plain:
        with context.wrap_socket(plain, server_hostname="localhost", session=session) as tls:
            tls.sendall(f"GET /metrics HTTP/1.1\r\nAuthorization: Bearer {token}\r\n\r\n".encode())
            response = http.client.HTTPResponse(tls)
            response.begin()
            response.read()
            return response.status, tls.session, tls.session_reused


def trusting(ca, identity=None):
    context = ssl.create_default_context(cafile=ca.cert)
    if identity:
        context.load_cert_chain(*identity)
    return context


def test_sighup_changes_certificate_and_tokens_under_an_open_stream(
        start_on_files, files, credentials):
    server = start_on_files()
    with open_channel(server.address, credentials.for_channel()) as channel:
        stub = rpc.GuidanceServiceStub(channel)
        session = stub.CreateSession(pb.CreateSessionRequest(), metadata=bearer(OLD)).session
        guide = Guide(stub, session.id, metadata=bearer(OLD))
        advance(guide, 1)

        install(credentials.stranger, files)
        (files / "tokens").write_text(f"{OLD}\n{NEW}")
        assert "reloaded" in reload(server)
        advance(guide, 1)

        (files / "tokens").write_text(NEW)
        reload(server)
        with fails_with("UNAUTHENTICATED", "revoked"):
            next(guide.call)
        with fails_with("UNAUTHENTICATED"):
            stub.ListSessions(pb.ListSessionsRequest(), metadata=bearer(OLD))
    list_sessions(server, credentials.other_ca, NEW)
    with fails_with("UNAVAILABLE"):
        list_sessions(server, credentials.ca, NEW)
    assert scrape(server, trusting(credentials.other_ca), NEW)[0] == 200
    assert scrape(server, trusting(credentials.other_ca), OLD)[0] == 401


@pytest.fixture
def guarded(start_server, files):
    (files / "tokens").write_text(f"{OLD}\n{NEW}")
    (files / "screens").write_text(SCREEN)
    return start_server("--token-file", files / "tokens", "--watch-token-file", files / "screens")


def create(server, token):
    return server.stub.CreateSession(pb.CreateSessionRequest(), metadata=bearer(token),
                                     timeout=PATIENCE_S).session.id


def watch(server, session_id, token):
    request = pb.WatchSessionRequest(session_id=session_id, include_catheter=True)
    events = server.stub.WatchSession(request, metadata=bearer(token), timeout=PATIENCE_S)
    assert next(events).HasField("session")
    return events


@pytest.mark.parametrize("may_still_watch", [False, True])
def test_a_revoked_token_loses_its_streams_and_others_keep_theirs(guarded, files, may_still_watch):
    revoked, kept = (Guide(guarded.stub, create(guarded, token), metadata=bearer(token))
                     for token in (OLD, NEW))
    advance(revoked, 1)
    advance(kept, 1)
    events = watch(guarded, kept.session_id, OLD)
    positions = queue.SimpleQueue()
    track = guarded.stub.TrackCatheter.future(iter(positions.get, None), metadata=bearer(OLD),
                                              timeout=PATIENCE_S)
    positions.put(pb.TrackCatheterRequest(session_id=kept.session_id, position={"tip": {}}))
    assert [next(events).WhichOneof("event") for _ in range(2)] == ["step", "catheter"]

    (files / "tokens").write_text(NEW)
    (files / "screens").write_text(OLD if may_still_watch else SCREEN)
    reload(guarded)
    later = Guide(guarded.stub, create(guarded, NEW), metadata=bearer(NEW))
    for use in (lambda: revoked.send(session_id=later.session_id, sequence=1, frame_moved=True),
                track.result):
        with fails_with("UNAUTHENTICATED", "revoked"):
            use()
    positions.put(None)
    advance(later, 1)  # Its first sequence number was still free.
    advance(kept, 1)
    if may_still_watch:
        assert next(events).step.request.sequence == 2
    else:
        with fails_with("UNAUTHENTICATED", "revoked"):
            next(events)


def test_the_last_watch_token_can_be_revoked_along_with_another(guarded, files):
    events = watch(guarded, create(guarded, NEW), SCREEN)
    (files / "screens").write_text("# none\n")
    (files / "tokens").write_text(NEW)
    assert "reloaded" in reload(guarded)
    with fails_with("UNAUTHENTICATED", "revoked"):
        next(events)
    with fails_with("UNAUTHENTICATED"):
        create(guarded, OLD)
    restart(guarded)
    with fails_with("UNAUTHENTICATED"):
        watch(guarded, create(guarded, NEW), SCREEN)


def test_a_reload_that_would_lock_everybody_out_changes_nothing(start_on_files, files, credentials):
    server = start_on_files()
    (files / "tokens").write_text(NEW)
    shutil.copy(credentials.client.key, files / "key")
    assert "--tls-key" in reload(server)
    install(credentials.expired, files)
    assert "expired on" in reload(server)
    (files / "cert").unlink()
    assert "No such file" in reload(server)
    list_sessions(server, credentials.ca, OLD)
    assert scrape(server, trusting(credentials.ca), OLD)[0] == 200


def test_sighup_with_no_files_does_no_harm(server):
    guide = server.guide(server.create())
    advance(guide, 1)
    reload(server)
    advance(guide, 1)


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_tls_session_resumes_until_its_client_ca_is_replaced(
        start_on_files, files, credentials, version):
    server = start_on_files("--tls-client-ca", files / "ca")
    context = trusting(credentials.ca, credentials.client)
    context.maximum_version = version
    _, session, _ = scrape(server, context, OLD)
    status, session, resumed = scrape(server, context, OLD, session)
    assert status == 200 and resumed

    shutil.copy(credentials.other_ca.cert, files / "ca")
    reload(server)
    with pytest.raises(OSError):
        scrape(server, context, OLD, session)
    with fails_with("UNAVAILABLE"):
        list_sessions(server, credentials.ca, OLD, credentials.client)
    assert scrape(server, trusting(credentials.ca, credentials.stranger), OLD)[0] == 200
    list_sessions(server, credentials.ca, OLD, credentials.stranger)


def test_an_expired_certificate_is_named_and_can_be_renewed(start_on_files, files, credentials):
    install(credentials.expired, files)
    server = start_on_files()
    assert f"error --tls-cert {files / 'cert'} expired on" in server.log()
    install(credentials.server, files)
    reload(server)
    list_sessions(server, credentials.ca, OLD)
    server.stop()
    assert server.log().count("expired on") == 1
    assert server.log().count("expires within 2 days") == 1

"""Nothing is sent to a server that would pass a part of it over."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import nexttouch
import pytest
from nexttouch import pb

from support.api import rpc
from support.server import PATIENCE_S


class Release(rpc.GuidanceServiceServicer):
    """It accepts every request. With schema 1 it has no GetServerInfo."""

    def __init__(self):
        self.schema_version, self.is_restarting, self.requests = 4, False, []

    def GetServerInfo(self, request, context):
        if self.schema_version == 1:
            context.abort(grpc.StatusCode.UNIMPLEMENTED, "")
        return pb.GetServerInfoResponse(schema_version=self.schema_version)

    def CreateSession(self, request, context):
        return pb.CreateSessionResponse(session={"id": "old"})

    def Guide(self, requests, context):
        for request in requests:
            if self.is_restarting:
                self.is_restarting = False
                context.abort(grpc.StatusCode.UNAVAILABLE, "restarting")
            self.requests.append(request)
            yield pb.GuideResponse(proposal={"status": pb.SEARCH_STATUS_SEARCHING})


@pytest.fixture
def release():
    return Release()


@pytest.fixture
def session(release):
    server = grpc.server(ThreadPoolExecutor(4))
    rpc.add_GuidanceServiceServicer_to_server(release, server)
    address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    with nexttouch.Client(address, connect_timeout_s=PATIENCE_S) as client:
        yield client.create_session()
    server.stop(None).wait()


@pytest.mark.parametrize("schema_version, change", [
    (2, lambda session: session.avoid([1, 2, 3], 4)),
    (3, lambda session: session.send_touches([1, 2, 3], 4, frame_moved=True)),
    (3, lambda session: session.declare_reference_change()),
    (4, lambda session: session.send_paces([1, 2, 3], 0.9)),
    (4, lambda session: session.withdraw_paces(1)),
    (4, lambda session: session.add_failed_lesion([1, 2, 3], 4)),
    (4, lambda session: session.withdraw_lesions(1)),
    (4, lambda session: session.send_touches([1, 2, 3], 4, beat_numbers=1)),
    (4, lambda session: session.send(pb.GuideRequest(corrections=[{"beat_number": 1}]))),
])
def test_a_change_waits_for_a_server_that_heeds_it(release, session, schema_version, change):
    release.schema_version = schema_version - 1
    with pytest.raises(nexttouch.Error, match="too old"):
        change(session)
    session.send_touches([1, 2, 3], 5)
    release.schema_version = schema_version
    change(session)
    assert [request.sequence for request in release.requests] == [1, 2]


def test_an_older_release_that_takes_the_servers_place_is_noticed(release, session):
    session.send_paces([1, 2, 3], 0.9)
    release.schema_version, release.is_restarting = 3, True
    with pytest.raises(nexttouch.Error, match="too old to take paces"):
        session.send_paces([4, 5, 6], 0.8)
    assert len(release.requests) == 1

"""A connection to one server."""

from __future__ import annotations

import math
import uuid
from collections.abc import Iterator
from typing import Literal

import grpc

from . import _errors as errors
from . import _fork as fork
from ._private_server import PrivateServer
from ._session import Session, fit_map
from ._streams import Responses
from ._transport import FilePath, Patience, Tls, Transport
from ._values import Anatomy, Axes, FittedMap
from .v1 import guidance_pb2 as pb

Event = pb.Session | Anatomy | pb.Step | pb.CatheterPosition

_STRATEGIES = {"simple": pb.STRATEGY_SIMPLE, "coupled": pb.STRATEGY_COUPLED,
               "posterior": pb.STRATEGY_POSTERIOR}
_LARGEST_PAGE = 1_000
_SERVING = b"\x08\x01"  # A grpc.health.v1.HealthCheckResponse whose status is SERVING.


class Client:
    """A client of the server at `address`, HOST:PORT, or else of a private one. Thread-safe.

    Each call rides out a broken connection or a full disk for up to `timeout_s`, and says so
    through the logger "nexttouch". `insecure` lets a token leave this machine without TLS.

    A private server runs `server_program` until the client is closed. It keeps its sessions in
    `data_dir`, or else forgets them. With `page` it shows them at `page_url`.
    """

    def __init__(self, address: str | None = None, *, tls: Tls | None = None,
                 token: str | None = None, insecure: bool = False, timeout_s: float = 30,
                 connect_timeout_s: float = 3, data_dir: FilePath | None = None,
                 page: bool = False, server_program: FilePath | None = None) -> None:
        fork.require_usable()
        self._server: PrivateServer | None = None
        if address is None:
            if tls or token or insecure:
                raise errors.InvalidArgument("tls, token and insecure need a server's address")
            self._server = PrivateServer(server_program or "nexttouch-server", data_dir, page)
            address = self._server.address
            connect_timeout_s = timeout_s  # The address is right, so only load can delay it.
        elif data_dir or page or server_program:
            raise errors.InvalidArgument("data_dir, page and server_program are for a private "
                                         "server, and the address names another")
        self.address = address
        self.page_url = self._server.page_url if self._server else None
        self._transport = Transport(address, tls, token, insecure, timeout_s, connect_timeout_s)

    def create_session(self, anatomy: Anatomy | None = None, *, label: str = "",
                       strategy: Literal["posterior", "simple", "coupled"] = "posterior",
                       ecg_onset_lat_ms: float | None = None, cycle_length_ms: float | None = None,
                       axes: Axes | None = None, speed_mm_per_ms: float | None = None,
                       window_size: int | None = None, trim_count: int | None = None,
                       idempotency_key: str | None = None) -> Session:
        """Starts a search. With an `idempotency_key` of yours, a later call finds it again."""
        if strategy not in _STRATEGIES:
            raise errors.InvalidArgument(
                f'strategy is "{strategy}", and must be one of {", ".join(_STRATEGIES)}')
        if ecg_onset_lat_ms is not None or cycle_length_ms is not None:
            self._transport.require_current_server()
        request = pb.CreateSessionRequest(
            options=pb.SessionOptions(
                strategy=_STRATEGIES[strategy], speed_mm_per_ms=speed_mm_per_ms,
                window_size=window_size, trim_count=trim_count, ecg_onset_lat_ms=ecg_onset_lat_ms,
                cycle_length_ms=cycle_length_ms),
            anatomy=anatomy.to_message() if anatomy else None, label=label,
            axes=axes.to_message() if axes else None,
            idempotency_key=idempotency_key or uuid.uuid4().hex)  # A retry leaves no orphan.
        response = self._transport.call("CreateSession", request, pb.CreateSessionResponse)
        return Session(self._transport, response.session, self)

    def resume_session(self, session_id: str) -> Session:
        """Goes on with an open session. Its first change takes it from any other client."""
        session = self.get_session(session_id).session
        if session.closed:
            raise errors.WrongState(f"session {session_id} is closed")
        return Session(self._transport, session, self)

    def get_session(self, session_id: str) -> pb.GetSessionResponse:
        return self._transport.call("GetSession", pb.GetSessionRequest(session_id=session_id),
                                    pb.GetSessionResponse)

    def get_map(self, session_id: str, sequence: int | None = None) -> FittedMap:
        """As Session.get_map, for any session, open or closed."""
        return fit_map(self._transport, session_id, sequence)

    def list_sessions(self, *, label: str | None = None,
                      closed: bool | None = None) -> Iterator[pb.Session]:
        """Newest first."""
        if label is not None or closed is not None:
            self._transport.require_current_server()
        request = pb.ListSessionsRequest(page_size=_LARGEST_PAGE, label=label)
        if closed is not None:
            request.closed = closed
        while True:
            page = self._transport.call("ListSessions", request, pb.ListSessionsResponse)
            yield from page.sessions
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, session_id: str, *, after_sequence: int = 0, recorded_only: bool = False,
              include_anatomy: bool = False, include_catheter: bool = False) -> Iterator[Event]:
        """The session, and then each step until it closes. An anatomy is for the steps after it.

        No step is missed or repeated across a reconnection, though the session and the anatomy in
        force come again.
        """
        request = pb.WatchSessionRequest(
            session_id=session_id, after_sequence=after_sequence, recorded_only=recorded_only,
            include_anatomy=include_anatomy, include_catheter=include_catheter)
        patience = Patience(self._transport)
        while True:
            try:
                yield from self._watch_once(request, patience)
                return
            except (grpc.RpcError, errors.Unavailable) as failure:
                patience.bear(failure)

    def _watch_once(self, request: pb.WatchSessionRequest, patience: Patience) -> Iterator[Event]:
        """Keeps `request` at the place where another try has to go on."""
        responses: Responses[pb.WatchSessionResponse] = Responses(
            self._transport.stub.WatchSession(request, metadata=self._transport.metadata))
        wait_s: float | None = patience.left_s()
        try:
            while event := responses.read(wait_s):
                kind = event.WhichOneof("event")
                if kind == "anatomy":
                    yield Anatomy.from_message(event.anatomy)
                elif kind:
                    yield getattr(event, kind)
                if kind == "step":
                    request.after_sequence = event.step.request.sequence
                    patience.renew()
                # A live session may rest for any time. Keepalives watch the connection.
                wait_s = self._transport.timeout_s if request.recorded_only else None
        finally:
            responses.close()
            if wait_s is None:
                patience.renew()

    def close_session(self, session_id: str) -> None:
        """Ends a session. Closing twice is no error."""
        self._transport.call("CloseSession", pb.CloseSessionRequest(session_id=session_id),
                             pb.CloseSessionResponse)

    def close_idle_sessions(self, idle_s: float) -> list[str]:
        """Ends every open session that has not changed for so long, and gives their ids."""
        request = pb.CloseIdleSessionsRequest(idle_seconds=math.ceil(idle_s))
        return list(self._transport.call("CloseIdleSessions", request,
                                         pb.CloseIdleSessionsResponse).session_ids)

    def delete_session(self, session_id: str) -> None:
        """Erases a closed session and its record."""
        request = pb.DeleteSessionRequest(session_id=session_id)
        tries = 0

        def attempt(left_s: float) -> None:
            nonlocal tries
            tries += 1
            self._transport.stub.DeleteSession(request, timeout=left_s,
                                               metadata=self._transport.metadata)

        try:
            self._transport.retry(attempt)
        except errors.NotFound:
            if tries == 1:  # Otherwise an earlier try did it, and only its answer was lost.
                raise

    def server_info(self) -> pb.GetServerInfoResponse:
        """The server's version and limits."""
        return self._transport.call("GetServerInfo", pb.GetServerInfoRequest(),
                                    pb.GetServerInfoResponse)

    def is_serving(self) -> bool:
        """The server's own verdict on its health. Needs no token."""
        return _SERVING == self._transport.retry(
            lambda left_s: self._transport.check_health(b"", timeout=left_s))

    def close(self) -> None:
        """Hangs up, and stops a private server. Sessions that are open stay so."""
        self._transport.close()
        if self._server:
            self._server.stop()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

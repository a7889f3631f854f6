"""The channel to one server, and the rules for trying again."""

from __future__ import annotations

import contextlib
import ipaddress
import logging
import math
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import grpc

from . import _errors as errors
from . import _fork as fork
from .v1 import guidance_pb2 as pb
from .v1 import guidance_pb2_grpc as rpc

T = TypeVar("T")
FilePath = str | os.PathLike[str]

log = logging.getLogger("nexttouch")

_RETRY_PAUSE_S = 0.05
_RECONNECT_WAIT_S = 0.25
_LONGEST_TIMEOUT_S = 365 * 86_400

_CHANNEL_OPTIONS: dict[str, int | str] = {
    "grpc.max_receive_message_length": 256 << 20,  # A session's anatomy is one message.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1_000,
    # A dead peer shows within their sum, in time to reconnect before the default timeout.
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 12_000,
    "grpc.http2.max_pings_without_data": 0,  # Minutes may pass between touches.
    "grpc.use_local_subchannel_pool": 1,  # No backoff from other clients.
    "grpc.enable_retries": 0,  # Patience does that.
}

_ERRORS: dict[Any, type[errors.Error]] = {
    grpc.StatusCode.INVALID_ARGUMENT: errors.InvalidArgument,
    grpc.StatusCode.NOT_FOUND: errors.NotFound,
    grpc.StatusCode.ALREADY_EXISTS: errors.AlreadyExists,
    grpc.StatusCode.FAILED_PRECONDITION: errors.WrongState,
    grpc.StatusCode.UNAUTHENTICATED: errors.Unauthenticated,
    grpc.StatusCode.PERMISSION_DENIED: errors.Unauthenticated,
    grpc.StatusCode.RESOURCE_EXHAUSTED: errors.ResourceExhausted,
    grpc.StatusCode.ABORTED: errors.TakenOver,
    grpc.StatusCode.DATA_LOSS: errors.Damaged,
    grpc.StatusCode.UNAVAILABLE: errors.Unavailable,
    grpc.StatusCode.DEADLINE_EXCEEDED: errors.Unavailable,
    grpc.StatusCode.CANCELLED: errors.Unavailable,  # By a server that is shutting down.
    grpc.StatusCode.UNKNOWN: errors.Unavailable,  # How gRPC reports some broken connections.
    grpc.StatusCode.INTERNAL: errors.Unavailable,  # The server could not write, as on a full disk.
}


def translate(failure: Exception) -> errors.Error:
    """The package's error for one of gRPC's."""
    if isinstance(failure, errors.Error):
        return failure
    call: Any = failure
    if call.code() == grpc.StatusCode.UNIMPLEMENTED:
        return errors.Error("the server is too old for this request; upgrade it")
    return _ERRORS.get(call.code(), errors.Error)(call.details() or call.code().name)


@dataclass(frozen=True)
class Tls:
    """PEM files. `Tls()` trusts gRPC's usual list of authorities."""

    ca: FilePath | None = None  # Who may vouch for the server.
    cert: FilePath | None = None  # With `key`, for a server that asks for client certificates.
    key: FilePath | None = None
    server_name: str | None = None  # The name in its certificate, if not the address's host.


def _read_pem(path: FilePath | None) -> bytes | None:
    if path is None:
        return None
    try:
        pem = Path(path).read_bytes()
    except OSError as error:
        raise errors.InvalidArgument(f"cannot read {path}: {error.strerror}") from None
    if b"-----BEGIN " not in pem:
        raise errors.InvalidArgument(f"{path} is not a PEM file")
    return pem


def _is_loopback(address: str) -> bool:
    parts = re.fullmatch(r"(?:\[([^\]]+)\]|([^\s:/\[\]]+)):([0-9]{1,5})", address)
    if not parts or not 0 < int(parts[3]) < 65_536:
        raise errors.InvalidArgument(f'the server\'s address is "{address}", and must be HOST:PORT')
    host = parts[1] or parts[2]
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _open_channel(address: str, tls: Tls | None) -> Any:
    options = dict(_CHANNEL_OPTIONS)
    if _is_loopback(address):  # gRPC would send even this to the environment's http_proxy.
        options["grpc.enable_http_proxy"] = 0
    if tls is None:
        return grpc.insecure_channel(address, list(options.items()))
    if (tls.cert is None) != (tls.key is None):
        raise errors.InvalidArgument("a client certificate and its key must be given together")
    if tls.server_name:
        options["grpc.ssl_target_name_override"] = tls.server_name
    credentials = grpc.ssl_channel_credentials(*map(_read_pem, (tls.ca, tls.key, tls.cert)))
    return grpc.secure_channel(address, credentials, list(options.items()))


class Transport:
    """Thread-safe."""

    def __init__(self, address: str, tls: Tls | None, token: str | None, insecure: bool,
                 timeout_s: float, connect_timeout_s: float) -> None:
        if token is not None and not re.fullmatch(r"[!-~]+", token):
            raise errors.InvalidArgument("the token must be printable ASCII without spaces")
        if token and not (tls or insecure or _is_loopback(address)):
            raise errors.InvalidArgument(
                "the token would travel in plain text; use TLS, or allow it with insecure=True")
        if not all(0 < limit <= _LONGEST_TIMEOUT_S for limit in (timeout_s, connect_timeout_s)):
            raise errors.InvalidArgument("a timeout must be above 0 s, and at most a year")
        self.address = address
        self.timeout_s = timeout_s
        self.metadata = [("authorization", f"Bearer {token}")] if token else []
        self._connect_timeout_s = connect_timeout_s
        self._uses_tls = tls is not None
        self._has_connected = False
        self._server_is_current = False
        self._is_closed = False
        self._haste = threading.local()
        self._channel = _open_channel(address, tls)
        fork.open_channels.add(self._channel)
        self._stub: Any = rpc.GuidanceServiceStub(self._channel)  # type: ignore[no-untyped-call]
        # It takes and gives bytes, which saves a dependency on the health service's messages.
        self.check_health: Callable[..., bytes] = self._channel.unary_unary(
            "/grpc.health.v1.Health/Check")

    @property
    def stub(self) -> Any:
        self.require_open()
        return self._stub

    def require_open(self) -> None:
        fork.require_usable()
        if self._is_closed:
            raise errors.WrongState("the client is closed")

    def close(self) -> None:
        self._is_closed = True
        if fork.is_usable():  # Otherwise the connection is the parent's.
            self._channel.close()
            fork.open_channels.discard(self._channel)

    @contextlib.contextmanager
    def within(self, limit_s: float) -> Iterator[None]:
        """Gives the calls that this thread makes meanwhile so much time between them, at most."""
        self._haste.deadline_s = time.monotonic() + limit_s
        try:
            yield
        finally:
            del self._haste.deadline_s

    def allowance_s(self) -> float:
        """The time that a call may take, if it starts now."""
        deadline_s: float = getattr(self._haste, "deadline_s", math.inf)
        return max(0, min(self.timeout_s, deadline_s - time.monotonic()))

    def retry(self, attempt: Callable[[float], T]) -> T:
        """Repeats `attempt`, which takes the seconds that are left, while another try may help."""
        patience = Patience(self)
        while True:
            try:
                return attempt(patience.left_s())
            except (grpc.RpcError, errors.Unavailable) as failure:
                patience.bear(failure)

    def call(self, method: str, request: object, response_type: type[T]) -> T:
        """A unary call that is safe to repeat."""
        def attempt(left_s: float) -> Any:
            return getattr(self.stub, method)(request, timeout=left_s, metadata=self.metadata)

        response = self.retry(attempt)
        assert isinstance(response, response_type)
        return response

    def require_current_server(self) -> None:
        """A server of release 0.1 would pass over a request's newer fields without a word."""
        if not self._server_is_current:
            self.call("GetServerInfo", pb.GetServerInfoRequest(), pb.GetServerInfoResponse)
        self._server_is_current = True

    def connect(self) -> None:
        """Waits for the first connection ever. A short wait, as the settings may be wrong."""
        self.require_open()
        if not (self._has_connected or self.wait_for_connection(self._connect_timeout_s)):
            raise errors.Unavailable(
                f"cannot connect to {self.address}; check that the server is running, " +
                ("that it uses TLS, and that the certificates match and have not expired"
                 if self._uses_tls else "and whether it needs TLS"))
        self._has_connected = True

    def wait_for_connection(self, wait_s: float) -> bool:
        """A channel only reconnects while a call waits on it."""
        try:
            self.check_health(b"", timeout=wait_s, wait_for_ready=True)
        except grpc.RpcError as failure:
            return not isinstance(translate(failure), errors.Unavailable)
        return True


class Patience:
    """The time that one call may spend on trying again. No step of the wall clock changes it."""

    def __init__(self, transport: Transport) -> None:
        transport.connect()
        self._transport = transport
        self.renew()

    def renew(self) -> None:
        self._allowance_s = self._transport.allowance_s()
        self._deadline_s = time.monotonic() + self._allowance_s
        self._cause = ""

    def left_s(self) -> float:
        return max(self._deadline_s - time.monotonic(), 0.001)

    def bear(self, failure: Exception) -> None:
        """Returns when it is time for another try. Raises if there is to be none."""
        self._transport.require_open()
        error = translate(failure)
        if not isinstance(error, errors.Unavailable):
            raise error from None
        address = self._transport.address
        if self.left_s() <= _RETRY_PAUSE_S:
            # The last try had little time, so an earlier one tells more of the cause.
            raise errors.Unavailable(f"gave up on {address} after {round(self._allowance_s, 2):g} "
                                     f"s: {self._cause or error}") from None
        if not self._cause:
            log.warning("trying %s again: %s", address, error)
        self._cause = str(error)
        time.sleep(_RETRY_PAUSE_S)
        self._transport.wait_for_connection(min(self.left_s(), _RECONNECT_WAIT_S))

"""gRPC's streams block without a time limit. These give them one, or never block."""

from __future__ import annotations

import queue
import threading
import time
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

import grpc

from . import _fork as fork
from ._errors import Error, Unavailable
from ._transport import Transport, translate
from .v1 import guidance_pb2 as pb

T = TypeVar("T")

_POSITIONS_PER_S = 60


class Responses(Generic[T]):
    """Reads a call's responses on a thread, one for each read(), so that a read can time out."""

    def __init__(self, call: Any) -> None:
        self._call = call
        self._wanted: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._arrived: queue.SimpleQueue[T | Exception | None] = queue.SimpleQueue()
        threading.Thread(target=self._fetch, name="nexttouch reader", daemon=True).start()

    def read(self, timeout_s: float | None) -> T | None:
        """The next response, or None at the stream's end."""
        fork.require_usable()
        self._wanted.put(True)
        try:
            arrival = self._arrived.get(timeout=timeout_s)
        except queue.Empty:
            raise Unavailable("the server did not answer") from None
        if isinstance(arrival, Exception):
            raise arrival
        return arrival

    def close(self) -> None:
        if fork.is_usable():  # Otherwise the call is the parent's.
            self._call.cancel()
        self._wanted.put(False)

    def _fetch(self) -> None:
        while self._wanted.get():
            try:
                self._arrived.put(next(self._call, None))
            except Exception as failure:  # It is raised again on the caller's thread.
                self._arrived.put(failure)


def _requirement(request: pb.GuideRequest) -> tuple[int, str]:
    """The least schema version of a server that would heed all of it, and the part that needs that.

    An older server would pass that part over without a word.
    """
    if (request.paces or request.failed_lesions or request.withdrawn_pace_ids or
            request.withdrawn_lesion_ids):
        return 4, "paces or failed lesions"
    if any(touch.beat_number for touch in (*request.touches, *request.corrections)):
        return 4, "beat numbers"
    if request.reference_changed or request.frame_moved:
        return 3, "a changed reference or a moved frame"
    if request.avoid or any(map(request.HasField,
                                ("anatomy", "ecg_onset_lat_ms", "cycle_length_ms"))):
        return 2, "this request"
    return 0, ""


class GuideStream:
    """One Guide call. It is of no more use once an exchange has failed."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._schema_version = 0  # Until it has been asked for.
        self._requests: queue.SimpleQueue[pb.GuideRequest | None] = queue.SimpleQueue()
        self._responses: Responses[pb.GuideResponse] = Responses(
            transport.stub.Guide(iter(self._requests.get, None), metadata=transport.metadata))

    def exchange(self, request: pb.GuideRequest, timeout_s: float) -> pb.GuideResponse:
        deadline_s = time.monotonic() + timeout_s
        self._require(*_requirement(request), timeout_s)
        self._requests.put(request)
        response = self._responses.read(max(deadline_s - time.monotonic(), 0))
        if response is None:
            raise Unavailable("the server ended the stream")
        return response

    def close(self) -> None:
        self._responses.close()
        self._requests.put(None)

    def _require(self, schema_version: int, what: str, timeout_s: float) -> None:
        """Each stream asks anew, as an older release may have taken the server's place."""
        if self._schema_version < schema_version:
            self._schema_version = self._transport.stub.GetServerInfo(
                pb.GetServerInfoRequest(), timeout=timeout_s,
                metadata=self._transport.metadata).schema_version
        if self._schema_version < schema_version:
            raise Error(f"the server is too old to take {what}; upgrade it")


class PositionStream:
    """One TrackCatheter call. Of positions that come too fast, it sends the latest."""

    def __init__(self, transport: Transport) -> None:
        self._changed = threading.Condition()
        self._latest: pb.TrackCatheterRequest | None = None
        self._is_over = False
        self._call = transport.stub.TrackCatheter.future(
            self._requests(), metadata=transport.metadata, wait_for_ready=True)
        self._call.add_done_callback(lambda _: self._finish())

    def offer(self, request: pb.TrackCatheterRequest) -> bool:
        """False if the connection broke. Raises if the server refused an earlier position."""
        fork.require_usable()
        with self._changed:
            if not self._is_over:
                self._latest = request
                self._changed.notify()
                return True
        try:
            self._call.result()
        except grpc.RpcError as failure:
            if not isinstance(error := translate(failure), Unavailable):
                raise error from None
        return False

    def close(self) -> None:
        if fork.is_usable():
            self._call.cancel()

    def _finish(self) -> None:
        with self._changed:
            self._is_over = True
            self._changed.notify()

    def _requests(self) -> Iterator[pb.TrackCatheterRequest]:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._is_over or self._latest is not None)
                request, self._latest = self._latest, None
            if request is None:
                return
            yield request
            time.sleep(1 / _POSITIONS_PER_S)

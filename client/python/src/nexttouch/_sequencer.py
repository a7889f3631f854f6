"""Numbers a session's requests, and resends them, so that each counts exactly once."""

from __future__ import annotations

import contextlib

from . import _errors as errors
from ._history import History
from ._streams import GuideStream
from ._transport import Transport, log
from .v1 import guidance_pb2 as pb

_GONE_ON = "the session has gone on without this client"


class Sequencer:
    def __init__(self, transport: Transport, session: pb.Session) -> None:
        self.last_sequence = session.last_sequence
        self._transport = transport
        self._session_id = session.id
        self._stream: GuideStream | None = None
        self._unanswered: pb.GuideRequest | None = None
        self._history = History()
        self._lost: errors.Error | None = None  # Why this client can write no more.

    def send(self, change: pb.GuideRequest) -> pb.GuideResponse:
        request = pb.GuideRequest()
        request.CopyFrom(change)
        request.session_id = self._session_id
        request.sequence = self.last_sequence + 1
        # Bytes are compared, as NaN is not equal to itself.
        if self._unanswered and self._unanswered.SerializeToString() != request.SerializeToString():
            self._deliver_unanswered()
            request.sequence = self.last_sequence + 1
        return self._deliver(request)

    def flush(self) -> None:
        """Makes sure that the server has all that was sent."""
        if self._lost:
            raise self._lost
        self._deliver_unanswered()
        request = pb.GetSessionRequest(session_id=self._session_id)
        with contextlib.suppress(errors.Damaged):  # Such a session can still be closed.
            stored = self._transport.call("GetSession", request, pb.GetSessionResponse).session
            if stored.last_sequence < self.last_sequence:
                self._resend_from(stored.last_sequence + 1)

    def hang_up(self) -> None:
        if self._stream:
            self._stream.close()
        self._stream = None

    def _deliver_unanswered(self) -> None:
        try:
            if self._unanswered:
                self._deliver(self._unanswered)
        except errors.Rejected as error:
            raise errors.Rejected("an earlier, unanswered request was rejected, and this call did "
                                  f"nothing: {error}", error.code) from None

    def _deliver(self, request: pb.GuideRequest) -> pb.GuideResponse:
        if self._lost:
            raise self._lost
        self._unanswered = request  # It stays so if the user interrupts the call.
        try:
            response = self._exchange(request)
            while 0 < response.rejection.expected_sequence < request.sequence:
                self._resend_from(response.rejection.expected_sequence)
                response = self._exchange(request)
            if response.rejection.expected_sequence > request.sequence:
                raise errors.TakenOver(_GONE_ON)
        except errors.Error as error:
            if isinstance(error, (errors.TakenOver, errors.ServerBehind)):
                self._lost = error
            if not isinstance(error, errors.Unavailable):
                self._unanswered = None
            raise
        self._unanswered = None
        if response.HasField("rejection"):
            raise errors.Rejected(response.rejection.message, response.rejection.code)
        self.last_sequence += 1
        self._history.add(request)
        return response

    def _resend_from(self, sequence: int) -> None:
        missing = self.last_sequence + 1 - sequence
        state = (f"the server is behind, as after a restored backup: it has {sequence - 1} of the "
                 f"{self.last_sequence} requests that it had accepted")
        if missing > len(self._history):
            raise errors.ServerBehind(
                f"{state}, and this client holds only the last {len(self._history)}")
        # The server recognises its own last request, unless another client has written since.
        if self._history.holds_whole(sequence - 1) and self._exchange(
                self._history.recall(sequence - 1)).HasField("rejection"):
            raise errors.TakenOver(_GONE_ON)
        log.warning("%s; sending the other %d again", state, missing)
        for number in range(sequence, self.last_sequence + 1):
            response = self._exchange(self._history.recall(number))
            if response.HasField("rejection"):
                raise errors.ServerBehind(f"{state}, and now turns request {response.sequence} "
                                          f"down: {response.rejection.message}")

    def _exchange(self, request: pb.GuideRequest) -> pb.GuideResponse:
        def attempt(left_s: float) -> pb.GuideResponse:
            self._stream = self._stream or GuideStream(self._transport)
            try:
                return self._stream.exchange(request, left_s)
            except BaseException:  # After Ctrl-C too, or the late answer would pass for the next.
                self.hang_up()
                raise

        try:
            return self._transport.retry(attempt)
        except errors.NotFound as error:
            raise errors.NotFound(f"{error}; it was deleted, or the server runs on a backup from "
                                  "before it began") from None

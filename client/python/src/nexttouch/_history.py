"""A session's latest accepted requests, for a server that comes back from a backup."""

from collections import deque

from .v1 import guidance_pb2 as pb

BUDGET_BYTES = 32 << 20


class History:
    """One surface weighs as much as thousands of touches, so replaced ones are dropped first.

    Their requests stay, because every sequence number has to be sent.
    """

    def __init__(self) -> None:
        self._requests: dict[int, bytes] = {}  # By sequence number, oldest first.
        self._with_anatomy: deque[int] = deque()
        self._lost_anatomy: set[int] = set()
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._requests)

    def add(self, request: pb.GuideRequest) -> None:
        if request.HasField("anatomy"):
            self._with_anatomy.append(request.sequence)
        self._put(request)
        while self._bytes > BUDGET_BYTES:
            if len(self._with_anatomy) > 1:
                self._drop_oldest_anatomy()
            else:
                self._drop_oldest_request()

    def holds_whole(self, sequence: int) -> bool:
        """Whether recall gives exactly what was sent."""
        return sequence in self._requests and sequence not in self._lost_anatomy

    def recall(self, sequence: int) -> pb.GuideRequest:
        """If its surface is gone, the oldest one left stands in for it."""
        request: pb.GuideRequest = pb.GuideRequest.FromString(self._requests[sequence])
        if sequence in self._lost_anatomy:
            request.anatomy.CopyFrom(self.recall(self._with_anatomy[0]).anatomy)
        return request

    def _put(self, request: pb.GuideRequest) -> None:
        encoded = request.SerializeToString()
        self._bytes += len(encoded) - len(self._requests.get(request.sequence, b""))
        self._requests[request.sequence] = encoded

    def _drop_oldest_anatomy(self) -> None:
        request = self.recall(self._with_anatomy.popleft())
        request.ClearField("anatomy")
        self._put(request)
        self._lost_anatomy.add(request.sequence)

    def _drop_oldest_request(self) -> None:
        sequence = next(iter(self._requests))
        self._bytes -= len(self._requests.pop(sequence))
        self._lost_anatomy.discard(sequence)
        if sequence in self._with_anatomy:
            self._with_anatomy.popleft()

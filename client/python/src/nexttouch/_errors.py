"""What the package raises. Each message is ready to show to a person."""

from .v1 import guidance_pb2 as pb


class Error(Exception):
    """The base of all of them."""


class Rejected(Error):
    """The server turned a change down. Nothing changed, and the session goes on."""

    def __init__(self, message: str, code: int = pb.REJECTION_CODE_UNSPECIFIED) -> None:
        super().__init__(message)
        self.code = code  # A pb.RejectionCode.


class InvalidArgument(Error, ValueError):
    """A bad array, option, anatomy or connection setting."""


class NotFound(Error):
    """No such session."""


class AlreadyExists(Error):
    """The idempotency key belongs to a session that was started with other content."""


class WrongState(Error):
    """The session is closed, or open and cannot be deleted, or has no advice yet to map."""


class Unauthenticated(Error):
    """The token is missing or wrong, or does not allow this call."""


class ResourceExhausted(Error):
    """A limit of the server, which the message names."""


class TakenOver(Error):
    """Another client has resumed the session, or has written to it."""


class ServerBehind(Error):
    """The server has lost requests that it had accepted, and this client no longer holds them."""


class Damaged(Error):
    """A part of the session's stored record cannot be read."""


class Unavailable(Error):
    """No answer in time, or the server cannot write. It may or may not have acted."""

"""Guides a catheter to the origin of a focal arrhythmia. Research software, not a medical device.

    with nexttouch.Client() as client, client.create_session() as session:
        advice = session.send_touches(positions_mm, lat_ms)
        print(advice.status, advice.next_touch)

Lengths are in mm and local activation times (LATs) in ms. `pb` holds the API's own messages, whose
fields guidance.proto describes.
"""

from ._advice import (Advice, AnatomyDoubt, AnatomyFit, Finding, FrameMove, Motion, MovedZone,
                      Pacing, ReferenceChange, Status)
from ._client import Client, Event
from ._errors import (AlreadyExists, Damaged, Error, InvalidArgument, NotFound, Rejected,
                      ResourceExhausted, ServerBehind, TakenOver, Unauthenticated, Unavailable,
                      WrongState)
from ._session import Session
from ._transport import Tls
from ._values import Anatomy, Axes, FittedMap, make_paces, make_touches
from .v1 import guidance_pb2 as pb

__all__ = [
    "Advice", "AlreadyExists", "Anatomy", "AnatomyDoubt", "AnatomyFit", "Axes", "Client", "Damaged",
    "Error", "Event", "Finding", "FittedMap", "FrameMove", "InvalidArgument", "Motion", "MovedZone",
    "NotFound", "Pacing", "ReferenceChange", "Rejected", "ResourceExhausted", "ServerBehind",
    "Session", "Status", "TakenOver", "Tls", "Unauthenticated", "Unavailable", "WrongState",
    "make_paces", "make_touches", "pb",
]

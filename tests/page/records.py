"""Saved pages with records that are made up here, so that every answer is known beforehand."""

import json

from google.protobuf.json_format import MessageToDict

import globe
from support.api import BUILD, pb

TEMPLATE = BUILD / "server/page/app/offline.html"
GLOBE = globe.anatomy(3_000)


def point(xyz):
    return pb.Point(x=xyz[0], y=xyz[1], z=xyz[2])


def step(touches=(), status=pb.SEARCH_STATUS_SEARCHING, request=None, **proposal):
    return pb.Step(request=pb.GuideRequest(touches=touches, **(request or {})),
                   proposal=pb.Proposal(status=status, **proposal))


def true_map(anatomy, sequence, sd_ms=lambda vertex: 1.0, spread_mm=4.0):
    """The globe's true wave, and a source that is normally distributed round the true one."""
    vertices = globe.vertices(anatomy)
    chance = globe.bell(vertices, spread_mm)
    return pb.GetMapResponse(sequence=sequence, lat_ms=map(globe.lat_ms, vertices),
                             lat_sd_ms=map(sd_ms, vertices),
                             source_probability=chance / chance.sum())


def _plain(message):
    return MessageToDict(message, including_default_value_fields=True,
                         preserving_proto_field_name=True)


def save(path, steps, anatomy=None, maps=(), truth=None, **session):
    """Numbers the steps and their touches, writes the page as the CLI does, and returns its URL."""
    touches = [touch for one in steps for touch in one.request.touches]
    for number, touch in enumerate(touches, start=1):
        touch.id = number
    for number, one in enumerate(steps, start=1):
        one.request.sequence = number
    session = {"id": "0123456789abcdef", "last_sequence": len(steps), "closed": True,
               "status": steps[-1].proposal.status, **session}
    record = {"session": _plain(pb.Session(**session)), "steps": list(map(_plain, steps)),
              "maps": list(map(_plain, maps)), **({"anatomy": _plain(anatomy)} if anatomy else {})}
    if truth:
        record["truth"] = _plain(truth)
    text = json.dumps(record).replace("<", "\\u003c")
    path.write_text(TEMPLATE.read_text().replace("@RECORD@", text))
    return path.as_uri()

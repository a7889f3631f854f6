"""Saved pages with records that are made up here, so that every answer is known beforehand."""

import json

import numpy as np
from google.protobuf.json_format import MessageToDict
from scipy.spatial.transform import Rotation

import globe
from support.api import BUILD, pb

TEMPLATE = BUILD / "server/page/app/offline.html"
GLOBE = globe.anatomy(3_000)


def point(xyz):
    return pb.Point(x=xyz[0], y=xyz[1], z=xyz[2])


PIVOT, TURN_RAD, SHIFT_MM = np.array([5, -8, 2]), np.array([0.05, -0.1, 0.4]), np.array([12, 5, 0])
MOTION = pb.Motion(pivot=point(PIVOT), turn_rad=point(TURN_RAD), shift_mm=point(SHIFT_MM))


def moved(place):
    """Where MOTION takes it."""
    return PIVOT + Rotation.from_rotvec(TURN_RAD).apply(place - PIVOT) + SHIFT_MM


def axes(**changes):
    """The patient lies askew in the frame: x runs to the feet, y to the left, z to the chest."""
    ways = {"left": [0, 2, 0], "superior": [-1, 0, 0], "anterior": [0, 0, 1], **changes}
    return pb.PatientAxes(**{name: point(way) for name, way in ways.items()})


def step(touches=(), status=pb.SEARCH_STATUS_SEARCHING, request=None, **proposal):
    return pb.Step(request=pb.GuideRequest(touches=touches, **(request or {})),
                   proposal=pb.Proposal(status=status, **proposal))


def three_touches():
    """At the first and the last place that the wave reaches, and one between."""
    return [globe.reading(globe.FOCUS), globe.reading(-globe.FOCUS), globe.reading([0, 1, 0.4])]


def located(touches=None, **proposal):
    return step(touches or three_touches(), pb.SEARCH_STATUS_LOCATED,
                source_estimate=point(globe.FOCUS), radius95_mm=2, **proposal)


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


def save(path, steps, anatomy=None, maps=(), truth=None, input_name=None, **session):
    """Numbers the steps and their points, writes the page as the CLI does, and returns its URL."""
    for kind in ["touches", "paces", "failed_lesions"]:
        points = [item for one in steps for item in getattr(one.request, kind)]
        for number, item in enumerate(points, start=1):
            item.id = number
    for number, one in enumerate(steps, start=1):
        one.request.sequence = number
    session = {"id": "0123456789abcdef", "last_sequence": len(steps), "closed": True,
               "status": steps[-1].proposal.status, **session}
    record = {"session": _plain(pb.Session(**session)), "steps": list(map(_plain, steps)),
              "maps": list(map(_plain, maps)), **({"anatomy": _plain(anatomy)} if anatomy else {})}
    if input_name:
        record["input"] = input_name
    if truth:
        record["truth"] = _plain(truth)
    text = json.dumps(record).replace("<", "\\u003c")
    path.write_text(TEMPLATE.read_text().replace("@RECORD@", text))
    return path.as_uri()

"""Between NumPy arrays and the API's messages. Shapes are checked here; values, by the server."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidArgument
from .v1 import guidance_pb2 as pb

Floats = NDArray[np.float64]

_LARGEST_BEAT_NUMBER = 2**32 - 1
_LATEST_TIME_S = 253_402_300_799  # The end of the year 9999, as far as a Timestamp goes.


def _floats(name: str, values: ArrayLike) -> Floats:
    """A masked value becomes NaN, as the number under the mask means nothing."""
    try:
        array = np.ma.asarray(values)  # type: ignore[no-untyped-call]
        if array.dtype.kind in "cmM":  # NumPy would drop a part, or the unit, in silence.
            raise TypeError(f"its type is {array.dtype}")
        return np.asarray(array.astype(np.float64).filled(np.nan))
    except (TypeError, ValueError) as error:
        raise InvalidArgument(f"{name} must hold plain numbers: {error}") from None


def as_rows(name: str, values: ArrayLike) -> Floats:
    rows = np.atleast_2d(_floats(name, values))
    if rows.ndim != 2 or rows.shape[1] != 3:
        raise InvalidArgument(f"{name} has shape {rows.shape}, and must have shape (n, 3)")
    return rows


def _column(name: str, values: ArrayLike, count: int) -> list[float]:
    column = _floats(name, values)
    if column.size != count or column.squeeze().ndim > 1:
        raise InvalidArgument(f"{name} has shape {column.shape}, and there are {count} positions")
    return [float(value) for value in column.ravel()]


def _known(name: str, values: ArrayLike | None, count: int) -> list[tuple[int, float]]:
    """The index and value of each that is not NaN. A single value stands for all."""
    if values is None:
        return []
    array = _floats(name, values)
    column = _column(name, np.full(count, array) if array.ndim == 0 else array, count)
    return [(index, value) for index, value in enumerate(column) if not math.isnan(value)]


def _labels(labels: str | Sequence[str] | None, count: int) -> list[str]:
    if labels is None or isinstance(labels, str):
        return [labels or ""] * count
    if len(labels) != count:
        raise InvalidArgument(f"there are {len(labels)} labels for {count} positions")
    return [str(label) for label in labels]


def make_points(name: str, values: ArrayLike) -> list[pb.Point]:
    return [pb.Point(x=x, y=y, z=z) for x, y, z in as_rows(name, values).tolist()]


def make_point(name: str, value: ArrayLike) -> pb.Point:
    points = make_points(name, value)
    if len(points) != 1:
        raise InvalidArgument(f"{name} holds {len(points)} points, and must hold one")
    return points[0]


def make_touches(positions_mm: ArrayLike, lat_ms: ArrayLike, *,
                 labels: str | Sequence[str] | None = None,
                 acquired_s: ArrayLike | None = None,
                 in_contact: ArrayLike | None = None,
                 contact_force_g: ArrayLike | None = None,
                 morphology_match: ArrayLike | None = None,
                 lat_sd_ms: ArrayLike | None = None,
                 beat_numbers: ArrayLike | None = None) -> list[pb.Touch]:
    """Touches from positions of shape (n, 3) or (3,), and a LAT for each.

    Each further argument is one value for all, or one for each touch with NaN for "not known".
    `acquired_s` counts from 1970, or on any clock that the session keeps to.
    `beat_numbers` count from 1, and tell the beats of one change apart.
    """
    positions = make_points("positions_mm", positions_mm)
    count = len(positions)
    touches = [pb.Touch(position=position, lat_ms=lat, label=label) for position, lat, label
               in zip(positions, _column("lat_ms", lat_ms, count), _labels(labels, count))]
    for index, value in _known("beat_numbers", beat_numbers, count):
        # On the wire 0 means "not stated".
        if not (value.is_integer() and 1 <= value <= _LARGEST_BEAT_NUMBER):
            raise InvalidArgument(f"beat_numbers holds {value:.15g}, and each must be a whole "
                                  f"number from 1 to {_LARGEST_BEAT_NUMBER}")
        touches[index].beat_number = int(value)
    for index, value in _known("acquired_s", acquired_s, count):
        if not 0 <= value <= _LATEST_TIME_S:
            raise InvalidArgument(f"acquired_s is {value:g}, which is no time in seconds")
        touches[index].acquire_time.FromMicroseconds(round(value * 1e6))
    for index, value in _known("in_contact", in_contact, count):
        if value not in (0, 1):
            raise InvalidArgument(f"in_contact is {value:g}, and must be true or false")
        touches[index].in_contact = bool(value)
    for name, values in (("contact_force_g", contact_force_g),
                         ("morphology_match", morphology_match), ("lat_sd_ms", lat_sd_ms)):
        for index, value in _known(name, values, count):
            setattr(touches[index], name, value)
    return touches


def make_paces(positions_mm: ArrayLike, match: ArrayLike, *,
               labels: str | Sequence[str] | None = None) -> list[pb.Pace]:
    """Paces from positions of shape (n, 3) or (3,), and a match from -1 to 1 for each."""
    positions = make_points("positions_mm", positions_mm)
    count = len(positions)
    return [pb.Pace(position=position, match=value, label=label) for position, value, label
            in zip(positions, _column("match", match, count), _labels(labels, count))]


class Anatomy:
    """A surface: vertices of shape (n, 3), and triangles of shape (m, 3) that count from 0.

    `chambers` gives the name and the number of triangles of each part in turn.
    """

    def __init__(self, vertices_mm: ArrayLike, triangles: ArrayLike,
                 chambers: Sequence[tuple[str, int]] = ()) -> None:
        self.vertices_mm = as_rows("vertices_mm", vertices_mm)
        corners = as_rows("triangles", triangles)
        wrong = corners[(corners != np.floor(corners)) | (corners < 0) |
                        (corners >= len(self.vertices_mm))]
        if wrong.size:
            raise InvalidArgument(f"triangles names vertex {wrong[0]:g}, and there are "
                                  f"{len(self.vertices_mm)} vertices, counted from 0")
        self.triangles: NDArray[np.int64] = corners.astype(np.int64)
        self.chambers = tuple(chambers)

    @classmethod
    def join(cls, chambers: Mapping[str, Anatomy]) -> Anatomy:
        """One anatomy of several named chambers."""
        if not chambers:
            raise InvalidArgument("there is no chamber to join")
        parts = list(chambers.values())
        starts = np.cumsum([0] + [len(part.vertices_mm) for part in parts])
        return cls(np.vstack([part.vertices_mm for part in parts]),
                   np.vstack([part.triangles + start for part, start in zip(parts, starts)]),
                   [(name, len(part.triangles)) for name, part in chambers.items()])

    @classmethod
    def from_message(cls, message: pb.Anatomy) -> Anatomy:
        return cls(np.reshape(message.vertices_mm[:], (-1, 3)),
                   np.reshape(message.triangles[:], (-1, 3)),
                   [(chamber.name, chamber.triangle_count) for chamber in message.chambers])

    def to_message(self) -> pb.Anatomy:
        return pb.Anatomy(
            vertices_mm=self.vertices_mm.ravel().tolist(),
            triangles=self.triangles.ravel().tolist(),
            chambers=[pb.Chamber(name=name, triangle_count=n) for name, n in self.chambers])


@dataclass(frozen=True, eq=False)
class Axes:
    """How the frame lies in the patient: three directions at right angles."""

    left: ArrayLike
    superior: ArrayLike
    anterior: ArrayLike

    def to_message(self) -> pb.PatientAxes:
        return pb.PatientAxes(left=make_point("left", self.left),
                              superior=make_point("superior", self.superior),
                              anterior=make_point("anterior", self.anterior))


@dataclass(frozen=True, eq=False)
class FittedMap:
    """A map worked out on request. Each array has one value for each vertex of `anatomy`.

    On paces alone no time is known, so `lat_ms` and `lat_sd_ms` are empty.
    """

    lat_ms: Floats
    lat_sd_ms: Floats
    source_probability: Floats
    anatomy: Anatomy
    is_patch: bool  # The session had no anatomy, so this is the wall that its touches outline.
    sequence: int

    @classmethod
    def from_message(cls, message: pb.GetMapResponse) -> FittedMap:
        return cls(np.array(message.lat_ms[:]), np.array(message.lat_sd_ms[:]),
                   np.array(message.source_probability[:]), Anatomy.from_message(message.anatomy),
                   message.is_patch, message.sequence)

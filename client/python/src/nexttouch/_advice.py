"""What the server answers, as typed values. Every place is in the latest frame."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._values import Floats, as_rows
from .v1 import guidance_pb2 as pb


def _array(point: pb.Point) -> Floats:
    return np.array([point.x, point.y, point.z])


class Status(enum.Enum):
    """Where a search stands. Each advice judges afresh, so any status can follow any other."""

    NEED_MORE_TOUCHES = pb.SEARCH_STATUS_NEED_MORE_TOUCHES
    SEARCHING = pb.SEARCH_STATUS_SEARCHING
    LOCATED = pb.SEARCH_STATUS_LOCATED
    NOT_FOCAL = pb.SEARCH_STATUS_NOT_FOCAL


@dataclass(frozen=True, eq=False)
class Motion:
    """A rigid motion: a turn about `pivot_mm`, and then a shift."""

    pivot_mm: Floats
    turn_rad: Floats  # A rotation vector: the axis, times the right-handed angle.
    shift_mm: Floats

    @classmethod
    def from_message(cls, message: pb.Motion) -> Motion:
        return cls(_array(message.pivot), _array(message.turn_rad), _array(message.shift_mm))

    def apply(self, positions_mm: ArrayLike) -> Floats:
        """Where it brings positions of shape (n, 3) or (3,), by Rodrigues' formula."""
        arms = as_rows("positions_mm", positions_mm) - self.pivot_mm
        angle_rad = float(np.linalg.norm(self.turn_rad))
        if angle_rad > 0:
            axis = self.turn_rad / angle_rad
            across = np.cross(axis, arms)
            inward = np.cross(axis, across)
            arms += math.sin(angle_rad) * across + (1 - math.cos(angle_rad)) * inward
        return np.reshape(self.pivot_mm + arms + self.shift_mm, np.shape(positions_mm))


@dataclass(frozen=True)
class ReferenceChange:
    """A change of the timing reference."""

    first_touch_id: int  # That came after it.
    declared: bool  # Otherwise the search noticed it, and may think again.
    shift_ms: float  # Brings the LATs from just before it to the latest reference.
    sd_ms: float


@dataclass(frozen=True, eq=False)
class FrameMove:
    """A move of the patient or the map."""

    first_touch_id: int  # That came after it.
    declared: bool  # Otherwise the search noticed it, and may think again.
    motion: Motion  # Brings the places from just before it to the latest frame.
    doubt_mm: float
    first_pace_id: int = 0  # That came after it.
    first_lesion_id: int = 0


@dataclass(frozen=True, eq=False)
class MovedZone:
    """Where a zone that was given before a move now lies."""

    zone_id: int
    centre_mm: Floats
    doubt_mm: float  # next_touch keeps this much farther away.


@dataclass(frozen=True, eq=False)
class AnatomyDoubt:
    """A ball in which the touches contradict the anatomy."""

    centre_mm: Floats
    radius_mm: float


@dataclass(frozen=True, eq=False)
class AnatomyFit:
    """How the anatomy squares with the touches."""

    trust: float  # The chance that it is the whole wall.
    motion: Motion  # Brings it to the latest frame.
    doubts: tuple[AnatomyDoubt, ...]

    @classmethod
    def from_message(cls, message: pb.AnatomyFit) -> AnatomyFit:
        return cls(message.trust, Motion.from_message(message.motion),
                   tuple(AnatomyDoubt(_array(doubt.centre), doubt.radius_mm)
                         for doubt in message.doubts))


@dataclass(frozen=True)
class Pacing:
    """What the search has learned about this patient's pace matches."""

    best_match: float  # That pacing the best site of this wall would give.
    fall_mm: float  # From that site to where the match is 0.1 lower.
    paces_used: int
    distrusted_pace_ids: tuple[int, ...]  # They seem to have captured something else.


@dataclass(frozen=True)
class Finding:
    """What a verdict rests on, and what speaks for the spot being the source itself."""

    touch_count: int
    pace_count: int
    lesion_count: int
    ecg_lead_ms: float | None  # None if no ECG onset was given.
    on_wall_probability: float  # An assumption, unless an onset, a pace or a lesion has tested it.


@dataclass(frozen=True, eq=False)
class Advice:
    """The answer to one change. `proposal` holds all of it, such as the doubts."""

    status: Status
    reason: str
    next_touch: Floats | None  # None until three touches or three paces stand.
    source_estimate: Floats | None
    radius95_mm: float
    warnings: tuple[str, ...]  # To be shown to whoever acts on the advice.
    sequence: int
    touch_ids: tuple[int, ...]  # Of the change's new touches.
    zone_ids: tuple[int, ...]  # Of its new zones.
    proposal: pb.Proposal = field(repr=False)
    pace_ids: tuple[int, ...] = ()  # Of the change's new paces.
    lesion_ids: tuple[int, ...] = ()  # Of its new lesions.

    @property
    def next_pace(self) -> Floats | None:
        """None until three paces stand, and in the paper's strategies."""
        return _array(self.proposal.next_pace) if self.proposal.HasField("next_pace") else None

    @property
    def pacing(self) -> Pacing | None:
        """None with no pace, and in the paper's strategies."""
        if not self.proposal.HasField("pacing"):
            return None
        pacing = self.proposal.pacing
        return Pacing(pacing.best_match, pacing.fall_mm, pacing.paces_used,
                      tuple(pacing.distrusted_pace_ids))

    @property
    def finding(self) -> Finding | None:
        """None unless the source is located, or is said to be elsewhere."""
        if not self.proposal.HasField("finding"):
            return None
        finding = self.proposal.finding
        return Finding(finding.touch_count, finding.pace_count, finding.lesion_count,
                       finding.ecg_lead_ms if finding.HasField("ecg_lead_ms") else None,
                       finding.on_wall_probability)

    @property
    def beyond_anatomy(self) -> bool:
        """Whether next_touch lies past an open edge of the shell, or a wall that may be false."""
        return self.proposal.beyond_anatomy

    @property
    def reference_changes(self) -> tuple[ReferenceChange, ...]:
        """Oldest first. The paper's strategies give none."""
        return tuple(ReferenceChange(each.first_touch_id, each.declared, each.shift_ms, each.sd_ms)
                     for each in self.proposal.reference_changes)

    @property
    def frame_moves(self) -> tuple[FrameMove, ...]:
        """Oldest first. The paper's strategies give none."""
        return tuple(FrameMove(each.first_touch_id, each.declared, Motion.from_message(each.motion),
                               each.doubt_mm, each.first_pace_id, each.first_lesion_id)
                     for each in self.proposal.frame_moves)

    @property
    def moved_zones(self) -> tuple[MovedZone, ...]:
        return tuple(MovedZone(each.zone_id, _array(each.centre), each.doubt_mm)
                     for each in self.proposal.moved_zones)

    @property
    def anatomy_fit(self) -> AnatomyFit | None:
        """None with no anatomy, and in the paper's strategies."""
        if not self.proposal.HasField("anatomy_fit"):
            return None
        return AnatomyFit.from_message(self.proposal.anatomy_fit)

    @classmethod
    def from_response(cls, response: pb.GuideResponse) -> Advice:
        proposal = response.proposal

        def place(name: str) -> Floats | None:
            return _array(getattr(proposal, name)) if proposal.HasField(name) else None

        return cls(Status(proposal.status), proposal.reason, place("next_touch"),
                   place("source_estimate"), proposal.radius95_mm,
                   tuple(warning.message for warning in proposal.warnings), response.sequence,
                   tuple(response.touch_ids), tuple(response.zone_ids), proposal,
                   tuple(response.pace_ids), tuple(response.lesion_ids))

    @classmethod
    def from_step(cls, step: pb.Step) -> Advice:
        """The advice that was given at a recorded step."""
        request = step.request
        return cls.from_response(pb.GuideResponse(
            sequence=request.sequence, proposal=step.proposal,
            touch_ids=[touch.id for touch in request.touches],
            zone_ids=[zone.id for zone in request.avoid],
            pace_ids=[pace.id for pace in request.paces],
            lesion_ids=[lesion.id for lesion in request.failed_lesions]))

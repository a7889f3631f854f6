"""The writing end of one session."""

from __future__ import annotations

import math
import weakref
from collections.abc import Sequence

from numpy.typing import ArrayLike

from . import _errors as errors
from . import _fork as fork
from ._advice import Advice
from ._sequencer import Sequencer
from ._streams import PositionStream
from ._transport import Transport, log
from ._values import Anatomy, Axes, FittedMap, make_paces, make_point, make_points, make_touches
from .v1 import guidance_pb2 as pb

# Time enough to close a session on a server that is well, and little for a user who wants out.
_PARTING_S = 1.0


def fit_map(transport: Transport, session_id: str, sequence: int | None) -> FittedMap:
    request = pb.GetMapRequest(session_id=session_id, sequence=sequence, include_anatomy=True)
    return FittedMap.from_message(transport.call("GetMap", request, pb.GetMapResponse))


class Session:
    """One search. It reconnects and resends, so that each change counts exactly once.

    A change returns once it is on the server's disk. Otherwise it raises:
     - After Rejected nothing has changed, and the session goes on.
     - After Unavailable or Ctrl-C the change is kept. Repeat the call, and it counts once; make
       another, and the kept change is delivered first.
     - After TakenOver or ServerBehind every change fails. Client.resume_session goes on from what
       the server has.

    Leaving a `with` block closes it. Not thread-safe, but one more thread may call track_catheter.
    """

    def __init__(self, transport: Transport, session: pb.Session, owner: object) -> None:
        self.id = session.id
        self._transport = transport
        self._owner = owner  # A private server lives as long as its client does.
        self._sequencer = Sequencer(transport, session)
        self._positions: list[PositionStream] = []  # The open one, if there is one.
        self._is_closed = False
        weakref.finalize(self, _hang_up, self._sequencer, self._positions)

    @property
    def last_sequence(self) -> int:
        """The number of the latest change known to be accepted. 0 before the first."""
        return self._sequencer.last_sequence

    def send_touches(self, positions_mm: ArrayLike, lat_ms: ArrayLike, *,
                     labels: str | Sequence[str] | None = None,
                     acquired_s: ArrayLike | None = None,
                     in_contact: ArrayLike | None = None,
                     contact_force_g: ArrayLike | None = None,
                     morphology_match: ArrayLike | None = None,
                     lat_sd_ms: ArrayLike | None = None,
                     beat_numbers: ArrayLike | None = None,
                     reference_changed: bool = False, frame_moved: bool = False) -> Advice:
        """Adds one beat: one electrode's reading, or many. With `beat_numbers`, many beats.

        The last two arguments declare a change just before it. The others are make_touches's.
        """
        touches = make_touches(
            positions_mm, lat_ms, labels=labels, acquired_s=acquired_s, in_contact=in_contact,
            contact_force_g=contact_force_g, morphology_match=morphology_match,
            lat_sd_ms=lat_sd_ms, beat_numbers=beat_numbers)
        return self.send(pb.GuideRequest(touches=touches, reference_changed=bool(reference_changed),
                                         frame_moved=bool(frame_moved)))

    def retract(self, *touch_ids: int) -> Advice:
        """Withdraws earlier touches, named by ids from Advice.touch_ids."""
        return self.send(pb.GuideRequest(retracted_touch_ids=touch_ids))

    def correct(self, touch_id: int, position_mm: ArrayLike, lat_ms: float) -> Advice:
        """Replaces an earlier touch whole. For its further fields, use make_touches and send."""
        touch = pb.Touch(id=touch_id, position=make_point("position_mm", position_mm),
                         lat_ms=lat_ms)
        return self.send(pb.GuideRequest(corrections=[touch]))

    def send_paces(self, positions_mm: ArrayLike, match: ArrayLike, *,
                   labels: str | Sequence[str] | None = None, frame_moved: bool = False) -> Advice:
        """Adds paced sites, with how well each one's ECG matches the arrhythmia's, from -1 to 1."""
        return self.send(pb.GuideRequest(paces=make_paces(positions_mm, match, labels=labels),
                                         frame_moved=bool(frame_moved)))

    def withdraw_paces(self, *pace_ids: int) -> Advice:
        """Withdraws earlier paces, named by ids from Advice.pace_ids."""
        return self.send(pb.GuideRequest(withdrawn_pace_ids=pace_ids))

    def add_failed_lesion(self, centre_mm: ArrayLike, radius_mm: float, label: str = "") -> Advice:
        """Adds a burn that did not end the arrhythmia. Its id is in Advice.lesion_ids."""
        lesion = pb.Lesion(centre=make_point("centre_mm", centre_mm), radius_mm=radius_mm,
                           label=label)
        return self.send(pb.GuideRequest(failed_lesions=[lesion]))

    def withdraw_lesions(self, *lesion_ids: int) -> Advice:
        return self.send(pb.GuideRequest(withdrawn_lesion_ids=lesion_ids))

    def set_anatomy(self, anatomy: Anatomy) -> Advice:
        """Gives the session a surface, or replaces the one that it has."""
        return self.send(pb.GuideRequest(anatomy=anatomy.to_message()))

    def avoid(self, centre_mm: ArrayLike, radius_mm: float, label: str = "") -> Advice:
        """Adds a ball into which the catheter is never sent. Its id is in Advice.zone_ids."""
        zone = pb.Zone(centre=make_point("centre_mm", centre_mm), radius_mm=radius_mm, label=label)
        return self.send(pb.GuideRequest(avoid=[zone]))

    def withdraw_zones(self, *zone_ids: int) -> Advice:
        return self.send(pb.GuideRequest(withdrawn_zone_ids=zone_ids))

    def set_ecg_onset(self, lat_ms: float | None) -> Advice:
        """Sets the LAT at which the QRS or P wave starts. None makes it unknown again."""
        return self.send(pb.GuideRequest(ecg_onset_lat_ms=lat_ms, forget_ecg_onset=lat_ms is None))

    def set_cycle_length(self, length_ms: float | None) -> Advice:
        """Sets the tachycardia's cycle. None makes it unknown again."""
        return self.send(pb.GuideRequest(cycle_length_ms=length_ms,
                                         forget_cycle_length=length_ms is None))

    def set_axes(self, axes: Axes) -> Advice:
        return self.send(pb.GuideRequest(axes=axes.to_message()))

    def declare_reference_change(self) -> Advice:
        """Says that the timing reference has changed by an unknown amount since the last call."""
        return self.send(pb.GuideRequest(reference_changed=True))

    def declare_frame_move(self) -> Advice:
        """Says that the patient or the map has moved. All sent so far is in the earlier frame."""
        return self.send(pb.GuideRequest(frame_moved=True))

    def send(self, change: pb.GuideRequest) -> Advice:
        """Any mix of the above, applied whole or not at all. Fills in session_id and sequence."""
        return Advice.from_response(self._sequencer.send(change))

    def track_catheter(self, tip_mm: ArrayLike, electrodes_mm: ArrayLike | None = None) -> None:
        """Shows watchers where the catheter is. It never waits, and nothing is stored.

        A position is dropped if the server is away. If it refuses one, a later call raises.
        """
        tip = make_point("tip_mm", tip_mm)
        electrodes = [] if electrodes_mm is None else make_points("electrodes_mm", electrodes_mm)
        if not all(math.isfinite(point.x + point.y + point.z) for point in (tip, *electrodes)):
            raise errors.InvalidArgument("the catheter's position must be finite")
        request = pb.TrackCatheterRequest(
            session_id=self.id, position=pb.CatheterPosition(tip=tip, electrodes=electrodes))
        stream = self._positions.pop() if self._positions else None
        if not (stream and stream.offer(request)):
            stream = PositionStream(self._transport)
            stream.offer(request)
        self._positions.append(stream)

    def get_map(self, sequence: int | None = None) -> FittedMap:
        """Fits a map to the session, now or as it stood after an earlier change."""
        return fit_map(self._transport, self.id, sequence)

    def close(self) -> None:
        """Delivers any kept change, and ends the session. Its record stays readable."""
        if self._is_closed:
            return
        self._sequencer.flush()
        _hang_up(self._sequencer, self._positions)
        self._transport.call("CloseSession", pb.CloseSessionRequest(session_id=self.id),
                             pb.CloseSessionResponse)
        self._is_closed = True

    def __enter__(self) -> Session:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if not fork.is_usable():  # A forked child is leaving, and the session is its parent's.
            return
        if error is None:
            self.close()
        elif isinstance(error, errors.Unavailable):  # Closing would only wait as long again.
            log.warning("session %s stays open", self.id)
        else:
            is_exiting = isinstance(error, (KeyboardInterrupt, SystemExit))
            try:
                with self._transport.within(_PARTING_S if is_exiting else math.inf):
                    self.close()
            except errors.Error as failure:  # It must not hide the first error.
                log.warning("session %s stays open: %s", self.id, failure)


def _hang_up(sequencer: Sequencer, positions: list[PositionStream]) -> None:
    sequencer.hang_up()
    while positions:
        positions.pop().close()

"""A changed reference and a moved frame, through the Python package."""

import math

import nexttouch
import numpy as np
import pytest
from nexttouch import pb

from support.server import PATIENCE_S


def test_each_declaration_is_recorded_in_its_place(server):
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        session = client.create_session()
        session.declare_reference_change()
        session.send_touches([1, 2, 3], 4)
        session.declare_frame_move()
        session.send_touches([5, 6, 7], 8, reference_changed=True, frame_moved=np.True_)
    assert [(s.request.reference_changed, s.request.frame_moved, len(s.request.touches))
            for s in server.steps(session.id)] == [
        (True, False, 0), (False, False, 1), (False, True, 0), (True, True, 1)]


def test_advice_gives_the_estimates_as_values():
    quarter_turn = {"pivot": {"x": 1}, "turn_rad": {"z": math.pi / 2}, "shift_mm": {"z": 5}}
    advice = nexttouch.Advice.from_response(pb.GuideResponse(proposal={
        "status": pb.SEARCH_STATUS_SEARCHING, "beyond_anatomy": True,
        "reference_changes": [{"first_touch_id": 4, "declared": True, "shift_ms": 9, "sd_ms": 2}],
        "frame_moves": [{"first_touch_id": 6, "motion": quarter_turn, "doubt_mm": 3,
                         "first_pace_id": 5, "first_lesion_id": 2}],
        "moved_zones": [{"zone_id": 2, "centre": {"y": 7}, "doubt_mm": 4}],
        "anatomy_fit": {"trust": 0.25, "doubts": [{"centre": {"z": 8}, "radius_mm": 6}]}}))
    assert advice.beyond_anatomy
    assert advice.reference_changes == (nexttouch.ReferenceChange(4, True, 9, 2),)
    (move,), (zone,), (doubt,) = advice.frame_moves, advice.moved_zones, advice.anatomy_fit.doubts
    assert (move.first_touch_id, move.declared, move.doubt_mm) == (6, False, 3)
    assert (move.first_pace_id, move.first_lesion_id) == (5, 2)
    assert move.motion.apply([3, 0, 0]) == pytest.approx([1, 2, 5])
    assert move.motion.apply([[1, 0, 1], [1, 1, 0]]) == pytest.approx(np.array([[1, 0, 6],
                                                                                [0, 0, 5]]))
    assert (zone.zone_id, list(zone.centre_mm), zone.doubt_mm) == (2, [0, 7, 0], 4)
    assert (list(doubt.centre_mm), doubt.radius_mm) == ([0, 0, 8], 6)
    assert advice.anatomy_fit.trust == 0.25
    assert list(advice.anatomy_fit.motion.apply([1, 2, 3])) == [1, 2, 3]

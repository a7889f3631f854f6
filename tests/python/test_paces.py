"""Paces, failed lesions and beat numbers, through the Python package."""

import math
import re

import nexttouch
import numpy as np
import pytest
from nexttouch import pb

from support.heart import Ball
from support.server import PATIENCE_S


@pytest.fixture
def session(server):
    with nexttouch.Client(server.address, connect_timeout_s=PATIENCE_S) as client:
        yield client.create_session()


def test_paces_and_lesions_arrive_and_are_withdrawn(server, session):
    given = [session.send_paces([[1, 2, 3], [4, 5, 6]], [0.5, 0], labels=["a", "b"]),
             session.add_failed_lesion([7, 8, 9], 3, "RF 1"),
             session.add_failed_lesion([9, 8, 7], 2),
             session.withdraw_paces(1), session.withdraw_lesions(2),
             session.send_paces([7, 8, 9], 0.75, frame_moved=True)]
    recorded = [nexttouch.Advice.from_step(step) for step in server.steps(session.id)]
    for advices in (given, recorded):
        assert [(advice.pace_ids, advice.lesion_ids) for advice in advices] == [
            ((1, 2), ()), ((), (1,)), ((), (2,)), ((), ()), ((), ()), ((3,), ())]
    state = server.get(session.id)
    assert list(state.paces) == [pb.Pace(id=2, position=dict(x=4, y=5, z=6), match=0, label="b"),
                                 pb.Pace(id=3, position=dict(x=7, y=8, z=9), match=0.75)]
    assert list(state.failed_lesions) == [
        pb.Lesion(id=1, centre=dict(x=7, y=8, z=9), radius_mm=3, label="RF 1")]
    assert server.steps(session.id)[-1].request.frame_moved


@pytest.mark.parametrize("match", [97, math.nan, None, np.ma.masked_array([0.9], [True])])
def test_a_percentage_or_a_missing_match_is_rejected_by_name(session, match):
    with pytest.raises(nexttouch.Rejected, match=re.escape("paces[0].match")):
        session.send_paces([1, 2, 3], match)


def test_a_search_on_paces_alone_finds_the_source_and_says_what_it_rests_on(session):
    def match(places):
        delay_ms = ball.lat_ms(places) - ball.lat_ms(ball.source)
        return 0.3 + 0.68 * np.exp(-delay_ms / 35)

    ball = Ball()
    session.set_anatomy(nexttouch.Anatomy(ball.vertices, ball.triangles))
    advice = session.send_paces(ball.opening(), match(ball.opening()))
    while advice.status is not nexttouch.Status.LOCATED:
        assert advice.sequence < 60
        place = ball.on_wall(advice.next_pace)
        advice = session.send_paces(place, match(place))
    assert math.dist(advice.source_estimate, ball.source) < 8
    assert (advice.finding.touch_count, advice.finding.lesion_count) == (0, 0)
    assert advice.finding.pace_count == advice.pacing.paces_used >= 3
    fitted = session.get_map()
    assert (fitted.lat_ms.size, fitted.source_probability.size) == (0, len(ball.vertices))


def test_beat_numbers_arrive_and_count_from_one(server, session):
    session.send_touches(np.eye(3), [1, 2, 3], beat_numbers=[2**32 - 1, 1, math.nan])
    assert [touch.beat_number for touch in server.get(session.id).window] == [2**32 - 1, 1, 0]
    for wrong in (0, -1, 1.5, 2**32, math.inf):
        with pytest.raises(nexttouch.InvalidArgument, match=f"beat_numbers holds {wrong},"):
            session.send_touches([1, 2, 3], 4, beat_numbers=wrong)


def test_advice_gives_the_next_pace_and_what_a_finding_rests_on():
    def advice(**fields):
        proposal = pb.Proposal(status=pb.SEARCH_STATUS_LOCATED, **fields)
        return nexttouch.Advice.from_response(pb.GuideResponse(proposal=proposal))

    assert (advice().next_pace, advice().pacing, advice().finding) == (None, None, None)
    assert list(advice(next_pace={"y": 2}).next_pace) == [0, 2, 0]
    pacing = {"best_match": 0.9, "fall_mm": 7, "paces_used": 5, "distrusted_pace_ids": (2, 4)}
    assert advice(pacing=pacing).pacing == nexttouch.Pacing(**pacing)
    for lead_ms in (None, 0):
        finding = {"touch_count": 1, "pace_count": 2, "lesion_count": 3, "ecg_lead_ms": lead_ms,
                   "on_wall_probability": 0.5}
        assert advice(finding=finding).finding == nexttouch.Finding(**finding)

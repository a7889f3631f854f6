"""Paces and failed lesions are checked, recorded, resent and restored like a touch."""

import math

import numpy as np
import pytest

from support.api import pb, touch
from workload import (COUPLED, advance, fails_with, get_map, lesion, listed, match_at, pace, pacing,
                      restart, sheet)


def test_each_kind_is_numbered_recorded_and_resent_and_what_stands_is_shown(server):
    guide = server.guide(server.create())
    answers = advance(guide, 12, pacing)
    assert [list(answer.pace_ids) for answer in answers] == [[n] for n in range(1, 13)]
    assert [list(answer.lesion_ids) for answer in answers if answer.lesion_ids] == [[1], [2, 3]]

    sent = [pb.GuideRequest(session_id=guide.session_id, sequence=n, **pacing(n))
            for n in range(1, 13)]
    touches, paces, lesions = kinds = [[each for request in sent for each in getattr(request, kind)]
                                       for kind in ("touches", "paces", "failed_lesions")]
    for items in kinds:
        for number, each in enumerate(items, 1):
            each.id = number
    state = server.get(guide.session_id)
    assert list(state.paces) == paces[:1] + paces[2:]
    assert list(state.failed_lesions) == lesions[:2]
    assert list(state.window) == touches[4:]
    assert [(s.pace_count, s.lesion_count, s.touch_count) for s in listed(server)] == [(11, 2, 12)]

    restart(server)
    assert [step.request for step in server.steps(guide.session_id)] == sent
    assert advance(server.guide(guide.session_id), 12, pacing) == answers
    assert server.get(guide.session_id) == state


def follow(answers, with_lesion=True):
    """The next request of an operator who paces where told, and burns the estimate in vain once."""
    if not answers:
        return {"paces": [pace(x, y, 0, match_at(x, y)) for x, y in ((5, 5), (55, 10), (45, 55))]}
    proposal = answers[-1].proposal
    assert proposal.HasField("next_pace")
    x, y = np.clip([proposal.next_pace.x, proposal.next_pace.y], 0, 60)
    fields = {"paces": [pace(x, y, 0, match_at(x, y))]}
    if len(answers) == 7 and with_lesion:
        fields["failed_lesions"] = [pb.Lesion(centre=proposal.source_estimate, radius_mm=3)]
    if len(answers) == 10:
        fields["withdrawn_pace_ids"] = [5]
    return fields


@pytest.mark.parametrize("start", [{}, {"anatomy": sheet(20, 20)}], ids=["bare", "anatomy"])
def test_a_restart_after_every_request_changes_no_advice_of_a_paced_search(server, start):
    def search(count, restarts=False, **manner):
        session_id, answers = server.create(**start), []
        while len(answers) < count:
            if restarts:
                restart(server)
            answers.append(server.guide(session_id, len(answers)).send(**follow(answers, **manner)))
        return answers, get_map(server, session_id)

    answers, fitted = search(14)
    assert search(14, restarts=True) == (answers, fitted)
    unburnt, _ = search(8, with_lesion=False)
    assert unburnt[6] == answers[6]
    assert unburnt[7].proposal.source_estimate != answers[7].proposal.source_estimate


@pytest.mark.parametrize("options", [{}, COUPLED], ids=["default", "coupled"])
def test_a_map_of_paces_alone_has_the_source_and_no_times(server, options):
    anatomy = sheet(20, 20)
    guide = server.guide(server.create(options=options, anatomy=anatomy))
    paces = [pace(x, y, 0, match_at(x, y)) for x in range(5, 60, 10) for y in range(5, 60, 10)]
    guide.send(paces=paces[:2])
    with fails_with("FAILED_PRECONDITION", "three paces, and 2 stand"):
        get_map(server, guide.session_id)
    guide.send(paces=paces[2:])
    fitted = get_map(server, guide.session_id)
    assert not fitted.lat_ms and not fitted.lat_sd_ms and len(fitted.source_probability) == 400
    likeliest = np.reshape(anatomy.vertices_mm, (-1, 3))[np.argmax(fitted.source_probability)]
    assert math.dist(likeliest, (20, 35, 0)) < 8


@pytest.mark.parametrize("first, second", [
    ({"paces": [pace(1, 2, 3, 0.5)]}, {"paces": [pace(1, 2, 3, 0.6)]}),
    ({"failed_lesions": [lesion(1, 2, 3, 4)]}, {"failed_lesions": [lesion(1, 2, 3, 5)]}),
    ({"touches": [touch(1, 2, 3, 4)]}, {"touches": [touch(1, 2, 3, 4, beat_number=1)]}),
])
def test_the_same_sequence_with_another_value_is_no_resend(server, first, second):
    guide = server.guide(server.create())
    guide.send(**first)
    assert guide.send(**second, sequence=1).rejection.code == pb.REJECTION_CODE_SEQUENCE_REUSED


def test_a_bad_value_is_rejected_by_name_and_changes_nothing(server):
    guide = server.guide(server.create())
    advance(guide, 6, pacing)
    before, good = server.get(guide.session_id), pace(1, 2, 3, 0.5)
    for fields, code, words in [
        ({"paces": [good, {"position": {}}]}, "INVALID_VALUE", "paces[1].match is missing"),
        ({"paces": [{"match": 0.5}]}, "INVALID_VALUE", "paces[0].position is missing"),
        ({"paces": [pace(0, 0, 0, 97)]}, "INVALID_VALUE", "paces[0].match"),
        ({"paces": [pace(0, 0, 0, math.nan)]}, "INVALID_VALUE", "paces[0].match"),
        ({"paces": [pace(math.inf, 0, 0, 1)]}, "INVALID_VALUE", "paces[0].position"),
        ({"paces": [pace(0, 0, 0, 1, label="x" * 257)]}, "LIMIT_EXCEEDED", "paces[0].label"),
        ({"failed_lesions": [{"radius_mm": 3}]}, "INVALID_VALUE", "[0].centre is missing"),
        ({"failed_lesions": [{"centre": {}}]}, "INVALID_VALUE", "failed_lesions[0].radius_mm"),
        ({"failed_lesions": [lesion(0, 0, 0, 3, label="x" * 257)]}, "LIMIT_EXCEEDED", "[0].label"),
        ({"withdrawn_pace_ids": [2]}, "UNKNOWN_ID", "withdrawn_pace_ids[0] is 2"),
        ({"withdrawn_lesion_ids": [1, 2]}, "UNKNOWN_ID", "withdrawn_lesion_ids[1] is 2"),
    ]:
        rejection = guide.send(**{"paces": [good], **fields}).rejection
        assert pb.RejectionCode.Name(rejection.code).endswith(code) and words in rejection.message
    assert server.get(guide.session_id) == before
    assert guide.send(paces=[pace(0, 0, 0, 0)]).pace_ids == [7]


@pytest.mark.parametrize("name, field, withdrawal, item", [
    ("paces", "paces", "withdrawn_pace_ids", pace(1, 2, 3, 0.5)),
    ("lesions", "failed_lesions", "withdrawn_lesion_ids", lesion(1, 2, 3, 4)),
])
def test_only_so_many_stand_and_a_withdrawal_makes_room(server, name, field, withdrawal, item):
    limit = server.stub.GetServerInfo(pb.GetServerInfoRequest()).limits[name]
    guide = server.guide(server.create(options=COUPLED))
    assert "the request has 4097" in guide.send(**{field: [item] * 4097}).rejection.message
    assert guide.send(**{field: [item] * limit}).HasField("proposal")
    restart(server)
    guide = server.guide(guide.session_id, 1)
    assert f"{name}, and the limit is {limit}" in guide.send(**{field: [item]}).rejection.message
    assert guide.send(**{field: [item], withdrawal: [1]}).HasField("proposal")

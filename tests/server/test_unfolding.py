"""What arrives in mid-search: anatomy, zones, the rhythm's facts and the axes."""

import math

import pytest

from support.api import pb, touch
from workload import (COUPLED, advance, axes, change, delete, fails_with, get_map, restart, sheet,
                      shell, unfolding, zone)


def watched(server, session_id, **fields):
    """Each anatomy and each step's sequence number, in the order in which they come."""
    events = list(server.watch(session_id, recorded_only=True, include_anatomy=True, **fields))
    return [e.anatomy if e.HasField("anatomy") else e.step.request.sequence for e in events[1:]]


@pytest.mark.parametrize("options", [{}, COUPLED], ids=["default", "coupled"])
def test_a_restart_after_every_request_changes_no_answer_and_no_state(server, options):
    unbroken = server.guide(server.create(options=options))
    expected = advance(unbroken, 14, unfolding)
    state = server.get(unbroken.session_id)
    session_id = server.create(options=options)
    for sequence in range(14):
        restart(server)
        assert advance(server.guide(session_id, sequence), 1, unfolding) == [expected[sequence]]
    assert advance(server.guide(session_id), 14, unfolding) == expected  # Resent.
    assert server.get(unbroken.session_id) == state


def test_the_session_shows_what_is_in_force(server):
    guide = server.guide(server.create(axes=axes(), options={"ecg_onset_lat_ms": -3}))
    session = server.get(guide.session_id).session
    assert (session.axes, session.options.ecg_onset_lat_ms) == (axes(), -3)
    responses = advance(guide, 10, unfolding)
    assert server.get(guide.session_id).session.options.ecg_onset_lat_ms == -15
    responses += advance(guide, 3, unfolding)

    state = server.get(guide.session_id)
    assert not state.session.options.HasField("ecg_onset_lat_ms")
    assert (state.session.options.cycle_length_ms, state.session.axes) == (400, axes(-1))
    assert (state.session.has_anatomy, state.session.anatomy_sequence) == (True, 12)
    assert {r.sequence: list(r.zone_ids) for r in responses if r.zone_ids} == {6: [1], 12: [2]}
    assert list(state.zones) == [zone(12, 30, 0, 6, label="His", id=2)]
    last = unfolding(13)["touches"][0]
    last.id = 13
    assert state.window[-1] == last


def test_the_record_holds_each_request_with_its_ids_and_without_its_mesh(server):
    guide = server.guide(server.create())
    advance(guide, 12, unfolding)
    for sequence, step in enumerate(server.steps(guide.session_id), 1):
        sent = pb.GuideRequest(session_id=guide.session_id, sequence=sequence,
                               **unfolding(sequence))
        sent.touches[0].id = sequence
        for each in sent.avoid:
            each.id = sequence // 6
        if sent.HasField("anatomy"):
            sent.anatomy.CopyFrom(pb.Anatomy(chambers=shell(sequence).chambers))
        assert step.request == sent
    unasked = server.watch(guide.session_id, recorded_only=True)
    assert not any(event.HasField("anatomy") for event in unasked)


@pytest.mark.parametrize("restarted", [False, True])
def test_advice_moves_to_the_new_shell_and_keeps_out_of_a_zone(server, restarted):
    def lifted(z):
        anatomy = sheet(20, 20)
        for vertex in range(400):
            anatomy.vertices_mm[3 * vertex + 2] = z
        return anatomy

    guide = server.guide(server.create(anatomy=lifted(-40)))  # The touches lie at z = 0.
    [warning] = advance(guide, 4)[-1].proposal.warnings
    assert warning.code == pb.WARNING_CODE_ANATOMY_SET_ASIDE
    target = guide.send(anatomy=lifted(0)).proposal.next_touch
    guide.send(avoid=[zone(target.x, target.y, target.z, 15)])
    if restarted:
        restart(server)
    for response in advance(server.guide(guide.session_id, 6), 3,
                            lambda n: {"touches": change(n)["touches"]}):
        site = response.proposal.next_touch
        assert pb.WARNING_CODE_ANATOMY_SET_ASIDE not in [w.code for w in response.proposal.warnings]
        assert response.proposal.beyond_anatomy or site.z == pytest.approx(0, abs=1e-6)
        assert math.dist((site.x, site.y, site.z), (target.x, target.y, target.z)) >= 15


def test_each_anatomy_comes_before_the_steps_that_it_is_for(server):
    late, early = server.guide(server.create()), server.guide(server.create(anatomy=shell(0)))
    for guide in (late, early):
        advance(guide, 9, unfolding)
    record = [1, 2, 3, shell(4), 4, 5, 6, 7, shell(8), 8, 9]
    assert watched(server, late.session_id) == record
    assert watched(server, early.session_id) == [shell(0), *record]
    assert watched(server, late.session_id, after_sequence=6) == [shell(4), 7, shell(8), 8, 9]
    assert watched(server, early.session_id, after_sequence=2**64 - 1) == [shell(8)]

    live = server.watch(late.session_id, after_sequence=9, include_anatomy=True)
    assert next(live).HasField("session") and next(live).anatomy == shell(8)
    late.send(anatomy=shell(10))
    assert next(live).anatomy == shell(10) and next(live).step.request.sequence == 10
    live.cancel()


def test_many_shells_are_thinned_evenly_and_their_resends_are_still_told_apart(server):
    guide = server.guide(server.create(options=COUPLED, anatomy=shell(0)))
    advance(guide, 3)
    responses = advance(guide, 297, lambda n: {"anatomy": shell(n)})
    events = watched(server, guide.session_id)
    kept = {after: event for event, after in zip(events, events[1:]) if not isinstance(event, int)}
    assert kept.pop(1) == shell(0)
    assert len(kept) == 64 and all(anatomy == shell(n) for n, anatomy in kept.items())
    assert max(kept) == 300 and max(b - a for a, b in zip([0, *kept], kept)) <= 10

    restart(server)
    guide = server.guide(guide.session_id)
    dropped = next(n for n in range(100, 300) if n not in kept)
    assert guide.send(sequence=dropped, anatomy=shell(dropped)) == responses[dropped - 4]
    moved = shell(dropped)
    moved.vertices_mm[0] = 0.5
    refused = guide.send(sequence=dropped, anatomy=moved).rejection
    assert refused.code == pb.REJECTION_CODE_SEQUENCE_REUSED
    stand_in = get_map(server, guide.session_id, sequence=dropped, include_anatomy=True)
    assert stand_in.anatomy_sequence == min(n for n in kept if n > dropped)
    assert stand_in.anatomy == shell(stand_in.anatomy_sequence)


def test_large_shells_do_not_fill_the_disk(server):
    guide = server.guide(server.create(options=COUPLED))
    anatomy = sheet(400, 400)
    for sequence in range(1, 25):
        anatomy.vertices_mm[2] = sequence
        assert guide.send(anatomy=anatomy).HasField("proposal")
    assert watched(server, guide.session_id, after_sequence=24) == [anatomy]
    server.stop()
    # The earlier ones, the one in force, and room for the next.
    most = 32 * 2**20 + 2 * anatomy.ByteSize()
    assert (server.data_dir / "sessions.db").stat().st_size < 1.03 * most < 20 * anatomy.ByteSize()


def test_deleting_takes_every_shell_away(server):
    guide = server.guide(server.create(anatomy=shell(0)))
    advance(guide, 9, unfolding)
    server.close(guide.session_id)
    delete(server, guide.session_id)
    assert not any(b"LV " + bytes([n]) + b"\x10" in file.read_bytes()
                   for file in server.data_dir.iterdir() for n in b"048")


def test_each_rejection_has_its_code_and_changes_nothing(server):
    guide, control = server.guide(server.create()), server.guide(server.create())
    advance(guide, 6, unfolding)
    before = server.get(guide.session_id)
    crowded, long_name = shell(1, 9), shell(1)
    crowded.chambers.extend([pb.Chamber(triangle_count=1)] * 63)
    long_name.chambers[1].name = "x" * 257
    here = zone(0, 0, 0, 1)
    for code, fields, words in [
        ("INVALID_VALUE", {"touches": [touch(0, 0, 0, 0, lat_sd_ms=-1)]}, "touches[0].lat_sd_ms"),
        ("INVALID_VALUE", {"anatomy": {}}, "anatomy.vertices_mm"),
        ("INVALID_VALUE", {"anatomy": shell(7), "avoid": [zone(0, 0, 0, 0)]}, "avoid[0].radius_mm"),
        ("INVALID_VALUE", {"cycle_length_ms": math.nan}, "cycle_length_ms"),
        ("INVALID_VALUE", {"axes": {"left": {"x": 1}}}, "axes.superior"),
        ("OUT_OF_ORDER", {"sequence": 9, "avoid": [here]}, "sequence 9"),
        ("OUT_OF_ORDER", {"sequence": 0, "avoid": [here]}, "sequence 0"),
        ("SEQUENCE_REUSED", {"sequence": 4, **change(4)}, "sequence 4"),
        ("SEQUENCE_REUSED", {"sequence": 3, **unfolding(3), "anatomy": {}}, "sequence 3"),
        ("UNKNOWN_ID", {"retracted_touch_ids": [99]}, "retracted_touch_ids[0]"),
        ("UNKNOWN_ID", {"withdrawn_zone_ids": [2]}, "withdrawn_zone_ids[0]"),
        ("LIMIT_EXCEEDED", {"avoid": [here] * 1024}, "1025 zones to avoid, and the limit is 1024"),
        ("LIMIT_EXCEEDED", {"avoid": [zone(0, 0, 0, 1, label="x" * 257)]}, "avoid[0].label"),
        ("LIMIT_EXCEEDED", {"anatomy": crowded}, "65 chambers, and the limit is 64"),
        ("LIMIT_EXCEEDED", {"anatomy": long_name}, "anatomy.chambers[1].name"),
    ]:
        response = guide.send(**fields)
        assert response.rejection.code == pb.RejectionCode.Value("REJECTION_CODE_" + code), words
        assert words in response.rejection.message and not response.zone_ids
    assert server.get(guide.session_id) == before
    assert advance(guide, 1, unfolding) == advance(control, 7, unfolding)[6:]
    assert len(guide.send(avoid=[here] * 1024, withdrawn_zone_ids=[1]).zone_ids) == 1024


def test_bad_axes_start_no_session(server):
    skewed = axes()
    skewed.left.y = 1
    with fails_with("INVALID_ARGUMENT", "axes.left is not at a right angle"):
        server.create(axes=skewed)

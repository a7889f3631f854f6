"""A changed reference and a moved frame are recorded, resent and restored like a touch."""

import pytest

from support.api import pb
from workload import COUPLED, advance, change, get_map, restart, shell, shifting

each_flag = pytest.mark.parametrize("flag", ["reference_changed", "frame_moved"])
each_strategy = pytest.mark.parametrize("options", [{}, COUPLED], ids=["default", "coupled"])


@each_flag
def test_a_declaration_alone_is_a_request_and_counts_once(server, flag):
    guide = server.guide(server.create())
    advance(guide, 3)
    answer = guide.send(**{flag: True})
    assert answer.HasField("proposal") and not answer.touch_ids
    restart(server)
    assert server.guide(guide.session_id, 3).send(**{flag: True}) == answer
    assert [step.request for step in server.steps(guide.session_id)[3:]] == [
        pb.GuideRequest(session_id=guide.session_id, sequence=4, **{flag: True})]


@each_flag
@pytest.mark.parametrize("at_first", [False, True])
def test_the_same_sequence_with_another_flag_is_no_resend(server, flag, at_first):
    guide = server.guide(server.create())
    guide.send(**change(1), **{flag: at_first})
    again = guide.send(**change(1), **{flag: not at_first}, sequence=1)
    assert again.rejection.code == pb.REJECTION_CODE_SEQUENCE_REUSED


@each_strategy
@pytest.mark.parametrize("later_shells", [False, True], ids=["shell before", "shell after"])
def test_a_restart_forgets_neither_a_change_nor_the_frame_of_the_shell(server, options,
                                                                       later_shells):
    def script(sequence):
        fields = shifting(sequence)
        if sequence > 4 and not later_shells:
            fields.pop("anatomy", None)
        return fields

    unbroken = server.guide(server.create(options=options, anatomy=shell(0)))
    expected = advance(unbroken, 14, script)
    state, fitted = server.get(unbroken.session_id), get_map(server, unbroken.session_id)
    session_id = server.create(options=options, anatomy=shell(0))
    for sequence in range(14):
        restart(server)
        assert advance(server.guide(session_id, sequence), 1, script) == [expected[sequence]]
    assert server.get(unbroken.session_id) == state
    get_map(server, session_id, sequence=12)  # The copy that this leaves is carried forward.
    assert get_map(server, session_id) == fitted


@each_flag
@each_strategy
def test_the_window_starts_again(server, flag, options):
    guide = server.guide(server.create(options=options))
    advance(guide, 3)
    guide.send(**change(4), **{flag: True})
    assert [touch.id for touch in server.get(guide.session_id).window] == [4]
    restart(server)
    assert [touch.id for touch in server.get(guide.session_id).window] == [4]

"""program.py HOST:PORT: uses each public name of release 0.2.0's package, and nothing newer."""

import dataclasses
import sys

import nexttouch
from nexttouch import Advice, Anatomy, Axes, FittedMap, Status, make_touches, pb

for name in ("AlreadyExists Damaged InvalidArgument NotFound Rejected ResourceExhausted "
             "ServerBehind TakenOver Unauthenticated Unavailable WrongState").split():
    assert issubclass(getattr(nexttouch, name), nexttouch.Error)
assert nexttouch.Event and nexttouch.Tls(ca="ca", cert="cert", key="key", server_name="name")

FLOOR = Anatomy([[0, 0, 0], [40, 0, 0], [0, 40, 0], [40, 40, 0]], [[0, 1, 2], [1, 3, 2]])
AXES = Axes([1, 0, 0], [0, 0, 1], [0, -1, 0])

with nexttouch.Client(sys.argv[1], timeout_s=60, connect_timeout_s=60) as client:
    assert client.is_serving() and client.server_info().version and client.page_url is None
    session = client.create_session(FLOOR, label="old", strategy="posterior", ecg_onset_lat_ms=30,
                                    cycle_length_ms=400, axes=AXES, speed_mm_per_ms=1,
                                    window_size=8, trim_count=1, idempotency_key="key")
    assert isinstance(session, nexttouch.Session)
    advice = session.send_touches(
        [[0, 0, 0], [30, 0, 0], [0, 30, 0], [9, 9, 0]], [9, -14, 21, 5], labels="a", acquired_s=100,
        in_contact=True, contact_force_g=12, morphology_match=0.99, lat_sd_ms=0.5)
    assert advice.status is Status.SEARCHING and advice.touch_ids == (1, 2, 3, 4)
    assert advice.next_touch.shape == advice.source_estimate.shape == (3,)
    assert advice.reason and advice.radius95_mm > 0 and isinstance(advice.warnings, tuple)
    copy = Advice(advice.status, "", None, None, 0, (), 1, (), (), advice.proposal)
    assert dataclasses.replace(copy, sequence=2).proposal == advice.proposal

    session.retract(4)
    session.correct(1, [1, 0, 0], 8)
    session.set_anatomy(Anatomy.join({"RA": FLOOR}))
    session.withdraw_zones(*session.avoid([35, 5, 0], 4, "His").zone_ids)
    session.set_ecg_onset(None)
    session.set_cycle_length(350)
    session.set_axes(AXES)
    session.track_catheter([1, 2, 3], [[1, 2, 4]])
    last = session.send(pb.GuideRequest(touches=make_touches([35, 30, 0], 2)))
    assert last.sequence == session.last_sequence == 10

    fitted = session.get_map()
    assert isinstance(fitted, FittedMap) and fitted.anatomy.chambers == (("RA", 2),)
    assert fitted.lat_ms.shape == fitted.lat_sd_ms.shape == fitted.source_probability.shape == (4,)
    assert not fitted.is_patch and client.get_map(session.id, 1).sequence == 1
    assert Advice.from_step(list(client.watch(session.id, recorded_only=True))[-1]).sequence == 10
    assert [each.id for each in client.list_sessions(label="old", closed=False)] == [session.id]
    assert not client.close_idle_sessions(3600)
    client.resume_session(session.id).close()
    client.close_session(session.id)
    assert client.get_session(session.id).touch_count == 4
    client.delete_session(session.id)

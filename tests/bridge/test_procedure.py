"""A whole procedure, played through the bridge by a program on the library's own sockets."""

import math

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from support.heart import SPEED_MM_PER_MS, Ball

LEFT = Ball()
RIGHT = Ball(count=600, radius_mm=18, centre=(-46, 0, 0))
SEPTUM_MM = 3
TURN = Rotation.from_rotvec(np.radians([2, -3, 4]))
SHIFT_MM = np.array([5, -6, 3])


def reading(target):
    """The nearest place on either wall, and its LAT. The wave crosses the septum to RIGHT."""
    left, right = LEFT.on_wall(target), RIGHT.on_wall(target)
    if math.dist(left, target) <= math.dist(right, target):
        return left, LEFT.lat_ms(left)
    angle = math.acos(min((right - RIGHT.centre)[0] / RIGHT.radius_mm, 1))
    way_mm = SEPTUM_MM + RIGHT.radius_mm * angle
    return right, LEFT.lat_ms(RIGHT.centre) + way_mm / SPEED_MM_PER_MS


class Operator:
    """`sites` are on the heart. All that is sent is in the mapping system's frame at the time."""

    def __init__(self, peer):
        self.peer = peer
        self.touches, self.sites = [], []
        self._moved = False
        self._noise = np.random.default_rng(11)

    def in_frame(self, places):
        return TURN.apply(places) + SHIFT_MM if self._moved else np.asarray(places)

    def on_heart(self, place):
        return TURN.inv().apply(place - SHIFT_MM) if self._moved else place

    def move_patient(self):
        self._moved = True
        assert self.peer.ask("STRING", "LAT", "frame moved") == "stored; the frame moved"

    def touch(self, target):
        """The position goes in a pose, and the time in a text of its own."""
        site, lat_ms = reading(self.on_heart(target))
        self.sites.append(site)
        self.touches.append((*self.in_frame(site), round(lat_ms + self._noise.normal(0, 0.5), 2)))
        self.peer.send("TDATA", "Catheter", self.in_frame(site))
        self.peer.send("STRING", "LAT", f"Max(mV),LAT(ms)|1.5,{self.touches[-1][3]}")

    def follow_advice(self):
        self.touch(self.peer.mark("target")[:3])
        assert self.peer.receipt() == f"stored; touches {len(self.touches)}"

    def send_skin(self):
        """A closed skin round the wall within 8 mm of a touch. Gives its volume in mm^3."""
        near = np.linalg.norm(LEFT.vertices[:, None] - self.sites, axis=2).min(axis=1) < 8
        hull = ConvexHull(self.in_frame(LEFT.vertices[near]))
        self.peer.send_shell("LV", hull.points, hull.simplices)
        assert self.peer.receipt() in ("stored", "repeat")
        return hull.volume


def test_a_whole_procedure(server, start_bridge, start_peer):
    bridge = start_bridge("--close", "--timeout", 1)  # The server will be away for longer.
    peer = start_peer(bridge.port)
    operator = Operator(peer)

    for place in LEFT.opening():
        operator.touch(place)
        assert peer.receipt().startswith("stored")
    assert peer.status() == "SEARCHING" and not server.get(bridge.session).session.has_anatomy

    # The first skin is all on the far side from the source.
    volumes = [operator.send_skin()]
    first_skin = np.reshape(bridge.anatomy().vertices_mm, (-1, 3))
    assert np.linalg.norm(first_skin - LEFT.source, axis=1).min() > 20
    # The His bundle turns out to lie just where the catheter is to go next.
    his = peer.mark("target")[:3]
    if math.dist(his, LEFT.source) < 15:  # That would hide the source, which is another test.
        his = LEFT.opening()[0]
    assert peer.ask("POINT", "AVOID", "His", his, 4) == "stored"
    zone_sequence = server.get(bridge.session).session.last_sequence
    for _ in range(4):
        operator.follow_advice()
        volumes.append(operator.send_skin())

    operator.move_patient()
    move_sequence = server.get(bridge.session).session.last_sequence
    assert peer.latest["nexttouch-zones"].startswith("His ") and peer.mark("zones")[3] > 4
    assert "Warning: " in peer.latest["nexttouch-status"]
    operator.follow_advice()
    volumes.append(operator.send_skin())
    peer.send_shell("RV", operator.in_frame(RIGHT.vertices), RIGHT.triangles)
    assert peer.receipt() == "stored"

    server.kill()
    operator.touch(peer.mark("target")[:3])
    operator.touch(operator.in_frame(RIGHT.centre + [0, 1, 0]))
    while peer.status() != "WAITING":
        peer.receive()
    server.start()
    count = len(operator.touches)
    assert [peer.receipt(), peer.receipt()] == [f"stored; touches {n}" for n in (count - 1, count)]

    while peer.status() != "LOCATED":
        assert len(operator.touches) < 80, peer.latest
        volumes.append(operator.send_skin())
        operator.follow_advice()
    assert peer.latest["nexttouch-source"].startswith("source ")
    assert math.dist(peer.mark("source")[:3], operator.in_frame(LEFT.source)) < 5
    assert volumes[-1] > 2 * volumes[0]

    bridge.stop()
    state = server.get(bridge.session)
    assert state.session.closed and [zone.label for zone in state.zones] == ["His"]
    assert peer.mark("source")[3] == pytest.approx(state.proposal.radius95_mm, rel=1e-4)
    assert np.array(bridge.touches()) == pytest.approx(np.array(operator.touches), abs=1e-4)
    left, right = bridge.anatomy().chambers
    assert (left.name, right.name, right.triangle_count) == ("LV", "RV", len(RIGHT.triangles))
    steps = server.steps(bridge.session)
    assert len(bridge.printed()) == len(steps)
    assert f"{len(bridge.anatomy().vertices_mm) // 3} vertices" in "".join(bridge.printed())
    assert [s.request.sequence for s in steps if s.request.frame_moved] == [move_sequence]
    for step in steps[zone_sequence - 1:]:
        target = step.proposal.next_touch
        true_his = operator.in_frame(his) if step.request.sequence >= move_sequence else his
        assert math.dist([target.x, target.y, target.z], true_his) > 4 - 1e-4

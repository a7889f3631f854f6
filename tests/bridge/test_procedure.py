"""A whole procedure, played through the bridge by a program on the library's own sockets."""

import math

import numpy as np
import pytest

from support.heart import SPEED_MM_PER_MS, Ball

LEFT = Ball()
RIGHT = Ball(count=600, radius_mm=18, centre=(-46, 0, 0))
SEPTUM_MM = 3


def reading(target):
    """The nearest place on either wall, and its LAT. The wave crosses the septum to RIGHT."""
    left, right = LEFT.on_wall(target), RIGHT.on_wall(target)
    if math.dist(left, target) <= math.dist(right, target):
        return left, LEFT.lat_ms(left)
    angle = math.acos(min((right - RIGHT.centre)[0] / RIGHT.radius_mm, 1))
    way_mm = SEPTUM_MM + RIGHT.radius_mm * angle
    return right, LEFT.lat_ms(RIGHT.centre) + way_mm / SPEED_MM_PER_MS


class Operator:
    def __init__(self, peer):
        self.peer = peer
        self.touches = []
        self._noise = np.random.default_rng(11)

    def touch(self, target):
        """The position goes in a pose, and the time in a text of its own."""
        place, lat_ms = reading(target)
        self.touches.append((*place, round(lat_ms + self._noise.normal(0, 0.5), 2)))
        self.peer.send("TDATA", "Catheter", place)
        self.peer.send("STRING", "LAT", f"Max(mV),LAT(ms)|1.5,{self.touches[-1][3]}")

    def follow_advice(self):
        self.touch(self.peer.mark("target")[:3])
        assert self.peer.receipt() == f"stored; touches {len(self.touches)}"

    def send_shell_within(self, reach_mm):
        """As much of the wall as lies near a touch. Gives the number of its triangles."""
        sites = np.array(self.touches)[:, :3]
        near = np.linalg.norm(LEFT.vertices[:, None] - sites, axis=2).min(axis=1) < reach_mm
        triangles = LEFT.triangles[near[LEFT.triangles].all(axis=1)]
        used, renumbered = np.unique(triangles, return_inverse=True)
        self.peer.send_shell("LV", LEFT.vertices[used], renumbered.reshape(-1, 3))
        assert self.peer.receipt() == "stored"
        return len(triangles)


def test_a_whole_procedure(server, start_bridge, start_peer):
    bridge = start_bridge("--close", "--timeout", 1)  # The server will be away for longer.
    peer = start_peer(bridge.port)
    operator = Operator(peer)

    for place in LEFT.opening():
        operator.touch(place)
        assert peer.receipt().startswith("stored")
    assert peer.status() == "SEARCHING" and not server.get(bridge.session).session.has_anatomy

    sizes = []
    for reach_mm in (10, 18, 100):
        sizes.append(operator.send_shell_within(reach_mm))
        assert len(bridge.anatomy().triangles) == 3 * sizes[-1]
        if len(sizes) == 1:
            operator.follow_advice()
            # The His bundle turns out to lie just where the catheter is to go next.
            his = peer.mark("target")[:3]
            assert peer.ask("POINT", "AVOID", "His", his, 4) == "stored"
            zone_sequence = server.get(bridge.session).session.last_sequence
        operator.follow_advice()
    assert sizes[0] < sizes[1] < sizes[2] == len(LEFT.triangles)

    peer.send_shell("RV", RIGHT.vertices, RIGHT.triangles)
    assert peer.receipt() == "stored"

    server.kill()
    operator.touch(peer.mark("target")[:3])
    operator.touch(RIGHT.centre + [0, 1, 0])
    while peer.status() != "WAITING":
        peer.receive()
    server.start()
    count = len(operator.touches)
    assert [peer.receipt(), peer.receipt()] == [f"stored; touches {n}" for n in (count - 1, count)]

    while peer.status() != "LOCATED":
        assert len(operator.touches) < 80, peer.latest
        operator.follow_advice()
    assert peer.latest["nexttouch-source"].startswith("source ")
    assert math.dist(peer.mark("source")[:3], LEFT.source) < 5

    bridge.stop()
    state = server.get(bridge.session)
    assert state.session.closed and [zone.label for zone in state.zones] == ["His"]
    assert peer.mark("source")[3] == pytest.approx(state.proposal.radius95_mm, rel=1e-4)
    assert np.array(bridge.touches()) == pytest.approx(np.array(operator.touches), abs=1e-4)
    assert [(chamber.name, chamber.triangle_count) for chamber in bridge.anatomy().chambers] == [
        ("LV", len(LEFT.triangles)), ("RV", len(RIGHT.triangles))]
    steps = server.steps(bridge.session)
    assert len(bridge.printed()) == len(steps)
    assert f"{len(LEFT.vertices) + len(RIGHT.vertices)} vertices" in "".join(bridge.printed())
    for step in steps[zone_sequence - 1:]:
        target = step.proposal.next_touch
        assert math.dist([target.x, target.y, target.z], his) > 4 - 1e-4

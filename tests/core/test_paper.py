"""The paper's strategies, through the real server, against a second implementation."""

import numpy as np
import pytest

from paper_in_numpy import feasible_point
from support.api import pb, touch


@pytest.mark.parametrize("trim", [0, 2])
@pytest.mark.parametrize("strategy", [pb.STRATEGY_SIMPLE, pb.STRATEGY_COUPLED])
def test_the_feasible_point_is_that_of_the_last_ten_touches(server, strategy, trim):
    random = np.random.default_rng(1)
    positions = random.normal(0, 15, (25, 3))
    lats = np.linalg.norm(positions - (5, -10, 20), axis=1) / 0.8 + random.normal(0, 3, 25)
    options = pb.SessionOptions(strategy=strategy, speed_mm_per_ms=1.1, trim_count=trim)
    guide = server.guide(server.create(options=options))
    for count in range(1, 26):
        proposal = guide.send([touch(*positions[count - 1], lats[count - 1])]).proposal
        if count < 5:
            continue
        window = slice(max(0, count - 10), count)
        expected = feasible_point(positions[window], lats[window], 1.1,
                                  strategy == pb.STRATEGY_COUPLED, trim)
        found = proposal.solver.feasible_point
        assert (found.x, found.y, found.z) == pytest.approx(expected, abs=1e-4), count
        assert proposal.solver.guard_used == (proposal.next_touch != found)
    guide.finish()

"""Algorithm 1 of Vogl et al. a second time, as plainly as possible, to check the C++ against.

It shares no shortcut with the C++: the coupled projection is found by bisection.
"""

import numpy as np


def coupled_first_length(distances, bounds):
    """The rho_1 >= 0 at which the squared distance to the coupled region stops falling."""
    slacks = distances[1:] - bounds[1:]
    low, high = 0.0, distances[0]
    for _ in range(50):
        middle = (low + high) / 2
        slope = middle - distances[0] + np.maximum(middle - slacks, 0).sum()
        low, high = (low, middle) if slope > 0 else (middle, high)
    return low


def feasible_point(positions, lats, speed, coupled, trim):
    by_time = sorted(range(len(lats)), key=lambda i: lats[i])
    positions = positions[by_time]
    bounds = speed * (lats[by_time] - lats[by_time[0]])
    point = positions[0]
    for _ in range(200):
        offsets = point - positions
        distances = np.sqrt((offsets ** 2).sum(axis=1))
        first = coupled_first_length(distances, bounds) if coupled else distances[0]
        lengths = np.maximum(distances, bounds + (first if coupled else 0))
        lengths[0] = first
        offsets[distances == 0] = (1, 0, 0)
        targets = positions + offsets * (lengths / np.sqrt((offsets ** 2).sum(axis=1)))[:, None]
        kept = sorted(range(len(lats)), key=lambda i: distances[i] - bounds[i])[trim:]
        step = targets[kept].mean(axis=0) - point
        point = point + step
        if step @ step < 1e-6:
            break
    return point

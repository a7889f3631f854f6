"""A ball-shaped chamber with a known source, whose LATs follow from its geometry alone."""

import numpy as np
from scipy.spatial import ConvexHull

SPEED_MM_PER_MS = 0.8


class Ball:
    def __init__(self, count=1500, radius_mm=25.0, centre=(0.0, 0.0, 0.0)):
        self.radius_mm, self.centre = radius_mm, np.array(centre)
        z = 1 - (2 * np.arange(count) + 1) / count
        turn = np.arange(count) * np.pi * (3 - np.sqrt(5))
        across = np.sqrt(1 - z * z)
        unit = np.column_stack([across * np.cos(turn), across * np.sin(turn), z])
        self.vertices = self.centre + radius_mm * unit
        self.triangles = ConvexHull(unit).simplices
        a, b, c = (unit[self.triangles[:, corner]] for corner in range(3))
        inward = np.sum(np.cross(b - a, c - a) * a, axis=1) < 0
        self.triangles[inward] = self.triangles[inward, ::-1]
        self.source = self.on_wall(self.centre + [2, 1, 2])

    def on_wall(self, points):
        """The nearest places on the wall."""
        offsets = np.asarray(points, float) - self.centre
        lengths = np.linalg.norm(offsets, axis=-1, keepdims=True)
        return self.centre + self.radius_mm * offsets / lengths

    def lat_ms(self, points):
        """The wave leaves the source at -30 ms, and runs along great circles."""
        cosine = (self.on_wall(points) - self.centre) @ (self.source - self.centre)
        angle = np.arccos(np.clip(cosine / self.radius_mm ** 2, -1, 1))
        return -30 + self.radius_mm * angle / SPEED_MM_PER_MS

    def opening(self):
        """Three places to start from, far from the source."""
        return self.on_wall(self.centre + [[-1, 0, 0], [0, -1, 0.2], [-0.3, 0.4, -1]])

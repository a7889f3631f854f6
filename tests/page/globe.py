"""A spherical chamber with a focus, on which every time and distance is known by geometry."""

import numpy as np
from scipy.spatial import ConvexHull

from support.api import pb, touch

RADIUS_MM = 30.0
SPEED_MM_PER_MS = 0.7


def on_wall(direction):
    return RADIUS_MM * np.array(direction) / np.linalg.norm(direction)


FOCUS = on_wall([0.6, 0.3, -0.7])


def spread(count):
    """Points spaced evenly over the wall, along a spiral."""
    index = np.arange(count) + 0.5
    z = 1 - 2 * index / count
    angle, ring = np.pi * (1 + 5 ** 0.5) * index, np.sqrt(1 - z * z)
    return RADIUS_MM * np.column_stack([ring * np.cos(angle), ring * np.sin(angle), z])


def anatomy(vertex_count):
    vertices = spread(vertex_count)
    triangles = ConvexHull(vertices).simplices
    inward = np.linalg.det(vertices[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    return pb.Anatomy(vertices_mm=vertices.ravel().tolist(), triangles=triangles.ravel().tolist())


def reading(direction, error_ms=0.0):
    position = on_wall(direction)
    arc_mm = RADIUS_MM * np.arccos(np.clip(position @ FOCUS / RADIUS_MM ** 2, -1, 1))
    return touch(*position, arc_mm / SPEED_MM_PER_MS - 40 + error_ms)


def xyz(point):
    return np.array([point.x, point.y, point.z])

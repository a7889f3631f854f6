"""A spherical chamber with a focus, on which every time and distance is known by geometry."""

import numpy as np
from scipy.spatial import ConvexHull

from support.api import pb, touch

RADIUS_MM = 30.0
SPEED_MM_PER_MS = 0.7
FIRST_MS = -40


def on_wall(direction):
    return RADIUS_MM * np.array(direction) / np.linalg.norm(direction)


FOCUS = on_wall([0.6, 0.3, -0.7])
TOP = on_wall([0, 0, 1])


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


def with_neighbour(vertex_count, offset, names):
    """The globe, and a second one that is `offset` away, as two named chambers."""
    one = anatomy(vertex_count)
    size = len(one.triangles) // 3
    return pb.Anatomy(vertices_mm=[*one.vertices_mm, *(vertices(one) + offset).ravel()],
                      triangles=[*one.triangles, *(i + vertex_count for i in one.triangles)],
                      chambers=[pb.Chamber(name=name, triangle_count=size) for name in names])


def vertices(mesh):
    return np.reshape(mesh.vertices_mm, (-1, 3))


def lat_ms(direction):
    cosine = np.clip(on_wall(direction) @ FOCUS / RADIUS_MM ** 2, -1, 1)
    return RADIUS_MM * np.arccos(cosine) / SPEED_MM_PER_MS + FIRST_MS


def bell(points, sd_mm):
    return np.exp(-0.5 * (np.linalg.norm(points - FOCUS, axis=1) / sd_mm) ** 2)


def reading(direction, error_ms=0.0, **fields):
    return touch(*on_wall(direction), lat_ms(direction) + error_ms, **fields)


def xyz(point):
    return np.array([point.x, point.y, point.z])

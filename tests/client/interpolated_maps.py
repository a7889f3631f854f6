"""Surfaces as a mapping system colours them: interpolated between noisy readings of one wave."""

from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import RBFInterpolator
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree

from support.heart import Ball

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


class Chamber:
    def __init__(self, vertices: Array, triangles: Indices) -> None:
        self.vertices, self.triangles = vertices, triangles
        ends = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
        edges = sparse.csr_matrix((np.ones(triangles.size), ends), (len(vertices),) * 2)
        self.edges = (edges + edges.T).sign()
        # Paths over pairs up to three edges apart are nearly geodesics.
        self.links = sparse.triu((self.edges + sparse.eye(len(vertices))) ** 3, 1).nonzero()

    def wave_ms(self, source: int, random: np.random.Generator) -> Array:
        """First arrivals through patchy tissue, up to 2.5 times as fast along its fibres."""
        def patches(size_mm: float) -> Array:
            phases = self.vertices @ random.normal(size=(3, 8)) / size_mm + random.uniform(0, 7, 8)
            return np.array(np.sin(phases).sum(axis=1) / 2)

        start, end = self.links
        steps = self.vertices[end] - self.vertices[start]
        fibres = np.column_stack([patches(30) for _ in range(3)])[start]
        along = np.sum(steps * fibres, axis=1) ** 2 / np.sum(fibres ** 2, axis=1)
        across = np.sum(steps ** 2, axis=1) - along
        ratio = random.uniform(1.2, 2.5)
        speed = random.uniform(0.5, 1.1) * np.exp(0.2 * patches(12))
        times = np.sqrt(along / ratio + across * ratio) / speed[start]
        graph = sparse.csr_matrix((times, self.links), self.edges.shape)
        return np.array(dijkstra(graph, directed=False, indices=source))


def ellipsoid(vertex_count: int = 2500) -> Chamber:
    """About the size of a left ventricle."""
    ball = Ball(vertex_count, radius_mm=1)
    return Chamber(ball.vertices * [24, 28, 40], ball.triangles)


def inverse_distance(chamber: Chamber, sites: Indices, lat_ms: Array) -> Array:
    distances, nearest = cKDTree(chamber.vertices[sites]).query(chamber.vertices, 6)
    weights = 1 / (distances ** 2 + 1e-6)
    return np.array(np.sum(weights * lat_ms[nearest], axis=1) / weights.sum(axis=1))


def gaussian_blur(chamber: Chamber, sites: Indices, lat_ms: Array) -> Array:
    distances, nearest = cKDTree(chamber.vertices[sites]).query(chamber.vertices, 16)
    weights = np.exp(-(distances / distances[:, 2].mean()) ** 2) + 1e-12
    return np.array(np.sum(weights * lat_ms[nearest], axis=1) / weights.sum(axis=1))


def radial_basis(chamber: Chamber, sites: Indices, lat_ms: Array) -> Array:
    spline = RBFInterpolator(chamber.vertices[sites], lat_ms, kernel="linear")
    return np.array(spline(chamber.vertices))


def least_bending(chamber: Chamber, sites: Indices, lat_ms: Array) -> Array:
    """Minimises the square of the Laplacian along the surface."""
    laplacian = sparse.csgraph.laplacian(chamber.edges)
    held = np.zeros(len(chamber.vertices))
    held[sites] = 1e4
    pull = held.copy()
    pull[sites] *= lat_ms
    return np.array(spsolve((laplacian @ laplacian + sparse.diags(held + 1e-9)).tocsc(), pull))


Interpolation = Callable[[Chamber, Indices, Array], Array]
INTERPOLATIONS: list[Interpolation] = [inverse_distance, gaussian_blur, radial_basis, least_bending]


@dataclass
class InterpolatedMap:
    chamber: Chamber
    lat_ms: Array
    source: Array

    def write(self, path: Path) -> Path:
        vertices, triangles = self.chamber.vertices, self.chamber.triangles
        path.write_text("\n".join([
            "# vtk DataFile Version 3.0", "map", "ASCII", "DATASET POLYDATA",
            f"POINTS {len(vertices)} float", *(f"{x:.3f} {y:.3f} {z:.3f}" for x, y, z in vertices),
            f"POLYGONS {len(triangles)} {4 * len(triangles)}",
            *(f"3 {a} {b} {c}" for a, b, c in triangles),
            f"POINT_DATA {len(vertices)}", "SCALARS lat float 1", "LOOKUP_TABLE default",
            *(f"{ms:.2f}" for ms in self.lat_ms), ""]))
        return path


def interpolated_map(chamber: Chamber, readings: int, interpolate: Interpolation,
                     random: np.random.Generator) -> InterpolatedMap:
    """Each reading errs by 2 to 6 ms, and the readings lie anywhere."""
    source = random.integers(len(chamber.vertices))
    sites = random.choice(len(chamber.vertices), readings, replace=False)
    read_ms = chamber.wave_ms(source, random)[sites] + random.normal(
        -30, random.uniform(2, 6), readings)
    return InterpolatedMap(chamber, interpolate(chamber, sites, read_ms), chamber.vertices[source])

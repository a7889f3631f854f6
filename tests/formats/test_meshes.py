"""Legacy VTK and PLY, and what holds for any mesh file."""

import itertools

import numpy as np
import pytest

import samples
from program import inspect, newest_anatomy, refusal, refusal_and_peak_mb, skips, succeed, touches
from samples import TOUCHES, TRIANGLES, VERTEX_LATS, VERTICES, ply, table, vtk, write

OCTAHEDRON = {"vertices": 6, "triangles": 8, "vertices_with_lat": 5, "lat_min_ms": -12.5,
              "lat_max_ms": 40, "skipped": 0, "doubts": []}
STORAGES = ["ascii", "binary_little_endian", "binary_big_endian"]


def holds(found, **changes):
    expected = {**OCTAHEDRON, **changes}
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("version, binary, grid, field", list(itertools.product(
    ["2.0", "5.1"], [False, True], [False, True], [False, True])))
def test_vtk(version, binary, grid, field):
    arrays = {"Bipolar": [1.5] * 6, "Activation%20Time": VERTEX_LATS, "Force": [9] * 6}
    holds(inspect(vtk(version, binary, grid, arrays, field=field)), format="vtk")


@pytest.mark.parametrize("storage", STORAGES)
def test_ply(storage):
    holds(inspect(ply(storage)), format="ply")


@pytest.mark.parametrize("content", [vtk(), ply()], ids=["vtk", "ply"])
def test_saved_again_on_windows(content):
    text = content.decode().replace("\n", "\r\n")
    holds(inspect(text.encode("utf-8-sig")))
    holds(inspect(text.encode("utf-16")))


def test_the_server_gets_the_very_surface(server, tmp_path):
    for content in [vtk(), vtk("5.1", True, True), *map(ply, STORAGES), samples.carto_mesh(),
                    samples.ensite_geometry(), samples.classic_mat(samples.openep()),
                    samples.hdf5_mat(samples.rhythmia())]:
        succeed("replay", "-", "--server", server.address, "--strategy", "simple",
                "--anatomy", write(tmp_path / "surface", content), stdin=table())
        anatomy = newest_anatomy(server)
        assert list(anatomy.vertices_mm) == list(np.ravel(VERTICES))
        assert list(anatomy.triangles) == list(np.ravel(TRIANGLES))


def test_other_vtk_sections_are_stepped_over():
    holds(inspect(vtk() + b"COLOR_SCALARS c 1\n1 1 1 1 1 1\nLOOKUP_TABLE t 1\n0 0 0 1\n"
                  b"FIELD f 2\nwho 1 2 string\n\nsome%20one\nNULL_ARRAY\n"))
    holds(inspect(vtk(binary=True)
                  + b"FIELD f 2\nwho 1 2 string\n\xc2ab\x80\x01c\nb 1 9 bit\n\1\1\n"))


def test_quads_and_strips_become_triangles():
    holds(inspect(vtk(cells=[(0, 2, 1, 3), (0, 2, 4)])), triangles=3)
    holds(inspect(vtk(grid=True, cells=[(0, 2, 4, 1, 3)], cell_type=6)), triangles=3)


def test_points_without_triangles_are_touches():
    content = vtk(vertices=[t[:3] for t in TOUCHES], cells=[],
                  arrays={"lat": [t[3] for t in TOUCHES]})
    assert touches(inspect(content)) == TOUCHES


@pytest.mark.parametrize("name", ["Bipolar", "voltage", "scalars"])
def test_only_an_array_named_like_lat_is_lat(name):
    for content in vtk(arrays={name: VERTEX_LATS}), ply(name=name):
        found = inspect(content)
        holds(found, vertices_with_lat=0, lat_min_ms=None, lat_max_ms=None)
        assert name in found["notes"][0] and "--lat-name" in found["notes"][0]


def test_lat_name():
    content = vtk(arrays={"lat": [1, 2, 3, 4, 5, 6], "act": VERTEX_LATS, "voltage": [1] * 6})
    assert "--lat-name" in inspect(content)["doubts"][0]
    assert '"act"' in inspect(content, "--lat-name", "typo")["doubts"][0]
    assert "is a voltage" in inspect(content, "--lat-name", "voltage")["doubts"][0]
    holds(inspect(content, "--lat-name", "act"))


@pytest.mark.parametrize("factor, unit", [(1e3, "um"), (1e-3, "m")])
def test_a_surface_in_another_unit(tmp_path, factor, unit):
    path = write(tmp_path / "a.vtk", vtk(vertices=np.multiply(VERTICES, factor)))
    assert f"--length-unit {unit} " in refusal("simulate", "--map", path)
    replay = ["replay", "-", "--anatomy", path]
    assert f"--anatomy-unit {unit} " in refusal(*replay, stdin=table())
    assert "wrong size" in refusal(*replay, "--length-unit", unit, stdin=table())
    succeed(*replay, "--anatomy-unit", unit, stdin=table())
    assert "50.0 x 40.0 x 30.0 mm" in succeed("inspect", path, "--length-unit", unit).stdout


def test_doubtful_times_do_not_bar_the_shape(tmp_path):
    path = write(tmp_path / "a.vtk", vtk(arrays={"lat": np.divide(VERTEX_LATS, 1000)}))
    assert "--time-unit s" in inspect(path)["doubts"][0]
    holds(inspect(path, "--time-unit", "s"))
    succeed("replay", "-", "--anatomy", path, stdin=table())


def test_a_vertex_without_a_position_takes_its_triangles_along():
    found = inspect(vtk(vertices=[(np.nan, 0, 0), *VERTICES[1:]]))
    holds(found, vertices=5, triangles=4, vertices_with_lat=4, lat_min_ms=0, skipped=1)
    assert skips(found) == [("vertex 0", "no position")]


DAMAGED = {
    "counted from 1": (vtk(cells=np.add(TRIANGLES, 1)), "uses vertex 6"),
    "negative corner": (vtk(cells=[(0, 1, -1)]), "not a vertex number"),
    "cut text": (vtk()[:-12], "ends too soon"),
    "cut binary": (vtk(binary=True)[:-12], "ends too soon"),
    "cut PLY": (ply("binary_big_endian")[:-3], "ends too soon"),
    "too few points announced": (vtk().replace(b"POINTS 6", b"POINTS 5"), "line 6"),
    "too few faces announced": (ply().replace(b"face 8", b"face 7"), "more data follows"),
    "decimal commas": (vtk().replace(b"-12.5", b"-12,5"), '"-12,5"'),
    "polyhedra": (vtk(grid=True, cells=[(0, 1, 2, 4)], cell_type=42), "Extract Surface"),
    "image": (vtk().replace(b"POLYDATA", b"STRUCTURED_POINTS"), "not a surface"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_mesh_is_refused(name):
    content, message = DAMAGED[name]
    assert message in refusal("inspect", "-", stdin=content)


@pytest.mark.parametrize("content, count", [
    (vtk(), b"POINTS 6"), (vtk(binary=True), b"POINTS 6"), (vtk(), b"POLYGONS 8"),
    (vtk("5.1", True), b"POLYGONS 9"), (vtk(), b"POINT_DATA 6"), (ply(), b"vertex 6"),
    (ply("binary_little_endian"), b"face 8")], ids=itertools.count())
def test_a_count_cannot_claim_memory(tmp_path, content, count):
    forged = content.replace(count, count[:-1] + b"2000000000")
    message, peak_mb = refusal_and_peak_mb(write(tmp_path / "forged", forged))
    assert "forged: line" in message or "forged: byte" in message
    assert peak_mb < 1000  # The count stands for 16,000 MB or more.

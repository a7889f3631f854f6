"""The small files in cases/, each of which stands for a kind of misreading.

All are made up, after the layouts that open readers and writers use.
"""

import json
import lzma
from pathlib import Path

import pytest

from program import (inspect, lat_range, newest_anatomy, newest_session, notes, recorded, refusal,
                     skips, succeed, surface, touches)

CASES = Path(__file__).parent / "cases"
CORNERS = [(0, 0, 0, -20), (40, 0, 0, 10), (0, 40, 0, 20), (0, 0, 40, 30)]


def replayed(server, path, *flags):
    done = succeed("replay", CASES / path, "--server", server.address, *flags)
    return recorded(server, newest_session(server).id), done.stderr


def test_many_points_in_matlab_v73():
    content = lzma.decompress((CASES / "rhythmia_v73_400.mat.xz").read_bytes())
    assert inspect(content)["touches"] == 400


@pytest.mark.parametrize("path", ["carto5_outside_window", "carto5_outside_window/1-Map_car.txt"])
def test_a_carto_point_outside_the_window_in_its_xml(server, path):
    sent, said = replayed(server, path)
    assert sent == CORNERS[:3] and "1 skipped (outside the window of interest" in said


@pytest.mark.parametrize("path", ["", "2-PM_car.txt", "2-PM.mesh"])
def test_a_pace_map_is_in_doubt(path):
    path = CASES / "carto_pacemap" / path
    assert "pace-match" in refusal("replay", path)
    assert "pace-match" in refusal("simulate", "--map", path)
    assert inspect(path, "--time-unit", "ms")["doubts"] == []


def test_an_openep_landmark():
    found = inspect(CASES / "openep_landmark.mat")
    assert (touches(found), skips(found)) == (CORNERS, [("point 5", "a landmark, with no signal")])


def test_an_ensite_map_has_its_own_surface(server):
    sent, said = replayed(server, "ensite_export")
    assert [pytest.approx(touch, abs=1e-3) for touch in CORNERS] == sent
    assert "DxLandmarkGeo.xml" in said
    assert [chamber.name for chamber in newest_anatomy(server).chambers] == ["Surface1"]


def test_lat_on_cells_is_searched():
    done = succeed("simulate", "--map", CASES / "ball_cell.vtk", "--json")
    assert json.loads(done.stdout)["measured"]
    assert surface(inspect(CASES / "ball_cell.vtk")) == (162, 320, 162)


def test_a_ply_that_vtk_wrote_is_said_to_have_lost_its_lat():
    said = succeed("simulate", "--map", CASES / "ball_from_vtp.ply", "--json").stderr
    assert "drop LAT" in said and ".vtp" in said


def test_lat_name_chooses_a_carto_colour():
    assert lat_range(inspect(CASES / "coherent.mesh", "--lat-name", "Coherent")) == (-20, 30)


def test_openep_with_unipolar_points_alone(server):
    sent, said = replayed(server, "openep_unipolar.mat")
    assert sent == CORNERS and "unipolar" in said


@pytest.mark.parametrize("flags, chambers", [
    (["--map-name", "Left"], ["Left"]),
    (["--map-name", "RV PVC", "--anatomy-name", "Right"], ["Right"]),
    (["--map-name", "RV PVC"], ["Left", "Right"]),
    ([], ["Left", "Right"]),
])
def test_one_volume_or_several(server, flags, chambers):
    replayed(server, "ensite_export/DxL_1.csv", "--anatomy", CASES / "two_names/ModelGroups.xml",
             *flags)
    anatomy = newest_anatomy(server)
    assert [(c.name, c.triangle_count) for c in anatomy.chambers] == [(n, 4) for n in chambers]
    assert set(anatomy.triangles) == set(range(4 * len(chambers)))


@pytest.mark.parametrize("flag", ["--map-name", "--anatomy-name"])
def test_a_name_that_neither_file_has(flag):
    assert "is not among" in refusal("replay", CASES / "ensite_export/DxL_1.csv", "--anatomy",
                                     CASES / "two_names/ModelGroups.xml", flag, "Lift")


def test_an_empty_carto_mesh_leaves_the_points_their_name(server):
    assert replayed(server, "carto_empty_mesh", "--map-name", "1-Map")[0] == CORNERS


@pytest.mark.parametrize("name, expected", [
    ("ball.vtp", {"vertices": 162, "lat_min_ms": -25, "lat_max_ms": pytest.approx(69.2)}),
    ("table.xlsx", {"touches": 4, "lat_min_ms": -20, "lat_max_ms": 30}),
    ("surface.obj", {"triangles": 4}),
    ("carp.pts", {"triangles": 4}),
    ("carp.elem", {"triangles": 4}),
    ("component_names.vtk", {"vertices": 4, "lat_min_ms": -20, "lat_max_ms": 30}),
    ("hdf5storage.mat", {"touches": 4, "vertices": 4}),
])
def test_ordinary_files(name, expected):
    found = inspect(CASES / name)
    assert {key: found[key] for key in expected} == expected
    assert (found["doubts"], found["skipped"]) == ([], 0)


def test_opencarp_is_in_micrometres():
    assert "40.0 x 40.0 x 40.0 mm" in succeed("inspect", CASES / "carp.pts").stdout


def test_a_surface_saved_as_a_matlab_object_comes_with_the_lines_that_mend_it():
    found = inspect(CASES / "openep_trirep_object.mat")
    assert touches(found) == CORNERS
    assert "struct('X', t.X, 'Triangulation', t.Triangulation)" in notes(found)
    assert "save('map.mat'" in notes(found)


def test_octaves_text_is_named():
    message = refusal("inspect", CASES / "octave_text.mat")
    assert "Octave" in message and "save -v7" in message and "--columns" not in message


def test_an_array_of_two_components():
    path = CASES / "two_components.vtk"
    (doubt,) = inspect(path, "--lat-name", "act_bip")["doubts"]
    assert "two components" in doubt and "--lat-name act_bip:0" in doubt
    assert lat_range(inspect(path, "--lat-name", "act_bip:0")) == (-20, 30)

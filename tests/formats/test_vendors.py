"""CARTO, EnSite, OpenEP and Rhythmia, on files made here after the open descriptions."""

import struct

import numpy as np
import pytest

import samples
from program import inspect, refusal, refusal_and_peak_mb, skips, surface, touches
from samples import TOUCHES, carto_mesh, carto_points, carto_row, ensite_precision, write

MAT_WRITERS = {"classic": samples.classic_mat, "v7.3": samples.hdf5_mat,
               "compressed": lambda variables: samples.classic_mat(variables, compressed=True)}
each_mat_version = pytest.mark.parametrize("save", MAT_WRITERS.values(), ids=MAT_WRITERS)


def beats(found):
    return [point["beat"] for point in found["points"]]


@pytest.mark.parametrize("version", [4, 5, 6])
def test_carto_points(version):
    found = inspect(carto_points("1-LA after PVI", version=version))
    assert (found["format"], found["name"], touches(found)) == ("carto", "1-LA after PVI", TOUCHES)
    assert found["points"][4]["label"] == "P5"


def test_carto_points_that_do_not_count():
    found = inspect(carto_points() + carto_row(6, (1, 2, 3, -10000)) + carto_row(7, (1, 2, 3, 4), 1)
                    + carto_row(8, (1, 2, 3, -90), window=(-50, 50))
                    + carto_row(9, (1, 2, 3, 45))[:40])
    assert touches(found) == TOUCHES
    assert skips(found) == [("line 7", "no LAT"), ("line 8", "location only"),
                            ("line 9", "outside the window of interest"),
                            ("line 10", "not a whole point record")]


def test_a_carto_map_without_points():
    assert inspect(carto_points(touches=[]))["touches"] == 0
    assert "0 touches" in refusal("replay", "-", stdin=carto_points(touches=[]))


def test_an_unknown_carto_version():
    assert "VERSION_9_0" in refusal("inspect", "-", stdin=carto_points(version=9))


def test_carto_mesh():
    found = inspect(carto_mesh())
    assert (surface(found), found["lat_min_ms"], found["lat_max_ms"]) == ((6, 8, 5), -12.5, 40)
    assert surface(inspect(carto_mesh(colours=()))) == (6, 8, 0)
    assert surface(inspect(carto_mesh(colours=("Unipolar", "Bipolar", "Force")))) == (6, 8, 0)


def test_deleted_triangles_stay_deleted():
    found = inspect(carto_mesh(groups=(0, 0, 0, 0, -1, -1000000, -1, -1)))
    assert surface(found) == (5, 4, 4)


@pytest.mark.parametrize("section", [b"[TrianglesSection]", b"[VerticesColorsSection]"])
def test_a_cut_carto_mesh(section):
    content = carto_mesh()
    cut = content[:content.index(b"       5 =", content.index(section))]
    assert "Export it again" in refusal("inspect", "-", stdin=cut)


@pytest.mark.parametrize("version", ["4.1.research", "5.2"])
def test_ensite_precision(version):
    found = inspect(ensite_precision([*TOUCHES, (1, 2, 3, None), (1, 2, 3, 4)], version=version,
                                     utilized=[1] * 6 + [0]))
    assert (found["name"], touches(found)) == ("AT 1", TOUCHES)
    assert skips(found) == [("column 7", "no LAT"), ("column 8", "not used in the map")]


def test_ensite_precision_files_join_in_numeric_order(tmp_path):
    for n in range(1, 12):
        write(tmp_path / f"DxL_{n}.csv", ensite_precision([(n, 2, 3, n)], n, 11))
    write(tmp_path / "DxLandmarkGeo.xml", samples.ensite_geometry())
    found = inspect(tmp_path)
    assert (touches(found), surface(found)) == ([(n, 2, 3, n) for n in range(1, 12)], (6, 8, 5))
    assert "only 1 of the map's 11 files" in inspect(tmp_path / "DxL_2.csv")["notes"][0]


def test_ensite_x():
    found = inspect(samples.ensite_x())
    assert (found["name"], touches(found), beats(found)) == ("AT 1", TOUCHES, list("11122"))
    found = inspect(samples.ensite_x(valid=(0, 1, 1, 1, 1), utilized=(1, 0, 1, 1, 1)))
    assert skips(found) == [("line 6", "no LAT"), ("line 7", "not used in the map")]


@pytest.mark.parametrize("content", [samples.ensite_x(), ensite_precision()],
                         ids=["x", "precision"])
def test_ensite_saved_again_by_a_european_spreadsheet(content):
    title, rest = content.split("\n", 1)
    found = inspect(f"sep=;\n{title};;\n" + rest.replace(",", ";").replace(".", ","))
    assert (found["name"], touches(found)) == ("AT 1", TOUCHES)


def test_an_ensite_voltage_map_is_not_lat(tmp_path):
    message = refusal("inspect", write(tmp_path / "Map_PP_bi.csv", samples.ensite_x("P-P")))
    assert '"P-P"' in message and "Map_LAT_bi.csv" in message
    write(tmp_path / "Map_LAT_bi.csv", samples.ensite_x())
    assert touches(inspect(tmp_path)) == TOUCHES
    assert surface(inspect(samples.ensite_geometry("P-P Voltage"))) == (6, 8, 0)


def test_ensite_geometry():
    found = inspect(samples.ensite_geometry())
    assert (surface(found), found["lat_min_ms"]) == ((6, 8, 5), -12.5)
    two = samples.ensite_geometry(volumes=("Left", "Right"))
    assert surface(inspect(two, "--map-name", "Right")) == (6, 8, 5)
    assert "broken" in refusal("inspect", "-", stdin=two[:-30])
    assert "<Vertices>" in refusal("inspect", "-",
                                   stdin=two.replace('s number="6"', 's number="7"'))


@each_mat_version
def test_openep(tmp_path, save):
    found = inspect(write(tmp_path / "map", save(samples.openep())))
    assert (found["format"], touches(found), surface(found)) == ("openep", TOUCHES, (6, 8, 5))


def test_openep_points_that_do_not_count():
    variables = samples.openep(include=np.array([1, 0, 1, 1, 1]))
    variables["userdata"]["electric"]["annotations"]["mapAnnot"][2:4, 0] = -8000, np.nan
    found = inspect(samples.classic_mat(variables))
    assert [reason for _, reason in skips(found)] == ["not used in the map", "no LAT", "no LAT"]
    variables["userdata"]["electric"]["annotations"]["woi"][0] = -20, 20
    assert skips(inspect(samples.classic_mat(variables)))[0][1] == "outside the window of interest"


def test_openep_points_do_not_need_the_surface():
    variables = samples.openep()
    variables["userdata"]["surface"]["triRep"] = "an object"
    found = inspect(samples.classic_mat(variables))
    assert touches(found) == TOUCHES and "as a struct" in found["notes"][0]


@each_mat_version
def test_large_matlab_arrays(save):
    variables = samples.openep(egm=np.zeros((5, 20000)))
    vertices = np.random.default_rng(1).uniform(0, 50, (20000, 3))
    variables["userdata"]["surface"]["triRep"]["X"] = vertices
    variables["userdata"]["surface"]["act_bip"] = vertices[:, :2]
    found = inspect(save(variables))
    assert (touches(found), surface(found)) == (TOUCHES, (20000, 8, 20000))


@each_mat_version
def test_the_signals_of_many_points_are_stepped_over(save):
    signals = np.ones((20, 5000), np.float32)
    signals[7] = np.nan
    positions = np.random.default_rng(1).uniform(0, 50, (20, 3))
    found = inspect(save({"other": np.eye(3), "userdata": {"electric": {
        "egm": signals, "egmX": positions, "annotations": {
            "mapAnnot": np.arange(20, dtype=np.int16),
            "referenceAnnot": np.full(20, 3, np.uint8)}}}}))
    assert [lat for *_, lat in touches(found)] == [i - 3 for i in range(20) if i != 7]


def test_a_changed_byte_in_a_compressed_matlab_file():
    content = bytearray(samples.classic_mat(samples.openep(), compressed=True))
    content[-2] ^= 1
    assert "damaged" in refusal("inspect", "-", stdin=bytes(content))


@each_mat_version
def test_rhythmia(save):
    found = inspect(save(samples.rhythmia()))
    assert (found["format"], touches(found), surface(found)) == ("rhythmia", TOUCHES, (6, 8, 5))
    assert beats(found) == list("11122")


def test_rhythmia_cutouts_and_unipolar_times():
    found = inspect(samples.classic_mat(samples.rhythmia((0, 0, 0, 0, 0, 1), "unipolar_ms")))
    assert (touches(found), surface(found)) == (TOUCHES, (5, 4, 4))
    assert "unipolar" in found["notes"][0]


@each_mat_version
def test_a_cut_or_unrelated_matlab_file(save):
    message = refusal("inspect", "-", stdin=save(samples.openep())[:-60])
    assert "ends too soon" in message or "damaged" in message
    assert "holds no map" in refusal("inspect", "-", stdin=save({"data": np.eye(3)}))


@pytest.mark.parametrize("shape", [(6, 3), (1, 1)], ids=["matrix", "struct"])
def test_a_matlab_size_cannot_claim_memory(tmp_path, shape):
    content = samples.classic_mat(samples.openep())
    forged = content.replace(struct.pack("<4i", 5, 8, *shape),
                             struct.pack("<4i", 5, 8, 200_000_000, 3), 1)
    assert forged != content
    message, peak_mb = refusal_and_peak_mb(write(tmp_path / "forged.mat", forged))
    assert "MATLAB file" in message and peak_mb < 1000

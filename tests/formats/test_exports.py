"""Folders, archives, files of the wrong kind, and the public files."""

import json
import struct
import zipfile

import pytest

import samples
from program import inspect, refusal, succeed, touches
from samples import TOUCHES, carto_mesh, carto_points, write, zipped
from support.api import SHARED

STUDY = {
    "Export/Study 1/1-LA früh_car.txt": carto_points("1-LA früh"),
    "Export/Study 1/1-LA früh.mesh": carto_mesh(),
    "Export/Study 1/2-RA_car.txt": carto_points("2-RA", TOUCHES[:3]),
    "Export/Study 1/3-Empty_car.txt": carto_points("3-Empty", []),
    "Export/Study 1/1-LA früh_Points_Export.xml": '<Points Map_Name="1-LA" />',
    "Export/Study 1/1-LA früh_P1_ECG_Export.txt": "ECG_Export_4.0\n1 2 3 4\n",
    "__MACOSX/Export/._2-RA_car.txt": b"\0\5\26\7\0\2\0\0",
}


@pytest.fixture(params=["folder", "zip", "zip in a zip"])
def pack(request, tmp_path):
    def make(files):
        if request.param == "folder":
            for name, content in files.items():
                write(tmp_path / "study" / name, content)
            return tmp_path / "study"
        content = zipped(files)
        return write(tmp_path / "study.bin",
                     content if request.param == "zip" else zipped({"inner.zip": content}))

    return make


def test_several_maps(pack):
    study = pack(STUDY)
    listed = json.loads(succeed("inspect", study, "--json").stdout)
    assert [(m["name"], m["touches"], m["triangles"]) for m in listed["maps"]] == [
        ("1-LA früh", 5, 8), ("2-RA", 3, 0), ("3-Empty", 0, 0)]
    assert (listed["format"], listed["touches"]) == ("carto", 8)
    assert '--map-name: "1-LA früh", "2-RA"' in refusal("replay", study)
    assert '"3-Empty"' in refusal("replay", study, "--map-name", "1-LA")
    assert touches(inspect(study, "--map-name", "2-RA")) == TOUCHES[:3]


def test_the_only_map_with_touches_is_taken_and_named(pack):
    study = pack({name: content for name, content in STUDY.items() if "2-RA" not in name})
    assert 'Took "1-LA früh"' in succeed("replay", study).stderr


def test_maps_of_one_name_in_two_studies_stay_apart(pack):
    study = pack({"a/1_car.txt": carto_points(), "b/1_car.txt": carto_points(touches=TOUCHES[:1]),
                  "b/1.mesh": carto_mesh()})
    first, second = (m for m in json.loads(succeed("inspect", study, "--json").stdout)["maps"])
    assert (first["touches"], first["triangles"], second["triangles"]) == (5, 0, 8)
    assert inspect(study, "--map-name", second["name"])["touches"] == 1


def test_a_spare_copy_does_not_double_the_points(pack):
    study = pack({"1-LA_car.txt": carto_points(), "1-LA_car.txt.bak": carto_points(),
                  "1-LA.mesh": carto_mesh()})
    maps = json.loads(succeed("inspect", study, "--json").stdout)["maps"]
    assert [(m["touches"], m["triangles"]) for m in maps] == [(5, 8), (5, 0)]


def test_a_broken_map_is_not_passed_over_in_silence(pack):
    study = pack({"1_car.txt": carto_points(), "2.mesh": carto_mesh()[:400]})
    assert "2.mesh" in refusal("replay", study)
    assert "2.mesh" in inspect(study, "--map-name", "1")["notes"][0]


@pytest.mark.parametrize("name, content", [("a.CSV", samples.table()),
                                           ("a.mat", samples.hdf5_mat(samples.openep()))],
                         ids=["table", "MATLAB"])
def test_any_format_may_be_packed(pack, name, content):
    assert touches(inspect(pack({name: content, "notes.csv": "who,when\n"}))) == TOUCHES


def test_an_export_with_no_map(pack):
    assert "holds no map" in refusal("inspect", pack({"readme.txt": "hello"}))


def test_the_unpacked_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED,
                         compresslevel=1) as archive:
        with archive.open("1.mesh", "w") as member:
            member.write(carto_mesh())
            for _ in range(1025):
                member.write(b" " * (1 << 20))
    assert "limit of 1 GiB" in refusal("inspect", tmp_path / "large.zip")


def encrypted():
    """Sets the flag that says so, in the file's header and in the directory."""
    content = bytearray(zipped({"study.zip": "unreadable"}, zipfile.ZIP_STORED))
    for offset in 6, content.index(b"PK\1\2") + 8:
        struct.pack_into("<H", content, offset, 1)
    return bytes(content)


WRONG_KINDS = {
    "encrypted": (encrypted(), "encrypted", "password"),
    "cut zip": (zipped(STUDY)[:900], "cut short", "Copy it again"),
    "changed zip": (zipped({"a.csv": samples.table()},
                           zipfile.ZIP_STORED).replace(b"10.5", b"90.5"),
                    "damaged", "Copy it again"),
    "workbook": (zipped({"[Content_Types].xml": "<a/>", "xl/workbook.xml": "<a/>"}),
                 "workbook", "CSV"),
    "7-Zip": (b"7z\xbc\xaf\x27\x1c\0\4", "7-Zip", "Unpack"),
    "VTK image": ('<?xml version="1.0"?>\n<VTKFile type="ImageData" />', "ImageData", ".vtp"),
    "Gmsh": ("$MeshFormat\n4.1 0 8\n", "Gmsh", "meshio convert"),
    "Medit": ("MeshVersionFormatted 2\nDimension 3\n", "Medit", "meshio convert"),
    "OFF": ("OFF\n4 4 0\n", "OFF", "meshio convert"),
    "OpenDocument": (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"},
                            zipfile.ZIP_STORED), ".ods", ".xlsx"),
    "old Excel": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls", ".xlsx"),
    "NumPy": (b"\x93NUMPY\1\0v\0", "NumPy", "to_csv"),
    "Octave": (b"Octave-1-L\0\1", "Octave", "save -v7"),
    "Git LFS": ("version https://git-lfs.github.com/spec/v1\n", "LFS", "git lfs pull"),
    "own record": ('{"session":{"id":"a"},\n"steps":[]}', "session's record", "replay"),
    "Rhythmia archive": (b"<Study><inlinedbin BIN=4>\0\1\2\3", "Rhythmia study", "MATLAB"),
    "CARTO index": ('<Points Map_Name="1" />', "CARTO", "_car.txt"),
    "EnSite signals": ("Export File Version : 5.0R\nExport Data Element : ECG\n", "EnSite", "DxL"),
    "binary": (bytes(range(256)) * 4, "binary", "Export the map"),
}


@pytest.mark.parametrize("name", WRONG_KINDS)
def test_a_refusal_says_what_it_is_and_what_to_do(name):
    content, kind, remedy = WRONG_KINDS[name]
    message = refusal("inspect", "-", stdin=content)
    assert kind in message and remedy in message
    assert "PLY" not in message and "--columns" not in message


def test_a_missing_file(tmp_path):
    assert "absent.csv: No such file" in refusal("inspect", tmp_path / "absent.csv")


needs_public_data = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="no public data")


@needs_public_data
@pytest.mark.parametrize("name, counts", [
    ("openep_mesh_2_dense.vtk", {"vertices": 8848, "triangles": 16942,
                                 "vertices_with_lat": 8848 - 62,
                                 "lat_min_ms": pytest.approx(20, abs=0.5),
                                 "lat_max_ms": pytest.approx(175, abs=0.5)}),
    ("heart_endo_lv.ply", {"vertices": 6309, "lat_min_ms": None}),
    ("atrium_micrometres.vtk", {"vertices": 8477, "lat_min_ms": None}),
    ("sock_electrodes.csv", {"touches": 490, "skipped": 0}),
    ("carto_export/2-Map_car.txt", {"touches": 0, "skipped": 2}),
    ("carto_export/3-Map_car.txt", {"touches": 0, "skipped": 0}),
    ("carto_export/2-Map.mesh", {"vertices": 2916, "triangles": 5828, "lat_min_ms": None}),
    ("carto_export/3-Map.mesh", {"vertices": 2083, "triangles": 4162, "lat_min_ms": None}),
    ("carto_export", {"touches": 0, "skipped": 2, "vertices": 2916 + 2083}),
])
def test_public_files(name, counts):
    done = succeed("inspect", SHARED / "data/originals" / name, "--json")
    assert {key: json.loads(done.stdout)[key] for key in counts} == counts
    assert ("micrometres" in done.stderr) == ("micrometres" in name)


@needs_public_data
def test_the_original_clinical_map_simulates_as_its_conversion():
    def search(name):
        done = succeed("simulate", "--map", SHARED / "data" / name, "--strategy", "coupled",
                       "--seed", 1, "--json")
        return json.loads(done.stdout)

    original = search("originals/openep_mesh_2_dense.vtk")
    conversion = search("maps/clinical_atrium.vtk")
    for key in "touches", "reached_at", "source":
        assert original[key] == conversion[key]
    assert original["measured"] and original["reached_at"]

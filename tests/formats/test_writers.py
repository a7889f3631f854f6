"""Files that VTK, meshio, openpyxl, pandas and R write. VTK's filters give the right answers."""

import io
import itertools
import re
import struct

import numpy as np
import pandas
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData, vtkStripper, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkIOGeometry import vtkOBJWriter, vtkSTLWriter
from vtkmodules.vtkIOLegacy import vtkDataSetWriter

import samples
from program import (inspect, lat_range, newest_anatomy, notes, refusal, refusal_and_peak_mb, skips,
                     succeed, surface, touches)
from samples import TOUCHES, TRIANGLES, VERTICES, lines, table, write
from writers import add_array, by_meshio, by_vtk, dataset, vtk_xml, workbook

STORAGES = {"ascii": ["DataModeToAscii"], "inline": ["DataModeToBinary"], "appended": [],
            "raw": [("EncodeAppendedData", 0)]}
HEADER = ["x", "y", "z", "LAT"]


def filtered(algorithm, data=None):
    if data is not None:
        algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def sent_triangles(server, tmp_path, content):
    """Each as the positions of its corners."""
    path = content if hasattr(content, "exists") else write(tmp_path / "surface", content)
    succeed("replay", "-", "--server", server.address, "--strategy", "simple", "--anatomy", path,
            stdin=table(TOUCHES[:1]))
    anatomy = newest_anatomy(server)
    return np.reshape(anatomy.vertices_mm, (-1, 3))[np.reshape(anatomy.triangles, (-1, 3))]


def enclosed_volume(triangles):
    """Positive if they face outwards."""
    return np.linalg.det(triangles).sum() / 6


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZ4", "LZMA"])
def test_each_encoding_of_xml_vtk(storage, compressor):
    # Small blocks, so that arrays take several, and the points fill their last exactly.
    for cell_type, header, order in [(None, "UInt32", "Little"), (5, "UInt64", "Big"),
                                     (5, "UInt32", "Big"), (None, "UInt64", "Little")]:
        found = inspect(vtk_xml(dataset(cell_type=cell_type), *STORAGES[storage], ("BlockSize", 24),
                                f"CompressorTypeTo{compressor}", f"HeaderTypeTo{header}",
                                f"ByteOrderTo{order}Endian"))
        assert (found["format"], surface(found)) == ("vtk-xml", (6, 8, 5))
        assert lat_range(found) == (-12.5, 40)


WRITTEN = {
    "vtp": lambda: vtk_xml(dataset()),
    "meshio vtu": lambda: by_meshio(".vtu"),
    "meshio vtu, LZMA": lambda: by_meshio(".vtu", compression="lzma"),
    "meshio vtu, plain": lambda: by_meshio(".vtu", compression=None),
    "meshio vtu, text": lambda: by_meshio(".vtu", binary=False),
    "meshio vtk": lambda: by_meshio(".vtk"),
    "meshio ply": lambda: by_meshio(".ply"),
    "meshio obj": lambda: by_meshio(".obj", lats=None),
    "meshio stl": lambda: by_meshio(".stl"),
    "meshio binary stl": lambda: by_meshio(".stl", binary=True),
    "VTK obj": lambda: by_vtk(vtkOBJWriter(), dataset()),
    "VTK stl": lambda: by_vtk(vtkSTLWriter(), dataset()),
    "VTK binary stl": lambda: by_vtk(vtkSTLWriter(), dataset(), "FileTypeToBinary"),
    "binary stl that starts with solid":
        lambda: b"solid facet" + by_vtk(vtkSTLWriter(), dataset(), "FileTypeToBinary")[11:],
}


def test_the_server_gets_the_very_surface(server, tmp_path):
    for name, make in WRITTEN.items():
        assert inspect(make())["vertices"] == 6, name
        sent = sent_triangles(server, tmp_path, make())
        assert (sent == np.take(VERTICES, TRIANGLES, axis=0)).all(), name


def test_strips_and_arrays_that_are_no_numbers():
    data = filtered(vtkStripper(), dataset())
    words = vtkStringArray()
    words.SetName("SPACE")
    words.InsertNextValue("RAS")
    data.GetFieldData().AddArray(words)
    for settings in STORAGES.values():
        found = inspect(vtk_xml(data, *settings))
        assert (surface(found), found["axes"]["left"]) == ((6, 8, 5), [-1, 0, 0])


def test_pieces_are_joined():
    text = vtk_xml(dataset(), "DataModeToAscii").decode()
    piece = re.search("<Piece.*</Piece>", text, re.DOTALL)[0]
    assert surface(inspect(text.replace(piece, piece * 2))) == (12, 16, 10)


def block(cell_type):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(3, 3, 3)
    data = filtered(source)
    vtk_to_numpy(data.GetPoints().GetData())[:] *= 10
    return data


@pytest.mark.parametrize("cell_type", [10, 12, 13, 14, 24, 25],
                         ids=["tetrahedra", "hexahedra", "wedges", "pyramids",
                              "curved tetrahedra", "curved hexahedra"])
def test_the_outer_surface_of_a_volume(server, tmp_path, cell_type):
    data = block(cell_type)
    points = vtk_to_numpy(data.GetPoints().GetData())
    add_array(data.GetPointData(), "lat", np.linalg.norm(points - 15, axis=1))
    outside = vtkDataSetSurfaceFilter()
    outside.SetNonlinearSubdivisionLevel(0)
    expected = filtered(vtkTriangleFilter(), filtered(outside, data))
    for content in vtk_xml(data), by_vtk(vtkDataSetWriter(), data, "FileTypeToBinary"):
        found = inspect(content)
        assert found["triangles"] == expected.GetNumberOfCells()
        assert found["lat_min_ms"] >= 15 and "outer surface" in notes(found)
    triangles = sent_triangles(server, tmp_path, content)
    assert (np.abs(triangles - 15).max(axis=2) == 15).all()


def test_boundary_triangles_beside_a_volume_count_once_and_face_outwards(server, tmp_path):
    tetrahedra = [(0, 2, 3, 4), (1, 3, 2, 4), (0, 3, 2, 5), (1, 2, 3, 5)]
    content = by_meshio(".vtu", [("triangle", TRIANGLES[:3]), ("tetra", tetrahedra)])
    triangles = sent_triangles(server, tmp_path, content)
    assert (len(triangles), enclosed_volume(triangles)) == (8, pytest.approx(50 * 40 * 30 / 6))


def test_lat_on_cells_is_moved_as_vtk_moves_it():
    source = vtkSphereSource()
    source.SetRadius(30)
    data = filtered(source)
    add_array(data.GetCellData(), "LAT", np.random.default_rng(1).uniform(-40, 60, 96))
    expected = filtered(vtkCellDataToPointData(), data).GetPointData().GetArray("LAT").GetRange()
    for content in vtk_xml(data), by_vtk(vtkDataSetWriter(), data):
        assert lat_range(inspect(content)) == pytest.approx(expected)


def test_a_cell_with_no_lat_does_not_pull_its_neighbours():
    data = dataset(lats=None)
    add_array(data.GetCellData(), "lat", [20, -10000, 20, 20, -999, 20, np.nan, 20])
    assert lat_range(inspect(vtk_xml(data))) == (20, 20)


def test_objects_are_chambers():
    content = ("# SPACE=LPS\no left atrium\n" + lines(("v", *vertex) for vertex in VERTICES)
               + "vt 0 0\nf 1/1 3/1 \\\n5/1 4/1\no right\nf -1//1 -2//1 -3//1  # relative\n")
    found = inspect(content)
    assert found["chambers"] == [{"name": "left atrium", "triangles": 2},
                                 {"name": "right", "triangles": 1}]
    assert found["axes"] == {"left": [1, 0, 0], "superior": [0, 0, 1], "anterior": [0, -1, 0]}


@pytest.mark.parametrize("name", ["vtp", "meshio vtu, plain", "meshio stl", "meshio binary stl"])
def test_a_cut_file_is_refused(tmp_path, name):
    content = WRITTEN[name]()
    for kept in 0.5, 0.9:
        path = write(tmp_path / ("cut.stl" if "stl" in name else "cut"),
                     content[:int(kept * len(content))])
        assert re.search("ends too soon|broken|expected", refusal("inspect", path))


def test_a_block_size_cannot_claim_memory(tmp_path):
    content = vtk_xml(dataset(), ("EncodeAppendedData", 0))
    forged = content.replace(struct.pack("<3I", 1, 32768, 72), struct.pack("<3I", 1, 32768, 2**31))
    message, peak_mb = refusal_and_peak_mb(write(tmp_path / "forged", forged))
    assert "more than the file could hold" in message and peak_mb < 1000


def folder(tmp_path, files):
    for name, content in files.items():
        write(tmp_path / name, content)
    return tmp_path


@pytest.mark.parametrize("given", ["", "heart.pts", "heart.elem", "init_acts_vm-thresh.dat", "zip"])
def test_opencarp(tmp_path, given):
    files = {**samples.opencarp(), "vm.dat": "-80\n" * 6, "short.dat": "1\n2\n",
             "acts-thresh.dat": "0\t1.5\n1\t2.5\n2\t3.5\n"}
    found = inspect(samples.zipped(files) if given == "zip" else folder(tmp_path, files) / given)
    assert (surface(found), lat_range(found), found["doubts"]) == ((6, 8, 5), (0, 40), [])
    assert given.endswith(".dat") or '"acts-thresh.dat", "short.dat"' in notes(found)


def test_opencarp_values_are_lat_only_if_something_says_so(tmp_path):
    nodes = folder(tmp_path, samples.opencarp(values_name="run7.dat")) / "heart.pts"
    assert surface(inspect(nodes)) == (6, 8, 0) and "run7.dat" in notes(inspect(nodes))
    assert surface(inspect(nodes, "--lat-name", "run7.dat")) == (6, 8, 5)
    assert surface(inspect(tmp_path / "run7.dat")) == (6, 8, 5)
    folder(tmp_path, {"lat1.dat": "", "a_lat.dat": "1\n" * 6, "b_lat.dat": "2\n" * 6})
    assert "--lat-name" in refusal("simulate", "--map", nodes)
    nodes.unlink()
    assert ".pts" in refusal("inspect", tmp_path / "heart.elem")


@pytest.mark.parametrize("far_end", [(4, 5, 6, 7), (4, 7, 6, 5)])
def test_an_opencarp_hexahedron_in_either_order(server, tmp_path, far_end):
    cube = [(x, y, z) for z in (0, 40) for x, y in ((0, 0), (40, 0), (40, 40), (0, 40))]
    path = folder(tmp_path, samples.opencarp(cube, [("Hx", 0, 1, 2, 3, *far_end)])) / "heart.pts"
    assert enclosed_volume(sent_triangles(server, tmp_path, path)) == pytest.approx(40**3)


def test_a_workbook_as_people_lay_it_out():
    rows = [["Map 2"], [], [None, "label", "X (cm)", "Y (cm)", "Z (cm)", "LAT", "valid"],
            *([None, 'a\t"b"\nc', x / 10, y / 10, z / 10, lat, True, None, "remark"]
              for x, y, z, lat in TOUCHES),
            [None, "", 1, 2, 3, "=F4-1"], [None, "", 1, 2, 3, None], [None, "", 1, 2, 3, 4, False]]
    found = inspect(workbook({"About": [["Nothing here"]], "Points": rows}))
    assert (found["format"], found["name"], touches(found)) == ("xlsx", "Points", TOUCHES)
    assert found["points"][0]["label"] == 'a "b" c' and '"About"' in notes(found)
    assert [(where, why.split()[1]) for where, why in skips(found)] == [
        ("line 9", "with"), ("line 10", "LAT"), ("line 11", "out")]


def test_a_workbook_with_several_tables_or_none():
    book = workbook({"SR": [HEADER, *TOUCHES[:2]], "PVC": [HEADER, *TOUCHES]})
    assert '"PVC", "SR"' in refusal("replay", "-", stdin=book)
    assert touches(inspect(book, "--map-name", "PVC", "--decimal", "comma")) == TOUCHES
    book = workbook({"a": [["x", "y", "z", "time"], *TOUCHES]})
    assert "--lat-name" in refusal("inspect", "-", stdin=book)
    assert touches(inspect(book, "--lat-name", "time")) == TOUCHES


def test_what_pandas_writes():
    frame = pandas.DataFrame([*TOUCHES, (1, 2, 3, np.nan)], columns=HEADER)
    book = io.BytesIO()
    frame.to_excel(book)
    again = pandas.read_csv(io.StringIO(frame.to_csv()))
    for content in (frame.to_csv(), frame.to_csv(sep="\t"), frame.to_csv(sep=" ", na_rep="NA"),
                    frame.to_csv(sep=";", decimal=","), frame.to_csv(index_label=False),
                    frame.to_string(), again.to_csv(), book.getvalue()):
        found = inspect(content)
        assert (touches(found), [why for _, why in skips(found)]) == (TOUCHES, ["no LAT"]), content


def as_r_writes(separator, header, quote='"'):
    rows = [(f"{quote}{i}{quote}", *touch)
            for i, touch in enumerate([*TOUCHES, (1, 2, 3, "NA")], 1)]
    return lines([[f"{quote}{name}{quote}" for name in header], *rows], separator)


@pytest.mark.parametrize("content", [
    as_r_writes(",", ["", *HEADER]),
    as_r_writes(";", ["", *HEADER]).replace(".", ","),
    as_r_writes(",", ["X", *HEADER]),
    as_r_writes(",", ["", "X..mm.", "Y..mm.", "Z..mm.", "LAT..ms."]),
    *(as_r_writes(separator, HEADER, quote)
      for separator, quote in itertools.product(" \t,", ['"', ""])),
], ids=itertools.count())
def test_what_r_writes(content):
    found = inspect(content)
    assert (touches(found), skips(found)) == (TOUCHES, [("line 7", "no LAT")])


def test_a_column_too_many_is_not_taken_for_row_names():
    found = inspect(table([(0, 0, 0, -20, 1), (40, 0, 0, 10, 1), (0, 40, 0, 20, 1)], separator=" "))
    assert (found["touches"], found["skipped"]) == (0, 3)

"""Files that say one thing and could be read as another: one in cases/, then its kin."""

import datetime
import io
import itertools
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.vtkIOLegacy import vtkDataSetWriter

import samples
from program import inspect, lat_range, notes, refusal, skips, succeed, surface, touches
from samples import TOUCHES, VERTICES, table, write
from writers import add_array, by_meshio, by_vtk, dataset, vtk_xml, workbook

CASES = Path(__file__).parent / "cases"
HEADER = ("x", "y", "z", "lat")
CUBE = [(x, y, z) for z in (0, 40) for x, y in ((0, 0), (40, 0), (40, 40), (0, 40))]


@pytest.mark.parametrize("name, expected", [
    ("resampled_mask.vtp", {"vertices": 422, "vertices_with_lat": 415}),
    ("false_lat.xlsx", {"touches": 13, "skipped": 1}),
    ("merged_exclude.xlsx", {"touches": 10, "skipped": 4}),
    ("header_cr.xlsx", {"touches": 14}),
    ("r_escaped_quote.txt", {"touches": 14}),
    ("carp_sibling", {"vertices_with_lat": 146}),
    ("two_pieces.vtu", {"triangles": 128}),
    ("collapsed_hex.vtu", {"triangles": 128}),
    ("capital_strings.xlsx", {"touches": 14}),
    ("stray_line.obj", {"triangles": 4}),
    ("count_zero.stl", {"triangles": 288}),
])
def test_the_case(name, expected):
    path = CASES / name
    for source in [path] if path.is_dir() else [path, path.read_bytes()]:
        found = inspect(source)
        assert {key: found[key] for key in expected} == expected and found["doubts"] == []


def repacked(content, edit):
    """A zip with each (name, bytes) put through `edit`."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return samples.zipped(dict(edit(name, archive.read(name)) for name in archive.namelist()))


# No value, which must not be read as a number.

@pytest.mark.parametrize("name, mask", [
    ("vtkValidPointMask", [1, 0, 1, 1, 0.5, 1]), ("vtkGhostType", [0, 2, 0, 1, 2, 0]),
    ("LAT valid", [1, 0, 1, 1, 0, 1]), ("excluded", [0, 1, 0, 0, 1, 0])])
def test_a_mask_on_the_points(name, mask):
    data = dataset(lats=[20, 0, 30, 40, 10, 50])
    add_array(data.GetPointData(), name, np.array(mask, "u1" if "Ghost" in name else float))
    for content in vtk_xml(data), by_vtk(vtkDataSetWriter(), data):
        found = inspect(content)
        assert (surface(found), lat_range(found)) == ((6, 8, 4), (20, 50)) and name in notes(found)


def test_a_mask_on_the_cells():
    data = dataset(lats=None)
    add_array(data.GetCellData(), "LAT", [0.0] + [30.0] * 7)
    add_array(data.GetCellData(), "vtkValidPointMask", [0.0] + [1.0] * 7)
    assert lat_range(inspect(vtk_xml(data))) == (30, 30)


@pytest.mark.parametrize("column, kept, dropped", [
    ("vtkValidPointMask", "1", "0"), ("exclude", "", "x"), ("valid", "Y", "N"),
    ("deleted", "FALSCH", "WAHR"), ("valid", "valid", "invalid")])
def test_a_column_that_rules_rows_out(column, kept, dropped):
    rows = [*((*touch, kept) for touch in TOUCHES), (1, 2, 3, 0, dropped)]
    assert touches(inspect(table(rows, (*HEADER, column)))) == TOUCHES


def test_formulas_that_were_never_worked_out():
    assert "14 formulas that were never worked out" in refusal("inspect",
                                                               CASES / "formula_zero_z.xlsx")
    content = (CASES / "formula_zero_z.xlsx").read_bytes()
    trusted = repacked(content, lambda name, part: (name, part.replace(b"fullCalcOnLoad", b"x")))
    assert inspect(trusted)["touches"] == 14

    def as_array(name, part):
        part = part.replace(b"<f>-C2</f>", b'<f t="array" ref="D2:D15">-C2:C15</f>')
        for row in range(3, 16):
            part = part.replace(b"<f>-C%d</f>" % row, b"")
        return name, part

    assert "14 formulas" in refusal("inspect", "-", stdin=repacked(content, as_array))


def test_a_truth_value_or_a_date_is_no_time():
    odd = [True, False, datetime.time(0, 1), datetime.date(1900, 1, 5)]
    found = inspect(workbook({"a": [HEADER, *TOUCHES, *((1, 2, 3, value) for value in odd)]}))
    assert (touches(found), len(skips(found))) == (TOUCHES, 4)


def test_an_openep_annotation_that_was_never_set():
    found = inspect(samples.classic_mat({"userdata": {"electric": {
        "egmX": np.array(TOUCHES)[:, :3], "annotations": {
            "mapAnnot": [1990.0, 0, 2020, 2030, 2040] * np.ones(5),
            "referenceAnnot": [2000.0, 2000, 2000, 0, 2000] * np.ones(5)}}}}))
    assert [lat for *_, lat in touches(found)] == [-10, 20, 40]


@pytest.mark.parametrize("given", ["", "LV.lesions.VisitagFTI.pts", "LV.lesions.VisitagFTI.dat"])
def test_an_ablation_index_is_no_touch(given):
    assert "touch" not in succeed("inspect", CASES / "pyceps_lesions" / given).stdout


@pytest.mark.parametrize("name, with_lat", [
    ("1-LAT.map.BIP.dat", 0), ("acts/vm.dat", 0), ("init_acts_repol-thresh.dat", 0),
    ("act_bip.dat", 5), ("1-Lesions.map.LAT.dat", 5)])
def test_the_last_telling_word_of_a_dat_file_counts(name, with_lat):
    assert surface(inspect(samples.zipped(samples.opencarp(values_name=name)))) == (6, 8, with_lat)


# A sheet that shows one thing and stores another.

def test_a_percentage():
    assert {point["morphology_match"]
            for point in inspect(CASES / "percent_match.xlsx")["points"]} == {0.97, 0.55}


@pytest.mark.parametrize("heading", ["pace_match", "pace match (%)"])
@pytest.mark.parametrize("stored, shown", [(0.975, "0%"), (0.975, "0.0%"), (97.5, '0.0"%"')])
def test_a_pace_match_in_any_percent_format(heading, stored, shown):
    def style(sheet):
        sheet["D2"].number_format = shown

    found = inspect(workbook({"a": [("x", "y", "z", heading), (1, 2, 3, stored)]}, style))
    assert found["interventions"][0]["match"] == pytest.approx(0.975)


def test_a_fraction_under_a_percent_heading_is_not_divided():
    found = inspect("x,y,z,lat,match (%)\n1,2,3,4,0.97\n")
    assert "morphology_match" not in found["points"][0] and "match (%)" in notes(found)


@pytest.mark.parametrize("shown", ["General", "0.00", '0.0 "ms"', "0.0 ms", "[Red]0.0", "0.0E+00"])
def test_a_format_that_changes_no_meaning(shown):
    def style(sheet):
        for cell in sheet["D"]:
            cell.number_format = shown

    assert touches(inspect(workbook({"a": [HEADER, *TOUCHES]}, style))) == TOUCHES


def test_a_date_is_an_acquisition_time():
    when = datetime.datetime(2026, 1, 31, 9, 30, 0, 250_000)
    found = inspect(workbook({"a": [(*HEADER, "acquired"), (1, 2, 3, 4, when)]}))
    assert found["points"][0]["acquired_s"] == when.replace(tzinfo=datetime.UTC).timestamp()


def test_merged_headings_and_beats_and_a_hidden_row():
    def lay_out(sheet):
        for cells in "A1:A2", "B1:B2", "C1:C2", "E1:E2", "E3:E5":
            sheet.merge_cells(cells)
        sheet.row_dimensions[4].hidden = True

    found = inspect(workbook({"a": [
        (*HEADER, "beat"), (None, None, None, "ms"),
        *((*touch, beat) for touch, beat in zip(TOUCHES, [7, None, None, 8, 9]))]}, lay_out))
    assert [point["beat"] for point in found["points"]] == list("77789")
    assert (touches(found), skips(found)) == (TOUCHES, []) and "1 hidden row" in notes(found)


def test_escapes_are_undone():
    assert inspect(CASES / "r_escaped_quote.txt")["points"][1]["label"] == 'roof, "high"'
    assert inspect(CASES / "header_cr.xlsx")["points"][0]["label"] == "a  b"
    found = inspect('label,x,y,z,lat\n"C:\\maps\\",1,2,3,4\n"5\\"",1,2,3,4\n"a\\""b",1,2,3,4\n')
    assert [point["label"] for point in found["points"]] == ["C:\\maps\\", '5"', 'a\\"b']


def test_a_mark_of_text_direction_is_not_passed_on():
    found = inspect("x,y,z,lat,label\n1,2,3,\u200e-4,a\u202eb\u200fc\n")
    assert (touches(found), found["points"][0]["label"]) == ([(1, 2, 3, -4)], "a b c")
    assert "\u202e" not in refusal("replay", "no\u202ene.csv", "--avoid-tags", "\u202e")


# What must not be dropped in silence.

def test_tags_in_a_character_matrix():
    assert [zone["label"] for zone in inspect(CASES / "char_tags.mat")["zones"]] == ["His"]
    tags = np.array(["     ", "\u5de6\u623f   ", "His  ", "     ", "H\u00f6he "])
    for save in samples.classic_mat, samples.hdf5_mat:
        found = inspect(save(samples.openep(tags=tags)))
        assert [(tag["name"], tag["position"]) for tag in found["tags"]] == [
            (tags[i].strip(), list(TOUCHES[i][:3])) for i in (1, 2, 4)]


def test_tags_that_do_not_fit_the_points_are_named():
    content = samples.classic_mat(samples.openep(tags=np.array(["His", ""], object)))
    assert "tags was left out" in notes(inspect(content))


def test_each_opencarp_mesh_takes_the_results_nearest_to_it():
    files = {}
    for case, values in ("a", range(10, 70, 10)), ("b", range(15, 75, 10)):
        for name, content in samples.opencarp(values=list(values)).items():
            files[f"{case}/{'sim' if name.endswith('.dat') else 'mesh'}/{name}"] = content
    found = inspect(samples.zipped(files), "--map-name", "b/mesh/heart.pts")
    assert lat_range(found) == (15, 65)
    assert "folder that holds both" in notes(inspect(CASES / "carp_sibling/meshes/heart.pts"))


def test_lat_among_the_field_data():
    data = dataset(lats=None)
    add_array(data.GetFieldData(), "LAT", [10.0, 20, 30, 40, 50, 60])
    for content in vtk_xml(data), by_vtk(vtkDataSetWriter(), data):
        assert lat_range(inspect(content)) == (10, 60)


# Inner faces.

def test_cells_that_share_places_and_no_points():
    above = [(x, y, z + 40) for x, y, z in CUBE]
    data = dataset(CUBE + above, [range(8), range(8, 16)], None, cell_type=12)
    assert surface(inspect(vtk_xml(data))) == (12, 20, 0)


def test_a_ghost_cell_does_not_hide_its_original():
    data = dataset(CUBE, [range(8), range(8)], None, cell_type=12)
    add_array(data.GetCellData(), "vtkGhostType", np.array([0, 1], "u1"))
    assert surface(inspect(vtk_xml(data))) == (8, 12, 0)


@pytest.mark.parametrize("more, triangles", [
    (("tetra", [(4, 5, 6, 8), (4, 6, 7, 8)]), 14), (("tetra", [(4, 5, 7, 8), (5, 6, 7, 8)]), 14),
    (("triangle", [(4, 5, 6), (4, 6, 7)]), 12)])
def test_a_quad_that_is_two_triangles_on_its_other_side(more, triangles):
    content = by_meshio(".vtu", [("hexahedron", [range(8)]), more], CUBE + [(20, 20, 60)], None)
    assert inspect(content)["triangles"] == triangles


# Ordinary files.

@pytest.mark.parametrize("edit", [
    lambda name, part: (name.upper(), part),
    lambda name, part: (name.replace("sharedStrings", "strings").replace("book.", "book2."),
                        part.replace(b"sharedStrings.xml", b"../xl/./strings.xml")
                        .replace(b"workbook.xml", b"workbook2.xml"))], ids=itertools.count())
def test_parts_are_found_by_their_links(edit):
    assert touches(inspect(repacked(workbook({"a": [HEADER, *TOUCHES]}), edit))) == TOUCHES


def test_a_missing_sheet_is_an_error():
    book = workbook({"a": [HEADER, *TOUCHES], "b": [HEADER, *TOUCHES]})
    content = repacked(book, lambda name, part: (name.replace("sheet2", "other"), part))
    assert '"b" is missing' in refusal("inspect", "-", stdin=content)


def test_an_stl_with_the_largest_count(tmp_path):
    content = bytearray((CASES / "count_zero.stl").read_bytes())
    struct.pack_into("<I", content, 80, 2**32 - 1)
    found = inspect(write(tmp_path / "a.stl", content))
    assert found["triangles"] == 288 and "does not count" in notes(found)


def test_a_stray_line_in_a_ply_header():
    content = samples.ply().replace(b"element vertex", b"Made by a script\nelement vertex")
    assert inspect(content)["vertices"] == len(VERTICES)


# Advice that can be followed.

def test_arrays_or_columns_of_one_name():
    path = CASES / "time_steps.vtp"
    assert '"LAT#1", "LAT#2"' in inspect(path)["doubts"][0]
    first, second = (lat_range(inspect(path, "--lat-name", f"LAT#{n}")) for n in (1, 2))
    assert second[1] > first[1] and inspect(path, "--lat-name", "LAT#3")["doubts"]
    twice = "x,y,z,lat,lat\n1,2,3,4,5\n"
    assert '"lat#2"' in refusal("inspect", "-", stdin=twice)
    assert touches(inspect(twice, "--lat-name", "lat#2")) == [(1, 2, 3, 5)]


def test_a_wrong_unit_in_the_header():
    content = table(header=("x (m)", "y (m)", "z (m)", "lat"))
    assert "--columns and --length-unit" in inspect(content)["doubts"][0]
    assert touches(inspect(content, "--columns", "x,y,z,lat", "--length-unit", "mm")) == TOUCHES

"""Writes into a folder, for each fuzz target, inputs that reach deep into its parser."""

import io
import sys
import zipfile
from pathlib import Path

import numpy as np

import samples
import writers
from samples import TOUCHES, lines, ply, table, vtk, zipped

CASES = Path(__file__).parent / "cases"


def several(files):
    """Files in one input, as the fuzz targets part them."""
    return b"".join(f"\f{name}\n".encode() + (text.encode() if isinstance(text, str) else text)
                    for name, text in files.items())


def fields(value, path=""):
    if isinstance(value, list):
        value = {key: [item[key] for item in value] for key in value[0]}
        return lines([[path[1:] + ".surfaceLocation_mm", 3, *np.ravel(value["surfaceLocation_mm"])],
                      [path[1:] + ".beat", 1, *value["beat"]],
                      [path[1:] + ".activation.bipolar_ms", 1, *(t[3] for t in TOUCHES)]])
    if isinstance(value, dict):
        return "".join(fields(item, f"{path}.{key}") for key, item in value.items())
    return lines([[path[1:], len(np.atleast_2d(value)), *np.ravel(value, "F")]])


def workbook_parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return several({name: archive.read(name) for name in archive.namelist()
                        if name.startswith("xl/") and "theme" not in name})


def seeds():
    tables = [table(), table(separator=";").replace(".", ",").encode("utf-16"),
              'Title, cm\n"X (cm)"\ty_cm\tz cm\tLAT [s]\tlabel\tbeat\n'
              '1,234\t\u22122\t3\t0.1\t"a\nb"\t1\n',
              "x y z lat\nmm mm mm ms\n1 2 3 4\n# no\n1.234,5 2 3 n/a\n",
              '"x" "y" "z" "lat"\n"1" 1 2 3 -999\n', "x y z lat\n0 1 2 3 4\n1 1 2 3 4\n2 1 2 3 4\n",
              "x,y,z,lat,label,tag,acquire_time,contact,force,match %,lat_sd,cl,woi_from,woi_to\n"
              + "1,2,3,4,'-5,His,2026-01-31T09:30:00.25+01:00,true,5,90,2,300,-9,9\n" * 3,
              'x,y,z,lat,pace_match %,failed_lesion,frame_moved,label\n1,2,3,,97,,,"a\\"b"\n'
              "1,2,3,4,,3,1,\n"]
    carto = {"a/1-LA_car.txt": samples.carto_points(), "a/1-LA.mesh": samples.carto_mesh(),
             "a/1-LA_P1_Point_Export.xml": samples.carto_record(1, (-20, 20)),
             "a/1-LA_P2_ContactForce.txt": samples.carto_force(7),
             "a/s.xml": samples.carto_study("1-LA", {3: "200"})}
    ensite = {"DxL_1.csv": samples.ensite_precision(total=2),
              "DxL_2.csv": samples.ensite_precision(number=2), "x.csv": samples.ensite_x(),
              "g.xml": samples.ensite_geometry(volumes=("A", "B"))}
    book = writers.workbook({"a": [["x", "y", "z", "lat", "label"], [1.5, 2, 3, "=A1", 'b"']],
                             "b": [[], [None, "note"]]})
    cube = [(x, y, z) for z in (0, 40) for x, y in ((0, 0), (40, 0), (40, 40), (0, 40))]
    volume = writers.dataset(cube, [range(8)], None, cell_type=12)
    writers.add_array(volume.GetCellData(), "lat", [5.0])
    return {
        "table": tables,
        "live-table": [prefix + table() for prefix in "@ABDH"] + [
            "H1 2 3 4 a b\n1,2,3,4\npace 1 2 3 .5\nlesion 1 2 3 4\n"],
        "xlsx": [workbook_parts(content)
                 for content in (book, *map(Path.read_bytes, sorted(CASES.glob("*.xlsx"))))],
        "vtk": [vtk(version, binary, grid, field=grid) for version in ("3.0", "5.1")
                for binary in (False, True) for grid in (False, True)]
        + [vtk(binary=True) + b"FIELD f 2\na 1 1 string\n\xc1a\nb 1 9 bit\n\0\0\n",
           vtk() + b"TRIANGLE_STRIPS 1 5\n4 0 1 2 3\nCELL_DATA 1\nCOLOR_SCALARS c 1\n1\n",
           vtk(grid=True, cells=[(0, 1, 2, 4), (0, 1, 2, 5)], cell_type=10)
           + b"METADATA\nCOMPONENT_NAMES\nu\n\n"],
        "vtk-xml": [writers.vtk_xml(data, *settings) for data in (writers.dataset(), volume)
                    for settings in ([], ["DataModeToAscii"], ["CompressorTypeToLZMA"],
                                     ["DataModeToBinary", "CompressorTypeToNone"],
                                     [("EncodeAppendedData", 0), "CompressorTypeToLZ4"],
                                     [("EncodeAppendedData", 0), "CompressorTypeToNone"])]
        + [path.read_bytes() for path in sorted(CASES.glob("*.vt[pu]"))],
        "ply": [ply(), ply("binary_little_endian"), ply("binary_big_endian")],
        "stl": [writers.by_meshio(".stl", binary=binary) for binary in (False, True)],
        "obj": [writers.by_meshio(".obj", lats=None) + b"o b\nf -1/1 -2//3 \\\n 3 4\n"],
        "opencarp": [several(samples.opencarp()),
                     several(samples.opencarp(cube, [("Hx", *range(8)), ("Pr", *range(6))],
                                              values=[1, 2]))],
        "carto": [several(carto),
                  several({"_car.txt": samples.carto_points(version=6, window=(-20, 20)),
                           "m": samples.carto_mesh((), (-1,) * 4 + (0,) * 4)})],
        "ensite": [several(ensite)],
        "matlab": [samples.classic_mat(variables, compressed) for compressed in (False, True)
                   for variables in (samples.rhythmia(), samples.openep(
                       egm=np.ones((9, 9), np.int8), tags=np.array(["His"] * 5, object)))]
        + [(CASES / "char_tags.mat").read_bytes()],
        "matlab-v73": [samples.hdf5_mat(samples.openep())],
        "matlab-fields": [fields(samples.openep(tags=np.array([72, 105, 115, 0, 0, 0, 0, 0]),
                                                egm=np.ones((5, 1)))), fields(samples.rhythmia())],
        "any": [zipped(files, zipfile.ZIP_STORED)
                for files in (carto, ensite, {"in.zip": zipped(carto)})] + [table(), ply(), book],
    }


if __name__ == "__main__":
    for target, contents in seeds().items():
        for number, content in enumerate(contents):
            samples.write(Path(sys.argv[1], target, f"seed{number}"), content)

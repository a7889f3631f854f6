"""One made-up map, written in every format."""

import io
import math
import struct
import tempfile
import zipfile
from pathlib import Path

import h5py
import numpy as np
import scipy.io

# An octahedron, with a different extent along each axis so that no swap goes unseen.
VERTICES = [(30, 1, 2), (-20, 1, 2), (5, 21, 2), (5, -19, 2), (5, 1, 17), (5, 1, -13)]
TRIANGLES = [(0, 2, 4), (2, 1, 4), (1, 3, 4), (3, 0, 4), (2, 0, 5), (1, 2, 5), (3, 1, 5), (0, 3, 5)]
VERTEX_LATS = [-12.5, 40, 0, 18, math.nan, 25]
TOUCHES = [(10.5, -2.25, 4.0, -25.0), (-11.0, 8.75, 0.0, 0.0), (21.25, 14.5, -6.0, 32.0),
           (-2.0, -13.5, 9.5, 7.0), (16.0, 3.0, 12.25, -9.0)]


def lines(rows, separator=" ", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def table(touches=TOUCHES, header=("x", "y", "z", "lat"), separator=","):
    return lines([header, *touches], separator)


def vtk(version="3.0", binary=False, grid=False, arrays=None, vertices=VERTICES, cells=TRIANGLES,
        cell_type=5, field=False):
    def numbers(values, dtype):
        flat = np.ravel(values)
        text = " ".join(map(str, flat)).encode()
        return (flat.astype(dtype).tobytes() if binary else text) + b"\n"

    arrays = {"LAT": VERTEX_LATS} if arrays is None else arrays
    keyword = "CELLS" if grid else "POLYGONS"
    corners = [corner for cell in cells for corner in cell]
    parts = [f"# vtk DataFile Version {version}\nsample\n{'BINARY' if binary else 'ASCII'}\n",
             f"DATASET {'UNSTRUCTURED_GRID' if grid else 'POLYDATA'}\n",
             f"POINTS {len(vertices)} float\n", numbers(vertices, ">f4")]
    if version.startswith("5"):
        parts += ["METADATA\nINFORMATION 1\n",
                  "NAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 9\n\n",
                  f"{keyword} {len(cells) + 1} {len(corners)}\nOFFSETS vtktypeint64\n",
                  numbers(np.cumsum([0, *map(len, cells)]), ">i8"),
                  "CONNECTIVITY vtktypeint64\n", numbers(corners, ">i8")]
    else:
        parts += [f"{keyword} {len(cells)} {len(cells) + len(corners)}\n",
                  numbers([n for cell in cells for n in (len(cell), *cell)], ">i4")]
    if grid:
        parts += [f"CELL_TYPES {len(cells)}\n", numbers([cell_type] * len(cells), ">i4")]
    parts += [f"POINT_DATA {len(vertices)}\nNORMALS Normals float\n", numbers(vertices, ">f4")]
    if field:
        parts += [f"FIELD FieldData {len(arrays)}\n"]
    for name, values in arrays.items():
        parts += [f"{name} 1 {len(values)} double\n" if field
                  else f"SCALARS {name} double\nLOOKUP_TABLE default\n", numbers(values, ">f8")]
    return b"".join(part.encode() if isinstance(part, str) else part for part in parts)


def ply(storage="ascii", name="lat"):
    header = (f"ply\nformat {storage} 1.0\ncomment sample\nelement vertex 6\nproperty uchar red\n"
              f"property float x\nproperty float y\nproperty double z\nproperty float {name}\n"
              "element face 8\nproperty list uchar int vertex_indices\nend_header\n").encode()
    vertices = [(200, *vertex, lat) for vertex, lat in zip(VERTICES, VERTEX_LATS)]
    faces = [(3, *triangle) for triangle in TRIANGLES]
    if storage == "ascii":
        return header + lines(vertices + faces).encode()
    order = "<" if "little" in storage else ">"
    return (header + b"".join(struct.pack(order + "Bffdf", *row) for row in vertices)
            + b"".join(struct.pack(order + "B3i", *row) for row in faces))


def carto_row(number, touch, kind=0, window=None, tag=-1):
    x, y, z, lat = touch
    row = ["P", 0, number, 0, x, y, z, 0.1, 0.2, 0.3, 2.5, 0.75, int(lat), 110, kind, tag, 3,
           "A b", 0, 7, 0, -10000, -1, 0, 0, -10000, -10000]
    return lines([row + ([0] * 5 + list(window) + [0] * 12 if window else [])], "\t", "\r\n")


def carto_points(name="1-LA", touches=TOUCHES, version=5, window=None):
    rows = (carto_row(i + 1, touch, window=window) for i, touch in enumerate(touches))
    return f"VERSION_{version}_0 {name}\r\n" + "".join(rows)


def carto_record(number, window, start_time=None):
    impedances = '<Impedance NUM="0" Time="-7498" Value="100.75" />\n' * (190 if number % 2 else 0)
    return (f'<Point ID="{number}">\n<Annotations StartTime="{start_time or number * 1000}" '
            f'Reference_Annotation="2000" />\n<WOI From="{window[0]}" To="{window[1]}" />\n'
            f"<Impedances>{impedances}</Impedances></Point>\n")


def carto_force(grams):
    return f"ContactForce.txt_2.0\nRate=50 Number =200\nMode=0\nIntervalGraph=1\n9 {grams} 40 50\n"


def carto_study(name, tags):
    points = "".join(f'<Point Id="{number}"><Tags Count="1">{ids}</Tags></Point>'
                     for number, ids in tags.items())
    return ('<Study name="s"><Maps><TagsTable><Tag ID="200" Full_Name="Phrenic nerve" />'
            '<Tag ID="206" Full_Name="CS OS" /></TagsTable>'
            f'<Map Name="{name}"><CartoPoints>{points}</CartoPoints></Map></Maps></Study>')


def opencarp(vertices=VERTICES, elements=tuple(("Tr", *t) for t in TRIANGLES), values=None,
             values_name="init_acts_vm-thresh.dat"):
    values = [12.5, 40, 0, 18, -1, 25] if values is None else values
    return {"heart.pts": lines([[len(vertices)], *np.multiply(vertices, 1000)]),
            "heart.elem": lines([[len(elements)], *((*element, 1) for element in elements)]),
            values_name: lines([value] for value in values)}


def carto_mesh(colours=("Unipolar", "Bipolar", "LAT", "µBi"), groups=(0,) * 8):
    def section(name, rows):
        numbered = ((f"{i:8} =", *row) for i, row in enumerate(rows))
        return f"\n[{name}]\n; columns[NoSection]\n\n" + lines(numbered, "   ")

    text = ("#TriangulatedMeshVersion2.0\n; made up\n\n[GeneralAttributes]\nMeshName    = \n"
            f"NumVertex   = 6\nNumTriangle = 8\nNumVertexColors = {len(colours)}\n"
            f"ColorsNames = {'  '.join(colours)}\n"
            + section("VerticesSection", ((*vertex, 0, 0, 1, 0) for vertex in VERTICES))
            + section("TrianglesSection", ((*t, 0, 0, 1, g) for t, g in zip(TRIANGLES, groups))))
    if colours:  # Real files have one value more than they have names.
        text += section("VerticesColorsSection",
                        ([lat if name == "LAT" else 1.5 for name in (*colours, "")]
                         for lat in np.nan_to_num(VERTEX_LATS, nan=-10000)))
    return text.replace("\n", "\r\n").encode("cp1252")


def ensite_precision(touches=TOUCHES, number=1, total=1, utilized=None, version="5.2"):
    xs, ys, zs, lats = zip(*touches)
    reference = 1_600_000_000.25 if version >= "5" else 0
    times = ["" if lat is None else reference + lat / 1000 if reference else lat for lat in lats]
    count = len(touches)
    return (f"St. Jude Medical. File Revision : {version}\nExport Data Element : DxL\n"
            f"Total number of data points (columns):, {count}\n"
            f"This is file {number} of {total} for map,AT 1\nBegin data\n"
            + lines([["pt number:", *range(1, count + 1)], ["rov trace:", *["A1-A2"] * count],
                     ["roving x:", *xs], ["roving y:", *ys], ["roving z:", *zs],
                     ["surfPt x:", *[99] * count], ["ref LAT:", *[reference] * count],
                     ["rov LAT:", *times], ["peak2peak:", *[1.5] * count],
                     ["utilized:", *(utilized or [1] * count)], ["Seg data len:", 2035],
                     ["rov LAT:", *[7] * count]], ",") + "EOF\n")


def ensite_x(quantity="LAT", valid=(1,) * 5, utilized=(1,) * 5):
    header = ["Rov trace", " Freeze Grp #", "(Point #)", "roving x", "roving y", "roving z",
              "surface x", "utilized", quantity, f"{quantity} valid", "adjTime (ms)", "force (g)"]
    rows = [["A1-A2", 1 + i // 3, i + 1, x, y, z, 99, utilized[i], lat, valid[i], 10000, "invalid",
             "", 5] for i, (x, y, z, lat) in enumerate(TOUCHES)]
    return ("Export File Version : 10.0R\nData starts in row,6\nMap name:,AT\t1\n# mapping pts:,5\n"
            + lines([header, *rows], ",") + "EOF\n")


def ensite_geometry(quantity="LAT Isochronal", volumes=("Left",)):
    volume = (f'<Vertices number="6">\n{lines(VERTICES)}</Vertices>\n'
              f"<!-- Data values at each vertex of DxL map {quantity} -->\n"
              f'<Map_data number="6">{lines([np.nan_to_num(VERTEX_LATS, nan=-400)])}</Map_data>\n'
              '<Map_status number="6">0 0 0 0 1 0</Map_status>\n'
              f'<Polygons number="8">\n{lines(np.add(TRIANGLES, 1))}</Polygons>\n')
    return ('<?xml version="1.0" encoding="UTF-8"?>\n<DIF><DIFHeader><Version>SJM_DIF_5.0</Version>'
            f'</DIFHeader><DIFBody><Volumes number="{len(volumes)}">\n'
            + "".join(f'<Volume name="{name}">\n{volume}</Volume>\n' for name in volumes)
            + "</Volumes></DIFBody></DIF>\n")


def openep(**electric):
    touches = np.array(TOUCHES)
    reference = np.full((5, 1), 2000.0)
    return {"userdata": {
        "surface": {"triRep": {"X": np.array(VERTICES, float),
                               "Triangulation": np.add(TRIANGLES, 1.0)},
                    "act_bip": np.column_stack([VERTEX_LATS, [1.5] * 6])},
        "electric": {"egmX": touches[:, :3], "sampleFrequency": 2000.0,
                     "annotations": {"mapAnnot": reference + 2 * touches[:, 3:],
                                     "referenceAnnot": reference,
                                     "woi": np.tile([-200.0, 200.0], (5, 1))},
                     **electric}}}


def rhythmia(cutout=(0,) * 6, kind="bipolar_ms"):
    electrodes = [{"surfaceLocation_mm": np.array([[x], [y], [z]]), "beat": 1.0 + i // 3,
                   "activation": {kind: lat}, "voltage": {"bipolar_mV": 1.5}}
                  for i, (x, y, z, lat) in enumerate(TOUCHES)]
    return {"data": {
        "anatomy": {"vertices_mm": np.array(VERTICES, np.float32).T,
                    "faces": np.add(TRIANGLES, 1).astype(np.int32)},
        "maps": {"activation": {kind: np.array([VERTEX_LATS])},
                 "cutoutMask": np.array([cutout], np.uint8)},
        "surfaceElectrodes": electrodes}}


def classic_mat(variables, compressed=False):
    """Dicts become structs, and lists of dicts become struct arrays."""
    def convert(value):
        if isinstance(value, list):
            return np.array([tuple(map(convert, item.values())) for item in value],
                            dtype=[(name, object) for name in value[0]])
        return {k: convert(v) for k, v in value.items()} if isinstance(value, dict) else value

    out = io.BytesIO()
    scipy.io.savemat(out, convert(variables), do_compression=compressed)
    return out.getvalue()


def hdf5_mat(variables):
    """The same as a v7.3 file: transposed, and with references for the items of struct arrays."""
    def put(parent, name, value):
        if isinstance(value, (dict, list)):
            node, kind = parent.create_group(name), "struct"
            keys = list(value if isinstance(value, dict) else value[0])
            letters = np.empty(len(keys), h5py.vlen_dtype(np.dtype("S1")))
            for i, key in enumerate(keys):
                letters[i] = np.array(list(key), "S1")
            node.attrs["MATLAB_fields"] = letters
            for key in keys:
                if isinstance(value, dict):
                    put(node, key, value[key])
                else:
                    store = parent.file.require_group("#refs#")
                    items = [[put(store, str(len(store)), item[key]).ref] for item in value]
                    node.create_dataset(key, data=items, dtype=h5py.ref_dtype)
        elif isinstance(value, str):
            node, kind = parent.create_dataset(name, data=[[ord(c)] for c in value] or [0, 0],
                                               dtype="u2" if value else "u8"), "char"
            node.attrs["MATLAB_int_decode" if value else "MATLAB_empty"] = 2 if value else 1
        elif getattr(value, "dtype", np.dtype(float)).kind == "U":  # A character matrix.
            codes = np.array([[ord(c) for c in row] for row in value], "u2")
            node, kind = parent.create_dataset(name, data=codes.T), "char"
            node.attrs["MATLAB_int_decode"] = 2
        elif getattr(value, "dtype", None) == object:
            store = parent.file.require_group("#refs#")
            items = [[put(store, str(len(store)), item).ref for item in value]]
            node, kind = parent.create_dataset(name, data=items, dtype=h5py.ref_dtype), "cell"
        else:
            node = parent.create_dataset(name, data=np.atleast_2d(value).T)
            kind = {"float64": "double", "float32": "single"}.get(node.dtype.name, node.dtype.name)
        text = h5py.h5t.C_S1.copy()  # MATLAB's kind of string, and not h5py's padded one.
        text.set_size(len(kind))
        attribute = h5py.h5a.create(node.id, b"MATLAB_class", text,
                                    h5py.h5s.create(h5py.h5s.SCALAR))
        attribute.write(np.array(kind.encode()), text)
        return node

    with tempfile.NamedTemporaryFile() as scratch:
        with h5py.File(scratch.name, "w", userblock_size=512) as file:
            for name, value in variables.items():
                put(file, name, value)
        banner = b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM"
        return banner + Path(scratch.name).read_bytes()[128:]


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path

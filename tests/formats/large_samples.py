"""Writes each format at a real size and at ten times that, as FOLDER/KIND/SIZE/FILE."""

import sys
from pathlib import Path

import h5py
import numpy as np
import pandas
from vtkmodules.vtkIOGeometry import vtkSTLWriter
from vtkmodules.vtkIOLegacy import vtkDataSetWriter

import samples
import writers
from samples import lines, write

POINT_COUNTS = 2_000, 20_000
VERTEX_COUNTS = 50_000, 500_000


def rows(*columns):
    """Text with a line for each row, many times sooner than lines() makes it."""
    frame = pandas.concat([pandas.DataFrame(column) for column in columns], axis=1)
    return frame.to_csv(sep=" ", header=False, index=False)


def rhythmia_v73(touches):
    """As samples.hdf5_mat would save it, less the attributes, which are too slow to write."""
    def put(parent, name, values):
        values = np.array(values, float, ndmin=2)
        dataset = h5py.h5d.create(parent, name.encode(), h5py.h5t.IEEE_F64LE,
                                  h5py.h5s.create_simple(values.shape))
        dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, values)
        return h5py.h5r.create(parent, name.encode(), h5py.h5r.OBJECT)

    def save(path):
        with h5py.File(path, "w", userblock_size=512) as file:
            store, references = file.create_group("#refs#").id, []
            for i, (*position, lat) in enumerate(touches):
                activation = h5py.h5g.create(store, b"a%d" % i)
                put(activation, "bipolar_ms", lat)
                put(activation, "unipolar_ms", lat)
                references.append([put(store, f"p{i}", position), put(store, f"b{i}", i // 20),
                                   h5py.h5r.create(activation, b".", h5py.h5r.OBJECT)])
            for k, name in enumerate(["surfaceLocation_mm", "beat", "activation"]):
                file.create_dataset("data/surfaceElectrodes/" + name, dtype=h5py.ref_dtype,
                                    data=[[row[k]] for row in references])

    return samples.hdf5_mat({})[:128] + writers.saved(save)[128:]


def point_files(count):
    values = np.round(np.random.default_rng(1).uniform(-40, 40, (count, 4)), 3)
    touches = [tuple(row) for row in values]
    openep = {"userdata": {"electric": {
        "egmX": values[:, :3], "egm": np.zeros((count, 250)), "sampleFrequency": 1000.0,
        "tags": np.array(["His"] + [""] * (count - 1), object),
        "annotations": {"mapAnnot": values[:, 3:], "referenceAnnot": np.zeros((count, 1))}}}}
    rhythmia = {"data": {"surfaceElectrodes": [
        {"surfaceLocation_mm": np.array(row[:3]), "beat": float(i // 20),
         "activation": {"bipolar_ms": row[3], "unipolar_ms": row[3]}}
        for i, row in enumerate(touches)]}}
    carto = {"1_car.txt": samples.carto_points("1", touches),
             **{f"1_P{n}_Point_Export.xml": samples.carto_record(n, (-50, 50))
                for n in range(1, count + 1)}}
    batches = range(0, count, 250)
    yield "CSV", {"a.csv": samples.table(touches)}
    yield "xlsx", {"a.xlsx": writers.workbook({"a": [("x", "y", "z", "lat"), *touches]})}
    yield "CARTO points with their XML", carto
    yield "CARTO points with their XML, zipped", {"a.zip": samples.zipped(carto)}
    yield "EnSite Precision", {
        f"DxL_{n}.csv": samples.ensite_precision(touches[first:first + 250], n, len(batches))
        for n, first in enumerate(batches, 1)}
    yield "EnSite X", {"a.csv": "Export File Version : 10.0R\n" + samples.table(
        [(*touch, 1) for touch in touches],
        ("roving x", "roving y", "roving z", "LAT", "LAT valid"))}
    yield "OpenEP, classic", {"a.mat": samples.classic_mat(openep, compressed=True)}
    yield "OpenEP, v7.3", {"a.mat": samples.hdf5_mat(openep)}
    yield "Rhythmia, classic", {"a.mat": samples.classic_mat(rhythmia, compressed=True)}
    yield "Rhythmia, v7.3", {"a.mat": rhythmia_v73(touches)}


def tube(count, around=500):
    """Pinched at both ends."""
    index = np.arange(count)
    down, turn = np.pi * (index // around + 0.5) / (count // around), 2 * np.pi * index / around
    vertices = np.column_stack([25 * np.sin(down) * np.cos(turn), 25 * np.sin(down) * np.sin(turn),
                                40 * np.cos(down)])
    here = index[:-around]
    beside = here - here % around + (here + 1) % around
    return np.round(vertices, 4), np.vstack([
        np.column_stack([here, here + around, beside]),
        np.column_stack([beside, here + around, beside + around])])


def surface_files(count):
    vertices, triangles = tube(count)
    lats = vertices[:, 2]
    data = writers.dataset(vertices, triangles, lats)
    vertex_text, triangle_text, lat_text = rows(vertices), rows(triangles), rows(lats)

    def each(prefix, text):
        return "".join(prefix.format(i) + line for i, line in enumerate(text.splitlines(True)))

    yield "VTK, text", {"a.vtk": writers.by_vtk(vtkDataSetWriter(), data)}
    yield "VTK, binary", {"a.vtk": writers.by_vtk(vtkDataSetWriter(), data, "FileTypeToBinary")}
    yield ".vtp", {"a.vtp": writers.vtk_xml(data, ("CompressionLevel", 1))}
    # A wall one prism thick, on half of the vertices.
    inner, faces = tube(count // 2)
    wall = writers.dataset(np.vstack([inner, 1.1 * inner]), np.hstack([faces, faces + len(inner)]),
                           lats, cell_type=13)
    yield ".vtu, volume", {"a.vtu": writers.vtk_xml(wall, ("CompressionLevel", 1))}
    yield "STL, binary", {"a.stl": writers.by_vtk(vtkSTLWriter(), data, "FileTypeToBinary")}
    yield "PLY, text", {"a.ply": f"ply\nformat ascii 1.0\nelement vertex {count}\n"
                        + lines(("property float", axis) for axis in "xyz")
                        + f"element face {len(triangles)}\nproperty list uchar int vertex_indices\n"
                        + "end_header\n" + vertex_text + each("3 ", triangle_text)}
    from_one = rows(triangles + 1)
    yield "OBJ", {"a.obj": each("v ", vertex_text) + each("f ", from_one)}
    yield "openCARP", {"a.pts": f"{count}\n" + vertex_text, "a.dat": lat_text,
                       "a.elem": f"{len(triangles)}\n" + each("Tr ", triangle_text)}
    yield "CARTO mesh", {"a.mesh": (
        f"#TriangulatedMeshVersion2.0\n[GeneralAttributes]\nNumVertex = {count}\n"
        f"NumTriangle = {len(triangles)}\nColorsNames = LAT\n"
        + "[VerticesSection]\n" + each("{} = ", vertex_text.replace("\n", " 0.6 0.0 0.8 0\n"))
        + "[TrianglesSection]\n" + each("{} = ", triangle_text.replace("\n", " 0.6 0.0 0.8 0\n"))
        + "[VerticesColorsSection]\n" + each("{} = ", lat_text))}
    yield "EnSite geometry", {"a.xml": (
        f"<DIF><DIFBody><Volumes><Volume><Vertices>{vertex_text}</Vertices>"
        f"<Polygons>{from_one}</Polygons></Volume></Volumes></DIFBody></DIF>")}
    yield "OpenEP surface, v7.3", {"a.mat": samples.hdf5_mat({"userdata": {"surface": {
        "triRep": {"X": vertices, "Triangulation": triangles + 1.0}, "act_bip": vertices[:, 1:]}}})}


if __name__ == "__main__":
    for make, sizes in (point_files, POINT_COUNTS), (surface_files, VERTEX_COUNTS):
        for size in sizes:
            for kind, files in make(size):
                for name, content in files.items():
                    write(Path(sys.argv[1], kind, str(size), name), content)

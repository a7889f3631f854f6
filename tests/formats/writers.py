"""Files as VTK, meshio and openpyxl write them."""

import io
import tempfile
from pathlib import Path

import meshio
import numpy as np
import openpyxl
from vtkmodules import vtkIOXML
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData, vtkUnstructuredGrid

from samples import TRIANGLES, VERTEX_LATS, VERTICES


def saved(save, ending=""):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file" + ending)
        save(str(path))
        return path.read_bytes()


def add_array(attributes, name, values):
    array = numpy_support.numpy_to_vtk(np.asarray(values), deep=True)
    array.SetName(name)
    attributes.AddArray(array)


def dataset(vertices=VERTICES, cells=TRIANGLES, lats=VERTEX_LATS, cell_type=None):
    """Polygons, or a grid if `cell_type` is given. All cells have one size."""
    data = vtkPolyData() if cell_type is None else vtkUnstructuredGrid()
    points = vtkPoints()
    points.SetData(numpy_support.numpy_to_vtk(np.asarray(vertices, np.float32), deep=True))
    data.SetPoints(points)
    corners = np.asarray(cells, np.int64)
    packed = vtkCellArray()
    packed.SetData(corners.shape[1], numpy_support.numpy_to_vtk(corners.ravel(), deep=True))
    if cell_type is None:
        data.SetPolys(packed)
    else:
        data.SetCells(cell_type, packed)
    if lats is not None:
        add_array(data.GetPointData(), "LAT", lats)
    return data


def by_vtk(writer, data, *settings):
    """Each setting names a method of the writer, less its "Set"."""
    def save(path):
        writer.SetFileName(path)
        writer.SetInputData(data)
        for setting in settings:
            name, *arguments = (setting,) if isinstance(setting, str) else setting
            getattr(writer, "Set" + name)(*arguments)
        assert writer.Write() == 1

    return saved(save)


def vtk_xml(data, *settings):
    poly = isinstance(data, vtkPolyData)
    writer = vtkIOXML.vtkXMLPolyDataWriter() if poly else vtkIOXML.vtkXMLUnstructuredGridWriter()
    return by_vtk(writer, data, *settings)


def by_meshio(ending, cells=(("triangle", TRIANGLES),), vertices=VERTICES, lats=VERTEX_LATS,
              **settings):
    mesh = meshio.Mesh(np.array(vertices, float),
                       [(kind, np.array(corners, np.int32)) for kind, corners in cells],
                       point_data={} if lats is None else {"lat": np.array(lats, float)})
    return saved(lambda path: mesh.write(path, **settings), ending)


def workbook(sheets, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        edit(sheet)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()

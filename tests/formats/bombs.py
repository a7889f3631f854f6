"""Files of under 200 kB that would take gigabytes, one for each way to take them.

Usage: bombs.py PROGRAM prints what each costs to refuse.
"""

import io
import os
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable

import h5py
import numpy as np

import samples
import writers

MB = 1 << 20


def packed(name: str, start: bytes, unit: bytes, megabytes: int = 60,
           others: dict[str, str] | None = None) -> bytes:
    """A zip with a file that is `start` and then `unit` over and over."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for other, text in (others or {}).items():
            archive.writestr(other, text)
        with archive.open(name, "w") as member:
            member.write(start)
            for _ in range(megabytes):
                member.write(unit * (MB // len(unit)))
    return out.getvalue()


def sheet(start: bytes, unit: bytes, megabytes: int) -> bytes:
    return packed("xl/s.xml", b"<worksheet><sheetData>" + start, unit, megabytes, {
        "xl/workbook.xml": '<workbook><sheets><sheet name="a" id="1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": '<links><link Id="1" Target="s.xml"/></links>'})


def vtp(megabytes: int = 90) -> bytes:
    block = zlib.compress(bytes(MB))
    return (b'<VTKFile type="PolyData" compressor="vtkZLibDataCompressor"><PolyData>'
            b'<Piece NumberOfPoints="3"><Points><DataArray type="UInt8" format="appended"/>'
            b'</Points></Piece></PolyData><AppendedData encoding="raw">_'
            + struct.pack(f"<{3 + megabytes}I", megabytes, MB, MB, *[len(block)] * megabytes)
            + block * megabytes)


def classic_mat(rows: int) -> bytes:
    return samples.classic_mat(
        {"userdata": {"electric": {"egmX": np.zeros((rows, 3), "u1")}}}, compressed=True)


def hdf5_mat(rows: int) -> bytes:
    def save(path: str) -> None:
        with h5py.File(path, "w", userblock_size=512) as file:
            file.create_dataset("userdata/electric/egmX", (3, rows), "f8")

    return samples.hdf5_mat({})[:128] + writers.saved(save)[128:]


TABLE = b"x,y,z,lat\n"
VTK = b"# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\n"
PLY = (b"ply\nformat binary_little_endian 1.0\nelement vertex 99000000\nproperty char x\n"
       b"end_header\n")
BOMBS: dict[str, Callable[[], bytes]] = {
    "empty cells": lambda: sheet(b"<row>", b"<c/>", 90),
    "zeros in a .vtp": vtp,
    "zeros in classic MATLAB": lambda: classic_mat(20_000_000),
    "points in classic MATLAB": lambda: classic_mat(1_500_000),
    "unwritten HDF5": lambda: hdf5_mat(100_000_000),
    "zip in a zip": lambda: samples.zipped({"in.zip": packed("a.csv", TABLE, b" ", 300)}),
    "empty lines": lambda: packed("a.csv", TABLE, b"\n", 20),
    "rows": lambda: packed("a.csv", TABLE, b"1,2,3,4\n", 20),
    "wide rows": lambda: packed("a.csv", TABLE, b"," * 900_000 + b"a\n", 20),
    "UTF-16": lambda: packed("a.obj", "v 1 2 3\n".encode("utf-16"), b"#\0", 90),
    "one OBJ face": lambda: packed("a.obj", b"v 1 2 3\nf", b" 1"),
    "OBJ vertices": lambda: packed("a.obj", b"", b"v 1 2 3\n"),
    "VTK points": lambda: packed("a.vtk", VTK + b"POINTS 10000000 float\n", b"0 "),
    "VTK cells": lambda: packed("a.vtk", VTK + b"POLYGONS 30000000 30000000\n", b"0 "),
    "PLY": lambda: packed("a.ply", PLY, b"\0", 95),
    "openCARP": lambda: packed("a.dat", b"", b"0\n"),
    "CARTO points": lambda: packed("a_car.txt", b"VERSION_5_0 a\n", b"P\n"),
    "EnSite points": lambda: packed("a.csv", b"Export File Version : 5.6\npt number:", b",1"),
    "EnSite geometry": lambda: packed("a.xml", b"<DIF>", b"<a/>"),
}

if __name__ == "__main__":
    for kind, make in BOMBS.items():
        with tempfile.NamedTemporaryFile() as file:
            file.write(make())
            file.flush()
            # A child's peak counts its parent's, so a small process stands between.
            measure = ("import os, sys; os.system(sys.argv[1]); import resource as r;"
                       "u = r.getrusage(r.RUSAGE_CHILDREN);"
                       "print(f'{u.ru_utime + u.ru_stime:.2f} s, {u.ru_maxrss // 1024} MB')")
            cost = subprocess.check_output(
                [sys.executable, "-c", measure, f"'{sys.argv[1]}' inspect {file.name} 2>/dev/null"],
                text=True)
            print(f"{kind}: {os.path.getsize(file.name) // 1000} kB, {cost.strip()}", flush=True)

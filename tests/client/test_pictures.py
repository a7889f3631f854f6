"""The colours of a picture say no more than the touches do."""

import base64
import io
import math
import xml.etree.ElementTree as ElementTree

import numpy as np
from PIL import Image

from program import run
from sheet import SOURCE, write_sheet


def texts_and_pixels(picture):
    """The front view's colours, with alpha."""
    svg = ElementTree.parse(picture)
    png = svg.find("{*}image").get("{http://www.w3.org/1999/xlink}href").split(",")[1]
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGBA"), int)
    return [node.text for node in svg.iterfind(".//{*}text")], pixels


def ticks_ms(texts):
    after = texts[texts.index("LAT (ms)") + 1:]
    return [float(text) for text in after[:after.index("touch")]]


def test_one_bad_electrode_does_not_set_the_scale(tmp_path):
    sheet = write_sheet(tmp_path / "sheet.vtk")
    lines = sheet.read_text().splitlines()
    lines[-500] = "900"
    (tmp_path / "bad.vtk").write_text("\n".join(lines) + "\n")
    scales = []
    for path in sheet, tmp_path / "bad.vtk":
        run("simulate", "--map", path, "--strategy", "simple", "--picture", tmp_path / "p.svg")
        scales.append(ticks_ms(texts_and_pixels(tmp_path / "p.svg")[0]))
    assert scales[0] == scales[1] and scales[0][0] == 0 and 120 <= scales[0][-1] <= 142


def test_a_circuit_is_painted_from_its_touches_with_a_line_where_early_meets_late(tmp_path):
    """The wave turns once about the middle of the sheet, in 240 ms."""
    rows = [(x, y, 0, math.atan2(y, x) * 120 / math.pi + 120)
            for x in range(-38, 40, 5) for y in range(-38, 40, 5)]
    rows[70] = (*rows[70][:3], -200)
    run("suggest", "-", "--anatomy", write_sheet(tmp_path / "sheet.vtk", with_lat=False),
        "--picture", tmp_path / "p.svg",
        stdin="x,y,z,lat\n" + "".join("{},{},{},{}\n".format(*row) for row in rows))
    texts, pixels = texts_and_pixels(tmp_path / "p.svg")
    assert "early meets late" in texts and not any("estimate" in text for text in texts)
    ticks = ticks_ms(texts)
    assert 0 <= ticks[0] <= 50 and 200 <= ticks[-1] <= 240

    wall = np.argwhere(pixels[..., 3] > 0)
    mm_per_pixel = 80 / math.sqrt(len(wall))
    seam = np.argwhere((pixels[..., 1] == 0) & (pixels[..., 3] > 0)) * mm_per_pixel
    reach_mm = np.linalg.norm(seam - wall.mean(axis=0) * mm_per_pixel, axis=1)
    # A narrow line from the middle to one edge.
    assert reach_mm.min() < 8 and reach_mm.max() > 36 and len(seam) * mm_per_pixel ** 2 < 40 * 5


def test_a_finding_has_a_broken_ring_until_it_is_checked(tmp_path):
    table = "x,y,z,lat\n" + "".join(
        f"{x},{y},0,{1.5 * math.hypot(x - SOURCE['x'], y - SOURCE['y']) - 28}\n"
        for x in range(-18, 43, 5) for y in range(-38, 23, 5))
    for flags, checked in ([], False), (["--ecg-onset", 0], True):
        shown = run("suggest", "-", *flags, "--picture", tmp_path / "p.svg", stdin=table).stdout
        assert "Status:      located" in shown
        ring = ElementTree.parse(tmp_path / "p.svg").findall("{*}circle[@stroke='#003c8f']")[1]
        assert (ring.get("stroke-dasharray") is None) == checked
        assert ("would check it" not in (tmp_path / "p.svg").read_text()) == checked

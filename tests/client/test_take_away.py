"""The files that a session leaves: its record, its page, its surface and its picture."""

import base64
import csv
import io
import json
import math
import re
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
from google.protobuf import json_format
from PIL import Image
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

from program import run, run_json
from sheet import SOURCE, write_sheet
from support.api import pb, touch

MARKUP = "</script><!-- <b>&\"'@RECORD@\uffff"
SITES = [(x, y) for x in range(-18, 43, 12) for y in range(-32, 17, 12)]
TABLE = "x,y,z,lat\n" + "".join(
    f"{x},{y},0,{2 * math.hypot(x - SOURCE['x'], y - SOURCE['y'])}\n" for x, y in SITES)


def square(half_mm, name):
    corners = [c for x in (-half_mm, half_mm) for y in (-half_mm, half_mm) for c in (x, y, 0)]
    return pb.Anatomy(vertices_mm=corners, triangles=[0, 2, 1, 1, 2, 3],
                      chambers=[{"name": name, "triangle_count": 2}])


@pytest.fixture
def export(server):
    return lambda *args, **options: run("sessions", "export", *args, "--server", server.address,
                                        **options)


@pytest.fixture
def eventful(server):
    """A session with every kind of request."""
    guide = server.guide(server.create(label=MARKUP, anatomy=square(30, "first"),
                                       options={"cycle_length_ms": 400, "window_size": 7}))
    readings = [touch(x, y, 0, math.hypot(x, y), label=MARKUP) for x, y in SITES[:8]]
    readings[3].MergeFrom(pb.Touch(acquire_time={"seconds": 5}, in_contact=True, lat_sd_ms=2))
    for fields in [
            {"touches": readings[:3]},
            {"touches": readings[3:6],
             "avoid": [{"centre": {"x": 5}, "radius_mm": 4, "label": "-a"},
                       {"centre": {}, "radius_mm": 3, "label": MARKUP}]},
            {"anatomy": square(45, MARKUP), "ecg_onset_lat_ms": 20},
            {"withdrawn_zone_ids": [1], "retracted_touch_ids": [2],
             "axes": {"left": {"x": -1}, "superior": {"z": 1}, "anterior": {"y": 1}}},
            {"touches": readings[6:], "corrections": [touch(1, 1, 0, 2, id=3)]},
            {"forget_ecg_onset": True}]:
        assert guide.send(**fields).HasField("proposal")
    guide.finish()
    return guide.session_id


def without_names_and_times(record):
    for name in "id", "create_time", "update_time", "closed":
        del record["session"][name]
    for step in record["steps"]:
        del step["time"], step["request"]["session_id"]
    return record


def test_replaying_the_json_export_gives_the_same_record(export, eventful, tmp_path):
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    export(eventful, "--output", first)
    record = json.loads(first.read_text())
    assert record["anatomy"]["vertices_mm"][0] == -30
    assert record["steps"][2]["request"]["anatomy"]["vertices_mm"][0] == -45
    shown = run("replay", first, "--output", second).stdout
    again = json.loads(second.read_text())
    assert without_names_and_times(again) == without_names_and_times(record)
    assert "withdrew zone 1" in shown and "7 touches in 4 beats" in shown

    first.write_text(json.dumps(json.loads(first.read_text()), indent=2, sort_keys=True), "utf-16")
    assert run_json("suggest", first) == record["steps"][-1]["proposal"]


def test_flags_override_a_replayed_record(export, eventful, tmp_path):
    run("replay", "-", "--strategy", "simple", "--no-anatomy", "--ecg-onset", 7, "--axes", "LPS",
        "--avoid", "9,9,9,1,mine", "--output", tmp_path / "new.json",
        stdin=export(eventful, "--format", "json").stdout)
    record = json.loads((tmp_path / "new.json").read_text())
    session = json_format.ParseDict(record["session"], pb.Session())
    options = session.options
    assert (options.strategy, options.window_size, options.ecg_onset_lat_ms) == (
        pb.STRATEGY_SIMPLE, 7, 7)
    assert session.axes.left == pb.Point(x=1) and not session.has_anatomy
    # The flag's zone is now the first, so the one that was withdrawn is the second.
    assert [id for step in record["steps"] for id in step["request"]["withdrawn_zone_ids"]] == ["2"]


@pytest.mark.parametrize("text, cause", [
    ('{"session": {}, "steps": [', "parse error"),
    ('{"session": {}}', '"steps"'),
    ('{"session": {}, "steps": [{"request": {"tuches": []}}]}', "steps[0]"),
    ('{"session": ' + "[" * 100_000, "too deeply")], ids=range(4))
def test_a_broken_record_is_named(text, cause):
    assert cause in run("replay", "-", stdin=text, code=1).stderr


def test_the_csv_has_a_row_for_each_kind_of_change(export, eventful):
    rows = list(csv.DictReader(io.StringIO(export(eventful).stdout)))
    assert all(None not in row and None not in row.values() for row in rows)
    assert [(row["action"], row["zone_id"], row["x"], row["value"])
            for row in rows if not row["touch_id"]] == [
        ("avoid", "1", "5", "4"), ("avoid", "2", "0", "3"), ("ecg_onset", "", "", "20"),
        ("anatomy", "", "", ""), ("withdraw", "1", "", ""), ("axis_left", "", "-1", ""),
        ("axis_superior", "", "0", ""), ("axis_anterior", "", "0", ""), ("ecg_onset", "", "", "")]
    assert (rows[3]["acquire_time"], rows[3]["in_contact"], rows[3]["contact_force_g"]) == (
        "1970-01-01T00:00:05Z", "true", "")


def record_in(page):
    text, = re.findall(r'(\{"session":.*?)</script>', page.read_text(), re.DOTALL)
    assert "<" not in text
    return json.loads(text)


def test_the_html_file_holds_the_record_and_its_maps(server, export, eventful, tmp_path):
    export(eventful, "--output", tmp_path / "page.HTML")
    record = record_in(tmp_path / "page.HTML")
    maps = record.pop("maps")
    assert record == json.loads(export(eventful, "--format", "json").stdout)
    assert [each["sequence"] for each in maps] == list("123456")
    latest = server.stub.GetMap(pb.GetMapRequest(session_id=eventful))
    assert maps[-1]["lat_ms"] == pytest.approx(list(latest.lat_ms), abs=0.006)


def test_the_html_file_names_its_input_as_text(tmp_path):
    (tmp_path / '<"b>.csv').write_text(TABLE)
    run("suggest", tmp_path / '<"b>.csv', "--output", tmp_path / "page.html")
    assert record_in(tmp_path / "page.html")["input"] == '<"b>.csv'


def test_a_simulation_leaves_its_true_source_in_the_html_file(tmp_path):
    run("simulate", "--map", write_sheet(tmp_path / "sheet.vtk"), "--strategy", "simple",
        "--output", tmp_path / "page.html")
    assert record_in(tmp_path / "page.html")["truth"] == SOURCE


def read_vtp(path):
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def values(array):
    return [array.GetValue(i) for i in range(array.GetNumberOfValues())]


@pytest.mark.parametrize("with_anatomy", [True, False])
def test_the_surface_holds_what_get_map_gives(server, tmp_path, with_anatomy):
    flags = ["--anatomy", write_sheet(tmp_path / "sheet.vtk")] if with_anatomy else []
    grid, poly = tmp_path / "map.vtu", tmp_path / "map.vtp"
    advice = run_json("suggest", "-", "--server", server.address, *flags, "--axes", "RAS",
                      "--output", grid, "--output", poly, stdin=TABLE)
    session, = server.stub.ListSessions(pb.ListSessionsRequest()).sessions
    fitted = server.stub.GetMap(pb.GetMapRequest(session_id=session.id, include_anatomy=True))

    mesh = meshio.read(grid)
    assert mesh.points.ravel().tolist() == list(fitted.anatomy.vertices_mm)
    assert mesh.cells_dict["triangle"].ravel().tolist() == list(fitted.anatomy.triangles)
    for name in "lat_ms", "lat_sd_ms", "source_probability":
        assert mesh.point_data[name].ravel().tolist() == list(getattr(fitted, name))
    assert mesh.field_data["source_estimate"].ravel().tolist() == [
        advice["source_estimate"][axis] for axis in "xyz"]

    surface = read_vtp(poly)
    assert values(surface.GetPoints().GetData()) == list(fitted.anatomy.vertices_mm)
    assert values(surface.GetPolys().GetConnectivityArray()) == list(fitted.anatomy.triangles)
    assert surface.GetNumberOfPolys() == len(fitted.anatomy.triangles) / 3
    for name in "lat_ms", "lat_sd_ms", "source_probability":
        assert values(surface.GetPointData().GetArray(name)) == list(getattr(fitted, name))
    assert values(surface.GetFieldData().GetAbstractArray("SPACE")) == ["RAS"]


def test_the_surface_is_the_latest_anatomy_with_its_chambers(export, eventful, tmp_path):
    export(eventful, "--output", tmp_path / "map.vtp")
    surface = read_vtp(tmp_path / "map.vtp")
    assert surface.GetBounds() == (-45, 45, -45, 45, 0, 0)
    assert values(surface.GetCellData().GetArray("chamber")) == [0, 0]
    assert values(surface.GetFieldData().GetAbstractArray("chamber_names")) == [MARKUP]


def test_the_picture_rings_the_red_area_with_the_radius_and_stays_small(tmp_path):
    picture = tmp_path / "picture.svg"
    advice = run_json("suggest", "-", "--anatomy", write_sheet(tmp_path / "fine.vtk", side=251),
                      "--label", MARKUP, "--picture", picture, stdin=TABLE)
    assert picture.stat().st_size < 500_000
    svg = ElementTree.parse(picture)
    texts = [node.text for node in svg.iterfind(".//{*}text")]
    assert MARKUP.replace("\uffff", "?") in texts
    assert f"estimate, 95% within {advice['radius95_mm']:.1f} mm" in texts

    frame = svg.find("{*}image")
    png = base64.b64decode(frame.get("{http://www.w3.org/1999/xlink}href").split(",")[1])
    image = Image.open(io.BytesIO(png)).convert("RGBA")
    zoom = image.width / float(frame.get("width"))
    ring = svg.findall("{*}circle[@stroke='#003c8f']")[1]
    at = [zoom * (float(ring.get("c" + axis)) - float(frame.get(axis))) for axis in "xy"]
    red, green, blue, _ = image.getpixel(tuple(map(round, at)))
    assert red > 2 * green and red > 2 * blue
    wall_pixels = np.count_nonzero(np.array(image)[..., 3])
    pixels_per_mm = math.sqrt(wall_pixels) / 80  # The sheet is seen face on.
    assert zoom * float(ring.get("r")) / pixels_per_mm == pytest.approx(advice["radius95_mm"], 0.03)


def test_after_not_focal_no_source_is_shown(tmp_path):
    turn = [2 * math.pi * ((i * 0.381966) % 1) for i in range(60)]
    circuit = "x,y,z,lat\n" + "".join(
        f"{25 * math.cos(a)},{25 * math.sin(a)},{(i * 7) % 20},{a * 40}\n"
        for i, a in enumerate(turn))
    files = ["--picture", tmp_path / "p.svg", "--output", tmp_path / "m.vtp"]
    shown = run("replay", "-", *files, stdin=circuit).stdout
    assert "Status:      not focal" in shown and "Source:" not in shown
    assert not re.search(r"->  not focal.*source \(", shown)
    assert "estimate" not in (tmp_path / "p.svg").read_text() + (tmp_path / "m.vtp").read_text()


@pytest.mark.parametrize("args, code, cause", [
    (["suggest", "-", "--output", "map.vtk"], 2, "cannot write .vtk; it writes .csv, .json"),
    (["replay", "-", "--picture", "p.png"], 2, "cannot write .png; it writes .svg"),
    (["simulate", "--picture", "p.PDF"], 2, "cannot write .pdf"),
    (["study", "--plot", "p.png"], 2, "cannot write .png"),
    (["study", "--output", "runs.xlsx"], 2, "cannot write .xlsx"),
    (["study", "--output", "absent/runs.csv"], 1, "cannot write absent/runs.csv")])
def test_a_name_that_cannot_be_honoured_is_refused_before_any_work(tmp_path, args, code, cause):
    done = run(*args, stdin=TABLE, code=code, cwd=tmp_path)
    assert cause in done.stderr and not done.stdout and not list(tmp_path.iterdir())


def test_the_users_own_file_is_never_overwritten(tmp_path):
    table = tmp_path / "touches.csv"
    table.write_text(TABLE)
    for command in ["suggest"], ["replay"], ["simulate", "--map"], ["study", "--map"]:
        refusal = run(*command, table, "--output", "./touches.csv", cwd=tmp_path, code=2).stderr
        assert "not be overwritten" in refusal
    assert table.read_text() == TABLE


def test_export_keeps_format_and_ending_in_step(export, eventful, tmp_path):
    assert ".vtk" in export(eventful, "--output", tmp_path / "record.vtk", code=2).stderr
    assert ".csv" in export(eventful, "--format", "json", "--output", tmp_path / "a.csv",
                            code=2).stderr
    for name in "tmp.Xq3v9TbL0k", "record", "record.txt":
        export(eventful, "--format", "json", "--output", tmp_path / name)
        assert json.loads((tmp_path / name).read_text())["session"]["id"] == eventful
    assert not export(eventful, "--picture", tmp_path / "p.svg").stdout
    assert "7 touches in 4 beats" in (tmp_path / "p.svg").read_text()

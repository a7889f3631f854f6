"""Numbers that are no times, things that must not go unsaid, and what else a file passes on."""

import numpy as np
import pytest

import samples
from program import inspect, lat_range, notes, refusal, skips, succeed, surface, touches
from samples import TOUCHES, VERTICES, carto_points, carto_row, table, vtk, write, zipped

each_mat_version = pytest.mark.parametrize(
    "save", [samples.classic_mat, lambda variables: samples.classic_mat(variables, True),
             samples.hdf5_mat], ids=["classic", "compressed", "v7.3"])


def with_first_lat(lat):
    """The same touches in each format that has touches."""
    changed = [(*TOUCHES[0][:3], lat), *TOUCHES[1:]]
    openep, rhythmia = samples.openep(sampleFrequency=1000.0), samples.rhythmia()
    annotations = openep["userdata"]["electric"]["annotations"]
    annotations["mapAnnot"] = annotations["referenceAnnot"] + np.array(changed)[:, 3:]
    del annotations["woi"]
    rhythmia["data"]["surfaceElectrodes"][0]["activation"]["bipolar_ms"] = float(lat)
    return [table(changed), carto_points(touches=changed), samples.ensite_precision(changed),
            samples.ensite_x().replace("-25.0", str(lat)), samples.classic_mat(openep),
            samples.classic_mat(rhythmia),
            vtk(vertices=[t[:3] for t in changed], cells=[],
                arrays={"lat": [t[3] for t in changed]})]


@pytest.mark.parametrize("lat", [-999, -1000, 999, -9999, -10000, 10000, -32768])
def test_a_stand_in_is_no_time_in_any_format(lat):
    for content in with_first_lat(lat):
        found = inspect(content)
        assert (touches(found), found["skipped"]) == (TOUCHES[1:], 1), found["format"]


def test_no_lat_names_a_stand_in_or_keeps_them_all():
    for content in with_first_lat(-77):
        assert touches(inspect(content, "--no-lat", "-77")) == TOUCHES[1:]
    content = table([*TOUCHES, (1, 2, 3, -999)])
    assert "exactly -999 ms" in notes(inspect(content))
    assert inspect(content, "--no-lat", "none")["lat_min_ms"] == -999
    assert "--no-lat" in refusal("inspect", "-", "--no-lat", "soon", stdin=content)


@pytest.mark.parametrize("filler", [1e38, 99999, -9999])
def test_a_mostly_empty_surface_is_not_taken_for_microseconds(filler):
    found = inspect(vtk(arrays={"lat": [filler] * 4 + [5, 30]}))
    assert (lat_range(found), found["doubts"]) == ((5, 30), [])


@pytest.mark.parametrize("mark, lats", [(0, [0, 0, 0, 31, 48, 60]), (0, [0, 0, 0, -31, 48, 60]),
                                        (-1, [-1, -1, 0, 0.7, 1.4, 25.1])])
def test_a_heap_of_zeros_or_minus_ones_is_in_doubt(mark, lats):
    for content in vtk(arrays={"lat": lats}), table([(*v, t) for v, t in zip(VERTICES, lats)]):
        assert f"--no-lat {mark} " in refusal("simulate", "--map", "-", stdin=content)
        found = inspect(content, "--no-lat", mark)
        assert (found["skipped"], found["doubts"]) == (lats.count(mark), [])
        assert inspect(content, "--no-lat", "none")["doubts"] == []


def test_true_waves_through_zero_are_not_in_doubt():
    points = np.random.default_rng(1).normal(size=(3000, 3))
    points *= 30 / np.linalg.norm(points, axis=1, keepdims=True)
    distances = np.linalg.norm(points - points[0], axis=1)
    for lats in (np.round(distances - 30), np.round(distances - 30, -1),
                 np.maximum(distances - 4, 0)):
        assert inspect(table(np.column_stack([points, lats])))["doubts"] == []


def test_pace_match_scores():
    variables = samples.openep(sampleFrequency=1000.0)
    annotations = variables["userdata"]["electric"]["annotations"]
    annotations["mapAnnot"][:, 0] = 1903, 1917, 1950, 1930, 1804
    assert "pace-match" in refusal("replay", "-", stdin=samples.classic_mat(variables))
    positive = [(*touch[:3], 70 + i) for i, touch in enumerate(TOUCHES)]
    assert "pace-match" in refusal("replay", "-", stdin=carto_points("2-RV pace map", positive))
    assert inspect(carto_points("2-RV paced", positive))["doubts"] == []
    for content in samples.carto_mesh(("LAT", "Paso")), samples.ensite_x("Paso"):
        assert "is a score" in refusal("simulate", "--map", "-", "--lat-name", "Paso",
                                       stdin=content)


def test_the_window_of_interest_in_tables():
    ensite = samples.ensite_x().replace("adjTime (ms),force (g)",
                                        "left curtain (ms),right curtain (ms),force (g)")
    for content in (ensite.replace("10000,invalid,", "-20,50,7.5"),
                    table([(*t, -20, 50, 7.5) for t in TOUCHES],
                          ("x", "y", "z", "lat", "WOI from", "WOI to", "Force (g)"))):
        found = inspect(content)
        assert (touches(found), found["window_ms"]) == (TOUCHES[1:], [-20, 50])
        assert skips(found)[0][1] == "outside the window of interest"
        assert {point["contact_force_g"] for point in found["points"]} == {7.5}


@each_mat_version
def test_openep_signals_tags_and_force(save):
    signals = np.ones((5, 9000))
    signals[1] = np.nan
    tags = np.array(["His", "", "Location Only", "", "Ablation"], object)
    found = inspect(save(samples.openep(egm=signals, tags=tags, force={"force": np.arange(5.0)})))
    assert [why for _, why in skips(found)] == ["a landmark, with no signal",
                                                'tagged "Location Only"']
    assert [point["contact_force_g"] for point in found["points"]] == [0, 3, 4]
    assert found["zones"] == [{"label": "His", "centre": list(TOUCHES[0][:3]), "radius_mm": 5}]


@each_mat_version
def test_lat_name_chooses_a_lead(save):
    variables = samples.rhythmia()
    for electrode in variables["data"]["surfaceElectrodes"]:
        electrode["activation"]["unipolar_ms"] = electrode["activation"]["bipolar_ms"] + 3
    assert lat_range(inspect(save(variables))) == (-25, 32)
    assert lat_range(inspect(save(variables), "--lat-name", "unipolar")) == (-22, 35)
    assert "bipolar or unipolar" in refusal("replay", "-", "--lat-name", "x", stdin=save(variables))


CARTO = {
    "1-LA_car.txt": carto_points() + carto_row(6, (1, 2, 3, -10000), kind=1, tag=5),
    **{f"1-LA_P{n}_Point_Export.xml": samples.carto_record(n, (-20, 50), 7000 + n // 4)
       for n in range(1, 6)},
    "1-LA_P2_ContactForce.txt": samples.carto_force(12.5),
    "2-RA_P2_Point_Export.xml": samples.carto_record(2, (10, 20)),
    "Study.xml": samples.carto_study("1-LA", {3: "200", 4: "206"}),
}


def test_what_carto_keeps_beside_its_list():
    found = inspect(zipped(CARTO))
    assert (touches(found), found["window_ms"], found["beats"]) == (TOUCHES[1:], [-20, 50], 2)
    assert found["points"][0]["contact_force_g"] == 12.5
    assert [zone["label"] for zone in found["zones"]] == ["Phrenic nerve", "His"]
    assert found["axes"] == {"left": [1, 0, 0], "superior": [0, 1, 0], "anterior": [0, 0, 1]}
    assert "window of interest" not in notes(found)
    assert "window of interest" in notes(inspect(carto_points()))


def test_avoid_tags():
    found = inspect(zipped(CARTO), "--avoid-tags", "cs os,Hiss", "--tag-radius", 8)
    assert found["zones"] == [{"label": "CS OS", "centre": list(TOUCHES[3][:3]), "radius_mm": 8}]
    assert '"Hiss"' in notes(found)
    assert inspect(zipped(CARTO), "--avoid-tags", "none")["zones"] == []


@pytest.mark.parametrize("tag, avoided", [("his 2", 1), ("His\u00a0bundle", 1), ("Ｈｉｓ", 1),
                                          ("AV node", 1), ("this", 0), ("Ablation", 0)])
def test_the_tags_that_are_avoided_unasked(tag, avoided):
    assert len(inspect(f"x,y,z,lat,tag\n1,2,3,4,{tag}\n")["zones"]) == avoided


def test_ensite_beats_cycle_length_and_labels():
    points = samples.ensite_precision().replace("A1-A2,A1-A2,A1-A2", "A1-A2,A2-A3,A3-A4")
    labels = '<Labels><Label name="HIS">1 2 3</Label></Labels></DIFBody>'
    found = inspect(zipped({
        "DxL_1.csv": points.replace("utilized:", "cycle len:,240,242,238,500,240\nutilized:"),
        "geo.xml": samples.ensite_geometry(volumes=("LA", "RA")).replace("</DIFBody>", labels)}))
    assert (found["beats"], found["cycle_length_ms"], surface(found)) == (3, 240, (12, 16, 10))
    assert [chamber["name"] for chamber in found["chambers"]] == ["LA", "RA"]
    assert found["zones"] == [{"label": "HIS", "centre": [1, 2, 3], "radius_mm": 5}]


def test_a_tables_attributes():
    found = inspect("x,y,z,lat,acquire_time,in_contact,contact_force_g,Match (%),lat_sd_s,type\n"
                    "1,2,3,4,2001-09-09T03:46:40.25+02:00,true,7,95,0.002\n"
                    "1,2,3,5,2001-09-09 01:46:41,FALSE\n"
                    "1,2,3,6,45000.5,perhaps,-3,high,NA\n"
                    "1,2,3,0,,,,,,Landmark\n")
    known = [{key: point[key] for key in list(point)[6:]} for point in found["points"]]
    assert known == [{"acquired_s": 1e9 + 0.25, "in_contact": True, "contact_force_g": 7,
                      "morphology_match": 0.95, "lat_sd_ms": 2},
                     {"acquired_s": 1e9 + 1, "in_contact": False}, {}]
    assert len(found["notes"]) == 4 and skips(found) == [("line 5", 'of the type "Landmark"')]


@pytest.mark.parametrize("content, flags", [
    (carto_points(), ["--length-unit", "cm"]), (carto_points(), ["--time-unit", "s"]),
    (carto_points(), ["--lat-name", "Coherent"]), (samples.ensite_x(), ["--encoding", "cp1251"]),
    (vtk(), ["--columns", "x,y,z,lat"]), (vtk(), ["--decimal", "comma"]),
    (vtk(), ["--map-name", "a"]),
    (vtk(arrays={"lat_ms": samples.VERTEX_LATS}), ["--time-unit", "s"]),
    (table(), ["--lat-name", "a", "--columns", "x,y,z,lat"]),
    (table(header=("x_mm", "y_mm", "z_mm", "lat")), ["--length-unit", "cm"]),
], ids=lambda value: value[0] if isinstance(value, list) else "")
def test_a_flag_that_has_no_bearing_is_owned_up_to(content, flags):
    assert f"{flags[0]} was not used" in notes(inspect(content, *flags))


def test_rows_that_are_passed_over_are_counted():
    found = inspect("1,2,3,4\n" + table() + "# 5,6,7,8\n# a remark\n")
    assert skips(found) == [("line 1", "above the header"), ("line 8", "commented out")]
    assert inspect("1,2,,\n" + table()[10:], "--columns", "x,y,z,lat")["skipped"] == 1


def test_a_surface_or_a_file_that_is_left_out_is_named(tmp_path):
    for name, content in {"points.csv": table(), "shell.vtk": vtk(),
                          "other.csv": table(header=("x", "y", "z", "t"))}.items():
        write(tmp_path / name, content)
    said = succeed("replay", tmp_path).stderr
    assert '"shell.vtk"' in said and "--anatomy" in said and "other.csv" in said


def test_ensite_surfaces_that_cannot_be_told_apart():
    shape = samples.ensite_geometry("P-P")
    study = zipped({"DxL_1.csv": samples.ensite_precision(), "a.xml": shape, "b.xml": shape})
    assert '"a.xml", "b.xml"' in succeed("replay", "-", stdin=study).stderr

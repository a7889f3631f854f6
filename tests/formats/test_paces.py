"""Paces and failed lesions, in tables and in CARTO's pace maps."""

from pathlib import Path

import pytest

from program import inspect, notes, refusal, skips, succeed, touches

PACE_MAP = Path(__file__).parent / "cases/carto_pacemap"
MIXED = ("x,y,z,lat,match,pace_match,failed_lesion_radius_mm,label\n"
         "0,0,0,-8,0.9,,,a\n"
         "20,0,0,,,0.5,,b\n"
         "0,20,0,-3,,-0.25,,c\n"
         "0,0,20,,,,3,d\n"
         "9,9,9,4,,0,0,e\n")


def interventions(found):
    return [(one["kind"], round(one.get("match", one.get("radius_mm")), 6), one["touches_before"])
            for one in found["interventions"]]


def test_rows_keep_their_order_and_a_morphology_match_is_no_pace():
    found = inspect(MIXED)
    assert [point["label"] for point in found["points"]] == ["a", "c", "e"]
    assert found["points"][0]["morphology_match"] == 0.9
    assert interventions(found) == [("pace", 0.5, 1), ("pace", -0.25, 2), ("failed_lesion", 3, 2)]
    assert found["interventions"][2]["position"] == [0, 0, 20] and not skips(found)
    shown = succeed("inspect", "-", "--points", stdin=MIXED).stdout
    assert "3 touches, 2 paces, 1 failed lesion" in shown and "match -0.25 c" in shown


@pytest.mark.parametrize("table", [
    "x,y,z,pace_match\n1,2,3,0.97\n", "x;y;z;Pace match (%)\n1;2;3;97\n",
    "x,y,z,pace score\n1,2,3,97 %\n", "x,y,z,pace_match\n,,,%\n1,2,3,97\n"])
def test_paces_alone(table):
    assert interventions(inspect(table)) == [("pace", 0.97, 0)]


def test_a_radius_has_its_own_unit_or_that_of_the_positions():
    for name, radius_mm in ("failed_lesion_radius", 4), ("failed lesion radius (mm)", 0.4):
        found = inspect(f"x (cm),y (cm),z (cm),{name}\n1,2,3,0.4\n")
        assert interventions(found) == [("failed_lesion", radius_mm, 0)]


def test_bad_and_withdrawn_rows_are_skipped_by_name():
    found = inspect("x,y,z,pace_match,failed_lesion,withdrawn\n1,2,3,97,,\n1,2,3,,40,\n"
                    "1,2,3,0.5,,yes\n1,2,,0.5,,\n1,2,3,good,,\n1,2,3,,,\n1,2,3,0,,\n")
    causes = ["-1 to 1", "0.1 to 20", "withdrawn", "no position", "not a number", "no pace match"]
    assert [cause in reason for cause, (_, reason) in zip(causes, skips(found))] == [True] * 6
    assert interventions(found) == [("pace", 0, 0)]


@pytest.mark.parametrize("matches, cause", [
    ([97, 80, 55, 1], "percentages"), ([-0.9 + i / 20 for i in range(8)], "turn their sign")])
def test_matches_on_another_scale_stop_the_command(matches, cause):
    rows = "".join(f"{5 * i},0,0,{match}\n" for i, match in enumerate(matches))
    assert cause in refusal("replay", "-", stdin="x,y,z,pace_match\n" + rows)


def test_a_morphology_match_alone_is_refused_with_the_name_to_use():
    assert "pace_match" in refusal("inspect", "-", stdin="x,y,z,match\n1,2,3,0.9\n")


def test_a_session_record():
    record = ("sequence,received,action,touch_id,x,y,z,lat_ms,label,value\n"
              "1,,touch,1,1,2,3,-5,,\n2,,pace,,4,5,6,,,0.8\n3,,avoid,,7,8,9,,,5\n"
              "4,,failed_lesion,,7,8,9,,,2.5\n")
    assert interventions(inspect(record)) == [("pace", 0.8, 1), ("failed_lesion", 2.5, 1)]
    withdrawal = "5,,withdraw_pace,,,,,,,\n"
    assert "line 6 changes an earlier pace" in refusal("inspect", "-", stdin=record + withdrawal)


def carto_list(numbers):
    return "VERSION_5_0 2-RV\n" + "".join(
        f"P\t0\t{i}\t0\t{9 * i}\t0\t0\t0\t0\t0\t1\t1\t{number}\t100\t0\t-1\n"
        for i, number in enumerate(numbers))


@pytest.mark.parametrize("sign", [-1, 1])
def test_carto_scores_are_paces_and_a_stray_time_is_none(sign):
    numbers = [sign * 97, sign * 40, -sign * 95, -10000, sign * 62]
    found = inspect(carto_list(numbers), "--pace-map")
    assert [match for _, match, _ in interventions(found)] == [0.97, 0.4, 0.62]
    assert (touches(found), found["doubts"], len(skips(found))) == ([], [], 2)


def test_a_pace_map_names_its_flag_and_its_colours_are_no_times():
    assert "--pace-map" in refusal("replay", PACE_MAP)
    found = inspect(PACE_MAP, "--pace-map")
    assert (found["paces"], found["vertices_with_lat"], found["doubts"]) == (4, 0, [])
    assert found["triangles"] > 0


def test_the_flag_on_what_is_no_pace_map():
    times = carto_list([-40, -12, 5, 31, 120, 140])
    assert "Leave out --pace-map" in refusal("replay", "-", "--pace-map", stdin=times)
    assert "--pace-map was not used" in notes(inspect(MIXED, "--pace-map"))

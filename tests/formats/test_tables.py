"""Tables as people save them."""

import pytest

from program import inspect, refusal, skips, touches
from samples import TOUCHES, lines, table

CLEAN = table()
SEMICOLONS = table(separator=";").replace(".", ",")


def scaled(length, time, header=("x", "y", "z", "lat")):
    return table([(x * length, y * length, z * length, lat * time) for x, y, z, lat in TOUCHES],
                 header)


def labelled(label, separator=","):
    return table([(*touch, label) for touch in TOUCHES], ("x", "y", "z", "lat", "label"), separator)


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons and decimal commas": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "quoted decimal commas": lines([f'"{cell}"' for cell in row.split(";")]
                                   for row in SEMICOLONS.split()).replace(" ", ","),
    "aligned with spaces": table(header=("X (mm)", "Y (mm)", "Z (mm)", "LAT"), separator="    "),
    "numpy": "# " + table(separator=" "),
    "Markdown": "| x | y | z | lat |\n|---|---|---|---|\n"
                + lines((("", *t, "") for t in TOUCHES), "|"),
    "title": "Map 2, x against LAT, 12 May\nCycle length,240\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "case and spaces": table(header=(" X", "Y ", "Z", "Activation Time"), separator=" , "),
    "units in brackets": scaled(0.1, 1e-3, ("X (cm)", "Y (cm)", "Z (cm)", "LAT [s]")),
    "units as suffixes": scaled(1e-3, 1e3, ("pos_x_m", "pos_y_m", "pos_z_m", "lat_us")),
    "micro sign in cp1252": scaled(1e3, 1, ("x/µm", "y/µm", "z/µm", "lat")).encode("cp1252"),
    "unit in mid-name": scaled(1, 1e-3, ("x", "y", "z", "LAT (s) bipolar")),
    "row of units": scaled(0.1, 1).replace("lat\n", "lat\ncm,cm,cm,ms\n"),
    "line break in the header": table(header=('"x\n(mm)"', "y", "z", '"LAT\n(ms)"')),
    "other order and extra columns": table([(1.5, lat, z, "a", y, x) for x, y, z, lat in TOUCHES],
                                           ("Bipolar (mV)", "lat", "z", "who", "y", "x")),
    "ParaView": table(header=('"Points:0"', '"Points:1"', '"Points:2"', '"LAT"')),
    "Unicode minus": CLEAN.replace("-", "\u2212"),
    "no-break spaces": CLEAN.replace(",", ",\u00a0"),
    "ditto marks": labelled('"'),
    "two tables end to end": table(TOUCHES[:2]) + table([t[::-1] for t in TOUCHES[2:]],
                                                        ("lat", "z", "y", "x")),
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_same_as_the_clean_file(name):
    found = inspect(SAME_AS_CLEAN[name])
    assert (touches(found), skips(found), found["doubts"]) == (TOUCHES, [], [])


@pytest.mark.parametrize("content, flags, label", [
    (labelled("Wand ö").encode("cp1252"), [], "Wand ö"),
    (labelled("устье").encode("cp1251"), ["--encoding", "cp1251"], "устье"),
    (labelled("устье").encode("utf-16"), ["--encoding", "cp1251"], "устье"),
    (labelled('"a, ""b"""'), [], 'a, "b"'),
    (labelled("left roof", " "), [], "left roof"),
    (labelled("a\x1b[2Jb\u202ec"), [], "a [2Jb c"),
])
def test_labels(content, flags, label):
    found = inspect(content, *flags)
    assert touches(found) == TOUCHES
    assert {point["label"] for point in found["points"]} == {label}


def test_a_guessed_code_page_is_owned_up_to():
    assert "--encoding" in inspect(labelled("устье").encode("cp1251"))["notes"][0]


@pytest.mark.parametrize("row, reason", [
    ("1,2,3,-10000", "no LAT"),
    ("1,2,3,", "no LAT"),
    ("1,2,3,NaN", "no LAT"),
    ("1,2,3,#N/A", "no LAT"),
    ("1,,3,4", "no position"),
    ("1,inf,3,4", "no position"),
    ("1,2,3,4 or so", '"4 or so" is not a number'),
    ("1,2,3,9999", "LAT beyond 5 s"),
    ("1,2,30000,4", "position beyond 10 m"),
    ("1,5,2,3,4", "5 cells for 4 columns"),
    ('"oops', "is not a number"),
])
def test_a_bad_row_is_skipped_with_its_line(row, reason):
    found = inspect(table(TOUCHES[:2]) + row + "\n" + lines(TOUCHES[2:], ","))
    assert touches(found) == TOUCHES
    ((where, why),) = skips(found)
    assert where == "line 4" and reason in why


def test_rows_that_the_table_itself_rules_out():
    found = inspect("name,x,y,z,lat,Valid,deleted\na,1,2,3,4,1,\nb,1,2,3,5,FALSE,\nc,1,2,3,6,,yes\n"
                    "Mean,1,2,3,5\n")
    assert touches(found) == [(1, 2, 3, 4)]
    assert [reason.split()[-1] for _, reason in skips(found)] == ['"Valid"', '"deleted"', "rows"]


def test_a_clean_table_needs_no_note():
    assert inspect(CLEAN)["notes"] == []


def test_a_gap_between_spaces_does_not_shift_the_columns():
    found = inspect("x y z lat volts\n1 2 3 4 0.5\n5 6 7   0.5\n")
    assert touches(found) == [(1, 2, 3, 4)]


@pytest.mark.parametrize("content, cause, flags", [
    (scaled(1e3, 1), "micrometres", ["--length-unit", "um"]),
    (scaled(1e-3, 1), "metres", ["--length-unit", "m"]),
    (scaled(1, 1e-3), "seconds", ["--time-unit", "s"]),
    (scaled(1, 1e3), "microseconds", ["--time-unit", "us"]),
    ("All positions in cm\n" + scaled(0.1, 1), "cm", ["--length-unit", "cm"]),
    (lines(TOUCHES, ","), "no header", ["--columns", "x,y,z,lat"]),
    (table(header=("a", "b", "c", "d")), "no header", ["--columns", "x,y,z,lat"]),
    (table(header=("x", "y", "z", "time")), '"time"', ["--lat-name", "time"]),
    (table([(*t, 1) for t in TOUCHES], ("x", "y", "z", "LAT bi", "LAT uni")), '"LAT uni"',
     ["--lat-name", "lat bi"]),
    (table([(*t, 1) for t in TOUCHES], ("x", "y", "z", "lat", "X")), "several columns",
     ["--columns", "x,y,z,lat,-"]),
    (CLEAN.replace("lat\n", "lat\nmm,mm,mm,samples\n"), '"samples"', ["--time-unit", "ms"]),
])
def test_an_open_question_names_the_flag_that_settles_it(content, cause, flags):
    message = refusal("replay", "-", stdin=content)
    assert cause in message and flags[0] in message
    found = inspect(content, *flags)
    assert (touches(found), found["doubts"]) == (TOUCHES, [])


def test_a_comma_that_could_part_thousands():
    content = "x\ty\tz\tlat\n1\t2\t3\t1,250\n"
    assert "--decimal" in refusal("replay", "-", stdin=content)
    assert touches(inspect(content, "--decimal", "comma")) == [(1, 2, 3, 1.25)]
    assert touches(inspect(content, "--decimal", "point")) == [(1, 2, 3, 1250)]
    assert touches(inspect(content + "4\t5\t6\t7,5\n"))[0] == (1, 2, 3, 1.25)
    assert "--decimal" in skips(inspect("x;y;z;lat\n1,5;2;3;1.250\n"))[0][1]


@pytest.mark.parametrize("name", ["voltage", "Bipolar", "LAT (mV)"])
def test_a_voltage_is_never_lat(name):
    content = table(header=("x", "y", "z", name))
    assert "no column is named" in refusal("inspect", "-", stdin=content)
    assert "is a voltage" in refusal("inspect", "-", "--lat-name", name, stdin=content)


@pytest.mark.parametrize("content, flags, message", [
    ("", [], "empty"),
    ("Dear colleague,\nplease find attached\n", [], "not a known format"),
    (table([]), [], "0 touches"),
    (table([(1, 2, 3, -10000)] * 5), [], "5 skipped (no LAT: line 2, line 3, line 4 and 2 more)"),
    (table(header=("x (cm)", "y", "z", "lat")), [], "not all in one unit"),
    (CLEAN, ["--length-unit", "inch"], "um, mm, cm or m"),
    (CLEAN, ["--encoding", "runes"], "--encoding"),
    (CLEAN, ["--columns", "x,y"], "must name"),
])
def test_nothing_usable_is_an_error(content, flags, message):
    assert message in refusal("replay", "-", *flags, stdin=content)

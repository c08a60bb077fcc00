"""The layout of plain text: stated by flags, or guessed and then said in flags."""

import re

import numpy as np
import pytest

import fk5transition as f
from fk5transition._tables.guess.delimiters import Candidate, score
from fk5transition._tables.read.lines import Line, LineKind, kind_of_line
from tests.helpers import ARCSEC, apart, assert_same_stars, shared
from tests.tables.stars import CLEAN, assert_at_rest

A, B = "12 30 36.0 -00 30 18", "01 15 00.0 +45 15 00"


def assert_read_as(run, ra_hours, dec_degrees):
    assert_same_stars(
        run.position(), f.fk45z(*np.radians([15 * np.array(ra_hours), dec_degrees]), 1950)
    )


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (
            "x\nwho~a~d\nA, a~187.65~-0.505\n/ b\nB~18.75~45.25\n",
            "--delimiter ~ --header 2 --comment / --ra a --dec col3",
        ),
        ("n\ta\td\nA\t187.65\t-0.505\nB\t18.75\t45.25\n", "--delimiter tab --ra col2 --dec col3"),
        ("n a d\nA 187.65 -0.505\nB 18.75 45.25\n", "--delimiter spaces --ra col2 --dec col3"),
        ("ra dec\n187.65 -0.505\n18.75 45.25\n", "--header none --rows 2- --ra col1 --dec col2"),
        ("a b 187.65 -0.505\n  c  18.75 45.25\n", "--delimiter aligned --ra col3 --dec col4"),
        (f"x y {A}  z\n  y {B}\n", "--delimiter aligned"),
        ("n1187.65-0.505\nn2 18.7545.25\n", "--delimiter aligned --columns n@1-2,ra@3-8,dec@9-"),
        (f"a b {A} x y\nc {B}\n", "--columns name,RA:hms,Dec:dms,notes"),
        ("A,187.65,-0.505\nB,18.75,45.25\n", "--columns name,ra,dec"),
        (f"SET 1\nSOU {A}\nSOU {B}\n", "--row-prefix SOU"),
        (f"SOU {A}\n\f\nSOU {B}\n", "--row-prefix SOU"),
        ("ra,dec\nh,deg\n12.51,-0.505\n1.25,45.25\ntotal,2\n", "--units-line 2 --rows 3-4"),
        ("a; radec cal; 12:30:36; -0:30:18\nb; radec cal; 1:15:00; 45:15:00\n", ""),
        ("flag\tra\tdec\t\n#\t187.65\t-0.505\t\n-\t18.75\t45.25\t\n", ""),
        ("ra§dec\n187.65§-0.505\n18.75§45.25\n", "--delimiter §"),
        ("| ra | dec |\n|-|-|\n| 187.65 | -0.505 |\n| 18.75 | 45.25 |\n", ""),
    ],
)
def test_flags_state_a_layout(convert, text, flags):
    run = convert(text, *flags.split())
    assert_at_rest(run)
    assert not run.warnings
    assert convert(text, *run.flags_to_repeat, "--no-guess").out == run.out


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--delimiter ab", "tab, spaces or aligned"),
        ("--header 0", "counted from 1"),
        ("--header 40", "names no line"),
        ("--rows 5-2", "14-935"),
        ("--columns a:hms", "RA:hms,Dec:dms"),
        ("--columns a@5-2", "no range"),
        ("--delimiter aligned --columns a,b", "range for each"),
        ("--kinds xyz", "letters"),
        ("--ra-format hhxx", "hhmmss.ss"),
        ("--dec-format hhmm", "ddmm"),
    ],
)
def test_flags_that_make_no_layout(convert, flags, word):
    convert(CLEAN, *flags.split()).assert_fails(word)


def test_a_layout_goes_with_a_path_in_python(tmp_path):
    path = tmp_path / "in.txt"
    path.write_text("title\nn~a~d\nA~12303600~-0030180\nB~01150000~+4515000\n")
    keywords = {"delimiter": "~", "header": 2, "ra": "a", "dec": "col3", "equinox": 1950}
    keywords |= {"ra_format": "hhmmssss", "dec_format": "ddmmsss", "guess": False}
    result = f.convert_table(path, **keywords)
    expected = f.fk45z(*np.radians([[187.65, 18.75], [-0.505, 45.25]]), 1950)
    assert_same_stars(np.radians([result["ra_j2000"], result["dec_j2000"]]), expected)
    assert "delimiter='~', header=2" in "".join(result.meta["fk5transition"]["summary"])
    with pytest.raises(TypeError, match="path"):
        f.convert_table(result, delimiter=",")


@pytest.mark.parametrize(
    ("ra_format", "ra", "hours", "dec_format", "dec", "degrees"),
    [
        ("hhmmss.ss", "123036.18", 12.51005, "ddmmss", "-003018", -0.505),
        ("hhmmssss", "12303618", 12.51005, "ddmmsss", "-0030180", -0.505),
        ("hhmmm", "12306", 12.51, "ddmmm", "-00303", -0.505),
        ("hhmmm", " 1 06", 1.01, "ddmm", "- 3 6", -3.1),
        ("hhmmssss", "123036  ", 12.51, "ddmmss", " 45    ", 45),
        ("hhmmss.s", " 0 0 3.6", 0.001, "ddmm.m", "+19 1.5", 19.025),
        ("hh mm.m", "12 30.6", 12.51, "dd mm", "-00 30", -0.5),
        ("hh mm sss", "12 30 360", 12.51, "dd:mm:ss", "- 0:30:18", -0.505),
        ("hh.hh", "12.51", 12.51, "ddd", "-005", -0.5),
        ("ddddd", "18765", 12.51, "dd.ddd", "-00.505", -0.505),
    ],
)
def test_angle_formats_in_ranges(convert, ra_format, ra, hours, dec_format, dec, degrees):
    ranges = f"@3-{len(ra) + 2}", f"@{len(ra) + 3}-{len(ra) + len(dec) + 2}"
    flags = [
        "--ra",
        ranges[0],
        "--dec",
        ranges[1],
        "--ra-format",
        ra_format,
        "--dec-format",
        dec_format,
    ]
    run = convert(f"x9{ra}{dec}9\n", *flags, "--equinox", "1950", "--strict")
    assert_read_as(run, [hours], [degrees])


def test_angle_formats_in_cells_that_have_lost_their_zeros(convert):
    flags = ["--ra-format", "hhmmssss", "--dec-format", "ddmmsss"]
    assert_at_rest(convert("ra,dec\n12303600,-30180\n1150000,4515000\n", *flags))
    convert("ra,dec\n123036000,-30180\n", *flags).assert_fails("of the form hhmmssss")


def test_a_range_too_wide_for_its_format(convert):
    flags = ["--ra", "@1-9", "--dec", "@10-16", "--ra-format", "hhmmssss"]
    convert(" 12303600-003018\n 011500  +451500\n", *flags).assert_fails("8 characters", "9")


def test_digits_that_straddle_two_fields_are_doubted(convert):
    rows = ["a 161112.0 +372500", "b 161112.0  37 25 ", "c 161112.0 -  2500"]
    assert (
        "Row 2 (line 2) has blanks on both sides"
        in convert("\n".join([rows[0]] * 1 + rows[1:] + [rows[0]] * 30)).warnings
    )


def test_packed_numbers_set_flush_left_keep_their_value(convert):
    assert_at_rest(convert("n  ra      dec\na  123036  -3018\nb  11500   451500\n"))


def many(template, count=3000):
    return [template.format(k=k, ra=k % 359 + 0.5, dec=k % 80 + 0.25) for k in range(count)]


def assert_many(run, count=3000):
    k = np.arange(count)
    assert_read_as(run, (k % 359 + 0.5) / 15, k % 80 + 0.25)


def test_a_space_in_a_name_far_down_shifts_nothing(convert):
    lines = many("S{k:<7} {ra:7.2f} {dec:6.2f}  1.5  2.5")
    lines[2501] = lines[2501].replace("S2501  ", "S 25   ").removesuffix("  2.5")
    run = convert("\n".join(["name     ra      dec     v    w", *lines]))
    assert_many(run)
    assert [run.rows[2501][name] for name in ("name", "v", "w")] == ["S 25", "1.5", ""]


def test_a_space_in_a_name_of_ragged_words_is_doubted(convert):
    lines = many("S{k} {ra} {dec} 1.5")
    lines[2501] = "S 25 30.5 1.5"
    assert (
        "Row 2502 (line 2503) may have a space"
        in convert("\n".join(["name ra dec v", *lines])).warnings
    )


def test_the_layout_fits_the_file_and_not_its_first_lines(convert):
    lines = many("S{k};{ra};{dec};x")
    lines[:3] = [line.replace(";x", ";1,2,3") for line in lines[:3]]
    assert_many(convert("\n".join(lines), "--ra", "col2", "--dec", "col3"))


def test_a_tie_stops_the_run(convert):
    text = "30.5,10.5,x;30.5;10.5\n40.5,20.5,x;40.5;20.5\n"
    run = convert(text)
    run.assert_fails('--delimiter ";" or --delimiter ,')
    assert "To repeat:" not in run.err  # for it could only pick one of the two
    assert convert(text, "--delimiter", ";").status == 0


def test_columns_that_keep_their_kind_score_higher():
    rows = [Line(1, "a|b,1.5,2.5,7|8"), Line(2, "c|d,3.5,4.5,9|1")]
    commas, bars = (score(Candidate(each, None, False, rows), False) for each in ",|")
    assert commas > bars


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        (" \x1a", LineKind.BLANK),
        (',"",', LineKind.BLANK),
        ("/ whole", LineKind.COMMENT),
        ("! remark", LineKind.COMMENT),
        ("------", LineKind.COMMENT),
        ("* whole", LineKind.ROW),
        ("remark", LineKind.ROW),
    ],
)
def test_the_kind_of_a_line(line, kind):
    assert kind_of_line(line, "/", lambda text: "whole" in text, filler=",") is kind


@pytest.mark.parametrize(
    ("text", "flags", "line"),
    [
        (f"a {A}\n* c {B}\nb {B}\n", "", 2),
        (f"a {A}\n#c {B}\nb {B}\n", "", 2),
        (CLEAN + "# C,01 15 00.0,+45 15 00\n", "", 4),
        (CLEAN + "/C,01 15 00.0,+45 15 00\n", "--comment /", 4),
        (CLEAN + "C,01 15 00.0,+45 15 00\n", "--rows 2-3", 4),
        (f"c {B}\na {A}\nb {B}\n", "--rows 2-", 1),
        ("c,18.75,45.25\na,187.65,-0.505\nb,18.75,45.25\n", "--header 1 --ra col2 --dec col3", 1),
        ("a123036-003018\n!011500+451500\nb011500+451500\n", "--ra @2-7 --dec @8-14", 2),
    ],
)
def test_no_position_is_dropped_in_silence(convert, text, flags, line):
    run = convert(text, *flags.split())
    assert_at_rest(run)
    assert f"Line {line} holds a position" in run.warnings


def test_notes_after_the_rows(convert):
    run = convert(f"a {A}\nb {B}\n\nNotes\n 1 Smith 1975, 12, 345\n")
    assert_at_rest(run)
    assert "3 below the rows" in run.err


def test_a_row_with_too_many_cells_can_be_skipped_and_loses_nothing(convert):
    run = convert(CLEAN + "C, north,1 0 0,2 0 0\n", "--skip-bad")
    assert list(run.rows[2].values()) == ["C", "north", "1 0 0,2 0 0", "", ""]


def test_many_bad_rows_are_no_misprints(convert):
    lines = many("S{k},{ra},{dec}", 30)
    some = "\n".join(["name,ra,dec", *lines, *["x,1,99"] * 3])
    convert(some).assert_fails("--skip-bad")
    run = convert(some + "\nx,1,99")
    run.assert_fails("4 of 34 rows", "layout is probably misread")
    assert "skip" not in run.err
    assert "--delimiter" in run.flags_to_repeat
    assert "probably misread" in convert(some + "\nx,1,99", "--skip-bad").warnings


def test_the_flags_for_another_reading_work_under_a_header(convert):
    text = "name RA (1950) Dec mag\na 12 30 36 -10 30  12.5\nb 01 15 00 +45 15  11.0\n"
    flags = re.findall(r"\((--ra \S+ --dec \S+)\)", convert(text).err)[-1]
    assert_read_as(convert(text, *flags.split()), [12.51, 1.25], [-10.5, 45.25])


@pytest.mark.parametrize("start", ["<!DOCTYPE html>", '<?xml version="1.0"?><!-- a page -->'])
def test_html_with_a_preamble(convert, start):
    rows = [(187.65, -0.505), (18.75, 45.25)]
    body = "<tr><th>ra</th><th>dec</th></tr>" + "".join(
        f"<tr><td>{ra}</td><td>{dec}</td></tr>" for ra, dec in rows
    )
    assert_at_rest(convert(f"{start}\n<html><table>{body}</table></html>"))


# One object of each file, where SIMBAD has it, and how far the file's own digits may be from that
MODERN = ["--input-system", "fk5"]
PUBLIC_LISTS = [
    ("seyfert.dat", ["--skip-bad"], 922, "N1068", (40.6696, -0.0133), 5),
    ("srt.cat", [], 13, "Crab", (83.633, 22.0145), 90),
    ("HCG.DAT", MODERN, 100, "92", (338.99, 33.96), 300),
    ("gpn.txt", MODERN, 1143, "NGC 2022", (85.5258, 9.0863), 15),
    ("atca_calibrators.csv", [*MODERN, "--no-check"], 1206, "1226+023", (187.27792, 2.05239), 1),
]


@pytest.mark.parametrize(("name", "flags", "count", "star", "place", "arcsec"), PUBLIC_LISTS)
def test_public_lists(command, name, flags, count, star, place, arcsec):
    path = shared("lists/" + name)
    run = command("convert", path, *flags)
    (k,) = (k for k, row in enumerate(run.rows) if star in list(row.values())[:4])
    assert len(run.rows) == count
    assert apart([x[k] for x in run.position()], np.radians(place)) < arcsec * ARCSEC
    assert command("convert", path, *run.flags_to_repeat, "--no-guess").out == run.out
    if flags[:2] == MODERN:
        plain = command("convert", path)
        assert plain.status or plain.guesses


@pytest.mark.parametrize(
    ("name", "ra", "dec", "formats"),
    [
        ("bd.txt", (16, 23), (24, 30), []),
        ("bd.txt", (16, 23), (24, 30), ["--ra-format", "hhmmss.s", "--dec-format", "ddmm.m"]),
        (
            "cordoba_a.txt",
            (15, 22),
            (35, 42),
            ["--ra-format", "hhmmssss", "--dec-format", "ddmmsss"],
        ),
    ],
)
def test_meridian_catalogues(command, name, ra, dec, formats):
    path = shared("lists/" + name)
    command("convert", path).assert_fails("--ra @")
    run = command(
        "convert", path, "--ra", "@{}-{}".format(*ra), "--dec", "@{}-{}".format(*dec), *formats
    )
    lines = [line.replace(" ", "0") for line in path.read_text().splitlines()]
    a, d = ([line[first - 1 : last] for line in lines] for first, last in (ra, dec))
    scale = 1 if name == "bd.txt" else 100
    hours = [int(x[:2]) + int(x[2:4]) / 60 + float(x[4:]) / scale / 3600 for x in a]
    if name == "bd.txt":
        degrees = [int(x[1:3]) + float(x[3:]) / 60 for x in d]
    else:
        degrees = [-(int(x[1:3]) + int(x[3:5]) / 60 + int(x[5:]) / 36000) for x in d]
    assert_read_as(run, hours, degrees)

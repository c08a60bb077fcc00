"""Lists as observers keep them, and tables from papers and spreadsheets."""

import datetime
import io
import sys

import numpy as np
import openpyxl
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import assert_same_stars
from tests.tables.stars import CLEAN, DEC, RA, assert_at_rest, assert_moving, assert_of_equinox

A, B = "12 30 36.0 -00 30 18", "01 15 00.0 +45 15 00"


@pytest.mark.parametrize(
    "text",
    [
        f"{A}\n{B}\n",
        f"3C 12 {A} a twin of 3C 13\nM 1 {B}\n",
        f"Tau Xyz B {A} 12.1 0.3\nq {B} 9\n",
        f"! made up\n% in 1983\n* by us\na {A}\n\nb {B} faint\n",
        f"Our list\nof two stars\na {A}\nb {B}\n",
        "a  12 30 36.0  - 0 30 18   7\nbb  1 15  0.0   45 15  0  12\n",
        "a 12:30:36 -0:30:18 x y\nb c 1:15:00 45:15:00\n",
        "a 12h30m36s.0 −00°30′18″\nb 01h15m00s.0 +45°15′00″ x\n",
        "a 123036.0 -003018\nb c 011500.0 +451500\n",
        "a 12 30.6 -00 30.3\nb 01 15.0 +45 15.0 x\n",
        "a 12 30 36 -00 30.3 7.5\nb 01 15 00 +45 15.0 8.5\n",
        "a 12 30 36.0 -00 30 18\nb 01 15 00.0 +45 15 faint\n",
        f"a\t\t{A}\nlonger name\t{B}\tnote\n",
        f"a {A} seen, twice\nb {B} seen, once\n",
        f"Name RA Dec Notes\nalpha Vir {A} two words\nb {B}\n",
        f"Source   Position (1950)   mag\na {A} 3\nb {B} 4\n",
        f"Name  R.A.  Dec.\n      h m s  d m s\na {A}\nb {B}\n",
        "x,y,z\na,12:30:36,-0:30:18\nb,1:15:00,45:15:00\n",
        "a,12,30,36.0,-,0,30,18\nb,1,15,0.0,+,45,15,0\n",
        "Name,RA,,,Dec,,\na,12,30,36.0,-00,30,18\nb,1,15,0.0,45,15,0\n",
        "name ra dec note\n3C 48 187.65 -0.505 bright\nb 18.75 45.25 faint\n",
        "name ra dec note\na 187.65 -0.505\nb 18.75 45.25 faint\n",
        "name,ra,dec,note\na,12 30 36,-00 30 18\nb,1 15 0,45 15 0,faint\n",
        "ra,dec\n123036,-3018\n11500,451500\n",
        "ra,dec\n1230.6,-0030.3\n0115.0,+4515.0\n",
        'name,coords\na,12:30:36-00:30:18\nb,"01:15:00, +45:15:00"\n',
        "name;RA Dec\na;187.65 -0.505\nb;18.75 45.25\n",
        "name,position\na,123036.0-003018\nb,011500.0+451500\n",
        "name,RA,Dec-1950\n* alf Cen,187.65,-0.505\n! a remark\nb,18.75,45.25\n",
        "RAh,RAm,RAs,DEd,DEm,DEs,DEsign\n12,30,36,0,30,18,S\n1,15,0,45,15,0,N\n",
    ],
)
def test_the_position_is_found_with_no_flags(convert, text):
    run = convert(text)
    assert_at_rest(run)
    assert not run.warnings


def test_what_cannot_be_split_stays_whole(convert):
    run = convert(f"3C 12 {A} a twin  of 3C 13\nM 1 {B}\n")
    assert [list(row.values())[:-2] for row in run.rows] == [
        ["3C 12", A[:10], A[11:], "a twin  of 3C 13"],
        ["M 1", B[:10], B[11:], ""],
    ]
    assert "found in the lines" in run.err


def test_headings_go_by_alignment(convert):
    text = f"""\
name       RA (1900)  Dec        plx(mas)  pmRA(s/yr)  pmDE(arcsec/yr)  notes
Tau Xyz B  {A}               0.02        -0.5        two words
b          {B}     7        -0.01         0.25
"""
    run = convert(text.replace("1900", "1950"))
    assert_moving(run)
    assert [run.rows[0][name] for name in ("name", "plx(mas)", "notes")] == [
        "Tau Xyz B",
        "",
        "two words",
    ]
    assert_of_equinox(convert(text, "--pm-ra", "none"), 1900)


def test_every_line_is_accounted_for(convert):
    run = convert(f"A title\na {A}\n\n! a remark\nSouthern sources\nb {B}\n")
    assert "Lines: 1 above the rows, 1 blank, 1 of comments, 3 of rows" in run.err
    assert run.rows[1]["col1"] == "Southern sources"
    assert "Row 2 (line 5) has no position" in run.warnings


@pytest.mark.parametrize(
    "misprint", ["12 75 36.0 -00 30 18", "25 20 36.0 -00 30 18", "12 30 36.0 -00 30 78"]
)
@pytest.mark.parametrize("place", [0, 2])
def test_a_misprint_is_never_read_as_a_shorter_position(convert, misprint, place):
    lines = [f"a {A}", f"b {B}"]
    lines.insert(place, f"c {misprint}")
    convert("\n".join(lines)).assert_fails(f"Row {place + 1}", "--skip-bad")
    assert np.flatnonzero(np.isnan(convert("\n".join(lines), "--skip-bad").position()[0])) == [
        place
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 12 20 36 10 30 18\n2 1 15 0 45 15 0\n", ["--ra col1,col2,col3", "--ra col2,col3,col4"]),
        ("a 12 30 36 -10 30  12.5\nb 01 15 00 +45 15  11.0\n", ["'-10 30 12.5'", "'-10 30'"]),
        (f"a {A}  {B}\nb {B}  {A}\n", ["RA or RA2", "12 30 36.0 or 01 15 00.0"]),
        ("a 187.65 10.5 3.2\nb 18.75 45.25 4.1\n", ["--ra col2", "--ra col3"]),
        ("l b\n187.65 -0.505\n18.75 45.25\n", ["--ra"]),
        ("ra,dec\n123036,-3\n11500,45\n", ["ddmmss"]),
        ("RAh,RAm,DEd,DEm,NS\n12,30,0,30,S\n", ["--dec NS,DEd,DEm"]),
        ("# Region file format: DS9\nfk4\ncircle(187.65,-0.505,1)\n", ["region file"]),
        ("fk4;circle(12:30:36,-00:30:18,1)\n", ["region file"]),
        ("ra,dec,rv (z)\n30,1,2\n", ["--rv none"]),
        ("ra,dec,rv\n30,1,var\n", ["Row 1", "--rv none"]),
    ],
)
def test_refusals_name_the_true_cause(convert, text, words):
    convert(text).assert_fails(*words)


def test_two_positions_are_told_apart_by_their_headings(convert):
    new = ["12 33 09.86 -00 46 50.6", "01 17 53.84 +45 30 47.1"]
    run = convert(f"name  RA 2000 Dec  RA 1950 Dec\na {new[0]}  {A}\nb {new[1]}  {B}\n")
    assert_at_rest(run)
    assert "RA 2000, Dec 2000: median" in run.err


def test_bare_decimals_are_taken_with_a_warning(convert):
    run = convert("a 187.65 -0.505\nb 18.75 45.25\n")
    assert_at_rest(run)
    assert "Nothing says" in run.guesses[0]


@pytest.mark.parametrize(
    "layout",
    [
        "a {} B1950 x\nb c {} J2000",
        "a {} 1950\nb {} 2000 v=1",
        "a B1950 {}\nb c J2000 {}",
        "a {} RB\nb {} icrs",
    ],
)
def test_a_frame_beside_the_position(convert, layout):
    ra, dec = convert(layout.format(A, B)).position()
    assert_same_stars((ra[0], dec[0]), f.fk45z(RA[0], DEC[0], 1950))
    assert abs(dec[1] - DEC[1]) < np.radians(0.03 / 3600)  # the ICRS is within 0.03″ of the FK5


def test_odd_years_beside_the_position_may_be_epochs(convert):
    text = f"a {A} 1931.5\nb {B} 1979.9\n"
    convert(text).assert_fails("--input-equinox frame", "--input-epoch frame")
    assert_at_rest(convert(text, "--epoch", "frame"), [1931.5, 1979.9])


def test_ranges_of_characters_for_any_column(convert):
    text = (
        "Equinox 1950\nName RA    Dec\né*123036-003018+0.02-0.501950\nb  11500 451500-0.01 "
        "0.251950\n"
    )
    flags = ["--pm-ra", "@16-20", "--pm-dec", "@21-25", "--epoch", "@26-29"]
    flags += ["--unit", "@16-20=s/yr", "--unit", "@21-25=arcsec/yr"]
    assert_moving(
        convert(text, "--ra", "@3-4,@5-6,@7-8", "--dec", "@9,@10-11,@12-13,@14-15", *flags)
    )
    run = convert(text, "--ra", "@3-8", "--dec", "@9-15", *flags)
    assert_moving(run)
    assert run.rows[0]["line"] == text.splitlines()[2]
    assert not any(name.startswith("@") for name in run.rows[0])  # which would start a formula


MARKDOWN = f"""# Two stars

Their positions are for 1900.

| Name | **RA** | **Dec** |
|:--|--:|:-:|
| a \\| b | {A[:10]} | {A[11:]} |
| `c` | {B[:10]} | {B[11:]} |
"""
LATEX = r"""\begin{table}\caption{Two stars (Smith 1983)} % equinox 2000
\begin{tabular}{l@{~}cc}\toprule
Name & $\alpha_{1900}$ & $\delta_{1900}$ \\
     & (h m s) & (d m s) \\ \midrule
A\&B\tablefootmark{a} & 12$^{\rm h}$30$^{\rm m}$36\fs0 & $-00^\circ 30' 18''$ \\[2pt]
c & 01~15~00.0 &
    +45\,15\,00 \\ \bottomrule
\end{tabular}\end{table}
"""
AASTEX = r"""\begin{deluxetable*}{lccc}
\tablecaption{Two stars\label{t}}
\tablehead{\colhead{Name} & \colhead{R.A.} & \colhead{Decl.} & \colhead{$V$} \\
\colhead{(1)} & \colhead{(2)} & \colhead{(3)} & \colhead{(4)}}
\startdata
a & 12:30:36.0 & --00:30:18 & \nodata \\
c & \phn1:15:00.0 & \phs45:15:00 & 3.2
\enddata
\tablecomments{Coordinates are B1900.}
\end{deluxetable*}
"""
TWO_HEADINGS = r"""\begin{tabular}{lcccccc}
Name & \multicolumn{3}{c}{RA} & \multicolumn{3}{c}{Dec} \\
 & \multicolumn{3}{c}{(B1900)} & \multicolumn{3}{c}{(B1900)} \\ \hline
a & 12 & 30 & 36.0 & $-$00 & 30 & 18 \\
c & 01 & 15 & 00.0 & +45 & 15 & 00 \\
\end{tabular}
"""


@pytest.mark.parametrize("text", [MARKDOWN, LATEX, AASTEX, TWO_HEADINGS])
def test_tables_from_papers(convert, text):
    assert_of_equinox(convert(text), 1900)


@pytest.mark.parametrize("kind", ["rst", "fixed_width_two_line", "ascii.rdb"])
def test_any_format_that_astropy_reads(convert, kind):
    text = io.StringIO()
    Table.read(CLEAN, format="ascii.csv").write(text, format="ascii." + kind.removeprefix("ascii."))
    assert_at_rest(convert(text.getvalue(), "--format", kind))
    convert(CLEAN, "--format", "nonesuch").assert_fails("ascii.rst")


def spreadsheet():
    book = openpyxl.Workbook()
    book.active.append(["A title"])
    book.active.append(["name", "ra", "dec", "date"])
    book.active.append(["a", datetime.time(12, 30, 36), "-00:30:18", datetime.date(1983, 6, 1)])
    book.active.append(
        [
            "b",
            datetime.time(1, 15),
            datetime.timedelta(hours=45.25),
            datetime.datetime(1970, 1, 2, 12),
        ]
    )
    book.create_sheet("empty")
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_spreadsheet_with_cells_of_dates_and_times(convert, monkeypatch):
    content = spreadsheet()
    assert_at_rest(convert(content), ["1983-06-01", "1970-01-02T12:00"])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    convert(content).assert_fails("[xlsx]")


@pytest.mark.parametrize("filler", ["1", " 1", "1.", "(", "B1", "\\"])
def test_a_huge_bad_cell_is_refused_like_any_other(convert, filler):
    """Were any pattern not linear, 200,000 characters would take the test suite hours."""
    cell = filler * (200_000 // len(filler)) + "x"
    for row in (f"{cell},1,1950,1", f"30,1,{cell},1", f"30,1,1950,{cell}"):
        convert(f"# {cell}\nra,dec,epoch,rv\n30,1,1950,1\n{row}\n").assert_fails("Row 2")
    convert(f"{cell},{cell}\n30,1\n").assert_fails("column")


@pytest.mark.parametrize(
    "text",
    [
        "M1,f|R,12:30:36,-0:30:18,8.4,1950,360\nM2,f|C,1:15:00,45:15:00,6.5,2000,774\n",
        f"a EQ 1950.00 {A} LSR\nb EQ 2000 {B} LSR 8.0\n",
    ],
)
def test_a_column_of_equinoxes_apart_from_the_position(convert, text):
    run = convert(text)
    assert "each row's equinox" in run.warnings
    assert_same_stars(run.position(), np.where([True, False], f.fk45z(RA, DEC, 1950), (RA, DEC)))


def test_a_row_of_another_system_may_have_another_form(convert):
    run = convert(f"a {A} B1950\nc 0.667 -0.035 GA\nb {B} B1950\n")
    assert "Row 2 (line 2) names a system other" in run.warnings
    assert_same_stars(np.array(run.position())[:, [0, 2]], f.fk45z(RA, DEC, 1950))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (f"a {A} 0.0 0.0 2000.0\nb {B} 0.0 1950.0\n", "2000.0 among its words"),
        (f"a {A} equinox=1900 x\nb {B} equinox=1900 yy\n", "1900 among its words"),
        (f"coordmode = Galactic\na {A}\nb {B}\n", "Only equatorial"),
        (f"# name glon glat\na {A}\nb {B}\n", "Only equatorial"),
    ],
)
def test_a_frame_out_of_its_place_is_not_ignored(convert, text, word):
    convert(text).assert_fails(word, "--input-equinox")
    assert_at_rest(convert(text, "--equinox", "1950"))


def test_a_note_that_names_another_frame_is_a_doubt(convert):
    text = "ra,dec,note\n187.65,-0.505,{}\n18.75,45.25,\n"
    assert "J2000 among its words" in convert(text.format("position is J2000")).warnings
    for note in ("seen in 2000", "see J2000.txt", "B1950 place"):
        assert not convert(text.format(note)).warnings


def test_a_comment_among_the_rows_that_names_another_frame_is_a_doubt(convert):
    text = "RA1950,DE1950\n187.65,-0.505\n# the rest are {}\n18.75,45.25\n"
    assert 'despite line 3: "J2000"' in convert(text.format("J2000")).warnings
    assert not convert(text.format("B1950 too")).warnings


def test_a_first_row_with_a_question_mark_is_no_title(convert):
    first = "12 30 36.0? -00 30 18"
    convert(f"a {first}\nb {B}\nc {B}\n").assert_fails("Row 1", "--skip-bad")


@pytest.mark.parametrize("gap", [" ", "  ", "|"])
def test_a_magnitude_after_a_coarse_position_is_no_seconds(convert, gap):
    rows = [("a", "12 30.6", "-00 30", "8.4"), ("b", "01 15.0", "+45 15", "17.1")]
    run = convert("".join(gap.join(row) + "\n" for row in rows))
    assert_same_stars(run.position(), f.fk45z(RA, np.radians([-0.5, 45.25]), 1950))


def tabular(*heads):
    rows = [*heads, "a & 12 30 36 & $-$00 30 18", r"\cutinhead{More} b & 1 15 0 & 45 15 0"]
    return "\\begin{tabular}{lcc}\n" + "".join(f"{row} \\\\\n" for row in rows) + r"\end{tabular}"


@pytest.mark.parametrize(
    "text",
    [
        tabular("Name & RA & Dec", " & (1900) & (1900)", " & h m s & d m s", "(1) & (2) & (3)"),
        tabular("Name & RA & Dec", " & h m s (1900) & d m s (1900)"),
        f"Name  R.A.  Dec.\n     (1900) (1900)\na {A}\nb {B}\n",
        f"      B1900       B1855\nName RA Dec    RA Dec\na {A}  {B}\nb {B}  {A}\n",
        ",1900.0,,ICRS,\nName,RA,Dec,RA,Dec\na,187.65,-0.505,,\nb,18.75,45.25,,\n",
        "|name|RA1900|DE1900|\n|-|-|-|\n|a|12<sup>h</sup>30^m^36^s^|&minus;0&deg;30.3&prime;|\n"
        "|b|1 15 0|45 15 0|\n",
        "<html><p>Equinox 1900</p><table><tr><th>name</th><th>RA</th><th>Dec</th></tr>"
        "<tr><td>a</td><td>187.65</td><td>-0.505</td></tr>"
        "<tr><td>b</td><td>18.75</td><td>45.25</td></tr></table></html>",
    ],
)
def test_an_equinox_in_another_line_of_the_heading(convert, text):
    run = convert(text, *["--ra", "RA B1900", "--no-check"] * ("B1855" in text))
    assert_of_equinox(run, 1900)
    assert [next(iter(row.values())) for row in run.rows] == ["a", "b"]


def test_a_heading_s_after_the_declination_is_a_column(convert):
    assert convert(f"Name RA Dec S\na {A} 1.5\nb {B} 2.5\n").column("S").tolist() == [1.5, 2.5]


def test_a_cell_of_two_lines_among_the_first_rows(convert):
    text = 'RA\tDec\tNote\tn\n12 30 36\t-0 30 18\t"seen\nin May"\t1.5\n1 15 0\t45 15 0\t\t2.5\n'
    assert_at_rest(run := convert(text))
    assert run.rows[0]["Note"] == "seen\nin May"


@pytest.mark.parametrize(
    "text",
    [
        "M 8 08 23.9 -32 14 10.6\nM 4 16 22.7 -78 25 16.8\n",
        "L 1551 IRS 5 23 46.3 +69 44\n",
        "1  18 16.5  +24 37  35\n2  18 09.5  +00 34  14\n",
    ],
)
def test_the_number_of_a_name_is_not_silently_taken_for_hours(convert, text):
    convert(text).assert_fails("can be read as")


def test_packed_positions_among_other_numbers(convert):
    rows = "NGC 7831 123036 -003018 4.3 30.9\nNGC 5230 011500 +451500 13.4 9.1\n"
    assert_at_rest(convert(rows))
    assert_at_rest(convert("Name RA Dec V Vlsr\n" + rows))


@pytest.mark.parametrize(
    "filler",
    [r"\begin{tabular}", r"\startdata", r"\\[", r"\caption{", "<!--", "|-", "# ", '""', " "],
)
@pytest.mark.parametrize("text", [LATEX, AASTEX, MARKDOWN, CLEAN])
def test_a_flood_of_any_mark_causes_no_hang_and_no_traceback(convert, text, filler):
    """A pattern that was not linear would not end. What the damaged file means is not tested."""
    head, _, tail = text.rpartition("15")
    run = convert(f"{head}15{filler * (90_000 // len(filler))}{tail}")
    assert run.status == 0 or run.err.startswith("fk5transition: error:")

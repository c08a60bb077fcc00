"""What a file states is heard, and outranks its values."""

import shutil
import subprocess

import astropy.units as u
import pandas as pd
import pytest
from astropy.io import fits
from astropy.table import Table

import fk5transition as f
from tests.helpers import DATA
from tests.tables.stars import assert_from_b1950

STATED = DATA / "cases" / "stated"
RULE = "-" * 80
needs_stilts = pytest.mark.skipif(not shutil.which("stilts"), reason="needs STILTS")


def stilts(*words):
    done = subprocess.run(["stilts", *map(str, words)], capture_output=True, text=True, check=True)
    assert "FITS" not in done.stderr  # of which it warns if the VOTable does not fit
    return done.stdout


class TestValuesDoNotOverruleNames:
    @pytest.mark.parametrize("delimiter", [",", " ", "\t"])
    @pytest.mark.parametrize("names", ["RA1950 DE1950 nO nB nA nF", "RA1950 nO nB DE1950 nA nF"])
    def test_whole_degrees_beside_counts(self, convert, delimiter, names):
        rows = [names, "10 20 18 12 13 31", "15 25 14 17 30 12", "20 30 19 33 11 14"]
        text = "\n".join(row.replace(" ", delimiter) for row in rows)
        dec = [int(row.split()[names.split().index("DE1950")]) for row in rows[1:]]
        convert(text).assert_fails('--unit "RA1950=deg"')
        assert_from_b1950(convert(text, "--unit", "RA1950=deg"), [10, 15, 20], dec)

    @pytest.mark.parametrize("names", ["RA1950,,,DE1950,,", "RA1950,m,s,DE1950,min,sec"])
    def test_but_they_fill_what_is_left_open(self, convert, names):
        assert_from_b1950(convert(f"{names}\n10,20,18,12,3,36\n"), [155.075], [12.06])

    @pytest.mark.parametrize(
        "types",
        ["@string,ra,dec,float", "char,double,double,int", "10S,8N,8N,4N", "A8,F9.4,F8.4,I2"],
    )
    def test_a_line_of_types_is_neither_header_nor_row(self, convert, types):
        run = convert(f"Name,RA1950,DE1950,Size\n{types}\nA,80.5,-10.5,1\nB,200.5,30.5,2\n")
        assert list(run.rows[0])[:4] == ["Name", "RA1950", "DE1950", "Size"]
        assert_from_b1950(run, [80.5, 200.5], [-10.5, 30.5])

    @pytest.mark.parametrize(
        "sentence", ["# The coordinates were all redone.", "# RA, Dec, names have been redone."]
    )
    def test_a_sentence_is_no_header(self, convert, sentence):
        rows = "A,05:22:00,-10:30:00,1.5,x\nB,13:22:00,+30:30:00,2.5,y\n"
        run = convert(f"{sentence}\n{rows}", "--input-equinox", "B1950")
        assert next(iter(run.rows[0])) == "col1"
        assert_from_b1950(run, [80.5, 200.5], [-10.5, 30.5])

    @pytest.mark.parametrize("dashes", ["-,-,-", "--,--,--", "---- ,----,—"])
    def test_dashes_under_the_header(self, convert, dashes):
        assert_from_b1950(convert(f"Name,RA1950,DE1950\n{dashes}\nA,80.5,-10.5\n"), [80.5], [-10.5])

    @pytest.mark.parametrize(
        "table", ["| RA1950 | DE1950 |\n|---|---|\n| 80.5 | -10.5 |", "RA1950,DE1950\n80.5,-10.5"]
    )
    def test_a_code_fence(self, convert, table):
        assert_from_b1950(convert(f"```text\n{table}\n```\n", "--strict"), [80.5], [-10.5])


class TestTheRowsOfAJournalsTable:
    HEAD = (STATED / "notes.mrt").read_text().partition("Note (1)")[0]
    ROWS = "Alder         80.5000000 -10.5000000 G 12.345 11.345\n"

    @pytest.mark.parametrize(
        ("above", "below"),
        [
            ("", ""),
            (f"Note (1): Counts\n    1  2\n    3  4\n    5  6\n{RULE}\n", ""),
            (f"Note (1): A table\n{'-' * 30}\n    1  2\n{'-' * 30}\n    3  4\n{RULE}\n", ""),
            (f"Note (1): One.\n{RULE}\nNote (2): Two.\n{RULE}\n", f"{RULE}\n(End)\n"),
            (f"Note (1): One.\n{RULE[1:]}\n", ""),
            (f"Name         RAdeg       DEdeg\n{RULE}\n", f"{RULE}\nNote (1): Last.\n{RULE}\n"),
        ],
    )
    def test_they_follow_the_rule(self, convert, above, below):
        run = convert(self.HEAD + above + self.ROWS * 2 + below, "--strict")
        assert_from_b1950(run, [80.5] * 2, [-10.5] * 2)
        assert len(run.rows) == 2

    def test_as_astropy_writes_it(self, command, tmp_path):
        Table({"RA1950": [80.5] * u.deg, "DE1950": [-10.5] * u.deg}).write(
            tmp_path / "t.txt", format="ascii.mrt"
        )
        (row,) = command("convert", tmp_path / "t.txt", "--strict").rows
        assert float(row["RA1950"]) == 80.5


class TestAReadMe:
    @pytest.mark.parametrize("name", ["table1.txt", "table1.asc", "table1.dat"])
    def test_that_names_the_file_without_its_extension(self, command, tmp_path, name):
        shutil.copy(STATED / "beside" / "ReadMe", tmp_path)
        shutil.copy(STATED / "beside" / "table1.txt", tmp_path / name)
        assert "Equinox: B1900" in command("convert", tmp_path / name, "--no-guess").err

    def test_does_not_describe_a_csv_file(self, convert, tmp_path):
        shutil.copy(STATED / "beside" / "ReadMe", tmp_path)
        assert_from_b1950(
            convert("RA1950,DE1950\n80.5,-10.5\n", name="table1.csv"), [80.5], [-10.5]
        )

    def test_that_lists_more_records(self, convert):
        rows = (STATED / "whole" / "t.dat").read_text()
        run = convert(rows, "--readme", STATED / "cut_short" / "ReadMe")
        assert "900 records, but the file has only 2" in run.warnings


class TestFitsPlus:
    def test_its_frame_is_read(self, command):
        assert (
            'Equinox: B1900 (COOSYS "t1-coosys-1")'
            in command("convert", STATED / "fits_plus.fits").err
        )

    def test_a_stale_one_is_doubted_and_left_out(self, command, tmp_path):
        with fits.open(STATED / "fits_plus.fits") as hdus:
            hdus[1].columns.change_name("RA", "RA1950")
            hdus.writeto(tmp_path / "in.fits")
        run = command("convert", tmp_path / "in.fits", "-o", tmp_path / "out.fits")
        assert "no VOTable that fits" in run.warnings
        assert fits.getheader(tmp_path / "out.fits")["NAXIS"] == 0

    @needs_stilts
    def test_stilts_reads_what_we_write(self, command, tmp_path):
        source = STATED / "fits_plus.fits"
        stilts("tmultin", "nin=2", f"in1={source}", f"in2={source}", f"out={tmp_path / 'in.fits'}")
        flags = ("--table", 2, "--sexagesimal", "--strict", "--no-guess")
        assert (
            command("convert", tmp_path / "in.fits", *flags, "-o", tmp_path / "out.fits").status
            == 0
        )
        second = stilts("tpipe", f"in={tmp_path / 'out.fits'}#2", "ofmt=votable")
        for words in ('equinox="B1900"', 'equinox="J2000"', 'name="ra_hms_j2000"'):
            assert words in second
        assert "ra_j2000" not in stilts("tpipe", f"in={tmp_path / 'out.fits'}#1", "ofmt=csv")
        assert "B1900" in command("convert", tmp_path / "out.fits", "--table", 1).err


@pytest.mark.parametrize(("name", "start", "step"), [("HR", 101, 1), ("n", 0, 1), (None, 5, -2)])
def test_an_index_that_parquet_holds_in_its_metadata(command, tmp_path, name, start, step):
    index = pd.RangeIndex(start, start + 2 * step, step, name=name)
    pd.DataFrame({"RA1950": [80.5, 90], "DE1950": [1.0, 2]}, index).to_parquet(
        tmp_path / "in.parquet"
    )
    rows = command("convert", tmp_path / "in.parquet").rows
    assert [int(row[name or "__index_level_0__"]) for row in rows] == list(index)
    assert command("convert", tmp_path / "in.parquet", "-o", tmp_path / "out.parquet").status == 0
    again = pd.read_parquet(tmp_path / "out.parquet")
    assert (again.index.name, list(again.index), len(again.columns)) == (name, list(index), 4)


class TestDocumentsThatOtherProgramsWrite:
    TABLE = Table({"RA1950": [80.5, 200.5] * u.deg, "DE1950": [-10.5, 30.5] * u.deg})

    def assert_read(self, run):
        assert len(run.rows) == 2
        assert_from_b1950(run, [80.5, 200.5], [-10.5, 30.5])

    def test_aastex_with_units_by_astropy(self, command, tmp_path):
        self.TABLE.write(tmp_path / "t.tex", format="ascii.aastex")
        self.assert_read(command("convert", tmp_path / "t.tex", "--strict"))

    @pytest.mark.parametrize("name", [None, "HR"])
    def test_html_with_an_index_by_pandas(self, convert, name):
        frame = self.TABLE.to_pandas().set_axis(pd.Index([7, 9], name=name))
        run = convert(frame.to_html(), "--strict")
        self.assert_read(run)
        assert [next(iter(row.values())) for row in run.rows] == ["7", "9"]

    @needs_stilts
    def test_html_by_stilts(self, command, tmp_path):
        self.TABLE.write(tmp_path / "t.fits")
        stilts("tcopy", f"in={tmp_path / 't.fits'}", f"out={tmp_path / 't.html'}")
        self.assert_read(command("convert", tmp_path / "t.html", "--strict"))

    def test_html_that_cannot_be_read_is_not_blamed_on_a_flag(self, convert):
        page = "<table><tr><th>RA</th><th>Dec</th></tr><tr><td>1</td><td>2</td><td>3</td></tr>"
        convert(page + "</table>").assert_fails("Save the table as CSV")

    def test_a_table_whose_one_row_holds_whole_columns(self):
        with pytest.raises(ValueError, match="RA1950 holds an array in each row"):
            f.convert_table(Table({name: [column] for name, column in self.TABLE.items()}))


class TestSettingsOfFormats:
    PAGE = (
        "<html><table><caption>J2000</caption><tr><th>a</th></tr><tr><td>1</td></tr></table>"
        '<table id="old"><caption>B1950</caption><tr><th>RA</th><th>Dec</th></tr>'
        "<tr><td>80.5</td><td>-10.5</td></tr></table></html>"
    )

    @pytest.mark.parametrize("table", ["2", "old", "B1950"])
    def test_a_table_of_a_page(self, convert, table):
        run = convert(self.PAGE, "--table", table, "--strict", "--no-guess")
        assert_from_b1950(run, [80.5], [-10.5])

    def test_a_page_of_several_says_so(self, command):
        assert "2 tables" in command("convert", STATED / "second.html").warnings
        command("convert", STATED / "second.html", "--table", 3).assert_fails("no single table '3'")

    @pytest.mark.parametrize("name", ["index.parquet", "fits_plus.fits"])
    @pytest.mark.parametrize("setting", [("--readme", "ReadMe"), ("--encoding", "cp437")])
    def test_one_that_is_not_taken_gives_a_warning(self, command, name, setting):
        run = command("convert", STATED / name, *setting)
        assert f"{setting[0]} {setting[1]} has no effect" in run.warnings
        assert setting[0] not in run.flags_to_repeat

    def test_a_second_table_where_only_one_is_read(self, command):
        command("convert", STATED / "index.parquet", "--table", 2).assert_fails("Leave out --table")
        flags = ("--table", 2, "--format", "fits")
        command("convert", STATED / "fits_plus.fits", *flags).assert_fails("--table, or --format")


def test_a_frame_card_in_an_image_leaves_the_equinox_a_guess():
    header = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "FRAME": "FK4"})
    header.update(CDELT1=-0.001, CDELT2=0.001)
    with pytest.warns(f.GuessWarning, match="input_equinox='B1950'"):
        f.convert_header(header)


class TestCutting:
    @pytest.mark.parametrize(
        ("rows", "cells"),
        [
            (("a {} 1.5 G2V 3 x", "bcd {} 11.25 K0 14 y"), ["a", "1.5", "G2V", "3", "x"]),
            (("7 1.5 {} 3", "18 2.5 {} 4"), ["7", "1.5", "3"]),
            (("NGC 253 {} 3 4", "NGC 598 {} 5 6"), ["NGC 253", "3", "4"]),
        ],
    )
    def test_a_word_in_every_row_is_a_column(self, convert, rows, cells):
        text = "\n".join(row.format("05:22:00 -10:30:00") for row in rows)
        first = convert(text, "--input-equinox", "B1950").rows[0]
        assert [cell for name, cell in first.items() if name.startswith("col")] == cells

    @pytest.mark.parametrize("stuck", ["-0.5", "12.5", "A", "(4)"])
    def test_seconds_that_are_stuck_to_the_next_column(self, convert, stuck):
        text = f"# B1950\na 05 22 12.0 -10 30 18{stuck}\nb 13 22 24.0 +30 30 36{stuck}\n"
        assert "as --ra @3-12 --dec @14-22." in convert(text).warnings
        run = convert(text, "--ra", "@3-12", "--dec", "@14-22", "--strict")
        assert_from_b1950(run, [80.55, 200.6], [-10.505, 30.51])

    def test_a_magnitude_after_the_minutes(self, convert):
        text = "# B1950\na 05 22 12 -10 30 12.5p\nb 13 22 24 +30 30 14.0v\n"
        assert_from_b1950(convert(text, "--strict"), [80.55, 200.6], [-10.5, 30.5])

    def test_a_last_word_that_only_some_rows_have(self, convert):
        rows = ["a {}  6.44 -0.14 12 3 0.7 G2V  61 Cyg", "b {} 11.25  1.30  4 1 0.2 K0"] * 2
        text = "\n".join(row.format("05:22:00 -10:30:00") for row in rows)
        first = convert(text, "--input-equinox", "B1950").rows[0]
        cells = [cell for name, cell in first.items() if name.startswith("col")]
        assert cells == ["a", "6.44", "-0.14", "12", "3", "0.7", "G2V", "61 Cyg"]

    @pytest.mark.parametrize(
        ("place", "ra", "dec"),
        [(" 5 22   .6 -10 30 00.0", 80.5025, -10.5), (" 5 22 12.0 -10 30   .9", 80.55, -10.50025)],
    )
    def test_a_field_with_no_leading_zero(self, convert, place, ra, dec):
        text = f"a 13 22 12.0 +30 30 18.0\nb {place}\n"
        run = convert(text, "--input-equinox", "B1950", "--strict")
        assert_from_b1950(run, [200.55, ra], [30.505, dec])

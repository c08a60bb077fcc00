"""An .xlsx file holds text as text and numbers as numbers."""

import gc
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from astropy.table import MaskedColumn, Table
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape

from fk5transition._tables.write import spreadsheet
from tests.helpers import assert_same_stars
from tests.tables import outputs

TEXT = """\
name,id,RA1950,DE1950,V,n,long,deg
=1+1,007,187.65,-0.505,5.10,3,6917528997577384320,-00
#N/A,012,18.75,45.25,12.25,,1,12
"""


def rows_of(path):
    header, *rows = openpyxl.load_workbook(path).active.iter_rows()
    return [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]


def test_text_is_text_and_numbers_are_numbers(convert, tmp_path):
    convert(TEXT, "-o", out := tmp_path / "out.xlsx")
    first, second = rows_of(out)
    assert [(first[name].value, first[name].data_type) for name in TEXT.split()[0].split(",")] == [
        ("=1+1", "s"),
        ("007", "s"),
        (187.65, "n"),
        (-0.505, "n"),
        (5.1, "n"),
        (3, "n"),
        ("6917528997577384320", "s"),  # of which a sheet would keep only 15 digits
        ("-00", "s"),
    ]
    assert first["V"].number_format == "0.00"
    assert (second["name"].data_type, second["n"].value) == ("s", None)
    assert pd.read_excel(out)["ra_j2000"].tolist() == convert(TEXT).column("ra_j2000").tolist()


def test_our_own_sheet_converts_back(convert, command, tmp_path):
    convert(TEXT, "-o", out := tmp_path / "out.xlsx")
    run = command("convert", out, "--to", "fk4")
    given = pd.read_excel(out)[["RA1950", "DE1950"]].to_numpy().T * 0.017453292519943295
    assert_same_stars(run.position("_b1950"), given)


def test_typed_columns(command, tmp_path):
    table = Table({"RA1950": [30.0, 40.0], "DE1950": [1.0, 2.0], "ok": [True, False]})
    table["flux"] = MaskedColumn([0.1, 0], mask=[False, True], dtype="f4")
    table["odd"], table["pair"] = [float("inf"), float("nan")], [[1, 2], [3, 4]]
    table.write(path := tmp_path / "in.fits")
    run = command("convert", path, "-o", out := tmp_path / "out.xlsx")
    cells = [[row[name].value for name in ("ok", "flux", "odd", "pair")] for row in rows_of(out)]
    assert cells == [[True, 0.1, "inf", "[1, 2]"], [False, None, None, "[3, 4]"]]
    assert "pair is written as text" in run.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("RA1950,DE1950\n" + "30,1\n" * 4, "at most 3 rows"),
        (f"RA1950,DE1950,note\n30,1,{'x' * 40_000}\n", "32,767 characters"),
        ("RA1950,DE1950,note\n30,1,a\x01b\n", "control characters"),
    ],
)
def test_what_a_sheet_cannot_hold_is_refused(convert, monkeypatch, tmp_path, text, words):
    monkeypatch.setattr(spreadsheet, "MOST_ROWS", 3)
    convert(text, "-o", out := tmp_path / "out.xlsx").assert_fails(words, "CSV")
    assert not out.exists()


def with_names(*names):
    return "name,RA1950,DE1950\n" + "".join(f"{name},30,1\n" for name in names)


@pytest.mark.parametrize("ending", ["xlsx", "vot"])
@pytest.mark.parametrize("character", ["\ufffe", "\uffff"], ids=["FFFE", "FFFF"])
def test_what_xml_cannot_hold_is_refused(convert, tmp_path, ending, character):
    out = tmp_path / f"out.{ending}"
    for text in (with_names(f"a{character}"), with_names("a").replace("name", f"n{character}")):
        convert(text, "-o", out).assert_fails("U+FFFE", "Write ECSV")
    assert convert(with_names("a\ufffd\uff21"), "-o", out).status == 0


def test_text_that_looks_like_an_escape(convert, command, tmp_path):
    names = ["img_x0041_", "_x0041_x0042_", "_x005F_", "_x41_"]
    convert(with_names(*names), "-o", out := tmp_path / "out.xlsx")
    assert [unescape(row["name"].value) for row in rows_of(out)] == names
    assert [row["name"] for row in command("convert", out, "--suffix", "_2").rows] == names


def test_escapes_in_the_shared_strings_of_another_program(command, tmp_path):
    names = ["a\rb", "img_x0041_", "\N{GRINNING FACE}"]
    with xlsxwriter.Workbook(path := tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for k, row in enumerate([["name", "RA1950", "DE1950"], *([name, 30, 1] for name in names)]):
            sheet.write_row(k, 0, row)
    assert [row["name"] for row in command("convert", path).rows] == names


def test_identifiers_that_are_the_same_number_stay_text(convert, tmp_path):
    run = convert(with_names("1.1", "1.10", "1.2"), "-o", out := tmp_path / "out.xlsx")
    assert [row["name"].value for row in rows_of(out)] == ["1.1", "1.10", "1.2"]
    assert "--numbers makes numbers of: name" in run.err
    convert(with_names("1.1", "1.10"), "-o", out, "--numbers", "--overwrite")
    assert [row["name"].value for row in rows_of(out)] == [1.1, 1.1]


@pytest.mark.parametrize("form", ["mm:ss.0", "h:mm:ss", "[h]:mm:ss.0"])
@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
def test_a_declination_that_a_sheet_holds_as_a_time(command, convert, tmp_path, form, epoch):
    book = openpyxl.Workbook()
    book.epoch, degrees = epoch, [2.5, 24.0, 45.255, 89.5, -30.25]
    book.active.append(["RA1950", "DE1950"])
    for row, dec in enumerate(degrees, 2):
        book.active.append([30, dec / 24])
        book.active.cell(row, 2).number_format = form
    book.save(path := tmp_path / "in.xlsx")
    expected = convert("RA1950,DE1950\n" + "".join(f"30,{dec}\n" for dec in degrees))
    assert_same_stars(command("convert", path).position(), expected.position())


@pytest.mark.parametrize("stage", ["rows", "archive"])
def test_an_interrupt_leaves_nothing_to_complain(convert, tmp_path, monkeypatch, stage):
    """Pytest fails a test if an object raises while it is destroyed."""

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(
        *{"rows": (spreadsheet, "_is_a_number_there"), "archive": (ZipFile, "write")}[stage],
        interrupt,
    )
    assert convert(TEXT, "-o", tmp_path / "out.xlsx").status == 130
    gc.collect()


def test_text_of_one_character_in_a_votable(convert, tmp_path):
    convert(with_names("a", "b"), "-o", out := tmp_path / "out.vot")
    assert outputs.cells(out, "name") == ["a", "b"]
    assert 'arraysize="1"' not in out.read_text()
    outputs.assert_valid([out])

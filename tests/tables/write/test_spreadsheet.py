"""An .xlsx file holds text as text and numbers as numbers."""

import openpyxl
import pandas as pd
import pytest
from astropy.table import MaskedColumn, Table

from fk5transition._tables.write import spreadsheet
from tests.helpers import assert_same_stars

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

"""Within another program we leave its settings alone, and take its tables as they are."""

import datetime
import subprocess
import sys

import astropy.units as u
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from numpy.testing import assert_allclose
from openpyxl.utils.escape import unescape

import fk5transition as f
from tests.helpers import guesses_are_expected

pytestmark = guesses_are_expected

OLD = {"RA1950": [100.0, 200.0, 300.0], "DE1950": [10.0, 20.0, 30.0]}
NOW = SkyCoord(*OLD.values(), unit="deg", frame="fk4").icrs
MODERN = {"source_id": 10**18 + np.arange(3), "ra": NOW.ra.deg, "dec": NOW.dec.deg}


def printed_by(program):
    return subprocess.check_output([sys.executable, "-c", program], text=True).split()


def test_a_long_quoted_cell_leaves_the_limit_of_the_csv_module_alone(tmp_path):
    (path := tmp_path / "long.csv").write_text(f'RA1950,DE1950,note\n100,10,"a,{"b" * 200_000}"\n')
    program = (
        "import csv, fk5transition; before = csv.field_size_limit()\n"
        f"table = fk5transition.convert_table({str(path)!r})\n"
        "print(len(table['note'][0]), csv.field_size_limit() == before)"
    )
    assert printed_by(program) == ["200002", "True"]


def test_an_import_leaves_no_context_of_units_open():
    program = (
        "import astropy.units as u\n"
        "with u.set_enabled_equivalencies(u.dimensionless_angles()): import fk5transition\n"
        "print(u.rad.is_equivalent(u.one))"
    )
    assert printed_by(program) == ["False"]


def test_the_name_of_an_identifier_outranks_a_keyword_that_goes_by_place(tmp_path):
    hdu = fits.table_to_hdu(Table(MODERN | {"n_obs": [4, 5, 6]}))
    hdu.header["TUCD1"] = "meta.id;meta.main"
    hdu.writeto(tmp_path / "modern.fits")
    reordered = Table.read(tmp_path / "modern.fits")["n_obs", "source_id", "ra", "dec"]
    found = f.convert_table(Table(OLD), match=reordered)["match_id"]
    assert found.tolist() == MODERN["source_id"].tolist()


def arrow(first, kind=None):
    return pd.arrays.ArrowExtensionArray(pa.array([first, None, first], kind))


@pytest.mark.parametrize(
    ("column", "first"),
    [
        (arrow(True), True),
        (arrow(2**63 + 1, pa.uint64()), 2**63 + 1),
        (arrow(1.5, pa.float32()), 1.5),
        (arrow("a", pa.string_view()), "a"),
        (arrow("a", pa.dictionary(pa.int32(), pa.string())), "a"),
        (arrow([1, 2]), [1, 2]),
        (arrow({"a": 1}), {"a": 1}),
        (arrow(datetime.date(1979, 3, 5)), "1979-03-05"),
        (pd.array([True, None, False]), True),
        (pd.array([2**60 + 1, None, 3]), 2**60 + 1),
        (pd.Categorical([1, None, 3]), 1),
        (pd.Categorical(["a", None, "b"]), "a"),
        (pd.arrays.SparseArray([1.5, np.nan, 3]), 1.5),
        (pd.to_datetime(["1979-03-05", None, "1980-01-01"]), "1979-03-05 00:00:00"),
        ([[1, 2], None, [3]], [1, 2]),
    ],
)
def test_any_type_of_pandas_may_have_a_blank(column, first):
    old, modern = pd.DataFrame(OLD | {"x": column}), pd.DataFrame(MODERN | {"x": column})
    result = f.convert_table(old, match=modern, match_keep=modern.columns[3:])
    assert result["x"].dtype == old["x"].dtype
    assert result["match_x"][0] == first
    assert result["match_x"].isna().tolist() == [False, True, False]


def test_a_kept_column_has_the_unit_that_the_user_gave():
    modern = Table(MODERN | {"pmra": [0.002] * 3, "pmdec": [0.0] * 3})
    units = {"pmra": "arcsec/yr", "pmdec": "arcsec/yr"}
    result = f.convert_table(
        Table(OLD), match=modern, match_keep=np.array(["pmra"]), match_options={"units": units}
    )
    assert_allclose(result["match_pmra"].quantity.to_value(u.mas / u.yr), 2)


def test_the_numbers_of_zones_are_no_positions():
    table = Table({"USNO-B1.0": ["1012-0275320", "0600-0012345", "1412-0151007"], **OLD})
    assert len(f.convert_table(table, strict=True)) == 3
    table["USNO-B1.0"] = ["1012-027", "0600-001", "1412-015"]  # which are positions, and wrong
    with pytest.warns(f.ConversionWarning, match="USNO"):
        f.convert_table(table)


def test_nor_are_running_numbers_that_have_the_form_of_one():
    table = Table({"id": ["GSC 1059-1775", "GSC 1059-0630", "GSC 1059-1393"], **OLD})
    assert len(f.convert_table(table, strict=True)) == 3
    table["id"][0] = "GSC 1059-1745"  # One impossible name may be a misprint.
    with pytest.warns(f.ConversionWarning, match="differs from id"):
        f.convert_table(table)


@pytest.mark.parametrize("text", ["a\tb", "a\N{NO-BREAK SPACE}b", "a\tb c"])
def test_blanks_that_astropy_does_not_quote_in_ecsv(tmp_path, text):
    Table(OLD | {"note": [text, "c", "d"]}).write(tmp_path / "in.ecsv")
    assert f.convert_table(tmp_path / "in.ecsv")["note"].tolist() == [text, "c", "d"]


def test_a_carriage_return_survives_a_spreadsheet(command, tmp_path):
    notes, book = ["a\rb", "a\r\nb", "a\nb"], tmp_path / "out.xlsx"
    Table(OLD | {"note": notes}).write(tmp_path / "in.parquet")
    assert command("convert", tmp_path / "in.parquet", "-o", book).status == 0
    assert [unescape(cell.value) for cell in openpyxl.load_workbook(book).active["C"][1:]] == notes
    assert f.convert_table(book, ra="RA1950", dec="DE1950", suffix="_2")["note"].tolist() == notes


def test_the_summary_says_how_pandas_sees_a_blank_identifier_in_parquet(command, tmp_path):
    identifiers, out = MaskedColumn(MODERN["source_id"] + 1, mask=[0, 1, 0]), tmp_path / "o.parquet"
    Table(OLD | {"gaia": identifiers}).write(tmp_path / "in.ecsv")
    run = command("convert", tmp_path / "in.ecsv", "-o", out)
    frame = pd.read_parquet(out)
    assert f"gaia holds {frame['gaia'][1]} where it is blank" in run.err
    assert frame["gaia.mask"].tolist() == [False, True, False]
    assert Table.read(out)["gaia"].tolist() == identifiers.tolist()

"""`convert_table` of a path, and the notes that an ECSV must keep."""

import csv

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.time import Time

import fk5transition as f
from tests.helpers import DATA
from tests.tables.outputs import cells, plain

NOTES = ["one\n# two", "one\n\nthree", "one \n two", "form\ffeed", "a\u2028b", "é\n"]


def with_notes(path, notes):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = [[10.5, 20.5, note] for note in notes]
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
            [["RA1950 [deg]", "DE1950", "Note"], *rows]
        )
    return path


def test_text_is_as_in_the_file(tmp_path):
    notes = [*NOTES, "  padded ", "plain"]
    assert f.convert_table(with_notes(tmp_path / "in.csv", notes))["Note"].tolist() == notes


@pytest.mark.parametrize("note", [*NOTES, "one\ntwo", "#5"])
def test_an_ecsv_opens_in_astropy_with_the_same_notes(command, tmp_path, note):
    notes, ecsv, again = [note, "", "plain"], tmp_path / "new.ecsv", tmp_path / "again.csv"
    run = command("convert", with_notes(tmp_path / "in.csv", notes), "-o", ecsv)
    assert Table.read(ecsv, encoding="utf-8")["Note"].tolist() == [note, None, "plain"]
    assert ("strings of JSON" in run.err) == (note in NOTES)
    command("convert", ecsv, "--to", "fk4", "-o", again)
    assert cells(again, "Note") == notes


def test_the_summary_says_which_blanks_astropy_strips(command, tmp_path):
    run = command("convert", with_notes(tmp_path / "in.csv", [" a"]), "-o", tmp_path / "new.ecsv")
    assert "Astropy will strip the blanks at the ends of some cells of: Note" in run.err


def test_a_blank_result_is_not_at_ra_zero(tmp_path):
    (path := tmp_path / "in.csv").write_text("RA1950 [deg],DE1950,V,Name\n10.5,20.5,1.5,a\n,,,b\n")
    new = f.convert_table(path)
    assert new["ra_j2000"].mask.tolist() == [False, True]
    assert np.isnan(SkyCoord(new["ra_j2000"], new["dec_j2000"]).ra.deg[1])
    assert np.isnan(new["V"].data.data[1])


@pytest.mark.parametrize(
    "name", ["converted_0.4.fits", "converted_0.4.vot", "converted_0.4.parquet"]
)
def test_it_has_the_labels_that_astropy_reads_from_our_ecsv(command, tmp_path, name):
    words = {"to_equinox": "B1900", "suffix": "_x"}
    flags = ["--to-equinox", "B1900", "--suffix", "_x", "-o", tmp_path / "new.ecsv"]
    assert command("convert", DATA / name, *flags).status == 0
    found, expected = f.convert_table(DATA / name, **words), Table.read(tmp_path / "new.ecsv")
    assert found.colnames == expected.colnames
    for ours, theirs in zip(found.itercols(), expected.itercols(), strict=True):
        assert type(ours) is type(theirs)
        if not isinstance(ours, SkyCoord):
            assert (ours.dtype, ours.unit, ours.meta) == (theirs.dtype, theirs.unit, theirs.meta)
            assert plain(ours) == plain(theirs)


@pytest.mark.parametrize("kind", ["ecsv", "fits", "parquet"])
def test_saved_objects_come_back_in_their_places(tmp_path, kind):
    table = QTable({"name": ["a", "b"], "c": SkyCoord([1, 2], [3, 4], unit="deg", frame="fk4")})
    table["flux"], table["seen"] = [1, 2] * u.Jy, Time([50000.25, 50001], format="mjd")
    table.write(path := tmp_path / f"in.{kind}")
    new = f.convert_table(path)
    assert new.colnames[:4] == table.colnames
    assert np.all(new["c"] == table["c"])
    assert np.all(new["seen"] == Table.read(path)["seen"])  # which in FITS is a pair of numbers
    assert new["flux"].unit == u.Jy

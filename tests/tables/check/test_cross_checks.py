"""Files that check their own conversion, and how their second positions were made."""

import json
import os
import subprocess
import sys

import erfa
import numpy as np
import pytest
from astropy.table import Table

import fk5transition as f
from fk5transition._tables.check import base
from fk5transition._tables.read import source
from tests.helpers import MAS, MURRAY, apart, coordinate, guesses_are_expected, numbers, sky
from tests.tables.check.catalogues import catalogue

pytestmark = guesses_are_expected


CROSS_CHECKS = ["j2000", "galactic", "J", "B", ""]


@pytest.mark.parametrize("cross_check", CROSS_CHECKS)
@pytest.mark.parametrize("rows", [1, 3, 40])
def test_a_cross_check_that_agrees_raises_no_alarm(cross_check, rows):
    summary = f.convert_table(catalogue(rows, cross_check=cross_check), units={"RA": "deg"}).meta[
        "fk5transition"
    ]["summary"]
    line = summary[summary.index("Cross-checks:") + 1]
    assert f"over {rows} rows" in line or f"{rows} of {rows} rows by RA" in line


@pytest.mark.parametrize("cross_check", CROSS_CHECKS)
@pytest.mark.parametrize(
    ("equinox", "cure"),
    [("B1900", "equinox='B1900'"), ("B1855", "equinox='B1855'"), ("J2000", "J2000 already")],
)
def test_another_equinox_stops_the_run(cross_check, equinox, cure):
    table = catalogue(equinox=equinox, cross_check=cross_check)
    with pytest.raises(ValueError, match=f"{cure}.*check=False"):
        f.convert_table(table)
    f.convert_table(table, check=False)
    f.convert_table(table, equinox=equinox, input_system="fk5" if equinox == "J2000" else None)


def test_an_unusual_equinox_is_fitted():
    with pytest.raises(ValueError, match="equinox='B1931'"):
        f.convert_table(catalogue(equinox="B1931"))


def test_converting_to_the_fk4_has_cross_checks_too():
    table = catalogue(cross_check="galactic")
    with pytest.raises(ValueError, match="to='fk5' input_equinox='B1950'"):
        f.convert_table(table, to="fk4")


@pytest.mark.parametrize("cross_check", CROSS_CHECKS)
def test_hours_for_degrees(cross_check):
    table = catalogue(cross_check=cross_check)
    table["RA"] /= 15
    with pytest.raises(ValueError, match=r"RA is in hours.*'hour'"):
        f.convert_table(table, units={"RA": "deg"})


@pytest.mark.parametrize("cross_check", CROSS_CHECKS)
def test_a_lost_sign_even_in_a_minority_of_rows(cross_check):
    table = catalogue(60, cross_check=cross_check)
    table = table[(table["Dec"] > 0) | (np.cumsum(table["Dec"] < 0) < 5)]
    table["Dec"] = np.abs(table["Dec"])
    with pytest.raises(ValueError, match="lost their sign"):
        f.convert_table(table)


def test_old_galactic_coordinates_only_warn():
    table = catalogue(40, cross_check="galactic")
    table["GLON"] = (table["GLON"] - 32.3) % 360
    with pytest.warns(f.ConversionWarning, match="no other way"):
        f.convert_table(table)


@pytest.mark.filterwarnings("ignore::fk5transition.ConversionWarning")
@pytest.mark.parametrize("rows", [1, 2, 3, 5, 30])
def test_coarse_counterparts_never_stop_a_run(rows):
    for seed in range(12):
        table, rng = catalogue(rows, seed=seed), np.random.default_rng(seed)
        table["RAJ2000"] = (table["RAJ2000"] + rng.normal(0, 0.3, rows)) % 360
        table["DEJ2000"] += rng.normal(0, 0.3, rows)
        assert len(f.convert_table(table, units={"RA": "deg", "RAJ2000": "deg"})) == rows


def test_coarse_digits_are_allowed_for():
    table = catalogue(30, decimals=0)
    table["RA"], table["Dec"] = np.round([table["RA"], table["Dec"]], 1)
    assert "median" in "".join(f.convert_table(table).meta["fk5transition"]["summary"])


@pytest.mark.parametrize("cross_check", CROSS_CHECKS)
def test_misprints_are_named_on_any_row(cross_check, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)
    monkeypatch.setattr(base, "KEPT_ROWS", 20)
    table = catalogue(200, cross_check=cross_check)
    table["Dec"][[122, 6]] -= np.sign(table["Dec"][[122, 6]]) * [10, 2]
    with pytest.warns(f.ConversionWarning, match="2 rows .*row 123 by .*, row 7 by"):
        f.convert_table(table)


def test_moving_stars_may_have_cross_checks_of_their_old_epoch():
    stars = sky(30, motion=3)[:4]
    table = Table(np.degrees(stars[:2]).T, names=["ra", "dec"])
    table["pmra (rad/yr)"], table["pmdec (rad/yr)"] = stars[2:]
    table["RAJ2000"], table["DEJ2000"] = np.degrees(numbers(coordinate(stars).fk5, 2))
    report = f.check_table(table, cosdec=False, pm_ra="pmra (rad/yr)")
    assert (report["moved"], report["keywords"]["to_epoch"]) == (False, "B1950")
    f.convert_table(table, cosdec=False, pm_ra="pmra (rad/yr)")


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        ({}, {"equinox": 1950, "epoch": 1950, "route": "1984", "eterms": True}),
        ({"equinox": "B1875", "obstime": "B1931.5"}, {"equinox": 1875, "epoch": 1931.5}),
        ({"equinox": "B1962.5"}, {"equinox": 1962.5}),
        ({"eterms": False, "obstime": "B1983"}, {"eterms": False, "epoch": 1983}),
        ({"equinox_correction": False}, {"equinox_correction": False}),
        ({"regional_corrections": True}, {"regional_corrections": True}),
        ({"obstime": "B1970", **MURRAY}, {"route": "murray", "epoch": 1970}),
        ({"equinox": "J2000"}, {"system": "fk5"}),
    ],
)
def test_check_finds_how_a_cross_check_was_made(made, expected):
    table = catalogue(60, decimals=12, **made)
    report = f.check_table(table)
    assert {name: report[name] for name in expected} == pytest.approx(expected, abs=0.01)
    result = f.convert_table(table, **report["keywords"])
    again, cross_check = (
        np.radians([result[a], result[d]])
        for a, d in (("ra_j2000", "dec_j2000"), ("RAJ2000", "DEJ2000"))
    )
    assert apart(again, cross_check).max() < 0.05 * MAS  # an epoch is printed to 0.001 years


def test_check_knows_erfa_and_what_it_cannot_tell():
    table = catalogue(200, decimals=12)
    table["x"], table["y"] = np.degrees(
        erfa.fk45z(*np.radians([table["RA"], table["Dec"]]), 1979.9)
    )
    assert f.check_table(table, against="x,y")["route"] == "erfa"
    table["x"], table["y"] = np.round([table["x"], table["y"]], 5)
    report = f.check_table(table, against=["x", "y"])
    assert (report["route"], report["undecided"]) == ("1984", ["route"])
    assert report["epoch"] == pytest.approx(1979.9, abs=3 * report["epoch_error"])


def test_the_command(command, convert, tmp_path):
    catalogue(equinox="B1900", obstime="B1931.5", decimals=9).write(path := tmp_path / "in.csv")
    run = command("check", path, "--plot", picture := tmp_path / "map.png")
    flags = run.out.splitlines()[-1].removeprefix("To reproduce it: ").split()
    assert not command("convert", path, *flags).warnings
    assert picture.read_bytes().startswith(b"\x89PNG")
    report = json.loads(command("check", path, "--json").out)
    assert (report["equinox"], report["epoch"]) == pytest.approx((1900, 1931.5), abs=0.1)
    path.write_text("ra,dec\n30,1\n")
    command("check", path).assert_fails("--against")


def test_an_identifier_with_dashes_is_no_name_of_a_position(convert):
    run = convert("id,RA1950,DE1950\n" + "00000000-0000-0000-b8fb-fed05e2e4e02,80.5,-10.5\n" * 5)
    assert "Cross-checks" not in run.err
    assert not run.warnings


def test_bare_names_in_a_list_of_mixed_frames_follow_their_rows(convert):
    text = (
        "name,frame,RA (hh mm ss),DEC (ddd mm ss)\n"
        "1230-005,B1950,12 30 36,-00 30 18\n0115+452,J2000,01 15 00,45 15 00\n"
    )
    run = convert(text)
    assert "the names agree in 2 of 2 rows by RA, and in 2" in run.err
    assert not run.warnings


def test_a_check_reads_bare_names_on_the_equinox_that_they_agree_with():
    table = catalogue(40, cross_check="J")
    table["Name"] = [name[1:] for name in table["Name"]]
    table.rename_columns(["RA", "Dec"], ["RA1950", "DE1950"])
    report = f.check_table(table)
    assert report["equinox"] == 1950
    assert any("against=" in line for line in report["summary"])


def test_truncated_digits_do_not_pass_for_another_equinox():
    table = catalogue(2000, cross_check="j2000")
    for name in ("RAJ2000", "DEJ2000"):
        table[name] = np.floor(table[name] * 10) / 10
    assert f.check_table(table)["equinox"] == 1950


def test_a_second_fk4_position_tells_only_the_equinox():
    table = catalogue(40)
    true = coordinate(np.radians([table["RA"], table["Dec"]]))
    old = f.to_b1950(true, equinox=1900, equinox_correction=False)
    table = Table({"RA": true.ra, "Dec": true.dec, "RA1900": old.ra, "DE1900": old.dec})
    report = f.check_table(table, ra="RA", dec="Dec")
    assert report["keywords"] == {"equinox": "B1950"}
    assert "epoch" in report["undecided"]


def test_the_report_is_printed_in_an_encoding_that_lacks_its_signs(tmp_path):
    """Such is the encoding of a redirected output on Windows."""
    catalogue(cross_check="j2000").write(path := tmp_path / "in.csv")
    printed = subprocess.check_output(
        [sys.executable, "-m", "fk5transition", "check", path],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert b"Best fit to RAJ2000, DEJ2000" in printed

"""A frame that a row names means what it would mean for a single star."""

import erfa
import numpy as np
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import DATA, MAS, ROOT, UAS, apart, radians, read_csv

PLACE = np.radians([40.5, -62.25])
FROM_ERFA = 0.5 * MAS  # whose route is up to 0.4 mas from the papers'


def rows(column, *cells):
    return f"RA,Dec,{column}\n" + "".join(f"40.5,-62.25,{cell}\n" for cell in cells)


def test_the_system_that_is_given_holds_for_a_column_that_is_named(convert):
    run = convert(rows("E", "B1950"), "--input-system", "fk5", "--input-equinox", "E", "--strict")
    expected = erfa.c2s(erfa.trxp(erfa.pmat76(*erfa.epb2jd(1950)), erfa.s2c(*PLACE)))
    assert apart(run.position(), expected) < UAS


@pytest.mark.parametrize(
    ("cell", "flags"),
    [
        ("B1900", "--input-equinox B1950"),
        ("J2000", "--input-equinox B1950"),
        ("FK5", "--input-equinox B1950"),
        ("B1900", "--input-system fk5"),
        ("ICRS", "--input-system fk4"),
    ],
)
def test_a_cell_that_outranks_a_flag_is_doubted(convert, cell, flags):
    text = rows("Remark", cell, cell)
    warnings = convert(text, *flags.split()).warnings
    assert "Row 1 (line 2) names its own frame in Remark" in warnings
    assert "give both --input-system" in warnings
    convert(text, *flags.split(), "--strict").assert_fails("Remark")
    cured = convert(text, "--input-system", "fk4", "--input-equinox", "B1950", "--strict")
    assert apart(cured.position(), erfa.fk45z(*PLACE, 1950)).max() < FROM_ERFA


def test_cells_that_agree_with_the_flag_are_not_doubted(convert):
    run = convert(rows("Frame", "B1950", "FK4", ""), "--input-equinox", "B1950", "--strict")
    assert apart(run.position(), erfa.fk45z(*PLACE, 1950)).max() < FROM_ERFA


def test_an_epoch_that_some_rows_do_not_take_is_doubted(convert):
    text = rows("pmRA (s/yr),pmDE (arcsec/yr),Frame", "0,1,B1950", "0,1,J2000")
    assert "--input-equinox Frame" in convert(text, "--input-epoch", "1990").warnings
    cured = convert(text, "--input-epoch", "1990", "--input-equinox", "Frame", "--strict")
    assert cured.column("dec_j2000")[1] == pytest.approx(-62.25 + 10 / 3600, abs=1e-9)


def test_equinoxes_given_as_an_array_serve_the_rows_that_name_only_a_system():
    table = Table({"RA": [40.5] * 2, "Dec": [-62.25] * 2, "RADESYS": ["FK4", "FK4"]})
    found, expected = (
        f.convert_table(each, input_equinox=[1900, 1925]) for each in (table, table["RA", "Dec"])
    )
    assert found["ra_j2000"].tolist() == expected["ra_j2000"].tolist()


TARGETS = [
    "",
    "--to-equinox J2026.5",
    "--to-equinox J1975",
    "--to-equinox J2026.5 --to-epoch 2016",
    "--to icrs --to-epoch 2016",
    "--to icrs",
    "--to-equinox B1900",
    "--to-equinox B1900 --to-epoch 1931.5",
    "--to-equinox J2026.5 --galactic --sexagesimal",
    "--to-equinox B1900 --galactic",
    "--to-equinox 1983-06-01 --to fk5",
]


@pytest.mark.parametrize("kind", ["csv", "tsv", "ecsv", "fits", "vot", "parquet"])
@pytest.mark.parametrize("target", TARGETS)
def test_our_own_output_converts_back(command, tmp_path, target, kind):
    stars, path = ROOT / "examples" / "fk4_stars.csv", tmp_path / f"new.{kind}"
    new = list(command("convert", stars, *target.split()).rows[0])[7:9]
    assert command("convert", stars, "-o", path, *target.split()).status == 0
    flags = ["--ra", new[0], "--dec", new[1], "--to-equinox", "B1950", "--suffix", "_back"]
    assert_is_the_input(command("convert", path, *flags))
    if "B1900" not in target:
        assert_is_the_input(command("convert", path, "--to", "fk4", "--suffix", "_back"))


def test_our_own_output_with_an_equinox_for_each_row_is_doubted(command, convert, tmp_path):
    path = tmp_path / "new.csv"
    convert(rows("wanted", "2026.5"), "--to-equinox", "wanted", "-o", path)
    assert "each row has its own" in command("convert", path, "--to", "fk4").warnings
    cured = command(
        "convert", path, "--to", "fk4", "--input-equinox", "wanted", "--to-epoch", "1950"
    )
    assert apart(cured.position("_b1950"), PLACE) < UAS


def test_the_output_of_an_earlier_release_converts_back(command):
    flags = ["--to", "fk4", "--suffix", "_back"]
    assert_is_the_input(command("convert", DATA / "of_date_0.4.csv", *flags))


def assert_is_the_input(run):
    assert not run.warnings
    assert not run.guesses
    given = read_csv(DATA / "table_i.csv")
    place = radians(given, "ra_b1950"), radians(given, "dec_b1950")
    assert (
        apart(run.position("_back"), place).max() < 0.3 * MAS
    )  # a name gives its equinox to 0.00001 years


def test_the_epoch_goes_to_the_rows_on_the_side_of_the_table(convert):
    """The table is FK4, so the date is that of its FK4 row. The FK5 row stays at J2000."""
    text = rows("pmRA (s/yr),pmDE (arcsec/yr),Frame", "0,1,B1950", "0,1,J2000")
    dated, plain = (convert(text, *f).column("dec_j2000") for f in (["--input-epoch", "1990"], []))
    assert (dated - plain) * 3600 == pytest.approx([-40, 0], abs=0.3)  # the FK4 turns by 5 mas/yr

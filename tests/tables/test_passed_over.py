"""A motion, a date or a flag that is not used is not passed over in silence."""

import erfa
import numpy as np
import pytest
from astropy.coordinates import FK4, SkyCoord
from astropy.io import fits
from astropy.wcs import WCS

import fk5transition as f
from tests.helpers import ARCSEC, MAS, apart, shared, sky
from tests.tables.stars import assert_at_rest

PLACES = "187.65,-0.505,{0}\n18.75,45.25,{0}\n"
TO_2016 = ("--to-epoch", "J2016")


@pytest.mark.parametrize("name", ["pm (arcsec/yr)", "speed (mas/yr)", "pmRA2000"])
def test_an_epoch_to_which_no_star_is_moved(convert, name):
    text = f"RA1950,DE1950,{name}\n" + PLACES.format(1)
    run = convert(text, *TO_2016)
    assert f"{name} may be a proper motion" in run.warnings
    assert "J2016" not in run.err.partition("To repeat")[0]
    assert not convert(text).warnings
    assert not convert(text, *TO_2016, "--pm-ra", "none").warnings


@pytest.mark.parametrize("name", ["flux", "e_pm (mas/yr)"])
def test_but_a_table_with_no_motions_is_no_doubt(convert, name):
    assert not convert(f"RA1950,DE1950,{name}\n" + PLACES.format(1), *TO_2016).warnings


def test_the_bright_stars_are_not_blamed_for_misprints(command):
    path = shared("bsc/catalog.gz")
    warnings = command("convert", path, *TO_2016).warnings
    assert "pmRA may be a proper motion" in warnings
    assert "misprint" not in warnings
    assert (
        "Epoch of the result: J2016"
        in command("convert", path, *TO_2016, "--ra", "RAh", "--input-equinox", "J2000").err
    )


@pytest.mark.parametrize("ending", ["", "2"])
def test_each_angle_has_its_own_epoch(convert, ending):
    ra, dec = "EpRA" + ending, "EpDE" + ending
    text = f"RA1950,DE1950,{ra},{dec},pmRA (s/yr),pmDE (arcsec/yr)\n30,10,1930,1910,0.01,4\n"
    flags = ["--input-epoch", ra, "--dec-epoch", dec]
    assert " ".join(flags) in convert(text, *flags[:2]).warnings
    if not ending:
        convert(text).assert_fails(" ".join(flags))
    run = convert(text, *flags)
    motion = 0.15 * ARCSEC, 4 * ARCSEC
    at_1950 = np.radians(30) + 20 * motion[0], np.radians(10) + 40 * motion[1]
    # The motion turns a little between the epochs, by μ² t tan δ, or some 10 mas in all.
    assert apart(run.position(), erfa.fk425(*at_1950, *motion, 0, 0)) < 30 * MAS
    assert not run.warnings


@pytest.mark.parametrize("period", ["Period", "Per (d)", "P (d)"])
def test_the_epoch_of_a_variable_star(convert, period):
    text = f"RA1950,DE1950,Epoch,{period}\n" + PLACES.format("2442923.4,0.56")
    assert_at_rest(run := convert(text))
    assert "maximum" in run.warnings
    assert not convert(text, "--input-epoch", "1950").warnings


def test_a_second_column_of_position_angles(convert):
    text = "RA1950,DE1950,a,b\n" + PLACES.format("10,20")
    run = convert(text, "--position-angle", "a", "--position-angle", "b")
    assert "--position-angle a and --suffix _2" in run.warnings
    again = convert(run.out, "--position-angle", "a", "--suffix", "_2")
    assert again.column("position_angle_2") == pytest.approx(
        run.column("position_angle_j2000") - 10
    )


def named(prefixes):
    """Return a list whose names are made of its positions."""
    stars = SkyCoord(*sky(len(prefixes))[:2], unit="rad")
    lines = ["name,ra,dec"]
    for prefix, star in zip(prefixes, stars, strict=True):
        ra, dec = star.to_string("hmsdms", sep="", precision=3).split()
        lines.append(f"{prefix}{ra[:4]}{dec[:5]},{star.ra.deg},{star.dec.deg}")
    return "\n".join(lines)


@pytest.mark.parametrize("with_a_j", [6, 12, 16])
def test_j2000_names_of_which_only_some_say_so(convert, with_a_j):
    convert(named(["J"] * with_a_j + [""] * (20 - with_a_j))).assert_fails("J2000 already")


def test_a_check_of_names_ends_with_what_to_give(command, tmp_path):
    (path := tmp_path / "in.csv").write_text(named(["B"] * 20).replace("ra,dec", "RA1950,DE1950"))
    last = command("check", path).out.splitlines()[-1]
    assert "--input-equinox B1950" in last
    assert "--against" in last


def test_the_cure_for_a_plain_grid_keeps_every_pixel_in_its_place():
    cards = {"NAXIS": 2, "NAXIS1": 360, "NAXIS2": 180, "CTYPE1": "RA", "CTYPE2": "DEC"}
    cards |= {"CRVAL1": 180.0, "CRPIX1": 180.5, "CDELT1": -1.0, "EQUINOX": 1950.0}
    header = fits.Header(cards | {"CRVAL2": -89.5, "CRPIX2": 1.0, "CDELT2": 1.0})
    with pytest.raises(ValueError, match=r"RA---CAR.*subtract CRVAL2 / CDELT2 from CRPIX2"):
        f.convert_header(header)
    x, y = np.meshgrid(np.arange(0, 360, 7), np.arange(0, 180, 7))
    grid = SkyCoord(359.5 - x, y - 89.5, unit="deg", frame=FK4())
    header.update(CTYPE1="RA---CAR", CTYPE2="DEC--CAR", CRPIX2=1.0 + 89.5, CRVAL2=0.0)
    with pytest.warns(f.ConversionWarning, match="so wide a field|LONPOLE"):
        converted = WCS(f.convert_header(header))
    found = SkyCoord(*converted.pixel_to_world_values(x, y), unit="deg", frame="fk5")
    # One rotation cannot follow the E-terms, of 0.34″, over the whole sky.
    assert found.separation(grid.fk5).arcsec.max() < 1


def test_a_range_that_ends_at_50_is_not_named_b1950(convert):
    line = " " * 18 + "12 30 36.000" + " " * 7 + " -00 30 18.00"
    assert convert(line, "--ra", "@19-30", "--dec", "@38-50").guesses

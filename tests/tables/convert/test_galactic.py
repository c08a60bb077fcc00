"""The Galactic columns are what Astropy makes of our J2000 result."""

import json

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from numpy.testing import assert_allclose

import fk5transition as f
from tests.helpers import MAS_YR, UAS, apart, coordinate, sky
from tests.releases.calls import as_flags

ROUNDING = 1e-5  # mas/yr, which is 1 µas per century


@pytest.mark.parametrize(
    ("words", "modern"),
    [
        ({}, {}),
        ({"to_epoch": "J2016"}, {"to_epoch": "J2016"}),
        ({"to_equinox": "J2026.5"}, {"to_epoch": "J2026.5"}),
        ({"to_equinox": "B1900"}, {"to_epoch": "B1900"}),
        ({"to": "icrs", "optical": True}, {"to": "icrs", "optical": True}),
    ],
)
def test_stars_with_motions(words, modern):
    stars = coordinate(sky(20, motion=2))
    new = f.convert_table(QTable({"c": stars}), galactic=True, suffix="_x", **words)
    expected = f.convert(stars, **modern).galactic
    place = [new[name].to_value(u.rad) for name in ("glon_x", "glat_x")]
    assert apart(place, (expected.l.rad, expected.b.rad)).max() < UAS
    for name in ("pm_l_cosb", "pm_b"):
        assert_allclose(new[name + "_x"], getattr(expected, name), rtol=0, atol=ROUNDING * MAS_YR)


def test_blank_rows_and_rows_with_no_motion(convert):
    run = convert(
        "RA1950,DE1950,pmRA (s/yr),pmDE (arcsec/yr)\n265.6108,-28.9168,,\n,,0,0\n", "--galactic"
    )
    # The IAU put the Galactic centre here in 1958. The input is rounded to 0.0001°.
    assert (
        apart(np.radians([run.column(n)[0] for n in ("glon_j2000", "glat_j2000")]), (0, 0)) < 3e-6
    )
    assert [row["pm_b_j2000"] for row in run.rows] == ["", ""]
    assert run.rows[1]["glon_j2000"] == ""


@pytest.mark.parametrize(
    "words", [{}, {"to": "icrs"}, {"to_equinox": "B1900", "to_epoch": "J2000"}]
)
def test_a_typed_star(command, words):
    flags = ["40 -60", "--pm-ra", "800 mas/yr", "--pm-dec", "-600 mas/yr", "--galactic"]
    report = json.loads(command("star", *flags, "--json", *as_flags(words)).out)
    rate = u.mas / f.tropical_year
    star = SkyCoord(40, -60, unit="deg", pm_ra_cosdec=800 * rate, pm_dec=-600 * rate, frame="fk4")
    expected = f.convert(star, to=words.get("to")).galactic
    place = np.radians([report["glon_deg"], report["glat_deg"]])
    assert apart(place, (expected.l.rad, expected.b.rad)) < UAS
    assert report["pm_b_mas_yr"] == pytest.approx(expected.pm_b.to_value(MAS_YR), abs=ROUNDING)
    assert f"{expected.pm_l_cosb.value:+.3f} mas/yr with cos(b)" in command("star", *flags).out

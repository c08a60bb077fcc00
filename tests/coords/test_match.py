"""match, against a search by brute force whose stars are moved by ERFA's vectors."""

import sys

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from numpy.testing import assert_allclose

import fk5transition as f
from tests.coords.moving_stars import icrs, motions, moved, places
from tests.helpers import ARCSEC, MAS, MAS_YR


def assert_nearest(found, separations):
    assert found[0].tolist() == separations.argmin(axis=1).tolist()
    assert_allclose(found[1].rad, separations.min(axis=1), atol=1e-3 * MAS, rtol=0)  # rounding


@pytest.mark.parametrize("region", ["sky", "north", "south", "RA 0"])
@pytest.mark.parametrize("count", [1, 40, 6000])
@pytest.mark.parametrize("own_dates", [False, True])
def test_the_true_nearest_star_at_each_date(region, count, own_dates):
    rng = np.random.default_rng(count)
    modern = (*places(rng, count, region), motions(rng, count))
    epochs = rng.choice([1991.25, 2016], count) if own_dates else 2016.0
    old, dates = places(rng, 150, region), rng.uniform(1850, 2000, 150 if own_dates else 1)
    found = f.match(icrs(*old, None, dates if own_dates else dates[0]), icrs(*modern, epochs))
    then = moved(*modern, dates[:, None] - epochs)
    assert_nearest(found, erfa.sepp(erfa.s2c(*old)[:, None], then))


@pytest.mark.parametrize("own_dates", [False, True])
def test_the_old_stars_move_if_the_modern_ones_cannot(own_dates):
    rng = np.random.default_rng(1950)
    modern, epochs = places(rng, 3000, "RA 0"), rng.uniform(1997, 2020, 3000 if own_dates else 1)
    ra, dec, pm = *places(rng, 150, "RA 0"), motions(rng, 150)
    found = f.match(
        icrs(ra, dec, pm, 1950), icrs(*modern, None, epochs if own_dates else epochs[0])
    )
    now = moved(ra[:, None], dec[:, None], pm[..., None], epochs - 1950)
    assert_nearest(found, erfa.sepp(now, erfa.s2c(*modern)))


# 61 Cygni A in Hipparcos (van Leeuwen 2007), and a made-up star where it was in 1950
CYGNI = SkyCoord(
    [316.71181, 316.6475] * u.deg,
    [38.74149, 38.7037] * u.deg,
    obstime="J1991.25",
    pm_ra_cosdec=[4168.31, 0] * MAS_YR,
    pm_dec=[3269.20, 0] * MAS_YR,
)


def test_an_fk4_position_is_converted_first():
    then = moved(CYGNI.ra.rad[0], CYGNI.dec.rad[0], np.array([4168.31, 3269.20]), -91.25)
    old = SkyCoord(*erfa.fk54z(*erfa.c2s(then), 1900.0)[:2], unit="rad", frame="fk4")
    index, separation = f.match(old, CYGNI, input_epoch=1900)
    assert (index, separation.shape) == (0, ())
    assert separation < 40 * u.mas  # the FK5 is 25 mas from the ICRS
    assert f.match(old, CYGNI)[1] > 100 * u.arcsec


def test_blank_positions_on_either_side():
    old = icrs(np.array([[np.nan, 1.0]]), np.array([[np.nan, 0.0]]), None, 2000)
    index, separation = f.match(old, icrs(np.array([np.nan, 3, 1]), np.zeros(3), None, 2000))
    assert index.tolist() == [[-1, 2]]
    assert_allclose(separation.arcsec, [[np.nan, 0]], atol=1e-6)


def test_the_catalogue_is_not_changed():
    before = CYGNI.copy()
    f.match(SkyCoord(1, 1, unit="deg", frame="fk4"), CYGNI)
    assert np.all(before == CYGNI)


def test_what_cannot_be_matched(monkeypatch):
    old = SkyCoord([1], [1], unit="deg", frame="fk4")
    with pytest.raises(ValueError, match="not modern"):
        f.match(CYGNI, old)
    with pytest.raises(ValueError, match="no star with a position"):
        f.match(old, CYGNI[:0])
    with pytest.warns(f.GuessWarning, match="no epoch"):
        f.match(old, SkyCoord(CYGNI.frame))
    with pytest.warns(f.ConversionWarning, match="to_epoch= has no effect"):
        f.match(old, CYGNI, to_epoch="J2016")
    monkeypatch.setitem(sys.modules, "scipy.spatial", None)
    with pytest.raises(ImportError, match=r"\[match\]"):
        f.match(old, CYGNI)


def separations(old, old_pm, dates, modern, pm, epochs):
    """Return the distance of every pair. A modern star with a blank motion is not moved."""
    ra, dec = (angle[:, None] for angle in old)
    years = dates[:, None] - epochs
    then = erfa.sepp(erfa.s2c(ra, dec), moved(*modern, pm, years))
    now = erfa.sepp(moved(ra, dec, old_pm[..., None], -years), erfa.s2c(*modern))
    return np.where(np.isnan(pm[0]), now, then)


@pytest.mark.parametrize("own_dates", [False, True])
@pytest.mark.parametrize("blank_share", [0.15, 0.9])
def test_the_old_star_moves_to_each_modern_one_whose_motion_is_blank(own_dates, blank_share):
    rng = np.random.default_rng(7)
    modern, pm = places(rng, 3000, "RA 0"), motions(rng, 3000)
    pm[:, rng.random(3000) < blank_share] = np.nan
    old, old_pm = places(rng, 300, "RA 0"), 3 * motions(rng, 300)
    epochs = rng.uniform(1900, 2020, 3000) if own_dates else np.full(3000, 2016.0)
    dates = rng.uniform(1850, 2000, 300) if own_dates else np.full(300, 1950.0)
    found = f.match(icrs(*old, old_pm, dates), icrs(*modern, pm, epochs))
    assert_nearest(found, separations(old, old_pm, dates, modern, pm, epochs))


def test_a_star_that_only_just_overtakes_its_neighbours():
    """A crowd of slow stars is nearer to the old place in 2000, and not in 1900."""
    rng = np.random.default_rng(1)
    far, angle = rng.uniform(90, 99, 60) * ARCSEC, rng.uniform(0, 2 * np.pi, 60)
    ra, dec = np.append(1 + far * np.sin(angle), 1), np.append(far * np.cos(angle), 189.5 * ARCSEC)
    pm = np.zeros((2, 61))
    pm[1, 60] = 1000
    old = icrs(np.ones(3), np.zeros(3), None, [2000, 2000, 1900])
    index, separation = f.match(old, icrs(ra, dec, pm, 2000))
    assert [index[0] == 60, index[2] == 60] == [False, True]
    assert separation[2].arcsec == pytest.approx(89.5, abs=1e-3)  # a tangent, against an arc


def test_the_radial_velocity_changes_the_motion():
    """Barnard's star comes nearer, which puts it 2″ from a steady motion in 60 years."""
    ra, dec, pm_ra, pm_dec = np.radians([269.4485, 4.7394, -0.802 / 3600, 10.362 / 3600])
    then = erfa.pmsafe(
        ra, dec, pm_ra / np.cos(dec), pm_dec, 0.547, -110.5, *erfa.epj2jd(2016), *erfa.epj2jd(1956)
    )
    star = SkyCoord(
        [ra] * u.rad, [dec] * u.rad, [1 / 0.547] * u.pc, obstime="J2016",
        pm_ra_cosdec=[-802] * MAS_YR, pm_dec=[10362] * MAS_YR,
        radial_velocity=[-110.5] * u.km / u.s,
    )  # fmt: skip
    assert f.match(icrs(*then[:2], None, 1956), star)[1] < 5 * u.mas  # ERFA allows for light time

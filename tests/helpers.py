"""Published stars, seeded skies and measures that share no code with the package."""

import csv
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import Angle, SkyCoord
from numpy.testing import assert_allclose

from fk5transition import tropical_year

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parents[1]
ARCSEC = np.pi / 648000
MAS = ARCSEC / 1e3
UAS = ARCSEC / 1e6
MAS_YR = u.mas / u.yr
KM_S = u.km / u.s

MURRAY = {
    "transition_epoch": "B1950",
    "equinox_correction": "fixed",
    "newcomb_model": "kinoshita",
    "eterm_rate": False,
}
OPTION_SETS = [
    {},
    {"eterms": False},
    {"eterm_rate": "nonpolar"},
    {"equinox_correction": False, "newcomb_model": "es1961"},
    {"transition_epoch": "obstime"},
    MURRAY,
]

# For tests of something else, whose tables name no equinox
guesses_are_expected = pytest.mark.filterwarnings("ignore::fk5transition.GuessWarning")


def shared(name):
    """Return the path of someone else's catalogue, which a plain clone does not have."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not ours to distribute, and is not in ../shared/data")
    return path


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def radians(rows, column):
    unit = u.hourangle if column.startswith("ra") else u.deg
    return Angle([row[column] for row in rows], unit).rad


def table_i(side):
    """Return one side of Paper I's Table I as the arguments of fk425."""
    rows = read_csv(DATA / "table_i.csv")
    pm_ra, pm_dec, parallax, rv = (
        np.array([float(row[f"{name}_{side}"]) for row in rows])
        for name in ("pm_ra", "pm_dec", "parallax", "rv")
    )
    ra, dec = radians(rows, "ra_" + side), radians(rows, "dec_" + side)
    return ra, dec, pm_ra * 15 * ARCSEC / 100, pm_dec * ARCSEC / 100, parallax, rv


def assert_table_i(result):
    """Table I is printed to 1e-4 s (up to 0.75 mas on the sky), 1e-4″ and 0.01 km/s."""
    assert_stars(result, table_i("j2000"), 0.7 * MAS, 1 * MAS / 100, 1e-4, 0.005)


def sky(count=2000, motion=0.1, seed=1984):
    """Return stars all over the sky, with motions up to ``motion`` arcsec per year."""
    rng = np.random.default_rng(seed)
    ra, dec = rng.uniform(0, 2 * np.pi, count), np.arcsin(rng.uniform(-1, 1, count))
    size, angle = rng.uniform(0, motion * ARCSEC, count), rng.uniform(0, 2 * np.pi, count)
    parallax, rv = rng.uniform(0.001, 0.1, count), rng.uniform(-60, 60, count)
    return ra, dec, size * np.sin(angle) / np.cos(dec), size * np.cos(angle), parallax, rv


def apart(a, b):
    return erfa.seps(a[0], a[1], b[0], b[1])


def motions_apart(a, b):
    one, other = (erfa.s2pv(s[0], s[1], 1.0, s[2], s[3], 0.0)["v"] for s in (a, b))
    return np.linalg.norm(one - other, axis=-1)


def assert_stars(a, b, position, motion=None, parallax=None, rv=None):
    assert_allclose(apart(a, b), 0, atol=position, equal_nan=False)
    if motion is not None:
        assert_allclose(motions_apart(a, b), 0, atol=motion, equal_nan=False)
    if parallax is not None:
        assert_allclose(a[4], b[4], rtol=0, atol=parallax)
        assert_allclose(a[5], b[5], rtol=0, atol=rv)


def assert_same_stars(a, b):
    """Rounding alone: 1 µas, 1 µas per century, and 1e-9 of a parallax or a velocity."""
    limits = (UAS, UAS / 100, 1e-10, 1e-7)
    assert_stars(a, b, *limits[: {2: 1, 4: 2, 6: 4}[len(b)]])


def coordinate(stars, frame="fk4newcomb1984", year=tropical_year, **attributes):
    """Return the arguments of fk425, or the first two or four, as a SkyCoord."""
    parts = {"ra": stars[0] * u.rad, "dec": stars[1] * u.rad}
    if len(stars) > 2:
        parts["pm_ra_cosdec"] = stars[2] * np.cos(stars[1]) * u.rad / year
        parts["pm_dec"] = stars[3] * u.rad / year
    if len(stars) > 4:
        with np.errstate(divide="ignore"):
            parts["distance"] = 1 / np.asarray(stars[4]) * u.pc
        parts["radial_velocity"] = stars[5] * KM_S
    return SkyCoord(**parts, frame=frame, **attributes)


def numbers(coord, count=6, year=u.yr):
    """Undo `coordinate`."""
    stars = [coord.ra.rad, coord.dec.rad]
    if count > 2:
        stars.append(coord.pm_ra_cosdec.to_value(u.rad / year) / np.cos(stars[1]))
        stars.append(coord.pm_dec.to_value(u.rad / year))
    if count > 4:
        stars += [1 / coord.distance.to_value(u.pc), coord.radial_velocity.to_value(KM_S)]
    return stars

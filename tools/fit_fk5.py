"""Derive the FK5's distortions from its stars in Hipparcos, and write ``fk5_distortions.json``.

Usage: python tools/fit_fk5.py STARS.csv

The file has a row for each star. From the FK5 at J2000: ``ra_fk5`` and ``dec_fk5`` in sexagesimal,
``pm_ra_fk5`` in s/cy and ``pm_dec_fk5`` in ″/cy. From Hipparcos (CDS I/311) at J1991.25: ``ra_hip``
and ``dec_hip`` in degrees, ``pm_ra_cosdec_hip`` and ``pm_dec_hip`` in mas/yr, and ``solution``.

The stars' own errors are as large as the distortions, so the fit must be damped. The differences
are smoothed by least-squares collocation, which has no special point at a pole, and the series is
fitted to that smooth field.
"""

import argparse
from typing import NamedTuple

import erfa
import numpy as np
from astropy.coordinates import Angle
from astropy.table import Table
from series_fit import Field, fit_series, polar_means, store

from fk5transition._route.constants import ARCSEC, MAS
from fk5transition._route.series import Series
from fk5transition._route.types import Array

CREDIT = (
    "A fit, in mas and mas/yr at J1991.25, to the differences between Hipparcos (van Leeuwen 2007) "
    "and the FK5 (Fricke, Schwan & Lederle 1988), less the spin. Written by tools/fit_fk5.py."
)
YEARS = 1991.25 - 2000
FASTEST, FARTHEST, MOST_UNLIKE = 500, 600, 12  # mas/yr, mas and mas/yr: the stars that are kept

# The distortions are patches, and belts of declination from the meridian circles. These round
# values did about best under cross-validation.
PATCH, BELT = np.radians(18), np.radians(4)  # the distances over which each is alike
BELT_END = np.radians(8)  # from a pole, within which a belt fades
DAMPING = (3.0, 6.0)  # the stars' variance over that of either, in position and in motion
# In degrees. Between evenly spaced declinations, the series would swing near the poles.
GRID = np.arange(0, 360, 10.0), 90 * np.polynomial.chebyshev.chebpts1(100)


class Differences(NamedTuple):
    """Places in radians, and Hipparcos less the FK5 at them, in the order of a `Field`."""

    ra: Array
    dec: Array
    values: Array

    def among(self, rows: Array) -> "Differences":
        """Return those of some stars."""
        return Differences(self.ra[rows], self.dec[rows], self.values[:, rows])


def read_differences(path: str) -> Differences:
    """Return what remains after ERFA's rotation and spin, for the well-behaved single stars."""
    stars = Table.read(path, format="ascii.csv")
    fk5 = Angle(stars["ra_fk5"], "hourangle").rad, Angle(stars["dec_fk5"], "deg").rad
    rates = (np.array(stars[name]) * ARCSEC / 100 for name in ("pm_ra_fk5", "pm_dec_fk5"))
    # Any distance serves, as there is no radial velocity.
    ra, dec, ra_rate, dec_rate, *_ = erfa.fk52h(*fk5, 15 * next(rates), next(rates), 0.1, 0)
    east, north = _axes(ra, dec)
    motion = east * (ra_rate * np.cos(dec))[:, None] + north * dec_rate[:, None]
    place = erfa.pn(erfa.s2c(ra, dec) + motion * YEARS)[1]

    ra, dec = np.radians(np.array(stars["ra_hip"])), np.radians(np.array(stars["dec_hip"]))
    seen = np.array([stars["pm_ra_cosdec_hip"], stars["pm_dec_hip"]])
    offsets = [erfa.pdp(erfa.s2c(ra, dec) - place, axis) / MAS for axis in _axes(ra, dec)]
    motions = seen - [erfa.pdp(motion, axis) / MAS for axis in _axes(ra, dec)]
    kept = (np.array(stars["solution"]) % 10 == 5) & (np.hypot(*seen) < FASTEST)
    kept &= (np.hypot(*offsets) < FARTHEST) & (np.hypot(*motions) < MOST_UNLIKE)
    values = np.array([offsets[0], motions[0], offsets[1], motions[1]])
    return Differences(ra, dec, values).among(kept)


def smoothed(stars: Differences) -> Field:
    """Return the most probable field, given the stars and `_covariance`."""
    own = _covariance(stars.ra, stars.dec, stars)
    weights = np.transpose(
        [
            np.linalg.solve(own + damping * np.eye(len(own)), stars.values[k::2].ravel())
            for k, damping in enumerate(DAMPING)
        ]
    )

    def field(ra: Array, dec: Array) -> Array:
        values = _covariance(ra, dec, stars) @ weights
        return values.reshape(2, -1, 2).transpose(0, 2, 1).reshape(4, -1)

    return field


def fit(stars: Differences) -> dict[str, Array]:
    """Return the coefficients, as they are stored."""
    field = smoothed(stars)
    return {"series": fit_series(field, *GRID), "poles": polar_means(field)}


def residuals(stars: Differences, fits: dict[str, Array]) -> Array:
    """Return the differences less a series, as the package evaluates that."""
    shift = Series.of(fits["series"], fits["poles"]).shift(erfa.s2c(stars.ra, stars.dec).T, 0.0, 6)
    axes = _axes(stars.ra, stars.dec)
    return stars.values - [erfa.pdp(v.T, axis) / MAS for axis in axes for v in np.split(shift, 2)]


def cross_validated(stars: Differences, folds: int = 10, seed: int = 0) -> Array:
    """Return each star's residuals from a series that was fitted without its fold."""
    fold = np.random.default_rng(seed).permutation(len(stars.ra)) % folds
    left = np.empty_like(stars.values)
    for k in range(folds):
        left[:, fold == k] = residuals(stars.among(fold == k), fit(stars.among(fold != k)))
    return left


def rms(values: Array) -> tuple[float, float]:
    """Return the root mean square of the distances in position, and in motion."""
    position, motion = np.sqrt((values[:2] ** 2 + values[2:] ** 2).mean(axis=1))
    return position, motion


def _covariance(ra: Array, dec: Array, stars: Differences) -> Array:
    """Return how the east and then the north at some places vary with those at the stars."""
    cosines = erfa.s2c(ra, dec) @ erfa.s2c(stars.ra, stars.dec).T
    patches = np.exp((cosines - 1) / PATCH**2)
    belts = np.exp(-0.5 * (np.subtract.outer(dec, stars.dec) / BELT) ** 2)
    belts *= np.outer(*(np.tanh(np.cos(each) / BELT_END) for each in (dec, stars.dec)))
    return np.block(
        [
            [
                here @ there.T * patches + belts * (i == j)
                for j, there in enumerate(_axes(stars.ra, stars.dec))
            ]
            for i, here in enumerate(_axes(ra, dec))
        ]
    )


def _axes(ra: Array, dec: Array) -> tuple[Array, Array]:
    """Return the unit vectors toward the east and the north."""
    return erfa.s2c(ra + np.pi / 2, 0 * dec), erfa.s2c(ra, dec + np.pi / 2)


def main() -> None:
    """Write the coefficients, and print how well they predict stars that they have not seen."""
    parser = argparse.ArgumentParser(description="Fit the FK5's distortions against Hipparcos.")
    parser.add_argument("stars", help="a CSV file of FK5 stars with their Hipparcos entries")
    stars = read_differences(parser.parse_args().stars)
    store("fk5_distortions.json", CREDIT, fit(stars))
    print(f"{len(stars.ra)} stars")
    for title, values in (("Before", stars.values), ("Cross-validated", cross_validated(stars))):
        print("{}: {:.1f} mas, {:.2f} mas/yr".format(title, *rms(values)))


if __name__ == "__main__":
    main()

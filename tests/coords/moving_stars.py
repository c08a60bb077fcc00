"""Seeded stars for a match, which ERFA's vectors move."""

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.time import Time

from tests.helpers import ARCSEC, MAS, MAS_YR


def places(rng, count, region):
    """Return positions in radians: all over the sky, or crowded around a pole or RA 0."""
    if region == "sky":
        return rng.uniform(0, 2 * np.pi, count), np.arcsin(rng.uniform(-1, 1, count))
    centre = {"north": (0, np.pi / 2), "south": (0, -np.pi / 2), "RA 0": (0, 0.3)}[region]
    return erfa.tpsts(*rng.uniform(-1, 1, (2, count)) * 900 * ARCSEC, *centre)


def motions(rng, count):
    """Return motions in mas/yr. Some are as fast as Barnard's star, and some are blank."""
    pm = rng.normal(size=(2, count)) * rng.choice([10, 300, 7000], count, p=[0.9, 0.07, 0.03])
    pm[:, rng.random(count) < 0.05] = np.nan
    return pm


def moved(ra, dec, pm, years):
    pv = erfa.s2pv(ra, dec, 1.0, *np.nan_to_num([pm[0] / np.cos(dec), pm[1]]) * MAS, 0.0)
    return pv["p"] + pv["v"] * np.expand_dims(years, -1)


def icrs(ra, dec, pm, years):
    motion = {} if pm is None else {"pm_ra_cosdec": pm[0] * MAS_YR, "pm_dec": pm[1] * MAS_YR}
    return SkyCoord(ra * u.rad, dec * u.rad, **motion, obstime=Time(years, format="jyear"))

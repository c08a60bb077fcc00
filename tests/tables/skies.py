"""Made-up modern stars, and old lists that ERFA makes of them. No code of the package is used."""

import erfa
import numpy as np
from astropy.table import Table

from tests.helpers import ARCSEC


def shifted(place, east, north):
    """Move places, in degrees, along straight lines by offsets in arcsec."""
    east, north = np.broadcast_arrays(east, north, place[0])[:2]
    ra, dec = erfa.tpsts(east * ARCSEC, north * ARCSEC, *np.radians(place))
    return np.degrees([ra, dec])


def in_fk5(place):
    return erfa.hfk5z(*np.radians(place), *erfa.epj2jd(2000))[:2]


def in_b1950(place, year=1950.0):
    """Return the FK4 places of ICRS ones that were observed in some year."""
    return np.degrees(erfa.fk54z(*in_fk5(place), year)[:2])


def csv(comment="", **columns):
    rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
    return comment + "".join(",".join(map(str, row)) + "\n" for row in [list(columns), *rows])


class Stars:
    """Stars of the ICRS at J2016, with motions in mas/yr."""

    def __init__(self, count=30, speed=300, seed=2016):
        rng = np.random.default_rng(seed)
        self.place = np.array([rng.uniform(30, 330, count), rng.uniform(-65, 65, count)])
        self.motion = rng.normal(0, speed, (2, count))
        self.ids, self.ones = rng.integers(10**17, 6 * 10**18, count), np.ones(count)

    def at(self, year):
        return shifted(self.place, *(self.motion / 1000 * (year - 2016)))

    def old(self, moving=False):
        """Return the stars of 1950 as CSV."""
        if not moving:
            return csv(**dict(zip(("RA1950", "DE1950"), in_b1950(self.at(1950)), strict=True)))
        (ra, dec), (east, north) = in_fk5(self.at(2000)), self.motion / 1000 * ARCSEC
        ra, dec, east, north = erfa.fk524(ra, dec, east / np.cos(dec), north, 0, 0)[:4]
        motion = {"pmRA (s/yr)": east / ARCSEC / 15, "pmDE (arcsec/yr)": north / ARCSEC}
        return csv(RA1950=np.degrees(ra), DE1950=np.degrees(dec), **motion)

    def gaia(self, year=2016.0):
        columns = [self.ids, *self.at(year), *self.motion, year * self.ones]
        names = ["source_id", "ra", "dec", "pmra", "pmdec", "ref_epoch"]
        return Table(columns, names=names, units=[None, "deg", "deg", "mas/yr", "mas/yr", "yr"])

    def gaia_csv(self, year=2016.0, **more):
        """Return the stars as Gaia's archive writes CSV, with no units and no epoch."""
        (ra, dec), (pmra, pmdec) = self.at(year), self.motion
        return csv(source_id=self.ids, ra=ra, dec=dec, pmra=pmra, pmdec=pmdec, **more)

    def tycho(self, folder):
        """Write the stars in the layout of Tycho-2, and return the path."""
        mean, seen, ones = self.at(2000), self.at(1991.5), self.ones
        return write_cds(
            folder,
            ("RAmdeg", "deg", "Mean Right Asc, ICRS, epoch=J2000", mean[0]),
            ("DEmdeg", "deg", "Mean Decl, ICRS, at epoch=J2000", mean[1]),
            ("pmRA", "mas/yr", "Motion in RA*cos(dec)", self.motion[0]),
            ("pmDE", "mas/yr", "Motion in Dec", self.motion[1]),
            ("e_RAmdeg", "mas", "Error of RA*cos(dec), at mean epoch", 40 * ones),
            ("e_DEmdeg", "mas", "Error of Dec, at mean epoch", 40 * ones),
            ("e_pmRA", "mas/yr", "Error of pmRA", 3 * ones),
            ("e_pmDE", "mas/yr", "Error of pmDE", 3 * ones),
            ("EpRAm", "yr", "Mean epoch of RA", 1976 * ones),
            ("EpDEm", "yr", "Mean epoch of Dec", 1976 * ones),
            ("RAdeg", "deg", "Observed Right Ascension, ICRS", seen[0]),
            ("DEdeg", "deg", "Observed Declination, ICRS", seen[1]),
            ("EpRA-1990", "yr", "epoch-1990 of RAdeg", 1.5 * ones),
            ("EpDE-1990", "yr", "epoch-1990 of DEdeg", 1.5 * ones),
            ("e_RAdeg", "mas", "Error of the observed RA*cos(dec)", 60 * ones),
            ("e_DEdeg", "mas", "Error of the observed Dec", 60 * ones),
        )


def write_cds(folder, *columns):
    """Write a file and its ReadMe. Each column is a label, a unit, an explanation and values."""
    rule = "-" * 80
    lines = [
        f"{16 * k + 1:4d}-{16 * k + 15:3d}  F15.8  {unit:<7} {label:<11} {text}"
        for k, (label, unit, text, _) in enumerate(columns)
    ]
    head = ["X/1   Made up", "=" * 80, "", "Byte-by-byte Description of file: stars.dat", rule]
    head += ["   Bytes Format Units   Label       Explanations", rule]
    (folder / "ReadMe").write_text("\n".join([*head, *lines, rule, ""]))
    np.savetxt(folder / "stars.dat", np.transpose([column[3] for column in columns]), "%15.8f")
    return folder / "stars.dat"

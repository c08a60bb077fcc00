"""Made-up catalogues that have a cross-check."""

import numpy as np
from astropy.table import Table

import fk5transition as f
from tests.helpers import coordinate, sky


def catalogue(rows=12, equinox="B1950", cross_check="j2000", decimals=5, seed=7, **attributes):
    """Return unmarked positions beside one cross-check, which Astropy's frames make."""
    ra, dec = sky(rows, seed=seed)[:2]
    frame = "fk5" if equinox == "J2000" else "fk4newcomb1984"
    true = f.to_j2000(coordinate((ra, dec), frame, equinox=equinox, **attributes))
    table = Table({"RA": np.degrees(ra).round(7), "Dec": np.degrees(dec).round(7)})
    if decimals > 7:
        table["RA"], table["Dec"] = np.degrees([ra, dec])
    if cross_check == "j2000":
        table["RAJ2000"], table["DEJ2000"] = np.round([true.ra.deg, true.dec.deg], decimals)
    elif cross_check == "galactic":
        table["GLON"], table["GLAT"] = np.round([true.galactic.l.deg, true.galactic.b.deg], 2)
    else:
        named = true if cross_check == "J" else f.to_b1950(true)
        table["Name"] = [
            f"{cross_check}{int(a.hour):02}{int(a.hour % 1 * 60):02}"
            f"{'-' if d < 0 else '+'}{int(abs(d) * 10):03}"
            for a, d in zip(named.ra, named.dec.deg, strict=True)
        ]
    return table

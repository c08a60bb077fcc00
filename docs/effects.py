"""Measure how much each convention matters. Run it to print ``docs/effects.csv``."""

import csv
import sys
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import FK5, SkyCoord

import fk5transition as f

RA, DEC = np.meshgrid(np.arange(0.5, 360, 2), np.arange(-89, 90, 2.0)) * u.deg
MAS_YR = u.mas / u.yr


def stars(motion: u.Quantity = 0 * MAS_YR, **attributes: Any) -> SkyCoord:
    """Return FK4 stars all over the sky, moving east."""
    east, north = np.ones(RA.shape) * motion, np.zeros(RA.shape) * MAS_YR
    return SkyCoord(RA, DEC, pm_ra_cosdec=east, pm_dec=north, frame="fk4newcomb1984", **attributes)


def sources(**attributes: Any) -> SkyCoord:
    """Return FK4 sources without motion."""
    return SkyCoord(RA, DEC, frame="fk4newcomb1984", **attributes)


def apart(a: SkyCoord, b: SkyCoord) -> list[float]:
    """Return the largest difference between the numbers of two results."""
    sizes = [(a.data.to_cartesian() - b.data.to_cartesian()).norm().max() * u.rad.to(u.mas)]
    if a.data.differentials:
        one, other = (c.data.differentials["s"].to_cartesian(c.data) for c in (a, b))
        sizes.append((one - other).norm().max().to_value(MAS_YR, u.dimensionless_angles()))
    return sizes


def at_j2000(a: SkyCoord, b: SkyCoord) -> list[float]:
    """Return the largest difference between two readings of the same FK4 numbers."""
    return apart(f.to_j2000(a), f.to_j2000(b))


def effects() -> dict[str, list[float]]:
    """Return each effect's largest size, in mas and, for stars, mas/yr."""
    default, radio, old = stars(), sources(obstime="B1979.9"), sources(obstime="B1900")
    routes = {
        row["route"]: [row["offset_max"].value, row["pm_offset_max"].value]
        for row in f.compare(default)
    }
    modern = SkyCoord(RA, DEC, frame="fk5")
    return {
        "Source: epoch 1979.9 given as the equinox": at_j2000(sources(equinox="B1979.9"), radio),
        "Star: no equinox correction": at_j2000(stars(equinox_correction=False), default),
        "Star: no regional corrections": at_j2000(stars(regional_corrections=True), default),
        "Source of 1950: no regional corrections": at_j2000(
            sources(regional_corrections=True), sources()
        ),
        "Star of magnitude 1: no magnitude term": at_j2000(
            stars(regional_corrections=True, fk4_magnitude=1), stars(regional_corrections=True)
        ),
        "Star: E-terms left in": at_j2000(stars(eterms=False), default),
        "Star: built-in Astropy": routes["astropy"],
        "Source: epoch 1983.5 taken for 1950": at_j2000(sources(obstime="B1983.5"), sources()),
        "Source: epoch 1979.9 taken for 1950": at_j2000(radio, sources()),
        **{
            f"FK5 at equinox {year}: IAU 2006 precession for IAU 1976": apart(
                modern.transform_to(FK5(equinox=year)),
                modern.transform_to(f.FK5Transition1984(equinox=year)),
            )
            for year in ("J1950", "J1984")
        },
        "Star in the ICRS at 1950: no spin": apart(
            *(f.to_icrs(default, "B1950", spin) for spin in (True, False))
        ),
        "Star in the ICRS at 2016: no FK5 corrections": apart(
            *(f.to_icrs(default, "J2016", fk5_corrections=each) for each in (True, False))
        ),
        "FK5 taken for the ICRS": apart(modern, modern.icrs),
        "Source of 1900: transition at its epoch": at_j2000(
            sources(obstime="B1900", transition_epoch="obstime"), old
        ),
        "Star: Murray's route": routes["murray"],
        "Star: Explanatory Supplement's angles": at_j2000(stars(newcomb_model="es1961"), default),
        "Star: transition at B1950 (Sôma)": routes["obstime"],
        "Star of 1″/yr: Julian years for tropical": at_j2000(
            stars(1 * u.arcsec / u.yr), stars(1 * u.arcsec / f.tropical_year)
        ),
        "Star: no drift of the E-terms": at_j2000(stars(eterm_rate=False), default),
        "Star: ERFA": routes["erfa"],
        "Star: Kinoshita's angles": at_j2000(stars(newcomb_model="kinoshita"), default),
    }


def main() -> None:
    """Print the table, from the largest, to two significant figures."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["Effect", "Position (mas)", "Motion (mas/yr)"])
    for name, sizes in sorted(effects().items(), key=lambda item: -item[1][0]):
        cells = [f"{float(f'{float(size):.2g}'):,.10g}" for size in sizes]
        writer.writerow([name, *cells, ""][:3])


if __name__ == "__main__":
    main()

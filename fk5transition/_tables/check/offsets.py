"""What a cross-check says of each row, and how far a position is from that."""

from typing import Any

import erfa
import numpy as np

from ..._route.constants import ARCSEC, B1950, J2000
from ..._route.matrices import FK4System, FK5System, ICRSSystem, System
from ..._route.steps import convert
from ..._route.types import Array, Stars
from ..._text.designations import boxes_of
from ..._text.marks import unknown_system
from ..convert.angles import read_angle
from ..convert.entries import Entries
from ..interpret.cross_checks import CrossCheck
from ..model import as_texts
from ..read.source import Chunk
from ..read.values import ChunkValues

PRECESSION = 50 * ARCSEC  # in a year, roughly

Place = tuple[Array, Array]  # in radians, on the FK5 system at J2000 unless it says otherwise


def at_j2000(place: Place, system: str | None, equinox: Any = None) -> Place:
    """Convert places as sources at rest, by the defaults."""
    source: System
    match system:
        case "fk4":
            equinox = B1950 if equinox is None else equinox
            source = FK4System(equinox, equinox)
        case "fk5":
            if equinox is None or np.all(equinox == J2000):
                return place
            source = FK5System(equinox)
        case "icrs":
            source = ICRSSystem()
        case "galactic":
            with np.errstate(invalid="ignore"):
                place, source = erfa.g2icrs(*place), ICRSSystem()
        case _:
            raise unknown_system(system)
    ra, dec, *_ = convert(Stars(*place), source, FK5System())
    return ra, dec


def stated_places(cross_check: CrossCheck, chunk: Chunk) -> Entries:
    """Return "seen_ra" and "seen_dec", with NaN where there is none, and how sharp they are."""
    values = ChunkValues(chunk)
    if cross_check.names:
        boxes = boxes_of(as_texts(values.of(cross_check.names)))
        ra, dec, ra_size, dec_size = np.radians(boxes[:4])
        prefix = boxes.prefix
        # The column's own name gives the frame of the names with no B or J.
        if cross_check.marks.system:
            prefix = np.where(
                prefix == 0, 1950 if cross_check.marks.system == "fk4" else 2000, prefix
            )
        sizes = {"ra_size": ra_size, "dec_size": dec_size, "prefix": prefix}
        return {"seen_ra": ra, "seen_dec": dec, "rounding": np.zeros(chunk.size), **sizes}
    (ra, ra_step), (dec, dec_step) = (read_angle(angle, values) for angle in cross_check.angles)
    ra[list(values.faults)] = np.nan
    place = at_j2000((ra, dec), cross_check.marks.system, cross_check.marks.equinox)
    return {"seen_ra": place[0], "seen_dec": place[1], "rounding": rounding(dec, ra_step, dec_step)}


def rounding(dec: Array, ra_step: Array, dec_step: Array) -> Array:
    """Return the largest error that the printed digits leave."""
    return np.hypot(ra_step * np.cos(dec), dec_step) / 2


def offsets(rows: Entries, place: Place, unprefixed: float = B1950) -> Array:
    """Return how far places are from a cross-check's, or from the boxes of its names."""
    if "prefix" not in rows:
        with np.errstate(invalid="ignore"):
            return erfa.seps(rows["seen_ra"], rows["seen_dec"], *place)
    return np.hypot(*outside_boxes(rows, place, unprefixed))


def outside_boxes(rows: Entries, place: Place, unprefixed: float) -> tuple[Array, Array]:
    """Return the arcs by which places lie outside their names' boxes, in RA and in declination."""
    equinox = np.where(rows["prefix"] == 0, unprefixed, rows["prefix"])
    ra, dec = place
    for year in np.unique(equinox[equinox < 1999]).tolist():
        old = convert(Stars(*place), FK5System(), FK4System(year, year))
        ra, dec = np.where(equinox == year, old.ra, ra), np.where(equinox == year, old.dec, dec)
    in_ra = np.abs((ra - rows["seen_ra"] + np.pi) % (2 * np.pi) - np.pi) - rows["ra_size"] / 2
    in_dec = np.abs(dec - rows["seen_dec"]) - rows["dec_size"] / 2
    return np.maximum(in_ra, 0) * np.cos(dec), np.maximum(in_dec, 0)

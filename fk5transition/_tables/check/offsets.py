"""What a cross-check says of each row, and how far a position is from that."""

from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from ..._route.constants import ARCSEC, B1950, J2000
from ..._route.matrices import FK4System, FK5System, ICRSSystem, System
from ..._route.steps import convert
from ..._route.types import Array, Stars, Values
from ..._text.designations import boxes_of
from ..._text.marks import unknown_system
from ..convert.angles import read_angle, rounding
from ..convert.rows import Rows
from ..interpret.cross_checks import CrossCheck
from ..model import as_texts
from ..read.source import Chunk
from ..read.values import ChunkValues

PRECESSION = 50 * ARCSEC  # in a year, roughly

# A smaller offset may come from epochs, options or better positions, which `check` looks into.
NOTABLE_OFFSET = 10 * ARCSEC

Place = tuple[Array, Array]  # in radians, on the FK5 system at J2000 unless it says otherwise


@dataclass(frozen=True, eq=False)
class NameBoxes(Rows):
    """The parts of the sky that names such as 1226+023 stand for. Each has its centre in `Seen`."""

    ra_size: Array
    dec_size: Array
    prefix: Array  # 1950 for a B, 2000 for a J, and 0 for neither


@dataclass(frozen=True, eq=False)
class SeenPaths(Rows):
    """The dates and the motions of modern stars, whose places in `Seen` are in the ICRS."""

    epoch: Array
    pm_ra: Array
    pm_dec: Array
    has_motion: Array


@dataclass(frozen=True, eq=False)
class Seen(Rows):
    """Where a cross-check has each row. It is a `Place`, unless it has boxes or paths."""

    ra: Array
    dec: Array
    rounding: Values = 0.0
    boxes: NameBoxes | None = None
    paths: SeenPaths | None = None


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


def stated_places(cross_check: CrossCheck, chunk: Chunk) -> Seen:
    """Return the places that a cross-check gives, with NaN where there is none."""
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
        return Seen(ra, dec, boxes=NameBoxes(ra_size, dec_size, prefix))
    (ra, ra_step), (dec, dec_step) = (read_angle(angle, values) for angle in cross_check.angles)
    ra[list(values.faults)] = np.nan
    place = at_j2000((ra, dec), cross_check.marks.system, cross_check.marks.equinox)
    return Seen(*place, rounding(dec, ra_step, dec_step))


def offsets(seen: Seen, place: Place, unprefixed: float = B1950) -> Array:
    """Return how far places are from a cross-check's, or from the boxes of its names."""
    if seen.boxes is None:
        with np.errstate(invalid="ignore"):
            return erfa.seps(seen.ra, seen.dec, *place)
    return np.hypot(*outside_boxes(seen, place, unprefixed))


def outside_boxes(seen: Seen, place: Place, unprefixed: float) -> tuple[Array, Array]:
    """Return the arcs by which places lie outside their names' boxes, in RA and in declination."""
    boxes = seen.boxes
    assert boxes is not None
    equinox = np.where(boxes.prefix == 0, unprefixed, boxes.prefix)
    ra, dec = place
    for year in np.unique(equinox[equinox < 1999]).tolist():
        old = convert(Stars(*place), FK5System(), FK4System(year, year))
        ra, dec = np.where(equinox == year, old.ra, ra), np.where(equinox == year, old.dec, dec)
    in_ra = np.abs((ra - seen.ra + np.pi) % (2 * np.pi) - np.pi) - boxes.ra_size / 2
    in_dec = np.abs(dec - seen.dec) - boxes.dec_size / 2
    return np.maximum(in_ra, 0) * np.cos(dec), np.maximum(in_dec, 0)

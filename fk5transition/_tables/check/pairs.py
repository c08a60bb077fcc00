"""Test a position and a second, unmarked one against each other.

If the file has both B1950 and J2000, then converting one gives the other. That tells which is the
older. It does not tell the equinox, for B1900 and B1950 are as far apart.
"""

import erfa
import numpy as np

from ..._route.constants import ARCSEC
from ..._route.matrices import FK4System, FK5System
from ..._route.steps import convert
from ..._route.types import Array, Stars
from ..._text.arcs import arc
from ..._text.flags import flag
from ..convert.angles import read_angle
from ..interpret.angles import Angle
from ..interpret.pairs import SecondPair
from ..interpret.plan import Plan
from ..read.errors import CatalogError
from ..read.source import Chunk, Source
from ..read.values import ChunkValues
from .offsets import Place, at_j2000

# The two orders differ by twice the precession, so the right one fits far better even if the digits
# are few or the stars move.
_TIMES_BETTER = 10
_FLOOR = ARCSEC


def compare_pairs(plan: Plan, source: Source) -> list[str]:
    """Return a note if a second pair is our position converted. Raise if it is the reverse."""
    frame = plan.conversion.source
    has_one_frame = not plan.evidence.by_row and (frame.is_julian or frame.equinox.single)
    if not (plan.second_pairs and has_one_frame):
        return []
    others = (angle for pair in plan.second_pairs for angle in (pair.ra, pair.dec))
    angles = (plan.ra, plan.dec, *others)
    fields = list(dict.fromkeys(each for angle in angles for each in angle.parts.values()))
    chunk = next(source.chunks(fields), None)
    if chunk is None:
        return []
    position = _read_position(plan.ra, plan.dec, chunk)
    return [note for pair in plan.second_pairs for note in _compare(plan, position, pair, chunk)]


def _read_position(ra: Angle, dec: Angle, chunk: Chunk) -> Array:
    """Return the RAs and the declinations in radians, with NaN where a row cannot be read."""
    values = ChunkValues(chunk)
    (ras, _), (decs, _) = read_angle(ra, values), read_angle(dec, values)
    position = np.array([ras, decs])
    position[:, list(values.faults)] = np.nan
    return position


def _compare(plan: Plan, position: Array, pair: SecondPair, chunk: Chunk) -> list[str]:
    frame = plan.conversion.source
    numbers = np.vstack([position, _read_position(pair.ra, pair.dec, chunk)])
    ra, dec, other_ra, other_dec = numbers[:, np.isfinite(numbers).all(axis=0)]
    if not len(ra):
        return []

    def misfit(given: Place, converted: Place) -> float:
        if frame.system == "fk4":
            ours = at_j2000(given, "fk4", frame.equinox.single)
        else:
            ours = convert(Stars(*given), FK5System(), FK4System())[:2]
        return float(np.median(erfa.seps(*ours, *converted)))

    straight = misfit((ra, dec), (other_ra, other_dec))
    reverse = misfit((other_ra, other_dec), (ra, dec))
    title = f"{pair.ra.name}, {pair.dec.name}"
    if _TIMES_BETTER * max(reverse, _FLOOR) < straight:
        flags = " ".join(flag(role, names) for role, names in pair.flags.items())
        raise CatalogError(
            f"{plan.ra.name}, {plan.dec.name} are converted already: converting {title} gives "
            f"them, to {arc(reverse)}. To convert that pair, give {flags}. If this is wrong, give "
            f"{flag('check', False)}."
        )
    if _TIMES_BETTER * max(straight, _FLOOR) < reverse:
        return [f"{title} are the same positions converted, to {arc(straight)}."]
    return []

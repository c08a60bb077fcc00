"""Read an angle, whole or split, from a chunk."""

import math

import numpy as np

from ..._route.types import Array, Values
from ..._text.angles import DEGREE, HOUR, RADIAN, AngleParts, join_angles
from ..._text.signs import SIGNS
from ..._text.texts import Texts
from ..interpret.angles import LOST_ZERO, Angle
from ..read.source import Field
from ..read.values import ChunkValues

_UNIT_NAMES = {HOUR: "hours", DEGREE: "degrees", RADIAN: "radians"}


def read_angle(
    angle: Angle, values: ChunkValues, seen: set[str] | None = None
) -> tuple[Array, Array]:
    """Return the angles and their last digit's size, in radians. Add their forms to ``seen``."""
    lead = angle.parts["lead"]
    parts = values.angles(lead, angle.notation, angle.half)
    if angle.scales:
        parts = _with_later_fields(angle, values, parts)
    if "sign" in angle.parts:
        signs = read_signs(values, angle.parts["sign"])
        values.fault(
            np.flatnonzero((signs > 0) & parts.negative),
            angle.parts["sign"],
            "the degrees are negative",
        )
        parts = parts._replace(negative=parts.negative | (signs < 0))

    sexagesimal = ~np.isnan(parts.minutes) | bool(angle.scales)
    present = ~np.isnan(parts.lead)
    unmarked = np.isnan(parts.unit) & present
    parts.unit[unmarked] = angle.unit or (HOUR if angle.is_ra else DEGREE)
    if angle.is_ra and angle.unit is None and (bare := unmarked & ~sexagesimal).any():
        parts.unit[bare] = DEGREE
        if angle.small_is_bad:
            rows = np.flatnonzero(bare & (parts.lead <= 24))
            values.fault(rows, lead, "it is a bare number among sexagesimal hours")
    if seen is not None:
        sixties = "packed sexagesimal " if angle.notation.packed else "sexagesimal "
        for prefix, chosen in ((sixties, sexagesimal), ("", ~sexagesimal)):
            units = np.unique(parts.unit[present & chosen])
            seen.update(prefix + _UNIT_NAMES.get(unit, angle.unit_text) for unit in units)

    degrees, faults = join_angles(parts, angle.is_ra, angle.pole)
    for part, reason, rows in faults:
        values.fault(rows, angle.parts.get(part, lead), reason)
    step = np.where(np.isnan(parts.step) | bool(angle.scales), angle.step, parts.step)
    return np.radians(degrees), np.radians(step * parts.unit)


def rounding(dec: Values, ra_step: Array, dec_step: Array) -> Array:
    """Return the largest error that the printed digits leave."""
    return np.hypot(ra_step * np.cos(dec), dec_step) / 2


def read_signs(values: ChunkValues, column: Field) -> Array:
    """Return −1, +1, or NaN for a blank."""
    cells = values.of(column)
    if isinstance(cells, Texts):
        minus, plus = cells.equals("-"), cells.equals("+")
        if np.all(minus | plus | (cells.lengths == 0)):
            return np.where(minus, -1.0, np.where(plus, 1.0, np.nan))
    return values.parsed(column, _parse_sign)


def _with_later_fields(angle: Angle, values: ChunkValues, parts: AngleParts) -> AngleParts:
    lead = angle.parts["lead"]
    values.fault(
        np.flatnonzero(~np.isnan(parts.minutes)), lead, "it has minutes, and so has another column"
    )
    negative, so_far = parts.negative.copy(), parts.lead
    later = {}
    for part, scale in angle.scales.items():
        numbers = values.sixtieths(angle.parts[part]) * scale
        # A minus may stand on the first field that is not zero, or on every field.
        rows = np.flatnonzero((numbers < 0) & ~negative & (so_far > 0))
        values.fault(rows, angle.parts[part], "it is negative, but the field before it is positive")
        negative |= numbers < 0
        later[part] = np.abs(numbers)
        so_far = so_far + later[part]
    if angle.zero_is_bad:
        values.fault(np.flatnonzero((parts.lead == 0) & ~negative), lead, LOST_ZERO)
    return parts._replace(negative=negative, **later)


def _parse_sign(text: str) -> float:
    if not text:
        return math.nan
    if text.lower() not in SIGNS:
        raise ValueError("it is not + or -")
    return SIGNS[text.lower()]

"""The columns that a conversion adds, and how to know them again in a CSV file."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._text.marks import Marks
from ..read.source import Field


class NewColumn(NamedTuple):
    """An added column. In `ADDED` the name lacks its suffix, and the description has gaps."""

    name: str
    unit: str
    description: str
    ucd: str


ADDED = {
    "position": (
        NewColumn("ra", "deg", "Right ascension ({place})", "pos.eq.ra"),
        NewColumn("dec", "deg", "Declination ({place})", "pos.eq.dec"),
    ),
    "motion": (
        NewColumn(
            "pm_ra_cosdec",
            "mas/yr",
            "Proper motion in RA times cos(dec), {per}",
            "pos.pm;pos.eq.ra",
        ),
        NewColumn("pm_dec", "mas/yr", "Proper motion in declination, {per}", "pos.pm;pos.eq.dec"),
    ),
    "parallax": (NewColumn("parallax", "mas", "Parallax", "pos.parallax"),),
    "rv": (NewColumn("radial_velocity", "km/s", "Radial velocity", "spect.dopplerVeloc"),),
    "sexagesimal": (
        NewColumn("ra_hms", "", "Right ascension in h m s ({place})", "pos.eq.ra"),
        NewColumn("dec_dms", "", "Declination in d m s ({place})", "pos.eq.dec"),
    ),
    "position_angle": (
        NewColumn("position_angle", "deg", "Position angle from the new north", "pos.posAng"),
    ),
    "to_epoch": (NewColumn("ref_epoch", "yr", "Julian epoch of the new position", "time.epoch"),),
}


def default_suffix(marks: Marks, any_equinox: bool) -> str:
    """Return _j2000, _icrs or _b1950; with ``any_equinox``, also such as _j2026p5.

    A name must not claim an equinox that it is not of, and FITS allows it no point.
    """
    label = marks.label().lower().replace(".", "p")
    pattern = r"[bj][\dp]+" if any_equinox else r"[bj]\d{3}[05]"
    return f"_{label if re.fullmatch(pattern, label) else marks.system}"


def units_of_added(fields: Sequence[Field]) -> dict[Field, str]:
    """Return the units of the columns that an earlier conversion added.

    They are known by standing after the original position, in our order and with one
    suffix. A bare pair such as ra_j2000 and dec_j2000 is too common to tell.
    """
    names = [field.name for field in fields]
    found: dict[Field, str] = {}
    for start in (k for k, name in enumerate(names) if k >= 2 and name.startswith("ra_")):
        suffix = names[start].removeprefix("ra")
        run: list[NewColumn] = []
        for group in ADDED.values():
            if names[start + len(run) :][: len(group)] == [new.name + suffix for new in group]:
                run += group
        if len(run) > 2:
            found |= {field: new.unit for field, new in zip(fields[start:], run, strict=False)}
    return found

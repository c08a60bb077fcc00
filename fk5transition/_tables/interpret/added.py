"""The columns that a conversion adds, and how to know them again in a CSV file."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..._text.marks import Marks
from ..model import FLOAT, INTEGER, TEXT
from ..read.source import Field


class NewColumn(NamedTuple):
    """An added column. In `ADDED` it has no suffix yet, and its description has gaps."""

    key: str  # by which its values are found
    unit: str
    description: str
    ucd: str
    dtype: np.dtype[Any] = FLOAT
    suffix: str = ""
    kept: Field | None = None  # the column of a modern catalogue that it copies
    marks: Marks = Marks()  # the frame of such a column

    @property
    def name(self) -> str:
        """Its name in the table."""
        return self.key + self.suffix


# The quantities of a covariance, as Gaia names them. Each has a noun and a UCD.
QUANTITIES = {
    "ra": ("RA times cos(dec)", "pos.eq.ra"),
    "dec": ("declination", "pos.eq.dec"),
    "pmra": ("proper motion in RA times cos(dec)", "pos.pm;pos.eq.ra"),
    "pmdec": ("proper motion in declination", "pos.pm;pos.eq.dec"),
}


def _error(name: str, unit: str) -> NewColumn:
    noun, ucd = QUANTITIES[name]
    return NewColumn(f"{name}_error", unit, f"Error of the {noun} ({{place}})", f"stat.error;{ucd}")


def _correlation(one: str, other: str) -> NewColumn:
    description = f"Correlation of the errors of {one} and {other} ({{place}})"
    return NewColumn(f"{one}_{other}_corr", "", description, "stat.correlation")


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
        NewColumn("ra_hms", "", "Right ascension in h m s ({place})", "pos.eq.ra", TEXT),
        NewColumn("dec_dms", "", "Declination in d m s ({place})", "pos.eq.dec", TEXT),
    ),
    "position_angle": (
        NewColumn("position_angle", "deg", "Position angle from the new north", "pos.posAng"),
    ),
    "to_epoch": (NewColumn("ref_epoch", "yr", "Julian epoch of the new position", "time.epoch"),),
    "galactic": (
        NewColumn("glon", "deg", "Galactic longitude", "pos.galactic.lon"),
        NewColumn("glat", "deg", "Galactic latitude", "pos.galactic.lat"),
    ),
    "galactic_motion": (
        NewColumn(
            "pm_l_cosb",
            "mas/yr",
            "Proper motion in Galactic longitude times cos(b), per Julian year",
            "pos.pm;pos.galactic.lon",
        ),
        NewColumn(
            "pm_b",
            "mas/yr",
            "Proper motion in Galactic latitude, per Julian year",
            "pos.pm;pos.galactic.lat",
        ),
    ),
    "errors": (_error("ra", "mas"), _error("dec", "mas"), _correlation("ra", "dec")),
    "errors_of_motion": (
        _error("pmra", "mas/yr"),
        _error("pmdec", "mas/yr"),
        *(_correlation(*pair) for pair in list(combinations(QUANTITIES, 2))[1:]),
    ),
}


MATCH = "match_"  # starts the name of each column that a match adds
IDENTIFIER = MATCH + "id"
# Each description has gaps for the name of the modern catalogue, and for the epoch.
MEASURED = (
    NewColumn(
        MATCH + "index", "", "Row of the nearest star in {name}, from 0", "meta.record", INTEGER
    ),
    NewColumn(
        MATCH + "separation",
        "arcsec",
        "Distance of the nearest star in {name}, {when}",
        "pos.angDistance",
    ),
    NewColumn(
        MATCH + "ra_offset",
        "arcsec",
        "The nearest star in {name} minus the old one, on the sky to the east, {when}",
        "pos.angDistance;arith.diff",
    ),
    NewColumn(
        MATCH + "dec_offset",
        "arcsec",
        "The nearest star in {name} minus the old one, to the north, {when}",
        "pos.angDistance;arith.diff",
    ),
    NewColumn(
        MATCH + "next_separation",
        "arcsec",
        "Distance of the second nearest star in {name}, {when}",
        "pos.angDistance",
    ),
)


def columns_of_a_match(fields: Sequence[Field]) -> set[Field]:
    """Return the columns that an earlier match added. They describe other stars than the rows."""
    own = {field for field in fields if field.name.lower().startswith(MATCH)}
    return (
        own if {MATCH + "index", MATCH + "separation"} <= {f.name.lower() for f in own} else set()
    )


def default_suffix(marks: Marks, any_equinox: bool) -> str:
    """Return _j2000, _icrs or _b1950; with ``any_equinox``, also such as _j2026p5.

    A name must not claim an equinox that it is not of, and FITS allows it no point.
    """
    label = marks.label().lower().replace(".", "p")
    pattern = r"[bj][\dp]+" if any_equinox else r"[bj]\d{3}[05]"
    return f"_{label if re.fullmatch(pattern, label) else marks.system}"


def suffix_of(ra: Field) -> str:
    """Return the suffix of an RA that an earlier conversion added."""
    return ra.name.removeprefix("ra").removeprefix("_hms")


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
            if names[start + len(run) :][: len(group)] == [new.key + suffix for new in group]:
                run += group
        if len(run) > 2:
            found |= {field: new.unit for field, new in zip(fields[start:], run, strict=False)}
    return found

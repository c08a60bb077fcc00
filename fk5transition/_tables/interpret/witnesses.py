"""Find the columns in which a file says its positions a second time."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._text.designations import boxes_of
from ..._text.flags import flag
from ..._text.marks import SYSTEMS, Marks
from ..._text.texts import Texts
from ..read.source import CatalogError, Field
from .angle_columns import AngleColumns, Position, named_angle
from .angles import Angle, plan_angle, plan_position
from .columns import Columns

_MOST = 4  # of each kind


class Witness(NamedTuple):
    """Two angles in a known system, which may be "galactic", or else a column of names."""

    title: str
    marks: Marks = Marks()
    angles: tuple[Angle, ...] = ()
    names: Field | None = None

    @property
    def fields(self) -> list[Field]:
        """The columns that it reads."""
        return [self.names] if self.names else [f for a in self.angles for f in a.parts.values()]


def find_witnesses(
    columns: Columns, position: Position, others: Sequence[Position], against: object
) -> list[Witness]:
    """Return the witnesses, with any that the user names first. Unreadable ones are passed over."""
    found = [] if against is None else [_named(columns, against)]
    taken = {field for witness in found for field in witness.fields} | {
        c.field for c in position.columns
    }
    for other in others:
        if (
            other.marks.system in SYSTEMS
            and other.ra.lead.field not in taken
            and not other.marks.of_date
        ):
            with suppress(CatalogError):
                found.append(
                    Witness(_title(other), other.marks, plan_position(columns, other, False))
                )
    found = found[:_MOST]

    longitudes, latitudes = (
        [g for g in columns if g.role == role and g.field not in taken] for role in ("glon", "glat")
    )
    for lon in longitudes[:_MOST]:
        lat = next(
            (
                g
                for g in latitudes
                if g.field.place > lon.field.place and g.label.weak == lon.label.weak
            ),
            None,
        )
        # An L or a B alone is as often a luminosity or a magnitude.
        if lat and (
            not lon.label.weak
            or (columns.beside(lon, 1) is lat and (lon.name + lat.name).islower())
        ):
            with suppress(CatalogError):
                angles = [
                    plan_angle(columns, AngleColumns({"lead": g}), g is lon) for g in (lon, lat)
                ]
                angles[0].unit = angles[0].unit or 1.0
                found.append(Witness(f"{lon.name}, {lat.name}", Marks("galactic"), tuple(angles)))

    names = []
    for column in (g for g in columns if not g.role and g.field not in taken):
        if column.field.dtype is None or column.field.dtype.kind == "U":
            cells = Texts.of(columns.cells(column, 200))
            if len(cells) and 4 * np.isfinite(boxes_of(cells).ra).sum() >= len(cells):
                names.append(Witness(column.name, column.label.marks, names=column.field))
    return found + names[:_MOST]


def _title(position: Position) -> str:
    return ", ".join(dict.fromkeys(angle.lead.name for angle in position))


def _named(columns: Columns, against: object) -> Witness:
    """Return the columns of ``--against``, which are J2000 unless their labels say otherwise."""
    names = (
        list(map(str, against)) if isinstance(against, list | tuple) else str(against).split(",")
    )
    if len(names) not in (1, 2, 4, 5, 6, 7):
        raise CatalogError(f"{flag('against')} takes the columns of an RA and then a declination.")
    middle = max(len(names) // 2, 1)
    ra, dec = (
        named_angle(columns, "ra", names[:middle], "against"),
        named_angle(columns, "dec", names[middle:] or names, "against"),
    )
    if len(names) == 1:
        ra.half, dec.half = 0, 1
    position = Position(ra, dec)
    marks = position.marks if position.marks.system in SYSTEMS else Marks("fk5")
    return Witness(_title(position), marks, plan_position(columns, position))

"""Find the cross-checks: the columns in which a file gives its positions a second time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..._text.designations import are_designations
from ..._text.flags import flag
from ..._text.marks import SYSTEMS, Marks
from ..._text.texts import Texts
from ..read.errors import CatalogError
from ..read.source import Field
from .angle_columns import AngleColumns, Position, named_angle
from .angles import Angle, plan_angle, plan_position
from .columns import Columns, Labelled

_MOST = 4  # of each kind


class CrossCheck(NamedTuple):
    """Two angles in a known system, which may be "galactic", or else a column of names."""

    title: str
    marks: Marks = Marks()
    angles: tuple[Angle, ...] = ()
    names: Field | None = None

    @property
    def fields(self) -> list[Field]:
        """The columns that it reads."""
        return [self.names] if self.names else [f for a in self.angles for f in a.parts.values()]


def find_cross_checks(
    columns: Columns, position: Position, others: Sequence[Position], against: object
) -> list[CrossCheck]:
    """Return the cross-checks, with any that the user names first. Skip unreadable ones."""
    found = [] if against is None else [_named(columns, against)]
    used = [column.field for column in position.columns]
    taken = {*used, *(field for cross_check in found for field in cross_check.fields)}
    # A range of characters that overlaps the position only repeats its digits, and checks nothing.
    free = [
        column
        for column in columns
        if column.field not in taken and not any(_overlap(column.field, own) for own in used)
    ]
    fields = {column.field for column in free}
    for other in others:
        marks = other.marks._replace(epoch=other.ra.lead.stated_epoch)
        if marks.system in SYSTEMS and not marks.of_date and other.ra.lead.field in fields:
            with suppress(CatalogError):
                found.append(CrossCheck(_title(other), marks, plan_position(columns, other, False)))
    return [*found[:_MOST], *_galactic(columns, free), *_names(columns, free)[:_MOST]]


def _overlap(one: Field, other: Field) -> bool:
    return bool(
        one.span and other.span and one.span[0] < other.span[1] and other.span[0] < one.span[1]
    )


def _galactic(columns: Columns, free: Sequence[Labelled]) -> Iterator[CrossCheck]:
    for lon in [column for column in free if column.role == "glon"][:_MOST]:
        later = (c for c in free if c.role == "glat" and c.field.place > lon.field.place)
        lat = next((column for column in later if column.label.weak == lon.label.weak), None)
        if lat is None:
            continue
        # An L or a B alone is as often a luminosity or a magnitude.
        if lon.label.weak and not (
            columns.beside(lon, 1) is lat and (lon.name + lat.name).islower()
        ):
            continue
        with suppress(CatalogError):
            longitude = plan_angle(columns, AngleColumns({"lead": lon}), is_ra=True)
            latitude = plan_angle(columns, AngleColumns({"lead": lat}), is_ra=False)
            longitude.unit = longitude.unit or 1.0
            yield CrossCheck(f"{lon.name}, {lat.name}", Marks("galactic"), (longitude, latitude))


def _names(columns: Columns, free: Sequence[Labelled]) -> list[CrossCheck]:
    names = []
    for column in free:
        is_text = column.field.cell.dtype is None or column.field.cell.dtype.kind == "U"
        if is_text and not column.role and are_designations(Texts.of(columns.cells(column, 200))):
            names.append(CrossCheck(column.name, column.label.marks, names=column.field))
    return names


def _title(position: Position) -> str:
    return ", ".join(dict.fromkeys(angle.lead.name for angle in position))


def _named(columns: Columns, against: object) -> CrossCheck:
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
    marks = marks._replace(epoch=ra.lead.stated_epoch)
    return CrossCheck(_title(position), marks, plan_position(columns, position))

"""The one description of the output's columns, from which every format is written."""

import dataclasses
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from ..._arrays.epochs import julian_year
from ..._route.constants import J2000
from ..._text.marks import SYSTEMS, Marks, is_near
from ..._text.units import Unit, lenient_unit, standard_unit
from ..._warnings import replacing_the_filters
from ..interpret.evidence import Rank
from ..interpret.plan import Plan
from ..model import Cells, CellType
from ..read.metadata import FRAME_KEY, ORIGIN_KEY, SERIALIZED
from ..read.source import Chunk, Field, Source

META_KEY = "fk5transition"


@dataclasses.dataclass(frozen=True, eq=False)
class Column:
    """A column's labels."""

    name: str
    field: Field  # as read, or made up for a new column
    unit: Unit = Unit()  # noqa: RUF009  (a tuple)
    marks: Marks = Marks()  # noqa: RUF009
    is_new: bool = False

    def unit_in(self, standard: str) -> tuple[u.UnitBase | None, str]:
        """Return the unit, and the description, which takes over a unit that a standard lacks."""
        unit, description = (
            standard_unit(self.unit) or lenient_unit(self.unit),
            self.field.description,
        )
        if not self.unit:
            return None, description
        try:
            if unit is not None and "tropical" not in str(unit):
                with replacing_the_filters():
                    u.Unit(unit.to_string(standard), format=standard)
                return unit, description
        except (ValueError, TypeError):
            pass
        return None, f"{description} [unit: {self.unit}]".strip()

    def meta(self) -> dict[str, Any]:
        """Return the metadata that Astropy keeps with a column."""
        meta = dict(self.field.meta) | ({"ucd": self.field.ucd} if self.field.ucd else {})
        if self.field.time_origin is not None:
            meta[ORIGIN_KEY] = self.field.time_origin
        return meta | ({FRAME_KEY: frame} if (frame := frame_labels(self.marks)) else {})


class Job(NamedTuple):
    """What a writer is given. The record is complete only when the rows are exhausted."""

    source: Source
    plan: Plan
    rows: Callable[[list[Field]], Iterator[tuple[Chunk, dict[str, Cells]]]]
    record: Callable[[], dict[str, Any]]
    notes: list[str]  # for the summary, to which a writer adds
    numbers: bool = False  # plain text that is all decimals becomes numbers
    in_place: bool = False  # the output replaces the input


def describe_output(source: Source, plan: Plan) -> list[Column]:
    """Return the source's columns, with what was learnt of them, and then the new ones."""
    columns: list[Column] = []
    taken: set[str] = set()
    for place, own in enumerate(source.fields, 1):
        marks = Marks()
        for statement in own.declared:
            marks = marks.over(statement.marks)
        marks = plan.input_marks() if own in plan.position_fields else marks
        name = stem = own.name or f"col{place}"
        copy = 0
        while name in taken:
            name = f"{stem}_{(copy := copy + 1)}"
        taken.add(name)
        unit = own.notation_unit or own.unit
        columns.append(Column(name, own, plan.units.get(own, unit), marks))
    return columns + describe_new(plan)


def describe_new(plan: Plan) -> list[Column]:
    """Return the columns that the conversion adds."""
    columns = []
    for new in plan.new_columns:
        own = new.kept or Field(
            new.name, Unit(new.unit), new.description, new.ucd, CellType(new.dtype)
        )
        is_equatorial = new.ucd.startswith("pos.") and "pos.eq" in new.ucd
        marks = plan.output_marks() if is_equatorial else new.marks
        columns.append(Column(new.name, own, own.unit, marks, is_new=True))
    return columns


def note_what_is_left(job: Job, kept: Collection[str], keywords: Collection[str] = ()) -> None:
    """Say which of the source's labels a format has no place for, and which of its keywords."""
    source, fields = job.source, job.source.fields
    is_named = job.plan.evidence.verdict.rank == Rank.NAME
    present = {
        "units": not source.has_units_row and any(field.unit for field in fields),
        "descriptions": any(field.description for field in fields),
        "UCDs": any(field.ucd for field in fields),
        "display formats": any(field.print_format for field in fields),
        "the metadata of columns": any(field.meta for field in fields),
        "the meaning of null values": any(f.cell.nulls and f.cell.shows_nulls for f in fields),
        "comments": any(each.text for each in source.prose),
        "keywords": bool(source.meta.keys() - {"comments", SERIALIZED}),
        "saved objects": SERIALIZED in source.meta,
        "the frame of the original position": bool(job.plan.input_marks().system) and not is_named,
        "the epoch of the result": _is_epoch_only_a_label(job.plan),
    }
    lost = [label for label, is_there in present.items() if is_there and label not in kept]
    if keywords:
        lost.append(f"the keywords {', '.join(keywords)}")
    if lost:
        job.notes.append(f"Not kept in this format (ECSV would keep it): {', '.join(lost)}")


def _is_epoch_only_a_label(plan: Plan) -> bool:
    """Say whether the result has an epoch that neither its name nor a new column tells."""
    marks = plan.output_marks()
    is_usual = marks.epoch is None or is_near(marks.epoch, marks.equinox or J2000)
    return not (is_usual or plan.adds("ref_epoch"))


def frame_labels(marks: Marks) -> dict[str, str]:
    """Return a frame as the text that FITS and VOTable use, to a hundredth of a second."""
    labels = {}
    if marks.system:
        labels["system"] = marks.system.upper() + ("-NO-E" if marks.eterms is False else "")
    julian = marks.system in SYSTEMS and marks.system != "fk4"
    for name, year in (("equinox", marks.equinox), ("epoch", marks.epoch)):
        if year is not None:
            text = f"{julian_year(year) if julian else year:.9f}".rstrip("0").rstrip(".")
            labels[name] = "BJ"[julian] + text
    return labels


def plain_keywords(meta: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Return the metadata that are single values, and the names of the rest."""
    ipac = meta.get("keywords")
    items = (
        {k: v.get("value") for k, v in ipac.items() if isinstance(v, dict)}
        if isinstance(ipac, dict)
        else {}
    )
    skipped = ("keywords" if items else "", "comments", "HISTORY", META_KEY, SERIALIZED)
    items |= {str(key): value for key, value in meta.items() if key not in skipped}
    plain = {
        k: v for k, v in items.items() if isinstance(v, str | int | float | np.number) and v == v
    }
    return plain, [key for key in items if key not in plain]

"""The columns that a match copies from a modern catalogue: its identifier, and those to keep."""

import re
from typing import NamedTuple

from ..._text.flags import flag
from ..._text.marks import Marks
from ..interpret.added import IDENTIFIER, MATCH, MEASURED, NewColumn
from ..interpret.habits import identifier_of
from ..interpret.plan import Plan
from ..interpret.settings import TableSettings
from ..model import OBJECT, Cells
from ..read.errors import CatalogError
from ..read.source import Field, Source
from ..write.held import HeldColumn


class CopiedColumn(NamedTuple):
    """A column of a modern catalogue, as it is to be added, and all its cells."""

    column: NewColumn
    cells: Cells


def identifier_column(source: Source, name: str | None) -> Field | None:
    """Return the column that names the stars."""
    if name is None:
        return identifier_of(source)
    column = source.require(name, flag("match_id"))
    if column.cell.shape or column.cell.kind == "O":
        raise CatalogError(f"{name} has several values in a row. Give {flag('match_id')} another.")
    return column


def columns_to_hold(
    source: Source, identifier: Field | None, settings: TableSettings
) -> dict[str, HeldColumn]:
    """Return the columns that are to be copied, by their new names."""
    held = {IDENTIFIER: HeldColumn(identifier, numbers=False)} if identifier else {}
    for column in _named(source, settings.match_keep):
        name = MATCH + (column.name or f"col{column.place + 1}")
        if name.lower() == IDENTIFIER and column is identifier:
            continue
        if name in held or name.lower() in (IDENTIFIER, *(new.name for new in MEASURED)):
            cure = f"Give {flag('match_keep')} a list of columns without it"
            if name.lower() == IDENTIFIER:
                cure += f", or give {flag('match_id', column.name)}"
            raise CatalogError(
                f"The column {column.name} cannot be kept, for a match adds another {name}. {cure}."
            )
        held[name] = HeldColumn(column, settings.numbers)
    return held


def _named(source: Source, given: object) -> list[Field]:
    """Return the columns that ``--match-keep`` names. A column's own name comes first."""
    if given is None:
        return []
    if isinstance(given, str) and not source.named(given):
        if given == "all":
            masks = {each.mask for each in source.fields}  # whose nulls go with their columns
            return [each for each in source.fields if each not in masks]
        given = [name.strip() for name in given.split(",")]
    names = given if isinstance(given, list) else [given]
    return list(dict.fromkeys(source.require(str(name), flag("match_keep")) for name in names))


def copied_column(name: str, held: HeldColumn, plan: Plan, catalogue: str) -> CopiedColumn:
    """Describe a column that has been read. ``plan`` is that of its catalogue."""
    own, cells = held.whole()
    dtype = own.cell.dtype or OBJECT
    if name == IDENTIFIER:
        description = f"Name of the nearest star in {catalogue}"
        return CopiedColumn(NewColumn(name, "", description, "meta.id.assoc", dtype), cells)
    unit = (
        plan.units.get(held.field)
        or own.notation_unit
        or own.unit
        or plan.usual_units.get(held.field)
    )
    kept = Field(
        name,
        unit or own.unit,
        own.description,
        re.sub(r"(?i);meta\.main|_main$", "", own.ucd),  # for the table's main columns are its own
        own.cell,
        time_origin=own.time_origin,
        print_format=own.print_format,
        meta=own.meta,
    )
    marks = plan.input_marks() if held.field in plan.position_fields else Marks()
    return CopiedColumn(NewColumn(name, "", "", "", dtype, kept=kept, marks=marks), cells)

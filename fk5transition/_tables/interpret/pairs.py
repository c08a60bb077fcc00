"""Find a second position beside one that is unmarked, as in a list with both B1950 and J2000."""

import re
from collections.abc import Iterator, Set
from contextlib import suppress
from itertools import chain, pairwise
from typing import NamedTuple

from ..guess.cells import positions_among
from ..read.errors import CatalogError
from ..read.source import Field
from .angle_columns import AngleColumns, Position, angle_candidates, position_at
from .angles import Angle, plan_position
from .columns import Columns, Labelled
from .guesses import position_flags

_SEARCHED_ROWS = 20
_MOST_PAIRS = 8
# As in RA2 and Dec2, or ra_old and dec_old
_RA = re.compile(r"(?i)\W*(?:r\.?a\.?|alpha)(.*)")
_DEC = re.compile(r"(?i)\W*(?:de(?:cl?)?\.?|delta)(.*)")


class SecondPair(NamedTuple):
    """Two more angles, whose frame nothing states."""

    ra: Angle
    dec: Angle
    flags: dict[str, str]  # that would make it the position


def second_pairs(columns: Columns, position: Position) -> list[SecondPair]:
    """Return the other pairs of angles that can be read, where neither pair names its frame.

    A pair that is no position does no harm, for it counts only if it converts to the other.
    """
    if position.marks.system:
        return []
    used = {column.field for column in position.columns}
    found: dict[str, SecondPair] = {}
    for pair in chain(_by_labels(columns, used), _by_values(columns, used)):
        if not pair.marks.system and str(pair) not in found:
            with suppress(CatalogError):
                angles = plan_position(columns, pair, whole_file=False)
                found[str(pair)] = SecondPair(*angles, _flags(columns, pair))
        if len(found) == _MOST_PAIRS:
            break
    return list(found.values())


def _flags(columns: Columns, pair: Position) -> dict[str, str]:
    flags = position_flags(columns, pair)
    names_by_number = any(re.match(r"col\d", names) for names in flags.values())
    return flags | columns.source.settings_for_its_names() if names_by_number else flags


def _by_labels(columns: Columns, used: Set[Field]) -> Iterator[Position]:
    ras, decs = (
        [a for a in angle_candidates(columns, role) if not (used & set(a.fields) or a.marks.system)]
        for role in ("ra", "dec")
    )
    yield from map(Position, ras, decs)
    for first, second in pairwise(columns):
        if not used & {first.field, second.field} and _are_a_pair(first, second):
            yield Position(AngleColumns({"lead": first}), AngleColumns({"lead": second}))


def _by_values(columns: Columns, used: Set[Field]) -> Iterator[Position]:
    """Search the cells beside the position, whatever their columns are called."""
    rows = [
        ["" if column.field in used else cell for column, cell in zip(columns, row, strict=True)]
        for row in columns.rows(_SEARCHED_ROWS)
    ]
    for proposal in positions_among(rows):
        yield position_at(columns, proposal.places)


def _are_a_pair(first: Labelled, second: Labelled) -> bool:
    ra, dec = _RA.fullmatch(first.name), _DEC.fullmatch(second.name)
    is_plain = not any(each.label.marks.system or each.field.cell.shape for each in (first, second))
    return bool(ra and dec and ra[1] == dec[1] and is_plain)

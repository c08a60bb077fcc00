"""Warn of a guessed equinox, with a row that the user can look up."""

import re
from typing import NamedTuple

import numpy as np

from ..._route.matrices import FK4System, FK5System
from ..._route.steps import convert
from ..._route.types import Stars
from ..._text.angles import format_angles
from ..._text.flags import flag
from ..._text.kinds import TEXT, kind_of
from ..._warnings import GUESS_SIZE
from ..interpret.plan import Plan
from ..read.source import SAMPLE_ROWS, Source

_NAME = re.compile(r"(?i)name|^(id|obj|source|src|star|target|desig)")


class FirstRow(NamedTuple):
    """The first row that was converted: its number from 0, its position, and its result."""

    number: int
    given: Stars
    result: Stars


def equinox_guess(plan: Plan, source: Source, row: FirstRow | None) -> str:
    """Return the warning for an equinox that nothing states."""
    frame = plan.conversion.source
    sky = f" Or give {flag('match')} a modern catalogue of these stars, to find the equinox."
    if plan.settings.match is not None:  # which has been tried, and settled nothing
        sky = ""
    if frame.system == "fk4":
        test = "" if row is None else _test_of_b1950(plan, source, row)
        return (
            f"The equinox is taken to be B1950, which nothing states or confirms. {test}"
            f"{GUESS_SIZE} Give {flag('input_equinox', 'B1950')}, or the true equinox; for J2000 "
            f"positions, give {flag('input_system', 'fk5')}.{sky}"
        )
    test = "" if row is None else _test_of_j2000(plan, source, row)
    taken, other = (
        ("in the ICRS", "fk5") if frame.system == "icrs" else ("FK5 of equinox J2000", "icrs")
    )
    return (
        f"The positions are taken to be {taken}, which nothing states or confirms. "
        f"{test}If they are B1950 already, the result is up to 42′ off. Give "
        f"{flag('input_system', frame.system)} (or {other}) if they are modern.{sky}"
    )


def _test_of_b1950(plan: Plan, source: Source, row: FirstRow) -> str:
    target = plan.conversion.target
    is_j2000 = target.is_julian and target.equinox.is_assumed
    place = row.result if is_j2000 else convert(row.given, FK4System(), FK5System())
    return (
        f"To check that, look up {_name(plan, source, row)} in SIMBAD or NED. They should have "
        f"it at {_sexagesimal(place)} (J2000). If they have it at the input's "
        f"{_sexagesimal(row.given)}, the file is J2000 already, and needs no converting. "
    )


def _test_of_j2000(plan: Plan, source: Source, row: FirstRow) -> str:
    return (
        f"To check that, look up {_name(plan, source, row)} in SIMBAD or NED. They should have "
        f"it at the input's {_sexagesimal(row.given)} (J2000), which becomes "
        f"{_sexagesimal(row.result)}. "
    )


def _sexagesimal(place: Stars) -> str:
    ra, dec = (np.degrees([angle]) for angle in place[:2])
    return f"{format_angles(ra, True, 1)[0]} {format_angles(dec, False, 0)[0]}"


def _name(plan: Plan, source: Source, row: FirstRow) -> str:
    """Return the row's cell in a column of names, or else in the first column that has words."""
    place = f"row {row.number + 1}"
    if row.number >= SAMPLE_ROWS:
        return f"the object of {place}"
    free = [each for each in source.fields if each not in plan.fields and not each.cell.shape]
    named = [each for each in free if _NAME.search(each.name) or each.ucd.startswith("meta.id")]
    for column in dict.fromkeys([*named, *free[:10]]):
        cell = source.sample(column, row.number + 1)[-1]
        if kind_of(cell) == TEXT or (cell and column in named):
            return f"{cell[:40]!r} ({place})"
    return f"the object of {place}"

"""Warn of the dates and motions that were not used, if they could have moved a star."""

from collections.abc import Sequence

import numpy as np

from ..._arrays.epochs import year_label
from ..._request.matching import BARNARDS_STAR
from ..._route.constants import MAS
from ..._text.arcs import arc
from ..._text.flags import flag, flags_of
from ..interpret.columns import Guess
from ..interpret.motions import without
from ..interpret.plan import Plan
from ..interpret.unused import UnusedDate
from .converter import Converter

_TURNING_OF_THE_FK4 = 5 * MAS  # in a year
_CENTURY = 100  # years, by which a date that cannot be read may differ
_MOST_NAMED = 10  # columns


def guesses_of_unused_columns(converter: Converter, other_side_moves: bool = False) -> list[Guess]:
    """Return those warnings, once all the rows have passed.

    ``other_side_moves`` says that the rows are matched with stars that have proper motions.
    """
    guesses = [_of_dates(converter, other_side_moves), _of_motions(converter)]
    return [each for each in guesses if each]


def _of_dates(converter: Converter, other_side_moves: bool) -> Guess | None:
    plan, conversion = converter.plan, converter.plan.conversion
    source, target = conversion.source, conversion.target
    rate = BARNARDS_STAR if other_side_moves else converter.fastest
    if "fk4" in (source.system, target.system) or plan.evidence.by_row:
        rate = max(rate, _TURNING_OF_THE_FK4)
    frame = plan.dated_frame(other_side_moves)
    taken = None if plan.evidence.by_row else frame.epoch.single
    gaps = {each.name: _years_from(taken, each) for each in plan.unused_dates}
    dates = [each for each in plan.unused_dates if rate * gaps[each.name] > converter.rounding]
    if not (dates and frame.epoch.is_assumed):
        return None

    label = year_label(taken, frame.is_julian) if taken else "the date of its equinox"
    dismissal = _flags_of_the_assumed_epoch(plan, label if taken else None, other_side_moves)
    most = rate * max(gaps[each.name] for each in dates)
    uses = " or ".join(flags_of(_flags_to_use(each)) for each in dates[:_MOST_NAMED])
    if any(not each.years for each in dates):
        uses += " (with its dates written as 1983-06-01 or 1983.4)"
    otherwise = flags_of(dismissal) or f"{flag('input_epoch')} a year for all rows"
    text = (
        f"Nothing states the epoch, so each position is taken to be for {label}. But "
        f"{_listed([each.name for each in dates])} may hold the dates of the positions. If so, a "
        f"star is up to {arc(most)} off. To use those dates, give {uses}. Otherwise give "
        f"{otherwise}."
    )
    return Guess(text, dismissal)


def _years_from(taken: float | None, dates: UnusedDate) -> float:
    if not (taken and dates.years):
        return _CENTURY
    return float(np.abs(np.subtract(dates.years, taken)).max())


def _flags_to_use(dates: UnusedDate) -> dict[str, object]:
    return {"input_epoch": dates.name} | ({"units": {dates.name: "MJD"}} if dates.is_mjd else {})


def _flags_of_the_assumed_epoch(plan: Plan, label: str | None, is_matched: bool) -> dict[str, str]:
    """Return the flags that state what was assumed, if any can."""
    source, target = plan.conversion.source, plan.conversion.target
    if label is None:
        column = source.equinox.column
        return {"input_epoch": column.name} if column else {}
    flags = {"input_epoch": label}
    has_two_epochs = is_matched and source.is_julian and target.system == "fk4" and not plan.moving
    if has_two_epochs and target.epoch.is_assumed and target.epoch.single:
        flags["to_epoch"] = year_label(target.epoch.single)
    return flags


def _of_motions(converter: Converter) -> Guess | None:
    plan = converter.plan
    start, end = plan.conversion.source.epoch.single, plan.conversion.target.epoch.single
    years = abs(end - start) if start and end else _CENTURY
    if plan.settings.match is not None or plan.settings.is_for_matching:
        years = max(years, _CENTURY)
    speeds = {each.name: each.fastest for each in plan.unused_motions}
    errors = {name: years * (BARNARDS_STAR if v is None else v) for name, v in speeds.items()}
    names = [name for name, error in errors.items() if error > converter.rounding]
    if not names:
        return None
    text = (
        f"No star is moved, but {_listed(names)} may hold proper motions. If so, a star is up to "
        f"{arc(max(errors.values()))} off. To use them, name their columns with {flag('pm_ra')} "
        f"and {flag('pm_dec')}, or with {flag('pm')} and {flag('pm_pa')}. Otherwise give "
        f"{without('pm_ra')}."
    )
    return Guess(text, {"pm_ra": "none"})


def _listed(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"the column {names[0]}"
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"the columns {', '.join(names[:_MOST_NAMED])}{more}"

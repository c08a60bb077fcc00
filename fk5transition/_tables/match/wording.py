"""Put the verdict of the modern stars into words."""

import numpy as np

from ..._arrays.epochs import year_label
from ..._request.dates import Dates
from ..._route.constants import ARCSEC
from ..._route.types import Array
from ..._text.arcs import arc
from ..._text.flags import flag, naming_twins
from ..check.alternatives import Alternative
from ..interpret.plan import Plan
from .chance import Artefact
from .dates import Gap
from .modern import ModernCatalogue
from .radius import is_crowded, safe_radius
from .verdict import Finding, Verdict

_NAMED_ROWS = 5
_ELSEWHERE = np.radians(1)
_IF_ROUGH = (
    "If the old positions are rough, keep only the modern stars that are about as bright as the "
    "old ones, so that fainter stars cannot be nearer."
)
_CHECK_DATES = "Check the equinox and the epoch of both tables."


def agreement(verdict: Verdict, found: int, count: int) -> str:
    """Return the line of the summary. Of ``count`` rows, ``found`` are within its radius."""
    excess = verdict.ours.excess
    chance = excess.chance * count / len(verdict.ours.old.places)
    figure = f"{chance:.0f}" if chance >= 10 else f"{chance:.2g}"
    text = (
        f"{found} of {count} rows have one within {excess.radius / ARCSEC:g}″, where chance would "
        f"give {figure}"
    )
    if excess.artefact is Artefact.COPY:
        return f"{text}; but they are copies of the rows themselves, so nothing is confirmed"
    if not excess.is_real:
        text += ", so nothing is confirmed"
    if verdict.offset is not None:
        whose = "the whole field is shifted: the stars'" if verdict.is_shifted else "their"
        text += f"; {whose} {_median(verdict.offset)}"
    if verdict.suspects:
        rows = _some_rows(_numbers_of(verdict.suspects))
        text += f"; but check {rows}, which may be J2000 already"
    if verdict.untried is not None:
        text += (
            f"; but some rows have none, such as {_some_rows(verdict.untried)}, and their equinox "
            "is not confirmed. The catalogue has stars only around these positions, so no other "
            "equinox could be tried"
        )
    return text


def doubt_of_a_mixture(mixture: Finding, name: str) -> str:
    """Return the warning for a list whose rows have different equinoxes."""
    return (
        f"The list is mixed. Some rows have counterparts in {name} as they are read, but "
        f"at least {mixture.rival.is_found.sum()} others have them only if "
        f"{mixture.advice.reading}, such as {_some_rows(_numbers_of(mixture))}. The results of "
        "those are wrong. Put them into a file of their own, and for that give "
        f"{mixture.advice.cure}."
    )


def doubt_of_no_counterparts(verdict: Verdict, name: str, closest: float) -> str:
    """Return that warning. No row is nearer to a star than ``closest``."""
    if closest > _ELSEWHERE and not verdict.artefact:
        return (
            f"No star of {name} is within {arc(closest)} of any row, so it probably "
            f"covers another part of the sky. Give {flag('match')} one that covers these."
        )
    return (
        f"The rows have no more counterparts in {name} than chance would give, so the nearest "
        f"stars may be unrelated to these rows. {_likely_cause(verdict, name)}"
    )


def _likely_cause(verdict: Verdict, name: str) -> str:
    if verdict.is_shifted and verdict.offset is not None:
        offset = _median(verdict.offset)
        return f"The whole field is shifted: the stars' {offset}. Correct that first."
    match verdict.artefact:
        case Artefact.COPY, Alternative(reading):
            return (
                f"If {reading}, it holds exactly the positions of the input. So it is the input "
                f"itself, or a conversion of it, which proves nothing. Give {flag('match')} a "
                "catalogue of modern observations."
            )
        case Artefact.CONES, Alternative(reading, cure):
            return (
                f"Its stars lie near the rows only if {reading}. But it seems to have been "
                "gathered in small cones around those places, which proves nothing. Convert the "
                f"positions first, and then ask for cones around the results. Or, if you know that "
                f"{reading}, give {cure}."
            )
    if verdict.artefact:
        return (
            "It seems to have been gathered in small cones around the rows, where some star is "
            f"always near. Ask the archive for wider cones, or for the whole field. {_IF_ROUGH}"
        )
    if is_crowded(verdict.ours):
        return f"The field is crowded. {_IF_ROUGH} {_CHECK_DATES}"
    return (
        f"{_CHECK_DATES} Check too that {name} has stars as faint as these. "
        f"{flag('check', False)} leaves out this test."
    )


def doubt_of_the_dates(gap: Gap, plan: Plan, modern: ModernCatalogue) -> str:
    """Return the warning for offsets that follow the motions. It has a cure for either table."""
    source = plan.conversion.source
    old = _true_epoch(plan.match_epochs.epoch or source.epoch, -gap.years, source.is_julian)
    with naming_twins(["input_epoch"]):
        new = _true_epoch(modern.epoch, gap.years, julian=True, is_a_flag=modern.is_a_table)
    return (
        f"The offsets from {modern.name} follow the proper motions, as if one of the two epochs "
        f"were wrong by {abs(gap.years):.1f} years (± {gap.error:.1g}). If it is that of the "
        f"input, {old}. If it is that of {modern.name}, {new}."
    )


def _true_epoch(taken: Dates, later: float, julian: bool, is_a_flag: bool = True) -> str:
    """Say what to give, if the true epoch is some years later than the one that was taken."""
    if taken.single is None:
        where = f"in {taken.column.name}" if taken.column else "of its rows"
        fault = f"the dates {where} are too {'early' if later > 0 else 'late'}"
        return f"{fault}, so give {flag('input_epoch')} the true ones" if is_a_flag else fault
    label = year_label(taken.single + later, julian, decimals=1)
    return f"give {flag('input_epoch', label)}" if is_a_flag else f"give it obstime={label!r}"


def advice_on_a_radius(verdict: Verdict) -> str:
    """Suggest a radius, or say why none can be."""
    if not verdict.ours.excess.is_real:
        return f"the pairs may be chance matches, so no {flag('match_radius')} can be suggested"
    if (radius := safe_radius(verdict.ours)) is None:
        text = f"no {flag('match_radius')} is shown to keep nearly all the counterparts"
        return f"{text}. {_IF_ROUGH}" if is_crowded(verdict.ours) else text
    cure = flag("match_radius", f"{radius / ARCSEC:.3g}arcsec")
    return f"{cure} would keep nearly all the counterparts, and leave other rows blank"


def _numbers_of(found: Finding) -> Array:
    """Return the rows that have a counterpart by another reading."""
    return found.rows.numbers[found.rival.is_found]


def _some_rows(numbers: Array) -> str:
    named = ", ".join(str(number + 1) for number in np.sort(numbers)[:_NAMED_ROWS])
    return f"row {named}" if len(numbers) == 1 else f"rows {named}"


def _median(offset: Array) -> str:
    east, north = offset / ARCSEC
    return f"median offset is {east:+.3f}″ in RA and {north:+.3f}″ in declination"

"""Put the verdict of the modern stars into words."""

import numpy as np

from ..._route.constants import ARCSEC
from ..._route.types import Array
from ..._text.arcs import arc
from ..._text.flags import flag
from .verdict import Finding, Verdict

_NAMED_ROWS = 5
_ELSEWHERE = np.radians(1)


def agreement(verdict: Verdict, found: int, count: int) -> str:
    """Return the line of the summary. Of ``count`` rows, ``found`` are within its radius."""
    excess = verdict.ours.excess
    chance = excess.chance * count / len(verdict.ours.old.places)
    figure = f"{chance:.0f}" if chance >= 10 else f"{chance:.2g}"
    text = (
        f"{found} of {count} rows have one within {excess.radius / ARCSEC:g}″, where chance would "
        f"give {figure}"
    )
    if not excess.is_real:
        text += ", so nothing is confirmed"
    if verdict.offset is not None:
        whose = "the whole field is shifted: the stars'" if verdict.is_shifted else "their"
        text += f"; {whose} {_median(verdict.offset)}"
    if verdict.suspects:
        text += f"; but look whether {_some_rows(verdict.suspects)} are J2000 already"
    return text


def doubt_of_a_mixture(mixture: Finding, name: str) -> str:
    """Return the warning for a list whose rows have different equinoxes."""
    return (
        f"The list is mixed. Some rows have counterparts in {name} as they are read, but "
        f"at least {mixture.rival.is_found.sum()} others have them only if "
        f"{mixture.advice.reading}, such as {_some_rows(mixture)}. The results of those are "
        f"wrong. Put them into a file of their own, and for that give {mixture.advice.cure}."
    )


def doubt_of_no_counterparts(verdict: Verdict, name: str, closest: float) -> str:
    """Return that warning. No row is nearer to a star than ``closest``."""
    if closest > _ELSEWHERE:
        return (
            f"No star of {name} is within {arc(closest)} of any row, so it probably "
            f"covers another part of the sky. Give {flag('match')} one that covers these."
        )
    problem = (
        f"The rows have no more counterparts in {name} than chance would give, so their "
        "nearest stars may all be strangers."
    )
    if verdict.is_shifted and verdict.offset is not None:
        offset = _median(verdict.offset)
        return f"{problem} The whole field is shifted: the stars' {offset}. Correct that first."
    if cone := verdict.ours.excess.cone:
        return (
            f"{problem} Nearly all its stars lie within {arc(cone)} of the rows, as if it was "
            "gathered in small cones around them. Ask the archive for all the stars in wider "
            "cones, or in the whole field."
        )
    return (
        f"{problem} Check the equinox and the epoch of both tables, and that {name} has "
        f"stars as faint as these. {flag('check', False)} leaves out this test."
    )


def advice_on_a_radius(verdict: Verdict) -> str:
    """Suggest a radius, or say why none can be."""
    excess = verdict.ours.excess
    if not excess.is_real:
        return f"with no proven counterparts, no {flag('match_radius')} can be suggested"
    cure = flag("match_radius", f"{excess.reach / ARCSEC:.3g}arcsec")
    return f"{cure} would keep nearly all the counterparts, and leave other rows blank"


def _some_rows(found: Finding) -> str:
    """Name some of the rows that have a counterpart by another reading."""
    numbers = np.sort(found.rows.numbers[found.rival.is_found])[:_NAMED_ROWS]
    return "the rows " + ", ".join(str(number + 1) for number in numbers)


def _median(offset: Array) -> str:
    east, north = offset / ARCSEC
    return f"median offset is {east:+.3f}″ in RA and {north:+.3f}″ in declination"

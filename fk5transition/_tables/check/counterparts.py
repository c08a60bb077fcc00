"""The counterparts in a modern catalogue, as one more cross-check.

Any other cross-check says which place belongs to each row. Here the nearest star depends on the
reading, and may well be a stranger. So a reading is judged by how far it does better than chance.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import erfa
import numpy as np

from ..._nearest import Nearest, Paths
from ..._route.constants import ARCSEC, F
from ..._route.spherical import step9_extract_angles
from ..._route.types import Array
from ..._text.arcs import arc
from ..._text.flags import flag
from ..._text.marks import USUAL_EQUINOXES
from ..convert.converter import Converted
from ..convert.entries import Entries, take
from ..convert.matches import ModernCatalogue, paths_of
from ..interpret.plan import Plan
from ..read.source import Chunk
from .alternatives import Alternative
from .base import Check, Judgement, Resolution, some_of
from .chance import LEAST_EVIDENCE, RADII, Excess, excess_of, least_evidence, local_excess
from .offsets import rounding
from .rivals import (
    Difference,
    Reading,
    Rival,
    all_readings,
    best_of,
    difference_from,
    of_equinox,
    of_equinoxes,
    roundest_year,
)

_TRIED_ROWS = 100, 2000  # the fewest and the most
_ENOUGH_EVIDENCE = 20 * LEAST_EVIDENCE  # for which fewer rows need be tried
_TRIED_LEFTOVERS = 500  # of the rows that have no counterpart by our reading
_ROWS_ENOUGH_TO_TELL = 10  # so many would show their counterparts, even if they were rough
_ODDS_OF_A_SUSPICION = 30
_NAMED_ROWS = 5
_MOST = 0.8  # of the rows
_ELSEWHERE = np.radians(1)


class _Finding(NamedTuple):
    """Another reading that has counterparts, on some rows."""

    reading: Reading
    advice: Alternative  # the same reading, or one with a rounder year that fits as well
    rival: Rival
    rows: Entries
    difference: Difference
    offset: Array  # of our reading from those counterparts


class Counterparts(Check):
    """The nearest modern star to each row."""

    def __init__(self, plan: Plan, modern: ModernCatalogue) -> None:
        super().__init__(plan, f"the counterparts in {modern.name}")
        self._name, self._stars = modern.name, modern.stars
        self._within = np.zeros(len(RADII), int)  # the rows within each radius
        self._closest = np.inf

    def compare(self, chunk: Chunk, converted: Converted) -> None:
        """Count the rows that have a star within each radius."""
        assert converted.nearest is not None
        entries, nearest = converted.entries, converted.nearest
        rows = entries | {"row": chunk.start + np.arange(chunk.size)}
        rows |= {"match": nearest.rows, "separation": nearest.separation}
        rows["rounding"] = rounding(entries["dec"], entries["ra_step"], entries["dec_step"])
        rows = take(rows, nearest.rows >= 0)
        self._within += (rows["separation"][:, None] <= RADII).sum(axis=0)
        self._closest = rows["separation"].min(initial=self._closest)
        self.keep(rows)

    def bears_out_our_reading(self) -> bool:
        """Say whether our reading has far more counterparts than chance would give."""
        return self.excess.is_real

    def judge(self, is_borne_out: bool) -> Judgement:
        """Say how many rows have a counterpart, and what the other readings have."""
        agreement = f"{self.title}: {self._counts()}"
        if not self.plan.settings.check:
            return Judgement(agreement, [])
        if mixed := self._mixed:
            return Judgement(agreement, [self._doubt_the_mixture(mixed)])
        if better := self._better:
            return Judgement(agreement, [], self.objection_to(better.advice), better.advice.flags)
        if self.excess.is_real and self._suspected:
            agreement += f"; but look whether {_rows_in_words(self._suspected)} are J2000 already"
        if self.excess.is_real or not self._is_enough_to_tell():
            return Judgement(agreement, [])
        return Judgement(agreement, [self._doubt_the_strangers()])

    def confirms(self) -> bool:
        """Say whether our reading has counterparts, and no other has any of its own."""
        if not (self.plan.settings.check and self.excess.is_real) or self._mixed or self._suspected:
            return False
        return self._stronger is None or self._stronger.difference is Difference.NONE

    def tells_the_equinox(self) -> bool:
        """Say whether any reading has counterparts."""
        return self.excess.is_real or self._better is not None

    def are_found(self) -> bool:
        """Say whether the columns are shown to be a position, in any reading or shifted."""
        return bool(self.count) and (self.tells_the_equinox() or self._shift is not None)

    def fitting_radius(self) -> float | None:
        """Return the radius that holds nearly all the counterparts, if there are any."""
        return self.excess.reach if self.count and self.excess.is_real else None

    def resolution(self) -> Resolution:
        """Return the best resolution that there is."""
        return Resolution()

    def places(self) -> Entries:
        """Return the rows that have a counterpart by the best reading, each with that star."""
        rows, nearest, excess = self.rows, _nearest_of(self.rows), self.excess
        if (better := self._better) and not self._mixed:
            nearest, excess = self._on_all_rows(better.reading)
        is_found = (nearest.separation <= excess.reach) & excess.is_real
        rows, modern = take(rows, is_found), self._stars.paths(nearest.rows[is_found])
        rows |= {"epoch": rows["match_epoch"], "seen_epoch": modern.epochs}
        rows["seen_moves"] = modern.have_motions()
        rows["seen_ra"], rows["seen_dec"] = erfa.c2s(modern.places)
        velocities = np.asarray(modern.with_blanks_at_rest().velocities)
        state = np.vstack([modern.places.T, velocities.T * F])
        seen, _, _ = step9_extract_angles(state, cosdec=True, radial=False)
        rows["seen_pm_ra"], rows["seen_pm_dec"] = seen.pm_ra, seen.pm_dec
        return rows

    @cached_property
    def excess(self) -> Excess:
        """The counterparts of our reading."""
        share = len(self.rows["row"]) / self.count
        return excess_of(self._stars, self._ours(self.rows), _nearest_of(self.rows), share)

    def _ours(self, rows: Entries) -> Paths:
        return paths_of(self.plan, rows, np.ones(len(rows["row"]), bool))

    def _on_all_rows(self, reading: Reading) -> tuple[Nearest, Excess]:
        """Judge another reading as ours is judged."""
        old = reading.paths(self.plan, self.rows)
        nearest = self._stars.nearest(old, within=RADII[-1])
        return nearest, excess_of(self._stars, old, nearest, len(old.places) / self.count)

    @cached_property
    def _distinct_rows(self) -> Entries:
        """The rows that were kept, with each position once."""
        rows = self.rows
        return take(rows, np.unique(rows["ra"] + 1j * rows["dec"], return_index=True)[1])

    def _finding_on(
        self, rows: Entries, readings: Sequence[Reading], least: float = LEAST_EVIDENCE
    ) -> _Finding | None:
        """Return the best of some readings on some rows, if it has the ``least`` evidence."""
        plan, stars = self.plan, self._stars
        tried = (each.paths(plan, rows) for each in readings)
        if not len(rows["row"]) or (best := best_of(stars, tried, least)) is None:
            return None
        (number, rival), digits = best, float(np.median(rows["rounding"]))
        fitted = named = readings[number]
        if fitted.year is not None:
            year = roundest_year(
                rival, fitted.year, stars, lambda y: of_equinox(plan, y).paths(plan, rows), digits
            )
            named = of_equinox(plan, year)
        difference, offset = difference_from(rival, stars, self._ours(rows), digits)
        return _Finding(fitted, named.read(rows), rival, rows, difference, offset)

    @cached_property
    def _stronger(self) -> _Finding | None:
        """The best other reading, if it has more evidence than ours on the same rows."""
        if not self.plan.settings.check:
            return None
        # The more of the rows have counterparts, the fewer are needed to compare two readings.
        wanted = len(self.rows["row"]) * _ENOUGH_EVIDENCE / max(self.excess.evidence, 1)
        rows = some_of(self._distinct_rows, round(np.clip(wanted, *_TRIED_ROWS)))
        found = self._finding_on(rows, all_readings(self.plan, rows))
        ours = local_excess(self._stars, self._ours(rows), _nearest_of(rows))
        is_stronger = found and (ours is None or found.rival.excess.evidence > ours.evidence)
        return found if is_stronger else None

    @cached_property
    def _better(self) -> _Finding | None:
        """That reading, if it can be told from ours, and its counterparts are no strangers."""
        found = self._stronger
        if found is None or found.difference not in (Difference.NEAR, Difference.FAR):
            return None
        return found if self._on_all_rows(found.reading)[1].is_real else None

    @cached_property
    def _shift(self) -> Array | None:
        """The offset of the whole field, if that is how the stronger reading differs from ours."""
        found = self._stronger
        if found is None or found.difference is not Difference.SHIFT:
            return None
        # Cones may be unable to prove it. But if most rows have a star there, it is still true.
        is_of_most = np.mean(found.rival.is_found) > _MOST
        return found.offset if is_of_most or self._on_all_rows(found.reading)[1].is_real else None

    @cached_property
    def _mixed(self) -> _Finding | None:
        """Another reading that has counterparts on some rows, while ours has them on others."""
        if not self.excess.is_real:
            return None
        if self._better:
            return self._better if self._better.difference is Difference.FAR else None
        # Fewer readings need less evidence, so a usual equinox shows even on a few rows.
        usual = of_equinoxes(self.plan, USUAL_EQUINOXES)
        found = self._among_leftovers(all_readings(self.plan, self.rows), LEAST_EVIDENCE)
        return found or self._among_leftovers(usual, least_evidence(len(usual)))

    @cached_property
    def _suspected(self) -> _Finding | None:
        """A few rows that seem to be J2000. They prove nothing, but they forbid a confirmation."""
        readings = of_equinoxes(self.plan, [2000.0])
        return self._among_leftovers(readings, least_evidence(1, _ODDS_OF_A_SUSPICION))

    def _among_leftovers(self, readings: Sequence[Reading], least: float) -> _Finding | None:
        """Try some readings on the rows that have no counterpart by ours."""
        rows = self._distinct_rows
        leftovers = some_of(take(rows, rows["separation"] > self.excess.reach), _TRIED_LEFTOVERS)
        found = self._finding_on(leftovers, readings, least)
        return found if found and found.difference is Difference.FAR else None

    def _is_enough_to_tell(self) -> bool:
        """Say whether the rows would have shown their counterparts, if they had any."""
        rows = self._distinct_rows
        is_far_from_all = self._closest > RADII[-1] + 2 * rows["rounding"].max()
        return is_far_from_all or len(rows["row"]) >= _ROWS_ENOUGH_TO_TELL

    def _counts(self) -> str:
        """Put the counterparts of our reading into words."""
        rows, excess = self.rows, self.excess
        count = self._within[np.searchsorted(RADII, excess.radius)]
        chance = excess.chance * self.count / len(rows["row"])
        figure = f"{chance:.0f}" if chance >= 10 else f"{chance:.2g}"
        text = (
            f"{count} of {self.count} rows have one within {excess.radius / ARCSEC:g}″, where "
            f"chance would give {figure}"
        )
        if not excess.is_real:
            text += ", so nothing is confirmed"
        return text + (f"; {offset}" if (offset := self._offset()) else "")

    def _offset(self) -> str:
        """Put into words how far the stars are from the rows, if they lie near them at all."""
        if self._shift is not None:
            return f"the whole field is shifted: the stars' {_in_words(self._shift)}"
        rows, old = self.rows, self._ours(self.rows)
        # Even in cones that can confirm nothing, the stars may all lie to one side of the rows.
        near = (
            self.excess
            if self.excess.is_real
            else local_excess(self._stars, old, _nearest_of(rows))
        )
        if near is None:
            return ""
        is_found = rows["separation"] <= near.reach
        offsets = self._stars.offsets(old.take(is_found), rows["match"][is_found])
        return f"their {_in_words(np.median(offsets, axis=1))}"

    def _doubt_the_mixture(self, mixed: _Finding) -> str:
        return (
            f"The list is mixed. Some rows have counterparts in {self._name} as they are read, but "
            f"at least {mixed.rival.is_found.sum()} others have them only if "
            f"{mixed.advice.reading}, such as {_rows_in_words(mixed)}. The results of those are "
            f"wrong. Put them into a file of their own, and for that give {mixed.advice.cure}."
        )

    def _doubt_the_strangers(self) -> str:
        name, cone = self._name, self.excess.cone
        if self._closest > _ELSEWHERE:
            return (
                f"No star of {name} is within {arc(self._closest)} of any row, so it probably "
                f"covers another part of the sky. Give {flag('match')} one that covers these."
            )
        problem = (
            f"The rows have no more counterparts in {name} than chance would give, so their "
            "nearest stars may all be strangers."
        )
        if self._shift is not None:
            offset = _in_words(self._shift)
            return f"{problem} The whole field is shifted: the stars' {offset}. Correct that first."
        if cone:
            return (
                f"{problem} Nearly all its stars lie within {arc(cone)} of the rows, as if it was "
                "gathered in small cones around them. Ask the archive for all the stars in wider "
                "cones, or in the whole field."
            )
        return (
            f"{problem} Check the equinox and the epoch of both tables, and that {name} has "
            f"stars as faint as these. {flag('check', False)} leaves out this test."
        )


def _nearest_of(rows: Entries) -> Nearest:
    return Nearest(rows["match"], rows["separation"])


def _rows_in_words(found: _Finding) -> str:
    """Name some of the rows that have a counterpart by another reading."""
    rows = np.sort(found.rows["row"][found.rival.is_found])[:_NAMED_ROWS]
    return "the rows " + ", ".join(str(row + 1) for row in rows)


def _in_words(offset: Array) -> str:
    east, north = offset / ARCSEC
    return f"median offset is {east:+.3f}″ in RA and {north:+.3f}″ in declination"

"""The counterparts in a modern catalogue, as one more cross-check.

Any other cross-check says which place belongs to each row. Here the nearest star depends on the
reading, and may well be a stranger. So a reading is judged by how far it does better than chance.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import erfa
import numpy as np

from ..._nearest import Nearest, Paths
from ..._route.constants import F
from ..._route.spherical import step9_extract_angles
from ..._route.types import Array, Stars, Values
from ..._text.flags import flag
from ..._text.marks import Marks
from ..convert.converter import Converted
from ..convert.entries import Entries, take
from ..convert.matches import ModernCatalogue, paths_of
from ..interpret.cross_checks import CrossCheck
from ..interpret.plan import Plan
from ..read.source import Chunk
from .alternatives import (
    OTHER_UNITS,
    YEARS,
    Alternative,
    with_equinox,
    with_other_units,
    without_lost_signs,
)
from .chance import LEAST_EVIDENCE, RADII, Excess, excess_of
from .comparison import Comparison, Judgement
from .offsets import arc, rounding

_TRIED_ROWS = 100, 2000  # the fewest and the most
_ENOUGH_EVIDENCE = 20 * LEAST_EVIDENCE  # for which fewer rows are enough to try other readings on
_CLEARLY_BETTER = 1.5  # times the evidence
_NEARLY_THE_SAME = 2  # years, by which two equinoxes may both fit rough positions
_ELSEWHERE = np.radians(1)


class _Reading(NamedTuple):
    """Another reading, and how it does."""

    read: Callable[[Entries], Alternative]  # of any rows
    year: float | None  # its equinox, if that is how it differs
    excess: Excess


class Counterparts(Comparison):
    """The nearest modern star to each row."""

    def __init__(self, plan: Plan, modern: ModernCatalogue) -> None:
        super().__init__(plan, CrossCheck(f"the counterparts in {modern.name}", Marks("icrs")))
        self._modern = modern
        self._within = np.zeros(len(RADII), int)  # the rows within each radius
        self._closest = np.inf

    def _rows_with_both_places(self, chunk: Chunk, converted: Converted) -> Entries:
        assert converted.nearest is not None
        entries, (index, separation) = converted.entries, converted.nearest
        rows = entries | {"row": chunk.start + np.arange(chunk.size)}
        rows |= {"match": index, "separation": separation}
        rows["rounding"] = rounding(entries["dec"], entries["ra_step"], entries["dec_step"])
        return take(rows, index >= 0)

    def _tally(self, chunk: Chunk, rows: Entries, equinox: float) -> None:
        self._within += (rows["separation"][:, None] <= RADII).sum(axis=0)
        self._closest = rows["separation"].min(initial=self._closest)

    def judge(self, confirmed: bool) -> Judgement:
        """Say how many rows have a counterpart. Object if another reading has far more."""
        agreement = f"{self.cross_check.title}: {self._counts()}"
        if self.plan.settings.check and (better := self._better):
            return Judgement(agreement, [], self._objection(better.read(self.rows)))
        if self._closest < _ELSEWHERE:
            return Judgement(agreement, [])
        doubt = (
            f"No star of {self._modern.name} is within {arc(self._closest)} of any row, so it "
            f"probably covers another part of the sky. Give {flag('match')} one that covers these."
        )
        return Judgement(agreement, [doubt])

    def confirms(self) -> bool:
        """Say whether our reading has far more counterparts than chance, or any other reading."""
        if not (self.plan.settings.check and self._ours.is_real) or self._better:
            return False
        ours, others = self._trials
        rivals = (each for each in others if not self._is_ours(each.year, _NEARLY_THE_SAME))
        return all(_CLEARLY_BETTER * each.excess.evidence < ours.evidence for each in rivals)

    def contradicts(self, equinox: float = 0.0, times_rounding: float = 0.0) -> bool:
        """Say whether our reading has no more counterparts than chance would give."""
        return not self._ours.is_real

    @property
    def has_a_known_frame(self) -> bool:
        """Whether any reading has counterparts, without which nothing is told of the equinox."""
        return self._ours.is_real or self._better is not None

    def resolution(self) -> tuple[bool, bool, float]:
        """Return a key that puts this cross-check first."""
        return False, False, 0.0

    def places(self) -> Entries:
        """Return the rows that have a counterpart by the best reading, each with that star."""
        rows, excess = self.rows, self._ours
        nearest = Nearest(rows["match"], rows["separation"])
        if better := self._better:
            nearest, excess = self._search(rows, better.read(rows), better.year)
        is_found = (nearest.separation <= excess.radius) & excess.is_real
        rows, modern = take(rows, is_found), self._modern.stars.paths(nearest.rows[is_found])
        rows["seen_epoch"] = np.broadcast_to(modern.epochs, len(modern.places))
        rows["seen_ra"], rows["seen_dec"] = erfa.c2s(modern.places)
        if modern.velocities is not None:
            state = np.vstack([modern.places.T, modern.velocities.T * F])
            angles = step9_extract_angles(state, True, False)[0]
            rows["seen_pm_ra"], rows["seen_pm_dec"] = angles[2:4]
        return rows

    @cached_property
    def _old(self) -> Paths:
        """The rows that were kept, in the ICRS."""
        rows = self.rows
        return paths_of(self.plan, rows, np.ones(len(rows["row"]), bool))

    @cached_property
    def _density(self) -> Array:
        return self._modern.stars.density(self._old.places)

    @cached_property
    def _ours(self) -> Excess:
        rows = self.rows
        return excess_of(Nearest(rows["match"], rows["separation"]), self._density)

    def _counts(self) -> str:
        """Put the counterparts of our reading into words."""
        rows, (_, radius, chance) = self.rows, self._ours
        count = self._within[np.searchsorted(RADII, radius)]
        chance *= self.count / len(rows["row"])
        figure = f"{chance:.0f}" if chance >= 10 else f"{chance:.2g}"
        text = (
            f"{count} of {self.count} rows have one within {np.degrees(radius) * 3600:g}″, where "
            f"chance would give {figure}"
        )
        if not self._ours.is_real:
            return text + ", so nothing is confirmed"
        is_found = rows["separation"] <= radius
        old, modern = self._old.take(is_found), self._modern.stars.paths(rows["match"][is_found])
        if self._modern.stars.has_motions:
            ours, theirs = old.places, modern.at(old.epochs)
        else:
            ours, theirs = old.at(modern.epochs), modern.places
        east, north = np.degrees(np.median(erfa.tpxev(theirs, ours), axis=1)) * 3600
        return f"{text}; their median offset is {east:+.3f}″ in RA and {north:+.3f}″ in declination"

    @cached_property
    def _better(self) -> _Reading | None:
        """Another reading that has clearly more counterparts than ours, if there is one."""
        ours, others = self._trials
        most = max(each.excess.evidence for each in others)
        if most < _CLEARLY_BETTER * ours.evidence + LEAST_EVIDENCE:
            return None
        # Rough positions fit several years. Nearly every catalogue has one that ends in 0 or 5.
        best = [each for each in others if _CLEARLY_BETTER * each.excess.evidence >= most]
        return max(best, key=lambda each: ((each.year or 0) % 5 == 0, each.excess.evidence))

    @cached_property
    def _trials(self) -> tuple[Excess, list[_Reading]]:
        """Our reading and each other one, on the same rows."""
        rows = self.rows
        # The more of the rows have counterparts, the fewer are needed to compare two readings.
        wanted = len(rows["row"]) * _ENOUGH_EVIDENCE / max(self._ours.evidence, 1)
        tried = slice(None, None, math.ceil(len(rows["row"]) / np.clip(wanted, *_TRIED_ROWS)))
        rows = take(rows, tried)
        ours = excess_of(Nearest(rows["match"], rows["separation"]), self._density[tried])
        return ours, [
            _Reading(read, year, self._search(rows, read(rows), year)[1])
            for read, year in self._readings()
        ]

    def _readings(self) -> Iterator[tuple[Callable[[Entries], Alternative], float | None]]:
        """Yield each other reading, with its equinox if that is how it differs."""
        for units in OTHER_UNITS:
            yield partial(with_other_units, self.plan, units=units), None
        if np.all(self.rows["dec"] >= 0):
            yield partial(without_lost_signs, self.plan), None
        for year in YEARS.tolist():
            if not self._is_ours(year, 0.01):
                yield partial(with_equinox, self.plan, year=year), year

    def _search(
        self, rows: Entries, reading: Alternative, year: float | None
    ) -> tuple[Nearest, Excess]:
        """Find the counterparts of a reading. An epoch that nobody gave follows its equinox."""
        epochs: Values = rows["epoch"]
        if year is not None and self.plan.conversion.source.epoch.is_assumed:
            epochs = year
        stars = self._modern.stars
        old = Paths.of(Stars(*reading.place, rows.get("pm_ra"), rows.get("pm_dec")), epochs)
        nearest = stars.nearest(old)
        return nearest, excess_of(nearest, stars.density(old.places))

    def _is_ours(self, year: float | None, within: float) -> bool:
        ours = self.plan.conversion.source.equinox.single
        return year is not None and ours is not None and abs(year - ours) <= within

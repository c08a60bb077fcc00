"""What the modern stars show of our reading of a table, and of its other readings.

Any other cross-check says which place belongs to each row. Here the nearest star depends on the
reading, and may be unrelated to the row. So a reading is judged by how far it does better than
chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._nearest import ModernStars, Nearest, Paths
from ..._route.types import Array
from ..._text.marks import USUAL_EQUINOXES
from ..check.alternatives import Alternative
from ..check.base import KeptRows
from ..interpret.plan import Plan
from .chance import LEAST_EVIDENCE, RADII, Excess, excess_of, least_evidence, local_excess
from .paths import paths_of
from .rivals import (
    Difference,
    Reading,
    Rival,
    all_readings,
    best_of,
    difference_from,
    of_equinox,
    of_equinoxes,
    year_to_name,
)

_TRIED_ROWS = 100, 2000  # the fewest and the most
_ENOUGH_EVIDENCE = 20 * LEAST_EVIDENCE  # for which fewer rows need be tried
_TRIED_LEFTOVERS = 500  # of the rows that have no counterpart by our reading
_ODDS_OF_A_SUSPICION = 30
_MOST = 0.8  # of the rows


class Pairs(NamedTuple):
    """The rows as one reading has them, their nearest stars, and how those compare with chance."""

    old: Paths
    nearest: Nearest
    excess: Excess

    @property
    def is_found(self) -> Array:
        """Which rows have a counterpart."""
        return (self.nearest.separation <= self.excess.reach) & self.excess.is_real


class Finding(NamedTuple):
    """Another reading that has counterparts, on some rows."""

    reading: Reading
    advice: Alternative  # the same reading, or one with a rounder year that fits as well
    rival: Rival
    rows: KeptRows
    difference: Difference
    offset: Array  # of our reading from those counterparts


class Verdict(NamedTuple):
    """All that the modern stars show."""

    ours: Pairs
    best: Pairs  # those of a better reading, or else ours
    offset: Array | None = None  # the median, of the stars from the rows, if they lie near them
    is_shifted: bool = False  # the whole field is, by that offset
    better: Finding | None = None  # a reading that has counterparts in place of ours
    mixture: Finding | None = None  # one that has them on other rows than ours
    suspects: Finding | None = None  # a few rows that seem to be J2000, which proves nothing
    is_confirmed: bool = False  # our reading has counterparts, and no other has any of its own


def verdict_on(plan: Plan, stars: ModernStars, rows: KeptRows, share: float) -> Verdict:
    """Judge the rows that were kept, which are a ``share`` of all."""
    old = paths_of(plan, rows.entries)
    nearest = stars.nearest(old)
    ours = Pairs(old, nearest, excess_of(stars, old, nearest, share))
    verdict = Verdict(ours, best=ours, offset=_median_offset(stars, ours))
    if not plan.settings.check:
        return verdict

    trial = _Trial(plan, stars, rows, ours)
    stronger = trial.stronger_reading()
    if stronger and stronger.difference is not Difference.NONE:
        old = stronger.reading.paths(plan, rows.entries)
        nearest = stars.nearest(old, within=RADII[-1])
        theirs = Pairs(old, nearest, excess_of(stars, old, nearest, share))
        if stronger.difference is Difference.SHIFT:
            # Cones may be unable to prove it. But if most rows have a star there, it is still true.
            if theirs.excess.is_real or np.mean(stronger.rival.is_found) > _MOST:
                verdict = verdict._replace(offset=stronger.offset, is_shifted=True)
        elif theirs.excess.is_real:
            if ours.excess.is_real and stronger.difference is Difference.FAR:
                return verdict._replace(mixture=stronger)
            return verdict._replace(best=theirs, better=stronger)
    if not ours.excess.is_real:
        return verdict

    if mixture := trial.mixture():
        return verdict._replace(mixture=mixture)
    if suspects := trial.suspects():
        return verdict._replace(suspects=suspects)
    return verdict._replace(is_confirmed=not stronger or stronger.difference is Difference.NONE)


def _median_offset(stars: ModernStars, ours: Pairs) -> Array | None:
    # Even in cones that can confirm nothing, the stars may all lie to one side of the rows.
    near = ours.excess if ours.excess.is_real else local_excess(stars, ours.old, ours.nearest)
    if near is None:
        return None
    is_found = ours.nearest.separation <= near.reach
    return np.median(stars.offsets(ours.old.take(is_found), ours.nearest.rows[is_found]), axis=1)


def distinct_rows(rows: KeptRows) -> Array:
    """Return the first row of each position."""
    return np.unique(rows.entries.ra + 1j * rows.entries.dec, return_index=True)[1]


class _Trial:
    """Tries other readings on the rows, with each position once."""

    def __init__(self, plan: Plan, stars: ModernStars, rows: KeptRows, ours: Pairs) -> None:
        self._plan, self._stars, self._all_rows = plan, stars, rows
        once = distinct_rows(rows)
        self._rows, self._evidence = rows.take(once), ours.excess.evidence
        self._leftovers = self._rows.take(~ours.is_found[once]).sample(_TRIED_LEFTOVERS)

    def stronger_reading(self) -> Finding | None:
        """Return the best other reading, if it has more evidence than ours on the same rows."""
        # The more of the rows have counterparts, the fewer are needed to compare two readings.
        wanted = len(self._all_rows) * _ENOUGH_EVIDENCE / max(self._evidence, 1)
        rows = self._rows.sample(round(np.clip(wanted, *_TRIED_ROWS)))
        if not (found := self._best_on(rows, all_readings(self._plan, rows.entries))):
            return None
        old = paths_of(self._plan, rows.entries)
        ours = local_excess(self._stars, old, self._stars.nearest(old))
        return found if ours is None or found.rival.excess.evidence > ours.evidence else None

    def mixture(self) -> Finding | None:
        """Return a reading that has counterparts on the rows where ours has none."""
        every = all_readings(self._plan, self._all_rows.entries)
        # Fewer readings need less evidence, so a usual equinox shows even on a few rows.
        usual = of_equinoxes(self._plan, USUAL_EQUINOXES)
        found = self._on_leftovers(every, LEAST_EVIDENCE)
        return found or self._on_leftovers(usual, least_evidence(len(usual)))

    def suspects(self) -> Finding | None:
        """Return the reading as J2000, if it does a little better than chance on those rows."""
        as_j2000 = of_equinoxes(self._plan, [2000.0])
        return self._on_leftovers(as_j2000, least_evidence(1, _ODDS_OF_A_SUSPICION))

    def _on_leftovers(self, readings: Sequence[Reading], least: float) -> Finding | None:
        found = self._best_on(self._leftovers, readings, least)
        return found if found and found.difference is Difference.FAR else None

    def _best_on(
        self, rows: KeptRows, readings: Sequence[Reading], least: float = LEAST_EVIDENCE
    ) -> Finding | None:
        """Return the best of some readings on some rows, if it has the ``least`` evidence."""
        plan, stars, entries = self._plan, self._stars, rows.entries
        tried = (each.paths(plan, entries) for each in readings)
        if not len(rows) or (best := best_of(stars, tried, least)) is None:
            return None
        (number, rival), digits = best, float(np.median(entries.rounding))
        fitted = named = readings[number]
        if fitted.year is not None:

            def read(year: float) -> Paths:
                return of_equinox(plan, year).paths(plan, entries)

            named = of_equinox(plan, year_to_name(rival, fitted.year, stars, read, digits))
        difference, offset = difference_from(rival, stars, paths_of(plan, entries), digits)
        return Finding(fitted, named.read(entries), rival, rows, difference, offset)

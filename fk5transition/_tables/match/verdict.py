"""What the modern stars show of our reading of a table, and of its other readings.

Any other cross-check says which place belongs to each row. Here the nearest star depends on the
reading, and may be unrelated to the row. So a reading is judged by how far it does better than
chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._nearest import Paths
from ..._route.types import Array
from ..._text.marks import USUAL_EQUINOXES
from ..check.alternatives import Alternative
from ..check.base import KeptRows
from ..interpret.plan import Plan
from .chance import (
    LEAST_EVIDENCE,
    Artefact,
    excess_of,
    least_evidence,
    local_excess,
)
from .copies import Copies
from .dates import Gap, gap_between
from .paths import paths_of
from .rivals import (
    Difference,
    Pairs,
    Reading,
    all_readings,
    best_of,
    difference_from,
    of_equinox,
    of_equinoxes,
    year_to_name,
)
from .sky import RADII, Sky

_TRIED_ROWS = 100, 2000  # the fewest and the most
_ENOUGH_EVIDENCE = 20 * LEAST_EVIDENCE  # for which fewer rows need be tried
_TRIED_LEFTOVERS = 500  # of the rows that have no counterpart by our reading
_ODDS_OF_A_SUSPICION = 30
_MOST = 0.8  # of the rows
_TIMES_THE_MEDIAN = 5  # that hardly any error of a counterpart exceeds
_DOUBLE_STARS = 0.1  # a share of close pairs that a sparse survey does not reach
_COVERED = 0.1  # of the rows, on which another reading must land among stars to count as tried


class Finding(NamedTuple):
    """Another reading that has counterparts, on some rows."""

    reading: Reading
    advice: Alternative  # the same reading, or one with a rounder year that fits as well
    rival: Pairs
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
    untried: Array | None = None  # rows with no counterpart, where no other reading could be tried
    gap: Gap | None = None  # between the true epochs of the two tables, and those that were taken
    is_confirmed: bool = False  # our reading has counterparts, and no other has any of its own
    # A reading whose stars lie near the rows, but are no evidence. None stands for our own.
    artefact: tuple[Artefact, Alternative | None] | None = None


def verdict_on(plan: Plan, sky: Sky, rows: KeptRows, share: float, is_our_result: bool) -> Verdict:
    """Judge the rows that were kept, which are a ``share`` of all.

    ``is_our_result`` says that the catalogue's columns show it to be a conversion of these rows.
    """

    def judged(old: Paths, is_converted: bool, within: float = np.inf) -> Pairs:
        nearest = sky.stars.nearest(old, within)
        copies = Copies(float(np.median(rows.entries.rounding)), is_converted, is_our_result)
        return Pairs(excess_of(sky, old, nearest, share, copies), old, nearest)

    ours = judged(paths_of(plan, rows.entries), is_converted=not plan.conversion.source.is_julian)
    verdict = Verdict(ours, best=ours, offset=_median_offset(sky, ours))
    if ours.excess.artefact:
        verdict = verdict._replace(artefact=(ours.excess.artefact, None))
    if not plan.settings.check or ours.excess.artefact is Artefact.COPY:
        return verdict

    verdict = verdict._replace(gap=gap_between(sky.stars, ours))
    trial = _Trial(plan, sky, rows, ours)
    stronger = trial.stronger_reading()
    if stronger and stronger.difference is not Difference.NONE:
        reading = stronger.reading
        theirs = judged(reading.paths(plan, rows.entries), reading.year != 2000, RADII[-1])
        verdict = _against(verdict, stronger, theirs)
    if verdict.better or verdict.mixture or not ours.excess.is_real:
        return verdict

    if mixture := trial.mixture():
        return verdict._replace(mixture=mixture)
    if suspects := trial.suspects():
        return verdict._replace(suspects=suspects)
    if len(untried := trial.untried_rows()):
        return verdict._replace(untried=untried)
    return verdict._replace(is_confirmed=not stronger or stronger.difference is Difference.NONE)


def _against(verdict: Verdict, stronger: Finding, theirs: Pairs) -> Verdict:
    """Take in a reading that does better than ours. ``theirs`` are its pairs on all the rows."""
    is_ours_real = verdict.ours.excess.is_real
    if stronger.difference is Difference.SHIFT:
        # Cones may be unable to prove it. But if most rows have a star there, it is still true.
        is_shifted = theirs.excess.is_real or np.mean(stronger.rival.is_found) > _MOST
        return verdict._replace(offset=stronger.offset, is_shifted=True) if is_shifted else verdict
    if theirs.excess.is_real and is_ours_real and stronger.difference is Difference.FAR:
        return verdict._replace(mixture=stronger)
    if theirs.excess.is_real:
        return verdict._replace(best=theirs, better=stronger)
    if theirs.excess.artefact and not is_ours_real:
        return verdict._replace(artefact=(theirs.excess.artefact, stronger.advice))
    return verdict


def _median_offset(sky: Sky, ours: Pairs) -> Array | None:
    # Even in cones that can confirm nothing, the stars may all lie to one side of the rows.
    near = ours.excess if ours.excess.is_real else local_excess(sky, ours.old, ours.nearest)
    if near is None:
        return None
    is_near = ours.nearest.separation <= near.radius
    return np.median(sky.stars.offsets(ours.old.take(is_near), ours.nearest.rows[is_near]), axis=1)


def distinct_rows(rows: KeptRows) -> Array:
    """Return the first row of each position."""
    return np.unique(rows.entries.ra + 1j * rows.entries.dec, return_index=True)[1]


class _Trial:
    """Tries other readings on the rows, with each position once."""

    def __init__(self, plan: Plan, sky: Sky, rows: KeptRows, ours: Pairs) -> None:
        self._plan, self._sky, self._all_rows, self._ours = plan, sky, rows, ours
        once = distinct_rows(rows)
        self._rows = rows.take(once)
        self._leftovers = self._rows.take(~ours.is_found[once]).sample(_TRIED_LEFTOVERS)

    def stronger_reading(self) -> Finding | None:
        """Return the best other reading, if it has more evidence than ours on the same rows."""
        # The more of the rows have counterparts, the fewer are needed to compare two readings.
        wanted = len(self._all_rows) * _ENOUGH_EVIDENCE / max(self._ours.excess.evidence, 1)
        rows = self._rows.sample(round(np.clip(wanted, *_TRIED_ROWS)))
        if not (found := self._best_on(rows, all_readings(self._plan, rows.entries))):
            return None
        old = paths_of(self._plan, rows.entries)
        ours = local_excess(self._sky, old, self._sky.stars.nearest(old))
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

    def untried_rows(self) -> Array:
        """Return the rows with no counterpart, if there is no sky on which to try them."""
        ours, separation = self._ours, self._ours.nearest.separation
        usual = np.median(separation[separation <= 2 * ours.excess.radius])
        limit = max(ours.excess.radius, _TIMES_THE_MEDIAN * usual)
        numbers = self._all_rows.numbers[separation > limit]
        return numbers if len(numbers) and self._has_no_sky_elsewhere() else numbers[:0]

    def _has_no_sky_elsewhere(self) -> bool:
        """Say whether the stars are close together at the rows, but not at any usual equinox."""
        plan, sky, ours = self._plan, self._sky, self._ours
        if ours.excess.has_no_others:
            return True
        spacing = sky.spacing(sky.stars.paths(ours.nearest.rows))
        is_crowded = np.maximum(spacing, ours.nearest.separation) <= RADII[-1]
        if sky.paired[-1] / sky.sampled < _DOUBLE_STARS or not is_crowded.any():
            return False
        rows = self._all_rows.entries.take(is_crowded)
        limits = 2 * spacing[is_crowded]  # within which an even field has a star 4 times in 5
        tried = (each.paths(plan, rows) for each in of_equinoxes(plan, USUAL_EQUINOXES))
        distances = (sky.stars.nearest(old, limits.max()).separation for old in tried)
        return all(np.mean(own <= limits) < _COVERED for own in distances)

    def _on_leftovers(self, readings: Sequence[Reading], least: float) -> Finding | None:
        found = self._best_on(self._leftovers, readings, least)
        return found if found and found.difference is Difference.FAR else None

    def _best_on(
        self, rows: KeptRows, readings: Sequence[Reading], least: float = LEAST_EVIDENCE
    ) -> Finding | None:
        """Return the best of some readings on some rows, if it has the ``least`` evidence."""
        plan, stars, entries = self._plan, self._sky.stars, rows.entries
        tried = (each.paths(plan, entries) for each in readings)
        if not len(rows) or (best := best_of(self._sky, tried, least)) is None:
            return None
        (number, rival), digits = best, float(np.median(entries.rounding))
        fitted = named = readings[number]
        if fitted.year is not None:

            def read(year: float) -> Paths:
                return of_equinox(plan, year).paths(plan, entries)

            named = of_equinox(plan, year_to_name(rival, fitted.year, stars, read, digits))
        difference, offset = difference_from(rival, stars, paths_of(plan, entries), digits)
        return Finding(fitted, named.read(entries), rival, rows, difference, offset)

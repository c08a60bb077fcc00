"""The counterparts in a modern catalogue, as one more cross-check of a run."""

from dataclasses import replace

import erfa
import numpy as np

from ..._cached import cached_property
from ..._nearest import Nearest, Paths
from ..._route.constants import F
from ..._route.spherical import step9_extract_angles
from ..check.base import Check, Judgement, KeptRows, Resolution, SeenRows
from ..check.offsets import Seen, SeenPaths
from ..convert.entries import Entries
from ..interpret.plan import Plan
from ..read.source import Chunk
from . import wording
from .chance import Artefact
from .modern import ModernCatalogue
from .sky import RADII, within_each_radius
from .verdict import Verdict, distinct_rows, verdict_on

_ROWS_ENOUGH_TO_TELL = 10  # so many would show their counterparts, even if they were rough


class Counterparts(Check[KeptRows]):
    """Counts and samples the rows as they pass, and then answers from one `Verdict`."""

    def __init__(self, plan: Plan, modern: ModernCatalogue, is_our_result: bool) -> None:
        super().__init__(plan, f"the counterparts in {modern.name}")
        self._name, self._modern, self._is_our_result = modern.name, modern, is_our_result
        self._within = np.zeros(len(RADII), int)  # the rows within each radius
        self._closest = np.inf

    def compare(self, chunk: Chunk, entries: Entries, nearest: Nearest) -> None:
        """Count the rows that have a star within each radius."""
        rows = np.flatnonzero(nearest.rows >= 0)
        separation = nearest.separation[rows]
        self._within += within_each_radius(separation)
        self._closest = separation.min(initial=self._closest)
        self.keep(KeptRows(entries.take(rows), chunk.start + rows, self.lots_for(len(rows))))

    @cached_property
    def verdict(self) -> Verdict:
        """What the stars show, once all the rows have passed. There must be some."""
        share = len(self.rows) / self.count
        return verdict_on(self.plan, self._modern.sky, self.rows, share, self._is_our_result)

    def bears_out_our_reading(self) -> bool:
        """Say whether our reading has far more counterparts than chance would give."""
        return self.verdict.ours.excess.is_real

    def judge(self, is_borne_out: bool) -> Judgement:
        """Say how many rows have a counterpart, and what the other readings have."""
        verdict, excess = self.verdict, self.verdict.ours.excess
        found = self._within[np.searchsorted(RADII, excess.radius)]
        agreement = f"{self.title}: {wording.agreement(verdict, found, self.count)}"
        if better := verdict.better:
            return Judgement(agreement, [], self.objection_to(better.advice), better.advice.flags)
        doubts = []
        if verdict.mixture:
            doubts.append(wording.doubt_of_a_mixture(verdict.mixture, self._name))
        elif self.plan.settings.check and self._lacks_counterparts():
            doubts.append(wording.doubt_of_no_counterparts(verdict, self._name, self._closest))
        if verdict.gap:
            doubts.append(wording.doubt_of_the_dates(verdict.gap, self.plan, self._modern))
        return Judgement(agreement, doubts)

    def confirms(self) -> bool:
        """Say whether our reading has counterparts, and no other has any of its own."""
        return self.verdict.is_confirmed

    def tells_the_equinox(self) -> bool:
        """Say whether any reading has counterparts."""
        return self.verdict.best.excess.is_real

    def are_found(self) -> bool:
        """Say whether the columns are shown to be a position, in any reading or shifted."""
        return bool(self.count) and (self.tells_the_equinox() or self.verdict.is_shifted)

    def advice_on_a_radius(self) -> str:
        """Suggest a radius, or say why none can be."""
        return wording.advice_on_a_radius(self.verdict) if self.count else "no row has a position"

    def resolution(self) -> Resolution:
        """Return the best resolution that there is."""
        return Resolution()

    def places(self) -> SeenRows:
        """Return the rows that have a counterpart by the best reading, each with that star."""
        best = self.verdict.best
        rows = self.rows.take(best.is_found)
        modern = self._modern.sky.stars.paths(best.nearest.rows[best.is_found])
        if best.old.delays is not None:
            modern = _with_the_delays(modern, best.old.take(best.is_found))
        velocities = np.asarray(modern.with_blanks_at_rest().velocities)
        state = np.vstack([modern.places.T, velocities.T * F])
        stars, _, _ = step9_extract_angles(state, cosdec=True, radial=False)
        paths = SeenPaths(modern.epochs, stars.pm_ra, stars.pm_dec, modern.have_motions())
        entries = rows.entries
        entries = replace(entries, dates=replace(entries.dates, epoch=entries.match_epoch))
        ra, dec = erfa.c2s(modern.places)
        return SeenRows(entries, rows.numbers, rows.lots, Seen(ra, dec, paths=paths))

    def _lacks_counterparts(self) -> bool:
        """Say whether the rows have none, though they would have shown them if they had."""
        excess = self.verdict.ours.excess
        if excess.is_real or excess.artefact is Artefact.COPY:
            return False
        is_far_from_all = self._closest > RADII[-1] + 2 * self.rows.entries.rounding.max()
        return is_far_from_all or len(distinct_rows(self.rows)) >= _ROWS_ENOUGH_TO_TELL


def _with_the_delays(modern: Paths, old: Paths) -> Paths:
    """Shift modern stars so that a fit, which has one epoch, sees each declination at its own."""
    ours, theirs = (
        each.as_observed_in(old) - each.at(old.epochs)
        for each in (old.with_blanks_at_rest(), modern.with_blanks_at_rest())
    )
    return modern._replace(places=modern.places + (theirs - ours) * modern.have_motions()[:, None])

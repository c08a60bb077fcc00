"""Fit the dates and the options by which a file's second positions were made."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._arrays.epochs import year_of_julian
from ..._arrays.options import DEFAULTS
from ..._arrays.routes import ROUTES
from ..._request.request import Request
from ..._request.resolver import SelfDescription, resolve
from ..._route.constants import J2000, MAS
from ..._route.matrices import FK5System, ICRSSystem
from ..._route.steps import convert
from ..._route.types import Array, Stars
from ..._text.marks import is_fk4_year
from ..convert.entries import RowDates
from ..convert.frames import FK4, FK5
from ..convert.route import convert_entries
from ..interpret.plan import Plan
from .alternatives import best_equinox
from .base import SeenRows
from .equinoxes import roundest_year
from .offsets import PRECESSION

# The options of each route that we can take, from the simplest
_ROUTES = dict(
    sorted(
        ((name, route.options) for name, route in ROUTES.items() if route.options is not None),
        key=lambda item: len(item[1]),
    )
)
_TO_J2000 = resolve(Request(), SelfDescription())
_FITTED_ROWS = 2000
_EPOCHS = (1700.0, 2100.0)
_FLOOR = 0.01 * MAS  # below which no residual counts
# Two candidates tie if their misfits differ by less than this part, or by less than this χ².
_TIE_RATIO, _TIE_CHI_SQUARED = 1.08, 12
_SIGMAS = 3
_ROBUST_LOSS = 1.3  # by which the error grows, because the weights follow the residuals


class RouteCandidate(NamedTuple):
    """A way to make the cross-check. A date that is None is as the file was read."""

    system: str = "fk4"
    equinox: float | None = None
    epoch: float | None = None
    route: str = "1984"
    eterms: bool = True
    equinox_correction: bool = True
    regional_corrections: bool = False
    moved: bool = True  # the stars were moved to J2000, rather than left at their epoch

    def options(self) -> dict[str, Any]:
        """Return the options of the route that are not the defaults."""
        own = {
            name: getattr(self, name)
            for name in ("eterms", "equinox_correction", "regional_corrections")
        }
        changed = {name: value for name, value in own.items() if value != DEFAULTS[name]}
        return _ROUTES[self.route] | changed


class Trial(NamedTuple):
    """A candidate, and how it does."""

    candidate: RouteCandidate
    residuals: Array  # the cross-check less the candidate, as vectors in radians
    epoch_error: float | None = None
    has_a_wrong_epoch: bool = False  # it is as the file was read, and a free fit rules that out

    @property
    def median(self) -> float:
        """The median residual."""
        return float(np.median(np.linalg.norm(self.residuals, axis=-1)))


class Fit(NamedTuple):
    """The simplest of the best candidates, those that tie with it, and all from the best."""

    best: Trial
    ties: list[Trial]
    trials: list[Trial]
    rows: SeenRows
    equinox_error: float | None


def fit(plan: Plan, rows: SeenRows, across: bool) -> Fit:
    """Try every candidate on the rows that a comparison kept.

    Unless the cross-check lies ``across`` the route, it can tell only the equinox.
    """
    rows = rows.sample(_FITTED_ROWS)
    model = _Model(plan, rows)
    start, equinox_error = model.equinox()
    trials = [] if across else [Trial(start, model.residuals(start), np.inf)]
    may_be_unmoved = plan.moving and rows.seen.paths is None
    moved = (True, False) if may_be_unmoved else (True,)
    flags = [(True, False), (True, False), (False, True), moved]
    for route, *switches in product(_ROUTES, *flags) if across else ():
        trials += model.trials(RouteCandidate(*start[:3], route, *switches))
    if start.equinox and start.equinox > 1970:
        modern = RouteCandidate("fk5", year_of_julian(round(start.equinox, 3)))
        trials += model.trials(modern)[: 1 + plan.moving]

    # Rows that no candidate fits are misprints, whose squares must not swamp the rest.
    limit = max(3 * min(trial.median for trial in trials), _FLOOR)
    freedom = 2 * len(rows) - 1

    def misfit(trial: Trial) -> float:
        sizes = np.clip(np.linalg.norm(trial.residuals, axis=-1), _FLOOR / 3, limit)
        return float(np.mean(sizes**2))

    trials.sort(key=lambda trial: (round(np.log(misfit(trial)), 6), trial.median))
    tie = misfit(trials[0]) * max(_TIE_RATIO, np.exp(_TIE_CHI_SQUARED / freedom))
    near = trials[0].median * np.sqrt(_TIE_RATIO)
    ties = [t for t in trials if (misfit(t) <= tie and t.median <= limit) or t.median <= near]
    ties = [trial for trial in ties if not trial.has_a_wrong_epoch] or ties
    best = min(ties, key=lambda trial: _complexity(trial.candidate))
    return Fit(best, ties, trials, rows, equinox_error)


def _complexity(candidate: RouteCandidate) -> tuple[int, int]:
    if candidate.system == "fk5":
        is_late = candidate.equinox is not None and not is_fk4_year(candidate.equinox)
        return -int(is_late), candidate.epoch is not None
    changes = sum(a != b for a, b in zip(candidate[2:], RouteCandidate()[2:], strict=True))
    return changes, list(_ROUTES).index(candidate.route)


class _Model:
    """Converts the kept rows as any candidate would."""

    def __init__(self, plan: Plan, rows: SeenRows) -> None:
        self._plan, self._rows = plan, rows
        self._dated = not plan.conversion.source.epoch.is_assumed

    def residuals(self, candidate: RouteCandidate) -> Array:
        """Return the cross-check less the candidate."""
        entries, seen = self._rows.entries, self._rows.seen
        dates = replace(entries.dates, transition=None)
        if candidate.equinox is not None:
            entries = replace(entries, system=FK4 if candidate.system == "fk4" else FK5)
            epoch = dates.epoch if self._dated else candidate.equinox
            dates = replace(dates, equinox=candidate.equinox, epoch=epoch)
        if candidate.epoch is not None:
            dates = replace(dates, epoch=candidate.epoch, dec_epoch=None)
        to_epoch = J2000 if candidate.moved else dates.epoch
        theirs = Stars(seen.ra, seen.dec)
        if paths := seen.paths:  # of counterparts, which meet the old stars as in the match
            to_epoch = np.where(paths.has_motion, dates.epoch, paths.epoch)
            theirs = theirs._replace(pm_ra=paths.pm_ra, pm_dec=paths.pm_dec)
            theirs = convert(theirs, ICRSSystem(paths.epoch), FK5System(J2000, to_epoch))
        source = replace(self._plan.conversion.source, options=candidate.options())
        plan = replace(self._plan, conversion=replace(_TO_J2000, source=source))
        entries = replace(entries, dates=dates, to_dates=RowDates(J2000, to_epoch))
        ours = convert_entries(plan, entries, np.ones(len(self._rows), bool))
        return erfa.s2c(theirs.ra, theirs.dec) - erfa.s2c(ours.ra, ours.dec)

    def equinox(self) -> tuple[RouteCandidate, float | None]:
        """Return a candidate with the equinox that fits, rounded if it may be, and its error."""
        if self._plan.evidence.by_row or np.ndim(self._rows.entries.dates.equinox):
            return RouteCandidate(), None
        first = self._rows.take(slice(300))
        year, error = best_equinox(first.entries, first.seen), np.inf
        for _ in range(2):
            here = self.residuals(RouteCandidate(equinox=year))
            step, error = robust_step(here, self.residuals(RouteCandidate(equinox=year + 1)) - here)
            year = float(np.clip(year + step, 1001, 2999))
        # Digits that were truncated shift every row alike, which no number of rows averages out.
        error = max(error, float(np.median(self._rows.rounding)) / PRECESSION / _SIGMAS)
        # Leaving out the equinox correction mimics 0.025 years of precession.
        reach = max(_SIGMAS * error, 0.05)
        year = roundest_year(year, lambda other: abs(other - year) <= reach)
        return RouteCandidate(equinox=year), error

    def trials(self, candidate: RouteCandidate) -> list[Trial]:
        """Return a candidate with the epoch as it was read, and with the epoch that fits best."""
        early, late = (self.residuals(candidate._replace(epoch=year)) for year in (1950.0, 2000.0))
        step, error = robust_step(early, (late - early) / 50)
        year = float(np.clip(1950 + step, *_EPOCHS))
        decimals = (
            int(np.clip(np.ceil(-np.log10(max(error, 1e-4))), 0, 3)) if np.isfinite(error) else 0
        )
        fitted = candidate._replace(epoch=round(year, decimals))
        as_read = self._plan.conversion.source.epoch.single if self._dated else candidate.equinox
        gap = abs(year - as_read) if as_read else 0.0
        return [
            Trial(
                candidate, self.residuals(candidate), np.hypot(error, gap), gap > _SIGMAS * error
            ),
            Trial(fitted, self.residuals(fitted), error),
        ]


def robust_step(residuals: Array, slope: Array) -> tuple[float, float]:
    """Return the step that makes residuals + step × slope least, and its standard error."""
    step, weights = 0.0, np.ones(len(slope))
    for _ in range(12):
        leverage = np.sum(weights[:, None] * slope**2)
        if not leverage:
            return 0.0, np.inf
        step = -float(np.sum(weights[:, None] * residuals * slope) / leverage)
        sizes = np.linalg.norm(residuals + step * slope, axis=-1)
        scale = max(float(np.median(sizes)), _FLOOR)
        weights = 1 / (1 + (sizes / (2 * scale)) ** 2)
    # A few fast stars may carry the whole fit. So also see how far it moves without each row.
    shares = weights * np.sum(slope**2, axis=-1) / leverage
    pulls = weights * np.sum((residuals + step * slope) * slope, axis=-1) / leverage
    jackknife = _ROBUST_LOSS * np.linalg.norm(pulls / np.maximum(1 - shares, 0.1))
    return step, max(scale / float(np.sqrt(leverage)), float(jackknife))

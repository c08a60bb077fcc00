"""The rows of a table as straight paths in the ICRS, which is how both sides of a match meet."""

from dataclasses import replace

import numpy as np

from ..._nearest import Paths
from ..._request.matching import to_the_icrs
from ..._route.constants import J2000
from ..._route.types import Array
from ..convert.entries import Entries, RowDates
from ..convert.route import convert_entries
from ..interpret.plan import Plan

_STEP = 1e-6  # radians


def paths_of(plan: Plan, entries: Entries, rows: Array | None = None) -> Paths:
    """Return the rows in the ICRS, each at its own epoch. Any but the chosen ``rows`` are NaN."""
    rows = np.ones(len(entries.ra), bool) if rows is None else rows
    paths = _at_the_epoch_of_the_ra(plan, entries, rows)
    if entries.match_dec_epoch is None:
        return paths
    # The catalogue's own north is found from a small step, which is taken towards its equator.
    step = np.where(entries.dec > 0, -_STEP, _STEP)
    beside = _at_the_epoch_of_the_ra(plan, replace(entries, dec=entries.dec + step), rows)
    delays = np.nan_to_num(entries.match_dec_epoch - entries.match_epoch) * np.ones(len(rows))
    return paths._replace(delays=delays, norths=(beside.places - paths.places) / step[:, None])


def _at_the_epoch_of_the_ra(plan: Plan, entries: Entries, rows: Array) -> Paths:
    epochs = dated = entries.match_epoch
    if plan.conversion.source.system == "icrs" and not plan.evidence.by_row and rows.all():
        return Paths.of(entries.stars, epochs)
    if np.ndim(epochs):
        dated = np.where(np.isnan(epochs), entries.dates.epoch, epochs)
    own = replace(
        entries, dates=replace(entries.dates, epoch=dated), to_dates=RowDates(J2000, dated)
    )
    stars = convert_entries(replace(plan, conversion=to_the_icrs(plan.conversion)), own, rows)
    return Paths.of(stars if plan.moving else stars._replace(pm_ra=None), epochs)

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


def paths_of(plan: Plan, entries: Entries, rows: Array | None = None) -> Paths:
    """Return the rows in the ICRS, each at its own epoch. Any but the chosen ``rows`` are NaN."""
    rows = np.ones(len(entries.ra), bool) if rows is None else rows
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

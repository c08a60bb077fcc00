"""Find the nearest star of a modern catalogue to each row."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._nearest import ModernStars, Nearest, Paths
from ..._request.matching import to_the_icrs
from ..._route.constants import ARCSEC, J2000
from ..._route.types import Array
from ..._text.texts import Texts
from ..interpret.added import NewColumn
from ..interpret.plan import Plan
from ..model import INTEGER, TEXT, Cells
from .entries import Entries
from .route import convert_entries, stars_of


@dataclass
class ModernCatalogue:
    """All that is held of a modern catalogue."""

    name: str
    stars: ModernStars
    identifiers: Cells = None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    flags: dict[str, Any] = field(default_factory=dict)  # that state whatever was guessed

    def new_columns(self) -> list[NewColumn]:
        """Return the columns that a match adds. They take no suffix."""
        nearest = f"the nearest star in {self.name}"
        columns = [
            NewColumn("match_index", "", f"Row of {nearest}, from 0", "meta.record", INTEGER)
        ]
        if self.identifiers is not None:
            dtype = TEXT if isinstance(self.identifiers, Texts) else self.identifiers.dtype
            columns.append(NewColumn("match_id", "", f"Name of {nearest}", "meta.id.assoc", dtype))
        distance = f"Distance of {nearest}"
        return [*columns, NewColumn("match_separation", "arcsec", distance, "pos.angDistance")]

    def nearest(self, plan: Plan, entries: Entries, good: Array) -> Nearest:
        """Search for the rows of a chunk."""
        return self.stars.nearest(paths_of(plan, entries, good))

    def cells(self, nearest: Nearest) -> dict[str, Cells]:
        """Return the values of the new columns, by their keys."""
        is_blank = nearest.rows < 0
        cells = {"match_index": np.ma.array(nearest.rows, mask=is_blank)}
        if self.identifiers is None:
            return cells | {"match_separation": nearest.separation / ARCSEC}
        names = self.identifiers[nearest.rows]
        if isinstance(names, Texts):
            names = Texts.end_to_end([names.blanked(is_blank)])
        else:
            names = np.ma.masked_where(is_blank, names)
        return cells | {"match_id": names, "match_separation": nearest.separation / ARCSEC}


def paths_of(plan: Plan, entries: Entries, rows: Array) -> Paths:
    """Return some rows in the ICRS, each at its own epoch. The other rows are NaN."""
    epochs = entries["match_epoch"]
    if plan.conversion.source.system == "icrs" and not plan.evidence.by_row and rows.all():
        return Paths.of(stars_of(entries), epochs)
    dated = np.where(np.isnan(epochs), entries["epoch"], epochs) if np.ndim(epochs) else epochs
    own = {name: value for name, value in entries.items() if not name.startswith("to_")}
    own |= {"to_equinox": J2000, "epoch": dated, "to_epoch": dated}
    stars = convert_entries(replace(plan, conversion=to_the_icrs(plan.conversion)), own, rows)
    return Paths.of(stars if plan.moving else stars._replace(pm_ra=None), epochs)

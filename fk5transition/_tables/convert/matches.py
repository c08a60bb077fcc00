"""Find the nearest star of a modern catalogue to each row."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..._nearest import ModernStars, Nearest, Paths
from ..._request.matching import to_the_icrs
from ..._route.constants import ARCSEC, J2000
from ..._route.types import Array
from ..._text.flags import flag
from ..._text.texts import Texts
from ..interpret.added import MATCH, NewColumn
from ..interpret.plan import Plan
from ..model import INTEGER, Cells
from .entries import Entries
from .route import convert_entries, stars_of

IDENTIFIER = MATCH + "id"
# Each description has a gap for the name of the modern catalogue.
MEASURED = (
    NewColumn(MATCH + "index", "", "Row of the nearest star in {}, from 0", "meta.record", INTEGER),
    NewColumn(
        MATCH + "separation", "arcsec", "Distance of the nearest star in {}", "pos.angDistance"
    ),
    NewColumn(
        MATCH + "ra_offset",
        "arcsec",
        "The nearest star in {} minus the old one, on the sky to the east",
        "pos.angDistance;arith.diff",
    ),
    NewColumn(
        MATCH + "dec_offset",
        "arcsec",
        "The nearest star in {} minus the old one, to the north",
        "pos.angDistance;arith.diff",
    ),
    NewColumn(
        MATCH + "next_separation",
        "arcsec",
        "Distance of the second nearest star in {}",
        "pos.angDistance",
    ),
)


class CopiedColumn(NamedTuple):
    """A column of a modern catalogue, as it is to be added, and all its cells."""

    column: NewColumn
    cells: Cells


@dataclass
class ModernCatalogue:
    """All that is held of a modern catalogue."""

    name: str
    stars: ModernStars
    copied: list[CopiedColumn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    flags: dict[str, Any] = field(default_factory=dict)  # that state whatever was guessed

    def new_columns(self) -> list[NewColumn]:
        """Return the columns that a match adds. They take no suffix."""
        own = [new._replace(description=new.description.format(self.name)) for new in MEASURED]
        names = [each.column for each in self.copied if each.column.key == IDENTIFIER]
        kept = [each.column for each in self.copied if each.column.key != IDENTIFIER]
        return [own[0], *names, *own[1:], *kept]


class Matcher:
    """Matches the chunks of one run, and counts how often each modern star is claimed."""

    def __init__(self, plan: Plan, modern: ModernCatalogue) -> None:
        self._plan, self._modern = plan, modern
        self._claimed: list[Array] = []
        self._searched = 0

    def match(self, entries: Entries, good: Array) -> tuple[Nearest, dict[str, Cells]]:
        """Return the nearest star to each row, and the new columns by their keys."""
        stars, old = self._modern.stars, paths_of(self._plan, entries, good)
        if not self._plan.new_columns:  # as in a check
            return stars.nearest(old), {}
        nearest = stars.nearest(old, with_next=True)
        is_blank = ~(nearest.separation <= self._plan.settings.radius)
        self._claimed.append(nearest.rows[~is_blank])
        self._searched += int(np.sum(nearest.rows >= 0))

        angles = nearest.separation, *stars.offsets(old, nearest.rows), nearest.next_separation
        values: list[Cells] = [np.ma.array(nearest.rows, mask=is_blank)]
        values += [np.where(is_blank, np.nan, np.asarray(each)) / ARCSEC for each in angles]
        cells = {new.key: own for new, own in zip(MEASURED, values, strict=True)}
        for column, whole in self._modern.copied:
            cells[column.key] = _rows_of(whole, nearest.rows, is_blank)
        return nearest, cells

    def summary(self, fitting_radius: float | None) -> list[str]:
        """Return the counts. Nearly all the counterparts lie within ``fitting_radius``, if any."""
        if not self._claimed:
            return []
        claimed, given = np.concatenate(self._claimed), self._plan.settings.match_radius
        shared = np.sum(np.unique(claimed, return_counts=True)[1] > 1)
        if given:
            radius = f"{len(claimed)} of {self._searched} rows have a star within {given}"
            radius += ", and the rest are left blank" if len(claimed) < self._searched else ""
        else:
            radius = "each row has its nearest star, however far away that is; "
            radius += _advice_on(fitting_radius)
        return [
            f"Matches: {radius}",
            f"  Modern stars that are claimed by more than one row: {shared}",
        ]


def _advice_on(radius: float | None) -> str:
    if radius is None:
        return f"with no proven counterparts, no {flag('match_radius')} can be suggested"
    cure = flag("match_radius", f"{radius / ARCSEC:.3g}arcsec")
    return f"{cure} would keep nearly all the counterparts, and leave other rows blank"


def _rows_of(cells: Cells, rows: Array, is_blank: Array) -> Cells:
    """Return some cells of a whole column, which keep no hold on the rest."""
    own = cells[rows]
    if isinstance(own, Texts):
        return Texts.end_to_end([own.blanked(is_blank)])
    own[is_blank] = np.ma.masked
    return own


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

"""Find the nearest star of a modern catalogue to each row, and fill the columns of the match."""

import numpy as np

from ..._arrays.epochs import year_label
from ..._nearest import Nearest
from ..._route.constants import ARCSEC
from ..._route.types import Array
from ..._text.texts import Texts
from ..convert.entries import Entries
from ..interpret.added import IDENTIFIER, MEASURED, NewColumn
from ..interpret.plan import Plan
from ..model import Cells
from ..read.errors import CatalogError
from ..read.source import Source
from .modern import ModernCatalogue
from .paths import paths_of


def epoch_of_the_offsets(plan: Plan, modern: ModernCatalogue) -> str:
    """Say at which date the two sides are compared. The epoch of the result plays no part."""
    source = plan.conversion.source
    if not modern.stars.any_has_a_motion:
        return "at the modern star's epoch" if plan.moving else "with neither star moved"
    epoch = plan.match_epochs.epoch or source.epoch
    if epoch.column:
        text = f"at the epoch in {epoch.column.name}"
    elif epoch.single and not plan.evidence.by_row:
        text = f"at the epoch {year_label(epoch.single, source.is_julian)}"
    else:
        text = "at each row's epoch"
    if dec_epoch := plan.match_epochs.dec_epoch or source.dec_epoch:
        own = dec_epoch.column.name if dec_epoch.column else "its own"
        text += f" for the RA, and {own} for the declination"
    if modern.stars.any_has_none and plan.moving:
        text += ", or at the modern star's if that has no motion"
    return text


def columns_of_the_match(plan: Plan, modern: ModernCatalogue, source: Source) -> list[NewColumn]:
    """Return the columns that a match adds to a table. They take no suffix."""
    gaps = {"name": modern.name, "when": epoch_of_the_offsets(plan, modern)}
    own = [new._replace(description=new.description.format(**gaps)) for new in MEASURED]
    names = [each.column for each in modern.copied if each.column.key == IDENTIFIER]
    kept = [each.column for each in modern.copied if each.column.key != IDENTIFIER]
    added = [own[0], *names, *own[1:], *kept]
    taken = {field.name.lower() for field in source.fields}
    if clash := [column.name for column in added if column.name.lower() in taken]:
        raise CatalogError(
            f"The table already has a column {clash[0]}, which the match would add. Rename or "
            "remove it. If it is from an earlier match, match the original table."
        )
    return added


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
        arcsec = (np.where(is_blank, np.nan, np.asarray(each)) / ARCSEC for each in angles)
        values: list[Cells] = [np.ma.array(nearest.rows, mask=is_blank)]
        values += [np.ma.array(each, mask=np.isnan(each)) for each in arcsec]
        cells = {new.key: own for new, own in zip(MEASURED, values, strict=True)}
        for column, whole in self._modern.copied:
            cells[column.key] = _rows_of(whole, nearest.rows, is_blank)
        return nearest, cells

    def summary(self, advice_on_a_radius: str) -> list[str]:
        """Return the counts."""
        if not self._claimed:
            return []
        claimed, given = np.concatenate(self._claimed), self._plan.settings.match_radius
        shared = np.sum(np.unique(claimed, return_counts=True)[1] > 1)
        if given:
            radius = f"{len(claimed)} of {self._searched} rows have a star within {given}"
            radius += ", and the rest are left blank" if len(claimed) < self._searched else ""
        else:
            radius = (
                f"each row has its nearest star, however far away that is; {advice_on_a_radius}"
            )
        return [
            f"Matches: {radius}",
            f"  The offsets are measured {epoch_of_the_offsets(self._plan, self._modern)}.",
            f"  Modern stars that are claimed by more than one row: {shared}",
        ]


def _rows_of(cells: Cells, rows: Array, is_blank: Array) -> Cells:
    """Return some cells of a whole column, which keep no hold on the rest."""
    own = cells[rows]
    if isinstance(own, Texts):
        return Texts.end_to_end([own.blanked(is_blank)])
    own[is_blank] = np.ma.masked
    return own

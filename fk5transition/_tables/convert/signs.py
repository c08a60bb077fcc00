"""Look in every row for a minus sign that stands beside the declination, and is not used."""

from typing import NamedTuple

import numpy as np

from ..._route.types import Array
from ..._text.flags import flags_of
from ..._text.numbers import MINUS_SIGNS
from ..._text.texts import Texts
from ..interpret.plan import Plan
from ..model import as_texts
from ..read.source import Chunk, Field

_MINUSES = [sign.encode() for sign in "-" + MINUS_SIGNS]
_MOST_BLANKS = 3  # between a sign and the characters of its angle


class _Sighting(NamedTuple):
    """Rows that have such a sign in one place."""

    first_row: str
    rows: int


class LostSigns:
    """Sees the chunks of a run. Whether a sign was lost is known only at its end."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._has_own_signs = plan, False
        self._touching: dict[str, _Sighting] = {}  # by the flags that would use the sign
        self._apart: dict[str, _Sighting] = {}

    def look_at(self, chunk: Chunk, good: Array) -> None:
        """Note the converted rows whose declination has no sign, but has a minus beside it."""
        dec = self._plan.dec
        if not dec.may_lose_signs:
            return
        lead, last = dec.parts["lead"], max(dec.parts.values(), key=lambda each: each.place)
        cells = as_texts(chunk.columns[lead]).stripped()
        first = cells.buffer[cells.starts]
        is_unsigned = good & (((first >= ord("0")) & (first <= ord("9"))) | (first == ord(".")))
        self._has_own_signs |= bool(np.any(good & ~is_unsigned))
        if lead.span and last.span:
            self._in_the_line(chunk, is_unsigned, lead, last)
        for column in dec.neighbours:
            signs = as_texts(chunk.columns[column]).stripped()
            is_minus = np.any([signs.equals(sign.decode()) for sign in _MINUSES], axis=0)
            cure = {"dec": f"{column.name},{self._plan.position_flags['dec']}"}
            _note(self._apart, flags_of(cure), chunk, is_unsigned & is_minus)

    def doubts(self) -> list[str]:
        """Return the warning. If other rows have signs of their own, a minus apart is no sign."""
        found = self._touching or ({} if self._has_own_signs else self._apart)
        if not found:
            return []
        cure, (first_row, count) = max(found.items(), key=lambda item: item[1].rows)
        others = f", and so do {count - 1} more" if count > 1 else ""
        as_it_is = flags_of({"dec": self._plan.position_flags["dec"] + ","})
        return [
            f"{first_row} has a minus sign beside its declination that is not used{others}. If it "
            f"is the sign of the declination, those stars are in the wrong hemisphere. Then give "
            f"{cure}. Otherwise give {as_it_is}, with that comma."
        ]

    def _in_the_line(self, chunk: Chunk, rows: Array, lead: Field, last: Field) -> None:
        assert lead.span is not None
        assert last.span is not None
        for cells, step, edge in (
            (chunk.padded[lead], -1, lead.span[0]),
            (chunk.padded[last], 1, last.span[1] - 1),
        ):
            for blanks, is_minus in enumerate(_minuses_beside(cells, rows, step)):
                is_touching = step < 0 and not blanks
                place = edge + step * (blanks + 1)
                _note(
                    self._touching if is_touching else self._apart,
                    self._cure(place),
                    chunk,
                    is_minus,
                )

    def _cure(self, place: int) -> str:
        """Return the flags for a sign in some place of the line, which is counted from 0."""
        ra, dec = (
            ",".join(
                f"@{each.span[0] + 1}-{each.span[1]}" for each in own.parts.values() if each.span
            )
            for own in (self._plan.ra, self._plan.dec)
        )
        return flags_of({"ra": ra, "dec": f"@{place + 1},{dec}"})


def _minuses_beside(cells: Texts, rows: Array, step: int) -> list[Array]:
    """Say which of some rows have a minus next to their cell, then after one blank, and so on.

    ``step`` is −1 for the side before the cells, and 1 for that after them. Neither a row of dashes
    nor the sign of the next number counts.
    """

    def byte(distance: int) -> Array:
        places = (cells.starts - 1 if step < 0 else cells.ends) + step * distance
        is_inside = (places >= 0) & (places < len(cells.buffer))
        return np.where(is_inside, cells.buffer[np.where(is_inside, places, 0)], 0)

    found = []
    for blanks in range(_MOST_BLANKS + 1):
        own, is_minus = byte(blanks), np.zeros(len(rows), bool)
        for sign in (each[::step] for each in _MINUSES):
            if np.any(is_it := rows & (own == sign[0])):
                for k in range(1, len(sign)):
                    is_it &= byte(blanks + k) == sign[k]
                beyond = byte(blanks + len(sign))
                is_minus |= is_it & ~np.isin(beyond, list(b"-" if step < 0 else b"-.0123456789"))
        found.append(is_minus)
        if not np.any(rows := rows & (own == ord(" "))):
            break
    return found


def _note(sightings: dict[str, _Sighting], cure: str, chunk: Chunk, rows: Array) -> None:
    if rows.any():
        first_row, count = sightings.get(cure, (chunk.place(int(rows.argmax())), 0))
        sightings[cure] = _Sighting(first_row, count + int(rows.sum()))

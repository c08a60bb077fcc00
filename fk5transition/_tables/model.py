"""The one description of a column's type, shape and nulls, and of the cells that hold it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._cached import cached_property
from .._text.numbers import ordinary_numbers, parse_numbers
from .._text.printing import print_numbers
from .._text.texts import Texts

# Text; a masked array, with more axes for cells of a fixed shape; or a masked array of objects,
# for arrays of varying length and for anything else
Cells = Any

VARYING = -1  # the length of an axis that differs from row to row
TEXT, OBJECT = np.dtype(str), np.dtype(object)
INTEGER, FLOAT = np.dtype(np.int64), np.dtype(float)
EXACT_INTEGERS = 2**53  # the largest that a float tells from the next


@dataclass(frozen=True)
class CellType:
    """What each cell of a column is. Numbers may still come as text, as they were typed."""

    dtype: np.dtype[Any] | None = None  # of one element; None if the format declares none
    shape: tuple[int, ...] = ()
    nulls: tuple[str, ...] = ()  # text that stands for a null
    shows_nulls: bool = False  # in CSV that text stays as it was typed

    @property
    def kind(self) -> str:
        """NumPy's letter for the kind of an element, or "" if none is declared."""
        return "" if self.dtype is None else self.dtype.kind

    @property
    def is_ragged(self) -> bool:
        """Whether the cells are arrays of varying length."""
        return VARYING in self.shape

    def without_nulls(self, cells: Cells) -> Cells:
        """Return text with the cells that are a null, as text or as a number, made blank."""
        if not (self.nulls and isinstance(cells, Texts)):
            return cells
        bare = cells.stripped()
        is_null = np.zeros(len(cells), bool)
        for null in self.nulls:
            is_null |= bare.equals(null)
        if self._null_numbers:
            is_null |= np.isin(parse_numbers(bare)[0], self._null_numbers)
        return cells.blanked(is_null) if is_null.any() else cells

    @cached_property
    def _null_numbers(self) -> list[float]:
        """The nulls that are numbers, which a cell may spell otherwise, as -99.0 for -99."""
        typed = (Texts.of([null]) for null in self.nulls if null and self.kind in ("i", "u", "f"))
        found = (ordinary_numbers(null, float) for null in typed)
        numbers = [float(number[0]) for number in found if number is not None]
        return [each for each in numbers if self.kind == "f" or abs(each) < EXACT_INTEGERS]


def as_texts(cells: Cells) -> Texts:
    """Return any column as text, with JSON for a cell that is an array."""
    if isinstance(cells, Texts):
        return cells
    if cells.ndim == 1 and cells.dtype != object:
        return print_numbers(cells)
    return Texts.of("" if cell is None else _json(cell) for cell in cells.tolist())


def masked_array(values: Any, dtype: np.dtype[Any]) -> Any:
    """Return nested lists as an array, masked where they hold None."""
    items = np.array(values, dtype=object)
    hidden = np.equal(items, np.array(None))
    items[hidden] = "" if dtype.kind == "U" else 0
    return np.ma.array(items.astype(dtype), mask=hidden)


def object_column(values: Sequence[Any]) -> Cells:
    """Return cells that are arrays of varying length, or any other objects."""
    column = np.empty(len(values), object)
    for row, value in enumerate(values):
        column[row] = value
    return np.ma.array(column, mask=np.array([value is None for value in values], bool))


def _json(value: Any) -> str:
    def plain(item: Any) -> Any:
        if isinstance(item, bytes):
            return list(item)
        return item.tolist() if isinstance(item, np.ndarray | np.generic) else str(item)

    return json.dumps(value, default=plain, ensure_ascii=False)

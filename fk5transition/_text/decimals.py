"""Columns in which every cell is a short decimal, such as -12.345, or is empty.

Most columns of numbers are such. They are read a place at a time, for all the cells at once, which
is several times as fast as NumPy's cast from text.
"""

import numpy as np

from .._cached import cached_property
from .._route.types import Array
from .texts import Texts

EXACT_DIGITS = 15  # that a float keeps
_POWERS_OF_TEN = np.array([float(10**k) for k in range(EXACT_DIGITS)])
_ZERO = np.uint8(ord("0"))


class ShortDecimals:
    """What the characters of each cell are. Use `short_decimals` to make one."""

    def __init__(self, cells: Texts, width: int) -> None:
        self._cells, self._lengths = cells, cells.lengths.astype(np.uint8)
        places = np.ascontiguousarray(cells.matrix(width).T)
        self._digits = places - _ZERO
        self._is_digit, self._is_point = self._digits < 10, places == ord(".")
        self.digit_count = self._is_digit.sum(axis=0, dtype=np.uint8)
        self._point_count = self._is_point.sum(axis=0, dtype=np.uint8)
        self.is_negative, self.has_plus = places[0] == ord("-"), places[0] == ord("+")
        self.is_empty = self._lengths == 0

    def are_valid(self) -> bool:
        """Say whether each cell has only digits, with at most a sign and a point."""
        known = self.digit_count + self._point_count + (self.is_negative | self.has_plus)
        has_digits = (self.digit_count > 0) | self.is_empty
        return bool(((known == self._lengths) & has_digits & (self._point_count <= 1)).all())

    @cached_property
    def has_point(self) -> Array:
        """Which cells have a point."""
        return self._point_count > 0

    @cached_property
    def decimals(self) -> Array:
        """How many digits follow the point."""
        after = np.arange(1, len(self._is_point) + 1, dtype=np.uint8)[:, None]
        start = (self._is_point * after).sum(axis=0, dtype=np.uint8)
        return (self._lengths - start) * self.has_point

    @cached_property
    def has_leading_zero(self) -> Array:
        """Which cells start with a zero that is not needed, as 007 and -05.5 do."""
        first = self._cells.starts + (self.is_negative | self.has_plus)
        return (self._cells.buffer.take(first) == _ZERO) & (self.digit_count - self.decimals > 1)

    @cached_property
    def values(self) -> Array:
        """The numbers, with zero for an empty cell.

        The digits and the power of ten are both exact floats, so their quotient is rightly rounded.
        """
        values = np.zeros(len(self._lengths))
        factors = self._is_digit * np.uint8(9) + np.uint8(1)
        for digit, factor in zip(self._digits * self._is_digit, factors, strict=True):
            values *= factor
            values += digit
        if self.has_point.any():
            values /= _POWERS_OF_TEN.take(self.decimals)
        return np.negative(values, out=values, where=self.is_negative)

    def are_as_integers_print(self) -> bool:
        """Say whether printing the numbers as integers would give each cell back."""
        is_odd = self.has_point | self.has_plus | self.has_leading_zero
        return not (is_odd.any() or np.any(self.is_negative & (self.values == 0)))

    def are_as_floats_print(self) -> bool:
        """Say whether printing the numbers as floats would give each cell back."""
        ends_in_zero = self._cells.buffer.take(self._cells.ends - 1) == _ZERO
        has_both_parts = (self.decimals > 0) & (self.digit_count > self.decimals)
        is_odd = self.has_plus | self.has_leading_zero | (ends_in_zero & (self.decimals > 1))
        if not np.all(self.is_empty | (has_both_parts & ~is_odd)):
            return False
        has_exponent = (np.abs(self.values) < 1e-4) & (self.values != 0)  # as 1e-05 has
        return not has_exponent.any()


def short_decimals(cells: Texts) -> ShortDecimals | None:
    """Return the cells as such, if they all are."""
    width = int(cells.lengths.max(initial=0))
    if width > EXACT_DIGITS:
        return None
    decimals = ShortDecimals(cells, width)
    return decimals if decimals.are_valid() else None

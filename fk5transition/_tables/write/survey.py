"""Find what a column holds, from all of its cells: its final type, its nulls and its sizes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._route.types import Array
from ..._text.decimals import ShortDecimals, short_decimals
from ..._text.numbers import is_blank, ordinary_numbers, parse_number
from ..._text.printing import print_numbers
from ..._text.texts import Texts
from ..model import FLOAT, INTEGER, TEXT, Cells, CellType, as_texts
from .decimals import Decimals

# A line that is blank, is padded or looks like a comment; and any end of a line but the usual one
_ODD_LINES = re.compile(r"(?:^|\s)\n|\n(?:[\s#]|$)|[\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_OF_LINE_ENDS = b"\n\r\v\f\x1c\x1d\x1e\x85\xa8\xa9"  # the last byte of each, in UTF-8
_SPARE_NULLS = 50  # at each end of a type of integers
_ENDS = [end for n in (8, 16, 32, 64) for end in (-(2 ** (n - 1)), 2 ** (n - 1) - 1, 2**n - 1)]


@dataclass(frozen=True)
class Contents:
    """What a column was found to hold."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...] = ()
    has_nulls: bool = False  # among its numbers, or as whole cells of a fixed shape
    width: int = 1  # the bytes of the longest text
    total: int = 0  # the bytes of all the text
    longest: int = 0  # the elements of the longest array of varying length
    symbols: frozenset[int] = frozenset()  # the bytes of its text, other than letters and digits
    low: int = 0
    high: int = 0
    taken: frozenset[int] = frozenset()  # the integers at the ends of that range
    display: str = ""  # the format that keeps the digits of decimals that were text
    could_be_numbers: bool = False  # it stays text, though every cell is a decimal
    is_plain: bool = False  # every cell is a short decimal, so no format need quote or escape it
    has_padding: bool = False  # some text starts or ends with a blank
    has_odd_lines: bool = False  # some text would not survive being read line by line

    @property
    def is_ascii(self) -> bool:
        """Whether all its text is ASCII."""
        return max(self.symbols, default=0) < 0x80

    def spare(self, dtype: np.dtype[Any]) -> int | None:
        """Return an integer of a type that no cell holds, to stand for a null."""
        limits = np.iinfo(dtype)
        ends = (end for k in range(_SPARE_NULLS) for end in (limits.min + k, limits.max - k))
        return next((end for end in ends if end not in self.taken and abs(end) > 100), None)


class Survey:
    """Takes note of the cells of one column.

    Text with no declared type becomes numbers only if that would change no cell, or else if it
    holds decimals and ``numbers`` is asked for. Declared numbers stay so, unless a cell would be
    lost: then they widen, or become text.
    """

    def __init__(self, cell: CellType, numbers: bool = False) -> None:
        self._cell, self._numbers, self._dtype = cell, numbers, cell.dtype
        self._decimals = Decimals() if cell.dtype is None else None
        self._has_nulls, self._is_plain = False, True
        self._has_padding = self._has_odd_lines = False
        self.symbols: set[int] = set()  # as in `Contents`, of the cells so far
        self._width, self._total, self._longest = 1, 0, 0
        self._low = self._high = 0
        self._taken: set[int] = set()

    def add(self, cells: Cells) -> Cells:
        """Take note of some cells, and return them with declared numbers in plain form."""
        if isinstance(cells, Texts):
            # A reader blanks the nulls, unless a CSV file is to show them.
            return self._add_text(
                self._cell.without_nulls(cells) if self._cell.shows_nulls else cells
            )
        self._is_plain = False
        if self._cell.is_ragged:
            arrays = [np.ma.ravel(cell) for cell in cells.compressed()]
            self._longest = max([self._longest, *map(len, arrays)])
            self._add_elements(np.ma.concatenate([np.ma.zeros(0, self._dtype), *arrays]))
        elif cells.dtype.kind == "O":
            self._note_text(as_texts(cells))
        else:
            self._add_elements(cells)
        return cells

    def contents(self) -> Contents:
        """Return what all the cells hold."""
        dtype, display = self._dtype or TEXT, ""
        decimals = self._decimals if self._decimals and self._decimals.are_numbers else None
        is_text_of_numbers = decimals is not None and dtype == TEXT
        if decimals and is_text_of_numbers and self._numbers:
            dtype, display = decimals.dtype, decimals.display
            self._has_nulls |= decimals.has_blanks
        if dtype.kind in "iu" and not self._fits_in(dtype):
            dtype = INTEGER
        return Contents(
            dtype,
            self._cell.shape,
            self._has_nulls,
            self._width,
            self._total,
            self._longest,
            frozenset(self.symbols),
            self._low,
            self._high,
            frozenset(self._taken),
            display,
            could_be_numbers=is_text_of_numbers and not self._numbers,
            is_plain=self._is_plain,
            has_padding=self._has_padding,
            has_odd_lines=self._has_odd_lines,
        )

    def _fits_in(self, dtype: Any) -> bool:
        return bool(np.iinfo(dtype).min <= self._low and self._high <= np.iinfo(dtype).max)

    def _add_elements(self, values: Any) -> None:
        self._has_nulls |= bool(np.ma.is_masked(values))
        if values.dtype.kind in "iu":
            self._note_integers(values.compressed())
        elif values.dtype.kind == "U":
            self._note_text(Texts.of(values.compressed()))

    def _add_text(self, cells: Texts) -> Texts:
        if self._dtype is not None and self._dtype.kind == "O":
            self._dtype = TEXT
        # Once a column has had a word, no later cell can make it one of numbers.
        is_text = self._dtype is not None and self._dtype.kind == "U"
        is_open = not is_text or self._is_plain or (self._decimals and self._decimals.are_numbers)
        short = short_decimals(cells) if is_open else None
        self._is_plain = self._is_plain and short is not None
        if self._cell.dtype is None and not is_text:
            self._infer(cells, short)
        elif not is_text:
            cells = self._verify(cells, short)
        if self._decimals:
            self._decimals.add(cells, short)
        self._has_nulls |= not cells.lengths.all()
        self._note_text(cells)
        return cells

    def _infer(self, cells: Texts, short: ShortDecimals | None) -> None:
        if cells.lengths.any():
            tried = [INTEGER, FLOAT] if self._dtype is None else [self._dtype]
            self._dtype = next(
                (each for each in tried if self._is_exactly(cells, short, each)), TEXT
            )

    def _is_exactly(self, cells: Texts, short: ShortDecimals | None, dtype: np.dtype[Any]) -> bool:
        """Say whether numbers of a type would be printed just as the cells are."""
        if short and dtype == FLOAT:
            return short.are_as_floats_print()
        if short:
            if is_exact := short.are_as_integers_print():
                self._note_integers(short.values[~short.is_empty].astype(INTEGER))
            return is_exact
        filled = cells[cells.lengths > 0]
        for some in (filled[:20], filled):  # a few settle most columns of text at once
            values = ordinary_numbers(some, int if dtype == INTEGER else float)
            if values is None or not _same(print_numbers(values), some):
                return False
        if dtype == INTEGER:
            self._note_integers(np.asarray(values))
        return True

    def _verify(self, cells: Texts, short: ShortDecimals | None) -> Texts:
        """Check that cells are numbers of the declared type, and return them in plain form."""
        assert self._dtype is not None
        kind = int if self._dtype.kind in "iu" else float
        if self._dtype.kind == "c" or (short and kind is float):
            return cells
        if short and short.are_as_integers_print():
            self._note_integers(short.values[~short.is_empty].astype(INTEGER))
            return cells
        values = ordinary_numbers(cells, kind)
        if values is None:
            try:
                cells = Texts.of(map(_plain_number, cells.tolist()))
            except ValueError:
                self._dtype = TEXT
                return cells
            values = ordinary_numbers(cells, kind)
        if kind is int:
            self._verify_integers(cells, values)
        return cells

    def _verify_integers(self, cells: Texts, values: Any) -> None:
        if values is None:  # a decimal, or more digits than a signed integer holds
            texts = [text for text in cells.tolist() if text]
            are_unsigned = all(re.fullmatch(r"\+?\d{1,20}", t) and int(t) < 2**64 for t in texts)
            if are_unsigned and self._dtype == np.uint64:
                self._note_integers(np.array([int(text) for text in texts], np.uint64))
            else:
                self._dtype = (
                    TEXT if any(len(text) > 15 for text in texts) or self._is_huge else FLOAT
                )
        elif np.any((values.data == 0) & (cells.buffer[cells.starts] == ord("-")) & ~values.mask):
            self._dtype = TEXT if self._is_huge else FLOAT  # only a float keeps the sign of −00°
        else:
            self._note_integers(values.compressed())

    @property
    def _is_huge(self) -> bool:
        return max(-self._low, self._high) >= 10**15

    def _note_integers(self, present: Array) -> None:
        if not len(present):
            return
        low, high = int(present.min()), int(present.max())
        self._low, self._high = min(low, self._low), max(high, self._high)
        for end in _ENDS:
            first, last = max(end - _SPARE_NULLS, low), min(end + _SPARE_NULLS, high)
            # No column is written in a type narrower than its own.
            if first <= last and abs(end).bit_length() >= 8 * self._bytes - 1:
                self._taken.update(
                    np.unique(present[(present >= first) & (present <= last)]).tolist()
                )

    @property
    def _bytes(self) -> int:
        return (self._cell.dtype or INTEGER).itemsize

    def _note_text(self, cells: Texts) -> None:
        lengths = cells.lengths
        self._width = max(self._width, int(lengths.max(initial=0)))
        self._total += int(lengths.sum())
        # Numbers have no symbol that a format must refuse, quote or escape.
        if not self._is_plain and (self._dtype is None or self._dtype.kind in "UO"):
            self.symbols |= cells.symbols()
        if not (self._has_padding or self.symbols.isdisjoint(b" \t")):
            self._has_padding = cells.may_be_padded()
        if not (self._has_odd_lines or self.symbols.isdisjoint(_OF_LINE_ENDS)):
            broken = cells[cells.holding(_OF_LINE_ENDS)].tolist()
            self._has_odd_lines = any(map(_ODD_LINES.search, broken))


def _same(a: Texts, b: Texts) -> bool:
    return np.array_equal(a.lengths, b.lengths) and np.array_equal(a.matrix(), b.matrix())


def _plain_number(text: str) -> str:
    """Return a number as Python writes it, but with the digits that it was typed with."""
    if re.fullmatch(r"(?i)[-+]?(nan|inf(inity)?)", text):
        return text.lower()
    if re.fullmatch(r"0x[\da-fA-F]{1,16}", text):
        return str(int(text, 16))
    if is_blank(text):
        return ""
    value = parse_number(text)
    if text.isascii() and "," not in text:
        return re.sub(r"[Dd]", "e", text.replace(" ", ""))
    return repr(value)

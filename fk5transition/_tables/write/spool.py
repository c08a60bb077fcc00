"""Hold the rows on disk while their types are surveyed, so that the input is read only once."""

import pickle
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._text.numbers import is_blank, ordinary_numbers, parse_number
from ..._text.printing import print_numbers
from ..._text.texts import Texts
from ..read.source import Cells, as_texts
from ..read.values import without_nulls
from .columns import Column, Job

_TEXT, _INTEGER, _FLOAT = np.dtype(str), np.dtype(np.int64), np.dtype(float)
_NOT_ASCII = bytes(range(0x80, 0xFF))
_SPARE_NULLS = 50

Vetting = Callable[[Column, Texts], None]


class Spool:
    """Rows that can be read back, a chunk at a time, in the types that the survey found."""

    def __init__(self, file: Any) -> None:
        self._file, self.count, self._chunks = file, 0, 0

    def add(self, size: int, chunk: Any) -> None:
        """Keep any chunk."""
        pickle.dump(chunk, self._file, pickle.HIGHEST_PROTOCOL)
        self.count, self._chunks = self.count + size, self._chunks + 1

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        for _ in range(self._chunks):
            yield pickle.load(self._file)


@contextmanager
def spooled(
    job: Job, columns: Sequence[Column], vet: Vetting | None = None, raw: bool = False
) -> Iterator[Spool]:
    """Run the job. With ``raw``, the source's own rows stand first, in place of its columns."""
    surveys = [_Survey(column) for column in columns if column.is_new or not raw]
    fields = [] if raw else job.source.fields
    with tempfile.TemporaryFile() as file:
        spool = Spool(file)
        for chunk, new in job.rows(fields):
            cells = [*(chunk.columns[field] for field in fields), *new]
            cells = [survey.add(own) for survey, own in zip(surveys, cells, strict=True)]
            for survey, own in zip(surveys, cells, strict=True):
                if (
                    vet
                    and survey.may_be_text
                    and (isinstance(own, Texts) or own.dtype.kind in "UO")
                ):
                    vet(
                        survey.column,
                        as_texts(own)
                        if isinstance(own, Texts) or own.dtype.kind == "O"
                        else Texts.of(own.compressed()),
                    )
            spool.add(chunk.size, [chunk.raw] * raw + cells)
        for survey in surveys:
            survey.finish()
        yield spool


def typed(cells: Cells, column: Column) -> Cells:
    """Return cells in their column's final type: text, or a masked array."""
    if column.dtype.kind == "U" and not column.field.shape:
        return as_texts(cells)
    if isinstance(cells, Texts):
        values = ordinary_numbers(cells, int if column.dtype.kind in "iu" else float)
        if values is None:
            values = np.ma.array([text or "0" for text in cells.tolist()], mask=cells.lengths == 0)
        cells = values
    with np.errstate(over="ignore"):
        return cells if column.dtype.kind in "UO" else cells.astype(column.dtype, copy=False)


class _Survey:
    """Finds the type of one column.

    Text with no declared type becomes numbers only if that would change no cell. Declared
    numbers stay so, unless a cell would be lost: then they widen, or become text.
    """

    def __init__(self, column: Column) -> None:
        self.column, self._declared = column, column.field.dtype
        self._dtype = self._declared
        self._range = (0, 0)
        self._extremes: set[int] = set()  # the integers that are near the limits of their type

    @property
    def may_be_text(self) -> bool:
        """Whether the cells so far are anything but numbers."""
        return self._dtype is None or self._dtype.kind in "UO"

    def add(self, cells: Cells) -> Cells:
        """Take note of some cells, and return them with declared numbers in plain form."""
        column = self.column
        if not isinstance(cells, Texts):
            column.has_blanks |= bool(np.ma.is_masked(cells))
            if cells.dtype.kind in "iu":
                self._note_integers(cells)
            elif cells.dtype.kind == "U":
                self._note_text(Texts.of(cells.compressed()))
            elif cells.dtype.kind == "O":
                self._note_objects(cells)
            return cells
        cells = without_nulls(cells, column.field)
        if self._dtype is not None and self._dtype.kind == "O":
            self._dtype = _TEXT
        if self._dtype is None or self._dtype.kind != "U":
            cells = self._infer(cells) if self._declared is None else self._verify(cells)
        column.has_blanks |= not cells.lengths.all()
        self._note_text(cells)
        return cells

    def finish(self) -> None:
        """Settle the column's type, and its null."""
        column = self.column
        dtype: np.dtype[Any] = self._dtype or _TEXT
        if dtype.kind in "iu":
            low, high = self._range
            if low < np.iinfo(dtype).min or high > np.iinfo(dtype).max:
                dtype = _INTEGER
        if dtype.kind == "O" and column.element is None:
            column.element = np.dtype(object)
        column.dtype = dtype

        def null_for(kind: np.dtype[Any]) -> int | None:
            limits = np.iinfo(kind)
            ends = [end for k in range(_SPARE_NULLS) for end in (limits.min + k, limits.max - k)]
            return next((end for end in ends if end not in self._extremes and abs(end) > 100), None)

        if dtype.kind in "iu":
            column.null = null_for(dtype)
            if column.null is None and column.has_blanks:
                column.dtype, column.null = _INTEGER, null_for(_INTEGER)
        column.fits_signed = self._range[1] < 2**63

    def _infer(self, cells: Texts) -> Texts:
        filled = cells[cells.lengths > 0]
        for dtype in [self._dtype] if self._dtype else [_INTEGER, _FLOAT] if len(filled) else []:
            # A few cells settle most columns of text at once.
            for some in (filled[:20], filled):
                values = ordinary_numbers(some, int if dtype == _INTEGER else float)
                if values is None or not _same(print_numbers(values), some):
                    break
            else:
                self._dtype = dtype
                if dtype == _INTEGER:
                    self._note_integers(values)
                return cells
        self._dtype = _TEXT if len(filled) else self._dtype
        return cells

    def _verify(self, cells: Texts) -> Texts:
        assert self._dtype is not None
        if self._dtype.kind == "c":
            return cells
        kind = int if self._dtype.kind in "iu" else float
        values = ordinary_numbers(cells, kind)
        if values is None:
            try:
                cells = Texts.of(map(_plain_number, cells.tolist()))
            except ValueError:
                self._dtype = _TEXT
                return cells
            values = ordinary_numbers(cells, kind)
        if kind is int:
            texts = [] if values is not None else [text for text in cells.tolist() if text]
            if (
                values is None
                and all(re.fullmatch(r"\+?\d+", t) and int(t) < 2**64 for t in texts)
                and self._dtype == np.uint64
            ):
                self._range = (0, 2**64 - 1)
            elif values is None:  # a decimal, or more digits than 64 bits hold
                self._dtype = _TEXT if any(len(text) > 15 for text in texts) else _FLOAT
            elif np.any(
                (values.data == 0) & (cells.buffer[cells.starts] == ord("-")) & ~values.mask
            ):
                self._dtype = _FLOAT  # only a float keeps the sign of −00°
            else:
                self._note_integers(values)
        return cells

    def _note_integers(self, values: Any) -> None:
        present = values.compressed()
        if len(present):
            low, high = int(present.min()), int(present.max())
            self._range = min(low, self._range[0]), max(high, self._range[1])
            for dtype in {self._dtype or _INTEGER, _INTEGER}:
                limits = np.iinfo(dtype if dtype.kind in "iu" else _INTEGER)
                if low < limits.min + _SPARE_NULLS or high > limits.max - _SPARE_NULLS:
                    distinct = np.unique(present).tolist()
                    self._extremes |= {*distinct[:_SPARE_NULLS], *distinct[-_SPARE_NULLS:]}

    def _note_text(self, cells: Texts) -> None:
        column, lengths = self.column, cells.lengths
        column.width = max(column.width, int(lengths.max(initial=0)))
        column.total += int(lengths.sum())
        if column.is_ascii and self.may_be_text:
            column.is_ascii = not len(cells.holding(_NOT_ASCII))

    def _note_objects(self, cells: Any) -> None:
        """Tell arrays of numbers from other objects, which can only be written as JSON."""
        column = self.column
        for cell in cells.compressed():
            array = np.ma.asarray(cell) if isinstance(cell, np.ndarray) else None
            numeric = array is not None and array.ndim == 1 and array.dtype.kind in "biufc"
            dtype = array.dtype if array is not None and numeric else np.dtype(object)
            column.element = (
                dtype if column.element is None else np.result_type(column.element, dtype)
            )
        self._note_text(as_texts(cells))


def _same(a: Texts, b: Texts) -> bool:
    return np.array_equal(a.lengths, b.lengths) and np.array_equal(a.matrix(), b.matrix())


def _plain_number(text: str) -> str:
    """Return a number as Python writes it, but with the digits that it was typed with."""
    if re.fullmatch(r"(?i)[-+]?(nan|inf(inity)?)", text):
        return text.lower()
    if re.fullmatch(r"0x[\da-fA-F]+", text):
        return str(int(text, 16))
    if is_blank(text):
        return ""
    value = parse_number(text)
    return (
        re.sub(r"[Dd]", "e", text.replace(" ", ""))
        if text.isascii() and "," not in text
        else repr(value)
    )

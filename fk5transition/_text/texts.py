"""A column of text as offsets into one buffer, which spares a Python string for each cell."""

import string
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from .._route.types import Array

SHORT = 96  # bytes: a longer cell is no number, angle or date
_MOST_PADDED = 1 << 22  # bytes of cells laid side by side at once
_WIDEST_STRING = 1000  # bytes, to which any column of NumPy's strings may be padded
_NOT_UTF8 = 0xFF
_NO_SYMBOLS = (string.ascii_letters + string.digits).encode() + bytes([_NOT_UTF8])
_BLANK = np.isin(np.arange(256), list(b" \t\r\n"))
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


def as_buffer(data: bytes) -> Array:
    """Return bytes with room after them, so that a short cell can be read at full width."""
    return np.frombuffer(data + bytes(SHORT), np.uint8)


class Texts:
    """Cells of UTF-8. An empty one is a blank."""

    __slots__ = ("buffer", "ends", "starts")

    def __init__(self, buffer: Array, starts: Array, ends: Array) -> None:
        self.buffer, self.starts, self.ends = buffer, starts, ends

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Texts":
        """Return strings as a column."""
        encoded = [cell.encode("utf-8", "replace") for cell in cells]
        lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
        ends = np.cumsum(lengths)
        return cls(as_buffer(b"".join(encoded)), ends - lengths, ends)

    @classmethod
    def in_rows(cls, matrix: Array, starts: Any, ends: Any) -> "Texts":
        """Return a stretch of each row of a matrix of bytes."""
        offsets = np.arange(len(matrix)) * matrix.shape[1]
        return cls(as_buffer(matrix.tobytes()), offsets + starts, offsets + ends)

    @classmethod
    def end_to_end(cls, pieces: Sequence["Texts"]) -> "Texts":
        """Return the cells of some pieces in a buffer of their own, which holds nothing else."""
        data = b"".join(part for piece in pieces for part in joined([piece], b"", b"", b""))
        lengths = np.concatenate([np.zeros(1, np.int64), *(piece.lengths for piece in pieces)])
        edges = np.cumsum(lengths)
        return cls(as_buffer(data), edges[:-1], edges[1:])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: Any) -> "Texts":
        return Texts(self.buffer, self.starts[rows], self.ends[rows])

    @property
    def lengths(self) -> Array:
        """The bytes in each cell."""
        return self.ends - self.starts

    def tolist(self) -> list[str]:
        """Return the cells as strings."""
        data = self.buffer.data
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [str(data[a:b], "utf-8", "replace") for a, b in spans]

    def as_masked_array(self) -> Array:
        """Return the cells as NumPy's strings, with the empty ones masked.

        Those are all as wide as the longest. If that would waste much memory, they are Python's.
        """
        if self.lengths.max(initial=0) > _WIDEST_STRING:
            padded = len(self) * int(self.lengths.max())
            if padded > max(_MOST_PADDED, 10 * int(self.lengths.sum())):
                return np.ma.array(np.array(self.tolist(), object), mask=self.lengths == 0)
        matrix = self.matrix()
        if matrix.max(initial=0) >= 0x80:
            strings = np.array(self.tolist(), str)
        else:
            strings = matrix.astype(np.uint32).view(f"U{matrix.shape[1]}")[:, 0]
        return np.ma.array(strings, mask=self.lengths == 0)

    def may_be_padded(self, left: bool = True) -> bool:
        """Say whether any cell ends, or starts, with a space or a control character."""
        is_blank = self.buffer.take(self.ends - 1) <= ord(" ")
        if left:
            is_blank |= self.buffer.take(self.starts) <= ord(" ")
        return bool(np.any(is_blank & (self.ends > self.starts)))

    def stripped(self, left: bool = True) -> "Texts":
        """Return the cells without white space at their ends. The offsets may have any shape."""
        if not self.may_be_padded(left):
            return self
        starts, ends = self.starts.flatten(), self.ends.flatten()
        for moving, step, look in ((ends, -1, -1), (starts, 1, 0))[: 2 if left else 1]:
            rows = np.flatnonzero(_BLANK[self.buffer[moving + look]] & (starts < ends))
            for _ in range(SHORT):
                if not len(rows):
                    break
                moving[rows] += step
                rows = rows[_BLANK[self.buffer[moving[rows] + look]] & (starts[rows] < ends[rows])]
            for row in rows:
                cell = self.buffer[starts[row] : ends[row]].tobytes()
                moving[row] += step * (len(cell) - len(cell.rstrip() if look else cell.lstrip()))
        return Texts(self.buffer, starts.reshape(self.starts.shape), ends.reshape(self.ends.shape))

    def before_nul(self) -> "Texts":
        """Return each cell up to its first NUL, which ends a string in FITS and in a VOTable."""
        lengths = self.lengths
        for rows in batches([self]):
            matrix = self[rows].matrix(int(lengths[rows].max()) + 1)
            lengths[rows] = np.argmax(matrix == 0, axis=1)
        return Texts(self.buffer, self.starts, self.starts + lengths)

    def as_utf8(self) -> "Texts":
        """Return cells of any bytes as text. One that is not UTF-8 is taken to be Latin-1."""
        rows = self.holding(bytes(range(0x80, 0x100)))
        if not len(rows):
            return self
        spans = zip(self.starts[rows], self.ends[rows], strict=True)
        return self.replaced(rows, Texts.of(_decoded(self.buffer[a:b].tobytes()) for a, b in spans))

    def blanked(self, rows: Array) -> "Texts":
        """Return the column with the cells that a mask picks made empty."""
        return Texts(self.buffer, self.starts, np.where(rows, self.starts, self.ends))

    def changed(self, rows: Array, change: Callable[[str], str]) -> "Texts":
        """Return the column with a function applied to a few of its cells."""
        return (
            self.replaced(rows, Texts.of(map(change, self[rows].tolist()))) if len(rows) else self
        )

    def replaced(self, rows: Any, cells: "Texts") -> "Texts":
        """Return the column with other cells in some places."""
        starts, ends, size = self.starts.astype(int), self.ends.astype(int), len(self.buffer)
        starts[rows], ends[rows] = cells.starts + size, cells.ends + size
        return Texts(np.concatenate([self.buffer, cells.buffer]), starts, ends)

    def matrix(self, width: int | None = None, fill: int = 0) -> Array:
        """Return a row of bytes for each cell, cut to a width or filled out with 0 or 0xFF."""
        lengths = self.lengths
        width = max(int(lengths.max(initial=0)) if width is None else width, 1)
        buffer = self.buffer
        if width > SHORT:
            buffer = np.concatenate([buffer, np.zeros(width, np.uint8)])
        result = _windows(buffer, width, self.starts)
        if lengths.min(initial=width) < width:
            mask = _masks(np.minimum(lengths, width), width, fill)
            (np.bitwise_or if fill else np.bitwise_and)(result, mask, out=result)
        return result

    def short_matrix(self) -> Array:
        """Return `matrix`, as wide as the longest cell that is short."""
        return self.matrix(min(int(self.lengths.max(initial=0)), SHORT))

    def equals(self, text: str) -> Array:
        """Say which cells are some text."""
        wanted = np.frombuffer(text.encode(), np.uint8)
        same = self.lengths == len(wanted)
        if len(wanted) and same.any():
            same[same] = (self[same].matrix() == wanted).all(axis=1)
        return same

    def holding(self, special: bytes) -> Array:
        """Return the numbers of the rows that hold any of some bytes."""
        found = [np.empty(0, int)]
        ordinary = bytes(range(256)).translate(None, special)
        fill = 0 if _NOT_UTF8 in special else _NOT_UTF8
        for rows in batches([self]):
            matrix = self[rows].matrix(fill=fill)
            if matrix.tobytes().translate(None, ordinary):
                is_special = ~np.isin(np.arange(256), list(ordinary))
                found.append(rows.start + np.flatnonzero(is_special[matrix].any(axis=1)))
        return np.concatenate(found)

    def symbols(self) -> set[int]:
        """Return the bytes that the cells hold, other than the letters and digits of ASCII."""
        found: set[int] = set()
        for rows in batches([self]):
            found.update(self[rows].matrix(fill=_NOT_UTF8).tobytes().translate(None, _NO_SYMBOLS))
        return found

    def layouts(self) -> Iterator[tuple[str, Array, Array]]:
        """Yield each layout, such as "+00 00 00.0", with its rows and their digits' values.

        A column has few layouts. So each is parsed once, and its rows are read together.
        A cell that is not short has the layout "…long".
        """
        long = self.lengths > SHORT
        if long.any():
            yield "…long", np.flatnonzero(long), np.empty((long.sum(), 0), np.uint8)
        matrix = self.short_matrix()
        keys = np.frombuffer(matrix.tobytes().translate(_ZEROS), f"S{matrix.shape[1]}")
        for rows in _groups(keys, np.flatnonzero(~long)):
            layout = bytes(keys[rows[0]])
            places = [k for k, byte in enumerate(layout) if byte == ord("0")]
            digits = (matrix if len(rows) == len(matrix) else matrix[rows])[:, places] - ord("0")
            yield layout.decode("utf-8", "replace"), rows, digits


def batches(columns: Sequence[Texts], extra: int = 0) -> Iterator[slice]:
    """Yield runs of rows that are small when padded, so that one long cell pads no others."""
    lengths = [column.lengths for column in columns]
    waiting = [slice(0, len(columns[0]))]
    while waiting:
        rows = waiting.pop()
        count = rows.stop - rows.start
        width = extra + sum(int(each[rows].max(initial=0)) for each in lengths)
        if count > 1 and count * width > _MOST_PADDED:
            middle = rows.start + count // 2
            waiting += [slice(middle, rows.stop), slice(rows.start, middle)]
        elif count:
            yield rows


def joined(
    columns: Sequence[Texts], before: bytes, between: bytes, after: bytes
) -> Iterator[bytes]:
    """Yield the bytes of whole rows."""
    columns = _with_neighbours_joined(columns, between) if len(between) == 1 else columns
    marks = [np.frombuffer(m, np.uint8) for m in (before, *[between] * (len(columns) - 1), after)]
    for rows in batches(columns, sum(map(len, marks))):
        cells = [column[rows].matrix(fill=_NOT_UTF8) for column in columns]
        template = np.concatenate(
            [part for mark, cell in zip(marks, cells, strict=False) for part in (mark, cell[0])]
            + [marks[-1]]
        )
        table, at = np.tile(template, (len(cells[0]), 1)), 0
        for mark, cell in zip(marks, cells, strict=False):
            at += len(mark) + cell.shape[1]
            table[:, at - cell.shape[1] : at] = cell
        yield table.tobytes().translate(None, bytes([_NOT_UTF8]))


def _with_neighbours_joined(columns: Sequence[Texts], between: bytes) -> list[Texts]:
    """Make one column of those that still lie in their lines, with that byte between them."""
    merged = [columns[0]]
    for column in columns[1:]:
        last = merged[-1]
        is_next = column.buffer is last.buffer and np.array_equal(last.ends + 1, column.starts)
        if is_next and np.all(last.buffer.take(last.ends) == ord(between)):
            merged[-1] = Texts(last.buffer, last.starts, column.ends)
        else:
            merged.append(column)
    return merged


def _decoded(cell: bytes) -> str:
    try:
        return cell.decode()
    except UnicodeError:
        return cell.decode("latin-1")


def _masks(lengths: Array, width: int, fill: int) -> Array:
    """Return a row for each length, which has ``fill`` beyond it and the other bits within it."""
    if width <= SHORT:
        return _table_of_masks(width, fill).take(lengths, axis=0)
    return _windows(
        np.repeat(np.array([0xFF ^ fill, fill], np.uint8), width), width, width - lengths
    )


@cache
def _table_of_masks(width: int, fill: int) -> Array:
    is_within = np.arange(width) < np.arange(width + 1)[:, None]
    return np.where(is_within, 0xFF ^ fill, fill).astype(np.uint8)


def _windows(buffer: Array, width: int, starts: Array) -> Array:
    every: Array = np.ndarray((len(buffer) - width + 1,), f"V{width}", buffer, strides=(1,))
    return every[starts].view(np.uint8).reshape(len(starts), width)


def _groups(keys: Array, rows: Array) -> Iterator[Array]:
    """Yield the rows of each key. The first few are peeled off, which is faster than a sort."""
    for _ in range(6):
        if not len(rows):
            return
        same = keys[rows] == keys[rows[0]]
        yield rows[same]
        rows = rows[~same]
    if len(rows):
        rows = rows[np.argsort(keys[rows], kind="stable")]
        yield from np.split(rows, np.flatnonzero(keys[rows[1:]] != keys[rows[:-1]]) + 1)

"""The rows of a VOTable in BINARY or BINARY2, by §5.3, §5.4 and §6 of the VOTable standard 1.4.

A row is its cells, one after another, with the most significant byte first. An array of varying
length starts with the number of its elements, in four bytes. In BINARY2, a row starts with a bit
for each cell, which is set if the cell is null.

Astropy's reader holds all the rows in memory, and counts the elements of some arrays wrongly.
"""

import binascii
import math
import re
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._route.types import Array
from ..._text.texts import SHORT, Texts, as_buffer
from ..model import VARYING, Cells, CellType, object_column
from .errors import CatalogError

_COUNT = struct.Struct(">I")
_WHITE_SPACE = b" \t\r\n"


class Encoding(NamedTuple):
    """How the cells of one column are stored."""

    datatype: str
    sizes: tuple[int, ...]  # of its arraysize, whose first axis is fastest and whose last may vary
    cell: CellType

    @property
    def varies(self) -> bool:
        """Whether each cell starts with its number of elements."""
        return VARYING in self.sizes

    @property
    def elements(self) -> int:
        """The elements of a cell, or of one step along its axis that varies."""
        return math.prod(size for size in self.sizes if size != VARYING)

    @property
    def bits(self) -> int:
        """The size of one element."""
        assert self.cell.dtype is not None
        known = {"bit": 1, "char": 8, "unicodeChar": 16}
        return known.get(self.datatype, 8 * self.cell.dtype.itemsize or 8)


class CellPlaces(NamedTuple):
    """Where one column's cells start in a buffer, and how many elements each has."""

    starts: Array
    counts: Array


class BinaryRows:
    """Cuts a stream into rows.

    With ``counts_steps``, the number before an array counts the steps along its last axis, and not
    its elements. Astropy writes it so.
    """

    def __init__(self, encodings: Sequence[Encoding], has_flags: bool, counts_steps: bool) -> None:
        self._encodings = encodings
        self._flag_bytes = (len(encodings) + 7) // 8 if has_flags else 0
        self._scales = [each.elements if counts_steps else 1 for each in encodings]
        # A row is a stretch of fixed cells, then an array that varies, then a stretch, and so on.
        self._stretches = [self._flag_bytes]
        self._offsets: list[tuple[int, int]] = []  # of each cell: its stretch, and where in that
        self._bits: list[int] = []  # that each count of an array stands for
        for each, scale in zip(encodings, self._scales, strict=True):
            self._offsets.append((len(self._stretches) - 1, self._stretches[-1]))
            if each.varies:
                self._bits.append(each.bits * scale)
                self._stretches.append(0)
            else:
                self._stretches[-1] += (each.elements * each.bits + 7) // 8
        self.left_over = 0  # the bytes after the last whole row, once the stream has ended

    def blocks(self, pieces: Iterable[bytes]) -> Iterator[tuple[Array, Array]]:
        """Yield buffers of whole rows, each with where every stretch of every row starts."""
        rest = b""
        for piece in pieces:
            data = rest + piece
            starts, end = self._stretch_starts(data)
            rest = data[end:]
            if len(starts):
                yield as_buffer(data), starts
        self.left_over = len(rest)

    def cells(self, buffer: Array, starts: Array, place: int) -> Cells:
        """Return one column of a block."""
        encoding, (stretch, offset) = self._encodings[place], self._offsets[place]
        at = starts[:, stretch] + offset
        counts = np.full(len(at), encoding.elements)
        if encoding.varies:
            counts = _bytes_at(buffer, at, _COUNT.size).view(">u4")[:, 0] * self._scales[place]
            at = at + _COUNT.size
        is_null = np.zeros(len(at), bool)
        if self._flag_bytes:
            is_null = buffer[starts[:, 0] + place // 8] & (0x80 >> place % 8) != 0
        return _decoded(buffer, CellPlaces(at, counts.astype(np.int64)), encoding, is_null)

    def _stretch_starts(self, data: bytes) -> tuple[Array, int]:
        """Return a row of offsets for each whole row, and where the last of those rows ends."""
        *before_arrays, last = self._stretches
        if not before_arrays:
            rows = len(data) // last if last else 0
            return (np.arange(rows) * last)[:, None], rows * last
        found: list[int] = []
        at = end = rows = 0
        steps = list(zip(before_arrays, self._bits, strict=True))
        read_count, note = _COUNT.unpack_from, found.append  # for this loop visits every array
        try:
            while at < len(data):
                for size, bits in steps:
                    note(at)
                    at += size
                    at += 4 + ((read_count(data, at)[0] * bits + 7) >> 3)
                note(at)
                at += last
                if at <= len(data):
                    rows, end = rows + 1, at
        except struct.error:  # the data end before the next count
            pass
        width = len(self._stretches)
        return np.array(found[: rows * width], np.int64).reshape(rows, width), end


def from_base64(pieces: Iterable[str]) -> Iterator[bytes]:
    """Decode a stream. If it is cut short, its last few characters give what bytes they can."""
    rest = b""
    for piece in pieces:
        text = rest + piece.encode().translate(None, _WHITE_SPACE)
        end = len(text) - len(text) % 4
        rest = text[end:]
        yield _from_whole_groups(text[:end])
    if len(rest := rest.rstrip(b"=")) > 1:
        yield _from_whole_groups(rest.ljust(4, b"="))


def _from_whole_groups(text: bytes) -> bytes:
    # Some writers encode a stream in parts, each with its own padding.
    parts = re.findall(rb"[^=]++=*+", text) if b"=" in text else [text]
    try:
        return b"".join(binascii.a2b_base64(part, strict_mode=True) for part in parts)
    except binascii.Error as error:
        raise CatalogError(
            f"The VOTable's binary rows are damaged ({error}). Fetch it again."
        ) from None


def _bytes_at(buffer: Array, starts: Array, size: int) -> Array:
    """Return a row of so many bytes from each start."""
    return Texts(buffer, starts, starts + size).matrix(size)[:, :size]


def _decoded(buffer: Array, places: CellPlaces, encoding: Encoding, is_null: Array) -> Cells:
    cell = encoding.cell
    if cell.kind == "U":
        return _texts(buffer, places, encoding, is_null)
    if not encoding.varies:
        data = _bytes_at(buffer, places.starts, (encoding.elements * encoding.bits + 7) // 8)
        values = _elements(data, encoding.elements, encoding)
        values[is_null] = np.ma.masked
        return values.reshape(len(values), *cell.shape)
    _check_counts(places.counts[~is_null], encoding)
    arrays: list[Any] = []
    for start, count, hidden in zip(*places, is_null, strict=True):
        data = buffer[None, start : start + (count * encoding.bits + 7) // 8]
        arrays.append(None if hidden else _elements(data, count, encoding).reshape(cell.shape))
    return object_column(arrays)


def _check_counts(counts: Array, encoding: Encoding) -> None:
    if np.any(counts % max(encoding.elements, 1)):
        raise CatalogError(
            "The VOTable's binary rows are damaged: an array does not have a whole number of "
            f"groups of {encoding.elements} elements. Fetch it again, or save it as TABLEDATA."
        )


def _elements(data: Array, count: int, encoding: Encoding) -> Any:
    """Return the numbers in each row of some bytes, with their nulls masked."""
    dtype = encoding.cell.dtype
    assert dtype is not None
    if encoding.datatype == "bit":  # Astropy does not put a single bit first in its byte
        bits = np.unpackbits(data, axis=1, count=count) if encoding.sizes else data
        return np.ma.array(bits != 0, mask=False)
    if encoding.datatype == "boolean":
        is_true = np.isin(data, list(b"Tt1"))
        return np.ma.array(is_true, mask=~(is_true | np.isin(data, list(b"Ff0"))))
    values = np.ascontiguousarray(data).view(dtype.newbyteorder(">")).astype(dtype)
    return np.ma.array(values, mask=nulls_among(values, encoding.cell))


def nulls_among(values: Array, cell: CellType) -> Array:
    """Say which numbers are null. A complex one is so only if neither of its parts is a number."""
    if values.dtype.kind == "c":
        return np.isnan(values.real) & np.isnan(values.imag)
    hidden = values != values
    for null in cell.nulls:
        if re.fullmatch(r"[-+]?\d++", null):
            hidden |= values == int(null)
        elif values.dtype.kind == "f" and re.fullmatch(r"[-+.\deE]++", null):
            hidden |= values == values.dtype.type(null)
    return hidden


def _texts(buffer: Array, places: CellPlaces, encoding: Encoding, is_null: Array) -> Cells:
    """Return strings, or arrays of them, whose first axis is the length of each."""
    starts, counts = places.starts, np.where(is_null, 0, places.counts)
    shape, size = encoding.cell.shape, encoding.bits // 8
    if not shape:
        return _strings(Texts(buffer, starts, starts + size * counts), size)
    length = encoding.sizes[0]
    _check_counts(counts, encoding)
    numbers = (counts if encoding.varies else places.counts) // max(length, 1)
    firsts = np.cumsum(numbers) - numbers
    own = (
        np.repeat(starts - firsts * length * size, numbers)
        + np.arange(numbers.sum()) * length * size
    )
    words = _strings(Texts(buffer, own, own + length * size), size).tolist()
    if not encoding.varies:
        hidden = np.repeat(is_null, numbers)
        return np.ma.array(words, str, mask=hidden).reshape(len(starts), *shape)
    arrays: Iterator[Any] = (
        np.ma.array(words[a : a + n], str).reshape(shape)
        for a, n in zip(firsts, numbers, strict=True)
    )
    return object_column([None if null else own for own, null in zip(arrays, is_null, strict=True)])


def _strings(cells: Texts, size: int) -> Texts:
    """Return each cell up to any NUL, as UTF-8 and with no blanks after it."""
    if size == 2:
        cells = _from_utf16(cells)
    return cells.before_nul().stripped(left=False).as_utf8()


def _from_utf16(cells: Texts) -> Texts:
    """Decode unicodeChar, in which Astropy writes all text. Short ASCII is taken in bulk."""
    lengths = np.minimum(cells.lengths, 2 * SHORT)
    codes = cells.matrix(max(int(lengths.max(initial=0)), 2)).view(">u2")
    narrow = Texts.in_rows(codes.astype(np.uint8), 0, lengths // 2)
    others = np.flatnonzero((codes > 127).any(axis=1) | (lengths < cells.lengths))
    spans = zip(cells.starts[others], cells.ends[others], strict=True)
    texts = (cells.buffer[a:b].tobytes().decode("utf-16-be", "replace") for a, b in spans)
    return narrow.replaced(others, Texts.of(texts))

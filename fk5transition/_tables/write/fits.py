"""FITS binary tables. From a FITS file, all else is copied byte for byte."""

import tempfile
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import IO, Any

import numpy as np
from astropy.io import fits

from ..._fits.hdus import BLOCK, stretch, with_checksums
from ..._fits.keywords import STRUCTURE
from ..._route.types import Array
from ..._text.texts import Texts, joined
from ..read.fits import TYPES, FitsSource
from ..read.source import CatalogError, Cells, rows_per_chunk
from .columns import Column, Job, describe_output
from .fits_header import add_metadata, add_record, declare_frame, label_column
from .spool import Spool, spooled, typed

_MOST_COLUMNS, _LONGEST_NAME = 999, 68
_UNPRINTABLE = bytes([*range(0x20), *range(0x7F, 0xFF)])
_CODES = {"b1": "L", "u1": "B", "i1": "I", "i2": "I", "u2": "J", "i4": "J", "u4": "K", "i8": "K"}
_CODES |= {"u8": "K", "f2": "E", "f4": "E", "c8": "C", "c16": "M"}
# Text goes to the heap if padding every cell to the longest would waste more than this.
_WASTED_BYTES, _WASTED_TIMES = 1 << 27, 20


def write_fits(job: Job, file: IO[bytes]) -> None:
    """Write the table, in the place of the one that was read if that was FITS."""
    columns = describe_output(job.source, job.plan)
    old = job.source if isinstance(job.source, FitsSource) else None
    raw = old is not None and old.is_binary
    first = old.hdu.header["TFIELDS"] if old and raw else 0
    own = [column for column in columns if column.is_new or not raw]
    _check_names(first + len(own), own)

    with spooled(job, columns, _vet, raw) as spool, tempfile.TemporaryFile() as heap:
        forms = [_Form(column, spool.count) for column in own]
        header = _header(job, old, raw)
        width = header["NAXIS1"] + sum(form.size for form in forms)
        rest: Iterator[bytes] = iter(())
        if old and raw:  # the heap, and any gap before it
            start = old.hdu.data_start + header["NAXIS1"] * spool.count
            rest = stretch(old.hdu.path, start, start + header.get("PCOUNT", 0))
            if "THEAP" in header:
                header["THEAP"] += (width - header["NAXIS1"]) * spool.count
        header.update(NAXIS1=width, NAXIS2=spool.count, TFIELDS=first + len(own))
        for n, form in enumerate(forms, first + 1):
            header.update({f"{stem}{n}": value for stem, value in form.cards().items()})
            label_column(header, n, form.column)
            declare_frame(header, n, form.column)
        relabelled = [
            c
            for c in columns
            if c not in own and (c.field in job.plan.units or c.field in job.plan.position_fields)
        ]
        for column in relabelled:
            if column.field in job.plan.units:
                label_column(header, column.field.place + 1, column)
            if column.field in job.plan.position_fields:
                declare_frame(header, column.field.place + 1, column)
        if not old:
            add_metadata(header, job)
        add_record(header, job, [*relabelled, *own])

        with tempfile.TemporaryFile() as data:
            data.writelines(chain(_rows(spool, forms, raw, width, heap), rest, _contents(heap)))
            header["PCOUNT"] = data.tell() - width * spool.count
            data.write(bytes(-data.tell() % BLOCK))
            if old:
                file.writelines(stretch(old.hdu.path, 0, old.hdu.start))
                file.write(with_checksums(old.hdu, header, _contents(data)))
            else:
                file.write(
                    fits.PrimaryHDU().header.tostring().encode() + header.tostring().encode()
                )
            file.writelines(_contents(data))
        if old:
            file.writelines(stretch(old.hdu.path, old.hdu.end))


class _Form:
    """How one column is laid out."""

    def __init__(self, column: Column, rows: int) -> None:
        self.column, shape = column, column.field.shape
        if column.holds_objects or not column.fits_signed:
            column.dtype = np.dtype(str)
            column.width = max(column.width, 20)
        dtype = column.element if column.dtype.kind == "O" else column.dtype
        assert dtype is not None
        self.code = "A" if dtype.kind == "U" else _CODES.get(dtype.str[1:], "D")
        self.count = int(np.prod(shape)) * (column.width if self.code == "A" else 1)
        wasted = self.count * rows > max(_WASTED_BYTES, _WASTED_TIMES * column.total)
        self.in_heap = column.dtype.kind == "O" or (self.code == "A" and not shape and wasted)
        self.dtype = np.dtype(TYPES[self.code])
        self.size = 16 if self.in_heap else self.count * self.dtype.itemsize
        self.null = column.null
        if (
            self.code in "BIJK" and dtype.str[1:] != self.dtype.str[1:]
        ) or column.dtype.kind == "O":
            self.null = int(np.iinfo(self.dtype).min) if self.code in "IJK" else None

    def cards(self) -> dict[str, Any]:
        """Return the cards of the layout, without the column's number."""
        column = self.column
        form = f"1Q{self.code}({column.width})" if self.in_heap else f"{self.count}{self.code}"
        cards: dict[str, Any] = {
            "TTYPE": column.name,
            "TFORM": form.removeprefix("1") if self.count == 1 and not self.in_heap else form,
        }
        if shape := column.field.shape:
            cards["TDIM"] = (
                f"({','.join(map(str, [column.width] * (self.code == 'A') + list(shape[::-1])))})"
            )
        if column.has_blanks and self.code in "BIJK" and self.null is not None:
            cards["TNULL"] = self.null
        return cards

    def encoded(self, cells: Cells, heap: IO[bytes]) -> Array:
        """Return a row of bytes for each cell."""
        rows = len(cells)
        if self.in_heap:
            if isinstance(cells, Texts):
                counts, pieces = cells.lengths, joined([cells], b"", b"", b"")
            else:
                arrays = [np.ma.asarray([] if cell is None else cell) for cell in cells.tolist()]
                counts, pieces = (
                    np.array(list(map(len, arrays))),
                    (self._stored(a).tobytes() for a in arrays),
                )
            offsets = heap.tell() + (np.cumsum(counts) - counts) * self.dtype.itemsize
            heap.writelines(pieces)
            return np.column_stack([counts, offsets]).astype(">i8").view(np.uint8)
        if self.code == "A":
            texts = cells if isinstance(cells, Texts) else Texts.of(cells.filled("").ravel())
            return texts.matrix(self.column.width).reshape(rows, -1)
        return np.ascontiguousarray(self._stored(cells)).reshape(rows, -1).view(np.uint8)

    def _stored(self, values: Any) -> Array:
        hidden, plain = np.ma.getmaskarray(values), np.ma.getdata(values)
        if self.code == "L":
            return np.where(hidden, 0, np.where(plain, ord("T"), ord("F"))).astype(np.uint8)
        stored = plain.astype(self.dtype)
        stored[hidden] = (self.null or 0) if self.code in "BIJK" else np.nan
        return stored


def _header(job: Job, old: FitsSource | None, raw: bool) -> fits.Header:
    """Return the old header if its rows are kept, or else a new one with its other cards."""
    if old and raw:
        return old.hdu.header.copy()
    header = fits.BinTableHDU().header.copy()
    if old:
        kept = [
            c
            for c in old.hdu.header.cards
            if not STRUCTURE.fullmatch(c.keyword) or "SUM" in c.keyword
        ]
        header.extend(kept, strip=False, end=True)
    return header


def _rows(
    spool: Spool, forms: Sequence[_Form], raw: bool, width: int, heap: IO[bytes]
) -> Iterator[bytes]:
    step = 4 * rows_per_chunk(width)
    for cells in spool:
        kept = [cells.pop(0)] if raw else []
        cells = [typed(own, form.column) for own, form in zip(cells, forms, strict=True)]
        for start in range(0, len(cells[0]), step):
            rows = slice(start, start + step)
            parts = [form.encoded(own[rows], heap) for own, form in zip(cells, forms, strict=True)]
            yield np.hstack([*(each[rows] for each in kept), *parts]).tobytes()


def _contents(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    while piece := file.read(400 * BLOCK):
        yield piece


def _check_names(count: int, columns: Sequence[Column]) -> None:
    if count > _MOST_COLUMNS:
        raise CatalogError(
            f"FITS holds {_MOST_COLUMNS} columns, and the result would have {count}. Write ECSV, "
            "CSV, Parquet or a VOTable."
        )
    for column in columns:
        _vet(column, Texts.of([column.name]))
        if len(column.name.replace("'", "''")) > _LONGEST_NAME:
            raise CatalogError(
                f"FITS holds names of {_LONGEST_NAME} characters, and {column.name[:80]!r} is "
                "longer. Shorten it, or write ECSV, CSV or a VOTable."
            )


def _vet(column: Column, cells: Texts) -> None:
    if len(rows := cells.holding(_UNPRINTABLE)):
        raise CatalogError(
            f"FITS holds only printable ASCII, and the column {column.name} has "
            f"{cells[rows[:1]].tolist()[0][:60]!r}. Write ECSV, CSV or Parquet."
        )

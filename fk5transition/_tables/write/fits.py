"""FITS binary tables. From a FITS file, all else is copied byte for byte."""

import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
from astropy.io import fits

from ..._fits.hdus import BLOCK, stretch, with_checksums
from ..._fits.keywords import STRUCTURE
from ..._route.types import Array
from ..._text.texts import Texts, joined
from ..model import Cells
from ..read.errors import CatalogError
from ..read.fits import TYPES, FitsSource
from ..read.source import rows_per_chunk
from ..read.vo_header import is_fits_plus
from .capacities import FITS
from .columns import Job, note_what_is_left
from .fits_header import add_metadata, add_record, declare_frame, display_format, label_column
from .fits_plus import renewed_primary
from .spool import Spool, Stored, spooled

_MOST_COLUMNS, _LONGEST_NAME = 999, 68
_CODES = {"b1": "L", "u1": "B", "i2": "I", "i4": "J", "i8": "K", "u8": "K"}
_CODES |= {"f4": "E", "f8": "D", "c8": "C", "c16": "M"}
_UNSIGNED_ZERO = 2**63
# Text goes to the heap if padding every cell to the longest would waste more than this.
_WASTED_BYTES, _WASTED_TIMES = 1 << 27, 20


def write_fits(job: Job, file: IO[bytes]) -> None:
    """Write the table, in the place of the one that was read if that was FITS."""
    old = job.source if isinstance(job.source, FitsSource) else None
    raw = old if old and old.is_binary else None
    fields = job.source.fields
    _check_names([] if raw else [field.name for field in fields], job, len(fields))
    with spooled(job, FITS, raw is not None) as spool, tempfile.TemporaryFile() as data:
        forms = [_Form(stored, spool.count) for stored in spool.columns]
        header = _header(old, raw is not None)
        _describe(header, job, spool, forms)
        _write_data(data, header, spool, forms, raw)
        if old:
            start = 0
            if is_fits_plus(old.hdus[0]):
                own = [column for column in spool.described if not column.is_new]
                file.write(renewed_primary(job, old, own, spool.columns))
                start = old.hdus[0].end
            file.writelines(stretch(old.hdu.path, start, old.hdu.start))
            file.write(with_checksums(old.hdu, header, _contents(data)))
        else:
            file.write(fits.PrimaryHDU().header.tostring().encode() + header.tostring().encode())
        file.writelines(_contents(data))
        if old:
            file.writelines(stretch(old.hdu.path, old.hdu.end))


def _describe(header: fits.Header, job: Job, spool: Spool, forms: Sequence["_Form"]) -> None:
    """Add the cards of the columns after any that are there, and then our record."""
    first = header["TFIELDS"]
    _check_names([], job, first + len(forms) - len(job.plan.new_columns))
    width = header["NAXIS1"] + sum(form.size for form in forms)
    if "THEAP" in header and isinstance(job.source, FitsSource):
        header["THEAP"] += (width - job.source.hdu.header["NAXIS1"]) * spool.count
    header.update(NAXIS1=width, NAXIS2=spool.count, TFIELDS=first + len(forms))
    for n, form in enumerate(forms, first + 1):
        header.update({f"{stem}{n}": value for stem, value in form.cards().items()})
        label_column(header, n, form.stored.column)
        declare_frame(header, n, form.stored.column)
    relabelled = []
    for column in (each for each in spool.described if first and not each.is_new):
        if column.field in job.plan.units:
            label_column(header, column.field.place + 1, column)
        if column.field in job.plan.position_fields:
            declare_frame(header, column.field.place + 1, column)
        if column.field in job.plan.units or column.field in job.plan.position_fields:
            relabelled.append(column)
    lost = [] if isinstance(job.source, FitsSource) else add_metadata(header, job)
    note_what_is_left(job, FITS.labels, lost)
    add_record(header, job, relabelled, spool.columns)


def _write_data(
    data: IO[bytes],
    header: fits.Header,
    spool: Spool,
    forms: Sequence["_Form"],
    raw: FitsSource | None,
) -> None:
    """Write the rows, then any old heap with the gap before it, and then the new one."""
    width = header["NAXIS1"]
    with tempfile.TemporaryFile() as heap:
        data.writelines(_rows(spool, forms, width, heap, raw.without_fill()[0] if raw else None))
        if raw:
            start = raw.hdu.data_start + raw.hdu.header["NAXIS1"] * spool.count
            data.writelines(stretch(raw.hdu.path, start, start + raw.hdu.header.get("PCOUNT", 0)))
        data.writelines(_contents(heap))
    header["PCOUNT"] = data.tell() - width * spool.count
    data.write(bytes(-data.tell() % BLOCK))


class _Form:
    """How one column is laid out."""

    def __init__(self, stored: Stored, rows: int) -> None:
        self.stored, storage, contents = stored, stored.storage, stored.contents
        self.code = "A" if storage.dtype.kind == "U" else _CODES[storage.dtype.str[1:]]
        self.dtype = np.dtype(TYPES[self.code])
        self.count = int(np.prod(storage.shape)) * (contents.width if self.code == "A" else 1)
        is_wasteful = self.count * rows > max(_WASTED_BYTES, _WASTED_TIMES * contents.total)
        self.in_heap = storage.is_ragged or (self.code == "A" and not storage.shape and is_wasteful)
        self.size = 16 if self.in_heap else self.count * self.dtype.itemsize
        self._zero = _UNSIGNED_ZERO if storage.dtype == np.uint64 else 0

    def cards(self) -> dict[str, Any]:
        """Return the cards of the layout, without the column's number."""
        storage, contents = self.stored.storage, self.stored.contents
        form = self.code if self.count == 1 else f"{self.count}{self.code}"
        if self.in_heap:
            form = f"1Q{self.code}({contents.longest if storage.is_ragged else contents.width})"
        cards: dict[str, Any] = {"TTYPE": self.stored.name, "TFORM": form}
        if storage.shape and not self.in_heap:
            sizes = (*storage.shape, contents.width) if self.code == "A" else storage.shape
            cards["TDIM"] = f"({','.join(map(str, sizes[::-1]))})"
        if self._zero:
            cards["TZERO"] = self._zero
        if storage.null is not None:
            cards["TNULL"] = storage.null - self._zero
        if self.code in "ED" and (display := display_format(self.stored)):
            cards["TDISP"] = display
        return cards

    def encoded(self, cells: Cells, heap: IO[bytes]) -> Array:
        """Return a row of bytes for each cell."""
        if self.in_heap:
            return self._in_heap(cells, heap)
        if self.code == "A":
            texts = cells if isinstance(cells, Texts) else Texts.of(cells.filled("").ravel())
            return texts.matrix(self.stored.contents.width).reshape(len(cells), -1)
        return np.ascontiguousarray(self._numbers(cells)).reshape(len(cells), -1).view(np.uint8)

    def _in_heap(self, cells: Cells, heap: IO[bytes]) -> Array:
        """Write the cells to the heap, and return their descriptors."""
        if isinstance(cells, Texts):
            counts, pieces = cells.lengths, joined([cells], b"", b"", b"")
        else:
            arrays = [np.ma.asarray([] if cell is None else cell) for cell in cells.tolist()]
            counts = np.array(list(map(len, arrays)))
            pieces = (self._numbers(array).tobytes() for array in arrays)
        offsets = heap.tell() + (np.cumsum(counts) - counts) * self.dtype.itemsize
        heap.writelines(pieces)
        return np.column_stack([counts, offsets]).astype(">i8").view(np.uint8)

    def _numbers(self, values: Any) -> Array:
        hidden, plain = np.ma.getmaskarray(values), np.ma.getdata(values)
        if self.code == "L":
            return np.where(hidden, 0, np.where(plain, ord("T"), ord("F"))).astype(np.uint8)
        stored = (plain ^ np.uint64(self._zero) if self._zero else plain).astype(self.dtype)
        null = self.stored.storage.null
        if hidden.any():
            stored[hidden] = np.nan if null is None else null - self._zero
        return stored


def _header(old: FitsSource | None, raw: bool) -> fits.Header:
    """Return the old header if its rows are kept, or else a new one with its other cards."""
    if old and raw:
        header, (is_used, forms) = old.hdu.header.copy(), old.without_fill()
        header.update(forms, NAXIS1=int(is_used.sum()))
        return header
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
    spool: Spool, forms: Sequence[_Form], width: int, heap: IO[bytes], is_used: Array | None
) -> Iterator[bytes]:
    step = 4 * rows_per_chunk(width)
    for whole, untyped in spool:
        raw = whole if is_used is None or is_used.all() else whole[:, is_used]
        cells = [form.stored.typed(own) for own, form in zip(untyped, forms, strict=True)]
        for start in range(0, len(cells[0]), step):
            rows = slice(start, start + step)
            parts = [form.encoded(own[rows], heap) for own, form in zip(cells, forms, strict=True)]
            yield np.hstack(parts if raw is None else [raw[rows], *parts]).tobytes()


def _contents(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    while piece := file.read(400 * BLOCK):
        yield piece


def _check_names(names: Sequence[str], job: Job, old_count: int) -> None:
    new = [column.name for column in job.plan.new_columns]
    if old_count + len(new) > _MOST_COLUMNS:
        raise CatalogError(
            f"FITS holds at most {_MOST_COLUMNS} columns, and the result would have "
            f"{old_count + len(new)}. Write ECSV, CSV, Parquet or a VOTable."
        )
    for name in (*names, *new):
        if len(name.replace("'", "''")) > _LONGEST_NAME:
            raise CatalogError(
                f"FITS allows {_LONGEST_NAME} characters in a name, and {name[:80]!r} has more. "
                "Shorten it, or write ECSV, CSV or a VOTable."
            )

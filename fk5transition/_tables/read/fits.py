"""FITS tables, read from the bytes of the HDU by the FITS standard 4.0, §7.2 and §7.3.

``Table.read`` compares TNULL after scaling, ignores implied decimal points, holds all the
rows in memory, and refuses a file for an oddity in any column.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np

from ..._fits.hdus import hdus_of
from ..._fits.keywords import STRUCTURE, Cards, stated, stated_for_column
from ..._route.types import Array
from ..._text.dates import MJD_ZERO
from ..._text.marks import Marks, Statement
from ..._text.numbers import parse_numbers, with_implied_point
from ..._text.texts import Texts
from ..._text.units import Unit
from ..model import FLOAT, INTEGER, TEXT, VARYING, Cells, CellType, object_column
from . import vo_header
from .errors import CatalogError
from .metadata import apply_frame_table, apply_header, header_from_yaml
from .source import Chunk, Field, Flaw, Prose, Severity, Source, choose_table, rows_per_chunk
from .staging import Staged

TYPES = {"L": "u1", "X": "u1", "A": "u1", "B": "u1", "I": ">i2", "J": ">i4", "K": ">i8"}
TYPES |= {"E": ">f4", "D": ">f8", "C": ">c8", "M": ">c16", "P": ">u4", "Q": ">u8"}
YAML_MARKS = ("--BEGIN-ASTROPY-SERIALIZED-COLUMNS--", "--END-ASTROPY-SERIALIZED-COLUMNS--")
YAML_WIDTH = 70
# FITS stores these types as signed or unsigned ones with a TZERO (FITS 4.0, Table 19).
_OFFSET_TYPES = {("B", -128): "i1", ("I", 2**15): "u2", ("J", 2**31): "u4", ("K", 2**63): "u8"}
_TIME_SCALES = ("TIME", "UTC", "TT", "TDB", "TAI", "TCB", "TCG", "UT1", "GPS", "ET", "TDT", "GMT")


class _Stored(NamedTuple):
    start: int
    stop: int
    code: str
    repeat: int = 1
    element: str = ""  # of an array in the heap
    decimals: int = 0
    null: Any = None
    scale: float = 1
    zero: float = 0

    @property
    def is_scaled(self) -> bool:
        return (self.scale, self.zero) != (1, 0)


class FitsSource(Source):
    """One table of a FITS file."""

    def __init__(self, file: Staged, wanted: str | None, date_order: str | None) -> None:
        self.hdus = hdus_of(file.path)
        tables = [hdu for hdu in self.hdus if hdu.is_table]
        if not tables:
            raise CatalogError(
                "The FITS file holds no table. For an image, use fk5transition image."
            )
        self.hdu = tables[
            choose_table([[str(t.header.get("EXTNAME", ""))] for t in tables], wanted)
        ]
        cards, primary = self.hdu.cards, self.hdus[0].cards
        _check_sizes(cards)
        self.is_binary, self._cards = cards["XTENSION"] != "TABLE", cards
        self._columns: list[_Stored] = []
        for n in range(1, cards.get("TFIELDS", 0) + 1):
            self._columns.append(self._column(n))
        super().__init__([self._field(n) for n in range(1, len(self._columns) + 1)])
        self._read_metadata(cards)
        self.declared = [s for s in [stated(cards, primary, order=date_order)] if s]
        self.from_cds = any(key.startswith("CDS-") for key in (*cards, *primary))
        self.votable = None
        if vo_header.is_fits_plus(self.hdus[0]):
            self.votable = vo_header.votable_of_hdu(file, self.hdus, self.hdu)
            vo_header.take_in(self, self.votable, "The primary HDU has VOTMETA")

    def _read_metadata(self, cards: Cards) -> None:
        """Take in the keywords and comments, with any objects that Astropy saved in them."""
        self.meta = {key: value for key, value in cards.items() if not STRUCTURE.fullmatch(key)}
        self.meta = {k: v for k, v in self.meta.items() if not re.fullmatch(r"T[A-Z]{3,4}\d+", k)}
        comments, yaml = split_comments(self.hdu.header)
        if yaml:
            try:
                apply_header(self, header_from_yaml(yaml))
            except Exception:
                self.doubts.append("The metadata that Astropy left in the comments cannot be read.")
        if "REPRESENTATION_TYPE" in cards:
            apply_frame_table(self, {key.lower(): value for key, value in cards.items()})
        for text in (comments, split_comments(self.hdus[0].header)[0]):
            self.prose.append(Prose(" ".join(text), "COMMENT", is_document=True))
        history = list(map(str, self.hdu.header.get("HISTORY", [])))
        self.meta |= {k: v for k, v in (("comments", comments), ("HISTORY", history)) if v}

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows, each chunk with its bytes."""
        width, total = self._cards["NAXIS1"], self._cards["NAXIS2"]
        step = rows_per_chunk(width)
        with self.hdu.path.open("rb") as file:
            for start in range(0, total, step):
                count = min(step, total - start)
                file.seek(self.hdu.data_start + start * width)
                rows = np.frombuffer(file.read(count * width), np.uint8).reshape(count, width)
                flaws: list[Flaw] = []
                columns = {field: self._cells(field, rows, file, flaws) for field in fields}
                yield Chunk(count, columns, flaws=flaws, raw=rows, progress=(start + count) / total)

    def count_rows(self) -> int:
        """Return the number of rows."""
        return self._cards["NAXIS2"]

    def without_fill(self) -> tuple[Array, dict[str, str]]:
        """Return which bytes of a row hold anything, and each TFORM that then changes.

        The standard allows fill after an array, and a descriptor of no width. Its checker does not.
        """
        is_used, forms = np.ones(self._cards["NAXIS1"], bool), {}
        for n, column in enumerate(self._columns, 1):
            sizes = [int(size) for size in re.findall(r"\d+", str(self._cards.get(f"TDIM{n}", "")))]
            if column.element and not column.repeat:
                forms[f"TFORM{n}"] = "0" + column.element
            elif sizes and column.code not in "PQX" and (count := math.prod(sizes)) < column.repeat:
                forms[f"TFORM{n}"] = f"{count}{column.code}"
                is_used[
                    column.start + count * np.dtype(TYPES[column.code]).itemsize : column.stop
                ] = False
        return is_used, forms

    def _column(self, n: int) -> _Stored:
        cards, form = self._cards, str(self._cards.get(f"TFORM{n}", "")).strip().upper()
        match = None
        # A TFORM is rTa: a count, a type and, for a descriptor P or Q, its elements' type (§7.3.1).
        if self.is_binary and (
            match := re.fullmatch(r"(\d*)([LXABIJKEDCM]|[PQ](?=[LXABIJKEDCM]))(.?).*", form)
        ):
            count, code = int(match[1] or 1), match[2]
            start = self._columns[-1].stop if self._columns else 0
            size = (count + 7) // 8 if code == "X" else count * np.dtype(TYPES[code]).itemsize
            column = _Stored(start, start + size * (2 if code in "PQ" else 1), code, count)
            column = column._replace(element=match[3] if code in "PQ" else "")
        # In an ASCII table it is a format of Fortran, at the column TBCOLn (§7.2.1).
        elif f"TBCOL{n}" in cards and (
            match := re.fullmatch(r"([AIFED])(\d+)(?:\.(\d+))?(?:E\d+)?", form)
        ):
            start = int(cards[f"TBCOL{n}"]) - 1
            column = _Stored(start, start + int(match[2]), match[1], decimals=int(match[3] or 0))
        if not match or column.stop > cards["NAXIS1"]:
            raise CatalogError(
                f"The FITS table is damaged: TFORM{n} = {form!r} does not fit. Correct it."
            )
        # A scale that is no number is a fault of the column, which matters only if that is used.
        scale, zero = cards.get(f"TSCAL{n}", 1), cards.get(f"TZERO{n}", 0)
        if isinstance(scale, str) or isinstance(zero, str):
            scale, zero = 1, 0
        return column._replace(null=cards.get(f"TNULL{n}"), scale=scale, zero=zero)

    def _field(self, n: int) -> Field:
        cards, column = self._cards, self._columns[n - 1]
        field = Field(
            str(cards.get(f"TTYPE{n}", f"col{n}")), Unit(str(cards.get(f"TUNIT{n}", "")), "fits")
        )
        field.ucd = str(cards.get(f"TUCD{n}") or cards.get(f"TBUCD{n}", ""))
        comment = self.hdu.header.comments[f"TTYPE{n}"] if f"TTYPE{n}" in cards else ""
        # Some writers describe a column in the comment of its TTYPE. CFITSIO's says only
        # "label for".
        field.description = str(
            cards.get(f"TCOMM{n}", "" if comment.startswith("label for") else comment)
        )
        if statement := stated_for_column(cards, n):
            field.declared.append(statement)
        # TNULL is a number only for the integers of a binary table (FITS 4.0, §7.3.2).
        is_integer = column.code in "BIJK" and self.is_binary
        keys = ("TSCAL", "TZERO", "TNULL") if is_integer else ("TSCAL", "TZERO")
        if any(isinstance(cards.get(f"{key}{n}"), str) for key in keys):
            field.fault = f"its TSCAL{n}, TZERO{n} or TNULL{n} is not a number. Correct the header"

        axis = str(cards.get(f"TCTYP{n}", "")).strip()
        if re.match(r"[A-Z]L(ON|AT)", axis):
            field.declared.append(
                Statement(Marks("galactic" if axis[0] == "G" else axis.lower()), f"TCTYP{n}")
            )
        elif axis.partition("(")[0] in _TIME_SCALES:
            field.unit = field.unit or Unit(
                str(cards.get(f"TCUNI{n}", cards.get("TIMEUNIT", ""))), "fits"
            )
            field.time_origin = _time_origin(cards)

        field.cell = self._cell_type(n)
        if display := re.fullmatch(
            r"([FE])(\d\d?)\.(\d\d?)", str(cards.get(f"TDISP{n}", "")).strip()
        ):
            field.print_format = f"%{display[2]}.{display[3]}{display[1].lower()}"
        return field

    def _cell_type(self, n: int) -> CellType:
        column = self._columns[n - 1]
        code = column.element or column.code
        if not self.is_binary:
            kinds = {"A": TEXT, "I": FLOAT if column.is_scaled else INTEGER}
            return CellType(kinds.get(code, FLOAT))
        dtype = TEXT if code == "A" else _physical(np.zeros(0, TYPES[code]), column).dtype
        if column.element:
            return CellType(dtype, () if code == "A" else (VARYING if column.repeat else 0,))
        sizes = [int(size) for size in re.findall(r"\d+", str(self._cards.get(f"TDIM{n}", "")))]
        if not sizes or math.prod(sizes) > column.repeat:  # it may be fewer: the rest is fill
            sizes = [column.repeat] if column.repeat != 1 or code == "A" else []
        # TDIM lists the fastest axis first. For text, that axis is the length of each string.
        return CellType(dtype, tuple(sizes[:0:-1] if code == "A" else sizes[::-1]))

    def _cells(self, field: Field, rows: Array, file: IO[bytes], flaws: list[Flaw]) -> Cells:
        column = self._columns[field.place]
        data = np.ascontiguousarray(rows[:, column.start : column.stop])
        if not self.is_binary:
            return _typed_in(data, column, field, flaws)
        shape = field.cell.shape
        if not column.repeat:
            return (
                np.ma.zeros((len(rows), 0), field.cell.dtype)
                if shape
                else Texts.of([""] * len(rows))
            )
        if column.element:
            # The heap follows the rows, unless THEAP says otherwise (§7.3.5).
            heap = self.hdu.data_start + self._cards.get("THEAP", rows.shape[1] * self.count_rows())
            return _from_heap(data.view(TYPES[column.code]), column, file, heap)
        count = math.prod(shape)
        if column.code == "A" and not shape:
            return _strings(data)
        if column.code == "A":
            length = int(re.findall(r"\d+", self._cards[f"TDIM{field.place + 1}"])[0])
            texts = _strings(data[:, : count * length].reshape(len(data) * count, length))
            return np.ma.array(texts.tolist(), str).reshape(len(rows), *shape)
        values = (
            np.unpackbits(data, axis=1) if column.code == "X" else data.view(TYPES[column.code])
        )
        return _physical(values[:, :count], column).reshape(len(rows), *shape)


def split_comments(header: Any) -> tuple[list[str], list[str]]:
    """Return the comments that are prose, and the lines of Astropy's YAML among the rest."""
    lines = list(map(str, header.get("COMMENT", [])))
    if not all(mark in lines for mark in YAML_MARKS):
        return lines, []
    first, last = map(lines.index, YAML_MARKS)
    # Astropy breaks a long line of YAML after 70 characters, and marks that with a 71st.
    text = "".join(
        line[:YAML_WIDTH] if len(line) == YAML_WIDTH + 1 else line + "\n"
        for line in lines[first + 1 : last]
    )
    return lines[:first] + lines[last + 1 :], text.splitlines()


def _time_origin(cards: Cards) -> float:
    # The origin of times is MJDREF or else JDREF, each of which may be in two parts (§9.2.2).
    for stem, zero in (("MJDREF", MJD_ZERO), ("JDREF", 0.0)):
        parts = [cards[key] for key in (stem + "I", stem + "F") if key in cards]
        if parts or stem in cards:
            return zero + sum(map(float, parts or [cards[stem]]))
    return MJD_ZERO


def _physical(stored: Array, column: _Stored) -> Cells:
    """Compare with the null first, and scale after."""
    code = column.element or column.code
    values = stored.astype(stored.dtype.newbyteorder("="))
    # A logical is the letter T or F, or a zero byte for a null (§7.3.3).
    if code in "LX":
        return np.ma.array(np.isin(values, (ord("T"), 1)), mask=(values == 0) & (code == "L"))
    hidden = values != values
    if code in "BIJK" and isinstance(column.null, int):
        hidden = values == column.null
    if column.scale == 1 and (dtype := _OFFSET_TYPES.get((code, column.zero))):  # type: ignore[arg-type]
        values = (
            values.view(f"u{values.itemsize}")
            ^ np.array(1 << 8 * values.itemsize - 1, f"u{values.itemsize}")
        ).view(dtype)
    elif column.is_scaled:
        values = values.astype(np.result_type(values, float)) * column.scale + column.zero
    return np.ma.array(values, mask=hidden)


def _strings(data: Array) -> Texts:
    """Return rows of characters, each up to any NUL, as UTF-8. Blanks count only before text."""
    # The characters are in a matrix already, so this is faster than `Texts.before_nul`.
    is_end = np.ones((len(data), data.shape[1] + 1), bool)
    np.equal(data, 0, out=is_end[:, :-1])
    texts = Texts.in_rows(data, 0, is_end.argmax(axis=1)).stripped(left=False)
    return texts if data.max(initial=0) < 0x80 else texts.as_utf8()


def _typed_in(data: Array, column: _Stored, field: Field, flaws: list[Flaw]) -> Cells:
    """Return a column of an ASCII table: as it was typed, unless it is scaled."""
    cells = _strings(data)
    if column.null is not None:
        cells = CellType(nulls=(str(column.null).strip(),)).without_nulls(cells)
    if column.code == "A":
        return cells
    cells = cells.stripped()
    # With no decimal point, the last d digits of an Fw.d field are decimals (§7.2.5).
    if column.decimals and column.code != "I":
        bare = cells.lengths > 0
        bare[cells.holding(b".")] = False
        cells = cells.changed(
            np.flatnonzero(bare), partial(with_implied_point, decimals=column.decimals)
        )
    if not column.is_scaled:
        return cells
    values, faults = parse_numbers(cells)
    if faults:
        own = range(field.place, field.place + 1)
        flaws.append(
            Flaw(np.array(list(faults)), own, Severity.BAD, f"has no number in {field.name}")
        )
    return np.ma.masked_invalid(values * column.scale + column.zero)


def _from_heap(descriptors: Array, column: _Stored, file: IO[bytes], heap: int) -> Cells:
    dtype, cells = np.dtype(TYPES[column.element]), []
    for count, offset in descriptors.reshape(len(descriptors), -1)[:, :2].tolist():
        file.seek(heap + offset)
        data = file.read((count + 7) // 8 if column.element == "X" else count * dtype.itemsize)
        cells.append(np.frombuffer(data, dtype, len(data) // dtype.itemsize))
        if column.element == "X":
            cells[-1] = np.unpackbits(cells[-1], count=count)
    if column.element == "A":
        return Texts.of(
            cell.tobytes().partition(b"\0")[0].decode("latin-1").rstrip() for cell in cells
        )
    return object_column([_physical(cell, column) for cell in cells])


def _check_sizes(cards: Cards) -> None:
    for key, value in cards.items():
        if re.fullmatch(r"NAXIS[12]|TFIELDS|THEAP|TBCOL\d+", key) and not isinstance(value, int):
            raise CatalogError(f"The FITS table is damaged: {key} is no integer. Correct it.")

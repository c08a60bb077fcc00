"""What the streamed formats share: rows of text in chunks, and their Table."""

import os
import re
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table

from ..convert.cells import is_null
from .source import Chunk, Field, Source
from .staging import Staged

Row = tuple[int, list[str]]  # a line number, and the cells


class TextSource(Source):
    """A text file that is read anew, row by row, each time."""

    def __init__(self, file: Staged, fields: list[Field]) -> None:
        super().__init__(fields)
        self.file = file

    @abstractmethod
    def rows(self, lines: IO[str]) -> Iterator[Row]:
        """Yield the rows. None has more cells than there are fields."""

    def chunks(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield some columns of all the rows."""
        places = {field: k for k, field in enumerate(self.fields)}
        width, size, start = len(places), max(self.file.path.stat().st_size, 1), 0
        with self.file.open_text() as lines:
            rows = self.rows(lines)
            while batch := list(islice(rows, self.chunk_rows())):
                numbers, cells = zip(*batch, strict=True)
                short = [k for k, row in enumerate(cells) if len(row) < width]
                for k in short:
                    cells[k].extend([""] * (width - len(cells[k])))
                by_place = list(zip(*cells, strict=True))
                columns = {f: list(map(str.strip, by_place[places[f]])) for f in fields}
                done = os.lseek(lines.fileno(), 0, os.SEEK_CUR) / size
                yield Chunk(start, len(batch), columns, numbers, short, done)
                start += len(batch)

    def as_table(self) -> Table:
        """Return the rows, with a column as numbers only where that loses nothing."""
        cells: dict[Field, list[str]] = {field: [] for field in self.fields}
        for chunk in self.chunks(self.fields):
            for field, column in chunk.columns.items():
                cells[field] += column
        table = Table(meta=self.meta)
        for k, field in enumerate(self.fields, 1):
            name = field.name or f"col{k}"
            table.add_column(_column(field, cells.pop(field)), name=name, rename_duplicate=True)
        return table


def _column(field: Field, cells: list[str]) -> Column:
    values, blank = _numbers(field, cells) or (np.array(cells, dtype=str), None)
    unit = None
    if field.unit and blank is not None:
        unit = u.Unit(field.unit, format="cds", parse_strict="silent")
    description = field.description
    if field.unit and (unit is None or isinstance(unit, u.UnrecognizedUnit)):
        unit, description = None, f"{description} [unit: {field.unit}]".strip()
    labels = {
        "unit": unit,
        "description": description or None,
        "meta": {"ucd": field.ucd} if field.ucd else None,
    }
    if blank is not None and blank.any():
        return MaskedColumn(values, mask=blank, **labels)
    return Column(values, **labels)


def _numbers(field: Field, cells: list[str]) -> tuple[np.ndarray, np.ndarray] | None:
    """Return numbers and blanks, if the file declares numbers or they print as they were typed."""
    blank = [not cell or (field.null is not None and is_null(cell, field.null)) for cell in cells]
    present = [cell for cell, hidden in zip(cells, blank, strict=True) if not hidden]
    if field.dtype is str or not (present or field.dtype):
        return None
    for kind in (int, float) if field.dtype is not float else (float,):
        if kind is int and any(re.fullmatch("-0+", cell) for cell in present):
            continue  # only a float keeps the sign of −00°
        try:
            numbers = [kind(c.replace("D", "E") if field.dtype else c) for c in present]
            if field.dtype or list(map(repr, numbers)) == present:
                values = np.zeros(len(cells), dtype=np.int64 if kind is int else float)
                values[~np.array(blank, dtype=bool)] = numbers
                return values, np.array(blank, dtype=bool)
        except (ValueError, OverflowError):
            continue
    return None

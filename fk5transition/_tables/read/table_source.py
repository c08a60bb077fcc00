"""An Astropy Table as a source of rows."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astropy.time import Time

from .source import Chunk, Field, Source


class TableSource(Source):
    """A Table in memory. ``typed`` holds columns as the text that they were read from."""

    def __init__(self, table: Table, typed: Mapping[str, list[str]] | None = None) -> None:
        super().__init__([_field(name, table[name]) for name in table.colnames])
        self.table, self._typed = table, typed or {}
        self.meta = dict(table.meta)

    def chunks(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield some columns of all the rows."""
        total, step = len(self.table), self.chunk_rows()
        for start in range(0, total, step):
            rows = slice(start, min(start + step, total))
            columns = {field: self._cells(field.name, rows) for field in fields}
            yield Chunk(start, rows.stop - start, columns, progress=rows.stop / total)

    def as_table(self) -> Table:
        """Return a copy of the table."""
        return self.table.copy()

    def _cells(self, name: str, rows: slice) -> Any:
        if name in self._typed:
            return self._typed[name][rows]
        column = self.table[name][rows]
        if isinstance(column, Time):
            return column
        if not isinstance(column, np.ndarray):
            return list(column.info.iter_str_vals())
        values = np.asarray(getattr(column, "unmasked", column))
        mask = np.broadcast_to(getattr(column, "mask", False), values.shape)
        if values.ndim > 1:
            return [json.dumps(row, default=str) for row in np.ma.array(values, mask=mask).tolist()]
        if values.dtype.kind in "fiu":
            return np.ma.array(values, mask=mask)
        return ["" if hidden else _text(value) for value, hidden in zip(values, mask, strict=True)]


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return json.dumps(value.tolist(), default=str)
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip()


def _field(name: str, column: Any) -> Field:
    info = column.info
    unit = "" if isinstance(column, SkyCoord) or info.unit is None else str(info.unit)
    return Field(name, unit, info.description or "", str((info.meta or {}).get("ucd") or ""))

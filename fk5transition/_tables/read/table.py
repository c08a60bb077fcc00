"""Tables in memory as sources of rows: Astropy's, and pandas's."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._arrays.epochs import besselian_years
from ..._fits.keywords import cards_of, stated_for_column
from ..._text.texts import Texts
from ..._warnings import replacing_the_filters
from ..model import FLOAT, OBJECT, Cells, CellType, object_column
from .metadata import FRAME_KEY, apply_frame_table, describe, prose_in
from .source import Chunk, Field, Source, rows_per_chunk

_COLLECTIONS = (np.ndarray, list, tuple, dict)


class MemorySource(Source):
    """Columns that can be sliced, each with its field."""

    def __init__(self, fields: list[Field], columns: Sequence[Any], length: int) -> None:
        super().__init__(fields)
        self._columns, self._length = columns, length

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows."""
        step = rows_per_chunk(8 * len(fields))
        for start in range(0, self._length, step):
            rows = slice(start, min(start + step, self._length))
            columns = {
                field: cells_of(self._columns[field.place][rows], field.cell) for field in fields
            }
            yield Chunk(rows.stop - start, columns, progress=rows.stop / self._length)

    def count_rows(self) -> int:
        """Return the number of rows."""
        return self._length


def table_source(table: Any) -> MemorySource:
    """Return an Astropy Table as a source. A SkyCoord gives a column for each component."""
    from astropy.coordinates import BaseCoordinateFrame, SkyCoord
    from astropy.time import Time

    from .coordinates import columns_of

    pairs: list[tuple[Field, Any]] = []
    for name in table.colnames:
        column = table[name]
        if isinstance(column, SkyCoord | BaseCoordinateFrame):
            pairs += columns_of(name, column)
        elif isinstance(column, Time):
            pairs.append((Field(name, cell=CellType(FLOAT), year_kind="b"), _years(column, name)))
        else:
            values = (
                column
                if isinstance(column, np.ndarray)
                else np.array(list(column.info.iter_str_vals()))
            )
            dtype = values.dtype if values.dtype.kind in "biufcO" else np.dtype(str)
            if dtype.kind == "O" and all(
                isinstance(v, str | bytes) for v in np.asarray(values)[:100].flat
            ):
                dtype = np.dtype(str)
            field = Field(name, cell=CellType(dtype.newbyteorder("="), values.shape[1:]))
            describe(
                field, {key: getattr(column.info, key) for key in ("unit", "description", "meta")}
            )
            pairs.append((field, values))
    source = MemorySource(
        [field for field, _ in pairs], [values for _, values in pairs], len(table)
    )
    if not any(FRAME_KEY in (table[name].info.meta or {}) for name in table.colnames):
        cards = cards_of(table.meta)  # as Table.read leaves those of a FITS file
        for field in source.fields:
            field.declared += [s for s in [stated_for_column(cards, field.place + 1)] if s]
    source.meta = dict(table.meta)
    apply_frame_table(source, table.meta)
    source.prose = prose_in(table.meta, is_document=any(str(key).isupper() for key in table.meta))
    return source


def is_data_frame(table: Any, library: str) -> bool:
    """Say whether a table is a DataFrame of "pandas" or of "dask.dataframe"."""
    return library in sys.modules and isinstance(table, sys.modules[library].DataFrame)


def data_frame_source(frame: Any) -> MemorySource:
    """Return a pandas DataFrame as a source, with any named index, and ``attrs`` as keywords."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    attrs = frame.attrs
    if levels:  # after the columns, which keep their places
        frame = frame.copy(deep=False)
        for name in levels:
            frame[name] = frame.index.get_level_values(name)
    with replacing_the_filters():  # as pandas does, whenever it checks a type
        columns = [_Series(frame.iloc[:, k]) for k in range(frame.shape[1])]
    fields = [
        Field(str(name), cell=CellType(column.dtype))
        for name, column in zip(frame.columns, columns, strict=True)
    ]
    source = MemorySource(fields, columns, len(frame))
    apply_frame_table(source, attrs)
    source.prose = prose_in(attrs)
    return source


def cells_of(column: Any, cell: CellType) -> Cells:
    """Return part of a column as text, or as a masked array."""
    values = np.asarray(getattr(column, "unmasked", column))
    mask = np.broadcast_to(getattr(column, "mask", False), values.shape)
    if values.dtype.kind in "biufc":
        return np.ma.array(values.astype(values.dtype.newbyteorder("="), copy=False), mask=mask)
    if values.ndim > 1:
        return np.ma.array(values.astype(str), mask=mask)
    pairs = zip(
        values.tolist() if values.dtype.kind in "US" else values, mask.tolist(), strict=True
    )
    if cell.is_ragged:
        return object_column([np.ma.asarray(value, cell.dtype) for value, _ in pairs])
    if cell.kind == "O" and any(isinstance(v, _COLLECTIONS) for v in values):
        return object_column([None if hidden else value for value, hidden in pairs])
    return Texts.of("" if hidden or value is None else _text(value) for value, hidden in pairs)


class _Series:
    """A column of a DataFrame, whose slices are masked arrays of numbers, text or other objects."""

    def __init__(self, series: Any) -> None:
        self._series = series
        kind = series.dtype
        if hasattr(kind, "categories"):
            kind = kind.categories.dtype
        elif hasattr(kind, "fill_value"):  # a sparse column
            kind = kind.subtype
        plain = getattr(kind, "numpy_dtype", kind)
        if isinstance(plain, np.dtype) and plain.kind in "biufc":
            self.dtype = plain
        else:
            has_lists = any(isinstance(cell, _COLLECTIONS) for cell in _first_cells(series))
            self.dtype = OBJECT if has_lists else np.dtype(str)

    def __getitem__(self, rows: slice) -> Any:
        series = self._series.iloc[rows]
        mask = series.isna().to_numpy(bool)
        if self.dtype.kind in "UO":
            return np.ma.array(object_column(series.tolist()).data, mask=mask)
        values = np.full(len(mask), np.nan if self.dtype.kind in "fc" else 0, self.dtype)
        values[~mask] = (series[~mask] if mask.any() else series).to_numpy(self.dtype)
        return np.ma.array(values, mask=mask)


def _first_cells(series: Any) -> list[Any]:
    """Return some cells of a column, from the first that is not blank."""
    first = int(np.argmin(series.isna().to_numpy())) if len(series) else 0
    return list(series.iloc[first : first + 100])


def _years(time: Any, name: str) -> Any:
    """Return a Time as Besselian years. It may be one that no epoch could be."""
    try:
        return besselian_years(time, name)
    except ValueError:
        return np.ma.array(time.byear)


def _text(value: Any) -> str:
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).rstrip()

"""Parquet, by PyArrow, with the metadata that Astropy and TOPCAT keep in it."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._text.extras import missing_extra
from ..._text.texts import Texts, as_buffer
from ..._text.units import Unit
from ..model import OBJECT, VARYING, Cells, CellType, masked_array, object_column
from .errors import CatalogError
from .metadata import apply_frame_table, apply_header, header_from_yaml, prose_in
from .source import Chunk, Field, Source, rows_per_chunk
from .staging import Staged
from .vo_header import VOPARQUET_KEY, take_in, votable_in

YAML_KEY = b"table_meta_yaml"


def pyarrow() -> Any:
    """Return the library, with its module for Parquet loaded."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("Parquet needs PyArrow", "parquet") from None
    return pyarrow


class ParquetSource(Source):
    """A Parquet file."""

    def __init__(self, file: Staged) -> None:
        self._arrow, self._path = pyarrow(), file.path
        try:
            with self._open() as opened:
                self.schema, self._rows = opened.schema_arrow, opened.metadata.num_rows
                header_text = (opened.metadata.metadata or {}).get(VOPARQUET_KEY)
        except (self._arrow.ArrowException, OSError) as error:
            raise CatalogError(
                f"The file cannot be read as Parquet ({error}). Fetch it again."
            ) from None
        self._index = self._take_the_index()
        super().__init__([self._field(column) for column in self.schema])
        if yaml := (self.schema.metadata or {}).get(YAML_KEY):
            header = header_from_yaml(yaml.decode().splitlines())
            for field, column in zip(self.fields, header["datatype"], strict=False):
                shape = column.get("subtype", "").partition("[")[2].rstrip("]")
                is_fixed = field.cell.shape and not field.cell.is_ragged
                if is_fixed and field.name == column["name"] and re.fullmatch(r"[\d,]+", shape):
                    sizes = tuple(map(int, shape.split(",")))
                    if np.prod(sizes) == np.prod(field.cell.shape):
                        field.cell = replace(field.cell, shape=sizes)
            apply_header(self, header)
        apply_frame_table(self, self.meta)
        self.prose = prose_in(self.meta)
        self.has_votable, self.votable = header_text is not None, None
        if header_text is not None:
            self.votable = votable_in(file, header_text, self.schema.names)
            take_in(self, self.votable, "The file is marked as VOParquet")

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows, each chunk with Arrow's own batch."""
        # A row is taken to have about four bytes in each column.
        done, step = 0, rows_per_chunk(4 * len(self.schema))
        with self._open() as file:
            for group in range(file.num_row_groups):
                for batch in file.iter_batches(step, [group], use_threads=False):
                    if self._index is not None:
                        own = self._index[done : done + len(batch)]
                        arrays = [*batch.columns, self._arrow.array(own, self._arrow.int64())]
                        batch = self._arrow.RecordBatch.from_arrays(arrays, schema=self.schema)
                    done += len(batch)
                    columns = {
                        field: self._cells(batch.column(field.place), field) for field in fields
                    }
                    yield Chunk(len(batch), columns, raw=batch, progress=done / self._rows)

    def count_rows(self) -> int:
        """Return the number of rows."""
        return self._rows

    def _take_the_index(self) -> range | None:
        """Make a column of a pandas index of evenly spaced numbers, such as HR 101 to 350.

        pandas keeps only the ends of such an index, in the metadata. The default one, which has
        no name and counts from 0, says nothing.
        """
        labels = dict(self.schema.metadata or {})
        try:
            record = json.loads(labels[b"pandas"])
            (index,) = record["index_columns"]
            numbers = range(index["start"], index["stop"], index["step"])
        except (KeyError, TypeError, ValueError):
            return None
        if len(numbers) != self._rows or (index["name"] is None and numbers == range(self._rows)):
            return None
        is_usable = index["name"] is not None and str(index["name"]) not in self.schema.names
        name = str(index["name"]) if is_usable else "__index_level_0__"  # as pandas would call it
        types = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
        record["columns"].append({"name": index["name"], "field_name": name, **types})
        labels[b"pandas"] = json.dumps(record | {"index_columns": [name]})
        column = self._arrow.field(name, self._arrow.int64())
        self.schema = self.schema.append(column).with_metadata(labels)
        return numbers

    def _open(self) -> Any:
        return self._arrow.parquet.ParquetFile(self._path, buffer_size=1 << 16, pre_buffer=False)

    def _dtype(self, kind: Any) -> np.dtype[Any]:
        types = self._arrow.types
        if types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind):
            return np.dtype(str(kind).replace("halffloat", "f2").replace("float", "f4"))
        return np.dtype(object if types.is_nested(kind) else str)

    def _field(self, column: Any) -> Field:
        labels = {
            key.decode(): value.decode("utf-8", "replace")
            for key, value in (column.metadata or {}).items()
        }
        unit, description = Unit(labels.get("unit", "")), labels.get("description", "")
        return Field(column.name, unit, description, labels.get("ucd", ""), self._cell_type(column))

    def _cell_type(self, column: Any) -> CellType:
        types, kind = self._arrow.types, column.type
        if types.is_dictionary(kind):
            kind = kind.value_type
        if "binary" in str(kind) and not types.is_nested(kind) and not self._is_text(column.name):
            return CellType(np.dtype(np.uint8), (VARYING,))
        if not (types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind)):
            return CellType(self._dtype(kind))
        dtype = self._dtype(kind.value_type)
        if dtype.kind == "O" or "binary" in str(kind):
            return CellType(OBJECT)
        return CellType(dtype, (kind.list_size if types.is_fixed_size_list(kind) else VARYING,))

    def _is_text(self, name: str) -> bool:
        """Say whether a column of bytes is UTF-8, as those are in which Astropy keeps text."""
        with self._open() as file:
            try:
                for batch in file.iter_batches(columns=[name], use_threads=False):
                    batch.column(0).cast(self._arrow.large_binary()).cast(
                        self._arrow.large_string()
                    )
            except self._arrow.ArrowInvalid:
                return False
        return True

    def _cells(self, column: Any, field: Field) -> Cells:
        cell = field.cell
        assert cell.dtype is not None
        if self._arrow.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        if cell.is_ragged:
            rows = column.to_pylist()
            return object_column(
                [r if r is None else masked_array(list(r), cell.dtype) for r in rows]
            )
        if cell.shape:
            blank = [None] * int(np.prod(cell.shape))
            rows = [blank if row is None else row for row in column.to_pylist()]
            return masked_array(rows, cell.dtype).reshape(len(rows), *cell.shape)
        if cell.kind == "O":
            return object_column(column.to_pylist())
        if cell.kind == "b":
            return masked_array(column.to_pylist(), cell.dtype)
        if cell.kind == "U":
            return self._texts(column)
        start = column.offset * cell.dtype.itemsize
        values = np.frombuffer(column.buffers()[1], cell.dtype, len(column), start)
        return np.ma.array(values, mask=_nulls_of(column))

    def _texts(self, column: Any) -> Texts:
        """Return strings, or else what Python makes of dates, decimals and the like."""
        if str(column.type) not in ("string", "large_string"):
            cells = (v.decode() if isinstance(v, bytes) else v for v in column.to_pylist())
            return Texts.of("" if cell is None else str(cell) for cell in cells)
        _, offsets, data = column.buffers()
        ends = np.frombuffer(offsets, np.int32 if str(column.type) == "string" else np.int64)
        ends = ends[column.offset :][: len(column) + 1]
        buffer = as_buffer(data.to_pybytes() if data else b"")
        return Texts(buffer, ends[:-1], ends[1:]).blanked(_nulls_of(column))


def _nulls_of(column: Any) -> Any:
    """Read the bits of Arrow's nulls. Its own ``to_numpy`` would load pandas."""
    if not column.null_count:
        return np.zeros(len(column), bool)
    bits = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
    return bits[column.offset :][: len(column)] == 0

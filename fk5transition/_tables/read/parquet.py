"""Parquet, by PyArrow, with the metadata that Astropy keeps in it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._text.extras import missing_extra
from ..._text.texts import Texts, as_buffer
from ..._text.units import Unit
from .metadata import apply_frame_table, apply_header, header_from_yaml, prose_in
from .source import (
    CatalogError,
    Cells,
    Chunk,
    Field,
    Source,
    masked_array,
    object_column,
    rows_per_chunk,
)
from .staging import Staged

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
        except (self._arrow.ArrowException, OSError) as error:
            raise CatalogError(
                f"The file cannot be read as Parquet ({error}). Fetch it again."
            ) from None
        super().__init__([self._field(column) for column in self.schema])
        if yaml := (self.schema.metadata or {}).get(YAML_KEY):
            header = header_from_yaml(yaml.decode().splitlines())
            for field, column in zip(self.fields, header["datatype"], strict=False):
                shape = column.get("subtype", "").partition("[")[2].rstrip("]")
                if field.shape and field.name == column["name"] and "null" not in shape:
                    field.shape = tuple(map(int, shape.split(","))) if shape else field.shape
            apply_header(self, header)
        apply_frame_table(self, self.meta)
        self.prose = prose_in(self.meta)

    def read(self, fields: Sequence[Field]) -> Iterator[Chunk]:
        """Yield all the rows, each chunk with Arrow's own batch."""
        done, step = 0, rows_per_chunk(4 * len(self.schema))
        with self._open() as file:
            for group in range(file.num_row_groups):
                for batch in file.iter_batches(step, [group], use_threads=False):
                    done += len(batch)
                    columns = {
                        field: self._cells(batch.column(field.place), field) for field in fields
                    }
                    yield Chunk(len(batch), columns, raw=batch, progress=done / self._rows)

    def count_rows(self) -> int:
        """Return the number of rows."""
        return self._rows

    def _open(self) -> Any:
        return self._arrow.parquet.ParquetFile(self._path, buffer_size=1 << 16, pre_buffer=False)

    def _dtype(self, kind: Any) -> np.dtype[Any]:
        types = self._arrow.types
        if types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind):
            return np.dtype(str(kind).replace("halffloat", "f2").replace("float", "f4"))
        return np.dtype(object if types.is_nested(kind) else str)

    def _field(self, column: Any) -> Field:
        fixed = self._arrow.types.is_fixed_size_list(column.type)
        dtype = self._dtype(column.type.value_type if fixed else column.type)
        shape = (column.type.list_size,) if fixed else ()
        labels = {
            key.decode(): value.decode("utf-8", "replace")
            for key, value in (column.metadata or {}).items()
        }
        unit = Unit(labels.get("unit", ""))
        return Field(
            column.name,
            unit,
            labels.get("description", ""),
            labels.get("ucd", ""),
            dtype,
            () if dtype.kind == "O" else shape,
        )

    def _cells(self, column: Any, field: Field) -> Cells:
        assert field.dtype is not None
        if field.shape:
            blank = [None] * int(np.prod(field.shape))
            rows = [blank if row is None else row for row in column.to_pylist()]
            return masked_array(rows, field.dtype).reshape(-1, *field.shape)
        if field.dtype.kind == "O":
            element = self._dtype(getattr(column.type, "value_type", self._arrow.null()))
            rows = column.to_pylist()
            if element.kind in "biuf":
                rows = [None if row is None else masked_array(row, element) for row in rows]
            return object_column(rows)
        hidden = np.zeros(len(column), bool)
        if column.null_count:
            hidden = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
            hidden = hidden[column.offset :][: len(column)] == 0
        if field.dtype.kind in "iuf":
            values = np.frombuffer(
                column.buffers()[1], field.dtype, len(column), column.offset * field.dtype.itemsize
            )
            return np.ma.array(values, mask=hidden | (values != values))
        if field.dtype.kind == "b":
            return masked_array(column.to_pylist(), field.dtype)
        if str(column.type) not in ("string", "large_string"):
            cells = (
                v.decode("utf-8", "replace") if isinstance(v, bytes) else v
                for v in column.to_pylist()
            )
            return Texts.of("" if cell is None else str(cell) for cell in cells)
        _, offsets, data = column.buffers()
        ends = np.frombuffer(offsets, np.int32 if str(column.type) == "string" else np.int64)
        ends = ends[column.offset :][: len(column) + 1]
        return (
            Texts(as_buffer(data.to_pybytes() if data else b""), ends[:-1], ends[1:])
            .stripped()
            .blanked(hidden)
        )

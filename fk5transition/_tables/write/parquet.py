"""Parquet, with units and our record in the metadata that Astropy reads."""

import json
from typing import IO, Any

import numpy as np

from ..._text.texts import Texts, joined
from ..read.parquet import YAML_KEY, ParquetSource, pyarrow
from ..read.source import Cells
from .columns import META_KEY, Column, Job, describe_output
from .prototype import prototype
from .spool import spooled, typed


def write_parquet(job: Job, file: IO[bytes]) -> None:
    """Write a row group for each chunk. The columns of a Parquet file keep their Arrow types."""
    from astropy.table import meta

    arrow, source = pyarrow(), job.source
    columns = describe_output(source, job.plan)
    old = source.schema if isinstance(source, ParquetSource) else None
    with spooled(job, columns, raw=old is not None) as spool:
        for column in columns:
            if old is not None and not column.is_new:
                column.dtype = column.field.dtype or column.dtype
            elif column.dtype.kind == "c" or column.holds_objects:
                column.dtype, column.field.shape = np.dtype(str), ()
        own = [column for column in columns if column.is_new or old is None]
        labels = dict(old.metadata or {}) if old is not None else {}
        labels[YAML_KEY] = "\n".join(meta.get_yaml_from_table(prototype(job, columns)))
        labels[META_KEY.encode()] = json.dumps(job.record())
        labels |= {
            f"table::len::{c.name}".encode(): str(c.width) for c in own if c.dtype.kind == "U"
        }
        schema = arrow.schema([*(old or ()), *(_field(arrow, column) for column in own)], labels)
        with arrow.parquet.ParquetWriter(file, schema) as writer:
            for cells in spool:
                arrays = cells.pop(0).columns if old is not None else []
                kinds = schema.types[len(arrays) :]
                arrays += [
                    _array(arrow, typed(c, column), kind)
                    for c, column, kind in zip(cells, own, kinds, strict=True)
                ]
                writer.write_batch(arrow.RecordBatch.from_arrays(arrays, schema=schema))


def _field(arrow: Any, column: Column) -> Any:
    dtype = column.element if column.dtype.kind == "O" else column.dtype
    kind = arrow.string() if column.dtype.kind == "U" else arrow.from_numpy_dtype(dtype)
    if column.dtype.kind == "O" or column.field.shape:
        kind = arrow.list_(kind, int(np.prod(column.field.shape)) if column.field.shape else -1)
    unit, description = column.unit_in("generic")
    labels = {"unit": str(unit or ""), "description": description, "ucd": column.field.ucd}
    return arrow.field(column.name, kind, metadata={k: v for k, v in labels.items() if v} or None)


def _array(arrow: Any, cells: Cells, kind: Any) -> Any:
    if isinstance(cells, Texts):
        # Blank text is empty rather than null, which Astropy would read as "None".
        offsets = np.append(0, np.cumsum(cells.lengths)).astype(np.int32)
        buffers = [
            np.full(len(cells) // 8 + 1, 0xFF, np.uint8),
            offsets,
            b"".join(joined([cells], b"", b"", b"")),
        ]
    elif cells.ndim == 1 and cells.dtype.kind in "iuf":
        blank = np.ma.getmaskarray(cells)
        buffers = [np.packbits(~blank, bitorder="little"), np.ascontiguousarray(cells.data)]
    else:
        rows = (cells.reshape(len(cells), -1) if cells.ndim > 1 else cells).tolist()
        return arrow.array(
            [row.tolist() if isinstance(row, np.ndarray) else row for row in rows], kind
        )
    return arrow.Array.from_buffers(kind, len(cells), list(map(arrow.py_buffer, buffers)))

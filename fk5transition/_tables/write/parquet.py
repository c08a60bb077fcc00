"""Parquet, with units and our record in the metadata that Astropy reads."""

import json
from collections.abc import Sequence
from typing import IO, Any

import numpy as np

from ..._text.texts import Texts, joined
from ..model import OBJECT, Cells, CellType
from ..read.parquet import YAML_KEY, ParquetSource, pyarrow
from ..read.source import Field
from ..read.vo_header import VOPARQUET_KEY, VOPARQUET_VERSION_KEY
from .capacities import PARQUET, Storage
from .columns import META_KEY, Column, Job, note_what_is_left
from .prototype import prototype
from .spool import Spool, Stored, spooled
from .survey import Contents
from .vo_document import with_new_fields


def write_parquet(job: Job, file: IO[bytes]) -> None:
    """Write a row group for each chunk. The columns of a Parquet file keep their Arrow types."""
    from astropy.table import meta

    arrow, source = pyarrow(), job.source
    old = source.schema if isinstance(source, ParquetSource) else None
    with spooled(job, PARQUET, raw=old is not None) as spool:
        note_what_is_left(job, PARQUET.labels)
        own = spool.columns
        job.notes.extend(
            f"Astropy reads the cells of {each.name} as flat arrays; the metadata has their shape."
            for each in own
            if len(each.storage.shape) > 1 and not each.masks
        )
        kept = [] if old is None else _as_they_are([c for c in spool.described if not c.is_new])
        labels = dict(old.metadata or {}) if old is not None else {}
        labels[YAML_KEY] = "\n".join(meta.get_yaml_from_table(prototype(job, [*kept, *own])))
        labels[META_KEY.encode()] = json.dumps(job.record())
        if isinstance(source, ParquetSource) and source.has_votable:
            _renew_the_votable(labels, job, source, spool)
        for each in own:
            if each.storage.dtype.kind == "U":
                labels[f"table::len::{each.name}".encode()] = str(each.contents.width)
        schema = arrow.schema([*(old or ()), *(_field(arrow, each) for each in own)], labels)
        kinds = schema.types[len(schema) - len(own) :]
        with arrow.parquet.ParquetWriter(file, schema) as writer:
            for raw, cells in spool:
                arrays = [] if raw is None else raw.columns
                for each, values, kind in zip(own, cells, kinds, strict=True):
                    arrays.append(_array(arrow, each.typed(values), each.storage, kind))
                writer.write_batch(arrow.RecordBatch.from_arrays(arrays, schema=schema))


def _renew_the_votable(
    labels: dict[bytes, Any], job: Job, source: ParquetSource, spool: Spool
) -> None:
    """Describe the new columns in the header of VOParquet. One that was stale is left out."""
    old = [column for column in spool.described if not column.is_new]
    if source.votable and len(source.votable.fields) == len(old) == len(source.schema):
        labels[VOPARQUET_KEY] = with_new_fields(job, source.votable, old, spool.columns)
        labels[VOPARQUET_VERSION_KEY] = "1.0"
        return
    job.notes.append("Not kept: the VOTable in the metadata, which did not fit the table")
    for key in (VOPARQUET_KEY, VOPARQUET_VERSION_KEY):
        labels.pop(key, None)


def _as_they_are(columns: Sequence[Column]) -> list[Stored]:
    """Describe columns that are copied whole, each with any mask that came with it."""

    def copied(column: Column, cell: CellType, masks: Stored | None = None) -> Stored:
        dtype = cell.dtype or OBJECT
        return Stored(column, Contents(dtype, cell.shape), Storage(dtype, cell.shape), masks)

    fields = {column.field for column in columns}
    stored = []
    for column in columns:
        stored.append(copied(column, column.field.cell))
        if (mask := column.field.mask) and mask not in fields:
            stored.append(copied(Column(mask.name, Field(mask.name)), mask.cell, masks=stored[-1]))
    return stored


def _field(arrow: Any, stored: Stored) -> Any:
    storage, column = stored.storage, stored.column
    kind = arrow.string() if storage.dtype.kind == "U" else arrow.from_numpy_dtype(storage.dtype)
    if storage.shape:
        kind = arrow.list_(kind, int(np.prod(storage.shape)))  # which is −1 if it varies
    unit, description = column.unit_in("generic")
    labels = {"unit": str(unit or ""), "description": description, "ucd": column.field.ucd}
    return arrow.field(column.name, kind, metadata={k: v for k, v in labels.items() if v} or None)


def _array(arrow: Any, cells: Cells, storage: Storage, kind: Any) -> Any:
    if isinstance(cells, Texts):
        # Blank text is empty rather than null, which Astropy would read as "None".
        offsets = np.append(0, np.cumsum(cells.lengths)).astype(np.int32)
        buffers: list[Any] = [None, offsets, b"".join(joined([cells], b"", b"", b""))]
    elif storage.is_ragged:
        return arrow.array([None if row is None else row.tolist() for row in cells.tolist()], kind)
    else:
        if storage.null is not None or storage.dtype.kind == "U":
            cells = np.ma.array(cells.filled("" if storage.null is None else storage.null))
        if cells.ndim > 1 or cells.dtype.kind == "b":
            return arrow.array(
                (cells.reshape(len(cells), -1) if cells.ndim > 1 else cells).tolist(), kind
            )
        is_present = np.packbits(~np.ma.getmaskarray(cells), bitorder="little")
        buffers = [is_present, np.ascontiguousarray(cells.data)]
    shared = [None if buffer is None else arrow.py_buffer(buffer) for buffer in buffers]
    return arrow.Array.from_buffers(kind, len(cells), shared)

"""An Astropy Table, with the types, units and metadata that an ECSV file of the output has."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from astropy.table import Column, MaskedColumn, SerializedColumn, Table

from ..._text.texts import Texts
from ..._warnings import quietly
from ..model import Cells, as_texts, object_column
from ..read.metadata import SERIALIZED
from .capacities import TABLE
from .columns import Job
from .prototype import prototype
from .spool import Stored, spooled

_QUANTITY = "astropy.units.quantity.Quantity"  # which a Table holds as a plain column


def build_table(job: Job) -> Table:
    """Run the job, and return all of its rows in memory."""
    with spooled(job, TABLE, in_memory=True) as spool:
        batches = [batch.cells for batch in spool]
        model = prototype(job, spool.columns)
        columns = [
            _labelled(_whole(stored, [cells[k] for cells in batches]), model.columns[k])
            for k, stored in enumerate(spool.columns)
        ]
    saved = model.meta.pop(SERIALIZED, {})
    table = Table(columns, meta=model.meta, copy=False)
    objects = {name: each for name, each in saved.items() if not _is_a_plain_quantity(name, each)}
    return _with_objects(table, objects) if objects else table


def _whole(stored: Stored, pieces: Sequence[Cells]) -> Any:
    """Join the chunks of a column into one masked array."""
    storage = stored.storage
    if storage.is_json or storage.is_ragged:
        return object_column([cell for piece in pieces for cell in _objects(stored, piece)])
    arrays: list[Any] = [np.ma.zeros((0, *storage.shape), storage.dtype)]
    for cells in map(stored.typed, pieces):
        arrays.append(cells.as_masked_array() if isinstance(cells, Texts) else cells)
    return np.ma.concatenate(arrays)


def _objects(stored: Stored, cells: Cells) -> Iterator[Any]:
    if stored.storage.is_json:
        yield from (json.loads(text) if text else None for text in as_texts(cells).tolist())
        return
    for cell in cells.tolist():
        if cell is not None:
            cell = np.ma.asarray(cell, stored.storage.dtype)
        yield cell if cell is None or np.ma.is_masked(cell) else cell.data


def _labelled(values: Any, model: Column) -> Column:
    """Return a column with the labels of another. A masked number is NaN, and never 0."""
    labels = {name: getattr(model, name) for name in ("name", "unit", "description", "meta")}
    if values.dtype.kind in "fc":
        values.data[np.ma.getmaskarray(values)] = np.nan
    if np.ma.is_masked(values):
        column = MaskedColumn(values, copy=False, **labels)
    else:
        column = Column(values.data, copy=False, **labels)
    column.format = model.format
    return column


def _is_a_plain_quantity(name: str, saved: Mapping[str, Any]) -> bool:
    return saved.get("__class__") == _QUANTITY and list(_columns_of(saved)) == [name]


def _with_objects(table: Table, objects: Mapping[str, Any]) -> Table:
    """Put each saved object, such as a SkyCoord, in the place of its columns.

    Astropy makes such objects only while it reads a file, so their columns go through an ECSV.
    """
    owners = {part: name for name, saved in objects.items() for part in _columns_of(saved)}
    parts = Table([table[name] for name in owners], meta={SERIALIZED: dict(objects)})
    text = io.StringIO()
    with quietly():
        parts.write(text, format="ascii.ecsv")
        made = Table.read(text.getvalue(), format="ascii.ecsv")
    names = list(dict.fromkeys(owners.get(name, name) for name in table.colnames))
    columns = [made[name] if name in objects else table[name] for name in names]
    return Table(columns, names=names, meta=table.meta, copy=False)


def _columns_of(saved: Mapping[str, Any]) -> Iterator[str]:
    """Yield the names of the columns that hold the parts of a saved object."""
    for part in saved.values():
        if isinstance(part, SerializedColumn) and set(part) == {"name"}:
            yield part["name"]
        elif isinstance(part, Mapping):
            yield from _columns_of(part)

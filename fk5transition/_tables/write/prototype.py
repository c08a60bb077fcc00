"""A Table of one row that has the output's labels, from which Astropy makes its YAML header."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..model import VARYING, object_column
from ..read.metadata import SERIALIZED, TEXT_KEY
from .columns import META_KEY, Job
from .spool import Stored


def prototype(job: Job, columns: Sequence[Stored]) -> Any:
    """Return the table, with the source's metadata and our record."""
    from astropy.table import Column, Table

    made = []
    for stored in columns:
        unit, description = stored.column.unit_in("generic")
        own = stored.column.meta() | ({TEXT_KEY: True} if stored.is_text_in_json else {})
        labels = {"unit": unit, "description": description or None, "meta": own}
        made.append(Column(_one_cell(stored), stored.name, **labels))
        with suppress(ValueError):  # a format that Astropy itself could not apply
            made[-1].format = stored.print_format or None
    meta = job.source.meta | {META_KEY: job.record()}
    if saved := saved_objects(job, columns):
        meta[SERIALIZED] = saved
    return Table(made, meta=meta)


def saved_objects(job: Job, columns: Sequence[Stored]) -> dict[str, Any]:
    """Return what tells Astropy of the source's saved objects, and of each column with a mask."""
    from astropy.table import SerializedColumn

    saved = dict(job.source.meta.get(SERIALIZED) or {})
    for mask in columns:
        if mask.masks and mask.masks.name not in saved:
            saved[mask.masks.name] = {
                "__class__": "astropy.table.column.MaskedColumn",
                "data": SerializedColumn(name=mask.masks.name),
                "mask": SerializedColumn(name=mask.name),
            }
    return saved


def _one_cell(stored: Stored) -> Any:
    dtype, shape = stored.storage.dtype, stored.storage.shape
    if dtype.kind == "O":
        return object_column([{}]).data
    if VARYING in shape:
        return object_column([np.zeros([abs(size) for size in shape], dtype)]).data
    return np.zeros((1, *shape), dtype)

"""A Table of one row that has the output's labels, from which Astropy makes its YAML header."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .columns import META_KEY, Column, Job


def prototype(job: Job, columns: Sequence[Column]) -> Any:
    """Return the table, with the source's metadata and our record."""
    from astropy.table import Column as AstropyColumn
    from astropy.table import Table

    made = []
    for column in columns:
        data = np.zeros((1, *column.field.shape), column.dtype)
        if column.element is not None and column.dtype.kind == "O":
            data[0] = {} if column.holds_objects else np.zeros(1, column.element)
        unit, description = column.unit_in("generic")
        own = AstropyColumn(
            data, column.name, unit=unit, description=description or None, meta=column.meta()
        )
        if column.field.print_format and column.dtype == column.field.dtype:
            try:
                own.format = column.field.print_format
            except ValueError:
                job.source.notes.append(f"Left behind: the format of {column.name}")
        made.append(own)
    return Table(made, meta=job.source.meta | {META_KEY: job.record()})

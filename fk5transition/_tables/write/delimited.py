"""CSV, TSV and ECSV: the cells as they were typed, quoted as RFC 4180 has it."""

import io
import json
from collections.abc import Container, Iterator, Sequence
from typing import IO

import numpy as np

from ..._text.labels import read_label
from ..._text.texts import Texts, joined
from ..model import Cells, as_texts
from ..read.source import Field
from .capacities import CSV, ECSV
from .columns import Job, note_what_is_left
from .prototype import prototype
from .spool import spooled


def headings(job: Job) -> dict[Field, str]:
    """Return the name of each of the source's columns. A row of units goes into the names."""
    names = {field: field.name for field in job.source.fields}
    if not job.source.has_units_row:
        return names
    for field in names:
        unit = job.plan.units.get(field, field.unit)
        if unit and field.name and read_label(field.name).unit != unit.text:
            names[field] = f"{field.name} [{unit}]"
    return names


def write_delimited(job: Job, file: IO[bytes], delimiter: str) -> None:
    """Stream the rows under one line of names."""
    source = job.source
    names = [*headings(job).values(), *(new.name for new in job.plan.new_columns)]
    note_what_is_left(job, CSV.labels)
    file.writelines(_lines([Texts.of([name]) for name in names], delimiter))
    for chunk, new in job.rows(source.fields):
        cells = [chunk.columns[field] for field in source.fields]
        cells += [new[column.name] for column in job.plan.new_columns]
        file.writelines(_lines(cells, delimiter))


def write_ecsv(job: Job, file: IO[bytes]) -> None:
    """Write Astropy's header, and then the rows."""
    with spooled(job, ECSV) as spool:
        columns = spool.columns
        text = io.StringIO()
        prototype(job, columns).write(text, format="ascii.ecsv", delimiter=",")
        for line in text.getvalue().split("\n"):
            file.write(line.encode() + b"\n")
            if line.startswith("# schema:"):
                break
        file.writelines(_lines([Texts.of([column.name]) for column in columns], ","))
        plain = {k for k, stored in enumerate(columns) if stored.is_text_without(b' ",#\r\n')}
        for _, cells in spool:
            for k in (k for k, stored in enumerate(columns) if stored.is_text_in_json):
                cells[k] = cells[k].changed(np.flatnonzero(cells[k].lengths), json.dumps)
            file.writelines(_lines(cells, ",", plain))


def _lines(columns: Sequence[Cells], delimiter: str, plain: Container[int] = ()) -> Iterator[bytes]:
    """Yield rows. The columns whose numbers are in ``plain`` are known to need no quotes."""
    quoted: list[Texts] = []
    for k, cells in enumerate(columns):
        texts = as_texts(cells)
        if k not in plain and (texts is cells or cells.ndim > 1 or cells.dtype == object):
            first, last = texts.buffer.take(texts.starts), texts.buffer.take(texts.ends - 1)
            is_odd = (first == ord(" ")) | (last == ord(" "))
            if not quoted:  # or else a name such as #5 would start a comment
                is_odd |= first == ord("#")
            is_odd[texts.holding(f'"\r\n{delimiter}'.encode())] = True
            rows = np.flatnonzero(is_odd & (texts.lengths > 0))
            texts = texts.changed(rows, lambda cell: '"' + cell.replace('"', '""') + '"')
        quoted.append(texts)
    return joined(quoted, b"", delimiter.encode(), b"\n")

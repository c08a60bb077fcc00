"""CSV, TSV and ECSV: the cells as they were typed, quoted as RFC 4180 has it."""

import io
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from ..._text.labels import read_label
from ..._text.texts import Texts, joined
from ..read.source import Cells, as_texts
from .columns import Job, describe_output
from .prototype import prototype
from .spool import spooled


def write_delimited(job: Job, file: IO[bytes], delimiter: str) -> None:
    """Stream the rows under one line of names. A row of units goes into those names."""
    source = job.source
    names = [field.name for field in source.fields] + [new.name for new in job.plan.new_columns]
    for k, field in enumerate(source.fields if source.has_units_row else ()):
        unit = job.plan.units.get(field, field.unit)
        if unit and field.name and read_label(field.name).unit != unit.text:
            names[k] = f"{field.name} [{unit}]"
    if lost := _left_behind(job):
        source.notes.append(f"Left behind, which ECSV would keep: {', '.join(lost)}")
    file.writelines(_lines([Texts.of([name]) for name in names], delimiter))
    for chunk, new in job.rows(source.fields):
        file.writelines(
            _lines([*(chunk.columns[field] for field in source.fields), *new], delimiter)
        )


def write_ecsv(job: Job, file: IO[bytes]) -> None:
    """Write Astropy's header, and then the rows."""
    columns = describe_output(job.source, job.plan)
    with spooled(job, columns) as spool:
        text = io.StringIO()
        prototype(job, columns).write(text, format="ascii.ecsv", delimiter=",")
        for line in text.getvalue().split("\n"):
            file.write(line.encode() + b"\n")
            if line.startswith("# schema:"):
                break
        file.writelines(_lines([Texts.of([column.name]) for column in columns], ","))
        for cells in spool:
            file.writelines(_lines(cells, ","))


def _lines(columns: Sequence[Cells], delimiter: str) -> Iterator[bytes]:
    quoted: list[Texts] = []
    for cells in columns:
        texts = as_texts(cells)
        if texts is cells or cells.ndim > 1 or cells.dtype == object:
            rows = texts.holding(f'"\r\n{delimiter}'.encode())
            if not quoted:  # or else a name such as #5 would start a comment
                rows = np.union1d(
                    rows,
                    np.flatnonzero((texts.buffer[texts.starts] == ord("#")) & (texts.lengths > 0)),
                )
            texts = texts.changed(rows, lambda cell: '"' + cell.replace('"', '""') + '"')
        quoted.append(texts)
    return joined(quoted, b"", delimiter.encode(), b"\n")


def _left_behind(job: Job) -> list[str]:
    source, fields = job.source, job.source.fields
    named = job.plan.axes.verdict.origin.startswith("the name")
    kinds = {
        "units": not source.has_units_row and any(field.unit for field in fields),
        "descriptions": any(field.description for field in fields),
        "UCDs": any(field.ucd for field in fields),
        "the meaning of null values": any(field.nulls for field in fields) and source.from_cds,
        "comments": bool(source.prose),
        "keywords": bool(source.meta.keys() - {"comments"}),
        "the frame of the original position": bool(job.plan.input_marks().system) and not named,
    }
    return [kind for kind, lost in kinds.items() if lost]

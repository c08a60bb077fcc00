"""ECSV, whose header Astropy parses and whose rows are streamed as typed."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._text.texts import Texts
from .cutter import split
from .lines import Block, Body, Pass
from .metadata import apply_frame_table, apply_header, dtype_of, header_from_yaml, prose_in
from .source import CatalogError, Cells, Chunk, Field, check_width, masked_array, object_column
from .staging import Staged
from .text import CutSource, strict_cutter


class EcsvSource(CutSource):
    """An ECSV file."""

    def __init__(self, file: Staged) -> None:
        yaml, names, body = [], None, None
        for number, (offset, line) in enumerate(file.lines()):
            if names is not None:
                body = Body(offset, number)
                break
            if line.lstrip().startswith("#"):
                yaml += [] if line.lstrip().startswith("##") else [re.sub(r"^\s*# ?", "", line)]
            elif line.strip():
                names = line
        check_width(sum(line.startswith("- {name:") for line in yaml))
        try:
            header = header_from_yaml(yaml[1:])
            fields = [_field(column) for column in header["datatype"]]
        except Exception as error:
            reason = " ".join(str(error.__cause__ or error).split())[:200]
            raise CatalogError(f"The ECSV header cannot be read ({reason}). Correct it.") from None
        delimiter = header.get("delimiter", " ")
        cutter = strict_cutter(fields, delimiter)
        if not fields or len(split(names or "", cutter.layout.delimiter)) != len(fields):
            raise CatalogError("The ECSV header and the line of names differ. Correct one.")
        body = body or Body(file.path.stat().st_size, number + 1)
        super().__init__(file, fields, body, cutter)
        self._elements = {
            f: column.get("subtype") for f, column in zip(fields, header["datatype"], strict=True)
        }
        apply_header(self, header)
        apply_frame_table(self, self.meta)
        self.prose = prose_in(self.meta)

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, with booleans and arrays as such."""
        chunk = super().cut(block, fields, state)
        for field, cells in chunk.columns.items():
            try:
                chunk.columns[field] = _typed(cells, field, self._elements[field])
            except (ValueError, TypeError) as error:
                raise CatalogError(
                    f"The ECSV column {field.name} does not hold its declared type ({error}). "
                    "Correct it."
                ) from None
        return chunk


def _field(column: dict[str, Any]) -> Field:
    field = Field(str(column["name"]), dtype=dtype_of(column["datatype"]))
    if subtype := column.get("subtype"):
        element, _, shape = subtype.partition("[")
        field.dtype = np.dtype(object)
        if shape and None not in (sizes := json.loads("[" + shape)) and element != "json":
            field.dtype, field.shape = dtype_of(element), tuple(sizes)
    return field


def _typed(cells: Texts, field: Field, subtype: str | None) -> Cells:
    assert field.dtype is not None
    if not subtype:
        if field.dtype.kind != "b":
            return cells
        return np.ma.array(cells.equals("True") | cells.equals("1"), mask=cells.lengths == 0)
    values = [json.loads(text) if text else None for text in cells.tolist()]
    if field.shape:
        blank = np.full(field.shape, None).tolist()
        return masked_array([blank if v is None else v for v in values], field.dtype).reshape(
            -1, *field.shape
        )
    element = subtype.partition("[")[0]
    if element != "json":
        values = [None if v is None else masked_array(v, dtype_of(element)) for v in values]
    return object_column(values)

"""ECSV, whose header Astropy parses and whose rows are streamed as typed."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._text.texts import Texts
from ..model import OBJECT, TEXT, VARYING, Cells, CellType, masked_array, object_column
from .cutter import split
from .errors import CatalogError
from .limits import check_width
from .lines import Block, Body, Pass
from .metadata import (
    TEXT_KEY,
    apply_frame_table,
    apply_header,
    dtype_of,
    header_from_yaml,
    prose_in,
)
from .source import Chunk, Field
from .staging import Staged
from .text import CutSource, strict_cutter

_TRUE, _FALSE = ("true", "t", "1"), ("false", "f", "0")


class EcsvSource(CutSource):
    """An ECSV file."""

    def __init__(self, file: Staged) -> None:
        yaml, names, body = [], None, None
        for number, (offset, line) in enumerate(file.lines()):
            if names is not None:
                body = Body(offset, number)
                break
            if line.lstrip().startswith("#"):
                # By the ECSV standard, the header is YAML behind "# ", and "##" starts a comment
                # within it.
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
        self._text_in_json = {
            field
            for field, column in zip(fields, header["datatype"], strict=True)
            if field.cell.kind == "O" and TEXT_KEY in (column.get("meta") or {})
        }
        for field in self._text_in_json:
            field.cell = CellType(TEXT)
        apply_header(self, header)
        apply_frame_table(self, self.meta)
        self.prose = prose_in(self.meta)

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, with booleans and arrays as such."""
        chunk = super().cut(block, fields, state)
        for field, cells in chunk.columns.items():
            try:
                if field in self._text_in_json:
                    cells = Texts.of(str(json.loads(text or '""')) for text in cells.tolist())
                chunk.columns[field] = _typed(cells, field.cell)
            except (ValueError, TypeError, OverflowError) as error:
                raise CatalogError(
                    f"The ECSV column {field.name} does not hold its declared type ({error}). "
                    "Correct it."
                ) from None
        return chunk


def _field(column: dict[str, Any]) -> Field:
    cell = CellType(dtype_of(column["datatype"]))
    if subtype := column.get("subtype"):
        element, _, sizes = subtype.partition("[")
        shape = tuple(VARYING if n is None else n for n in json.loads("[" + (sizes or "]")))
        cell = (
            CellType(dtype_of(element), shape) if shape and element != "json" else CellType(OBJECT)
        )
    return Field(str(column["name"]), cell=cell)


def _typed(cells: Texts, cell: CellType) -> Cells:
    assert cell.dtype is not None
    if not cell.shape and cell.kind != "O":
        return _booleans(cells) if cell.kind == "b" else cells
    values = [json.loads(text) if text else None for text in cells.tolist()]
    if cell.is_ragged:
        return object_column([None if v is None else masked_array(v, cell.dtype) for v in values])
    if not cell.shape:
        return object_column(values)
    blank = np.full(cell.shape, None).tolist()
    rows = masked_array([blank if value is None else value for value in values], cell.dtype)
    return rows.reshape(len(values), *cell.shape)


def _booleans(cells: Texts) -> Cells:
    words = np.array([word.lower() for word in cells.tolist()], str)
    if len(odd := words[~np.isin(words, (*_TRUE, *_FALSE, ""))]):
        raise ValueError(f"{str(odd[0])[:40]!r} is neither True nor False")
    return np.ma.array(np.isin(words, _TRUE), mask=words == "")

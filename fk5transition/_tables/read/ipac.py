"""IPAC tables, which are cut at the bars of their header so that each cell stays as typed."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..._text.units import Unit
from .fixed_width import Declared, FixedWidthSource
from .lines import Block, Body, Pass
from .metadata import statements_in
from .source import Chunk, Field, Prose
from .staging import Staged

_KEYWORD = re.compile(r"\\([^\s=]+) *= *(?:'([^']*)'|\"([^\"]*)\"|(.*?))(?: +/ *(.*))?$")
_TYPES = {"int": np.int64, "long": np.int64, "double": float, "float": float, "real": float}


def is_ipac(head: str) -> bool:
    """Say whether a header between bars stands over rows that have none."""
    lines = [
        line for line in head.splitlines() if line.strip() and not line.startswith(("\\", "#"))
    ]
    rows = [line for line in lines[:6] if "|" not in line]
    barred = bool(lines) and re.fullmatch(r"\|.*\|\s*", lines[0]) is not None
    ruled = len(lines) > 1 and not lines[1].strip("|-: ") and "-" in lines[1]
    return (barred and not ruled) and (
        bool(rows) or (len(lines) <= 4 and bool(re.search(r"\|\s*(double|char|real)", head)))
    )


class IpacSource(FixedWidthSource):
    """An IPAC table."""

    def __init__(self, file: Staged, date_order: str | None) -> None:
        heads: list[str] = []
        keywords, prose, body = {}, [], None
        for number, (offset, line) in enumerate(file.lines()):
            if line.startswith("|"):
                heads.append(line.rstrip())
            elif keyword := _KEYWORD.match(" ".join(line.split())):
                value = next(text for text in keyword.groups()[1:4] if text is not None)
                keywords[keyword[1]] = {"value": _typed(value.strip())}
            elif line.startswith(("\\", "#")):
                prose.append(Prose(line[1:].strip(), f"line {number + 1}"))
            elif line.strip() and heads:
                body = Body(offset, number)
                break
        body = body or Body(file.path.stat().st_size, number + 1)
        bars = [k for k, character in enumerate(heads[0]) if character == "|"]
        columns = [_column(heads, left + 1, right) for left, right in pairwise(bars)]
        super().__init__(file, columns, body)
        self.prose = prose + self.prose
        self.meta = {"comments": [each.text for each in self.prose], "keywords": keywords}
        self.declared = statements_in(self.meta, date_order)

    def cut(self, block: Block, fields: Sequence[Field], state: Pass) -> Chunk:
        """Return the rows of a block, with their nulls blank."""
        chunk = super().cut(block, fields, state)
        for field, cells in chunk.columns.items():
            chunk.columns[field] = cells.blanked(cells.equals(field.nulls[0]))
        return chunk


def _column(heads: Sequence[str], start: int, stop: int) -> Declared:
    name, kind, unit, null = ([line[start:stop].strip() for line in heads] + [""] * 3)[:4]
    kind = kind.strip("- ").lower()
    types = [dtype for word, dtype in _TYPES.items() if kind and word.startswith(kind)]
    dtype = np.dtype(types[0] if types else str) if kind else None
    field = Field(name.strip("- "), Unit(unit.strip("- ")), dtype=dtype, nulls=(null or "null",))
    field.span = start, stop
    return Declared(field, right_aligned=False)


def _typed(text: str) -> str | int | float:
    if re.fullmatch(r"-?[1-9]\d{0,17}|0", text):
        return int(text)
    return float(text) if re.fullmatch(r"[-+]?\d+\.\d*", text) else text

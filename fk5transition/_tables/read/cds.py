"""CDS fixed-width tables, described by a ReadMe or by a header of their own.

Astropy's reader cannot serve: it has no D format, which the SAO catalogue uses, it reads
−00 as 0, and it stops at a bad cell without naming the row.
"""

import fnmatch
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO, NamedTuple

from .source import CatalogError, Field, choose_table
from .staging import Staged
from .text import Row, TextSource

_HEADING = re.compile(r"Byte-(?:by|per)-byte Description of files?:?\s*(.*)", re.IGNORECASE)
_RULE = re.compile(r"[-=]{20,}\s*$")
_COLUMN = re.compile(
    r"\s{0,8}(\d+)(?:\s*-\s*(\d+))?\s+\d*([AIFED])\d+(?:\.\d+)?\s+(\S+)\s+(\S+)\s*(.*)"
)
# Before its words, an explanation may have a mark of a note, limits, and a null value.
_PREAMBLE = re.compile(r"\*?(?:[\[\]][^\s\[\]]*[\[\]])?(?:\?(?:=(\S+))?)?[-+=]*\s*(.*)")


class Layout(NamedTuple):
    """One byte-by-byte description."""

    files: list[str]
    columns: list[tuple[slice, Field]]


def has_layout(text: str) -> bool:
    """Say whether text holds a byte-by-byte description."""
    return any(_HEADING.match(line) for line in text.splitlines())


def layouts_in(lines: Sequence[str]) -> list[Layout]:
    """Return the descriptions in a ReadMe."""
    layouts: list[Layout] = []
    reading = False
    for line in lines:
        if heading := _HEADING.match(line):
            layouts.append(Layout(heading[1].replace(",", " ").split(), []))
            reading = True
        elif reading and (column := _COLUMN.match(line)):
            layouts[-1].columns.append(_column(column))
        elif reading and layouts[-1].columns:
            reading = not _RULE.match(line)
            if reading:
                layouts[-1].columns[-1][1].description += " " + line.strip()
    return [layout for layout in layouts if layout.columns]


def layout_for(layouts: Sequence[Layout], name: str) -> Layout | None:
    """Return the description of a file, if the ReadMe has one under its name."""
    name = name.removesuffix(".gz")
    return next((x for x in layouts if any(fnmatch.fnmatch(name, p) for p in x.files)), None)


def choose_layout(layouts: Sequence[Layout], table: str | None) -> Layout:
    """Return the only description, or the one that ``--table`` names."""
    if not layouts:
        raise CatalogError("The ReadMe has no byte-by-byte description. Give the catalogue's own.")
    return layouts[choose_table([layout.files or [""] for layout in layouts], table)]


def with_own_header(file: Staged) -> "FixedWidthSource":
    """Read a table whose description stands above its rows, as the journals publish them."""
    with file.open_text() as lines:
        start = max((n for n, line in enumerate(lines, 1) if _RULE.match(line)), default=0)
    with file.open_text() as lines:
        head = list(islice(lines, start))
    if any(line.startswith("File Summary") for line in head):
        raise CatalogError(
            "The file is a ReadMe. Convert the data file, with this as its --readme."
        )
    return FixedWidthSource(file, choose_layout(layouts_in(head), None), start)


class FixedWidthSource(TextSource):
    """Rows cut at the bytes that a layout gives."""

    def __init__(self, file: Staged, layout: Layout, start: int = 0) -> None:
        super().__init__(file, [field for _, field in layout.columns])
        self._spans, self._start = [span for span, _ in layout.columns], start
        self.from_cds = True

    def rows(self, lines: IO[str]) -> Iterator[Row]:
        """Yield the rows, whose trailing blanks may have been trimmed."""
        for number, line in enumerate(islice(lines, self._start, None), self._start + 1):
            if line.strip() and not line.startswith("# "):
                yield number, [line[span] for span in self._spans]


def _column(match: re.Match[str]) -> tuple[slice, Field]:
    first, last, kind, unit, name, explanation = match.groups()
    preamble = _PREAMBLE.match(explanation.strip())
    assert preamble is not None
    dtype = {"A": str, "I": int}.get(kind, float)
    field = Field(name, unit if unit.strip("-") else "", preamble[2], null=preamble[1], dtype=dtype)
    return slice(int(first) - 1, int(last or first)), field

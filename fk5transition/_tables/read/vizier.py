"""VizieR's delimited tables, whose comments describe the columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import IO

from .header import is_rule
from .marks import Marks, coosys_marks
from .source import CatalogError, Field, choose_table
from .staging import Staged
from .text import Row, TextSource

_COLUMN = re.compile(r"#Column\s+(\S+)\s+\((\w)\S*\)\s*(.*?)\s*(?:\[ucd=(.*?)\])?\s*$")
_COOSYS = re.compile(r"#Coosys\s+(\S+?)(?:_([\d.]+))?:\s*(\S+)\s*(\S*)")


@dataclass
class _Section:
    names: list[str] = field(default_factory=list)
    columns: list[re.Match[str]] = field(default_factory=list)
    systems: list[Marks] = field(default_factory=list)
    head: list[str] = field(default_factory=list)  # the names and the units
    start: int = 0
    stop: int | None = None


def is_vizier(head: str) -> bool:
    """Say whether a file's beginning is that of a table from VizieR."""
    return bool(re.search(r"^#Column\s+\S+\s+\(\w", head, re.MULTILINE))


class VizierSource(TextSource):
    """One of the tables in a file from VizieR."""

    def __init__(self, file: Staged, table: str | None) -> None:
        sections = _sections(file)
        self._section = section = sections[choose_table([s.names or [""] for s in sections], table)]
        if not section.head:
            raise CatalogError("That table has no header and no rows. Choose another with --table.")
        self._delimiter = next((d for d in "\t;|," if d in section.head[0]), "\t")
        names, units = (line.split(self._delimiter) for line in [*section.head, ""][:2])
        described = {match[1]: match for match in section.columns}
        fields = []
        for name, unit in zip_longest(map(str.strip, names), units[: len(names)], fillvalue=""):
            column = Field(name, unit.strip())
            if match := described.get(name):
                column.description, column.ucd = match[3], match[4] or ""
                column.dtype = {"A": str, "I": int}.get(match[2].upper(), float)
            fields.append(column)
        super().__init__(file, fields)
        self.from_cds = True
        # The file does not say which columns each system is for.
        fk4 = {marks for marks in section.systems if marks.system == "fk4"}
        systems = fk4 or set(section.systems)
        if len(systems) == 1:
            self.coosys = systems.pop()

    def rows(self, lines: IO[str]) -> Iterator[Row]:
        """Yield the rows of the chosen table."""
        start, width = self._section.start, len(self.fields)
        for number, line in enumerate(islice(lines, start, self._section.stop), start + 1):
            if line.strip() and not line.startswith("#"):
                yield number, line.split(self._delimiter, width - 1)


def _sections(file: Staged) -> list[_Section]:
    sections: list[_Section] = []
    systems: list[Marks] = []
    with file.open_text() as lines:
        for number, line in enumerate(lines):
            if not line.startswith("#"):
                if sections and not sections[-1].start and line.strip("\r\n"):
                    _take_header_line(sections[-1], line, number)
            elif line.startswith("#RESOURCE"):
                systems = []
            elif match := _COOSYS.match(line):
                systems.append(coosys_marks(match[3], match[4], match[2] or ""))
            elif line.startswith("#Table") or (line.startswith("#Column") and not sections):
                if sections:
                    sections[-1].stop = number
                names = line.split()[1:2] if line.startswith("#Table") else []
                sections.append(_Section([name.rstrip(":") for name in names], systems=systems))
            elif line.startswith("#Name:") and sections and not sections[-1].columns:
                sections[-1].names.insert(0, line[6:].strip())
            if match := _COLUMN.match(line):
                sections[-1].columns.append(match)
    for section in sections:
        if section.head and not section.start:
            raise CatalogError("The table from VizieR lacks its line of dashes. Download it again.")
    return sections


def _take_header_line(section: _Section, line: str, number: int) -> None:
    if section.head and is_rule(line):
        section.start = number + 1
    elif len(section.head) < 2:
        section.head.append(line.rstrip("\r\n"))

"""VizieR's delimited tables, whose comments describe the columns."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from ..._text.flags import flag
from ..._text.marks import Statement
from ..._text.units import Unit
from ..model import CellType
from .errors import CatalogError
from .lines import Body, is_rule
from .metadata import coosys_statement
from .source import Field, choose_table
from .staging import Staged
from .text import CutSource, strict_cutter

# As in "#Column  RA1950  (A10)  Right ascension  [ucd=pos.eq.ra]"
_COLUMN = re.compile(r"#Column\s++(\S++)\s++\((\w)\S*\)(.*)")
_UCD = re.compile(r"\[ucd=([^\]]*+)\]$")
# As in "#Coosys  B1950_1979.900:  eq_FK4 B1950", where 1979.900 is the epoch
_COOSYS = re.compile(r"#Coosys\s++(\S+?)(?:_([\d.]+))?:\s*+(\S++)\s*+(\S*)")


@dataclass
class _Section:
    """One table of the file."""

    names: list[str] = field(default_factory=list)
    columns: list[re.Match[str]] = field(default_factory=list)
    systems: list[Statement] = field(default_factory=list)
    head: list[str] = field(default_factory=list)  # the names and the units
    has_dashes: bool = False  # under the head
    body: Body | None = None

    def read(self, line: str) -> None:
        """Take in a line that belongs to this table."""
        if match := _COLUMN.match(line):
            self.columns.append(match)
        elif line.startswith("#Name:") and not self.columns:
            self.names.insert(0, line.removeprefix("#Name:").strip())
        elif line and not line.startswith("#") and not self.has_dashes:
            self.has_dashes = bool(self.head) and is_rule(line)
            if not self.has_dashes and len(self.head) < 2:
                self.head.append(line)

    def start_any_rows(self, offset: int, lines_before: int) -> None:
        """Note where the rows start, if the line before was that of the dashes."""
        if self.has_dashes and self.body is None:
            self.body = Body(offset, lines_before)


def is_vizier(head: str) -> bool:
    """Say whether a file's beginning is that of a table from VizieR."""
    return bool(re.search(r"^#Column\s+\S+\s+\(\w", head, re.MULTILINE))


def open_vizier(file: Staged, table: str | None) -> CutSource:
    """Read one of the tables in a file from VizieR."""
    sections = _sections(file)
    section = sections[choose_table([each.names or [""] for each in sections], table)]
    if not section.head:
        raise CatalogError(
            f"That table has no header and no rows. Choose another with {flag('table')}."
        )
    if section.body is None:
        raise CatalogError("The table from VizieR lacks its line of dashes. Download it again.")
    delimiter = next((mark for mark in "\t;|," if mark in section.head[0]), "\t")
    names, units = (line.split(delimiter) for line in [*section.head, ""][:2])
    described = {match[1]: match for match in section.columns}
    fields = []
    for name, unit in zip_longest(map(str.strip, names), units[: len(names)], fillvalue=""):
        column = Field(name, Unit(unit.strip(), "cds"))
        if match := described.get(name):
            ucd = _UCD.search(match[3].strip())
            column.ucd = ucd[1] if ucd else ""
            column.description = _UCD.sub("", match[3].strip()).strip()
            column.cell = CellType(np.dtype({"A": str, "I": np.int64}.get(match[2].upper(), float)))
        fields.append(column)
    source = CutSource(file, fields, section.body, strict_cutter(fields, delimiter), quoting=False)
    source.from_cds = True
    source.declared = section.systems  # the file does not say which columns each is for
    return source


def _sections(file: Staged) -> list[_Section]:
    """Return the tables. Each has comments, a line of names, one of units, dashes and rows."""
    sections: list[_Section] = []
    systems: list[Statement] = []  # which hold for the tables of one RESOURCE
    number = 0
    for number, (offset, line) in enumerate(file.lines(), 1):
        last = sections[-1] if sections else None
        if last:
            last.start_any_rows(offset, lines_before=number - 1)
        if line.startswith("#RESOURCE"):
            systems = []
        elif match := _COOSYS.match(line):
            origin = f"line {number}: Coosys {match[1]}"
            systems.append(coosys_statement(match[3], match[4], match[2] or "", origin))
        elif line.startswith("#Table") or (line.startswith("#Column") and not last):
            if last and last.body:
                last.body = last.body._replace(stop=offset)
            names = line.split()[1:2] if line.startswith("#Table") else []
            sections.append(_Section([name.rstrip(":") for name in names], systems=systems))
        if sections:
            sections[-1].read(line)
    if sections:
        sections[-1].start_any_rows(file.path.stat().st_size, lines_before=number)
    return sections

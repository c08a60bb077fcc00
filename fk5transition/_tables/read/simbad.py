"""A list of objects from SIMBAD, saved as text with tabs, bars or semicolons."""

import re

from ..._text.marks import Statement
from ..._text.units import Unit
from ..model import CellType
from .lines import Body, is_rule
from .metadata import coosys_statement
from .source import Field
from .staging import Staged
from .text import CutSource, strict_cutter

# Its first column is named #, so the header looks like a comment. Under it are dashes.
_HEADER = re.compile(r"(?m)^# *([\t|;])(?=.*\bidentifier\b).*\bcoord\d \(.*\r?\n-")
# As in "coord1 (ICRS,J2000/2000)", which gives the system, the epoch and the equinox
_POSITION = re.compile(r"coord\d \((\w+),([BJ]?[\d.]+)/([\d.]+)\)")
_SYSTEMS = {"ICRS": "ICRS", "FK5": "eq_FK5", "FK4": "eq_FK4"}
_UNITS = {"plx": "mas", "radvel": "km/s"}
_BLANKS = CellType(nulls=("~", "No Coord."), shows_nulls=True)
_MOTION = "pm"


def is_simbads_list(head: str) -> bool:
    """Say whether a file's beginning is that of such a list."""
    return bool(_HEADER.search(head))


def open_simbads_list(file: Staged) -> CutSource:
    """Read the list. The cell that holds both components of a motion gives two more columns."""
    lines = [line for _, line in file.lines()]
    header = _HEADER.search(file.head())
    assert header is not None
    delimiter, above = header[1], header.string.count("\n", 0, header.start()) + 2
    names = [name.strip() for name in lines[above - 2].split(delimiter)]
    fields = [_field(name) for name in names]
    rows = ["" if is_rule(line) else line for line in lines[above:]]
    if _MOTION in names:
        fields += [_component("pmRA", "RA*cos(dec)"), _component("pmDE", "declination")]
        rows = [_with_components(row, delimiter, names) if row.strip() else "" for row in rows]
    text = file.rewritten([""] * above + rows)  # so that each line keeps its number
    body = Body(start=above, lines_before=above)
    return CutSource(text, fields, body, strict_cutter(fields, delimiter), quoting=False)


def _field(name: str) -> Field:
    field = Field(name, Unit(_UNITS.get(name, "")), cell=_BLANKS)
    if name == "identifier":
        field.ucd = "meta.id;meta.main"
    elif (position := _POSITION.fullmatch(name)) and position[1] in _SYSTEMS:
        field.role, field.alias = "position", name.split()[0]
        field.declared = [_statement(position)]
    return field


def _statement(name: re.Match[str]) -> Statement:
    system, epoch, equinox = name.groups()
    equinox = {"FK4": "B" + equinox, "FK5": "J" + equinox}.get(system, "")
    return coosys_statement(_SYSTEMS[system], equinox, epoch, f"the name {name[0]}")


def _component(name: str, angle: str) -> Field:
    return Field(name, Unit("mas/yr"), f"Proper motion in {angle}, ICRS", cell=_BLANKS)


def _with_components(row: str, delimiter: str, names: list[str]) -> str:
    cells = row.split(delimiter)
    if len(cells) != len(names):  # which is then reported as a bad row
        return row
    components = [*cells[names.index(_MOTION)].split(), "~", "~"][:2]
    return delimiter.join([*cells, *components])

"""The names in a header's line, and the units in the line under it."""

import re
from typing import NamedTuple

from ..._text.positions import Span
from .cutter import split
from .layout import ALIGNED, SPACES

# A frame in brackets, as a heading has it beside a unit
BRACKETED_FRAME = re.compile(r" ?\((?:[BJ]?[12]\d{3})(?:\.\d)?\)")
_NAME = re.compile(r"\"([^\"]*+)\"|([^\s(\[]++(?:\s*+[(\[][^)\]]{0,60}+[)\]]\S*+)*+)")
# Comment marks, or a keyword as in "head = name ra dec"
_BEFORE_NAMES = re.compile(
    r"[#*!% ]*+(?:(?:head|header|columns?|fields) *+[=:](?= ))?", re.IGNORECASE
)


class Heading(NamedTuple):
    """A name, and where it stands in its line."""

    name: str
    span: Span


def names_in(line: str, delimiter: str) -> list[str]:
    """Return the names in a header's line."""
    if delimiter in (SPACES, ALIGNED):
        return [heading.name for heading in headings_in(line)]
    own_cell = re.match(rf" *+[#*!%]{re.escape(delimiter)}", line)
    return split(line if own_cell else re.sub(r"^ *+(#++|[*!%]++ ) *+", "", line), delimiter)


def headings_in(line: str) -> list[Heading]:
    """Return the names in a line of words. "RA (B1950)" is one name."""
    skipped = _BEFORE_NAMES.match(line := line.expandtabs())
    assert skipped is not None
    return [Heading(m[2] or m[1], m.span()) for m in _NAME.finditer(line, skipped.end())]


def units_in(line: str, delimiter: str) -> list[str]:
    """Return the cells of a line of units, without their brackets, frames or dashes."""
    cells = (BRACKETED_FRAME.sub("", cell) for cell in split(line.lstrip("#"), delimiter))
    return [re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) if cell.strip("-") else "" for cell in cells]

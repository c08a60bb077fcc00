"""Find the line that names the columns, and any lines of frames and units that go with it."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import NamedTuple

from ..._text.kinds import is_numeric
from ..._text.labels import read_label
from ..._text.marks import frame_in, is_usual
from ..._text.positions import matches_in
from ..._text.units import Unit, lead_unit
from ..read.cutter import split
from ..read.headings import BRACKETED_FRAME, names_in, units_in
from ..read.layout import SPACES
from ..read.limits import MOST_COLUMNS
from ..read.lines import COMMENT_MARKS, Line, is_rule

# Words that a sentence has, and a line of column names has not
_COMMON_WORDS = {"and", "are", "is", "of", "the", "for", "in", "from", "at", "with"}
_COMMON_WORDS |= {"The", "These", "This", "were", "was", "all", "been", "have", "has", "not", "to"}
# As in "string,ra,dec,float", "A10 F8.3" or RDB's "10S 8N"
_TYPE = re.compile(
    r"(?i)\W?(?:str(?:ing)?|(?:var)?char\S*|text|u?int(?:eger|\d*)|long|short|float\d*|double|real"
    r"|num(?:ber|eric)|bool(?:ean)?|object|[aifed]\d+(?:\.\d+)?|%\S*[dfsge]|\d*[sn])"
)
_FRAME = re.compile(r"(?i)(?<![\w.])(?:[bj]?\d{4}(?:\.\d+)?|icrs)(?![\w.])")


class Header(NamedTuple):
    """A line that names a position. The fields are the reasons to prefer it, in order."""

    fits_the_rows: bool
    is_no_sentence: bool
    is_unmarked: bool
    line: Line  # a later one is nearer to the rows


class Headings(NamedTuple):
    """The names of a table's columns, and what lies between them and its rows."""

    names: list[str]
    units_line: int | None
    first_row: int


def is_marked(text: str, marks: str = "") -> bool:
    """Say whether a line starts as a comment does."""
    return text.lstrip().startswith(tuple(COMMENT_MARKS + marks))


def named_header(
    lines: Sequence[Line], rows: Sequence[Line], delimiter: str, wanted: Collection[str]
) -> Header | None:
    """Return the best line that names a position. Up to two titles may look like rows."""
    numbers = [row.number for row in rows[:3]]
    found: list[Header] = []
    for line in lines:
        # A line of types such as "string,ra,dec,float" may follow the header, and is not a new one.
        if found and _is_of_types(split(line.text, delimiter)):
            continue
        if header := _as_a_header(line, rows, delimiter, wanted):
            # A title such as "Positions for 1950.0, 12 35" can be taken for a row. A header below
            # it must then be beyond doubt.
            is_under_rows = bool(numbers) and line.number > numbers[0]
            if not is_under_rows or (header.fits_the_rows and header.is_unmarked):
                found.append(header)
        elif line.number in numbers and (found or line.number == numbers[-1]):
            break
    return max(found, default=None)


def unnamed_header(lines: Sequence[Line], first_row: Line | None, delimiter: str) -> Line | None:
    """Return the last line above the rows that has a name for each cell."""
    width = len(split(first_row.text, delimiter)) if first_row else 0
    above = [
        line
        for line in lines
        if first_row is None or line.number < first_row.number
        if len(names_in(line.text, delimiter)) >= width
        if not is_marked(line.text) or (first_row and line.number == first_row.number - 1)
    ]
    if not above:
        return None
    names = names_in(above[-1].text, delimiter)
    # A comment is a header only in the form "# name x y", and not as "# Source: the NGC".
    if is_marked(above[-1].text):
        is_a_list = not (_common_words(names) or any(name[-1:] == ":" for name in names))
        is_a_list = is_a_list and not _is_a_sentence(above[-1].text)
        return above[-1] if len(names) == width and is_a_list else None
    return None if delimiter == SPACES and first_row and len(names) > width else above[-1]


def fits_the_rows(names: Sequence[str], rows: Sequence[Line], delimiter: str) -> bool:
    """Say whether the rows have a cell for each name."""
    cells = [split(row.text, delimiter) for row in rows[:50]]
    count = len(without_trailing_blanks(names))
    if not cells:
        return True
    if delimiter != "\t":
        return max(map(len, cells)) >= count
    # Several tabs may only line up a list, so with tabs the cells must match the names closely.
    last = max((k for k, name in enumerate(names) if is_an_angle(name)), default=0)
    fitting = sum(
        last < len(row) and len(without_trailing_blanks(row)) <= len(names) for row in cells
    )
    has_gaps = not all(names[1:count])
    return fitting == len(cells) if has_gaps else 2 * fitting > len(cells)


def headings_of(header: Line, head: Sequence[Line], delimiter: str, used: int) -> Headings:
    """Read a header that may go on, with frames and units. ``used``: the cells that rows fill."""
    names = without_trailing_blanks(names_in(header.text, delimiter), used)
    below = [line for line in head[header.number :] if line.text.strip('\t;,| "')]
    units_line, last = None, header.number
    for line in [each for each in below if not is_rule(each.text)][:3]:
        cells = split(line.text.lstrip("#"), delimiter)
        if _is_of_types(cells):
            last = line.number
            continue
        if not (under_angles := _words_under_angles(names, cells, delimiter)):
            break
        # A line such as ",B1950,B1950" completes the names above it.
        if all(len(cell) > 1 and frame_in(cell) for cell in under_angles.values()):
            pairs = zip_longest(names, cells[: len(names)], fillvalue="")
            names = [f"{name} {cell}".strip() for name, cell in pairs]
        # A line such as ",h m s,d m s" gives their units.
        elif units_line is None and _has_units(units_in(line.text, delimiter), under_angles):
            units_line = line.number
            for place, cell in under_angles.items():
                names[place] += "".join(BRACKETED_FRAME.findall(cell))
        else:
            break
        last = line.number
    above = head[header.number - 2].text if header.number > 1 else ""
    return Headings(with_frames(names, above), units_line, _after_rules(head, last))


def _is_of_types(cells: Sequence[str]) -> bool:
    """Say whether a line gives the type of each column. Some programs have the types ra and dec."""
    others = [cell for cell in cells if cell and cell.lower() not in ("ra", "dec")]
    # A lone "s" is the second of time, and not RDB's type for a string.
    is_of_units = all(cell in ("s", "S") for cell in others)
    return not is_of_units and all(map(_TYPE.fullmatch, others))


def _words_under_angles(
    names: Sequence[str], cells: Sequence[str], delimiter: str
) -> dict[int, str]:
    """Return the cells of a line that stand under angles, by place, unless any is a number."""
    if delimiter == SPACES and len(cells) != len(names):
        return {}
    found = {
        k: cell for k, cell in enumerate(cells[: len(names)]) if cell and is_an_angle(names[k])
    }
    return {} if any(map(is_numeric, found.values())) else found


def with_frames(names: Sequence[str], above: str, below: Sequence[str] = ()) -> list[str]:
    """Add to the names of angles the frames that head them, or stand under them, in order.

    A line above must name a frame for each of several positions, as "B1950  J2000" does over
    "RA Dec RA Dec". Otherwise the year in a title could be taken for a frame.
    """
    angles = [k for k, name in enumerate(names) if is_an_angle(name)]
    if not angles or any(read_label(names[k]).marks.system for k in angles):
        return list(names)
    for line in [*below, above] if len(angles) > 2 else below:
        years = _frames_in(line)
        if len(angles) in (len(years), 2 * len(years)):
            frames = {k: years[n * len(years) // len(angles)] for n, k in enumerate(angles)}
            return [f"{name} {frames[k]}" if k in frames else name for k, name in enumerate(names)]
    return list(names)


def is_an_angle(name: str) -> bool:
    """Say whether a name is that of an RA or a declination, or of its first field."""
    label = read_label(name)
    return label.role in ("ra", "dec") and label.part == "lead"


def without_trailing_blanks(cells: Sequence[str], keep: int = 0) -> list[str]:
    """Return the cells up to the last that is filled, but no fewer than ``keep``."""
    end = len(cells)
    while end > keep and not cells[end - 1]:
        end -= 1
    return list(cells[:end])


def _as_a_header(
    line: Line, rows: Sequence[Line], delimiter: str, wanted: Collection[str]
) -> Header | None:
    """Judge one line. A word in a row, a sentence or a legend does not make it a header."""
    names, is_unmarked = names_in(line.text, delimiter), not is_marked(line.text)
    is_wanted = bool({name.lower() for name in wanted} & {name.lower() for name in names})
    if len(names) < 2 and delimiter != SPACES:
        return None
    if not (
        is_wanted or _names_a_position(names, delimiter, line in rows[:3])
    ) or _holds_a_position(names):
        return None
    if not is_unmarked and _is_a_sentence(line.text):
        return None
    # A legend such as "RA: right ascension, Dec: declination" explains columns, and heads none.
    is_a_legend = delimiter == SPACES and any(name.endswith((":", ",")) for name in names)
    under = [row for row in rows if row.number > line.number]
    fits = not is_a_legend and fits_the_rows(names, under, delimiter)
    return (
        Header(fits, not _common_words(names), is_unmarked, line) if fits or is_unmarked else None
    )


def _names_a_position(names: Sequence[str], delimiter: str, is_like_a_row: bool) -> bool:
    words = [name for name in names[:MOST_COLUMNS] if re.match(r"[\W_]*+[^\W\d]", name)]
    roles, common = {read_label(name).role for name in words}, _common_words(names)
    if {"ra", "dec"} <= roles:
        # "RA and Dec" may be a heading, but "the RA and Dec of the stars" is part of a title.
        return common < 2 or delimiter != SPACES
    return "position" in roles and not common and not is_like_a_row


def _holds_a_position(names: Sequence[str]) -> bool:
    return any(min(match.shape) != 2 or match.signed for match in matches_in("  ".join(names)))


def _is_a_sentence(text: str) -> bool:
    """Say whether a comment reads as "The coordinates were redone.", and so names no columns."""
    words = re.findall(r"[^\W\d_]+", text)
    ends_as_one = bool(re.search(r"[a-z]{3}[.!?]\s*$", text))
    return _common_words(words) > 2 or (ends_as_one and _common_words(words) > 0)


def _common_words(names: Sequence[str]) -> int:
    return sum(name in _COMMON_WORDS for name in names)


def _has_units(units: Sequence[str], places: Collection[int]) -> bool:
    for place in places:
        with suppress(ValueError):
            lead_unit(Unit(units[place]))
            return True
    return False


def _frames_in(line: str) -> list[str]:
    """Return the frames of a line that holds no other number. A bare year must be a usual one."""
    # "Epoch 1975" is a date of observation, and a line with other numbers is a title or a row.
    if re.search(r"\d|[Ee]poch", _FRAME.sub("", line)):
        return []
    years = _FRAME.findall(line)
    for year in years:
        marks = frame_in(year)
        if not marks or (marks.by_era and not is_usual(marks.equinox) and f"({year})" not in line):
            return []
    return years


def _after_rules(head: Sequence[Line], number: int) -> int:
    """Return the first line after some line that is neither blank nor only dashes."""
    for line in head[number:]:
        is_dashes = is_rule(line.text) or re.fullmatch(
            r"[\s|,;]*+(?:[-–—]++[\s|,;]*+)++", line.text
        )
        if line.text.strip() and not is_dashes:
            return line.number
    return len(head) + 1

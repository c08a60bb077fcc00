"""Find the header, the delimiter and the first row of a text table, among titles and comments."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import NamedTuple

from ..._text.labels import read_label
from ..._text.marks import frame_in, is_usual
from ..._text.positions import Span, is_like_a_row
from ..._text.units import Unit, lead_unit
from .delimited import SPACES, split
from .lines import COMMENT_MARKS, is_empty, is_rule
from .ragged import kind_of
from .source import CatalogError, check_width

DELIMITERS = ("\t", ";", ",", "|")
_MOST_LINES_OF_A_CELL = 20
_FRAME = re.compile(r"(?i)(?<![\w.])(?:[bj]?\d{4}(?:\.\d+)?|icrs)(?![\w.])")
_BRACKETED_FRAME = re.compile(r" ?\((?:[BJ]\d{4}|19[05]0|2000)(?:\.0)?\)")
_NAME = re.compile(r"\"([^\"]*+)\"|([^\s(\[]++(?:\s*+[(\[][^)\]]{0,60}+[)\]]\S*+)*+)")
# Comment marks, or a keyword as in "head = name ra dec"
_BEFORE_NAMES = re.compile(
    r"[#*!% ]*+(?:(?:head|header|columns?|fields) *+[=:](?= ))?", re.IGNORECASE
)


class Header(NamedTuple):
    """The layout of a text table. With no header, there are no names and no line."""

    delimiter: str
    names: list[str]
    units: list[str]
    line: int | None
    data_start: int  # the number of lines before the rows


def is_marked(line: str) -> bool:
    """Say whether a line starts as a comment does."""
    return line.lstrip().startswith(tuple(COMMENT_MARKS))


def find_header(lines: Sequence[str], wanted: Collection[str]) -> Header:
    """Return the layout, from a file's first lines. ``wanted`` are names the user gave."""
    delimiters: Sequence[str] = DELIMITERS
    lines = _with_quoted_cells_whole(lines)
    filled = [
        k
        for k, line in enumerate(lines)
        if not is_empty(line.strip('\t;,| "')) and not is_rule(line)
    ]
    if lines and (declared := re.fullmatch(r"\"?sep=(.)\"?", lines[0])):  # as Excel writes it
        filled, delimiters = filled[1:], [declared[1]]
    if not filled:
        raise CatalogError("The file is empty. It needs a header, and a row for each star.")

    rows = [k for k in filled if not is_marked(lines[k]) and _is_data(lines[k], delimiters)]
    rows = rows or [k for k in filled if _is_data(lines[k], delimiters)]
    data = [lines[k] for k in rows]
    named = _named_line(lines, filled, rows, [*delimiters, SPACES], wanted)
    at, delimiter = named or (None, _usual_delimiter(data or [lines[filled[-1]]], delimiters))
    if at is None:
        start = rows[0] if rows else len(lines)
        width = len(split(data[0], delimiter)) if data else 0
        above = [k for k in filled if k < start and len(names_in(lines[k], delimiter)) >= width]
        above = [k for k in above if not is_marked(lines[k]) or k == start - 1]
        if not above or (
            delimiter == SPACES and data and len(names_in(lines[above[-1]], SPACES)) > width
        ):
            return Header(delimiter, [], [], None, start)
        at = above[-1]
        if is_marked(lines[at]) and not _is_list_of_names(names_in(lines[at], delimiter), width):
            return Header(delimiter, [], [], None, start)

    names = names_in(lines[at], delimiter)
    data = [lines[k] for k in rows if k > at]
    if delimiter == "\t" and data and not _tabs_part_cells(names, data):
        delimiter = SPACES
    used = max((len(_without_trailing_blanks(split(line, delimiter))) for line in data), default=0)
    names = _without_trailing_blanks(names, 0 if delimiter == SPACES else used)
    start = at + 1
    units: list[str] = []
    for k in [k for k in filled if k > at][:2]:  # a header may go on, with frames and units
        cells = split(lines[k].lstrip("#"), delimiter)
        if delimiter == SPACES and len(cells) != len(names):
            break
        angles = [c for n, c in zip(names, cells, strict=False) if c and _is_an_angle(n)]
        if angles and all(
            kind_of(cell) == "text" and frame_in(cell) and cell[1:] for cell in angles
        ):
            names = [
                f"{n} {c}".strip() for n, c in zip_longest(names, cells[: len(names)], fillvalue="")
            ]
        elif units or not (units := _units(cells, angles)):
            break
        else:
            for place, cell in enumerate(cells[: len(names)]):
                names[place] += "".join(_BRACKETED_FRAME.findall(cell) * (cell in angles))
        start = k + 1
    while start < len(lines) and (is_rule(lines[start]) or not lines[start].strip()):
        if is_rule(lines[start]) and "---" not in lines[start].replace("=", "-"):
            break  # a row of blanks, written as --
        start += 1
    return Header(delimiter, with_frames(names, lines[at - 1] if at else ""), units, at, start)


def names_in(line: str, delimiter: str) -> list[str]:
    """Return the names in a header's line."""
    if delimiter == SPACES:
        return [name for name, _ in placed_names(line)]
    own_cell = re.match(rf" *[#*!%]{re.escape(delimiter)}", line)
    return split(line if own_cell else re.sub(r"^ *+(#++|[*!%]++ ) *+", "", line), delimiter)


def placed_names(line: str) -> list[tuple[str, Span]]:
    """Return the names in a line of words, and where they stand. "RA (B1950)" is one name."""
    skipped = _BEFORE_NAMES.match(line := line.expandtabs())
    assert skipped is not None
    return [(m[2] or m[1], m.span()) for m in _NAME.finditer(line, skipped.end())]


def with_frames(names: Sequence[str], above: str, below: Sequence[str] = ()) -> list[str]:
    """Add to the names of angles the frames that head them, or stand under them, in order.

    A line above must name one for each of several positions, lest a title be taken for it.
    """
    angles = [k for k, name in enumerate(names) if _is_an_angle(name)]
    if any(read_label(names[k]).marks.system for k in angles):
        return list(names)
    for line in [*below, *[above] * (len(angles) > 2)]:
        years = _FRAME.findall(line)
        if (
            len(angles) in (len(years), 2 * len(years))
            and not re.search(r"\d|[Ee]poch", _FRAME.sub("", line))
            and all(m and (not m.by_era or is_usual(m.equinox)) for m in map(frame_in, years))
        ):
            frames = {k: years[n * len(years) // len(angles)] for n, k in enumerate(angles)}
            return [f"{name} {frames[k]}" if k in frames else name for k, name in enumerate(names)]
    return list(names)


def _with_quoted_cells_whole(lines: Sequence[str]) -> list[str]:
    """Join the lines of a quoted cell, leaving empty ones in their places."""
    whole = list(lines)
    for k, line in enumerate(whole):
        if line.count('"') % 2 and re.search(r'[\t;,|]"(?:[^"]|"")++$', line):
            rest = lines[k + 1 : k + _MOST_LINES_OF_A_CELL]
            end = next((j for j, later in enumerate(rest, k + 2) if later.count('"') % 2), 0)
            if end and re.match(r'(?:[^"]|"")*+"(?:[\t;,|]|$)', lines[end - 1]):
                whole[k:end] = [" ".join(lines[k:end]), *[""] * (end - k - 1)]
    return whole


def _is_data(line: str, delimiters: Sequence[str]) -> bool:
    """Say whether a line has a position, or numbers that are no mere years in a title."""
    for delimiter in delimiters:
        cells = split(line, delimiter) if delimiter in line else []
        numeric = [cell for cell in cells if kind_of(cell) not in ("", "text")]
        if len(numeric) >= 2 or any(is_like_a_row(cell) for cell in cells[:50]):
            return True
    numbers = [word for word in line.split() if kind_of(word) not in ("", "text")]
    return is_like_a_row(line) or 2 <= len(numbers) > len(line.split()) / 2


def _named_line(
    lines: Sequence[str],
    filled: Sequence[int],
    rows: Sequence[int],
    delimiters: Sequence[str],
    wanted: Collection[str],
) -> tuple[int, str] | None:
    """Return the line that names a position and best fits the rows under it."""
    best: tuple[tuple[bool, ...], int, str] | None = None
    for k in filled:
        following = [lines[j] for j in rows if j > k][:3]
        for delimiter in delimiters:
            names = names_in(lines[k], delimiter)
            if not is_marked(lines[k]):  # a comment may be of any length
                check_width(len(names))
            if (len(names) > 1 or delimiter == SPACES) and _names_position(names, wanted):
                widths = [len(split(line, delimiter)) for line in following]
                fits = max(widths, default=len(names)) >= len(_without_trailing_blanks(names))
                fits = fits or (delimiter == "\t" and widths[:1] == [1])
                rank = (fits, delimiter != SPACES, not _is_sentence(names), not is_marked(lines[k]))
                if best is None or rank >= best[0]:
                    best = (rank, k, delimiter)
                break
        else:
            if k in rows and (best or rows.index(k) >= 2):
                break
    if best and rows and any(is_like_a_row(lines[k]) for k in rows[:2] if k < best[1]):
        # Under rows it is no header, unless a title merely looks like a row.
        return best[1:] if best[0][0] and not is_marked(lines[best[1]]) else None
    return best[1:] if best else None


def _names_position(names: Sequence[str], wanted: Collection[str]) -> bool:
    lowered = {name.lower() for name in names}
    if any(name.lower() in lowered for name in wanted):
        return True
    labels = [read_label(name) for name in names if re.match(r"[\W_]*+[^\W\d]", name)]
    roles = {label.role for label in labels}
    return {"ra", "dec"} <= roles or ("position" in roles and not _is_sentence(names))


def _is_sentence(names: Sequence[str]) -> bool:
    common = {"and", "are", "is", "of", "the", "for", "in", "from", "at", "with"}
    return any(name in common for name in names)


def _is_list_of_names(names: Sequence[str], width: int) -> bool:
    return len(names) == width and not _is_sentence(names) and not any(n[-1:] == ":" for n in names)


def _usual_delimiter(data: Sequence[str], delimiters: Sequence[str]) -> str:
    """With no name to go by, return the delimiter that every row has, outside its position."""
    for delimiter in delimiters:
        rows = [split(line, delimiter) for line in data]
        usual, count = Counter(map(len, rows)).most_common(1)[0]
        in_words = any(
            re.match(r"[^\s]*[A-Za-z]\S* ", cell) and is_like_a_row(cell) for cell in rows[0]
        )
        places = {
            next((k for k, cell in enumerate(row) if is_like_a_row(cell)), -1) for row in rows
        }
        uneven = count < len(rows) or len(places - {-1}) > 1
        ragged = delimiter == "\t" and uneven and any("" in row[:-1] for row in rows)
        if usual > 1 and not (in_words or ragged):
            return delimiter
    return SPACES


def _tabs_part_cells(names: Sequence[str], data: Sequence[str]) -> bool:
    """Tell tabs between cells from tabs that merely line up a list."""
    places = [k for k, name in enumerate(names) if read_label(name).role in ("ra", "dec")]
    rows = [split(line, "\t") for line in data]
    fitting = [
        row
        for row in rows
        if len(row) > max(places, default=0) and len(_without_trailing_blanks(row)) <= len(names)
    ]
    if any(not name for name in _without_trailing_blanks(list(names))[1:]):
        return len(fitting) == len(rows)
    return 2 * len(fitting) > len(rows)


def _without_trailing_blanks(cells: list[str], keep: int = 0) -> list[str]:
    end = len(cells)
    while end > keep and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _is_an_angle(name: str) -> bool:
    label = read_label(name)
    return label.role in ("ra", "dec") and label.part == "lead"


def _units(cells: Sequence[str], angles: Sequence[str]) -> list[str]:
    """Return the cells of a line under the header, if those under the position are units."""

    def bare(cell: str) -> str:
        cell = _BRACKETED_FRAME.sub("", cell) if cell in angles else cell
        return re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) if cell.strip("-") else ""

    for cell in angles if all(kind_of(cell) in ("", "text") for cell in angles) else ():
        with suppress(ValueError):
            lead_unit(Unit(bare(cell)))
            return list(map(bare, cells))
    return []

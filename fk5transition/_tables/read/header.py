"""Find the header and the delimiter of a delimited table, among titles and comments."""

import csv
import re
from bisect import bisect
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..._text.units import lead_unit
from ..interpret.names import guess
from .source import CatalogError, Field, check_width

DELIMITERS = ("\t", ";", ",", "|", " ")  # the last stands for any white space
_WORD = re.compile(r"\"([^\"]*)\"(?!\S)|(\S+)")
_NUMERIC = re.compile(r"[-+−]?[\d.,][\d.,:\s]*")


class Header(NamedTuple):
    """The layout of a delimited table."""

    delimiter: str
    names: list[str]
    units: list[str]
    comments: list[str]
    data_start: int  # the number of lines before the rows


def split(line: str, delimiter: str) -> list[str]:
    """Return the stripped cells of one line."""
    if delimiter == " ":
        return [quoted or word for quoted, word in _WORD.findall(line)]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    ]


def is_rule(line: str) -> bool:
    """Say whether a line is only dashes, as under a header."""
    return "--" in line.replace("=", "-") and not line.strip("-=+|,; \t\r\n")


def find_header(lines: Sequence[str], wanted: Collection[str]) -> Header:
    """Return the layout, from a file's first lines. ``wanted`` are names the user gave."""
    lines = [line.rstrip("\r\n") for line in lines]
    delimiters: Sequence[str] = DELIMITERS
    if lines and (declared := re.fullmatch(r"\"?sep=(.)\"?", lines[0])):  # as Excel writes it
        lines[0], delimiters = "", [declared[1]]
    filled = [k for k, line in enumerate(lines) if line.strip('\t;,| "') and not is_rule(line)]
    if not filled:
        raise CatalogError("The file is empty. It needs a header, and a row for each star.")

    at, delimiter = _named_line(lines, filled, delimiters, wanted) or _widest_line(
        lines, filled, delimiters
    )
    names = _names(lines[at], delimiter)
    comments = [text for k in filled if k < at and (text := lines[k].strip('#\t;,| "'))]
    if sum(bool(_NUMERIC.fullmatch(name)) for name in names) >= 2 and not _names_position(
        names, wanted
    ):
        return Header(delimiter, [f"col{k}" for k in range(1, len(names) + 1)], [], comments, at)

    start, units = at + 1, []
    following = next((k for k in filled if k > at), None)
    if following is not None:
        units = _units(lines[following], delimiter, names)
        start = following + 1 if units else start
    while start < len(lines) and (is_rule(lines[start]) or not lines[start].strip()):
        if is_rule(lines[start]) and "---" not in lines[start].replace("=", "-"):
            break  # a row of blanks, written as --
        start += 1
    return Header(delimiter, names, units, comments, start)


def _names(line: str, delimiter: str) -> list[str]:
    line = (
        re.sub(r"^ *#+ *", "", line)
        if not re.match(rf" *#{re.escape(delimiter.strip() or '#')}", line)
        else line
    )
    if delimiter == " ":
        # "RA (B1950)" is one name.
        line = line.lstrip("# ")
        names = [
            a or b for a, b in re.findall(r"\"([^\"]*)\"|([^\s(\[]+(?:\s*[(\[].*?[)\]]\S*)*)", line)
        ]
    else:
        names = split(line, delimiter)
    while names and not names[-1]:
        names.pop()
    check_width(len(names))
    return names


def _names_position(names: Sequence[str], wanted: Collection[str]) -> bool:
    lowered = {name.lower() for name in names}
    if any(name.lower() in lowered for name in wanted):
        return True
    worded = [name for name in names if re.match(r"[\W_]*[RrDdAaαδ]", name)]
    return {"ra", "dec"} <= {guess(Field(name)).role for name in worded}


def _named_line(
    lines: Sequence[str], filled: Sequence[int], delimiters: Sequence[str], wanted: Collection[str]
) -> tuple[int, str] | None:
    """Return the line that names a position and best fits the rows under it."""
    best: tuple[tuple[bool, ...], int, str] | None = None
    plain = [k for k in filled if not lines[k].lstrip().startswith("#")]
    for k in filled:
        after = bisect(plain, k)
        following = [lines[j] for j in plain[after : after + 3]]
        found = False
        for delimiter in delimiters:
            names = _names(lines[k], delimiter)
            if len(names) > 1 and _names_position(names, wanted):
                fits = (
                    any(len(split(line, delimiter)) >= len(names) for line in following)
                    or not following
                )
                rank = (fits, not lines[k].lstrip().startswith("#"), delimiter != " ")
                if best is None or rank >= best[0]:
                    best = (rank, k, delimiter)
                found = True
                break
        if best and best[0][0] and not found and _is_data(lines[k], best[2]):
            break
    return best[1:] if best else None


def _is_data(line: str, delimiter: str) -> bool:
    cells = split(line, delimiter)
    return (
        not line.lstrip().startswith("#") and sum(bool(re.match(r"\W?\d", c)) for c in cells) >= 2
    )


def _widest_line(
    lines: Sequence[str], filled: Sequence[int], delimiters: Sequence[str]
) -> tuple[int, str]:
    """With no name to go by, return the first line that has the usual number of cells."""
    plain = [k for k in filled if not lines[k].lstrip().startswith("#")] or filled
    for delimiter in delimiters:
        widths = [len(split(lines[k], delimiter)) for k in plain]
        usual = Counter(widths).most_common(1)[0][0]
        if usual > 1:
            return plain[widths.index(usual)], delimiter
    return plain[0], delimiters[-1]


def _units(line: str, delimiter: str, names: Sequence[str]) -> list[str]:
    """Return the cells of the line under the header, if it gives the position's units."""
    cells = [
        re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) for cell in split(line.lstrip("#"), delimiter)
    ]
    if delimiter == " " and len(cells) != len(names):
        return []
    for name, cell in zip(names, cells, strict=False):
        if cell and not re.search(r"\d", cell) and guess(Field(name)).role in ("ra", "dec"):
            try:
                lead_unit(cell)
            except ValueError:
                continue
            return [cell if cell.strip("-") else "" for cell in cells]
    return []

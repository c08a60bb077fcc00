"""Open text that declares no format: a delimited table, a list, or ranges of characters."""

import re
from collections.abc import Collection, Sequence
from itertools import zip_longest

from ..._text.labels import read_label
from ..._text.positions import is_like_a_row, readings_of
from ..._text.units import Unit
from .delimited import SPACES, DelimitedSource, split
from .fixed_width import Column, FixedWidthSource, ranges_in
from .header import Header, find_header, is_marked, placed_names, with_frames
from .lines import Body, LineSource, is_empty, is_rule
from .lists import ListSource
from .source import CatalogError, Field
from .staging import LONGEST_LINE, Staged

_FIRST_LINES = 200  # that are not comments
_REGION = re.compile(
    r"(?im)^# *Region file format|^#CRTF"
    r"|^(\w+; ?)?[-+ ]?(circle|ellipse|box|point|polygon|annulus) ?\( ?[\d.:hms]+[, ]"
)


def open_plain_text(file: Staged, position: Collection[str], wanted: Collection[str]) -> LineSource:
    """Read a table under any titles and comments, given the names that the flags expect."""
    offsets, lines = _first_lines(file)
    if ranges := ranges_in(wanted):
        return _by_ranges(file, offsets, lines, ranges)
    if _REGION.search("\n".join(line[:200] for line in lines[:20])):
        raise CatalogError(
            "The file is a region file, whose shapes are not converted. Save their centres as a "
            "table, or read it with the package regions and convert them with to_j2000."
        )
    header = find_header(lines, position)
    listed = _as_list(file, offsets, lines, header, wanted) if header.delimiter == SPACES else None
    return listed or _as_table(file, offsets, lines, header)


def _as_table(
    file: Staged, offsets: Sequence[int], lines: Sequence[str], header: Header
) -> LineSource:
    start = header.data_start
    rows = [line for line in lines[start:] if not (is_empty(line) or is_rule(line))]
    names = header.names
    if not names:
        widths = [len(split(line, header.delimiter)) for line in rows if not is_marked(line)]
        width = max(widths, default=1)
        if header.delimiter == SPACES and len(lines) >= _FIRST_LINES:
            width = max(len(line.split()) for _, line in file.lines() if not is_marked(line))
        names = [f"col{k}" for k in range(1, width + 1)]
    units = header.units[: len(names)]
    fields = [Field(name, Unit(unit)) for name, unit in zip_longest(names, units, fillvalue="")]
    source = DelimitedSource(
        file, fields, Body(offsets[start], start), header.delimiter, rows, named=bool(header.names)
    )
    source.has_header, source.has_units_row = bool(header.names), bool(units)
    above = lines[: start if header.line is None else header.line]
    _add_preamble(source, above)
    return source


def _as_list(
    file: Staged,
    offsets: Sequence[int],
    lines: Sequence[str],
    header: Header,
    wanted: Collection[str],
) -> LineSource | None:
    """Return a list, unless the words and the header already match one for one."""
    labels = [read_label(name) for name in header.names]
    if any(label.part == "minutes" for label in labels) or any(
        re.fullmatch(r"col\d+", n) for n in wanted
    ):
        return None
    start = header.data_start
    body = [line.expandtabs() for line in lines[start:]]
    starred = not any(is_like_a_row(line) for line in body if not is_marked(line))
    rows = [line for line in body if not is_empty(line) and (starred or not is_marked(line))]
    found = readings_of(rows)
    if not found or (header.names and not found[0].is_plain):
        return None
    match = found[0].usual[0]
    in_two_words = all(len(split(line, SPACES)) == len(header.names) for line in rows) and (
        len(rows[found[0].matches.index(match)][match.ra[0] : match.dec[1]].split()) == 2
    )
    if in_two_words and {"ra", "dec"} <= {label.role for label in labels}:
        return None

    start += next(
        k for k, line in enumerate(body) if is_like_a_row(line) and (starred or not is_marked(line))
    )
    headings = []
    if (at := header.line) is not None:
        names, spans = zip(*placed_names(lines[at]), strict=True)
        framed = with_frames(names, lines[at - 1] if at else "", lines[at + 1 : start])
        headings = list(zip(framed, spans, strict=True))
    source = ListSource(file, Body(offsets[start], start), rows, found, headings)
    if any(source.named(name) is None and name in header.names for name in wanted):
        return None
    _add_preamble(source, lines[:start])
    return source


def _by_ranges(
    file: Staged, offsets: Sequence[int], lines: Sequence[str], ranges: list[Column]
) -> LineSource:
    """Keep each line whole, and add its ranges of characters as columns."""

    def is_row(line: str) -> bool:
        cells = [line[each.start : each.stop] for each in ranges]
        worded = any(re.search(r"[A-Za-z]{2}", cell) for cell in cells[:2]) and not is_like_a_row(
            line
        )
        return not (is_marked(line) or worded) and any(re.search(r"\d", cell) for cell in cells)

    start = next((k for k, line in enumerate(lines) if is_row(line)), 0)
    columns = [Column(0, LONGEST_LINE, Field("line")), *ranges]
    source = FixedWidthSource(file, columns, Body(offsets[start], start), described=False)
    _add_preamble(source, lines[:start])
    return source


def _add_preamble(source: LineSource, lines: Sequence[str]) -> None:
    kept = [(k, line) for k, line in enumerate(lines, 1) if not line.startswith("sep=")]
    source.add_comments(kept, first=True)


def _first_lines(file: Staged) -> tuple[list[int], list[str]]:
    """Return enough lines to find the header, with where each starts and where the last ends."""
    offsets: list[int] = []
    lines: list[str] = []
    plain = size = 0
    for offset, line in file.lines():
        if plain >= _FIRST_LINES or size > 4 * LONGEST_LINE:
            return [*offsets, offset], lines
        offsets.append(offset)
        lines.append(line)
        if line.strip() and not line.lstrip().startswith("#"):
            plain, size = plain + 1, size + len(line)
    return [*offsets, file.path.stat().st_size], lines

"""Choose the delimiter and the header together, by how well they fit rows from the whole file."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..._text.flags import flag
from ..._text.kinds import TEXT, is_numeric, kind_of
from ..._text.positions import is_like_a_row, matches_in
from ..read.cutter import split
from ..read.errors import CatalogError, LayoutError
from ..read.headings import names_in
from ..read.layout import ALIGNED, SPACES
from ..read.lines import Line, is_rule
from .cells import Spaced
from .headers import fits_the_rows, is_marked, named_header, unnamed_header
from .proposal import Hints
from .sample import Sample, allowed_as_rows

DELIMITERS = ("\t", ";", ",", "|")
_SCORED_ROWS = 60
_NEARLY_ALL = 0.9


class Candidate(NamedTuple):
    """A delimiter, any header that it finds, and the sample's rows under that."""

    delimiter: str
    header: Line | None
    header_fits: bool  # it names a position, or is stated, and has a name for each cell
    rows: list[Line]


class Score(NamedTuple):
    """The reasons to prefer a candidate, from the strongest."""

    header_fits_by_a_character: bool
    header_fits: bool
    keeps_the_position_whole: bool
    keeps_its_kinds: bool
    has_a_header: bool
    is_a_character: bool
    tenths_of_the_digits_in_steady_columns: int


def choose(sample: Sample, stated: Mapping[str, Any], hints: Hints) -> Candidate:
    """Return the best candidate, with a header that names no position if there is no other."""
    lines, delimiters = _usable_lines(sample, stated)
    candidates = candidate_layouts(lines, len(sample.head), delimiters, stated, hints)
    best = candidates[0]
    if len(candidates) > 1:
        shares = [_share_with_a_position(candidate) for candidate in candidates]
        # A delimiter must leave the position in whole cells. In "12,5;-3,25" the semicolon does.
        scores = [
            score(candidate, has_position=share > 0 and share >= _NEARLY_ALL * max(shares))
            for candidate, share in zip(candidates, shares, strict=True)
        ]
        leaders = [c for c, own in zip(candidates, scores, strict=True) if own == max(scores)]
        if len(leaders) > 1 and leaders[0].rows:
            raise _tie(leaders)
        best = leaders[0]
    if best.header or "header" in stated:
        return best
    head = [line for line in lines if line.number <= len(sample.head)]
    return best._replace(header=unnamed_header(head, next(iter(best.rows), None), best.delimiter))


def candidate_layouts(
    lines: Sequence[Line],
    head_size: int,
    delimiters: Sequence[str],
    stated: Mapping[str, Any],
    hints: Hints,
) -> list[Candidate]:
    """Return a candidate for each delimiter that parts the rows, or a header that is named."""
    rows = _rows_among(allowed_as_rows(lines, stated), delimiters, hints.has_polar_distances)
    first, _ = stated.get("rows", (1, None))
    last_above = min(head_size, first - 1) if "rows" in stated else head_size
    above = [line for line in lines if line.number <= last_above]
    header = _stated_header(lines, stated["header"]) if stated.get("header") else None
    candidates = []
    for delimiter in delimiters:
        if "header" in stated:
            candidate = _under(header, rows, delimiter)
        elif found := named_header(above, rows, delimiter, hints.position):
            candidate = _under(found.line, rows, delimiter)._replace(
                header_fits=found.fits_the_rows
            )
        else:
            candidate = _under(None, rows, delimiter)
        texts = [line.text for line in candidate.rows or lines[-1:]]
        # A comma in a few notes does not make a CSV file. The last delimiter is always kept, so
        # that there is at least one candidate.
        parts_the_rows = 2 * sum(delimiter in text for text in texts) > len(texts)
        if candidate.header_fits or parts_the_rows or delimiter == delimiters[-1]:
            candidates.append(candidate)
    return candidates


def _under(header: Line | None, rows: Sequence[Line], delimiter: str) -> Candidate:
    if header is None:
        return Candidate(delimiter, None, False, list(rows))
    own = [row for row in rows if row.number > header.number]
    names = names_in(header.text, delimiter)
    return Candidate(
        delimiter, header, len(names) > 1 and fits_the_rows(names, own, delimiter), own
    )


def score(candidate: Candidate, has_position: bool) -> Score:
    """Judge a candidate by its header, and by whether its columns keep their kind."""
    is_a_character = candidate.delimiter != SPACES
    rows = [split(row.text, candidate.delimiter) for row in _thinned(candidate.rows)]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    # The wrong delimiter mixes words and numbers in one column, and the right one does not.
    steady = [cells for cells in columns if _is_steadily_numeric(cells)]
    digits = sum(_digits(cell) for cells in steady for cell in cells)
    every_digit = sum(_digits(cell) for row in rows for cell in row)
    return Score(
        header_fits_by_a_character=candidate.header_fits and is_a_character,
        header_fits=candidate.header_fits,
        keeps_the_position_whole=has_position,
        keeps_its_kinds=len(steady) > 1 or has_position,
        has_a_header=candidate.header is not None,
        is_a_character=is_a_character,
        tenths_of_the_digits_in_steady_columns=round(10 * digits / max(every_digit, 1)),
    )


def _usable_lines(sample: Sample, stated: Mapping[str, Any]) -> tuple[list[Line], list[str]]:
    """Return the lines that are neither blank nor rules, and the delimiters to try."""
    lines = [
        line for line in sample.lines if line.text.strip('\t;,| "\x1a') and not is_rule(line.text)
    ]
    delimiters = [*DELIMITERS, SPACES]
    if lines and (declared := re.fullmatch(r"\"?sep=(.)\"?", lines[0].text)):  # as Excel writes it
        lines, delimiters = lines[1:], [declared[1]]
    if not lines:
        raise CatalogError("The file is empty. It needs a header, and a row for each star.")
    if "delimiter" in stated:
        delimiters = [stated["delimiter"].replace(ALIGNED, SPACES)]
    return lines, delimiters


def _rows_among(lines: Sequence[Line], delimiters: Sequence[str], is_polar: bool) -> list[Line]:
    rows = [line for line in lines if _is_data(line.text, delimiters, is_polar)]
    # Lines such as "# 12 26 33 +02 19 43" are rows only if the file has no other rows.
    return [row for row in rows if not is_marked(row.text)] or rows


def _is_data(text: str, delimiters: Sequence[str], is_polar: bool) -> bool:
    """Say whether a line has a position, or numbers that are no mere years in a title."""
    for delimiter in (each for each in delimiters if each != SPACES and each in text):
        cells = split(text, delimiter)
        numeric = (cell for cell in cells if is_numeric(cell))
        # Two numeric cells make a row. One does not: "Catalogue of quasars, 1981" is a title.
        if (next(numeric, None) and next(numeric, None)) or any(map(is_like_a_row, cells[:50])):
            return True
    words = text.split()
    numbers = sum(map(is_numeric, words))
    is_mostly_digits = 2 * _digits(text) > max(len(text[:100].replace(" ", "")), 20)
    is_mostly_numbers = numbers >= 2 and 2 * numbers > len(words)
    return is_mostly_numbers or is_mostly_digits or is_like_a_row(text, is_polar)


def _stated_header(lines: Sequence[Line], number: int) -> Line:
    header = next((line for line in lines if line.number == number), None)
    if header is None:
        raise CatalogError(f"{flag('header', number)} names no line of names near the file's top.")
    return header


def _share_with_a_position(candidate: Candidate) -> float:
    """Return the share of the rows that have a position in whole cells, and in the same ones."""
    rows = _thinned(candidate.rows)
    if candidate.delimiter == SPACES:
        return sum(bool(matches_in(row.text.expandtabs())) for row in rows) / max(len(rows), 1)
    table = [split(row.text, candidate.delimiter) for row in rows]
    found = [Spaced(cells).every_position() for cells in table]
    count = max(Counter(place for places in found for place in places).values(), default=0)
    has_gaps = any("" in cells[:-1] for cells in table)
    if candidate.delimiter == "\t" and has_gaps and count < sum(map(bool, found)):
        return 0  # "M1<tab><tab>05 31 31": the tabs only line up a list, and part no columns
    return count / max(len(rows), 1)


def _is_steadily_numeric(cells: Sequence[str]) -> bool:
    kinds = [kind for cell in cells if (kind := kind_of(cell))]
    # A fifth may be text, for columns of numbers often hold words such as "var" or "n/a".
    return bool(kinds) and 5 * kinds.count(TEXT) <= len(kinds)


def _digits(cell: str) -> int:
    return sum(map(str.isdigit, cell[:100]))


def _thinned(rows: Sequence[Line]) -> Sequence[Line]:
    return rows[:: len(rows) // _SCORED_ROWS + 1]


def _tie(leaders: Sequence[Candidate]) -> LayoutError:
    names = ["tab" if each.delimiter == "\t" else each.delimiter for each in leaders]
    choices = " or ".join(flag("delimiter", name) for name in names)
    return LayoutError(f"Two delimiters fit the rows equally well. Give {choices}.")

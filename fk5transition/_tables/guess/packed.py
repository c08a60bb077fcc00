"""Judge packed angles, such as 123036.0 −003018, by the places of their digits."""

import re
from collections import Counter
from collections.abc import Sequence

from ..._text.angle_formats import AngleFormat, parse_angle_format
from ..._text.angles import Notation, plain_marks
from ..._text.footnotes import without_marks
from ..._text.numbers import is_blank
from ..._text.positions import PACKED, Match, matches_in

_BARE = re.compile(r"([+-]?) *+(\d++)(?:\.\d*+)?")
_PACKED_RA = re.compile(r"(?:[ \d]\d){3}")
_NEARLY_ALL = 0.9


def notation_of(cells: Sequence[str]) -> Notation:
    """Return packed notation if most of a column's first cells are numbers too long for degrees."""
    filled = [cell for cell in cells if not is_blank(cell)]
    numbers = [m for cell in filled if (m := _BARE.fullmatch(plain_marks(without_marks(cell))))]
    # Degrees have at most three digits before the point. Four are hhmm, and five or six hhmmss.
    widths = [len(match[2]) for match in numbers]
    if 2 * sum(4 <= width <= 6 for width in widths) <= len(filled):
        return Notation()
    if max(widths) == 4:
        return Notation(4, (4, 4))
    # Once it has been a number, a packed angle has lost its leading zeros and its plus.
    padded = any(m[1] == "+" or (m[2][0] == "0" and len(m[2]) > 1) for m in numbers)
    return Notation(6, (5 if padded else 1, 6))


def angle_format_of(padded: Sequence[str], width: int, is_ra: bool) -> AngleFormat | None:
    """Return the format of aligned cells, if they are packed and each digit keeps its place."""
    cells = [without_marks(cell).rstrip() for cell in padded if not is_blank(cell)]
    long = [m for cell in cells if (m := re.search(r"\d{4,}+(?=\.|$)", cell[:40]))]
    if not long or 4 * len(long) < len(cells) or width > 40:
        return None
    # The seconds end where most of the long numbers have their decimal point, or their end.
    end = Counter(match.end() for match in long if len(match[0]) > 4).most_common(1)
    fields, stop = (3, end[0][0]) if end else (2, max(match.end() for match in long))
    start = stop - 2 * fields
    if start < 0 or not _keep_their_places(cells, start, stop):
        return None
    has_point = width > stop and any("." in cell for cell in cells)
    angle_format = _drawn(is_ra, fields, start, width, has_point)
    layouts = [re.sub(r"\d", "0", cell) for cell in cells]
    is_read = sum(angle_format.read(layout) is not None for layout in layouts)
    return angle_format if is_read >= _NEARLY_ALL * len(cells) else None


def packed_ranges(lines: Sequence[str]) -> list[Match]:
    """Return the characters of each packed position that only the places of its digits can read.

    That is one which starts at the same place in most lines, and in some has blanks for digits.
    """
    found = [[m for m in matches_in(line) if m.shape == PACKED] for line in lines]
    starts = Counter(match.ra_start for own in found for match in own)
    ranges: list[Match] = []
    has_blanks = False
    for start in sorted(at for at, count in starts.items() if count > 1):
        own = [m for matches in found for m in matches if m.ra_start == start]
        match, decs = _in_its_place(own, lines)
        is_usual = 2 * len(own) > max(len(decs), sum(map(bool, found)))
        is_apart = not ranges or start > ranges[-1].dec_stop
        if (
            is_usual
            and is_apart
            and angle_format_of(decs, match.dec_stop - match.dec_start, is_ra=False)
        ):
            ranges.append(match)
            has_blanks |= len(own) < len(decs) or len(set(map(_whole_digits, decs))) > 1
    return ranges if has_blanks else []


def _in_its_place(matches: Sequence[Match], lines: Sequence[str]) -> tuple[Match, list[str]]:
    """Return the characters of a position, and the declination of each line with an RA there."""
    start = matches[0].ra_start
    ra_stop, dec_stop = max(m.ra_stop for m in matches), max(m.dec_stop for m in matches)
    decs = [line[ra_stop:dec_stop] for line in lines if _PACKED_RA.match(line, start)]
    return matches[0]._replace(ra=(start, ra_stop), dec=(ra_stop, dec_stop)), decs


def _drawn(is_ra: bool, fields: int, start: int, width: int, has_point: bool) -> AngleFormat:
    letters = ("hhmmss" if is_ra else "ddmmss")[: 2 * fields]
    text = ("+" if start and not is_ra else "").rjust(start) + letters
    if has_point:
        text = (text + ".").ljust(width, letters[-1])
    return parse_angle_format(text.ljust(width), is_ra).in_width(width)


def _keep_their_places(cells: Sequence[str], start: int, stop: int) -> bool:
    """Tell digits in their places from numbers that were set flush left without their zeros."""
    ends = [len(cell.partition(".")[0]) for cell in cells]
    short = [end for end in ends if end < stop]
    # "1230  " lacks a whole field, which old catalogues leave blank. "12306 " ends inside a field,
    # which means that it has lost a leading zero.
    within_a_field = sum((stop - end) % 2 for end in short)
    is_padded = any(re.match(r"[ 0]", cell[start:]) or "+" in cell for cell in cells)
    return not short or (is_padded and within_a_field <= len(cells) // 20)


def _whole_digits(cell: str) -> int:
    return sum(map(str.isdigit, cell.partition(".")[0]))

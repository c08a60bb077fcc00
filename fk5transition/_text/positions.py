"""The forms of a position among the words of a line."""

import re
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from .footnotes import MARK_AFTER_AN_ANGLE, without_marks
from .numbers import MINUS_SIGNS

Span = tuple[int, int]


class Shape(NamedTuple):
    """How many fields each angle has. With one field it is packed, and with none a decimal."""

    ra_fields: int
    dec_fields: int

    @property
    def has_a_decimal_angle(self) -> bool:
        """Whether either angle is a plain decimal."""
        return min(self) == 0

    @property
    def has_both_in_fields(self) -> bool:
        """Whether both angles have their minutes apart."""
        return min(self) > 1


FULL, PACKED, DECIMALS = Shape(3, 3), Shape(1, 1), Shape(0, 0)
_SECONDS_IN_DEC_ONLY = Shape(2, 3)  # as in 12 26.5 +02 19 43

_SIGN = f"[-+{MINUS_SIGNS}]"
_WORD = re.compile(r"\S+")
_NUMBERS = re.compile(rf"(?<!\S)(?:{_SIGN}? ?\d++(?:\.\d*+)?(?:[:?]?+ ++|[:hdm]|$)){{4}}")
_START_OF_A_POSITION = re.compile(
    rf"(?<![\w.:-])\d\d?(?:[ :hm]{{1,3}}\d\d?){{1,2}}(?:\.\d*+)?[s:?]?"
    rf" *+{_SIGN} ?\d\d?[ :d°]++\W?\d"
)
_DIGITS = re.compile(r"\d+")
_POINTS = r"|\.(?=\d\d\.\d\d)", r"|(?<=\d\.\d\d)\."  # between fields, as in +002.19.43.42
_LONGEST = 2000  # characters of a line that are searched
_MOST_MATCHES = 64  # beyond which a line is only numbers


def _sexagesimal(name: str, count: int) -> str:
    marks = (
        ("[:hHʰ]", "[:mMᵐ]", "[sSˢ]") if name == "ra" else ("[:dD°ºᵈ]", "[:mM'′’]", "[sS\"″”]|''")
    )
    text = r"(?P<ra0>\d\d?)" if name == "ra" else r"(?P<dec0>\d{1,3})"
    for k in range(1, count):
        digits = r"\d\d?|(?=\.\d)" if k == count - 1 else r"\d\d?"  # Fortran prints 0.4 as .4
        point = _POINTS[k - 1] if (name, count) == ("dec", 3) else ""
        text += rf"(?:{marks[k - 1]} {{0,2}}| {{1,8}}{point})(?P<{name}{k}>{digits})"
    last = marks[count - 1].replace(":", "")
    return text + rf"(?:{last})?(?P<{name}_decimals>[.,]\d*+)?(?:{last})?"


def _pair(ra: str, dec: str) -> re.Pattern[str]:
    between = rf"(?:,? ++|,|(?={_SIGN}))"
    sign = rf"{_SIGN} {{0,2}}(?: (?=\d ))?"  # one more blank may pad a single digit
    ra, dec = (f"{angle}{MARK_AFTER_AN_ANGLE}?" for angle in (ra, dec))
    return re.compile(rf"(?P<ra>{ra}){between}(?P<dec>(?P<sign>{sign})?{dec}),?(?!\S)")


_DEGREES = r"(?P<dec0>\d{0,3})\.\d++"
PATTERNS = {
    **{
        Shape(a, b): _pair(_sexagesimal("ra", a), _sexagesimal("dec", b))
        for a, b in product((3, 2), repeat=2)
    },
    **{Shape(a, 0): _pair(_sexagesimal("ra", a), _DEGREES) for a in (3, 2)},
    PACKED: _pair(
        r"(?P<ra0>\d\d)(?P<ra1>\d\d)(?P<ra2>\d\d)(?:\.\d*+)?",
        r"(?P<dec0>\d\d)(?P<dec1>\d\d)(?P<dec2>\d\d)?(?:\.\d*+)?",
    ),
    DECIMALS: _pair(r"\d{1,3}\.\d++", _DEGREES),
}
_LIMITS = {"ra0": 23, "ra1": 60, "ra2": 60, "dec0": 180, "dec1": 60, "dec2": 60}


class By(StrEnum):
    """What is the same in every line about where the position starts."""

    NOTHING = "any"
    WORD = "word"  # the number of its first word
    WORD_FROM_END = "end"
    CHARACTER = "char"  # where it starts
    HOURS_END = "hours"  # where the digits of its first field end


class Anchor(NamedTuple):
    """Where a position starts, counted from 1."""

    by: By = By.NOTHING
    number: int = 0


ANYWHERE = Anchor()


class Match(NamedTuple):
    """A stretch of one line that reads as a position."""

    ra: Span
    dec: Span
    shape: Shape
    anchors: frozenset[Anchor]  # the ways to find the same stretch in another line
    signed: bool
    loose: bool = False  # its first or last field may well be a column of something else
    clipped: bool = False  # a number beside it may be a misprinted field

    @property
    def ra_start(self) -> int:
        """The index of the first character of the RA."""
        return self.ra[0]

    @property
    def ra_stop(self) -> int:
        """The index after the last character of the RA."""
        return self.ra[1]

    @property
    def dec_start(self) -> int:
        """The index of the first character of the declination."""
        return self.dec[0]

    @property
    def dec_stop(self) -> int:
        """The index after the last character of the declination."""
        return self.dec[1]


class Finder(NamedTuple):
    """A rule that finds the same stretch in every line."""

    anchor: Anchor
    shape: Shape
    is_polar: bool = False  # the second angle may be a polar distance

    def find(self, line: str) -> Match | None:
        """Return the position in a line, if it has just one by this rule."""
        return self.pick(matches_in(line, self.anchor, self.is_polar))

    def pick(self, matches: Sequence[Match]) -> Match | None:
        """Choose among a line's matches. Some lines may give a field less than the rest."""
        own = [m for m in matches if self.anchor in m.anchors and _is_kin(m.shape, self.shape)]
        if any(sum(m.shape) > sum(self.shape) and not m.loose for m in own):
            return None
        fitting = [m for m in own if m.shape == self.shape] or [
            m for m in own if sum(m.shape) < sum(self.shape) and not (m.loose or m.clipped)
        ]
        ranks = [(sum(m.shape), m.signed) for m in fitting]
        return fitting[ranks.index(max(ranks))] if ranks and ranks.count(max(ranks)) == 1 else None


def matches_in(line: str, anchor: Anchor = ANYWHERE, is_polar: bool = False) -> Sequence[Match]:
    """Return every stretch of a line that reads as an RA and a declination.

    With ``is_polar``, the second angle may also be a polar distance, of up to 180°.
    """
    return _matches_in(line[:_LONGEST], anchor, is_polar)


@lru_cache(maxsize=1024)  # for the lines of a sample are searched several times
def _matches_in(line: str, anchor: Anchor, is_polar: bool) -> tuple[Match, ...]:
    words = list(_WORD.finditer(line))
    found: list[Match] = []
    for number, word in enumerate(words):
        if len(found) > _MOST_MATCHES:
            break
        if not (digits := _DIGITS.match(word[0])):
            continue
        anchors = {
            ANYWHERE,
            Anchor(By.WORD, number + 1),
            Anchor(By.WORD_FROM_END, len(words) - number),
            Anchor(By.CHARACTER, word.start() + 1),
            Anchor(By.HOURS_END, word.start() + digits.end()),
        }
        for shape, pattern in PATTERNS.items() if anchor in anchors else ():
            match = pattern.match(line, word.start())
            if match and _is_possible(match, shape) and (is_polar or _is_declination(match, shape)):
                found.append(_described(match, shape, frozenset(anchors)))
    return tuple(found)


def is_like_a_row(line: str, is_polar: bool = False) -> bool:
    """Say whether a line has a position or a misprint of one, and so is no title."""
    return bool(_NUMBERS.search(line[:_LONGEST]) or matches_in(line, is_polar=is_polar))


def is_nearly_a_row(line: str) -> bool:
    """Say whether a line has an RA in fields and then a signed number, whatever follows that."""
    return bool(_START_OF_A_POSITION.search(line[:_LONGEST]))


def _is_kin(shape: Shape, other: Shape) -> bool:
    """Say whether two shapes write each angle alike: in fields, packed, or as a decimal."""
    return all(min(a, 2) == min(b, 2) for a, b in zip(shape, other, strict=True))


def _is_possible(match: re.Match[str], shape: Shape) -> bool:
    """Check the size of each field, and the gaps between them."""
    fields = match.groupdict()
    if any(int(fields.get(name) or 0) > limit for name, limit in _LIMITS.items()):
        return False
    if shape in (PACKED, DECIMALS):
        return shape == PACKED or float(without_marks(match["ra"])) <= 360
    ra_gaps, dec_gaps = _gaps(match, "ra", shape.ra_fields), _gaps(match, "dec", shape.dec_fields)
    if not dec_gaps:  # decimal degrees beside hours are rare, so the form must be exact
        return max(ra_gaps) <= 1
    if any(0 in each and any(each) for each in (ra_gaps, dec_gaps)) and re.search(
        r":[ \d]\d|:\d", match[0]
    ):
        return False  # as in 12:30 45, where the 45 is something else
    if not match["sign"] and match.start("dec") - match.end("ra") < max(ra_gaps):
        return False  # the two angles would be closer than the fields of one
    is_coarse = shape == _SECONDS_IN_DEC_ONLY and len(fields["ra_decimals"] or "") < 3
    if is_coarse and (fields["dec_decimals"] or dec_gaps[1] > dec_gaps[0]):
        return False  # beside an RA good to 1′, the last number is something else
    return _is_evenly_spaced(ra_gaps, dec_gaps, is_fine=bool(fields["ra_decimals"]))


def _is_declination(match: re.Match[str], shape: Shape) -> bool:
    """Check the degrees of the second angle. As a decimal beside hours, it needs its sign."""
    degrees = match["dec0"]
    if shape.dec_fields == 3 and match.string[match.end("dec0")] == ".":
        return bool(match["sign"]) and int(degrees) <= 90  # for with no sign it may be a date
    lacks_a_sign = shape.ra_fields > 1 and shape.dec_fields == 0 and not match["sign"]
    return len(degrees) <= 2 and int(degrees or 0) <= 90 and not lacks_a_sign


def _is_evenly_spaced(ra_gaps: list[int], dec_gaps: list[int], is_fine: bool) -> bool:
    """Say whether no field stands far apart. Arcseconds may, beside a finely given RA."""
    gaps = ra_gaps + dec_gaps
    may_stand_apart = is_fine and len(gaps) == 4 and gaps[-1] == max(gaps)
    hours_stand_apart = len(ra_gaps) == 2 and ra_gaps[0] > ra_gaps[1] + 1 > 1
    return (_excess(gaps) <= 1 or may_stand_apart) and not hours_stand_apart


def _described(match: re.Match[str], shape: Shape, anchors: frozenset[Anchor]) -> Match:
    found = Match(match.span("ra"), match.span("dec"), shape, anchors, bool(match["sign"]))
    if min(shape) < 2:
        return found
    ra_gaps, dec_gaps = _gaps(match, "ra", shape.ra_fields), _gaps(match, "dec", shape.dec_fields)
    outer = [*ra_gaps[:-1], *dec_gaps[1:]]  # after the hours of three fields, or before arcseconds
    widest_is_outer = _excess(ra_gaps + dec_gaps) > 0 and max(ra_gaps + dec_gaps) in outer
    is_wider_after_hours = shape.ra_fields == 3 and ra_gaps[0] > ra_gaps[1] > 0
    loose = shape == _SECONDS_IN_DEC_ONLY or widest_is_outer or is_wider_after_hours
    before = match.string[max(match.start() - 4, 0) : match.start()]
    after = match.string[match.end() : match.end() + 3]
    clipped_ra = shape.ra_fields == 2 and re.search(r"\d  ?$", before)
    clipped_dec = shape.dec_fields == 2 and not match["dec_decimals"] and re.match(r"  ?\d", after)
    return found._replace(loose=loose, clipped=bool(clipped_ra or clipped_dec))


def _excess(gaps: list[int]) -> int:
    """Return by how many spaces the widest gap exceeds the next."""
    spaces = sorted(gap for gap in gaps if gap)
    return spaces[-1] - spaces[-2] if len(spaces) > 1 else 0


def _gaps(match: re.Match[str], name: str, count: int) -> list[int]:
    """Return the spaces before each later field, less one that pads it, or 0 for a mark."""
    gaps = []
    for field in range(1, count):
        gap = match.string[match.end(f"{name}{field - 1}") : match.start(f"{name}{field}")]
        padding = 2 - len(match[f"{name}{field}"])
        gaps.append(0 if gap.strip() else max(len(gap) - padding, 1))
    return gaps

"""Say whether the rows of a list can be read in a second way. None of this chooses a cut.

There is one rule. A second reading makes the position a guess if it fits every row that is written
alike, and if it has no oddity, or lacks one that our reading has.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise, product
from typing import NamedTuple

from ..._text.angle_formats import with_spaces_for_points
from ..._text.angles import parse_angle
from ..._text.flags import flag
from ..._text.kinds import is_numeric
from ..._text.positions import DECIMALS, Match, Span, matches_in
from .alignment import overlap

# Observers give both angles about equally finely. An RA to 1 s (15″) goes with a declination to
# 1″ or to 1′, but an RA to 0.1 s does not go with a declination to 1′.
_MOST_UNEQUAL = 20
_FEWEST_DECIMALS = 3  # of degrees; magnitudes and colours have fewer
_PRECESSION = 3  # degrees: more than any position moves between two equinoxes in use
_ROUNDING = 0.02  # degrees: as far as a copy of the position in decimal hours may be from it
_FIELD = re.compile(r"(?<![\d.,^])\d+")
_MARK_AND_BARE_NUMBER = re.compile(r"[mM'′’] *[\d.,]+$")
_THREE_FIELDS = re.compile(r"(?<!\S)(?=(\d\d?[ :]{1,2}\d\d?[ :]{1,2}\d\d?(?:\.\d+)?) )")
_NUMBER = re.compile(r"[-+]?\d{1,2}(?:\.\d*)?")


class Oddity(Enum):
    """Something that speaks against a reading."""

    UNEQUAL = auto()  # one angle is given much more finely than the other
    UNEVEN = auto()  # a field stands apart from the rest
    UNSIGNED = auto()
    COARSE = auto()  # two decimals have too few digits for a position
    MIXED = auto()  # one angle is in fields, and the other is a decimal
    PARTED = auto()  # something else stands between the angles
    LEAVES_A_COLUMN_EMPTY = auto()  # which has a heading, or a number in other rows
    UNLIKE = auto()  # its last field lacks the zero or the mark that the other fields have
    SHORTENED = auto()  # it is only a part of our reading, as any angle in fields has one


# One row shows these. The others count only if every row has them.
_SHOWN_BY_ONE_ROW = {Oddity.UNLIKE, Oddity.SHORTENED}


class LineWithAngles(NamedTuple):
    """A line, and the characters that may be its position."""

    line: str
    match: Match
    is_in_hours: bool = False  # though its RA is a plain number

    @property
    def angles(self) -> tuple[str, str]:
        """The text of the RA and of the declination."""
        return self.line[slice(*self.match.ra)], self.line[slice(*self.match.dec)]

    @property
    def decimals(self) -> tuple[int, ...]:
        """How many digits follow the point, in each angle."""
        angles = map(with_spaces_for_points, self.angles)
        return tuple(len("".join(re.findall(r"[.,](\d+)", angle))) for angle in angles)

    @property
    def span(self) -> Span:
        """Its characters, from the first to the last."""
        return self.match.ra_start, self.match.dec_stop

    @property
    def is_parted(self) -> bool:
        """Whether something else stands between its angles."""
        return bool(self.line[self.match.ra_stop : self.match.dec_start].strip(", "))

    @property
    def words_after(self) -> list[str]:
        """The words that follow it."""
        return self.line[self.match.dec_stop :].split()

    def __str__(self) -> str:
        if self.is_parted:
            return "the RA {!r} with the declination {!r}".format(*self.angles)
        remark = ", as hours and degrees" if self.is_in_hours else ""
        return "{!r} and {!r}".format(*self.angles) + remark


class Surroundings(NamedTuple):
    """What a header says of the words around a position."""

    headings_before: int = 0
    headings_after: int = 0
    ra_heading: Span | None = None  # where that stands, if the header is in line with the rows

    def rule_out(self, other: LineWithAngles, ours: LineWithAngles) -> bool:
        """Say whether the headings leave no room for another reading."""
        if self.ra_heading:
            return other.match.ra_start > self.ra_heading[0] + 1 or not overlap(
                other.span, ours.span
            )
        before = len(other.line[: other.match.ra_start].split())
        after = min(self.headings_after, len(ours.words_after))
        is_earlier = other.match.ra_start < ours.match.ra_start
        return (is_earlier and before < self.headings_before) or len(other.words_after) < after


def second_reading(
    rows: Sequence[Sequence[LineWithAngles]], which: int, around: Surroundings
) -> str:
    """Return a warning if one of the positions that we read in each row may be read otherwise."""
    style = _Style.of([row[which] for row in rows], around)
    alike = defaultdict(list)
    for row in rows:
        alike[row[which].match.shape, row[which].decimals].append(row)
    for group in alike.values():
        ours = [row[which] for row in group]
        our_oddities = style.oddities(ours, ours)
        for others in _fitting_every_row(group, which, around, style):
            oddities = style.oddities(others, ours)
            if (not oddities or our_oddities - oddities) and not all(map(_is_a_copy, others, ours)):
                return (
                    f"The position is taken to be {ours[0]}, but it may also be {others[0]}. If "
                    "so, the result is wrong, perhaps by degrees. Other columns can be named by "
                    f"their characters, as in {flag('ra', '@8-15')}."
                )
    return ""


class _Style(NamedTuple):
    """How a list is written."""

    pads_with_zeros: bool
    columns_after: int  # that should follow the position

    @classmethod
    def of(cls, ours: Sequence[LineWithAngles], around: Surroundings) -> "_Style":
        """Find the style from our own readings."""
        fields = [[_FIELD.findall(angle) for angle in each.angles] for each in ours]
        pads = all(len(field) > 1 for ra, dec in fields for field in (*ra[1:], *dec[1:2]))
        numbers = max(sum(map(is_numeric, each.words_after)) for each in ours)
        return cls(pads, 0 if around.ra_heading else max(around.headings_after, numbers))

    def oddities(
        self, readings: Sequence[LineWithAngles], ours: Sequence[LineWithAngles]
    ) -> set[Oddity]:
        """Return what speaks against one way to read some rows."""
        in_rows = list(map(self._oddities_in_a_row, readings, ours))
        return set.intersection(*in_rows) | (set.union(*in_rows) & _SHOWN_BY_ONE_ROW)

    def _oddities_in_a_row(self, reading: LineWithAngles, ours: LineWithAngles) -> set[Oddity]:
        match, dec = reading.match, reading.angles[1]
        (ra_fields, dec_fields), (ra_decimals, dec_decimals) = match.shape, reading.decimals
        ratio = 15 * 60.0 ** (dec_fields - ra_fields) * 10.0 ** (dec_decimals - ra_decimals)
        lacks_a_zero = self.pads_with_zeros and re.search(r" \d(?:[.,]\d*)?$", dec)
        is_within = ours.span[0] <= reading.span[0] and reading.span[1] <= ours.span[1]
        # In "M 1 10 33.1" the 1 may belong to the name. With a zero before it, it would not.
        keeps_the_hours = reading.span[0] == ours.span[0] or ours.angles[0].startswith("0")
        has = {
            Oddity.UNEQUAL: match.shape.has_both_in_fields
            and not 1 / _MOST_UNEQUAL < ratio < _MOST_UNEQUAL,
            Oddity.UNEVEN: match.loose,
            Oddity.UNSIGNED: not match.signed,
            Oddity.COARSE: match.shape == DECIMALS
            and min(reading.decimals) < _FEWEST_DECIMALS
            and not reading.is_in_hours,
            Oddity.MIXED: match.shape.has_a_decimal_angle and match.shape != DECIMALS,
            Oddity.PARTED: reading.is_parted,
            Oddity.LEAVES_A_COLUMN_EMPTY: is_within
            and len(reading.words_after) < self.columns_after,
            Oddity.UNLIKE: dec_fields == 3 and (lacks_a_zero or _MARK_AND_BARE_NUMBER.search(dec)),
            Oddity.SHORTENED: reading != ours and is_within and keeps_the_hours,
        }
        return {oddity for oddity, is_so in has.items() if is_so}


def _fitting_every_row(
    rows: Sequence[Sequence[LineWithAngles]], which: int, around: Surroundings, style: _Style
) -> list[list[LineWithAngles]]:
    """Return each other way to read all the rows, beginning with those of the most fields."""
    ways: dict[object, list[LineWithAngles]] = {}
    for row in rows:
        ours = row[which]
        found: dict[object, LineWithAngles] = {}
        for other in sorted(_other_readings(ours), key=lambda r: len(style.oddities([r], [ours]))):
            is_taken = any(overlap(other.span, each.span) for each in row if each is not ours)
            if not (is_taken or around.rule_out(other, ours)):
                found.setdefault(_kind_of(other, ours), other)
        kinds = found if row is rows[0] else [kind for kind in ways if kind in found]
        ways = {kind: [*ways.get(kind, []), found[kind]] for kind in kinds}
        if not ways:
            break
    return sorted(ways.values(), key=lambda way: -sum(way[0].match.shape))


def _kind_of(other: LineWithAngles, ours: LineWithAngles) -> object:
    """Return what the readings of several rows share, if they are one way to read them all."""
    sides = [(its < own, its > own) for its, own in zip(other.span, ours.span, strict=True)]
    return *sides, other.match.shape.has_both_in_fields, other.is_in_hours, other.is_parted


def _other_readings(ours: LineWithAngles) -> Iterator[LineWithAngles]:
    """Yield all else in a line that can be a position."""
    line = ours.line
    for match in (*_with_an_earlier_ra(line, ours.match), *matches_in(line)):
        other = LineWithAngles(line, match)
        is_coarse = match.shape.has_a_decimal_angle and other.decimals[1] < _FEWEST_DECIMALS
        if other.angles != ours.angles and not is_coarse:
            yield other
    # Any two numbers can be hours and degrees, so those count only if they follow our position.
    for ra, dec in pairwise(re.finditer(r"\S+", line)):
        if _NUMBER.fullmatch(ra[0]) and _NUMBER.fullmatch(dec[0]):
            other = LineWithAngles(
                line, Match(ra.span(), dec.span(), DECIMALS, frozenset(), True), True
            )
            if not overlap(other.span, ours.span) and _distance(other, ours) < _PRECESSION:
                yield other


def _with_an_earlier_ra(line: str, ours: Match) -> Iterator[Match]:
    """Yield the positions that have an earlier RA, and other words before their declination."""
    starts = [word.start() for word in re.finditer(r"\S+", line[: ours.dec_start + 1])]
    for ra, start in product(_THREE_FIELDS.finditer(line, 0, ours.ra_stop), starts[-4:]):
        first, stop = ra.span(1)
        if first >= ours.ra_start or stop >= start:
            continue
        # In "01 10 21 5 +12 30 15", the fourth number may be the tenths of the seconds.
        tenths = re.fullmatch(r"( \d+) *", line[stop:start])
        for match in matches_in(line[:stop].ljust(start) + line[start:]):
            if match.ra == (first, stop):
                yield match._replace(ra=(first, stop + len(tenths[1]))) if tenths else match


def _is_a_copy(other: LineWithAngles, ours: LineWithAngles) -> bool:
    return not overlap(other.span, ours.span) and _distance(other, ours) < _ROUNDING


def _distance(one: LineWithAngles, other: LineWithAngles) -> float:
    """Return how many degrees two readings are apart, in the angle that differs more."""
    try:
        (ra, dec), (other_ra, other_dec) = _degrees(one), _degrees(other)
    except ValueError:
        return 180
    return max(abs((ra - other_ra + 180) % 360 - 180), abs(dec - other_dec))


def _degrees(reading: LineWithAngles) -> tuple[float, float]:
    ra, dec = reading.angles
    if reading.match.shape == DECIMALS:
        return float(ra) * (15 if reading.is_in_hours else 1), float(dec)
    return parse_angle(ra, True, packed=True), parse_angle(dec, False, packed=True)

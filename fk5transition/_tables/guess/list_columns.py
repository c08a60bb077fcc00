"""The columns of a list: its positions, and the words around them under their headings."""

import re
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ..._text.flags import flag
from ..._text.kinds import DECIMAL, TEXT, is_numeric, kind_of
from ..._text.labels import read_label
from ..._text.marks import frame_in, is_usual
from ..._text.positions import Match, Span
from ..read.cutter import is_frame, words_around
from ..read.errors import LayoutError
from ..read.headings import Heading
from ..read.layout import DEC_FORMS, FRAME, RA_FORMS, WORD, Slot
from .alignment import in_order, overlap, runs_of, stands_over, under_headings
from .positions import Found

_SLACK = 3  # characters by which an aligned position may shift from row to row
# Headings that belong to a position, as in "RA (h m s)" or "RA and Dec"
_FIELD_NAME = re.compile(r"(?i)[hdms]{1,2}|min|sec|['\"′″]|and|&|/|-+")
_FRAME_NAME = re.compile(r"(?i)ep|eq|frame|sys|coord")


class Side(Enum):
    """Where a stretch of words lies, by the index of its word that is next to the position."""

    BEFORE = -1
    AFTER = 0


class Row(NamedTuple):
    """A line, and each of its positions."""

    text: str
    matches: list[Match]


class Stretch(NamedTuple):
    """The words of each row on one side of a position, and the headings over them."""

    lines: list[str]
    words: list[list[Span]]
    headings: list[Heading]


class SharedHeadings(NamedTuple):
    """The headings, shared out among the positions and the stretches around them."""

    around: list[list[Heading]]
    angles: list[tuple[str, str]]
    first_ra: Span | None  # where that heading stands, if the headings are used


def rows_with(found: Sequence[Found], lines: Sequence[str]) -> list[Row]:
    """Return the lines that have every position."""
    columns = zip(lines, *(each.matches for each in found), strict=True)
    return [Row(line, matches) for line, *matches in columns if all(matches)]


def searched_columns(
    rows: Sequence[Row], found: Sequence[Found], headings: Sequence[Heading]
) -> list[Slot]:
    """Return the columns of a list in which each line is searched for its positions."""
    shared = shared_out(headings, len(found))
    first = rows[0].matches[0]
    stand_over = bool(
        shared.first_ra and overlap(shared.first_ra, (first.ra_start, first.dec_stop))
    )
    ends = [[row.matches[k].ra_stop for row in rows] for k in range(len(found))]
    is_aligned = all(max(own) - min(own) <= _SLACK for own in ends)
    slots: list[Slot] = []
    for k, stretch in enumerate(_stretches(rows, shared)):
        side = Side.AFTER if k else Side.BEFORE
        # Cut by the blank gaps if the list is aligned. Else give each heading a word, or each word
        # a column. If none of those fits, all the words are one column, as a name or a note is.
        frame, stretch = _frame_column(stretch, side)
        own = _aligned_columns(stretch, stand_over, side) if is_aligned else []
        own = own or [Slot(heading.name) for heading in stretch.headings]
        own = own or [Slot("")] * (_words_in_each_row(stretch, side) or 1)
        slots += [*frame, *own] if side is Side.AFTER else [*own, *frame]
        if k < len(found):
            (ra, dec), finder = shared.angles[k], found[k].finder
            slots += [Slot(ra, form=RA_FORMS[finder.shape.ra_fields], anchor=finder.anchor)]
            slots += [Slot(dec, form=DEC_FORMS[finder.shape.dec_fields])]
    return _numbered(slots)


def placed_columns(rows: Sequence[Row], headings: Sequence[Heading], gap: int = 0) -> list[Slot]:
    """Return the columns of a list whose positions stand in the same characters of every row.

    With a ``gap`` of one blank before each RA, a row that is out of line is seen to be so.
    """
    matches = rows[0].matches
    shared = shared_out(headings, len(matches))
    slots: list[Slot] = []
    for k, stretch in enumerate(_stretches(rows, shared)):
        start = matches[k - 1].dec_stop + 1 if k else 0
        stop = matches[k].ra_start - gap if k < len(matches) else None
        over = stands_over(stretch.headings, runs_of(stretch.words))
        own = _aligned_columns(stretch, over, Side.AFTER if k else Side.BEFORE)
        own = own or [Slot(" ".join(heading.name for heading in stretch.headings), start, stop)]
        if stop is None or start < stop:
            slots += _within(own, start, stop)
        if k < len(matches):
            ra, dec = shared.angles[k]
            slots += [Slot(ra, *matches[k].ra), Slot(dec, *matches[k].dec)]
    return _numbered(slots)


def refuse_two_readings(lines: Sequence[str], found: Sequence[Found]) -> None:
    """Stop if the same characters can be read in two ways, or no line holds all the positions.

    "M 1 05 31 +21 59" may have the RA 1h 05m 31s, or the name "M 1" and the RA 05h 31m.
    """
    alternatives = [each for each in found if any(each.overlaps(o) for o in found if o is not each)]
    if not rows_with(found, lines):
        alternatives = list(found)
    if not alternatives:
        return
    shown: dict[str, str] = {}
    for each in alternatives[:3]:
        # Go by the rows that the readings cut differently. "The last position of the line" is also
        # the first in a row that has only one.
        own = [(k, Row(lines[k], [m])) for k, m in enumerate(each.matches) if m]
        telling = [row for k, row in own if any(o.matches[k] != each.matches[k] for o in found)]
        rows = telling or [row for _, row in own]
        text, (match,) = rows[0]
        flags = " ".join(flag(role, columns) for role, columns in _flags(rows).items())
        shown.setdefault(f"{text[slice(*match.ra)]!r} and {text[slice(*match.dec)]!r}", flags)
    readings = " or ".join(f"as {example} ({flags})" for example, flags in shown.items())
    raise LayoutError(f"The position can be read {readings}. Give the flags of one.")


def _flags(rows: Sequence[Row]) -> dict[str, str]:
    """Name the angles by their words if they are always the same ones, or else by characters."""
    by_words, by_characters = {}, {}
    for role in ("ra", "dec"):
        own = [(row.text, getattr(row.matches[0], role)) for row in rows]
        spans = [(text, start, stop) for text, (start, stop) in own]
        words = {(len(text[:a].split()), len(text[:b].split())) for text, a, b in spans}
        if len(words) == 1:
            by_words[role] = ",".join(f"col{k + 1}" for k in range(*words.pop()))
        by_characters[role] = f"@{min(a for _, a, _ in spans) + 1}-{max(b for _, _, b in spans)}"
    return by_words if len(by_words) == 2 else by_characters


def _stretches(rows: Sequence[Row], shared: SharedHeadings) -> list[Stretch]:
    lines = [row.text for row in rows]
    words = zip(*(words_around(row.text, row.matches) for row in rows), strict=True)
    return [Stretch(lines, list(own), over) for own, over in zip(words, shared.around, strict=True)]


def shared_out(headings: Sequence[Heading], positions: int) -> SharedHeadings:
    """Give the headings to some number of positions, and to the stretches around them."""
    roles = [read_label(heading.name).role for heading in headings]
    starts = [k for k, role in enumerate(roles) if role == "ra"]
    starts = starts or [k for k, role in enumerate(roles) if role == "position"]
    numbers = ["", *map(str, range(2, positions + 1))]
    defaults = [(f"RA{number}", f"Dec{number}") for number in numbers]
    # Headings that do not name each position once cannot be matched to the words, and are unused.
    if len(starts) != positions:
        return SharedHeadings([[] for _ in range(positions + 1)], defaults, None)
    around, done = [], 0
    angles: list[tuple[str, str]] = []
    for start, default in zip(starts, defaults, strict=True):
        around.append(list(headings[done:start]))
        pair, count = _names_of_a_position([heading.name for heading in headings[start:]], default)
        is_taken = any(name in old for name in pair for old in angles)
        angles.append(default if is_taken else pair)
        done = start + count
    return SharedHeadings([*around, list(headings[done:])], angles, headings[starts[0]].span)


def _names_of_a_position(
    names: Sequence[str], default: tuple[str, str]
) -> tuple[tuple[str, str], int]:
    """Return the names of two angles, and how many headings they take.

    A year beside RA or Dec, as in "R.A. 1950 Dec.", belongs to both.
    """
    dec = next((k for k, name in enumerate(names[:5]) if read_label(name).role == "dec"), 0)
    # An S after the declination heads its seconds only if the RA's fields are headed too.
    has_fields = dec == 0 or any(map(_FIELD_NAME.fullmatch, names[:dec]))
    count = dec + 1
    for name in names[count:]:
        if not (is_frame(name) or (has_fields and _FIELD_NAME.fullmatch(name))):
            break
        count += 1
    years = [name for name in names[1:count] if is_frame(name)][:1]
    pair = (names[0], names[dec]) if dec else default
    if not dec and (marks := read_label(names[0]).marks).system:
        years = [marks.label()]
    ra_name, dec_name = (
        name if read_label(name).marks.system else " ".join([name, *years]) for name in pair
    )
    return (ra_name, dec_name), count


def _frame_column(stretch: Stretch, side: Side) -> tuple[list[Slot], Stretch]:
    """Return any column of frames next to the position, and the stretch without it."""
    near, headings = side.value, list(stretch.headings)
    pairs = list(zip(stretch.lines, stretch.words, strict=True))
    beside = [line[slice(*words[near])] if words else "" for line, words in pairs]
    frames = [word for word in beside if is_frame(word)]
    # If only some rows have a frame, as "3C273 12 26 33 +02 19 43 B1950", the others keep their
    # word.
    is_always = 2 * len(frames) > len(beside)
    if not _are_frames(frames, is_always, side):
        return [], stretch
    has_one_each = max(map(len, stretch.words)) <= len(headings)
    is_headed = bool(headings) and (has_one_each or bool(_FRAME_NAME.match(headings[near].name)))
    slot = Slot(
        headings.pop(near).name if is_headed else "frame", form=WORD if is_always else FRAME
    )
    rest = slice(1, None) if side is Side.AFTER else slice(None, -1)
    words = [
        own[rest] if is_always or is_frame(word) else own
        for own, word in zip(stretch.words, beside, strict=True)
    ]
    return [slot], Stretch(stretch.lines, words, headings)


def _are_frames(words: Sequence[str], in_most_rows: bool, side: Side) -> bool:
    if any(re.match(r"(?i)[bj]\d{4}|fk[45]|icrs", word) for word in words):
        return True
    # Before the position, a year may as well be a catalogue's number.
    is_odd = any(m.by_era and not is_usual(m.equinox) for word in words if (m := frame_in(word)))
    return in_most_rows and not (is_odd and side is Side.BEFORE)


def _words_in_each_row(stretch: Stretch, side: Side) -> int:
    """Return the number of words, if every row has as many, for then each is a column. Else 0.

    Before the position, a word that is followed by one space starts a name such as "NGC 253".
    """
    counts = set(map(len, stretch.words))
    if len(counts) > 1 or len(stretch.words) < 2:
        return 0
    rows = list(zip(stretch.lines, stretch.words, strict=True))
    is_a_name = side is Side.BEFORE and any(
        all(
            not is_numeric(line[slice(*words[k])]) and words[k + 1][0] == words[k][1] + 1
            for line, words in rows
        )
        for k in range(len(rows[0][1]) - 1)
    )
    return 0 if is_a_name else counts.pop()


def _aligned_columns(stretch: Stretch, headings_stand_over: bool, side: Side) -> list[Slot]:
    """Return the columns of a stretch by its blank gaps, or none if those do not tell."""
    headings, filled = stretch.headings, sum(map(bool, stretch.words))
    if not headings and (count := _words_in_each_row(stretch, side)):
        runs = runs_of(stretch.words)
        return in_order([""] * count, runs) if len(runs) == count else []
    if not headings:
        runs = _runs_without_headings(stretch)
        return in_order([""] * len(runs), runs) if filled > 1 else []
    runs = runs_of(stretch.words)
    if len(runs) == len(headings):
        return in_order([heading.name for heading in headings], runs)
    return under_headings(headings, runs) if filled and headings_stand_over else []


def _runs_without_headings(stretch: Stretch) -> list[Span]:
    """Return the ranges of the columns. A gap of one space may be within a name or a note.

    So such a gap parts two columns only beside decimals, as in "G2V 6.44", or between numbers.
    """
    runs: list[Span] = []
    before: set[str] = set()
    for start, stop in runs_of(stretch.words):
        kinds = {kind_of(line[start:stop]) for line in stretch.lines} - {""}
        is_narrow = bool(runs) and start - runs[-1][1] == 1
        is_beside_decimals = {DECIMAL} in (before, kinds)
        is_between_numbers = TEXT not in before | kinds
        if is_narrow and not (is_beside_decimals or is_between_numbers):
            start = runs.pop()[0]
        runs.append((start, stop))
        before = kinds
    return runs


def _within(slots: Sequence[Slot], start: int, stop: int | None) -> list[Slot]:
    """Fit columns between two positions. The last touches the next, so a name may run up to it."""
    fitted = [slot._replace(start=max(slot.start or 0, start)) for slot in slots]
    fitted = [slot for slot in fitted if stop is None or (slot.start or 0) < stop]
    fitted = [s._replace(stop=s.stop and max(s.stop, (s.start or 0) + 1)) for s in fitted]
    return [*fitted[:-1], fitted[-1]._replace(stop=stop)] if fitted else []


def _numbered(slots: Sequence[Slot]) -> list[Slot]:
    return [slot._replace(name=slot.name or f"col{k}") for k, slot in enumerate(slots, 1)]

"""Lists of words, as observers keep them: the position is found, and the rest cut around it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from ..._text.flags import flag, flags_of
from ..._text.labels import names_a_field, read_label
from ..._text.positions import DECIMALS, Match, is_like_a_row, matches_in
from ..read.headings import Heading, headings_in
from ..read.layout import ALIGNED, SPACES, Layout
from ..read.lines import Line
from .alignment import overlap
from .extent import row_prefix
from .headed_cuts import cut_under, has_only_its_own_runs, other_heading_over
from .headers import is_marked, with_frames
from .list_columns import (
    Row,
    placed_columns,
    refuse_two_readings,
    rows_with,
    searched_columns,
    shared_out,
)
from .packed import packed_ranges
from .positions import (
    Found,
    doubts_its_seconds,
    flags_for_a_last_sign,
    may_lack_its_seconds,
    positions_in,
)
from .proposal import Hints, Proposal, nothing_says
from .ranges import usual_place
from .sample import Sample, allowed_as_rows
from .second_cuts import LineWithAngles, Surroundings, second_reading
from .tables import has_a_word_each

_HOURS = re.compile(r"[ \d]\d[ \d:hm.]{3}")
_IF_NOT = "If these are not the angles that you mean, the result is wrong by any number of degrees."


class _List(NamedTuple):
    """The lines of a sample that may be a list, and what stands over them."""

    sample: Sample
    table: Layout  # as they would be read with a word for each column
    hints: Hints
    body: list[Line]
    rows: list[Line]  # those of the body that look like rows
    is_polar: bool

    @property
    def lines(self) -> list[str]:
        """The text of the body."""
        return [line.text for line in self.body]

    @property
    def headings(self) -> list[Heading]:
        """Those over the first row."""
        return _headings(self.sample, self.table, self.rows[0].number)


def as_a_list(sample: Sample, table: Layout, hints: Hints) -> Proposal | None:
    """Return a list, unless the header already has a name for each word of the position."""
    is_polar = hints.has_polar_distances or table.is_polar
    body = _list_lines(sample, table, hints.stated, is_polar)
    # In "1230 6  -03018", blanks stand for zeros. Splitting at spaces would cut the angles apart.
    if ranges := packed_ranges([line.text for line in body]):
        return _by_places(sample, table, _with_hours(body, ranges[0]), ranges, hints)
    rows = [line for line in body if is_like_a_row(line.text, is_polar)]
    return _of_spaced_fields(_List(sample, table, hints, body, rows, is_polar)) if rows else None


def _of_spaced_fields(own: _List) -> Proposal | None:
    """Go by the headings if they say something else than a search of the lines does."""
    table, lines, texts = own.table, own.lines, [line.text for line in own.rows]
    found = positions_in(lines, own.is_polar)
    cut = None if has_a_word_each(table, lines) else cut_under(own.headings, texts, own.is_polar)
    if found and table.header and _suits_a_table(table, lines, found[0]):
        is_a_table = cut is None or has_only_its_own_runs(cut, own.headings, texts)
        return _under_its_headings(own, cut) if cut and not is_a_table else None
    if cut and not _agrees(found, lines, cut):
        return _under_its_headings(own, cut)
    return _where_it_is_found(own, found, is_in_line=bool(cut)) if found else None


def _under_its_headings(own: _List, cut: Match) -> Proposal | None:
    proposal = _by_places(own.sample, own.table, own.rows, [cut], own.hints, gap=1)
    if proposal and (rows := _rows_cut_at([line.text for line in own.rows], cut, own.is_polar)):
        proposal.position_guess = _why_unsure(rows, own.headings, cut, True, is_in_line=True)
    return proposal


def _where_it_is_found(own: _List, found: Sequence[Found], is_in_line: bool) -> Proposal | None:
    """Return a list whose lines are each searched for the position, unless a flag aligns them."""
    sample, table, hints, body, *_ = own
    lines, headings, first_row = own.lines, own.headings, own.rows[0].number
    refuse_two_readings(lines, found)
    rows = rows_with(found, lines)
    extents = [_extent([row.matches[k] for row in rows]) for k in range(len(found))]
    if hints.stated.get("delimiter") == ALIGNED:
        return _by_places(sample, table, _with_hours(body, extents[0]), extents, hints)
    slots = searched_columns(rows, found, headings)
    layout = Layout(SPACES, tuple(slots), table.header, rows=(first_row, None))
    proposal = Proposal(replace(layout, row_prefix=row_prefix(body, rows)), is_a_list=True)
    proposal.usual_place = usual_place([row.matches[0] for row in rows])
    if "delimiter" not in hints.stated:
        proposal.ranges = placed_columns([Row(row.text, extents) for row in rows], headings, gap=1)
    for each, match in zip(found, rows[0].matches, strict=True):
        _describe(proposal, each, lines, rows[0].text, match)
    if not proposal.doubts:
        above = headings or _words_above(sample, first_row, hints)
        reason = _why_unsure(rows, above, extents[0], bool(headings), is_in_line)
        proposal.position_guess = reason or proposal.position_guess
    return proposal if _has_the_wanted(proposal.layout, table, hints) else None


def _agrees(found: Sequence[Found], lines: Sequence[str], cut: Match) -> bool:
    """Say whether the search finds in each line just what stands under the headings."""
    own = [each for each in found if any(m and overlap(m.dec, cut.dec) for m in each.matches)]
    if len(own) != 1:
        return False
    for line, match in zip(lines, own[0].matches, strict=True):
        under = line[cut.ra_start : cut.dec_stop].strip()
        if match is None and len(matches_in(under)) > 0:
            return False
        if match and line[match.ra_start : match.dec_stop] != under:
            return False
    return True


def _rows_cut_at(lines: Sequence[str], cut: Match, is_polar: bool) -> list[Row]:
    """Return the lines in which the search can find just what stands under the headings."""
    return [
        Row(line, [match])
        for line in lines
        for match in matches_in(line, is_polar=is_polar)
        if line[slice(*match.ra)] == line[slice(*cut.ra)].strip()
        if line[slice(*match.dec)] == line[slice(*cut.dec)].strip()
    ]


def _why_unsure(
    rows: Sequence[Row],
    headings: Sequence[Heading],
    extent: Match,
    is_a_header: bool,
    is_in_line: bool,
) -> str:
    """Return why the cut is a guess, or "" if the list bears it out."""
    readings = [[LineWithAngles(row.text, match) for match in row.matches] for row in rows]
    first, positions = readings[0][0], len(readings[0])
    if positions == 1 and (name := other_heading_over(extent, headings, [r.text for r in rows])):
        return (
            f"The position is taken to be {first}, but one of those is headed {name!r}. {_IF_NOT}"
        )
    roles = [role for each in headings if (role := read_label(each.name).role) in ("ra", "dec")]
    if list(pairwise(roles)).count(("ra", "dec")) > positions:
        return f"The position is taken to be {first}, but the header names another too. {_IF_NOT}"
    shared = shared_out(headings if is_a_header else [], positions)
    for k, (before, after) in enumerate(pairwise(shared.around)):
        ra_heading = shared.first_ra if is_in_line else None
        if warning := second_reading(
            readings, k, Surroundings(len(before), len(after), ra_heading)
        ):
            return warning
    return ""


def _words_above(sample: Sample, first_row: int, hints: Hints) -> list[Heading]:
    """Return the words over the first row, which may be a header that names no position."""
    above = [line.text for line in sample.head[: first_row - 1] if re.search(r"\w", line.text)]
    return headings_in(above[-1]) if above and "header" not in hints.stated else []


def _with_hours(body: Sequence[Line], place: Match) -> Sequence[Line]:
    """Return the lines that have an RA in its place."""
    return [line for line in body if _HOURS.match(line.text, place.ra_start)] or body


def _list_lines(
    sample: Sample, table: Layout, stated: Mapping[str, Any], is_polar: bool
) -> list[Line]:
    """Return the lines that may be rows. Marks are part of the names if every row has one."""
    allowed = allowed_as_rows(sample.lines, stated, table.rows)
    lines = [Line(number, text.expandtabs()) for number, text in allowed]
    unmarked = [line for line in lines if not is_marked(line.text)]
    return unmarked if any(is_like_a_row(line.text, is_polar) for line in unmarked) else lines


def _suits_a_table(table: Layout, lines: Sequence[str], found: Found) -> bool:
    """Say whether the header's names fit the words better than a search for the position does."""
    match = found.usual[0]
    words = lines[found.matches.index(match)][match.ra_start : match.dec_stop].split()
    is_regular = has_a_word_each(table, lines)
    names_both = {"ra", "dec"} <= {read_label(slot.name).role for slot in table.columns}
    if found.is_plain:
        # Six whole numbers under six names are six columns, unless a zero or a sign shows fields.
        own = (
            line[m.ra_start : m.dec_stop] for line, m in zip(lines, found.matches, strict=True) if m
        )
        shows_fields = any(re.search(r"(?<![\d.])0\d|[^\d ]", text) for text in own)
        are_fields = all(map(names_a_field, _names_after_the_ra(table)))
        return is_regular and names_both and (len(words) == 2 or not (shows_fields or are_fields))
    return is_regular or not names_both or found.finder.shape == DECIMALS


def _names_after_the_ra(table: Layout) -> list[str]:
    names = [slot.name for slot in table.columns]
    return [b for a, b in pairwise(names) if read_label(a).role == "ra"]


def _by_places(
    sample: Sample,
    table: Layout,
    own: Sequence[Line],
    ranges: list[Match],
    hints: Hints,
    gap: int = 0,
) -> Proposal | None:
    """Return aligned columns around positions that stand in the same characters of every row."""
    rows = [Row(line.text, ranges) for line in own]
    slots = placed_columns(rows, _headings(sample, table, own[0].number), gap)
    layout = Layout(ALIGNED, tuple(slots), table.header, rows=(own[0].number, None))
    proposal = Proposal(layout, is_a_list=True)
    ra, dec = (rows[0].text[slice(*span)].strip() for span in (ranges[0].ra, ranges[0].dec))
    proposal.notes.append(f"Position: found in the lines, as {ra!r} and {dec!r} in the first")
    is_signed = any(re.search("[-+−]", row.text[slice(*ranges[0].dec)]) for row in rows)
    # With no header and no sign, the two numbers may as well be something other than a position.
    if not table.header and (ranges[0].shape == DECIMALS or not is_signed):
        proposal.position_guess = nothing_says(f"{ra} {dec}")
    return proposal if _has_the_wanted(layout, table, hints) else None


def _extent(matches: Sequence[Match]) -> Match:
    """Return the characters that a position fills in any row."""
    ra_start, ra_stop = min(m.ra_start for m in matches), max(m.ra_stop for m in matches)
    dec_start, dec_stop = min(m.dec_start for m in matches), max(m.dec_stop for m in matches)
    return matches[0]._replace(ra=(ra_start, ra_stop), dec=(max(dec_start, ra_stop), dec_stop))


def _headings(sample: Sample, table: Layout, first_row: int) -> list[Heading]:
    """Return the headings of a list, with any frames from the lines above and below them."""
    if table.header is None:
        return []
    texts = ["", *(line.text for line in sample.head[: first_row - 1])]
    above, own, *below = texts[table.header - 1 :]
    headings = headings_in(own)
    names = with_frames([heading.name for heading in headings], above, below)
    return [heading._replace(name=name) for heading, name in zip(headings, names, strict=True)]


def _has_the_wanted(layout: Layout, table: Layout, hints: Hints) -> bool:
    """Say whether a list keeps each heading that a flag names."""
    kept = {slot.name.lower() for slot in layout.columns}
    headings = {slot.name for slot in table.columns} if table.header else set()
    return all(name.lower() in kept for name in hints.wanted if name in headings)


def _describe(
    proposal: Proposal, found: Found, lines: Sequence[str], line: str, match: Match
) -> None:
    """Add a note on a position, and any doubt of it. ``match`` is its first row's, in ``line``."""
    ra, dec = line[slice(*match.ra)], line[slice(*match.dec)]
    proposal.notes.append(f"Position: found in the lines, as {ra!r} and {dec!r} in the first")
    if not found.is_plain and not proposal.layout.header:
        proposal.position_guess = nothing_says(f"{ra} {dec}")
    elif doubts_its_seconds(found, ra, dec):
        proposal.doubts.append(
            f"In {ra} {dec}, the last number is taken as seconds of arc. If it is something else, "
            f"give the characters of each angle, as {flag('dec', '@16-22')}."
        )
    elif flags := flags_for_a_last_sign(found, lines):
        proposal.doubts.append(
            f"In {ra} {dec}, the declination is taken to have no seconds and no sign. But a number "
            f"with a sign at its end follows it. If those are its own, give {flags_of(flags)}."
        )
    elif may_lack_its_seconds(found, lines):
        (ra_start, ra_stop), (dec_start, dec_stop) = match.ra, match.dec
        proposal.doubts.append(
            f"In {ra} {dec}, the declination is taken to have no seconds, but "
            f"{line[dec_stop:].split()[0]!r} follows it. If that starts with its seconds, give the "
            f"characters of each angle, as {flag('ra', f'@{ra_start + 1}-{ra_stop}')} "
            f"{flag('dec', f'@{dec_start + 1}-{dec_stop + 3}')}."
        )

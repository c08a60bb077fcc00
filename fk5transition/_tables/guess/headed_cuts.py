"""Hold the cut of an aligned list to the headings that stand over it."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from ..._text.labels import read_label
from ..._text.positions import DECIMALS, Match, Span, matches_in
from ..read.cutter import words_of
from ..read.headings import Heading
from .alignment import headings_over_each, overlap, runs_of, under_headings
from .list_columns import shared_out

_TRIED_ROWS = 100
_MOST_RUNS = 12  # between the headings on either side of a position


def cut_under(headings: Sequence[Heading], rows: Sequence[str], is_polar: bool) -> Match | None:
    """Return the characters of the position, if each angle lies under its heading and no other."""
    ras, decs = (
        [each for each in headings if read_label(each.name).role == role] for role in ("ra", "dec")
    )
    runs = runs_of([words_of(row) for row in rows])
    if len(ras) != 1 or len(decs) != 1 or not _is_in_line(headings, runs):
        return None
    ra_heading, dec_heading = ras[0].span, decs[0].span
    before, after = shared_out(headings, 1).around
    start = max((stop for h in before for _, stop in _under(h, runs)), default=0)
    stop = min((start for h in after for start, _ in _under(h, runs)), default=runs[-1][1])
    free = [run for run in runs if start <= run[0] and run[1] <= stop][:_MOST_RUNS]
    cuts = [
        ((free[first][0], free[middle - 1][1]), (free[middle][0], free[end - 1][1]))
        for first, middle, end in combinations(range(len(free) + 1), 3)
    ]
    # Start with the widest, for a run under no heading is most likely a field of the angle.
    for ra, dec in sorted(cuts, key=lambda cut: cut[0][0] - cut[1][1]):
        is_under = overlap(ra, ra_heading) and overlap(dec, dec_heading)
        is_crossed = overlap(ra, dec_heading) or overlap(dec, ra_heading)
        if is_under and not is_crossed and (match := _in_nearly_all(rows, ra, dec, is_polar)):
            return match._replace(ra=ra, dec=dec)
    return None


def has_only_its_own_runs(cut: Match, headings: Sequence[Heading], rows: Sequence[str]) -> bool:
    """Say whether each angle gets the same characters if each run goes to the nearest heading."""
    slots = under_headings(headings, runs_of([words_of(row) for row in rows]))
    return {cut.ra, cut.dec} <= {(slot.start, slot.stop) for slot in slots}


def other_heading_over(match: Match, headings: Sequence[Heading], rows: Sequence[str]) -> str:
    """Return a heading that stands over an angle, but does not name one."""
    roles = {read_label(heading.name).role for heading in headings}
    over = [[h for h in headings if overlap(h.span, span)] for span in (match.ra, match.dec)]
    # A title may lie over the position too, but its words do not stand in line with the columns.
    is_a_header = list(map(len, over)) == [1, 1] and over[0] != over[1]
    if not is_a_header or not _is_in_line(headings, runs_of([words_of(row) for row in rows])):
        # "Name RA P.D." need not be in line to show that the second angle is something else.
        names = [heading.name for heading in headings]
        later = [b for a, b in pairwise(names) if read_label(a).role == "ra"]
        is_short = len(names) <= len(rows[0].split()) and not {"dec", "position"} & roles
        return later[0] if later and is_short and not read_label(later[0]).marks.system else ""
    for (heading,), role in zip(over, ("ra", "dec"), strict=True):
        if read_label(heading.name).role not in (role, "position") and heading.name[0].isalpha():
            return heading.name
    return ""


def _is_in_line(headings: Sequence[Heading], runs: Sequence[Span]) -> bool:
    """Say whether no run lies under two headings, and each heading but the last has a run."""
    counts = headings_over_each(headings, runs)
    return max(counts, default=0) == 1 and all(_under(each, runs) for each in headings[:-1])


def _under(heading: Heading, runs: Sequence[Span]) -> list[Span]:
    return [run for run in runs if overlap(heading.span, run)]


def _in_nearly_all(rows: Sequence[str], ra: Span, dec: Span, is_polar: bool) -> Match | None:
    """Return the position of one row, if those characters hold one in nine rows of ten."""
    rows = rows[:: len(rows) // _TRIED_ROWS + 1]
    found, spare = None, len(rows) // 10
    for row in rows:
        ra_text, dec_text = (" ".join(row[slice(*span)].split()) for span in (ra, dec))
        text = f"{ra_text}  {dec_text}"
        spans = (0, len(ra_text)), (len(ra_text) + 2, len(text))
        whole = [m for m in matches_in(text, is_polar=is_polar) if (m.ra, m.dec) == spans]
        # Every row reaches into the first run. A run that some rows leave blank is a name's.
        if whole and row[ra[0] : ra[0] + (3 if whole[0].shape == DECIMALS else 2)].strip():
            found = whole[0]
        elif (spare := spare - 1) < 0:
            return None
    return found

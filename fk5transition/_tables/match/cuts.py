"""Search for the position in a table whose rows have no counterparts as we read them.

Each *cut* that is tried is one that flags could have stated. If one has counterparts, it is
returned, and `offers` then names those flags.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._nearest import ModernStars, Paths
from ..._route.types import Array
from ..check.equinoxes import EVERY_FIFTH_YEAR, years_around
from ..check.offsets import at_j2000
from ..convert.angles import rounding
from ..convert.converter import Converter
from ..interpret.plan import make_plan
from ..interpret.settings import POLES, TableSettings
from ..read.errors import CatalogError
from ..read.source import Source
from ..read.staging import Staged
from .card_lines import CardLines
from .cards import AFTER, BEFORE, CardAngle, Cards
from .chance import READINGS, excess_of, least_evidence
from .copies import Copies
from .digits import Trial, paths_at
from .rivals import Pairs, best_of, year_to_name
from .sky import RADII, Sky

OF_THE_POSITION = ("ra", "ra_format", "dec", "dec_format", "polar_distance")  # its flags

_LINES = 300  # on which a cut is tried
_MOST_PLACES = 900_000  # that are looked up in all, over the cuts, the years and the lines
_MOST_CUTS = 250  # which leaves some 60 lines for each
_MOST_REFINED = 12  # cuts


class Cut(NamedTuple):
    """Flags that state a position, and the positions in radians that they give for some rows."""

    flags: dict[str, Any]
    ra: Array
    dec: Array
    rounding: float
    angles: tuple[CardAngle, ...] = ()

    def paths(self, year: float) -> Paths:
        """Return the rows for some equinox."""
        return paths_at(self.ra, self.dec, year)


class FittingCut(NamedTuple):
    """A cut that has counterparts."""

    cut: Cut
    year: float
    pairs: Pairs


def positions_in_lines(file: Staged, flags: Mapping[str, Any], sky: Sky) -> list[FittingCut]:
    """Try each pair of places where the digits can be a position. ``flags`` say what is a row."""
    rows = CardLines(file, flags)
    if not (lines := rows.spread_evenly(_LINES)):
        return []
    found = _found_among(_cuts_of(Cards(lines)), sky)
    return [_settled(each, rows, lines, sky) for each in found]


def polar_distances_in(source: Source, settings: TableSettings, sky: Sky) -> list[FittingCut]:
    """Try the columns of the position as distances from each pole."""
    return _found_among(list(_with_other_poles(source, settings)), sky)


def _with_other_poles(source: Source, settings: TableSettings) -> Iterator[Cut]:
    try:
        as_polar = replace(settings, polar_distance="north", errors=False, check=False)
        plan = make_plan(source, as_polar)
        chunks = [Converter(plan).read(each) for each in islice(source.chunks(plan.fields), 1)]
    except CatalogError:
        return
    for entries, _, good in chunks:
        if not good.any():
            return
        rows = entries.take(np.flatnonzero(good)[:: good.sum() // _LINES + 1])
        digits = float(np.median(rows.rounding))
        for pole, dec in zip(POLES, (rows.dec, -rows.dec), strict=True):
            if pole != settings.polar_distance:
                yield Cut(plan.position_flags | {"polar_distance": pole}, rows.ra, dec, digits)


def _found_among(cuts: Sequence[Cut], sky: Sky) -> list[FittingCut]:
    """Return the cuts that have counterparts and share no character, with the best first."""
    if not cuts:
        return []
    least = least_evidence(READINGS * len(cuts))
    lines = _MOST_PLACES // (len(cuts) * len(EVERY_FIFTH_YEAR))
    rough = [(*_rough_year(cut, sky.stars, lines), cut) for cut in cuts]
    rough.sort(key=lambda each: -each[0])
    tried = (_refined(cut, year, sky, least) for _, year, cut in rough[:_MOST_REFINED])
    kept: list[FittingCut] = []
    for found in sorted(filter(None, tried), key=lambda each: -each.pairs.excess.evidence):
        taken = [angle for each in kept for angle in each.cut.angles]
        if not kept or (taken and not any(a.overlaps(b) for a in found.cut.angles for b in taken)):
            kept.append(found)
    # Of an old position and a modern one, the old is the one to convert.
    return sorted(kept, key=lambda each: each.year == 2000)


def _settled(found: FittingCut, rows: CardLines, lines: list[str], sky: Sky) -> FittingCut:
    """Find the true signs and digits of a cut, also from the lines that the sample missed."""
    places: set[int] = set()
    for angle in found.cut.angles:
        end = angle.end_of_the_fields
        places |= {*range(angle.start - BEFORE, angle.start + 1), *range(end, end + AFTER)}
    cards = Cards([*lines, *rows.of_rare_kinds(places, lines)])
    trial = Trial(cards, sky.stars, found.year, found.pairs.excess.radius)
    cut = _cut_of(cards, *trial.settled(*found.cut.angles))
    return _refined(cut, found.year, sky, least_evidence(READINGS)) or found


def _cuts_of(cards: Cards) -> list[Cut]:
    """Pair each possible RA with each second angle, beginning with the closest pairs."""

    def distance(pair: tuple[CardAngle, CardAngle]) -> int:
        first, second = sorted(pair, key=lambda angle: angle.start)
        return second.start - first.end_of_the_fields

    pairs = product(cards.right_ascensions(), cards.second_angles())
    closest = sorted((pair for pair in pairs if distance(pair) >= 0), key=distance)
    cuts = (_cut_of(cards, ra, dec) for ra, dec in closest[:_MOST_CUTS])
    return [cut for cut in cuts if len(cut.ra)]


def _cut_of(cards: Cards, ra: CardAngle, dec: CardAngle) -> Cut:
    values = (*cards.flags(ra), *cards.flags(dec), dec.pole)
    flags = {name: value for name, value in zip(OF_THE_POSITION, values, strict=True) if value}
    place = np.radians([cards.degrees(ra), cards.degrees(dec)])
    ras, decs = place[:, np.isfinite(place).all(axis=0)]
    digits = rounding(np.median(decs) if len(decs) else 0.0, *np.radians([ra.step, dec.step]))
    return Cut(flags, ras, decs, float(digits), (ra, dec))


def _rough_year(cut: Cut, stars: ModernStars, lines: int) -> tuple[float, float]:
    """Return how far a cut's best year stands out from its others, and that year.

    This only chooses what is worth judging. For speed, no star is moved.
    """
    rows = np.linspace(0, len(cut.ra) - 1, min(lines, len(cut.ra)), dtype=int)
    places = erfa.s2c(*at_j2000((cut.ra[rows], cut.dec[rows]), "fk4", EVERY_FIFTH_YEAR[:, None]))
    nearest = stars.nearest(Paths(places.reshape(-1, 3), None, stars.epoch), within=RADII[-1])
    counts = (nearest.separation.reshape(-1, len(rows), 1) <= RADII).sum(axis=1)
    usual = np.median(counts, axis=0) + 1
    scores = ((counts - usual) / np.sqrt(usual)).max(axis=1)
    return float(scores.max()), float(EVERY_FIFTH_YEAR[scores.argmax()])


def _refined(cut: Cut, year: float, sky: Sky, least: float) -> FittingCut | None:
    """Judge a cut at each year near the rough one, as any other reading is judged."""
    years = years_around(year)
    if (best := best_of(sky, map(cut.paths, years), least)) is None:
        return None
    number, rival = best
    copies = Copies(cut.rounding, is_converted=years[number] != 2000)
    if not excess_of(sky, rival.old, rival.nearest, 1.0, copies).is_real:
        return None
    return FittingCut(
        cut, year_to_name(rival, years[number], sky.stars, cut.paths, cut.rounding), rival
    )

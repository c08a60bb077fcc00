"""Let the sky find the position, where our reading gives none or has no counterparts.

Each *cut* that is tried is one that flags could have stated. If one has counterparts, the run
stops, and names those flags.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

import erfa
import numpy as np

from ..._nearest import ModernStars, Paths
from ..._route.types import Array
from ..._text.flags import flag, flags_of, overruled
from ..._text.marks import equinox_marks
from ..check.alternatives import flags_of_an_equinox
from ..check.equinoxes import EVERY_FIFTH_YEAR, years_around
from ..check.offsets import at_j2000
from ..convert.angles import rounding
from ..convert.converter import Converter
from ..interpret.plan import Plan, make_plan
from ..interpret.settings import POLES, TableSettings
from ..opening import open_table
from ..read.errors import CatalogError, SettledError
from ..read.layout import LAYOUT_SETTINGS
from ..read.source import Source
from ..read.staging import Staged
from ..read.text import TextSource
from .cards import CardAngle, Cards
from .chance import READINGS, excess_of, least_evidence
from .copies import Copies
from .modern import ModernCatalogue
from .rivals import Pairs, best_of, year_to_name
from .sky import RADII, Sky

_LINES = 300  # on which a cut is tried
_MOST_PLACES = 900_000  # that are looked up in all, over the cuts, the years and the lines
_MOST_CUTS = 250  # which leaves some 60 lines for each
_MOST_REFINED = 12  # cuts
_LARGEST_READ = 4_000_000  # bytes, of a file that is read through to look for bad rows
_OF_THE_POSITION = ("ra", "dec", "ra_format", "dec_format", "polar_distance")


class _Cut(NamedTuple):
    """Flags that state a position, and the positions in radians that they give for some rows."""

    flags: dict[str, Any]
    ra: Array
    dec: Array
    rounding: float
    angles: tuple[CardAngle, ...] = ()

    def paths(self, year: float) -> Paths:
        """Return the rows as sources that were observed at the date of their equinox."""
        marks = equinox_marks("", year)
        return Paths(
            erfa.s2c(*at_j2000((self.ra, self.dec), marks.system, marks.equinox)), None, year
        )


class _FittingCut(NamedTuple):
    """A cut that has counterparts."""

    cut: _Cut
    year: float
    rival: Pairs


class CutSearch:
    """Each method returns the error that says what it has found, or else None."""

    def __init__(self, settings: TableSettings, modern: Callable[[], ModernCatalogue]) -> None:
        self._settings, self._modern = settings, modern
        self._is_given = any(settings.columns.get(role) is not None for role in ("ra", "dec"))

    def in_table(
        self, source: Source, plan: Plan | None, is_about_the_layout: bool = True
    ) -> SettledError | None:
        """Try other cuts, or only other poles if the position was not chosen by its looks."""
        if not self._settings.check:
            return None
        is_named = source.has_header and not (plan.position_guess if plan else is_about_the_layout)
        is_open = not (self._is_given or is_named)
        if (
            is_open
            and isinstance(source, TextSource)
            and (stop := self.in_text(source.file, source.settings))
        ):
            return stop
        if found := self._found_among(list(self._with_other_poles(source))):
            given = source.repeat_settings() | self._settings.as_given()
            given.pop("polar_distance", None)
            return self._stop(found, given)
        return None

    def in_text(
        self, file: Staged, file_flags: dict[str, Any] | None = None
    ) -> SettledError | None:
        """Try each pair of places in the lines where the digits can be a position."""
        lines = _lines_from_all_through(file)
        if self._is_given or not (self._settings.check and lines):
            return None
        if not (found := self._found_among(_cuts_of(Cards(lines)))):
            return None
        replaced = (*LAYOUT_SETTINGS, *_OF_THE_POSITION)
        given = (file_flags or {}) | self._settings.as_given()
        given = {name: value for name, value in given.items() if name not in replaced}
        remark = _bad_rows(file, found[0].cut.flags)
        return self._stop(found, given | ({"skip_bad": True} if remark else {}), remark)

    def _with_other_poles(self, source: Source) -> Iterator[_Cut]:
        """Yield the same columns as distances from each pole."""
        settings = replace(self._settings, polar_distance="north", errors=False, check=False)
        try:
            plan = make_plan(source, settings, checking=False)
            chunks = [Converter(plan).read(each) for each in islice(source.chunks(plan.fields), 1)]
        except CatalogError:
            return
        for entries, _, good in chunks:
            rows = np.flatnonzero(good)[:: good.sum() // _LINES + 1]
            ra, dec = entries.ra[rows], entries.dec[rows]
            if not len(rows):
                return
            digits = float(np.median(entries.rounding[rows]))
            for pole, own in zip(POLES, (dec, -dec), strict=True):
                if pole != self._settings.polar_distance:
                    yield _Cut(plan.position_flags | {"polar_distance": pole}, ra, own, digits)

    def _found_among(self, cuts: Sequence[_Cut]) -> list[_FittingCut]:
        """Return the cuts that have counterparts and share no character, with the best first."""
        if not cuts:
            return []
        sky, least = self._modern().sky(), least_evidence(READINGS * len(cuts))
        lines = _MOST_PLACES // (len(cuts) * len(EVERY_FIFTH_YEAR))
        rough = sorted(
            ((*_rough_year(cut, sky.stars, lines), cut) for cut in cuts), key=lambda r: -r[0]
        )
        tried = (_refined(cut, year, sky, least) for _, year, cut in rough[:_MOST_REFINED])
        kept: list[_FittingCut] = []
        for found in sorted(filter(None, tried), key=_merit, reverse=True):
            taken = [angle for each in kept for angle in each.cut.angles]
            if not kept or (
                taken and not any(a.overlaps(b) for a in found.cut.angles for b in taken)
            ):
                kept.append(found)
        # Of an old position and a modern one, the old is the one to convert.
        return sorted(kept, key=lambda each: each.year == 2000)

    def _stop(
        self, found: Sequence[_FittingCut], given: dict[str, Any], remark: str = ""
    ) -> SettledError:
        flags = [f.cut.flags | flags_of_an_equinox(self._settings, f.year) for f in found]
        text = (
            f"The stars of {self._modern().name} show where the position is: {_in_words(found[0])}."
        )
        for other, own in zip(found[1:], flags[1:], strict=True):
            text += f" The lines have another position too: {_in_words(other)}. For that one, give "
            text += f"{flags_of(own)}."
        return SettledError(
            f"{text} {remark}Run again with these flags.", overruled(given, flags[0])
        )


def _lines_from_all_through(file: Staged) -> list[str]:
    """Return lines at even steps through a file, without reading what lies between them."""
    lines: dict[int, bytes] = {}
    with file.path.open("rb") as stream:
        for offset in np.linspace(0, os.fstat(stream.fileno()).st_size, 3 * _LINES, dtype=int):
            stream.seek(offset)
            if offset:
                stream.readline()
            lines[stream.tell()] = stream.readline()
    texts = (line.decode().rstrip() for line in lines.values())
    rows = [text for text in texts if sum(map(str.isdigit, text[:1000])) >= 8 and text[0] != "#"]
    return [rows[k] for k in np.linspace(0, len(rows) - 1, min(len(rows), _LINES), dtype=int)]


def _cuts_of(cards: Cards) -> list[_Cut]:
    """Pair each possible RA with each second angle, beginning with the closest pairs."""
    pairs = product(cards.right_ascensions(), cards.second_angles())
    cuts = []
    for ra, dec in sorted(pairs, key=lambda pair: abs(pair[1].start - pair[0].stop)):
        is_read = np.isfinite(ra.values + dec.values)
        if ra.overlaps(dec) or not is_read.any():
            continue
        values = (ra.characters, dec.characters, ra.form, dec.form, dec.pole)
        flags = {name: value for name, value in zip(_OF_THE_POSITION, values, strict=True) if value}
        place = np.radians([15 * ra.values[is_read], dec.values[is_read]])
        digits = np.median(rounding(place[1], *np.radians([15 * ra.step, dec.step])))
        cuts.append(_Cut(flags, place[0], place[1], float(digits), (ra, dec)))
    return cuts[:_MOST_CUTS]


def _rough_year(cut: _Cut, stars: ModernStars, lines: int) -> tuple[float, float]:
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


def _refined(cut: _Cut, year: float, sky: Sky, least: float) -> _FittingCut | None:
    """Judge a cut at each year near the rough one, as any other reading is judged."""
    years = years_around(year)
    if (best := best_of(sky, map(cut.paths, years), least)) is None:
        return None
    number, rival = best
    copies = Copies(cut.rounding, is_converted=years[number] != 2000)
    if not excess_of(sky, rival.old, rival.nearest, 1.0, copies).is_real:
        return None
    return _FittingCut(
        cut, year_to_name(rival, years[number], sky.stars, cut.paths, cut.rounding), rival
    )


def _merit(found: _FittingCut) -> tuple[float, int]:
    """Of two cuts that give the same places, prefer the one that leaves out no digit."""
    return round(found.rival.excess.evidence, 3), sum(a.stop - a.start for a in found.cut.angles)


def _bad_rows(file: Staged, flags: dict[str, Any]) -> str:
    """Return a sentence on the rows that some flags cannot read, or "" if there are none."""
    cure = f"so {flag('skip_bad', True)} is among the flags. It leaves their results blank. "
    if file.path.stat().st_size > _LARGEST_READ:
        return f"So long a file may have some rows with misprints, {cure}"
    settings = TableSettings.from_values(flags | {"check": False}, {"input_equinox": "B1950"})
    with ExitStack() as files:
        source = open_table(file.path, settings.file_options({}), files)
        converter = Converter(make_plan(source, settings))
        for chunk in source.chunks(converter.plan.fields):
            converter.read(chunk)
    return converter.first_fault and f"{converter.first_fault} Some rows cannot be read, {cure}"


def _in_words(found: _FittingCut) -> str:
    flags, (excess, old, _) = found.cut.flags, found.rival
    pole = flags.get("polar_distance")
    second = f"the {pole} polar distance" if pole else "the declination"
    return (
        f"the RA is {flags['ra']}, {second} is {flags['dec']}, and the equinox is "
        f"{equinox_marks('', found.year).label()}. Then {found.rival.is_found.sum()} of "
        f"{len(old.places)} rows have a star within {np.degrees(excess.radius) * 3600:g}″, where "
        f"chance would give {excess.chance:.2g}"
    )

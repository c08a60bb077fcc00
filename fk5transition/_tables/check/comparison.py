"""Compare every row with a second position that the file gives it, and then judge."""

from dataclasses import dataclass, replace

import numpy as np

from ..._route.constants import ARCSEC, B1950, J2000
from ..._route.types import Array
from ..._text.arcs import arc
from ..._text.flags import flag
from ..._text.marks import USUAL_EQUINOXES
from ..convert.converter import Converted
from ..convert.entries import Entries, RowDates
from ..convert.frames import FK5, SYSTEM_OF_CODE
from ..convert.route import convert_entries
from ..interpret.cross_checks import CrossCheck
from ..interpret.plan import Plan
from ..read.source import Chunk
from .alternatives import Alternative, alternatives, misfit, without_lost_signs
from .base import Check, Judgement, Resolution, SeenRows
from .offsets import (
    NOTABLE_OFFSET,
    NameBoxes,
    Place,
    Seen,
    at_j2000,
    offsets,
    outside_boxes,
    stated_places,
)

_TRIED_ROWS = 300
_KEPT_WORST, _NAMED_WORST = 200, 5
_LEAST_MISPRINT = 2 * ARCSEC
_TIMES_THE_MEDIAN = 30  # that a misprint is off by
_CHANCE = 1e-4  # that another reading may have of fitting by luck
_ENOUGH_NAMES = 3
_FITTING_SHARE = 0.8  # of the rows, which another reading must fit
_TELLING_SHARE = 0.25  # of the rows, on which another equinox must fail where ours does not
_SPARE_YEARS = 25  # by which a cross-check's epoch may lie outside ours


@dataclass(frozen=True, eq=False)
class _Compared(SeenRows):
    """Rows for which we and the cross-check both have a position."""

    our_ra: Array
    our_dec: Array
    travel: Array  # how far a star may be at the cross-check's epoch

    @property
    def ours(self) -> Place:
        """Our result."""
        return self.our_ra, self.our_dec

    @property
    def boxes(self) -> NameBoxes:
        """Those of the names, if the cross-check is of names."""
        assert self.seen.boxes is not None
        return self.seen.boxes


class _Tally:
    """The offsets of all the rows, for one guess at the equinox of names with no B or J."""

    def __init__(self) -> None:
        self.in_ra = self.in_dec = 0  # how many names agree
        self.worst: list[tuple[float, str]] = []


class Comparison(Check[_Compared]):
    """A cross-check that the file itself holds: a second position, or names made of positions."""

    def __init__(self, plan: Plan, cross_check: CrossCheck) -> None:
        super().__init__(plan, cross_check.title)
        self.cross_check = cross_check
        self.is_fk4, self.is_of_names = cross_check.marks.system == "fk4", bool(cross_check.names)
        equinoxes = _equinoxes_of_names(plan) if cross_check.names else [B1950]
        self._tallies = {equinox: _Tally() for equinox in equinoxes}
        self._unprefixed = B1950  # the equinox of names with no B or J, once it is judged

    def compare(self, chunk: Chunk, converted: Converted) -> None:
        """Compare a chunk."""
        rows = self._rows_with_both_places(chunk, converted)
        for equinox in self._tallies:
            self._tally(chunk, rows, equinox)
        self.keep(rows)

    def _rows_with_both_places(self, chunk: Chunk, converted: Converted) -> _Compared:
        entries, seen = converted.entries, stated_places(self.cross_check, chunk)
        has_both = np.isfinite(seen.ra + seen.dec + converted.result.ra)
        ra, dec = (angle[has_both] for angle in self._our_place(converted, seen))
        entries, seen = entries.take(has_both), seen.take(has_both)
        # It may be for an epoch that it does not state, such as that of the result.
        dates = np.broadcast_arrays(entries.dates.epoch, entries.to_dates.epoch, self._epoch(J2000))
        travel = np.nan_to_num(entries.speed * (np.ptp(dates, axis=0) + _SPARE_YEARS))
        # A modern row's name may be modern too.
        if seen.boxes and self.plan.evidence.by_row:
            old, new = (offsets(seen, (ra, dec), year) for year in (B1950, 2000.0))
            is_modern = (seen.boxes.prefix == 0) & (entries.system >= FK5) & (new < old)
            prefix = np.where(is_modern, 2000, seen.boxes.prefix)
            seen = replace(seen, boxes=replace(seen.boxes, prefix=prefix))
        numbers = chunk.start + np.flatnonzero(has_both)
        return _Compared(entries, numbers, self.lots_for(len(numbers)), seen, ra, dec, travel)

    def _tally(self, chunk: Chunk, rows: _Compared, equinox: float) -> None:
        """Count the names that agree, and note the rows that are furthest off."""
        tally, limit = self._tallies[equinox], self._slack(rows, 5, _LEAST_MISPRINT)
        if self.cross_check.names:
            in_ra, in_dec = outside_boxes(rows.seen, rows.ours, equinox)
            slack = rows.rounding + rows.travel + ARCSEC / 1000
            tally.in_ra += int(np.sum(in_ra <= slack))
            tally.in_dec += int(np.sum(in_dec <= slack))
            # A name is never changed, so it may come from an older and worse position.
            distance, limit = np.hypot(in_ra, in_dec), 4 * limit
        else:
            distance = offsets(rows.seen, rows.ours)
        far = np.flatnonzero(distance > limit)
        far = far[np.argsort(-distance[far], kind="stable")[:_KEPT_WORST]]
        tally.worst += [(distance[k], chunk.place(rows.numbers[k] - chunk.start)) for k in far]
        tally.worst = sorted(tally.worst, key=lambda item: -item[0])[:_KEPT_WORST]

    def places(self) -> SeenRows:
        """Return `rows`, with the centres of any names' boxes brought to J2000."""
        rows = self.rows
        if not self.cross_check.names:
            return rows
        equinox = np.where(rows.boxes.prefix == 0, self._unprefixed, rows.boxes.prefix)
        centres = rows.seen.ra, rows.seen.dec
        ra, dec = np.where(equinox == 2000, centres, at_j2000(centres, "fk4", equinox))
        return replace(rows, seen=Seen(ra, dec))

    def resolution(self) -> Resolution:
        """Return how little it tells of the route."""
        digits = float(np.median(self.rows.rounding))
        return Resolution(self.is_of_names, self.is_fk4 or digits > NOTABLE_OFFSET, digits)

    def bears_out_our_reading(self) -> bool:
        """Say whether it is of a known frame, and most rows are as near as their digits allow."""
        return not (self.has_bare_names or self._are_mostly_off(self.rows, B1950, 2))

    def judge(self, is_borne_out: bool) -> Judgement:
        """Judge our reading."""
        title, rows = self.title, self.rows
        distances = offsets(rows.seen, rows.ours, self._equinox)
        median = arc(float(np.median(distances)))
        agreement = f"{title}: {self._agreement(median)}"
        # A name with no B or J is of B1950, unless something else vouches for our reading.
        is_fk4 = self.plan.settings.request.assumed_system == "fk4"
        is_a_guess = self.plan.evidence.is_assumed and is_fk4 and not is_borne_out
        self._unprefixed = B1950 if is_a_guess and self.has_bare_names else self._equinox
        if alternative := self._better_reading(self._unprefixed):
            return Judgement(agreement, [], self._objection(alternative))
        if self._are_mostly_off(rows, self._equinox, times_rounding=3):
            doubt = (
                f"The result differs from {title} by {median} (the median), and no other way to "
                "read the file fits better. "
                "They may be in another system, or of other objects."
            )
            return Judgement(agreement, [doubt])
        return Judgement(agreement, self._misprints(np.quantile(distances, 0.5, method="lower")))

    @property
    def has_bare_names(self) -> bool:
        """Whether it is of names, of which some have no B or J."""
        return bool(self.cross_check.names and np.any(self.rows.boxes.prefix == 0))

    def _agreement(self, median: str) -> str:
        if not self.cross_check.names:
            return f"median {median} over {self.count} rows"
        equinox, tally = self._equinox, self._tallies[self._equinox]
        text = (
            f"the names agree in {tally.in_ra} of {self.count} rows by RA, and in {tally.in_dec} "
            "by declination"
        )
        if equinox != B1950 and self.has_bare_names:
            text += f", as {'J' if equinox == 2000 else 'B'}{equinox:.0f}"
        return text

    def _better_reading(self, equinox: float) -> Alternative | None:
        """Return another reading of the file that fits the cross-check where ours does not."""
        rows = self.rows
        if with_signs := self._lost_sign(rows, equinox):
            return with_signs
        found = self._reading_that_fits(rows, equinox)
        # Names with no B or J follow the catalogue, whatever its equinox. So the others decide.
        if found is None and self.has_bare_names and self.tells_the_equinox():
            found = self._reading_that_fits(self._rows_of_a_known_frame(), equinox)
        return found

    def _reading_that_fits(self, rows: _Compared, equinox: float) -> Alternative | None:
        if not self._are_mostly_off(rows, equinox, 2):
            return None
        tried = rows.sample(_TRIED_ROWS)
        fitting = [
            each
            for each in alternatives(self.plan, tried.entries, tried.seen)
            if self._fits(each, tried, equinox)
        ]
        return min(
            fitting, key=lambda each: float(misfit(offsets(tried.seen, each.place))), default=None
        )

    def _objection(self, alternative: Alternative) -> str:
        text = self.objection_to(alternative)
        if self._unprefixed != self._equinox:
            text += f" If the names are J2000 ones, give {flag('input_equinox', 'B1950')}."
        return text

    def _misprints(self, usual_offset: float) -> list[str]:
        """Warn of the rows that are much further off than the rest."""
        worst = self._tallies[self._equinox].worst
        far = [(size, place) for size, place in worst if size > _TIMES_THE_MEDIAN * usual_offset]
        if not far:
            return []
        count = "1 row is" if len(far) == 1 else f"{len(far)} rows are"
        if len(far) == _KEPT_WORST:
            count = f"At least {count}"
        named = ", ".join(f"{place.lower()} by {arc(size)}" for size, place in far[:_NAMED_WORST])
        cause = (
            "Look for a misprint." if self.plan.moving else "Look for a misprint, or a fast star."
        )
        if self.plan.unused_motion:
            cause = f"They may be fast stars, for the motion {self.plan.unused_motion} is not used."
        return [
            f"{count} far further from {self.cross_check.title} than the rest: {named}. " + cause
        ]

    def confirms(self) -> bool:
        """Say whether it bears out our equinox, and would have failed on each other usual one."""
        rows = self._rows_of_a_known_frame()
        if not len(rows):
            return False
        slack, given = self._slack(rows, 2), (rows.entries.ra, rows.entries.dec)
        ours = np.mean(offsets(rows.seen, rows.ours) > slack)
        taken = 1950 if self.plan.conversion.source.system == "fk4" else 2000
        others = [
            given if year == 2000 else at_j2000(given, "fk4", float(year))
            for year in USUAL_EQUINOXES
            if year != taken
        ]
        theirs = min(np.mean(offsets(rows.seen, place) > slack) for place in others)
        return bool(ours <= 0.5 and theirs - ours >= _TELLING_SHARE)

    def tells_the_equinox(self) -> bool:
        """Say whether it can tell anything of the equinox. Names with no B or J cannot."""
        return bool(len(self._rows_of_a_known_frame()))

    def _rows_of_a_known_frame(self) -> _Compared:
        rows = self.rows
        if self.cross_check.names:
            rows = rows.take(rows.boxes.prefix != 0)
        return rows.sample(_TRIED_ROWS)

    def _are_mostly_off(self, rows: _Compared, equinox: float, times_rounding: float) -> bool:
        """Say whether most rows are further off than digits and motions can explain."""
        return bool(
            np.mean(offsets(rows.seen, rows.ours, equinox) > self._slack(rows, times_rounding))
            > 0.5
        )

    @property
    def _equinox(self) -> float:
        """That of the names with no B or J: whichever most of them agree with."""
        counts = {equinox: tally.in_ra for equinox, tally in self._tallies.items()}
        best = max(counts, key=lambda equinox: counts[equinox])
        return best if 2 * counts[best] > self.count else B1950

    def _our_place(self, converted: Converted, seen: Seen) -> Place:
        """Return our J2000 place, from the side of the route that the cross-check is on."""
        entries = converted.entries
        is_old = seen.boxes.prefix != 2000 if seen.boxes else np.full(len(seen.ra), self.is_fk4)
        is_like_the_input = is_old == (entries.system < FK5)
        if self.plan.moving and self.cross_check.marks.epoch:  # then the stars must be moved to it
            is_like_the_input = np.zeros_like(is_old)
        place = np.full((2, len(is_old)), np.nan)
        for code, system in SYSTEM_OF_CODE.items():
            if np.any(chosen := converted.good & is_like_the_input & (entries.system == code)):
                own = entries.take(chosen)
                place[:, chosen] = at_j2000((own.ra, own.dec), system, own.dates.equinox)
        for in_fk4 in (False, True):
            if np.any(chosen := converted.good & ~is_like_the_input & (is_old == in_fk4)):
                place[:, chosen] = self._converted_for_it(entries.take(chosen), in_fk4)
        return place[0], place[1]

    def _converted_for_it(self, entries: Entries, in_fk4: bool) -> Place:
        """Convert to the cross-check's own equinox and epoch, whatever those of the result are."""
        plan, marks, target = self.plan, self.cross_check.marks, self.plan.conversion.target
        if (target.system == "fk4") != in_fk4:
            target = replace(target, system="fk4" if in_fk4 else "fk5")
        equinox = (marks.equinox or B1950) if in_fk4 else J2000
        epoch = self._epoch(equinox) if plan.moving else entries.to_dates.epoch
        own = replace(entries, to_dates=RowDates(equinox, epoch, None, entries.to_dates.transition))
        plan = replace(plan, conversion=replace(plan.conversion, target=target))
        result = convert_entries(plan, own, np.ones(len(own.ra), bool))
        return at_j2000((result.ra, result.dec), target.system, equinox)

    def _epoch(self, otherwise: float) -> float:
        """Return the epoch of the cross-check: as its labels say, or else its equinox."""
        marks = self.cross_check.marks
        return marks.epoch or marks.equinox or otherwise

    def _slack(
        self, rows: _Compared, times_rounding: float, least: float = NOTABLE_OFFSET
    ) -> Array:
        """Return the offset that proves nothing. Some names are rounded rather than truncated."""
        slack = np.maximum(times_rounding * rows.rounding, least) + rows.travel
        if self.cross_check.names:
            slack = np.maximum(slack, rows.boxes.ra_size * np.cos(rows.seen.dec) / 2)
        return slack

    def _fits(self, alternative: Alternative, rows: _Compared, equinox: float) -> bool:
        """Say whether an alternative fits the cross-check, on enough rows to rule out luck."""
        ours = offsets(rows.seen, rows.ours, equinox)
        theirs = offsets(rows.seen, alternative.place, equinox)
        floor = np.maximum(rows.rounding, ARCSEC / 10) + rows.travel
        # A reading with a fitted year can bend to the data, so it needs twice the evidence.
        strictness = 2 if alternative.is_fitted else 1
        if self.cross_check.names:
            slack = self._slack(rows, 2)
            if np.mean(theirs <= slack) < _FITTING_SHARE:
                return False
            if np.sum((ours > slack) & (theirs <= slack)) >= _ENOUGH_NAMES * strictness:
                return True
            floor = np.maximum(floor, np.sqrt(rows.boxes.ra_size * rows.boxes.dec_size))
        else:
            times_better = 10 if alternative.is_fitted else 4
            if np.median(theirs) > max(np.median(ours) / times_better, np.median(floor)):
                return False
        # The chance of landing so near by luck goes as the area.
        luck = 2 * np.log(np.minimum(np.maximum(theirs, floor) / np.maximum(ours, floor), 1)).sum()
        return bool(luck < np.log(_CHANCE) * strictness)

    def _lost_sign(self, rows: _Compared, equinox: float) -> Alternative | None:
        """Return the reading with lost signs, if it mends most of the rows that are far off."""
        ours = offsets(rows.seen, rows.ours, equinox)
        is_far = ours > self._slack(rows, 5, 60 * ARCSEC)
        if is_far.sum() < 2:
            return None
        far = rows.take(is_far)
        alternative = without_lost_signs(self.plan, far.entries)
        is_nearer = offsets(far.seen, alternative.place, equinox) < ours[is_far] / 10
        mended = far.entries.dec[is_nearer & (far.entries.dec > 0)]
        if len(mended) < max(2, _FITTING_SHARE * len(far)):
            return None
        # No sign was lost if similar rows have kept theirs. A file may lose only that of −00°.
        similar, degree = rows.entries.dec, np.radians(1)
        if np.all(mended < degree):
            similar = similar[np.abs(similar) < degree]
        return None if np.any(similar < 0) else alternative


def _equinoxes_of_names(plan: Plan) -> list[float]:
    """Return those that a name with no B or J may have: B1950, the catalogue's own, or J2000."""
    own = plan.conversion.source.marks()
    is_stated = own.system == "fk4" and not plan.evidence.is_assumed
    if is_stated and own.equinox and own.equinox < 1999:
        return [B1950, own.equinox, 2000.0]
    return [B1950, 2000.0]

"""Compare every row with a second position that the file gives it, and then judge."""

from dataclasses import replace

import numpy as np

from ..._route.constants import ARCSEC, B1950, J2000
from ..._route.types import Array
from ..._text.arcs import arc
from ..._text.flags import flag
from ..._text.marks import USUAL_EQUINOXES
from ..convert.converter import Converted
from ..convert.entries import Entries, take
from ..convert.frames import FK5, SYSTEM_OF_CODE
from ..convert.route import convert_entries
from ..interpret.cross_checks import CrossCheck
from ..interpret.plan import Plan
from ..read.source import Chunk
from .alternatives import Alternative, alternatives, misfit, without_lost_signs
from .base import Check, Judgement, Resolution, some_of
from .offsets import Place, at_j2000, offsets, outside_boxes, rounding, stated_places

_TRIED_ROWS = 300
_KEPT_WORST, _NAMED_WORST = 200, 5
# Smaller offsets may come from epochs, options or better positions. `check` looks into those.
_NOTABLE = 10 * ARCSEC
_LEAST_MISPRINT = 2 * ARCSEC
_TIMES_THE_MEDIAN = 30  # that a misprint is off by
_CHANCE = 1e-4  # that another reading may have of fitting by luck
_ENOUGH_NAMES = 3
_FITTING_SHARE = 0.8  # of the rows, which another reading must fit
_TELLING_SHARE = 0.25  # of the rows, on which another equinox must fail where ours does not
_SPARE_YEARS = 25  # by which a cross-check's epoch may lie outside ours


class _Tally:
    """The offsets of all the rows, for one guess at the equinox of names with no B or J."""

    def __init__(self) -> None:
        self.in_ra = self.in_dec = 0  # how many names agree
        self.worst: list[tuple[float, str]] = []


class Comparison(Check):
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

    def _rows_with_both_places(self, chunk: Chunk, converted: Converted) -> Entries:
        """Return the entries for which we and the cross-check both have a position."""
        entries = converted.entries
        rows = entries | stated_places(self.cross_check, chunk)
        rows["row"] = chunk.start + np.arange(chunk.size)
        rows["our_ra"], rows["our_dec"] = self._our_place(converted, rows)
        rows["rounding"] += rounding(entries["dec"], entries["ra_step"], entries["dec_step"])
        rows["travel"] = np.zeros(chunk.size)  # how far a star may be at the cross-check's epoch
        if "pm_ra" in entries:
            # It may be for an epoch that it does not state, such as that of the result.
            dates = np.broadcast_arrays(entries["epoch"], entries["to_epoch"], self._epoch(J2000))
            years = np.ptp(dates, axis=0) + _SPARE_YEARS
            rows["travel"] = np.nan_to_num(np.hypot(entries["pm_ra"], entries["pm_dec"]) * years)
        rows = take(rows, np.isfinite(rows["seen_ra"] + rows["seen_dec"] + converted.result.ra))
        # A modern row's name may be modern too.
        if self.cross_check.names and self.plan.evidence.by_row:
            old, new = (
                np.hypot(*outside_boxes(rows, _ours(rows), year)) for year in (B1950, 2000.0)
            )
            modern = (rows["prefix"] == 0) & (rows["system"] >= FK5) & (new < old)
            rows["prefix"] = np.where(modern, 2000, rows["prefix"])
        return rows

    def _tally(self, chunk: Chunk, rows: Entries, equinox: float) -> None:
        """Count the names that agree, and note the rows that are furthest off."""
        tally, limit = self._tallies[equinox], self._slack(rows, 5, _LEAST_MISPRINT)
        if self.cross_check.names:
            in_ra, in_dec = outside_boxes(rows, _ours(rows), equinox)
            slack = rows["rounding"] + rows["travel"] + ARCSEC / 1000
            tally.in_ra += int(np.sum(in_ra <= slack))
            tally.in_dec += int(np.sum(in_dec <= slack))
            # A name is never changed, so it may come from an older and worse position.
            distance, limit = np.hypot(in_ra, in_dec), 4 * limit
        else:
            distance = offsets(rows, _ours(rows))
        far = np.flatnonzero(distance > limit)
        far = far[np.argsort(-distance[far], kind="stable")[:_KEPT_WORST]]
        tally.worst += [(distance[k], chunk.place(rows["row"][k] - chunk.start)) for k in far]
        tally.worst = sorted(tally.worst, key=lambda item: -item[0])[:_KEPT_WORST]

    def places(self) -> Entries:
        """Return `rows`, with the centres of any names' boxes brought to J2000."""
        rows = self.rows
        if not self.cross_check.names:
            return rows
        equinox = np.where(rows["prefix"] == 0, self._unprefixed, rows["prefix"])
        seen = rows["seen_ra"], rows["seen_dec"]
        ra, dec = np.where(equinox == 2000, seen, at_j2000(seen, "fk4", equinox))
        return {name: v for name, v in rows.items() if name != "prefix"} | {
            "seen_ra": ra,
            "seen_dec": dec,
        }

    def resolution(self) -> Resolution:
        """Return how little it tells of the route."""
        digits = float(np.median(self.rows["rounding"]))
        return Resolution(self.is_of_names, self.is_fk4 or digits > _NOTABLE, digits)

    def bears_out_our_reading(self) -> bool:
        """Say whether it is of a known frame, and most rows are as near as their digits allow."""
        return not (self.has_bare_names or self._are_mostly_off(self.rows, B1950, 2))

    def judge(self, is_borne_out: bool) -> Judgement:
        """Judge our reading."""
        title, rows = self.title, self.rows
        distances = offsets(rows, _ours(rows), self._equinox)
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
                f"The result differs from {title} by {median} (the median), and no other reading "
                "of the file fits better. They may be in another system, or of other objects."
            )
            return Judgement(agreement, [doubt])
        return Judgement(agreement, self._misprints(np.quantile(distances, 0.5, method="lower")))

    @property
    def has_bare_names(self) -> bool:
        """Whether it is of names, of which some have no B or J."""
        return bool(self.cross_check.names and np.any(self.rows["prefix"] == 0))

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

    def _reading_that_fits(self, rows: Entries, equinox: float) -> Alternative | None:
        if not self._are_mostly_off(rows, equinox, 2):
            return None
        tried = some_of(rows, _TRIED_ROWS)
        fitting = [
            each for each in alternatives(self.plan, tried) if self._fits(each, tried, equinox)
        ]
        return min(
            fitting, key=lambda each: float(misfit(offsets(tried, each.place))), default=None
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
        if not len(rows["row"]):
            return False
        slack, given = self._slack(rows, 2), (rows["ra"], rows["dec"])
        ours = np.mean(offsets(rows, _ours(rows)) > slack)
        taken = 1950 if self.plan.conversion.source.system == "fk4" else 2000
        others = [
            given if year == 2000 else at_j2000(given, "fk4", float(year))
            for year in USUAL_EQUINOXES
            if year != taken
        ]
        theirs = min(np.mean(offsets(rows, place) > slack) for place in others)
        return bool(ours <= 0.5 and theirs - ours >= _TELLING_SHARE)

    def tells_the_equinox(self) -> bool:
        """Say whether it can tell anything of the equinox. Names with no B or J cannot."""
        return bool(len(self._rows_of_a_known_frame()["row"]))

    def _rows_of_a_known_frame(self) -> Entries:
        rows = self.rows
        if self.cross_check.names:
            rows = take(rows, rows["prefix"] != 0)
        return some_of(rows, _TRIED_ROWS)

    def _are_mostly_off(self, rows: Entries, equinox: float, times_rounding: float) -> bool:
        """Say whether most rows are further off than digits and motions can explain."""
        return bool(
            np.mean(offsets(rows, _ours(rows), equinox) > self._slack(rows, times_rounding)) > 0.5
        )

    @property
    def _equinox(self) -> float:
        """That of the names with no B or J: whichever most of them agree with."""
        counts = {equinox: tally.in_ra for equinox, tally in self._tallies.items()}
        best = max(counts, key=lambda equinox: counts[equinox])
        return best if 2 * counts[best] > self.count else B1950

    def _our_place(self, converted: Converted, rows: Entries) -> Place:
        """Return our J2000 place, from the side of the route that the cross-check is on."""
        entries = converted.entries
        is_old = (
            rows["prefix"] != 2000 if self.is_of_names else np.full(len(rows["row"]), self.is_fk4)
        )
        is_like_the_input = is_old == (entries["system"] < FK5)
        if self.plan.moving and self.cross_check.marks.epoch:  # then the stars must be moved to it
            is_like_the_input = np.zeros_like(is_old)
        place = np.full((2, len(is_old)), np.nan)
        for code, system in SYSTEM_OF_CODE.items():
            if np.any(chosen := converted.good & is_like_the_input & (entries["system"] == code)):
                own = take(entries, chosen)
                place[:, chosen] = at_j2000((own["ra"], own["dec"]), system, own["equinox"])
        for in_fk4 in (False, True):
            if np.any(chosen := converted.good & ~is_like_the_input & (is_old == in_fk4)):
                place[:, chosen] = self._converted_for_it(take(entries, chosen), in_fk4)
        return place[0], place[1]

    def _converted_for_it(self, entries: Entries, in_fk4: bool) -> Place:
        """Convert to the cross-check's own equinox and epoch, whatever those of the result are."""
        plan, marks, target = self.plan, self.cross_check.marks, self.plan.conversion.target
        if (target.system == "fk4") != in_fk4:
            target = replace(target, system="fk4" if in_fk4 else "fk5")
        equinox = (marks.equinox or B1950) if in_fk4 else J2000
        own = {name: value for name, value in entries.items() if name != "to_dec_epoch"}
        own["to_equinox"] = equinox
        if plan.moving:
            own["to_epoch"] = self._epoch(equinox)
        plan = replace(plan, conversion=replace(plan.conversion, target=target))
        result = convert_entries(plan, own, np.ones(len(own["ra"]), bool))
        return at_j2000((result.ra, result.dec), target.system, equinox)

    def _epoch(self, otherwise: float) -> float:
        """Return the epoch of the cross-check: as its labels say, or else its equinox."""
        marks = self.cross_check.marks
        return marks.epoch or marks.equinox or otherwise

    def _slack(self, rows: Entries, times_rounding: float, least: float = _NOTABLE) -> Array:
        """Return the offset that proves nothing. Some names are rounded rather than truncated."""
        slack = np.maximum(times_rounding * rows["rounding"], least) + rows["travel"]
        if self.cross_check.names:
            slack = np.maximum(slack, rows["ra_size"] * np.cos(rows["seen_dec"]) / 2)
        return slack

    def _fits(self, alternative: Alternative, rows: Entries, equinox: float) -> bool:
        """Say whether an alternative fits the cross-check, on enough rows to rule out luck."""
        ours = offsets(rows, _ours(rows), equinox)
        theirs = offsets(rows, alternative.place, equinox)
        floor = np.maximum(rows["rounding"], ARCSEC / 10) + rows["travel"]
        # A reading with a fitted year can bend to the data, so it needs twice the evidence.
        strictness = 2 if alternative.is_fitted else 1
        if self.cross_check.names:
            slack = self._slack(rows, 2)
            if np.mean(theirs <= slack) < _FITTING_SHARE:
                return False
            if np.sum((ours > slack) & (theirs <= slack)) >= _ENOUGH_NAMES * strictness:
                return True
            floor = np.maximum(floor, np.sqrt(rows["ra_size"] * rows["dec_size"]))
        else:
            times_better = 10 if alternative.is_fitted else 4
            if np.median(theirs) > max(np.median(ours) / times_better, np.median(floor)):
                return False
        # The chance of landing so near by luck goes as the area.
        luck = 2 * np.log(np.minimum(np.maximum(theirs, floor) / np.maximum(ours, floor), 1)).sum()
        return bool(luck < np.log(_CHANCE) * strictness)

    def _lost_sign(self, rows: Entries, equinox: float) -> Alternative | None:
        """Return that reading if it mends the far rows, and their like have no sign."""
        ours = offsets(rows, _ours(rows), equinox)
        far = ours > self._slack(rows, 5, 60 * ARCSEC)
        if far.sum() < 2:
            return None
        own = take(rows, far)
        alternative = without_lost_signs(self.plan, own)
        mended = (offsets(own, alternative.place, equinox) < ours[far] / 10) & (own["dec"] > 0)
        within_a_degree = np.all(own["dec"][mended] < np.radians(1))
        alike = rows["dec"][np.abs(rows["dec"]) < np.radians(1)] if within_a_degree else rows["dec"]
        mends_most = mended.sum() >= max(2, _FITTING_SHARE * far.sum())
        return alternative if mends_most and not np.any(alike < 0) else None


def _equinoxes_of_names(plan: Plan) -> list[float]:
    """Return those that a name with no B or J may have: B1950, the catalogue's own, or J2000."""
    own = plan.conversion.source.marks()
    is_stated = own.system == "fk4" and not plan.evidence.is_assumed
    if is_stated and own.equinox and own.equinox < 1999:
        return [B1950, own.equinox, 2000.0]
    return [B1950, 2000.0]


def _ours(rows: Entries) -> Place:
    return rows["our_ra"], rows["our_dec"]

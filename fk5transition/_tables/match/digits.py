"""Let the stars say where each angle of a card ends, and where the sign of its declination is.

A further character belongs to an angle if it brings the rows nearer to their stars.
"""

from typing import NamedTuple

import erfa
import numpy as np

from ..._nearest import ModernStars, Paths
from ..._route.constants import ARCSEC
from ..._route.types import Array
from ..._text.marks import equinox_marks
from ..check.fit import robust_step
from ..check.offsets import at_j2000
from .cards import CardAngle, Cards

_CLEAR = 0.2  # an error of the slope, with which 0 can be told from 1
_HARMLESS = 1.51 * ARCSEC  # the most by which a digit that is taken wrongly may shift a row
_USUAL_DECIMALS = {True: 2, False: 1}  # of an RA's seconds, and of a declination's


def paths_at(ra: Array, dec: Array, year: float) -> Paths:
    """Return positions in radians as sources that were observed at the date of their equinox."""
    marks = equinox_marks("", year)
    return Paths(erfa.s2c(*at_j2000((ra, dec), marks.system, marks.equinox)), None, year)


class Trial(NamedTuple):
    """Some lines whose equinox is known, and whose stars are within a radius of their rows."""

    cards: Cards
    stars: ModernStars
    year: float
    radius: float

    def settled(self, ra: CardAngle, dec: CardAngle) -> tuple[CardAngle, CardAngle]:
        """Return both angles with their true signs and digits."""
        dec = self._with_its_start(ra, dec)
        counterparts = self.stars.nearest(self._paths(ra, dec), self.radius).rows
        ra = self._with_its_digits(ra, dec, counterparts)
        return ra, self._with_its_digits(dec, ra, counterparts)

    def _with_its_start(self, ra: CardAngle, dec: CardAngle) -> CardAngle:
        """Choose the sign, or the hundreds of a polar distance, that gives most rows a star."""
        cards = self.cards
        if dec.pole:
            has_hundreds = (
                dec.digits == 2 and dec.start > 0 and cards.share_of_digits(dec.start - 1)
            )
            choices = [dec, dec._replace(start=dec.start - 1, digits=3)] if has_hundreds else [dec]
        else:
            # If the stars cannot tell, the first is taken. A minus is then the angle's own, unless
            # it is that of the next number.
            places = cards.possible_signs(dec)
            likely = [k for k in places if k <= dec.start or not cards.starts_a_number(k)]
            choices = [dec._replace(sign=place) for place in (*likely, None, *places)]

        def rows_with_a_star(choice: CardAngle) -> int:
            return int(np.sum(self.stars.nearest(self._paths(ra, choice), self.radius).rows >= 0))

        return max(choices, key=rows_with_a_star)

    def _with_its_digits(self, angle: CardAngle, other: CardAngle, stars: Array) -> CardAngle:
        """Start from the whole minutes, and go on for as long as the next digits belong."""
        angle = angle._replace(has_seconds=False, has_point=False, decimals=0)
        while True:
            possible = (e for e in self.cards.longer(angle) if not _runs_into(e, other))
            longer = next((e for e in possible if self._belongs(angle, e, other, stars)), None)
            if longer is None:
                return angle
            angle = longer

    def _belongs(self, angle: CardAngle, longer: CardAngle, other: CardAngle, stars: Array) -> bool:
        """Say whether the offsets of the rows follow the further digits.

        Their slope against those digits is 1 if the digits belong to the angle, and otherwise 0.
        """
        before, after = (self._offsets(each, other, stars) for each in (angle, longer))
        is_known = np.isfinite(before + after)
        slope, error = 0.0, np.inf
        if is_known.sum() > 2:
            pair = before[is_known], (after - before)[is_known]
            offsets, changes = (own[:, None] - np.median(own) for own in pair)
            slope, error = robust_step(offsets, changes)
        if error < _CLEAR:
            return slope > 0.5
        return self._is_likely(angle, longer) or (error < 1 and slope > 0.5 and _matters(angle))

    def _is_likely(self, angle: CardAngle, longer: CardAngle) -> bool:
        """Judge a digit that the stars cannot, because it is too small or too few rows have it."""
        share, next_share = (self.cards.share_of_digits(k) for k in (longer.stop - 1, longer.stop))
        if longer.has_point:
            return True
        if _matters(angle):  # another field would be in most rows
            return share < 0.5
        return longer.decimals <= _USUAL_DECIMALS[angle.is_ra] or next_share < share / 2

    def _offsets(self, angle: CardAngle, other: CardAngle, stars: Array) -> Array:
        """Return how far each row's star is from it, along one angle."""
        paths = self._paths(angle, other) if angle.is_ra else self._paths(other, angle)
        return self.stars.offsets(paths, stars)[0 if angle.is_ra else 1]

    def _paths(self, ra: CardAngle, dec: CardAngle) -> Paths:
        ras, decs = np.radians([self.cards.degrees(ra), self.cards.degrees(dec)])
        with np.errstate(invalid="ignore"):
            return paths_at(ras, decs, self.year)


def _matters(angle: CardAngle) -> bool:
    return bool(np.radians(angle.step) > _HARMLESS)


def _runs_into(angle: CardAngle, other: CardAngle) -> bool:
    return angle.start < other.start < angle.stop

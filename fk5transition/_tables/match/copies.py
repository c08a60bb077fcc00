"""Tell when the modern catalogue is only the input again, or our own conversion of it."""

import re
from collections.abc import Mapping, Set
from typing import NamedTuple

from ..._route.constants import MAS
from ..interpret.plan import Plan
from ..read.source import Source

_SAME_NUMBERS = MAS / 1000  # which leaves room only for the rounding of floats
_SAME_LIST = 50 * MAS  # the FK5 and the ICRS are up to 32 mas apart
_OUR_RA = re.compile(r"ra_(icrs|j\d{4}(p\d+)?)(_.*)?")


class Copies(NamedTuple):
    """What is known of whether the stars near some rows were made from those rows."""

    rounding: float  # of the rows
    is_converted: bool  # the reading takes the rows from the FK4
    is_our_result: bool = False  # the catalogue's other columns show that it is

    def explain(self, median_offset: float, has_no_others: bool) -> bool:
        """Say whether the stars agree with the rows too well to have been measured apart."""
        if self.is_our_result:
            return True
        if self.is_converted:
            return median_offset < max(_SAME_NUMBERS, self.rounding / 10)
        # A modern list may well have been taken from a larger catalogue, digit for digit.
        return has_no_others and median_offset < _SAME_LIST


def cells_of_an_earlier_input(source: Source, plan: Plan) -> dict[str, set[str]]:
    """Return the first cells of the other columns, if the position is named as our results are."""
    if not _OUR_RA.fullmatch(plan.ra.name):
        return {}
    others = (each for each in source.fields if each not in plan.fields and not each.cell.shape)
    return {each.name: set(source.sample(each)) for each in others}


def is_among(earlier: Mapping[str, Set[str]], source: Source, plan: Plan) -> bool:
    """Say whether most of the first cells of a table's position are among such columns."""
    for column in plan.position_fields:
        own = set(source.sample(column))
        if 2 * len(own & earlier.get(column.name, set())) <= len(own):
            return False
    return True

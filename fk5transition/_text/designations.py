"""Names made from a position, such as 1226+023 and PSR J1229+0203. They are truncated."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._route.types import Array
from .numbers import MINUS_SIGNS
from .texts import Texts

# It does not follow other digits, as in the identifier 00000000-0000-0000-b8fb.
_NAME = re.compile(
    r"(?<![\d.])(?<!\d-)(?:(?<![A-Za-z]{2})(?<![a-z])(B)|(J|\bj)|(?<!G)) ?"
    rf"(\d{{4,8}}+(?:\.\d++)?)([-+{MINUS_SIGNS}])(\d{{2,7}}+(?:\.\d++)?)(?![-/:]\d)"
)
_MISPRINTS = 0.1  # the largest share of names that can be impossible positions


class Boxes(NamedTuple):
    """The cell of the sky that each name allows, in degrees, with NaN where there is none."""

    ra: Array  # of the centre
    dec: Array
    ra_size: Array
    dec_size: Array
    prefix: Array  # 1950 for B, 2000 for J, or 0


def is_designation(text: str) -> bool:
    """Say whether text holds such a name."""
    return bool(np.isfinite(boxes_of(Texts.of([text])).ra[0]))


def are_designations(texts: Texts) -> bool:
    """Say whether a column holds such names.

    A quarter of its cells are enough, for names such as 1226+023 are often mixed with such as
    3C 273. But running numbers may have the same form, as GSC 1059-1775 has. Many of those have 60
    minutes or more, which in a column of names only a rare misprint has.
    """
    possible = np.isfinite(boxes_of(texts).ra).sum()
    of_that_form = sum(len(rows) for layout, rows, _ in texts.layouts() if _read_layout(layout))
    are_numbers = of_that_form - possible > max(1, _MISPRINTS * of_that_form)
    return bool(possible and 4 * possible >= len(texts) and not are_numbers)


def boxes_of(texts: Texts) -> Boxes:
    """Read a column of names."""
    boxes = Boxes(*np.full((5, len(texts)), np.nan))
    for layout, rows, digits in texts.layouts():
        if found := _read_layout(layout):
            start, prefix, sign, in_ra, in_dec = found
            ra_digits = digits[:, start : start + len(in_ra)]
            dec_digits = digits[:, start + len(in_ra) :][:, : len(in_dec)]
            ra, dec = ra_digits @ in_ra + in_ra[-1] / 2, dec_digits @ in_dec + in_dec[-1] / 2
            real = (ra < 24) & (ra_digits[:, 2] < 6) & (dec < 90.5)
            if len(in_dec) > 2 and in_dec[2] == 10 / 60:  # it has minutes, and not tenths
                real &= dec_digits[:, 2] < 6
            values = (15 * ra[real], sign * dec[real], 15 * in_ra[-1], in_dec[-1], prefix)
            for column, value in zip(boxes, values, strict=True):
                column[rows[real]] = value
    return boxes


@lru_cache(maxsize=4096)
def _read_layout(layout: str) -> tuple[int, int, int, Array, Array] | None:
    """Return the digits before the name, its prefix and sign, and the worth of each digit."""
    if not (match := _NAME.search(layout)):
        return None
    prefix = 1950 if match[1] else 2000 if match[2] else 0
    # A name gives no more digits to the declination than to the RA. USNO-B's 1083-0275320 is the
    # number of a zone, and a running number.
    if not prefix and match[5].count("0") > match[3].count("0"):
        return None
    start = layout[: match.start(3)].count("0")
    return start, prefix, 1 if match[4] == "+" else -1, _worth(match[3]), _worth(match[5])


def _worth(layout: str) -> Array:
    """Pairs of digits are sexagesimal fields. Any that are left over are decimals of the last."""
    whole, _, decimals = layout.partition(".")
    pairs = min(len(whole) // 2, 3)
    worth = [tens / 60**k for k in range(pairs) for tens in (10, 1)]
    left = len(whole) - 2 * pairs + len(decimals)
    return np.array(worth + [worth[-1] / 10 ** (k + 1) for k in range(left)])

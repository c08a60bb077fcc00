"""The kind of a cell: a whole number, a decimal, a sexagesimal angle, or text."""

import re
from collections.abc import Sequence

from .footnotes import FOOTNOTE
from .numbers import MINUS_SIGNS, is_blank

# A column's kind is one of these letters, as in ``--kinds``.
WHOLE, DECIMAL, NUMBER, SEXAGESIMAL, TEXT, ANY = "ifnsta"
KINDS = WHOLE + DECIMAL + NUMBER + SEXAGESIMAL + TEXT + ANY

_SIGN = f"[-+{MINUS_SIGNS}]"
_FORMS = {
    WHOLE: re.compile(rf"{_SIGN}?\d++"),
    DECIMAL: re.compile(rf"{_SIGN}?\d*+[.,]\d*+([eE][-+]?\d++)?"),
    SEXAGESIMAL: re.compile(
        rf"(?:{_SIGN}| )*+\d++[ :hd°][\d .,:ms'\"′″]++{FOOTNOTE}?"
        rf"|{_SIGN}\d{{1,3}}\.\d\d\.\d\d(?:\.\d*+)?"
    ),
}


def kind_of(cell: str) -> str:
    """Return the kind of one cell, or "" for a blank."""
    if is_blank(cell):
        return ""
    return next((kind for kind, form in _FORMS.items() if form.fullmatch(cell.strip())), TEXT)


def is_numeric(cell: str) -> bool:
    """Say whether a cell is a number or an angle."""
    return kind_of(cell) not in ("", TEXT)


def fits_kind(cell: str, kind: str) -> bool:
    """Say whether a cell may stand in a column of some kind. A blank always may."""
    own = kind_of(cell)
    return own in ("", kind) or kind == ANY or (kind == NUMBER and own in (WHOLE, DECIMAL))


def first_misfit(cells: Sequence[str], kinds: str) -> int:
    """Return the place of the first cell that is not of its column's kind, or else their count."""
    pairs = enumerate(zip(cells, kinds, strict=False))
    return next((place for place, (cell, kind) in pairs if not fits_kind(cell, kind)), len(cells))

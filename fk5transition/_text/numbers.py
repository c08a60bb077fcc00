"""Numbers and blanks."""

import math
import re

BLANKS = frozenset(
    {"", "nan", "na", "n/a", "n.a.", "#n/a", "<na>", "nat", "null", "none", "nil", "\\n", "?"}
    | {".", "..", "...", "…", "-", "--", "---", "----", "–", "—", "−"}
)
MINUS_SIGNS = "−–—‐‑‒"

_PLAIN = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {",": ".", "D": "e", "d": "e"})
_NUMBER = re.compile(r"[+-]? *(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_COULD_BE_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2}([.,])\d{3}")


class AmbiguousError(ValueError):
    """Text that has two readings. Skipping it would not do, for a flag settles it."""


def is_blank(text: str) -> bool:
    """Say whether text is one of the usual spellings of a missing value."""
    return text.strip().lower() in BLANKS


def parse_number(text: str, decimal: str | None = ".") -> float:
    """Return the number in stripped text, or NaN for a blank.

    Either decimal mark is read, except in a form like 1,234, where the mark must be
    ``decimal``. With None, any mark is a decimal one.
    """
    grouped = _COULD_BE_THOUSANDS.fullmatch(text) if decimal == "," or "," in text else None
    if grouped and decimal and grouped[1] != decimal:
        raise AmbiguousError(
            f"the {grouped[1]!r} may mark decimals or thousands; give --decimal "
            f"{'comma' if grouped[1] == ',' else 'point'} if decimals, or else remove it"
        )
    try:
        value = float(text)
    except ValueError:
        if is_blank(text):
            return math.nan
        plain = text.translate(_PLAIN)
        if not _NUMBER.fullmatch(plain):
            raise ValueError("it is not a number") from None
        value = float(plain.replace(" ", ""))
    if math.isinf(value) or "_" in text:
        raise ValueError("it is not a finite number")
    return value


def shows_decimal_comma(text: str) -> bool:
    """Say whether text is a number whose comma can only be a decimal mark."""
    return bool(re.fullmatch(r"\D?\d*,\d+([eE].*)?", text)) and not _COULD_BE_THOUSANDS.fullmatch(
        text
    )

"""Find the columns that may be a date or a proper motion, and yet are not used.

No list of names is ever complete. So strict tests elsewhere decide which column is used, and the
loose tests here decide which may be one. None of these columns is used. They are only named.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._text import units
from ..._text.dates import parse_date
from ..._text.numbers import AmbiguousError, parse_numbers
from ..._text.texts import Texts
from ..read.source import SAMPLE_ROWS, Field, plain_ucd
from .columns import Columns, Labelled
from .date_columns import is_of_something_else

PLAUSIBLE_YEARS = (1700, 2100)
_CELLS = 100  # that are looked at

# These match whole words, in lower case.
_DATE_WORD = re.compile(
    r"\w*(?:date|epoch|year|mjd|yyyy)\w*|[cm]?ep|[bhr]?jd\w*|(?:obs|mid|start)?time\w*|\w*obs"
    r"|yrs?|day|night|observed|ut[c1]?|t(?:mid|ref|start)?"
)
_CLEAR_DATE_WORD = re.compile(r"(?:obs|plate|mean)?(?:date|epoch|year)(?:obs)?|(?:[bhmr]|[bh]m)?jd")
_ANGLE = r"(?:r?a|alpha|α|d|decl?|de|delta|δ|[ns]pd|[xy])"
_MOTION_WORD = re.compile(
    rf"(?:pm|mu|μ|µ)(?:{_ANGLE}\w*|tot\w*)?|\w*(?:motion|propmot|pmra|pmde)\w*"
    r"|\w*(?:ra|dec?)(?:pm|dot|rate|drift)"
)
_RATE_OF_AN_ANGLE = re.compile(r"(?=.*\bd?(?:ra|de|dec|alpha|delta)\b).*\b(?:dt|dot|rate|drift)\b")
# As in e_pmRA, n_epochs or date_flag
_ABOUT_ANOTHER_COLUMN = re.compile(
    r"(?i)^(?:[efnqrlosu]|sig|err)_|err|sigma|flag|corr|^n(?:um)?[\W_]*(?:ep|obs|night|year|date)"
)
_NO_PROPER_MOTION = re.compile(r"(?i)precess|secular|\bmag\b|orbital|mean motion")


class UnusedDate(NamedTuple):
    """A column that may date the positions."""

    name: str
    years: Sequence[float]  # of its first cells, or none if they cannot be read as they stand
    is_mjd: bool = False  # they are modified Julian dates, though its labels do not say so


class UnusedMotion(NamedTuple):
    """A column that may be a proper motion."""

    name: str
    fastest: float | None  # in radians per year, if it has a unit and its cells are all known


def possible_dates(columns: Columns, but: Collection[Field], order: str | None) -> list[UnusedDate]:
    """Go by the UCD, the unit, a word of the name or the description, or the cells."""
    found = []
    for column in _candidates(columns, but):
        if column.role not in ("", "epoch") or is_of_something_else(column):
            continue
        cells = columns.cells(column, _CELLS)
        name, words = columns.source.name_of(column.field), _words(column)
        is_of_time = re.match(r"time\.(epoch|start|end)|time$", plain_ucd(column.field.ucd))
        has_a_unit_of_dates = re.fullmatch(r"(?i)y(ea)?r|a|m?jd", column.unit.text)
        is_labelled = is_of_time or has_a_unit_of_dates or any(map(_DATE_WORD.fullmatch, words))
        if not (cells and (is_labelled or _is_a_calendar_date(cells[0]))):
            continue
        if years := _years(cells, order, "b"):
            found.append(UnusedDate(name, years))
        elif is_labelled and (years := _years(cells, order, "mjd", least=1880)):
            found.append(UnusedDate(name, years, "mjd" not in f"{name} {column.unit}".lower()))
        elif _has_digits(cells) and (
            is_of_time
            or any(map(_CLEAR_DATE_WORD.fullmatch, _words_of(column.name)))
            or all(map(_is_a_calendar_date, cells))
        ):
            found.append(UnusedDate(name, []))
    return found


def possible_motions(columns: Columns, but: Collection[Field]) -> list[Labelled]:
    """Go by the UCD, the unit, or a word of the name or the description."""
    found = []
    for column in _candidates(columns, but):
        labels = " ".join([*_words(column), column.unit.text])
        is_something_else = column.role not in ("", "pm_ra", "pm_dec", "pm")
        if is_something_else or _NO_PROPER_MOTION.search(labels):
            continue
        is_labelled = (
            column.role
            or plain_ucd(column.field.ucd).startswith("pos.pm")
            or any(map(_MOTION_WORD.fullmatch, _words(column)))
            or _RATE_OF_AN_ANGLE.match(" ".join(_words_of(column.name)))
        )
        if (is_labelled or _motion_unit(column)) and _has_numbers(columns.cells(column, _CELLS)):
            found.append(column)
    return found


def described_motion(columns: Columns, column: Labelled) -> UnusedMotion:
    """Return the name of such a column, and the largest motion that it can stand for."""
    name, unit = columns.source.name_of(column.field), _motion_unit(column)
    cells = columns.source.sample(column.field)
    may_have_more_rows = len(cells) >= SAMPLE_ROWS
    if unit is None or may_have_more_rows:
        return UnusedMotion(name, None)
    sizes = np.nan_to_num(np.abs(parse_numbers(Texts.of(cells))[0]))
    return UnusedMotion(name, float(sizes.max(initial=0)) * unit.radians_per_year)


def _candidates(columns: Columns, but: Collection[Field]) -> Iterator[Labelled]:
    """Yield the columns of single values that are not errors, counts or flags."""
    for column in columns:
        is_a_statistic = column.label.is_error or plain_ucd(column.field.ucd).startswith("stat.")
        is_about_another = is_a_statistic or _ABOUT_ANOTHER_COLUMN.search(column.name)
        if not (column.field in but or column.field.cell.shape or is_about_another):
            yield column


def _words(column: Labelled) -> list[str]:
    """Return the words of a column's name, and those with which its description starts."""
    return [*_words_of(column.name), *re.findall(r"\w{2,}", column.field.description.lower())[:6]]


def _words_of(name: str) -> list[str]:
    """Part a name such as epochMean or UT_date2 into its words, and add them all as one."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower())
    return [*words, "".join(words)]


def _is_a_calendar_date(cell: str) -> bool:
    """Say whether a cell has a day, a month and a year. A position such as 12 10 33 is none."""
    has_a_month = re.search(r"[A-Za-z]{3}", cell)
    if not (has_a_month or re.match(r"\d{4}\D\d\d?\D\d|\d\d?([-/.])\d\d?\1\d{4}|\d+/\d+/", cell)):
        return False
    try:
        return parse_date(cell) > 0
    except ValueError as error:
        return isinstance(error, AmbiguousError)


def _years(cells: Sequence[str], order: str | None, bare: str, least: float = 0) -> list[float]:
    """Return the years that cells stand for, if most of them are plausible dates."""
    years = []
    for cell in cells:
        with suppress(ValueError):
            years.append(parse_date(cell, order, bare))
    first, last = PLAUSIBLE_YEARS
    years = [year for year in years if max(first, least) <= year <= last]
    return years if 2 * len(years) > len(cells) else []


def _has_digits(cells: Sequence[str]) -> bool:
    return any(re.search(r"\d", cell) for cell in cells)


def _has_numbers(cells: Sequence[str]) -> bool:
    """Say whether some cell starts with a number, or there is no cell yet by which to tell."""
    return not cells or any(re.match(r"[-+−]? ?\.?\d[\d.,eE+-]*($|\s)", cell) for cell in cells)


def _motion_unit(column: Labelled) -> units.MotionUnit | None:
    with suppress(ValueError):
        return units.motion_unit(column.unit) if column.unit else None
    return None

"""How the user wants a table to be read. Each attribute is a flag, and a keyword in Python."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from ..._arrays.options import DEFAULTS, not_a_choice
from ..._request.request import INPUT_WORDS, WORDS, Request
from ..._request.short_forms import CATALOGUE_FORMS, catalogue_request
from ..._text.dates import DATE_ORDERS
from ..._text.flags import KEYWORDS, error_flag, flag, flags_of
from ..._text.units import Unit, error_unit, number_and_unit
from ..formats import FILE_SETTINGS, FileOptions

DECIMAL_MARKS = {"point": ".", "comma": ","}
# The columns that a flag may name, beside those of the position
ROLES = {
    "pm_ra": "motion in RA",
    "pm_dec": "motion in declination",
    "pm": "total motion",
    "pm_pa": "position angle of the motion",
    "parallax": "parallax",
    "rv": "radial velocity",
    "position_angle": "position angle to turn with north",
}
# The roles of the columns of errors, in the groups that go together
POSITION, MOTION = ("ra", "dec"), ("pm_ra", "pm_dec")
MEAN_EPOCHS, ELLIPSE = ("ra_epoch", "dec_epoch"), ("major", "minor", "angle")
ERROR_ROLES = (*POSITION, *MOTION, *MEAN_EPOCHS, *ELLIPSE)
POLES = ("north", "south")
# The keywords of a request that may name a column
COLUMN_KEYWORDS = (
    *(word for word in WORDS if word.endswith(("equinox", "epoch"))),
    *CATALOGUE_FORMS,
    "transition_epoch",
    "fk4_magnitude",
)
# The settings that describe an input. Each has a twin that describes the modern catalogue. Those
# that only an FK4 input can use have none.
WITH_A_TWIN = (
    *INPUT_WORDS,
    *FILE_SETTINGS,
    *POSITION,
    *(role for role in ROLES if role != "position_angle"),
    *("units", "ra_format", "dec_format", "polar_distance", "cosdec"),
    *("date_order", "decimal", "skip_bad"),
)
OF_A_MODERN_TABLE = ("match_options", "match_id", "match_keep")  # which a SkyCoord cannot take
_OF_A_MATCH = (*OF_A_MODERN_TABLE, "match_radius")


@dataclass
class TableSettings:
    """The request, the columns, and whatever else the file leaves unsaid."""

    words: Mapping[str, Any] = field(default_factory=dict)  # of the request, as they were given
    columns: Mapping[str, Any] = field(default_factory=dict)  # by role
    units: Mapping[str, Any] = field(default_factory=dict)  # by column
    ra_format: str | None = None
    dec_format: str | None = None
    polar_distance: str | None = None
    cosdec: bool | None = None
    date_order: str | None = None
    decimal: str | None = None
    suffix: str | None = None
    sexagesimal: bool = False
    galactic: bool = False
    errors: bool | Mapping[str, str] = False  # or some of their columns, by role
    numbers: bool = False
    skip_bad: bool = False
    check: bool = True
    against: Any = None
    match: str | None = None  # the path of a modern catalogue, or "" if that is in memory
    match_options: Mapping[str, Any] | None = None  # by the names of WITH_A_TWIN
    match_id: str | None = None
    match_keep: str | Sequence[str] | None = None
    match_radius: str | None = None
    request: Request = field(init=False)
    radius: float = field(init=False)  # of a match, in radians
    is_for_matching: ClassVar[bool] = False

    def __post_init__(self) -> None:
        self.request = catalogue_request(self.words)
        self.errors = self.errors or False
        if isinstance(self.errors, Mapping):
            self.errors = {role: _value_as_text(own) for role, own in self.errors.items()}
            if unknown := self.errors.keys() - set(ERROR_ROLES):
                role = unknown.pop()
                raise ValueError(
                    f"In {error_flag(role, self.errors[role])}, {role!r} is not a role of an "
                    "error. "
                    f"The roles are {', '.join(ERROR_ROLES)}."
                )
        elif self.errors not in (True, False):
            raise ValueError("errors must be True, or columns by role, as in {'ra': 'e_RA'}.")
        for name, choices in (
            ("polar_distance", (None, *POLES)),
            ("cosdec", (None, True, False)),
            ("date_order", (None, *DATE_ORDERS)),
            ("decimal", (None, *DECIMAL_MARKS)),
        ):
            if getattr(self, name) not in choices:
                raise not_a_choice(name, getattr(self, name), choices)
        self.match_options = _checked_twins(self.match_options or {}) or None
        self.match_keep, self.against = _as_names(self.match_keep), _as_names(self.against)
        self.match_radius = _value_as_text(self.match_radius)
        for name in _OF_A_MATCH:
            if self.match is None and (value := getattr(self, name)) is not None:
                raise ValueError(
                    f"{flags_of({name: value})} is about a modern catalogue, but none is given. "
                    f"Name one with {flag('match')}, or leave that out."
                )
        self.radius = _radius(self.match_radius)

    @classmethod
    def from_values(cls, values: Mapping[str, Any], words: Mapping[str, Any]) -> Self:
        """Return the settings that some keywords or parsed flags hold, with their request."""
        plain = (each.name for each in fields(cls) if each.default is not MISSING)
        return cls(
            words,
            columns={role: values.get(role) for role in (*POSITION, *ROLES)},
            units=dict(values.get("units") or {}),
            **{name: values[name] for name in plain if name in values},
        )

    @property
    def error_columns(self) -> Mapping[str, str]:
        """The columns of errors that the user has named, by role."""
        return self.errors if isinstance(self.errors, Mapping) else {}

    def as_given(self) -> dict[str, Any]:
        """Return what was given, by keyword. Arrays and Times cannot be repeated as text."""
        plain = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if each.default is not MISSING and getattr(self, each.name) != each.default
        }
        words = {
            name: value
            for name, value in self.words.items()
            if not (value is False and not DEFAULTS.get(name))  # a switch that was left off
        }
        given = {**self.columns, **words, **plain}
        given["magnitude"] = given.pop("fk4_magnitude", None)
        given["match"] = self.match or None
        if self.match_options:
            twins = dict(self.match_options) | {
                "units": _as_text(self.match_options.get("units") or {})
            }
            given["match_options"] = {name: v for name, v in twins.items() if _is_plain(v)} or None
        given["units"] = _as_text(self.units)
        return {name: value for name, value in given.items() if _is_plain(value)}

    def file_options(self, values: Mapping[str, Any]) -> FileOptions:
        """Return how to read the file, by these settings and the keywords that they came from."""
        own = {name: values[name] for name in FILE_SETTINGS if values.get(name) is not None}
        suggests_a_match = self.match is None and not self.is_for_matching
        return FileOptions(own, self.as_given(), *self._column_names(), suggests_a_match)

    def _column_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Return what may be the name of a column: in ``ra`` and ``dec``, and in any setting."""
        words = [self.words.get(name) for name in COLUMN_KEYWORDS]
        every = [*self.columns.values(), *words, self.against, *self.units]
        every += self.error_columns.values()
        return _names([self.columns.get("ra"), self.columns.get("dec")]), _names(every)


class ModernSettings(TableSettings):
    """The settings of the catalogue to match with. If that names no frame, it is in the ICRS."""

    is_for_matching = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check = False
        # With an equinox for the result, no frame is said to need no converting.
        self.request = replace(self.request, assumed_system="icrs", to_equinox="J2000")

    def as_given(self) -> dict[str, Any]:
        """Return the twins that were given."""
        return {name: value for name, value in super().as_given().items() if name in WITH_A_TWIN}


def _checked_twins(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the twins that are given, by the names of their flags."""
    names = {name: name for name in WITH_A_TWIN} | {v: name for name, v in KEYWORDS.items()}
    if not isinstance(options, Mapping):
        raise TypeError("match_options must be a dict of keywords, as in {'ra': 'RA_ICRS'}.")
    for keyword in options.keys() - names.keys():
        choices = ", ".join(KEYWORDS.get(name, name) for name in WITH_A_TWIN)
        raise TypeError(f"match_options has no keyword {keyword!r}. It takes {choices}.")
    return {names[keyword]: value for keyword, value in options.items() if value is not None}


def _as_names(given: Any) -> Any:
    """Return several names as a list, be they in an array, a pandas Index or any other series."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(name) for name in given] if is_several else given


def _value_as_text(value: Any) -> Any:
    """Return a number or a Quantity as a flag would give it."""
    if hasattr(value, "unit") and np.ndim(value) == 0:
        return f"{value.value}{value.unit}".replace(" ", "")
    return value if value is None else str(value)


def _radius(text: str | None) -> float:
    if text is None:
        return np.inf
    number, unit = number_and_unit(text) or (0.0, Unit())
    with suppress(ValueError):
        size, is_of_time = error_unit(unit)
        if number > 0 and not is_of_time:
            return number * size
    example = flag("match_radius", f"{number if number > 0 else 5:g}arcsec")
    raise ValueError(
        f"{flag('match_radius', text)} must be a positive angle with its unit, such as mas, arcsec "
        f"or arcmin. Give, for example, {example}."
    )


def _as_text(units: Mapping[str, Any]) -> dict[str, str] | None:
    return {column: str(unit) for column, unit in units.items()} or None


def _names(settings: list[Any]) -> tuple[str, ...]:
    """Return each text whole, and its parts between commas."""
    listed = (each if isinstance(each, list | tuple) else [each] for each in settings)
    texts = [text for each in listed for text in each if isinstance(text, str)]
    return tuple(dict.fromkeys(name for text in texts for name in (text, *text.split(",")) if name))


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(each, str) for each in value)
    return isinstance(value, str | int | float | dict)

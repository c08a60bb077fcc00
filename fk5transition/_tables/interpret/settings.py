"""How the user wants a table to be read. Each attribute is a flag, and a keyword in Python."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from ..._arrays.options import DEFAULTS, not_a_choice
from ..._request.request import WORDS, Request
from ..._request.short_forms import CATALOGUE_FORMS, catalogue_request
from ..._text.dates import DATE_ORDERS

DECIMAL_MARKS = {"point": ".", "comma": ","}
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
    request: Request = field(init=False)

    def __post_init__(self) -> None:
        self.request = catalogue_request(self.words)
        self.errors = self.errors or False
        if isinstance(self.errors, Mapping):
            self.errors = dict(self.errors)
            if unknown := self.errors.keys() - set(ERROR_ROLES):
                raise not_a_choice("The role of an error", unknown.pop(), ERROR_ROLES)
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

    @classmethod
    def from_values(cls, values: Mapping[str, Any], **own: Any) -> "TableSettings":
        """Return the settings that some keywords or parsed flags hold, beside some of its own."""
        plain = (each.name for each in fields(cls) if each.default is not MISSING)
        return cls(**{name: values[name] for name in plain if name in values}, **own)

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
        given["units"] = {column: str(unit) for column, unit in self.units.items()} or None
        return {name: value for name, value in given.items() if _is_plain(value)}

    def column_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Return what may be the name of a column: in ``ra`` and ``dec``, and in any setting."""
        words = [self.words.get(name) for name in COLUMN_KEYWORDS]
        every = [*self.columns.values(), *words, self.against, *self.units]
        every += self.error_columns.values()
        return _names([self.columns.get("ra"), self.columns.get("dec")]), _names(every)


def _names(settings: list[Any]) -> tuple[str, ...]:
    """Return each text whole, and its parts between commas."""
    listed = (each if isinstance(each, list | tuple) else [each] for each in settings)
    texts = [text for each in listed for text in each if isinstance(text, str)]
    return tuple(dict.fromkeys(name for text in texts for name in (text, *text.split(",")) if name))


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(each, str) for each in value)
    return isinstance(value, str | int | float | dict)

"""What the user asks for. Each attribute is a flag, and a keyword of `convert_table`."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from ..._arrays.options import check_names
from ..._text.dates import DATE_ORDERS
from ..._text.flags import flag
from ..._text.marks import SYSTEMS

TARGETS = ("fk5", "icrs", "fk4")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass
class Request:
    """The target, the columns, and whatever the file leaves unsaid."""

    to: str = "fk5"
    columns: Mapping[str, Any] = field(default_factory=dict)  # by role
    units: Mapping[str, Any] = field(default_factory=dict)  # by column
    ra_format: str | None = None
    dec_format: str | None = None
    cosdec: bool | None = None
    equinox: Any = None
    epoch: Any = None
    dec_epoch: Any = None
    input_system: str | None = None
    input_epoch: Any = None
    to_epoch: Any = None
    spin: bool = False
    date_order: str | None = None
    decimal: str | None = None
    suffix: str | None = None
    sexagesimal: bool = False
    numbers: bool = False
    skip_bad: bool = False
    check: bool = True
    against: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_names(self.options)
        for name, choices in (
            ("to", TARGETS),
            ("cosdec", (None, True, False)),
            ("spin", (True, False)),
            ("input_system", (None, *SYSTEMS)),
            ("date_order", (None, *DATE_ORDERS)),
            ("decimal", (None, *DECIMAL_MARKS)),
        ):
            if getattr(self, name) not in choices:
                listing = ", ".join(map(repr, choices))
                raise ValueError(
                    f"{name}={getattr(self, name)!r} is not a choice. Choose from {listing}."
                )
        if self.forward and self.input_epoch is not None and self.input_system in (None, "fk4"):
            raise ValueError(
                f"{flag('input_epoch')} describes FK5 or ICRS input, as that of "
                f"{flag('to', 'fk4')}. "
                f"For FK4 input, give {flag('epoch')}."
            )
        if not self.forward and self.to_epoch is not None:
            raise ValueError(
                f"The epoch of an FK4 result is {flag('epoch')}. "
                f"Give that in place of {flag('to_epoch')}."
            )
        if not self.forward and self.input_system == "fk4":
            raise ValueError(f"The input is FK4 already. Leave out {flag('to', 'fk4')}.")

    @property
    def forward(self) -> bool:
        """Whether the target is modern, so that ``equinox`` and ``epoch`` describe the input."""
        return self.to != "fk4"

    def settings(self) -> dict[str, Any]:
        """Return what was given, by keyword. Arrays and Times cannot be repeated as text."""
        given = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if each.default is not MISSING and _is_plain(getattr(self, each.name))
            if getattr(self, each.name) != each.default
        }
        given = {**self.columns, **given, **self.options}
        given["magnitude"] = given.pop("fk4_magnitude", None)
        given["units"] = {column: str(unit) for column, unit in self.units.items()} or None
        return {name: value for name, value in given.items() if _is_plain(value)}

    def column_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Return what may be the name of a column: in ``ra`` and ``dec``, and in any setting."""
        dates = [self.equinox, self.epoch, self.dec_epoch, self.input_epoch, self.to_epoch]
        options = [self.options.get(name) for name in ("transition_epoch", "fk4_magnitude")]
        every = [*self.columns.values(), *dates, *options, self.against, *self.units]
        return _names([self.columns.get("ra"), self.columns.get("dec")]), _names(every)

    def check_spin(self, *systems: str | None) -> None:
        """Refuse the spin where the ICRS is at neither end."""
        if self.spin and "icrs" not in (self.to, *systems):
            raise ValueError(
                f"The spin lies between the FK5 and the ICRS. Give {flag('to', 'icrs')} or "
                f"{flag('input_system', 'icrs')}, or leave out {flag('spin', True)}."
            )


def _names(settings: list[Any]) -> tuple[str, ...]:
    """Return each text whole, and its parts between commas."""
    listed = (each if isinstance(each, list | tuple) else [each] for each in settings)
    texts = [text for each in listed for text in each if isinstance(text, str)]
    return tuple(dict.fromkeys(name for text in texts for name in (text, *text.split(",")) if name))


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(each, str) for each in value)
    return isinstance(value, str | int | float | dict)

"""What the user asks for. Each attribute is a flag, and a keyword of `convert_table`."""

import re
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

import numpy as np
from astropy.time import Time

from ..._arrays.epochs import besselian_years
from ..._arrays.options import check_names
from ..._route.constants import FIRST_FK5_EQUINOX
from ..._text.dates import DATE_ORDERS, parse_date
from ..._text.flags import flag
from ..._text.marks import SYSTEMS

TARGETS = ("fk5", "icrs", "fk4")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass
class Request:
    """The target, the columns, and whatever the file leaves unsaid."""

    to: str = ""  # by default the FK5, or the system of ``to_equinox``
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
    to_equinox: Any = None
    spin: bool = False
    fk5_corrections: bool = False
    optical: bool = False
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
        self.to = self.to or _system_of_equinox(self.to_equinox)
        self._check_choices()
        if self.optical:
            self.spin = self.fk5_corrections = True
            self.options = {**self.options, "regional_corrections": True}
        if self.to_equinox is not None and _prefix(self.equinox) == "j":
            self.input_system = self.input_system or "fk5"
        self._check_combinations()

    def _check_choices(self) -> None:
        check_names(self.options)
        for name, choices in (
            ("to", TARGETS),
            ("cosdec", (None, True, False)),
            ("spin", (True, False)),
            ("fk5_corrections", (True, False)),
            ("optical", (True, False)),
            ("input_system", (None, *SYSTEMS)),
            ("date_order", (None, *DATE_ORDERS)),
            ("decimal", (None, *DECIMAL_MARKS)),
        ):
            if getattr(self, name) not in choices:
                listing = ", ".join(map(repr, choices))
                raise ValueError(
                    f"{name}={getattr(self, name)!r} is not a choice. Choose from {listing}."
                )

    def _check_combinations(self) -> None:
        if self.fk5_corrections and not self.spin:
            raise ValueError(
                "The FK5's corrections are what remains after its spin. "
                f"Give {flag('spin', True)} too, or {flag('optical', True)}."
            )
        if self.to == "icrs" and self.to_equinox is not None:
            raise ValueError(f"The ICRS has no equinox. Leave out {flag('to_equinox')}.")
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
            raise ValueError(
                f"The input is FK4 already. Leave out {flag('to', 'fk4')}, or give "
                f"{flag('to_equinox')} for another equinox."
            )

    @property
    def forward(self) -> bool:
        """Whether ``equinox`` and ``epoch`` describe the input. On the way back they do not."""
        return self.to != "fk4" or self.to_equinox is not None

    @property
    def year_kind(self) -> str:
        """What a bare year of the result is: "b" for Besselian, or "j" for Julian."""
        return "b" if self.to == "fk4" else "j"

    def icrs_lines(self) -> list[str]:
        """Return what a summary says of the FK5's errors against the ICRS."""
        spin = "applied" if self.spin else f"not applied; see {flag('spin')}"
        lines = [f"Spin of the FK5: {spin}"]
        if self.fk5_corrections:
            lines.append("Corrections ICRS - FK5: applied")
        return lines

    def settings(self) -> dict[str, Any]:
        """Return what was given, by keyword. Arrays and Times cannot be repeated as text."""
        given = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if each.default is not MISSING and _is_plain(getattr(self, each.name))
            if getattr(self, each.name) != each.default
        }
        if self.to == _system_of_equinox(self.to_equinox):
            del given["to"]
        given = {**self.columns, **given, **self.options}
        given["magnitude"] = given.pop("fk4_magnitude", None)
        given["units"] = {column: str(unit) for column, unit in self.units.items()} or None
        return {name: value for name, value in given.items() if _is_plain(value)}

    def column_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Return what may be the name of a column: in ``ra`` and ``dec``, and in any setting."""
        dates = [self.equinox, self.epoch, self.dec_epoch, self.input_epoch]
        dates += [self.to_epoch, self.to_equinox]
        options = [self.options.get(name) for name in ("transition_epoch", "fk4_magnitude")]
        every = [*self.columns.values(), *dates, *options, self.against, *self.units]
        return _names([self.columns.get("ra"), self.columns.get("dec")]), _names(every)

    def check_spin(self, *systems: str | None) -> None:
        """Refuse the spin where the ICRS is at neither end."""
        if not self.spin or "icrs" in (self.to, *systems):
            return
        names = ["spin", "fk5_corrections"] if self.fk5_corrections else ["spin"]
        otherwise = f"leave out {' and '.join(flag(name, True) for name in names)}"
        if self.optical:
            otherwise = f"give {flag('regional_corrections', True)} for {flag('optical', True)}"
        raise ValueError(
            f"The spin lies between the FK5 and the ICRS. Give {flag('to', 'icrs')} or "
            f"{flag('input_system', 'icrs')}, or {otherwise}."
        )


def _system_of_equinox(equinox: Any) -> str:
    """Return the FK4 for a B or for a bare year before 1984, as in FITS, and else the FK5."""
    if prefix := _prefix(equinox):
        return "fk4" if prefix == "b" else "fk5"
    if equinox is None:
        return "fk5"
    try:
        is_text = isinstance(equinox, str)
        years = parse_date(equinox) if is_text else besselian_years(equinox, "to_equinox")
    except ValueError:  # the name of a column, or a fault that is reported later
        return "fk5"
    return "fk4" if np.all(years < FIRST_FK5_EQUINOX) else "fk5"


def _prefix(equinox: Any) -> str:
    """Return "b" or "j", if an equinox is text such as B1950 or a Time in such years."""
    if isinstance(equinox, Time):
        return equinox.format[0] if equinox.format.startswith(("byear", "jyear")) else ""
    match = isinstance(equinox, str) and re.fullmatch(r"([bj]) ?[\d.]+", equinox.strip().lower())
    return match[1] if match else ""


def _names(settings: list[Any]) -> tuple[str, ...]:
    """Return each text whole, and its parts between commas."""
    listed = (each if isinstance(each, list | tuple) else [each] for each in settings)
    texts = [text for each in listed for text in each if isinstance(text, str)]
    return tuple(dict.fromkeys(name for text in texts for name in (text, *text.split(",")) if name))


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(each, str) for each in value)
    return isinstance(value, str | int | float | dict)

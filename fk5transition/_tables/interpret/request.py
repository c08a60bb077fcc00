"""What the user asks for. Each attribute is a flag, and a keyword of `convert_table`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._text.dates import DATE_ORDERS
from ..read.marks import Marks

TARGETS = ("fk5", "icrs", "fk4")
INPUT_SYSTEMS = ("fk5", "icrs")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass
class Request:
    """The target, the columns, and whatever the file leaves unsaid."""

    to: str = "fk5"
    columns: Mapping[str, Any] = field(default_factory=dict)  # by role
    units: Mapping[str, Any] = field(default_factory=dict)  # by column
    cosdec: bool | None = None
    equinox: Any = None
    epoch: Any = None
    dec_epoch: Any = None
    input_system: str | None = None
    input_epoch: Any = None
    date_order: str | None = None
    decimal: str | None = None
    suffix: str | None = None
    sexagesimal: bool = False
    skip_bad: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in (
            ("to", TARGETS),
            ("cosdec", (None, True, False)),
            ("input_system", (None, *INPUT_SYSTEMS)),
            ("date_order", (None, *DATE_ORDERS)),
            ("decimal", (None, *DECIMAL_MARKS)),
        ):
            if getattr(self, name) not in choices:
                listing = ", ".join(map(repr, choices))
                raise ValueError(
                    f"{name}={getattr(self, name)!r} is not a choice. Choose from {listing}."
                )
        if self.from_fk4 and (self.input_system or self.input_epoch is not None):
            raise ValueError(
                "--input-system and --input-epoch describe the input of --to fk4. "
                "For FK4 input, give --equinox and --epoch."
            )

    @property
    def from_fk4(self) -> bool:
        """Whether the input is the FK4 side."""
        return self.to != "fk4"

    def can_read(self, marks: Marks) -> bool:
        """Say whether marks allow a column to be the input."""
        return marks.system in ((None, "fk4") if self.from_fk4 else (None, *INPUT_SYSTEMS))


def flag(role: str) -> str:
    """Return the flag of a role or attribute."""
    return "--" + role.replace("_", "-")

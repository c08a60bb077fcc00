"""The warning for a position that nothing states, and the flags that would state it."""

from ..._text.flags import flag
from .angle_columns import AngleColumns, Position
from .columns import Columns


def angle_flag(columns: Columns, angle: AngleColumns) -> str:
    """Return the value of the flag that names an angle, even if two columns share a name."""
    return ",".join(columns.source.name_of(part.field) for part in angle.in_order)


def position_flags(columns: Columns, position: Position) -> dict[str, str]:
    """Return the values of the flags that name a position."""
    return {"ra": angle_flag(columns, position.ra), "dec": angle_flag(columns, position.dec)}


def position_guess(columns: Columns, position: Position, reason: str) -> str:
    """Return the warning for a position that is a guess: the reason, and then the cure."""
    flags = " ".join(flag(*item) for item in position_flags(columns, position).items())
    return f"{reason} Give {flags}, or the true columns."

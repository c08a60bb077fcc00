"""The errors of a catalogue that cannot be read or converted as asked."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..._text.flags import repeat_line
from ..._warnings import printable


class CatalogError(ValueError):
    """A catalogue cannot be converted as asked. The message names the cure.

    Some lines may follow the message, which are to be shown just as they are.
    """

    def __init__(self, message: str, lines: Sequence[str] = ()) -> None:
        super().__init__("\n".join(map(printable, message.split("\n"))))
        self.lines = list(lines)

    def __str__(self) -> str:
        return "\n".join([self.args[0], *map(printable, self.lines)])

    def add(self, words: str) -> None:
        """Add some words to the message."""
        self.args = (f"{self.args[0]} {printable(words)}".strip(),)


class SettledError(CatalogError):
    """The sky has shown how the file is to be read. The last line has the flags for that."""

    def __init__(self, message: str, flags: Mapping[str, Any] | None = None) -> None:
        super().__init__(message, [repeat_line(flags, "Try:")] if flags else [])


class LayoutError(CatalogError):
    """The columns may be misread. For text, the message ends with the flags that it was cut by.

    If the message ``asks_to_count`` the characters of a line, a ruler is shown too.
    """

    def __init__(
        self, message: str, settings: Mapping[str, Any] | None = None, asks_to_count: bool = False
    ) -> None:
        super().__init__(message)
        self.settings, self.asks_to_count = dict(settings or {}), asks_to_count

    def repeat(self, settings: Mapping[str, Any]) -> None:
        """Add a line of flags for the user to correct."""
        if flags := {**self.settings, **settings}:
            self.lines.append(repeat_line(flags))

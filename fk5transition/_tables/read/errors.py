"""The errors of a catalogue that cannot be read or converted as asked."""

from collections.abc import Mapping
from typing import Any

from ..._arrays.doubts import printable
from ..._text.flags import repeat_line


class CatalogError(ValueError):
    """A catalogue cannot be converted as asked. The message names the cure."""

    def __init__(self, message: str) -> None:
        super().__init__("\n".join(map(printable, message.split("\n"))))


class LayoutError(CatalogError):
    """The columns may be misread. For text, the message ends with the flags that it was cut by."""

    def __init__(self, message: str, settings: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.settings = dict(settings or {})

    def repeat(self, settings: Mapping[str, Any]) -> None:
        """Add a line of flags for the user to correct."""
        if flags := {**self.settings, **settings}:
            self.args = (f"{self.args[0]}\n{printable(repeat_line(flags))}",)

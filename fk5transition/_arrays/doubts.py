"""The one class of our warnings."""

import sys
import warnings
from types import FrameType

from astropy.utils.exceptions import AstropyUserWarning


class ConversionWarning(AstropyUserWarning):
    """A result was given, but there is reason to doubt it. The message names the cure."""

    __module__ = "fk5transition"


def doubt(message: str) -> None:
    """Warn, and point to the first caller outside this package and Astropy."""
    level = 1
    caller: FrameType | None = sys._getframe()
    while caller and caller.f_globals.get("__name__", "").startswith(("fk5transition", "astropy.")):
        caller, level = caller.f_back, level + 1
    warnings.warn(message, ConversionWarning, stacklevel=level)

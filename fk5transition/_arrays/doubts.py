"""The one class of our warnings."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from astropy.utils.exceptions import AstropyUserWarning

_STRICT = ContextVar("strict", default=False)


class ConversionWarning(AstropyUserWarning):
    """A result was given, but there is reason to doubt it. The message names the cure."""

    __module__ = "fk5transition"


@contextmanager
def doubts_as_errors(strict: bool) -> Iterator[None]:
    """Have `doubt` raise ValueError, if ``strict``."""
    token = _STRICT.set(strict)
    try:
        yield
    finally:
        _STRICT.reset(token)


def doubt(message: str) -> None:
    """Warn, and point to the first caller outside this package and Astropy."""
    if _STRICT.get():
        raise ValueError(message)
    level = 1
    caller: FrameType | None = sys._getframe()
    while caller and caller.f_globals.get("__name__", "").startswith(("fk5transition", "astropy.")):
        caller, level = caller.f_back, level + 1
    warnings.warn(message, ConversionWarning, stacklevel=level)

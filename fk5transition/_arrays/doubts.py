"""Our two kinds of warning: a doubt, and a guess."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from astropy.utils.exceptions import AstropyUserWarning

GUESS_SIZE = "Each 25 years by which that is wrong put the result up to 21′ off."

_STRICT = ContextVar("strict", default=False)
_MAY_GUESS = ContextVar("may_guess", default=True)


class ConversionWarning(AstropyUserWarning):
    """A result was given, but there is reason to doubt it. The message names the cure."""

    __module__ = "fk5transition"


class GuessWarning(AstropyUserWarning):
    """A result rests on a guess, with no evidence either way. The message names the cure."""

    __module__ = "fk5transition"


@contextmanager
def warnings_as_errors(strict: bool, may_guess: bool = True) -> Iterator[None]:
    """Have `doubt` raise ValueError if ``strict``, and `guess` unless ``may_guess``."""
    tokens = _STRICT.set(strict), _MAY_GUESS.set(may_guess)
    try:
        yield
    finally:
        _STRICT.reset(tokens[0])
        _MAY_GUESS.reset(tokens[1])


def doubt(message: str) -> None:
    """Warn of evidence of trouble."""
    if _STRICT.get():
        raise ValueError(message)
    _warn(message, ConversionWarning)


def guess(*messages: str) -> None:
    """Warn of things that are taken with no evidence. As an error, it names them all."""
    if messages and not _MAY_GUESS.get():
        raise ValueError(" ".join(["No guess is allowed.", *messages]))
    for message in messages:
        _warn(message, GuessWarning)


def _warn(message: str, category: type[Warning]) -> None:
    """Point to the first caller outside this package and Astropy."""
    level = 1
    caller: FrameType | None = sys._getframe()
    while caller and caller.f_globals.get("__name__", "").startswith(("fk5transition", "astropy.")):
        caller, level = caller.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

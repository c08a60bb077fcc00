"""Our two kinds of warning: a doubt, and a guess.

`warnings.catch_warnings` is not used anywhere in the package. It replaces the filters of the whole
process, so two threads that use it can leave every warning switched off.
"""

import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from types import FrameType
from typing import Any

from astropy.utils.exceptions import AstropyUserWarning

GUESS_SIZE = "If the true equinox differs by 25 years, the result is up to 21′ off."

# The controls of ASCII and Latin-1, and those that reverse the direction of text
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_STRICT = ContextVar("strict", default=False)
_MAY_GUESS = ContextVar("may_guess", default=True)
_COLLECTED: ContextVar[list[Warning] | None] = ContextVar("collected", default=None)
_IS_QUIET = ContextVar("is_quiet", default=False)

# Astropy's readers change the filters for a moment, and then put them back. With this lock, no
# other thread of ours does the same, or gives a warning, in that moment.
_FILTERS_IN_USE = threading.RLock()


class ConversionWarning(AstropyUserWarning):
    """There is a result, but also a reason to doubt it.

    The message says what the reason is, and which keyword settles it.

    See Also
    --------
    GuessWarning : For a result that rests on a guess.

    Examples
    --------
    Make every such warning an error:

    >>> import warnings
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import ConversionWarning, convert
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ConversionWarning)
    ...     convert(SkyCoord(10, 20, unit="deg"), to="icrs", spin=True)
    Traceback (most recent call last):
    fk5transition.ConversionWarning: spin=True has no effect, ...
    """

    __module__ = "fk5transition"


class GuessWarning(AstropyUserWarning):
    """The result rests on a guess, because the input does not say what it is.

    The message says how large the error may be, and which keyword replaces the guess.

    See Also
    --------
    ConversionWarning : For any other reason to doubt a result.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from fk5transition import convert_table
    >>> result = convert_table(Table({"ra": [186.64], "dec": [2.33]}))  # doctest: +SHOW_WARNINGS
    GuessWarning: The equinox is taken to be B1950, which nothing states or confirms. ...
    """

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


@contextmanager
def collected_warnings() -> Iterator[list[Warning]]:
    """Put this thread's doubts and guesses into a list, in place of showing them."""
    collected: list[Warning] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


class _MatchesWhileQuiet(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _IS_QUIET.get() and category not in (ConversionWarning, GuessWarning)


class _ForeignWarning(Warning, metaclass=_MatchesWhileQuiet):
    """In a filter, this matches the warnings of other libraries, but only in a quiet thread."""


@contextmanager
def quietly(message: str = "") -> Iterator[None]:
    """Hide the warnings of another library in this thread: all, or those that match a pattern."""
    rule = ("ignore", re.compile(message), _ForeignWarning, None, 0)
    with _FILTERS_IN_USE:
        filters: Any = warnings.filters
        filters.insert(0, rule)
        token = _IS_QUIET.set(True)
        try:
            yield
        finally:
            _IS_QUIET.reset(token)
            with suppress(ValueError):  # if another thread has reset the filters
                filters.remove(rule)


def printable(text: str) -> str:
    """Return text with each control character spelt out, so that no file can drive a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def doubt(message: str) -> None:
    """Warn of evidence of trouble."""
    message = printable(message)
    if _STRICT.get():
        raise ValueError(message)
    _warn(message, ConversionWarning)


def guess(*messages: str) -> None:
    """Warn of things that are taken with no evidence. As an error, it names them all."""
    messages = tuple(map(printable, messages))
    if messages and not _MAY_GUESS.get():
        raise ValueError(" ".join(["No guess is allowed.", *messages]))
    for message in messages:
        _warn(message, GuessWarning)


def _warn(message: str, category: type[Warning]) -> None:
    """Point to the first caller outside this package and Astropy."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(category(message))
        return
    level = 1
    caller: FrameType | None = sys._getframe()
    while caller and caller.f_globals.get("__name__", "").startswith(("fk5transition", "astropy.")):
        caller, level = caller.f_back, level + 1
    with _FILTERS_IN_USE:
        warnings.warn(message, category, stacklevel=level)

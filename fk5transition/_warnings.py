"""Our two kinds of warning, a doubt and a guess, and the hiding of other libraries' warnings.

Python's filters belong to the whole process, and `warnings.catch_warnings` replaces them for a
while. Two threads that do so can lose a warning, or leave a filter behind. So we hide warnings with
a rule that matches only in our own thread. Some functions of Astropy do replace the filters. We
avoid those while reading a file, and elsewhere call them under a lock, which is never held long.
"""

import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from types import FrameType
from typing import Any, cast

from astropy.utils.exceptions import AstropyUserWarning

GUESS_SIZE = "If the true equinox differs by 25 years, the result is up to 21′ off."

# The controls of ASCII and Latin-1, and those that reverse the direction of text
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_NOT_CALLERS = ("fk5transition", "astropy", "contextlib")

_STRICT = ContextVar("strict", default=False)
_MAY_GUESS = ContextVar("may_guess", default=True)
_COLLECTED: ContextVar[list[Warning] | None] = ContextVar("collected", default=None)
_HIDDEN: ContextVar[tuple[type, ...]] = ContextVar("hidden", default=())

# From Python 3.14 on, each thread may have filters of its own.
_HAS_OWN_FILTERS = getattr(sys.flags, "context_aware_warnings", False)
_filters_in_use = threading.RLock()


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
        return cls in _HIDDEN.get() and category not in (ConversionWarning, GuessWarning)


@cache
def _foreign_warning(message: str) -> type[Warning]:
    """Return a category that matches others' warnings, only in threads that hide ``message``."""
    return cast(type[Warning], _MatchesWhileQuiet("ForeignWarning", (Warning,), {}))


@contextmanager
def quietly(message: str = "") -> Iterator[None]:
    """Hide the warnings of another library in this thread: all, or those that match a pattern."""
    category = _foreign_warning(message)
    token = _HIDDEN.set((*_HIDDEN.get(), category))
    try:
        with _ignoring(message, category):
            yield
    finally:
        _HIDDEN.reset(token)


@contextmanager
def _ignoring(message: str, category: type[Warning]) -> Iterator[None]:
    if _HAS_OWN_FILTERS:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message, category)
            yield
        return
    rule = ("ignore", re.compile(message), category, None, 0)
    with _filters_in_use:
        filters: Any = warnings.filters
        filters.insert(0, rule)
    try:
        yield
    finally:
        with _filters_in_use, suppress(ValueError):  # if another thread has reset the filters
            filters.remove(rule)


def replacing_the_filters() -> AbstractContextManager[Any]:
    """Return the lock for a quick call that replaces the filters. No file may be read under it."""
    return _filters_in_use


def _forget_other_threads() -> None:
    """In a new process, drop the lock and the rules of the threads that were left behind."""
    global _filters_in_use
    _filters_in_use = threading.RLock()
    if not _HIDDEN.get():
        filters: Any = warnings.filters
        filters[:] = [rule for rule in filters if not isinstance(rule[2], _MatchesWhileQuiet)]


if hasattr(os, "register_at_fork"):  # A fork waits until the true filters are back.
    os.register_at_fork(
        before=lambda: _filters_in_use.acquire(),
        after_in_parent=lambda: _filters_in_use.release(),
        after_in_child=_forget_other_threads,
    )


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
    """Point to the first caller outside this package and the libraries through which it runs."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(category(message))
        return
    level = 1
    caller: FrameType | None = sys._getframe()
    while caller and caller.f_globals.get("__name__", "").partition(".")[0] in _NOT_CALLERS:
        caller, level = caller.f_back, level + 1
    with _filters_in_use:
        warnings.warn(message, category, stacklevel=level)

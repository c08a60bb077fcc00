"""The one place that reads the call stack for what ``SkyCoord.transform_to`` was given.

That method fills what a target leaves unsaid from the source, and hands an edge only the
mixture. Astropy has no hook there. Two things need to see through it: the warnings of
``carried`` and ``unmoved``, and the options given to a built-in FK4 SkyCoord. Should the reading
ever fail, it finds nothing, and SkyCoord behaves as it does unaided.
"""

import inspect
import sys
from types import FrameType
from typing import Any, NamedTuple

from astropy.coordinates import SkyCoord

_DEPTH = 12  # calls between SkyCoord.transform_to and us, at most
_ARGUMENTS = ("self", "frame", "merge_attributes")


class Call(NamedTuple):
    """The arguments of ``SkyCoord.transform_to``."""

    source: SkyCoord
    target: Any
    merge_attributes: bool


def calling_transform() -> Call | None:
    """Return the call of ``SkyCoord.transform_to`` that led here, if there is one."""
    # A decorator's own code has other variables, and may wrap other functions too.
    code = getattr(inspect.unwrap(SkyCoord.transform_to), "__code__", None)
    caller: FrameType | None = sys._getframe()
    for _ in range(_DEPTH):
        if caller is None:
            break
        if caller.f_code is code:
            source, target, merges = map(caller.f_locals.get, _ARGUMENTS)
            if not isinstance(source, SkyCoord) or target is None or merges is None:
                return None
            return Call(source, target, bool(merges))
        caller = caller.f_back
    return None

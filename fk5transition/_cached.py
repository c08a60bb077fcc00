"""A property that is computed once for each object, and takes no lock.

Before Python 3.12, `functools.cached_property` has one lock for all the objects of a class. A
thread would then wait while another reads a file, and a process forked meanwhile would hang.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class cached_property(Generic[_Value]):
    """Turn a method into an attribute, which the object keeps after its first use."""

    def __init__(self, method: Callable[[Any], _Value]) -> None:
        self._method, self.__doc__ = method, method.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._method.__name__] = self._method(instance)
        return value

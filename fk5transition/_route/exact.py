"""Rational arithmetic, for the matrix that is compared with Paper II's 15 decimals.

The lower left block of M is a difference of 0.4″ between precession rates of 4600″ per
century. Merely storing the coefficients as floats changes it by 6e-13″ per century.
That is nothing to a star, but it would spoil the last three printed digits.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any


def _absorbing(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: "Exact", other: Any) -> Any:
        if not isinstance(other, int | float | Fraction):
            return NotImplemented
        a, b = Fraction(self), Fraction(str(other) if isinstance(other, float) else other)
        return Exact(operation(b, a) if reflected else operation(a, b))

    return method


class Exact(Fraction):
    """A fraction that takes any float it meets for the decimal that the float prints as."""

    __add__ = __radd__ = _absorbing(operator.add)
    __mul__ = __rmul__ = _absorbing(operator.mul)
    __sub__ = _absorbing(operator.sub)
    __rsub__ = _absorbing(operator.sub, reflected=True)
    __truediv__ = _absorbing(operator.truediv)
    __rtruediv__ = _absorbing(operator.truediv, reflected=True)

    def __neg__(self) -> "Exact":
        return Exact(-Fraction(self))

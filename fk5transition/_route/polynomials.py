"""Polynomials as tuples of coefficients, the constant first.

These work in place, where ``numpy.polynomial`` makes two new arrays for each term.
"""

from collections.abc import Sequence

from .types import Values


def value(coefficients: Sequence[Values], x: Values) -> Values:
    """Evaluate by Horner's rule."""
    if len(coefficients) == 1:
        return coefficients[0]
    result = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        result += coefficient
        result *= x
    result += coefficients[0]
    return result


def slope(coefficients: Sequence[Values], x: Values) -> Values:
    """Evaluate the first derivative."""
    return value([n * c for n, c in enumerate(coefficients)][1:], x)

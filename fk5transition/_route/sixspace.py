"""Operations on vectors in 6-space (Paper II §III).

A *state* is an array whose first axis holds x, y, z and, if the stars have motions,
ẋ, ẏ, ż in radians per year. Its other axes run over the stars.

The paper's matrices are written as functions that act on a state and may overwrite it.
So each star can have dates of its own without a matrix of its own, and the matrix
itself is what the function makes of the identity.
"""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any

import numpy as np

from .types import Array, Values

MATRIX_CACHE_SIZE = 256
_SERIAL_PRODUCT = 1 << 18  # OpenBLAS shares out a product of more multiplications than this

Operator = Callable[..., Array]


def sin_cos(angle: Values) -> tuple[Values, Values]:
    """Return the sine and cosine, to 5e-16, from the tangent of the half angle.

    NumPy vectorises the tangent on processors where it vectorises neither of the two.
    No float is near enough to π for the square of the tangent to overflow.
    """
    sin = 0.5 * angle
    sin = np.tan(sin, out=_spare(sin))
    cos = sin * sin
    cos += 1.0
    cos = np.divide(2.0, cos, out=_spare(cos))
    sin *= cos
    cos -= 1.0
    return sin, cos


def _spare(values: Values) -> Array | None:
    """Offer a temporary as a ufunc's output, which keeps a block's work within the cache."""
    return values if isinstance(values, np.ndarray) else None


def dot(a: Array, b: Array) -> Values:
    """Return the scalar product over the first axis."""
    if a.ndim == 1 and b.ndim <= 2:
        return product(a, b)
    return np.einsum("i...,i...->...", a, b)


def product(matrix: Array, columns: Array) -> Array:
    """Return ``matrix @ columns``, in pieces too small for BLAS to start threads of its own."""
    step = _SERIAL_PRODUCT // matrix.size
    if columns.ndim == 1 or columns.shape[1] <= step:
        return matrix @ columns
    result = np.empty((*matrix.shape[:-1], columns.shape[1]))
    whole = columns.shape[1] // step * step

    def in_pieces(array: Array) -> Array:  # a view, so that one call does them all
        return np.atleast_2d(array)[:, :whole].reshape(-1, whole // step, step).swapaxes(0, 1)

    np.matmul(np.atleast_2d(matrix), in_pieces(columns), out=in_pieces(result))
    np.matmul(matrix, columns[:, whole:], out=result[..., whole:])
    return result


def for_each_star(vector: Array, state: Array) -> Array:
    """Shape a vector so that it broadcasts against the stars of a state."""
    return vector.reshape(len(vector), *[1] * (state.ndim - vector.ndim), *vector.shape[1:])


def rotate(state: Array, axis: int, angle: Values, rate: Values = None) -> Array:
    """Apply Qᵢ(φ, φ̇), a rotation about axis 1, 2 or 3, in place.

    The angle must be small, as those of precession are: under 0.12 in 1000 years.
    """
    tan_half = _tan_of_half(angle)
    sin = tan_half * tan_half
    sin += 1.0
    sin = tan_half / sin
    sin *= 2.0

    i, j = axis % 3, (axis + 1) % 3
    for offset in range(0, len(state), 3):
        # A rotation is three shears, which need no copy of the vector.
        a, b = state[offset + i, ...], state[offset + j, ...]
        a += tan_half * b
        b -= sin * a
        a += tan_half * b
    if rate is not None and len(state) == 6:
        state[3 + i] += rate * state[j]
        state[3 + j] -= rate * state[i]
    return state


def _tan_of_half(angle: Values) -> Values:
    """Return φ(840 − 20φ²)/(1680 − 180φ² + φ⁴), which is tan(φ/2) to 1e-16 for φ under 0.12."""
    square = angle * angle
    denominator = square - 180.0
    denominator *= square
    denominator += 1680.0
    ratio = square  # which is not needed again
    ratio *= -20.0
    ratio += 840.0
    ratio *= angle
    ratio /= denominator
    return ratio


def space_motion(state: Array, years: Values) -> Array:
    """Move along a straight line in space, in place. Without a velocity, stay."""
    if len(state) == 6:
        state[:3] += state[3:] * years
    return state


def linear(operator: Operator) -> Operator:
    """Replace a linear operator by its matrix whenever all stars share that matrix.

    They do when no parameter holds an array, which is when the parameters are
    hashable. The matrices are read-only, and ``lru_cache`` is safe across threads.
    """

    @lru_cache(maxsize=MATRIX_CACHE_SIZE)
    def matrix(size: int, *parameters: Any) -> Array:
        result = operator(np.eye(size), *parameters)
        result.flags.writeable = False
        return result

    @wraps(operator)
    def apply(state: Array, *parameters: Any) -> Array:
        if not _hashable(parameters):
            return operator(state, *parameters)
        shared = matrix(len(state), *parameters)
        if state.ndim <= 2:
            return product(shared, state)
        return np.tensordot(shared, state, axes=1)

    return apply


def _hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True

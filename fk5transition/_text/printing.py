"""Columns of numbers as the text that `repr` gives, several times as fast."""

import numpy as np

from .._route.types import Array
from .texts import Texts

_POWERS = np.array([float(10**k) for k in range(21)])  # all exact
_QUADS = np.frombuffer(b"".join(b"%04d" % k for k in range(10_000)), np.uint32)
_WIDTH = 24  # digits, with leading zeros
_DIGITS = 17  # that tell any two doubles apart
# How many of those may be spare. A shorter form shows as zeros at the end.
_SPARE = {4: (8, 9, 10, 11), 8: (1, 2)}
_MARGIN = 1e-4


def print_numbers(values: Array) -> Texts:
    """Return the shortest text that reads back as each number, and nothing for a masked one."""
    plain, kind = np.ma.getdata(values), values.dtype.kind
    if kind == "f" and plain.itemsize in _SPARE:
        texts, unsure = _floats(plain)
    elif kind in "iu":
        texts, unsure = _integers(plain)
    else:
        texts, unsure = Texts.of(map(str, plain)), np.zeros(len(plain), bool)
    hidden = np.ma.getmaskarray(values)
    if len(rows := np.flatnonzero(unsure & ~hidden)):
        texts = texts.replaced(rows, Texts.of(map(str, plain[rows])))
    return texts.blanked(hidden) if hidden.any() else texts


def digit_matrix(values: Array) -> Array:
    """Return the decimal digits of integers that are not negative, as rows of 24 characters."""
    quads = np.full((len(values), _WIDTH // 4), _QUADS[0])
    for place in range(_WIDTH // 4 - 1, 0, -1):
        rest = values // 10_000
        quads[:, place] = _QUADS[values - rest * 10_000]
        values = rest
        if not values.any():
            break
    return quads.view(np.uint8)


def _integers(values: Array) -> tuple[Texts, Array]:
    unsure = np.abs(values.astype(float)) >= 1e18
    sizes = np.abs(np.where(unsure, 0, values).astype(np.int64))
    starts = _WIDTH - 1 - np.searchsorted(10 ** np.arange(1, 19), sizes, side="right")
    return _signed(digit_matrix(sizes), starts, _WIDTH, values < 0), unsure


def _floats(values: Array) -> tuple[Texts, Array]:
    """Round the exact product with a power of ten, to the fewest digits that name the float."""
    size = np.abs(values)
    unsure = ~((size >= 1e-4) & (size < 1e15))  # where `repr` uses an exponent, or may
    size[unsure] = 1
    double = size.astype(float)
    exponent = np.floor(np.log10(double)).astype(np.int64).clip(-4, 14)
    scale = _POWERS[_DIGITS - 1 - exponent]
    high, low = _exact_product(double, scale)
    nearest = np.rint(low)
    whole, fraction = high.astype(np.int64) + nearest.astype(np.int64), low - nearest
    reach = np.spacing(size) * scale / 2  # to halfway to the next float

    digits = whole
    doubtful = np.abs(fraction) > 0.5 - _MARGIN
    for spare in _SPARE[values.itemsize]:
        step = 10**spare
        floor = whole // step * step
        above = whole - floor + fraction
        miss = np.minimum(np.abs(above), step - above)
        fits = miss < reach
        digits = np.where(fits, floor + step * (above > step / 2), digits)
        doubtful = np.where(fits, miss > step / 2 - _MARGIN, doubtful)
        doubtful |= np.abs(miss - reach) < _MARGIN
    doubtful |= (np.frexp(size)[0] == 0.5) & (miss != 0)  # floats are denser below a power of two
    unsure |= doubtful | (whole < 10 ** (_DIGITS - 1)) | (digits >= 10**_DIGITS)
    zero = values == 0
    matrix = digit_matrix(np.where(zero, 0, digits))

    # The digits before the point move one place to the left, to make room for it.
    point = _WIDTH - _DIGITS + exponent
    last = _WIDTH - np.argmax(matrix[:, ::-1] != ord("0"), axis=1)
    for place in range(_WIDTH - _DIGITS - 1, int(point.max(initial=0))):
        matrix[:, place] = np.where(place < point, matrix[:, place + 1], matrix[:, place])
    matrix[np.arange(len(matrix)), point] = ord(".")
    starts = np.minimum(_WIDTH - _DIGITS, point) - 1
    ends = np.maximum(np.where(zero, 0, last), point + 2)
    return _signed(matrix, starts, ends, np.signbit(values)), unsure & ~zero


def _signed(matrix: Array, starts: Array, ends: Array | int, negative: Array) -> Texts:
    starts = starts - negative
    matrix[negative, starts[negative]] = ord("-")
    return Texts.in_rows(matrix, starts, ends)


def _exact_product(a: Array, b: Array) -> tuple[Array, Array]:
    """Return the rounded product and its error, by Dekker's splitting."""
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    product = a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(x: Array) -> tuple[Array, Array]:
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high

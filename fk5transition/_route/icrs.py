"""The orientation and spin of the FK5 against the ICRS, as Hipparcos found them."""

import erfa
import numpy as np

from .constants import J2000, F
from .sixspace import space_motion
from .types import Array, Values

_ORIENTATION, _SPIN = erfa.fk5hip()  # the spin is in radians per Julian year
_TURNING = np.cross(np.eye(3), _SPIN).T  # takes r to r × spin


def fk5_to_icrs(state: Array, date: Values, spin: bool, inverse: bool = False) -> Array:
    """Turn a state of some date from the axes of J2000 to those of the ICRS, in place.

    With the spin, a state that has no velocity is at rest in the ICRS, and drifts in the FK5.
    """
    if inverse:
        _rotate(state, _ORIENTATION.T)
    if spin:
        years, turning = (date - J2000) / F, -_TURNING if inverse else _TURNING
        if len(state) == 3:
            state += np.tensordot(turning, state, axes=1) * years
        else:  # the two frames are tied at J2000
            space_motion(state, -years)
            state[3:] += np.tensordot(turning, state[:3], axes=1)
            space_motion(state, years)
    return state if inverse else _rotate(state, _ORIENTATION)


def _rotate(state: Array, matrix: Array) -> Array:
    for start in range(0, len(state), 3):
        state[start : start + 3] = np.tensordot(matrix, state[start : start + 3], axes=1)
    return state

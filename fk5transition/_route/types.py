"""Type aliases and the star record that every layer shares."""

from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# One float for all stars, or an array with one for each. NumPy's stubs cannot follow
# arithmetic on that union, so the alias only documents it.
Values: TypeAlias = Any


class Stars(NamedTuple):
    """Catalogue entries as plain numbers. ``None`` marks what the catalogue lacks.

    Angles are in radians and motions in radians per year: tropical on the FK4 system,
    Julian on the FK5. ``pm_ra`` includes cos δ unless a function says otherwise. The
    parallax is in arcsec and the radial velocity in km/s.
    """

    ra: Values
    dec: Values
    pm_ra: Values = None
    pm_dec: Values = None
    parallax: Values = None
    rv: Values = None

"""Star positions and motions between FK4 (B1950) and FK5 (J2000), by the 1984 route.

Importing the package registers its two frames with Astropy.
"""

from . import classical, plot
from ._arrays import fk45z, fk54z, fk425, fk524
from ._catalog.table import convert_table
from ._comparison import compare
from ._covariance import fk425_covariance
from ._matrices import systematic_difference, transition_matrix
from ._skycoord import to_b1950, to_j2000
from ._units import tropical_century, tropical_year
from ._version import __version__
from ._wcs import frame_from_wcs
from .frames import FK4_1984, FK4_B1950, FK5_1984, FK5_J2000, FK4Newcomb1984, FK5Transition1984

__all__ = [
    "FK4_1984",
    "FK4_B1950",
    "FK5_1984",
    "FK5_J2000",
    "FK4Newcomb1984",
    "FK5Transition1984",
    "__version__",
    "classical",
    "compare",
    "convert_table",
    "fk45z",
    "fk54z",
    "fk425",
    "fk425_covariance",
    "fk524",
    "frame_from_wcs",
    "plot",
    "systematic_difference",
    "to_b1950",
    "to_j2000",
    "transition_matrix",
    "tropical_century",
    "tropical_year",
]

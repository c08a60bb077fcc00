"""Star positions and motions between FK4 (B1950) and FK5 (J2000), by the 1984 route.

Importing the package registers its two frames with Astropy.
"""

import importlib as _importlib
import typing as _typing

from ._arrays.functions import fk45z, fk54z, fk425, fk524
from ._arrays.units import tropical_century, tropical_year
from ._coords.skycoord import to_b1950, to_j2000
from ._fits.wcs import frame_from_wcs
from ._version import __version__
from .frames import FK4_1984, FK4_B1950, FK5_1984, FK5_J2000, FK4Newcomb1984, FK5Transition1984

if _typing.TYPE_CHECKING:
    from . import classical, plot
    from ._arrays.covariance import fk425_covariance
    from ._arrays.matrices import systematic_difference, transition_matrix
    from ._coords.comparison import compare
    from ._tables.table import convert_table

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

# These load at their first use, which keeps the import short.
_MODULE_OF = {
    "classical": "classical",
    "plot": "plot",
    "convert_table": "_tables.table",
    "compare": "_coords.comparison",
    "fk425_covariance": "_arrays.covariance",
    "systematic_difference": "_arrays.matrices",
    "transition_matrix": "_arrays.matrices",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = _importlib.import_module("." + _MODULE_OF[name], __name__)
    return module if name == _MODULE_OF[name] else getattr(module, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

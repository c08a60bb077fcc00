"""Star positions and motions between FK4 (B1950) and FK5 (J2000), by the 1984 route.

Importing the package registers its two frames with Astropy.
"""

import importlib as _importlib
import typing as _typing

from . import _startup
from ._version import __version__

if _typing.TYPE_CHECKING:
    from . import classical, plot
    from ._arrays.covariance import fk425_covariance
    from ._arrays.elements import elements_to_b1950, elements_to_j2000
    from ._arrays.functions import fk45z, fk54z, fk425, fk524
    from ._arrays.matrices import systematic_difference, transition_matrix
    from ._arrays.units import tropical_century, tropical_year
    from ._coords.comparison import compare
    from ._coords.covariance import convert_covariance
    from ._coords.matching import match
    from ._coords.short_forms import to_b1950, to_icrs, to_j2000
    from ._coords.skycoord import convert
    from ._fits.header import convert_header
    from ._fits.wcs import frame_from_wcs
    from ._request.rotation import rotation_matrix
    from ._tables.functions import check_table, convert_table
    from ._warnings import ConversionWarning, GuessWarning
    from .frames import FK4_1984, FK4_B1950, FK5_1984, FK5_J2000, FK4Newcomb1984, FK5Transition1984

    __citation__: str

__all__ = [
    "FK4_1984",
    "FK4_B1950",
    "FK5_1984",
    "FK5_J2000",
    "ConversionWarning",
    "FK4Newcomb1984",
    "FK5Transition1984",
    "GuessWarning",
    "__citation__",
    "__version__",
    "check_table",
    "classical",
    "compare",
    "convert",
    "convert_covariance",
    "convert_header",
    "convert_table",
    "elements_to_b1950",
    "elements_to_j2000",
    "fk45z",
    "fk54z",
    "fk425",
    "fk425_covariance",
    "fk524",
    "frame_from_wcs",
    "match",
    "plot",
    "rotation_matrix",
    "systematic_difference",
    "to_b1950",
    "to_icrs",
    "to_j2000",
    "transition_matrix",
    "tropical_century",
    "tropical_year",
]

# A module loads at the first use of one of its names, which keeps the import short.
_NAMES_IN = {
    "_arrays.covariance": "fk425_covariance",
    "_warnings": "ConversionWarning GuessWarning",
    "_arrays.elements": "elements_to_j2000 elements_to_b1950",
    "_arrays.functions": "fk425 fk524 fk45z fk54z",
    "_arrays.matrices": "systematic_difference transition_matrix",
    "_arrays.units": "tropical_century tropical_year",
    "_coords.comparison": "compare",
    "_coords.covariance": "convert_covariance",
    "_coords.matching": "match",
    "_coords.short_forms": "to_b1950 to_icrs to_j2000",
    "_coords.skycoord": "convert",
    "_fits.header": "convert_header",
    "_fits.wcs": "frame_from_wcs",
    "_request.rotation": "rotation_matrix",
    "_tables.functions": "check_table convert_table",
    "frames": "FK4_1984 FK4_B1950 FK5_1984 FK5_J2000 FK4Newcomb1984 FK5Transition1984",
}


def __getattr__(name: str) -> object:
    if name == "__citation__":
        files = _importlib.import_module("importlib.resources").files(__name__)
        return files.joinpath("CITATION.bib").read_text("utf-8")
    if name in ("classical", "plot"):
        return _importlib.import_module("." + name, __name__)
    for module, names in _NAMES_IN.items():
        if name in names.split():
            globals()[name] = getattr(_importlib.import_module("." + module, __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if _startup.is_the_command():  # which loads the frames only if it needs them
    _startup.die_quietly_if_interrupted()
    _startup.pause_collecting_garbage()
else:
    _importlib.import_module("._fits.wcs", __name__)  # the frames, their edges and their WCS

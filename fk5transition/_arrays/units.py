"""The tropical year, in which FK4 catalogues count their proper motions."""

import astropy.units as u

from .._route.constants import TROPICAL_YEAR_DAYS

tropical_year = u.def_unit(
    "tropical_year",
    TROPICAL_YEAR_DAYS * u.day,
    doc="Newcomb's tropical year at 1900, of 365.2421987817305 days",
)
tropical_century = u.def_unit(
    "tropical_century", 100 * tropical_year, doc="100 of Newcomb's tropical years"
)

# Enabled, so that a table saved in these units can be read again. u.add_enabled_units would open a
# new context of units, and a `with` around the import would then close ours instead of its own.
u.get_current_unit_registry().add_enabled_units([tropical_year, tropical_century])

FK4_MOTION = u.rad / tropical_year
FK5_MOTION = u.rad / u.yr
MAS_PER_YEAR = u.mas / u.yr
KM_PER_S = u.km / u.s

"""The published constants, each with its source.

Paper I is Smith et al. 1989 (AJ 97, 265) and Paper II is Yallop et al. 1989, which
follows it. Every date in the mathematics is a Besselian year in TT, so that a
difference of dates is a number of tropical years.
"""

import math
from typing import NamedTuple

ARCSEC = math.pi / (180 * 3600)  # in radians
MAS = ARCSEC / 1000
SECOND_OF_TIME = 15 * ARCSEC

# Paper II §III
TROPICAL_YEAR_DAYS = 365.2421987817305
JULIAN_YEAR_DAYS = 365.25
DAY_SECONDS = 86400.0
AU_KM = 1.49597870e8
JD_B1950 = 2433282.42345905
JD_1984 = 2445700.5
JD_J2000 = 2451545.0

# Paper I eq. 3: tropical years in a Julian year
F = JULIAN_YEAR_DAYS / TROPICAL_YEAR_DAYS

# Paper I eq. 2
B1950 = 1950.0
JANUARY_1984 = B1950 + (JD_1984 - JD_B1950) / TROPICAL_YEAR_DAYS
J2000 = B1950 + (JD_J2000 - JD_B1950) / TROPICAL_YEAR_DAYS

# By the FITS convention, an equinox from this year on is of the FK5 unless it says otherwise.
FIRST_FK5_EQUINOX = 1984.0

# No star moves faster, in radians per year: Barnard's star has 10.4″
FASTEST_MOTION = 11 * ARCSEC

# Paper II §IX: Fricke's equinox correction, in arcsec and arcsec per tropical century
EQUINOX_CORRECTION_B1950 = 0.525
EQUINOX_CORRECTION_RATE = 1.275

# Paper I eq. 7: the Earth's orbit, in powers of Julian centuries since B1950
ABERRATION_ARCSEC = 20.49552
ECCENTRICITY = (0.01673011, -0.00004193, -0.000000126)
PERIGEE_ARCSEC = (282 * 3600 + 4 * 60 + 49.951, 6190.67, 1.65, 0.012)
OBLIQUITY_ARCSEC = (23 * 3600 + 26 * 60 + 44.836, -46.8495, -0.00319, 0.00181)

# Paper I §IId2: nearer a pole than this, the FK4's motions hold no E-term drift
POLAR_DECLINATION = math.radians(80)

# The coefficients of t, t² and t³ in arcsec, each a polynomial in T
AnglePolynomial = tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]


class PrecessionModel(NamedTuple):
    """The angles ζ, z and θ over t centuries, from T centuries after ``origin``."""

    origin: float
    century: float  # in tropical years
    zeta: AnglePolynomial
    z: AnglePolynomial
    theta: AnglePolynomial


NEWCOMB_MODELS = {
    # Paper II §VIII
    "andoyer": PrecessionModel(
        origin=1850.0,
        century=100.0,
        zeta=((2303.5545, 1.39720, 0.000060), (0.30240, -0.000270), (0.017995,)),
        z=((2303.5545, 1.39720, 0.000060), (1.09480, 0.000390), (0.018325,)),
        theta=((2005.112, -0.8529, -0.00037), (-0.4265, -0.00037), (-0.04180,)),
    ),
    # Kinoshita 1975
    "kinoshita": PrecessionModel(
        origin=1850.0,
        century=100.0,
        zeta=((2303.5548, 1.39720, 0.000059), (0.30242, -0.000269), (0.017996,)),
        z=((2303.5548, 1.39720, 0.000059), (1.09478, 0.000387), (0.018324,)),
        theta=((2005.1125, -0.85294, -0.000365), (-0.42647, -0.000365), (-0.041802,)),
    ),
    # Explanatory Supplement 1961
    "es1961": PrecessionModel(
        origin=1900.0,
        century=100.0,
        zeta=((2304.250, 1.396), (0.302,), (0.018,)),
        z=((2304.250, 1.396), (0.302 + 0.791,), (0.018,)),
        theta=((2004.682, -0.853), (-0.426,), (-0.042,)),
    ),
}

# Lieske 1979 eq. 7. Paper I eq. 15 misprints the 0.000066.
IAU_1976 = PrecessionModel(
    origin=J2000,
    century=100 * F,
    zeta=((2306.2181, 1.39656, -0.000139), (0.30188, -0.000344), (0.017998,)),
    z=((2306.2181, 1.39656, -0.000139), (1.09468, 0.000066), (0.018203,)),
    theta=((2004.3109, -0.85330, -0.000217), (-0.42665, -0.000217), (-0.041833,)),
)

"""The size of an arc on the sky, as a message gives it."""

import math


def arc(radians: float) -> str:
    """Return an angle to two or three figures, in the unit that suits it."""
    arcsec = math.degrees(radians) * 3600
    if arcsec < 120:
        value, unit = arcsec, "″"
    elif arcsec < 7200:
        value, unit = arcsec / 60, "′"
    else:
        value, unit = arcsec / 3600, "°"
    decimals = min(max(1 - math.floor(math.log10(value)), 0), 6) if 0 < value < 10 else 0
    return f"{value:.{decimals}f}{unit}"

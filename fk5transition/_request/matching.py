"""What a match decides about its two sides, whether they are tables or coordinates."""

from dataclasses import replace

from .._arrays.epochs import year_label, year_of_julian
from .._route.constants import ARCSEC, J2000
from .._text.arcs import arc
from .conversion import Conversion, ReferenceFrame
from .dates import Dates

GAIA_DR3_EPOCH = year_of_julian(2016.0)
BARNARDS_STAR = 10.4 * ARCSEC  # in a year, which is the largest proper motion


def to_the_icrs(conversion: Conversion) -> Conversion:
    """Return the conversion that takes one side of a match to the ICRS, at its own epoch."""
    source = conversion.source
    target = ReferenceFrame("icrs", Dates.assumed(J2000), source.epoch)
    return replace(conversion, target=target, keeps_epochs=True)


def check_modern(frame: ReferenceFrame, otherwise: str) -> None:
    """Refuse a catalogue to match with that is FK4. ``otherwise`` overrules that frame."""
    if frame.system == "fk4":
        raise ValueError(
            f"The catalogue is {frame.title()} ({frame.origin}), and so is not modern. Give the "
            f"old positions as the input, and the modern ones as the catalogue. If it is in the "
            f"ICRS after all, {otherwise}."
        )


def is_a_guess(epoch: Dates, moves_a_star: bool) -> bool:
    """Say whether the epoch of a modern catalogue is one that nobody gave, and matters."""
    # One of our frames always has an obstime, though at its equinox that counts as the default.
    return moves_a_star and epoch.is_assumed and epoch.origin != "obstime"


def epoch_guess(epoch: Dates, cure: str) -> str:
    """Return the warning for an epoch that `is_a_guess`."""
    return (
        f"The positions have no epoch, so they are taken to be for "
        f"{year_label(epoch.single or J2000, julian=True)}. For each year by which that is wrong, "
        f"a fast star is up to {arc(BARNARDS_STAR)} off. The usual epochs are J2017.5 for Gaia "
        "DR4, J2016 for DR3, J2015.5 for DR2, J1991.25 for Hipparcos, and J2000 for SIMBAD, "
        f"Tycho-2, UCAC and USNO-B. {cure}"
    )

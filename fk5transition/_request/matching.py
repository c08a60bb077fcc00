"""What a match decides about its two sides, whether they are tables or coordinates."""

from dataclasses import replace

from .._arrays.epochs import year_label, year_of_julian
from .._route.constants import J2000
from .._text.marks import is_near
from .conversion import Conversion, ReferenceFrame
from .dates import Dates

GAIA_DR3_EPOCH = year_of_julian(2016.0)
_BARNARDS_STAR = 10.4  # arcsec per year, which is the largest proper motion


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
    year = epoch.single or J2000
    other = year_of_julian(2015.5) if is_near(year, GAIA_DR3_EPOCH) else GAIA_DR3_EPOCH
    return (
        f"The positions have no epoch, so they are taken to be for {year_label(year, True)}. If "
        f"they are for {year_label(other, True)}, a fast star is off by up to "
        f"{_BARNARDS_STAR * abs(other - year):.0f}″. {cure}"
    )

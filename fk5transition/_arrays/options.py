"""The options of the route: their choices, and how they are checked."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np

from .._route.constants import B1950, JANUARY_1984, NEWCOMB_MODELS
from .._route.matrices import FK4System
from .._route.types import Values
from .epochs import besselian_years, year_label
from .inputs import floats

CHOICES: dict[str, tuple[bool | str, ...]] = {
    "eterms": (True, False),
    "eterm_rate": (True, False, "nonpolar"),
    "equinox_correction": (True, False, "fixed"),
    "newcomb_model": tuple(NEWCOMB_MODELS),
    "regional_corrections": (True, False),
}
OPTIONS = FK4System._fields[2:]
FK4_ATTRIBUTES = ("equinox", "obstime", *OPTIONS)
# What our frame passes on together to a SkyCoord, which cannot take a magnitude of None. Saved
# coordinates hold this set, so a later option must not join it.
CARRIED_OPTIONS = {
    "eterms",
    "eterm_rate",
    "equinox_correction",
    "transition_epoch",
    "newcomb_model",
    "regional_corrections",
}
AT_OBSTIME = "obstime"
# The route of the note at the end of Paper I, which Astropy takes
MURRAY: dict[str, Any] = {
    "transition_epoch": B1950,
    "equinox_correction": "fixed",
    "newcomb_model": "kinoshita",
    "eterm_rate": False,
}


def check_names(options: Mapping[str, Any], known: tuple[str, ...] = OPTIONS) -> None:
    """Refuse a keyword that is not an option."""
    for name in options:
        if name not in known:
            raise TypeError(f"There is no option {name!r}. The options are {', '.join(known)}.")


def checked_choice(name: str, value: Any) -> bool | str:
    """Return the value as a plain bool or str, if it is among the option's choices."""
    plain = value.item() if isinstance(value, np.bool_ | np.str_) else value
    if isinstance(plain, bool | str) and plain in CHOICES[name]:
        return plain
    raise ValueError(
        f"{name}={value!r} is not a choice. Choose from {', '.join(map(repr, CHOICES[name]))}."
    )


def transition_years(value: Any) -> Values:
    """Return the transition as Besselian years, or None if it follows the epoch."""
    if isinstance(value, str) and value == AT_OBSTIME:
        return None
    try:
        return besselian_years(value, "transition_epoch")
    except ValueError as error:
        raise ValueError(f"{error} Or choose {AT_OBSTIME!r}.") from None


def checked_option(name: str, value: Any) -> Any:
    """Return any option as the mathematics takes it."""
    if name == "transition_epoch":
        return transition_years(value)
    if name == "fk4_magnitude":
        return None if value is None else floats(value, name, u.mag)
    return checked_choice(name, value)


def fk4_system(options: Mapping[str, Any], **dates: Values) -> FK4System:
    """Return the system that checked options describe, with any equinox and epoch."""
    check_names(options)
    checked = {name: checked_option(name, value) for name, value in options.items()}
    if not checked.get("regional_corrections"):
        checked.pop("fk4_magnitude", None)
    return FK4System(**dates, **checked)


def without_regional_corrections(options: Mapping[str, Any], why: str) -> FK4System:
    """Do as `fk4_system`, for a function that has no place for those corrections."""
    fk4 = fk4_system(options)
    if fk4.regional_corrections:
        raise ValueError(f"regional_corrections cannot be applied here: {why}. Use fk425.")
    return fk4


def recorded_options(fk4: FK4System) -> dict[str, bool | str]:
    """Return the options as plain values, for a file or a report. The transition is one date."""
    options = {name: getattr(fk4, name) for name in OPTIONS if name != "fk4_magnitude"}
    if fk4.transition_epoch is None:
        options["transition_epoch"] = AT_OBSTIME
    elif fk4.transition_epoch == JANUARY_1984:
        options["transition_epoch"] = "1984-01-01"
    else:
        options["transition_epoch"] = year_label(fk4.transition_epoch)
    return options


def describe_route(options: Mapping[str, bool | str]) -> list[str]:
    """Put recorded options into words."""
    drift = {
        True: "drifting with the epoch",
        False: "fixed at the equinox",
        "nonpolar": "drifting with the epoch within 80 deg of the equator",
    }[options["eterm_rate"]]
    eterms = f"included in the FK4 place, {drift}" if options["eterms"] else "not in the FK4 place"
    correction = {True: "Fricke's", False: "no", "fixed": "Murray's fixed"}[
        options["equinox_correction"]
    ]
    return [
        f"E-terms: {eterms}",
        f"Route: transition at {options['transition_epoch']}, {correction} equinox correction, "
        f"{options['newcomb_model']} precession"
        + ", regional corrections FK5 - FK4"
        * bool(options["regional_corrections"]),
    ]

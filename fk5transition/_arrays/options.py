"""The one table of options. The flags, the checks and the recorded metadata follow from it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from .._route.constants import JANUARY_1984, NEWCOMB_MODELS
from .._route.matrices import FK4System, ICRSSystem
from .._route.types import Values
from .._warnings import doubt
from .epochs import besselian_years, year_label
from .inputs import floats


class Option(NamedTuple):
    """An option of a conversion. Its default is that of its field in a `System`."""

    meaning: str  # for --help
    fits_keyword: str  # which records it in a converted table, or "" if it is not recorded
    choices: tuple[bool | str, ...] = (True, False)  # none, if it takes a date or a number
    is_optical: bool = False  # ``optical`` turns it on


OPTIONS = {
    "eterms": Option("the FK4 position includes the E-terms of aberration", "FK5TETRM"),
    "eterm_rate": Option(
        "the E-terms change with the epoch; nonpolar means only within 80 deg of the equator",
        "FK5TERAT",
        (True, False, "nonpolar"),
    ),
    "equinox_correction": Option(
        "apply Fricke's correction to the FK4's zero point of RA; fixed applies it as Murray "
        "and Astropy do",
        "FK5TEQCO",
        (True, False, "fixed"),
    ),
    "transition_epoch": Option(
        "the date on which the FK4 is joined to the FK5, or 'obstime' for the epoch of the "
        "position (default: 1984-01-01)",
        "FK5TTRAN",
        choices=(),
    ),
    "newcomb_model": Option(
        "whose polynomials to use for Newcomb's precession; ERFA uses kinoshita",
        "FK5TNEWC",
        tuple(NEWCOMB_MODELS),
    ),
    "regional_corrections": Option(
        "remove the FK4's regional errors; for optical positions only",
        "FK5TREGC",
        is_optical=True,
    ),
    "fk4_magnitude": Option(
        "the visual magnitude, on which the regional corrections depend a little", "", choices=()
    ),
    "spin": Option(
        "allow for the slow rotation of the FK5 against the ICRS; not for radio positions",
        "FK5TSPIN",
        is_optical=True,
    ),
    "fk5_corrections": Option(
        "also remove the FK5's regional errors; needs the spin; for optical positions only",
        "FK5TFK5C",
        is_optical=True,
    ),
}
DEFAULTS = {name: (FK4System()._asdict() | ICRSSystem()._asdict())[name] for name in OPTIONS}
FK4_OPTIONS = tuple(name for name in OPTIONS if name in FK4System._fields)
ICRS_OPTIONS = tuple(name for name in OPTIONS if name in ICRSSystem._fields)
OPTICAL_OPTIONS = tuple(name for name, option in OPTIONS.items() if option.is_optical)
FK4_ATTRIBUTES = ("equinox", "obstime", *FK4_OPTIONS)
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
# The summary has words of its own for these. It gives any other option by its name.
_PUT_INTO_WORDS = (
    "eterms",
    "eterm_rate",
    "equinox_correction",
    "transition_epoch",
    "newcomb_model",
    "regional_corrections",
)
AT_OBSTIME = "obstime"
UNUSED_MAGNITUDES = "The magnitudes are not used without {}."


def check_names(options: Mapping[str, Any], known: tuple[str, ...] = FK4_OPTIONS) -> None:
    """Refuse a keyword that is not an option."""
    for name in options:
        if name not in known:
            raise TypeError(f"There is no option {name!r}. The options are {', '.join(known)}.")


def checked_choice(name: str, value: Any) -> bool | str:
    """Return the value as a plain bool or str, if it is among the option's choices."""
    plain = value.item() if isinstance(value, np.bool_ | np.str_) else value
    if isinstance(plain, bool | str) and plain in OPTIONS[name].choices:
        return plain
    raise not_a_choice(name, value, OPTIONS[name].choices)


def not_a_choice(name: str, value: Any, choices: tuple[Any, ...]) -> ValueError:
    """Return the error for a value that a keyword does not take."""
    listing = ", ".join(map(repr, choices))
    return ValueError(f"{name}={value!r} is not a choice. Choose from {listing}.")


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


def is_default(name: str, value: Any) -> bool:
    """Say whether an option has its default value."""
    return bool(np.all(checked_option(name, value) == DEFAULTS[name]))


def fk4_system(options: Mapping[str, Any], **dates: Values) -> FK4System:
    """Return the system that some options describe, with any equinox and epoch."""
    checked = {name: checked_option(name, value) for name, value in options.items()}
    if not checked.get("regional_corrections"):
        checked.pop("fk4_magnitude", None)
    return FK4System(**dates, **checked)


def system_of_keywords(keywords: Mapping[str, Any], **dates: Values) -> FK4System:
    """Do as `fk4_system`, for the keywords of a function such as `fk425`."""
    if not keywords:
        return FK4System(**dates)
    check_names(keywords)
    fk4 = fk4_system(keywords, **dates)
    if keywords.get("fk4_magnitude") is not None and not fk4.regional_corrections:
        doubt(UNUSED_MAGNITUDES.format("regional_corrections=True"))
    return fk4


def without_regional_corrections(options: Mapping[str, Any], why: str) -> FK4System:
    """Do as `system_of_keywords`, for a function that has no place for those corrections."""
    fk4 = system_of_keywords(options)
    if fk4.regional_corrections:
        raise ValueError(f"regional_corrections cannot be applied here: {why}. Use fk425.")
    return fk4


def recorded_options(fk4: FK4System) -> dict[str, bool | str]:
    """Return the options as plain values, for a file or a report. The transition is one date."""
    options = {name: getattr(fk4, name) for name in FK4_OPTIONS if OPTIONS[name].fits_keyword}
    if fk4.transition_epoch is None:
        options["transition_epoch"] = AT_OBSTIME
    elif fk4.transition_epoch == JANUARY_1984:
        options["transition_epoch"] = "1984-01-01"
    else:
        options["transition_epoch"] = year_label(fk4.transition_epoch)
    return options


def describe_eterms(options: Mapping[str, bool | str]) -> str:
    """Return the line of a summary that says how the E-terms are treated."""
    if not options["eterms"]:
        return "E-terms: not included in the FK4 position"
    drift = {
        True: "changing with the epoch",
        False: "fixed at the equinox",
        "nonpolar": "changing with the epoch within 80 deg of the equator",
    }[options["eterm_rate"]]
    return f"E-terms: included in the FK4 position, and {drift}"


def describe_route(options: Mapping[str, bool | str]) -> list[str]:
    """Put recorded options into words. The defaults take one line."""
    if all(options[name] == value for name, value in recorded_options(FK4System()).items()):
        return ["Route: transition at 1984-01-01, with the E-terms and all the other defaults"]
    correction = {True: "Fricke's", False: "no", "fixed": "Murray's fixed"}
    route = (
        f"Route: transition at {options['transition_epoch']}, "
        f"{correction[options['equinox_correction']]} equinox correction, "
        f"{options['newcomb_model']} precession"
    )
    if options["regional_corrections"]:
        route += ", regional corrections FK5 - FK4"
    for name in (name for name in FK4_OPTIONS if name in options and name not in _PUT_INTO_WORDS):
        route += f", {name}={options[name]}"
    return [describe_eterms(options), route]

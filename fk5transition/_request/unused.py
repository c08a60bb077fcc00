"""Refuse, or warn of, a word that would otherwise be ignored or misunderstood in silence."""

from collections.abc import Set

import numpy as np

from .._arrays.epochs import year_label
from .._arrays.options import ICRS_OPTIONS, OPTICAL_OPTIONS, UNUSED_MAGNITUDES, is_default
from .._text.flags import flag
from .._text.marks import is_fk4_year
from .conversion import Conversion, ReferenceFrame
from .dates import Dates, year_prefix
from .request import Request


def check_spin(request: Request, systems: Set[str]) -> None:
    """Refuse the spin if the ICRS is not among the systems of the input and the result."""
    if "spin" in request.options and "icrs" not in systems and request.refuses_unused_spin:
        raise ValueError(_without_the_icrs(request))


def doubt_a_late_equinox(
    request: Request, source: ReferenceFrame, equinox: Dates | None
) -> tuple[str, ...]:
    """Warn if the short form ``equinox`` looks modern, but is taken to be of the FK4."""
    if equinox is None or not request.equinox_implies_fk4 or source.system != "fk4":
        return ()
    given, year = request.input_equinox, equinox.single
    is_julian = year_prefix(given) == "j"
    if not (is_julian or (year and not is_fk4_year(year))):
        return ()
    label = given if isinstance(given, str) else year_label(year, is_julian) if year else "given"
    return (
        f"The equinox {label} is taken to be of the FK4, and to describe the input. For the "
        f"equinox of the result, give {request.advice('to_equinox')}. If the input is FK5, give "
        f"{request.advice('input_system', 'fk5')}.",
    )


def fk4_years_for_the_fk5(evidence: str) -> str:
    """Return the warning for equinoxes of the result, of which some alone would mean the FK4."""
    return (
        f"The result is FK5 in every row, though {evidence}. "
        f"Give {flag('to', 'fk4')} or {flag('to', 'fk5')} to settle it."
    )


def unused_words(
    request: Request, conversion: Conversion, systems: Set[str], needs_an_epoch: bool
) -> tuple[str, ...]:
    """Return a warning for each correction or date that was given, and has no effect."""
    warnings = (
        _unused_spin(request, conversion, systems),
        _unused_fk4_options(request, conversion, systems),
        _unused_dec_epoch(request, conversion, systems),
        "" if needs_an_epoch else _unused_input_epoch(request, conversion),
    )
    return tuple(filter(None, warnings))


def _unused_spin(request: Request, conversion: Conversion, systems: Set[str]) -> str:
    if "spin" not in request.options or conversion.corrections:
        return ""
    if "icrs" not in systems:
        return _without_the_icrs(request)
    return (
        f"{_corrections(request)} has no effect, for the input is in the ICRS already. If its "
        f"numbers are really FK5, give {request.advice('input_system', 'fk5')}."
    )


def _without_the_icrs(request: Request) -> str:
    otherwise = "leave that out"
    if request.optical:
        otherwise = f"give only {flag('regional_corrections', True)}"
    return (
        f"{_corrections(request)} applies only when converting to or from the ICRS. Give "
        f"{flag('to', 'icrs')} or {request.advice('input_system', 'icrs')}, or {otherwise}."
    )


def _corrections(request: Request) -> str:
    names = ["optical"] if request.optical else [n for n in ICRS_OPTIONS if n in request.options]
    return " with ".join(flag(name, True) for name in names)


def _unused_fk4_options(request: Request, conversion: Conversion, systems: Set[str]) -> str:
    options = conversion.fk4.options
    changed = [
        name
        for name in request.fk4_options
        if name in options and not _is_default(name, options[name])
        if not (request.optical and name in OPTICAL_OPTIONS)
    ]
    if changed and "fk4" not in systems:
        return (
            f"Neither the input nor the result is FK4, so these options have no effect: "
            f"{', '.join(changed)}. If the input is FK4, give "
            f"{request.advice('input_system', 'fk4')}."
        )
    if "fk4_magnitude" in changed and not options.get("regional_corrections"):
        return UNUSED_MAGNITUDES.format(flag("regional_corrections", True))
    return ""


def _is_default(name: str, value: object) -> bool:
    if name == "fk4_magnitude":  # which may be the name of a column
        return value is None
    if isinstance(value, Dates):
        return value.single is not None and is_default(name, value.single)
    return is_default(name, value)


def _unused_dec_epoch(request: Request, conversion: Conversion, systems: Set[str]) -> str:
    is_modern = conversion.source.is_julian and systems <= {"fk5", "icrs", conversion.target.system}
    if request.input_dec_epoch is None or not is_modern:
        return ""
    return (
        f"{flag('dec_epoch')} has no effect, for only an FK4 declination can have an epoch of its "
        f"own. If the input is FK4, give {flag('input_system', 'fk4')}."
    )


def _unused_input_epoch(request: Request, conversion: Conversion) -> str:
    """Warn if a modern source with no motion is dated, but its FK4 position is for another date."""
    source, target = conversion.source, conversion.target
    if request.input_epoch is None or not source.is_julian or target.is_julian:
        return ""
    given, used = source.epoch, conversion.result_epoch(moving=False)
    are_equal = np.array_equal(given.value, used.value, equal_nan=given.column is None)
    if given.column is used.column and are_equal:
        return ""
    return (
        f"{flag('input_epoch')} has no effect, for the input is not FK4 and has no proper motion. "
        f"For the FK4 position at that date of observation, give it as "
        f"{flag(request.name_as_given('to_epoch'))}."
    )

"""The one place that decides what a request means.

The user's words come first, then what the input says of itself, and then the defaults.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from astropy.time import Time

from .._arrays.options import AT_OBSTIME, ICRS_OPTIONS
from .._route.constants import B1950, J2000
from .._text.flags import flag
from .._text.marks import SYSTEMS, Marks, is_fk4_year, is_near, may_be_of_either_system
from .conversion import Conversion, ReferenceFrame
from .dates import DateReader, Dates, read_dates, year_prefix
from .request import Request
from .unused import check_spin, doubt_a_late_equinox, fk4_years_for_the_fk5, unused_words

_USUAL_EQUINOX = {"fk4": B1950, "fk5": J2000, "icrs": J2000}


@dataclass(frozen=True, eq=False)
class SelfDescription:
    """What the input says of itself. All of it may be left out."""

    marks: Marks = Marks()  # noqa: RUF009  (a tuple)
    origin: str = ""  # of those marks
    equinox: Dates | None = None  # in place of that of the marks, if it is an array or a Time
    epoch: Dates | None = None
    dec_epoch: Dates | None = None
    result_epoch: Dates | None = None  # the date of observation, for a result in the FK4
    options: Mapping[str, Any] = field(default_factory=dict)  # of the FK4
    iau_2006: bool = False  # it is Astropy's FK5, with Astropy's precession
    usual_system: str | None = None  # that of its archive, in place of the request's default
    has_motions: bool = False
    is_matched: bool = False  # with modern stars, at its epoch
    has_frame_by_row: bool = False  # the marks are then of the rows that name no frame


def resolve(request: Request, stated: SelfDescription, read: DateReader = read_dates) -> Conversion:
    """Return what is to be done. A table's own ``read`` also takes the names of its columns."""
    dates = _DatesOfRequest(request, read)
    source = input_frame(request, stated, read)
    target = _result_frame(request, stated, dates)
    _check_short_forms(request, stated, source)
    source = with_epochs(source, request, stated, read)
    source, target = _with_options(source, target, request, dates)

    systems = {source.system, target.system}
    if stated.has_frame_by_row:
        systems |= {"fk4", "icrs"}
    check_spin(request, systems)
    corrections = {name: True for name in ICRS_OPTIONS if name in request.options}
    if "icrs" not in systems or len(systems) == 1:
        corrections = {}

    # The plain conversion to B1950 brings rows of different kinds to that one epoch.
    equinox = dates.of("input_equinox", "fk4")
    is_given_by_row = request.has_in_full("input_equinox") and equinox and equinox.column
    is_mixed = stated.has_motions or (stated.has_frame_by_row and not is_given_by_row)
    has_one_epoch = request.is_plain_b1950 and is_mixed
    keeps_epochs = target.epoch.is_assumed and not has_one_epoch

    conversion = Conversion(source, target, corrections, keeps_epochs)
    return replace(
        conversion,
        doubts=(
            *request.doubts,
            *doubt_a_late_equinox(request, source, equinox),
            *_doubt_mixed_equinoxes(request, target),
        ),
        unused=unused_words(request, conversion, systems, stated.has_motions or stated.is_matched),
    )


def input_frame(
    request: Request, stated: SelfDescription, read: DateReader = read_dates
) -> ReferenceFrame:
    """Decide the system and the equinox of the input, which keeps its own options for now.

    This is the first step of `resolve`. A table needs it early, to find its motions and dates.
    """
    dates, marks = _DatesOfRequest(request, read), stated.marks
    system = request.input_system or _system_of_input_equinox(request, marks, dates)
    origin = "as given" if system else stated.origin if marks.system else ""
    system = system or marks.system or stated.usual_system or request.assumed_system

    equinox = dates.of("input_equinox", system)
    keeps_equinox = equinox is None or is_near(equinox.single, marks.equinox or J2000)
    iau_2006 = stated.iau_2006 and system == "fk5" and keeps_equinox
    if system == "icrs" or (equinox and equinox.column):
        equinox = None  # each row of such a column names its own frame
    equinox = equinox or _stated_equinox(stated, system)
    equinox = equinox or Dates.assumed(_USUAL_EQUINOX[system] if system in SYSTEMS else J2000)

    options = dict(stated.options)
    if marks.eterms is not None:
        options.setdefault("eterms", marks.eterms)
    if request.input_lacks_eterms:
        options["eterms"] = False
    if system != "fk4" and not stated.has_frame_by_row:
        options = {}
    return ReferenceFrame(system, equinox, at_equinox(equinox), None, options, origin, iau_2006)


def expected_system(request: Request) -> str | None:
    """Return the system that the user's words give the input, before it has been read."""
    if request.input_system or request.input_equinox is None or request.equinox_implies_fk4:
        return request.input_system
    return _system_by_form(request.input_equinox)


def result_system(request: Request) -> str:
    """Return the system of the result."""
    return request.to or _system_by_form(request.to_equinox) or "fk5"


def overrules(source: ReferenceFrame, marks: Marks) -> bool:
    """Say whether the frame that was decided contradicts what the input says of itself."""
    decided = source.marks()
    keeps_its_year = marks.by_era and is_near(decided.equinox, marks.equinox)
    return bool(marks.system) and not (marks.agrees(decided) or keeps_its_year)


def is_converted_already(request: Request, source: ReferenceFrame) -> bool:
    """Say whether the input is in the frame of the result, and no word shows that to be meant."""
    words = ("input_system", "input_equinox", "to_equinox", "to_epoch")
    if any(map(request.has_in_full, words)) or source.system != result_system(request):
        return False
    is_usual = is_near(source.equinox.single, _USUAL_EQUINOX[source.system])
    return is_usual and request.to_equinox is None


class _DatesOfRequest:
    """Reads the dates of a request. A bare year is Besselian in the FK4, and else Julian."""

    def __init__(self, request: Request, read: DateReader) -> None:
        self._request, self.read = request, read

    def of(self, word: str, system: str) -> Dates | None:
        value = getattr(self._request, word)
        if value is None or isinstance(value, Dates):
            return value
        return self.read(self._request.name_as_given(word), value, system != "fk4")


def _system_by_form(equinox: Any) -> str | None:
    """Return the FK4 for a B or for a bare year before 1984, and the FK5 for any other year.

    Return None for the name of a column, and for an array with years of both kinds.
    """
    systems = _systems_by_form(equinox)
    return systems.pop() if len(systems) == 1 else None


def _systems_by_form(equinox: Any) -> set[str]:
    """Return the system that each equinox of an array would have, if it were given alone."""
    if prefix := year_prefix(equinox):
        return {"fk4" if prefix == "b" else "fk5"}
    if equinox is None:
        return set()
    is_listed = isinstance(equinox, list | tuple) or np.ndim(equinox) > 0
    if is_listed and not isinstance(equinox, Time) and np.asarray(equinox).dtype.kind in "UO":
        items: list[Any] = np.ma.compressed(np.ma.array(equinox, dtype=object)).tolist()
        return set().union(*map(_systems_by_form, dict.fromkeys(items)))
    try:
        dates = equinox if isinstance(equinox, Dates) else read_dates("equinox", equinox, False)
    except ValueError:  # a column, or a fault that is reported when the date is read
        return set()
    years = np.asarray(dates.value)
    return {"fk4" if is_early else "fk5" for is_early in set(is_fk4_year(years[~np.isnan(years)]))}


def _doubt_mixed_equinoxes(request: Request, target: ReferenceFrame) -> tuple[str, ...]:
    if request.to or not target.is_julian or "fk4" not in _systems_by_form(request.to_equinox):
        return ()
    return (fk4_years_for_the_fk5(f"{flag('to_equinox')} has equinoxes of the FK4 too"),)


def _system_of_input_equinox(request: Request, marks: Marks, dates: _DatesOfRequest) -> str | None:
    """Return the system that ``input_equinox`` implies, or None if it implies none."""
    equinox = dates.of("input_equinox", "fk4")
    if equinox is None or equinox.column:
        return None
    year = equinox.single
    # Catalogues write J2000 for the ICRS too, so that equinox bears out either modern system.
    is_modern = marks.system in ("fk5", "icrs") and year is not None
    is_borne_out = is_modern and is_near(marks.equinox or J2000, year)
    if request.equinox_implies_fk4:
        is_late_fk5 = marks.system == "fk5" and marks.equinox is None and (year or 0) > 1999
        return marks.system if is_borne_out or is_late_fk5 else "fk4"

    prefix = year_prefix(request.input_equinox)
    if is_borne_out and prefix != "b":
        return marks.system
    names_a_system = marks.system in ("fk4", "fk5") and not marks.by_era
    if names_a_system and not prefix and np.all(may_be_of_either_system(equinox.value)):
        return marks.system
    systems = _systems_by_form(request.input_equinox)
    if len(systems) < 2:  # with none, every equinox is blank
        return systems.pop() if systems else None
    raise ValueError(
        "Some of the equinoxes are of the FK4 and some of the FK5, so they do not tell the system. "
        f"Give {flag('input_system', 'fk4')} or {flag('input_system', 'fk5')}."
    )


def _stated_equinox(stated: SelfDescription, system: str) -> Dates | None:
    """Return the input's own equinox, unless it is plainly one of another system."""
    marks = stated.marks
    if system == marks.system and stated.equinox:
        return stated.equinox
    is_same_side = (marks.system == "fk4") == (system == "fk4")
    is_telling = is_near(marks.equinox, B1950) or is_near(marks.equinox, J2000)
    if not (is_same_side or (marks.by_era and not is_telling)):
        return None
    year = marks.on_system(system).equinox
    return None if year is None else Dates(year, stated.origin)


def at_equinox(equinox: Dates) -> Dates:
    """Return the default epoch, which is the date of the equinox."""
    return replace(equinox, origin="assumed", is_assumed=True)


def _result_frame(
    request: Request, stated: SelfDescription, dates: _DatesOfRequest
) -> ReferenceFrame:
    system = result_system(request)
    equinox = dates.of("to_equinox", system) or Dates.assumed(_USUAL_EQUINOX[system])
    epoch = dates.of("to_epoch", system) or stated.result_epoch or at_equinox(equinox)
    return ReferenceFrame(system, equinox, epoch, dates.of("to_dec_epoch", system))


def _check_short_forms(request: Request, stated: SelfDescription, source: ReferenceFrame) -> None:
    """Refuse a short form for the result's date, if it could be meant for an FK4 input."""
    is_fk4 = source.system == "fk4" and not stated.has_frame_by_row
    if is_fk4 and request.is_plain_b1950 and request.spelling:
        short = next(iter(request.spelling.values()))
        raise ValueError(
            f"The input is FK4 already, so {flag(short)} could describe it or the result. Give "
            f"{flag('input_equinox')} and {flag('input_epoch')} for the input, and "
            f"{flag('to_equinox')} and {flag('to_epoch')} for the result."
        )


def with_epochs(
    source: ReferenceFrame, request: Request, stated: SelfDescription, read: DateReader = read_dates
) -> ReferenceFrame:
    """Decide the epoch of the input. This is the second step of `resolve`."""
    dates = _DatesOfRequest(request, read)
    epoch = dates.of("input_epoch", source.system) or stated.epoch
    own_equinox = stated.equinox.value if stated.equinox else stated.marks.equinox or J2000
    if epoch and epoch.is_assumed and not np.array_equal(source.equinox.value, own_equinox):
        epoch = None  # it went with the equinox that has been overruled
    dec_epoch = dates.of("input_dec_epoch", "fk4") or stated.dec_epoch

    if stated.marks.of_date and request.input_equinox is None and source.system != "icrs":
        if epoch is None or epoch.is_assumed:
            raise ValueError(
                f"The equinox is of date ({stated.origin}), but the file gives no date. Give "
                f"{flag('input_equinox')} a year, or the column that holds the dates."
            )
        source = replace(source, equinox=epoch)
    # The plain conversion to B1950 starts from J2000, whatever equinox a label gives.
    if request.is_plain_b1950 and source.is_julian and request.input_equinox is None:
        epoch = epoch or Dates.assumed(J2000)
    return replace(source, epoch=epoch or source.epoch, dec_epoch=dec_epoch)


def _with_options(
    source: ReferenceFrame,
    target: ReferenceFrame,
    request: Request,
    dates: _DatesOfRequest,
) -> tuple[ReferenceFrame, ReferenceFrame]:
    """Give each side the options of the FK4. Two FK4 sides share those that only one states."""
    given = _with_transition_read(request.fk4_options, dates)
    own = _with_transition_read(source.options, dates)
    if request.options_are_of_result:
        of_source = given | {"eterms": True} | own
        return replace(source, options=of_source), replace(target, options=given)
    return replace(source, options=own | given), replace(target, options=own | given)


def _with_transition_read(options: Mapping[str, Any], dates: _DatesOfRequest) -> dict[str, Any]:
    value = options.get("transition_epoch", AT_OBSTIME)
    if isinstance(value, str) and value == AT_OBSTIME:
        return dict(options)
    if value is None:
        return {name: each for name, each in options.items() if name != "transition_epoch"}
    return {**options, "transition_epoch": dates.read("transition_epoch", value, False)}

"""`to_j2000`, `to_icrs` and `to_b1950`, which are short forms of `convert`."""

from dataclasses import replace
from typing import Any

import numpy as np
from astropy.coordinates import FK5, BaseCoordinateFrame, SkyCoord

from .._arrays.epochs import as_time, besselian_years
from .._arrays.options import DEFAULTS, FK4_ATTRIBUTES, FK4_OPTIONS, check_names
from .._request.dates import Dates
from .._request.request import request_of
from .._request.resolver import SelfDescription
from .._route.constants import J2000
from .._text.flags import keywords
from .._warnings import doubt
from ..frames import FK4Newcomb1984
from .carried import FRAMES_WITH_EPOCH
from .descriptions import described, own_frame
from .skycoord import converted
from .transforms import relabelled, stated_epoch

# An earlier ``obstime`` in `to_icrs` is more likely a date of observation than a wish.
_FIRST_MODERN_EPOCH = 1990


def to_j2000(coord: SkyCoord, *, input_epoch: Any = None, **options: Any) -> SkyCoord:
    """Convert any coordinate to Astropy's FK5, at the equinox and the epoch J2000.

    This is a short form of ``convert(coord)``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The star starts from this coordinate's own ``obstime``. If it has none, the star starts
        from the date of the equinox in an FK4 frame or in one of ours, and from J2000 in any other.
    input_epoch : time-like, optional
        The epoch of ``coord``, in place of its own. That is the date of observation, or the
        catalogue's epoch. In this function, ``obstime`` means the same.
    **options
        Attributes of `FK4Newcomb1984`. They say what the numbers in ``coord`` mean, in place of
        its own attributes. In the FK5, only ``equinox`` and ``obstime`` apply. In any other frame,
        only ``obstime`` does.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The coordinate in the FK5. Its ``obstime`` is J2000, but a source with no proper motion
        keeps its epoch.

    See Also
    --------
    convert : The general form, for any target.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import to_j2000
    >>> quasar = SkyCoord("12h26m33.246s +02d19m43.42s", frame="fk4newcomb1984")
    >>> to_j2000(quasar, input_epoch="B1965.43").to_string("hmsdms", precision=3)
    '12h29m06.698s +02d03m08.650s'
    """
    frame, stated, words = _input(coord, input_epoch, options)
    return _converted(frame, stated, words)


def to_icrs(
    coord: SkyCoord,
    obstime: Any = None,
    spin: bool = True,
    *,
    fk5_corrections: bool = False,
    input_epoch: Any = None,
    **options: Any,
) -> SkyCoord:
    """Convert any coordinate to the ICRS, and move the star to ``obstime``.

    This is a short form of ``convert(coord, to="icrs", to_epoch=obstime, spin=True)``. Note that
    the spin is on by default.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The star starts from this coordinate's own ``obstime``, as in `to_j2000`.
    obstime : time-like, optional
        The epoch of the result, such as "J2016" for Gaia DR3. A year with no letter is Julian. The
        default is J2000, but a source with no proper motion keeps its epoch.
    spin : bool, optional
        Whether to allow for the spin of the optical FK5 against the ICRS, which is 1 mas/yr. A
        source with no proper motion is then at rest in the ICRS. Give False for radio positions.
        It applies only if ``coord`` is in an FK4 or FK5 frame.
    fk5_corrections : bool, optional
        Whether to remove the regional errors of the FK5 too, which are about 0.1″. It needs the
        spin, and is only for optical positions.
    input_epoch : time-like, optional
        The epoch of ``coord``, in place of its own.
    **options
        Attributes of `FK4Newcomb1984`, which describe ``coord``, as in `to_j2000`.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The coordinate in the ICRS, with its ``obstime`` set.

    See Also
    --------
    convert : The general form, for any result.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import to_icrs
    >>> quasar = SkyCoord("12h26m33.246s +02d19m43.42s", frame="fk4newcomb1984")
    >>> to_icrs(quasar, spin=False, input_epoch=1979.9).to_string("hmsdms", precision=3)
    '12h29m06.698s +02d03m08.719s'
    """
    frame, stated, words = _input(coord, input_epoch, options)
    if obstime is not None:
        words["to_epoch"] = as_time(obstime, "obstime", julian=True)
        if input_epoch is None:
            _doubt_an_early_result(coord, stated, words["to_epoch"])
    if stated.marks.system == "icrs" and spin is True and not fk5_corrections:
        spin = False  # which is only this function's default, so there is nothing to warn of
    words |= {"to": "icrs", "spin": spin, "fk5_corrections": fk5_corrections}
    return _converted(frame, stated, words)


def to_b1950(
    coord: SkyCoord,
    obstime: Any = "B1950",
    spin: bool = False,
    *,
    fk5_corrections: bool = False,
    input_epoch: Any = None,
    **options: Any,
) -> SkyCoord:
    """Convert any coordinate to `FK4Newcomb1984`, and move the star to ``obstime``.

    This is a short form of ``convert(coord, to="fk4", to_epoch=obstime)``.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord`
        The star starts from this coordinate's own ``obstime``, such as J2016 for Gaia DR3. If it
        has none, the star starts from J2000.
    obstime : time-like or None, optional
        The epoch of the result. The default is B1950. None keeps the epoch of ``coord``.
    spin : bool, optional
        Whether to allow for the spin of the optical FK5 against the ICRS. True makes this the
        exact inverse of `to_icrs`. It applies only if ``coord`` is not in an FK4 or FK5 frame.
    fk5_corrections : bool, optional
        Whether to put back the regional errors of the FK5, which undoes that option of `to_icrs`.
        It needs ``spin=True``.
    input_epoch : time-like, optional
        The epoch of ``coord``, in place of its own.
    **options
        The other attributes of `FK4Newcomb1984`, such as ``equinox``. They describe the result.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        The coordinate in the frame `FK4Newcomb1984`.

    See Also
    --------
    convert : The general form, for any result.

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import to_b1950
    >>> quasar = SkyCoord("12h29m06.6976s +02d03m08.650s", frame="fk5")
    >>> to_b1950(quasar, "B1965.43").to_string("hmsdms", precision=3)
    '12h26m33.246s +02d19m43.420s'
    """
    check_names(options, ("equinox", *FK4_OPTIONS))
    frame, stated, words = _input(coord, input_epoch, {})
    if obstime is None:
        words["to_epoch"] = words.get("input_epoch", stated.epoch)
    else:
        words["to_epoch"] = as_time(obstime, "obstime")
    if (equinox := options.pop("equinox", None)) is not None:
        words["to_equinox"] = as_time(equinox, "equinox")
    words |= {"to": "fk4", "spin": spin, "fk5_corrections": fk5_corrections, **_timed(options)}
    # The options are of the result alone, so the input keeps even those that it does not state.
    own = {name: DEFAULTS[name] for name in options} | dict(stated.options)
    return _converted(
        frame,
        replace(stated, options=own),
        words,
        options_are_of_result=True,
        spelling={"to_epoch": "obstime"},
    )


def _converted(
    frame: BaseCoordinateFrame, stated: SelfDescription, words: dict[str, Any], **more: Any
) -> SkyCoord:
    with keywords():
        request = request_of(
            words,
            assumed_system="fk4",
            equinox_implies_fk4=stated.marks.system == "fk4" and "input_equinox" in words,
            refuses_unused_spin=False,
            takes_the_words=False,
            **more,
        )
        return converted(frame, stated, request, blanks_are_at_rest=False)


def _input(
    coord: SkyCoord, input_epoch: Any, attributes: dict[str, Any]
) -> tuple[BaseCoordinateFrame, SelfDescription, dict[str, Any]]:
    """Describe a coordinate, and translate the attributes that overrule its own into words."""
    check_names(attributes, FK4_ATTRIBUTES)
    frame, stated = described(coord)
    _check_attributes(own_frame(coord).name, stated, attributes)
    is_julian = stated.marks.system != "fk4"
    words = _timed({name: value for name, value in attributes.items() if name in FK4_OPTIONS})

    obstime = attributes.get("obstime")
    if input_epoch is not None and obstime is not None:
        raise TypeError(
            "input_epoch and obstime both give the epoch of the input. Give input_epoch alone."
        )
    if input_epoch is not None:
        words["input_epoch"] = as_time(input_epoch, "input_epoch", is_julian)
    elif obstime is not None:
        words["input_epoch"] = as_time(obstime, "obstime", is_julian)
    elif "obstime" in attributes:  # as on a frame, None means the default
        undated = Dates.assumed(J2000)
        stated = replace(stated, epoch=None if isinstance(frame, FRAMES_WITH_EPOCH) else undated)

    if attributes.get("equinox") is None:
        return frame, stated, words
    equinox = as_time(attributes["equinox"], "equinox", is_julian)
    if isinstance(frame, FK5):  # which keeps Astropy's precession, and its epoch
        frame, moved = described(relabelled(frame, FK5, equinox=equinox))
        return frame, replace(moved, epoch=stated.epoch), words
    words |= {"input_system": stated.marks.system, "input_equinox": equinox}
    if "input_epoch" not in words and stated.epoch and stated_epoch(frame) is not None:
        words["input_epoch"] = frame.obstime
        _doubt_an_epoch_left_behind(frame, equinox)
    return frame, stated, words


def _timed(options: dict[str, Any]) -> dict[str, Any]:
    """Read any date among the options as a frame does."""
    if "transition_epoch" not in options:
        return options
    frame = FK4Newcomb1984(transition_epoch=options["transition_epoch"])
    return options | {"transition_epoch": frame.transition_epoch}


def _check_attributes(name: str, stated: SelfDescription, attributes: dict[str, Any]) -> None:
    known = {"fk4": FK4_ATTRIBUTES, "fk5": ("equinox", "obstime"), "icrs": ("obstime",)}
    for attribute in attributes:
        if attribute not in known[str(stated.marks.system)]:
            raise TypeError(
                f"The coordinate is in the frame {name!r}, which has no {attribute}. "
                f"Leave {attribute} out."
            )


def _doubt_an_early_result(coord: SkyCoord, stated: SelfDescription, obstime: Any) -> None:
    is_early = np.any(besselian_years(obstime, "obstime") < _FIRST_MODERN_EPOCH)
    is_undated = stated_epoch(coord) is None and stated.marks.system != "icrs"
    if is_early and is_undated and not stated.has_motions:
        doubt(
            "In to_icrs, obstime is the epoch of the result, so the source is taken as observed "
            "at the date of its equinox. For a date of observation, give input_epoch."
        )


def _doubt_an_epoch_left_behind(frame: BaseCoordinateFrame, equinox: Any) -> None:
    """Warn that an explicit epoch stays at the old equinox. Saving makes every epoch explicit."""
    if np.all(frame.obstime == frame.equinox) and np.any(equinox != frame.equinox):
        doubt(
            f"The equinox is now {equinox.ravel()[0]}, but the epoch stays "
            f"{frame.obstime.ravel()[0]}, as the coordinate states. Give input_epoch to settle it."
        )

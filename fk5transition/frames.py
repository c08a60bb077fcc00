"""The two Astropy frames, and the four stations of the route.

Pickles name this module and its classes, so neither may move.
"""

from typing import Any

from astropy.coordinates import (
    Attribute,
    BaseCoordinateFrame,
    BaseRADecFrame,
    ConvertError,
    SkyCoord,
    TimeAttribute,
    frame_transform_graph,
)
from astropy.time import Time

from ._arrays.epochs import as_time, besselian_years
from ._arrays.options import AT_OBSTIME, CHOICES, checked_choice, transition_years
from ._coords.offset_frames import adopt_origin
from ._route.matrices import FK4System

__all__ = [
    "FK4_1984",
    "FK4_B1950",
    "FK5_1984",
    "FK5_J2000",
    "FK4Newcomb1984",
    "FK5Transition1984",
]

_B1950 = Time("B1950", scale="tt")
_J2000 = Time("J2000", scale="tt")
_JANUARY_1984 = Time("1984-01-01", scale="tt")
_DEFAULT = FK4System()


class _ChoiceAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        plain = checked_choice(self.name, value)
        return plain, plain is not value


class _TransitionAttribute(TimeAttribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        if isinstance(value, str) and value == AT_OBSTIME:
            return value, False
        time = as_time(value, self.name)
        return super().convert_input(time)[0], time is not value


class _MeanPlace(BaseRADecFrame):
    """What the two frames share: checked attributes, and changes of epoch."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if isinstance(kwargs.get("origin"), BaseCoordinateFrame | SkyCoord):
            kwargs = adopt_origin(type(self), kwargs, (FK4Newcomb1984, FK5Transition1984))
        for name, value in kwargs.items():
            if name in CHOICES:
                checked_choice(name, value)
            elif name == "transition_epoch":
                transition_years(value)
            elif name in ("equinox", "obstime") and value is not None:
                kwargs[name] = as_time(value, name)
                besselian_years(kwargs[name], name)
        try:
            super().__init__(*args, **kwargs)
        except TypeError as error:
            if "unexpected keywords" not in str(error):
                raise
            raise TypeError(
                f"{error}. Its attributes are {', '.join(self.frame_attributes)}."
            ) from None

    def transform_to(self, new_frame: Any) -> Any:
        """Return this coordinate in another frame.

        Unlike Astropy's own frames, these can take a moving star to another epoch.

        Parameters
        ----------
        new_frame : frame or `~astropy.coordinates.SkyCoord`
            The target.
        """
        if not self.has_data:
            raise ValueError("This frame holds no coordinates to transform.")
        target = new_frame.frame if isinstance(new_frame, SkyCoord) else new_frame
        if isinstance(target, _MeanPlace) and target.has_data and target.obstime is None:
            # As in `separation`: the other coordinate's epoch is that of its equinox.
            target = target.replicate_without_data(obstime=target.equinox)
        transform = frame_transform_graph.get_transform(type(self), type(target))
        if transform is None:
            raise ConvertError(f"Cannot transform to {new_frame!r}. Give an instance of a frame.")
        return transform(self, target)


class FK4Newcomb1984(_MeanPlace):
    """A mean place on the FK4 system, which reaches the FK5 by the 1984 route.

    It takes the components of any equatorial frame: ``ra``, ``dec``, ``distance``,
    ``pm_ra_cosdec``, ``pm_dec`` and ``radial_velocity``. A place with no proper motion
    is at rest in the FK5. Dates lie in the years 1000 to 3000, and may be arrays.

    Parameters
    ----------
    equinox : time-like, optional
        Default B1950. Other equinoxes are reached by Newcomb's precession.
    obstime : time-like, optional
        The epoch of the position. On a coordinate, None means the date of the equinox.
        On a target it means the epoch of the source, if the source's frame has one.
    eterms : bool, optional
        Whether the place includes the E-terms of aberration (up to 0.34″). Default True.
    eterm_rate : bool or "nonpolar", optional
        True, the default: the E-terms drift with the epoch, and the proper motion
        includes that drift (2 mas per century). False: they are fixed at the equinox.
        "nonpolar": they drift only within ±80° of declination, as in the FK4 itself.
    equinox_correction : bool or "fixed", optional
        Whether to apply Fricke's correction and its rate. Default True. Give False for
        the GC, N30 or a dynamical equinox. "fixed" applies the constant part on the
        fixed axes of B1950, as Murray does.
    transition_epoch : time-like or "obstime", optional
        When the two systems are joined. Default 1984 January 1, 0h TT.
    newcomb_model : {"andoyer", "kinoshita", "es1961"}, optional
        Whose polynomials stand for Newcomb's precession. The papers use Andoyer's, the
        default; ERFA and SLALIB use Kinoshita's.
    """

    equinox = TimeAttribute(default=_B1950)
    obstime = TimeAttribute(default=None)
    eterms = _ChoiceAttribute(default=_DEFAULT.eterms)
    eterm_rate = _ChoiceAttribute(default=_DEFAULT.eterm_rate)
    equinox_correction = _ChoiceAttribute(default=_DEFAULT.equinox_correction)
    transition_epoch = _TransitionAttribute(default=_JANUARY_1984)
    newcomb_model = _ChoiceAttribute(default=_DEFAULT.newcomb_model)


class FK5Transition1984(_MeanPlace):
    """A mean place on the FK5 system, with an epoch and the IAU 1976 precession.

    It takes the same components as `FK4Newcomb1984`. At equinox J2000 its axes are
    those of Astropy's `~astropy.coordinates.FK5`, which precesses by the IAU 2006 model
    instead: the two are 48 mas apart at equinox 1984 and 149 mas at 1950.

    Parameters
    ----------
    equinox : time-like, optional
        Default J2000.
    obstime : time-like, optional
        The epoch of the position, as for `FK4Newcomb1984`.
    """

    equinox = TimeAttribute(default=_J2000)
    obstime = TimeAttribute(default=None)


# Each spells out its attributes, so that SkyCoord cannot put the source's in their place.
FK4_B1950 = FK4Newcomb1984(equinox=_B1950, obstime=_B1950, eterms=True)
FK4_1984 = FK4Newcomb1984(equinox=_JANUARY_1984, obstime=_JANUARY_1984, eterms=False)
FK5_1984 = FK5Transition1984(equinox=_JANUARY_1984, obstime=_JANUARY_1984)
FK5_J2000 = FK5Transition1984(equinox=_J2000, obstime=_J2000)

"""The two Astropy frames, and four ready-made ones along the route.

Pickles name this module and its classes, so neither may move.
"""

from copy import deepcopy
from typing import Any

import numpy as np
from astropy.coordinates import (
    FK4,
    Attribute,
    BaseCoordinateFrame,
    BaseRADecFrame,
    ConvertError,
    FK4NoETerms,
    SkyCoord,
    SkyOffsetFrame,
    TimeAttribute,
    frame_transform_graph,
)
from astropy.time import Time

from ._arrays.epochs import as_time, besselian_years, epoch_of
from ._arrays.inputs import has_motion
from ._arrays.options import AT_OBSTIME, FK4_OPTIONS, checked_option
from ._offset_frames import adopt_origin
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


class _OptionAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        plain = checked_option(self.name, value)
        return plain, plain is not value


class _TransitionAttribute(TimeAttribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        if isinstance(value, str) and value == AT_OBSTIME:
            return value, False
        time = as_time(value, self.name)
        return super().convert_input(time)[0], time is not value


def _same(a: Any, b: Any) -> bool:
    """Say whether two values of an attribute are equal, or blank in the same places."""
    if a is b or a is None or b is None:
        return a is b
    return bool(np.all((a == b) | ((a != a) & (b != b))))


class _MeanPlace(BaseRADecFrame):
    """What the two frames share: checked attributes, and changes of epoch."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if isinstance(kwargs.get("origin"), BaseCoordinateFrame | SkyCoord):
            kwargs = adopt_origin(type(self), kwargs, (FK4Newcomb1984, FK5Transition1984))
        if kwargs.get("obstime") is None:
            kwargs.pop("obstime", None)
        for name, value in kwargs.items():
            if name in FK4_OPTIONS:
                checked_option(name, value)
            elif name in ("equinox", "obstime") and value is not None:
                kwargs[name] = as_time(value, name, julian=isinstance(self, FK5Transition1984))
                besselian_years(kwargs[name], name)
        try:
            super().__init__(*args, **kwargs)
        except TypeError as error:
            if type(error) is not TypeError:  # as that of a wrong unit
                raise
            names = ", ".join(self.frame_attributes)
            raise TypeError(
                f"{str(error).rstrip('.')}. The frame's attributes are {names}."
            ) from None

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle lacks the attributes that came after it. They take their defaults.
        if not isinstance(self, SkyOffsetFrame):
            self.__dict__.update(vars(type(self)()))
        self.__dict__.update(state)

    @property
    def _unstated_epoch(self) -> Time | None:
        return self.equinox if self.has_data else None

    def is_frame_attr_default(self, attrnm: str) -> bool:
        """Say whether an attribute is left unsaid, so that SkyCoord does not pass it on.

        A coordinate passes on all its options or none. It passes on its epoch if it has a
        proper motion, or states either date.

        Parameters
        ----------
        attrnm : str
            The attribute's name.
        """
        is_unsaid = super().is_frame_attr_default
        if self.has_data and attrnm == "obstime":
            return is_unsaid("obstime") and is_unsaid("equinox") and not has_motion(self)
        if self.has_data and attrnm in FK4_OPTIONS:
            return all(map(is_unsaid, FK4_OPTIONS))
        return is_unsaid(attrnm)

    # Astropy copies an attribute by its ``copy`` method, which a bool or a word lacks.
    def replicate(self, copy: bool = False, **kwargs: Any) -> Any:
        """Return a replica of the frame, as Astropy's frames do."""
        replica = super().replicate(**kwargs)
        return replica.copy() if copy else replica

    def replicate_without_data(self, copy: bool = False, **kwargs: Any) -> Any:
        """Return a replica of the frame without its data, as Astropy's frames do."""
        replica = super().replicate_without_data(**kwargs)
        return deepcopy(replica) if copy else replica

    def is_equivalent_frame(self, other: Any) -> bool:
        """Say whether two frames mean the same. An unstated epoch is the date of the equinox.

        Parameters
        ----------
        other : frame
            The frame to compare with.
        """
        if type(other) is not type(self) or isinstance(self, SkyOffsetFrame):
            return super().is_equivalent_frame(other)
        pairs = [
            (getattr(self, n), getattr(other, n)) for n in self.frame_attributes if n != "obstime"
        ]
        return all(_same(*pair) for pair in [*pairs, (epoch_of(self), epoch_of(other))])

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
        is_bare_fk4 = isinstance(target, FK4 | FK4NoETerms) and not target.has_data
        if is_bare_fk4 and target.is_frame_attr_default("obstime"):
            target = target.replicate_without_data(obstime=self.obstime)
        transform = frame_transform_graph.get_transform(type(self), type(target))
        if transform is None:
            raise ConvertError(f"Cannot transform to {new_frame!r}. Give an instance of a frame.")
        return transform(self, target)


class FK4Newcomb1984(_MeanPlace):
    """The FK4 system, as an Astropy frame that is converted by the 1984 route.

    Its name in a `~astropy.coordinates.SkyCoord` is ``"fk4newcomb1984"``. It takes the components
    of any equatorial frame: ``ra``, ``dec``, ``distance``, ``pm_ra_cosdec``, ``pm_dec`` and
    ``radial_velocity``. A source with no proper motion is taken to be at rest in the FK5. A date
    must lie in the years 1000 to 3000, and may be an array. A year with no letter is Besselian.

    Parameters
    ----------
    equinox : time-like, optional
        The date of the axes. The default is B1950. Other equinoxes are reached by Newcomb's
        precession.
    obstime : time-like, optional
        The epoch of the position. If a coordinate has none, it is the date of the equinox. If a
        frame that you transform to has none, the star keeps the epoch that it had.
    eterms : bool, optional
        Whether the position includes the E-terms of aberration, which are up to 0.34″. The
        default is True.
    eterm_rate : bool or "nonpolar", optional
        If True, the default, the E-terms change with the epoch, and the proper motion includes
        that change of 2 mas per century. If False, they are fixed at the equinox. With
        "nonpolar" they change only within ±80° of declination, as in the FK4 catalogue itself.
    equinox_correction : bool or "fixed", optional
        Whether to apply Fricke's correction to the zero point of right ascension. The default is
        True, which is right for the GC and other old catalogues of stars too. Give False only for
        axes that need no correction, such as a dynamical equinox. With "fixed", its constant part
        is applied on the fixed axes of B1950, as Murray does.
    transition_epoch : time-like or "obstime", optional
        The date on which the FK4 is joined to the FK5. The default is 1984 January 1, 0h TT.
        With "obstime", it is the epoch of the position.
    newcomb_model : {"andoyer", "kinoshita", "es1961"}, optional
        Whose polynomials to use for Newcomb's precession. The papers use Andoyer's, which are the
        default. ERFA and SLALIB use Kinoshita's. "es1961" is the Explanatory Supplement of 1961.
    regional_corrections : bool, optional
        Whether to remove the regional errors of the FK4, which are up to 0.7″ at J2000. Use this
        for optical positions that are tied to the FK4, and never for radio positions. The default
        is False.
    fk4_magnitude : float or array-like, optional
        The visual magnitudes, on which the regional corrections depend a little. A value below 1
        is taken as 1, and one above 7 as 7. None, or a blank, leaves that term out.

    See Also
    --------
    FK5Transition1984 : The frame at the other end of the route.
    convert : Converts any coordinate in one call.

    References
    ----------
    * Smith, Kaplan, Hughes, Seidelmann, Yallop & Hohenkerk 1989, AJ 97, 265 (Paper I).
    * Yallop, Hohenkerk, Smith, Kaplan, Hughes & Seidelmann 1989, AJ 97, 274 (Paper II).

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import FK5_J2000
    >>> place = "12h26m33.246s +02d19m43.42s"
    >>> quasar = SkyCoord(place, frame="fk4newcomb1984", obstime="B1965.43")
    >>> quasar.transform_to(FK5_J2000).to_string("hmsdms", precision=3)
    '12h29m06.698s +02d03m08.650s'
    """

    equinox = TimeAttribute(default=_B1950)
    obstime = TimeAttribute(default=None, secondary_attribute="_unstated_epoch")
    eterms = _OptionAttribute(default=_DEFAULT.eterms)
    eterm_rate = _OptionAttribute(default=_DEFAULT.eterm_rate)
    equinox_correction = _OptionAttribute(default=_DEFAULT.equinox_correction)
    transition_epoch = _TransitionAttribute(default=_JANUARY_1984)
    newcomb_model = _OptionAttribute(default=_DEFAULT.newcomb_model)
    regional_corrections = _OptionAttribute(default=_DEFAULT.regional_corrections)
    fk4_magnitude = _OptionAttribute(default=None)


class FK5Transition1984(_MeanPlace):
    """The FK5 system, as an Astropy frame that has an epoch and the IAU 1976 precession.

    Its name in a `~astropy.coordinates.SkyCoord` is ``"fk5transition1984"``. It takes the same
    components as `FK4Newcomb1984`.

    At the equinox J2000 its axes are those of Astropy's `~astropy.coordinates.FK5`. That frame
    precesses by the IAU 2006 model instead, so the two are 48 mas apart at the equinox 1984, and
    149 mas apart at 1950.

    Parameters
    ----------
    equinox : time-like, optional
        The date of the axes. The default is J2000. A year with no letter, such as 1975, is Julian.
    obstime : time-like, optional
        The epoch of the position, as for `FK4Newcomb1984`.

    See Also
    --------
    FK4Newcomb1984 : The frame at the other end of the route.
    convert : Converts any coordinate in one call.

    References
    ----------
    * Lieske 1979, A&A 73, 282.

    Examples
    --------
    Move a star from 2000 to 2030, on the same axes:

    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from fk5transition import FK5Transition1984
    >>> motion = {"pm_ra_cosdec": 0 * u.arcsec / u.yr, "pm_dec": 1 * u.arcsec / u.yr}
    >>> star = SkyCoord(90 * u.deg, 0 * u.deg, **motion, frame="fk5transition1984")
    >>> later = star.transform_to(FK5Transition1984(obstime="J2030"))
    >>> print(f"{later.dec.arcsec:.1f}")
    30.0
    """

    equinox = TimeAttribute(default=_J2000)
    obstime = TimeAttribute(default=None, secondary_attribute="_unstated_epoch")


# Each states which system its numbers are on, so that SkyCoord cannot put the source's in
# its place. The options that choose a route to the FK5 carry over.
_PLAIN_FK4 = {"equinox_correction": True, "regional_corrections": False}
FK4_B1950 = FK4Newcomb1984(equinox=_B1950, obstime=_B1950, eterms=True, **_PLAIN_FK4)
FK4_1984 = FK4Newcomb1984(equinox=_JANUARY_1984, obstime=_JANUARY_1984, eterms=False, **_PLAIN_FK4)
FK5_1984 = FK5Transition1984(equinox=_JANUARY_1984, obstime=_JANUARY_1984)
FK5_J2000 = FK5Transition1984(equinox=_J2000, obstime=_J2000)

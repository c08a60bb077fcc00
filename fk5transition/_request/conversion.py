"""A resolved request: the source, the target and the corrections between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import erfa
import numpy as np

from .._arrays.epochs import year_label
from .._arrays.options import DEFAULTS, ICRS_OPTIONS, OPTIONS, fk4_system, recorded_options
from .._cached import cached_property
from .._route.matrices import FK4System, FK5System, ICRSSystem, System, as_axes
from .._route.steps import convert
from .._route.types import Array, Stars, Values
from .._text.marks import Marks, unknown_system
from .._warnings import doubt
from .dates import Dates


@dataclass(frozen=True, eq=False)
class ReferenceFrame:
    """All that the numbers of the input, or of the result, mean.

    `Marks` are what one label says, and may have gaps. This has none, and knows where each date
    came from. A `System` is made from it, and holds the plain numbers for the mathematics.
    """

    system: str
    equinox: Dates  # J2000 for the ICRS, which has none
    epoch: Dates
    dec_epoch: Dates | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # those of the FK4 that are stated
    origin: str = ""  # what states the system, or "" if it is assumed
    iau_2006: bool = False  # it is Astropy's FK5, with Astropy's precession

    @property
    def is_julian(self) -> bool:
        """Whether its years are Julian, rather than Besselian."""
        return self.system != "fk4"

    @property
    def dates(self) -> tuple[Dates | None, ...]:
        """Its equinox, epoch, epoch of the declination and transition, or None for a default."""
        transition = self.options.get("transition_epoch")
        transition = transition if isinstance(transition, Dates) else None
        return self.equinox, self.epoch, self.dec_epoch, transition

    def marks(self) -> Marks:
        """Return what all the stars share."""
        equinox = None if self.system == "icrs" else self.equinox.single
        epoch = None if self.dec_epoch else self.epoch.single
        lacks_eterms = self.system == "fk4" and not self.options.get("eterms", True)
        return Marks(self.system, equinox, epoch, eterms=False if lacks_eterms else None)

    def title(self) -> str:
        """Return text such as FK4 B1950."""
        if self.system == "icrs":
            return "ICRS"
        year = self.equinox.single
        return f"{self.system.upper()} {year_label(year, self.is_julian) if year else 'of date'}"


@dataclass(frozen=True, eq=False)
class Conversion:
    """What is to be done. The target's epoch is the one to which moving stars are taken."""

    source: ReferenceFrame
    target: ReferenceFrame
    corrections: Mapping[str, bool]  # those between the FK5 and the ICRS that apply
    keeps_epochs: bool  # a source with no motion stays at its own epoch
    doubts: tuple[str, ...] = ()  # about how the request was understood
    unused: tuple[str, ...] = ()  # a warning for each thing that was given, and has no effect

    @property
    def fk4(self) -> ReferenceFrame:
        """The frame whose options a summary reports: the FK4 result, or else the input."""
        return self.target if self.target.system == "fk4" else self.source

    def warn(self) -> None:
        """Give the warnings about how the request was understood, and about what has no effect."""
        for text in (*self.doubts, *self.unused):
            doubt(text)

    def result_epoch(self, moving: bool) -> Dates:
        """Return the epoch of the result, for stars with a motion or for sources with none."""
        if moving or not self.keeps_epochs:
            return self.target.epoch
        # An undated source is taken as observed at the equinox of the FK4 side, as in ERFA.
        enters_fk4 = self.source.system != "fk4" and self.target.system == "fk4"
        if enters_fk4 and self.source.epoch.is_assumed:
            return self.target.epoch
        return self.source.epoch

    def systems(self, moving: bool) -> tuple[System, System]:
        """Return the source and the target as the mathematics takes them."""
        return (
            self._system(self.source, self.source.epoch),
            self._system(self.target, self.result_epoch(moving)),
        )

    def places(self, ra: Array, dec: Array) -> tuple[Array, Array]:
        """Convert sources with no motion, in radians."""
        return convert(Stars(ra, dec), *self.systems(moving=False))[:2]

    def directions(self, vectors: Array) -> Array:
        """Convert the unit vectors of sources with no motion."""
        return erfa.s2c(*self.places(*erfa.c2s(vectors)))

    @cached_property
    def rotation(self) -> Array:
        """The matrix from the old axes to the new, or one for each date of an array."""
        source, target = map(as_axes, self.systems(moving=False))
        dimensions = max(np.ndim(value) for value in (*source, *target))
        axes = erfa.c2s(np.eye(3).reshape(3, *[1] * dimensions, 3))
        columns = erfa.s2c(*convert(Stars(*axes), source, target)[:2])
        # The turning of the FK4 is linear in time, which leaves the axes 1e-12 from square.
        matrices = np.moveaxis(columns, 0, -1)
        is_dated = np.isfinite(matrices).all(axis=(-2, -1), keepdims=True)
        left, _, right = np.linalg.svd(np.where(is_dated, matrices, np.eye(3)))
        return np.where(is_dated, left @ right, np.nan)

    def record(self) -> dict[str, bool | str]:
        """Return every option as a plain value, for a file's metadata."""
        options = {n: value for n, value in self.fk4.options.items() if OPTIONS[n].fits_keyword}
        by_row = {
            name: f"column {value.column.name}" if value.column else "each row's own"
            for name, value in options.items()
            if isinstance(value, Dates) and value.single is None
        }
        shared = {name: value for name, value in options.items() if name not in by_row}
        corrections = {name: self.corrections.get(name, DEFAULTS[name]) for name in ICRS_OPTIONS}
        return recorded_options(_fk4_system(shared)) | by_row | corrections

    def describe_corrections(self) -> list[str]:
        """Return what a summary says of the FK5's errors against the ICRS."""
        if "icrs" not in (self.source.system, self.target.system):
            return []
        spin = "applied" if self.corrections.get("spin") else "not applied"
        lines = [f"Spin of the FK5: {spin}"]
        if self.corrections.get("fk5_corrections"):
            lines.append("Corrections ICRS - FK5: applied")
        return lines

    def describe_rest(self) -> str:
        """Return what a summary says of sources with no motion."""
        system = "ICRS" if self.corrections.get("spin") else "FK5"
        return f"taken to be at rest in the {system}"

    def _system(self, frame: ReferenceFrame, epoch: Dates) -> System:
        match frame.system:
            case "fk4":
                return _fk4_system(frame.options, equinox=frame.equinox.value, epoch=epoch.value)
            case "fk5":
                return FK5System(frame.equinox.value, epoch.value)
            case "icrs":
                return ICRSSystem(epoch.value, **self.corrections)
        raise unknown_system(frame.system)


def _fk4_system(options: Mapping[str, Any], **dates: Values) -> FK4System:
    plain = {name: v.value if isinstance(v, Dates) else v for name, v in options.items()}
    return fk4_system(plain, **dates)

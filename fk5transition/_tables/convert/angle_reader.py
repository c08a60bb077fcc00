"""Read a right ascension or a declination, whole or split, from a chunk."""

import math
import warnings
from functools import cached_property, partial

import numpy as np
from astropy.utils.exceptions import AstropyUserWarning

from ..._route.types import Array
from ..._text import units
from ..._text.angles import DEGREE, HOUR, RADIAN, AngleParts, join_angles, split_angles
from ..._text.numbers import MINUS_SIGNS
from ..interpret.positions import AngleColumns
from ..read.source import CatalogError, Source
from .cells import Cells, unit_of

_SIGNS = dict.fromkeys(("-", *MINUS_SIGNS, "s", "-1", "-1.0"), -1.0)
_SIGNS |= dict.fromkeys(("+", "n", "1", "+1", "1.0"), 1.0) | {"": math.nan}


class AngleReader:
    """Reads a right ascension or a declination, in degrees."""

    def __init__(self, source: Source, columns: AngleColumns, is_ra: bool) -> None:
        self.columns, self._source, self._is_ra = columns, source, is_ra
        self.unit = unit_of(columns.lead, units.lead_unit, "deg") if columns.lead.unit else None
        self._scales = {
            part: unit_of(column, partial(units.part_unit, part=part), "s") if column.unit else 1
            for part, column in columns.parts.items()
            if part in ("minutes", "seconds")
        }
        self._seen: set[str] = set()

    def read(self, cells: Cells) -> Array:
        """Return the angles of a chunk."""
        lead = self.columns.lead.field
        parts = self._whole(cells)
        if self._scales:
            parts = self._with_later_fields(cells, parts)
        if "sign" in self.columns.parts:
            parts = self._with_sign(cells, parts)

        sexagesimal = ~np.isnan(parts.minutes) | bool(self._scales)
        unmarked = np.isnan(parts.unit) & ~np.isnan(parts.lead)
        unit = self.unit or (HOUR if self._is_ra else DEGREE)
        parts.unit[unmarked] = unit
        if self._is_ra and self.unit is None and (decimal := unmarked & ~sexagesimal).any():
            parts.unit[decimal] = DEGREE
            self._check_degrees(cells, np.flatnonzero(decimal))
        self._note(parts, sexagesimal)

        degrees, faults = join_angles(parts, self._is_ra)
        for part, reason, rows in faults:
            column = self.columns.parts.get(part)
            for row in rows:
                cells.fault(row, column.field if column else lead, reason)
        return degrees

    def description(self) -> str:
        """Say which columns were read, and how."""
        assumed = "" if self.columns.lead.unit else "; the column gives no unit"
        return f"{self.columns} ({' and '.join(sorted(self._seen)) or 'empty'}{assumed})"

    def _whole(self, cells: Cells) -> AngleParts:
        field = self.columns.lead.field
        texts = cells.of(field)
        if isinstance(texts, list):
            parts, unreadable = split_angles(texts)
            for row in unreadable:
                cells.fault(row, field, "it is not an angle such as 12 26 33.2 or 186.64")
            return parts
        values = cells.numbers(field)
        blank = np.full((3, len(values)), np.nan)
        return AngleParts(np.signbit(values), np.abs(values), *blank)

    def _with_later_fields(self, cells: Cells, parts: AngleParts) -> AngleParts:
        lead = self.columns.lead.field
        for row in np.flatnonzero(~np.isnan(parts.minutes)):
            cells.fault(row, lead, "it has minutes, and so has another column")
        negative, so_far = parts.negative.copy(), parts.lead
        later = {}
        for part, scale in self._scales.items():
            field = self.columns.parts[part].field
            values = cells.numbers(field) * scale
            # A minus may stand on the first field that is not zero, or on every field.
            for row in np.flatnonzero((values < 0) & ~negative & (so_far > 0)):
                cells.fault(row, field, "it is negative, but the field before it is positive")
            negative |= values < 0
            later[part] = np.abs(values)
            so_far = so_far + later[part]
        self._check_sign_of_zero(cells, (parts.lead == 0) & ~negative)
        return parts._replace(negative=negative, **later)

    def _with_sign(self, cells: Cells, parts: AngleParts) -> AngleParts:
        field = self.columns.parts["sign"].field
        signs = cells.parsed(field, _parse_sign)
        for row in np.flatnonzero((signs > 0) & parts.negative):
            cells.fault(row, field, "the degrees are negative")
        return parts._replace(negative=parts.negative | (signs < 0))

    def _check_sign_of_zero(self, cells: Cells, zero: Array) -> None:
        """Guard against −00° that was stored as an integer before it came here."""
        field = self.columns.lead.field
        kind = getattr(getattr(cells.chunk.columns[field], "dtype", None), "kind", "")
        if self._is_ra or "sign" in self.columns.parts or kind != "i" or not zero.any():
            return
        reason = (
            "an integer cannot hold the sign of −00°; read the column as text or floats, "
            "or add a column DE- of signs"
        )
        if self._negative_parts == {"lead"}:
            for row in np.flatnonzero(zero):
                cells.fault(row, field, reason)
        elif not self._negative_parts:
            warnings.warn(f"0° in {field.name} is taken as north: {reason}.", AstropyUserWarning, 2)

    @cached_property
    def _negative_parts(self) -> set[str]:
        fields = {part: column.field for part, column in self.columns.parts.items()}
        return {
            part
            for chunk in self._source.chunks(list(fields.values()))
            for part, field in fields.items()
            if np.any(Cells(chunk).numbers(field) < 0)
        }

    def _check_degrees(self, cells: Cells, rows: Array) -> None:
        field = self.columns.lead.field
        if self._survey == "mixed":
            for row in rows:
                cells.fault(row, field, "it is a bare number among sexagesimal hours")
        elif self._survey == "small":
            raise CatalogError(
                f"The column {field.name} has no unit and no value above 24, so it could be in "
                f"hours, degrees or radians. Give --unit '{field.name}=deg' (or =hour, or =rad)."
            )

    @cached_property
    def _survey(self) -> str:
        """Look through the whole column, so that no chunk decides the unit for the rest."""
        verdict = "small"
        for chunk in self._source.chunks([self.columns.lead.field]):
            parts = self._whole(Cells(chunk))
            decimal = np.isnan(parts.minutes) & np.isnan(parts.unit)
            if np.any(decimal & (parts.lead > 24) & (parts.lead <= 360)):
                return "degrees"
            if not np.isnan(parts.minutes).all():
                verdict = "mixed"
        return verdict

    def _note(self, parts: AngleParts, sexagesimal: Array) -> None:
        names = {HOUR: "hours", DEGREE: "degrees", RADIAN: "radians"}
        present = ~np.isnan(parts.lead)
        for prefix, rows in (("sexagesimal ", sexagesimal), ("", ~sexagesimal)):
            for unit in np.unique(parts.unit[present & rows]):
                self._seen.add(prefix + names.get(unit, self.columns.lead.unit))


def _parse_sign(text: str) -> float:
    if text.lower() not in _SIGNS:
        raise ValueError("it is not + or -")
    return _SIGNS[text.lower()]

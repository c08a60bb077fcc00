"""Convert the rows of a chunk, and keep count of what happened to them."""

from collections import Counter
from typing import Any

import numpy as np
from astropy.coordinates import FK5, ICRS

from ..._arrays.epochs import year_label
from ..._arrays.options import describe_route, recorded_options
from ..._coords.representations import rotate_by_astropy
from ..._route.constants import J2000, MAS
from ..._route.dec_epoch import convert_with_dec_epoch
from ..._route.matrices import FK4System, FK5System
from ..._route.steps import convert
from ..._route.types import Array, Stars, Values
from ..._text.angles import format_angles
from ..._version import __version__
from ..interpret.added import ADDED, NewColumn, default_suffix
from ..interpret.plan import Plan
from ..interpret.request import Request
from ..read.marks import Marks
from ..read.source import CatalogError, Chunk, Source
from .cells import Cells

_COUNTS = {
    "moving": "converted with their motion",
    "at rest": "with no motion, converted as observations at their epoch",
    "half": "with half a motion, converted as observations at their epoch",
    "no position": "with no position, left blank",
    "no date": "with no epoch or equinox, left blank",
    "bad": "with a bad cell, left blank",
}


class Conversion:
    """One run over a source."""

    def __init__(self, source: Source, request: Request) -> None:
        self.source, self.request = source, request
        self.plan = Plan(source, request)
        self.columns = self._new_columns()
        self._counts: Counter[str] = Counter()
        self._first_fault = ""

    def convert(self, chunk: Chunk) -> list[Any]:
        """Return the new columns for a chunk: floats with NaN for blanks, or text."""
        plan, cells = self.plan, Cells(chunk)
        ra, dec = np.radians(plan.ra.read(cells)), np.radians(plan.dec.read(cells))
        values = {
            role: cells.numbers(field, plan.decimal) * factor
            for role, (field, factor) in plan.numbers.items()
        }
        dates = {name: date.read(cells) for name, date in plan.dates.items()}
        stars = self._stars(cells, ra, dec, values)
        moving, at_rest = self._sort_rows(cells, stars, values, dates)

        result = np.full((6, chunk.size), np.nan)
        for rows, group in ((moving, stars), (at_rest, stars._replace(pm_ra=None, pm_dec=None))):
            if rows.any():
                some = {name: _rows_of(date, rows) for name, date in dates.items()}
                converted = self._convert(Stars(*(_rows_of(x, rows) for x in group)), some)
                for out, column in zip(result, converted, strict=True):
                    out[rows] = np.nan if column is None else column
        return self._in_output_units(Stars(*result), stars, values)

    def summary(self) -> list[str]:
        """Return the columns and units used, every assumption, and the counts."""
        plan, to = self.plan, self.request.to
        names = {
            "fk4": "FK4",
            "icrs": "ICRS",
            "fk5": "FK5 " + year_label(plan.input_equinox, julian=True),
        }
        assumed = "" if plan.marks.system or self.request.input_system else " (assumed)"
        lines = [f"From {names[plan.input_system]}{assumed} to {names[to]}", *self.source.notes]
        lines += [*plan.describe_columns(), *plan.notes, *describe_route(self._options())]
        lines.append(f"Rows: {self._counts.total()}")
        lines += [
            f"  {self._counts[key]} {text}" for key, text in _COUNTS.items() if self._counts[key]
        ]
        return lines + ([f"  The first: {self._first_fault}"] if self._first_fault else [])

    def record(self) -> dict[str, Any]:
        """Return the route, options and version, as plain data for a file's metadata."""
        head = {"version": __version__, "route": "1984", "to": self.request.to}
        return {**head, **self._options(), "summary": self.summary()}

    def marks(self) -> Marks:
        """Return the system of the new columns, with the dates that all rows share."""
        if self.request.from_fk4:
            equinox = J2000 if self.request.to == "fk5" else None
            return Marks(self.request.to, equinox, J2000 if self.plan.moving else None)
        equinox, epoch = (self.plan.dates[name].value for name in ("equinox", "epoch"))
        shared = isinstance(epoch, float) and "dec_epoch" not in self.plan.dates
        return Marks(
            "fk4", equinox if isinstance(equinox, float) else None, epoch if shared else None
        )

    def _options(self) -> dict[str, bool | str]:
        options = recorded_options(self.plan.fk4)
        if transition := self.plan.dates.get("transition_epoch"):
            options["transition_epoch"] = (
                f"column {transition.column.name}" if transition.column else "each row's own"
            )
        return options

    def _stars(self, cells: Cells, ra: Array, dec: Array, values: dict[str, Array]) -> Stars:
        pm_ra, pm_dec = values.get("pm_ra"), values.get("pm_dec")
        if "pm" in values:
            total = values["pm"]
            for row in np.flatnonzero(total < 0):
                cells.fault(row, self.plan.numbers["pm"][0], "a total motion cannot be negative")
            angle = np.where(total == 0, 0.0, values["pm_pa"])  # which then has no direction
            pm_ra, pm_dec = total * np.sin(angle), total * np.cos(angle)
        elif pm_ra is not None and not self.plan.cosdec:
            pm_ra = pm_ra * np.cos(dec)
        parallax = values["parallax"] / 1000 if "parallax" in values else None
        return Stars(ra, dec, pm_ra, pm_dec, parallax, values.get("rv"))

    def _sort_rows(
        self, cells: Cells, stars: Stars, values: dict[str, Array], dates: dict[str, Values]
    ) -> tuple[Array, Array]:
        """Return the rows with a motion and those without. Count them, and the rest."""
        left = np.ones(cells.chunk.size, dtype=bool)
        if cells.faults:
            self._first_fault = self._first_fault or cells.faults[min(cells.faults)] + "."
            if not self.request.skip_bad:
                raise CatalogError(f"{self._first_fault} Correct it, or give --skip-bad.")

        def take(key: str, condition: Values) -> Array:
            rows = left & condition
            left[rows] = False
            self._counts[key] += int(rows.sum())
            return rows

        take("bad", np.isin(np.arange(len(left)), list(cells.faults)))
        take("no position", np.isnan(stars.ra + stars.dec))
        take("no date", np.isnan(sum(dates.values())))
        moving = take("moving", stars.pm_ra is not None and ~np.isnan(stars.pm_ra + stars.pm_dec))
        halves = [~np.isnan(column) for role, column in values.items() if role.startswith("pm")]
        return moving, take("half", np.any(halves, axis=0)) | take("at rest", True)

    def _convert(self, stars: Stars, dates: dict[str, Values]) -> Stars:
        plan = self.plan
        fk4 = plan.fk4._replace(
            **{name: dates[name] for name in FK4System._fields if name in dates}
        )
        if self.request.from_fk4:
            if "dec_epoch" in dates:
                stars = convert_with_dec_epoch(
                    stars, fk4, dates["dec_epoch"], FK5System(), not plan.cosdec
                )
            else:
                stars = convert(stars, fk4, FK5System())
            return rotate_by_astropy(stars, FK5(), ICRS()) if self.request.to == "icrs" else stars

        if plan.input_system == "icrs":
            stars = rotate_by_astropy(stars, ICRS(), FK5())
        fk5 = FK5System(plan.input_equinox, dates.get("input_epoch", J2000))
        result = convert(stars, fk5, fk4)
        if "dec_epoch" in dates:
            return result._replace(
                dec=convert(stars, fk5, fk4._replace(epoch=dates["dec_epoch"])).dec
            )
        return result

    def _in_output_units(self, result: Stars, given: Stars, values: dict[str, Array]) -> list[Any]:
        ra, dec = np.degrees(result.ra) % 360, np.degrees(result.dec)
        columns: list[Any] = [ra, dec]
        if self.plan.moving:
            columns += [result.pm_ra / MAS, result.pm_dec / MAS]
        if given.parallax is not None:  # one that passes through keeps its very digits
            same = result.parallax == given.parallax
            columns.append(np.where(same, values["parallax"], result.parallax * 1000))
        if given.rv is not None:
            columns.append(result.rv)
        if self.request.sexagesimal:
            columns += [format_angles(ra, True, 4), format_angles(dec, False, 3)]
        return columns

    def _new_columns(self) -> list[NewColumn]:
        request, plan = self.request, self.plan
        marks = self.marks()
        system = request.to.upper() + (f", equinox {marks.label()}" if marks.equinox else "")
        place = system + (
            f", epoch {year_label(marks.epoch, request.from_fk4)}" if marks.epoch else ""
        )
        per = f"per {'Julian' if request.from_fk4 else 'tropical'} year ({system})"
        wanted = {"position": True, "motion": plan.moving, "sexagesimal": request.sexagesimal}
        suffix = default_suffix(marks) if request.suffix is None else request.suffix
        new = [
            NewColumn(name + suffix, unit, description.format(place=place, per=per), ucd)
            for kind, group in ADDED.items()
            if wanted.get(kind, kind in plan.columns)
            for name, unit, description, ucd in group
        ]
        taken = {field.name.lower() for field in self.source.fields}
        if clash := [column.name for column in new if column.name.lower() in taken]:
            raise CatalogError(
                f"The table already has a column {clash[0]}. Give another --suffix, such as "
                f"--suffix {suffix}_new."
            )
        return new


def _rows_of(values: Values, rows: Array) -> Values:
    return values[rows] if np.ndim(values) else values

"""Decide, before any row is converted, what each column means."""

from collections.abc import Mapping

from ..._arrays.options import AT_OBSTIME, check_names, fk4_system
from ..._route.constants import J2000
from ..._route.matrices import FK4System
from ..._text import units
from ..._text.angles import RADIAN
from ..._text.numbers import shows_decimal_comma
from ..convert.angle_reader import AngleReader
from ..convert.cells import Dates, unit_of
from ..read.marks import Marks
from ..read.source import CatalogError, Field, Source
from .added import units_of_added
from .epochs import EpochFinder
from .motions import ROLES, MotionFinder
from .names import Guess, guess
from .positions import choose_position
from .request import DECIMAL_MARKS, Request
from .stated import stated_system


class Plan:
    """The columns to read, their units, the dates and the route.

    Attributes
    ----------
    numbers
        By role, a column and the factor that takes it to radians per year, radians of
        position angle, mas of parallax or km/s.
    dates
        The "equinox" and "epoch" of the FK4 side, and any "dec_epoch", "input_epoch"
        and "transition_epoch".
    """

    def __init__(self, source: Source, request: Request) -> None:
        self.source, self.request = source, request
        check_names(request.options)
        added = units_of_added(source.fields)
        guesses = _guesses(source, request, added)
        finder = EpochFinder(source, guesses, request)
        given_equinox = finder.given("equinox", request.equinox)

        single = (
            given_equinox.value
            if given_equinox and isinstance(given_equinox.value, float)
            else None
        )
        ra, dec = choose_position(source, guesses, request, single)
        self.ra, self.dec = AngleReader(source, ra, True), AngleReader(source, dec, False)
        if self.ra.unit == RADIAN and self.dec.unit is None:
            raise CatalogError(
                f"{ra} is in radians, but {dec} has no unit. Give --unit '{dec}=rad' (or =deg)."
            )
        self.marks = marks = self._marks(ra.marks.over(dec.marks))

        side = marks._replace(system=marks.system or ("fk4" if request.from_fk4 else None))
        motions = MotionFinder(source, guesses, request, ra, side)
        self.columns = motions.find()
        self.notes = motions.notes
        self.cosdec = True
        self.numbers = {role: (g.field, self._factor(role, g)) for role, g in self.columns.items()}
        self.decimal = self._decimal_mark()

        equinox = finder.equinox(marks if request.from_fk4 else Marks(), given_equinox)
        if request.from_fk4:
            self.dates = finder.of_fk4_input(marks, equinox, self.moving)
        else:
            ours = ra.lead.field in added
            self.dates = finder.of_fk4_output(marks, equinox, self.moving, ours)
        self.dates["equinox"] = equinox
        self.fk4 = self._route(finder)
        self.notes += finder.notes

    @property
    def moving(self) -> bool:
        """Whether the table has proper motions."""
        return "pm_ra" in self.columns or "pm" in self.columns

    @property
    def input_system(self) -> str:
        """The system of the input: "fk4", "fk5" or "icrs"."""
        return (
            "fk4"
            if self.request.from_fk4
            else self.request.input_system or self.marks.system or "fk5"
        )

    @property
    def input_equinox(self) -> float:
        """The equinox of FK5 input."""
        return self.marks.equinox if self.input_system == "fk5" and self.marks.equinox else J2000

    def fields(self) -> list[Field]:
        """Return every column that is read."""
        dates = [date.column for date in self.dates.values() if date.column]
        return [*self._angle_fields(), *(field for field, _ in self.numbers.values()), *dates]

    def describe_columns(self) -> list[str]:
        """Say which columns were read, in which units."""
        lines = [f"RA: {self.ra.description()}", f"Dec: {self.dec.description()}"]
        year = "tropical" if self.request.from_fk4 else "Julian"
        for role, column in self.columns.items():
            how = column.unit or ("deg, assumed" if role == "pm_pa" else "km/s, assumed")
            if role in ("pm_ra", "pm_dec", "pm") and "trop" not in how:
                how += f", {year} years"
            if role == "pm_ra":
                how += f", {'with' if self.cosdec else 'without'} cos(dec)"
            lines.append(f"{ROLES[role][0].upper()}{ROLES[role][1:]}: {column.field.name} ({how})")
        if not self.moving:
            lines.append("Proper motion: none, so the sources are taken to be at rest in the FK5")
        return lines

    def _angle_fields(self) -> list[Field]:
        return [g.field for a in (self.ra, self.dec) for g in a.columns.parts.values()]

    def _marks(self, marks: Marks) -> Marks:
        """Add what the table says to what the position's own columns say."""
        request = self.request
        settle = "--equinox" if request.from_fk4 else "--input-system"
        settled = (request.equinox if request.from_fk4 else request.input_system) is not None
        try:
            stated = stated_system(self.source, settle)
        except CatalogError:
            if not (marks.system or settled):
                raise
            stated = Marks()
        if request.can_read(stated):
            return marks.over(stated)
        if not (marks.system or settled):
            raise CatalogError(
                f"The columns name no system, and the file says {stated.label()}, which is not the "
                f"input of --to {request.to}. Change --to, or give {settle} if the file is wrong."
            )
        return marks

    def _factor(self, role: str, column: Guess) -> float:
        if role == "parallax":
            return unit_of(column, units.parallax_unit, "arcsec")
        if role == "rv":
            return unit_of(column, units.velocity_unit, "km/s") if column.unit else 1.0
        if role == "pm_pa":
            return (unit_of(column, units.lead_unit, "deg") if column.unit else 1.0) / RADIAN
        unit = unit_of(column, units.motion_unit, "s/yr" if role == "pm_ra" else "arcsec/yr")
        if role == "pm_ra":
            self.cosdec = self._includes_cosdec(column, unit.of_time)
        elif unit.of_time:
            raise CatalogError(
                f"The {ROLES[role]} cannot be in seconds of time. If {column.unit!r} means "
                f"seconds of arc, give --unit '{column.field.name}=arcsec/yr' (or /cy)."
            )
        return unit.factor(self.request.from_fk4)

    def _includes_cosdec(self, column: Guess, of_time: bool) -> bool:
        name = column.field.name
        if self.request.cosdec is not None:
            return self.request.cosdec
        if of_time and column.cosdec:
            raise CatalogError(
                f"{name} is in seconds of time, which have no cos(dec), yet its labels mention "
                "the cosine. Give --cosdec or --no-cosdec."
            )
        if of_time or column.cosdec is not None:
            return bool(column.cosdec)
        if self.source.from_cds:
            self.notes.append(f"{name} is taken to include cos(dec), by VizieR's convention.")
            return True
        raise CatalogError(
            f"The file does not say whether {name} includes cos(dec). Give --cosdec if it is "
            "the motion on the sky, or --no-cosdec if it is dRA/dt."
        )

    def _decimal_mark(self) -> str:
        """Return the mark that 1,234 or 1.234 must have to be read as a decimal."""
        if self.request.decimal:
            return DECIMAL_MARKS[self.request.decimal]
        angles = self._angle_fields()
        cells = [cell for field, _ in self.numbers.values() for cell in self.source.sample(field)]
        commas = any(
            shows_decimal_comma(cell) or ("," in cell and self.source.semicolons) for cell in cells
        )
        if cells and (
            commas or any("," in c for field in angles for c in self.source.sample(field))
        ):
            self.notes.append("Commas in numbers are decimal marks.")
            return ","
        return "."

    def _route(self, finder: EpochFinder) -> FK4System:
        options = dict(self.request.options)
        if self.marks.eterms is not None:
            options.setdefault("eterms", self.marks.eterms)
        transition = options.get("transition_epoch")
        if not (isinstance(transition, str) and transition == AT_OBSTIME):
            dates: Dates | None = finder.given(
                "transition_epoch", options.pop("transition_epoch", None)
            )
            if dates and isinstance(dates.value, float):
                options["transition_epoch"] = dates.value
            elif dates:
                self.dates["transition_epoch"] = dates
        return fk4_system(options)


def _guesses(source: Source, request: Request, added: Mapping[Field, str]) -> list[Guess]:
    """Read the labels of every column, with the units that the user gave put first."""
    given = {source.require(name, "--unit"): str(unit) for name, unit in request.units.items()}
    guesses = [guess(field, given.get(field)) for field in source.fields]
    for each in guesses:
        each.unit = each.unit or added.get(each.field, "")
    return guesses

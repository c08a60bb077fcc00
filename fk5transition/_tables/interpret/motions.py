"""Choose the columns of proper motion, parallax, radial velocity and the like, and their units."""

import re
from typing import NamedTuple

from ..._text import units
from ..._text.angles import RADIAN
from ..._text.flags import flag, unit_flag
from ..._text.labels import pole_in, read_label
from ..._text.marks import Marks
from ..read.errors import CatalogError
from ..read.source import Field
from .angle_columns import Position, angle_candidates, is_called_a_sign
from .columns import Columns, Labelled
from .habits import is_like_gaias
from .settings import ROLES, TableSettings
from .unused import UnusedMotion, described_motion, possible_motions

_COMPONENTS, _SIZE_AND_ANGLE = ("pm_ra", "pm_dec"), ("pm", "pm_pa")
# As in pmRA_obs, mu_alpha2 or ProperMotion_x
_LIKE_A_MOTION = re.compile(
    r"(pm|mu|proper.?motion)[\W_]*(ra|de|alpha|[ns]pd|[xy]\b)", re.IGNORECASE
)


class Number(NamedTuple):
    """A column, and what takes it to radians per year, radians, mas, parsecs or km/s."""

    field: Field
    factor: float
    sign: Field | None = None
    description: str = ""
    motion_unit: units.MotionUnit | None = None


class _Claim(NamedTuple):
    """The reasons to prefer one column to another of the same role, from the strongest."""

    is_no_position: bool  # WISE's ra_pm, in degrees, is a position that was fitted with the motion
    names_its_system: bool  # as pmRA1950 does
    is_clearly_labelled: bool
    is_main: bool  # by its UCD
    is_named_so: bool  # Gaia gives radial_velocity and vbroad the same UCD
    has_the_archives_name: bool  # which tells WISE's pmra from ra_pm where there are no units


def _is_towards_the_south(column: Labelled) -> bool:
    """Say whether a motion is in north polar distance, which grows as the declination falls."""
    by_name = re.search("(?i)npd", re.sub(r"[\W_]", "", column.name))
    return bool(by_name) or pole_in(column.field.description, anywhere=True) == "north"


def without(role: str) -> str:
    """Return the flag that does without a role's column, if it can be done without."""
    return flag(role, "none") if role in ROLES and role != "position_angle" else ""


class MotionFinder:
    """Finds the columns that belong with a position, and notes those that it leaves."""

    def __init__(
        self, columns: Columns, settings: TableSettings, position: Position, marks: Marks
    ) -> None:
        self._columns, self._settings = columns, settings
        self._position, self._marks = position, marks
        self.notes: list[str] = []
        self.cosdec = True
        self.unused: list[Labelled] = []  # the columns that may be a motion, if none is used

    def find(self) -> dict[str, Number]:
        """Return the columns by role."""
        found = self._motion()
        for role in ("parallax", "rv", "position_angle"):
            if column := self._column(role):
                found[role] = column
        numbers = {role: self._number(role, column) for role, column in found.items()}
        # Only a saved SkyCoord has a distance. A parallax, if there is one, is used in its place.
        distances = [
            column for column in self._columns if column.role == "distance" and self._is_kin(column)
        ]
        has_parallax = "parallax" in numbers or self._settings.columns.get("parallax") is not None
        if distances and not has_parallax:
            size = distances[0].size(units.distance_unit, "pc")
            numbers["distance"] = Number(
                distances[0].field, size, description=f"Distance: {distances[0].name}"
            )
        return numbers

    def _motion(self) -> dict[str, Labelled]:
        given = {
            role: self._settings.columns.get(role) for role in (*_COMPONENTS, *_SIZE_AND_ANGLE)
        }
        if any(self._is_none(name) for name in given.values()):
            return {}
        pairs = [p for p in (_COMPONENTS, _SIZE_AND_ANGLE) if any(given[r] is not None for r in p)]
        if len(pairs) == 2:
            raise CatalogError(
                f"Give either {flag('pm_ra')} and {flag('pm_dec')}, or {flag('pm')} and "
                f"{flag('pm_pa')}."
            )
        for pair in pairs or (_COMPONENTS, _SIZE_AND_ANGLE):
            first = self._column(pair[0])
            if pair == _SIZE_AND_ANGLE and first is None and not pairs:
                break  # a position angle alone is that of something else
            second = self._column(pair[1])
            if first and second:
                if not pairs:
                    self._check_owner(first)
                return {pair[0]: first, pair[1]: second}
            present, missing = (first, pair[1]) if first else (second, pair[0])
            if present and (pairs or pair == _COMPONENTS):
                raise CatalogError(
                    f"{present.name} is one component of a motion, but no column holds the "
                    f"{ROLES[missing]}. Name it with {flag(missing)}, or give {without(missing)}."
                )
            if present:
                self.notes.append(f"{present.name} is not used without {flag('pm_pa')}.")
        self._check_none_overlooked()
        self.unused = possible_motions(
            self._columns, {each.field for each in self._position.columns}
        )
        return {}

    def passed_over(self) -> list[UnusedMotion]:
        """Return the columns that may be the motion of this position, if no doubt names them."""
        if self.doubt_the_epoch():
            return []
        own = (each for each in self.unused if self._fits(each) and self._is_kin(each))
        return [described_motion(self._columns, each) for each in own]

    def doubt_the_epoch(self) -> list[str]:
        """Warn if an epoch is wanted, but the stars stay where they were though they may move."""
        is_asked = self._settings.request.has_in_full("to_epoch")
        # An archive that has an epoch of its own has its stars at no epoch that anybody wants.
        if not self.unused or not (is_asked or self._columns.habits.epoch):
            return []
        epoch = f"the epoch of {flag('to_epoch')}" if is_asked else "another epoch"
        cure = (
            f"Name the motion's columns with {flag('pm_ra')} and {flag('pm_dec')}, or with "
            f"{flag('pm')} and {flag('pm_pa')}"
        )
        if not self._fits(self.unused[0]):
            label = self.unused[0].marks.label()
            cure = f"It is marked {label}, so name the {label} position with {flag('ra')}"
        first, *others = (each.name for each in self.unused[:10])
        more = f", and so may {', '.join(others)}" if others else ""
        return [
            f"No star is moved to {epoch}, though {first} may be a proper motion{more}. "
            f"A fast star is then off by arcminutes. {cure}. Or give "
            f"{without('pm_ra')} to leave the stars where they are."
        ]

    def _check_none_overlooked(self) -> None:
        """Stop at a name such as pmRA_obs, rather than leave its stars where they were."""
        if any(column.role in _COMPONENTS for column in self._columns):
            return
        for column in self._columns:
            fits = column.label.marks.agrees(self._marks) and not column.label.is_error
            if not column.role and _LIKE_A_MOTION.match(column.name) and fits:
                raise CatalogError(
                    f"{column.name} may be a proper motion. Name the motion's columns with "
                    f"{flag('pm_ra')} and {flag('pm_dec')}, or give {without('pm_ra')}."
                )

    def _is_none(self, name: object) -> bool:
        return name is False or (
            name in ("none", "None", "NONE") and not self._columns.source.named("none")
        )

    def _names(self, role: str) -> list[str]:
        """Return what a flag names: a column, or its signs and then it."""
        name = self._settings.columns.get(role)
        return [] if name is None else self._columns.listed(name)

    def _column(self, role: str) -> Labelled | None:
        if self._is_none(self._settings.columns.get(role)):
            return None
        if names := self._names(role):
            named = self._columns.named(names[-1], flag(role))
            if role.startswith("pm") and not self._fits(named):
                raise CatalogError(
                    f"{named.name} is marked {named.marks.label()}, so it cannot go with the "
                    f"{self._marks.label()} position. Name another column, or give {without(role)}."
                )
            return named

        if alike := self._named_like_the_other_component(role):
            return alike
        turned = self._names("position_angle")
        own = [
            column
            for column in self._columns
            if column.role == role and column.label.part != "sign" and self._is_kin(column)
        ]
        own = [column for column in own if not (column.label.weak and column.name in turned)]
        own = [column for column in own if not role.startswith("pm") or self._is_no_flag(column)]
        fitting = [column for column in own if self._fits(column)]
        if own and not fitting:
            self.notes.append(f"{own[0].name} is not used: it is marked {own[0].marks.label()}.")
        ranks = [self._claim(column, role) for column in fitting]
        leaders = [
            column for column, rank in zip(fitting, ranks, strict=True) if rank == max(ranks)
        ]
        if len(leaders) > 1:
            leaders = list(filter(self._columns.has_values, leaders)) or leaders[:1]
        if len(leaders) > 1:
            names = [self._columns.source.name_of(column.field) for column in leaders]
            self._columns.choose_the_first(ROLES[role], role, names, f"one, or {without(role)}")
        return leaders[0] if leaders else None

    def _claim(self, column: Labelled, role: str) -> _Claim:
        is_in_degrees = column.unit.text == "deg"
        return _Claim(
            is_no_position=not (role in _COMPONENTS and is_in_degrees),
            names_its_system=bool(column.marks.system),
            is_clearly_labelled=not column.label.weak,
            is_main=column.is_main,
            is_named_so=read_label(column.name).role == role,
            has_the_archives_name=column.name.lower() in self._columns.habits.units,
        )

    def _named_like_the_other_component(self, role: str) -> Labelled | None:
        """Return a column such as gaia_pmdec, if a flag names only gaia_pmra."""
        other = {"pm_ra": "pm_dec", "pm_dec": "pm_ra"}.get(role)
        if not (other and (names := self._names(other))):
            return None
        named = self._columns.named(names[-1], flag(other))
        return self._columns.named_like(named, role.removeprefix("pm_"))

    def _is_no_flag(self, column: Labelled) -> bool:
        """Say whether a column may hold a quantity. With no unit, one of letters is a flag."""
        cells = self._columns.cells(column)
        return bool(column.unit) or not cells or any(re.search(r"\d", cell) for cell in cells)

    def _is_kin(self, column: Labelled) -> bool:
        """Say whether a column is not a component of some other SkyCoord than the position's."""
        owners = [each.name.rpartition(".")[0] for each in (column, self._position.ra.lead)]
        return not column.field.of_a_frame or owners[0] == owners[1]

    def _fits(self, column: Labelled) -> bool:
        return column.marks._replace(of_date=None).agrees(self._marks)

    def _check_owner(self, motion: Labelled) -> None:
        """Stop if an unmarked motion may belong to another of the file's positions.

        In a table with RA1950, RA2000 and pmRA, that motion may be on either system. The two differ
        by up to 5 mas/yr, and are also measured from different norths.
        """
        if motion.marks.system or self._columns.is_for_matching:  # whose positions are all modern
            return
        lead = self._position.ra.lead
        marked = [
            column.marks
            for column in self._columns
            if column.role == motion.role and column.marks.system
        ]
        for other in angle_candidates(self._columns, "ra"):
            if other.lead.field is lead.field or other.lead.is_computed:
                continue
            if other.marks.system:
                elsewhere = not any(other.marks.agrees(marks) for marks in (self._marks, *marked))
            else:
                elsewhere = lead.is_computed
            if elsewhere:
                raise CatalogError(
                    f"The motion {motion.name} names no system, and could belong to "
                    f"{self._position.ra} or to {other}. Give {flag(motion.role, motion.name)} "
                    f"if to the first, or {without(motion.role)}."
                )

    def _number(self, role: str, column: Labelled) -> Number:
        otherwise = f", or {without(role)}" if without(role) else ""
        otherwise += self._if_it_is_gaias()
        self._columns.guess_the_unit(column, role)
        unit, how, examples = None, column.unit.text, self._columns.habits.example_units
        if role == "parallax":
            factor = column.size(units.parallax_unit, examples[role], otherwise)
        elif role == "rv":
            factor, how = (
                # Radial velocities are nearly always in km/s, and position angles in degrees.
                (column.size(units.velocity_unit, "km/s", otherwise), how)
                if how
                else (1.0, "km/s, assumed")
            )
        elif role in ("pm_pa", "position_angle"):
            factor, how = (
                (column.size(units.lead_unit, "deg", otherwise), how)
                if how
                else (1.0, "deg, assumed")
            )
            factor /= RADIAN
        else:
            unit = column.size(units.motion_unit, examples[role], otherwise)
            factor = unit.radians_per_year
            if not unit.tropical:
                # FK4 catalogues write "yr" for the tropical year. In a saved SkyCoord it is
                # Astropy's Julian year.
                tropical = self._marks.system == "fk4" and not column.field.of_a_frame
                how += f", {'tropical' if tropical else 'Julian'} years"
            if role == "pm_ra":
                self.cosdec = self._includes_cosdec(column, unit.of_time)
                how += f", {'with' if self.cosdec else 'without'} cos(dec)"
            elif role == "pm_dec" and not unit.of_time and _is_towards_the_south(column):
                factor, how = -factor, how + ", in north polar distance"
            elif unit.of_time:
                raise CatalogError(
                    f"The {ROLES[role]} cannot be in seconds of time. If {how.split(',')[0]!r} "
                    f"means seconds of arc, give {unit_flag(column.name, 'arcsec/yr')} (or /cy)."
                )
        sign = self._sign(role, column)
        name = f"{sign.name},{column.name}" if sign else column.name
        title = ROLES[role][0].upper() + ROLES[role][1:]
        return Number(
            column.field, factor, sign.field if sign else None, f"{title}: {name} ({how})", unit
        )

    def _if_it_is_gaias(self) -> str:
        """Return the end of a message about a table that has Gaia's names, but is taken for FK4."""
        columns = self._columns
        if columns.habits.units or not is_like_gaias(columns.source, self._position.ra.lead.field):
            return ""
        return (
            f". But if the table is from Gaia's archive, give only {flag('input_system', 'icrs')}"
        )

    def _sign(self, role: str, column: Labelled) -> Labelled | None:
        """Return the column of a number's signs, if it has them apart."""
        columns, names = self._columns, self._names(role)
        if len(names) > 1:
            return columns.named(names[0], flag(role)) if names[0] else None
        signs = [
            each
            for each in columns
            if each.label.part == "sign"
            if column.role and each.role == column.role
            if each.label.marks.system_and_equinox == column.label.marks.system_and_equinox
        ]
        before = columns.beside(column, -1)
        if before and is_called_a_sign(before) and before.role in ("", column.role):
            return before
        # A column of "+" and "-" before unsigned numbers may be their sign, or only a flag.
        if (
            not signs
            and before
            and columns.is_unsigned(column)
            and role in (*_COMPONENTS, "rv")
            and columns.holds_signs(before)
        ):
            raise CatalogError(
                f"The column {before.name!r} may be the sign of {column.name}. Give "
                f"{flag(role, f'{before.name},{column.name}')} if it is, or "
                f"{flag(role, ',' + column.name)} if not."
            )
        return signs[0] if signs else None

    def _includes_cosdec(self, column: Labelled, of_time: bool) -> bool:
        stated, both = column.label.cosdec, (flag("cosdec", True), flag("cosdec", False))
        if self._settings.cosdec is not None:
            return self._settings.cosdec
        if of_time and stated:
            raise CatalogError(
                f"{column.name} is in seconds of time, which have no cos(dec), yet its labels "
                f"mention the cosine. Give {both[0]} or {both[1]}."
            )
        # A motion in seconds of time is the rate of the RA itself, and so has no cosine.
        if of_time or stated is not None:
            return bool(stated)
        if self._columns.source.from_cds or self._columns.habits.includes_cosdec:
            why = (
                "by VizieR's convention"
                if self._columns.source.from_cds
                else "as in modern catalogues"
            )
            self.notes.append(f"{column.name} is taken to include cos(dec), {why}.")
            return True
        raise CatalogError(
            f"The file does not say whether {column.name} includes cos(dec). Give {both[0]} if "
            f"it is the motion on the sky, or {both[1]} if it is dRA/dt{self._if_it_is_gaias()}."
        )

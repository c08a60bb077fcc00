"""What a column holds, judged from what is declared, its name, its UCD and its description."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from ..._text.flags import flag, unit_flag
from ..._text.labels import Label, mentions_cosdec, names_for_the_other_angle, pole_in, read_label
from ..._text.marks import Marks, Statement, with_equinox_as_epoch
from ..._text.numbers import is_blank
from ..._text.prose import mentions, subject_of
from ..._text.signs import HEMISPHERES, PLUS_AND_MINUS, SIGNS
from ..._text.units import Unit
from ..model import as_texts
from ..read.errors import CatalogError
from ..read.source import Field, Source, plain_ucd
from .added import columns_of_a_match, units_of_added
from .evidence import Evidence, Rank, weigh
from .habits import OLD, Habits

_T = TypeVar("_T")

# The IVOA's words for the meaning of a column (UCD1+), as VOTables and VizieR give them
_UCDS = {
    "pos.pm;pos.eq.ra": "pm_ra",
    "pos.pm;pos.eq.dec": "pm_dec",
    "pos.posang;pos.pm": "pm_pa",
    "pos.eq.ra": "ra",
    "pos.eq.dec": "dec",
    "pos.eq": "position",
    "pos.pm": "pm",
    "pos.parallax": "parallax",
    "pos.parallax.trig": "parallax",
    "pos.galactic.lon": "glon",
    "pos.galactic.lat": "glat",
    "spect.dopplerveloc": "rv",
    "spect.dopplerveloc.opt": "rv",
    "phys.veloc;pos.heliocentric": "rv",
    # UCD1, with points for its underscores
    "pos.eq.pmra": "pm_ra",
    "pos.eq.pmdec": "pm_dec",
    "pos.parlx": "parallax",
    "pos.parlx.trig": "parallax",
    "pos.gal.lon": "glon",
    "pos.gal.lat": "glat",
    "veloc.hc": "rv",
}
# An error of the RA has a UCD such as "stat.error;pos.eq.ra", and is no RA.
_UCD_OF_SOMETHING_ELSE = re.compile(r"stat\.|error|phot\.|spect\.(sp.)?index|pos\.ec(liptic|\.)")
_MOTION = r"(?:annual |centennial )?proper motion (?:in|along) "
# The usual starts of the explanations in a ReadMe
_DESCRIPTIONS = {
    "pm_ra": _MOTION + r"(?:r\.?a|right asc|alpha)",
    "pm_dec": _MOTION + r"(?:de|delta)",
    "pm_pa": r"(?:position|direction) angle of (?:the )?proper motion",
    "pm": r"total (?:annual )?proper motion",
    "parallax": r"(?:trigonometric )?parallax\b(?! err| unc| flag)",
    "rv": r"(?:heliocentric )?radial velocity\b(?! err| unc| flag)",
    "ra": r"right ascension\b(?!.*\b(?:err|unc|offset|minutes|seconds))",
    "dec": r"declination\b(?!.*\b(?:err|unc|offset|minutes|seconds|sign))",
}
# As in "mu_alpha*cos(delta)", "cos Dec", "on a great circle" or "μα*"
_COSINE = re.compile(r"cos\W{0,5}(?:de|δ|d\b|\{)|great.circle|(?:α|alpha)\*")
# The names that this package gives to FK5 columns, such as ra_j2026p5
_OUR_FK5_COLUMN = re.compile(r"(?:ra|dec|pm_ra_cosdec|pm_dec)(?:_[hd]ms)?_j\d{4}(p\d+)?")
UNIT_IN_DESCRIPTION = re.compile(r"\s?\[unit: (.{1,80})\]$")  # where a format could not hold it


class Guess(NamedTuple):
    """The warning for something that is taken with no evidence, and the flags that state it."""

    text: str
    flags: Mapping[str, Any]


@dataclasses.dataclass(eq=False)
class Labelled:
    """A column with its label, its unit and the evidence of its frame."""

    field: Field
    label: Label
    unit: Unit
    evidence: list[Evidence] = dataclasses.field(default_factory=list)
    marks: Marks = Marks()  # noqa: RUF009  (a tuple)

    @property
    def name(self) -> str:
        """The column's name."""
        return self.field.name

    @property
    def role(self) -> str:
        """What it holds, or "" if that is unknown."""
        return self.label.role

    @property
    def is_main(self) -> bool:
        """Whether the UCD calls this the table's main one."""
        return self.field.ucd.lower().endswith("main")

    @property
    def stated_epoch(self) -> float | None:
        """The one epoch that its own labels give, if they do."""
        epochs = (each.statement.marks.epoch for each in self.evidence)
        return next(filter(None, epochs), None)

    @property
    def is_computed(self) -> bool:
        """Whether VizieR added the column to the catalogue's own."""
        return self.name.startswith("_") or "computed by VizieR" in self.field.description

    def size(self, parse: Callable[[Unit], _T], example: str, otherwise: str = "") -> _T:
        """Parse the unit, or say how to give one."""
        cure = f"Give {unit_flag(self.name, example)}, or whichever unit it is in{otherwise}."
        if not self.unit:
            raise CatalogError(f"The column {self.name} has no unit. {cure}")
        try:
            return parse(self.unit)
        except ValueError as error:
            raise CatalogError(f"The unit of {self.name}: {error}. {cure}") from None


class Columns(list[Labelled]):
    """The columns of a source, with any units that the user gave put first.

    The columns of an earlier match are left out, unless a flag names them. In a catalogue to match
    with, a year such as J2016 is an epoch, unless it is called an equinox.
    """

    def __init__(self, source: Source, units: Mapping[str, Any], is_for_matching: bool) -> None:
        self.source, self.added = source, units_of_added(source.fields)
        self.is_for_matching, self.habits = is_for_matching, OLD
        self.usual_units: dict[Field, Unit] = {}  # that the habits give
        self.guessed_units: dict[Field, Unit] = {}
        self.guesses: list[Guess] = []  # of what a column holds
        self.given_units = {
            source.require(str(k), unit_flag()): Unit(str(v)) for k, v in units.items()
        }
        of_a_match = columns_of_a_match(source.fields)
        super().__init__(self._labelled(own) for own in source.fields if own not in of_a_match)

    def follow(self, habits: Habits) -> None:
        """Take on the habits of the table's archive, once its frame is known."""
        self.habits = habits
        taken = self.guessed_units if habits.are_units_a_guess else self.usual_units
        for column in self:
            if not column.unit and (unit := habits.units.get(column.name.lower())):
                column.unit = taken[column.field] = Unit(unit)

    def choose_the_first(self, noun: str, setting: str, names: Sequence[str], cure: str) -> None:
        """Stop at a choice of columns. But in a catalogue to match with, only warn of it.

        Archives put their own columns first, and the counterparts then test the choice.
        """
        choice = f"The {noun} could be {' or '.join(names)}."
        if not self.is_for_matching:
            raise CatalogError(f"{choice} Give {flag(setting)} {cure}.")
        text = (
            f"{choice} The first is taken. If that is wrong, a fast star may miss its counterpart. "
            f"Give {flag(setting, names[0])}, or the true column."
        )
        if all(text != each.text for each in self.guesses):
            self.guesses.append(Guess(text, {setting: names[0]}))

    def guess_the_unit(self, column: Labelled, role: str) -> None:
        """Give a column with no unit the one that the habits guess for its role, if any."""
        if not column.unit and (unit := self.habits.guessed_units.get(role)):
            column.unit = self.guessed_units[column.field] = Unit(unit)

    def has_our_fk5_name(self, column: Field) -> bool:
        """Say whether we named a column after its equinox.

        Others write ra_j2016 too, so a whole year needs a second sign that the column is ours.
        """
        name = _OUR_FK5_COLUMN.fullmatch(column.name)
        is_declared = any(statement.marks.equinox for statement in column.declared)
        return bool(name and (name[1] or column in self.added or is_declared))

    def named(self, name: str, setting: str) -> Labelled:
        """Return the column that a flag names."""
        return self.of(self.source.require(name, setting))

    def listed(self, names: object) -> list[str]:
        """Return the names that a flag gives: a list, one name, or several between commas."""
        if isinstance(names, list | tuple):
            return list(map(str, names))
        return [str(names)] if self.source.named(str(names)) else str(names).rstrip(",").split(",")

    def of(self, column: Field) -> Labelled:
        """Return what is known of a field."""
        return next((each for each in self if each.field is column), None) or self._labelled(column)

    def named_like(self, other: Labelled, role: str) -> Labelled | None:
        """Return the column that is named as another is, but for the angle of some role."""
        names = names_for_the_other_angle(other.name, role)
        return next((each for each in self if each.name.lower() in names), None)

    def beside(self, column: Labelled, step: int) -> Labelled | None:
        """Return the column before or after another."""
        fields = self.source.fields
        place = fields.index(column.field) + step
        return self.of(fields[place]) if 0 <= place < len(fields) else None

    def cells(self, column: Labelled, count: int = 1000) -> list[str]:
        """Return those of a column's first cells that are not blank."""
        sample = self.source.sample(column.field, count)
        nulls = column.field.cell.nulls
        return [c for c in sample if c in PLUS_AND_MINUS or not (is_blank(c) or c in nulls)]

    def has_values(self, column: Labelled) -> bool:
        """Say whether any cell is filled. Only if the first are blank is the whole column read."""
        if self.cells(column) or not self.source.sample(column.field):  # or there are no rows
            return True
        for chunk in self.source.chunks([column.field]):
            texts = as_texts(chunk.columns[column.field]).stripped()
            if not all(is_blank(layout) for layout, _, _ in texts.layouts()):
                return True
        return False

    def rows(self, count: int) -> list[tuple[str, ...]]:
        """Return the cells of the first rows."""
        return list(zip(*(self.source.sample(each.field, count) for each in self), strict=True))

    def holds_signs(self, column: Labelled) -> bool:
        """Say whether a column has only plus and minus signs."""
        cells = set(self.cells(column))
        return bool(cells) and cells <= PLUS_AND_MINUS.keys()

    def holds_signs_of_dec(self, column: Labelled) -> bool:
        """Say whether a column has only plus and minus signs, or the capitals N and S."""
        cells = set(self.cells(column))
        return bool(cells) and cells <= {*PLUS_AND_MINUS, "N", "S"}

    def is_unsigned(self, column: Labelled) -> bool:
        """Say whether each cell of a column starts with a digit or a point, and not with a sign."""
        return all(cell[0].isdigit() or cell[0] == "." for cell in self.cells(column))

    def holds_hemispheres(self, column: Labelled) -> bool:
        """Say whether a column has only N and S, or North and South, in capitals or not."""
        cells = {cell.lower() for cell in self.cells(column)}
        return bool(cells) and cells <= HEMISPHERES.keys()

    def holds_whole_numbers(self, column: Labelled) -> bool:
        """Say whether a column has only what the hours, degrees or minutes of an angle have."""
        cells = self.cells(column)
        return bool(cells) and all(re.fullmatch(r"\D?\d{1,3}", cell) for cell in cells)

    def _labelled(self, column: Field) -> Labelled:
        noted = UNIT_IN_DESCRIPTION.search(column.description)
        unit = self.given_units.get(column) or column.unit or Unit(noted[1] if noted else "")
        label = read_label(
            column.name if column.alias.startswith("@") else column.alias or column.name, unit.text
        )
        label = _with_role(column, label)
        names_an_equinox = "eq" in column.name.lower() or self.has_our_fk5_name(column)
        if self.is_for_matching and not names_an_equinox:
            label = label._replace(marks=with_equinox_as_epoch(label.marks))
        if column.sexagesimal and column not in self.given_units:
            unit = column.notation_unit
        labelled = Labelled(column, label, unit or Unit(label.unit or self.added.get(column, "")))
        if label.part == "sign" and any(map(_is_more_than_a_sign, self.cells(labelled))):
            labelled.label = label._replace(part="lead")  # in Dec-1950, the dash is a hyphen
        elif label.role == "dec" and label.weak and self.holds_signs(labelled):
            labelled.label = label._replace(part="sign")  # it shares the description of the degrees
        if labelled.role:
            gather_evidence(labelled, self.is_for_matching)
        return labelled


def _is_more_than_a_sign(cell: str) -> bool:
    return len(cell) > 2 and cell[-1].isdigit() and cell not in SIGNS


def gather_evidence(labelled: Labelled, prefers_epochs: bool, as_position: bool = False) -> None:
    """Collect what a column's own labels say of its frame."""
    column, label = labelled.field, labelled.label
    is_position = as_position or labelled.role in ("ra", "dec", "position")
    named = (
        Marks("galactic") if labelled.role in ("glon", "glat") and not label.weak else label.marks
    )
    # A bare year counts only beside a word for the position, so a position's description gets one.
    described = subject_of(
        ("RA " if is_position else "") + column.description[:2000], prefers_epochs
    )
    if not is_position and described.marks.system not in (None, "fk4", "fk5", "icrs"):
        described = subject_of("")
    quote = (
        described.quote.removeprefix("RA ") if "RA" not in column.description else described.quote
    )
    labelled.evidence = [
        *(Evidence(Rank.COLUMN, statement) for statement in column.declared),
        Evidence(Rank.NAME, Statement(named, f"the name {column.name}")),
        Evidence(
            Rank.DESCRIPTION, Statement(described.marks, f'description of {column.name}: "{quote}"')
        ),
    ]
    for note in column.notes if is_position else ():
        for mention in mentions(note.text, prefers_epochs):
            origin = note.cite(mention.quote)
            labelled.evidence.append(Evidence(Rank.NOTE, Statement(mention.marks, origin)))
    labelled.marks = weigh(column.name, labelled.evidence, None).marks


def role_of_ucd(ucd: str) -> str:
    """Return the role that a UCD in lower case gives, or ""."""
    return _UCDS.get(re.sub(r"[;.](meta\.)?main$|;em\..*", "", ucd), "")


def _with_role(column: Field, label: Label) -> Label:
    """Let what the format declares decide, then the name, the UCD and the description."""
    # A ReadMe's explanation may start with limits and marks, as in "[0/23]? Right ascension".
    description = re.sub(r"^(\[.*?[\]\[]|[?*\s])+", "", column.description[:300].lower())
    if label.cosdec is None:
        label = label._replace(cosdec=mentions_cosdec(description, _COSINE))
    # The components of a saved SkyCoord have fixed names: pm_ra_cosdec, or pm_ra with no cosine.
    if column.of_a_frame:
        label = label._replace(marks=Marks(), cosdec=not column.name.endswith("pm_ra"))
    if column.role:
        return label._replace(role=column.role, part="lead", weak=False)
    ucd = plain_ucd(column.ucd)
    if label.is_error or _UCD_OF_SOMETHING_ELSE.match(ucd):
        return label._replace(role="")
    # Under a name such as DEd, "Equinox 1860, north polar distance" overrules the name. But
    # "Declination, from the north polar distance" does not.
    is_unexplained = label.role == "dec" and "decl" not in description
    pole = "south" if ucd.startswith("pos.eq.spd") else pole_in(description, is_unexplained)
    if pole and label.role in ("", "dec") and label.pole in ("", "?"):
        return label._replace(role="dec", pole=pole, weak=not label.role)
    by_ucd = role_of_ucd(ucd)
    # A weak name, such as "d" or "alpha", may mean several things, so a UCD overrules it.
    if label.role and not (label.weak and by_ucd):
        return label
    if by_ucd:
        return label._replace(role=by_ucd, weak=False)
    role = next((r for r, pattern in _DESCRIPTIONS.items() if re.match(pattern, description)), "")
    return label._replace(role=role, weak=True)

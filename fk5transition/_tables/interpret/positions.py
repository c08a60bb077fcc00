"""Choose the columns that hold the position."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._route.constants import B1950
from ..._text.numbers import MINUS_SIGNS, is_blank
from ..read.marks import Marks
from ..read.source import CatalogError, Source
from .names import Guess
from .request import Request

NOUNS = {"ra": "right ascension", "dec": "declination"}
_SIGNS = {"+", "-", *MINUS_SIGNS}
_FIELDS = ("lead", "minutes", "seconds")


@dataclass(eq=False)
class AngleColumns:
    """An angle in one column, or split over several: sign, lead, minutes and seconds."""

    parts: dict[str, Guess]

    @property
    def lead(self) -> Guess:
        """The column of hours or degrees."""
        return self.parts["lead"]

    @property
    def marks(self) -> Marks:
        """What any of the columns says of the system."""
        marks = self.lead.marks
        for part in self.parts.values():
            marks = marks.over(part.marks)
        return marks

    def __str__(self) -> str:
        return ",".join(self.parts[p].field.name for p in ("sign", *_FIELDS) if p in self.parts)


def angle_candidates(guesses: Sequence[Guess], role: str) -> list[AngleColumns]:
    """Gather the columns of a role into angles."""
    own = [g for g in guesses if g.role == role]
    if not any(re.match("(?i)delta|δ", g.field.name) for g in guesses):
        # Alone, an alpha is more often a spectral index.
        own = [g for g in own if not re.match("(?i)alpha|α", g.field.name) or g.field.ucd]
    angles = [AngleColumns({"lead": g}) for g in own if g.part == "lead"]
    for piece in (g for g in own if g.part != "lead"):
        family = [angle for angle in angles if angle.lead.family == piece.family]
        if family:
            # RAm belongs with RAh rather than RAdeg, and DEm with DEd.
            owner = min(family, key=lambda a: (a.lead.suffix[:1] != "h", len(a.lead.suffix) or 9))
            if piece.part in owner.parts:
                angles.append(AngleColumns({**owner.parts, piece.part: piece}))
            else:
                owner.parts[piece.part] = piece
    for angle in angles if role == "dec" else ():
        before = guesses[guesses.index(angle.lead) - 1]
        if before.field.name.lower() in ("sign", "sgn", "+/-", "+-", "±"):
            angle.parts.setdefault("sign", before)
    return angles


def choose_position(
    source: Source, guesses: Sequence[Guess], request: Request, equinox: float | None
) -> tuple[AngleColumns, AngleColumns]:
    """Return the RA and declination. ``equinox`` is the FK4 one that the user gave, if any."""
    chosen = {
        role: _named(source, guesses, role, request.columns[role])
        for role in NOUNS
        if request.columns.get(role) is not None
    }
    for role in NOUNS:
        if role not in chosen:
            partner = next((angle.marks for angle in chosen.values()), None)
            chosen[role] = _found(source, guesses, role, request, partner, equinox)
        if not request.can_read(chosen[role].marks):
            raise CatalogError(_wrong_side([chosen[role]], request))
    ra, dec = chosen["ra"], chosen["dec"]
    if not agree(ra.marks, dec.marks):
        raise CatalogError(
            f"{ra} is marked {ra.marks.label()} but {dec} is marked {dec.marks.label()}. "
            "Name a matching pair with --ra and --dec."
        )
    if ra.lead.field is dec.lead.field:
        raise CatalogError(f"--ra and --dec both name {ra}. Give each its own column.")
    return ra, dec


def agree(a: Marks, b: Marks) -> bool:
    """Say whether two columns may be on the same axes."""
    if a.system and b.system and a.system != b.system:
        return False
    return a.equinox is None or b.equinox is None or abs(a.equinox - b.equinox) < 0.01


def _named(source: Source, guesses: Sequence[Guess], role: str, names: object) -> AngleColumns:
    """Return the angle that ``--ra`` or ``--dec`` names, by one column or by all."""
    if isinstance(names, list | tuple):
        wanted = list(map(str, names))
    else:
        wanted = [str(names)] if source.named(str(names)) else str(names).split(",")
    pieces = [guesses[source.fields.index(source.require(n, "--" + role))] for n in wanted]
    if len(pieces) == 1:
        for angle in angle_candidates(guesses, role):
            if pieces[0] in angle.parts.values():
                return angle
    signed = len(pieces) == 4 or pieces[0].part == "sign" or _holds_signs(source, pieces[0])
    order = ("sign", *_FIELDS) if signed and role == "dec" and len(pieces) > 1 else _FIELDS
    if not 0 < len(pieces) <= len(order):
        raise CatalogError(f"--{role} takes one column, or those of a split angle in order.")
    return AngleColumns({p: replace(g, part=p) for p, g in zip(order, pieces, strict=False)})


def _found(
    source: Source,
    guesses: Sequence[Guess],
    role: str,
    request: Request,
    partner: Marks | None,
    equinox: float | None,
) -> AngleColumns:
    every = angle_candidates(guesses, role)
    usable = [angle for angle in every if request.can_read(angle.marks)]
    if not every:
        raise CatalogError(
            f"No column looks like a {NOUNS[role]}. Name it with --{role}. {source.listing()}"
        )
    if not usable:
        raise CatalogError(_wrong_side(every, request))

    def rank(angle: AngleColumns) -> tuple[bool | int, ...]:
        marks = angle.marks
        if partner is not None and partner.system:
            fits = (agree(marks, partner), bool(marks.system))
        elif partner is not None:
            fits = (not marks.system, True)
        elif request.from_fk4:
            at = [
                bool(marks.system) and agree(marks, Marks("fk4", e))
                for e in (equinox or B1950, B1950)
            ]
            fits = (at[0], at[1])
        else:
            fits = (marks.system == request.input_system is not None, bool(marks.system))
        return (*fits, angle.lead.is_main, not angle.lead.is_computed, angle.lead.confidence)

    best = max(map(rank, usable))
    leaders = _without_copies([angle for angle in usable if rank(angle) == best], source)
    if len(leaders) > 1:
        raise CatalogError(
            f"The {NOUNS[role]} could be {' or '.join(map(str, leaders))}. Choose with --{role}."
        )
    _check_whole(source, leaders[0], role)
    return leaders[0]


def _without_copies(angles: list[AngleColumns], source: Source) -> list[AngleColumns]:
    """Drop a column that is known to repeat another in a different notation."""
    names = {str(angle) for angle in angles}
    angles = [a for a in angles if re.sub("_[hd]ms_", "_", str(a)) not in names - {str(a)}]
    split = [angle for angle in angles if "minutes" in angle.parts]
    if source.from_cds and len(split) == 1 and split[0].marks.system:
        return [a for a in angles if a in split or a.marks.equinox != split[0].marks.equinox]
    return angles


def _check_whole(source: Source, angle: AngleColumns, role: str) -> None:
    """Stop if a piece of a split angle seems to be in a column that was not recognised."""
    lead = angle.lead.field
    if "minutes" not in angle.parts:
        cells = [cell for cell in source.sample(lead) if not is_blank(cell)]
        whole = cells and all(re.fullmatch(r"\D?\d+", cell) for cell in cells)
        if whole and angle.lead.suffix in ("h", "hh", "d", "dd"):
            raise CatalogError(
                f"{lead.name} holds whole numbers, but no column looks like its minutes. List "
                f"the columns in order, as --{role} {lead.name},MINUTES,SECONDS."
            )
    elif role == "dec" and "sign" not in angle.parts and source.fields.index(lead):
        before = source.fields[source.fields.index(lead) - 1]
        if _holds_signs(source, Guess(before)):
            raise CatalogError(
                f"The column {before.name!r} may be the sign of the declination. Give "
                f"--dec {before.name},{angle} if it is, or --dec {angle} if not."
            )


def _holds_signs(source: Source, column: Guess) -> bool:
    cells = set(source.sample(column.field)) - {""}
    return bool(cells) and cells <= _SIGNS


def _wrong_side(angles: Sequence[AngleColumns], request: Request) -> str:
    marked = ", ".join(f"{angle} is marked {angle.marks.label()}" for angle in angles)
    wanted, other = ("FK4", "--to fk4") if request.from_fk4 else ("FK5 or ICRS", "--to fk5")
    return (
        f"{marked}, so it is not {wanted}. Name other columns with --ra and --dec, correct "
        f"the label, or give {other} to convert the other way."
    )

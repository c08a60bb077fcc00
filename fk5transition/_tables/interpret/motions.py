"""Choose the columns of proper motion, parallax and radial velocity."""

import re
from collections.abc import Sequence

from ..read.marks import Marks
from ..read.source import CatalogError, Source
from .names import CERTAIN, Guess
from .positions import AngleColumns, agree, angle_candidates
from .request import Request, flag

ROLES = {
    "pm_ra": "motion in RA",
    "pm_dec": "motion in declination",
    "pm": "total motion",
    "pm_pa": "position angle of the motion",
    "parallax": "parallax",
    "rv": "radial velocity",
}
_COMPONENTS, _POLAR = ("pm_ra", "pm_dec"), ("pm", "pm_pa")
_LIKE_A_MOTION = re.compile(r"(pm|mu|proper.?motion)[\W_]*(ra|de|alpha|[xy]\b)", re.IGNORECASE)


class MotionFinder:
    """Finds the columns that belong with a position, and notes those that it leaves."""

    def __init__(
        self,
        source: Source,
        guesses: Sequence[Guess],
        request: Request,
        position: AngleColumns,
        marks: Marks,
    ) -> None:
        self._source, self._guesses, self._request = source, guesses, request
        self._position, self._marks = position, marks
        self.notes: list[str] = []

    def find(self) -> dict[str, Guess]:
        """Return the columns by role."""
        radial = {role: self._column(role) for role in ("parallax", "rv")}
        return self._motion() | {role: g for role, g in radial.items() if g}

    def _motion(self) -> dict[str, Guess]:
        given = {r: self._request.columns.get(r) for r in (*_COMPONENTS, *_POLAR)}
        if any(self._is_none(name) for name in given.values()):
            return {}
        pairs = [p for p in (_COMPONENTS, _POLAR) if any(given[r] is not None for r in p)]
        if len(pairs) == 2:
            raise CatalogError("Give either --pm-ra and --pm-dec, or --pm and --pm-pa.")
        for pair in pairs or (_COMPONENTS, _POLAR):
            first = self._column(pair[0])
            if pair == _POLAR and first is None and not pairs:
                break  # a position angle alone is that of something else
            second = self._column(pair[1])
            if first and second:
                if not pairs:
                    self._check_owner(first)
                return {pair[0]: first, pair[1]: second}
            present, missing = (first, pair[1]) if first else (second, pair[0])
            if present and (pairs or pair == _COMPONENTS):
                raise CatalogError(
                    f"{present.field.name} is half of a motion, but no column looks like the "
                    f"{ROLES[missing]}. Name it with {flag(missing)}, or give {flag(missing)} none."
                )
            if present:
                self.notes.append(f"{present.field.name} is not used, for want of --pm-pa.")
        self._check_none_overlooked()
        return {}

    def _check_none_overlooked(self) -> None:
        """Stop at a name such as pmRA_obs, rather than leave its stars where they were."""
        if any(g.role in _COMPONENTS for g in self._guesses):
            return
        for column in self._guesses:
            if not column.role and _LIKE_A_MOTION.match(column.field.name) and self._fits(column):
                raise CatalogError(
                    f"{column.field.name} may be a proper motion. Name the motion's columns with "
                    "--pm-ra and --pm-dec, or give --pm-ra none."
                )

    def _is_none(self, name: object) -> bool:
        return name is False or (str(name) == "none" and not self._source.named("none"))

    def _column(self, role: str) -> Guess | None:
        name = self._request.columns.get(role)
        if self._is_none(name):
            return None
        if name is not None:
            field = self._source.require(name, flag(role))
            named = self._guesses[self._source.fields.index(field)]
            if role.startswith("pm") and not self._fits(named):
                raise CatalogError(
                    f"{field.name} is marked {named.marks.label()}, so it cannot go with the "
                    f"{self._marks.label()} position. Name another column, or give "
                    f"{flag(role)} none."
                )
            return named

        own = [g for g in self._guesses if g.role == role]
        fitting = [g for g in own if self._fits(g)]
        if own and not fitting:
            self.notes.append(
                f"{own[0].field.name} is not used: it is marked {own[0].marks.label()}."
            )
        ranks = [(bool(g.marks.system), g.confidence == CERTAIN, g.is_main) for g in fitting]
        leaders = [g for g, rank in zip(fitting, ranks, strict=True) if rank == max(ranks)]
        if len(leaders) > 1:
            names = " or ".join(g.field.name for g in leaders)
            raise CatalogError(
                f"The {ROLES[role]} could be {names}. Give {flag(role)} one, or none."
            )
        return leaders[0] if leaders else None

    def _fits(self, column: Guess) -> bool:
        if not self._request.can_read(column.marks):
            return False
        if self._request.from_fk4:
            return agree(column.marks, self._marks)
        # Catalogues write J2000 for the ICRS too.
        return agree(column.marks._replace(system=None), self._marks)

    def _check_owner(self, motion: Guess) -> None:
        """Stop if an unmarked motion may belong to another of the file's positions."""
        if motion.marks.system:
            return
        marked = [g.marks for g in self._guesses if g.role == motion.role and g.marks.system]
        for rival in angle_candidates(self._guesses, "ra"):
            if rival.lead.field is self._position.lead.field or rival.lead.is_computed:
                continue
            if rival.marks.system:
                elsewhere = not agree(rival.marks, self._marks)
                elsewhere &= not any(agree(rival.marks, marks) for marks in marked)
            else:
                elsewhere = self._position.lead.is_computed
            if elsewhere:
                raise CatalogError(
                    f"The motion {motion.field.name} names no system, and could belong to "
                    f"{self._position} or to {rival}. Give {flag(motion.role)} "
                    f"{motion.field.name} if to the first, or {flag(motion.role)} none."
                )

"""The rules of precedence: which statement of a system, an equinox or an epoch counts."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from ..._text.marks import Marks, Statement
from ..read.errors import CatalogError


class Rank(IntEnum):
    """Evidence, from the strongest. Weaker evidence only fills what the stronger leaves open."""

    FLAG = 1  # overrules anything, even what cannot be read
    COLUMN = 2  # declared for the column: a COOSYS or its group, RADEn and EQUIn, a saved frame
    NAME = 3  # RA1950, RA (B1900)
    DESCRIPTION = 4  # the column's own prose
    NOTE = 5  # a note on the column in a ReadMe
    TABLE = 6  # declared for the table: EQUINOX, RADESYS, the COOSYS of a RESOURCE, a PARAM
    PROSE = 7  # titles, comments, footnotes, a ReadMe's or a VOTable's description
    REMARK = 8  # a comment among the rows, which may speak of only those after it
    DEFAULT = 9


# Two statements of one rank that disagree stop the run. So do these pairs, unless a flag speaks.
STOP = {(Rank.COLUMN, Rank.NAME), (Rank.COLUMN, Rank.DESCRIPTION)}
# These give a warning if they are overruled, except by a declaration for the column.
WARN = {Rank.DESCRIPTION, Rank.TABLE}
PROSE_RANKS = (Rank.PROSE, Rank.REMARK)


class Evidence(NamedTuple):
    """A statement and its rank."""

    rank: Rank
    statement: Statement


class Verdict(NamedTuple):
    """The axes of a position, and the evidence that gave its equinox or else its system."""

    marks: Marks
    rank: Rank = Rank.DEFAULT
    origin: str = "assumed"
    doubts: tuple[str, ...] = ()
    accepted: tuple[Evidence, ...] = ()  # all that is of these axes, from the strongest
    overruled: tuple[Evidence, ...] = ()

    @property
    def is_settled(self) -> bool:
        """Whether nothing is left for weaker evidence to say."""
        marks = self.marks
        return bool(marks.equinox or marks.of_date or marks.system not in (None, "fk4", "fk5"))

    @property
    def options(self) -> dict[str, Any]:
        """The options of the route that the evidence states."""
        options = {} if self.marks.eterms is None else {"eterms": self.marks.eterms}
        return options | {k: v for each in self.accepted[::-1] for k, v in each.statement.options}


def weigh(subject: str, evidence: Sequence[Evidence], cure: str | None) -> Verdict:
    """Weigh the evidence on a column. With no ``cure`` to name, as after a flag, nothing stops."""
    verdict = Verdict(Marks())
    for each in sorted(evidence, key=lambda item: item.rank):
        marks, origin, fault = each.statement[:3]
        if fault:
            # What is not understood is not ignored, if it could have decided.
            if cure and (each.rank <= Rank.NAME or not verdict.is_settled):
                raise CatalogError(f"{origin}: {fault}. Correct it, or give {cure}.")
        elif verdict.marks.agrees(marks) and not (marks.of_date and verdict.marks.equinox):
            verdict = _accept(verdict, each)
        else:
            clash = (
                f"{subject} is marked {marks.label()} ({origin}), but {verdict.marks.label()} "
                f"({verdict.origin})"
            )
            # The ranks of the accepted statements that this one contradicts, from the strongest
            ranks = [e.rank for e in verdict.accepted if not e.statement.marks.agrees(marks)]
            if cure and any(r == each.rank == ranks[0] or (r, each.rank) in STOP for r in ranks):
                raise CatalogError(f"{clash}. Give {cure}, to say which is right.")
            loud = each.rank in WARN and verdict.rank != Rank.COLUMN
            doubts = (*verdict.doubts, f"{clash}, which is taken") if loud else verdict.doubts
            verdict = verdict._replace(doubts=doubts, overruled=(*verdict.overruled, each))
    return verdict


def _accept(verdict: Verdict, evidence: Evidence) -> Verdict:
    """Fill the gaps of a verdict from evidence that agrees with it."""
    statement, old = evidence.statement, verdict.marks
    marks = old.over(statement.marks._replace(epoch=None))
    if verdict.rank == Rank.COLUMN and verdict.is_settled:  # a declared FK5 is not the ICRS
        marks = marks._replace(system=old.system, equinox=old.equinox)
    if not verdict.is_settled and marks._replace(eterms=None) != old._replace(eterms=None):
        doubts = (*verdict.doubts, statement.doubt) if statement.doubt else verdict.doubts
        verdict = verdict._replace(rank=evidence.rank, origin=statement.origin, doubts=doubts)
    return verdict._replace(marks=marks, accepted=(*verdict.accepted, evidence))

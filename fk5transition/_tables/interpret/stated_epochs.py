"""The one epoch that a file states for all its rows: in a declaration, or in free text."""

import re
from collections.abc import Sequence

from ..._request.dates import Dates
from ..._text.dates import parse_date
from ..._text.flags import flag
from ..._text.marks import is_near, is_usual
from ..read.errors import CatalogError
from ..read.source import Prose
from .evidence import Rank, Verdict
from .frame import FrameEvidence

_DATED_COMMENT = re.compile(
    r"\b(?:epoch|date-obs)\s*+[=:]\s*+(\d++[-/.]\w++[-/.]\d++)", re.IGNORECASE
)


def declared_epoch(verdict: Verdict, weakest: Rank) -> Dates | None:
    """Return the epoch of the strongest evidence on these axes, down to some rank."""
    found: list[tuple[Rank, Dates]] = []
    for rank, statement in (*verdict.accepted, *verdict.overruled):
        own = (rank, statement) in verdict.accepted
        # A date of observation holds even if the equinox beside it was overruled.
        dated = own or bool(statement.epoch_origin or statement.epoch_fault)
        if rank > weakest or (found and rank > found[0][0]):
            continue
        if dated and statement.epoch_fault:
            raise CatalogError(
                f"{statement.epoch_fault}. Correct it, or give {flag('input_epoch')}."
            )
        year = statement.marks.epoch if dated else None
        if not own and statement.equinox_may_be_epoch:
            year = statement.marks.equinox
        if year is not None:
            origin = statement.epoch_origin or statement.origin
            found.append((rank, Dates(year, origin, statement.epoch_is_default)))
    if len({round(dates.single or 0, 2) for _, dates in found}) > 1:
        origins = " and ".join(dict.fromkeys(dates.origin for _, dates in found))
        raise CatalogError(
            f"The position has several epochs, in {origins}. Give {flag('input_epoch')}."
        )
    return found[0][1] if found else None


def epoch_in_prose(evidence: FrameEvidence, moving: bool, doubts: list[str]) -> Dates | None:
    """Return the epoch that comments give. That of a longer document may be of anything."""
    said = [(prose, mention) for prose, mention in evidence.prose if mention.marks.epoch]
    comments = [(prose, mention) for prose, mention in said if not prose.is_document]
    said = comments or [
        (prose, mention)
        for prose, mention in said
        if _is_more_than_the_equinox(evidence, mention.marks.epoch)
    ]
    if not said:
        return None
    (prose, mention), years = said[0], {each.marks.epoch for _, each in said}
    origin = prose.cite(mention.quote)
    # If the text speaks of both B1950 and J2000 positions, its epoch may be of either.
    elsewhere = any(
        other.marks.system and (other.marks.system == "fk4") != (evidence.frame.system == "fk4")
        for text, other in evidence.prose
        if text.is_document == prose.is_document
    )
    if len(years) == 1 and not elsewhere and (comments or not moving):
        return Dates(mention.marks.epoch, origin)
    problem = f"The file mentions an epoch that may be of other positions ({origin})."
    if comments:
        raise CatalogError(f"{problem} Give {flag('input_epoch')}.")
    doubts.append(f"{problem} It is not used; give {flag('input_epoch')} to settle it.")
    return None


def _is_more_than_the_equinox(evidence: FrameEvidence, epoch: float | None) -> bool:
    """Say whether an epoch in a ReadMe tells anything. "Epoch 1950" often means the equinox."""
    equinox = evidence.frame.equinox.single
    return not is_usual(epoch) or (evidence.is_assumed and not is_near(equinox, epoch))


def date_in_a_comment(texts: Sequence[Prose], date_order: str | None) -> Dates | None:
    """Return a calendar date, such as that of "DATE-OBS = 01/06/83"."""
    for prose in (each for each in texts if not each.is_document):
        if dated := _DATED_COMMENT.search(prose.text):
            try:
                # DATE-OBS is the FITS keyword, whose old form is DD/MM/YY.
                order = date_order or ("dmy" if dated[0][0] in "dD" else None)
                return Dates(parse_date(dated[1], order), prose.cite(dated[0]))
            except ValueError as error:
                raise CatalogError(
                    f"{prose.origin} has {dated[0]!r}: {error}. Or give {flag('input_epoch')}."
                ) from None
    return None

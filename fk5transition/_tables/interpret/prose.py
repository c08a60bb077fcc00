"""Stop or warn where a file's prose casts doubt on its axes."""

import re
from collections.abc import Sequence

from ..._route.constants import B1950
from ..._text.flags import flag
from ..._text.marks import is_near, is_usual
from ..._text.prose import mentions
from ..read.errors import CatalogError
from ..read.source import Prose
from .angle_columns import Position
from .evidence import PROSE_RANKS, Evidence, Rank, Verdict, weigh

# As in "equinox 50", "Equinox: unknown", or the bare word
_UNREAD_EQUINOX = re.compile(
    r"(?i)\bequinox\b(\s*+[=:]?\s*+[bj]?\d{1,3}\b(?![-/.]?\d)|\s*+[=:]\s*+[^\W\d]\w*+\s*+$)?"
)
_EQUATORIAL = re.compile(r"(?i)\b(r\.? ?a|ascension|alpha|equatorial|equinox|[bj]\d{4})(?![a-z])|α")
_OTHER_ANGLES = re.compile(
    r"(?i)\b(?:[ge]lon|longitude|azimuth|l(?:ii)?\s++b(?:ii)?"
    r"|(?:galactic|ecliptic) coord\w*|coord\w*+\W{1,3}(?:galactic|ecliptic))\b"
)


def check_prose(general: Sequence[Evidence], own: Verdict, cure: str) -> None:
    """Stop if only prose can decide, and it names several frames."""
    verdict = weigh("", [*own.accepted, *(e for e in general if e.rank < Rank.PROSE)], None)
    said = [
        e.statement
        for e in general
        if e.rank in PROSE_RANKS and e.statement.marks.agrees(verdict.marks)
    ]
    if not verdict.is_settled and any(
        not a.marks.agrees(b.marks) for a in said[:100] for b in said
    ):
        distinct = {s.marks.label(): s.origin for s in reversed(said)}
        labels = list(dict.fromkeys(s.marks.label() for s in said))
        raise CatalogError(
            f"The columns name no equinox, and the file mentions {', '.join(labels)} "
            f"({'; '.join(distinct[label] for label in labels[:4])}). Give {cure}."
        )


def check_equatorial(prose: Sequence[Prose], cure: str) -> None:
    """Stop if a position was found from its values, and the file speaks only of other angles."""
    if any(_EQUATORIAL.search(each.text) for each in prose):
        return
    for each in prose:
        if word := _OTHER_ANGLES.search(each.text):
            raise CatalogError(
                f'Nothing names an RA, and {each.origin} has "{word[0]}". Only equatorial '
                f"positions are converted. If these are, give {cure}."
            )


def doubt_the_default(
    system: str, position: Position, prose: Sequence[Prose], cure: str
) -> list[str]:
    """Stop at an equinox that cannot be read, and warn of a year that may be one."""
    own = [Prose(c.field.description, f"description of {c.name}") for c in position.columns]
    own += [note for column in position.columns for note in column.field.notes]
    assumed, doubts = "B1950" if system == "fk4" else "J2000", []
    for each in (*own, *prose):
        found = mentions(each.text)
        word = _UNREAD_EQUINOX.search(each.text)
        if word and not any(m.marks.equinox or m.marks.of_date for m in found):
            quote = f'{each.origin} speaks of an equinox, in "{each.text[word.start() :][:40]}"'
            if word[1] or each in own:
                raise CatalogError(f"The {quote}, but it cannot be read. Give {cure}.")
            doubts.append(f"{assumed} is assumed, but {quote}. Give {cure} to settle it.")
        for mention in found if system == "fk4" else ():
            if is_usual(mention.bare_year) and not is_near(mention.bare_year, B1950):
                doubts.append(
                    f"B1950 is assumed, but {each.origin} has the year {mention.quote}. If that is "
                    f"the equinox, give {flag('input_equinox', mention.quote)}."
                )
                return doubts
    return doubts

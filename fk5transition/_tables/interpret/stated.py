"""What the keywords and comments of a whole table say about its positions."""

import re
from typing import Any

from ..._text.dates import parse_date
from ..read.marks import STANDARD_EQUINOXES, Marks, all_marks_in, coosys_marks, marks_in
from ..read.source import CatalogError, Source
from .request import Request

_DATED_COMMENT = re.compile(r"\b(?:epoch|date-obs)\s*[=:]\s*(\d+[-/.]\w+[-/.]\d+)", re.IGNORECASE)


def stated_system(source: Source, settle: str) -> Marks:
    """Return the system and equinox of the table. ``settle`` is the flag that overrules."""
    keywords = _keywords(source)
    equinox = keywords.get(
        "equinox", keywords.get("epoch", "") if _epoch_is_equinox(source) else ""
    )
    name = keywords.get("radesys") or keywords.get("radecsys") or keywords.get("frame", "")
    marks = marks_in(f"{name} equinox {equinox}")
    if name and not marks_in(name).system:
        marks = Marks(name.lower())
    elif marks.system and equinox:
        marks = coosys_marks(marks.system, equinox, "")
    if name.upper() == "FK4-NO-E":
        marks = marks._replace(eterms=False)
    marks = source.coosys.over(marks)
    if marks.system:
        return marks._replace(epoch=None)

    mentions = [m for m in all_marks_in(_comments(source)) if m.system]
    equinoxes = {m.equinox for m in mentions} - {None}
    if len({m.system == "fk4" for m in mentions}) > 1 or len(equinoxes) > 1:
        labels = ", ".join(dict.fromkeys(m.label() for m in mentions))
        raise CatalogError(
            f"The columns name no equinox, and the comments mention {labels}. Give {settle}."
        )
    return marks_in(_comments(source))._replace(epoch=None)


def stated_epoch(source: Source, request: Request) -> float | None:
    """Return the epoch of the table's positions, if it gives one."""
    settle = "--epoch" if request.from_fk4 else "--input-epoch"
    if source.coosys.epoch is not None and request.can_read(source.coosys):
        return source.coosys.epoch
    keywords = _keywords(source)
    if _epoch_is_equinox(source):
        del keywords["epoch"]
    if dated := _DATED_COMMENT.search(_comments(source)):
        keywords.setdefault("epoch", dated[1])
    for key, bare in (("mjd-obs", "mjd"), ("date-obs", "b"), ("obstime", "b"), ("epoch", "b")):
        if keywords.get(key):
            # FITS defines the order of DD/MM/YY.
            order = request.date_order or ("dmy" if key == "date-obs" else None)
            try:
                return parse_date(keywords[key], order, bare)
            except ValueError as error:
                raise CatalogError(
                    f"The table's {key.upper()} is {keywords[key]!r}: {error}. Or give {settle}."
                ) from None
    mentions = all_marks_in(_comments(source))
    epochs = {m.epoch for m in mentions} - {None}
    if len(epochs) > 1 or (epochs and not all(map(request.can_read, mentions))):
        raise CatalogError(
            f"The comments mention an epoch that may be of other positions. Give {settle}."
        )
    return epochs.pop() if epochs else None


def _epoch_is_equinox(source: Source) -> bool:
    """Say whether the keyword EPOCH has its old FITS meaning."""
    text = str(source.meta.get("EPOCH", ""))
    equinox = _keywords(source).get("equinox", text)
    years = [re.sub(r"^[BJ]|\.0*$", "", year) for year in (text, equinox)]
    return years[0] == years[1] and years[0] in map(str, STANDARD_EQUINOXES)


def _keywords(source: Source) -> dict[str, str]:
    def text(value: Any) -> str:
        return str(value.get("value", "") if isinstance(value, dict) else value).strip(" '\"")

    ipac = source.meta.get("keywords")
    items = {**(ipac if isinstance(ipac, dict) else {}), **source.meta}
    return {str(key).lower().replace("_", "-"): text(value) for key, value in items.items()}


def _comments(source: Source) -> str:
    comments = source.meta.get("comments", [])
    return "\n".join(map(str, comments)) if isinstance(comments, list) else str(comments)

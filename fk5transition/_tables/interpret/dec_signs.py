"""Notice a column that may hold the signs of a declination that has none."""

from ..._text.flags import flag
from ..._text.signs import PLUS_AND_MINUS, SIGNS
from ..read.errors import CatalogError
from ..read.text import TextSource
from .angle_columns import AngleColumns, is_called_a_sign
from .angles import Angle
from .columns import Columns, Labelled


def check_signs(columns: Columns, dec: AngleColumns, is_listed: bool) -> list[str]:
    """Stop if a neighbour is probably the sign, and return a doubt if it only may be.

    ``is_listed`` says that the user has listed all the columns of the declination. Then the run
    never stops.
    """
    if "sign" in dec.parts or dec.pole or not columns.is_unsigned(dec.lead):
        return []
    last = max(dec.parts.values(), key=lambda column: column.field.place)
    before, after = columns.beside(dec.lead, -1), columns.beside(last, 1)
    probable = _probable_sign(columns, before, after)
    if is_listed:
        return [f"{_advice(probable, dec)}."] if probable else []
    # A comma makes a list of one column.
    alone = flag("dec", f"{dec}," if len(dec.parts) == 1 else str(dec))
    if probable:
        raise CatalogError(f"{_advice(probable, dec)}, or {alone} if not.")
    return [
        f"{_advice(column, dec)}, or {alone} if not."
        for column in (before, after)
        if column and _is_a_possible_sign(columns, column)
    ]


def watch_for_signs(columns: Columns, dec: AngleColumns, angle: Angle, given: object) -> None:
    """Have every row of plain text searched for a minus beside its declination.

    `check_signs` sees only the first rows, and only whole columns. A comma at the end of what the
    user has ``given`` says that the declination has no other column.
    """
    is_complete = "sign" in dec.parts or angle.pole or dec.half is not None
    if is_complete or str(given).endswith(",") or not isinstance(columns.source, TextSource):
        return
    angle.may_lose_signs = True
    if dec.lead.field.span or not columns.is_unsigned(dec.lead):
        return
    last = max(dec.parts.values(), key=lambda column: column.field.place)
    for column in filter(None, (columns.beside(dec.lead, -1), columns.beside(last, 1))):
        cells = set(columns.cells(column))
        if cells and columns.source.has_header:  # `check_signs` has judged it by its heading
            continue
        has_only_signs = cells <= PLUS_AND_MINUS.keys()
        if has_only_signs and not column.role and not _is_a_possible_sign(columns, column):
            angle.neighbours.append(column.field)


def _probable_sign(
    columns: Columns, before: Labelled | None, after: Labelled | None
) -> Labelled | None:
    """Return a column of signs before the degrees, or of letters after them: "12 30 15 S"."""
    if before and columns.holds_signs_of_dec(before):
        return before
    if after and columns.holds_signs_of_dec(after) and "S" in columns.cells(after):
        return after
    return None


def _is_a_possible_sign(columns: Columns, column: Labelled) -> bool:
    """Say whether a column would put some stars in the south, but may mean something else.

    In "RA,Dec,sign,V" the sign may be that of V, and an "s" may be the code of a spiral galaxy.
    """
    cells = {cell.lower() for cell in columns.cells(column)}
    has_only_signs = cells <= SIGNS.keys()
    if not (has_only_signs and any(SIGNS[cell] < 0 for cell in cells)):
        return False
    names_its_subject = column.role or len(column.field.description.split()) > 1
    return columns.holds_hemispheres(column) or (is_called_a_sign(column) and not names_its_subject)


def _advice(signs: Labelled, dec: AngleColumns) -> str:
    return (
        f"The column {signs.name!r} may be the sign of the declination. "
        f"Give {flag('dec', f'{signs.name},{dec}')} if it is"
    )

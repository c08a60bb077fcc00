"""Decide how the numbers of an angle are to be read: their units, their notation and their sign."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..._text import units
from ..._text.angle_formats import AngleFormat, parse_angle_format, with_spaces_for_points
from ..._text.angles import (
    DEGREE,
    HOUR,
    RADIAN,
    AngleParts,
    Notation,
    split_angles,
    split_pairs,
)
from ..._text.flags import flag, unit_flag
from ..._text.texts import SHORT, Texts
from ..guess.packed import angle_format_of, notation_of
from ..model import as_texts
from ..read.errors import CatalogError, LayoutError
from ..read.source import Field, Source
from ..read.values import ChunkValues
from .angle_columns import AngleColumns, Position
from .columns import Columns

LOST_ZERO = (
    "an integer cannot hold the sign of −00°; read the column as text or floats, "
    "or add a column DE- of signs"
)
# Degrees have at most three digits, but a number of arcseconds may have many.
_ANY_NUMBER = Notation(digits=(0, SHORT))


@dataclass(eq=False)
class Angle:
    """How to read a right ascension, a declination or a Galactic angle."""

    name: str
    parts: dict[str, Field]  # "lead", and any "sign", "minutes" and "seconds"
    is_ra: bool
    half: int | None = None
    pole: str = ""  # "north" or "south", if it is a distance from that pole
    unit: float | None = None  # of the lead, in degrees
    unit_text: str = ""
    scales: dict[str, float] = field(default_factory=dict)  # of the minutes and the seconds
    notation: Notation = Notation()  # noqa: RUF009  (a tuple)
    small_is_bad: bool = False  # a bare RA up to 24 stands among sexagesimal hours
    zero_is_bad: bool = False  # whole degrees that hold the sign have lost that of −00°
    step: float = 0.0  # of the last digit of a binary or split angle, in units of the lead
    # In plain text, a minus may stand beside a declination: in its line, or in these columns.
    may_lose_signs: bool = False
    neighbours: list[Field] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def plan_position(
    columns: Columns,
    position: Position,
    whole_file: bool = True,
    formats: tuple[str | None, str | None] = (None, None),
    pole: str | None = None,
) -> tuple[Angle, Angle]:
    """Return how to read both angles. A cross-check is judged by its first rows alone."""
    ra = plan_angle(columns, position.ra, is_ra=True, angle_format=formats[0])
    dec = plan_angle(columns, position.dec, False, formats[1], pole or position.dec.pole)
    if ra.unit == RADIAN and dec.unit is None:
        raise CatalogError(
            f"{ra.name} is in radians, but {dec.name} has no unit. Give "
            f"{unit_flag(dec.name, 'rad')} (or deg)."
        )
    # Beside an RA of 122633.2, a declination of 43 may be 43° or 00° 00′ 43″.
    if ra.notation.packed and dec.unit is None and not dec.notation.packed and len(dec.parts) == 1:
        cells = _cells(columns, position.dec)
        if all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d*)?", cell) for cell in cells) and cells:
            raise CatalogError(
                f"{ra.name} is packed, so {dec.name} may be too, without its leading zeros. Give "
                f"{unit_flag(dec.name, 'ddmmss')} if it is, or else its unit."
            )
    for angle, own in zip((ra, dec), position, strict=True):
        padded = any(re.match(r"\+|-?0\d", cell) for cell in _cells(columns, own))
        # 1226 may be 12h 26m, or 00h 12m 26s from a program that dropped the leading zeros.
        if angle.notation.packed == 4 and not (padded or angle.unit_text):
            form = "hhmm" if angle.is_ra else "ddmm"
            angle.doubts.append(
                f"{angle.name} is read as {form}. If it is {form}ss without its leading zeros, "
                f"give {unit_flag(angle.name, form + 'ss')}."
            )
    if ra.unit is None and not (ra.scales or ra.notation.packed):
        ra.small_is_bad = _survey_bare_numbers(columns, position.ra, ra, whole_file)
    if whole_file:
        _survey_signs(columns.source, dec)
        for angle in (ra, dec):
            angle.notation = _with_its_padding(columns.source, angle)
    return ra, dec


def plan_angle(
    columns: Columns,
    own: AngleColumns,
    is_ra: bool,
    angle_format: str | None = None,
    pole: str = "",
) -> Angle:
    """Return how to read one angle, as far as a flag, its labels and its first cells tell."""
    angle = Angle(
        str(own), {part: column.field for part, column in own.parts.items()}, is_ra, own.half
    )
    angle.pole = pole
    if pole:
        _check_polar_distance(columns, own, pole, has_format=bool(angle_format))
    found = _given_format(columns, own, angle, angle_format) if angle_format else None
    if found := found or _guessed_format(columns, own, is_ra):
        angle.notation = Notation(angle_format=found)
        angle.unit, angle.unit_text = HOUR if found.in_hours else DEGREE, found.text.strip()
        return angle
    for part in (part for part in ("minutes", "seconds") if part in own.parts):
        column, parse = own.parts[part], partial(units.part_unit, part=part)
        angle.scales[part] = column.size(parse, "s") if column.unit else 1.0

    cells, unit = _cells(columns, own), own.lead.unit
    if own.half is not None and not re.fullmatch(r"(?i)deg(rees?)?|rad(ians?)?", unit.text):
        unit = units.Unit()  # it cannot be that of both angles, so the cells must tell
    if unit:
        angle.unit = own.lead.size(partial(units.lead_unit, is_ra=is_ra), "deg")
        angle.unit_text = unit.text
    # A unit such as "h:m:s" or "hhmmss" says how many fields there are. A cell of "122633.2" then
    # has them packed, and one of "12 26 33.2" has them apart.
    fields = units.sexagesimal_fields(unit)
    if not angle.scales and (fields or not unit):
        angle.notation = notation_of(cells)
        asked = angle.notation.packed or re.match(r"(?i)\W?(hh|dd)mm", unit.text)
        if fields and asked and not any(re.search(r"\d[\s:]", cell) for cell in cells):
            angle.notation = Notation(2 * fields, (1, 2 * fields))
    elif angle.unit is not None and angle.unit < DEGREE:
        angle.notation = _ANY_NUMBER
    if is_ra and (dotted := [cell for cell in cells if with_spaces_for_points(cell) != cell]):
        if angle.unit is None:
            raise CatalogError(
                f"The RA {dotted[0]!r} has points between its fields. CASA means degrees by that, "
                f"and other programs mean hours. Give {flag('ra_format', 'ddd.mm.ss')} or "
                f"{flag('ra_format', 'hh.mm.ss')}."
            )
        angle.notation = Notation(has_points=True)
    angle.step = _last_digit(columns, own, angle)
    return angle


def _check_polar_distance(columns: Columns, own: AngleColumns, pole: str, has_format: bool) -> None:
    if pole == "?":
        raise CatalogError(
            f"{own} is a polar distance, but nothing says from which pole. Give "
            f"{flag('polar_distance', 'north')} or {flag('polar_distance', 'south')}."
        )
    # Its degrees have up to three digits, so 10040 may be 100° 40′ or 1° 00′ 40″.
    is_long = any(re.match(r"\d{4}", cell) for cell in _cells(columns, own))
    is_of_one_unit = own.lead.unit and not units.sexagesimal_fields(own.lead.unit)
    if is_long and not (has_format or is_of_one_unit):
        raise CatalogError(
            f"{own} is a polar distance with no spaces between its fields. Give its form, such as "
            f"{flag('dec_format', 'dddmmss')} or {flag('dec_format', 'dddmm')}."
        )


def _given_format(columns: Columns, own: AngleColumns, angle: Angle, text: str) -> AngleFormat:
    is_ra = angle.is_ra
    setting, lead = flag("ra_format" if is_ra else "dec_format", text), own.lead.field
    if "minutes" in own.parts:
        raise CatalogError(f"{setting} is for an angle in one column, but {own} are several.")
    try:
        angle_format = parse_angle_format(text, is_ra, is_polar=bool(angle.pole))
    except ValueError as error:
        if not (is_ra or angle.pole) and re.match(r"(?i)\W*ddd\W?m", text):
            raise CatalogError(
                f"{setting} has three digits of degrees, as only a polar distance has. Give "
                f"{flag('polar_distance', 'north')} or {flag('polar_distance', 'south')} too."
            ) from None
        raise CatalogError(f"{setting}: {error}.") from None
    if lead.span is None or own.half is not None:
        return angle_format
    width = lead.span[1] - lead.span[0]
    angle_format = angle_format.in_width(width)
    # With no decimal point to align them, cells such as "1226332" and "12263" depend on their place
    # in the column.
    ends = {len(cell.rstrip()) for cell in columns.source.padded_sample(lead) if cell.strip()}
    if (
        angle_format.start is None
        and len(ends) > 1
        and not (angle_format.has_point or angle_format.has_separators)
    ):
        raise LayoutError(
            f"{setting} has {len(text)} characters, but {lead.name} has {width}, so the place of "
            "each digit is not known. Make them as many, or leave one more for a sign."
        )
    return angle_format


def _guessed_format(columns: Columns, own: AngleColumns, is_ra: bool) -> AngleFormat | None:
    """Return the format of a packed angle in aligned text that declares nothing of it."""
    lead, unit = own.lead.field, own.lead.unit
    is_alone = "minutes" not in own.parts and own.half is None
    if lead.span is None or lead.cell.dtype is not None or not is_alone:
        return None
    if unit and not (units.sexagesimal_fields(unit) == 3 and ("h" in unit.text.lower()) == is_ra):
        return None
    angle_format = angle_format_of(
        columns.source.padded_sample(lead), lead.span[1] - lead.span[0], is_ra
    )
    return angle_format if angle_format and not (unit and angle_format.fields < 3) else None


def _last_digit(columns: Columns, own: AngleColumns, angle: Angle) -> float:
    """Return the usual size of the last digit in the first rows, in units of the lead."""
    part = [*angle.scales][-1] if angle.scales else "lead"
    cells = _cells(columns, own) if part == "lead" else columns.cells(own.parts[part])
    if (
        own.parts[part].field.cell.dtype is not None
    ):  # a binary float prints a zero that it was not given
        cells = [cell.removesuffix(".0") for cell in cells]
    steps = split_angles(Texts.of(cells), angle.notation if part == "lead" else _ANY_NUMBER)[0].step
    step = float(np.nanmedian(steps)) if np.isfinite(steps).any() else 0.0
    return step * angle.scales.get(part, 1) / {"lead": 1, "minutes": 60, "seconds": 3600}[part]


def _cells(columns: Columns, own: AngleColumns) -> list[str]:
    cells = columns.cells(own.lead)
    return cells if own.half is None else split_pairs(Texts.of(cells))[own.half].tolist()


def _survey_bare_numbers(columns: Columns, own: AngleColumns, ra: Angle, whole_file: bool) -> bool:
    """Make sure that a bare RA is in degrees, so that no chunk decides the unit for the rest."""
    lead = own.lead.field

    def pieces() -> Iterator[AngleParts]:
        yield split_angles(Texts.of(_cells(columns, own)))[0]
        for chunk in columns.source.chunks([lead]) if whole_file else ():
            yield ChunkValues(chunk).angles(lead, ra.notation, ra.half)

    bare = sexagesimal = False
    for parts in pieces():
        numbers = parts.lead[np.isnan(parts.minutes) & np.isnan(parts.unit)]
        # One number above 24 cannot be hours or radians, so the column is in degrees.
        if np.any((numbers > 24) & (numbers <= 360)):
            return False
        bare |= bool(np.any(numbers <= 24))
        sexagesimal |= not (np.isnan(parts.minutes) & np.isnan(parts.unit)).all()
        if sexagesimal and not bare:
            break
    if bare and not sexagesimal:
        columns.guess_the_unit(own.lead, "ra")
        if own.lead.field in columns.guessed_units:
            return False
        raise CatalogError(
            f"The column {lead.name} has no unit and no value above 24, so it could be in "
            f"hours, degrees or radians. Give {unit_flag(lead.name, 'deg')} (or hour, or rad)."
        )
    return True


def _with_its_padding(source: Source, angle: Angle) -> Notation:
    """Note if a packed angle keeps its first zeros. A short cell then lacks its end instead.

    Numbers lose their first zeros and their plus signs, so one cell that has either settles it.
    """
    notation, lead, own = angle.notation, angle.parts["lead"], angle.notation.angle_format
    if own and own.start is None and not own.has_separators and own.fields > 1:
        size = len(own.places) + (0 if own.has_point else own.decimals)
    elif notation.packed and angle.unit_text:
        size = notation.packed
    else:
        return notation
    for chunk in source.chunks([lead]) if lead.cell.kind in ("", "U") else ():
        texts = as_texts(chunk.columns[lead]).stripped()
        texts = texts if angle.half is None else split_pairs(texts)[angle.half]
        for layout, _, digits in texts.layouts():
            if layout.startswith("+") or (re.match(r"\W?00", layout) and not digits[:, 0].all()):
                return notation._replace(full_size=size)
    return notation


def _survey_signs(source: Source, dec: Angle) -> None:
    """Guard against −00° that was stored as an integer before it came here."""
    lead = dec.parts["lead"]
    if (
        "sign" in dec.parts
        or dec.pole
        or not dec.scales
        or lead.cell.dtype is None
        or lead.cell.dtype.kind != "i"
    ):
        return
    negative, zero = set(), False
    for chunk in source.chunks(list(dec.parts.values())):
        if isinstance(chunk.columns[lead], Texts):
            return
        numbers = {part: ChunkValues(chunk).numbers(column) for part, column in dec.parts.items()}
        negative |= {part for part, values in numbers.items() if np.any(values < 0)}
        zero |= bool(np.any(numbers["lead"] == 0))
    # If only the degrees are ever negative, they hold the sign, and −00° has lost it. If minutes or
    # seconds are negative too, the writer has put the sign there for such rows.
    dec.zero_is_bad = negative == {"lead"}
    if zero and not negative:
        dec.doubts.append(f"0° in {lead.name} is taken as north: {LOST_ZERO}.")

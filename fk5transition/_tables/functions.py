"""Convert a catalogue into a Table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Column, MaskedColumn, Table

from .convert.conversion import Conversion
from .interpret.request import Request
from .read.source import CatalogError
from .read.table_source import TableSource

META_KEY = "fk5transition"


def convert_table(
    table: Table,
    *,
    to: str = "fk5",
    ra: str | Sequence[str] | None = None,
    dec: str | Sequence[str] | None = None,
    pm_ra: str | None = None,
    pm_dec: str | None = None,
    pm: str | None = None,
    pm_pa: str | None = None,
    parallax: str | None = None,
    rv: str | None = None,
    units: Mapping[str, Any] | None = None,
    cosdec: bool | None = None,
    equinox: Any = None,
    epoch: Any = None,
    dec_epoch: Any = None,
    input_system: str | None = None,
    input_epoch: Any = None,
    date_order: str | None = None,
    decimal: str | None = None,
    suffix: str | None = None,
    sexagesimal: bool = False,
    skip_bad: bool = False,
    **options: Any,
) -> Table:
    """Return a copy of a catalogue with converted columns added.

    Columns, units and dates are found from the table's names, units, descriptions and
    metadata. The keywords overrule them, and each is a flag of ``fk5transition convert``.

    Parameters
    ----------
    table : `~astropy.table.Table`
        The catalogue. On the FK4 side a year in any unit is tropical, as catalogues mean it.
    to : {"fk5", "icrs", "fk4"}, optional
        The target. The input is FK4, unless the target is.
    ra, dec : str or list of str, optional
        A column, or those of a split angle in order: sign, degrees, minutes, seconds.
    pm_ra, pm_dec, pm, pm_pa, parallax, rv : str, optional
        Columns, or "none" to use none. ``pm`` and ``pm_pa`` are a total motion and its
        position angle.
    units : dict, optional
        Units by column name, such as ``{"pmRA": "s/cy"}``.
    cosdec : bool, optional
        Whether the motion in RA includes cos δ.
    equinox, epoch, dec_epoch : str, float or `~astropy.time.Time`, optional
        Dates of the FK4 side: a Besselian year, a date, or a column's name.
    input_system : {"fk5", "icrs"}, optional
        The system of the input to ``to="fk4"``.
    input_epoch : str, float or `~astropy.time.Time`, optional
        The epoch of the input to ``to="fk4"``, such as "J2016".
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 01/06/83.
    decimal : {"point", "comma"}, optional
        How to read text such as 1,234.
    suffix : str, optional
        Ends the new names, in place of ``_j2000``, ``_icrs`` or ``_b1950``.
    sexagesimal : bool, optional
        Also add the position as text.
    skip_bad : bool, optional
        Mask the results of a row with a bad cell, rather than raise.
    **options
        As for `fk425`. ``transition_epoch`` may name a column.

    Returns
    -------
    `~astropy.table.Table`
        Of the input's class. It gains ``ra`` and ``dec`` in degrees and, where the input
        has them, ``pm_ra_cosdec`` and ``pm_dec`` in mas/yr, ``parallax`` in mas and
        ``radial_velocity`` in km/s, each with the suffix. ``meta["fk5transition"]`` holds
        the options, and under "summary" every assumption that was made.

    Raises
    ------
    ValueError
        For a bad cell, or where the table is ambiguous. The message names the cure.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from fk5transition import convert_table
    >>> table = Table({"RA1950": ["12 26 33.246"], "DE1950": ["+02 19 43.42"]})
    >>> print(convert_table(table, epoch=1965.43, sexagesimal=True)["ra_hms_j2000"][0])
    12 29 06.6976
    """
    if not isinstance(table, Table):
        raise TypeError(f"Expected an astropy Table, but got {type(table).__name__}.")
    columns = {"ra": ra, "dec": dec, "pm_ra": pm_ra, "pm_dec": pm_dec, "pm": pm, "pm_pa": pm_pa}
    request = Request(
        to=to,
        columns=columns | {"parallax": parallax, "rv": rv},
        units=units or {},
        cosdec=cosdec,
        equinox=equinox,
        epoch=epoch,
        dec_epoch=dec_epoch,
        input_system=input_system,
        input_epoch=input_epoch,
        date_order=date_order,
        decimal=decimal,
        suffix=suffix,
        sexagesimal=sexagesimal,
        skip_bad=skip_bad,
        options=options,
    )
    try:
        return converted_table(Conversion(TableSource(table), request))
    except CatalogError as error:
        error.add_note("In Python each flag is a keyword: --pm-ra is pm_ra=, --unit is units={…}.")
        if any(isinstance(column, SkyCoord) for column in table.itercols()):
            error.add_note("Convert a SkyCoord column with to_j2000 or to_b1950.")
        raise


def converted_table(
    conversion: Conversion, report: Callable[[float], None] = lambda _: None
) -> Table:
    """Run a conversion, and return its source's table with the new columns."""
    pieces: list[list[Any]] = [[] for _ in conversion.columns]
    for chunk in conversion.source.chunks(conversion.plan.fields()):
        for piece, values in zip(pieces, conversion.convert(chunk), strict=True):
            piece.append(values)
        report(chunk.progress)

    table = conversion.source.as_table()
    for (name, unit, description, ucd), piece in zip(conversion.columns, pieces, strict=True):
        values = np.concatenate(piece or [np.empty(0, float if unit else str)])
        blank = np.isnan(values) if unit else values == ""
        labels = {"unit": unit or None, "description": description, "meta": {"ucd": ucd}}
        table[name] = (
            MaskedColumn(values, mask=blank, **labels) if blank.any() else Column(values, **labels)
        )
    table.meta[META_KEY] = conversion.record()
    return table

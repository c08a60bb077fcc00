"""`convert_table` and `check_table`."""

import inspect
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Unpack

import numpy as np
from astropy.table import Column, MaskedColumn, Table

from .._arrays.inputs import check_aligned
from .._arrays.options import ICRS_OPTIONS
from .._request.keywords import FK4Keywords, SystemName
from .._request.request import WORDS
from .._request.short_forms import CATALOGUE_FORMS
from .._text.flags import keywords as naming_keywords
from .._warnings import warnings_as_errors
from .data_frames import converted_lazily, whole_columns, with_new_columns
from .interpret.plan import Plan
from .interpret.settings import TableSettings
from .opening import is_a_file
from .read.dask_frames import DaskSource
from .read.table import is_data_frame
from .run import Run
from .start import started
from .write.columns import META_KEY, describe_new
from .write.table import build_table


def convert_table(
    table: Any,
    *,
    input_system: SystemName | None = None,
    input_equinox: Any = None,
    input_epoch: Any = None,
    to: SystemName | None = None,
    to_equinox: Any = None,
    to_epoch: Any = None,
    ra: str | Sequence[str] | None = None,
    dec: str | Sequence[str] | None = None,
    pm_ra: str | None = None,
    pm_dec: str | None = None,
    pm: str | None = None,
    pm_pa: str | None = None,
    parallax: str | None = None,
    rv: str | None = None,
    position_angle: str | None = None,
    magnitude: str | None = None,
    units: Mapping[str, Any] | None = None,
    ra_format: str | None = None,
    dec_format: str | None = None,
    polar_distance: str | None = None,
    cosdec: bool | None = None,
    equinox: Any = None,
    epoch: Any = None,
    dec_epoch: Any = None,
    spin: bool = False,
    fk5_corrections: bool = False,
    optical: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
    suffix: str | None = None,
    sexagesimal: bool = False,
    galactic: bool = False,
    errors: bool | Mapping[str, str] = False,
    skip_bad: bool = False,
    check: bool = True,
    against: str | Sequence[str] | None = None,
    match: Any = None,
    match_options: Mapping[str, Any] | None = None,
    match_id: str | None = None,
    match_keep: str | Sequence[str] | None = None,
    match_radius: Any = None,
    strict: bool = False,
    guess: bool = True,
    readme: str | os.PathLike[str] | None = None,
    table_name: str | int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    numbers: bool = False,
    delimiter: str | None = None,
    header: int | str | None = None,
    comment: str | None = None,
    rows: str | tuple[int, int | None] | None = None,
    row_prefix: str | None = None,
    units_line: int | None = None,
    columns: str | Sequence[str] | None = None,
    kinds: str | None = None,
    **options: Unpack[FK4Keywords],
) -> Any:
    """Return a copy of a catalogue, with converted columns added.

    The columns, units and dates are found from the table's names, units, descriptions and
    metadata. The keywords overrule those. Each keyword is also a flag of ``fk5transition convert``.

    Parameters
    ----------
    table : `~astropy.table.Table`, pandas or Dask DataFrame, path, or VOTable object
        The catalogue. A path, a ``VOTableFile`` or a ``TableElement`` is read as the command reads
        it, with the frames that ``Table.read`` would drop. The index of a DataFrame counts as a
        column if it has a name. In an FK4 table, the year of any unit is taken to be tropical,
        except in a SkyCoord column or in a table that ``SkyCoord.to_table`` made.
    input_system : {"fk4", "fk5", "icrs"}, optional
        The system of the positions, in place of what the table says. If nothing says, the input
        is FK4 at B1950. But with ``to="fk4"`` and no ``to_equinox``, it is FK5 at J2000.
    input_equinox : time-like or str, optional
        The equinox of the positions, as for `convert`, or the name of a column that holds it.
    input_epoch : time-like or str, optional
        The date of observation or the catalogue's epoch, or the name of a column that holds it.
    to : {"fk5", "icrs", "fk4"}, optional
        The system of the result. The default is that of ``to_equinox``, or else the FK5.
    to_equinox, to_epoch : time-like or str, optional
        The equinox and the epoch of the result, as for `convert`. Each may be the name of a
        column, which is then not taken to describe the input too.
    ra, dec : str or list of str, optional
        The column of each angle. If an angle is split, give its columns in order: any sign, then
        the hours or degrees, the minutes and the seconds.
    pm_ra, pm_dec : str, optional
        The columns of the proper motion in each angle, or "none" to use none.
    pm, pm_pa : str, optional
        In place of those, the columns of the total proper motion and of its position angle.
    parallax, rv : str, optional
        The columns of the parallax and of the radial velocity, or "none" to use none.
    position_angle : str, optional
        A column of angles from north, such as the axes of galaxies. They are added again, as
        measured from the new north.
    magnitude : str, optional
        The column of visual magnitudes, for ``regional_corrections``.
    units : dict, optional
        The units of some columns, by name, such as ``{"pmRA": "s/cy"}``.
    ra_format, dec_format : str, optional
        What each digit of the angle means, such as "hhmmss.ss", "hh mm.m" or "ddmm". Extra letters
        are decimal places, so "hhmmssss" reads 12263325 as 12h 26m 33.25s. Blanks among the digits
        are zeros.
    polar_distance : {"north", "south"}, optional
        Says that ``dec`` holds distances from that pole. It is not needed for a column that is
        named NPD or SPD.
    cosdec : bool, optional
        Whether the proper motion in RA is multiplied by cos δ.
    equinox, epoch : time-like or str, optional
        Short forms of ``input_equinox`` and ``input_epoch``. With ``to="fk4"`` and no
        ``to_equinox``, they are short forms of ``to_equinox`` and ``to_epoch``.
    dec_epoch : time-like or str, optional
        The epoch of an FK4 declination that was not observed together with its RA. It describes
        the input or the result, just as ``epoch`` does.
    spin, fk5_corrections, optical : bool, optional
        The corrections for optical positions, as for `convert`.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of the day, the month and the year in a date such as 01/06/83.
    decimal : {"point", "comma"}, optional
        The decimal mark, for text such as 1,234 that can be read in two ways.
    suffix : str, optional
        The ending of the new columns' names. The default names the result, as ``_j2000`` does.
    sexagesimal : bool, optional
        If True, the position is also added as text.
    galactic : bool, optional
        If True, the Galactic coordinates ``glon`` and ``glat`` are added too, with the motions
        ``pm_l_cosb`` and ``pm_b``. They are for the epoch of the result.
    errors : bool or dict, optional
        If True, the errors of the position and the motion are converted too, and added under
        Gaia's names, such as ``ra_error``. A dict also names some of their columns, by the roles
        "ra", "dec", "pm_ra" and "pm_dec", the mean epochs "ra_epoch" and "dec_epoch", or "major",
        "minor" and "angle" for an ellipse. In place of a column, give one value for every row,
        such as "0.2arcsec". See :doc:`/how_to/errors`.
    skip_bad : bool, optional
        If True, a row that cannot be read is no error, and its results are masked.
    check : bool, optional
        Whether to check the result against the table's own J2000 or Galactic columns and its
        names. If those fit only when the table is read in another way, that is an error. The
        default is True.
    against : str or list of str, optional
        The J2000 columns to check against, as "RA,DEC", if their names do not say J2000.
    match : path, table or `~astropy.coordinates.SkyCoord`, optional
        A modern catalogue. Its nearest star to each row is found as by `match`, and added as
        ``match_index`` (from 0) and ``match_id``. In arcsec, ``match_separation``,
        ``match_ra_offset`` and ``match_dec_offset`` lead from the old star to the modern one, and
        ``match_next_separation`` to the second nearest. These counterparts also check the equinox.
        It cannot be used with Dask. See :doc:`/how_to/gaia`.
    match_options : dict, optional
        Keywords that describe the modern catalogue, as they would describe ``table``, such as
        ``{"ra": "RAmdeg", "input_epoch": "J2016"}``.
    match_id : str, optional
        The column of the modern catalogue that names its stars.
    match_keep : str or list of str, optional
        Columns of the modern catalogue to add, each with ``match_`` before its name, or "all".
    match_radius : `~astropy.units.Quantity` or str, optional
        An angle such as "5arcsec". If a row's nearest star is further away, its columns of the
        match are masked.
    strict : bool, optional
        If True, every `ConversionWarning` is an error.
    guess : bool, optional
        If False, every `GuessWarning` is an error.
    readme : path, optional
        The CDS ReadMe that describes the file, if it is not beside it.
    table_name : str or int, optional
        Which table or sheet of the file to read: its name, or its number from 1. The flag for
        this is ``--table``.
    format : str, optional
        The name of a reader of Astropy's, for a format that we do not read ourselves.
    encoding : str, optional
        The encoding of a text file. The default is UTF-8, or else Windows-1252.
    numbers : bool, optional
        If True, a text file's columns of decimals, such as 5.25 and 5.10, become numbers.
        Otherwise they stay text, so that every digit is kept.
    delimiter : str, optional
        What separates the cells of a text file: a character, "tab", "spaces" or "aligned".
    header : int or "none", optional
        The number of the line that names the columns, counted from 1.
    comment : str, optional
        The characters that start a comment, or "none".
    rows : str or tuple, optional
        The first and the last line of the rows, such as "14-935" or ``(14, None)``.
    row_prefix : str, optional
        If given, only the lines that start with this word are rows.
    units_line : int, optional
        The number of a line that gives the columns' units.
    columns : str or list of str, optional
        The names of the columns. "name@1-10,RA@12-19" also gives their characters in aligned text.
        With "name,RA:hms,Dec:dms", each line is searched for the position.
    kinds : str, optional
        A letter for the kind of value in each column, as the summary prints it. It shows which
        cell is missing from a short row.
    **options
        The options of `FK4Newcomb1984`, such as ``eterms``. ``transition_epoch`` may be the name
        of a column.

    Returns
    -------
    `~astropy.table.Table` or DataFrame
        A table of the same class as the input, or a Table for a file. For Dask it is lazy. The new
        columns are ``ra`` and ``dec`` in degrees. If the input has them, there are also
        ``pm_ra_cosdec`` and ``pm_dec`` in mas/yr, ``parallax`` in mas and ``radial_velocity`` in
        km/s. Each name ends in the suffix.

        ``meta["fk5transition"]`` holds the options, and under "summary" it lists everything that
        was assumed. In pandas, look in ``attrs``.

    Raises
    ------
    ValueError
        If a cell cannot be read, or if the table can be read in two ways. The message says which
        keyword to give.

    Warns
    -----
    GuessWarning
        If nothing states or confirms the equinox, or which numbers are the position.
    ConversionWarning
        If there is any other reason to doubt the result.

    See Also
    --------
    convert : The same for a SkyCoord.
    check_table : Finds out how a table's J2000 columns were made.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from fk5transition import convert_table
    >>> table = Table({"RA1950": ["12 26 33.246"], "DE1950": ["+02 19 43.42"]})
    >>> print(convert_table(table, input_epoch=1965.43, sexagesimal=True)["ra_hms_j2000"][0])
    12 29 06.6976
    """
    arguments = dict(locals())
    if match is not None and is_data_frame(table, "dask.dataframe"):
        raise TypeError(
            "match= does not take a Dask DataFrame as the old table. Give its .compute(), "
            "or save it as Parquet and use the command, which streams the rows."
        )
    with _started(arguments) as run:
        plan = run.plan
        if isinstance(run.source, DaskSource):
            return converted_lazily(table, run.source, plan, strict)
        if is_a_file(table):
            return build_table(run.job())
        pieces = [new for _, new in run.rows()]
        if isinstance(table, Table):
            result = _with_new_table_columns(table, plan, pieces)
            result.meta[META_KEY] = run.record()
        else:
            result = with_new_columns(table, plan, pieces)
            result.attrs[META_KEY] = run.record()
        return result


def check_table(table: Any, **keywords: Any) -> dict[str, Any]:
    """Find out how a catalogue's J2000 positions were made from its older ones.

    The older positions are compared with the table's own J2000, ICRS or Galactic columns, or with
    names such as 1226+023. The most precise of these is used to fit the equinox, the epoch, the
    E-terms, the equinox correction, the regional corrections and the route.

    Parameters
    ----------
    table : `~astropy.table.Table`, pandas or Dask DataFrame, path, or VOTable object
        The catalogue. Of a Dask DataFrame, the first 1000 rows are used.
    **keywords
        The keywords of `convert_table`. If the names of the J2000 columns do not say that they
        are J2000, give them as ``against``. With ``match``, the counterparts in a modern catalogue
        are fitted in their place.

    Returns
    -------
    dict
        The best fit is in "system", "equinox", "epoch", "route", "eterms", "equinox_correction",
        "regional_corrections" and "moved". Dates are Besselian years, or None if each row has its
        own. "median_mas" is the median residual, and "equinox_error" and "epoch_error" are in
        years. "witness" names the columns that were fitted.

        "keywords" holds the keywords with which `convert_table` reproduces those columns.
        "undecided" lists what the data cannot tell, "candidates" holds every fit that was tried,
        and "summary" holds the lines of a report.

    Raises
    ------
    ValueError
        If the table has no second position, or for any reason that `convert_table` has.

    See Also
    --------
    convert_table : Converts the table.

    Examples
    --------
    Make J2000 columns for the epoch 1979.9, and then find that epoch again:

    >>> from astropy.table import Table
    >>> from fk5transition import check_table, convert_table
    >>> old = Table({"RA1950": [30.0, 100.0, 200.0, 300.0], "DE1950": [-40.0, 5.0, 60.0, 20.0]})
    >>> report = check_table(convert_table(old, input_epoch=1979.9))
    >>> print(f"{report['equinox']:.1f} {report['epoch']:.1f}")
    1950.0 1979.9
    """
    bound = inspect.signature(convert_table).bind(table, **keywords)
    bound.apply_defaults()
    with _started(bound.arguments, checking=True) as run:
        if isinstance(run.source, DaskSource):
            run.source = run.source.sampled
        return run.check()[0]


@contextmanager
def _started(arguments: Mapping[str, Any], checking: bool = False) -> Iterator[Run]:
    """Yield the run that the arguments of `convert_table` describe."""
    table, options = arguments["table"], dict(arguments["options"])
    if arguments["magnitude"] is not None:
        options["fk4_magnitude"] = arguments["magnitude"]
    words = {name: arguments[name] for name in (*WORDS, *CATALOGUE_FORMS, *ICRS_OPTIONS, "optical")}
    words |= options
    if is_data_frame(table, "pandas"):
        check_aligned([table.index.to_series(), *words.values()])
    with naming_keywords(), warnings_as_errors(arguments["strict"], arguments["guess"]):
        match = path = arguments["match"]
        if match is not None:
            path = os.fspath(match) if isinstance(match, str | os.PathLike) else ""
        values = {**arguments, "match": path, "table": arguments["table_name"]}
        settings = TableSettings.from_values(values, words)
        with started(table, settings.file_options(values), settings, match, checking) as run:
            yield run


def _with_new_table_columns(table: Table, plan: Plan, pieces: Sequence[Any]) -> Table:
    result, columns = table.copy(), whole_columns(plan, pieces)
    for new in describe_new(plan):
        values, (unit, description) = columns[new.name], new.unit_in("generic")
        labels = {"unit": unit, "description": description or None, "meta": new.meta()}
        is_masked = np.ma.getmaskarray(values).any()
        column = MaskedColumn(values, **labels) if is_masked else Column(values.data, **labels)
        with suppress(ValueError):  # for a format of the file's may not be one of Python's
            column.format = new.field.print_format or None
        result[new.name] = column
    return result

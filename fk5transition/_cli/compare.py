"""``fk5transition compare``: one star by every route, or a map of the sky."""

import argparse
import json
import math
from typing import Any

import astropy.units as u

from .._arrays.options import describe_eterms
from .._arrays.routes import ROUTES
from .._arrays.units import FK4_MOTION, KM_PER_S
from .._request.conversion import Conversion
from .._request.short_forms import catalogue_request
from .._text.angles import format_angles
from .._text.marks import Marks
from .atomic import PLOT_FORMATS, plot_saver
from .entry import Entry, add_entry, resolve_typed
from .typed_stars import typed_stars
from .words import add_fk4_options, add_input_words, add_short_forms, words_of

_ROUTE_LINES = "\n".join(f"  {name:8} {route.meaning}" for name, route in ROUTES.items())
_EXAMPLES = f"""routes:
{_ROUTE_LINES}

examples:
  fk5transition compare "12 26 33.246 +02 19 43.42" --input-epoch 1965.43
  fk5transition compare --plot map.png --plot-quantity moved"""
_JSON_KEYS = {
    "ra": "ra_deg",
    "dec": "dec_deg",
    "pm_ra_cosdec": "pm_ra_cosdec_mas_yr",
    "pm_dec": "pm_dec_mas_yr",
    "offset": "offset_mas",
    "pm_offset": "pm_offset_mas_yr",
}


def add_parser(commands: Any) -> Any:
    """Add the subcommand."""
    parser = commands.add_parser(
        "compare",
        help="show one star as five different programs or conventions would convert it",
        description="Convert an FK4 star to J2000 by five routes, and show how the results\n"
        "differ. Or draw a map of the difference between two routes over the sky.",
        usage="%(prog)s [POSITION] [--plot FILE] [options]",
        epilog=_EXAMPLES,
    )
    add_input_words(parser, "fk4, which is the only one that can be compared")
    add_entry(parser)
    add_fk4_options(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, at full precision")
    output.add_argument(
        "--plot", metavar="FILE", help="write a map of the sky, as " + ", ".join(PLOT_FORMATS)
    )
    for name, default, meaning in (
        ("route", "astropy", "whose results are mapped"),
        ("reference", "1984", "whose results are subtracted from those"),
    ):
        output.add_argument(
            f"--plot-{name}",
            choices=tuple(ROUTES),
            default=default,
            metavar="ROUTE",
            help=f"the route {meaning} (default: {default})",
        )
    output.add_argument(
        "--plot-quantity",
        choices=("position", "motion", "moved"),
        help="what to map: the position of sources with no motion, the motion of stars, or where "
        "stars have moved by J2000 (default: the motion if the star has one, else the position)",
    )
    output.add_argument("--overwrite", action="store_true", help="replace the map if it exists")
    add_short_forms(parser)
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Print the comparison, and write any map."""
    from .._coords.comparison import compare

    if not (arguments.position or arguments.plot):
        raise ValueError("There is nothing to compare. Give a position, or --plot FILE, or both.")
    request = catalogue_request(words_of(arguments))
    if not arguments.position:
        _write_map(arguments, resolve_typed(request, Marks(), has_motion=False))
        return
    (star,) = typed_stars(arguments.position, most=1)
    entry = Entry(star, arguments, request)
    table = compare(_coordinate(entry))
    if arguments.plot:
        _write_map(arguments, entry.conversion)
    print(_as_json(table) if arguments.json else _as_text(table, entry))


def _attributes(conversion: Conversion) -> dict[str, Any]:
    """Return the attributes of the input's frame, which must be FK4."""
    from .._coords.descriptions import fk4_attributes

    if conversion.source.system != "fk4":
        raise ValueError(f"The position is marked {conversion.source.title()}, but must be FK4.")
    return fk4_attributes(conversion.source)


def _coordinate(entry: Entry) -> Any:
    from ..frames import FK4Newcomb1984

    stars = entry.stars
    parts: dict[str, u.Quantity] = {}
    if entry.moving:
        parts |= {"pm_ra_cosdec": stars.pm_ra * FK4_MOTION, "pm_dec": stars.pm_dec * FK4_MOTION}
    if entry.is_in_space:
        parts |= {"distance": 1 / stars.parallax * u.pc, "radial_velocity": stars.rv * KM_PER_S}
    attributes = _attributes(entry.conversion)
    return FK4Newcomb1984(stars.ra * u.rad, stars.dec * u.rad, **parts, **attributes)


def _write_map(arguments: argparse.Namespace, conversion: Conversion) -> None:
    from ..plot import sky_difference

    save = plot_saver(arguments.plot, arguments.overwrite)
    quantity = arguments.plot_quantity or ("motion" if arguments.pm_ra else "position")
    figure = sky_difference(
        arguments.plot_route, arguments.plot_reference, quantity, **_attributes(conversion)
    )
    save(figure)


def _as_json(table: Any) -> str:
    def number(value: float) -> float | None:
        return None if math.isnan(value) else float(value)

    keys = {name: key for name, key in _JSON_KEYS.items() if name in table.colnames}
    rows = [
        {
            "route": row["route"],
            **{key: number(row[name].value) for name, key in keys.items()},
            "note": row["note"],
        }
        for row in table
    ]
    return json.dumps(rows, indent=2)


def _as_text(table: Any, entry: Entry) -> str:
    moving = "pm_offset" in table.colnames
    ra = format_angles(table["ra"].value, True, 5)
    dec = format_angles(table["dec"].value, False, 4)
    lines = [
        "FK5, equinox J2000" + ", epoch J2000" * moving + ". Offsets are from the 1984 route.",
        f"{'route':8} {'RA':14} {'Dec':14} {'offset':>9}"
        + f" {'pm_ra_cosdec':>12} {'pm_dec':>10} {'offset':>8}" * moving,
        f"{'':8} {'h m s':14} {'d m s':14} {'mas':>9}"
        + f" {'mas/yr':>12} {'mas/yr':>10} {'mas/yr':>8}" * moving,
    ]
    for k, row in enumerate(table):
        line = f"{row['route']:8} {ra[k]} {dec[k]} {row['offset'].value:9.3f}"
        if moving:
            line += f" {row['pm_ra_cosdec'].value:12.3f} {row['pm_dec'].value:10.3f}"
            line += f" {row['pm_offset'].value:8.3f}"
        refused = math.isnan(row["offset"].value)
        lines.append(
            f"{row['route']:8} {row['note']}" if refused else f"{line}  {row['note']}".rstrip()
        )
    given = [*entry.assumptions, describe_eterms(entry.conversion.record())]
    return "\n".join([*lines, "Assumptions", *("  " + line for line in given)])

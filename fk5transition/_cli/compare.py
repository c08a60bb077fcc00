"""``fk5transition compare``: one star by every route, or a map of the sky."""

import argparse
import json
import math
from typing import Any

from .._text.angles import format_angles
from .arguments import add_fk4_side
from .atomic import PICTURES, picture_saver
from .entry import Entry, add_entry
from .typed_stars import typed_stars

_ROUTES = ("1984", "erfa", "murray", "obstime", "astropy")
_EXAMPLES = """routes:
  1984     this package           erfa     pyerfa itself
  murray   transition at B1950    obstime  transition at the epoch
  astropy  Astropy's built-in FK4 to FK5

examples:
  fk5transition compare "12 26 33.246 +02 19 43.42" --epoch 1965.43
  fk5transition compare --plot motion.png --plot-quantity motion"""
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
        help="show how the routes differ",
        description="Convert an FK4 star to J2000 by five routes, or map the difference of two.",
        usage="%(prog)s [POSITION] [--plot FILE] [options]",
        epilog=_EXAMPLES,
    )
    add_entry(parser, "*")
    add_fk4_side(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, at full precision")
    output.add_argument("--plot", metavar="FILE", help="write a sky map: " + ", ".join(PICTURES))
    for name, default, meaning in (
        ("route", "astropy", "to map"),
        ("reference", "1984", "to subtract"),
    ):
        output.add_argument(
            f"--plot-{name}",
            choices=_ROUTES,
            default=default,
            metavar="ROUTE",
            help=f"the route {meaning} (default {default})",
        )
    output.add_argument(
        "--plot-quantity",
        choices=("position", "motion"),
        help="default: motion if the star has one, else position",
    )
    output.add_argument("--overwrite", action="store_true", help="replace the map if it exists")
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Print the comparison, and write any map."""
    from .._coords.comparison import compare

    if not (arguments.position or arguments.plot):
        raise ValueError("There is nothing to compare. Give a position, or --plot FILE, or both.")
    entry = Entry(arguments)
    table = None
    if arguments.position:
        (star,) = typed_stars(arguments.position, most=1)
        entry.take_frame(star)
        table = compare(entry.fk4_coordinate(star))
    if arguments.plot:
        _write_map(arguments, entry)
    if table is not None:
        print(_as_json(table) if arguments.json else _as_text(table, entry))


def _write_map(arguments: argparse.Namespace, entry: Entry) -> None:
    from ..plot import sky_difference

    save = picture_saver(arguments.plot, arguments.overwrite)
    quantity = arguments.plot_quantity or ("motion" if arguments.pm_ra else "position")
    figure = sky_difference(
        arguments.plot_route, arguments.plot_reference, quantity, **entry.fk4_attributes()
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
    given = [line for line in entry.assumptions if not line.startswith("Route:")]
    return "\n".join([*lines, "Assumptions", *("  " + line for line in given)])

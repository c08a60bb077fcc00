"""``fk5transition star``: convert stars that are typed or piped in."""

import argparse
import json
from typing import Any

import numpy as np

from .._arrays.epochs import year_label
from .._arrays.options import FK4_OPTIONS, describe_route
from .._coords.speeds import check_speed_in_space, check_speed_on_the_route
from .._request.request import Request
from .._request.resolver import is_converted_already
from .._request.short_forms import catalogue_request
from .._route.constants import MAS
from .._route.distant import is_distant_and_still
from .._route.steps import convert
from .._route.types import Stars
from .._text.angles import format_angles
from .._version import __version__
from .._warnings import printable
from .entry import Entry, add_entry
from .typed_stars import TypedStar, piped_stars, typed_stars
from .words import add_fk4_options, add_input_words, add_result_words, add_short_forms, words_of

_EXAMPLES = """examples:
  fk5transition star "12 26 33.246 +02 19 43.42" --input-epoch 1965.43
  fk5transition star "14 36 11.250 -60 37 48.85" --pm-ra "-49.042 s/cy" \\
      --pm-dec "71.20 arcsec/cy" --parallax 0.751 --rv -22.2
  fk5transition star "122906.7 +020308 J2000" "05 35 17 -05 23 28" --to B1950
  fk5transition star "05 35 17.3 -05 23 28 J2000" --to-equinox J2027.5"""


def add_parser(commands: Any) -> Any:
    """Add the subcommand."""
    parser = commands.add_parser(
        "star",
        help="convert a star, or a few",
        description="Convert stars, and print what was assumed. Put each position in quotes.\n"
        "Or give - in place of a position, and pipe in a line for each star.",
        usage="%(prog)s POSITION [POSITION ...] [options]",
        epilog=_EXAMPLES,
    )
    add_input_words(parser, "as typed, else fk4; but fk5 with --to fk4")
    add_result_words(parser)
    add_entry(parser)
    add_fk4_options(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, at full precision")
    output.add_argument(
        "--galactic", action="store_true", help="also print the Galactic coordinates and motions"
    )
    output.add_argument(
        "--precision",
        type=int,
        choices=range(8),
        default=2,
        metavar="N",
        help="the decimals of an arcsecond, from 0 to 7; seconds of time get one more (default: 2)",
    )
    add_short_forms(parser)
    parser.set_defaults(run=run)
    return parser


def run(arguments: argparse.Namespace) -> None:
    """Convert the stars and print them."""
    piped = arguments.position in ([], ["-"])
    stars = (
        piped_stars(asked=bool(arguments.position)) if piped else typed_stars(arguments.position)
    )
    own = (arguments.pm_ra, arguments.pm_dec, arguments.parallax, arguments.rv)
    if len(stars) > 1 and any(value is not None for value in own):
        raise ValueError(
            "A motion, a parallax or a velocity can be given for only one star. For several "
            "stars, put them in a table and use fk5transition convert."
        )
    request = catalogue_request(words_of(arguments))
    reports = [_report(star, arguments, request) for star in stars]
    if arguments.json:
        print(json.dumps(reports if piped or len(reports) > 1 else reports[0], indent=2))
        return
    # Assumptions that the next star shares are printed after it.
    for star, report, following in zip(stars, reports, [*reports[1:], None], strict=True):
        shared = following is not None and following["assumptions"] == report["assumptions"]
        if len(stars) > 1:
            print(printable(star.text.expandtabs()))
        print(_as_text(report | ({"assumptions": []} if shared else {})))


def _report(star: TypedStar, arguments: argparse.Namespace, request: Request) -> dict[str, Any]:
    """Convert a star, and return the result as plain data."""
    entry = Entry(star, arguments, request)
    conversion, target = entry.conversion, entry.conversion.target
    if is_converted_already(request, conversion.source):
        other_way = "B1950" if target.is_julian else "J2000"
        raise ValueError(
            f"The position is marked {star.marks.label()}, so it is {target.system.upper()} "
            f"already. To convert the other way, give --to {other_way}."
        )
    moves = entry.moving and not is_distant_and_still(entry.stars)
    result = _converted(entry, moves)
    epoch = conversion.result_epoch(moves)
    is_julian_epoch = (target if epoch is target.epoch else conversion.source).is_julian
    ra, dec = float(np.degrees(result.ra) % 360), float(np.degrees(result.dec))
    options = conversion.record()
    route = describe_route(options) if conversion.fk4.system == "fk4" else []
    return {
        "frame": target.system,
        "equinox": None if target.system == "icrs" else target.marks().label(),
        "epoch": year_label(epoch.value, target.is_julian and is_julian_epoch),
        "ra_deg": ra,
        "dec_deg": dec,
        "ra_hms": format_angles(np.array([ra]), True, arguments.precision + 1)[0],
        "dec_dms": format_angles(np.array([dec]), False, arguments.precision)[0],
        "pm_ra_cosdec_mas_yr": result.pm_ra / MAS if entry.moving else None,
        "pm_dec_mas_yr": result.pm_dec / MAS if entry.moving else None,
        "year": "Julian" if target.is_julian else "tropical",
        "parallax_mas": 1000 * result.parallax if entry.is_in_space else entry.parallax,
        "radial_velocity_km_s": result.rv,
        **(_galactic(entry, result, moves) if arguments.galactic else {}),
        "options": {name: value for name, value in options.items() if name in FK4_OPTIONS},
        "assumptions": [*entry.assumptions, *route, *conversion.describe_corrections()],
        "version": __version__,
    }


def _converted(entry: Entry, moves: bool) -> Stars:
    stars = entry.stars
    if not moves:
        ra, dec = entry.conversion.places(stars.ra, stars.dec)
        return stars._replace(ra=ra, dec=dec)
    in_space = stars if entry.is_in_space else stars._replace(parallax=None, rv=None)
    systems = entry.conversion.systems(moving=True)
    is_fast = check_speed_on_the_route(in_space, True, *systems)
    result = convert(stars, *systems)
    if not is_fast:
        check_speed_in_space(in_space, result, True, *systems)
    return result


def _galactic(entry: Entry, result: Stars, moves: bool) -> dict[str, float | None]:
    from .._coords.galactic import to_galactic  # Astropy's frames are slow to import

    _, target = entry.conversion.systems(moves)
    stars = to_galactic(result if moves else Stars(result.ra, result.dec), target)
    pm_l = pm_b = None
    if moves:
        pm_l, pm_b = float(stars.pm_ra / MAS), float(stars.pm_dec / MAS)
    elif entry.moving:  # a source that is distant and still keeps its motion of zero
        pm_l, pm_b = float(result.pm_ra / MAS), float(result.pm_dec / MAS)
    return {
        "glon_deg": float(np.degrees(stars.ra)),
        "glat_deg": float(np.degrees(stars.dec)),
        "pm_l_cosb_mas_yr": pm_l,
        "pm_b_mas_yr": pm_b,
    }


def _as_text(report: dict[str, Any]) -> str:
    equinox = f", equinox {report['equinox']}" if report["equinox"] else ""
    lines = [
        f"{report['frame'].upper()}{equinox}, epoch {report['epoch']}",
        f"  Position         {report['ra_hms']} {report['dec_dms']}",
        f"  In degrees       {report['ra_deg']:.9f} {report['dec_deg']:+.9f}",
    ]
    if report["pm_dec_mas_yr"] is not None:
        pm_ra, pm_dec, year = report["pm_ra_cosdec_mas_yr"], report["pm_dec_mas_yr"], report["year"]
        seconds = pm_ra / np.cos(np.radians(report["dec_deg"])) / 150
        lines += [
            f"  Motion in RA     {pm_ra:+.3f} mas/yr with cos(dec), {seconds:+.4f} s/cy without",
            f"  Motion in Dec    {pm_dec:+.3f} mas/yr, {pm_dec / 10:+.3f} arcsec/cy ({year} years)",
        ]
    if "glon_deg" in report:
        lines.append(f"  Galactic l, b    {report['glon_deg']:.9f} {report['glat_deg']:+.9f}")
    if report.get("pm_b_mas_yr") is not None:
        lines += [
            f"  Motion in l      {report['pm_l_cosb_mas_yr']:+.3f} mas/yr with cos(b)",
            f"  Motion in b      {report['pm_b_mas_yr']:+.3f} mas/yr (Julian years)",
        ]
    if report["parallax_mas"] is not None:
        lines.append(f"  Parallax         {report['parallax_mas'] / 1000:.5f} arcsec")
    if report["radial_velocity_km_s"] is not None:
        lines.append(f"  Radial velocity  {report['radial_velocity_km_s']:+.3f} km/s")
    if report["assumptions"]:
        lines += ["Assumptions", *("  " + line for line in report["assumptions"])]
    return "\n".join(lines)

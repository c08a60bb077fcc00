"""``fk5transition star``: convert stars that are typed or piped in."""

import argparse
import json
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np

from .._arrays.epochs import besselian_years, time_of_year, year_label
from .._arrays.options import describe_route
from .._arrays.units import KM_PER_S, tropical_year
from .._route.constants import J2000
from .._tables.interpret.request import Request
from .._text.angles import format_angles
from .._version import __version__
from .arguments import add_fk4_side, add_target
from .entry import Entry, add_entry
from .typed_stars import TypedStar, piped_stars, typed_stars

_EXAMPLES = """examples:
  fk5transition star "12 26 33.246 +02 19 43.42" --epoch 1965.43
  fk5transition star "14 36 11.250 -60 37 48.85" --pm-ra "-49.042 s/cy" \\
      --pm-dec "71.20 arcsec/cy" --parallax 0.751 --rv -22.2
  fk5transition star "122906.7 +020308 J2000" "05 35 17 -05 23 28" --to B1950
  fk5transition star "05 35 17.3 -05 23 28 J2000" --to-equinox J2027.5"""


def add_parser(commands: Any) -> Any:
    """Add the subcommand."""
    parser = commands.add_parser(
        "star",
        help="convert a star, or a few",
        description="Convert stars, and print the assumptions made. Give each in quotes, or\n"
        "give - and a line for each on standard input.",
        usage="%(prog)s POSITION [POSITION ...] [options]",
        epilog=_EXAMPLES,
    )
    add_entry(parser, "*")
    add_target(parser)
    add_fk4_side(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, at full precision")
    output.add_argument(
        "--precision",
        type=int,
        choices=range(8),
        default=2,
        metavar="N",
        help="decimals of an arcsecond, 0 to 7; seconds of time get one more (default 2)",
    )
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
        raise ValueError("A motion, parallax or velocity is of one star. For several, use convert.")
    request = _request(arguments)
    reports = [_converted(star, arguments, request) for star in stars]
    if arguments.json:
        print(json.dumps(reports if piped or reports[1:] else reports[0], indent=2))
        return
    # Assumptions that the next star shares are printed after it.
    for k, (star, report) in enumerate(zip(stars, reports, strict=True), 1):
        shared = reports[k:] and reports[k]["assumptions"] == report["assumptions"]
        print(
            *[star.text] * (len(stars) > 1),
            _as_text(report | ({"assumptions": []} if shared else {})),
            sep="\n",
        )


def _request(arguments: argparse.Namespace) -> Request:
    """Check the flags that `convert` shares, and put what they imply back into the arguments."""
    names = ["to", "to_equinox", "to_epoch", "equinox", "input_system"]
    names += ["spin", "fk5_corrections", "optical"]
    request = Request(**{name: getattr(arguments, name) for name in names})
    vars(arguments).update({name: getattr(request, name) for name in names})
    return request


def _converted(star: TypedStar, arguments: argparse.Namespace, request: Request) -> dict[str, Any]:
    from .._coords.skycoord import from_icrs, to_icrs

    entry = Entry(arguments, request.forward)
    entry.take_frame(star)
    system, to = entry.system, request.to
    replace(request, input_system=system, input_epoch=arguments.input_epoch).check_spin(system)
    is_asked = arguments.input_system or arguments.to_epoch or arguments.to_equinox
    if (system, entry.input_equinox) == (to, J2000) and not is_asked:
        raise ValueError(
            f"The position is marked {star.marks.label()} already. "
            "For the way back, give --to B1950."
        )

    coord = entry.fk4_coordinate(star) if system == "fk4" else _modern(star, entry, request)
    if "icrs" in (system, to):
        entry.assumptions += request.icrs_lines()
    target = _target(coord, entry, arguments, request)
    if to == "icrs":
        result = to_icrs(
            coord, target.obstime, request.spin, fk5_corrections=request.fk5_corrections
        )
    elif system == "icrs":
        result = from_icrs(coord, target, request.spin, request.fk5_corrections)
    else:
        result = coord.transform_to(target, merge_attributes=False)
    return _report(result, entry, arguments)


def _modern(star: TypedStar, entry: Entry, request: Request) -> Any:
    """Return the star as a SkyCoord of the FK5 or the ICRS."""
    start = entry.date("input_epoch", entry.epoch if request.forward else J2000, bare="j")
    name = entry.system.upper()
    if entry.input_equinox != J2000:
        name += f", equinox {year_label(entry.input_equinox, True)},"
    entry.assumptions.append(f"Input: {name} at epoch {year_label(start, julian=True)}")
    dates = {"obstime": time_of_year(start, True)}
    if entry.system == "icrs":
        return entry.coordinate(star, "icrs", **dates)
    equinox = time_of_year(entry.input_equinox, True)
    return entry.coordinate(star, "fk5transition1984", equinox=equinox, **dates)


def _target(coord: Any, entry: Entry, arguments: argparse.Namespace, request: Request) -> Any:
    """Return the frame of the result. For the ICRS, only its epoch counts."""
    from ..frames import FK4Newcomb1984, FK5Transition1984

    if not request.forward:
        return FK4Newcomb1984(**entry.fk4_attributes())
    julian = request.to != "fk4"
    equinox = entry.date("to_equinox", J2000, request.year_kind)
    epoch = time_of_year(entry.date("to_epoch", equinox, request.year_kind), julian)
    if arguments.pm_ra is None and not arguments.to_epoch:  # a source at rest keeps its epoch
        epoch = coord.obstime
    if julian:
        return FK5Transition1984(equinox=time_of_year(equinox, True), obstime=epoch)
    if entry.system != "fk4":
        entry.assumptions += describe_route(entry.recorded)
    return FK4Newcomb1984(equinox=time_of_year(equinox), obstime=epoch, **entry.options)


def _report(result: Any, entry: Entry, arguments: argparse.Namespace) -> dict[str, Any]:
    to_fk4, moving = arguments.to == "fk4", arguments.pm_ra is not None
    equinox = None
    if arguments.to != "icrs":
        equinox = year_label(besselian_years(result.equinox, "equinox"), not to_fk4)
    rate = u.mas / (tropical_year if to_fk4 else u.yr)
    ra, dec = float(result.ra.deg), float(result.dec.deg)
    in_space = result.distance.unit.is_equivalent(u.pc)
    return {
        "frame": arguments.to,
        "equinox": equinox,
        "epoch": year_label(
            besselian_years(result.obstime, "epoch"),
            not to_fk4 and (moving or entry.system != "fk4" or bool(arguments.to_epoch)),
        ),
        "ra_deg": ra,
        "dec_deg": dec,
        "ra_hms": format_angles(np.array([ra]), True, arguments.precision + 1)[0],
        "dec_dms": format_angles(np.array([dec]), False, arguments.precision)[0],
        "pm_ra_cosdec_mas_yr": result.pm_ra_cosdec.to_value(rate) if moving else None,
        "pm_dec_mas_yr": result.pm_dec.to_value(rate) if moving else None,
        "year": "tropical" if to_fk4 else "Julian",
        "parallax_mas": 1000 / result.distance.to_value(u.pc) if in_space else entry.parallax,
        "radial_velocity_km_s": result.radial_velocity.to_value(KM_PER_S) if in_space else entry.rv,
        "options": entry.recorded,
        "assumptions": entry.assumptions,
        "version": __version__,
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
    if report["parallax_mas"] is not None:
        lines.append(f"  Parallax         {report['parallax_mas'] / 1000:.5f} arcsec")
    if report["radial_velocity_km_s"] is not None:
        lines.append(f"  Radial velocity  {report['radial_velocity_km_s']:+.3f} km/s")
    return "\n".join(
        [
            *lines,
            *["Assumptions"] * bool(report["assumptions"]),
            *("  " + line for line in report["assumptions"]),
        ]
    )

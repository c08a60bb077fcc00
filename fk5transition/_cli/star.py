"""``fk5transition star``: convert one star."""

import argparse
import json
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord

from .._arrays.epochs import besselian_years, time_of_year, year_label
from .._arrays.units import KM_PER_S, tropical_year
from .._coords.skycoord import has_motion, to_b1950, to_j2000
from .._route.constants import J2000
from .._tables.interpret.request import Request
from .._text.angles import format_angles
from .._version import __version__
from .arguments import add_fk4_side, add_target
from .entry import Entry, add_entry

_EXAMPLES = """examples:
  fk5transition star "12 26 33.246 +02 19 43.42" --epoch 1965.43
  fk5transition star "14 36 11.250 -60 37 48.85" --pm-ra "-49.042 s/cy" \\
      --pm-dec "71.20 arcsec/cy" --parallax 0.751 --rv -22.2"""


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "star",
        help="convert one star",
        description="Convert one star, and print the assumptions made.",
        usage="%(prog)s POSITION [options]",
        epilog=_EXAMPLES,
    )
    add_entry(parser, "+")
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


def run(arguments: argparse.Namespace) -> None:
    """Convert the star and print it."""
    request = Request(
        arguments.to, input_system=arguments.input_system, input_epoch=arguments.input_epoch
    )
    entry = Entry(arguments, request.from_fk4)
    if request.from_fk4:
        result = to_j2000(entry.coordinate("fk4newcomb1984", **entry.fk4_attributes()))
        result = result.icrs if arguments.to == "icrs" else result
    else:
        system, start = arguments.input_system or "fk5", entry.date("input_epoch", J2000, bare="j")
        entry.assumptions.append(
            f"Input: {system.upper()} at epoch {year_label(start, julian=True)}"
        )
        result = to_b1950(
            entry.coordinate(system, obstime=time_of_year(start)), **entry.fk4_attributes()
        )
    report = _report(result, entry, arguments)
    print(json.dumps(report, indent=2) if arguments.json else _as_text(report))


def _report(result: SkyCoord, entry: Entry, arguments: argparse.Namespace) -> dict[str, Any]:
    to_fk4, moving = arguments.to == "fk4", has_motion(result.frame)
    rate = u.mas / (tropical_year if to_fk4 else u.yr)
    ra, dec = float(result.ra.deg), float(result.dec.deg)
    in_space = result.distance.unit.is_equivalent(u.pc)
    return {
        "frame": arguments.to,
        "equinox": {"fk5": "J2000", "fk4": year_label(entry.equinox), "icrs": None}[arguments.to],
        "epoch": year_label(besselian_years(result.obstime, "epoch"), moving and not to_fk4),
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
    return "\n".join([*lines, "Assumptions", *("  " + line for line in report["assumptions"])])

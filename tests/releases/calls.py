"""Every mixture of the flags and keywords of a release, and a way to record its answers.

The records are ``data/answers_0.3.json.gz`` and ``data/answers_0.4.json.gz``. Each was made by
running this file with that release first on the path::

    PYTHONPATH=path/to/release python tests/releases/calls.py
"""

import contextlib
import gzip
import io
import json
import multiprocessing
import random
import warnings
from itertools import product
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time

import fk5transition as f
from fk5transition._cli import main

DATA = Path(__file__).parents[1] / "data"

RA, DEC, PM_RA, PM_DEC = 40.5, -62.25, 800.0, -600.0  # in degrees and mas/yr
OTHER_ROUTE = {"eterms": False, "transition_epoch": "obstime"}
CORRECTIONS = [{}, {"spin": True}, {"optical": True}, OTHER_ROUTE]
DATES_AND_SYSTEMS = {
    "to": [None, "fk5", "icrs", "fk4"],
    "to_equinox": [None, "B1900", "J2026.5", "1975"],
    "to_epoch": [None, "1991.25"],
    "equinox": [None, "B1925", "J1975", "1975", "J2000"],
    "epoch": [None, "1979.9"],
    "input_system": [None, "fk4", "fk5", "icrs"],
    "input_epoch": [None, "2016"],
}
SIX_WORDS = {
    "input_system": [None, "fk4", "fk5", "icrs"],
    "input_equinox": [None, "B1900", "J1975", "1975", "J2000"],
    "input_epoch": [None, "1979.9"],
    "to": [None, "fk5", "icrs", "fk4"],
    "to_equinox": [None, "B1900", "J2026.5", "1975"],
    "to_epoch": [None, "1991.25"],
}
MARKS = ["B1900", "J2000", "1975", "J1975", "ICRS"]
HEADERS = {
    "silent": {},
    "fk4": {"RADESYS": "FK4", "EQUINOX": 1900.0},
    "dated": {"EQUINOX": 1950.0, "DATE-OBS": "1983-06-01"},
    "no_eterms": {"RADESYS": "FK4-NO-E"},
    "1975": {"EQUINOX": 1975.0},
    "fk5": {"RADESYS": "FK5", "EQUINOX": 1975.0},
    "j2000": {"EQUINOX": 2000.0, "DATE-OBS": "2010-06-01"},
    "icrs": {"RADESYS": "ICRS"},
}
FRAMES = {
    "fk4": {"frame": "fk4"},
    "fk4_dated": {"frame": "fk4", "equinox": "B1900", "obstime": "B1931.5"},
    "no_eterms": {"frame": "fk4noeterms"},
    "our_fk4": {"frame": "fk4newcomb1984", "equinox": "B1925", "newcomb_model": "es1961"},
    "fk5": {"frame": "fk5"},
    "fk5_1975": {"frame": "fk5", "equinox": "J1975"},
    "our_fk5": {"frame": "fk5transition1984", "equinox": "J1975"},
    "our_fk5_dated": {"frame": "fk5transition1984", "obstime": "J1991.25"},
    "icrs": {"frame": "icrs"},
    "gaia": {"frame": "icrs", "obstime": "J2016"},
    "galactic": {"frame": "galactic"},
}


def mixtures(choices, extras=({},)):
    """Yield each way to choose one value for every keyword. None leaves the keyword out."""
    for values, extra in product(product(*choices.values()), extras):
        given = {name: v for name, v in zip(choices, values, strict=True) if v is not None}
        yield given | extra


def calls(release):
    """Return each call as the way in, what it is given, and its keywords."""
    return short_form_calls() + ([] if release == "0.3" else six_word_calls())


def six_word_calls():
    """Return the calls that release 0.4 added. Each input gets a share of the mixtures."""
    words = list(mixtures(SIX_WORDS, CORRECTIONS))
    inputs = [
        *product(("star", "table"), product(["", *MARKS], (False, True))),
        *product(["convert"], product(FRAMES, (False, True))),
        *product(["header"], HEADERS),
        ("rotation_matrix", None),
    ]
    short = [each for each in words if len(each) < 3]
    return [
        (way, given, keywords)
        for way, given in inputs
        for keywords in short + random.Random(f"{way} {given}").sample(words, 200)
    ]


def short_form_calls():
    words = list(mixtures(DATES_AND_SYSTEMS, CORRECTIONS))
    every = []
    for way, moving in product(("star", "table"), (False, True)):
        every += [(way, ("", moving), keywords) for keywords in words]
        # An input that names its own frame gets a share of the mixtures, the short ones first.
        for mark in MARKS:
            some = [each for each in words if len(each) < 3]
            some += random.Random(mark).sample(words, 300)
            every += [(way, (mark, moving), keywords) for keywords in some]

    of_a_header = {
        "to": [None, "icrs", "fk4"],
        "system": [None, "fk4", "fk4-no-e", "fk5", "icrs"],
        "equinox": [None, "B1925", "J1975", 1975, 2000],
        "obstime": [None, 1979.9],
    }
    for keywords in mixtures(of_a_header, [{}, {"spin": True}, OTHER_ROUTE]):
        every += [("header", name, keywords) for name in HEADERS]

    dates = {
        "equinox": [None, "B1925", "J1975", 1975],
        "obstime": [None, 1979.9],
        "input_epoch": [None, 2016],
    }
    both = {"spin": True, "fk5_corrections": True}
    for way, extras in (
        ("to_j2000", [{}, OTHER_ROUTE]),
        ("to_icrs", [{}, {"spin": False}, both, OTHER_ROUTE]),
        ("to_b1950", [{}, {"spin": True}, both, OTHER_ROUTE, {"obstime": None}]),
    ):
        every += product([way], product(FRAMES, (False, True)), mixtures(dates, extras))
    return every


def as_flags(keywords):
    """Return keywords as the flags of the command."""
    flags = []
    for name, value in keywords.items():
        flag = "--" + "no-" * (value is False) + name.replace("_", "-")
        flags += [flag] if isinstance(value, bool) else [flag, str(value)]
    return flags


def by_star(given, keywords):
    mark, moving = given
    words = ["star", f"{RA} {DEC} {mark}", "--json", *as_flags(keywords)]
    if moving:
        words += ["--pm-ra", f"{PM_RA} mas/yr", "--pm-dec", f"{PM_DEC} mas/yr"]
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(words)
    if status:
        raise ValueError(err.getvalue())
    report = json.loads(out.getvalue())
    numbers = [report[key] for key in ("ra_deg", "dec_deg", "pm_ra_cosdec_mas_yr", "pm_dec_mas_yr")]
    labels = " ".join(str(report[key]) for key in ("frame", "equinox", "epoch"))
    return [labels, numbers[: 2 + 2 * moving]]


def by_table(given, keywords):
    """Convert two rows. If the table has motions, those of the second row are blank."""
    mark, moving = given
    ending = f" ({mark})" if mark else ""
    table = Table({"RA" + ending: [RA, RA] * u.deg, "Dec" + ending: [DEC, DEC] * u.deg})
    if moving:
        table["pmRAcosDec"] = [PM_RA, np.nan] * u.mas / u.yr
        table["pmDec"] = [PM_DEC, np.nan] * u.mas / u.yr
    result = f.convert_table(table, **keywords)
    new = result.colnames[len(table.colnames) :]
    numbers = [float(result[name][0]) for name in new[: 2 + 2 * moving]]
    if moving:
        numbers += [float(result[name][1]) for name in new[:2]]
    return [f"{' '.join(new)} {result[new[0]].meta['fk5transition_frame']}", numbers]


def header_at(ra, dec, cards):
    """Return the header of an image of one pixel, so that its WCS is just that position."""
    axes = {"NAXIS": 2, "NAXIS1": 1, "NAXIS2": 1, "CTYPE1": "RA", "CTYPE2": "DEC"}
    return fits.Header(axes | {"CRPIX1": 1, "CRPIX2": 1, "CRVAL1": ra, "CRVAL2": dec} | cards)


def by_header(name, keywords):
    new = f.convert_header(header_at(RA, DEC, HEADERS[name]), **keywords)
    return [f"{new.get('RADESYS')} {new.get('EQUINOX')}", [new["CRVAL1"], new["CRVAL2"]]]


def by_function(function, given, keywords):
    name, moving = given
    coord = SkyCoord(RA * u.deg, DEC * u.deg, **FRAMES[name])
    if moving:
        motions = ("pm_l_cosb", "pm_b") if name == "galactic" else ("pm_ra_cosdec", "pm_dec")
        parts = dict(zip(motions, [PM_RA, PM_DEC] * u.mas / u.yr, strict=True))
        coord = SkyCoord(RA * u.deg, DEC * u.deg, **parts, **FRAMES[name])
    result = function(coord, **keywords)
    numbers = [float(result.ra.deg), float(result.dec.deg)]
    if moving:
        numbers += [float(pm.to_value(u.mas / u.yr)) for pm in (result.pm_ra_cosdec, result.pm_dec)]
    dates = [getattr(result.frame, "equinox", None), result.obstime]
    labels = [result.name, *(f"{Time(date).byear:.6f}" for date in dates if date is not None)]
    return [" ".join(labels), numbers]


def by_matrix(_, keywords):
    """Return where the matrix takes two of the axes, in degrees."""
    ra, dec = np.degrees(erfa.c2s(f.rotation_matrix(**keywords).T[1:]))
    return ["", [ra[0], dec[0], dec[1]]]


WAYS = {"star": by_star, "table": by_table, "header": by_header, "rotation_matrix": by_matrix}


def answer(call):
    """Return the labels and the numbers of a call's result, or None if it is refused."""
    way, given, keywords = call
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", f.ConversionWarning)
        warnings.simplefilter("ignore", f.GuessWarning)
        try:
            if way in WAYS:
                return WAYS[way](given, keywords)
            return by_function(getattr(f, way), given, keywords)
        except (ValueError, TypeError):
            return None


def recorded_answers(release):
    """Return the answer of a release to each of its calls."""
    record = json.loads(gzip.decompress((DATA / f"answers_{release}.json.gz").read_bytes()))
    return [record["answers"][number] for number in record["calls"]]


if __name__ == "__main__":
    release = f.__version__.removesuffix(".0")
    with multiprocessing.Pool() as pool:
        texts = list(map(json.dumps, pool.map(answer, calls(release), chunksize=200)))
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    record = {"answers": list(map(json.loads, numbers)), "calls": [numbers[t] for t in texts]}
    packed = gzip.compress(json.dumps(record).encode(), mtime=0)
    (DATA / f"answers_{release}.json.gz").write_bytes(packed)

"""Seeded skies and old lists whose truth is known, and what the verdict of the sky makes of them.

The tests try a few dozen. To try many, and count the outcomes::

    python -m tests.tables.match.made_up_skies 2000
"""

import itertools
import multiprocessing
import re
import sys
import warnings
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from astropy.coordinates import FK4, SkyCoord
from astropy.table import Table

import fk5transition as f
from tests.tables.skies import in_b1950, shifted

SURVEYS = ("uniform", "clustered", "field", "zone", "detections")  # which has each star often
# Cones around the converted rows; around those of a longer list; or around the unconverted numbers
CONES = ("cones", "cones of a longer list", "unconverted cones")
COPIES = ("our own result", "the input")
SKIES = (*SURVEYS, *CONES, *COPIES)
# The list is read as B1950. It is so; or it is of strangers; or it has another equinox; or some
# of its rows are J2000; or it is B1950, but the whole of it is shifted.
TRUTHS = ("right", "strangers", "other equinox", "right", "strangers", "mixed", "shifted")
DIGITS = ("exact", "exact", "0.1m rounded", "0.1m cut off", "1m cut off")
KINDS = list(itertools.product(TRUTHS, SKIES))
CENTRE = np.array([[150.0], [20.0]])


class Case(NamedTuple):
    sky: str
    truth: str
    digits: str
    equinox: int
    old: Table
    modern: Table


class Outcome(NamedTuple):
    verdict: str  # "confirmed", "stopped", "mixed" or "open"
    said: str
    count: float = np.nan  # of the rows with a star within the radius that the summary gives
    chance: float = np.nan


def scattered(rng, sky, count, centre):
    """Return places in degrees. Those of two calls have only the region in common."""
    if sky == "field":
        return shifted(np.repeat(centre[:, :1], count, 1), *rng.uniform(-1800, 1800, (2, count)))
    if sky == "clustered":
        which = rng.integers(centre.shape[1], size=count)
        sizes = np.geomspace(60, 3600, centre.shape[1])[which]
        return shifted(centre[:, which], *rng.normal(0, sizes, (2, count)))
    if sky == "zone":
        return np.array([rng.uniform(0, 360, count), centre[1, 0] + rng.uniform(0, 1, count)])
    return np.array([rng.uniform(0, 360, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))])


def cones(rng, place, radius, per_square_degree):
    """Return the strangers that a search around each place would find."""
    counts = rng.poisson(per_square_degree * np.pi * (radius / 3600) ** 2 * np.ones(place.shape[1]))
    rows = np.repeat(np.arange(place.shape[1]), counts)
    far = np.broadcast_to(radius, place.shape[1])[rows] * np.sqrt(rng.random(len(rows)))
    angle = rng.uniform(0, 2 * np.pi, len(rows))
    return shifted(place[:, rows], far * np.sin(angle), far * np.cos(angle))


def at_equinox(place, year):
    """Return ICRS places as a catalogue of some equinox has them, by ERFA and Astropy."""
    if year == 2000:
        return place
    old = SkyCoord(*in_b1950(place), unit="deg", frame="fk4").transform_to(FK4(equinox=f"B{year}"))
    return np.array([old.ra.deg, old.dec.deg])


def printed(place, digits):
    """Return a table of the places, with the RA to a tenth of a minute or to a whole one."""
    if digits == "exact":
        return Table(list(place), names=["ra", "dec"], units=["deg"] * 2)
    whole = np.round if digits.endswith("rounded") else np.floor
    tenths, minutes = (
        whole(place[0] * 40).astype(int) % 14400,
        whole(abs(place[1]) * 60).astype(int),
    )
    ra = [
        f"{t // 600:02} {t % 600 // 10:02}" + (f".{t % 10}" if "0.1" in digits else "")
        for t in tenths
    ]
    dec = [
        f"{'+-'[int(d < 0)]}{m // 60:02} {m % 60:02}"
        for d, m in zip(place[1], minutes, strict=True)
    ]
    return Table({"ra": ra, "dec": dec})


def make(seed):
    rng, (truth, sky) = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    used, digits = round(300 ** rng.random()), str(rng.choice(DIGITS))
    is_a_part = sky == "cones of a longer list" or (sky == "unconverted cones" and seed % 3)
    rows = round(used * rng.uniform(1.1, 5)) if is_a_part else used
    centre = np.array([rng.uniform(0, 360, 12), rng.uniform(-70, 70, 12)])
    stars = scattered(rng, sky, rows, centre)
    measured = shifted(stars, *rng.normal(0, rng.choice([0.1, 0.4, 2, 10, 30]), (2, rows)))
    equinox = int(rng.choice([1855, 1875, 1900, 1925, 1975, 2000])) if "other" in truth else 1950
    if truth == "shifted":  # along the precession, where it is most like another equinox, or not
        yearly = np.radians(centre[:, 0])
        east = 46 * np.cos(yearly[1]) + 20 * np.sin(yearly[0]) * np.sin(yearly[1])
        along = np.array([east, 20 * np.cos(yearly[0])]) * rng.uniform(-5, 5)
        measured = shifted(measured, *(along + rng.normal(0, rng.choice([0, 30]), 2)))
    old = at_equinox(measured, equinox)
    if truth == "mixed":
        is_modern = rng.permutation(rows) < rng.uniform(0.1, 0.5) * rows
        is_modern[0] = True
        old[:, is_modern] = measured[:, is_modern]
    table = printed(old, digits)

    if sky in (*CONES, *COPIES):
        is_unconverted = sky in ("unconverted cones", "the input")
        frame = {"input_system": "icrs"} if is_unconverted else {"input_equinox": "B1950"}
        ours = f.convert_table(table, **frame, to="icrs", to_epoch=2000)
        around = np.array([ours["ra_icrs"], ours["dec_icrs"]])
    if sky in COPIES:
        return Case(sky, truth, digits, equinox, table, printed(around, "exact"))
    if sky in CONES:
        radius = rng.choice([5, 10, 30, 60, 120, 200])
        others = cones(rng, around, radius, min(10 ** rng.uniform(2.5, 6), 3e8 / radius**2))
        is_listed = (
            SkyCoord(*around, unit="deg").separation(SkyCoord(*stars, unit="deg")).arcsec < radius
        )
    else:
        most = 3.7 if sky == "detections" else 4.7
        others = scattered(rng, sky, round(10 ** rng.uniform(3, most)), centre)
        is_listed = rng.random(rows) < rng.choice([1, 0.8, 0.3])
    modern = np.hstack([stars[:, is_listed & (truth != "strangers")], others])
    if sky == "detections":
        modern = np.repeat(modern, rng.integers(1, rng.choice([4, 30]), modern.shape[1]), axis=1)
        modern = shifted(modern, *rng.normal(0, rng.choice([0.01, 0.05, 0.2]), modern.shape))
    if not modern.size:
        modern = scattered(rng, "uniform", 1, centre)
    return Case(sky, truth, digits, equinox, table[:used], printed(modern, "exact"))


def outcome_of(old, modern, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = f.convert_table(old, match=modern, **keywords)
        except ValueError as error:
            return Outcome("stopped", str(error))
    said = "\n".join(result.meta["fk5transition"]["summary"])
    verdict = "mixed" if "is mixed" in said else "confirmed" if "confirmed by" in said else "open"
    figures = re.search(r"(\d+) of \d+ rows have one .* would give ([\d.e+-]*\d)", said)
    return Outcome(verdict, said, *map(float, figures.groups()))


def verdict(old, modern, digits="exact", **keywords):
    """Judge B1950 places against modern ones."""
    return outcome_of(printed(old, digits), printed(modern, "exact"), **keywords)


def blurred(rng, place, error):
    return shifted(place, *rng.normal(0, error, place.shape))


def fault(case, outcome):
    """Return what is false in an outcome, or "". An open verdict is never false."""
    is_a_copy = case.sky in COPIES  # which is no evidence for anything
    is_wrong = case.truth in ("strangers", "other equinox", "mixed")
    if outcome.verdict == "confirmed" and (is_wrong or is_a_copy):
        return "confirmed falsely"
    if outcome.verdict == "mixed" and case.truth != "mixed":
        return "called mixed falsely"
    if outcome.verdict != "stopped":
        return ""
    # In a short mixed list, only the J2000 rows may have counterparts.
    true_equinox = {"other equinox": case.equinox, "mixed": 2000}.get(case.truth)
    named = re.search(r"input_equinox='[BJ](\d+)'", outcome.said)
    if true_equinox is None or named is None or is_a_copy:
        return "stopped falsely"
    return "" if int(named[1]) == true_equinox else "stopped with a wrong equinox"


def _try(seed):
    case = make(seed)
    outcome = outcome_of(case.old, case.modern)
    return seed, case._replace(old=len(case.old), modern=None), outcome, fault(case, outcome)


if __name__ == "__main__":
    verdicts, sums = defaultdict(Counter), defaultdict(lambda: np.zeros(2))
    with multiprocessing.Pool() as pool:
        for seed, case, outcome, wrong in pool.imap(_try, range(int(sys.argv[1])), 10):
            for group in (case.truth, f"  in {case.sky}"):
                verdicts[group][wrong or outcome.verdict] += 1
            if case.truth == "strangers" and outcome.verdict != "stopped":
                sums[case.sky] += outcome.count, outcome.chance
            if wrong:
                print(seed, *case[:5], wrong, outcome.said[-150:].split("\n")[-1])
    for group, counts in sorted(verdicts.items(), reverse=True):
        print(f"{group}: {dict(counts)}")
    for sky, (count, chance) in sums.items():
        print(f"strangers in {sky}: {count:.0f} rows, where chance is said to give {chance:.0f}")

"""Observers' lists with known positions, each made from a seed.

To try some thousands of them, and to see each that is wrong with no warning, run::

    python -m tests.tables.guess.made_up_lists 5000
"""

import multiprocessing
import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np

import fk5transition as f

# ERFA's route is 0.4 mas from ours. The finest digit of a list is 10 mas.
TOLERANCE = np.radians(0.002 / 3600)
FIRST_HARD_SEED = 10**6  # from which lists may have times of day, and marks such as 5h 20m
SIZES = (1, 2, 2, 3, 3, 4, 5, 8, 12, 30, 200)
# How many fields the RA and the declination have, and the decimals of the last of each
PRECISIONS = {
    "fine": (3, 2, 3, 1),
    "usual": (3, 1, 3, 0),
    "whole": (3, 0, 3, 0),
    "no arcseconds": (3, 0, 2, 1),
    "arcminutes": (3, 0, 2, 0),
    "coarse": (2, 1, 2, 0),
    "tenths": (2, 1, 2, 1),
}


class MadeUpList(NamedTuple):
    text: str
    ra: np.ndarray  # B1950, in degrees
    dec: np.ndarray


def sexagesimal(rng, most, fields, decimals, separator, pad):
    """Return the text of an angle, and its value in the unit of its first field."""
    parts = [rng.randrange(most), *(rng.randrange(60) for _ in range(fields - 1))]
    fraction = f".{rng.randrange(10**decimals):0{decimals}}" if decimals else ""
    text = separator.join(f"{part:{pad}>2}" for part in parts) + fraction
    parts[-1] += float(fraction or 0)
    return text, sum(part / 60**k for k, part in enumerate(parts))


def with_marks(text, marks):
    return " ".join(field + mark for field, mark in zip(text.split(), marks, strict=False))


def angles(rng, count, is_hard):
    """Return the text and the value of each RA and declination."""
    style = rng.choice([" "] * 6 + [":", ":", "", "degrees"])
    has_marks = is_hard and style == " " and rng.random() < 0.3
    plus = rng.choice(["+"] * 5 + [" "])
    pad = rng.choice("000 ") if style == " " else "0"
    usable = [own for own in PRECISIONS.values() if style or own[0] == own[2] == 3]
    precisions = rng.sample(usable, rng.choice([1, 1, 1, 2]))
    for _ in range(count):
        sign = rng.choice([plus, "-"])
        if style == "degrees":
            ra, dec = round(rng.uniform(0, 360), 5), round(rng.uniform(0, 89), 5)
            texts = f"{ra:9.5f}", f"{sign + f'{dec:.5f}':>9}"
        else:
            precision = rng.choice(precisions)
            ra_text, hours = sexagesimal(rng, 24, *precision[:2], style, pad)
            dec_text, dec = sexagesimal(rng, 89, *precision[2:], style, pad)
            if has_marks:
                ra_text, dec_text = with_marks(ra_text, "hms"), with_marks(dec_text, "dms")
            texts, ra = (ra_text, sign + dec_text), 15 * hours
        yield *texts, ra, -dec if sign == "-" else dec


def name_of(rng, kind):
    number, hours, minutes = rng.randrange(1, 90), rng.randrange(24), rng.randrange(60)
    iau = f"{hours:02}{minutes:02}{rng.choice('+-')}{rng.randrange(80):02}"
    return {
        "word": rng.choice(["Alder", "Birch", "Cedar", "Elm"]),
        "joined": f"HD{rng.randrange(200_000)}",
        "small": f"{rng.choice(['M', 'K', 'Abell'])} {rng.randrange(1, 24)}",
        "numbered": f"{rng.choice(['NGC', '3C', 'Mrk'])} {number * rng.choice([1, 47])}",
        "star": f"{number} {rng.choice(['Cyg', 'Tau A', 'Ori'])}",
        "zone": f"BD{rng.choice('+-')}{number:02} {rng.randrange(1, 4000)}",
        "iau": iau,
        "survey": f"PKS {iau}",
    }[kind]


def other_columns(rng, count, is_hard):
    """Return some columns of numbers and words, by their headings."""
    makers = {
        "N": lambda: str(rng.randrange(1, 20)),
        "T": lambda: str(rng.randrange(-5, 11)),
        "Size": lambda: str(rng.randrange(10, 60)),
        "V": lambda: f"{rng.uniform(2, 18):.2f}",
        "Flux": lambda: f"{rng.uniform(0, 59):.1f}",
        "z": lambda: f"{rng.uniform(0, 3):.3f}",
        "Vel": lambda: f"{rng.randrange(-80, 80):+}",
        "Sp": lambda: rng.choice(["B9V", "K0III", "G2"]),
    }
    if is_hard:
        makers |= {
            "UT": lambda: sexagesimal(rng, 24, 3, 0, ":", "0")[0],
            "Exp": lambda: sexagesimal(rng, 3, 2, 0, ":", "0")[0],
            "B-V": lambda: f"{rng.uniform(-0.3, 1.9):+.2f}",
            "Pri": lambda: str(rng.randrange(1, 4)),
        }
    chosen = rng.sample(sorted(makers), rng.randrange(5))
    return {heading: [makers[heading]() for _ in range(count)] for heading in chosen}


def made_up_list(seed):
    rng = random.Random(seed)
    count, is_hard = rng.choice(SIZES), seed >= FIRST_HARD_SEED
    ra_texts, dec_texts, ra, dec = zip(*angles(rng, count, is_hard), strict=True)
    columns = {}
    if rng.random() < 0.25:
        columns["No"] = [str(k + 1) for k in range(count)]
    if rng.random() < 0.85:
        kinds = ["word", "joined", "small", "numbered", "star", "zone", "iau", "survey"]
        kinds = rng.sample(kinds, rng.choice([1, 1, 2]))
        columns["Name"] = [name_of(rng, rng.choice(kinds)) for _ in range(count)]
    others = list(other_columns(rng, count, is_hard).items())
    before = rng.choice([0, 0, 1, 2])
    headings = rng.choice([("RA", "Dec"), ("R.A.", "Decl."), ("RA(1950)", "Dec(1950)")])
    position = dict(zip(headings, (ra_texts, dec_texts), strict=True))
    columns |= dict(others[:before]) | position | dict(others[before:])

    has_header, gap = rng.random() < 0.5, " " * rng.choice([1, 2, 2, 3])
    # With no heading, "+05 20" and a size of 19 may be the very same text as "+05 20 19". No reader
    # could tell them apart, so such a list has wide gaps.
    is_whole_number_next = bool(others[before:]) and others[before][0] in ("N", "T", "Size", "Pri")
    lacks_seconds = any(len(text[1:].split()) == 2 for text in dec_texts)
    if is_whole_number_next and lacks_seconds and not has_header:
        gap = "   "
    table = [[heading, *cells] for heading, cells in columns.items()]
    if rng.random() < 0.75:  # aligned, with numbers to the right
        for cells in table:
            is_left = cells[0] in (*headings, "Name", "Sp")
            width = max(map(len, cells if has_header else cells[1:]))
            cells[:] = [cell.ljust(width) if is_left else cell.rjust(width) for cell in cells]
    header, *lines = (gap.join(row).rstrip() for row in zip(*table, strict=True))
    if has_header and rng.random() < 0.5:
        header, lines = "# " + header, ["  " + line for line in lines]
    text = "\n".join([header] * has_header + lines) + "\n"
    return MadeUpList(text, np.array(ra), np.array(dec))


def outcome(seed):
    """Convert a list, and say how that went. The names are made up, so they are no cross-check."""
    text, ra, dec = made_up_list(seed)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (path := Path(folder) / "list.txt").write_text(text)
        try:
            table = f.convert_table(path, input_equinox="B1950", check=False)
        except ValueError:
            return "refused"
    found = [np.radians(np.ma.filled(table[name], 0)) for name in ("ra_j2000", "dec_j2000")]
    expected = erfa.fk45z(np.radians(ra), np.radians(dec), 1950)
    is_right = len(table) == len(ra) and erfa.seps(*found, *expected).max() < TOLERANCE
    return ("right" if is_right else "wrong") + (", with a warning" if caught else "")


if __name__ == "__main__":
    with multiprocessing.Pool() as pool:
        seeds = [k + k % 2 * FIRST_HARD_SEED for k in range(int(sys.argv[1]))]
        outcomes = pool.map(outcome, seeds)
    for seed in (seed for seed, each in zip(seeds, outcomes, strict=True) if each == "wrong"):
        print(f"Seed {seed}:", *made_up_list(seed).text.splitlines()[:5], sep="\n")
    for name, number in Counter(outcomes).most_common():
        print(f"{name}: {number / len(outcomes):.2%}")

"""Seeded layouts of punched cards, and what comes of following the advice for each.

The tests try a few dozen. To try many, and count the outcomes::

    python -m tests.tables.match.made_up_cards 300
"""

import contextlib
import io
import multiprocessing
import shlex
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np
from astropy.table import Table

from fk5transition._cli import main
from tests.helpers import ARCSEC
from tests.tables.match.made_up_skies import CENTRE, blurred, scattered

SIGNS = ("before", "blank for plus", "apart", "after", "after a blank", "letter", "rare", "polar")


class Layout(NamedTuple):
    gap: str  # between the fields of an angle
    has_point: bool
    pads_with_blanks: bool
    decimals: tuple[int, int]
    share_with_decimals: float
    sign: str
    touches: tuple[bool, bool]  # another field follows the RA, or the declination, with no blank
    has_heading: bool
    has_pages: bool
    error: float  # of the positions, in arcsec


def drawn_layout(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    return Layout(
        gap=pick("", "", " "),
        has_point=pick(False, True),
        pads_with_blanks=pick(False, False, True),
        decimals=pick((0, 0), (1, 0), (2, 1), (2, 1), (3, 2)),
        share_with_decimals=pick(1, 1, 0.2, 0.02),
        sign=pick(*SIGNS),
        touches=(pick(False, True), pick(False, True)),
        has_heading=pick(False, False, True),
        has_pages=pick(False, False, False, True),
        error=pick(0.3, 1, 3),
    )


def printed(value, layout, most, has_decimals, digits=2):
    """Return the text of hours or degrees with no sign, and the value that it stands for."""
    decimals = most if has_decimals else 0
    steps = round(abs(value) * 3600 * 10**decimals)
    seconds, fraction = divmod(steps, 10**decimals)
    pad = "" if layout.pads_with_blanks else "0"
    fields = (
        f"{seconds // 3600:{pad}{digits}}",
        f"{seconds // 60 % 60:{pad}2}",
        f"{seconds % 60:{pad}2}",
    )
    point = "." if layout.has_point and most else ""
    end = f"{point}{fraction:0{decimals}}" if decimals else ""
    return layout.gap.join(fields) + end.ljust(len(point) + most), steps / 3600 / 10**decimals


def card(rng, layout, number, ra, dec):
    """Return a line, and the position that its digits stand for."""
    has_decimals = rng.random() < layout.share_with_decimals
    ra_text, hours = printed(ra / 15, layout, layout.decimals[0], has_decimals)
    if layout.sign == "polar":
        dec_text, distance = printed(90 - dec, layout, layout.decimals[1], has_decimals, digits=3)
        degrees = 90 - distance
    else:
        text, degrees = printed(dec, layout, layout.decimals[1], has_decimals)
        degrees, sign = np.copysign(degrees, dec), "+-"[int(dec < 0)]
        dec_text = {
            "before": sign + text,
            "apart": f"{sign}  {text}",
            "after": text + sign,
            "after a blank": f"{text} {sign.strip('+'):1}",
            "letter": text + "NS"[int(dec < 0)],
        }.get(layout.sign, f"{sign.strip('+'):1}{text}")
    others = [("" if touches else " ") + str(rng.integers(10, 99)) for touches in layout.touches]
    line = f"{number:5} {rng.integers(40, 95)} {ra_text}{others[0]} {dec_text}{others[1]} K0"
    return line, (15 * hours, degrees)


def make(seed, folder):
    """Write the cards and a modern catalogue. Return the layout and the true J2000 places."""
    rng = np.random.default_rng(seed)
    layout = drawn_layout(rng)
    count = 3000 if layout.sign == "rare" or layout.share_with_decimals < 0.1 else 250
    place = np.array([rng.uniform(0, 359.9, count), rng.uniform(-70, 70, count)])
    if layout.sign == "rare":
        place[1] = np.abs(place[1])
        place[1, rng.choice(count, 3)] = -0.05
    lines, values = zip(
        *(card(rng, layout, k + 1, *own) for k, own in enumerate(place.T)), strict=True
    )
    heading = ["   No Mg RA        Dec"] if layout.has_heading else []
    pages = [[*heading, *lines[k : k + 60]] for k in range(0, count, 60)]
    text = "\n\f".join(map("\n".join, pages)) if layout.has_pages else "\n".join([*heading, *lines])
    (folder / "cards.txt").write_text(text + "\n")
    stars = blurred(rng, np.degrees(erfa.fk45z(*np.radians(place), 1950)), layout.error)
    modern = np.hstack([stars[:, rng.random(count) < 0.8], scattered(rng, "uniform", 5000, CENTRE)])
    Table(list(modern), names=["ra", "dec"], units=["deg"] * 2).write(folder / "modern.fits")
    return layout, erfa.fk45z(*np.radians(values).T, 1950)


def outcome_of(seed):
    """Follow each line "Try:" word for word, and compare each row with its printed digits."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        layout, expected = make(seed, folder)
        flags = ["--match", str(folder / "modern.fits")]
        for _ in range(3):
            with contextlib.redirect_stderr(io.StringIO()) as said:
                status = main(["convert", f"{name}/cards.txt", "-o", f"{name}/new.fits", *flags])
            last = said.getvalue().splitlines()[-1]
            if not (status and last.startswith("Try:")):
                break
            flags = shlex.split(last)[1:]
        if status:
            return layout, "refused", said.getvalue()
        new = Table.read(folder / "new.fits", memmap=False)
    place = np.radians([np.ma.filled(new[name], np.nan) for name in ("ra_j2000", "dec_j2000")])
    place = place[:, np.isfinite(place[0])]  # for a heading among the rows is left blank
    if place.shape == np.shape(expected) and erfa.seps(*place, *expected).max() < 2 * ARCSEC:
        return layout, "right", said.getvalue()
    is_told = "Warning" in said.getvalue()
    return layout, "wrong with a warning" if is_told else "wrong in silence", said.getvalue()


if __name__ == "__main__":
    counts = Counter()
    with multiprocessing.Pool() as pool:
        for seed, (layout, outcome, _) in enumerate(pool.imap(outcome_of, range(int(sys.argv[1])))):
            counts[outcome] += 1
            if outcome != "right":
                print(seed, outcome, layout)
    print(dict(counts))

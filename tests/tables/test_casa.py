"""CASA parts the fields of an angle in degrees with points."""

import erfa
import numpy as np
import pytest

from tests.helpers import MAS, apart

# 3C 273, and a place just south of the equator, whose degrees cannot hold the sign
HOURS = np.array([12 + 26 / 60 + 33.246 / 3600, 3.5])
DEGREES = np.array([2 + 19 / 60 + 43.42 / 3600, -(5 / 60 + 7 / 3600)])
FLAGS = ["--input-equinox", "B1950", "--no-guess"]


def assert_right(run):
    expected = erfa.fk45z(np.radians(15 * HOURS), np.radians(DEGREES), 1950)
    assert apart(run.position(), expected).max() < 2 * MAS  # ERFA's route is 0.4 mas from ours
    assert not run.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Name,RA,Dec\nA,12:26:33.246,+002.19.43.42\nB,03:30:00.000,-000.05.07.00\n",
        "Name,RA,Dec\nA,12h26m33.246,+02.19.43.42\nB,03h30m00,-00.05.07\n",
        "Name,Position\nA,12:26:33.246 +002.19.43.42\nB,03:30:00.000 -000.05.07.00\n",
        "Alder 12:26:33.246 +002.19.43.42 4.5\nBirch tree 03:30:00.000 -000.05.07.00 6.1\n",
        "A\t12:26:33.246\t+002.19.43.42\nB\t03:30:00.000\t-000.05.07.00\n",
        "Name  RA            Dec\nA     12:26:33.246  +002.19.43.42\n"
        "B     03:30:00.000  -000.05.07.00\n",
    ],
)
def test_a_declination_with_points(convert, text):
    run = convert(text, *FLAGS)
    assert_right(run)
    assert convert(text, *run.flags_to_repeat).out == run.out


@pytest.mark.parametrize(
    ("cells", "form", "unit"),
    [
        (("186.38.18.69", "052.30.00.00"), "ddd.mm.ss", "deg"),
        (("12.26.33.246", "03.30.00.000"), "hh.mm.ss", "hour"),
    ],
)
def test_an_ra_with_points_needs_a_unit_or_a_format(convert, cells, form, unit):
    text = "RA,Dec\n{},+002.19.43.42\n{},-000.05.07.00\n".format(*cells)
    convert(text, *FLAGS).assert_fails(f"--ra-format {form}")
    assert_right(convert(text, *FLAGS, "--ra-format", form))
    assert_right(convert(text, *FLAGS, "--ra-format", form, "--dec-format", "ddd.mm.ss.ss"))
    assert_right(convert(text, *FLAGS, "--unit", f"RA={unit}"))


def test_a_late_ra_with_points_is_a_bad_row(convert):
    text = "RA,Dec\n" + "12:26:33.2,+002.19.43.4\n" * 3000 + "12.26.33.2,+002.19.43.4\n"
    assert convert(text, *FLAGS, "-o", "-").status == 1


def test_one_star(command):
    with_points = command("star", "12:26:33.246", "+002.19.43.42")
    assert with_points.out == command("star", "12:26:33.246", "+02:19:43.42").out != ""
    command("star", "12.26.33.246", "+002.19.43.42").assert_fails("right ascension")


def test_a_date_is_no_declination(convert):
    assert convert("A 12:26:33 19.04.43\nB 03:30:00 05.07.44\n", *FLAGS).status == 1

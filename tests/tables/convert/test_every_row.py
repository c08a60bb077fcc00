"""The way that lines are read must hold for every row, and not only for a sample."""

import re
import shlex

import erfa
import numpy as np
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import MAS, apart

PACKED = ["--ra-format", "hhmmssss", "--dec-format", "ddmmsss", "--input-equinox", "B1950"]
RA = 15 * (1 + 14 / 60 + 39.88 / 3600)


def assert_at(run, row, ra, dec):
    """Hold one row to ERFA's result for some degrees. Its route is up to 0.4 mas from ours."""
    place = [angle[row] for angle in run.position()]
    assert apart(place, erfa.fk45z(*np.radians([ra, dec]), 1950)) < MAS


def advice_in(text, start):
    return shlex.split(re.search(rf"{start} (--.*?)(?:\. |\.$|, with)", text)[1])


@pytest.mark.parametrize("minus", ["-", "−"])
@pytest.mark.parametrize(
    "form", ["01143988    {}0019434 12", "01143988  {}  0019434 12", "01143988     0019434{} 12"]
)
def test_one_minus_beside_a_range_is_a_doubt(convert, form, minus):
    lines = [form.format(" ")] * 3000
    lines[2500] = form.format(minus)
    text, flags = "\n".join(lines), ["--ra", "@1-8", "--dec", "@14-20", *PACKED]
    warning = convert(text, *flags).warnings
    assert "Row 2501 (line 2501) has a minus sign" in warning
    signed = convert(text, *flags, *advice_in(warning, "Then give"), "--strict")
    assert_at(signed, 2500, RA, -(19 / 60 + 43.4 / 3600))
    assert_at(signed, 0, RA, 19 / 60 + 43.4 / 3600)
    assert not convert(text, *flags, *advice_in(warning, "Otherwise give")).warnings


@pytest.mark.parametrize(
    "lines",
    [
        ["01143988     0019434 -0.5", "01143988     0019434-12"],  # the sign of the next number
        ["01143988 --- 0019434 ---"],
        ["01143988    +0019434 -", "01143988    -0019434 -", "01143988     0019434 -"],
    ],
)
def test_other_dashes_are_no_doubt(convert, lines):
    assert not convert("\n".join(lines), "--ra", "@1-8", "--dec", "@13-20", *PACKED).warnings


def test_a_range_that_holds_only_the_signs_of_small_declinations(convert):
    text = "01 14 39.88  -9 19 43\n01 14 39.88 -12 19 43\n"
    assert "Row 2" in convert(text, "--ra", "@1-11", "--dec", "@14-21").warnings


def test_a_column_whose_first_minus_comes_late(convert):
    text = "RA1950,s,DE1950\n" + "100,,10\n" * 1500 + "100,-,10\n"
    warning = convert(text).warnings
    assert "Row 1501" in warning
    assert_at(convert(text, *advice_in(warning, "Then give"), "--strict"), 1500, 100, -10)


@pytest.mark.parametrize("flags", [PACKED, ["--ra-format", "hhmmssss", "--unit", "DE1950=ddmmss"]])
@pytest.mark.parametrize(("usual", "short"), [("+021943", "+4407"), ("021943", "4407")])
def test_a_short_cell_lacks_its_end_if_others_keep_their_zeros(convert, flags, usual, short):
    usual += "0" if flags is PACKED else ""
    run = convert("RA1950,DE1950\n" + f"01143988,{short}\n" * 1200 + f"01143988,{usual}\n", *flags)
    assert_at(run, 0, RA, 44 + 7 / 60)
    assert "has fewer than" in run.warnings


def test_but_it_lacks_its_first_zeros_among_numbers(convert):
    run = convert("RA1950,DE1950\n1143988,4407\n11143988,-1219434\n", *PACKED, "--strict")
    assert_at(run, 0, RA, 4 / 60 + 40.7 / 3600)
    table = Table({"RA1950": [1143988], "DE1950": [4407]})
    result = f.convert_table(table, ra_format="hhmmssss", dec_format="ddmmsss")
    assert result["dec_j2000"][0] == pytest.approx(run.column("dec_j2000")[0], abs=1e-12)


ALIGNED = """\
    1  66 21 17 42.47  {0}74  7 32   2
    2  71  9 35 14.11  {0}62 42  8  15
  146  54  8 43 29.28  {0} 9 30 51  12 G5
  201  58 17 51 10.47  {0}43 14 12  13 K2
  202  38 19 41  2.67  {0}18 20 53   2
  261  53  5 43 58.52  {0}16 25 46  15 K2
  262  70 15 35 57.53  {0}82 30 50  19 G5
"""
THIRD_ROW = 15 * (8 + 43 / 60 + 29.28 / 3600), 9 + 30 / 60 + 51 / 3600


def test_a_sign_may_stand_apart_from_a_single_digit(convert):
    assert_at(convert(ALIGNED.format("+  "), "--input-equinox", "B1950"), 2, *THIRD_ROW)


def test_a_row_that_is_read_from_other_characters_is_a_doubt(convert):
    text = ALIGNED.format("   +").replace("   + 9", "+    9")
    warning = convert(text, "--input-equinox", "B1950").warnings
    assert "is read as '9 30' and '51 12'" in warning
    run = convert(text, *advice_in(warning, "characters, give"), "--input-equinox", "B1950")
    assert_at(run, 2, *THIRD_ROW)


def test_seconds_that_end_in_the_sign_are_a_doubt(convert):
    rows = ["10 20 30.12  32 13 24.93+", "11  2  3.45   5  7  4.10-", "14 25 36.78  12 43 14.00+"]
    text = "".join(f"Star{k}  {row}  7.5\n" for k, row in enumerate(rows))
    warning = convert(text, "--input-equinox", "B1950").warnings
    run = convert(
        text, *advice_in(warning, "its own, give"), "--input-equinox", "B1950", "--strict"
    )
    assert_at(run, 1, 15 * (11 + 2 / 60 + 3.45 / 3600), -(5 + 7 / 60 + 4.1 / 3600))


def test_a_form_feed_takes_no_room(convert):
    run = convert(
        "01143988 +0019434\n\f01143988 +0019434\n", "--ra", "@1-8", "--dec", "@10-17", *PACKED
    )
    assert_at(run, 1, RA, 19 / 60 + 43.4 / 3600)

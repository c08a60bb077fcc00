"""A list that can be cut in two ways says so, and an aligned one is cut at the same characters."""

from collections import Counter

import pytest

from tests.helpers import shared
from tests.tables.guess.made_up_lists import FIRST_HARD_SEED, outcome
from tests.tables.stars import assert_at_rest

A, B = "12 30 36.0 -00 30 18", "01 15 00.0 +45 15 00"
B1950 = ("--input-equinox", "B1950")


@pytest.mark.parametrize("start", [0, 150, FIRST_HARD_SEED])
def test_no_made_up_list_is_wrong_in_silence(start):
    outcomes = {seed: outcome(seed) for seed in range(start, start + 150)}
    assert [seed for seed, each in outcomes.items() if each == "wrong"] == []
    # A warning on every list would pass the line above, but nobody would read it.
    assert Counter(outcomes.values())["right"] > 0.75 * len(outcomes)


@pytest.mark.parametrize(
    "seed", [464, 901, 1407, 2928, 3816, 4446, 5020, 5905, 6346, 7081, 1002087]
)
def test_rare_made_up_lists(seed):
    assert outcome(seed) != "wrong"


def test_aligned_lines_are_cut_at_the_same_characters(convert):
    run = convert(f"3C 273 {A} 12.8\nM 1    {B}  8.4\n", *B1950)
    assert_at_rest(run)
    assert "col1@1-6,RA@8-17,Dec@19-27,col4@29-" in run.flags_to_repeat


@pytest.mark.parametrize("odd", [f"a longer name {B}", f"b    {B}", f"b {B}"])
def test_one_line_out_of_place_far_down_is_still_read(convert, odd):
    lines = [f"aa {A}"] * 9000
    lines[4321] = odd
    run = convert("\n".join(lines), *B1950)
    assert [run.rows[4321][name] for name in ("RA", "Dec")] == [B[:10], B[11:]]


def test_the_flags_that_search_each_line_keep_their_result(convert):
    flags = ["--delimiter", "spaces", "--columns", "name,RA:hms,Dec:dms", "--no-guess"]
    assert_at_rest(convert(f"a {A}\nb {B}\n", *flags, *B1950))


def test_the_end_of_a_name_is_not_put_into_a_decimal_angle(convert):
    text = "Name     RA        Dec\nK 2      187.65000  -0.50500\nAbell 14  18.75000 +45.25000\n"
    assert_at_rest(convert(text, *B1950))


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("a 12 30 36 +10 30 7\nb 01 15 00 +45 15 3\n", "'12 30 36' and '+10 30'"),
        ("Name RA Dec Size\nab 12 30 36 +10 30 17\n", "'12 30 36' and '+10 30'"),
        ("M 4 1 50.6 21:42:23 -71:46.4\nb 15:19:57 +25:42.2\n", "'21:42:23' and '-71:46.4'"),
        (f"a 12.5 -0.8 {A}\nb 1.2 45.0 {B}\n", "'12.5' and '-0.8', as hours"),
        (f"Name Az         El\na    {A}\nb    {B}\n", "headed 'Az'"),
        (f"Name RA ZD\na {A}\nb {B}\n", "headed 'ZD'"),
    ],
)
def test_a_second_cut_makes_the_position_a_guess(convert, text, other):
    run = convert(text, *B1950)
    assert other in run.guesses[0]
    convert(text, *B1950, "--no-guess").assert_fails(other)
    assert convert(text, *run.flags_to_repeat, "--no-guess").out == run.out


@pytest.mark.parametrize("last", ["07 42 51.0 -00 -26 42", "07 42 71.0 +10 26 42", "7 42.5 -3 66"])
def test_a_last_line_that_is_nearly_a_row_is_reported(convert, last):
    assert "Line 4 holds a position" in convert(f"a {A}\nb {B}\n\nc {last}\n").warnings


def test_seconds_are_not_offered_as_the_ra(convert, command):
    row = "075476 03150 02 34 44.844  .0023  20 21 31.65 -0.006 .00  6.93  G5\n"
    assert "the RA '02 34 44.844'" in convert(row * 5, *B1950).guesses[0]
    convert(row.replace(" 20 21 ", " 25 41 ") * 5).assert_fails(
        "count the characters of each angle"
    )
    run = command("convert", shared("lists/gc_zodiac.txt"))
    run.assert_fails("count the characters of each angle")
    assert "could be" not in run.err
    run = command("convert", shared("lists/gc_zodiac.txt"), "--skip-bad")
    assert "the RA '02 34 44.844'" in run.guesses[0]

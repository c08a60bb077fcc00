"""Each limit in the comparison with a file's own columns, tried just inside and just outside."""

import erfa
import numpy as np
import pytest
from astropy.table import Table, vstack

import fk5transition as f
from fk5transition._tables.check.fit import robust_step
from fk5transition._text.arcs import arc
from tests.helpers import ARCSEC, guesses_are_expected
from tests.tables.check.catalogues import catalogue
from tests.tables.match.made_up_skies import at_equinox
from tests.tables.skies import csv, shifted

# These are exact with two decimals, which near the equator leave a rounding error of 25.5″.
MODERN = np.array([30.01 + 7 * np.arange(40), np.tile([0.51, 0.83], 20)])
AT_THE_ECLIPTIC_POLE = np.array([[270.01], [66.56]])  # where precession moves nothing


def in_fk4(place):
    return np.degrees(erfa.fk54z(*np.radians(place), 1950)[:2])


def with_both(offsets, decimals=7, modern=MODERN, equinox=1950, names=("RA1950", "DE1950")):
    """Return CSV whose old positions are off by some arcseconds, to the north and south in turn."""
    true = shifted(modern, 0, offsets * (-1) ** np.arange(modern.shape[1]))
    old = in_fk4(true) if equinox == 1950 else at_equinox(true, equinox)
    ra, dec = np.char.mod(f"%.{decimals}f", modern)
    return csv(**dict(zip(names, old, strict=True)), RAJ2000=ra, DEJ2000=dec)


def with_errors(table, arcsec, seed):
    """Add Gaussian errors to the J2000 columns."""
    modern = np.array([table["RAJ2000"], table["DEJ2000"]])
    errors = np.random.default_rng(seed).normal(0, arcsec, modern.shape)
    table["RAJ2000"], table["DEJ2000"] = shifted(modern, *errors)
    return table


def some_rows(count, offset, others=0.0):
    return np.where(np.arange(40) < count, offset, others)


@pytest.mark.parametrize(("decimals", "inside", "outside"), [(7, 9, 11), (2, 70, 83)])
def test_a_doubt_starts_at_10_arcsec_or_three_times_the_rounding(
    convert, decimals, inside, outside
):
    assert not convert(with_both(inside, decimals)).warnings
    assert "no other way" in convert(with_both(outside, decimals)).warnings


@pytest.mark.parametrize(
    ("decimals", "others", "inside", "outside"),
    [(7, 0, 1.8, 2.2), (7, 0.2, 5.5, 6.5), (2, 0, 120, 135)],
    ids=["2 arcsec", "30 times the median", "5 times the rounding"],
)
def test_where_a_misprint_starts(convert, decimals, others, inside, outside):
    assert not convert(with_both(some_rows(1, inside, others), decimals)).warnings
    assert "1 row is far" in convert(with_both(some_rows(1, outside, others), decimals)).warnings


def test_only_the_five_worst_of_many_misprints_are_named(convert):
    offsets = np.where(np.arange(800) < 201, 100, 0)
    warning = convert(with_both(offsets, modern=np.tile(MODERN, 20))).warnings
    assert "At least 200 rows" in warning
    assert warning.count(" by ") == 5


@pytest.mark.parametrize(
    ("decimals", "inside", "outside"),
    [(2, 48, 54), (7, some_rows(18, 20), some_rows(22, 20))],
    ids=["twice the rounding", "half of the rows"],
)
def test_where_a_confirmation_ends(convert, decimals, inside, outside):
    assert not convert(with_both(inside, decimals, names=("ra", "dec"))).guesses
    assert convert(with_both(outside, decimals, names=("ra", "dec"))).guesses


@pytest.mark.parametrize(("telling", "is_confirmed"), [(12, True), (8, False)])
def test_a_quarter_of_the_rows_must_tell_the_equinoxes_apart(convert, telling, is_confirmed):
    modern = np.where(np.arange(40) < telling, MODERN, AT_THE_ECLIPTIC_POLE)
    run = convert(with_both(0, 2, modern, names=("ra", "dec")))
    assert bool(run.guesses) != is_confirmed


@pytest.mark.parametrize(
    ("equinox", "inside", "outside"),
    [(1900, 500, 700), (1931, 55, 110)],
    ids=["a usual one, 4 times", "a fitted one, 10 times"],
)
def test_how_much_better_another_equinox_must_fit(convert, equinox, inside, outside):
    """Near the equator, a year of precession moves a star by 46″ to 50″."""
    convert(with_both(inside, equinox=equinox)).assert_fails(f"B{equinox}")
    assert "no other way" in convert(with_both(outside, equinox=equinox)).warnings


def test_one_row_must_fit_a_hundred_times_better(convert):
    """The chance of that is 10⁻⁴. At 6h, 50 years of precession are 2300″, all to the east."""
    star = np.array([[90.5], [0.5]])
    convert(with_both(20, modern=star, equinox=1900)).assert_fails("B1900")
    assert "no other way" in convert(with_both(27, modern=star, equinox=1900)).warnings


def test_two_years_of_precession_show_through_coarse_digits(convert):
    convert(with_both(0, 2, MODERN[:, ::4], equinox=1948)).assert_fails("B1948")


def test_other_units_are_found_and_each_angle_is_named(convert):
    modern = np.array([np.linspace(2, 22, 9), np.linspace(-50, 50, 9)])
    old, columns = in_fk4(modern), {"RAJ2000 (deg)": modern[0], "DEJ2000": modern[1]}
    run = convert(csv(ra=old[0], dec=old[1], **columns), "--unit", "ra=hour")
    run.assert_fails('Give --unit "ra=deg", or')
    run = convert(csv(ra=np.radians(old[0]), dec=np.radians(old[1]), **columns), "--unit", "ra=deg")
    run.assert_fails('--unit "ra=rad" --unit "dec=rad"')


@pytest.mark.parametrize(
    ("south", "is_lost"), [(35, True), (25, False), (3400, True), (3800, False)]
)
def test_the_sign_of_a_declination_of_minus_zero_degrees(convert, south, is_lost):
    """It must move a star by 1′. Beyond a degree it cannot be lost, if other rows have theirs."""
    old = np.array([MODERN[0], np.where(np.arange(40) < 3, -south / 3600, -30 + np.arange(40) * 3)])
    ra, dec = np.degrees(erfa.fk45z(*np.radians(old), 1950))
    old[1, :3] *= -1
    run = convert(csv(RA1950=old[0], DE1950=old[1], RAJ2000=ra, DEJ2000=dec))
    assert ("lost their sign" in run.err) == is_lost


def test_a_name_may_be_rounded_up_past_24_hours(convert):
    run = convert("Name,RA1950,DE1950\n" + "B0000+105,23 59 32,+10 33 00\n" * 3)
    assert not run.warnings
    assert convert("Name,RA1950,DE1950\n" + "B0000+105,23 59 25,+10 33 00\n" * 3).warnings


@guesses_are_expected
@pytest.mark.parametrize(("letter", "heading"), [("B", "B1950 name"), ("J", "J2000 name")])
def test_a_heading_gives_the_equinox_of_names_with_no_letter(letter, heading):
    table = catalogue(40, cross_check=letter)
    table[heading] = [name[1:] for name in table["Name"]]
    table.remove_column("Name")
    assert (
        "agree in 40 of 40 rows by RA"
        in f.convert_table(table).meta["fk5transition"]["summary"][-1]
    )


def test_the_summary_says_if_names_with_no_letter_are_j2000():
    table = catalogue(40, cross_check="J")
    table["Name"] = [name[1:] for name in table["Name"]]
    summary = f.convert_table(table, input_equinox="B1950").meta["fk5transition"]["summary"]
    assert summary[-1].endswith("as J2000")


def test_galactic_coordinates_confirm_j2000_too():
    table = catalogue(equinox="J2000", cross_check="galactic")
    assert "confirmed by" in "".join(
        f.convert_table(table, to="fk4").meta["fk5transition"]["summary"]
    )


@pytest.mark.parametrize(
    ("arcsec", "text"),
    [(0.0123, "0.012″"), (119, "119″"), (126, "2.1′"), (7140, "119′"), (7560, "2.1°")],
)
def test_an_angle_is_printed_in_the_unit_that_suits_it(arcsec, text):
    assert arc(arcsec * ARCSEC) == text


@pytest.mark.parametrize("kind", ["alike", "a few fast stars", "misprints"])
def test_the_error_of_a_fit_is_the_scatter_of_its_results(kind):
    rng, fits = np.random.default_rng(1865), []
    for _ in range(300):
        slope, noise = rng.normal(size=(2, 100, 2))
        if kind == "a few fast stars":
            slope[:5] *= 10
        if kind == "misprints":
            noise[:10] *= 1000
        fits.append(robust_step(noise, slope))
    steps, errors = np.transpose(fits)
    # It may be cautious, but not by half. Three hundred draws measure the ratio to 4%.
    assert 0.6 < np.std(steps / errors) < 1.05
    if kind != "a few fast stars":  # Least squares, with no misprints, would give 1/√200.
        assert np.std(steps) < 1.15 / np.sqrt(200)


@guesses_are_expected
@pytest.mark.parametrize("equinox", ["B1950.1", "B1962.43"])
def test_an_equinox_is_rounded_only_as_far_as_the_data_allow(equinox):
    report = f.check_table(catalogue(60, equinox, decimals=12))
    assert report["equinox"] == pytest.approx(float(equinox[1:]), abs=0.05)  # the least rounding


@guesses_are_expected
@pytest.mark.parametrize(("error", "can_tell"), [(0.3, True), (3, False)])
def test_the_eterms_can_be_told_only_by_good_positions(error, can_tell):
    """They are about 0.3″, so leaving them out adds half, or a two-hundredth, to the misfit."""
    table = with_errors(catalogue(200, decimals=12), error, seed=343)
    report = f.check_table(table)
    assert ("eterms" not in report["undecided"]) == can_tell
    # A candidate's line ends with its route, its four options, its epoch and its median.
    without_eterms = ["1984", "no", "yes", "no", "yes"]
    assert any(line.split()[-7:-2] == without_eterms for line in report["summary"])


@guesses_are_expected
def test_a_usual_equinox_is_taken_only_within_three_sigma():
    table = with_errors(catalogue(50, "B1952"), 80, seed=1952)
    report = f.check_table(table)
    assert report["equinox"] == 1952
    assert 2 / 9 < report["equinox_error"] < 2 / 3  # so 1950 is 3 to 9 sigma away


@guesses_are_expected
def test_an_equinox_of_the_1980s_may_be_of_the_fk5():
    ra, dec = erfa.c2s(erfa.rxp(erfa.pmat76(*erfa.epj2jd(1985)), erfa.s2c(*np.radians(MODERN))))
    columns = [np.degrees(erfa.anp(ra)), np.degrees(dec), *(MODERN + 1e-9)]
    report = f.check_table(Table(columns, names=["ra", "dec", "RAJ2000", "DEJ2000"]))
    assert (report["system"], report["equinox"]) == ("fk5", pytest.approx(1985, abs=0.01))


@guesses_are_expected
@pytest.mark.parametrize(("error", "is_vague"), [(0.07, False), (0.6, True)])
def test_an_epoch_is_undecided_beyond_ten_years(error, is_vague):
    """A year moves a source by about 3 mas, so 100 rows give the epoch to 2 or to 20 years."""
    table = with_errors(catalogue(100, decimals=12), error, seed=10)
    assert ("epoch" in f.check_table(table)["undecided"]) == is_vague


@pytest.mark.parametrize(("offset", "is_doubted"), [(80, False), (90, True)])
def test_a_moving_star_may_be_compared_at_any_likely_epoch(convert, offset, is_doubted):
    """That is from 1950 to 2000, or 25 years more: 75″ for these stars, besides the usual 10″."""
    true = np.radians(shifted(MODERN, 0, offset * (-1) ** np.arange(40)))
    ra, dec, pm_ra, pm_dec = erfa.fk524(*true, 0, ARCSEC, 0, 0)[:4]
    motion = {"pmRA (s/yr)": pm_ra / ARCSEC / 15, "pmDE (arcsec/yr)": pm_dec / ARCSEC}
    modern = dict(zip(("RAJ2000", "DEJ2000"), np.char.mod("%.7f", MODERN), strict=True))
    text = csv(RA1950=np.degrees(ra), DE1950=np.degrees(dec), **motion, **modern)
    run = convert(text, "--pm-ra", "pmRA (s/yr)", "--pm-dec", "pmDE (arcsec/yr)")
    assert ("no other way" in run.warnings) == is_doubted


@pytest.mark.parametrize(("minutes", "is_doubted"), [(58, False), (68, True)])
def test_a_name_may_be_off_by_twice_its_step_in_ra(convert, minutes, is_doubted):
    """That is 29.5′ here. The name holds for declinations up to 10° 36′."""
    odd = f"B1200+105,12 00 30,+{10 + minutes // 60} {minutes % 60:02} 00\n"
    run = convert("Name,RA1950,DE1950\n" + "B1200+105,12 00 30,+10 33 00\n" * 5 + odd)
    assert ("Look for a misprint" in run.warnings) == is_doubted


@guesses_are_expected
def test_another_equinox_must_fit_most_of_the_names():
    table = vstack([catalogue(24, "B1900", "J"), catalogue(16, cross_check="J", seed=8)])
    with pytest.warns(f.ConversionWarning, match="no other way"):
        f.convert_table(table)


def test_the_cure_for_a_modern_input_keeps_the_fk4_as_the_target():
    table = catalogue(equinox="J2000", cross_check="galactic")
    with pytest.raises(ValueError, match=r"J2000 already\. Give input_equinox='J2000', or"):
        f.convert_table(table, to="fk4", input_equinox="J1975")

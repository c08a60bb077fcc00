"""The verdict of the sky: it must never confirm falsely, and never stop falsely."""

import json
import re

import numpy as np
import pytest
from astropy.table import Table
from numpy.testing import assert_allclose

import fk5transition as f
from tests.tables.match.made_up_skies import (
    CENTRE,
    KINDS,
    at_equinox,
    blurred,
    cones,
    fault,
    make,
    outcome_of,
    printed,
    scattered,
    verdict,
)
from tests.tables.skies import Stars, csv, in_b1950, shifted


@pytest.fixture
def rng():
    return np.random.default_rng(1950)


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_no_made_up_sky_gets_a_false_verdict(seed):
    case = make(seed)
    assert not fault(case, outcome_of(case.old, case.modern))


@pytest.mark.parametrize("sky", ["uniform", "clustered", "field", "zone"])
def test_the_printed_chance_is_the_count_of_strangers(rng, sky):
    centre = np.array([rng.uniform(0, 360, 12), rng.uniform(-70, 70, 12)])
    rows, stars = {"uniform": (60_000, 100_000), "zone": (9000, 30_000)}.get(sky, (3000, 1000))
    old, modern = (scattered(rng, sky, count, centre) for count in (rows, stars))
    outcome = verdict(in_b1950(old), modern, check=False)
    assert outcome.count > 100  # so it varies by under a tenth
    assert outcome.chance == pytest.approx(outcome.count, rel=0.25)


def test_the_printed_chance_follows_from_the_density(rng):
    stars = scattered(rng, "uniform", 20_000, CENTRE)
    outcome = verdict(in_b1950(blurred(rng, stars[:, :5000], 8)), stars, check=False)
    assert "within 30″" in outcome.said
    expected = 5000 * 20_000 * np.radians(30 / 3600) ** 2 / 4
    # Each row's own star is one of the eight neighbours that give the density, so it is 7/6 high.
    assert outcome.chance == pytest.approx(expected * 7 / 6, rel=0.06)  # it has only two digits


@pytest.mark.parametrize(
    ("radius", "density"), [(10, 8e3), (30, 8e3), (60, 8e3), (5, 1e6), (300, 30)]
)
def test_strangers_in_cones_confirm_nothing(rng, radius, density):
    place = scattered(rng, "uniform", 1000, CENTRE)
    outcome = verdict(in_b1950(place), cones(rng, place, radius, density))
    assert outcome.verdict == "open"
    assert "may be unrelated" in outcome.said
    assert "shifted" not in outcome.said
    assert "small cones" in outcome.said or density * radius**2 > 2e7  # or each is full of stars
    assert 0.5 < outcome.chance / outcome.count < 2


def test_nor_do_those_in_cones_of_two_sizes(rng):
    place = scattered(rng, "uniform", 2000, CENTRE)
    radii = np.where(np.arange(2000) < 1980, 10, 60)
    assert verdict(in_b1950(place), cones(rng, place, radii, 2e4)).verdict == "open"


def test_nor_does_the_nearest_stranger_of_each_row(rng):
    """An archive's cross-match gives this. A fifth of the rows are in crowded fields."""
    place, is_crowded = scattered(rng, "uniform", 2000, CENTRE), np.arange(2000) < 400
    per_square_arcsec = np.where(is_crowded, 1e6, 3000) / 3600**2
    nearest = shifted(place, *rng.normal(0, (2 * np.pi * per_square_arcsec) ** -0.5, (2, 2000)))
    assert verdict(in_b1950(place), nearest).verdict == "open"
    assert verdict(in_b1950(place[:, :400]), nearest[:, :400]).verdict == "open"


def test_nor_do_the_cones_of_a_list_so_long_that_it_is_thinned(rng):
    place = scattered(rng, "uniform", 45_000, CENTRE)
    outcome = verdict(in_b1950(place), cones(rng, place, 11, 8000), check=False)
    assert "nothing is confirmed" in outcome.said
    assert outcome.chance == pytest.approx(outcome.count, rel=0.25)


def test_strangers_in_the_cones_of_another_equinox_stop_nothing(rng):
    place = scattered(rng, "uniform", 200, CENTRE)
    assert verdict(at_equinox(place, 1900), cones(rng, place, 30, 8000)).verdict == "open"


@pytest.mark.parametrize(("radius", "error"), [(0, 0.4), (10, 0.4), (60, 0.4), (10, 1), (60, 3)])
def test_counterparts_in_cones_confirm(rng, radius, error):
    place = scattered(rng, "uniform", 150, CENTRE)
    modern = np.hstack([blurred(rng, place, error), cones(rng, place, radius, 8000)])
    outcome = verdict(in_b1950(place), modern)
    assert outcome.verdict == "confirmed"
    assert "Warning" not in outcome.said


def test_a_bright_catalogue_that_is_mostly_our_stars_is_not_in_cones(rng):
    stars = scattered(rng, "uniform", 300, CENTRE)
    assert verdict(in_b1950(blurred(rng, stars[:, :250], 25)), stars).verdict == "confirmed"


@pytest.mark.parametrize(("every", "equinox"), [(5, 2000), (10, 2000), (4, 1900), (3, 1860)])
def test_a_mixed_list_is_a_doubt_that_names_its_rows(rng, every, equinox):
    stars = scattered(rng, "uniform", 3000, CENTRE)
    measured = blurred(rng, stars[:, :1200], 1)
    old = in_b1950(measured)
    old[:, ::every] = at_equinox(measured[:, ::every], equinox)
    outcome = verdict(old, stars)
    assert outcome.verdict == "mixed"
    assert f"{equinox}'" in outcome.said
    rows = re.search(r"such as rows ([\d, ]+)", outcome.said)[1].split(",")
    assert [int(row) % every for row in rows] == [1] * 5


def test_so_is_one_that_is_mostly_j2000(rng):
    stars = scattered(rng, "uniform", 3000, CENTRE)
    assert verdict(np.hstack([in_b1950(stars[:, :30]), stars[:, 30:200]]), stars).verdict == "mixed"


def test_two_rows_of_j2000_show_even_if_they_are_rough(rng):
    stars = scattered(rng, "uniform", 100_000, CENTRE)
    old = np.hstack([in_b1950(stars[:, :18]), shifted(stars[:, 18:20], 9, 0)])
    assert verdict(old, stars).verdict == "mixed"


@pytest.mark.parametrize(("rows", "is_doubted"), [(9, False), (10, True)])
def test_strangers_are_a_doubt_even_if_the_equinox_is_stated(rng, rows, is_doubted):
    old, modern = (scattered(rng, "field", count, CENTRE) for count in (rows, 5000))
    outcome = verdict(in_b1950(old), modern, input_equinox="B1950", strict=True)
    assert ("may be unrelated" in outcome.said) == is_doubted


def test_so_is_one_row_with_no_star_near_it():
    modern = shifted(np.repeat(CENTRE, 2, 1), [130, 4000], 0)
    assert "unrelated" in verdict(in_b1950(CENTRE), modern).said
    assert "unrelated" not in verdict(in_b1950(CENTRE), shifted(modern, -20, 0)).said


@pytest.mark.parametrize("seed", range(4))
def test_an_ra_that_is_cut_off_is_no_other_equinox(seed):
    rng = np.random.default_rng(seed)
    stars = CENTRE + rng.uniform(-4, 4, (2, 400))
    assert verdict(in_b1950(stars[:, :200]), stars, "1m cut off").verdict == "confirmed"
    assert "B1900" in verdict(at_equinox(stars[:, :200], 1900), stars, "1m cut off").said


@pytest.mark.parametrize("others", [0, 2000])
@pytest.mark.parametrize("shift", [(42, -17), (230, -85), (0, 40), (900, -280)])
def test_a_shifted_plate_is_no_other_equinox(rng, shift, others):
    stars = scattered(rng, "field", 200 + others, CENTRE)
    outcome = verdict(in_b1950(shifted(stars[:, :200], *shift)), stars)
    assert outcome.verdict == "open"
    if others and shift in [(0, 40), (900, -280)]:  # then the stars are lost among strangers
        assert "may be unrelated" in outcome.said
        return
    offset = re.search(r"offset is (\S+)″ in RA and (\S+)″", outcome.said).groups()
    assert_allclose(np.array(offset, float), np.negative(shift), atol=3)  # north turns over 900″


@pytest.mark.parametrize(("sky", "equinox"), [("field", 1900), ("field", 2000), ("uniform", 1951)])
def test_but_another_equinox_is_no_shift(rng, sky, equinox):
    stars = scattered(rng, sky, 500, CENTRE)
    outcome = verdict(at_equinox(blurred(rng, stars[:, :100], 5), equinox), stars)
    assert (outcome.verdict, f"{equinox}'" in outcome.said) == ("stopped", True)


@pytest.mark.parametrize("system", ["fk5", "icrs"])
@pytest.mark.parametrize(
    "target",
    [{"to": "icrs"}, {"to": "fk4"}, {"to": "fk4", "to_epoch": 1900}, {"to_equinox": "J2050"}],
)
def test_a_modern_list_is_matched_at_the_dates_of_its_rows(rng, system, target):
    stars, years = Stars(), rng.uniform(1949, 1958, 30)
    old = Table([*stars.at(years), years], names=["ra", "dec", "Epoch"], units=["deg", "deg", None])
    result = f.convert_table(old, input_system=system, match=stars.gaia(), **target)
    assert result["match_separation"].max() < 0.05  # the FK5 is 30 mas from the ICRS
    plain = f.convert_table(old, input_system=system, **target)
    assert np.all(result[plain.colnames] == plain)


@pytest.mark.parametrize("target", [{"to": "fk4"}, {"to": "fk4", "to_epoch": 1900}])
def test_an_epoch_that_only_the_match_needs_is_not_called_unused(target):
    stars = Stars()
    old = Table(list(stars.at(1955)), names=["RAJ2000", "DEJ2000"])
    result = f.convert_table(old, input_epoch=1955, match=stars.gaia(), strict=True, **target)
    assert result["match_separation"].max() < 0.05  # the FK5 is 30 mas from the ICRS


def test_a_row_with_no_date_is_converted_but_not_matched():
    stars, years = Stars(), np.ma.array(np.full(30, 1950.0), mask=np.arange(30) == 0)
    old = Table([*stars.at(1950), years], names=["RAJ2000", "DEJ2000", "Epoch"])
    result = f.convert_table(old, to="icrs", match=stars.gaia())
    assert result["match_index"].tolist() == [None, *range(1, 30)]
    assert np.isfinite(result["ra_icrs"].tolist()).all()


def test_the_old_motion_serves_where_the_modern_one_is_blank(convert, command, tmp_path):
    stars = Stars()
    modern = stars.gaia()
    modern["pmra"][::4] = modern["pmdec"][::4] = np.nan
    modern.write(path := tmp_path / "gaia.ecsv")
    assert convert(stars.old(moving=True), "--match", path).column("match_separation").max() < 0.1
    report = json.loads(command("check", tmp_path / "in.txt", "--match", path, "--json").out)
    assert (report["rows"], report["median_mas"] < 100) == (30, True)


@pytest.mark.parametrize("kind", ["match", "columns"])
def test_every_other_row_is_blank(kind):
    stars = Stars(24_000, speed=0)
    old = Table(list(in_b1950(stars.place)), names=["ra", "dec"], masked=True)
    old["ra"][::2] = old["dec"][::2] = np.ma.masked
    if kind == "columns":
        old["RAJ2000"], old["DEJ2000"] = stars.place
    result = f.convert_table(old, match=stars.gaia() if kind == "match" else None, guess=False)
    assert " 12000 rows" in result.meta["fk5transition"]["summary"][-1]


@pytest.mark.parametrize("epoch", [2000, 2016])
@pytest.mark.parametrize(
    "target", ["", "--to-epoch 1900", "--to icrs --to-epoch 2100", "--to-equinox B1900"]
)
def test_a_cross_check_is_made_at_its_own_epoch(convert, tmp_path, epoch, target):
    stars = Stars()
    table = Table.read(stars.old(moving=True), format="csv")
    for name, values in zip(("RAJ2000", "DEJ2000"), stars.at(epoch), strict=True):
        table[name] = Table.Column(values, description="At epoch 2016" if epoch == 2016 else None)
    table.write(path := tmp_path / "old.ecsv")
    run = convert(path.read_text(), "--pm-ra", "col3", "--pm-dec", "col4", *target.split())
    assert float(re.search(r"median ([\d.]+)″", run.err)[1]) < 0.05  # the FK5 against the ICRS


def catalogue_of_1860(seed):
    """Return stars that were observed from 1862 to 1868, with errors of 2″, and modern ones."""
    rng, stars = np.random.default_rng(seed), Stars(300, seed=seed)
    stars.motion = 60 * rng.standard_t(2.5, (2, 300))
    then = blurred(rng, stars.at(rng.uniform(1862, 1868, 300)), 2)
    return at_equinox(then[:, :250], 1860), stars.gaia()


def test_the_fitted_epoch_has_an_uncertainty_that_holds():
    reports = [
        f.check_table(printed(old, "exact"), match=modern)
        for old, modern in map(catalogue_of_1860, range(8))
    ]
    misses = np.array([(each["epoch"] - 1865) / each["epoch_error"] for each in reports])
    assert np.sqrt(np.mean(misses**2)) < 1.6  # one in a hundred for eight Gaussian draws
    assert max(each["epoch_error"] for each in reports) < 6  # which is at worst the gap to 1860
    assert np.median([each["epoch"] for each in reports]) > 1863


def test_the_advice_of_a_check_has_the_six_words_and_the_equinox_that_fits(command, tmp_path):
    (ra, dec), modern = catalogue_of_1860(0)
    (old := tmp_path / "old.csv").write_text(csv(ra=ra, dec=dec))
    modern.write(path := tmp_path / "gaia.ecsv")
    lines = command("check", old, "--match", path).out.splitlines()
    assert lines[-1].startswith("To reproduce it: --input-equinox B1860 --input-epoch B186")
    (repeat,) = (line for line in lines if line.startswith("To repeat:"))
    assert ("B1950" in repeat, "--input-equinox B1860" in repeat) == (False, True)
    run = command("convert", old, "--match", path, *lines[-1].split()[3:], "--no-guess", "--strict")
    assert np.median(run.column("match_separation")) < 3  # the errors of 2″ alone give 2.4″

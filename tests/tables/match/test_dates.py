"""The sky tests the epochs of both tables, and compares each angle at its own."""

import re

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table, vstack

import fk5transition as f
from tests.helpers import shared
from tests.tables.match.made_up_skies import blurred, outcome_of
from tests.tables.skies import Stars, csv, in_b1950, shifted

OTHERS = Stars(3000, speed=100, seed=1)
FOLLOW = "follow the proper motions"


@pytest.fixture
def rng():
    return np.random.default_rng(1718)


def survey(stars, year=2016.0):
    return vstack([stars.gaia(year), OTHERS.gaia(year)])


def plate(place, year=1950.0):
    return Table(list(in_b1950(place, year)), names=["RA1950", "DE1950"], units=["deg"] * 2)


def gap_in(said):
    return float(re.search(r"wrong by ([\d.]+) years", said)[1])


def test_the_advice_for_a_wrong_date_of_the_plate(rng, convert, tmp_path):
    stars = Stars(400, speed=150)
    survey(stars).write(path := tmp_path / "gaia.ecsv")
    ra, dec = in_b1950(blurred(rng, stars.at(1925), 0.4), 1925)
    run = convert(text := csv(RA1950=ra, DE1950=dec), "--match", path)
    assert gap_in(run.warnings) == pytest.approx(25, abs=0.6)  # 0.4″ in 400 stars gives 0.1 years
    cure = re.search(r"the input, give (\S+ \S+)\. ", run.warnings)[1].split()
    again = convert(text, "--match", path, *cure, "--strict")
    assert np.median(again.column("match_separation")) < 0.55  # the errors alone give 0.47″


def test_the_advice_for_a_wrong_epoch_of_the_catalogue(rng, convert, command, tmp_path):
    stars = Stars(400, speed=150)
    survey(stars, 1991.25)["ra", "dec", "pmra", "pmdec"].write(path := tmp_path / "hip.ecsv")
    ra, dec = in_b1950(blurred(rng, stars.at(1950), 0.4))
    run = convert(text := csv(RA1950=ra, DE1950=dec), "--match", path)
    assert gap_in(run.warnings) == pytest.approx(8.75, abs=0.6)
    assert "J1991.25 for Hipparcos" in run.guesses[0]
    assert "--match-input-epoch J2000" not in run.guesses[0]
    assert gap_in(command("check", tmp_path / "in.txt", "--match", path).out) == gap_in(run.err)
    cure = re.search(r"hip.ecsv, give (\S+ \S+)\.$", run.warnings)[1].split()
    again = convert(text, "--match", path, *cure, "--strict", "--no-guess")
    assert np.median(again.column("match_separation")) < 0.55


def test_the_old_motions_serve_if_the_catalogue_has_none():
    stars = Stars(200)
    old = Table.read(stars.old(moving=True), format="csv")
    modern = SkyCoord(*np.hstack([stars.at(2012), OTHERS.place]), unit="deg", obstime="J2000")
    said = outcome_of(old, modern).said
    assert "give it obstime='J2012'" in said


def test_dates_in_a_column_are_called_too_late(rng):
    stars, years = Stars(200), rng.uniform(1900, 1930, 200)
    old = plate(stars.at(years), years)
    old["Epoch"] = years + 10
    assert "the dates in Epoch are too late" in outcome_of(old, survey(stars)).said


@pytest.mark.parametrize(("gap", "count", "is_told"), [(0.9, 60, 0), (1.1, 60, 1), (30, 7, 0)])
def test_it_takes_a_year_and_several_stars(gap, count, is_told):
    stars = Stars(count)
    assert (FOLLOW in outcome_of(plate(stars.at(1950 + gap)), survey(stars)).said) == is_told


def shifted_field(rng, stars):
    stars.motion += 200
    return shifted(stars.at(1950), 2, -3)


def cluster_with_its_own_error(rng, stars):
    stars.motion = rng.normal(0, 5, stars.motion.shape)
    stars.motion[:, :80] += 150
    return shifted(stars.at(1950), 1.0 * (np.arange(200) < 80), 0)


def double_stars(rng, stars):
    """Gaia's motions of a tenth of the stars include an orbit, which the plate does not follow."""
    then = stars.at(1950)
    stars.motion[:, :20] += rng.normal(0, 60, (2, 20))
    return then


def noisy_motions_of_slow_stars(rng, stars):
    stars.motion = rng.normal(0, 5, stars.motion.shape)
    then = stars.at(1950)
    stars.motion += rng.normal(0, 5, stars.motion.shape)
    return then


@pytest.mark.parametrize(
    "observe",
    [shifted_field, cluster_with_its_own_error, double_stars, noisy_motions_of_slow_stars],
)
def test_right_dates_are_quiet(rng, observe):
    stars = Stars(200, speed=100)
    old = plate(blurred(rng, observe(rng, stars), 0.3))
    assert "Warning" not in outcome_of(old, survey(stars)).said


def test_so_are_few_rough_rows(rng):
    for seed in range(12):
        stars = Stars(12, seed=seed + 2)
        assert FOLLOW not in outcome_of(plate(blurred(rng, stars.at(1950), 3)), survey(stars)).said


@pytest.mark.parametrize("words", [{}, {"to": "fk4", "to_equinox": "B1900"}])
def test_each_angle_is_matched_at_its_own_epoch(rng, words):
    stars = Stars(100, speed=1000)
    stars.place[1, :5] = 88.5  # where north has turned by several degrees since 1950
    of_ra, of_dec = rng.uniform(1850, 1880, (2, 100))
    ra, dec = in_b1950(stars.at(of_ra), of_ra)[0], in_b1950(stars.at(of_dec), of_dec)[1]
    old = Table([ra, dec, of_ra, of_dec], names=["RA1950", "DE1950", "EpRA", "EpDE"])
    result = f.convert_table(old, match=survey(stars), **words)
    assert result["match_index"].tolist() == list(range(100))
    assert result["match_separation"][5:].max() < 0.02  # a parallel is not a straight line
    assert result["match_separation"].max() < 1  # and near the pole it bends far more
    assert "EpRA for the RA, and EpDE for the" in result["match_separation"].description
    assert f.check_table(old, match=survey(stars))["median_mas"] < 20


@pytest.mark.parametrize("to", ["fk5", "fk4"])
def test_so_is_each_angle_of_a_modern_list(to):
    stars = Stars()
    old = Table([stars.at(1900)[0], stars.at(1910)[1]], names=["RA_ICRS", "DE_ICRS"])
    old["EpRA"], old["EpDE"] = 1900.0, 1910.0
    result = f.convert_table(old, match=survey(stars), input_system="icrs", to=to)
    assert result["match_separation"].max() < 0.02


def test_hipparcos_that_is_taken_for_j2000():
    columns = {"ra": "@19-30", "dec": "@38-50", "pm_ra": "none", "input_equinox": "B1950"}
    old, modern = shared("lists/gc_zodiac.txt"), shared("hipparcos.fits.gz")
    assert FOLLOW not in outcome_of(old, modern, **columns).said
    said = outcome_of(old, modern, **columns, match_options={"input_epoch": "J2000"}).said
    assert gap_in(said) == pytest.approx(8.75, abs=1)  # the GC has systematic errors

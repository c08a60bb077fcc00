"""The sky claims only what it has shown, in the catalogues that people really bring."""

import re

import erfa
import numpy as np
import pytest
from astropy.table import Table

import fk5transition as f
from tests.helpers import ARCSEC
from tests.tables.match.made_up_skies import (
    CENTRE,
    at_equinox,
    blurred,
    cones,
    outcome_of,
    printed,
    scattered,
    verdict,
)
from tests.tables.skies import Stars, csv, in_b1950


@pytest.fixture
def rng():
    return np.random.default_rng(1846)


@pytest.mark.parametrize("rows", [280, 150, 30])
@pytest.mark.parametrize(("radius", "density"), [(10, 3e4), (5, 1e4), (60, 1e3), (1, 5e5)])
def test_cones_for_a_longer_list_confirm_nothing(rng, rows, radius, density):
    place = scattered(rng, "uniform", 300, CENTRE)
    assert verdict(in_b1950(place[:, :rows]), cones(rng, place, radius, density)).verdict == "open"


def test_but_counterparts_in_them_do(rng):
    place = scattered(rng, "uniform", 300, CENTRE)
    modern = np.hstack([blurred(rng, place, 0.5), cones(rng, place, 10, 3e4)])
    assert verdict(in_b1950(place[:, :30]), modern).verdict == "confirmed"


def test_cones_around_the_unconverted_numbers_stop_nothing(rng):
    place = scattered(rng, "uniform", 200, CENTRE)
    old = in_b1950(place)
    outcome = verdict(old[:, :100], cones(rng, old, 10, 3e4), input_equinox="B1950")
    assert outcome.verdict == "open"
    assert "Convert the positions first" in outcome.said
    as_advised = np.hstack([blurred(rng, place, 0.5), cones(rng, place, 120, 3e4)])
    assert verdict(old[:, :100], as_advised).verdict == "confirmed"


@pytest.mark.parametrize(("radius", "density"), [(120, 1e4), (20, 1e4), (5, 100)])
@pytest.mark.parametrize(("wrong", "expected"), [(50, "open"), (2, "open"), (0, "confirmed")])
def test_cones_do_not_confirm_the_rows_that_they_miss(rng, radius, density, wrong, expected):
    place = scattered(rng, "uniform", 100, CENTRE)
    old = np.hstack([place[:, :wrong], in_b1950(place[:, wrong:])])
    centres = np.degrees(erfa.fk45z(*np.radians(old), 1950))
    modern = np.hstack([blurred(rng, place[:, wrong:], 0.5), cones(rng, centres, radius, density)])
    outcome = verdict(old, modern)
    assert outcome.verdict == expected
    assert ("no other equinox could be tried" in outcome.said) == bool(wrong)


@pytest.mark.parametrize("sky", ["uniform", "field", "zone"])
def test_a_whole_field_confirms_though_rows_are_too_faint(rng, sky):
    stars = scattered(rng, sky, 20_000, CENTRE)
    assert (
        verdict(in_b1950(blurred(rng, stars[:, :100], 0.5)), stars[:, 50:]).verdict == "confirmed"
    )


@pytest.mark.parametrize("ending", ["csv", "ecsv", "fits"])
@pytest.mark.parametrize("flags", ["", "--to icrs --optical --input-epoch 1979"])
def test_our_own_result_is_no_evidence(convert, tmp_path, ending, flags):
    ra, dec = Stars(60).place
    text, path = csv(RA=ra, Dec=dec), tmp_path / f"result.{ending}"
    assert convert(text, "-o", path, *flags.split()).status == 0
    for rows in (text, csv(RA=ra[:20], Dec=dec[:20])):
        run = convert(rows, "--match", path)
        assert "copies of the rows" in run.err
        assert "taken to be B1950" in run.guesses[0]
        run = convert(rows, "--match", path, "--input-equinox", "B1900")
        assert "a conversion of it, which proves nothing" in run.warnings


def test_nor_are_its_new_columns_alone():
    old = printed(Stars(60).place, "exact")
    modern = f.convert_table(old, input_equinox="B1950")["ra_j2000", "dec_j2000"]
    for keywords in ({}, {"input_equinox": "B1900"}):
        assert outcome_of(old[:20], modern, **keywords).verdict == "open"


@pytest.mark.parametrize("keywords", [{}, {"input_equinox": "B1950"}, {"to": "fk4"}])
def test_nor_is_the_input_itself(keywords):
    old = printed(Stars(60).place, "exact")
    assert outcome_of(old, old, **keywords).verdict == "open"


def test_but_a_list_that_was_taken_from_the_catalogue_is_modern():
    modern = printed(Stars(600).place, "exact")
    assert "J2000 already" in outcome_of(modern[:30], modern).said
    assert outcome_of(modern[:30], modern, to="fk4").verdict == "confirmed"


@pytest.mark.parametrize(("times", "scatter"), [(2, 0), (10, 0.04), (40, 0.3)])
def test_many_detections_of_a_star_are_one_star(rng, times, scatter):
    stars = scattered(rng, "uniform", 1000, CENTRE)
    modern = blurred(rng, np.repeat(stars, times, axis=1), scatter)
    outcome = verdict(in_b1950(blurred(rng, stars[:, :60], 2)), modern)
    assert (outcome.verdict, "Warning" in outcome.said) == ("confirmed", False)
    assert verdict(at_equinox(stars[:, :60], 1900), modern).verdict == "stopped"
    assert verdict(in_b1950(scattered(rng, "uniform", 60, CENTRE)), modern).verdict == "open"


def test_a_radius_is_suggested_only_where_it_holds(rng):
    suggested = 0
    for error, count in [(10, 5000)] * 6 + [(3, 5000), (3, 30_000), (10, 1000), (0.5, 30_000)] * 2:
        stars = scattered(rng, "field", count, CENTRE)
        seen = blurred(rng, stars[:, :130], error)
        said = verdict(in_b1950(seen), stars, check=False).said
        if radius := re.search(r"match_radius='([\d.]+)arcsec", said):
            offsets = erfa.seps(*np.radians([*seen, *stars[:, :130]]))
            assert np.mean(offsets < float(radius[1]) * ARCSEC) > 0.9  # "nearly all"
            suggested += 1
    assert suggested >= 4


def test_rough_positions_in_a_deep_field_need_only_the_bright_stars(rng):
    stars = scattered(rng, "field", 20_000, CENTRE)
    old = in_b1950(blurred(rng, stars[:, :130], 10))
    assert "keep only the modern stars that are about as bright" in verdict(old, stars).said
    bright = printed(stars[:, :400], "exact")
    result = f.convert_table(printed(old, "exact"), match=bright, guess=False, strict=True)
    assert np.mean(result["match_index"] == np.arange(130)) > 0.95  # chance takes 2% of them


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (slice(None), "at the epoch B1950"),
        (["ra", "dec", "ref_epoch"], "at the modern star's epoch"),
    ],
)
def test_the_epoch_of_the_offsets_is_told(columns, words):
    stars = Stars()
    old = Table.read(stars.old(moving=True), format="csv")
    result = f.convert_table(old, match=stars.gaia()[columns], to_epoch=1900)
    assert f"  The offsets are measured {words}." in result.meta["fk5transition"]["summary"]
    assert result["match_ra_offset"].description.endswith(words)

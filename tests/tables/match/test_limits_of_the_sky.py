"""Each limit in the search and in the verdict of the sky, tried just inside and just outside."""

import re

import erfa
import numpy as np
import pytest

from fk5transition._nearest import ModernStars, Paths
from fk5transition._tables.match.chance import Excess
from fk5transition._tables.match.rivals import Difference, Pairs, difference_from, year_to_name
from fk5transition._tables.match.sky import RADII
from tests.helpers import ARCSEC
from tests.tables.match.made_up_skies import (
    CENTRE,
    blurred,
    cones,
    outcome_of,
    printed,
    scattered,
    verdict,
)
from tests.tables.skies import Stars, in_b1950, shifted

TWO_PLACES = np.array([[30.0, 200], [10, -40]])
FIELD = np.array([np.linspace(10, 12, 12), np.zeros(12)])


def around(place, radius, count=7):
    """Return stars on a circle. With one more inside it, seven set the density to 7/(π radius²)."""
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return shifted(place, radius * np.sin(angle), radius * np.cos(angle))


def at_rest(place):
    return Paths(erfa.s2c(*np.radians(place)), None, 2000.0)


@pytest.mark.parametrize("travel", [0.001, 0.5, 0.69, 0.9])
def test_a_search_within_a_limit_finds_a_star_that_comes_from_afar(travel):
    """For a given speed, a star turns furthest if it ends by crossing our line of sight."""
    there = np.array([np.sqrt(1 - travel**2), travel, 0])
    velocity = (there * there[0] - [1, 0, 0]) / 100
    stars = ModernStars(Paths(np.array([[1.0, 0, 0]]), velocity[None], 2000.0))
    # The stars are held at the usual date of the rows, which is a century before the last row.
    old = Paths(np.array([[0, 0, 1], [0, 0, 1], there]), None, np.array([2000.0, 2000, 2100]))
    assert stars.nearest(old, within=ARCSEC).rows.tolist() == [-1, -1, 0]


def test_a_search_within_a_limit_finds_nothing_beyond_it():
    old = shifted(np.repeat(CENTRE, 2, 1), [9.9, 10.1], 0)
    found = ModernStars(at_rest(CENTRE)).nearest(at_rest(old), within=10 * ARCSEC)
    assert found.rows.tolist() == [0, -1]


@pytest.mark.parametrize(("radius", "expected"), [(365, "confirmed"), (300, "open")])
def test_the_odds_against_luck(radius, expected):
    """Two rows have a star within 1″, where chance gives c = 14/radius².

    Chernoff's bound is (e c/2)². At a radius of 331″, that is 10⁻⁴ over 300 readings at 11 radii.
    """
    rings = [around(TWO_PLACES[:, [k]], radius) for k in (0, 1)]
    modern = np.hstack([shifted(TWO_PLACES, 0.9, 0), *rings, Stars(999).place])
    assert verdict(in_b1950(TWO_PLACES), modern).verdict == expected


@pytest.mark.parametrize(("radius", "expected"), [(1000, "open"), (650, "confirmed")])
def test_one_row_that_seems_to_be_j2000_forbids_a_confirmation(radius, expected):
    """As J2000 it has a star within 10″, where chance gives c = 700/radius².

    Chernoff's bound is e c. At a radius of 792″, that is one in 30 over 11 radii.
    """
    stars, odd = Stars(20).place, TWO_PLACES[:, :1]
    modern = np.hstack([stars, shifted(odd, 9, 0), around(odd, radius), Stars(999, seed=1).place])
    outcome = verdict(np.hstack([in_b1950(stars), odd]), modern)
    assert outcome.verdict == expected
    assert ("check row 21, which may be J2000" in outcome.said) == (expected == "open")


def test_a_few_other_stars_in_the_cones_show_that_the_sky_is_not_crowded():
    rng = np.random.default_rng(60)
    place = scattered(rng, "uniform", 150, CENTRE)
    modern = np.hstack([blurred(rng, place, 3), cones(rng, place, 60, 1700)])
    assert verdict(in_b1950(place), modern).verdict == "confirmed"


def test_strangers_are_counted_within_an_arcminute():
    outcome = verdict(in_b1950(Stars().place), Stars(999, seed=1).place)
    assert "0 of 30 rows have one within 60″" in outcome.said


@pytest.mark.parametrize(("degrees", "is_elsewhere"), [(0.9, False), (1.1, True)])
def test_a_catalogue_is_of_another_part_of_the_sky_beyond_a_degree(degrees, is_elsewhere):
    said = verdict(in_b1950(CENTRE), shifted(CENTRE, 0, degrees * 3600)).said
    assert ("another part of the sky" in said) == is_elsewhere


@pytest.mark.parametrize(("distance", "is_doubted"), [(220, False), (236, True)])
def test_one_rough_row_may_be_further_from_its_star(distance, is_doubted):
    """Digits of 0.1m and 1′ leave 54″ at the equator. Twice that is added to the largest radius."""
    old = printed(np.array([[150.0], [0]]), "0.1m rounded")
    star = np.degrees(erfa.fk45z(np.radians([150.0]), 0, 1950)[:2])
    said = outcome_of(old, printed(shifted(star, 0, distance), "exact")).said
    assert ("may be unrelated" in said) == is_doubted


def read_with(shift, scatter):
    """Return the stars of the field, each moved by a common shift and in a direction of its own."""
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    return at_rest(shifted(FIELD, scatter * np.sin(angle), shift + scatter * np.cos(angle)))


def rival_with(stars, shift, scatter):
    old = read_with(shift, scatter)
    return Pairs(Excess(99, RADII[-1], 0 * RADII), old, stars.nearest(old))


@pytest.mark.parametrize(
    ("ours", "theirs", "rounding", "expected"),
    [  # Each reading is a shift and a scatter, in arcsec.
        ((0, 9), (0, 1), 0, Difference.NONE),  # Under 10″, options can explain it.
        ((0, 11), (0, 1), 0, Difference.NEAR),
        ((0, 39), (0, 20), 0, Difference.NONE),  # The rival must be twice as good.
        ((0, 42), (0, 20), 0, Difference.NEAR),
        ((0, 60), (0, 1), 30, Difference.NONE),  # Digits may have been cut off.
        ((0, 62), (0, 1), 30, Difference.NEAR),
        ((100, 12.5), (0, 1), 10, Difference.SHIFT),  # A shift must leave as little scatter.
        ((100, 13.5), (0, 1), 10, Difference.NEAR),
        ((615, 1), (0, 1), 10, Difference.SHIFT),  # No plate is out by more than 10′.
        ((625, 1), (0, 1), 10, Difference.FAR),
        ((2000, 1), (33, 1), 10, Difference.SHIFT),  # But the rival may need a shift too.
        ((2000, 1), (31, 1), 10, Difference.FAR),
    ],
)
def test_how_two_readings_differ(ours, theirs, rounding, expected):
    stars = ModernStars(at_rest(FIELD))
    rival = rival_with(stars, *theirs)
    assert difference_from(rival, stars, read_with(*ours), rounding * ARCSEC)[0] is expected


@pytest.mark.parametrize(
    ("fitted", "rounding", "named"),
    [(1897, 90, 1900), (1897, 60, 1895), (1866, 30, 1865), (1866, 20, 1866)],
)
def test_the_roundest_year_that_the_digits_allow_is_named(fitted, rounding, named):
    def read(year):
        return read_with(50 * (year - fitted), 1)  # a year of precession is 50″

    stars = ModernStars(at_rest(FIELD))
    assert year_to_name(rival_with(stars, 0, 1), fitted, stars, read, rounding * ARCSEC) == named


def test_the_rows_of_a_mixed_list_are_counted_from_one():
    stars = Stars(3000).place
    old = np.hstack([in_b1950(stars[:, :20]), stars[:, 20:27]])
    assert re.search(r"7 others .* rows 21, 22, 23, 24, 25\.", verdict(old, stars).said)


def test_degrees_that_were_called_hours():
    stars = np.array([np.linspace(2, 22, 9), np.linspace(-50, 50, 9)])
    outcome = verdict(in_b1950(stars), np.hstack([stars, Stars(999).place]), units={"ra": "hour"})
    assert (outcome.verdict, "units={'ra': 'deg'}" in outcome.said) == ("stopped", True)


@pytest.mark.parametrize(("radius", "reported"), [(10, "0.2″"), (6, "0.1″")])
def test_counterparts_reach_as_far_as_chance_is_unlikely_to_fill_each_ring(radius, reported):
    """From 0.1″ to 0.2″ there is one star, where chance gives c = 0.21/radius² for that row.

    Chernoff's bound is e c. At a radius of 7.6″, that is one in a hundred.
    """
    stars, odd = Stars(20).place, TWO_PLACES[:, :1]
    modern = np.hstack(
        [stars, shifted(odd, 0.15, 0), around(odd, radius), Stars(999, seed=1).place]
    )
    assert f"within {reported}" in verdict(in_b1950(np.hstack([stars, odd])), modern).said

"""No result of ``transform_to`` bears a date to which its star was not moved, without a warning."""

import re
import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import (
    FK4,
    FK5,
    GCRS,
    AltAz,
    EarthLocation,
    FK4NoETerms,
    SkyCoord,
    SpectralCoord,
)
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.wcs.utils import celestial_frame_to_wcs
from matplotlib.figure import Figure

import fk5transition as f
from tests.helpers import ARCSEC, MAS, MAS_YR, MURRAY, UAS, apart, coordinate, numbers, sky

OURS = "fk4newcomb1984"
PLACE = [269.4, 10.0] * u.deg, [4.7, -30.0] * u.deg
MOTION = {"pm_ra_cosdec": [-800, 20] * MAS_YR, "pm_dec": [10000, -30] * MAS_YR}
FROM_ERFA = 0.5 * MAS  # whose route is up to 0.4 mas from the papers'


def stars(**attributes):
    return SkyCoord(*PLACE, **MOTION, **attributes)


def warnings_of(call, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*arguments, **keywords)
    return result, [w for w in caught if w.category in (f.ConversionWarning, f.GuessWarning)]


def follow_the_advice(coord, frame):
    """Paste the call that the warning gives."""
    _, (said,) = warnings_of(coord.transform_to, frame)
    call = re.search(r"(fk5transition\.convert\(.*\)) moves it", str(said.message))[1]
    return eval(call, {"fk5transition": f, "coord": coord, "frame": frame})


@pytest.mark.parametrize(
    ("coord", "frame", "category", "words"),
    [  # The fast star moves by 10.03″ a year.
        (stars(obstime="J2016"), f.FK4_B1950, f.ConversionWarning, "B1950.*J2016, which is 11′"),
        (stars(obstime="J2016")[1], f.FK5_J2000, f.ConversionWarning, "J2000.*J2016.* 0.58″"),
        (f.convert(stars(frame=OURS)), f.FK4_B1950, f.ConversionWarning, "B1950.*J2000.* 8.4′"),
        (stars(frame=OURS).icrs, f.FK5_J2000, f.ConversionWarning, "J2000.*B1950.* 8.4′"),
        (stars(frame=OURS).galactic, f.FK5_J2000, f.ConversionWarning, "J2000.*B1950.* 8.4′"),
        (stars(frame=OURS), GCRS(obstime="J2020"), f.ConversionWarning, "J2020.*B1950.* 12′"),
        (stars(obstime="J0900"), f.FK5_J2000, f.ConversionWarning, "J900.* 3.1°"),
        (stars(frame="fk5"), f.FK4_B1950, f.GuessWarning, "B1950.*J2000.* 8.4′"),
        (stars(frame="fk5"), OURS, f.GuessWarning, "B1950.*J2000.* 8.4′"),
    ],
)
def test_one_warning_gives_both_dates_and_the_distance(coord, frame, category, words):
    _, (said,) = warnings_of(coord.transform_to, frame)
    assert (said.category, said.filename) == (category, __file__)
    assert re.search(words, str(said.message))


def test_the_numbers_stay_as_the_frames_alone_give_them():
    gaia = stars(obstime="J2016")
    result, _ = warnings_of(gaia.transform_to, f.FK4_B1950)
    assert apart(numbers(result, 2), numbers(gaia.frame.transform_to(f.FK4_B1950), 2)).max() < UAS


@pytest.mark.parametrize(("mas_per_year", "count"), [(0.019, 0), (0.021, 1)])
def test_a_star_must_be_off_by_a_milliarcsecond(mas_per_year, count):
    motion = {"pm_ra_cosdec": mas_per_year * MAS_YR, "pm_dec": 0 * MAS_YR}
    star = SkyCoord(10 * u.deg, 80 * u.deg, **motion, obstime="J2050")
    assert len(warnings_of(star.transform_to, f.FK5_J2000)[1]) == count


def test_blank_motions_and_a_date_for_each_star():
    motion = {name: value * [np.nan, 1] for name, value in MOTION.items()}
    for year, count in ((2000, 0), (2016, 1)):
        coord = SkyCoord(*PLACE, **motion, obstime=Time([1900, year], format="jyear"))
        assert len(warnings_of(coord.transform_to, f.FK5_J2000)[1]) == count


def test_the_advice_gives_what_erfa_gives():
    modern = sky(50, motion=2)
    old = follow_the_advice(coordinate(modern, "fk5", year=u.yr), f.FK4_B1950)
    assert apart(numbers(old, 2), erfa.fk524(*modern)).max() < FROM_ERFA

    new = follow_the_advice(coordinate(modern).galactic, f.FK5_J2000)
    assert apart(numbers(new, 2), erfa.fk425(*modern)).max() < FROM_ERFA

    gaia = coordinate([*modern[:4], 1e-3 + 0 * modern[4], 0 * modern[5]], "fk5", year=u.yr)
    gaia.obstime = "J2016"
    ra, dec, pm_ra, pm_dec, _, _ = numbers(gaia)
    path = erfa.s2pv(ra, dec, 1.0, pm_ra, pm_dec, 0.0)
    then = erfa.c2s(path["p"] - 16 * path["v"])
    assert apart(numbers(follow_the_advice(gaia, f.FK5_J2000), 2), then).max() < UAS


@pytest.mark.parametrize(
    "frame",
    [
        f.FK4_1984,
        f.FK5_1984,
        f.FK4Newcomb1984(equinox="B1900", obstime="1931-05-06", **MURRAY),
        f.FK4Newcomb1984(obstime=[1900, 1920], regional_corrections=True, fk4_magnitude=[2, 6]),
        f.FK4Newcomb1984(obstime="B1930", transition_epoch="obstime"),
    ],
)
def test_the_advice_is_for_the_very_frame_that_was_asked_for(frame):
    in_our_frame = stars(frame="fk5transition1984", obstime="J2016")  # which has an epoch
    advised = follow_the_advice(stars(frame="fk5", obstime="J2016"), frame)
    expected = in_our_frame.transform_to(frame)
    # The advice does not tell UTC from TT. In that minute, the fast star moves by 20 µas.
    assert apart(numbers(advised, 2), numbers(expected, 2)).max() < 20 * UAS


def test_the_advice_for_a_telescope():
    site = AltAz(obstime="2020-03-01", location=EarthLocation(10 * u.deg, 50 * u.deg))
    old = sky(5, motion=2)
    seen = follow_the_advice(coordinate(old), site)
    new = erfa.starpm(*erfa.fk425(*old), *erfa.epj2jd(2000), site.obstime.jd, 0)
    expected = coordinate(new, "fk5", year=u.yr).transform_to(site)
    assert seen.separation(expected).rad.max() < 0.01 * ARCSEC  # ERFA allows for the light's time


def test_right_dates_and_our_own_functions_are_quiet():
    """Any warning fails a test."""
    star, gaia = stars(frame=OURS), stars(obstime="J2016")
    still = {name: 0 * value for name, value in MOTION.items()}
    assert apart(numbers(star.icrs.transform_to(f.FK4_B1950), 2), numbers(star, 2)).max() < UAS
    assert gaia.transform_to(OURS).obstime == gaia.obstime
    for at_rest in (SkyCoord(*PLACE, obstime="J2016"), SkyCoord(*PLACE, **still, obstime="J2016")):
        at_rest.transform_to(f.FK4_B1950)
    stars(frame="fk5").transform_to(f.FK5_J2000)
    assert star.transform_to(f.FK5_J2000).gcrs.obstime == f.FK5_J2000.obstime
    f.convert(gaia, to="fk4"), f.to_b1950(gaia), f.match(star, gaia), f.compare(star[0])
    f.convert_covariance(gaia, np.eye(4), to="fk4")


def test_so_are_spectra_and_plots():
    space = {"distance": [2, 50] * u.pc, "radial_velocity": [-110, 5] * u.km / u.s}
    star, sun = stars(frame=OURS, **space)[0], stars(obstime="J2016", **space)[1]
    line = SpectralCoord(500 * u.nm, observer=sun, target=star)
    assert line.with_observer_stationary_relative_to(star).quantity != line.quantity
    axes = Figure().add_subplot(projection=celestial_frame_to_wcs(f.FK4_B1950))
    axes.get_coords_overlay(f.FK5_J2000).grid()
    axes.plot_coord(star, "o"), axes.plot_coord(sun, "o")
    axes.figure.draw_without_rendering()


def test_the_cures_for_a_carried_equinox():
    built_so = stars(frame=f.FK4_B1950)
    with pytest.warns(f.ConversionWarning, match="frame='fk4newcomb1984'.*FK5_J2000"):
        built_so.transform_to("fk5")
    assert stars(frame=OURS).fk5.equinox == built_so.transform_to(f.FK5_J2000).equinox
    assert stars(frame=OURS).fk5.equinox == Time("J2000")


def test_a_qtable_keeps_the_mask_of_a_motion():
    """The manual gives this as the cure for a plain Table, whose mask Astropy drops."""
    table = Table({"ra": PLACE[0], "dec": PLACE[1]})
    for name, value in MOTION.items():
        table[name] = MaskedColumn([0, value[1].value], mask=[True, False], unit=MAS_YR)
    result = f.convert(SkyCoord(**QTable(table).columns, frame=OURS))
    at_rest = erfa.fk45z(*(angle[0].to_value(u.rad) for angle in PLACE), 1950)
    place = [np.asarray(angle.rad)[0] for angle in (result.ra, result.dec)]
    assert apart(place, at_rest) < FROM_ERFA
    assert result.pm_dec.mask.tolist() == [True, False]


# The frames of a chain. Astropy's FK4 has an epoch, but Astropy leaves it by a route of its own.
OUR_FRAMES = [
    *(f.FK4_B1950, f.FK4_1984, f.FK5_1984, f.FK5_J2000, OURS, "fk5transition1984"),
    f.FK4Newcomb1984(obstime="B1930"),
    f.FK4Newcomb1984(equinox="B1900"),
    f.FK5Transition1984(equinox="J1975"),
    f.FK5Transition1984(obstime="J2016"),
]
ASTROPYS_FK4 = ["fk4", FK4(equinox="B1900", obstime="B1920"), FK4NoETerms(obstime="B1975")]
WITH_NO_EPOCH = ["icrs", "fk5", "galactic", FK5(equinox="J1975"), "barycentricmeanecliptic"]
WITH_AN_OBSERVERS_DATE = [GCRS(obstime="J2020")]


def drawn_star(rng):
    frame = rng.choice([OURS, "fk5transition1984", "fk4", "icrs", "fk5"])
    attributes = {}
    if rng.random() < 0.5:
        attributes["obstime"] = str(rng.choice(["B1900", "B1950", "J2000", "J2016"]))
    if frame != "icrs" and rng.random() < 0.3:
        attributes["equinox"] = "B1900" if "fk4" in frame else "J1975"
    six = sky(1, motion=5, seed=int(rng.integers(2**32)))
    return coordinate(six[: rng.choice([4, 6])], str(frame), **attributes)


def next_frames(coord):
    """Return the frames to which a step can go on, without a change that Astropy makes alone."""
    if isinstance(coord.frame, f.FK4Newcomb1984 | f.FK5Transition1984):
        has_distance = coord.distance.unit != u.one  # which an observer on the Earth needs
        return OUR_FRAMES + ASTROPYS_FK4 + WITH_NO_EPOCH * 2 + WITH_AN_OBSERVERS_DATE * has_distance
    if isinstance(coord.frame, FK4 | FK4NoETerms):
        return OUR_FRAMES
    return OUR_FRAMES + WITH_NO_EPOCH


@pytest.mark.parametrize("seed", range(10))
def test_each_step_of_a_chain_is_right_or_has_warned(seed):
    rng, compared = np.random.default_rng(seed), 0
    for _ in range(40):
        coord = star = drawn_star(rng)
        for _ in range(3):
            frames = next_frames(coord)
            frame = frames[rng.integers(len(frames))]
            coord, said = warnings_of(coord.transform_to, frame, rng.random() < 0.8)
            if any("The result has the date" in str(each.message) for each in said):
                break
            if is_fk4 := isinstance(coord.frame, f.FK4Newcomb1984):
                words = {"to": "fk4"}
            elif isinstance(coord.frame, f.FK5Transition1984):
                words = {"to": "fk5"}
            else:
                continue
            expected = f.convert(star, **words, to_equinox=coord.equinox, to_epoch=coord.obstime)
            if is_fk4:  # which may differ in its E-terms
                expected = expected.frame.transform_to(coord.frame)
            # A star may have moved by 1 mas with no warning. With no distance it is taken to have
            # no radial motion at each stop, which bends its path a little.
            bending = 0 if star.distance.unit != u.one else 2 * MAS
            assert apart(numbers(coord, 2), numbers(expected, 2)) < MAS + bending, (star, frame)
            compared += 1
    assert compared > 20

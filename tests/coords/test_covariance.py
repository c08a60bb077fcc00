"""convert_covariance, against ERFA's derivatives, STILTS and clouds of stars."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time
from numpy.testing import assert_allclose

import fk5transition as f
from tests.helpers import ARCSEC, MAS, MAS_YR, coordinate

ROOT = np.array([[120, 0, 0, 0], [30, 90, 0, 0], [2, -1, 5, 0], [-1, 3, 1, 4]], float)
COV = ROOT @ ROOT.T


def assert_covariance(ours, expected, tolerance):
    """Compare each element as a share of the product of its two errors."""
    errors = np.sqrt(np.diag(expected))
    assert_allclose((ours - expected) / np.outer(errors, errors), 0, atol=tolerance)


def star(ra=30.0, dec=10.0, frame="fk4", pm=(400, -250), **more):
    motion = {"pm_ra_cosdec": pm[0] * MAS_YR, "pm_dec": pm[1] * MAS_YR} if pm is not None else {}
    return SkyCoord(ra * u.deg, dec * u.deg, **motion, frame=frame, **more)


def test_against_the_derivatives_of_erfa():
    given = np.array([1.0, 0.9, 0.2 * ARCSEC, -0.1 * ARCSEC])

    def on_the_sky(offsets):
        ra, dec, pm_ra, pm_dec = given + offsets * MAS / [np.cos(0.9), 1, 1, 1]
        ra, dec, pm_ra, pm_dec, *_ = erfa.fk425(ra, dec, pm_ra / np.cos(dec), pm_dec, 0, 0)
        return np.array([ra, dec, pm_ra * np.cos(dec), pm_dec]) / MAS

    jacobian = np.array([on_the_sky(e) - on_the_sky(-e) for e in 10 * np.eye(4)]).T / 20
    jacobian[0] *= np.cos(on_the_sky(np.zeros(4))[1] * MAS)
    ours = f.convert_covariance(coordinate(given / [1, 1, np.cos(0.9), 1]), COV)
    # These differences let north turn, by μ tan δ, and take the tropical year for the Julian.
    assert_covariance(ours, jacobian @ COV @ jacobian.T, 1e-4)


def test_against_stilts():
    """The values are those of epochPropErr in STILTS 3.4.7, for ten years."""
    correlations = np.eye(4)
    correlations[np.triu_indices(4, 1)] = 0.1, 0.2, 0.3, 0.1, 0.2, 0.1
    errors = np.array([1, 2, 3, 4])
    cov = np.outer(errors, errors) * (correlations + correlations.T - np.eye(4))
    gaia = star(frame="icrs", pm=(100, 50), obstime="J2016")
    ours = f.convert_covariance(gaia, cov, to="icrs", to_epoch="J2026")
    errors = np.sqrt(np.diag(ours))
    # STILTS also has a parallax of 1 mas and a velocity of 0, which matter below 1e-7.
    assert_allclose(errors, [30.21589377, 40.44749391, 3.00000034, 3.99999974], rtol=1e-7)
    expected = [0.11307925, 0.99947412, 0.10921455, 0.10383881, 0.99882572, 0.10000049]
    assert_allclose((ours / np.outer(errors, errors))[np.triu_indices(4, 1)], expected, atol=1e-7)


def triad(coord):
    lon, lat = coord.spherical.lon.rad, coord.spherical.lat.rad
    east = np.array([-np.sin(lon), np.cos(lon), 0 * lon])
    north = np.array([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)])
    return erfa.s2c(lon, lat).T, east, north


def cloud_about(centre, offsets):
    """Return stars that are offset in the tangent plane, which serves at a pole too."""
    up, east, north = triad(centre)
    plane = np.array([east, north]).T
    places = SkyCoord(*erfa.c2s((up[:, None] + plane @ offsets[:2] * MAS).T), unit="rad")
    own = centre.data.differentials["s"]
    motion = np.array([[own.d_lon_coslat.value], [own.d_lat.value]]) + offsets[2:]
    pm = [np.sum(plane @ motion * axis, axis=0) * MAS_YR for axis in triad(places)[1:]]
    return SkyCoord(
        places.ra,
        places.dec,
        frame=centre.frame.replicate_without_data(),
        **dict(zip(centre.frame.get_representation_component_names("s"), pm, strict=False)),
    )


@pytest.mark.parametrize(
    ("ra", "dec", "frame", "request_"),
    [
        (30, 10, "fk4", {}),
        (0, 90, "fk4", {"to_epoch": "J2016", "to": "icrs", "optical": True}),
        (123, -90, "icrs", {"to": "icrs", "to_epoch": "J1900"}),
        (0, 80, "fk4", {"eterm_rate": "nonpolar", "input_equinox": "B1855"}),
        (359.9999999, -5, "fk5", {"to": "fk4", "to_equinox": "B1875"}),
        (200, 89.9, "fk4", {"to_equinox": "J2050"}),
        (10, 20, "galactic", {"to_epoch": "J2100"}),
    ],
)
def test_a_cloud_of_stars_has_that_covariance(ra, dec, frame, request_):
    centre = SkyCoord(star(ra, dec, "icrs").data, frame=frame)
    draws = np.random.default_rng(1984).normal(size=(4, 200))
    draws = np.linalg.svd(draws - draws.mean(1, keepdims=True), False)[2] * 199**0.5  # of cov 1
    cloud = f.convert(cloud_about(centre, ROOT @ draws), **request_)
    plane = np.array(triad(f.convert(centre, **request_))[1:])
    up, east, north = triad(cloud)
    motion = east * cloud.pm_ra_cosdec.value + north * cloud.pm_dec.value
    found = np.cov([*(plane @ up / MAS), *(plane @ motion)])
    # At 80° the drift of the E-terms stops, which moves half of that cloud by 1 mas.
    assert_covariance(
        f.convert_covariance(centre, COV, **request_), found, 1e-2 if dec == 80 else 1e-5
    )


def test_an_ellipse_at_rest_only_turns():
    source = star(90, 80, pm=None)
    ahead = f.convert(source.directional_offset_by(0 * u.deg, 1 * u.arcsec))
    angle = f.convert(source).position_angle(ahead).rad
    along = np.array([np.sin(angle), np.cos(angle)])
    ours = f.convert_covariance(source, np.diag([0, 100.0]))
    assert_allclose(ours, 100 * np.outer(along, along), atol=1e-3)  # the E-terms stretch by 3e-6


def test_arrays_of_stars_of_dates_and_of_matrices():
    dates = Time([[2000.0], [2016.0], [2100.0]], format="jyear")
    stars = star(
        np.array([30.0, 200.0]), np.array([10.0, -60.0]), pm=np.array([[400, 1], [-250, 2]])
    )
    ours = f.convert_covariance(stars, [COV, 4 * COV], to_epoch=dates)
    assert ours.shape == (3, 2, 4, 4)
    alone = f.convert_covariance(stars[1], COV, to_epoch="J2100")
    assert_covariance(ours[2, 1], 4 * alone, 1e-8)  # rounding


def test_other_forms_of_the_same_star():
    usual = star(distance=50 * u.pc, radial_velocity=20 * u.km / u.s)
    expected = f.convert_covariance(usual, COV)
    cartesian = usual.frame.realize_frame(usual.cartesian.with_differentials(usual.velocity))
    no_cosine = SkyCoord(
        usual.ra,
        usual.dec,
        usual.distance,
        pm_ra=usual.pm_ra_cosdec / np.cos(usual.dec),
        pm_dec=usual.pm_dec,
        radial_velocity=usual.radial_velocity,
        frame="fk4",
        differential_type="spherical",
    )
    for other in (cartesian, no_cosine):
        assert_covariance(f.convert_covariance(other, COV), expected, 1e-8)  # rounding


def test_a_blank_spoils_only_what_depends_on_it():
    cov = np.diag([100, 100, np.nan, np.nan])
    assert np.isnan(f.convert_covariance(star(), cov)).all()
    unmoved = f.convert_covariance(star(), cov, to_epoch="B1950")
    assert_allclose(np.diag(unmoved), [100, 100, np.nan, np.nan], rtol=1e-5)  # the E-terms
    at_rest = f.convert_covariance(star(pm=(np.nan, np.nan)), COV)
    assert_covariance(at_rest[:2, :2], f.convert_covariance(star(pm=None), COV[:2, :2]), 1e-8)
    assert np.isnan(at_rest[2:]).all()


def test_a_quasar_with_a_motion_of_zero():
    quasar = star(pm=(0, 0), distance=1 * u.Gpc)
    errors = np.sqrt(np.diag(f.convert_covariance(quasar, np.diag([0, 0, 1.0, 1]))))
    assert_allclose(errors, [50, 50, 1, 1], rtol=1e-4)  # the years are not quite 50


@pytest.mark.parametrize(
    ("coord", "cov", "words"),
    [
        (star(), np.eye(2), r"needs \(..., 4, 4\).*zeros"),
        (star(pm=None), np.eye(4), "no proper motion"),
        (star(pm=None), [[1, 2], [2, 1]], "correlation beyond"),
        (star(pm=None), [[-1, 0], [0, 1]], "negative"),
        (star(np.ones(3), np.ones(3), pm=None), [np.eye(2)] * 2, "one for each star"),
    ],
)
def test_bad_matrices(coord, cov, words):
    with pytest.raises(ValueError, match=words):
        f.convert_covariance(coord, cov)


def test_a_warning_is_given_once():
    with pytest.warns(f.ConversionWarning) as caught:
        f.convert_covariance(star(frame="icrs"), COV, to="icrs", spin=True)
    assert len(caught) == 1

"""Our frames where a built-in frame works, always with options that are not the defaults."""

import pickle
import subprocess
import sys
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, concatenate
from astropy.wcs.utils import celestial_frame_to_wcs
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fk5transition as f
from tests.coords.saving import FRAMES, OLD, STARS, assert_survived, save_and_load
from tests.helpers import UAS, assert_same_stars, coordinate, numbers


@pytest.mark.parametrize("kind", ["pickle", "ecsv", "fits", "asdf"])
@pytest.mark.parametrize("frame", FRAMES)
def test_saving(frame, kind, tmp_path):
    coord = coordinate(STARS, FRAMES[frame])
    assert_survived(save_and_load(coord, kind, tmp_path), coord)


def test_pickle_into_a_fresh_process():
    coord = coordinate(STARS, OLD)
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).icrs.ra.rad)"
    out = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(coord))
    assert_allclose(np.array(out.split(), float), coord.icrs.ra.rad, rtol=0, atol=UAS)


@pytest.mark.parametrize("frame", FRAMES)
def test_slicing(frame):
    coord = coordinate(STARS, FRAMES[frame])
    whole = np.array(numbers(coord.transform_to(f.FK5_J2000)))
    for rows in (2, slice(1, 3), [3, 0]):
        assert_same_stars(numbers(coord[rows].transform_to(f.FK5_J2000)), whole[:, rows])


def test_concatenate():
    coord = coordinate(STARS, OLD)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*concatenate")  # Astropy means to retire it
        assert_survived(concatenate([coord[:1], coord[1:]]), coord)


def test_separation_and_matching():
    coord = coordinate(STARS[:2], OLD)
    modern = coord.icrs[::-1]
    assert coord.separation(modern[::-1], origin_mismatch="ignore").rad.max() < UAS
    for one, other in ((coord, modern), (modern, coord)):
        index, offset, _ = one.match_to_catalog_sky(other)
        assert index.tolist() == [3, 2, 1, 0]
        assert offset.rad.max() < UAS


@pytest.mark.parametrize("frame", ["murray", "fk5"])
def test_offset_frames_follow_their_origin(frame):
    stars = coordinate(STARS, FRAMES[frame])
    origin = stars[0]
    offsets = origin.skyoffset_frame()
    expected = stars.transform_to(offsets)
    assert np.hypot(expected.lon.rad[0], expected.lat.rad[0]) < UAS
    assert_allclose(expected[0].separation(expected).rad, origin.separation(stars).rad, atol=UAS)
    for via in ("icrs", f.FK5_J2000, f.FK4_B1950):
        result = stars.transform_to(via)
        there = SkyCoord(result.frame, **{"obstime": result.obstime} if via == "icrs" else {})
        assert there.transform_to(offsets).separation(expected).rad.max() < UAS
        assert_same_stars(numbers(expected.transform_to(via)), numbers(there))


def test_altaz():
    place = AltAz(obstime="2010-01-01", location=EarthLocation(10 * u.deg, 50 * u.deg))
    coord = coordinate(STARS[:2], OLD)
    seen = coord.transform_to(place)
    assert (
        seen.separation(coordinate(numbers(coord.icrs, 2), "icrs").transform_to(place)).rad.max()
        < UAS
    )
    # Astropy inverts its own light deflection to about 1 µas.
    assert seen.transform_to(OLD).separation(coord).rad.max() < 10 * UAS


def test_wcsaxes():
    star = coordinate(np.radians([40, 20]), OLD)
    wcs = celestial_frame_to_wcs(SkyCoord(0, 0, unit="deg").frame)
    wcs.wcs.crval, wcs.wcs.cdelt = np.degrees(numbers(star.icrs, 2)), [-0.01, 0.01]
    wcs.wcs.crpix = [1, 1]
    axes = Figure().add_subplot(projection=wcs, xlim=(-50, 50), ylim=(-50, 50))
    axes.get_coords_overlay(OLD).grid()
    (line,) = axes.plot_coord(star, "o")
    axes.figure.draw_without_rendering()
    marked = (line.get_transform() - axes.transData).transform(line.get_xydata())
    overlaid = (axes.get_transform(OLD) - axes.transData).transform([[40.0, 20.0]])
    assert_allclose([marked, overlaid], 0, atol=1e-7)  # pixels of 36″: 4 µas

"""Each piece of advice is followed, and its outcome is held to the sky or to another program."""

import os
import shlex
import shutil
import subprocess
import sys
import types

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS
from numpy.testing import assert_allclose

import fk5transition as f
from fk5transition._text import flags
from tests.helpers import MAS, MAS_YR, ROOT, shared

# pxform(frame, "J2000", 0) of SpiceyPy, with CSPICE N0067
SPICE = {
    "FK4": [
        [9.999256794956877e-01, -1.118148322046629e-02, -4.859003815359270e-03],
        [1.118148323917179e-02, 9.999374848933135e-01, -2.716259471424704e-05],
        [4.859003772314385e-03, -2.717029374400203e-05, 9.999881946023742e-01],
    ],
    "B1950": [
        [9.999257079523629e-01, -1.117893813777013e-02, -4.859003815359270e-03],
        [1.117893812642769e-02, 9.999375133499887e-01, -2.716259471424704e-05],
        [4.859003841454428e-03, -2.715792625851078e-05, 9.999881946023742e-01],
    ],
}


@pytest.mark.parametrize("frame", SPICE)
def test_the_recipes_for_the_frames_of_spice(frame):
    ours = f.rotation_matrix(transition_epoch="B1950", equinox_correction=frame == "FK4")
    assert_allclose(ours, SPICE[frame], rtol=0, atol=1e-3 * MAS)  # rounding


def residuals(stars, hipparcos, ours=True, **options):
    """Return the residuals of the motions in RA and declination, in mas/yr."""
    new = f.convert(stars, to="icrs", **options) if ours else stars.icrs
    return np.array([new.pm_ra_cosdec.to_value(MAS_YR), new.pm_dec.to_value(MAS_YR)]) - hipparcos


def robust_rms(values):
    return np.hypot(*(1.4826 * np.median(np.abs(values), axis=1)))


def old_stars(path, **columns):
    """Read FK4 stars, by converting them to the frame that they are in."""
    frame = {"input_equinox": "B1950", "input_epoch": "B1950", "to_equinox": "B1950"}
    table = f.convert_table(path, **frame, suffix="_", **columns)
    motion = {n: table[n + "_"].value * u.mas / f.tropical_year for n in ("pm_ra_cosdec", "pm_dec")}
    return table, SkyCoord(table["ra_"], table["dec_"], **motion, frame="fk4")


def test_bright_stars_of_the_gc_need_the_equinox_correction():
    table, stars = old_stars(ROOT / "fk5transition/data/boss_and_hipparcos.csv", numbers=True)
    hipparcos = np.array([table["hip_pm_ra_cosdec"], table["hip_pm_dec"]])
    # The correction is 12 mas/yr, and the GC's own systematic errors are some 2 mas/yr.
    assert abs(np.median(residuals(stars, hipparcos)[0])) < 3
    assert np.median(residuals(stars, hipparcos, equinox_correction=False)[0]) < -9
    then = f.convert(stars, to="icrs", to_epoch="J1991.25")
    apart = then.separation(SkyCoord(table["hip_ra"], table["hip_dec"], unit="deg"))
    assert np.median(apart.arcsec) < 1  # 8 mas/yr, over the 90 years since the GC's mean epoch


GC_COLUMNS = {"ra": "@19-30", "dec": "@38-50", "pm_ra": "@31-37", "pm_dec": "@51-57"}
GC_COLUMNS["units"] = {"@31-37": "s/yr", "@51-57": "arcsec/yr"}


@pytest.mark.parametrize(
    ("name", "columns", "count", "figures"),
    [
        ("lists/gc_zodiac.txt", GC_COLUMNS, 2091, [9.2, 10.4, 9.2, 18.5]),
        ("sao_polar.csv", {}, 441, [11.5, 11.4, 11.3, 12.3]),
    ],
)
def test_the_figures_of_the_page_on_accuracy(name, columns, count, figures):
    """This only keeps the manual current. The figures are our own measurements."""
    path = shared("hipparcos.fits.gz")
    table, stars = old_stars(shared(name), match=path, **columns)
    is_found = table["match_separation"] < 5
    modern = Table.read(path)[table["match_index"][is_found]]
    hipparcos = np.array([modern["pmra"], modern["pmdec"]])
    ways = {}, {"ours": False}, {"optical": True}, {"equinox_correction": False}
    found = [robust_rms(residuals(stars[is_found], hipparcos, **way)) for way in ways]
    assert is_found.sum() == count
    assert_allclose(found, figures, atol=0.06)  # their last digit


@pytest.fixture
def headers():
    old = fits.getheader(ROOT / "examples" / "m81_b1950.fits")
    return old, f.convert_header(old)


def angle_in_pixels(header, pixel, direction):
    """Return the position angle of a step in pixels, from north through east."""
    wcs = WCS(header, fix=False).celestial
    start, end = (
        SkyCoord(*wcs.pixel_to_world_values(*each), unit="deg")
        for each in (pixel, np.add(pixel, direction))
    )
    return start.position_angle(end).rad


def test_the_formula_for_q_and_u_keeps_the_polarisation_on_its_pixels(headers):
    old, new = headers
    cube = old.copy()
    cube.update(NAXIS=3, NAXIS3=4, CTYPE3="STOKES", CRVAL3=1, CRPIX3=1, CDELT3=1)
    with pytest.warns(f.ConversionWarning, match="new Q is Q cos 2t − U sin 2t") as caught:
        f.convert_header(cube)
    t = np.radians(float(str(caught[0].message).partition("t = ")[2].split()[0]))
    centre = (old["NAXIS1"] - 1) / 2, (old["NAXIS2"] - 1) / 2
    before, after = (angle_in_pixels(header, centre, (0.3, 0.1)) for header in (old, new))
    q, u_ = np.cos(2 * before), np.sin(2 * before)
    turned = q * np.cos(2 * t) - u_ * np.sin(2 * t), q * np.sin(2 * t) + u_ * np.cos(2 * t)
    # The wrong sign would be off by 0.03. The message gives t to 0.0001°.
    assert_allclose(turned, [np.cos(2 * after), np.sin(2 * after)], atol=1e-5)


def test_the_cure_for_a_region_keeps_its_axis_on_its_pixels(headers, convert):
    old, new = headers
    convert("fk4;ellipse(147.86,69.3,60,20,30)\n").assert_fails("--position-angle")
    pixel = old["CRPIX1"] - 1, old["CRPIX2"] - 1
    before, after = (np.degrees(angle_in_pixels(header, pixel, (0.3, 0.1))) for header in headers)
    table = f"RA1950,DE1950,angle\n{old['CRVAL1']},{old['CRVAL2']},{before}\n"
    turned = convert(table, "--position-angle", "angle").column("position_angle_j2000")
    assert_allclose(turned, after, atol=1e-4)  # of a turn of 0.41°
    assert new["EQUINOX"] == 2000


def test_the_cure_for_a_grid_on_a_plot(headers):
    old, new = headers
    axes = plt.figure().add_subplot(projection=WCS(new, fix=False).celestial)
    pixel = axes.transData.transform([[old["CRPIX1"] - 1, old["CRPIX2"] - 1]])
    with pytest.warns(f.ConversionWarning, match=r"get_coords_overlay\(FK4_B1950\)"):
        axes.get_transform("fk4newcomb1984").inverted().transform(pixel)
    found = axes.get_transform(f.FK4_B1950).inverted().transform(pixel)
    plt.close(axes.figure)
    # The image is of 1983, and the grid of 1950. The FK4 turns by 0.15″ between those.
    assert_allclose(found[0], [old["CRVAL1"], old["CRVAL2"]], atol=0.5 / 3600)


@pytest.mark.parametrize("text", ["pmRA (s/cy)", "#", "it's", "a;b", "*!%", "C:\\a b\\"])
def test_a_hint_is_quoted_for_each_shell(monkeypatch, text):
    if os.name != "nt":
        assert shlex.split(flags.flag("ra", text)) == ["--ra", text]
    monkeypatch.setattr(flags, "os", types.SimpleNamespace(name="nt"))
    # Python's own rule for Windows quotes a word only if it has a blank.
    expected = subprocess.list2cmdline([" " + text]).replace(" ", "", 1)
    assert flags.flag("ra", text) == f"--ra {expected}"


# PowerShell takes @ for the start of an array, and a comma for a list. It has no \\".
IN_POWERSHELL = {
    "@8-15": '"@8-15"',
    "@21,@22-31": '"@21,@22-31"',
    ",": '","',
    'd ("s")': '"d (""s"")"',
    'x "y" $z\'s': "'x \"y\" $z''s'",
}


@pytest.mark.parametrize("text", IN_POWERSHELL)
def test_a_hint_can_be_pasted_into_powershell(monkeypatch, text):
    if os.name != "nt":
        assert shlex.split(flags.flag("ra", text)) == ["--ra", text]
    monkeypatch.setattr(flags, "os", types.SimpleNamespace(name="nt"))
    assert flags.flag("ra", text) == f"--ra {IN_POWERSHELL[text]}"


@pytest.mark.skipif(not shutil.which("pwsh"), reason="PowerShell is not installed")
def test_powershell_itself_reads_the_hints(monkeypatch, tmp_path):
    monkeypatch.setattr(flags, "os", types.SimpleNamespace(name="nt"))
    texts = [*IN_POWERSHELL, "pmRA (s/cy)", "#", "it's", "a;b", "*!%", "a`b"]
    words = " ".join(flags.flag("ra", text) for text in texts)
    (tmp_path / "show.py").write_text("import sys; print(sys.argv[2::2])")
    (script := tmp_path / "run.ps1").write_text(
        f"& '{sys.executable}' '{tmp_path}/show.py' {words}"
    )
    done = subprocess.run(
        ["pwsh", "-NoProfile", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == str(texts)


def test_usual_hints_have_the_double_quotes_that_every_shell_knows(convert):
    run = convert("# a list\nRA (B1950);Dec (B1950);pm\n30;1;2\n", "--unit", "pm=mas/yr")
    assert '--ra "RA (B1950)"' in run.err
    assert "'" not in run.err.partition("To repeat:")[2].splitlines()[0]

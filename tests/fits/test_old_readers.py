"""Our images as IRAF and WCSTools read them. Each must follow, unless we warned that it may not."""

import os
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

from tests.fits.headers import SIZE, header_of
from tests.helpers import ARCSEC, MAS, apart

CORNERS = np.array([[1, 1], [SIZE, 1], [1, SIZE], [SIZE, SIZE], [70, 120]], float)
FOLLOWS = 10 * MAS  # the manual's claim; far below a pixel, and above what the programs round to


def by_astropy(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wcs = WCS(fits.getheader(path)).celestial
    places = np.radians(wcs.all_pix2world(CORNERS, 1))
    return places[:, wcs.wcs.lng], places[:, wcs.wcs.lat]


def places_printed(words, path, **environment):
    np.savetxt(path.with_name("pixels.txt"), CORNERS, "%g")
    try:
        run = subprocess.run(
            words,
            cwd=path.parent,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
            timeout=20,  # IRAF's task can crash on a file, and its shell may then wait for ever
        )
        return np.radians(np.loadtxt(run.stdout.splitlines() or ["none"], usecols=(0, 1))).T
    except (ValueError, subprocess.TimeoutExpired):  # the program refuses the file
        return np.full((2, len(CORNERS)), np.nan)


def by_iraf(path):
    task = f'wcsctran pixels.txt STDOUT {path.name} logical world formats="%.10f %.10f" verbose-'
    path.with_name("task.cl").write_text(f"{task}\nlogout\n")
    words = ["irafcl", "-c", "-f", "task.cl"]
    places = places_printed(words, path, USER="tests", HOME=str(path.parent))
    return places[::-1] if fits.getval(path, "CTYPE1").startswith("DEC") else places


def by_wcstools(path):
    return places_printed(["xy2sky", "-d", "-n", "9", path.name, "@pixels.txt"], path)


@pytest.fixture(params=[("irafcl", by_iraf), ("xy2sky", by_wcstools)], ids=["IRAF", "WCSTools"])
def error_of(request):
    program, read = request.param
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed; Debian has it in iraf or wcstools")
    return lambda path: np.nan_to_num(apart(read(path), by_astropy(path)), nan=np.pi).max()


def converted(command, tmp_path, header):
    fits.writeto(old := tmp_path / "old.fits", np.zeros((SIZE, SIZE), "i2"), header)
    run = command("image", old, "-o", new := tmp_path / "new.fits")
    return old, new, run.warnings


@pytest.mark.parametrize(
    ("projection", "form", "cards"),
    [
        *((name, form, {}) for name in ("TAN", "SIN", "ARC") for form in ("CDELT", "CROTA", "CD")),
        ("TAN", "CDELT", {"CD1_1": -1.02 / 208, "CD2_2": 1.04 / 208}),
        ("TAN", "CDELT", {"CROTA1": 0.0, "CROTA2": 0.0}),
    ],
)
def test_the_old_dialects_are_followed(command, tmp_path, error_of, projection, form, cards):
    header = header_of(projection, field=1, form=form, **cards)
    _, new, warned = converted(command, tmp_path, header)
    assert not warned
    assert error_of(new) < FOLLOWS


@pytest.mark.parametrize(
    ("projection", "settings"),
    [
        *((name, {}) for name in ("NCP", "GLS", "STG", "ZEA")),
        *((name, {"place": (40, 0)}) for name in ("CAR", "AIT", "MER")),
        *(("TAN", {"form": form, "swap": True}) for form in ("CDELT", "CROTA", "CD")),
        ("TAN", {"form": "PC"}),
        ("TAN", {"PC1_1": 1.0, "PC2_2": 1.0}),
        ("TAN", {"PC1_1": 1.0, "PC2_2": 1.0, "CD1_1": -1.02 / 208, "CD2_2": 1.04 / 208}),
        ("TAN", {"PV2_1": 0.0, "PV2_2": 0.0}),
        ("SIN", {"PV2_1": 0.0, "PV2_2": 0.0}),
        ("TAN", {"LONPOLE": 180.0}),
        ("TAN", {"CROTA1": 25.0, "CROTA2": 25.0}),
        ("TAN", {"place": (0, -90)}),
        ("TAN-SIP", {"form": "CD", "A_ORDER": 2, "B_ORDER": 2, "A_2_0": 2e-5}),
        ("TPV", {"form": "CD", "PV1_1": 1.0, "PV2_1": 1.0, "PV1_4": 1e-3}),
        ("TPV", {"PV1_1": 1.0, "PV2_1": 1.0, "PV1_4": 1e-3}),
    ],
)
def test_no_reader_is_left_behind_in_silence(command, tmp_path, error_of, projection, settings):
    old, new, warned = converted(command, tmp_path, header_of(projection, field=1, **settings))
    assert error_of(new) < FOLLOWS or error_of(old) > FOLLOWS or "IRAF" in warned


def test_the_warning_gives_the_size_that_iraf_shows(command, tmp_path):
    if not shutil.which("irafcl"):
        pytest.skip("irafcl is not installed; Debian has it in iraf")
    _, new, warned = converted(command, tmp_path, header_of(field=1, PC1_1=1.0, PC2_2=1.0))
    said = float(warned.split("up to ")[1].split("″")[0]) * ARCSEC
    # Our grid goes half a pixel further out, of 140.
    assert apart(by_iraf(new), by_astropy(new)).max() == pytest.approx(said, rel=0.01)

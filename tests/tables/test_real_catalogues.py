"""Other people's catalogues, where they are at hand."""

import numpy as np

from ..helpers import ARCSEC, MAS, apart, radians, shared


def test_cns3(command):
    run = command("convert", shared("cns3/catalog.dat.gz"))
    rows, (ra, dec) = run.rows, run.position()
    assert len(rows) == 3803
    assert [row["Name"] for row in rows if not row["ra_j2000"]] == ["Sun"]
    k = [row["Name"] for row in rows].index("Gl 699")
    barnard = np.radians([15 * (17 + 57 / 60 + 48.5 / 3600), 4 + 41 / 60 + 36 / 3600])
    assert apart((ra[k], dec[k]), barnard) < 15 * ARCSEC  # the catalogue's RA is to 1 s


def test_sharpless(command):
    path = shared("sharpless/catalog.dat")
    newer, older = command("convert", path), command("convert", path, "--ra", "RAh", "--dec", "DEd")
    assert "RA1950h" in newer.err
    assert "Equinox: B1900" in older.err
    # Each is rounded to 0.1 s and 1″.
    assert apart(newer.position(), older.position()).max() < 2.5 * ARCSEC


def test_sao_layout(convert):
    line = [" "] * 204
    written = {
        1: "     1",
        8: "133944.526-0.0259",
        36: "1903.2+083828.63-0.093",
        68: "1901.7",
        151: "134212.740-0.0257+082317.69-0.090",
    }
    for byte, text in written.items():
        line[byte - 1 : byte - 1 + len(text)] = text
    run = convert("".join(line) + "\n     2D\n", "--readme", shared("sao/ReadMe"))
    ra, dec = run.column("ra_j2000")[0], run.column("dec_j2000")[0]
    assert f"{(ra / 15 - 13.7) * 3600:.3f} {(dec - 8) * 3600 - 23 * 60:.2f}" == "12.740 17.69"
    pm_ra = run.column("pm_ra_cosdec_j2000")[0] / 15000 / np.cos(np.radians(dec))
    assert f"{pm_ra:.4f} {run.column('pm_dec_j2000')[0] / 1000:.3f}" == "-0.0257 -0.090"
    assert "Epoch: B1950 (as the file says)" in run.err
    assert run.rows[1]["ra_j2000"] == ""


def test_vizier_votable(command):
    path = shared("vizier_sirius.xml")
    command("convert", path).assert_fails("--table", "I/131A/sao")
    run = command("convert", path, "--table", "I/131A/sao")
    assert len(run.rows) == 1
    assert "RA: _RAB1950" in run.err
    assert "Dec: _DEB1950" in run.err


def test_vla_calibrators(command):
    run = command("convert", shared("vla_calibrators.csv"), "--epoch", "1979.9")
    offsets = apart(run.position(), (radians(run.rows, "ra_nrao"), radians(run.rows, "dec_nrao")))
    # As in the test of fk45z on this list
    assert np.median(offsets) < 0.5 * MAS
    assert np.mean(offsets < MAS) >= 0.96

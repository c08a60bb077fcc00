"""Headers and files of images, pixel by pixel against the array functions."""

import gzip
import warnings

import erfa
import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from starlink import Ast

import fk5transition as f
from tests.fits.headers import PLACES, SIZE, header_of
from tests.helpers import ARCSEC, MAS, UAS, apart

# test_image_readers.py and test_image_cases.py hold these warnings to account.
pytestmark = [
    pytest.mark.filterwarnings("ignore:.*from before the WCS standard"),
    pytest.mark.filterwarnings("ignore:The reference point is the north pole"),
]

EPOCH = "1983-06-01"
PIXELS = np.meshgrid(np.linspace(0.5, SIZE + 0.5, 12), np.linspace(0.5, SIZE + 0.5, 12))
SIP = {"A_ORDER": 2, "B_ORDER": 2, "A_2_0": 2e-5, "A_1_1": -1e-5, "B_0_2": 3e-5}
TPV = {"PV1_0": 1e-3, "PV1_1": 1.001, "PV1_2": 2e-3, "PV1_4": 1e-3, "PV1_7": -2e-4, "PV1_11": 1e-4}
TPV |= {"PV2_0": -1e-3, "PV2_1": 0.999, "PV2_5": 2e-3, "PV2_8": 3e-4, "PV2_13": 1e-5}


def world(header, key=" "):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wcs = WCS(header, key=key).celestial
    places = np.radians(wcs.all_pix2world(*PIXELS, 1))
    return places[wcs.wcs.lng], places[wcs.wcs.lat]


def world_by_ast(header):
    channel = Ast.FitsChan()
    for card in header.cards:
        channel.putfits(card.image, False)
    channel.Card = 1
    channel.Encoding = "FITS-WCS"
    frames = channel.read()
    assert (frames.get("System"), float(frames.get("Equinox"))) == ("FK5", 2000)
    return frames.tran(np.reshape(PIXELS, (2, -1))).reshape(2, *PIXELS[0].shape)


def error(header, new, read=world, **options):
    return apart(read(new), f.fk45z(*world(header), EPOCH, **options)).max()


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize("form", ["CDELT", "CROTA", "CD", "PC"])
@pytest.mark.parametrize("projection", ["TAN", "SIN", "ARC"])
def test_zenithal_fields_of_six_degrees(projection, form, swap):
    for place in PLACES:
        header = header_of(projection, place, form=form, swap=swap)
        new = f.convert_header(header)
        assert error(header, new) < 2 * MAS
        assert not {"EPOCH", "LONPOLE"} & set(new)
        assert ("PC1_2" in new, "CD1_2" in new) == (form == "PC", form == "CD")
        assert (f"CROTA{1 if swap else 2}" in new) == (form in ("CDELT", "CROTA"))
        assert apart(world(new, "A"), world(header)).max() < UAS


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize("projection", ["NCP", "GLS", "CAR", "AIT"])
def test_other_projections_of_four_degrees(projection, swap):
    for place in [*PLACES[:4], (90, 0), (270, 0)]:
        if projection != "NCP" or abs(place[1]) > 10:  # near the equator NCP itself fails
            header = header_of(projection, place, 4, "CROTA", swap)
            new = f.convert_header(header)
            assert error(header, new) < (2 if projection == "NCP" else 25) * MAS
            assert apart(world(new, "A"), world(header)).max() < UAS


def test_a_map_far_from_its_reference_point():
    header = header_of("CAR", (30, 0), 4, CRPIX2=-2900.0)
    assert error(header, f.convert_header(header)) < 25 * MAS


@pytest.mark.parametrize(
    ("projection", "cards"),
    [
        ("TAN-SIP", SIP),
        ("TPV", TPV),
        ("TAN", {"LONPOLE": 150.0, "LATPOLE": 69.3}),
        ("SIN", {"PV2_1": 0.2, "PV2_2": -0.4}),
        (
            "TAN",
            {
                "CUNIT1": "arcsec",
                "CUNIT2": "arcsec",
                "CRVAL1": 3.6e5,
                "CDELT1": -50.0,
                "CDELT2": 50.0,
            },
        ),
    ],
)
def test_distortions_and_parameters(projection, cards):
    header = header_of(projection, form="CDELT" if "CUNIT1" in cards else "CD", **cards)
    new = f.convert_header(header)
    assert error(header, new) < 2 * MAS
    assert ("CTYPE1A" in new) == (projection in ("TAN", "SIN"))


@pytest.mark.parametrize(
    ("projection", "cards", "limit"),
    [
        *((name, {}, 2) for name in ("TAN", "SIN", "ARC", "NCP")),
        ("GLS", {}, 25),
        ("CAR", {}, 25),
        ("TAN-SIP", SIP, 2),
        ("TPV", TPV, 2),
    ],
)
def test_a_second_library_reads_the_result(projection, cards, limit):
    header = header_of(projection, field=4, form="CD" if cards else "CROTA", **cards)
    assert error(header, f.convert_header(header), world_by_ast) < limit * MAS


@pytest.mark.parametrize(
    ("projection", "form", "swap"),
    [("TAN", "CDELT", True), ("TAN", "PC", False), ("AIT", "CD", False)],
)
def test_a_second_library_reads_each_dialect(projection, form, swap):
    header = header_of(projection, field=1, form=form, swap=swap)
    new = f.convert_header(header)
    places = world_by_ast(new)
    assert apart(places[::-1] if swap else places, world(new)).max() < UAS


def test_tpv_with_cdelt_is_right_by_either_reading():
    header = header_of("TPV", field=2, PV1_1=1.0, PV2_1=1.0, PV1_4=1e-3, PV2_5=1e-3)
    new = f.convert_header(header)
    assert error(header, new) < 2 * MAS
    header.update(EQUINOX=2000.0, RADESYS="FK5")  # so that AST gives the numbers as they are
    assert apart(world_by_ast(new), f.fk45z(*world_by_ast(header), EPOCH)).max() < 2 * MAS


@pytest.mark.parametrize("to", ["fk5", "icrs"])
@pytest.mark.parametrize("projection", ["TAN", "NCP", "CAR"])
def test_there_and_back(projection, to):
    header = header_of(projection, field=4, form="CROTA", BPA=30.0)
    back = f.convert_header(f.convert_header(header, to), "fk4")
    # Each way leaves the same residual but for its sign, so only the second order remains.
    assert apart(world(back), world(header)).max() < 0.01 * MAS
    assert (back["RADESYS"], back["EQUINOX"], back["BPA"]) == (
        "FK4",
        1950,
        pytest.approx(30, abs=1e-6),
    )


def test_keywords_overrule_the_header():
    header = header_of(EPOCH=2000.0)
    assert f.convert_header(header) == header
    new = f.convert_header(header, equinox=1950, eterms=False, newcomb_model="es1961")
    assert error(header, new, eterms=False, newcomb_model="es1961") < 0.01 * MAS  # a pure rotation
    new = f.convert_header(header_of(**{"DATE-OBS": "soon"}), obstime=EPOCH)
    assert error(header_of(), new) < 2 * MAS
    frame = f.frame_from_wcs(header, system="fk4", equinox="B1900", obstime=1931.5)
    assert (frame.name, frame.equinox.byear, frame.obstime.byear) == (
        "fk4newcomb1984",
        1900,
        1931.5,
    )


def test_fk5_of_another_equinox():
    header = header_of(EPOCH="J1975")
    expected = erfa.c2s(erfa.trxp(erfa.pmat76(*erfa.epj2jd(1975.0)), erfa.s2c(*world(header_of()))))
    assert apart(world(f.convert_header(header)), expected).max() < UAS


def test_the_beam_turns_as_a_line_on_the_sky_does():
    header = header_of(field=0.1, BPA=30.0)
    ra, dec = np.radians(PLACES[0])
    tip = ra + 1e-5 * np.sin(np.radians(30)) / np.cos(dec), dec + 1e-5 * np.cos(np.radians(30))
    expected = erfa.pas(*f.fk45z(ra, dec, EPOCH), *f.fk45z(*tip, EPOCH))
    assert f.convert_header(header)["BPA"] == pytest.approx(
        np.degrees(expected), abs=2e-3
    )  # the step


@pytest.mark.parametrize(
    ("cards", "word"),
    [
        ({"OBSRA": 1.0, "OBSDEC": 2.0}, "OBSRA, OBSDEC"),
        ({"NAXIS": 3, "NAXIS3": 4, "CTYPE3": "STOKES", "CRVAL3": 1, "CRPIX3": 1}, "Stokes Q and U"),
        (
            {"CTYPE1": "RA---AIT", "CTYPE2": "DEC--AIT", "CDELT1": -1.6, "CDELT2": 0.8},
            "0.3.″.*E-terms",
        ),
    ],
)
def test_doubts(cards, word):
    with pytest.warns(f.ConversionWarning, match=word):
        f.convert_header(header_of(**cards))


@pytest.mark.parametrize(
    ("cards", "word"),
    [
        ({"CTYPE1": "GLON-TAN", "CTYPE2": "GLAT-TAN"}, "Galactic"),
        ({"CTYPE1": "ELON-CAR", "CTYPE2": "ELAT-CAR"}, "ecliptic"),
        ({"CTYPE2": "VELO-LSR"}, "cut from"),
        ({"CTYPE1": "RA---TNX", "CTYPE2": "DEC--TNX"}, "plate solution"),
        ({"PLTRAH": 9}, "plate solution"),
        ({"CTYPE1": "", "CTYPE2": ""}, "no celestial WCS"),
        ({"CTYPE1": "RA", "CTYPE2": "DEC"}, "no projection"),
        ({"RADESYS": "GAPPT"}, "GAPPT"),
        ({"CRVAL1": "09:51:27"}, "CRVAL1"),
    ],
)
def test_headers_that_are_refused_leave_no_file(command, tmp_path, cards, word):
    fits.writeto(path := tmp_path / "in.fits", np.zeros((SIZE, SIZE), "u1"), header_of(**cards))
    command("image", path, "-o", tmp_path / "out.fits").assert_fails(word)
    assert [each.name for each in tmp_path.iterdir()] == ["in.fits"]


def data_bytes(path):
    with fits.open(path, disable_image_compression=True) as hdus:
        spans = [(hdu.fileinfo()["datLoc"], hdu.fileinfo()["datSpan"]) for hdu in hdus]
    return [path.read_bytes()[start:][:size] for start, size in spans]


def test_a_file_keeps_all_but_its_wcs(command, tmp_path):
    rng = np.random.default_rng(3)
    spectral = {"CTYPE3": "FREQ", "CRVAL3": 1.4e9, "CDELT3": 1e5, "CRPIX3": 1.0, "CROTA3": 0.0}
    cube = fits.PrimaryHDU(
        rng.normal(size=(2, SIZE, SIZE)), header_of("NCP", form="CROTA", **spectral)
    )
    cube.scale("int16", bscale=1e-3, bzero=0.5)
    # The e should be a capital. The two cards have one sum, so the checksum holds for either.
    proper, sloppy = (f"OBSERVER= 1.5{text}".ljust(80) for text in ("E3 /a flaw", "e3 /A flaw"))
    cube.header.append(fits.Card.fromstring(proper))
    packed = fits.CompImageHDU(rng.normal(size=(SIZE, SIZE)).astype("f4"), header_of(form="CD"))
    beams = fits.BinTableHDU.from_columns(
        [fits.Column(n, "E", "deg", array=[30, -10]) for n in ("BMAJ", "BPA")], name="BEAMS"
    )
    stars = fits.BinTableHDU.from_columns([fits.Column(n, "D", array=[1.0]) for n in ("RA", "DEC")])
    fits.HDUList([cube, packed, beams, stars]).writeto(old := tmp_path / "in.fits", checksum=True)
    old.write_bytes(old.read_bytes().replace(proper.encode(), sloppy.encode()))

    run = command("image", old, "-o", new := tmp_path / "out.fits")
    assert "RA, DEC of HDU 3" in run.warnings
    assert run.err.count("Worst error") == 2
    assert sloppy.encode() in new.read_bytes()
    assert [a == b for a, b in zip(data_bytes(old), data_bytes(new), strict=True)] == [
        True,
        True,
        False,
        True,
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fits.verify.VerifyWarning)
        with fits.open(old) as before, fits.open(new) as after:
            assert all(error(before[k].header, after[k].header) < 2 * MAS for k in (0, 1))
            assert all(
                after[0].header[key] == before[0].header[key]
                for key in ("BSCALE", "CTYPE3", "CDELT3")
            )
            assert after[2].data["BPA"] - before[2].data["BPA"] == pytest.approx(
                0.41, abs=0.01
            )  # at M81
    content = np.frombuffer(new.read_bytes(), ">u4")
    with fits.open(new, disable_image_compression=True) as hdus:
        for info in (hdu.fileinfo() for hdu in hdus):  # a whole HDU sums to −0
            words = content[info["hdrLoc"] // 4 : (info["datLoc"] + info["datSpan"]) // 4]
            assert int(words.sum(dtype="u8")) % 0xFFFFFFFF == 0


def test_the_command_says_what_it_did(command, tmp_path):
    header = header_of()
    del header["DATE-OBS"]
    fits.writeto(path := tmp_path / "in.fits", np.zeros((SIZE, SIZE), "u1"), header)
    (zipped := tmp_path / "in.fits.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    out = tmp_path / "out.fits"
    assert "B1950 (no date" in command("image", zipped, "-o", out).err
    assert 0.1 * ARCSEC < error(header, fits.getheader(out)) < 0.17 * ARCSEC  # 33 years of the FK4
    command("image", path, "-o", out).assert_fails("--overwrite")
    command("image", path, "-o", out, "--overwrite", "--hdu", "4").assert_fails("--hdu 4")
    assert (
        command("image", path, "-o", out, "--overwrite", "--epoch", EPOCH, "--hdu", "0").status == 0
    )
    assert error(header, fits.getheader(out)) < 2 * MAS
    assert "left alone" in command("image", out, "-o", same := tmp_path / "same.fits").err
    assert same.read_bytes() == out.read_bytes()

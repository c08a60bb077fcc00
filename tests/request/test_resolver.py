"""One request means the same through every way in."""

import json
import random
import warnings
from dataclasses import replace
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import FK5, ICRS, LSRK, Galactocentric, SkyCoord, SpectralCoord
from astropy.io import fits
from astropy.table import QTable, Table
from astropy.time import Time
from numpy.testing import assert_allclose

import fk5transition as f
from fk5transition._fits.frames import labels
from fk5transition._request.request import Request
from fk5transition._request.resolver import SelfDescription, resolve
from fk5transition._tables.check.offsets import at_j2000
from tests.coords.saving import save_and_load
from tests.helpers import KM_S, MAS, MAS_YR, UAS, apart, coordinate, motions_apart, numbers, sky
from tests.releases.calls import DEC, PM_DEC, PM_RA, RA, as_flags, header_at

PLACE = np.radians([RA, DEC])
FROM_ERFA = 0.5 * MAS  # whose route is up to 0.4 mas from the papers'
CHOICES = {
    "input_system": [None, "fk4", "fk5", "icrs"],
    "input_equinox": [None, None, "B1900", "J1975", "1975", "2010", "J2000"],
    "input_epoch": [None, "1979.9", "J2016", "1983-06-01"],
    "to": [None, "fk5", "icrs", "fk4"],
    "to_equinox": [None, None, "B1950", "J2026.5", "1875"],
    "to_epoch": [None, None, "1991.25"],
}
OPTIONS = [
    *[{}] * 3,
    {"spin": True},
    {"spin": True, "fk5_corrections": True},
    {"fk5_corrections": True},
    {"optical": True},
    {"eterms": False, "transition_epoch": "obstime"},
    {"regional_corrections": True, "equinox_correction": False},
]


def requests(count):
    """Yield seeded requests that say what the input is, for the ways in have different defaults."""
    rng = random.Random(1984)
    while count:
        words = {name: rng.choice(values) for name, values in CHOICES.items()}
        if words["input_system"] or words["input_equinox"]:
            count -= 1
            yield {name: value for name, value in words.items() if value} | rng.choice(OPTIONS)


class WaysIn:
    """Each method converts the same star, and returns its position and any motion."""

    def __init__(self, command, folder, moving):
        self.command, self.folder, self.moving = command, folder, moving
        self.table = Table({"RA": [RA] * u.deg, "Dec": [DEC] * u.deg})
        if moving:
            self.table["pmRAcosDec"], self.table["pmDec"] = [PM_RA] * MAS_YR, [PM_DEC] * MAS_YR
        self.table.write(folder / "in.ecsv")
        fits.PrimaryHDU(np.zeros((1, 1)), header_at(RA, DEC, {})).writeto(folder / "in.fits")

    def run(self, *words):
        run = self.command(*words)
        if run.status:
            raise ValueError(run.err)
        return run

    def star(self, request):
        motion = ["--pm-ra", f"{PM_RA} mas/yr", "--pm-dec", f"{PM_DEC} mas/yr"] * self.moving
        run = self.run("star", f"{RA} {DEC}", "--json", *motion, *as_flags(request))
        keys = ["ra_deg", "dec_deg", "pm_ra_cosdec_mas_yr", "pm_dec_mas_yr"]
        return [json.loads(run.out)[key] for key in keys[: 2 + 2 * self.moving]]

    def file(self, request):
        (row,) = self.run("convert", self.folder / "in.ecsv", *as_flags(request)).rows
        return [float(cell) for cell in row.values()][len(self.table.columns) :][:4]

    def convert_table(self, request):
        return list(f.convert_table(self.table, **request)[0])[len(self.table.columns) :][:4]

    def by_row(self, request):
        """Give the equinox in a column, so that the row names its own frame."""
        table = Table({**self.table.columns, "E": [request["input_equinox"]]})
        new = f.convert_table(table, **request | {"input_equinox": "E"})
        return list(new[0])[len(table.columns) :][:4]

    def with_epoch_by_row(self, request):
        table = Table({**self.table.columns, "E": [request["input_equinox"]]})
        table["T"] = [request["input_epoch"]]
        new = f.convert_table(table, **request | {"input_equinox": "E", "input_epoch": "T"})
        return list(new[0])[len(table.columns) :][:4]

    def coord(self, request):
        """Return the star in a frame of Astropy's, which the request will overrule."""
        is_fk4 = request.get("input_system", request.get("input_equinox")) in (
            "fk4",
            "B1900",
            "1975",
        )
        year = f.tropical_year if is_fk4 else u.yr
        motion = {"pm_ra_cosdec": PM_RA * u.mas / year, "pm_dec": PM_DEC * u.mas / year}
        return SkyCoord(RA * u.deg, DEC * u.deg, **(motion if self.moving else {}), frame="fk4")

    def convert(self, request):
        result = f.convert(self.coord(request), **request)
        rate = u.mas / (f.tropical_year if result.name == "fk4newcomb1984" else u.yr)
        motion = [result.pm_ra_cosdec, result.pm_dec] if self.moving else []
        return [result.ra.deg, result.dec.deg, *(each.to_value(rate) for each in motion)]

    def skycoord_column(self, request):
        return list(f.convert_table(QTable({"c": self.coord(request)[None]}), **request)[0])[1:5]

    def image(self, request):
        path = self.folder / "out.fits"
        self.run("image", self.folder / "in.fits", "-o", path, "--overwrite", *as_flags(request))
        return [fits.getval(path, key) for key in ("CRVAL1", "CRVAL2")]

    def convert_header(self, request):
        header = f.convert_header(header_at(RA, DEC, {}), **request)
        return [header["CRVAL1"], header["CRVAL2"]]


def outcome(way, request):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", f.ConversionWarning)
        warnings.simplefilter("ignore", f.GuessWarning)
        try:
            return np.array([u.Quantity(number).value for number in way(request)])
        except ValueError:
            return None


@pytest.mark.parametrize("moving", [False, True])
def test_every_way_in_gives_one_answer_or_one_refusal(command, tmp_path, moving):
    ways, answered = WaysIn(command, tmp_path, moving), 0
    for request in requests(120):
        expected = outcome(ways.star, request)
        answered += expected is not None
        others = [ways.file, ways.convert_table, ways.convert, ways.skycoord_column]
        # An image has always taken a spin that it cannot use, so there that is only a warning.
        has_spin = request.get("spin") or request.get("optical")
        if not (moving or (has_spin and expected is None)):
            others += [ways.image, ways.convert_header]
        # Which systems the rows have is not known in advance, so a spin is never refused there.
        if "input_equinox" in request and not (has_spin and expected is None):
            others.append(ways.by_row)
            if "input_epoch" in request:
                others.append(ways.with_epoch_by_row)
        for way in others:
            found = outcome(way, request)
            assert (found is None) == (expected is None), (way.__name__, request)
            if expected is not None:  # to 1 µas, and 1 µas per century
                limits = [1 / 3.6e9] * 2 + [1e-5] * 2 * moving
                assert np.all(np.abs(found - expected) <= limits), (way.__name__, request)
    assert 40 < answered < 100  # so both outcomes are well tried


def place_of(coord):
    return np.array([coord.ra.rad, coord.dec.rad])


def source(frame, **attributes):
    return SkyCoord(RA * u.deg, DEC * u.deg, frame=frame, **attributes)


class TestConvert:
    def test_stars_are_as_in_erfa(self):
        stars = sky(50)
        found, expected = numbers(f.convert(coordinate(stars))), erfa.fk425(*stars)
        assert apart(found, expected).max() < FROM_ERFA
        assert motions_apart(found, expected).max() < 0.01 * MAS  # the routes differ by 0.008

    @pytest.mark.parametrize(
        ("words", "name", "epoch"),
        [
            ({}, "fk5", "J2000"),
            ({"to_equinox": "J2000", "to_epoch": 2016}, "fk5", "J2016"),
            ({"to_equinox": 2026.5}, "fk5transition1984", "J2026.5"),
            ({"to": "icrs"}, "icrs", "J2000"),
            ({"to": "fk4"}, "fk4newcomb1984", "B1950"),
            ({"to_equinox": 1900}, "fk4newcomb1984", "B1900"),
        ],
    )
    def test_the_frame_and_the_epoch_of_the_result(self, words, name, epoch):
        result = f.convert(coordinate(sky(2), equinox="B1925"), **words)
        assert (result.name, result.obstime) == (name, Time(epoch))

    def test_a_blank_motion_means_an_observation_at_its_epoch(self):
        stars = np.array(sky(3)[:4])
        stars[2:, 1] = np.nan
        result = f.convert(coordinate(stars, obstime="B1979.9"))
        assert apart(place_of(result[1]), erfa.fk45z(*stars[:2, 1], 1979.9)) < FROM_ERFA
        assert np.isnan(result.pm_dec).tolist() == [False, True, False]
        assert_allclose(
            result.obstime.byear, [2000.0012775, 1979.9, 2000.0012775], atol=1e-7, rtol=0
        )

    @pytest.mark.parametrize(
        ("frame", "words", "error", "match"),
        [
            ("fk4", {"epoch": 1979.9}, TypeError, "input_epoch"),
            ("fk4", {"to": "galactic"}, ValueError, "not a choice"),
            (
                "fk4",
                {"to": "icrs", "optical": True, "regional_corrections": False},
                ValueError,
                "one",
            ),
            ("fk4", {"input_equinox": [1950, 2000]}, ValueError, "input_system='fk4'"),
            ("galactic", {"input_system": "fk4"}, ValueError, "Leave out input_system"),
        ],
    )
    def test_refusals(self, frame, words, error, match):
        with pytest.raises(error, match=match):
            f.convert(source(frame), **words)

    def test_compare_takes_the_words_of_the_input(self):
        table = f.compare(source("icrs"), input_system="fk4", input_epoch=1979.9)
        found = np.radians([table["ra"][0].value, table["dec"][0].value])
        assert apart(found, erfa.fk45z(*PLACE, 1979.9)) < FROM_ERFA


class TestTheEpochOfASourceAtRest:
    @pytest.mark.parametrize("target", [{"to": "fk4"}, {"to_equinox": "B1950"}])
    @pytest.mark.parametrize(("given", "epoch"), [(None, 1950), ("B1979.9", 1979.9)])
    def test_it_is_as_stated_or_else_the_fk4_equinox(self, target, given, epoch):
        for coord in (source("fk5", obstime=given), source("fk5transition1984", obstime=given)):
            result = f.convert(coord, **target)
            assert apart(place_of(result), erfa.fk54z(*PLACE, epoch)) < FROM_ERFA
            new = f.convert_table(QTable({"c": coord[None]}), **target)
            assert apart(place_of(result), u.Quantity(list(new[0])[1:]).to_value("rad")) < UAS

    def test_a_saved_frame_states_no_more_than_it_did(self, tmp_path):
        saved = save_and_load(source("fk5transition1984")[None], "ecsv", tmp_path)
        assert f.convert(saved, to_equinox="B1950").obstime == Time("B1950")
        new = f.convert_table(tmp_path / "stars.ecsv", to_equinox="B1950")
        assert apart(np.radians(list(new[0])[-2:]), erfa.fk54z(*PLACE, 1950)) < FROM_ERFA

    def test_the_spin_is_taken_at_the_date_of_observation(self):
        """The source is at rest in the ICRS, so it drifts in the FK5, and keeps its own epoch.

        The FK5 position is therefore the one at that epoch, as in ERFA's ``hfk5z``. Only then does
        the conversion undo the one to the ICRS.
        """
        modern = source("icrs", obstime="J1960")
        expected = erfa.hfk5z(*PLACE, *erfa.epj2jd(1960))[:2]
        # ERFA turns by the whole angle where we take its first order, which is 0.01 µas.
        assert apart(place_of(f.convert(modern, spin=True)), expected) < UAS
        there = f.convert(modern, optical=True)
        assert apart(place_of(f.convert(there, to="icrs", optical=True)), PLACE) < UAS


class TestAColumnHasOneRole:
    TEXT = f"RA1950,DE1950,{{}}\n{RA},{DEC},{{}}\n"

    @pytest.mark.parametrize("name", ["equinox", "Equinox_wanted", "frame"])
    def test_the_equinox_of_the_result(self, convert, name):
        run = convert(self.TEXT.format(name, "J2026.5"), "--to-equinox", name, "--strict")
        turned = erfa.rxp(erfa.pmat76(*erfa.epj2jd(2026.5)), erfa.s2c(*erfa.fk45z(*PLACE, 1950)))
        assert apart(run.position("_fk5"), erfa.c2s(turned)) < FROM_ERFA

    def test_the_epoch_of_the_result(self, convert):
        text = self.TEXT.format("pmRA (s/yr),pmDE (arcsec/yr),Epoch", "0,1,2000")
        run = convert(text, "--to-epoch", "Epoch")
        assert apart(run.position(), erfa.fk425(*PLACE, 0, 1000 * MAS, 0, 0)) < FROM_ERFA
        assert "If it is that too, give --input-epoch Epoch" in run.err

    def test_fk4_years_for_an_fk5_result_are_doubted(self, convert):
        text = self.TEXT.format("wanted", "B1900")
        assert "--to fk4" in convert(text, "--to-equinox", "wanted").warnings
        assert not convert(text, "--to-equinox", "wanted", "--to", "fk4").warnings


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--input-system fk5 --epoch J1980 --input-epoch J2016", "--input-epoch alone"),
        ("--equinox B1900 --input-equinox B1925", "--input-equinox alone"),
        ("--to fk4 --epoch 1970 --to-epoch 1980", "--to-epoch alone"),
        ("--input-system icrs --input-equinox J2000", "Leave out --input-equinox"),
    ],
)
def test_words_that_contradict_each_other(command, convert, tmp_path, flags, words):
    fits.PrimaryHDU(np.zeros((1, 1)), header_at(RA, DEC, {})).writeto(tmp_path / "in.fits")
    command("star", "30 -70", *flags.split()).assert_fails(words)
    convert("RA,Dec\n30,-70\n", *flags.split()).assert_fails(words)
    image = command("image", tmp_path / "in.fits", "-o", tmp_path / "out.fits", *flags.split())
    image.assert_fails(words)


def test_the_short_form_of_an_equinox_beside_the_icrs(command, convert):
    flags = ["--input-system", "icrs", "--equinox", "B1900"]
    command("star", "30 -70", *flags).assert_fails("Leave out --equinox")
    convert("RA,Dec\n30,-70\n", *flags).assert_fails("Leave out --equinox")
    with pytest.warns(f.ConversionWarning, match="ICRS has no equinox"):
        header = f.convert_header(header_at(RA, DEC, {}), system="icrs", equinox="B1900")
    found = np.radians([header["CRVAL1"], header["CRVAL2"]])
    assert apart(found, erfa.hfk5z(*PLACE, 2451545, 0)) < UAS


class TestArraysOfDates:
    @pytest.mark.parametrize("equinoxes", [["B1950", "J2000"], [1950, 2000], ["B1990", "J1975"]])
    def test_equinoxes_of_both_systems_are_doubted(self, equinoxes):
        with pytest.warns(f.ConversionWarning, match="FK5 in every row.*to='fk4'"):
            f.convert(source("fk4"), to_equinox=equinoxes)
        with pytest.warns(f.ConversionWarning, match="FK5 in every row"):
            f.rotation_matrix(to_equinox=equinoxes)
        assert f.convert(source("fk4"), to_equinox=equinoxes, to="fk4").name == "fk4newcomb1984"

    @pytest.mark.parametrize("equinoxes", [["J1975", "J1960"], ["B1990", "B1900"]])
    def test_the_letters_count_as_they_do_alone(self, equinoxes):
        together = f.convert(source("fk4"), to_equinox=equinoxes)
        for k, equinox in enumerate(equinoxes):
            alone = f.convert(source("fk4"), to_equinox=equinox)
            assert apart(place_of(together[k]), place_of(alone)) < UAS

    @pytest.mark.parametrize("dates", [[1979.9, np.nan], np.ma.array([1979.9, 0], mask=[0, 1])])
    def test_a_blank_date_gives_a_blank_matrix(self, dates):
        matrices = f.rotation_matrix(input_epoch=dates)
        assert_allclose(matrices[0], f.rotation_matrix(input_epoch=1979.9), rtol=0, atol=1e-15)
        assert np.isnan(matrices[1]).all()

    def test_a_masked_date_masks_the_result(self):
        dates = Time(np.ma.array([1979.9, 1950], mask=[0, 1]), format="byear")
        ours = source("fk4newcomb1984", obstime=dates)
        results = ours.fk5, f.convert(ours), f.convert(source("fk4"), input_epoch=dates)
        for result in results:
            assert result.ra.mask.tolist() == result.dec.mask.tolist() == [False, True]
            assert np.isnan(result.ra.unmasked[1])
            first = [angle.unmasked[0].rad for angle in (result.ra, result.dec)]
            assert apart(first, erfa.fk45z(*PLACE, 1979.9)) < FROM_ERFA


def test_a_system_that_has_no_rules_gives_no_numbers():
    conversion = resolve(Request(), SelfDescription())
    fourth = replace(conversion.target, system="fk6")
    for choice in (
        lambda: replace(conversion, target=fourth).systems(moving=False),
        lambda: labels(fourth),
        lambda: at_j2000(PLACE, "fk6"),
    ):
        with pytest.raises(NotImplementedError, match="fk6"):
            choice()


@pytest.mark.parametrize(
    ("function", "frame", "unused", "match"),
    [
        (f.to_icrs, "icrs", {"fk5_corrections": True}, "input_system='fk5'"),
        (f.to_b1950, "fk5", {"spin": True}, "input_system='icrs'"),
        (f.to_b1950, "fk5", {"input_epoch": 1979.9}, "give it as obstime="),
        (f.to_j2000, "fk4", {"fk4_magnitude": 3}, "regional_corrections=True"),
        (f.to_b1950, "fk5", {"fk4_magnitude": 3}, "regional_corrections=True"),
        (f.convert, "fk5", {"eterms": False}, "input_system='fk4'"),
    ],
)
def test_what_is_not_used_gives_a_warning_and_the_same_answer(function, frame, unused, match):
    with pytest.warns(f.ConversionWarning, match=match):
        result = function(source(frame), **unused)
    assert apart(place_of(result), place_of(function(source(frame)))) < UAS


def test_so_does_a_spin_for_an_image_in_the_fk5():
    header = header_at(RA, DEC, {"EQUINOX": 1950.0})
    with pytest.warns(f.ConversionWarning, match="to='icrs'"):
        assert f.convert_header(header, spin=True)["CRVAL1"] == f.convert_header(header)["CRVAL1"]


def test_an_epoch_for_a_result_that_does_not_move_is_harmless():
    assert apart(place_of(f.convert(source("fk4"), to_epoch=2016)), erfa.fk45z(*PLACE, 1950)) < MAS


def test_a_late_equinox_in_to_j2000_relabels_the_input_and_says_so():
    with pytest.warns(f.ConversionWarning, match="J2026.5.*to_equinox= in fk5transition.convert"):
        result = f.to_j2000(source("fk4"), equinox="J2026.5")
    assert apart(place_of(result), place_of(f.to_j2000(source("fk4", equinox="J2026.5")))) < UAS


def test_the_epoch_of_a_saved_fk5_star_stays_behind_a_new_equinox(tmp_path):
    saved = save_and_load(coordinate(sky(2), "fk5transition1984"), "ecsv", tmp_path)
    with pytest.warns(f.ConversionWarning, match="epoch stays J2000.*input_epoch"):
        f.to_j2000(saved, equinox="J1975")


def test_a_date_of_observation_holds_when_the_equinox_is_overruled():
    table = Table({"RA": [RA] * u.deg, "Dec": [DEC] * u.deg})
    table.meta = {"EQUINOX": 2000.0, "DATE-OBS": "1979-11-25"}
    with pytest.warns(f.ConversionWarning, match="overrule"):
        new = f.convert_table(table, input_equinox="B1950")
    assert apart(np.radians(list(new[0])[2:]), erfa.fk45z(*PLACE, 1979.9)) < FROM_ERFA


GALAXY = {"ra": RA * u.deg, "dec": DEC * u.deg, "frame": "fk4newcomb1984", "obstime": "B1979.9"}
STILL = {"pm_ra_cosdec": 0 * MAS_YR, "pm_dec": 0 * MAS_YR, "radial_velocity": 20 * KM_S}
CARTESIAN = {"representation_type": "cartesian", "differential_type": "cartesian"}


class TestAZeroMotionBeyondAMegaparsec:
    @pytest.mark.parametrize("representation", ["spherical", "cartesian"])
    def test_it_means_at_rest(self, representation):
        galaxy = SkyCoord(**GALAXY, **STILL, distance=1 * u.Gpc)
        data = galaxy.frame.represent_as(representation, s=representation)
        galaxy = SkyCoord(galaxy.frame.realize_frame(data))
        for result in (f.convert(galaxy), f.to_j2000(galaxy), galaxy.transform_to(f.FK5_J2000)):
            assert apart(place_of(result), erfa.fk45z(*PLACE, 1979.9)) < FROM_ERFA
            assert_allclose(result.radial_velocity, 20 * KM_S, rtol=1e-12)  # rounding
            assert abs(result.pm_dec) < 1e-12 * MAS_YR

    def test_in_a_table_and_as_a_typed_star(self, command):
        galaxy = SkyCoord(**GALAXY, **STILL, distance=1 * u.Gpc)
        row = f.convert_table(Table({"c": galaxy[None]}))[0]
        still = "--pm-ra 0mas/yr --pm-dec 0mas/yr --parallax 1e-9 --rv 20 --input-epoch 1979.9"
        star = json.loads(command("star", f"{RA} {DEC}", "--json", *still.split()).out)
        for place in ([row["ra_j2000"], row["dec_j2000"]], [star["ra_deg"], star["dec_deg"]]):
            assert apart(np.radians(place), erfa.fk45z(*PLACE, 1979.9)) < FROM_ERFA
        assert row["pm_dec_j2000"] == star["pm_dec_mas_yr"] == 0

    def test_nearer_it_is_a_measurement(self):
        star = SkyCoord(**GALAXY | {"obstime": None}, **STILL, distance=1 * u.kpc)
        expected = erfa.fk425(*PLACE, 0, 0, 0.001, 20)
        assert motions_apart(numbers(f.convert(star)), expected) < 0.01 * MAS

    def test_any_other_motion_there_is_a_huge_speed(self):
        motion = STILL | {"pm_dec": 1 * MAS_YR}
        with pytest.warns(f.ConversionWarning, match="exactly zero"):
            SkyCoord(**GALAXY, **motion, distance=1 * u.Gpc).transform_to(LSRK())

    @pytest.mark.filterwarnings("ignore:No velocity defined")
    @pytest.mark.filterwarnings("ignore:Distance on coordinate object")
    def test_the_target_of_a_spectral_coordinate(self):
        observer = ICRS(*[0, 0, 0] * u.au, *[10, -25, 8] * KM_S, **CARTESIAN)
        galaxy = SkyCoord(**GALAXY)
        ours, modern = (
            SpectralCoord(1420 * u.MHz, observer=observer, target=target).radial_velocity
            for target in (galaxy, f.to_icrs(galaxy, spin=False).frame)
        )
        assert abs(ours - modern) < 1 * u.mm / u.s  # rounding


class TestRotationMatrix:
    def test_it_is_the_published_one(self):
        """ERFA's ``fk45z`` turns a position without E-terms by the same matrix."""
        vectors = erfa.s2c(*sky(20)[:2])
        eterms = np.array([-1.62557e-6, -0.31919e-6, -0.13843e-6])  # Paper II, §V
        with_eterms = vectors + eterms - (vectors @ eterms)[:, None] * vectors
        expected = erfa.s2c(*erfa.fk45z(*erfa.c2s(with_eterms), 1950))
        assert_allclose(vectors @ f.rotation_matrix().T, expected, rtol=0, atol=FROM_ERFA)

    def test_between_fk5_equinoxes_it_is_the_precession(self):
        matrix = f.rotation_matrix(input_system="fk5", to_equinox=2026.5)
        assert_allclose(matrix, erfa.pmat76(*erfa.epj2jd(2026.5)), rtol=0, atol=UAS)

    def test_each_date_has_its_own_and_the_other_way_is_the_transpose(self):
        dates = np.array([[1950, 1979.9, 2020]])
        matrices = f.rotation_matrix(input_epoch=dates)
        assert matrices.shape == (1, 3, 3, 3)
        back = f.rotation_matrix(to="fk4", to_epoch=1979.9)
        assert_allclose(back @ matrices[0, 1], np.eye(3), rtol=0, atol=UAS)
        assert np.abs(matrices[0, 1] - matrices[0, 0]).max() > 100 * MAS  # 5 mas in each year

    @pytest.mark.parametrize("name", ["optical", "regional_corrections"])
    def test_what_is_no_rotation_is_refused(self, name):
        with pytest.raises(ValueError, match="no rotation"):
            f.rotation_matrix(to="icrs", **{name: True})

    @pytest.mark.parametrize("options", [{}, {"transition_epoch": "obstime"}])
    def test_it_is_the_advice_for_a_spacecraft(self, options):
        place, velocity, date = [-3.2, 3.3, 1.7] * u.au, [-12, -6, -2] * KM_S, "1979-03-05"
        state = f.FK4Newcomb1984(*place, *velocity, **CARTESIAN, obstime=date, **options)
        with pytest.warns(f.ConversionWarning, match=r"rotation_matrix\(input_epoch="):
            f.to_j2000(SkyCoord(state))
        turned = f.rotation_matrix(input_epoch=date) @ place
        assert_allclose(np.linalg.norm(turned), np.linalg.norm(place), rtol=1e-14)
        direction = erfa.fk45z(*erfa.c2s(place.value), Time(date).byear)
        assert apart(erfa.c2s(turned.value), direction) < 350 * MAS  # the E-terms, which it omits


def test_a_galactocentric_coordinate_gets_an_ra():
    coord = SkyCoord(Galactocentric(*[1, 2, 3] * u.kpc))
    assert apart(place_of(f.to_j2000(coord)), place_of(coord.transform_to(FK5()))) < UAS


@pytest.mark.parametrize("kind", ["table", "csv", "fits"])
def test_our_own_columns_of_a_late_equinox_are_not_doubted(kind, tmp_path):
    table = Table({"RA1950": [RA] * u.deg, "DE1950": [DEC] * u.deg})
    result = f.convert_table(table, to_equinox="J2026.5")
    if kind != "table":
        Table(result, meta={}).write(path := tmp_path / f"out.{kind}")
        result = path
    again = f.convert_table(result, ra="ra_j2026p5", dec="dec_j2026p5", strict=True)
    assert apart(np.radians(list(again[0])[-2:]), erfa.fk45z(*PLACE, 1950)) < FROM_ERFA


def test_a_path_may_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    (tmp_path / "in.csv").write_text("RA1950,DE1950\n30,40\n")
    assert len(f.convert_table("~/in.csv")) == len(f.convert_table(Path("~/in.csv"))) == 1


@pytest.mark.parametrize("name", ["star", "convert", "image", "check"])
def test_help_leads_with_the_six_words(command, name):
    text = command(name, "--help").out
    flags = [line.split()[0] for line in text.splitlines() if line.startswith("  --")]
    assert flags[:6] == ["--" + word.replace("_", "-") for word in CHOICES]
    assert flags.index("--equinox") > flags.index("--magnitude")

"""What the released versions saved still opens, and can be used."""

import copy
import pickle

import asdf
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, vstack
from astropy.utils import minversion
from numpy.testing import assert_allclose

import fk5transition as f
from tests.coords.saving import (
    FRAMES,
    OLD,
    STARS,
    assert_survived,
    load,
    save_and_load,
)
from tests.helpers import DATA, assert_same_stars, coordinate, numbers, table_i

RELEASES = ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]
# A pickle also names the insides of Astropy and NumPy, which promise nothing backwards.
as_new_as_the_writer = pytest.mark.skipif(
    not minversion("astropy", "8.0"), reason="the file was saved under Astropy 8"
)
KINDS = ["ecsv", "fits", *(pytest.param(k, marks=as_new_as_the_writer) for k in ("asdf", "pickle"))]
COLUMNS = {
    "murray": coordinate(STARS, OLD),
    "bare": coordinate(STARS),
    "station": coordinate(STARS, f.FK4_B1950),
    "j2000": coordinate(STARS, OLD).transform_to(f.FK5_J2000),
    "fk5": coordinate(STARS, FRAMES["fk5"]),
    "regional": coordinate(STARS, regional_corrections=True, fk4_magnitude=3.0),
}


def load_table(path):
    if path.suffix == ".asdf":
        with asdf.open(path, lazy_load=False, memmap=False) as file:
            return QTable({name: file[name] for name in COLUMNS if name in file})
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else QTable.read(path)


def assert_usable(saved, expected, folder, stacks=True):
    assert_survived(saved, expected)
    for twin in (saved.copy(), copy.deepcopy(saved), SkyCoord(saved.frame.replicate(copy=True))):
        assert_survived(twin, expected)
    assert_survived(saved[1:3], expected[1:3])
    assert_same_stars(numbers(f.to_j2000(saved.icrs)), numbers(f.to_j2000(expected)))
    if stacks:
        halves = [QTable({"stars": saved[:1]}), QTable({"stars": saved[1:]})]
        assert_survived(vstack(halves)["stars"], expected)
    for kind in ("pickle", "ecsv", "fits", "asdf"):
        assert_survived(save_and_load(saved, kind, folder), expected)
        (folder / f"stars.{kind}").unlink()


@pytest.mark.parametrize("kind", KINDS)
def test_a_coordinate(kind, tmp_path):
    assert_usable(load(DATA / f"saved_0.1.{kind}")[:], coordinate(STARS, OLD), tmp_path)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("release", RELEASES)
def test_a_table_of_coordinates(release, kind, tmp_path):
    table = load_table(DATA / f"table_{release}.{kind}")
    assert table.colnames == list(COLUMNS)[: 5 if release == "0.1" else 6]
    assert len(vstack([table, table[:2].copy()])) == 6
    for name in table.colnames:
        assert_usable(table[name][:], COLUMNS[name], tmp_path)
    result = f.convert_table(table["murray",])
    assert_same_stars(
        [result["ra_j2000"].to_value("rad"), result["dec_j2000"].to_value("rad")],
        numbers(COLUMNS["j2000"], 2),
    )


@as_new_as_the_writer
@pytest.mark.parametrize("release", RELEASES)
def test_other_pickles(release, tmp_path):
    saved = load(DATA / f"saved_{release}_others.pickle")
    for name in ("each_own", "transitions", "fk5"):
        assert_usable(saved[name], coordinate(STARS, FRAMES[name]), tmp_path, stacks=name == "fk5")
    assert (
        copy.copy(saved["station"])
        .replicate_without_data(copy=True)
        .is_equivalent_frame(f.FK4_B1950)
    )
    assert saved["unit"] == f.tropical_century
    assert saved["table"].meta["fk5transition"]["version"] == release + ".0"


@pytest.mark.parametrize("name", list(f.FK4Newcomb1984.frame_attributes))
def test_any_attribute_that_a_pickle_lacks_takes_its_default(name):
    frame = coordinate(STARS).frame
    del frame.__dict__["_" + name]
    assert_survived(SkyCoord(pickle.loads(pickle.dumps(frame))[:2]), coordinate(STARS)[:2])


@pytest.mark.parametrize(
    "name", sorted(path.name for path in DATA.glob("converted_*") if path.is_file())
)
def test_converted_tables_go_back(command, name):
    run = command("convert", DATA / name, "--to", "fk4")
    assert_same_stars(run.position("_b1950"), table_i("b1950")[:2])
    assert "Warning" not in run.err


MATCHED_KINDS = ["csv", "ecsv", "fits", "vot", "parquet", "xlsx", KINDS[-1]]


def converted_back(path, folder):
    """Convert a saved match to the FK4, save that, and open it."""
    saved = pickle.loads(path.read_bytes())[:].copy() if path.suffix == ".pickle" else path
    f.convert_table(saved, to="fk4", errors=True, numbers=saved is path).write(folder / "a.ecsv")
    return QTable.read(folder / "a.ecsv")


@pytest.mark.parametrize("kind", MATCHED_KINDS)
def test_offsets_and_kept_columns_stay_whole(kind, tmp_path):
    """Each modern star was put 2″ north of its own place, and the first was left out."""
    back = converted_back(DATA / f"matched_0.6.{kind}", tmp_path)
    assert all(back[name].mask[0] for name in back.colnames if name.startswith("match_"))
    back = back[1:]
    assert back["match_note"].tolist() == [f"star {k}" for k in range(1, 9)]
    assert back["match_phot_g_mean_mag"].value.tolist() == [k + 0.5 for k in range(1, 9)]
    # The modern stars had no radial velocities, which move these stars by up to 0.2″ since 1950.
    assert_allclose(np.array(back["match_dec_offset"].value), 2, atol=0.2)
    assert_allclose(np.array(back["match_ra_offset"].value), 0, atol=0.2)


@pytest.mark.parametrize("kind", MATCHED_KINDS)
@pytest.mark.parametrize(("release", "first_index"), [("0.5", 1), ("0.6", 0)])
def test_errors_and_matches_stay_whole_and_go_back(release, first_index, kind, tmp_path):
    """The errors of 1950 were 30 and 40 mas, and each star was matched with itself."""
    back = converted_back(DATA / f"matched_{release}.{kind}", tmp_path)[1:]
    assert [int(name) for name in back["match_id"]] == [
        6917528997577384320 + k for k in range(1, 9)
    ]
    assert back["match_index"].tolist() == list(range(first_index, first_index + 8))
    assert_same_stars(
        [back[name].to_value("rad") for name in ("ra_b1950", "dec_b1950")],
        [angles[1:] for angles in table_i("b1950")[:2]],
    )
    errors = np.array([back["ra_error_b1950"].value, back["dec_error_b1950"].value]).T
    assert_allclose(errors, [[30, 40]] * 8, rtol=1e-4)  # the derivatives are numerical

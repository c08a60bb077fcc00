"""pandas and Dask frames, and tables that hold a SkyCoord."""

import subprocess
import sys

import astropy.units as u
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.coordinates import FK5
from astropy.table import QTable, Table
from astropy.time import Time

import fk5transition as f
from tests.helpers import (
    MAS,
    MURRAY,
    ROOT,
    assert_same_stars,
    coordinate,
    guesses_are_expected,
    numbers,
    sky,
)
from tests.tables.stars import DEC, RA


def position(frame, suffix="_j2000"):
    return np.radians([np.array(frame[name + suffix], float) for name in ("ra", "dec")])


@guesses_are_expected
def test_a_data_frame_keeps_its_index_and_its_types():
    frame = pd.DataFrame(
        {
            "ra": pd.array([187.65, 18.75, None], "Float64"),
            "dec": ["-00 30 18", "45 15 0", None],
            "date": pd.to_datetime(["1983-06-01", "1970-01-02", None]),
            "kind": pd.Categorical(["a", "b", "a"]),
            7: np.int8([1, 2, 3]),
        },
        index=pd.Index(["z", "z", "a"], name="star"),
    )
    result = f.convert_table(frame, sexagesimal=True)
    pd.testing.assert_frame_equal(result[frame.columns], frame, check_column_type=False)
    assert_same_stars(position(result[:2]), f.fk45z(RA, DEC, ["1983-06-01", "1970-01-02"]))
    assert result.iloc[2, -4:].isna().all()
    assert result.attrs["fk5transition"]["to"] == "fk5"
    assert not frame.attrs
    with pytest.raises(ValueError, match="indexes"):
        f.convert_table(frame, epoch=pd.Series([1950.0, 1960, 1970]))


def test_labelled_arrays_are_never_paired_against_their_labels():
    ra, dec = pd.Series(RA, ["a", "b"]), pd.Series(DEC, ["a", "b"])
    expected = f.fk45z(RA, DEC, 1950)
    for good in ((ra, dec), (ra.to_xarray(), dec.to_xarray()), (ra, DEC)):
        result = f.fk45z(*good, 1950)
        assert type(result[0]) is np.ndarray
        assert_same_stars(result, expected)
    for bad in (
        (ra, dec[::-1]),
        (ra.to_xarray(), dec[::-1].to_xarray()),
        (xr.DataArray(RA, dims="x"), xr.DataArray(DEC, dims="y")),
    ):
        for function in (f.fk425, f.fk524, f.classical.fk425):
            with pytest.raises(ValueError, match="Align"):
                function(*bad, 0, 0, 0, 0)
    with pytest.raises(ValueError, match="Align"):
        f.fk45z(ra, dec, pd.Series([1950.0, 1960], ["b", "a"]))


def gaia(count=3000):
    stars = [column[np.argsort(sky(count)[0])] for column in sky(count)]
    frame = pd.DataFrame(
        {"ra": np.degrees(stars[0]), "dec": np.degrees(stars[1]), "ref_epoch": 2016.0}
    )
    frame["pmra"], frame["pmdec"] = stars[2] * np.cos(stars[1]) / MAS, stars[3] / MAS
    return frame, numbers(f.to_b1950(coordinate(stars[:4], "icrs", u.yr, obstime="J2016")), 2)


GAIA = {
    "to": "fk4",
    "input_system": "icrs",
    "cosdec": True,
    "units": dict.fromkeys(("pmra", "pmdec"), "mas/yr"),
}


def test_dask_is_lazy_and_decides_once():
    frame, expected = gaia()
    frame.loc[2999, "dec"] = 95
    lazy = f.convert_table(dd.from_pandas(frame, npartitions=30), **GAIA)
    first = lazy.get_partition(0).compute()
    assert first["ra"].max() < 24
    assert_same_stars(position(first, "_b1950"), [x[:100] for x in expected])
    with pytest.raises(ValueError, match=r"dec.*skip_bad=True"):
        lazy.compute()
    with pytest.raises(ValueError, match="above 24"):
        f.convert_table(dd.from_pandas(frame[:100], npartitions=2), **GAIA)


def test_the_manual_s_program_for_a_cluster(tmp_path):
    frame, expected = gaia()
    dd.from_pandas(frame, npartitions=30).to_parquet(tmp_path / "gaia")
    subprocess.run(
        [sys.executable, ROOT / "docs/how_to/gaia_to_b1950.py"], cwd=tmp_path, check=True
    )
    result = pd.read_parquet(tmp_path / "gaia_b1950").sort_index()
    assert_same_stars(position(result, "_b1950"), expected)


def test_neither_library_is_imported_unasked():
    script = """
import sys, fk5transition, astropy.table
fk5transition.convert_table(astropy.table.Table({"ra": [30.0], "dec": [1.0]}))
assert not {"pandas", "dask", "pyarrow"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_parquet_needs_its_extra(convert, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    convert("ra,dec\n30,1\n", "-o", tmp_path / "out.parquet").assert_fails("[parquet]")


DATES = Time([1901.5, 1920, 1960, 1979.9], format="byear")


@pytest.mark.parametrize("count", [2, 4, 6])
@pytest.mark.parametrize(
    ("frame", "attributes"),
    [
        ("fk4newcomb1984", {"equinox": "B1900", "eterms": False, **MURRAY}),
        ("fk4newcomb1984", {"obstime": DATES, "transition_epoch": DATES[::-1]}),
        ("fk4newcomb1984", {"regional_corrections": True, "fk4_magnitude": [1, 3, np.nan, 9]}),
        ("fk4", {"obstime": "B1979.9"}),
        ("fk4noeterms", {}),
        ("fk5transition1984", {"equinox": "J1975"}),
        (FK5(equinox="J1975"), {"obstime": "J1991.25"}),
    ],
)
def test_a_skycoord_means_in_a_table_what_it_means_alone(frame, attributes, count):
    coord = coordinate(sky(4, motion=5)[:count], frame, **attributes)
    expected = numbers(f.to_j2000(coord), 2)
    for table in (
        Table({"star": coord}),
        QTable({"ra": [1, 2, 3, 4], "s": coord})[["s"]],
        coord.to_table(),
    ):
        result = f.convert_table(table)
        assert_same_stars(position(result), expected)
        assert ("parallax_j2000" in result.colnames) == (count == 6)


@guesses_are_expected
def test_errors_name_keywords():
    with pytest.raises(ValueError, match=r"units=\{'ra': 'deg'\}") as caught:
        f.convert_table(Table({"ra": [3.0], "dec": [1.0]}))
    assert "--" not in str(caught.value)
    with pytest.raises(ValueError, match="no rows"):
        f.convert_table(Table(names=["ra", "dec"]), strict=True)


def test_a_dask_frame_may_have_a_motion_that_is_not_used():
    frame = pd.DataFrame({"RA1950": [100.001], "DE1950": [10.001], "drift [mas/yr]": [300]})
    with pytest.warns(f.GuessWarning):
        expected = f.convert_table(frame)
    with pytest.warns(f.GuessWarning, match="drift"):
        lazy = f.convert_table(dd.from_pandas(frame, npartitions=1))
    assert lazy.compute()["ra_j2000"].tolist() == expected["ra_j2000"].tolist()

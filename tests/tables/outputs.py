"""Read what we write with other programs, with no repairs, and have their validators judge it."""

import csv
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet
import pytest
from astropy.io import fits, votable
from astropy.table import Table

DESCRIBED = ["ecsv", "fits", "vot", "parquet"]


def read(path):
    """Read with Astropy, with its checks on."""
    if path.suffix == ".vot":
        table = votable.parse(path, verify="exception").get_first_table()
        return table.to_table(use_names_over_ids=True)
    if path.suffix == ".fits":
        with fits.open(path, checksum=True) as hdus:
            hdus.verify("exception")
    return Table.read(path)


def plain(value):
    """Return cells as nested lists, with None for a null, a NaN or empty text."""
    if isinstance(value, np.ndarray | np.generic):
        return None if value is np.ma.masked else plain(np.ma.asarray(value).tolist())
    if isinstance(value, list):
        return [plain(each) for each in value]
    if isinstance(value, bytes):
        value = value.decode()
    return None if value != value or value == "" else value


def cells(path, name):
    """Return a column of any output. Parquet is read by PyArrow, and CSV by the module csv."""
    if path.suffix == ".parquet":
        return plain(pyarrow.parquet.read_table(path)[name].to_pylist())
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            return [row[name] for row in csv.DictReader(file)]
    return plain(read(path)[name])


def assert_valid(paths):
    """Run votlint or fitsverify on some files of one format."""
    tool = "stilts" if paths[0].suffix == ".vot" else "fitsverify"
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    if tool == "fitsverify":
        done = subprocess.run(
            [tool, "-q", "-e", *paths], capture_output=True, text=True, check=False
        )
        assert done.stdout.count("verification OK") == len(paths), done.stdout
        return
    commands = [[tool, "votlint", f"votable={path}"] for path in paths]
    with ThreadPoolExecutor(4) as pool:
        for path, report in zip(paths, pool.map(subprocess.check_output, commands), strict=True):
            assert b"ERROR" not in report, (path, report)

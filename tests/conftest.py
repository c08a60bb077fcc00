import csv
import gc
import io
import os
import shlex
from typing import NamedTuple

import matplotlib
import numpy as np
import pytest
from astropy.utils import iers

from fk5transition._cli import main

matplotlib.use("agg")
# Astropy's bundled tables cover every date that the tests use, however old they grow.
iers.conf.auto_download = False
iers.conf.auto_max_age = None


# Each core has a worker of pytest-xdist already. The workers start later, and inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Spare the garbage collector the imports and the tests themselves, which all last."""
    gc.freeze()


def pytest_make_parametrize_id(val):
    """Keep the names of tests short. Pytest puts each in a variable, whose size Windows limits."""
    if isinstance(val, str | bytes) and len(val) > 200:
        return f"{len(val)}-long"
    return None


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out, newline="")))

    def column(self, name):
        return np.array([float(row[name] or "nan") for row in self.rows])

    def position(self, suffix="_j2000"):
        return np.radians(self.column("ra" + suffix)), np.radians(self.column("dec" + suffix))

    @property
    def warnings(self):
        assert self.status == 0, self.err
        return "\n".join(line for line in self.err.splitlines() if line.startswith("Warning:"))

    @property
    def guesses(self):
        assert self.status == 0, self.err
        return [line for line in self.err.splitlines() if line.startswith("Warning (guess):")]

    @property
    def flags_to_repeat(self):
        (line,) = (line for line in self.err.splitlines() if line.startswith("To repeat:"))
        return shlex.split(line.removeprefix("To repeat:"))

    @property
    def flags_to_try(self):
        title, *flags = shlex.split(self.err.splitlines()[-1])
        assert (self.status, title) == (1, "Try:"), self.err
        return flags

    def assert_fails(self, *words):
        assert self.status != 0, self.err
        assert self.out == ""
        error, *more = self.err.splitlines()
        assert error.startswith("fk5transition")
        if more[1:2] and more[1].startswith("1"):  # a ruler over a row
            more = more[3:]
        assert [line.startswith(("To repeat:", "Try:")) for line in more] in ([], [True]), self.err
        for word in words:
            assert word in self.err, self.err


@pytest.fixture
def command(capsys):
    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def convert(command, tmp_path):
    """Write text or bytes to a file, and convert it."""

    def run(content, *flags, name="in.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return command("convert", path, *flags)

    return run

"""What one thread does with warnings does not reach another."""

import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from astropy.io import fits
from astropy.table import Table

import fk5transition as f
from fk5transition._arrays.doubts import quietly
from tests.helpers import ROOT

IMAGE = fits.getheader(ROOT / "examples" / "m81_b1950.fits")


@pytest.fixture
def hasty_threads():
    """Have Python change threads so often that a race shows within a few calls."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("hasty_threads")
@pytest.mark.parametrize("kind", ["fits", "ecsv", "parquet"])
def test_no_filter_is_left_and_no_guess_is_lost(tmp_path, kind):
    path = tmp_path / f"stars.{kind}"
    Table({"ra": [186.64], "dec": [2.33]}, units=["deg", "deg"]).write(path)

    def work(number):
        f.convert_header(IMAGE)
        if number % 2:
            return f.convert_table(path, input_epoch="1979-03-05", strict=True)
        with pytest.raises(ValueError, match="No guess is allowed"):
            f.convert_table(path, guess=False)
        return None

    work(0)  # which imports libraries that add filters of their own
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, range(32)))
        assert warnings.filters == before
    assert [each.category for each in caught] == [f.GuessWarning] * 16


def test_a_quiet_thread_hides_only_its_own_warnings():
    other = threading.Thread(target=warnings.warn, args=["heard"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with quietly():
            warnings.warn("hidden", stacklevel=1)
            other.start()
            other.join()
    assert [str(each.message) for each in caught] == ["heard"]

"""What one thread does with warnings does not reach another."""

import multiprocessing
import os
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning

import fk5transition as f
from fk5transition._tables.read.table import MemorySource
from fk5transition._warnings import quietly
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
@pytest.mark.parametrize("kind", ["fits", "ecsv", "parquet", "html"])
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
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as other:
        warnings.simplefilter("always")
        # Start the thread now, for one that starts within `quietly` may be quiet too.
        other.submit(lambda: None).result()
        with quietly():
            warnings.warn("hidden", stacklevel=1)
            other.submit(warnings.warn, "heard").result()
    assert [str(each.message) for each in caught] == ["heard"]


def test_another_threads_quiet_does_not_widen_a_pattern():
    is_quiet, may_go_on = threading.Event(), threading.Event()

    def stay_quiet():
        with quietly():
            is_quiet.set()
            may_go_on.wait(60)

    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as other:
        warnings.simplefilter("always")
        other.submit(stay_quiet)
        assert is_quiet.wait(60)
        with quietly("hidden"):
            warnings.warn("hidden", stacklevel=1)
            warnings.warn("heard", stacklevel=1)
        may_go_on.set()
    assert [str(each.message) for each in caught] == ["heard"]


def test_our_warnings_are_heard_while_those_of_a_library_are_hidden(tmp_path, monkeypatch):
    """A reader may call back into the user's program, which may convert a table."""
    Table({"RA1950": [186.64], "DE1950": [2.33]}).write(path := tmp_path / "stars.html")
    read = Table.read

    def calling_back(*given, **keywords):
        warnings.warn("of the library", stacklevel=1)
        f.convert_table(Table({"ra": [186.64], "dec": [2.33]}))
        return read(*given, **keywords)

    monkeypatch.setattr(Table, "read", calling_back)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        f.convert_table(path)
    assert [each.category for each in caught] == [f.GuessWarning]


def test_no_table_waits_for_the_first_rows_of_another(monkeypatch):
    is_reading, may_go_on = threading.Event(), threading.Event()
    read = MemorySource.read

    def slowly(source, fields):
        if not is_reading.is_set():
            is_reading.set()
            may_go_on.wait()
        return read(source, fields)

    monkeypatch.setattr(MemorySource, "read", slowly)
    table = Table({"RA1950": ["12 26 33"], "DE1950": ["+02 19 43"]})
    with ThreadPoolExecutor(2) as pool:
        pool.submit(f.convert_table, table)
        try:
            assert is_reading.wait(60)
            assert len(pool.submit(f.convert_table, table).result(60)) == 1
        finally:
            may_go_on.set()


@pytest.fixture
def slow_workbook(tmp_path, monkeypatch):
    """Have another thread stay in the middle of reading a workbook."""
    book, is_reading, may_go_on = openpyxl.Workbook(), threading.Event(), threading.Event()
    for row in (["RA1950", "DE1950"], [186.64, 2.33]):
        book.active.append(row)
    book.save(tmp_path / "slow.xlsx")
    load = openpyxl.load_workbook

    def slowly(*given, **keywords):
        is_reading.set()
        may_go_on.wait()
        return load(*given, **keywords)

    monkeypatch.setattr(openpyxl, "load_workbook", slowly)
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(f.convert_table, tmp_path / "slow.xlsx")
        assert is_reading.wait(60)
        yield
        may_go_on.set()
        assert len(reading.result()) == 1


def quick_calls():
    """Hide a warning of ERFA's, give one of ours, and return the rules that are left behind."""
    f.FK4Newcomb1984(obstime="1879-03-07")
    with pytest.warns(f.GuessWarning):
        f.convert_table(Table({"ra": [186.64], "dec": [2.33]}))
    return [str(rule) for rule in warnings.filters if "Foreign" in str(rule)]


@pytest.mark.usefixtures("slow_workbook")
def test_no_call_waits_for_another_threads_file():
    other = threading.Thread(target=quick_calls, daemon=True)
    other.start()
    other.join(60)  # which only ends a wait that would last for ever
    assert not other.is_alive()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.usefixtures("slow_workbook")
def test_a_fork_while_another_thread_reads():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(quick_calls).get(60) == []


@pytest.mark.parametrize("kind", ["csv", "html"])
def test_warnings_point_at_the_caller(tmp_path, kind):
    Table({"ra": [186.64], "dec": [2.33]}).write(path := tmp_path / f"stars.{kind}")
    with pytest.warns(AstropyUserWarning) as caught:
        f.convert_table(path, magnitude=5)
    assert len(caught) > 1
    assert {each.filename for each in caught} == {__file__}

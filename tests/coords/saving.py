"""Frames whose options are not the defaults, and the ways to save and load them."""

import pickle

import asdf
import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

import fk5transition as f
from tests.helpers import MURRAY, assert_same_stars, numbers, sky

STARS = sky(4, motion=2)
OLD = f.FK4Newcomb1984(equinox="B1900", obstime="B1931.5", eterms=False, **MURRAY)
DATES = Time([1901.5, 1920, 1960, 1979.9], format="byear")
FRAMES = {
    "murray": OLD,
    "each_own": f.FK4Newcomb1984(obstime=DATES, transition_epoch="obstime", eterm_rate="nonpolar"),
    "transitions": f.FK4Newcomb1984(transition_epoch=DATES, equinox_correction=False),
    "fk5": f.FK5Transition1984(equinox="J1975", obstime="J1991.25"),
}


def save_and_load(coord, kind, folder):
    path = folder / f"stars.{kind}"
    if kind == "asdf":
        asdf.AsdfFile({"stars": coord}).write_to(path)
    elif kind == "pickle":
        path.write_bytes(pickle.dumps(coord))
    else:
        QTable({"stars": coord}).write(path)
    return load(path)


def load(path):
    if path.suffix == ".asdf":
        with asdf.open(path, lazy_load=False, memmap=False) as file:
            return file["stars"]
    if path.suffix == ".pickle":
        return pickle.loads(path.read_bytes())
    return QTable.read(path)["stars"]


def assert_survived(back, coord):
    assert back.frame.name == coord.frame.name
    for name in coord.frame.frame_attributes:
        ours, theirs = getattr(back, name), getattr(coord, name)
        if isinstance(theirs, Time):
            assert np.all(abs(ours - theirs) < 1 * u.ms)  # a year in a float is good to 7 µs
        else:
            assert ours == theirs
    assert_same_stars(*(numbers(c.transform_to(f.FK5_J2000)) for c in (back, coord)))

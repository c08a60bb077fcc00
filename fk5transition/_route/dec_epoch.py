"""Places whose RA and declination were observed at different epochs (Paper I §III)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .blocks import blockwise
from .matrices import FK4System, System
from .steps import convert_block
from .types import Stars, Values

# A pass gains a factor of 1e6 for a source at rest, and of 1e2 for Barnard's star.
_MOST_PASSES = 12
_ROUNDING = 2e-15


class _DecEpoch(NamedTuple):
    date: Values


def convert_with_dec_epoch(
    stars: Stars, source: FK4System, dec_epoch: Values, target: System, keep_ra_rate: bool = False
) -> Stars:
    """Convert places whose RA is of ``source.epoch`` and declination of ``dec_epoch``.

    The motions are those at the epoch of the RA. With ``keep_ra_rate``, the catalogue gave
    dα/dt, and the cos δ in ``pm_ra`` is brought to that epoch too.
    """
    solve = partial(_convert_block, keep_ra_rate=keep_ra_rate)
    return Stars(*blockwise(solve, stars, source, _DecEpoch(dec_epoch), target))


def _convert_block(
    stars: Stars, source: FK4System, epoch: _DecEpoch, target: System, keep_ra_rate: bool
) -> Stars:
    """Slide along the given meridian until the other epoch gives the declination.

    Between the epochs a star steps sideways off the meridian. Near a pole that step
    itself changes the declination, so each pass solves the right-angled triangle.
    """
    later = source._replace(epoch=epoch.date)
    sin_wanted, cos_wanted = np.sin(stars.dec), np.cos(stars.dec)
    trial = stars
    for _ in range(_MOST_PASSES):
        seen = convert_block(trial, source, later)
        turn = seen.ra - stars.ra
        sideways = np.abs(np.cos(seen.dec) * np.sin(turn))
        reached = np.arctan2(np.sin(seen.dec), np.cos(seen.dec) * np.cos(turn))
        remaining = np.maximum(cos_wanted**2 - sideways**2, 0.0)
        step = np.arctan2(sin_wanted, np.sqrt(remaining)) - reached
        trial = trial._replace(dec=trial.dec + step)
        if keep_ra_rate and stars.pm_ra is not None:
            trial = trial._replace(pm_ra=stars.pm_ra * np.cos(trial.dec) / cos_wanted)
        if not np.any(np.abs(step) > _ROUNDING):
            break

    impossible = (sideways > cos_wanted + _ROUNDING) | (np.abs(trial.dec) > np.pi / 2 + _ROUNDING)
    if np.any(impossible):
        dec = np.degrees(np.extract(impossible, stars.dec)[0])
        raise ValueError(
            f"No direction has the given RA at one epoch and the declination {dec:.7f}° at "
            "the other: the pole moves too far between them. Give this source one epoch."
        )
    return convert_block(trial, source, target)

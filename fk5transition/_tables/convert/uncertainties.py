"""Read the errors of a chunk as covariance matrices, and carry them through the conversion."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._route.constants import MAS
from ..._route.derivatives import NEGLIGIBLE, jacobian, propagate
from ..._route.types import Array, Stars, Values
from ..interpret.added import QUANTITIES
from ..interpret.error_columns import ROLES_OF_A_COVARIANCE
from ..interpret.plan import Plan
from ..interpret.uncertainties import ErrorColumn
from ..read.values import ChunkValues
from .entries import Entries, read_dates
from .frames import FK5
from .route import convert_entries


class Errors(NamedTuple):
    """The errors of some rows, as the table gives them."""

    covariance: Array  # in mas and mas/yr, with the rows along its last axis
    mean_epochs: list[Values]  # of each angle, if there are any


def read_errors(plan: Plan, values: ChunkValues, entries: Entries) -> Errors | None:
    """Return the errors of a chunk, if they are wanted, with NaN for what is blank or bad."""
    if (given := plan.uncertainties) is None:
        return None
    own = ChunkValues(values.chunk)
    numbers = {role: _read(plan, role, each, own, entries) for role, each in given.errors.items()}
    blank = np.full(values.chunk.size, np.nan)
    sizes = [numbers.get(role, blank) for role in ROLES_OF_A_COVARIANCE[: 4 if plan.moving else 2]]
    covariance = np.zeros((len(sizes), len(sizes), len(blank)))
    for k, size in enumerate(sizes):
        covariance[k, k] = size**2
    if "major" in numbers:
        covariance[:2, :2] = _of_an_ellipse(numbers["major"], numbers["minor"], numbers["angle"])
    for (j, k), column in given.correlations.items():
        correlation = own.numbers(column, plan.decimal)
        own.fault(
            np.flatnonzero(np.abs(correlation) > 1), column, "a correlation must be within ±1"
        )
        covariance[j, k] = covariance[k, j] = correlation * sizes[j] * sizes[k]
    mean_epochs = [read_dates(each, own) for each in given.mean_epochs]

    covariance[..., list(own.faults)] = np.nan
    if plan.settings.skip_bad:  # then a bad error costs a row only its errors
        problem = "has an error that cannot be read, or is impossible"
        values.doubts[problem, "The errors of those rows are left blank."] += own.faults
    else:
        values.faults = own.faults | values.faults
    return Errors(covariance, mean_epochs)


def converted_errors(plan: Plan, entries: Entries, errors: Errors, good: Array) -> dict[str, Array]:
    """Return the new columns of errors and correlations, by their keys."""
    size = len(errors.covariance)

    def convert(stars: Stars) -> Stars:
        own = replace(entries, ra=stars.ra, dec=stars.dec, pm_ra=stars.pm_ra, pm_dec=stars.pm_dec)
        return convert_entries(plan, own, good)

    derivatives = jacobian(convert, Stars(*entries.stars[:size]), size)
    epochs = entries.dates.epoch, entries.dates.epochs[-1]
    for k, mean_epoch in enumerate(errors.mean_epochs):
        years = epochs[k] - mean_epoch
        # An error of the motion has already moved the position, since its mean epoch.
        depends = np.abs(derivatives[:, k]) > NEGLIGIBLE
        moves = np.isfinite(entries.speed)
        derivatives[:, k + 2] += np.where(depends & moves, derivatives[:, k] * years, 0.0)
    return _columns_of(propagate(derivatives, errors.covariance))


def _read(
    plan: Plan, role: str, column: ErrorColumn, values: ChunkValues, entries: Entries
) -> Array:
    """Return an error on the sky in mas or mas/yr, or the angle of an ellipse in radians."""
    if isinstance(field := column.numbers, float):
        numbers = np.full(values.chunk.size, field)
    else:
        numbers = values.numbers(field, plan.decimal)
        is_negative = (numbers < 0) & (role != "angle")
        values.fault(np.flatnonzero(is_negative), field, "an error cannot be negative")
    if role == "angle":
        return numbers * column.factor
    factor: Values = column.factor
    if unit := column.motion_unit:
        factor = np.where(entries.system < FK5, unit.factor(True), unit.factor(False))
    numbers = numbers * (factor / MAS)
    return numbers * np.cos(entries.dec) if column.needs_cosdec else numbers


def _of_an_ellipse(major: Array, minor: Array, angle: Array) -> Array:
    """Return the covariance of semi-axes whose major one is at an angle east of north."""
    angle = np.where(major == minor, 0.0, angle)  # for a circle may have none
    sin, cos = np.sin(angle), np.cos(angle)
    along, across = major * np.array([sin, cos]), minor * np.array([cos, -sin])
    return along * along[:, None] + across * across[:, None]


def _columns_of(covariance: Array) -> dict[str, Array]:
    names = list(QUANTITIES)[: len(covariance)]
    sizes = [np.sqrt(np.maximum(covariance[k, k], 0.0)) for k in range(len(names))]
    columns = {f"{name}_error": size for name, size in zip(names, sizes, strict=True)}
    for (j, one), (k, other) in combinations(enumerate(names), 2):
        product = sizes[j] * sizes[k]
        correlation = covariance[j, k] / np.where(product == 0, np.inf, product)
        columns[f"{one}_{other}_corr"] = np.clip(correlation, -1, 1)
    return columns

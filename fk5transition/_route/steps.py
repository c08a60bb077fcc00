"""The nine steps of Paper II §II, in order. Every layer converts through here."""

from collections.abc import Callable
from functools import partial

import numpy as np

from . import eterms, fk5_distortions, regional, series
from .blocks import blockwise
from .constants import JULIAN_YEAR_DAYS, NEWCOMB_MODELS, POLAR_DECLINATION, TROPICAL_YEAR_DAYS
from .matrices import FK4System, ICRSSystem, System, carry
from .sixspace import dot, for_each_star
from .spherical import radial_factor, step1_form_vectors, step9_extract_angles
from .types import Array, Stars, Values

# The margin keeps a star at exactly 80° on one side of the line, whatever the rounding.
_POLAR_SINE = np.sin(POLAR_DECLINATION) + 1e-14

Correction = Callable[[Array, series.Shift], Array]  # series.add or series.remove


def convert(stars: Stars, source: System, target: System, cosdec: bool = True) -> Stars:
    """Convert catalogue entries of any shape from one system to another.

    Stars without motions are at rest in the FK5. The parallax and radial velocity
    change only where both are known, with the motion; elsewhere they pass through.
    """
    return Stars(*blockwise(partial(convert_block, cosdec=cosdec), stars, source, target))


def convert_block(stars: Stars, source: System, target: System, cosdec: bool = True) -> Stars:
    """Convert one star, or one block of them.

    The regional corrections, which Paper I §I puts before all else, frame the nine steps. So do
    those of the FK5, on the side of the ICRS.
    """
    if isinstance(source, FK4System):
        stars, source = correct_regionally(series.add, stars, source, cosdec)
    stars = _correct_for_the_fk5(series.remove, stars, source, target, cosdec)
    if not isinstance(target, FK4System):
        stars = _nine_steps(stars, source, target, cosdec)
        return _correct_for_the_fk5(series.add, stars, target, source, cosdec)
    stars = _nine_steps(stars, source, target._replace(fk4_magnitude=None), cosdec)
    return correct_regionally(series.remove, stars, target, cosdec)[0]


def correct_regionally(
    correction: Correction, stars: Stars, fk4: FK4System, cosdec: bool
) -> tuple[Stars, FK4System]:
    """Add or remove any regional corrections, and return the system less its magnitudes.

    Without those, stars that share their dates share one matrix.
    """
    if fk4.regional_corrections:
        stars = _corrected(correction, stars, partial(regional.shift, fk4), cosdec)
    return stars, fk4 if fk4.fk4_magnitude is None else fk4._replace(fk4_magnitude=None)


def _correct_for_the_fk5(
    correction: Correction, stars: Stars, own: System, other: System, cosdec: bool
) -> Stars:
    """Add or remove the FK5's distortions, if the stars' own system is the ICRS and asks for it."""
    if not isinstance(own, ICRSSystem) or not own.fk5_corrections or isinstance(other, ICRSSystem):
        return stars
    # A source at rest in the ICRS has the error of the date when it was measured against the FK5.
    epoch = other.epoch if stars.pm_ra is None else own.epoch
    return _corrected(correction, stars, partial(fk5_distortions.shift, epoch), cosdec)


def _corrected(correction: Correction, stars: Stars, shift: series.Shift, cosdec: bool) -> Stars:
    state = correction(step1_form_vectors(stars, None, cosdec), shift)
    return Stars(*step9_extract_angles(state, cosdec, radial=False)[0][:4], *stars[4:])


def _nine_steps(stars: Stars, source: System, target: System, cosdec: bool) -> Stars:
    radial = known = None
    if stars.pm_ra is not None and stars.parallax is not None and stars.rv is not None:
        known = distance_is_known(stars)
        radial = _choose(known, stars.parallax * stars.rv * k_of(source), 0.0)

    state = step1_form_vectors(stars, radial, cosdec)
    state = step2_remove_eterms(state, source)
    state = carry(state, source, target)  # steps 3 to 8
    restored = step2_restore_eterms(state, target)
    result, length, length_rate = step9_extract_angles(state, cosdec, radial=known is not None)

    if known is None:
        return Stars(*result[:4], stars.parallax, stars.rv)
    if restored:
        length, length_rate = eterms.restore_radial(state, *restored, length, length_rate)
    length_rate /= _choose(known, stars.parallax, 1.0) * k_of(target)
    parallax = _choose(known, stars.parallax / length, stars.parallax)
    return Stars(*result[:4], parallax, _choose(known, length_rate, stars.rv))


def distance_is_known(stars: Stars) -> Values:
    """Say where a positive parallax and a radial velocity are both present."""
    return (stars.parallax > 0) & (stars.rv == stars.rv)


def k_of(system: System) -> float:
    """Return the paper's k for the year of a system."""
    return radial_factor(TROPICAL_YEAR_DAYS if isinstance(system, FK4System) else JULIAN_YEAR_DAYS)


def step2_remove_eterms(state: Array, system: System) -> Array:
    """Remove the E-terms of the epoch from the position, and their drift from the motion."""
    if not (isinstance(system, FK4System) and system.eterms):
        return state
    return eterms.remove(state, *eterms_of(system, state))


def step2_restore_eterms(state: Array, system: System) -> tuple[Array, Array] | None:
    """Undo step 2 in place, and return the A and Ȧ that were put back, if any."""
    if not (isinstance(system, FK4System) and system.eterms):
        return None
    catalogue = state
    if system.eterm_rate == "nonpolar":
        # The rule goes by the catalogue's declination, which is what is being sought.
        drifting = eterms_of(system._replace(eterm_rate=True), state)
        catalogue = eterms.restore(state[:3].copy(), *drifting)
        catalogue /= np.sqrt(dot(catalogue, catalogue))
    terms = eterms_of(system, catalogue)
    eterms.restore(state, *terms)
    return terms


def eterms_of(fk4: FK4System, state: Array) -> tuple[Array, Array]:
    """Return the A and Ȧ that the catalogue places in ``state`` include."""
    a, a_dot = eterms.vector_and_rate(fk4.equinox, NEWCOMB_MODELS[fk4.newcomb_model])
    if fk4.eterm_rate == "nonpolar":
        a_dot = for_each_star(a_dot, state) * (abs(state[2]) <= _POLAR_SINE)
    elif not fk4.eterm_rate:
        a_dot = np.zeros(3)
    years = fk4.epoch - fk4.equinox
    if a_dot.ndim > 1 or isinstance(years, np.ndarray):
        drifted = for_each_star(a_dot, state) * years
        drifted += for_each_star(a, state)
        return drifted, a_dot
    return a + a_dot * years, a_dot


def _choose(condition: Values, chosen: Values, otherwise: Values) -> Values:
    """Do as `numpy.where`, but at no cost where the condition always holds."""
    if isinstance(condition, np.ndarray):
        return chosen if condition.all() else np.where(condition, chosen, otherwise)
    return chosen if condition else otherwise

"""The paper's factored checks, as demand over capacity. Each passes at 1 or less."""

import numpy as np

from .._limit_state import Array, Value, limit_state, quantity
from .._shared import positive
from . import _bending, _thrust
from ._arch import Arch, Hinge, Ring, Seam, Wall
from ._glossary import GLOSSARY
from ._keywords import keywords_of
from ._range import check

# Printed, Table 10.
WALL_RESISTANCE_FACTOR = 0.80
HINGE_RESISTANCE_FACTOR = 0.85
SEAM_RESISTANCE_FACTOR = 0.70


def _factored_thrust(arch: Ring, ground_acceleration: Value) -> Value:
    dead = arch.dead_thrust()
    earthquake = _thrust.earthquake_thrust(dead, ground_acceleration)
    return _thrust.factored_thrust(dead, arch.dynamic_thrust(), earthquake)


def _factored_moment(arch: Hinge) -> Value:
    dead, live = _thrust.DEAD_LOAD_FACTOR, _thrust.LIVE_LOAD_FACTOR
    return arch.moment(dead, dead, live, continuous=False)


def _wall_strength(arch: Wall) -> Value:
    return WALL_RESISTANCE_FACTOR * arch.failure_stress()


def _seam_resistance(arch: Seam) -> Value:
    return SEAM_RESISTANCE_FACTOR * arch.seam_strength * arch.remaining_above_zero


def _stress(arch: Ring, thrust: Value) -> Value:
    return thrust / (arch.area * arch.remaining_above_zero)


def _wall_ratio(arch: Wall, thrust: Value) -> Array:
    return np.asarray(_stress(arch, thrust) / positive(_wall_strength(arch)))


def _hinge_ratio(arch: Hinge, thrust: Value) -> Value:
    strength = HINGE_RESISTANCE_FACTOR * arch.fy * arch.remaining_above_zero
    squash, plastic_moment = arch.area * strength, arch.plastic_modulus / 1000 * strength
    return _bending.hinge_ratio(thrust, squash, _factored_moment(arch), plastic_moment)


@quantity
@limit_state(GLOSSARY, check)
@keywords_of(Wall)
def wall_utilisation(arch: Wall, *, ground_acceleration: Value = 0.0) -> Value:
    """Design check of a buried arch's wall: factored thrust over factored capacity.

    Returns T_f/(0.80·f_c·A), by Putra's eqs. 1 to 12. The wall passes at 1 or less. This is not a
    limit state.
    """
    return _wall_ratio(arch, _factored_thrust(arch, ground_acceleration))


@quantity
@limit_state(GLOSSARY, check)
@keywords_of(Seam)
def seam_utilisation(arch: Seam, *, ground_acceleration: Value = 0.0) -> Value:
    """Design check of a buried arch's seam: factored thrust over factored strength.

    Returns T_f/(0.70·S_s), with T_f from Putra's eq. 1. The seam passes at 1 or less. This is not a
    limit state.
    """
    return _factored_thrust(arch, ground_acceleration) / _seam_resistance(arch)


@quantity
@limit_state(GLOSSARY, check)
@keywords_of(Hinge)
def hinge_utilisation(arch: Hinge, *, ground_acceleration: Value = 0.0) -> Value:
    """Design check of a buried arch for a plastic hinge, under thrust and moment together.

    Returns U = (T_f/P_pf)² + M_f/M_pf, Putra's eq. 13. P_pf and M_pf are the factored plastic
    thrust and moment. The arch passes at 1 or less. This is not a limit state.
    """
    return _hinge_ratio(arch, _factored_thrust(arch, ground_acceleration))


@quantity
@limit_state(GLOSSARY, check)
@keywords_of(Arch)
def utilisation(arch: Arch, *, ground_acceleration: Value = 0.0) -> Array:
    """The governing design check of a buried arch: the largest of wall, seam and hinge.

    Returns the largest of `wall_utilisation`, `seam_utilisation` and `hinge_utilisation`. The arch
    passes at 1 or less. This is not a limit state.
    """
    thrust = _factored_thrust(arch, ground_acceleration)
    plate = np.maximum(_wall_ratio(arch, thrust), _hinge_ratio(arch, thrust))
    return np.asarray(np.maximum(plate, thrust / _seam_resistance(arch)))


@keywords_of(Arch)
def design_values(arch: Arch, *, ground_acceleration: Value = 0.0) -> dict[str, Value]:
    """The intermediate values of the design checks, for the inputs of `utilisation`.

    Returns
    -------
    dict
        The values by Putra's symbols:

        - `T_D`, `T_f`: the dead and the factored thrust, in kN/m (eqs. 2, 1).
        - `C_s`: the soil's stiffness over the wall's (eq. 3).
        - `stress`, `f_b`: the wall's stress and design strength, in MPa (eqs. 6, 7).
        - `R_e` (mm), `rho`, `K`, `E_m` (MPa): the upper wall's buckling terms (eqs. 8 to 11).
        - `seam_resistance`: the seam's design strength, in kN/m.
        - `N_F`: the flexibility number.
        - `M_f`, `M_1`, `M_D`, `M_L`: the factored moment and its parts, in kN·m/m (eqs. 15 to 18).
        - `U`: the hinge's utilisation (eq. 13).
    """
    thrust = _factored_thrust(arch, ground_acceleration)
    stiffness_factor = arch.upper_stiffness_factor()
    return {
        "C_s": arch.axial_stiffness(),
        "T_D": arch.dead_thrust(),
        "T_f": thrust,
        "stress": _stress(arch, thrust),
        "rho": arch.cover_reduction(),
        "E_m": arch.reduced_soil_modulus(),
        "K": stiffness_factor,
        "R_e": arch.limit_radius(stiffness_factor),
        "f_b": _wall_strength(arch),
        "seam_resistance": _seam_resistance(arch),
        "N_F": arch.flexibility(),
        **dict(zip(("M_1", "M_D", "M_L"), arch.moments(continuous=False), strict=True)),
        "M_f": _factored_moment(arch),
        "U": _hinge_ratio(arch, thrust),
    }

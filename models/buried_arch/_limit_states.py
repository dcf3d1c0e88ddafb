"""The three modes without load or resistance factors. This extends the paper, which has none.

Each keeps the remaining share of the section on the resistance side, so that a plate which has
corroded away gives a resistance of zero rather than an infinite stress.
"""

from .._limit_state import Value, limit_state
from ._arch import Hinge, Ring, Seam, Wall
from ._bending import hinge_stress
from ._glossary import GLOSSARY
from ._keywords import keywords_of
from ._range import check


def _thrust(arch: Ring, live_multiplier: Value, model_factor: Value) -> Value:
    return model_factor * (arch.dead_thrust() + live_multiplier * arch.dynamic_thrust())


@limit_state(GLOSSARY, check)
@keywords_of(Wall)
def wall(
    arch: Wall,
    *,
    live_multiplier: Value = 1.0,
    thrust_model_factor: Value = 1.0,
    wall_model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Buckling or crushing of a buried arch's wall: capacity against thrust (kN/m).

    The equations are Putra's 2 to 12, without load or resistance factors.

    Returns
    -------
    capacity
        The failure stress f_c times the area that remains, times `wall_model_factor`.
    thrust
        θ_T·(T_D + Q·T_L·(1 + DLA)), where θ_T is `thrust_model_factor` and Q is `live_multiplier`.
    """
    capacity = wall_model_factor * arch.area * arch.remaining * arch.failure_stress()
    return capacity, _thrust(arch, live_multiplier, thrust_model_factor)


@limit_state(GLOSSARY, check)
@keywords_of(Seam)
def seam(
    arch: Seam, *, live_multiplier: Value = 1.0, thrust_model_factor: Value = 1.0
) -> tuple[Value, Value]:
    """Failure of a buried arch's bolted seam: strength against thrust (kN/m).

    The thrust follows Putra's eqs. 2 to 5, without load factors.

    Returns
    -------
    strength
        `seam_strength` times the share of the plate's thickness that remains.
    thrust
        As for `wall`.
    """
    return arch.seam_strength * arch.remaining, _thrust(arch, live_multiplier, thrust_model_factor)


@limit_state(GLOSSARY, check)
@keywords_of(Hinge)
def hinge(
    arch: Hinge,
    *,
    live_multiplier: Value = 1.0,
    thrust_model_factor: Value = 1.0,
    moment_model_factor: Value = 1.0,
    side_fill_moment_factor: Value | None = None,
    cover_moment_factor: Value | None = None,
) -> tuple[Value, Value]:
    """Plastic hinge in a buried arch: yield strength against the strength needed (MPa).

    It fails exactly where Putra's eq. 13 does without its factors, at (T/P_p)² + M/M_p ≥ 1.

    Returns
    -------
    strength
        `fy` times the share of the plate's thickness that remains.
    needed
        The yield strength at which the tabulated section would just form a hinge.

    Notes
    -----
    The moment is `M = |θ_1·M_1 + θ_D·M_D| + θ_M·Q·M_L·(1 + DLA)`, from eqs. 15 to 25. The dead-load
    moments M_1 and M_D oppose each other. Under one model factor their errors would cancel too, and
    β would be too high. So give both `side_fill_moment_factor` (θ_1) and `cover_moment_factor`
    (θ_D). One that is left out equals `moment_model_factor` (θ_M).
    """
    thrust = _thrust(arch, live_multiplier, thrust_model_factor)
    side_fill, cover = (
        moment_model_factor if own is None else own
        for own in (side_fill_moment_factor, cover_moment_factor)
    )
    moment = arch.moment(side_fill, cover, moment_model_factor * live_multiplier, continuous=True)
    return arch.fy * arch.remaining, hinge_stress(thrust, arch.area, moment, arch.plastic_modulus)


modes = {"wall": wall, "seam": seam, "hinge": hinge}

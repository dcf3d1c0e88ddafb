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
    """Buckling or crushing of a buried arch's wall: capacity against thrust, kN/m."""
    capacity = wall_model_factor * arch.area * arch.remaining * arch.failure_stress()
    return capacity, _thrust(arch, live_multiplier, thrust_model_factor)


@limit_state(GLOSSARY, check)
@keywords_of(Seam)
def seam(
    arch: Seam, *, live_multiplier: Value = 1.0, thrust_model_factor: Value = 1.0
) -> tuple[Value, Value]:
    """Failure of a buried arch's bolted seam: strength against thrust, kN/m."""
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
    """Plastic hinge in a buried arch: yield strength against the strength needed, MPa.

    Both refer to the tabulated section. It fails exactly where (T/P_p)² + M/M_p ≥ 1.

    M = |θ_1·M_1 + θ_D·M_D| + θ_M·Q·M_L·(1 + DLA). The two dead moments oppose each other, so one
    factor on both would let their errors cancel too. `side_fill_moment_factor` (θ_1) and
    `cover_moment_factor` (θ_D) each take the place of `moment_model_factor` (θ_M) on their moment.
    """
    thrust = _thrust(arch, live_multiplier, thrust_model_factor)
    side_fill, cover = (
        moment_model_factor if own is None else own
        for own in (side_fill_moment_factor, cover_moment_factor)
    )
    moment = arch.moment(side_fill, cover, moment_model_factor * live_multiplier, continuous=True)
    return arch.fy * arch.remaining, hinge_stress(thrust, arch.area, moment, arch.plastic_modulus)


modes = {"wall": wall, "seam": seam, "hinge": hinge}

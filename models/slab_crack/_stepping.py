"""The paper's own coarse integration of the growth law, kept to reproduce Tables 2 and 3."""

from typing import NamedTuple

from .._limit_state import require_positive
from ._growth import growth_rate
from ._slab import PAPER_SLAB


class Step(NamedTuple):
    """Crack depth (mm) and cycle count at the end of a step, and what the step added to each."""

    depth: float
    growth: float
    cycles: float
    added_cycles: float


def paper_steps(steel_stress: float, initial_depth: float) -> list[Step]:
    """Grow a crack in the paper's slab by the coarse steps of its Tables 2 and 3.

    The steps end at 1, 10, 100, ... cycles, and use the implicit midpoint rule. `steel_stress` is
    in MPa and `initial_depth` in mm. For an accurate depth, use `depth_after`.

    Returns a list of steps. Each has the `depth` (mm) and `cycles` at its end, and the `growth`
    (mm) and `added_cycles` within it. The last step is the longest that the rule can take, and does
    not mean that the slab has failed.
    """
    from scipy.optimize import brentq, minimize_scalar

    given = {"steel_stress": steel_stress, "initial_depth": initial_depth}
    require_positive(given, *given)

    def cycles_for(growth: float, depth: float) -> float:
        return growth / float(growth_rate(PAPER_SLAB, steel_stress, depth + growth / 2))

    steps: list[Step] = []
    depth, cycles = initial_depth, 0.0
    while True:
        longest = minimize_scalar(
            lambda growth, start: -cycles_for(growth, start),
            bounds=(0, 4 * depth),
            args=(depth,),
            options={"xatol": 1e-9},
        ).x
        most, wanted = cycles_for(longest, depth), 10.0 ** len(steps) - cycles
        if most < wanted:
            return [*steps, Step(depth + float(longest), float(longest), cycles + most, most)]
        growth = brentq(
            lambda growth, start, target: cycles_for(growth, start) - target,
            0,
            longest,
            args=(depth, wanted),
            xtol=1e-20,
        )
        depth, cycles = depth + growth, cycles + wanted
        steps.append(Step(depth, growth, cycles, wanted))

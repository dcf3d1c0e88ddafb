"""Crack growth by the Paris law, each cycle running from zero to the steel stress."""

from dataclasses import dataclass

import numpy as np

from .._limit_state import Value, require
from ._geometry_factors import DEEPEST, SHALLOWEST, bending_factor
from ._growth_integral import relative_depth_at, reserve
from ._slab import Slab, composite_modulus


@dataclass(frozen=True)
class ParisLaw:
    """The two constants of the Paris law of crack growth.

    A crack grows by `coefficient·ΔK^exponent` mm in each cycle (the paper's eq. 20). ΔK is the
    range of the stress intensity, in MPa·√mm.
    """

    coefficient: Value
    exponent: Value


# Printed: eqs. 21, 22 and 23.
CONCRETE_LAW = ParisLaw(7.39e-5, 1.25)
STEEL_LAW = ParisLaw(2.03e-13, 3.02)
SLAB_LAW = ParisLaw(3.83e-16, 3.02)


def composite_law(slab: Slab) -> ParisLaw:
    """The `ParisLaw` of a slab, derived from that of steel as the paper does (eq. 23).

    The steel's coefficient is multiplied by (E/E_s)^m. E is the modulus of concrete and steel
    together, E_s that of the steel, and m the exponent.
    """
    scale = np.power(composite_modulus(slab) / slab.steel_modulus, STEEL_LAW.exponent)
    return ParisLaw(STEEL_LAW.coefficient * scale, STEEL_LAW.exponent)


def intensity_range(slab: Slab, steel_stress: Value, depth: Value) -> Value:
    """ΔK = Y_M·fs·√(πa) (Tables 2, 3, which use the true Y_M), MPa·√mm."""
    return bending_factor(depth / slab.thickness) * np.sqrt(np.pi * depth) * steel_stress


def growth_rate(slab: Slab, steel_stress: Value, depth: Value, law: ParisLaw = SLAB_LAW) -> Value:
    """Growth (mm per cycle) of a crack that is `depth` mm deep.

    da/dN = C_p·(Y_M·fs·√(π·a))^m, the paper's eq. 20, with C_p and m from `law`. Each cycle runs
    from zero to the `steel_stress` fs, in MPa.
    """
    return law.coefficient * np.power(intensity_range(slab, steel_stress, depth), law.exponent)


def reserve_per_cycle(slab: Slab, steel_stress: Value, law: ParisLaw) -> Value:
    """The factor of the separated growth integral: how much reserve one cycle uses."""
    return growth_rate(slab, steel_stress, DEEPEST * slab.thickness, law) / slab.thickness


def grown_relative_depth(start: Value, used: Value, exponent: Value) -> Value:
    """ξ of a crack that began at ξ = `start` and has used this much reserve, capped at 0.6."""
    return np.minimum(relative_depth_at(reserve(start, exponent) - used, exponent), DEEPEST)


def cycles_to_depth(
    slab: Slab, steel_stress: Value, initial_depth: Value, depth: Value, law: ParisLaw = SLAB_LAW
) -> Value:
    """Number of cycles for a crack to grow from `initial_depth` to `depth`, both in mm.

    This is the integral of `growth_rate` (eq. 20), at a `steel_stress` in MPa. It is negative if
    the crack began deeper. Neither depth may exceed 0.6 of the slab's thickness.
    """
    start = reserve(_relative(slab, initial_depth, "initial_depth"), law.exponent)
    end = reserve(_relative(slab, depth, "depth"), law.exponent)
    return (start - end) / reserve_per_cycle(slab, steel_stress, law)


def depth_after(
    slab: Slab, steel_stress: Value, initial_depth: Value, cycles: Value, law: ParisLaw = SLAB_LAW
) -> Value:
    """Depth (mm) of a crack that began `initial_depth` mm deep, after so many `cycles`.

    This is the integral of `growth_rate` (eq. 20), at a `steel_stress` in MPa. The depth stops at
    0.6 of the slab's thickness.
    """
    require(np.greater_equal(cycles, 0), f"'cycles' is {np.min(cycles):g}; give zero or more.")
    start = _relative(slab, initial_depth, "initial_depth")
    used = cycles * reserve_per_cycle(slab, steel_stress, law)
    return slab.thickness * grown_relative_depth(start, used, law.exponent)


def _relative(slab: Slab, depth: Value, name: str) -> Value:
    ratio = depth / slab.thickness
    require(
        (ratio >= SHALLOWEST * (1 - 1e-12)) & (ratio <= DEEPEST * (1 + 1e-12)),
        f"'{name}' is {np.min(ratio):g} to {np.max(ratio):g} of the thickness; the growth law "
        f"covers {SHALLOWEST:g} to {DEEPEST:g}. Give both in mm.",
    )
    return ratio

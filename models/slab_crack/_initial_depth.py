"""Crack depth on first loading: where the fracture moment meets the section's own moment."""

from typing import NamedTuple

import numpy as np

from .._limit_state import Array, Value
from ._geometry_factors import (
    DEEPEST,
    SHALLOWEST,
    Variant,
    bar_force_factor,
    bending_factor,
    require_variant,
)
from ._slab import Slab, concrete_modulus, fracture_toughness, rupture_modulus

# Recovered from Table 1, so known for f'c = 35 MPa only: C = 0.6984·f'c·b·x, acting 0.56·x above
# the neutral axis.
BLOCK_STRESS = 0.6984
BLOCK_CENTROID = 0.56

# Newton's method, in √ξ. It ends early only where a further step would be lost in rounding, which
# keeps the result continuous in the inputs.
NEWTON_STEPS: dict[Variant, int] = {"as_published": 5, "true_polynomials": 10}
NEWTON_START = 0.1
SLOPE_INTERVAL = 1e-8
LEAST_SLOPE = 0.02
LAST_STEP = 1e-8
_HERE_AND_AHEAD = np.array([[0.0], [SLOPE_INTERVAL]])


class CrackedSection(NamedTuple):
    """The stress blocks over a crack, in N and mm; the arms reach to the compression resultant."""

    neutral_axis: Value
    compression: Value
    tension: Value
    bar_force: Value
    softened_length: Value
    elastic_arm: Value
    softened_arm: Value
    bar_arm: Value
    moment: Value


class _Strip(NamedTuple):
    """What does not change as the crack deepens, in N and mm."""

    thickness: Value
    bar_depth: Value
    bar_force: Value
    tension_per_mm: Value
    compression_per_mm: Value
    cracking_ratio: Value


def _strip(slab: Slab, steel_stress: Value) -> _Strip:
    rupture = rupture_modulus(slab)
    return _Strip(
        thickness=slab.thickness,
        bar_depth=slab.thickness - slab.cover_to_centre,
        bar_force=slab.bar_area * steel_stress,
        tension_per_mm=0.5 * rupture * slab.bar_spacing,
        compression_per_mm=BLOCK_STRESS * slab.concrete_strength * slab.bar_spacing,
        cracking_ratio=slab.steel_modulus / concrete_modulus(slab) * rupture / steel_stress,
    )


def cracked_section(slab: Slab, steel_stress: Value, depth: Value) -> CrackedSection:
    """Forces, lever arms and equilibrium moment M_EQ at a crack depth (eqs. 12, 13).

    The neutral axis and the elastic length are recovered; the limits on the lengths are assumed.
    """
    return _section(_strip(slab, steel_stress), depth)


def _section(strip: _Strip, depth: Value) -> CrackedSection:
    thickness, bar_depth, bar_force, tension_per_mm, compression_per_mm, cracking_ratio = strip
    ligament = thickness - depth
    neutral_axis = (tension_per_mm * ligament + bar_force) / (compression_per_mm + tension_per_mm)
    axis_to_bar = bar_depth - neutral_axis
    in_tension = np.maximum(ligament - neutral_axis, 0.0)
    elastic = np.minimum(cracking_ratio * np.maximum(axis_to_bar, 0.0), in_tension)
    softened = in_tension - elastic

    centroid = BLOCK_CENTROID * neutral_axis
    elastic_arm = 2 / 3 * elastic + centroid
    softened_arm = elastic + softened / 3 + centroid
    bar_arm = axis_to_bar + centroid
    concrete_moment = tension_per_mm * (elastic * elastic_arm + softened * softened_arm)
    return CrackedSection(
        neutral_axis=neutral_axis,
        compression=compression_per_mm * neutral_axis,
        tension=tension_per_mm * in_tension,
        bar_force=bar_force,
        softened_length=softened,
        elastic_arm=elastic_arm,
        softened_arm=softened_arm,
        bar_arm=bar_arm,
        moment=concrete_moment + bar_force * bar_arm,
    )


def intensity_coefficients(slab: Slab, depth: Value, variant: Variant) -> tuple[Value, Value]:
    """α (mm^−2.5) and β (mm^−1.5) of K_I = α·M − β·P (eq. 10a, b)."""
    relative_depth = depth / slab.thickness
    scale = np.sqrt(slab.thickness) * slab.bar_spacing
    alpha = bending_factor(relative_depth, variant) / (scale * slab.thickness)
    eccentricity = slab.thickness / 2 - slab.cover_to_centre
    return alpha, alpha * eccentricity + bar_force_factor(relative_depth, variant) / scale


def fracture_moment(
    slab: Slab, steel_stress: Value, depth: Value, variant: Variant = "as_published"
) -> Value:
    """Moment M_F (N·mm) at which a crack that is `depth` mm deep starts to run.

    At this moment the stress intensity equals the `fracture_toughness` (the paper's eq. 11). It
    acts on a strip one bar spacing wide, whose bar has a `steel_stress` in MPa. For `variant`, see
    `initial_crack_depth`.
    """
    alpha, beta = intensity_coefficients(slab, depth, variant)
    return (fracture_toughness(slab) + beta * slab.bar_area * steel_stress) / alpha


def initial_crack_depth(
    slab: Slab, steel_stress: Value, variant: Variant = "as_published"
) -> Value:
    """Depth (mm) of the crack on first loading to `steel_stress` MPa.

    It is the least depth at which the `fracture_moment` equals the moment of the section's stress
    blocks (the paper's eqs. 11 to 13). The `variant` "as_published" repeats the paper's arithmetic
    mistake, and "true_polynomials" corrects it.

    With the true polynomials, a thin or lightly reinforced slab has no such depth. The result is
    then assumed to be 0.6 of the thickness, the cautious end of the range.
    """
    require_variant(variant)
    scale = np.sqrt(slab.thickness) * slab.bar_spacing * fracture_toughness(slab)
    given = np.broadcast_arrays(scale, *_strip(slab, steel_stress))
    terms = np.reshape(given, (len(given), -1))
    roots, moving = np.full(terms.shape[1], NEWTON_START), np.arange(terms.shape[1])
    for _ in range(NEWTON_STEPS[variant]):
        root_xi, strip = roots[moving], _Strip(*terms[1:])
        here, ahead = _shortfall(strip, terms[0], root_xi + _HERE_AND_AHEAD, variant)
        # Past a peak of K_I that falls short of K_IC, the least slope carries the crack onward.
        step = here / np.maximum((here - ahead) / SLOPE_INTERVAL, LEAST_SLOPE)
        roots[moving] = moved = np.clip(root_xi + step, np.sqrt(SHALLOWEST), np.sqrt(DEEPEST))
        if not (going := np.abs(moved - root_xi) > LAST_STEP).all():
            moving, terms = moving[going], terms.compress(going, axis=1)
        if not len(moving):
            break
    return np.square(roots.reshape(given[0].shape)) * slab.thickness


def _shortfall(strip: _Strip, scale: Array, root_xi: Array, variant: Variant) -> Array:
    """1 − K_I/K_IC, which shares its roots with M_F − M_EQ and is nearly straight in √ξ.

    K_I is that of `intensity_coefficients`, and `scale` is √h·b·K_IC.
    """
    xi, thickness, force = root_xi * root_xi, strip.thickness, strip.bar_force
    moment = _section(strip, xi * thickness).moment - force * (strip.bar_depth - thickness / 2)
    opening = bending_factor(xi, variant) * moment / thickness
    return np.asarray(1 - (opening - bar_force_factor(xi, variant) * force) / scale)

"""Strength and stiffness of a rectangular or T-section. Lengths in mm, stresses in MPa.

With `flange_width` and `flange_thickness`, `width` is the web's and the flange is compressed.
"""

from typing import NamedTuple

import numpy as np

from .._limit_state import Array, Value
from .._shared import not_negative, positive

# Printed.
BLOCK_STRESS = 0.85  # of fc
CONCRETE_SHEAR = 1 / 6  # of √fc
# Recalled, not confirmed.
CRUSHING_STRAIN = 0.003
STEEL_MODULUS = 200_000.0
# Assumed.
CONCRETE_MODULUS = 4700.0  # times √fc

KN = 1e3  # N
KNM = 1e6  # N·mm


class Overhang(NamedTuple):
    """The part of a flange that stands out from the web, both sides together."""

    width: Array
    thickness: Array


def overhang(
    width: Value, flange_width: Value | None, flange_thickness: Value | None
) -> Overhang | None:
    """What a flange adds to the web, if the section has one."""
    if flange_width is None and flange_thickness is None:
        return None
    if flange_width is None or flange_thickness is None:
        raise ValueError("A flange needs 'flange_width' and 'flange_thickness'; give both or none.")
    return Overhang(not_negative(flange_width - positive(width)), not_negative(flange_thickness))


def block_ratio(fc: Value) -> Array:
    """β₁, the depth of the stress block over that of the neutral axis (recalled)."""
    return np.minimum(np.maximum(1.09 - 0.008 * fc, 0.65), 0.85)


def balanced_area(
    *,
    depth: Value,
    width: Value,
    fc: Value,
    fy: Value,
    steel_modulus: Value = STEEL_MODULUS,
    flange_width: Value | None = None,
    flange_thickness: Value | None = None,
) -> Array:
    """The most tension steel (mm²) that still yields before the concrete crushes.

    It follows from strain compatibility, for a section without compression bars. The arguments are
    those of `moment_capacity`.
    """
    crushing_stress = CRUSHING_STRAIN * steel_modulus
    block = block_ratio(fc) * crushing_stress / (crushing_stress + fy) * depth
    compressed = width * block
    if flange := overhang(width, flange_width, flange_thickness):
        compressed = compressed + flange.width * np.minimum(block, flange.thickness)
    return BLOCK_STRESS * fc / fy * compressed


def moment_capacity(
    *,
    area: Value,
    depth: Value,
    width: Value,
    fc: Value,
    fy: Value,
    compression_area: Value | None = None,
    compression_depth: Value | None = None,
    steel_modulus: Value = STEEL_MODULUS,
    flange_width: Value | None = None,
    flange_thickness: Value | None = None,
) -> Array:
    """Nominal moment capacity (kN·m) of a rectangular or T-shaped section.

    It follows from strain compatibility, by Roberth's eqs. 10 to 15 and, corrected, 17 to 29.
    Either layer of bars may stay elastic, and the stress block may reach below a flange.

    Parameters
    ----------
    area, depth
        The tension bars' area (mm²), and their depth below the compressed face (mm).
    width
        The width of the section, or of its web if it has a flange, in mm.
    fc, fy
        The concrete's compressive strength and the steel's yield strength, in MPa.
    compression_area, compression_depth
        As `area` and `depth`, for compression bars. Give both or neither.
    steel_modulus
        The steel's elastic modulus, in MPa.
    flange_width, flange_thickness
        The size of a flange in compression, in mm. Its width includes the web. Give both or
        neither.
    """
    if (compression_area is None) != (compression_depth is None):
        raise ValueError("Give both 'compression_area' and 'compression_depth', or neither.")
    depth, width, fc, fy = map(positive, (depth, width, fc, fy))
    area = not_negative(area)
    top_area = None if compression_area is None else not_negative(compression_area)
    top_depth = 0.0 if compression_depth is None else np.clip(compression_depth, 0.0, depth)
    ratio, block_stress = block_ratio(fc), BLOCK_STRESS * fc
    crushing_stress = CRUSHING_STRAIN * positive(steel_modulus)

    # The net compression rises with the depth of the neutral axis, and each part's force is a min
    # or max of simple laws. So the true root is the max or min of each law's root.
    def with_top_bars(concrete: Value, force: Value, moment: Value) -> Array:
        if top_area is None:
            return _axis(concrete, force, moment)
        elastic, yielded = top_area * crushing_stress, top_area * fy
        unyielded = _axis(concrete, force + elastic, moment + elastic * top_depth)
        pulled = _axis(concrete, force - yielded, moment)
        pushed = _axis(concrete, force + yielded, moment)
        return np.maximum(pushed, np.minimum(unyielded, pulled))

    def neutral_axis(block_width: Value, flange_force: Value) -> Array:
        concrete, elastic = block_stress * ratio * block_width, area * crushing_stress
        yielded = with_top_bars(concrete, flange_force - area * fy, 0.0)
        return np.minimum(yielded, with_top_bars(concrete, flange_force + elastic, elastic * depth))

    if (flange := overhang(width, flange_width, flange_thickness)) is None:
        axis = positive(neutral_axis(width, 0.0))
        centroid = ratio / 2 * axis
    else:
        in_flange = neutral_axis(width + flange.width, 0.0)
        in_web = neutral_axis(width, block_stress * flange.width * flange.thickness)
        axis = positive(np.maximum(in_flange, in_web))
        block = ratio * axis
        outer = np.minimum(block, flange.thickness)
        web, wings = width * block, flange.width * outer
        centroid = (web * block + wings * outer) / (2 * (web + wings))

    def about_centroid(bar_area: Value, bar_depth: Value) -> Array:
        stress: Array = np.clip(crushing_stress * (bar_depth / axis - 1), -fy, fy)
        return bar_area * stress * (bar_depth - centroid)

    moment = about_centroid(area, depth)
    if top_area is not None:
        moment = moment + about_centroid(top_area, top_depth)
    return not_negative(moment) / KNM


def _axis(concrete: Value, force: Value, moment: Value) -> Array:
    """The root c ≥ 0 of concrete·c + force − moment/c = 0, free of cancellation."""
    total = np.abs(force) + np.sqrt(force * force + 4 * concrete * moment)
    return np.where(force > 0, 2 * moment / positive(total), total / (2 * concrete))


def concrete_shear(*, depth: Value, width: Value, fc: Value) -> Array:
    """Shear (kN) that the concrete carries.

    It is √fc·b·d/6, from Roberth's eqs. 35 to 37. The effective `depth` d and the web's `width` b
    are in mm, and `fc` is in MPa.
    """
    return CONCRETE_SHEAR / KN * positive(width) * np.sqrt(positive(fc)) * positive(depth)


def stirrup_shear(*, area: Value, spacing: Value, depth: Value, fy: Value) -> Array:
    """Shear (kN) that the stirrups carry.

    It is A_v·fy·d/s, from Roberth's eqs. 34 to 37. `area` is A_v, in mm², for all the legs of one
    stirrup. The effective `depth` d and the `spacing` s are in mm, and `fy` is in MPa.
    """
    return np.maximum(area, 0.0) / (KN * positive(spacing)) * positive(fy) * positive(depth)


def concrete_modulus(fc: Value) -> Array:
    """Young's modulus of concrete (MPa; assumed)."""
    return CONCRETE_MODULUS * np.sqrt(positive(fc))


def cracked_inertia(
    *,
    area: Value,
    depth: Value,
    width: Value,
    fc: Value,
    steel_modulus: Value = STEEL_MODULUS,
    flange_width: Value | None = None,
    flange_thickness: Value | None = None,
) -> Array:
    """Second moment of area (mm⁴) of the cracked section, transformed to concrete.

    It counts the tension bars, and the concrete above the neutral axis. The concrete's modulus is
    assumed to be 4700·√fc. The arguments are those of `moment_capacity`.
    """
    depth, width = positive(depth), positive(width)
    steel = positive(steel_modulus) / concrete_modulus(fc) * not_negative(area)
    if (flange := overhang(width, flange_width, flange_thickness)) is None:
        axis = _axis(width / 2, steel, steel * depth)
        return width / 2 * axis * axis * (depth - axis / 3)
    # Only so much of the flange counts as lies above the neutral axis.
    outer = np.minimum(_axis((width + flange.width) / 2, steel, steel * depth), flange.thickness)
    wings = flange.width * outer
    axis = _axis(width / 2, steel + wings, steel * depth + wings * outer / 2)
    concrete = width * axis**3 / 3 + wings * (outer**2 / 12 + (axis - outer / 2) ** 2)
    inertia: Array = concrete + steel * (depth - axis) ** 2
    return inertia


def midspan_deflection(*, moment: Value, span: Value, fc: Value, inertia: Value) -> Array:
    """Deflection (mm) of a simple span, under a uniform load that gives `moment` kN·m.

    It is 5·M·L²/(48·E_c·I), with `span` in mm and `inertia` in mm⁴. E_c is assumed to be 4700·√fc,
    with `fc` in MPa. Roberth gives no formula.
    """
    return 5 / 48 * KNM * span * span * moment / concrete_modulus(fc) / inertia

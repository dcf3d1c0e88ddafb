"""The arguments of the girder's limit states. Each class adds those that one more check needs."""

from dataclasses import dataclass

from .._limit_state import Value
from ._corrosion import Exposure
from ._loads import DEAD_LOAD_FACTOR, DEFLECTION_RATIO, LIVE_LOAD_FACTOR, Traffic
from ._section import STEEL_MODULUS

# Recalled, not confirmed.
FLEXURE_PHI = 0.80
SHEAR_PHI = 0.70


@dataclass(kw_only=True)
class Section(Exposure):
    width: Value
    height: Value
    bar_offset: Value
    fc: Value
    bar_area_factor: Value = 1.0


@dataclass(kw_only=True)
class WithBars(Section):
    bar_count: Value
    bar_diameter: Value
    steel_modulus: Value = STEEL_MODULUS
    flange_width: Value | None = None
    flange_thickness: Value | None = None


@dataclass(kw_only=True)
class Yielding(Section):
    fy: Value


@dataclass(kw_only=True)
class InBending(Yielding, WithBars):
    compression_bar_count: Value | None = None
    compression_bar_diameter: Value | None = None
    compression_bar_offset: Value | None = None


@dataclass(kw_only=True)
class InShear(Yielding):
    stirrup_diameter: Value
    stirrup_spacing: Value
    stirrup_legs: Value = 2.0


@dataclass(kw_only=True)
class MomentCapacity(InBending):
    flexure_factor: Value = 1.0


@dataclass(kw_only=True)
class ShearCapacity(InShear):
    shear_factor: Value = 1.0


@dataclass(kw_only=True)
class Loaded(Traffic):
    dead_load: Value


@dataclass(kw_only=True)
class Flexure(MomentCapacity, Loaded):
    pass


@dataclass(kw_only=True)
class Shear(ShearCapacity, Loaded):
    pass


@dataclass(kw_only=True)
class SectionFlexure(MomentCapacity):
    moment: Value


@dataclass(kw_only=True)
class SectionShear(ShearCapacity):
    shear_force: Value


@dataclass(kw_only=True)
class Deflection(WithBars, Traffic):
    deflection_ratio: Value = DEFLECTION_RATIO


@dataclass(kw_only=True)
class DesignCheck(InShear, InBending, Loaded):
    dead_load_factor: Value = DEAD_LOAD_FACTOR
    live_load_factor: Value = LIVE_LOAD_FACTOR
    flexure_phi: Value = FLEXURE_PHI
    shear_phi: Value = SHEAR_PHI

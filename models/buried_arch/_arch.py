"""The inputs of each failure mode, and the equations put together for them.

The limit states and the design checks share these classes, whose fields are their arguments.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._limit_state import Array, Value, require
from .._shared import as_array, positive
from . import _bending, _compression, _geometry, _thrust
from ._corrosion import steel_loss
from ._truck import live_thrust


@dataclass(kw_only=True)
class Ring:
    """What the thrust depends on, and so every mode."""

    span: Value
    rise: Value
    cover: Value
    corrugation_depth: Value
    thickness: Value
    area: Value
    soil_modulus: Value
    arching_factor: Value
    fill_unit_weight: Value
    pavement_thickness: Value
    pavement_unit_weight: Value
    truck_load: Value
    truck_length: Value
    truck_width: Value
    lane_factor: Value = 1.0
    steel_modulus: Value = 210_000.0
    thickness_ratio: Value = 1.0
    opening_area: Value | None = None
    time: Value | None = None
    zinc_thickness: Value | None = None
    steel_loss_rate: Value | None = None
    exposed_faces: Value | None = None

    @cached_property
    def remaining(self) -> Value:
        """k, the share of the tabulated section that is there; zero once it has corroded away."""
        time, zinc, rate = self.time, self.zinc_thickness, self.steel_loss_rate
        if time is None or zinc is None or rate is None or self.exposed_faces is None:
            require(
                all(value is None for value in (time, zinc, rate, self.exposed_faces)),
                "Corrosion needs 'time', 'zinc_thickness', 'steel_loss_rate' and 'exposed_faces'; "
                "give all four or none.",
            )
            return self.thickness_ratio
        loss = steel_loss(time, zinc, rate, self.exposed_faces)
        # A thin plate loses as many millimetres as a thick one.
        return as_array(np.maximum(self.thickness_ratio - loss / self.thickness, 0))

    @cached_property
    def remaining_above_zero(self) -> Array:
        return positive(self.remaining)

    def axial_stiffness(self) -> Value:
        intact = _thrust.axial_stiffness(
            self.soil_modulus, self.rise, self.steel_modulus, self.area
        )
        return intact / self.remaining_above_zero

    def dead_thrust(self) -> Value:
        opening = self.opening_area
        if opening is None:
            opening = _geometry.segment_area(self.span, self.rise)
        fill = _thrust.fill_weight(self.span, self.rise, self.cover, opening, self.fill_unit_weight)
        pavement = self.pavement_thickness * self.span * self.pavement_unit_weight
        stiffness = np.minimum(self.axial_stiffness(), _thrust.GREATEST_AXIAL_STIFFNESS)
        return _thrust.dead_thrust(fill + pavement, self.arching_factor, stiffness)

    def dynamic_thrust(self) -> Value:
        """T_L·(1 + DLA)."""
        truck = self.truck_load, self.truck_length, self.truck_width, self.lane_factor
        return live_thrust(self.span, self.cover, *truck) * _thrust.dynamic_factor(self.cover)


@dataclass(kw_only=True)
class Seam(Ring):
    seam_strength: Value


@dataclass(kw_only=True)
class Plate(Ring):
    """What the wall and the hinge have in common."""

    fy: Value
    inertia: Value

    @cached_property
    def rigidity(self) -> Value:
        return self.steel_modulus * self.inertia * self.remaining_above_zero


@dataclass(kw_only=True)
class Wall(Plate):
    crown_radius: Value | None = None
    side_radius: Value | None = None
    conduit_gap: Value | None = None
    force_equation_6: Value = 0.0

    @cached_property
    def upper_radius(self) -> Value:
        if self.crown_radius is None:
            return _geometry.single_radius(self.span, self.rise)
        return self.crown_radius

    @cached_property
    def confining_depth(self) -> Value:
        return _compression.confining_depth(self.cover, self.rise)

    def cover_reduction(self) -> Value:
        return _compression.cover_reduction(self.confining_depth, self.upper_radius)

    def reduced_soil_modulus(self) -> Value:
        return _compression.reduced_soil_modulus(
            self.soil_modulus, self.confining_depth, self.upper_radius
        )

    def upper_stiffness_factor(self) -> Value:
        """K of the upper wall, eq. 10."""
        relative = _compression.relative_rigidity(
            self.rigidity, self.reduced_soil_modulus(), self.upper_radius
        )
        low = np.less(self.rise / self.span, _compression.LOW_ARCH_RISE_PER_SPAN)
        low_arch = low & (self.crown_radius is None)
        return _compression.upper_wall_lambda(relative, low_arch) * relative

    def limit_radius(self, stiffness_factor: Value) -> Value:
        gyration = np.sqrt(self.inertia / self.area)
        return _compression.limit_radius(
            gyration, stiffness_factor, self.steel_modulus, self.cover_reduction(), self.fy
        )

    def _buckling_stress(self, radius: Value, stiffness_factor: Value) -> Array:
        limit = self.limit_radius(stiffness_factor)
        return _compression.buckling_stress(self.fy, radius, limit, self.force_equation_6)

    def failure_stress(self) -> Array:
        """f_c of the upper or the side wall, whichever is less."""
        upper = self._buckling_stress(self.upper_radius, self.upper_stiffness_factor())
        if self.side_radius is None and self.conduit_gap is None:
            # At one radius the side wall has the stiffer soil and the lower λ, so it is stronger.
            return upper
        radius = self.upper_radius if self.side_radius is None else self.side_radius
        relative = _compression.relative_rigidity(self.rigidity, self.soil_modulus, radius)
        side = self._buckling_stress(radius, _compression.BASE_LAMBDA * relative)
        if self.conduit_gap is not None:
            factor = _compression.conduit_factor(self.conduit_gap, self.span)
            side = side * factor
            upper = upper * np.where(self.corrugation_depth >= _geometry.DEEP_FROM, 1, factor)
        return as_array(np.minimum(upper, side))


@dataclass(kw_only=True)
class Hinge(Plate):
    plastic_modulus: Value
    axle_load: Value
    wheels_per_axle: Value = 4.0

    def flexibility(self) -> Value:
        return _bending.flexibility(self.soil_modulus, self.span, self.rigidity)

    def moments(self, continuous: bool) -> tuple[Value, Value, Value]:
        """M_1, M_D and M_L."""
        log_flexibility = np.log10(self.flexibility())
        k_m1, k_m2, k_m3 = (
            _bending.moment_coefficient(log_flexibility, coefficient, continuous)
            for coefficient in (
                _bending.SIDE_FILL_COEFFICIENT,
                _bending.COVER_COEFFICIENT,
                _bending.LIVE_COEFFICIENT,
            )
        )
        reduction = _bending.live_reduction(log_flexibility, self.span, self.cover)
        spread = _bending.axle_spread(self.cover, self.wheels_per_axle)
        return (
            _bending.side_fill_moment(k_m1, self.span, self.rise, self.fill_unit_weight),
            _bending.cover_moment(k_m2, self.span, self.rise, self.cover, self.fill_unit_weight),
            _bending.live_moment(k_m3, reduction, self.span, self.axle_load, spread),
        )

    def moment(
        self, side_fill_factor: Value, cover_factor: Value, live_factor: Value, continuous: bool
    ) -> Array:
        """The moments combined as in eq. 15, each with its own load or model factor."""
        side_fill, cover, live = self.moments(continuous)
        dead = np.abs(side_fill_factor * side_fill + cover_factor * cover)
        return as_array(dead + live_factor * _thrust.dynamic_factor(self.cover) * live)


@dataclass(kw_only=True)
class Arch(Wall, Hinge, Seam):
    """The inputs of all three modes."""

"""Section properties of two equal-leg angles, back to back on a gusset."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._limit_state import Array, Value
from .._shared import VANISHING, as_array, positive

# Printed: added to a bolt hole's diameter for damage in making it (1/16 in), cm.
HOLE_ALLOWANCE = 0.15875
# Assumed: bolt holes in cm lie in this range, those in mm above it and those in m below.
HOLE_DIAMETERS = (0.1, 5.0)


@dataclass(frozen=True)
class DoubleAngle:
    """Two equal-leg angles, back to back on a gusset, in any one unit of length.

    The fields are one angle's tabulated properties, and may be arrays. The pair's x axis is normal
    to the plane of the truss, and y is its axis of symmetry.

    Parameters
    ----------
    leg, thickness
        The width b and thickness t of a leg.
    angle_area
        The area A of one angle.
    centroid
        The distance x̄ from the heel to the centroid.
    inertia, radius
        The second moment of area I and the radius of gyration, about the centroidal axis parallel
        to a leg.
    least_radius
        The radius of gyration about the minor principal axis.
    gusset
        The gap t_g between the two angles.
    """

    leg: Value
    thickness: Value
    angle_area: Value
    centroid: Value
    inertia: Value
    radius: Value
    least_radius: Value
    gusset: Value

    @property
    def gross_area(self) -> Value:
        """Area of both angles, A_g = 2A."""
        return 2 * self.angle_area

    @property
    def inertia_x(self) -> Value:
        """Second moment of the pair about x, I_gx = 2I."""
        return 2 * self.inertia

    @property
    def inertia_y(self) -> Value:
        """Second moment of the pair about y, I_gy = 2I + 2A(x̄ + t_g/2)²."""
        return self.inertia_x + self.gross_area * (self.centroid + self.gusset / 2) ** 2

    @property
    def radius_y(self) -> Value:
        """Radius of gyration of the pair about y, r_gy = √(I_gy/A_g)."""
        radius: Value = np.sqrt(self.inertia_y / self.gross_area)
        return radius

    @property
    def shear_centre(self) -> Value:
        """Distance from the centroid to the shear centre, y₀ = x̄ − t/2."""
        return self.centroid - self.thickness / 2

    @property
    def polar_radius_squared(self) -> Value:
        """Squared polar radius about the shear centre, r₀² = y₀² + (I_gx + I_gy)/A_g (E4)."""
        return self.shear_centre**2 + (self.inertia_x + self.inertia_y) / self.gross_area

    @property
    def flexural_constant(self) -> Value:
        """Constant that couples bending and twisting, H = 1 − y₀²/r₀² (E4)."""
        return 1 - self.shear_centre**2 / self.polar_radius_squared

    @property
    def torsion_constant(self) -> Value:
        """Torsion constant of thin rectangles, J = 2(2b − t)t³/3. The paper omits it."""
        return 2 * (2 * self.leg - self.thickness) * self.thickness**3 / 3


class _SquareAngle(NamedTuple):
    """An angle with square corners. Lengths are shares of its leg, and the area of its square."""

    area: Value
    centroid: Value
    radius_squared: Value
    least_radius_squared: Value


def _square_angle(k: Value) -> _SquareAngle:
    """The properties of two rectangles that form an angle with t/b = k."""
    outline = 2 - k
    centroid = (1 + k * (1 - k)) / (2 * outline)
    offset = centroid**2
    radius_squared = (1 + k**2 * (1 - k)) / (3 * outline) - offset
    product = k * (2 - k**2) / (4 * outline) - offset
    return _SquareAngle(k * outline, centroid, radius_squared, radius_squared + product)


def thinned(section: DoubleAngle, loss: Value) -> DoubleAngle:
    """The section after its legs have lost `loss` in both thickness and width.

    Each tabulated property changes in the same ratio as that of an angle with square corners, so
    that no loss gives the section itself. The gap between the angles is assumed to stay.
    """
    leg = positive(section.leg, VANISHING)
    thickness = np.minimum(positive(section.thickness, VANISHING), leg)
    new_leg, new_thickness = (positive(size - loss, VANISHING) for size in (leg, thickness))
    # Once the thickness is gone, the shape must not thicken again as the leg goes too.
    new_leg = np.maximum(new_leg, leg - thickness)
    old, new = _square_angle(thickness / leg), _square_angle(new_thickness / new_leg)
    scale = new_leg / leg
    area = scale**2 * (new.area / old.area)
    radius = scale * np.sqrt(new.radius_squared / old.radius_squared)
    least_radius = scale * np.sqrt(new.least_radius_squared / old.least_radius_squared)
    return DoubleAngle(
        leg=new_leg,
        thickness=new_thickness,
        angle_area=section.angle_area * area,
        centroid=section.centroid / old.centroid * scale * new.centroid,
        inertia=section.inertia * area * radius**2,
        radius=section.radius * radius,
        least_radius=section.least_radius * least_radius,
        gusset=section.gusset,
    )


def net_area(
    gross_area: Value, thickness: Value, hole_diameter: Value, hole_allowance: Value | None = None
) -> Value:
    """Area that is left of a pair of angles at one bolt through both.

    A_n = A_g − 2t(d_h + allowance) (D2), where t is a leg's `thickness` and d_h the
    `hole_diameter`.

    `hole_allowance` is for damage in making the hole. Its default is the paper's 0.15875 cm, so
    give it yourself in any other units. Without it, a diameter that cannot be in cm raises
    ValueError.
    """
    if hole_allowance is None:
        _require_centimetres(as_array(hole_diameter))
        hole_allowance = HOLE_ALLOWANCE
    area: Value = np.maximum(gross_area - 2 * thickness * (hole_diameter + hole_allowance), 0.0)
    return area


def _require_centimetres(hole: Array) -> None:
    low, high = HOLE_DIAMETERS
    fits = (hole <= 0) | (hole >= low) & (hole <= high)
    if not fits.all() and (strays := hole[~fits & ~np.isnan(hole)]).size:
        raise ValueError(
            f"'hole_diameter' is {strays[0]:g}, which is no bolt hole in cm ({low:g} to {high:g}), "
            "and the default allowance is in cm. Give 'hole_allowance' in your own units: the "
            "paper's is 1.5875 mm, 0.15875 cm or 0.0015875 m."
        )


def shear_lag_factor(centroid: Value, connection_length: Value) -> Value:
    """Share U of the net area that is effective at a connection.

    U = 1 − x̄/l (D2), and at least 0. x̄ is `centroid`, the distance from the angle's heel to its
    centroid, and l is `connection_length`. The effective area is U times the `net_area`.
    """
    factor: Value = np.maximum(1 - centroid / connection_length, 0.0)
    return factor

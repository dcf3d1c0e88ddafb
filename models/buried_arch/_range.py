"""Refuses nominal inputs that are impossible, and warns of those outside the method's range."""

from collections.abc import Iterator

import numpy as np

from .._limit_state import Nominal, require, require_positive
from .._printed import read_rows
from .._shared import call_with, first_outside, given_inputs, require_plausible
from . import _bending, _compression, _geometry, _thrust
from ._arch import Hinge, Ring
from ._glossary import GLOSSARY

# Printed.
LEAST_RISE_PER_SPAN = 0.2
AXIAL_STIFFNESS_OF_NO_THRUST = 10.0
GREATEST_FLEXIBILITY = 100_000.0
# Recovered for the paper's semicircle alone, at this H/D_h.
PAPER_ARCHING_FACTOR = 1.1725
PAPER_COVER_PER_SPAN = 0.1
# Assumed: |M_1 + M_D| over the larger of the two, below which they count as cancelling.
LEAST_NET_MOMENT = 0.5
DEAD_MOMENT_FACTORS = ("side_fill_moment_factor", "cover_moment_factor")
# Assumed: the rise/span from which an arch is too near the step in λ to rely on its kind side.
NEARLY_HIGH_RISE_PER_SPAN = 0.38

MAY_BE_ZERO = (
    "pavement_thickness",
    "pavement_unit_weight",
    "truck_load",
    "axle_load",
    "live_multiplier",
    "conduit_gap",
    "force_equation_6",
    "ground_acceleration",
    "time",
    "zinc_thickness",
    "steel_loss_rate",
)
# Assumed, and wide: a value other than zero outside these is almost surely in the wrong units.
PLAUSIBLE = {
    "span": (0.1, 100),
    "rise": (0.05, 100),
    "cover": (0.01, 100),
    "corrugation_depth": (5, 500),
    "thickness": (0.5, 50),
    "seam_strength": (20, 20_000),
    "fy": (100, 1500),
    "steel_modulus": (100_000, 300_000),
    "thickness_ratio": (0.01, 2),
    "soil_modulus": (0.5, 500),
    "arching_factor": (0.3, 3),
    "fill_unit_weight": (3, 40),
    "pavement_thickness": (0.001, 3),
    "pavement_unit_weight": (3, 40),
    "truck_load": (1, 20_000),
    "truck_length": (0.05, 200),
    "truck_width": (0.05, 100),
    "lane_factor": (0.1, 1.5),
    "axle_load": (1, 5000),
    "crown_radius": (100, 100_000),
    "side_radius": (100, 100_000),
    "conduit_gap": (0.001, 100),
    "ground_acceleration": (0.001, 2),
    "zinc_thickness": (1, 1000),
    "steel_loss_rate": (0.5, 2000),
}
CHOICES = {
    "wheels_per_axle": _bending.WHEELS_PER_AXLE,
    "exposed_faces": (1, 2),
    "force_equation_6": (0, 1),
}


def check(nominal: Nominal) -> Iterator[str]:
    """Raise ValueError for impossible inputs and yield a sentence for each doubtful one."""
    given = given_inputs(nominal)
    _refuse_each(given)
    _refuse_section(given)
    _refuse_shape(given, has_wall="crown_radius" in nominal)
    ring = call_with(Ring, given)
    yield from _profile_doubts(ring)
    yield from _thrust_doubts(ring)
    if "plastic_modulus" in given:
        hinge = call_with(Hinge, given)
        yield from _hinge_doubts(hinge)
        # The design checks take no model factors.
        if "moment_model_factor" in given and given.keys().isdisjoint(DEAD_MOMENT_FACTORS):
            yield from _cancelling_moments(hinge)
    if "crown_radius" in nominal and "crown_radius" not in given:
        yield from _low_arch_doubts(ring)
    if np.any(given.get("force_equation_6", 0)):
        yield (
            "Eq. 6 is forced by 'force_equation_6', as in the paper. That formula for inelastic "
            "buckling understates the strength of a slender wall; leave the input out to avoid it."
        )


def _refuse_each(given: Nominal) -> None:
    for name, value in given.items():
        require_positive(given, name, or_zero=name in MAY_BE_ZERO)
        if name in CHOICES:
            for odd in value[~np.isin(value, CHOICES[name])]:
                raise ValueError(f"'{name}' is {odd:g}; it must be one of {CHOICES[name]}.")
    require_plausible(given, PLAUSIBLE, GLOSSARY, or_zero=True)


def _refuse_section(given: Nominal) -> None:
    """Hold the section's properties to what a corrugated plate can have."""
    area, depth = given["area"], given["corrugation_depth"] + given["thickness"]
    bounds = {"area": (0.9 * given["thickness"], 3 * given["thickness"])}
    if "inertia" in given:
        bounds["inertia"] = area * (depth / 6) ** 2, area * (depth / 2) ** 2
    if "plastic_modulus" in given:
        greatest = np.sqrt(area * given["inertia"])
        bounds["plastic_modulus"] = greatest / 2, greatest
    for name, (low, high) in bounds.items():
        if (odd := first_outside(given[name], low, high)) is not None:
            raise ValueError(
                f"'{name}' is {odd:g}, which does not fit the rest of the section. Give it in "
                f"{GLOSSARY[name][0]}, and check 'thickness' and 'corrugation_depth'."
            )


def _refuse_shape(given: Nominal, has_wall: bool) -> None:
    ratio = given["rise"] / given["span"]
    require(
        ratio >= LEAST_RISE_PER_SPAN - 1e-12,
        f"'rise' is {ratio.min():.3g} of 'span'; the method needs {LEAST_RISE_PER_SPAN} or more.",
    )
    if "opening_area" in given:
        share = given["opening_area"] / (given["span"] * given["rise"])
        require(
            (share >= 0.5) & (share <= 1),
            f"'opening_area' is {share.min():.3g} to {share.max():.3g} of span × rise; give the "
            "area above the springline in m2, which is from 0.5 to 1 of it.",
        )
    else:
        require(
            ratio <= 0.5,
            f"'rise' is {ratio.max():.3g} of 'span', too high for one radius. Measure it from the "
            "springline, where the arch is widest, or give 'opening_area' and 'crown_radius'.",
        )
    if has_wall:
        radii = "crown_radius" in given or "side_radius" in given
        require(
            ("crown_radius" in given and "opening_area" in given)
            or not (radii or "opening_area" in given),
            "An arch of several radii needs both 'crown_radius' and 'opening_area'; for a single "
            "radius leave out these and 'side_radius'.",
        )


def _profile_doubts(ring: Ring) -> Iterator[str]:
    limits = {row["type"]: row for row in read_rows("buried_arch_span_limits")}
    profiles = read_rows("buried_arch_profiles")
    # The printed depths are rounded to the millimetre.
    starts = [float(row["depth_mm"]) - 1 for row in profiles[1:]]
    types = np.digitize(ring.corrugation_depth, starts)
    for index, profile in enumerate(profiles):
        kind, thinnest, thickest, longest = limits[profile["type"]].values()
        if np.any((types == index) & (ring.span > float(longest))):
            yield f"'span' exceeds the {longest} m allowed for {kind} corrugations."
        outside = (ring.thickness < float(thinnest)) | (ring.thickness > float(thickest))
        if np.any((types == index) & outside):
            yield f"'thickness' is outside the {thinnest} to {thickest} mm of {kind} corrugations."
    least = _geometry.minimum_cover(ring.span, ring.rise, ring.corrugation_depth)
    if np.any(shallow := ring.cover < least):
        needed = np.where(shallow, least, 0).max()
        yield f"'cover' is less than the method needs, which is up to {needed:.3g} m here."


def _thrust_doubts(ring: Ring) -> Iterator[str]:
    as_built = _thrust.axial_stiffness(
        ring.soil_modulus, ring.rise, ring.steel_modulus, ring.area * ring.thickness_ratio
    )
    require(
        as_built < AXIAL_STIFFNESS_OF_NO_THRUST,
        "The soil is so stiff beside the wall that the paper's eq. 2 gives no thrust from the "
        f"fill. The stiffness ratio C_s is {np.max(as_built):.3g}, and must be below "
        f"{AXIAL_STIFFNESS_OF_NO_THRUST:g}. Check 'soil_modulus' (MPa) and 'area' (mm2/mm).",
    )
    if np.any(ring.remaining <= 0):
        yield "The plate corrodes right through at the mean rate, and then has no strength."
    elif np.any(ring.axial_stiffness() > (held := _thrust.GREATEST_AXIAL_STIFFNESS)):
        yield (
            "The wall is so soft beside the soil that the paper's eq. 2 would lower its stress as "
            f"it thins. The stiffness ratio C_s is held at {held:g} to prevent that, so the thrust "
            "from the fill is more than eq. 2 gives."
        )
    as_paper = np.isclose(ring.cover / ring.span, PAPER_COVER_PER_SPAN) & np.isclose(
        ring.rise / ring.span, 0.5
    )
    if np.any(np.isclose(ring.arching_factor, PAPER_ARCHING_FACTOR) & ~as_paper):
        yield (
            f"'arching_factor' {PAPER_ARCHING_FACTOR} was recovered for a semicircle under a cover "
            f"of {PAPER_COVER_PER_SPAN} of its span. For this shape or cover it is only an "
            "assumption; give the factor that applies, if you know it."
        )


def _hinge_doubts(hinge: Hinge) -> Iterator[str]:
    if np.any(hinge.flexibility() > GREATEST_FLEXIBILITY):
        yield (
            f"The flexibility number N_F exceeds {GREATEST_FLEXIBILITY:g}. In so flexible a wall "
            "the method gives no moment from traffic, so the hinge may look too safe."
        )
    if np.any(hinge.corrugation_depth < _geometry.DEEP_FROM):
        yield (
            "The paper states its check for a plastic hinge for deep corrugations only, and "
            f"'corrugation_depth' is under {_geometry.DEEP_FROM:g} mm."
        )


def _cancelling_moments(hinge: Hinge) -> Iterator[str]:
    side_fill, cover, _ = np.broadcast_arrays(*hinge.moments(continuous=True))
    net = np.abs(side_fill + cover) / np.maximum(np.abs(side_fill), np.abs(cover))
    if net.flat[worst := net.argmin()] < LEAST_NET_MOMENT:
        yield (
            "The moments from the fill beside and above the arch largely cancel "
            f"(M_1 = {side_fill.flat[worst]:.3g} and M_D = {cover.flat[worst]:.3g} kN·m/m). Under "
            "one 'moment_model_factor' their errors cancel too, so the hinge's β is too high. Give "
            "'side_fill_moment_factor' and 'cover_moment_factor' as random inputs."
        )


def _low_arch_doubts(ring: Ring) -> Iterator[str]:
    ratio, step = ring.rise / ring.span, _compression.LOW_ARCH_RISE_PER_SPAN
    if np.any((ratio >= NEARLY_HIGH_RISE_PER_SPAN) & (ratio < step)):
        yield (
            f"'rise' is just under {step:g} of 'span', where the method's buckling factor λ steps "
            f"down and makes the wall suddenly stronger. Check it with a rise of {step:g} of the "
            "span too."
        )

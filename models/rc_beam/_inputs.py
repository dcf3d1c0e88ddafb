"""Which inputs of the girder are impossible, and which are doubtful."""

from collections.abc import Iterator, Mapping

import numpy as np

from .._limit_state import Array, Nominal, require, require_positive
from .._shared import call_with, first_outside, given_inputs
from ._axles import CLOSEST_AXLES, METRE, SHORTEST_SPAN
from ._chloride import CEMENT_DENSITY, POROSITY_THRESHOLD, resolve_diffusion
from ._corrosion import Exposure
from ._loads import Traffic
from ._resistance import compression_bars
from ._section import balanced_area, concrete_shear, overhang, stirrup_shear

_MAY_BE_ZERO = {
    "time",
    "initiation_time",
    "moment",
    "shear_force",
    "axle_load",
    "lane_load",
    "compression_bar_count",
    "stirrup_diameter",
    "stirrup_legs",
    "dead_load",
    "dynamic_allowance",
    "live_factor",
    "i_corr",
    "corrosion_factor",
    "surface_chloride",
}

# Assumed. Outside these bounds a value has no meaning, or is almost surely in other units.
_POSSIBLE = {
    "cover": (10, 500, "give it in mm"),
    "width": (50, 20_000, "give it in mm"),
    "height": (80, 10_000, "give it in mm"),
    "bar_offset": (1, 5_000, "give it in mm"),
    "bar_diameter": (4, 100, "give it in mm"),
    "compression_bar_diameter": (4, 100, "give it in mm"),
    "compression_bar_offset": (1, 5_000, "give it in mm"),
    "stirrup_diameter": (0, 100, "give it in mm"),
    "stirrup_spacing": (25, 5_000, "give it in mm"),
    "flange_width": (50, 20_000, "give it in mm"),
    "flange_thickness": (25, 5_000, "give it in mm"),
    "span": (SHORTEST_SPAN, 200_000, "give it in mm"),
    "axle_load": (0, 5_000, "give it in kN"),
    "axle_count": (1, 200, "give the number of axles"),
    "axle_spacing": (CLOSEST_AXLES, 200_000, "give it in mm"),
    "lane_load": (0, 1_000, "give it in kN/m"),
    "moment": (0, 1e6, "give it in kN·m"),
    "shear_force": (0, 5e4, "give it in kN"),
    "fc": (5, 200, "give it in MPa"),
    "fy": (100, 2_000, "give it in MPa"),
    "steel_modulus": (100_000, 300_000, "give it in MPa"),
    "dead_load": (0, 1_000, "give it in kN/m"),
    "dynamic_allowance": (0, 1, "give a fraction, such as 0.33"),
    "distribution_factor": (0, 10, "give a number of lanes, not a percentage"),
    "flexure_phi": (0, 1, "it multiplies the capacity"),
    "shear_phi": (0, 1, "it multiplies the capacity"),
    "deflection_ratio": (1, np.inf, "give 800 for a limit of span/800"),
    "wc": (0, 0.99, "give a fraction, such as 0.45"),
    "decay_exponent": (0, 0.99, "leave it out for a constant rate"),
    "pitting_factor": (1, np.inf, "a pit is at least as deep as the average loss"),
    "diffusion": (0.01, np.inf, "give it in mm²/year (1e-12 m²/s is 31.5)"),
}

# Assumed. The paper itself covers only 25 to 65 mm and a w/c of 0.4 to 0.5.
_USUAL = {
    "time": (0, 200, "check that it is an age in years"),
    "cover": (20, 100, "the corrosion laws are extrapolated there"),
    "wc": (0.3, 0.7, "the corrosion laws are extrapolated there"),
    "i_corr": (0.05, 100, "check that it is in µA/cm²"),
    "stirrup_diameter": (4, 32, "check that it is in mm"),
    "axle_load": (30, 1_000, "check that it is in kN, and for a whole axle"),
}

# Recalled, not confirmed: stirrups are commonly credited with at most 4 times the concrete's share.
_MOST_STIRRUP_SHARE = 4.0
# Assumed: where ordinary beam theory, and the paper's shear formula, begin to be doubtful.
_LEAST_STIRRUP_STRESS = 0.35  # MPa, their yield force over the web's area in plan
_DEEPEST_WITHOUT_STIRRUPS = 300.0  # mm
_WIDEST_BETWEEN_LEGS = 600.0  # mm
_LEAST_SPAN_OVER_HEIGHT = 4.0
_LEAST_SPAN_OVER_FLANGE = 4.0
_LIGHTEST_CONCRETE = 22.0  # kN/m³, some way below the usual 24


def check(nominal: Nominal) -> Iterator[str]:
    """Refuse impossible nominal inputs of any of the limit states, and name the doubtful ones."""
    given = given_inputs(nominal)
    if "moment" in given:
        require(
            given["moment"] >= 0,
            f"'moment' is {np.min(given['moment']):g}. For a hogging moment give its size, take "
            "the top bars as the tension bars, and leave out the flange, which is then cracked.",
        )
    for name in given:
        require_positive(given, name, or_zero=name in _MAY_BE_ZERO)
    for problem in _outside(given, _POSSIBLE, "possible"):
        raise ValueError(problem)
    yield from _outside(given, _USUAL, "usual")
    if "width" in given:
        yield from _check_section(given)
        yield from _check_corrosion(given)
    if "span" in given:
        yield from _check_span(given)
    if "surface_chloride" in given:
        yield from _check_chloride(given)


def _outside(
    given: Nominal, ranges: dict[str, tuple[float, float, str]], kind: str
) -> Iterator[str]:
    for name, (low, high, advice) in ranges.items():
        if name not in given:
            continue
        # Where zero is allowed it switches something off, and is no slip.
        if (stray := first_outside(given[name], low, high, or_zero=True)) is not None:
            bounds = f"the {kind} range of {low:g} to {high:g}"
            yield f"'{name}' is {stray:g}, outside {bounds}; {advice}."


def _check_section(given: Nominal) -> Iterator[str]:
    depth = given["height"] - given["bar_offset"] - given["cover"]
    require(
        depth > 0,
        f"'height' less 'cover' and 'bar_offset' leaves an effective depth of {np.min(depth):g} "
        "mm; it must be above zero.",
    )
    count, diameter, offset = (
        given.get(f"compression_bar_{part}") for part in ("count", "diameter", "offset")
    )
    if top := compression_bars(count, diameter, offset, given["cover"], 1.0):
        require(
            top.depth < depth,
            f"'compression_bar_offset' is {np.max(given['compression_bar_offset']):g}, which puts "
            "the compression bars below the tension bars; measure it from the top cover.",
        )
    flange = {name: given[name] for name in ("flange_width", "flange_thickness") if name in given}
    if overhang(given["width"], given.get("flange_width"), given.get("flange_thickness")):
        require(
            given["flange_width"] >= given["width"],
            "'flange_width' is less than 'width'; give the web as 'width', and the whole flange, "
            "the web included, as 'flange_width'.",
        )
        require(
            given["flange_thickness"] < given["height"],
            "'flange_thickness' is not less than 'height', which must include the flange.",
        )
    concrete = {"depth": depth, "width": given["width"], "fc": given["fc"]}
    if "bar_count" in given and "fy" in given:
        area = _area(given["bar_count"], given["bar_diameter"])
        if top:
            area = area - _area(top.number, top.diameter)
        most = balanced_area(
            fy=given["fy"], steel_modulus=given["steel_modulus"], **concrete, **flange
        )
        if np.any(area > most):
            yield (
                f"The tension steel is {np.max(area / most):.2f} times the balanced amount, so the "
                "concrete crushes before it yields; the capacity allows for that brittle failure."
            )
    if "stirrup_spacing" in given:
        yield from _check_stirrups(given, depth)


def _check_stirrups(given: Nominal, depth: Array) -> Iterator[str]:
    width, legs, spacing = given["width"], given["stirrup_legs"], given["stirrup_spacing"]
    area = _area(legs, given["stirrup_diameter"])
    steel = stirrup_shear(area=area, spacing=spacing, depth=depth, fy=given["fy"])
    concrete = concrete_shear(depth=depth, width=width, fc=given["fc"])
    if np.any(steel > _MOST_STIRRUP_SHARE * concrete):
        yield "The stirrups are so heavy that the web may crush first, which is not modelled."
    if np.any((spacing > depth) & (area > 0)):
        yield (
            "'stirrup_spacing' exceeds the effective depth, so a crack can miss the stirrups "
            "that the shear capacity counts on."
        )
    between_legs = (width - 2 * given["cover"]) / np.maximum(legs - 1, 1)
    if np.any((between_legs > _WIDEST_BETWEEN_LEGS) & (area > 0)):
        yield (
            f"'width' puts the stirrups' legs over {_WIDEST_BETWEEN_LEGS:g} mm apart. If it is a "
            "flange's width, the shear capacity is far too high: give the web as 'width', and the "
            "flange as 'flange_width' and 'flange_thickness'. If not, check 'stirrup_legs'."
        )
    light = area * given["fy"] < _LEAST_STIRRUP_STRESS * width * spacing
    if np.any(light & (depth > _DEEPEST_WITHOUT_STIRRUPS)):
        yield (
            "The web has few stirrups or none, so the shear capacity may be too high. Such a web "
            "fails at a lower stress if it is deep or has little tension steel, and the model's "
            "formula for the concrete ignores both."
        )


def _check_span(given: Nominal) -> Iterator[str]:
    call_with(Traffic, given).traffic_shear()  # Refuses a train that is given in part.
    if "axle_count" in given:
        require(given["axle_count"] % 1 == 0, "'axle_count' must be a whole number.")
    span, width = given["span"], given["width"]
    if np.any(span < _LEAST_SPAN_OVER_HEIGHT * given["height"]):
        yield (
            f"'span' is under {_LEAST_SPAN_OVER_HEIGHT:g} times 'height'. In so deep a beam plane "
            "sections do not stay plane, and the capacity and stiffness may be too high."
        )
    area = width * given["height"]
    if flange := overhang(width, given.get("flange_width"), given.get("flange_thickness")):
        area = area + flange.width * flange.thickness
        if np.any(span < _LEAST_SPAN_OVER_FLANGE * given["flange_width"]):
            yield (
                f"'flange_width' is over 1/{_LEAST_SPAN_OVER_FLANGE:g} of the span, and all of it "
                "is counted; give the effective width, which allows for shear lag."
            )
    if "dead_load" in given:
        # A dead load of zero is left out on purpose.
        weight = _LIGHTEST_CONCRETE * area / METRE**2
        if np.any((given["dead_load"] > 0) & (given["dead_load"] < weight)):
            yield (
                "'dead_load' is less than the section's own weight, which is not added to it; "
                "give the whole dead load, in kN/m."
            )


def _area(count: Array | float, diameter: Array | float) -> Array:
    return count * np.pi / 4 * np.square(diameter)


def check_approximation(is_random: Mapping[str, bool]) -> Iterator[str]:
    """Until corrosion starts, g has no slope that could lead a search towards it."""
    deciding = ["initiation_time"]
    if "surface_chloride" in is_random:
        deciding += ["surface_chloride", "critical_chloride", "cover", "diffusion_factor"]
        deciding.append("diffusion" if "diffusion" in is_random else "wc")
    if any(map(is_random.get, deciding)):
        yield (
            "Corrosion starts at a random age. FOSM, FORM and SORM can overlook an early start, "
            "and then give far too high a β. Use estimate, lifetime or monte_carlo."
        )


def _check_corrosion(given: Nominal) -> Iterator[str]:
    corrosion = call_with(Exposure, given).corrosion()
    for name in ("bar_diameter", "stirrup_diameter"):
        if name in given and np.any((corrosion.area(given[name], 1.0) == 0) & (given[name] > 0)):
            yield f"At the mean rate, corrosion takes all of '{name}' within the ages asked for."
    wc_sets_diffusion = "surface_chloride" in given and "diffusion" not in given
    if "wc" in given and "i_corr" in given and not wc_sets_diffusion:
        yield "'wc' has no effect, as 'i_corr' is given; leave one of them out."


def _check_chloride(given: Nominal) -> Iterator[str]:
    resolve_diffusion(given.get("wc"), given.get("diffusion"), 1.0)  # Refuses if both are missing.
    if "diffusion" not in given:
        least = POROSITY_THRESHOLD / CEMENT_DENSITY
        require(
            given["wc"] > least,
            f"'wc' is {np.min(given['wc']):g}, but the diffusion formula needs more than "
            f"{least:.3f}; give 'diffusion' instead.",
        )
    if np.any(given["surface_chloride"] <= given["critical_chloride"]):
        yield (
            "'surface_chloride' does not exceed 'critical_chloride', so at the means corrosion "
            "never starts; check that both are in kg/m³."
        )

"""The limit states' inputs: their units, and the check of their nominal values."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from .._limit_state import Nominal, Value, require, require_positive
from .._shared import require_plausible
from ._geometry_factors import DEEPEST, Variant
from ._growth import SLAB_LAW, ParisLaw
from ._initial_depth import cracked_section, fracture_moment, initial_crack_depth
from ._margins import EXPONENT_RANGE, Crack, cycled_width, depth_life_margin, sampled_crack
from ._slab import PAPER_YIELD_STRENGTH, Slab
from ._width import code_crack_width

GLOSSARY = {
    "steel_stress": ("MPa", "peak stress in the bar; each cycle starts from zero"),
    "cycles": ("-", "number of load cycles"),
    "thickness": ("mm", "slab thickness"),
    "cover_to_centre": ("mm", "distance from the tension face to the bar's centre"),
    "bar_spacing": ("mm", "spacing of the bars"),
    "bar_area": ("mm2", "area of one bar"),
    "concrete_strength": ("MPa", "compressive strength of the concrete"),
    "width_limit": ("mm", "largest acceptable crack width"),
    "model_factor": ("-", "multiplies the crack width"),
    "initial_depth": ("mm", "crack depth before cycling, in place of the computed one"),
    "initial_depth_factor": ("-", "multiplies the initial crack depth"),
    "paris_coefficient": ("mm/cycle", "growth per cycle at a stress intensity of 1 MPa·√mm"),
    "paris_exponent": ("-", "exponent of the Paris law; fixed or swept, not random"),
    "aggregate_size": ("mm", "largest aggregate size"),
    "steel_modulus": ("MPa", "elastic modulus of the steel"),
    "gradient_ratio": ("-", "β_g, strain at the tension face over that at the bar, (h−x)/(d−x)"),
}

# Assumed: a value outside these is taken for a slip of units.
PLAUSIBLE = {
    "steel_stress": (1.0, 2000.0),
    "thickness": (40.0, 3000.0),
    "cover_to_centre": (5.0, 300.0),
    "bar_spacing": (20.0, 2000.0),
    "bar_area": (5.0, 5000.0),
    "concrete_strength": (5.0, 200.0),
    "width_limit": (0.01, 10.0),
    "paris_exponent": EXPONENT_RANGE,
    "aggregate_size": (1.0, 150.0),
    "steel_modulus": (20_000.0, 400_000.0),
    "gradient_ratio": (1.0, 5.0),
}
# Assumed: how far the compression block, recovered at 35 MPa, is trusted.
TRUSTED_STRENGTH = (20.0, 50.0)
ROOT_TOLERANCE = 1e-6
# Assumed: the A_s/s (mm²/mm) around the paper's 1.21 in which eq. 24 is trusted, and the least
# share of eq. 2's width that it may give there. For the paper's slab it gives 0.86.
TRUSTED_STEEL = (0.9, 1.6)
LEAST_SHARE_OF_CODE_WIDTH = 0.75
# Assumed, for the width that a warning quotes.
USUAL_GRADIENT_RATIO = 1.2
STRESS_STEP = 1.01


def check(variant: Variant, nominal: Nominal) -> Iterator[str]:
    """Refuse impossible nominal inputs, and describe doubtful ones."""
    slab = Slab(**{field.name: nominal[field.name] for field in fields(Slab)})
    _refuse_impossible(slab, nominal)
    yield from _doubts_on_stress(nominal["steel_stress"])
    if np.any(nominal["paris_exponent"] != SLAB_LAW.exponent) and np.any(
        nominal["paris_coefficient"] == SLAB_LAW.coefficient
    ):
        yield (
            f"The default 'paris_coefficient' belongs to a 'paris_exponent' of "
            f"{SLAB_LAW.exponent:g}; give the coefficient that goes with your exponent."
        )
    if nominal["initial_depth"] is None:
        yield from _doubts_on_initial_depth(slab, nominal, variant)
    if nominal["width_limit"] is not None:
        yield from _doubts_on_width(slab, nominal, variant)


def check_code_width(nominal: Nominal) -> Iterator[str]:
    """As `check`, for the few inputs of eq. 2."""
    require_positive(nominal, "model_factor")
    require_plausible(nominal, PLAUSIBLE, GLOSSARY)
    yield from _doubts_on_stress(nominal["steel_stress"])


def _refuse_impossible(slab: Slab, nominal: Nominal) -> None:
    require_positive(nominal, "cycles", or_zero=True)
    require_positive(
        nominal, "model_factor", "initial_depth", "initial_depth_factor", "paris_coefficient"
    )
    require_plausible(nominal, PLAUSIBLE, GLOSSARY)
    for name, share in (("cover_to_centre", 0.5), ("initial_depth", DEEPEST)):
        if nominal[name] is not None:
            largest = np.max(nominal[name] / slab.thickness)
            require(
                largest < share,
                f"'{name}' is {largest:.3g} of 'thickness'; it must be below {share:g} of it.",
            )


def _doubts_on_stress(steel_stress: Value) -> Iterator[str]:
    if np.any(steel_stress > PAPER_YIELD_STRENGTH):
        yield (
            f"'steel_stress' reaches {np.max(steel_stress):g} MPa. The paper stops at its yield "
            f"strength of {PAPER_YIELD_STRENGTH:g} MPa, and the model never lets the bar yield."
        )


def _crack(slab: Slab, nominal: Nominal, variant: Variant, stress: Value, cycles: float) -> Crack:
    law = ParisLaw(nominal["paris_coefficient"], nominal["paris_exponent"])
    start = nominal["initial_depth"], nominal["initial_depth_factor"]
    return sampled_crack(variant, slab, stress, cycles, law, *start)


def _doubts_on_width(slab: Slab, nominal: Nominal, variant: Variant) -> Iterator[str]:
    """Hold eq. 24 against eq. 2, and quote the doubtful cell where it falls furthest short."""
    stress = nominal["steel_stress"]
    stress, steel, own, code = np.broadcast_arrays(
        stress,
        slab.bar_area / slab.bar_spacing,
        cycled_width(_crack(slab, nominal, variant, stress, cycles=0), model_factor=1),
        code_crack_width(slab, stress, USUAL_GRADIENT_RATIO),
    )
    low, high = TRUSTED_STEEL
    far = (steel < low) | (steel > high)
    causes = {
        f"outside {low:g} to {high:g}. The paper's crack width (eq. 24) is proportional to this "
        "ratio, so less steel wrongly gives a narrower crack": far,
        "as in the paper's slab. But the paper's crack width (eq. 24) does not grow with the cover "
        "or the spacing, and looks too small here": ~far & (own < LEAST_SHARE_OF_CODE_WIDTH * code),
    }
    for cause, doubtful in causes.items():
        if doubtful.any():
            worst = np.where(doubtful, own / code, np.inf).argmin()
            yield (
                f"'bar_area' over 'bar_spacing' is {steel.flat[worst]:.3g} mm²/mm, {cause}. On "
                f"first loading to {stress.flat[worst]:g} MPa it is {own.flat[worst]:.3f} mm, "
                f"where eq. 2 gives {code.flat[worst]:.3f} mm (the code formula, with a "
                f"'gradient_ratio' of {USUAL_GRADIENT_RATIO:g}). Use the limit state "
                "slab_crack.code_width, which has that formula."
            )


def _doubts_on_initial_depth(slab: Slab, nominal: Nominal, variant: Variant) -> Iterator[str]:
    steel_stress = nominal["steel_stress"]
    low, high = TRUSTED_STRENGTH
    if np.min(slab.concrete_strength) < low or np.max(slab.concrete_strength) > high:
        yield (
            f"'concrete_strength' lies outside {low:g} to {high:g} MPa. The initial crack depth "
            "is computed from a stress block that is known for 35 MPa only."
        )
    depth = initial_crack_depth(slab, steel_stress, variant)
    needed = fracture_moment(slab, steel_stress, depth, variant)
    gap = np.abs(cracked_section(slab, steel_stress, depth).moment - needed)
    if np.any(gap > ROOT_TOLERANCE * np.abs(needed)):
        yield (
            f"In the {variant} variant no crack depth balances the moments for some of these "
            f"slabs and stresses, so the crack starts at up to {DEEPEST:g} of the thickness with "
            "little or no life. Give 'initial_depth' to use a depth of your own."
        )
        return
    life, at_more_stress = (
        depth_life_margin(_crack(slab, nominal, variant, factor * steel_stress, cycles=1))
        for factor in (1, STRESS_STEP)
    )
    if np.any(at_more_stress > life):
        yield (
            f"In the {variant} variant a higher 'steel_stress' lengthens the life of some of these "
            "slabs, because the computed initial crack gets shallower. Give 'initial_depth' to use "
            "a depth of your own."
        )

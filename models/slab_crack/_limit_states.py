"""The width and life limit states, each in both variants, and the width by eq. 2."""

from collections.abc import Callable
from functools import partial

from .._limit_state import Function, Value, limit_state
from .._shared import not_negative
from ._geometry_factors import Variant
from ._growth import SLAB_LAW, ParisLaw
from ._inputs import GLOSSARY, check, check_code_width
from ._margins import cycled_width, depth_life_margin, sampled_crack, width_life_margin
from ._slab import AGGREGATE_SIZE, STEEL_MODULUS, Slab
from ._width import code_width_of_bars


def _in_variant(variant: Variant) -> Callable[[Function], Function]:
    """Make a limit state of one variant, named so that it pickles as a module-level function."""

    def finish(function: Function) -> Function:
        suffix = "" if variant == "as_published" else f"_{variant}"
        function.__name__ = function.__qualname__ = function.__name__ + suffix
        function.__doc__ = (function.__doc__ or "").format(variant=variant.replace("_", " "))
        return limit_state(GLOSSARY, partial(check, variant))(function)

    return finish


def _limit_states(
    variant: Variant,
) -> tuple[Callable[..., tuple[Value, Value]], Callable[..., Value]]:
    @_in_variant(variant)
    def width(
        *,
        steel_stress: Value,
        cycles: Value,
        thickness: Value,
        cover_to_centre: Value,
        bar_spacing: Value,
        bar_area: Value,
        concrete_strength: Value,
        width_limit: Value,
        model_factor: Value = 1.0,
        initial_depth: Value | None = None,
        initial_depth_factor: Value = 1.0,
        paris_coefficient: Value = SLAB_LAW.coefficient,
        paris_exponent: Value = SLAB_LAW.exponent,
        aggregate_size: Value = AGGREGATE_SIZE,
        steel_modulus: Value = STEEL_MODULUS,
    ) -> tuple[Value, Value]:
        """Limit against crack width after repeated load; not for FOSM or FORM ({variant}).

        Returns `width_limit`, and `model_factor` times the width after so many `cycles`, in mm (the
        paper's eqs. 20 and 24). The crack's depth stops at 0.6 of the thickness.

        The width hardly changes until it runs away, so FOSM, FORM and SORM can miss fatigue. With
        those methods, use `life` or `life_true_polynomials` and give a `width_limit`.
        """
        sizes = thickness, cover_to_centre, bar_spacing, bar_area
        slab = Slab(*sizes, concrete_strength, aggregate_size, steel_modulus)
        law = ParisLaw(paris_coefficient, paris_exponent)
        crack = sampled_crack(
            variant, slab, steel_stress, cycles, law, initial_depth, initial_depth_factor
        )
        return width_limit, cycled_width(crack, model_factor)

    @_in_variant(variant)
    def life(
        *,
        steel_stress: Value,
        cycles: Value,
        thickness: Value,
        cover_to_centre: Value,
        bar_spacing: Value,
        bar_area: Value,
        concrete_strength: Value,
        width_limit: Value | None = None,
        model_factor: Value = 1.0,
        initial_depth: Value | None = None,
        initial_depth_factor: Value = 1.0,
        paris_coefficient: Value = SLAB_LAW.coefficient,
        paris_exponent: Value = SLAB_LAW.exponent,
        aggregate_size: Value = AGGREGATE_SIZE,
        steel_modulus: Value = STEEL_MODULUS,
    ) -> Value:
        """Cycles until the slab's crack is too deep or too wide, against those applied ({variant}).

        Returns one margin without units. Life ends after N_c cycles, when the crack reaches 0.6 of
        the thickness by the paper's eq. 20. The margin is ln N_c − ln N, where N is `cycles`.

        With a `width_limit`, life also ends when `model_factor` times the width (eq. 24) reaches
        it. The margin then has the sign of N_c − N, and stays smooth where the crack is too wide
        from the first cycle.
        """
        sizes = thickness, cover_to_centre, bar_spacing, bar_area
        slab = Slab(*sizes, concrete_strength, aggregate_size, steel_modulus)
        law = ParisLaw(paris_coefficient, paris_exponent)
        crack = sampled_crack(
            variant, slab, steel_stress, cycles, law, initial_depth, initial_depth_factor
        )
        if width_limit is None:
            return depth_life_margin(crack)
        return width_life_margin(crack, width_limit, model_factor)

    return width, life


width, life = _limit_states("as_published")
width_true_polynomials, life_true_polynomials = _limit_states("true_polynomials")


@limit_state(GLOSSARY, check_code_width)
def code_width(
    *,
    steel_stress: Value,
    cover_to_centre: Value,
    bar_spacing: Value,
    gradient_ratio: Value,
    width_limit: Value,
    model_factor: Value = 1.0,
) -> tuple[Value, Value]:
    """Limit against crack width by the code formula (eq. 2), for any bars; it has no cycles.

    Returns `width_limit`, and `model_factor` times the width of `code_crack_width`, in mm.

    `gradient_ratio` has no default. It is about 1.25 for the paper's slab, and more for a thinner
    slab or a deeper cover.
    """
    terms = map(not_negative, (steel_stress, cover_to_centre, bar_spacing, gradient_ratio))
    return width_limit, not_negative(model_factor) * code_width_of_bars(*terms)

"""The limit states against values worked out separately from the printed equations."""

from collections.abc import Iterator

from .._limit_state import Value
from .._printed import Comparison
from ._limit_states import code_width, life, life_true_polynomials, width, width_true_polynomials
from ._slab import PAPER_SLAB

DERIVED = "worked out separately from eqs. 2 and 24, and by quadrature of eq. 20"
# Eq. 24 gives w = 0.194390·exp(2.687·a/200) mm. The crack starts at a = 2.1834 mm as published,
# and at 22.2681 mm with the true polynomials.
SLAB = vars(PAPER_SLAB) | {"steel_stress": 234.0, "model_factor": 1.1}


def limit_state_rows() -> Iterator[Comparison]:
    """Both sides of each width, each margin of life, and where a width limit ends that life."""
    # a has grown to 3.8916 mm, and to 30.5088 mm.
    yield from _sides("width", 0.22531, width(**SLAB, cycles=4e6, width_limit=0.3))
    true = width_true_polynomials(**SLAB, cycles=3e4, width_limit=0.3)
    yield from _sides("width_true_polynomials", 0.32216, true)
    # 1.1·11e-6·1.3·250·∛(2·40²·150)
    bars = {"steel_stress": 250.0, "cover_to_centre": 40.0, "bar_spacing": 150.0}
    code = code_width(**bars, gradient_ratio=1.3, width_limit=0.3, model_factor=1.1)
    yield from _sides("code_width", 0.30790, code)

    for state, cycles, margin, limit, too_wide in (
        # ln(5,906,594/4e6); θ_w·w reaches 0.25 mm at a = 11.633 mm.
        (life, 4e6, 0.3898, 0.25, 5_682_717),
        # ln(57,563/3e4); θ_w·w reaches 0.4 mm at a = 46.616 mm.
        (life_true_polynomials, 3e4, 0.6517, 0.4, 48_912),
    ):
        name = state.__name__
        yield _row(f"{name}: ln N_c − ln N", margin, float(state(**SLAB, cycles=cycles)), 1e-4)
        for share, expected in ((0.999, "safe"), (1.001, "fails")):
            safe = state(**SLAB, cycles=share * too_wide, width_limit=limit) > 0
            item = f"{name}: {share:g} of the cycles to {limit:g} mm"
            yield _row(item, expected, "safe" if safe else "fails")


def _sides(name: str, expected: float, pair: tuple[Value, Value]) -> Iterator[Comparison]:
    yield _row(f"{name}: limit, mm", 0.3, float(pair[0]))
    yield _row(f"{name}: width, mm", expected, float(pair[1]), 1e-5)


def _row(
    item: str, expected: float | str, computed: float | str, tolerance: float = 0.0
) -> Comparison:
    return Comparison("Limit states", item, expected, computed, tolerance, derived=DERIVED)

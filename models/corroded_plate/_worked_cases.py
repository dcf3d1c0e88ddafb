"""Every limit state, against loads that were worked out separately. No source prints them."""

from collections.abc import Callable, Iterator
from typing import Any

from .._limit_state import Value
from .._printed import Comparison
from ._limit_states import buckling, buckling_over_time, neck_buckling, neck_buckling_over_time

DERIVED = "worked out separately from the closed forms"
STEEL = {"elastic_modulus": 200_300.0, "fy": 258.0, "load": 20_000.0}
BAR = STEEL | {"width": 81.9, "length": 644.0, "t_0": 15.9}
SURVEYED = BAR | {"t_avg": 13.732}
NECKED = STEEL | {"width": 80.0, "length": 650.0, "thickness": 15.0, "neck_length": 65.0}
# The law gives 8.5498, 7.2969 and 3.3343 times the first year's loss at 50, 40 and 10 years.
NEW = {"first_year_loss": 50.0, "faces": 2.0, "time": 50.0}  # loses 0.85498 mm
AGED = {"first_year_loss": 80.0, "faces": 1.0, "time": 30.0, "prior_exposure": 10.0}  # 0.31701 mm

# Each case is its inputs and its resistance in N. P(t) is π²·E·B·t³/(12·L²), and k is √(N/EI),
# with index 1 outside the neck and 2 within it.
CASES: dict[Callable[..., tuple[Value, Value]], dict[str, tuple[dict[str, Any], float]]] = {
    buckling: {
        # t_eff = 13.732 − 0.03·7.274 = 13.5138 and α = 0.27979: 0.9·(1 − 0.39·α)·80,286.
        "pitted and eccentric": (
            SURVEYED | {"t_min": 8.626, "eccentricity": 1.0, "model_factor": 0.9},
            64_373,
        ),
        # 258·81.9·13.732.
        "squashed": (SURVEYED | {"length": 100.0}, 290_160),
        # P(13.732)/2² = 84,239/4.
        "k = 2": (SURVEYED | {"length_factor": 2.0}, 21_060),
        # x·tan x = 444/200 gives x = 1.10790: 1.04658·84,239.
        "rigid ends": (SURVEYED | {"rigid_end": 100.0}, 88_162),
        # (N/123,066)² + 5·N·sec(π/2·√(N/47,020))/489,187 = 1.
        "plastic hinge": (
            BAR | {"width": 30.0, "length": 650.0, "t_avg": 15.9, "eccentricity": 5.0},
            29_529,
        ),
    },
    buckling_over_time: {
        # P(15.9 − 0.85498).
        "from new": (BAR | NEW, 110_787),
        # t_eff = 13.41499 − 0.03·(15.9 − 8.30899) = 13.18726: 0.9·74,606.
        "from a survey": (SURVEYED | AGED | {"t_min": 8.626, "model_factor": 0.9}, 67_146),
    },
    neck_buckling: {
        # k₂·tan(32.5·k₂)·tan(292.5·k₁) = k₁.
        "neck at mid-length": (NECKED | {"neck_thickness": 4.0}, 8_226.4),
        # tan(65·k₂)/k₂ + tan(585·k₁)/k₁ = 0.
        "neck at a pin": (NECKED | {"neck_thickness": 4.0, "neck_position": 32.5}, 47_058),
        # 258·80·8.
        "neck squashed": (NECKED | {"neck_thickness": 8.0, "length": 130.0}, 165_120),
        # With the neck's mid-plane shifted by s = 3.5, the lever at mid-length is
        # u = (e + s·cos 292.5k₁)/(cos 32.5k₂·cos 292.5k₁ − k₂/k₁·sin 32.5k₂·sin 292.5k₁).
        # (N/165,120)² + N·u/330,240 = 1 gives u = 11.804: 0.9·27,216.5.
        "eccentric, neck in one face": (
            NECKED
            | {"neck_thickness": 8.0, "eccentricity": 2.0, "asymmetry": 1.0, "model_factor": 0.9},
            24_495,
        ),
    },
    neck_buckling_over_time: {
        # As at mid-length above, with thicknesses of 14.14502 and 6.29004: 0.9·26,797.3.
        "two faces": (
            NECKED | NEW | {"neck_thickness": 8.0, "neck_loss_factor": 2.0, "model_factor": 0.9},
            24_118,
        ),
        # As in one face above, with 14.68299 and 7.36598, and e = s = 0.15851: u = 6.979.
        "one face": (NECKED | AGED | {"neck_thickness": 8.0, "neck_loss_factor": 2.0}, 37_654),
    },
}
# Five figures, and the error of the three steps that find the hinge load.
TOLERANCE = 2e-4


def worked_cases() -> Iterator[Comparison]:
    """The resistance of each case, and the load of each limit state."""
    for function, cases in CASES.items():
        for name, (inputs, expected) in cases.items():
            resistance, load = function(**inputs)
            yield _row(f"{function.__name__}, {name}: resistance (N)", expected, resistance)
        yield _row(f"{function.__name__}: load (N)", 20_000, load)


def _row(item: str, expected: float, computed: Value) -> Comparison:
    return Comparison(
        "Limit states", item, expected, float(computed), TOLERANCE * expected, derived=DERIVED
    )

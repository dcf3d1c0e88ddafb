"""The equations and limit states beside values that were worked out outside this model.

None is printed by fib. Examples A and B are those of rational-rc, at their means.
"""

from collections.abc import Iterator
from typing import Any

from .._limit_state import Value
from .._printed import Comparison
from ._carbonation import curing_factor, humidity_factor
from ._chloride import apparent_diffusion, chloride_content
from ._limit_states import (
    carbonation,
    carbonation_depth,
    carbonation_initiation_time,
    chloride,
    chloride_initiation_time,
)

# Item, expected value as text, computed value. The tolerance is one unit of the last digit.
Row = tuple[str, str, Value]


def validate() -> list[Comparison]:
    """Check the equations and limit states against values that were worked out separately.

    Returns a list with a `Comparison` for each value. None of them is printed by fib.
    """
    at_means = "the formulas at the example's means, worked out separately"
    tables = [
        ("Example A, carbonation, at the means", at_means, _example_a()),
        ("Example B, chloride, at the means", at_means, _example_b()),
        ("Limit states", "worked out separately; roots found numerically", _limit_states()),
    ]
    return [
        Comparison(table, item, float(text), float(value), _last_digit(text), derived=how)
        for table, how, rows in tables
        for item, text, value in rows
    ]


def _last_digit(text: str) -> float:
    return 10.0 ** -len(text.partition(".")[2])


def _example_a() -> Iterator[Row]:
    yield "k_e at 60 %", "1.11177", humidity_factor(60)
    yield "k_c for 28 days", "0.45565", curing_factor(curing_days=28, curing_exponent=-0.567)
    depth = carbonation_depth(
        time=50,
        inverse_resistance=1e11 * (0.008 / 420) ** 2,  # 8 mm in the accelerated test
        test_factor=1.25,
        test_error=315.5 / 315.36,
        co2=0.00082,
        humidity=60,
        curing_days=28,
        curing_exponent=-0.567,
        driving_rain=0,
        time_of_wetness=2 / 52,
        weather_exponent=0.446,
    )
    yield "depth at 50 years, mm", "24.6415", depth


def _example_b() -> Iterator[Row]:
    diffusion = apparent_diffusion(
        time=10,
        migration_coefficient=4.8,
        ageing_exponent=0.3,
        temperature=298,
        temperature_coefficient=4800,
    )
    yield "D at 10 years, mm²/year", "46.2233", diffusion
    for convection_depth, expected in ((5.6, "0.69848"), (8.9, "0.82980")):
        content = chloride_content(
            depth=40,
            time=10,
            diffusion=diffusion,
            surface_content=2.708447,  # 10 cm from the road and 10 cm above it
            initial_content=0,
            convection_depth=convection_depth,
        )
        yield f"content at 40 mm for Δx = {convection_depth} mm, %", expected, content


def _limit_states() -> Iterator[Row]:
    """With no input at a value that hides it, as 0 or 1 would."""
    salted: dict[str, Any] = {
        "cover": 55.0,
        "critical_content": 0.6,
        "surface_content": 3.0,
        "initial_content": 0.1,
        "convection_depth": 8.9,
        "migration_coefficient": 9.0,
        "ageing_exponent": 0.6,
        "temperature": 283.0,
        "temperature_coefficient": 4800.0,
        "transfer_factor": 1.2,
    }
    # D(50) = 31.536·9·1.2·0.560527·0.0204878 = 3.91131, and erfc(0.964839) = 0.5/2.9, so the
    # depth is 8.9 + 2·√(3.91131·50)·0.964839. The time is the root of C(55 mm, t) = 0.6.
    cover, depth = chloride(time=50, **salted)
    yield "chloride: resistance, mm", "55.0000", cover
    yield "chloride: load, mm", "35.8855", depth
    yield "chloride_initiation_time, years", "727.478", chloride_initiation_time(**salted)

    carbonating: dict[str, Any] = {
        "cover": 25.0,
        "inverse_resistance": 9.8,
        "test_factor": 1.25,
        "test_error": 1.0,
        "co2": 0.00082,
        "humidity": 78.0,
        "curing_days": 3.0,
        "curing_exponent": -0.567,
        "driving_rain": 0.3,
        "time_of_wetness": 0.2,
        "weather_exponent": 0.446,
        "depth_factor": 1.1,
    }
    # k_e = 0.580778, k_c = 1.616750, 315.36·(1.25·9.8 + 1) = 4178.52 and w = 0.142569, so the
    # depth is 1.1·2.536646·√80·(0.0767/80)^w. The time is the root of x(t) = 25 mm.
    cover, depth = carbonation(time=80, **carbonating)
    yield "carbonation: resistance, mm", "25.0000", cover
    yield "carbonation: load, mm", "9.2658", depth
    yield (
        "carbonation_initiation_time, years",
        "1285.52",
        carbonation_initiation_time(**carbonating),
    )

"""The inputs of each process, declared once, and the front that they give.

Nothing that has scatter in fib 34, or that belongs to the project, has a default: left at a fixed
value unnoticed, it would make the probability of depassivation too small.
"""

from dataclasses import dataclass

from .._limit_state import Array, Value
from .._shared import not_negative
from . import _carbonation, _chloride
from ._front import REFERENCE_AGE


@dataclass(kw_only=True)
class Age:
    time: Value


@dataclass(kw_only=True)
class Cover:
    cover: Value


@dataclass(kw_only=True)
class Salted(Cover):
    critical_content: Value
    surface_content: Value
    initial_content: Value
    convection_depth: Value
    migration_coefficient: Value
    ageing_exponent: Value
    temperature: Value
    temperature_coefficient: Value
    transfer_factor: Value = 1.0
    reference_temperature: Value = _chloride.REFERENCE_TEMPERATURE
    reference_age: Value = REFERENCE_AGE

    def front(self) -> tuple[Array, Value, Value]:
        """Rate, slowing and reference age of the critical content, beyond the convection zone."""
        diffusion = _chloride.apparent_diffusion(
            time=self.reference_age,
            migration_coefficient=self.migration_coefficient,
            ageing_exponent=0.0,
            temperature=self.temperature,
            temperature_coefficient=self.temperature_coefficient,
            transfer_factor=self.transfer_factor,
            reference_temperature=self.reference_temperature,
        )
        argument = _chloride.critical_argument(
            self.critical_content, self.surface_content, self.initial_content
        )
        return 2 * diffusion**0.5 * argument, self.ageing_exponent / 2, self.reference_age

    def cast_in_excess(self) -> Array:
        """By how much the fresh concrete exceeds the critical content."""
        return not_negative(self.initial_content) - self.critical_content


@dataclass(kw_only=True)
class Carbonating:
    inverse_resistance: Value
    test_factor: Value
    test_error: Value
    co2: Value
    humidity: Value
    curing_days: Value
    curing_exponent: Value
    driving_rain: Value
    time_of_wetness: Value
    weather_exponent: Value
    depth_factor: Value = 1.0
    reference_age: Value = REFERENCE_AGE

    def front(self) -> tuple[Array, Value, Value]:
        """Rate, slowing and reference age of the carbonation front."""
        rate = _carbonation.carbonation_rate(
            k_e=_carbonation.humidity_factor(self.humidity),
            k_c=_carbonation.curing_factor(
                curing_days=self.curing_days, curing_exponent=self.curing_exponent
            ),
            natural_resistance=_carbonation.natural_inverse_resistance(
                inverse_resistance=self.inverse_resistance,
                test_factor=self.test_factor,
                test_error=self.test_error,
            ),
            co2=self.co2,
        )
        slowing = _carbonation.wetting_exponent(
            driving_rain=self.driving_rain,
            time_of_wetness=self.time_of_wetness,
            weather_exponent=self.weather_exponent,
        )
        return not_negative(self.depth_factor) * rate, slowing, self.reference_age


@dataclass(kw_only=True)
class SaltedAtAge(Salted, Age):
    pass


@dataclass(kw_only=True)
class CarbonatingAtAge(Carbonating, Age):
    pass


@dataclass(kw_only=True)
class CarbonatingCover(Carbonating, Cover):
    pass


@dataclass(kw_only=True)
class CarbonatingCoverAtAge(CarbonatingCover, Age):
    pass

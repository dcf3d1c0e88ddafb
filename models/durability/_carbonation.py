"""Carbonation of uncracked concrete, after fib 34, Annex B1."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import VANISHING, not_negative, positive

_REFERENCE_HUMIDITY = 0.65
_REFERENCE_CURING = 7.0  # days
_MM2_PER_YEAR = 315.36  # in 1e-11 m²/s


def humidity_factor(humidity: Value) -> Array:
    """Factor k_e for the effect of the relative humidity RH (%) on carbonation.

    k_e = [(1 − (RH/100)^5)/(1 − 0.65^5)]^2.5 (fib 34, B1). It is 1 at 65%, and 0 at 100%.
    """
    dryness = 1 - np.power(np.clip(humidity / 100, 0.0, 1.0), 5)
    factor: Array = np.power(not_negative(dryness) / (1 - _REFERENCE_HUMIDITY**5), 2.5)
    return factor


def curing_factor(*, curing_days: Value, curing_exponent: Value) -> Array:
    """Factor k_c for the effect of the length of curing on carbonation.

    k_c = (t_c/7)^b_c (fib 34, B1), where t_c is `curing_days` and b_c is `curing_exponent`.
    """
    factor: Array = np.power(positive(curing_days) / _REFERENCE_CURING, curing_exponent)
    return factor


def natural_inverse_resistance(
    *, inverse_resistance: Value, test_factor: Value, test_error: Value
) -> Array:
    """How readily concrete carbonates in nature, from the result of the accelerated test.

    Returns k_t·R_ACC + ε (fib 34, B1), and at least 0. R_ACC is `inverse_resistance`, k_t is
    `test_factor` and ε is `test_error`. The result, R_ACC and ε are in 1e-11 (m²/s)/(kg/m³).
    """
    return not_negative(not_negative(test_factor) * inverse_resistance + test_error)


def wetting_exponent(
    *, driving_rain: Value, time_of_wetness: Value, weather_exponent: Value
) -> Array:
    """Exponent w by which rain slows carbonation.

    w = ½·(p_SR·ToW)^b_w (fib 34, B1), where p_SR is `driving_rain`, ToW is `time_of_wetness` and
    b_w is `weather_exponent`. It is 0 for a surface that stays dry. It is at most ½, at which
    carbonation stops.
    """
    wet = np.clip(driving_rain, 0.0, 1.0) * np.clip(time_of_wetness, 0.0, 1.0)
    exponent = np.power(positive(wet, VANISHING), not_negative(weather_exponent)) / 2
    return np.where(wet > 0, exponent, 0.0)


def carbonation_rate(*, k_e: Value, k_c: Value, natural_resistance: Value, co2: Value) -> Array:
    """√(2·k_e·k_c·(k_t·R_ACC + ε)·C_CO2) in mm/√year, for C_CO2 in kg/m³ (fib 34, B1)."""
    rate: Array = np.sqrt(2 * _MM2_PER_YEAR * k_e * k_c * natural_resistance * not_negative(co2))
    return rate

"""What each input means, and which values are impossible or doubtful."""

from collections.abc import Iterator

import numpy as np

from .._limit_state import Nominal
from .._shared import first_outside, given_inputs, require_plausible

_CONTENT = "% of cement"
_INVERSE_RESISTANCE = "1e-11 (m2/s)/(kg/m3)"

# Only `time` and `cover` are also the girder's, so that one problem can hold both sets of inputs.
GLOSSARY = {
    "time": ("year", "age of the concrete, exposed from the start"),
    "cover": ("mm", "concrete cover"),
    "critical_content": (_CONTENT, "C_crit: chloride content that depassivates the bars"),
    "surface_content": (_CONTENT, "C_s: chloride content at the depth of the convection zone"),
    "initial_content": (_CONTENT, "C_0: chloride content of the fresh concrete"),
    "convection_depth": ("mm", "Δx: depth of the convection zone; 0 if submerged or in spray"),
    "migration_coefficient": ("1e-12 m2/s", "D_RCM: result of the rapid chloride migration test"),
    "ageing_exponent": ("-", "a: how fast the diffusion coefficient falls with age"),
    "temperature": ("K", "T: temperature of the concrete or of the air around it"),
    "temperature_coefficient": ("K", "b_e: how strongly diffusion depends on temperature"),
    "transfer_factor": ("-", "factor on the diffusion coefficient; 1 in fib 34"),
    "reference_temperature": ("K", "T_ref: temperature of the migration test"),
    "inverse_resistance": (
        _INVERSE_RESISTANCE,
        "R_ACC: result of the accelerated carbonation test",
    ),
    "test_factor": ("-", "k_t: natural over accelerated inverse resistance"),
    "test_error": (_INVERSE_RESISTANCE, "ε: error term of the accelerated test"),
    "co2": ("kg/m3", "CO₂ in the air, local emissions included"),
    "humidity": ("%", "RH: relative humidity"),
    "curing_days": ("day", "t_c: length of curing"),
    "curing_exponent": ("-", "b_c: exponent of the curing factor"),
    "driving_rain": ("-", "p_SR: probability that rain is driven onto the surface; 0 indoors"),
    "time_of_wetness": ("-", "ToW: share of days with at least 2.5 mm of rain"),
    "weather_exponent": ("-", "b_w: exponent of the weather function"),
    "depth_factor": ("-", "model factor on the carbonated depth; fib 34 has none"),
    "reference_age": ("year", "t_0: age to which the test results refer"),
}

# Assumed. Outside these bounds a value has no meaning, or is almost surely in other units.
_POSSIBLE = {
    "time": (0, 1_000),
    "cover": (1, 500),
    "critical_content": (0.02, 5),
    "surface_content": (0, 30),
    "initial_content": (0, 5),
    "convection_depth": (0, 100),
    "migration_coefficient": (0.01, 150),
    "ageing_exponent": (0, 1),
    "temperature": (230, 350),
    "temperature_coefficient": (0, 15_000),
    "transfer_factor": (0.01, 100),
    "reference_temperature": (270, 320),
    "inverse_resistance": (0.01, 500),
    "test_factor": (0.1, 10),
    "test_error": (0, 20),
    "co2": (1e-4, 0.2),
    "humidity": (5, 100),
    "curing_days": (0.25, 365),
    "curing_exponent": (-2, 0),
    "driving_rain": (0, 1),
    "time_of_wetness": (0, 1),
    "weather_exponent": (0.01, 2),
    "depth_factor": (0.01, 10),
    "reference_age": (0.002, 5),
}

# Assumed, and wide enough for every figure of fib 34.
_USUAL = {
    "time": (0, 200, "check that it is in years; no data reach so far"),
    "cover": (10, 150, "check that it is in mm"),
    "critical_content": (0.2, 2, "check that it is in % of the cement's mass, not the concrete's"),
    "surface_content": (0, 8, "check that it is in % of the cement's mass, not in kg/m³"),
    "convection_depth": (1, 50, "check that it is in mm"),
    "migration_coefficient": (0.3, 40, "check that it is in 1e-12 m²/s, not in mm²/year"),
    "ageing_exponent": (0, 0.7, "the largest mean in fib 34 is 0.6, and more lowers p_f sharply"),
    "temperature": (268, 313, "give the mean over the year"),
    "temperature_coefficient": (2_000, 8_000, "give activation energy over gas constant, in K"),
    "inverse_resistance": (0.2, 90, "check that it is in 1e-11 (m²/s)/(kg/m³)"),
    "test_error": (0.1, 5, "check that it is in 1e-11 (m²/s)/(kg/m³), in which fib 34 has 1.0"),
    "co2": (6e-4, 5e-3, "check that it is in kg/m³, of which open air holds about 0.0008"),
    "humidity": (40, 90, "the humidity factor is doubtful there, and falls to 0 at 100 %"),
    "curing_days": (1, 28, "give the days of curing, not the age of the concrete"),
    "time_of_wetness": (0, 0.6, "count only days with 2.5 mm of rain or more"),
    "weather_exponent": (0.2, 0.8, "fib 34 has a mean of 0.446"),
}


def check(nominal: Nominal) -> Iterator[str]:
    """Refuse impossible nominal inputs of either process, and name the doubtful ones."""
    given = given_inputs(nominal)
    require_plausible(given, _POSSIBLE, GLOSSARY)
    for name, (low, high, advice) in _USUAL.items():
        # Where zero is possible it switches something off, and is no slip.
        stray = first_outside(given.get(name, 0.0), low, high, or_zero=True)
        if stray is not None:
            yield f"'{name}' is {stray:g}, outside the usual {low:g} to {high:g}; {advice}."
    if "critical_content" in given:
        yield from _check_chloride(given)
    elif np.any(given["driving_rain"] * given["time_of_wetness"] > 0.3):
        yield (
            "'driving_rain' times 'time_of_wetness' is above 0.3, so rain all but stops "
            "carbonation. That holds only for a surface that is wetted so often; a sheltered "
            "one has 'driving_rain' = 0."
        )


def _check_chloride(given: Nominal) -> Iterator[str]:
    if np.any(given["initial_content"] >= given["critical_content"]):
        yield (
            "'initial_content' reaches 'critical_content', so at the means the bars are never "
            "passive; check that both are in % of the cement's mass."
        )
    elif np.any(given["surface_content"] <= given["critical_content"]):
        yield (
            "'surface_content' does not exceed 'critical_content', so at the means corrosion "
            "never starts; check that both are in % of the cement's mass, not the concrete's."
        )
    if np.any(given["convection_depth"] >= given["cover"]):
        yield (
            "'convection_depth' reaches 'cover', so at the means the bars lie in the convection "
            "zone, which fib 34 does not describe. They are given 'surface_content' from the start."
        )

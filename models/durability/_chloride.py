"""Chloride ingress into uncracked concrete, after fib 34, Annex B2."""

import numpy as np

from .._limit_state import Array, Value
from .._shared import TINY, VANISHING, not_negative, positive
from ._front import REFERENCE_AGE

REFERENCE_TEMPERATURE = 293.0  # K
_MM2_PER_YEAR = 31.536  # in 1e-12 m²/s
_LARGEST_EXPONENT = 50.0  # keeps exp finite for a sample near 0 K


def temperature_factor(
    *,
    temperature: Value,
    temperature_coefficient: Value,
    reference_temperature: Value = REFERENCE_TEMPERATURE,
) -> Array:
    """Factor for the effect of temperature on the diffusion of chloride.

    It is exp(b_e·(1/T_ref − 1/T)) (fib 34, B2), where b_e is `temperature_coefficient`. All three
    arguments are in K.
    """
    warmth = 1 / positive(reference_temperature) - 1 / positive(temperature)
    factor: Array = np.exp(np.minimum(temperature_coefficient * warmth, _LARGEST_EXPONENT))
    return factor


def apparent_diffusion(
    *,
    time: Value,
    migration_coefficient: Value,
    ageing_exponent: Value,
    temperature: Value,
    temperature_coefficient: Value,
    transfer_factor: Value = 1.0,
    reference_temperature: Value = REFERENCE_TEMPERATURE,
    reference_age: Value = REFERENCE_AGE,
) -> Array:
    """Apparent diffusion coefficient of chloride (mm²/year) at an age of `time` years.

    D(t) = D_RCM·exp(b_e·(1/T_ref − 1/T))·(t_0/t)^a (fib 34, B2), times `transfer_factor`. The
    arguments are those of `chloride`, so `migration_coefficient` is in 1e-12 m²/s and temperatures
    are in K. An `ageing_exponent` above 1 counts as 1.
    """
    warming = temperature_factor(
        temperature=temperature,
        temperature_coefficient=temperature_coefficient,
        reference_temperature=reference_temperature,
    )
    youth = positive(reference_age) / positive(time)
    ageing: Array = np.power(youth, np.minimum(ageing_exponent, 1.0))
    return (
        _MM2_PER_YEAR
        * positive(migration_coefficient)
        * positive(transfer_factor)
        * warming
        * ageing
    )


def chloride_content(
    *,
    depth: Value,
    time: Value,
    diffusion: Value,
    surface_content: Value,
    initial_content: Value,
    convection_depth: Value,
) -> Array:
    """Chloride content (% of the cement's mass) at `depth` mm, after `time` years.

    C = C_0 + (C_s − C_0)·erfc((x − Δx)/(2·√(D·t))) (fib 34, B2). `diffusion` is D in mm²/year, from
    `apparent_diffusion`. The other arguments are those of `chloride`.

    Within the `convection_depth` Δx the content is C_s. The bare formula would give up to twice
    that.
    """
    from scipy.special import erfc

    beyond = not_negative(depth - not_negative(convection_depth))
    spread = 2 * np.sqrt(positive(not_negative(diffusion) * not_negative(time), VANISHING))
    share: Array = erfc(beyond / spread)
    initial = not_negative(initial_content)
    return initial + (not_negative(surface_content) - initial) * share


def critical_argument(critical: Value, surface: Value, initial: Value) -> Array:
    """The argument of erfc at which the content is critical; 0 if the surface holds less."""
    from scipy.special import ndtri

    initial = np.minimum(not_negative(initial), critical - TINY)
    needed = positive(critical - initial, VANISHING)
    # erfcinv by way of ndtri, which screening knows.
    argument: Array = np.abs(ndtri(needed / np.maximum(surface - initial, needed) / 2)) / np.sqrt(2)
    return argument

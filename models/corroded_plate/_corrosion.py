"""Atmospheric loss of thickness with time. This extends the paper, which has no time in it."""

from typing import NamedTuple

import numpy as np

from .._limit_state import Array, Value
from .._shared import look_up, not_negative

# Quoted second-hand from ISO 9224:2012: the exponent for carbon steel, and the age in years
# after which the loss is linear.
TIME_EXPONENT = 0.523
LINEAR_AFTER = 20.0
# Quoted second-hand from ISO 9223: first-year loss of carbon steel by class, µm.
FIRST_YEAR_LOSS = {
    "C1": (0.0, 1.3),
    "C2": (1.3, 25.0),
    "C3": (25.0, 50.0),
    "C4": (50.0, 80.0),
    "C5": (80.0, 200.0),
    "CX": (200.0, 700.0),
}
MM_PER_MICROMETRE = 1e-3


class Corrosivity(NamedTuple):
    """The steel that one face loses in its first year, in a corrosivity class.

    `low` and `high` are the class's range, in µm. `first_year_loss` is its middle, which is assumed
    to be the mean.
    """

    low: float
    high: float
    first_year_loss: float


def corrosivity(name: str) -> Corrosivity:
    """The first-year loss of carbon steel in the class "C1" to "C5" or "CX".

    Returns a `Corrosivity`, in µm. The ranges are those of ISO 9223, quoted second-hand.
    """
    low, high = look_up("corrosivity class", name, FIRST_YEAR_LOSS)
    return Corrosivity(low, high, (low + high) / 2)


def corrosivity_classes() -> dict[str, list[str] | Array]:
    """The six corrosivity classes of ISO 9223, as a table to sweep over.

    Returns a dict of columns: `corrosivity` holds the names, and `low`, `high` and
    `first_year_loss` are in µm.
    """
    columns = np.array([corrosivity(name) for name in FIRST_YEAR_LOSS]).T
    return {
        "corrosivity": list(FIRST_YEAR_LOSS),
        **dict(zip(Corrosivity._fields, columns, strict=True)),
    }


def corrosion_depth(first_year_loss: Value, time: Value) -> Value:
    """Steel (µm) that one face loses in `time` years bare in open air.

    The loss is r·time^0.523 for 20 years, where r is `first_year_loss` in µm. After that it goes on
    at the rate that it has then. This is the law of ISO 9224, quoted second-hand.
    """
    early = np.clip(time, 0.0, LINEAR_AFTER) ** TIME_EXPONENT
    late = TIME_EXPONENT * LINEAR_AFTER ** (TIME_EXPONENT - 1) * not_negative(time - LINEAR_AFTER)
    depth: Value = not_negative(first_year_loss) * (early + late)
    return depth


def thickness_loss(
    first_year_loss: Value, faces: Value, time: Value, prior_exposure: Value
) -> Value:
    """Loss in mm over `time` more years, for steel that has been bare for `prior_exposure`."""
    prior_exposure = not_negative(prior_exposure)
    later = prior_exposure + not_negative(time)
    growth = corrosion_depth(1.0, later) - corrosion_depth(1.0, prior_exposure)
    return MM_PER_MICROMETRE * not_negative(faces) * not_negative(first_year_loss) * growth


def mean_thickness(
    *,
    t_0: Value,
    first_year_loss: Value,
    faces: Value,
    time: Value,
    t_avg: Value | None = None,
    prior_exposure: Value = 0.0,
) -> Value:
    """Mean thickness (mm) that is left after `time` years, and at least 0.

    Time runs from the coating's failure, when the thickness was `t_0`. If you give `t_avg`, it runs
    instead from that survey, made after `prior_exposure` years bare. Each of the `faces` loses the
    `corrosion_depth` that follows from `first_year_loss` (µm). `buckling_over_time` uses the same
    thickness.
    """
    start = t_0 if t_avg is None else t_avg
    return not_negative(start - thickness_loss(first_year_loss, faces, time, prior_exposure))

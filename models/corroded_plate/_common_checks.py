"""The range checks that all the limit states share."""

from collections.abc import Iterator

import numpy as np

from .._limit_state import Nominal, Value, require, require_positive
from .._shared import VANISHING, call_with, first_outside, positive, require_plausible
from ._corrosion import FIRST_YEAR_LOSS, thickness_loss
from ._glossary import NECK_GLOSSARY

# Assumed: the edge of the evidence. The data reach 0.37 of the squash load.
TRUSTED_SQUASH_SHARE = 0.4
# Assumed: a shift of the mid-plane is worth a warning if it leaves less than this share.
TOLERATED_SHARE = 0.95
# Assumed: values beyond these are taken for a slip of units.
PLAUSIBLE = {
    "elastic_modulus": (5e4, 5e5),
    "fy": (50.0, 1500.0),
    "t_0": (0.3, 500.0),
    "thickness": (0.3, 500.0),
}
LEAST_LOAD_SHARE = 0.005
LEAST_FIRST_YEAR_LOSS = 0.5


def require_possible_bar(nominal: Nominal, thickness: str) -> None:
    require_positive(nominal, "width", "length", thickness, "elastic_modulus", "fy", "load")
    require_positive(nominal, "model_factor")
    require_plausible(nominal, PLAUSIBLE, NECK_GLOSSARY)
    advice = "the bar bends about its weak axis; give both in mm"
    require_order(nominal, thickness, "width", advice)
    require_order(nominal, "width", "length", "this is a column model; give both in mm")


def require_order(nominal: Nominal, lesser: str, greater: str, advice: str) -> None:
    if nominal[lesser] is None or nominal[greater] is None:
        return
    excess = np.max(nominal[lesser] - nominal[greater])
    require(excess <= 0, f"'{lesser}' exceeds '{greater}' by {excess:.4g} mm; {advice}.")


def checked_loss(nominal: Nominal) -> Value:
    require_positive(nominal, "faces")
    require_positive(nominal, "first_year_loss", "time", "prior_exposure", or_zero=True)
    faces = np.max(nominal["faces"])
    require(faces <= 2, f"'faces' is {faces:g}; a plate corrodes on 1 or 2 faces.")
    return call_with(thickness_loss, nominal)


def least_share(part: Value, whole: Value) -> float:
    return float(np.min(np.where(whole > 0, part / positive(whole, VANISHING), 1.0)))


def doubt_rate(nominal: Nominal) -> Iterator[str]:
    usual = LEAST_FIRST_YEAR_LOSS, FIRST_YEAR_LOSS["CX"][1]
    if (rate := first_outside(nominal["first_year_loss"], *usual, or_zero=True)) is not None:
        yield (
            f"'first_year_loss' is {rate:g}, which is unusual for steel in air; it is in µm, "
            "about 40 in class C3 and at most 700 in CX."
        )


def doubt_slenderness(nominal: Nominal, elastic: Value, squash: Value) -> Iterator[str]:
    if (share := np.max(elastic / squash)) > TRUSTED_SQUASH_SHARE:
        yield (
            f"The bar is stocky: its elastic buckling load reaches {share:.2f} of the squash load, "
            f"which yields the whole section. There are no tests above {TRUSTED_SQUASH_SHARE}, and "
            "the model overrates such a bar because it leaves out gradual yielding."
        )
    if np.any(nominal["load"] < LEAST_LOAD_SHARE * elastic):
        yield f"'load' is under {LEAST_LOAD_SHARE:.1%} of the Euler load; give it in N, not kN."

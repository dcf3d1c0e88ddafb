"""Range checks on the nominal inputs of the limit states that use the paper's formula."""

from collections.abc import Iterator

import numpy as np

from .._limit_state import Nominal, Value, require, require_positive
from .._shared import call_with
from ._buckling import (
    ECCENTRICITY_SLOPE,
    EULER_COEFFICIENT,
    PIT_COEFFICIENT,
    buckling_load,
    eccentricity_ratio,
    effective_thickness,
    euler_load,
    rigid_end_factor,
    squash_load,
)
from ._common_checks import (
    TOLERATED_SHARE,
    checked_loss,
    doubt_rate,
    doubt_slenderness,
    least_share,
    require_order,
    require_possible_bar,
)
from ._neck import one_sided_share

# Printed: the widths that were tested or analysed, mm.
STUDIED_WIDTHS = (30.0, 88.0)
# Assumed: the edge of the evidence. The paper's 17 bars have t_min/t_avg of 0.516 or more.
TRUSTED_ECCENTRICITY_RATIO = 1.0
TRUSTED_PIT_RATIO = 0.5


def check_buckling(nominal: Nominal) -> Iterator[str]:
    yield from _check_survey(nominal)
    yield from _doubt_least_thickness(nominal, 0.0)


def check_buckling_over_time(nominal: Nominal) -> Iterator[str]:
    loss = checked_loss(nominal)
    describes_survey = nominal["t_min"] is not None or np.any(nominal["prior_exposure"])
    require(
        nominal["t_avg"] is not None or not describes_survey,
        "'t_min' and 'prior_exposure' describe a survey; give its 't_avg' too, or leave them out.",
    )
    yield from _check_survey(nominal)
    yield from _doubt_least_thickness(nominal, loss)
    yield from doubt_rate(nominal)
    left = _surveyed_mean(nominal) - loss
    yield from _doubt_one_face(nominal, left, one_sided_share(nominal["faces"]) * loss / 2)
    if np.any(left <= 0):
        yield "At its mean rate the plate corrodes away within 'time', and then carries nothing."


def _surveyed_mean(nominal: Nominal) -> Value:
    mean: Value = nominal["t_0"] if nominal["t_avg"] is None else nominal["t_avg"]
    return mean


def _check_survey(nominal: Nominal) -> Iterator[str]:
    _require_possible(nominal)
    t_avg = _surveyed_mean(nominal)
    t_eff = _checked_thickness(nominal, t_avg)
    if nominal["eccentricity"] is not None:
        yield from _check_eccentricity(nominal, t_avg)
    yield from _doubt_scope(nominal, t_eff)


def _doubt_least_thickness(nominal: Nominal, loss: Value) -> Iterator[str]:
    if (t_min := nominal["t_min"]) is None:
        return
    t_avg = nominal["t_avg"]
    advice = (
        "In the paper's bars that ratio is 0.516 or more. If the bar is so thin across its whole "
        "width (a neck), the paper's formula can overrate it many times. Use 'neck_buckling' or "
        "'neck_buckling_over_time', unless the least thickness is a small, isolated pit."
    )
    if (ratio := np.min(t_min / t_avg)) < TRUSTED_PIT_RATIO:
        yield f"'t_min' is as little as {ratio:.2f} of 't_avg'. {advice}"
    elif np.any(deep := t_min - loss < TRUSTED_PIT_RATIO * (t_avg - loss)):
        first = np.min(np.where(deep, nominal["time"], np.inf))
        yield (
            f"At the mean rate of loss, 't_min' is under {TRUSTED_PIT_RATIO} of 't_avg' by "
            f"'time' = {first:g}. {advice}"
        )


def _doubt_one_face(nominal: Nominal, t_avg: Value, shift: Value) -> Iterator[str]:
    if not np.any(shift):
        return
    given = 0.0 if nominal["eccentricity"] is None else np.abs(nominal["eccentricity"])
    shifted, unshifted = (
        call_with(buckling_load, nominal, t_avg=t_avg, eccentricity=eccentricity)
        for eccentricity in (given + shift, given)
    )
    if (share := least_share(shifted, unshifted)) < TOLERATED_SHARE:
        yield (
            f"Loss from one face moves the mid-plane by up to {np.max(shift):.2g} mm, which can "
            f"cost {1 - share:.0%} of the capacity and is not counted here. Include it in "
            "'eccentricity', or use 'neck_buckling_over_time', which counts it."
        )


def _require_possible(nominal: Nominal) -> None:
    require_possible_bar(nominal, "t_0")
    require_positive(nominal, "t_avg", "length_factor", "coefficient")
    require_positive(nominal, "t_min", "pit_coefficient", "rigid_end", or_zero=True)
    if (rigid_end := nominal["rigid_end"]) is not None:
        require(
            2 * rigid_end < nominal["length"],
            f"'rigid_end' reaches {np.max(rigid_end):g} mm, which leaves nothing to bend; "
            "'length' is pin to pin and includes both ends.",
        )
        require(
            nominal["length_factor"] == 1,
            "'rigid_end' holds for pinned ends only; leave it or 'length_factor' out.",
        )


def _checked_thickness(nominal: Nominal, t_avg: Value) -> Value:
    advice = "a survey must have t_min ≤ t_avg ≤ t_0"
    require_order(nominal, "t_avg", "t_0", advice)
    require_order(nominal, "t_min", "t_avg", advice)
    pit_coefficient = nominal["pit_coefficient"]
    require(
        nominal["t_min"] is not None or np.isin(pit_coefficient, (0, PIT_COEFFICIENT)),
        "'pit_coefficient' has no effect without 't_min'; give both or neither.",
    )
    t_eff = effective_thickness(t_avg, nominal["t_0"], nominal["t_min"], pit_coefficient)
    require(
        t_eff > 0,
        "The effective thickness t_avg − C·(t_0 − t_min) is not above zero; check 't_avg' and "
        f"'pit_coefficient' (the paper's C is {PIT_COEFFICIENT}).",
    )
    return t_eff


def _check_eccentricity(nominal: Nominal, t_avg: Value) -> Iterator[str]:
    ratio, intact_ratio = (
        np.max(eccentricity_ratio(nominal["eccentricity"], nominal["width"], t, nominal["t_0"]))
        for t in (t_avg, nominal["t_0"])
    )
    found = f"'eccentricity' gives the ratio α = |e|·B·t_avg/t_0³ = {ratio:.3g}"
    require(
        ratio < 1 / ECCENTRICITY_SLOPE,
        f"{found}, where the paper's formula leaves no strength; keep α below "
        f"{1 / ECCENTRICITY_SLOPE:.3f}, with e in mm.",
    )
    if ratio > TRUSTED_ECCENTRICITY_RATIO:
        yield f"{found}. Above 1, the paper's reduction for eccentricity is an extrapolation."
    # (1 − slope·α)·t³ peaks where slope·α is 3/4.
    if ECCENTRICITY_SLOPE * intact_ratio > 0.75:
        yield (
            "'eccentricity' is so large that the paper's formula would have the bar gain strength "
            f"by corroding (α = {intact_ratio:.3g} when new). The capacity is therefore held to "
            "the uncorroded bar's."
        )


def _doubt_scope(nominal: Nominal, t_eff: Value) -> Iterator[str]:
    width, length = nominal["width"], nominal["length"]
    if (coefficient := np.max(nominal["coefficient"])) > 1.01 * EULER_COEFFICIENT:
        yield (
            f"'coefficient' is {coefficient:g}, which gives {12 * coefficient:.2f} times the Euler "
            "load; the printed 0.12 overpredicts 8 of the paper's 9 tests. The default is 1/12."
        )
    if np.any((width < STUDIED_WIDTHS[0]) | (width > STUDIED_WIDTHS[1])):
        yield (
            f"'width' lies outside the {STUDIED_WIDTHS[0]:g} to {STUDIED_WIDTHS[1]:g} mm that the "
            "paper studied, so its reduction for eccentricity and the model factor may not hold."
        )
    elastic = euler_load(
        nominal["elastic_modulus"], width, t_eff, nominal["length_factor"] * length
    )
    if nominal["rigid_end"] is not None:
        elastic = elastic * rigid_end_factor(length, nominal["rigid_end"])
    yield from doubt_slenderness(nominal, elastic, squash_load(nominal["fy"], width, t_eff))

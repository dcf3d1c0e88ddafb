"""When β first falls below a target."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._judging.loading import methods_of, survived_age, time_axis
from .._judging.targets import judge
from .checks import check_sweep, dated_target, target_attributes, warn_if_any


def service_life(
    result: xr.Dataset, target_beta: float, over: str = "time", *, years: float | None = None
) -> xr.DataArray:
    """Find the age at which β first falls below a target.

    The age is interpolated linearly between the two values of the axis on either side of the
    target. The model is not run again.

    Parameters
    ----------
    result : xarray.Dataset
        The result of any method, with a time axis.
    target_beta : float
        The target reliability index. A value from `target_beta` brings its reference period.
    over : str
        The name of the axis.
    years : float, optional
        The reference period of a target that is a plain number. For a result of `lifetime`, the
        target then applies to failure in that many years up to each time. Without a period, the
        target is compared with `beta` as it stands.

    Returns
    -------
    xarray.DataArray
        The service life, for each cell of the other axes. It is ``inf`` if β meets the target over
        the whole axis, and the first value of the axis if β misses it from the start. It is NaN if
        β is unknown before it falls below the target: the method found no answer, or no sample
        failed and the upper bound `pf_high` misses the target.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"x": bs.Normal(mean=0, std=1), "time": bs.axis("time", range(0, 60, 10))}
    >>> result = bs.form(bs.Problem(lambda x, time: 5 - 0.05 * time - x, inputs))
    >>> round(bs.service_life(result, 3.8).item(), 3)
    24.0
    """
    target = dated_target(target_beta, years)
    covered = check_sweep(result, target, over)
    life = first_crossing(result, target, over)
    if covered:
        warn_of_unknown(life)
    return life


def warn_of_unknown(life: xr.DataArray) -> None:
    warn_if_any(
        life.isnull(),
        "service lives are NaN, because β is unknown at some time before it falls below the "
        "target. Raise samples, or use estimate.",
    )


def first_crossing(result: xr.Dataset, target_beta: float, over: str) -> xr.DataArray:
    axis = result[over]
    if axis.dtype.kind not in "fiu":
        raise InputError(f"The axis '{over}' holds text, and a service life needs numbers.")
    beta, unknown = (x.sortby(over) for x in judge(result, target_beta))
    logarithmic = axis.attrs.get("scale") == "log"
    times = beta[over].values.astype(float)

    def crossing(beta: Any, unknown: Any) -> Any:
        stops = (beta < target_beta) | unknown
        after = stops.argmax(axis=-1)
        before = np.maximum(after - 1, 0)
        high, low, lost = (
            np.take_along_axis(x, i[..., None], -1)[..., 0]
            for x, i in ((beta, before), (beta, after), (unknown, after))
        )
        life = between(times[before], times[after], high, low, target_beta, logarithmic)
        return np.where(lost, np.nan, np.where(stops.any(axis=-1), life, np.inf))

    life: xr.DataArray = xr.apply_ufunc(crossing, beta, unknown, input_core_dims=[[over], [over]])
    if over == time_axis(result):
        # It has stood so far, whatever β is at the next value of the axis.
        ages = [survived_age(result, method) for method in methods_of(result)]
        floors = xr.DataArray([-np.inf if age is None else age for age in ages], dims="method")
        life = life.clip(min=floors if "method" in life.dims else floors.item())
    life.attrs = {"long_name": "service life", "over": over} | target_attributes(target_beta)
    if "units" in axis.attrs:
        life.attrs["units"] = axis.attrs["units"]
    return life.rename("service_life")


def between(
    safe: Any, unsafe: Any, safe_beta: Any, unsafe_beta: Any, target: float, logarithmic: bool
) -> Any:
    """Where β meets the target between two values of an axis; the safe one if a β is infinite."""
    with np.errstate(all="ignore"):
        share = (safe_beta - target) / (safe_beta - unsafe_beta)
        share = np.where(np.isfinite(share), share, 0)
        return safe * (unsafe / safe) ** share if logarithmic else safe + share * (unsafe - safe)

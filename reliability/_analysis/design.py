"""The least value of an axis, or the first entry of a catalogue, that meets a target."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._judging.targets import judge
from .._judging.windows import for_period
from .checks import check_sweep, dated_target, target_attributes, warn_if_any
from .service_life import between


def design(
    result: xr.Dataset,
    target_beta: float,
    over: str,
    *,
    by: str | None = None,
    interpolate: bool = False,
    years: float | None = None,
) -> xr.DataArray:
    """Pick the smallest size on an axis whose β meets a target.

    On a catalogue, which is an axis of names, it picks the first name that meets the target. The
    model is not run again. For several sizes that can take any value, use `optimize`.

    Parameters
    ----------
    result : xarray.Dataset
        The result of any method.
    target_beta : float
        The target reliability index. A value from `target_beta` brings its reference period.
    over : str
        The axis of the sizes.
    by : str, optional
        A coordinate along `over` by which to order a catalogue, such as its areas.
    interpolate : bool
        Give the size at which β equals the target, between two values of the axis.
    years : float, optional
        The reference period of a target that is a plain number, as in `service_life`.

    Returns
    -------
    xarray.DataArray
        The size, for each cell of the other axes. The coordinate `design_beta` holds its β, and
        `design_status` is one of:

        - ``ok``;
        - ``none``: no size meets the target, and the result is NaN or empty text;
        - ``not_monotonic``: this size meets the target, but a later one does not;
        - ``uncertain``: an earlier size's β is unknown, or this one's status casts doubt on its β.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"x": bs.Normal(mean=0, std=1), "size": bs.axis("size", [2, 3, 4, 5])}
    >>> result = bs.form(bs.Problem(lambda x, size: size - x, inputs))
    >>> bs.design(result, 3.8, over="size").item()
    4.0
    """
    target_beta = dated_target(target_beta, years)
    check_sweep(result, target_beta, over)
    result = for_period(result, target_beta)
    numeric = result[over].dtype.kind in "fiu"
    if interpolate and (by or not numeric):
        raise InputError(
            f"'{over}' is a catalogue, which has no values in between. Leave out interpolate."
        )
    if by is not None:
        along = [name for name, x in result.coords.items() if x.dims == (over,)]
        check_choice(f"coordinate along '{over}':", by, along)
    if by or numeric:
        result = result.sortby(by or over)
    beta, unknown = judge(result, target_beta)
    marked = ~result["status"].isin(["ok", "no_failures"]) if "status" in result else unknown
    values = result[over].values.astype(float if numeric else object)

    def choose(beta: Any, unknown: Any, marked: Any) -> tuple[Any, Any, Any]:
        def at(x: Any, index: Any) -> Any:
            return np.take_along_axis(x, index[..., None], -1)[..., 0]

        meets = beta >= target_beta
        found, first = meets.any(axis=-1), meets.argmax(axis=-1)
        later = np.logical_or.accumulate(meets, axis=-1)
        uncertain = (unknown & ~later).any(axis=-1) | (found & at(marked, first))
        status = np.select(
            [(later & ~meets & ~unknown).any(axis=-1), uncertain, ~found],
            ["not_monotonic", "uncertain", "none"],
            "ok",
        )
        value, reached = values[first], at(beta, first)
        if interpolate:
            before = np.maximum(first - 1, 0)
            below = np.where(at(unknown, before), np.nan, at(beta, before))
            logarithmic = result[over].attrs.get("scale") == "log"
            value = between(value, values[before], reached, below, target_beta, logarithmic)
            reached = np.where(value == values[first], reached, target_beta)
        chosen = np.where(found, value, np.nan if numeric else "").astype(values.dtype)
        return chosen, np.where(found, reached, np.nan), status.astype(object)

    chosen, reached, status = xr.apply_ufunc(
        choose, beta, unknown, marked, input_core_dims=[[over]] * 3, output_core_dims=[[]] * 3
    )
    warn_if_any(
        status != "ok",
        f"designs have no '{over}' that meets the target, or one that is in doubt. The coordinate "
        "design_status says which.",
    )
    choice: xr.DataArray = chosen.assign_coords(
        design_beta=(reached.dims, reached.values), design_status=(status.dims, status.values)
    )
    choice.attrs = {"long_name": f"least {over}", "over": over} | target_attributes(target_beta)
    if "units" in result[over].attrs:
        choice.attrs["units"] = result[over].attrs["units"]
    return choice.rename("design")

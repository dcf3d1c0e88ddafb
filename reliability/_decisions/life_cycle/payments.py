"""Which failures are paid for, so that none is counted twice."""

import numpy as np
import xarray as xr

from ..._errors import InputError, check_choice
from ..._judging.verdict import has_system
from ..._results.access import labels

# The dimension of the events whose costs add up.
EVENT = "paid event"


def paid_events(history: xr.Dataset, failure: xr.DataArray, system: str) -> xr.Dataset:
    """The history of each event that costs something, with that `price`, along `EVENT`."""
    if "mode" not in failure.dims:
        whole = history.sel(mode="system") if has_system(history) else history
        return whole.assign(price=failure).expand_dims(EVENT)
    history = history if "mode" in history.dims else history.expand_dims("mode")
    known, priced = labels(history, "mode"), labels(failure, "mode")
    for name in priced:
        check_choice("mode in failure:", name, known)
    modes = [name for name in known if name != "system"]
    in_series = system == "series" and has_system(history)
    if "system" in priced and in_series and failure.sel(mode="system").any():
        if failure.drop_sel(mode="system").any():
            raise InputError(
                "A series system fails whenever a mode does, so a cost for both would count that "
                "failure twice. Give a cost for each mode, or one for the system."
            )
        in_series = False
    elif "system" not in priced and (lacking := [x for x in modes if x not in priced]):
        raise InputError(f"failure has no cost for the mode '{lacking[0]}'. Give 0 if it has none.")
    prices = failure.reindex(mode=known, fill_value=0.0)
    if in_series:
        return _costliest_failure(history, prices.sel(mode=modes))
    return history.assign(price=prices).drop_vars("mode").rename(mode=EVENT)


def _costliest_failure(history: xr.Dataset, prices: xr.DataArray) -> xr.Dataset:
    """A series system pays for the costliest mode that has failed, and not for each.

    So the least cost is due when any mode fails, and each step up to the next cost when a mode
    fails that costs at least that much. The first event is the system's and the last a mode's.
    Between them, a union's probability is taken at its upper bound.
    """
    system, modes = history.sel(mode="system", drop=True), history.sel(mode=prices["mode"])
    ranks = xr.apply_ufunc(
        lambda x: x.argsort(kind="stable").argsort(),
        prices.max(history.attrs["over"]) if history.attrs["over"] in prices.dims else prices,
        input_core_dims=[["mode"]],
        output_core_dims=[["mode"]],
    )
    events, paid = [], xr.DataArray(0.0)
    for rank in range(prices.sizes["mode"]):
        price = prices.where(ranks == rank, 0).sum("mode")
        event = system if rank == 0 else _union(modes, ranks >= rank, system)
        events.append(event.assign(price=price - paid))
        paid = price
    return xr.concat(events, EVENT, data_vars="all", coords="minimal", compat="override")


def _union(modes: xr.Dataset, members: xr.DataArray, system: xr.Dataset) -> xr.Dataset:
    own = modes.drop_vars("status").where(members, 0)
    union = own.sum("mode", skipna=False)
    union["pf_low"] = own["pf_low"].max("mode", skipna=False)
    for name in ("pf", "pf_high", "hazard"):
        union[name] = xr.ufuncs.minimum(union[name], system[name])
    doubt = modes["pf_high"].fillna(np.inf).where(members & (modes["status"] != "ok"), -1)
    status = modes["status"].isel(mode=doubt.argmax("mode"), drop=True)
    return union.assign(status=status.where(doubt.max("mode") >= 0, "ok"))

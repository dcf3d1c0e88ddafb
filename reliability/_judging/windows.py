"""Turning a cumulative result into the probabilities for a target's period."""

import numpy as np
import xarray as xr
from scipy import special

from .loading import CUMULATIVE, ROUNDING, Loading, is_hazard, is_recorded, loading, methods_of
from .periods import period

# A hazard whose interval is wider than this factor rests on too few samples.
_WIDEST_INTERVAL = 3.0


def for_period(result: xr.Dataset, target: float | None) -> xr.Dataset:
    """The result with `beta`, `pf`, their interval and status for the target's period.

    Cumulative methods also get `beta_cumulative`, and `beta_yearly` where a year can be measured.
    """
    methods = [name for name in methods_of(result) if name in CUMULATIVE and loading(result, name)]
    if not methods or "beta_cumulative" in result or "pf_high" not in result.data_vars:
        return result
    blank = xr.full_like(result["beta"], np.nan)
    judged = result.assign(beta_cumulative=blank, beta_yearly=blank)
    for method in methods:
        own = result.sel({"method": method}, drop=True) if "method" in result.dims else result
        loads, span = loading(result, method), period(result, method, target).span
        assert loads
        changes = {"beta_cumulative": own["beta"]} | (_window(own, loads, span) if span else {})
        if loads.year and loads.over in own.coords and is_recorded(own, loads, loads.year):
            changes["beta_yearly"] = _window(own, loads, loads.year)["beta"]
        for name, values in changes.items():
            chosen = judged["method"] == method if "method" in result.dims else True
            judged[name] = judged[name].where(np.logical_not(chosen), values)
    return judged


def _window(own: xr.Dataset, loads: Loading, span: float) -> dict[str, xr.DataArray]:
    """Failure in the `span` that ends at each time, given survival until it begins."""
    whole = own[loads.over] - span <= loads.since + ROUNDING * span
    source = "hazard" if "hazard_low" in own else "pf"
    with np.errstate(divide="ignore", invalid="ignore"):
        if is_hazard(own, loads, span):
            pf = own.get("hazard_peak", own["hazard"])
            pf = pf.where(own["pf"] > 0, own["pf"]).fillna(own["pf"])
            pf = pf if "hazard_peak" in own else own["pf"].where(whole, pf)
        else:
            pf = own["pf"].where(whole, _between(own, loads, span))
        # A window is no less sure than its last year, and no surer than the whole life.
        ratio = (own[f"{source}_high"] / own[source]).where(own[source] > 0, 1)
        ratio = xr.ufuncs.fmax(
            ratio.where(~whole, 1), (own["pf_high"] / own["pf"]).where(own["pf"] > 0, 1)
        )
    unseen = own[f"{source}_high"] * max(span / (loads.hazard_span or span), 1)
    high = (pf * ratio).clip(max=1).where(pf > 0, unseen.clip(max=own["pf_high"]))
    status = own["status"].where(
        (own["status"] != "ok") | (ratio**2 < _WIDEST_INTERVAL), "target_missed"
    )
    status = status.where((status != "ok") | (pf > 0) | (high == 0), "no_failures")
    ends = {"pf_low": (pf / ratio).where(pf < 1, own["pf_low"]), "pf_high": high}
    found = {"pf": pf, "beta": 0.0 - special.ndtri(pf), "status": status, **ends}
    return {name: x.transpose(*own["pf"].dims) for name, x in found.items()}


def _between(own: xr.Dataset, loads: Loading, span: float) -> xr.DataArray:
    """From the cumulative hazard −ln(1 − p_f), which is interpolated where it is not recorded."""
    from scipy.interpolate import PchipInterpolator

    over = loads.over
    along = own if over in own.dims else own.expand_dims(over)
    pf = along["pf"].transpose(..., over)
    times, totals = pf[over].values.astype(float), -np.log1p(-pf.values.clip(max=1 - 1e-16))
    knots, values = [times], [totals]
    if loads.hazard_span and "hazard" in own.data_vars:
        last = -np.log1p(-along["hazard"].transpose(*pf.dims).values.clip(max=1 - 1e-16))
        knots.append(times - loads.hazard_span)
        values.append((totals - last).clip(min=0))
    knots.append(np.array([loads.since if np.isfinite(loads.since) else times.min() - span]))
    values.append(np.zeros_like(totals[..., :1]))
    scale = ROUNDING * np.abs(times).max()
    kept = np.unique(np.round(np.concatenate(knots) / scale), return_index=True)[1]
    curve = PchipInterpolator(
        np.concatenate(knots)[kept], np.nan_to_num(np.concatenate(values, -1)[..., kept]), axis=-1
    )
    window = pf.copy(data=-np.expm1(-(totals - curve(times - span)).clip(min=0))).where(pf != 1, 1)
    return window if over in own.dims else window.squeeze(over)

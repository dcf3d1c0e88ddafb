"""The present value of a first failure, from its cumulative probability along an axis."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..._judging.loading import ROUNDING
from ..._types import Array, Indices
from .payments import EVENT

_DATE = "date of failure"
# Cells that are not ok mark the cost if they make up this share of the risk's upper bound.
_NEGLIGIBLE_SHARE = 0.01
# The axis is too coarse if the dates of failure could move the risk by this share.
_COARSE_SHARE = 0.1


@dataclass(frozen=True)
class Calendar:
    """The time axis `over`. All lengths are in its units.

    Failures up to `present` are in the past if the structure has `survived` until then. A step
    that is longer than `spacing` is divided. `finest` is the part of a step whose end is the
    earliest date that its failures could have on a finer axis.
    """

    over: str
    times: Array
    year: float
    present: float
    survived: bool
    spacing: float
    finest: float
    hazard_span: float | None

    @property
    def starts(self) -> Array:
        return np.append(self.present, self.times[:-1]).clip(min=self.present)

    def parts(self, length: float) -> Indices:
        """Into how many parts of this length each step is divided."""
        return np.ceil((self.times - self.starts) / length - ROUNDING).astype(int).clip(min=1)

    def factors(self, dates: Array, dim: str, discount: xr.DataArray) -> xr.DataArray:
        """What a payment on each date is worth now."""
        years = xr.DataArray((dates - self.present) / self.year, dims=dim)
        return ((1 + discount) ** -years.clip(min=0)).where(
            (years > ROUNDING) | (not self.survived), 0
        )


def discounted_risk(events: xr.Dataset, discount: xr.DataArray, calendar: Calendar) -> xr.Dataset:
    """Σ price · P(first failure at t) / (1 + discount)^t, with its bounds, error and status.

    Summing by parts makes it Σ a_t · p_f(t). Its standard error is then at most Σ |a_t| times that
    of p_f(t), however the samples correlate the times.
    """
    over, total = calendar.over, [calendar.over, EVENT]
    events = events.drop_vars(over)
    discount = discount.drop_vars(over, errors="ignore")
    earliest = calendar.times - (calendar.parts(calendar.finest) - 1) * calendar.finest
    early, late = (
        events["price"] * calendar.factors(dates, over, discount)
        for dates in (earliest, calendar.times)
    )
    least, most = (
        x - x.shift({over: -1}, fill_value=0)
        for x in (xr.ufuncs.minimum(early, late), xr.ufuncs.maximum(early, late))
    )

    def summed(factors: xr.DataArray, pf: xr.DataArray) -> xr.DataArray:
        return (factors * pf).where(factors != 0, 0).sum(total, skipna=False)

    low, high = events["pf_low"], events["pf_high"]
    risk = _best_estimate(events, discount, calendar)
    dating = summed(most - least, events["pf"]) / 2
    status = _weightiest_status(events["status"], abs(most) * high.fillna(1), total)
    found = {
        "risk": risk,
        "low": summed(least, low.where(least > 0, high)).clip(0, risk),
        "high": summed(most, high.where(most > 0, low)).clip(min=risk),
        "error": summed(abs(most), events["error"]),
        "status": status.where((status != "ok") | ~(dating > _COARSE_SHARE * risk), "coarse_axis"),
    }
    return xr.Dataset(found)


def _best_estimate(events: xr.Dataset, discount: xr.DataArray, calendar: Calendar) -> xr.DataArray:
    over, counts = calendar.over, calendar.parts(calendar.spacing)
    steps = np.repeat(np.arange(len(counts)), counts)
    to_go = np.cumsum(counts)[steps] - 1 - np.arange(len(steps))
    dates = calendar.times[steps] - calendar.spacing * to_go

    def on_dates(x: xr.DataArray) -> xr.DataArray:
        return x.isel({over: xr.DataArray(steps, dims=_DATE)}, missing_dims="ignore")

    pf = on_dates(events["pf"])
    if to_go.any():
        pf = pf.where(xr.DataArray(to_go == 0, dims=_DATE), _interpolated(events, dates, calendar))
    worth = on_dates(events["price"]) * calendar.factors(dates, _DATE, on_dates(discount))
    first = pf - pf.shift({_DATE: 1}, fill_value=0)
    return (worth * first).where(worth != 0, 0).sum([_DATE, EVENT], skipna=False)


def _interpolated(events: xr.Dataset, dates: Array, calendar: Calendar) -> xr.DataArray:
    """p_f on these dates, by a monotone cubic through the cumulative hazard −ln(1 − p_f)."""
    from scipy.interpolate import PchipInterpolator

    times, starts, span = calendar.times, calendar.starts, calendar.hazard_span or np.inf
    slack = ROUNDING * times[-1]
    # The present is a knot of its own, and so is the start of each long step's last year.
    opening = (starts == calendar.present) & (times > starts + slack)
    opening &= ~np.isclose(times, calendar.present, rtol=0, atol=slack).any()
    long = times - span > starts + slack
    knots = np.r_[starts[opening], times[long] - span, times]
    order = knots.argsort()

    def along_time(pf: Array, hazard: Array) -> Array:
        total, last = (-np.log1p(-np.nan_to_num(x).clip(max=1 - 1e-16)) for x in (pf, hazard))
        before = np.concatenate([np.zeros_like(total[..., :1]), total[..., :-1]], axis=-1)
        values = [before[..., opening], np.maximum(total - last, before)[..., long], total]
        with np.errstate(over="ignore"):
            curve = PchipInterpolator(knots[order], np.concatenate(values, -1)[..., order], axis=-1)
        return np.asarray(-np.expm1(-curve(dates)))

    pf: xr.DataArray = xr.apply_ufunc(
        along_time,
        events["pf"],
        events["hazard"],
        input_core_dims=[[calendar.over]] * 2,
        output_core_dims=[[_DATE]],
    )
    return pf


def _weightiest_status(
    status: xr.DataArray, shares: xr.DataArray, total: list[str]
) -> xr.DataArray:
    """An early year without a failed sample hardly moves the cost, and so does not mark it."""
    names = np.array(sorted({"ok", *status.values.ravel()}), dtype=object)
    marked = shares.where(status != "ok", 0)
    each = xr.concat([marked.where(status == x, 0).sum(total) for x in names], "kind of status")
    weightiest = each.argmax("kind of status")
    assert isinstance(weightiest, xr.DataArray)
    matters = marked.sum(total) > _NEGLIGIBLE_SHARE * shares.sum(total)
    return matters.copy(
        data=np.asarray(names[weightiest.transpose(*matters.dims).values], dtype=object)
    ).where(matters, "ok")

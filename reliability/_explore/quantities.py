"""The quantities that a reader can pick, each with its name and its 95% interval."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import special

from .._judging.loading import CUMULATIVE, loading
from .._judging.periods import period
from .._judging.targets import target_of

_BETAS = {
    "beta": "pf",
    "beta_cumulative": "pf",
    "beta_annual": "pf_annual",
    "beta_prior": "pf_prior",
}


@dataclass(frozen=True)
class Quantity:
    """`scale` is "beta", "number", or "probability", whose `values` are decimal logarithms.

    `values` has the quantity under its `key`, and the ends of its interval if it has one.
    `status` names the variable that says whether it can be trusted.
    """

    key: str
    name: str
    scale: str
    status: str
    values: dict[str, xr.DataArray]


def quantities(own: xr.Dataset, as_stored: xr.Dataset, method: str) -> Iterator[Quantity]:
    """One method's quantities. β and p_f come first, for the period that the verdict judges."""
    for key, name in _names(own, method).items():
        if key not in ("beta", "pf") and (key not in own.data_vars or own[key].isnull().all()):
            continue
        # Judging replaces the interval of the cumulative p_f by that of the target's period.
        source = as_stored if key == "beta_cumulative" else own
        stem = _BETAS.get(key, key)
        ends = [source[x] for x in (f"{stem}_low", f"{stem}_high") if x in source.data_vars]
        values = [own[key], *(ends if ends and ends[0].notnull().any() else [])]
        if key.startswith("beta"):
            scale, values = "beta", [values[0], *(-special.ndtri(x) for x in values[:0:-1])]
        elif key in ("pf", "hazard"):
            with np.errstate(divide="ignore"):
                scale, values = "probability", [xr.ufuncs.log10(x) for x in values]
        else:
            scale = "number"
        if key == "pf":
            # Beyond β = 38, p_f underflows to a zero that must not read as "cannot fail".
            values[0] = values[0].where(own[key] != 0, special.log_ndtr(-own["beta"]) / np.log(10))
        status = (
            "status_prior" if key == "beta_prior" and "status_prior" in own.data_vars else "status"
        )
        names = (key, f"{key}_low", f"{key}_high")
        yield Quantity(key, name, scale, status, dict(zip(names, values, strict=False)))


def _names(own: xr.Dataset, method: str) -> dict[str, str]:
    loads = loading(own, method)
    at_a_time = "point-in-time" if loads and loads.renewed else ""
    judged = period(own, method, target_of(own)).name or at_a_time
    names = {
        "beta": f"{judged} β".strip(),
        "pf": f"{judged} p_f".strip(),
        "beta_cumulative": "cumulative β",
        "beta_yearly": "annual β",
        "beta_annual": "point-in-time β",
        "hazard": "hazard",
        "beta_prior": "β before the evidence",
        "cov": f"CoV of the {'cumulative p_f' if method in CUMULATIVE else 'estimate'}",
        "utilisation": "utilisation",
    }
    return {key: name for key, name in names.items() if key == "beta" or name != names["beta"]}

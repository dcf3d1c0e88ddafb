"""Numbers, cells and methods as people read them, in the terminal, the plots and the report."""

import math
from collections.abc import Hashable
from typing import Any

import xarray as xr
from scipy import special

METHOD_TITLES = {
    "fosm": "FOSM",
    "fosm_normal": "FOSM normal",
    "fosm_lognormal": "FOSM lognormal",
    "fosm_lognormal_exact": "exact lognormal",
    "form": "FORM",
    "sorm": "SORM",
    "monte_carlo": "Monte Carlo",
    "importance_sampling": "importance sampling",
    "line_sampling": "line sampling",
    "subset_simulation": "subset simulation",
    "estimate": "estimate",
    "active_learning": "active learning",
    "lifetime": "lifetime",
    "update": "updated",
    "lifetime_updated": "updated lifetime",
}
MARK = "*"
_METHOD_PHRASES = {
    "estimate": "{by} the sampled estimate",
    "fosm_lognormal_exact": "{by} the exact lognormal formula",
    "lifetime": "{by} sampled load histories",
    "lifetime_updated": "{by} sampled load histories, given the evidence",
    "update": "given the evidence",
}
# Beside a target β, this status would be misread.
_STATUS_GLOSSES = {"target_missed": "target_missed (sampled less precisely than asked)"}
_COUNTED_UNITS = ("year", "month", "week", "day", "hour", "minute", "second", "cycle")


def show_method(method: str) -> str:
    return METHOD_TITLES.get(method, str(method))


def by_method(method: str, by: str = "by") -> str:
    """Where a number comes from, as the end of a sentence."""
    phrase = _METHOD_PHRASES.get(method)
    return phrase.format(by=by) if phrase else f"{by} {show_method(method)}"


def show_status(status: str) -> str:
    return _STATUS_GLOSSES.get(status, status)


def show_count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def with_units(text: str, axis: xr.DataArray) -> str:
    """A value or a range, followed by its axis' units."""
    units = axis.attrs.get("units", "")
    return f"{text} {units}{'s' * (units in _COUNTED_UNITS and text != '1')}" if units else text


def show_label(value: Any) -> str:
    """A coordinate's value."""
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def show_axis(source: xr.Dataset | xr.DataArray, dim: Hashable) -> str:
    """An axis' name with its units."""
    units = source[dim].attrs.get("units")
    return f"{dim} ({units}{'s' * (units in _COUNTED_UNITS)})" if units else str(dim)


def show_cell(source: xr.Dataset | xr.DataArray, cell: dict[str, Any]) -> str:
    """Labels with their axes' names and units."""
    return ", ".join(
        f"{dim} = {with_units(show_label(label), source[dim])}" for dim, label in cell.items()
    )


def show_beta(beta: float, digits: int = 2) -> str:
    if math.isnan(beta):
        return "–"
    return f"{beta:.{digits}f}" if math.isfinite(beta) else "∞" if beta > 0 else "−∞"


def show_pf(pf: float) -> str:
    if math.isnan(pf):
        return "–"
    if 0.9995 <= pf < 1:
        return f"{pf:.4f}"
    return f"{pf:.3g}" if pf >= 0.01 or pf == 0 else f"{pf:.2e}"


def show_number(value: float) -> str:
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e7 else f"{value + 0.0:.3g}"


def beta_text(cell: xr.Dataset, digits: int = 2) -> str:
    """One cell's β. It is a bound if no sample failed or all did, and marked unless ok."""
    beta, mark = cell["beta"].item(), "" if cell["status"].item() == "ok" else MARK
    sign, end = (">", "pf_high") if beta > 0 else ("<", "pf_low")
    if math.isinf(beta) and end in cell and 0 < cell[end].item() < 1:
        return f"{sign}{show_beta(-special.ndtri(cell[end].item()), digits)}{mark}"
    return show_beta(beta, digits) + mark


def pf_text(cell: xr.Dataset) -> str:
    if cell["status"].item() == "no_failures":
        return f"<{show_pf(cell['pf_high'].item())}"
    return show_pf(cell["pf"].item())


def show_life(life: float, axis: xr.DataArray, since: float = 0.0) -> str:
    """A service life, with the two cases that the axis does not contain spelt out."""
    first, last = float(axis.min()) - since, float(axis.max()) - since
    if math.isnan(life):
        return "unknown"
    if math.isinf(life):
        return f">{last:.4g}"
    if life <= max(first, 0):
        return f"≤{life:.4g}" if life > 0 else "0"
    return f"{life:.3g}" if life < 999.5 or life >= 1e5 else f"{life:.0f}"


def show_choice(choice: Any) -> str:
    """A design choice, which is NaN or empty text where nothing meets the target."""
    return "none" if choice == "" or choice != choice else show_label(choice)

"""The sections on which inputs matter."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from .. import plot
from .._judging.tables import TextTable
from .._judging.verdict import Verdict, has_system, worst_place
from .._judging.wording import by_method, show_beta, show_cell, show_number
from .._results.access import labels, stored
from ..plot._shares import design_point_view
from ..plot._view import WORST
from .blocks import Block, Table, Text, picture

_MOST_ROWS = 20
_WITHOUT_FACTOR = ("RandomField(", "Conditional(")


def at_worst_cell(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if "importance" not in result.data_vars and "alpha" not in result.data_vars:
        return
    view, cell = design_point_view(result, {})
    if not (cell["importance"] > 0).any():
        if "importance" in result.data_vars:
            yield Text("FORM found no design point, so there are no sensitivities.")
        return
    if cell.sizes["variable"] > 1:
        caption = (
            "The importance factors α², which sum to 1. The larger an input's α², the more its "
            "uncertainty contributes to failure."
        )
        if stored(result, "dependence", []):
            caption += " Dependent inputs share their effect, so read their α² together."
        yield picture(caption, plot.importance, result)
    if "dbeta_dmean" not in cell:
        return
    where, units = ", ".join(view.notes).replace(WORST, ""), stored(result, "input_units", {})
    for dim, ranked, caption, columns in (
        (
            "variable",
            "importance",
            f"Change in β per unit increase of an input's mean or std, at the worst cell ({where})",
            {"importance": "α²", "dbeta_dmean": "∂β/∂mean", "dbeta_dstd": "∂β/∂std"},
        ),
        (
            "constant",
            "dbeta_dx",
            "Change in β per unit increase of an input that is not random",
            {"dbeta_dx": "∂β/∂x"},
        ),
    ):
        if ranked in cell:
            # Derivatives have different units, so only the shares can be ranked.
            order = (
                np.argsort(-cell[ranked].values, kind="stable")
                if dim == "variable"
                else np.arange(cell.sizes[dim])
            )
            rows = [
                [name, units.get(name, "")]
                + [_figure(column, cell[column].sel({dim: name}).item()) for column in columns]
                for name in cell[dim].values[order[:_MOST_ROWS]].tolist()
            ]
            caption += f" (the first {_MOST_ROWS} of {order.size})" * (order.size > _MOST_ROWS)
            yield Table(TextTable(caption, ["input", "units", *columns.values()], rows, 2))


def _figure(column: str, value: float) -> str:
    return show_beta(value, 3) if column == "importance" else show_number(value)


def sweep(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if "sweep_beta_base" in result or "beta_base" in result.data_vars:
        caption = (
            "β with one input at a low and at a high value, and the others unchanged. For a random "
            "input, it is the mean that changes."
        )
        yield picture(caption, plot.tornado, result)


def sobol(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if "sobol_first_order" in result:
        caption = (
            "Sobol' indices: each input's share of the variance of the limit state g, alone (first "
            "order) and with its interactions (total). They describe the usual scatter of g. For "
            "rare failures, read α² instead."
        )
        side_by_side = "mode" in result.dims and not has_system(result)
        yield picture(
            caption, plot.sobol, result, **({"mode": verdict.mode} if side_by_side else {})
        )


def partial_factors(result: xr.Dataset, verdict: Verdict) -> Iterator[Block]:
    if "partial_factor" not in result.data_vars:
        return
    modes = result.drop_sel(mode="system") if has_system(result) else result
    own, target = modes.sel({"method": verdict.method}), result.attrs.get("target_beta")
    known = own["partial_factor"].notnull().any("variable")
    if not known.any():
        yield Text("FORM found no design point, so there are no partial factors.")
        return
    # Factors belong to their cell's β, so those nearest the target are the ones of use.
    distance = own["beta"] if target is None else abs(own["beta"] - target)
    distance = distance.fillna(np.inf).where(known).drop_vars("method")
    place = worst_place(distance.expand_dims(method=[""]), "")
    cell = own.sel(place)
    which = "the worst cell" if target is None else "the cell nearest the target"
    status = cell.get("partial_factor_status", cell["status"]).item()
    # Results of release 0.1.0 hold no roles.
    roles = [cell["partial_factor_role"].values] if "partial_factor_role" in cell else []
    yield Text(
        "A partial factor turns an input's characteristic value into its value at FORM's design "
        "point. Multiply a load by its factor, and divide a resistance by it. "
        + "An input counts as a load if increasing its magnitude lowers g at that point. "
        * bool(roles)
        + f"These factors hold only for β = {show_beta(cell['beta'].item())} "
        f"({by_method(verdict.method)})"
        + (f", at {which}: {show_cell(result, place)}." if place else ".")
        + f" The design point's status is {status}." * (status != "ok")
    )
    if any(text.startswith(_WITHOUT_FACTOR) for text in stored(result, "inputs", {}).values()):
        yield Text("Random fields and conditional inputs have no partial factor.")
    units, factors = stored(result, "input_units", {}), cell["partial_factor"].values
    rows = [
        [name, units.get(name, ""), *role, f"{value:.6g}", show_beta(factor)]
        for name, value, factor, *role in zip(
            labels(cell, "variable"), cell["characteristic"].values, factors, *roles, strict=True
        )
        if not np.isnan(factor)
    ]
    texts = ["input", "units", *["role"] * len(roles)]
    yield Table(TextTable("", [*texts, "characteristic value", "partial factor"], rows, len(texts)))

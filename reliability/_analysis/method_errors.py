"""How far each method is from a reference."""

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice
from .._judging.targets import OTHER_QUESTIONS, leading_method
from .._results.access import labels, require_result

# Two methods without an interval agree when their indices are this close.
_SAME_BETA = 1e-3


def method_errors(result: xr.Dataset, reference: str | None = None) -> xr.Dataset:
    """Measure how far each method's answer is from that of a reference method.

    Use it to see where a quick method, such as FOSM or FORM, can stand in for sampling.

    Parameters
    ----------
    result : xarray.Dataset
        A result of `compare` with two or more methods. `lifetime` and `update` are left out, as
        they give a different probability.
    reference : str, optional
        The name of the reference method. By default it is the most trustworthy one present, which
        is a sampling method if there is one.

    Returns
    -------
    xarray.Dataset
        For each method and cell:

        - `beta_error`: β minus the reference's β, or NaN where either is not finite;
        - `pf_ratio`: p_f divided by the reference's p_f;
        - `outside_interval`: whether p_f is outside the reference's 95% interval, if it has one;
        - `unconservative`: whether p_f is below that interval, or below a reference without one;
        - `reference_ok`: whether the reference's status is ``ok``. If not, doubt the comparison;
        - `calls`, `calls_ratio`: the evaluations of g, and their ratio to the reference's.

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda x: 100 - x**2, {"x": bs.Normal(mean=5, std=2)})
    >>> errors = bs.method_errors(bs.compare(problem, ["fosm", "form"]))
    >>> round(errors.beta_error.sel({"method": "fosm"}).item(), 2)
    1.25
    """
    require_result(result)
    methods = [name for name in labels(result, "method") if name not in OTHER_QUESTIONS]
    if "method" not in result.dims or len(methods) < 2:
        raise InputError("Comparing needs a result of bs.compare with two or more methods.")
    reference = reference or leading_method(methods)
    check_choice("reference method", reference, methods)
    result = result.sel({"method": methods})
    truth = result.sel({"method": reference}, drop=True)
    pf, known = result["pf"], np.isfinite(result["beta"]) & np.isfinite(truth["beta"])
    error = result["beta"].where(known) - truth["beta"].where(known)
    if "pf_low" in truth and truth["pf_low"].notnull().any():
        # A sampler that saw no failure contradicts the reference only by its own upper bound.
        highest = pf.where(result["status"] != "no_failures", result["pf_high"])
        below = highest < truth["pf_low"]
        outside = below | (pf > truth["pf_high"])
    else:
        below, outside = error > _SAME_BETA, xr.zeros_like(pf, dtype=bool)
    variables = {
        "beta_error": error,
        "pf_ratio": pf / truth["pf"].where(truth["pf"] > 0),
        "outside_interval": outside,
        "unconservative": below,
        "reference_ok": truth["status"] == "ok",
        "calls": result["calls"],
        "calls_ratio": result["calls"] / truth["calls"],
    }
    plain = {name: x.drop_attrs(deep=False) for name, x in variables.items()}
    return xr.Dataset(plain, attrs={"reference": reference})

"""The names that a study's axes and columns cannot have in its result."""

from collections.abc import Collection

from ..._errors import InputError

# The methods refuse an axis that is named like one of their own variables.
_ADDED_BY_A_STUDY = {"utilisation", "sensitivity_status", "partial_factor_status"}
_ADDED_PREFIXES = ("sweep_", "sobol_")
_OF_ANY_RESULT = {
    *("method", "mode", "variable", "constant", "input", "level"),
    *("pf", "beta", "status", "calls", "cov", "route", "nan_count", "alpha", "hazard"),
    *("importance", "characteristic", "partial_factor", "service_life", "remaining_life"),
    *("design", "design_point", "design_beta", "design_status", "evidence_p_value"),
}
_RESULT_PREFIXES = ("pf_", "dbeta_", "beta_annual", "beta_prior", "status_prior")
# Release 0.1.0 let a column have these names, so they cannot be refused.
_LOOKED_FOR_IN_ANY = {"beta_cumulative", "error_count", "partial_factor_role"}
_OF_LIFETIME = {"beta_yearly", "hazard_low", "hazard_high", "hazard_peak"}
_OF_METHODS = {
    "lifetime": _OF_LIFETIME,
    "lifetime_updated": _OF_LIFETIME,
    "line_sampling": {"irregular_lines"},
    "update": {
        *("cumulative_probability", "log_evidence"),
        *(f"{a}_{b}" for a in ("prior", "posterior") for b in ("mean", "std", "quantile")),
    },
}


def check_axis_name(name: str) -> None:
    """Refuse now what would only fail, or overwrite a variable, when the result is put together."""
    if name in ("", "."):
        raise InputError(f"A netCDF file cannot hold the name '{name}'. Use a word.")
    if name in _ADDED_BY_A_STUDY or name.startswith(_ADDED_PREFIXES):
        raise _taken(name)


def check_column_name(name: str, dims: Collection[str]) -> None:
    """As `check_axis_name`, for a column that is to stand beside the results."""
    check_axis_name(name)
    if name in dims or name in _OF_ANY_RESULT or name.startswith(_RESULT_PREFIXES):
        raise _taken(name)


def column_in_result(name: str, methods: Collection[str]) -> str:
    """The column's own name, unless one of the result's variables needs it."""
    taken = _LOOKED_FOR_IN_ANY.union(*(_OF_METHODS.get(method, ()) for method in methods))
    return f"input_{name}" if name in taken else name


def _taken(name: str) -> InputError:
    return InputError(f"A result keeps the name '{name}' for its own use. Rename yours.")

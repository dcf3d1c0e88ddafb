"""Several methods on one problem."""

import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, check_choice, suggest
from .._execution.pool import checking_only
from .._execution.streams import settle_seed
from .._problem.evidence import evidence_items
from .._problem.observed_quantities import with_axes_of
from .._problem.problem import Problem
from .._results.build import add_warnings, describe
from .._status import holding_warnings, warn_of_status
from .active_learning import active_learning, seed_for_cache
from .estimate import estimate
from .form import form
from .fosm import fosm
from .importance_sampling import importance_sampling
from .lifetime import lifetime
from .line_sampling import line_sampling
from .monte_carlo import monte_carlo
from .sorm import sorm
from .subset_simulation import subset_simulation
from .update import update

METHODS: dict[str, Callable[..., xr.Dataset]] = {
    "fosm": fosm,
    "fosm_normal": partial(fosm, kind="normal"),
    "fosm_lognormal": partial(fosm, kind="lognormal"),
    "fosm_lognormal_exact": partial(fosm, kind="lognormal_exact"),
    "form": form,
    "sorm": sorm,
    "monte_carlo": monte_carlo,
    "importance_sampling": importance_sampling,
    "line_sampling": line_sampling,
    "subset_simulation": subset_simulation,
    "estimate": estimate,
    "active_learning": active_learning,
    "lifetime": partial(lifetime, evidence=None),
    "update": update,
    "lifetime_updated": lifetime,
}


def compare(
    problem: Problem,
    methods: Sequence[str] = ("fosm", "form", "monte_carlo"),
    *,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> xr.Dataset:
    """Run several methods on one problem, and give their results side by side.

    Pass the result to `method_errors` to see how far each method is from the most trustworthy one.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    methods : list of str
        The names of the methods, such as ``"form"``. FOSM's kinds are ``"fosm_normal"``,
        ``"fosm_lognormal"`` and ``"fosm_lognormal_exact"``. ``"lifetime_updated"`` is `lifetime`
        with the option `evidence`.
    seed, n_jobs, progress
        As in `monte_carlo`.
    **options
        The methods' own options. ``samples=1e6`` goes to every method that takes it, and
        ``monte_carlo={"samples": 1e6}`` to that method only.

    Returns
    -------
    xarray.Dataset
        The methods' results along the dimension `method`. A variable that a method lacks is NaN, or
        empty text. Select a method with a dict: ``result.sel({"method": "form"})``. The keyword in
        ``sel(method="form")`` is xarray's own, and selects nothing.

    Examples
    --------
    >>> import betasurf as bs
    >>> problem = bs.Problem(lambda x: 100 - x**2, {"x": bs.Normal(mean=5, std=2)})
    >>> bs.compare(problem, ["fosm", "form"]).beta.values.round(2)
    array([3.75, 2.5 ])
    """
    plan = plan_methods(methods, options)
    for own in plan.values():
        if isinstance(problem, Problem) and own.get("evidence") is not None:
            problem = with_axes_of(problem, evidence_items(own["evidence"]))
    if "active_learning" in plan:
        seed = seed_for_cache(problem, seed)
    sampled = any(_takes_seed(name) for name in plan)
    recorded = settle_seed(seed) if sampled or seed is not None else None
    # A slip in the last method's options shows before the first has run.
    for name, own in plan.items():
        with checking_only():
            run_method(name, problem, own, recorded, n_jobs, progress)
    results = {
        name: run_method(name, problem, own, recorded, n_jobs, progress)
        for name, own in plan.items()
    }
    result = join_methods(problem, results, recorded)
    warn_of_status(result, stacklevel=2)
    return result


def _takes_seed(method: str) -> bool:
    return "seed" in inspect.signature(METHODS[method]).parameters


def option_names(method: str) -> dict[str, bool]:
    """A method's own options, and whether each is required."""
    function = METHODS[method]
    given = {"problem", "seed", "n_jobs", "progress", *getattr(function, "keywords", ())}
    parameters = inspect.signature(function).parameters
    own = {name: p for name, p in parameters.items() if name not in given}
    return {name: p.default is p.empty or name == "evidence" for name, p in own.items()}


def plan_methods(methods: Sequence[str], options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each method's options. One that no method would use is refused."""
    names = [methods] if isinstance(methods, str) else list(methods)
    for name in names:
        check_choice("method", name, METHODS)
    if not names or len(set(names)) < len(names):
        raise InputError(f"methods must name at least one method, and each once; got {names}.")
    known = dict.fromkeys(option for name in names for option in option_names(name))
    for option in options:
        if option not in known and option not in names:
            raise InputError(
                f"No method among {', '.join(names)} takes the option '{option}'. "
                + suggest(option, [*known, *names])
            )
    plan = {}
    for name in names:
        accepted, own = option_names(name), options.get(name, {})
        if not isinstance(own, Mapping):
            raise InputError(f"Give the options of {name} as a dict; got {own!r}.")
        for option in own:
            check_choice(f"option of {name}:", option, accepted)
        plan[name] = {key: value for key, value in options.items() if key in accepted} | dict(own)
        for option, required in accepted.items():
            if required and option not in plan[name]:
                raise InputError(f"The method {name} needs the option '{option}'.")
    return plan


def run_method(
    name: str,
    problem: Problem,
    options: Mapping[str, Any],
    seed: int | None,
    n_jobs: int | None,
    progress: bool | None,
) -> xr.Dataset:
    """One method of a plan, without its own warning."""
    seeded = {"seed": seed} if _takes_seed(name) else {}
    with holding_warnings():
        return METHODS[name](problem, **options, **seeded, n_jobs=n_jobs, progress=progress)


def join_methods(
    problem: Problem, results: Mapping[str, xr.Dataset], seed: int | None
) -> xr.Dataset:
    """A variable that a method lacks is NaN for it, or empty text."""
    templates = {
        name: x for result in reversed(list(results.values())) for name, x in result.items()
    }
    order = dict.fromkeys(name for result in results.values() for name in result)
    variables, coords = {}, {"method": list(results)}
    for name in order:
        template = templates[name]
        blank = (
            np.full(template.shape, "", object)
            if template.dtype == object
            else template.values * np.nan
        )
        own = [r.variables.get(name) for r in results.values()]
        stacked = np.stack([blank if x is None else x.values for x in own])
        # A variable's name must hold for every method along the dimension.
        long_name = min((x.attrs.get("long_name", "") for x in own if x is not None), key=len)
        variables[name] = (("method", *template.dims), stacked, {"long_name": long_name})
        coords |= template.coords.variables
    joined = xr.Dataset(variables, coords)
    options = {name: json.loads(result.attrs["options"]) for name, result in results.items()}
    joined.attrs = describe(problem, "compare", options, seed)
    for result in results.values():
        add_warnings(joined, json.loads(result.attrs["warnings"]))
        joined.attrs |= {name: x for name, x in result.attrs.items() if name not in joined.attrs}
    return joined

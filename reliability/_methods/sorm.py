"""The second-order reliability method."""

from typing import Literal

import xarray as xr

from .._algorithms.approximations.second_order import FORMULAS
from .._algorithms.design_points.multistart_search import SearchSettings
from .._errors import check_choice
from .._problem.problem import Problem
from .._results.build import build_result
from .form import Engine, search_options, solve


def sorm(
    problem: Problem,
    *,
    formula: Literal["hohenbichler", "breitung", "tvedt"] = "hohenbichler",
    multistart: bool | None = None,
    engine: Engine = "batched",
    step: float = SearchSettings.step,
    max_iterations: int = SearchSettings.max_iterations,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    r"""Approximate β by the second-order reliability method (SORM).

    SORM corrects `form` for the curvature of the limit-state surface at each design point. Like
    FORM, it gives no estimate of its error.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs, with at most 400 random variables.
    formula : {"hohenbichler", "breitung", "tvedt"}
        The correction to use; see Notes.
    multistart, engine, step, max_iterations, n_jobs, progress
        As in `form`.

    Returns
    -------
    xarray.Dataset
        The same variables as from `form`. `pf` and `beta` are corrected, while `design_point` and
        `alpha` are FORM's. The status is ``not_converged`` where g has a kink at the design point,
        or where the curvatures are too strong or too many for the formula.

    Notes
    -----
    With FORM's index β and the principal curvatures κ, the formula of Breitung (1984) is

    .. math:: p_f = \Phi(-\beta) \prod_i (1 + \beta \kappa_i)^{-1/2}

    Hohenbichler and Rackwitz (1988) replace β in the product by φ(β)/Φ(−β). Tvedt (1990) adds two
    terms to Breitung's formula.

    Examples
    --------
    >>> import betasurf as bs
    >>> u = bs.Normal(mean=0, std=1)
    >>> problem = bs.Problem(lambda a, b: 3 - a + 0.1 * b**2, {"a": u, "b": u})
    >>> round(bs.sorm(problem).beta.item(), 2)
    3.08
    """
    check_choice("formula", formula, FORMULAS)
    options = search_options(multistart, engine, step, max_iterations) | {"formula": formula}
    return build_result(problem, "sorm", options, solve(problem, options, n_jobs, progress))

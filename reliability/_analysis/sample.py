"""The samples behind a Monte Carlo estimate, as a labelled dataset."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._algorithms.sampling.crude_monte_carlo import crude_draws
from .._errors import BetasurfWarning, InputError, check_choice
from .._execution.pool import open_pool
from .._execution.streams import settle_seed
from .._methods.options import ErrorPolicy, NanPolicy, policy_options, prepare, whole_number
from .._problem.problem import Problem
from .._results.build import describe
from .._results.by_input import along_points
from .._status import warn_unless_held
from .._types import Array
from .._user_model.composed import vector_inputs
from .sample_values import evaluate

_SAMPLES, _MOST_VALUES = 10_000, 100_000_000
_MEANINGS = {
    "g": "limit state; failure is g ≤ 0",
    "resistance": "resistance that the limit state returns",
    "load": "load effect that the limit state returns",
    "sample": "number of the sample",
    "mode": "failure mode",
}


def sample(
    problem: Problem,
    samples: float | None = None,
    *,
    seed: int | None = None,
    on_nan: NanPolicy = "raise",
    on_error: ErrorPolicy = "raise",
    n_jobs: int | None = None,
    progress: bool | None = None,
    **cell: Any,
) -> xr.Dataset:
    """Draw random samples of every input, and evaluate the limit state at each.

    These are the samples that `monte_carlo` counts. With the same seed and number of samples, the
    share with g ≤ 0 equals its p_f.

    Parameters
    ----------
    problem : Problem
        The limit state and its inputs.
    samples : int, optional
        The number of samples in each cell, 10,000 by default. You must give it for a model that
        may be slow: an `External`, or one with a run cache or ``vectorized=False``.
    seed : int, optional
        The same seed gives the same samples. If None, one is drawn and recorded.
    on_nan, on_error : {"raise", "fail"}
        With ``"fail"``, a sample at which g is NaN, or raises an error, gets g = −∞.
    n_jobs, progress
        As in `monte_carlo`. Only a model with ``vectorized=False`` is spread over workers.
    **cell
        Labels to select, as in ``time=50`` or ``mode="shear"``. A list keeps several. An axis that
        is left out stays as a dimension. If an axis has the name of an argument above, select it
        first with `Problem.sel`.

    Returns
    -------
    xarray.Dataset
        Along the dimension `sample`: every input, and `g`. If the limit state returns a pair, also
        `resistance` and `load`. An input whose name is already taken, by one of these or by a
        dimension, gets the prefix ``input_``. Write ``drawn["load"]``, since ``drawn.load`` is a
        method of xarray's.

    Examples
    --------
    >>> import betasurf as bs
    >>> inputs = {"R": bs.Normal(mean=10, std=2), "S": bs.Normal(mean=5, std=1)}
    >>> problem = bs.Problem(lambda R, S: (R, S), inputs)
    >>> drawn = bs.sample(problem, 1000, seed=1)
    >>> list(drawn)
    ['R', 'S', 'g', 'resistance', 'load']
    >>> (drawn.g <= 0).mean().item() == bs.monte_carlo(problem, 1000, seed=1).pf.item()
    True
    """
    part, labels, mode = selected(problem, cell)
    if samples is None and is_costly(part):
        raise InputError(
            f"This model may be slow, and the usual {_SAMPLES:,} samples in each cell would run it "
            f"{_SAMPLES * part._space.size:,} times. Say how many you want, as in samples=50."
        )
    count = whole_number("samples", _SAMPLES if samples is None else samples, 1)
    seed, options = settle_seed(seed), {"samples": count} | policy_options(on_nan, on_error)
    _refuse_too_many(part, count)
    prepare(part, on_error=on_error)
    with open_pool("Sampling", n_jobs, progress, not part._vectorized):
        inputs, outputs = _drawn(part, count, seed, on_nan, on_error)
    result = _labelled_outputs(part, outputs, mode)
    result = _with_inputs(result, part, inputs, labels)
    result.attrs = describe(part, "sample", options, seed)
    if "fail" in (on_nan, on_error) and (lost := int((result["g"] == -np.inf).sum("sample").max())):
        warnings.warn(
            f"The limit state gave NaN or raised an error at up to {lost:,} samples in a cell. "
            "They count as failures, with g = −∞.",
            BetasurfWarning,
            stacklevel=2,
        )
    return result


def is_costly(problem: Problem) -> bool:
    return not problem._vectorized or problem._cache is not None


def selected(
    problem: Problem, cell: Mapping[str, Any]
) -> tuple[Problem, dict[str, xr.Variable], Any]:
    """The chosen cells, the labels of the axes that this drops, and the chosen modes or None."""
    if not isinstance(problem, Problem):
        advice = "A result holds no limit state, so give the problem that it came from. "
        raise InputError(
            f"Expected a bs.Problem(limit_state, inputs); got {type(problem).__name__}. "
            + advice * isinstance(problem, xr.Dataset)
            + "For a study file, use bs.load_problem(path)."
        )
    cell = dict(cell)
    mode = cell.pop("mode", None)
    if mode is not None:
        if not problem._entry_names:
            raise InputError("The problem has only one limit state, and no modes. Leave out mode.")
        mode = mode if isinstance(mode, str) or not np.iterable(mode) else list(mode)
        for name in (mode or [""]) if isinstance(mode, list) else [mode]:
            check_choice("mode", name, problem._entry_names)
    grid = problem._grid
    places = {dim: grid.selection(dim, wanted) for dim, wanted in cell.items()}
    labels = {dim: grid.coords[dim][i] for dim, i in places.items() if isinstance(i, int)}
    return problem.sel(**cell) if cell else problem, labels, mode


def _refuse_too_many(problem: Problem, count: int) -> None:
    space, computed = problem._space, problem._computed
    points = max((field.points for field in computed.fields.values()), default=0)
    columns = len(problem.inputs) + points * len(vector_inputs(computed.steps))
    if (each := space.size * (columns + 3 * space.entry_count)) * count > _MOST_VALUES:
        axes = " or ".join(f"'{dim}'" for dim, size in problem.sizes.items() if size > 1)
        advice = [f"select a value of {axes}"] * bool(axes)
        advice += [f"take at most {_MOST_VALUES // each:,} samples"] * (each <= _MOST_VALUES)
        raise InputError(
            f"The samples would hold up to {each * count:,} numbers, and the limit is "
            f"{_MOST_VALUES:,}. To get fewer, {', or '.join(advice)}."
        )


def _drawn(
    problem: Problem, count: int, seed: int, on_nan: NanPolicy, on_error: ErrorPolicy
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The inputs in the layout of `Space`, and g and the pair as (entries, *grid, samples)."""
    space, start = problem._space, 0
    shape = (space.entry_count, *space.shape, count)
    inputs: dict[str, Array] = {}
    outputs = {"g": np.empty(shape)}
    for draws in crude_draws(space, seed, 0, count):
        span = slice(start, start := start + len(draws[0]))
        values, returned, margins = evaluate(problem, draws, on_nan, on_error)
        for name, x in values.items():
            if name not in inputs:
                inputs[name] = np.empty((*x.shape[:-1], count))
            inputs[name][..., span] = x
        for entry, g in enumerate(margins):
            outputs["g"][entry, ..., span] = g
        for entry, pair in enumerate(returned):
            for name, x in zip(("resistance", "load"), pair * (len(pair) == 2), strict=False):
                if name not in outputs:
                    outputs[name] = np.full(shape, np.nan)
                outputs[name][entry, ..., span] = x
    return inputs, outputs


def _labelled_outputs(problem: Problem, outputs: dict[str, Array], mode: Any) -> xr.Dataset:
    """With a number in place of each axis' name, which may yet have to change."""
    dims = ["mode", *range(len(problem._grid.dims)), "sample"]
    result = xr.Dataset({name: (dims, x) for name, x in outputs.items()})
    result = result.assign_coords(sample=np.arange(result.sizes["sample"]))
    if not problem._entry_names:
        result = result.isel(mode=0)
    else:
        result = result.assign_coords(mode=problem._entry_names)
    if mode is not None:
        result = result.sel(mode=mode)
        if "load" in result and result["load"].isnull().all():
            result = result.drop_vars(["resistance", "load"])
    for name, variable in result.variables.items():
        variable.attrs["long_name"] = _MEANINGS[str(name)]
    return result


def _with_inputs(
    outputs: xr.Dataset, problem: Problem, inputs: dict[str, Array], labels: dict[str, xr.Variable]
) -> xr.Dataset:
    """The whole dataset. A name goes first to an output, then a dimension, then an input."""
    grid, own = problem._grid, set(map(str, outputs.variables))
    stated = {*inputs, *grid.coords, *labels}
    labels = {name: x for name, x in grid.coords.items() if name not in grid.dims} | labels
    axes = {dim: _free("axis", dim, own, stated) for dim in grid.dims}
    result = outputs.rename_dims(dict(enumerate(axes.values())))
    result = result.assign_coords({axes[x]: _on(axes, grid.coords[x]) for x in axes})
    units = {name: {"units": text} for name, text, _ in problem._unit_claims() if text != "-"}
    points = _points(problem, inputs, {*own, *axes.values()}, stated)
    result = result.assign_coords(
        {n: x for _, coords in points.values() for n, x in coords.items()}
    )
    taken = {*map(str, result.variables), *map(str, result.dims)}
    variables = {}
    for name, values in inputs.items():
        dims = [*points.get(name, ())[:1], *axes.values(), "sample"]
        x = xr.Variable(dims[-values.ndim :], values, {"long_name": f"input {name}"})
        x = x.squeeze([dim for dim in axes.values() if x.sizes.get(dim) == 1])
        x.attrs |= units.get(name, {})
        label = labels.get(name, grid.coords.get(name))
        if label is not None and name not in own and _equal(x, _on(axes, label)):
            continue  # The input is its axis, and stands in the dataset as that.
        variables[stored := _free("input", name, taken, stated)] = x
        if stored != name and not (name in result and _equal(x, result[name].variable)):
            meaning = f"the {_MEANINGS[name].partition(';')[0]}" if name in own else "a coordinate"
            warn_unless_held(
                f"The input '{name}' is stored as '{stored}'. In the samples, '{name}' is "
                f"{meaning}.",
                stacklevel=3,
            )
    taken |= {*variables}
    coords = {_free("axis", name, taken, stated): _on(axes, x) for name, x in labels.items()}
    return result.assign(variables).assign_coords(coords)[[*variables, *outputs]]


def _points(
    problem: Problem, inputs: dict[str, Array], taken: set[str], stated: set[str]
) -> dict[str, tuple[str, dict[str, xr.Variable]]]:
    """For each input with a value at every point: that dimension, and the points' places."""
    found, fields = {}, problem._computed.fields
    vectors = vector_inputs(problem._computed.steps)
    for name in (name for name in inputs if name in vectors):
        among = [x for x in fields if x in {name, *problem._computed.ancestors(name)}]
        field = max(among, key=lambda x: fields[x].points)
        blank = np.empty((1, *problem._grid.shape, fields[field].points))
        places = along_points(problem, field, blank, "").coords
        dim = _free("field", f"{field}_point", taken | stated, stated)
        coords = {
            _free("field", str(axis), taken | stated, stated): xr.Variable(dim, x.values)
            for axis, x in places.items()
        }
        found[name] = dim, coords
    return found


def _free(kind: str, name: str, taken: Collection[str], stated: Collection[str]) -> str:
    """The name itself, or if that is taken, one with a prefix that nothing else has."""
    free = name
    while free in taken or (free != name and free in stated):
        free = f"{kind}_{free}"
    return free


def _on(axes: Mapping[str, str], label: xr.Variable) -> xr.Variable:
    return xr.Variable([axes[str(dim)] for dim in label.dims], label.data, label.attrs)


def _equal(first: xr.Variable, second: xr.Variable) -> bool:
    """Wherever the second has a number."""
    return second.dtype.kind in "fiub" and bool(((first == second) | second.isnull()).all())

"""The analyses of a study that hold its result against the target: service life and design."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..._analysis.design import design
from ..._analysis.service_life import first_crossing, warn_of_unknown
from ..._errors import InputError, check_choice
from ..._judging.loading import methods_of
from ..._judging.periods import period
from ..._judging.windows import for_period
from ..._results.build import refuse_reserved_axes
from ..._status import holding_warnings
from ..reading import schema
from ..reading.parsing import parse
from ..reading.reserved_names import check_column_name, column_in_result
from ..reading.study import Study
from .analyses import Variables


def table_columns(study: Study) -> Variables:
    """The columns of [table] that stand beside the results, as coordinates."""
    places = dict.fromkeys(study.sweeps.shown, ("table", "show"))
    if isinstance(by := (study.spec.design or {}).get("by"), str):
        places.setdefault(by, ("design", "by"))
    columns = {}
    for name, key in places.items():
        with study.document.at(*key):
            check_column_name(name, study.sweeps.dims)
            columns[name] = study.sweeps.column(name)
    # A caller's inputs may have replaced a column, or the whole table.
    rows = study.problem._grid.coords
    return {
        column_in_result(name, study.plan): x
        for name, x in columns.items()
        if name not in study.replaced and np.array_equal(x[x.dims[0]], rows.get(str(x.dims[0]), ()))
    }


def result_analyses(study: Study, columns: Variables) -> list[Callable[[xr.Dataset], Variables]]:
    """Those that the study asks for, checked now and to be applied to the result."""
    steps: list[Callable[[xr.Dataset], Variables]] = []
    grid = study.problem._grid
    for key, data, model, apply in (
        ("service_life", _service_life_table(study), schema.ServiceLifeSpec, _lives),
        ("design", study.spec.design, schema.DesignSpec, _designs),
    ):
        if data is None:
            continue
        spec: Any = parse(model, data, study.document, key)
        if by := getattr(spec, "by", None):
            spec = spec.model_copy(update={"by": column_in_result(by, study.plan)})
        with study.document.at(key, "over"):
            check_choice("axis", spec.over, grid.dims)
        with study.document.at(key):
            if study.target_beta is None:
                raise InputError("This needs a target. Add target_beta at the top of the file.")
            steps.append(partial(apply, study.target_beta, spec))
            # A dry run on a grid of safe cells meets any error before the real work does.
            safe = xr.DataArray(np.full(grid.shape, np.inf), grid.coords, grid.dims)
            refuse_reserved_axes(study.problem, steps[-1](xr.Dataset({"beta": safe}, columns)))
    return steps


def _service_life_table(study: Study) -> dict[str, Any] | None:
    """A target and a numeric axis `time` ask for a service life by themselves."""
    grid = study.problem._grid
    timed = "time" in grid.dims and grid.coords["time"].dtype.kind in "fiu"
    implied = timed and study.target_beta is not None
    return {} if implied and study.spec.service_life is None else study.spec.service_life


def _lives(target: float, spec: schema.ServiceLifeSpec, result: xr.Dataset) -> Variables:
    result = for_period(result, target)
    life = first_crossing(result, target, spec.over)
    # A method whose period is not the target's gives no life, and the verdict does not rest on it.
    covered = [period(result, name, target).covered for name in methods_of(result)]
    warn_of_unknown(life[{"method": covered}] if "method" in life.dims else life)
    if spec.age is None:
        return {"service_life": life}
    # What β was before now no longer matters, but the step that holds the present does.
    times = result[spec.over]
    if not times.min() <= spec.age <= times.max():
        raise InputError(f"The age {spec.age:g} must lie within the axis '{spec.over}'.")
    ahead = result.isel({spec.over: times >= times[times <= spec.age].max()})
    remaining = (first_crossing(ahead, target, spec.over) - spec.age).clip(min=0)
    remaining.attrs = life.attrs | {"long_name": "remaining life", "age": spec.age}
    return {"service_life": life, "remaining_life": remaining}


def _designs(target: float, spec: schema.DesignSpec, result: xr.Dataset) -> Variables:
    # The result holds each choice's status, and the tables show it.
    with holding_warnings():
        choice = design(result, target, spec.over, by=spec.by, interpolate=spec.interpolate)
    parts = choice.reset_coords(["design_beta", "design_status"])
    return {str(name): values for name, values in parts.items()}

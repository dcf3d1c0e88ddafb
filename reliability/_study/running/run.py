"""Running a study, and writing its output folder."""

import json
import warnings
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from ..._analysis.checks import target_attributes
from ..._errors import BetasurfWarning, InputError
from ..._execution.pool import check_jobs, checking_only
from ..._execution.reads import Reads, watching_reads
from ..._execution.streams import settle_seed
from ..._files.paths import as_path
from ..._inputs.parameters import Parameter, show_parameter
from ..._methods.active_learning import seed_for_cache
from ..._methods.compare import join_methods, run_method
from ..._methods.options import prepare
from ..._problem.display import input_texts
from ..._results.access import stored
from ..._status import warn_of_status
from ..reading.catalogue import find_study
from ..reading.document import Document
from ..reading.reserved_names import column_in_result
from ..reading.study import Study
from ..reading.warning_notes import noting_warnings
from .analyses import Variables, problem_analyses
from .checkpoint import Checkpoint
from .decision_steps import decision_steps, warn_of_runs, with_decision
from .decisions import result_analyses, table_columns
from .folder import hold_folder
from .output import write_outputs


def run_study(
    study: str | PathLike[str],
    *,
    inputs: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    fresh: bool = False,
) -> xr.Dataset:
    """Run a study from a script, as ``betasurf run`` does, and return its result.

    It runs every method, analysis and decision that the study asks for. A study that names a
    Python file or a solver runs that code.

    Parameters
    ----------
    study : str or path-like
        A study file, or the name of a bundled study.
    inputs : dict, optional
        Numbers, axes or distributions, by name. Each replaces an input, a derived quantity, an axis
        or a column of the study. Whatever the study computes from it changes too.
    out : str or path-like, optional
        A folder for report.html, explore.html, summary.xlsx, summary.csv and result.nc. The run
        also saves its progress there, so the same call resumes an interrupted run. By default
        no files are written.
    seed : int, optional
        A seed for the random samples, in place of the study's.
    n_jobs, progress
        As in `monte_carlo`.
    fresh : bool
        Start from the beginning, and reuse none of the work saved in `out`. The study's run cache,
        if it has one, is still used.

    Returns
    -------
    xarray.Dataset
        `beta`, `pf`, `status` and the other results, along `method` and the study's axes. Select a
        method with a dict, as in ``result.sel({"method": "form"})``.

    Examples
    --------
    >>> import betasurf as bs
    >>> round(bs.run_study("truss").beta.sel({"method": "fosm", "member": "S2"}).item(), 3)
    4.966
    """
    run = Run(find_study(study), seed, n_jobs, progress, inputs)
    result = run.in_memory(fresh) if out is None else run.into(as_path(out), fresh)
    warn_of_status(result, stacklevel=2)
    return result


class Run:
    """A study whose every step has been checked. `reused` counts the tasks from a checkpoint."""

    def __init__(
        self,
        path: Path,
        seed: int | None,
        n_jobs: int | None,
        progress: bool | None,
        inputs: Mapping[str, Any] | None = None,
    ) -> None:
        check_jobs(n_jobs)
        self.reused = 0
        self._execution: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
        self._notes: list[str] = []
        self._reads: Reads = {}
        with noting_warnings(self._notes):
            document = Document(path)
            with watching_reads(self._reads):
                self._study = Study(document, inputs)
            with watching_reads(self._reads), self._study.sources.running():
                _check_methods(self._study)
                self._columns = table_columns(self._study)
                self._of_problem = problem_analyses(self._study)
                self._of_result = result_analyses(self._study, self._columns)
                self._decisions = decision_steps(self._study)
            if self._study.frugal and "sobol" in self._of_problem:
                warn_of_runs("sobol")
        self._seed = self._study.spec.seed if seed is None else settle_seed(seed)
        if "active_learning" in self._study.plan:
            self._seed = seed_for_cache(self._study.problem, self._seed)

    def in_memory(self, fresh: bool = False) -> xr.Dataset:
        self._warn_of_kept_runs(fresh)
        with self._study.sources.running():
            return self._compute(settle_seed(self._seed), lambda _: nullcontext())

    def into(self, out: Path, fresh: bool) -> xr.Dataset:
        self._warn_of_kept_runs(fresh)
        with hold_folder(out) as folder, self._study.sources.running():
            checkpoint = Checkpoint(folder, self._study, self._reads, self._seed, fresh)
            result = self._compute(checkpoint.seed, checkpoint.recording)
            write_outputs(out, result)
            checkpoint.finish()
        self.reused = checkpoint.reused
        return result

    def _warn_of_kept_runs(self, fresh: bool) -> None:
        """A cache may hold days of work, and other studies' too, so only its owner deletes it."""
        cache = self._study.problem._cache
        if fresh and cache is not None and cache.existed:
            message = (
                f"A fresh start still reuses the model's runs in the cache {self._study.spec.cache}"
                ". If you changed something that the cache cannot see, such as a file that the "
                "solver loads by itself, the result is that of the old model. Then delete the "
                "cache file, and start fresh again."
            )
            with noting_warnings(self._notes):
                warnings.warn(message, BetasurfWarning, stacklevel=2)

    def _compute(
        self, seed: int, recording: Callable[[str], AbstractContextManager[None]]
    ) -> xr.Dataset:
        problem, results = self._study.problem, {}
        extras: Variables = {}
        for name, analyse in self._of_problem.items():
            with recording(name), noting_warnings(self._notes):
                extras |= analyse(seed, self._execution)
        for name, options in self._study.plan.items():
            with recording(name), noting_warnings(self._notes):
                results[name] = run_method(name, problem, options, seed, **self._execution)
        result = join_methods(problem, results, seed).assign_coords(self._columns)
        with noting_warnings(self._notes):
            for decide in self._of_result:
                result = result.assign(decide(result))
        order = ("method", "mode", *self._study.sweeps.dims, ...)
        result = result.assign(extras).transpose(*order, missing_dims="ignore")
        for step in self._decisions:
            with recording(step.table):
                result = with_decision(
                    step, result, self._study, self._notes, seed=seed, **self._execution
                )
        return _described(result, self._study, self._notes, self._columns)


def _check_methods(study: Study) -> None:
    """Meet a bad option of the last method before the first has run."""
    with study.document.at("axes"):
        prepare(study.problem, ["method", "mode"], in_batches=False)
    for name, options in list(study.plan.items()):
        try:
            with checking_only():
                run_method(name, study.problem, options, 0, 1, False)
        except InputError as error:
            if name not in study.implied:
                raise study.method_error(name, error) from error
            del study.plan[name]
            message = (
                f"The method {name}, which gives the probability of failure up to each time given "
                f"the evidence, is left out. {error}"
            )
            warnings.warn(message, BetasurfWarning, stacklevel=2)


def _described(
    result: xr.Dataset, study: Study, notes: list[str], columns: Variables
) -> xr.Dataset:
    cited = stored(result, "basis", {})
    priced = {n: x for n, x in study.inputs.every.items() if n in study.inputs.of_costs}
    constants = [name for name, x in priced.items() if isinstance(x, Parameter)]
    shown = [column_in_result(name, study.plan) for name in study.sweeps.shown]
    lists = {
        "inputs": stored(result, "inputs", {}) | input_texts(priced, constants),
        "input_units": stored(result, "input_units", {}) | study.units,
        "warnings": notes,
        "basis": {
            name: "; ".join(filter(None, [cited.get(name), stated]))
            for name, stated in study.inputs.basis.items()
        },
        "fits": study.inputs.fits,
        "shown_columns": [name for name in shown if name in columns],
    }
    result.attrs |= {name: json.dumps(value, ensure_ascii=False) for name, value in lists.items()}
    result.attrs |= {"title": study.title, "study": _study_text(study)}
    if study.spec.description:
        result.attrs["description"] = study.spec.description
    if study.target_beta is not None:
        result.attrs |= target_attributes(study.target_beta)
    return result


def _study_text(study: Study) -> str:
    """The file alone would not give this result if a caller has replaced some inputs."""
    lines = [
        f"#   {name} = {show_parameter(x) if isinstance(x, Parameter) else repr(x)}"
        for name, x in study.replaced.items()
    ]
    heading = ["# This run did not use the file's own values of these inputs, but:"] * bool(lines)
    return "\n".join([*heading, *(" ".join(x.splitlines()) for x in lines), study.document.text])

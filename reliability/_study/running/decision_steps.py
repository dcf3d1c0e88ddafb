"""A study's inspection plan, optimum, calibration and expected cost: checked first, run last."""

import re
import warnings
from typing import Any

import xarray as xr

from ..._errors import BetasurfError, BetasurfWarning, InputError
from ..._execution.pool import checking_only
from ..._files.atomic import WriteError
from ..._judging.decisions.parts import PREFIXES, Part, with_part
from ..._user_model.messages import show_error
from ..reading.document import PlacedError
from ..reading.study import Study, first_named
from ..reading.warning_notes import noting_warnings
from .decision_calls import STEPS, Step


def with_decision(
    step: Step, result: xr.Dataset, study: Study, notes: list[str], **execution: Any
) -> xr.Dataset:
    """A decision that fails is recorded as such, since the methods' work is worth keeping."""
    with noting_warnings(notes, f"[{step.table}] "):
        try:
            with study.sources.running():
                found = step.compute(result, **execution)
            return with_part(result, step.table, Part(found, step.asked))
        except WriteError:
            raise
        except Exception as error:
            failure = str(error) if isinstance(error, BetasurfError) else show_error(error)
            warnings.warn(f"There is no result. {failure}", BetasurfWarning, stacklevel=2)
    return with_part(result, step.table, Part(None, step.asked, failure or "It was refused."))


def decision_steps(study: Study) -> list[Step]:
    """Those that the study asks for. Any error that the file can show is raised now."""
    steps = []
    for table, spec in study.decisions.specs.items():
        _refuse_taken_names(study, table)
        try:
            step = STEPS[table](study, spec)
            if table != "expected_cost":
                # The run itself gives the warnings.
                with warnings.catch_warnings(action="ignore"), checking_only():
                    step.compute(xr.Dataset(), seed=0, n_jobs=1, progress=False)
        except PlacedError:
            raise
        except InputError as error:
            raise _placed(study, table, str(error)) from error
        if study.frugal and step.samples:
            warn_of_runs(table)
        steps.append(step)
    return steps


def warn_of_runs(table: str) -> None:
    message = (
        f"[{table}] uses no surrogate. It runs the model itself, many thousands of times, which "
        "may take far longer than the study's methods."
    )
    warnings.warn(message, BetasurfWarning, stacklevel=2)


def _refuse_taken_names(study: Study, table: str) -> None:
    prefix = PREFIXES[table]
    for name in (*study.sweeps.dims, *study.sweeps.shown):
        if name.startswith(prefix) or name == table:
            raise study.document.error(
                ("axes", name) if name in study.spec.axes else ("table",),
                f"With [{table}], the result keeps the names that start with '{prefix}' for its "
                f"own use. Rename '{name}'.",
            )


def _placed(study: Study, table: str, message: str) -> PlacedError:
    """The error at the key or the parameter that its first sentence names."""
    data, first = study.document.data[table], message.split(". ")[0]
    # These keys are common words too.
    keys = [x for x in data if x not in ("at", "by", "over") or re.search(rf"\b{x}[=:]", first)]
    if key := first_named(first, keys):
        inner = first_named(first, data[key[0]]) if isinstance(data[key[0]], dict) else []
        return study.document.error((table, *key, *inner), message)
    if parameter := first_named(first, data.get("bounds", ())):
        return study.document.error((table, "bounds", *parameter), message)
    return study.document.error((table,), message)

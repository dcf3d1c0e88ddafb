"""What every method checks before it starts."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, Literal, TypeAlias

from .._errors import InputError, check_choice
from .._problem.problem import Problem
from .._results.build import refuse_reserved_axes
from .._results.by_input import field_names
from .._user_model.raised import OnError

NanPolicy: TypeAlias = Literal["raise", "fail"]
ErrorPolicy: TypeAlias = OnError

SAMPLING_NAMES = ("pf_low", "pf_high", "cov", "nan_count")
MAX_SAMPLES = 10**11
_MAX_RESULT_VALUES = 500_000_000


def prepare(
    problem: Problem,
    result_names: Iterable[str] = (),
    on_error: ErrorPolicy = "raise",
    *,
    in_batches: bool = True,
) -> None:
    """Refuse what cannot give a sound result, before any work is done.

    A method that does not call the model `in_batches` is spared the runs that check those.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"A method takes a bs.Problem(limit_state, inputs); got {problem!r}. For a study file, "
            "use bs.load_problem(path)."
        )
    names = [*result_names, *["error_count"] * (on_error == "fail")]
    refuse_reserved_axes(problem, names + field_names(problem) * ("design_point" in names))
    space = problem._space
    per_cell = space.entry_count * (8 + 2 * space.dimension * ("variable" in names))
    if space.size * per_cell > _MAX_RESULT_VALUES:
        raise InputError(
            f"The result would hold {space.size * per_cell:,} numbers; the limit is "
            f"{_MAX_RESULT_VALUES:,}. Use fewer cells, or split the study."
        )
    problem._try_model(on_error, in_batches)


def whole_number(name: str, value: Any, least: int, most: int = MAX_SAMPLES) -> int:
    """An integer option. 1e6 is accepted as one."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value == int(value)):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}; got {value!r}.")
    return int(value)


def fraction(name: str, value: Any) -> float:
    """An option strictly between 0 and 1."""
    if not (isinstance(value, Real) and 1e-12 <= float(value) < 1):
        raise InputError(f"{name} must be a fraction between 0 and 1 (0.05 for 5%); got {value!r}.")
    return float(value)


def policy_options(on_nan: Any, on_error: Any) -> dict[str, Any]:
    """What becomes of a point without a value of g, as a result records it."""
    check_choice("on_nan", on_nan, ["raise", "fail"])
    check_choice("on_error", on_error, ["raise", "fail"])
    return {"on_nan": on_nan} | ({"on_error": on_error} if on_error == "fail" else {})


def sampling_options(
    samples: Any,
    target_cov: Any,
    on_nan: Any,
    on_error: Any = "raise",
    *,
    default: int,
    budget: int,
    least: int = 1,
) -> dict[str, Any]:
    """The options that samplers share. Without `samples`, a target gets the larger `budget`."""
    policies = policy_options(on_nan, on_error)
    if samples is None:
        samples = default if target_cov is None else budget
    return {
        "samples": whole_number("samples", samples, least),
        "target_cov": None if target_cov is None else fraction("target_cov", target_cov),
    } | policies

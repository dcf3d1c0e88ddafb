"""The values at Monte Carlo's draws, as plain arrays: every input, and what the model returns."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .._errors import BetasurfError, ModelError
from .._problem.problem import Problem
from .._problem.space import NAN_ADVICE, OnNan, Space, Values
from .._types import Array
from .._user_model.checks import refuse_nan
from .._user_model.composed import Composed, vector_inputs
from .._user_model.derived import DerivedFunction
from .._user_model.limit_state import outputs_of
from .._user_model.messages import show_error
from .._user_model.outputs import Outputs, margin_of
from .._user_model.raised import OnError, has_raised
from .._user_model.steps import DerivedStep
from .._user_model.stored_calls import _EachPoint


def input_values(problem: Problem, given: Values, names: Collection[str]) -> Values:
    """These inputs as the user stated them, from the values of the problem's `Space`."""
    needed = set(names).union(*map(problem._computed.ancestors, names))
    steps = [step for step in problem._computed.steps if step.name in needed]
    for i, step in enumerate(steps):
        # With vectorized=False, the methods give a derived input floats too.
        if not problem._vectorized and isinstance(problem.inputs[step.name], DerivedFunction):
            steps[i] = DerivedStep(step.name, step.needs, _EachPoint(cast(Any, step).function))
    with np.errstate(all="ignore"):
        values = Composed(dict, (), tuple(steps), True).values(given)
    return {name: np.asarray(values[name]) for name in names}


def evaluate(
    problem: Problem, draws: list[Array], on_nan: OnNan, on_error: OnError
) -> tuple[Values, list[Outputs], list[Array]]:
    """The inputs, each mode's outputs, and g of each mode and of the system.

    A sample without a value of g gets −∞, so that it fails by the usual rule.
    """
    space = problem._space.with_policy(on_error)
    given = space.from_draws(draws)
    try:
        inputs = input_values(problem, given, problem.inputs)
    except BetasurfError:
        raise
    except Exception as error:
        # A call of the model names the point that raised.
        space.mode_margins(given, on_nan)
        raise ModelError(
            f"A derived input raised {show_error(error)} at a sample. Make it defined there, or "
            "compute it inside the limit state."
        ) from error
    # A derived input may be costly, so g gets the values just made. It makes its fields itself.
    steps = problem._computed.steps
    vectors = vector_inputs(steps)
    modes = tuple(mode.after([x for x in steps if x.name in vectors]) for mode in space.modes)
    values = given | {name: x for name, x in inputs.items() if name not in vectors}
    outputs = outputs_of(modes, values, trial=False)
    margins = list(map(margin_of, outputs))
    if on_nan == "raise":
        for mode, g in zip(space.modes, margins, strict=True):
            refuse_nan(mode, g, given, NAN_ADVICE)
    if any(has_raised(g).any() for g in margins):
        outputs = _where_it_returns(replace(space, modes=modes), values, outputs)
    margins = [np.where(np.isnan(g) | has_raised(g), -np.inf, g) for g in margins]
    return inputs, outputs, margins + [space.combine(margins)] * bool(space.system)


def _where_it_returns(space: Space, values: Values, outputs: list[Outputs]) -> list[Outputs]:
    """Each mode's outputs, with NaN where it raised. A batch that raised has lost its pair."""
    found = []
    for mode, own in zip(space.modes, outputs, strict=True):
        raised = has_raised(margin_of(own))
        if mode.vectorized and raised.any() and not raised.all():
            given = {name: np.broadcast_to(values[name], raised.shape) for name in mode.arguments}
            sound = raised.argmin()
            own = mode.outputs({n: np.where(raised, x.flat[sound], x) for n, x in given.items()})
        found.append(tuple(np.where(raised, np.nan, x) for x in own))
    return found

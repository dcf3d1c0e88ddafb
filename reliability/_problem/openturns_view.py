"""One cell of a problem as OpenTURNS objects, in standard normal space."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._errors import BetasurfError
from .._types import Array
from .._user_model.raised import has_raised

# OpenTURNS keeps one random generator and one log for the whole process.
_GLOBAL_STATE = threading.RLock()


class CountedMargin:
    """g of standard normal points, in the form that OpenTURNS calls."""

    def __init__(self, margin: Callable[[Array], Array], dimension: int) -> None:
        self._margin = margin
        self.dimension = dimension
        self.calls = self.nans = self.errors = 0
        self.error: BaseException | None = None

    def __call__(self, points: Any) -> Array:
        u = np.array(points, dtype=float).T
        try:
            g = self._margin(u).ravel()
        except (BetasurfError, KeyboardInterrupt) as error:
            self.error = error
            raise
        self.calls += g.size
        self.errors += int(np.count_nonzero(has_raised(g)))
        if np.isfinite(g).all():
            return g[:, None].copy()
        self.nans += int(np.isnan(g).sum())
        # OpenTURNS counts NaN as safe.
        return np.nan_to_num(g, nan=-1e300, posinf=1e300, neginf=-1e300)[:, None]

    def function(self) -> Any:
        import openturns as ot

        return ot.PythonFunction(self.dimension, 1, func_sample=self)

    def raise_own_error(self) -> None:
        """OpenTURNS wraps errors in its own. Raise ours again, if there was one."""
        if self.error is not None:
            raise self.error


def failure_event(function: Any) -> Any:
    """The event g ≤ 0, for a function of independent standard normal variables."""
    import openturns as ot

    normal = ot.Normal(function.getInputDimension())
    normal.setDescription(function.getInputDescription())
    margin = ot.CompositeRandomVector(function, ot.RandomVector(normal))
    return ot.ThresholdEvent(margin, ot.LessOrEqual(), 0.0)


@contextmanager
def borrowed_openturns(rng: np.random.Generator | None = None) -> Iterator[None]:
    """Silence and seed OpenTURNS, and leave its global state as it was."""
    import openturns as ot

    with _GLOBAL_STATE:
        flags, state = ot.Log.Flags(), ot.RandomGenerator.GetState()
        ot.Log.Show(ot.Log.NONE)
        if rng is not None:
            ot.RandomGenerator.SetSeed(int(rng.integers(2**32)))
        try:
            yield
        finally:
            ot.Log.Show(flags)
            ot.RandomGenerator.SetState(state)

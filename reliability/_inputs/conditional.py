"""A random input whose distribution depends on the values of other inputs."""

import inspect
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._types import Array, Function
from .base import Distribution
from .families import Family, Marginal


class _StandardFamily(Family):
    def __init__(self, atoms: bool) -> None:
        self._atoms = atoms

    @property
    def has_atoms(self) -> bool:
        return self._atoms


class Standard(Marginal):
    """A standard normal variable, from which a later step makes an input's value."""

    def __init__(self, atoms: bool = False) -> None:
        super().__init__(_StandardFamily(atoms), ())

    def from_normal(self, u: Array) -> Array:
        # A view, so that the caller's own array stays writeable.
        return u[...]

    def from_draw(self, draw: Array) -> Array:
        return draw[...]


class Conditional(Distribution):
    """A random input whose distribution depends on other inputs.

    For example, the mean period of waves grows with their height.

    Parameters
    ----------
    function : callable
        Takes other inputs by name, as NumPy arrays, and returns a distribution: one of betasurf's,
        or a frozen one of ``scipy.stats``.

    Notes
    -----
    In standard normal space, the input stands for the scatter that is left once the other inputs
    are known (Rosenblatt 1952). Its α is the share of that scatter only.

    Examples
    --------
    >>> import betasurf as bs
    >>> Conditional(lambda Hs: bs.Lognormal(mean=4 + 0.6 * Hs, cov=0.1))
    Conditional(given Hs)
    """

    # It has moments only once the other inputs have values.
    mean = std = np.nan

    def __init__(self, function: Function) -> None:
        if not callable(function) or isinstance(function, type):
            raise InputError(
                "Conditional takes a function of other inputs that returns a distribution, as in "
                f"lambda Hs: bs.Lognormal(mean=2 * Hs, cov=0.1); got {function!r}."
            )
        self.function = function
        self._stated, self._family, self._parameters = {}, _StandardFamily(False), ()

    def from_normal(self, u: ArrayLike) -> Any:
        raise InputError("A Conditional has values only within a Problem, beside its other inputs.")

    def __repr__(self) -> str:
        text = repr(self.function)
        # An address in memory would make two runs' results differ.
        if " at 0x" in text:
            text = f"given {', '.join(inspect.signature(self.function).parameters)}"
        return f"Conditional({text})"

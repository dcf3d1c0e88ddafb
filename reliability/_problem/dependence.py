"""From independent to dependent normal values: linearly, or by a copula (Rosenblatt 1952)."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._types import Array
from .copula_map import to_dependent


@dataclass(frozen=True)
class GaussianDependence:
    """z = root·u for the variables in `names`. `root` is (m, m), followed by the cells' axes."""

    names: tuple[str, ...]
    root: Array

    @property
    def parameters(self) -> list[Array]:
        """An array with the shape of those that may vary between cells."""
        return [np.asarray(self.root[0, 0])]

    def couple(self, u: Array) -> Array:
        if self.root.ndim == 2:
            return np.tensordot(self.root, u, 1)
        z: Array = np.einsum("ij...,j...->i...", self.root, u)
        return z

    def select(self, pick: Callable[[Array], Array]) -> Self:
        if self.root.ndim == 2:
            return self
        return replace(self, root=np.array([[pick(entry) for entry in row] for row in self.root]))

    def conditioned_on(self, first: Collection[str]) -> Self:
        """The same distribution, with `first` depending on no other variable's u."""
        order = _order(self.names, first)
        root = np.moveaxis(self.root[order], (0, 1), (-2, -1))
        lower: Any = np.linalg.cholesky(root @ root.swapaxes(-1, -2))
        names = tuple(self.names[i] for i in order)
        return replace(self, names=names, root=np.moveaxis(lower, (-2, -1), (0, 1)))


@dataclass(frozen=True)
class CopulaDependence:
    """An OpenTURNS copula, through its inverse Rosenblatt map."""

    names: tuple[str, ...]
    copula: Any

    @property
    def parameters(self) -> list[Array]:
        return []

    def couple(self, u: Array) -> Array:
        return to_dependent(self.copula, u.reshape(len(u), -1).T).T.reshape(u.shape)

    def select(self, pick: Callable[[Array], Array]) -> Self:
        return self

    def conditioned_on(self, first: Collection[str]) -> Self:
        """The same distribution, with `first` depending on no other variable's u."""
        order = _order(self.names, first)
        names = tuple(self.names[i] for i in order)
        return replace(self, names=names, copula=self.copula.getMarginal(order))


@dataclass(frozen=True)
class ShiftedDependence:
    """`place` moves points (variables, samples), before the problem's own dependence acts."""

    names: tuple[str, ...]
    place: Callable[[Array], Array]
    inner: "Dependence | ShiftedDependence | None"

    @property
    def parameters(self) -> list[Array]:
        return self.inner.parameters if self.inner else []

    def couple(self, u: Array) -> Array:
        z = self.place(u.reshape(len(u), -1)).reshape(u.shape)
        if not self.inner:
            return z
        rows = [self.names.index(name) for name in self.inner.names]
        coupled = dict(zip(rows, self.inner.couple(z[rows]), strict=True))
        return np.array(np.broadcast_arrays(*(coupled.get(i, x) for i, x in enumerate(z))))

    def select(self, pick: Callable[[Array], Array]) -> Self:
        return replace(self, inner=self.inner and self.inner.select(pick))


def _order(names: tuple[str, ...], first: Collection[str]) -> list[int]:
    return sorted(range(len(names)), key=lambda i: names[i] not in first)


Dependence = GaussianDependence | CopulaDependence

"""A mode's surrogate, in whichever form predicts its runs best.

Every form has the sign of g: g itself, asinh g, R − S with a process for each side, or
ln R − ln S. Each process takes the inputs or their logarithms, and is smooth or rough.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._types import Array, Mask
from .features import Features
from .gaussian_process import GaussianProcess, first_guess

_FORMS = {
    "margin": ("margin",),
    "damped margin": ("damped margin",),
    "sides": ("resistance", "load"),
    "log sides": ("log resistance", "log load"),
}
# All the forms are tried again whenever the runs have grown by this factor.
_GROWTH = 1.4
_STEPS_TO_CHOOSE, _STEPS_TO_FOLLOW = 30, 8
# Beyond this many runs, a fit is slow and the parameters hardly change between choices.
_MOST_RUNS_TO_FOLLOW = 200
# A variant whose evidence is this far behind, for each run, is not tried again.
_HOPELESS, _RUNS_TO_JUDGE = 0.5, 60


class _Variant(NamedTuple):
    quantity: str
    logs: bool
    smooth: bool


@dataclass(frozen=True)
class Observed:
    """A mode's runs. `sides` is (runs, 2), and NaN where there is no pair."""

    rows: Array
    margins: Array
    sides: Array

    def take(self, which: Mask) -> "Observed":
        return Observed(self.rows[which], self.margins[which], self.sides[which])


class Surrogate:
    """`predict` gives a value with the sign of g, and its standard deviation times `inflation`."""

    def __init__(self, features: Features) -> None:
        self.features, self.inflation, self.form = features, 1.0, "margin"
        self._parts: dict[_Variant, GaussianProcess] = {}
        self._starts: dict[_Variant, Array] = {}
        self._dropped: set[_Variant] = set()
        self._chosen_at, self._knee = 0, 1.0

    def fit(self, runs: Observed, *, choose: bool = False) -> None:
        count = len(runs.rows)
        usable = all(np.isfinite(self._quantity(q, runs)).all() for q in _FORMS[self.form])
        if choose or not usable or count >= _GROWTH * self._chosen_at:
            self._choose(runs)
        else:
            steps = _STEPS_TO_FOLLOW * (count <= _MOST_RUNS_TO_FOLLOW)
            self._parts = {variant: self._fit(variant, runs, steps) for variant in self._parts}

    def predict(self, rows: Array) -> tuple[Array, Array]:
        means, variances = zip(*(gp.predict(x) for gp, x in self._each(rows)), strict=True)
        return _difference(means), self.inflation * np.sqrt(sum(variances) + 1e-300)

    def covariance(self, rows: Array) -> Array:
        """Of the errors at these points, without the inflation."""
        covariance: Array = np.sum([gp.covariance(x) for gp, x in self._each(rows)], axis=0)
        return covariance

    def values(self, runs: Observed) -> Array:
        """What `predict` should have given for these runs."""
        return _difference([self._quantity(quantity, runs) for quantity in _FORMS[self.form]])

    def _each(self, rows: Array) -> list[tuple[GaussianProcess, Array]]:
        return [(gp, self.features.standard(rows, v.logs)) for v, gp in self._parts.items()]

    def _quantity(self, name: str, runs: Observed) -> Array:
        if name.endswith("margin"):
            return np.arcsinh(runs.margins / self._knee) if "damped" in name else runs.margins
        side = runs.sides[:, int(name.endswith("load"))]
        with np.errstate(all="ignore"):
            return np.log(side) if name.startswith("log") else side

    def _fit(self, variant: _Variant, runs: Observed, steps: int) -> GaussianProcess:
        x, y = self.features.standard(runs.rows, variant.logs), self._quantity(variant[0], runs)
        # A level margin may yet fall elsewhere, whereas a level side is a constant.
        doubted = variant.quantity.endswith("margin") and self.features.dimension > 0
        scale = (abs(float(y[0])) or 1.0) * doubted
        start = self._starts.get(variant, first_guess(x.shape[1]))
        process = GaussianProcess(x, y, start, variant.smooth, steps, scale)
        self._starts[variant] = process.logs
        return process

    def _best(self, quantity: str, runs: Observed) -> tuple[_Variant, GaussianProcess]:
        variants = map(_Variant._make, product([quantity], {False, self.features.has_logs}, (1, 0)))
        fits = {}
        for variant in variants:
            if variant not in self._dropped:
                fits[variant] = self._fit(variant, runs, _STEPS_TO_CHOOSE)
        best, count = max(fits, key=lambda variant: fits[variant].evidence), len(runs.rows)
        if count >= _RUNS_TO_JUDGE:
            # The kernel stays open, since a kink may show at any time.
            least = fits[best].evidence - _HOPELESS * count
            behind = (v for v, gp in fits.items() if gp.evidence < least)
            self._dropped |= {variant for variant in behind if variant.logs != best.logs}
        return best, fits[best]

    def _choose(self, runs: Observed) -> None:
        self._chosen_at = len(runs.rows)
        sizes = np.abs(runs.margins)
        self._knee = float(np.quantile(sizes[sizes > 0], 0.75)) / 2 if sizes.any() else 1.0
        scores, fits = {}, {}
        for form, quantities in _FORMS.items():
            known = all(np.isfinite(self._quantity(q, runs)).all() for q in quantities)
            if form == "margin" or (known and np.ptp(runs.margins) > 0):
                fits[form] = dict(self._best(quantity, runs) for quantity in quantities)
                scores[form] = self._score(form, list(fits[form].values()), runs)
        self.form = max(scores, key=scores.__getitem__)
        self._parts = fits[self.form]

    def _score(self, form: str, parts: list[GaussianProcess], runs: Observed) -> float:
        """The log density of g at each run, as predicted from the other runs."""
        errors, variances = zip(*(gp.left_out() for gp in parts), strict=True)
        variance = sum(variances) + 1e-300
        stretch = np.ones(len(runs.rows))
        if form == "damped margin":
            stretch = np.hypot(runs.margins, self._knee)
        elif form == "log sides":
            stretch = np.sqrt(runs.sides).prod(axis=1)
        misfit = _difference(errors) ** 2 / variance + np.log(variance) + 2 * np.log(stretch)
        return float(-0.5 * misfit.sum())


def _difference(parts: "tuple[Array, ...] | list[Array]") -> Array:
    return parts[0] - parts[1] if len(parts) == 2 else parts[0]

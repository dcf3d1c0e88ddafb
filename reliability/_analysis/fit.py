"""Rank distributions by how well they describe a set of readings."""

import json
import math
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._errors import BetasurfWarning, InputError, check_choice
from .._files.censored import CensoredReadings
from .._files.marks import suspects
from .._inputs.base import Distribution
from .._inputs.distributions import FAMILIES
from .._inputs.units import refuse_units
from .._types import Array
from .empirical import Steps, empirical_steps
from .maximum_likelihood import CENSORED_FAMILIES, FITTED_FAMILIES, estimate
from .posterior_predictive import PREDICTIVE_FAMILIES, predictive_law

_DEFAULT_CANDIDATES = ("normal", "lognormal", "gumbel", "weibull", "gamma", "frechet")
_ANY_SIGN = ("normal", "gumbel", "uniform")
_LEAST_VALUES = 3
_ROUNDING_NOISE = 1e-12
# Assumed rules of thumb.
_FEW_VALUES = 20
_CLOSE_BIC = 2.0
_POOR_FIT_LEVEL = 0.05

_HEADINGS = ("distribution", "mean", "std", "ΔBIC", "KS")


@dataclass(frozen=True)
class Candidate:
    """One fitted family.

    `bic` is the Bayesian information criterion, and `ks` the Kolmogorov–Smirnov distance: the
    widest gap between the data's and the fitted cumulative probability. Lower is better in both.
    `mean`, `std` and `parameters` are the maximum-likelihood estimates. So is `distribution`,
    unless the fit is predictive: then it includes their uncertainty.
    """

    name: str
    mean: float
    std: float
    bic: float
    ks: float
    parameters: Mapping[str, float]
    distribution: Distribution


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`: distributions ranked by how well they describe the readings.

    Print it to see the ranking and the notes. Use `best` as an input.

    Attributes
    ----------
    values : ndarray
        The exact readings that were used.
    ranking : list
        The candidates, from best to worst. Each has a `name`, a `distribution`, the fitted `mean`,
        `std` and `parameters`, its `bic`, and its Kolmogorov–Smirnov distance `ks`. Lower is better
        in the last two.
    notes : list of str
        The families left out, near ties, and any warnings.
    skipped : int
        The number of missing values that were left out.
    below : ndarray
        The limit of each reading such as <4.5.
    above : ndarray
        The limit of each reading such as >80.
    predictive : bool
        Whether the distributions include the uncertainty of their parameters.
    """

    values: Array
    ranking: list[Candidate]
    notes: list[str]
    skipped: int
    below: Array = field(default_factory=lambda: np.empty(0))
    above: Array = field(default_factory=lambda: np.empty(0))
    predictive: bool = False

    @property
    def readings(self) -> CensoredReadings:
        """The exact and the censored readings together."""
        return CensoredReadings(self.values, self.below, self.above)

    @property
    def best(self) -> Distribution:
        """The distribution that ranks first, ready to be an input."""
        return self.ranking[0].distribution

    def study_line(self, name: str, **file_keys: Any) -> str:
        """Write the best distribution as a line to paste under ``[inputs]`` in a study file.

        Parameters
        ----------
        name : str
            The input's name.
        **file_keys
            For a predictive fit, where the readings are, as in ``file="cores.csv", column="fc"``.
            Such a fit has no parameters to paste, so the study fits the readings itself.

        Returns
        -------
        str
            One line of TOML.
        """
        if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
            name = _as_toml(name)
        best = self.ranking[0]
        keys = {"dist": _as_toml(best.name)}
        if self.predictive:
            given = {"file": "FILE OF READINGS"} | file_keys | {"predictive": True}
            given |= {"censored": True} if self.readings.censored else {}
            keys |= {key: _as_toml(x) for key, x in given.items() if x is not None}
        else:
            keys |= {key: _round(x, best.std) for key, x in best.parameters.items()}
        stated = ", ".join(f"{key} = {text}" for key, text in keys.items())
        return f"{name} = {{ {stated} }}  # fitted to {self.readings.count_in_words('reading')}"

    def __repr__(self) -> str:
        rows = [_HEADINGS, *self._rows()]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
        return "\n".join([self._caption(), *table, *self.notes])

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{heading}</th>" for heading in _HEADINGS)
        body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in self._rows())
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<table><caption>{self._caption()}</caption><tr>{head}</tr>{body}</table>{notes}"

    def _caption(self) -> str:
        return f"Fit to {self.readings.count_in_words()}, best first"

    def _rows(self) -> list[tuple[str, ...]]:
        least = self.ranking[0].bic
        return [
            (
                each.name,
                _round(each.mean, each.std),
                f"{each.std:.4g}",
                f"{each.bic - least:.1f}",
                f"{each.ks:.3f}",
            )
            for each in self.ranking
        ]


def fit(
    values: ArrayLike | CensoredReadings,
    candidates: Iterable[str] | None = None,
    *,
    predictive: bool = False,
) -> Fit:
    """Fit several distributions to readings, and rank them.

    A failure probability depends on the tails, of which the readings say little. So try the
    runners-up in your problem too.

    Parameters
    ----------
    values : array_like
        Independent readings of one quantity, or what `read_readings` returns. NaN is skipped.
    candidates : list of str, optional
        The families to try. By default "normal", "lognormal", "gumbel" (maxima), "weibull"
        (minima), "gamma" and "frechet". You may also name "exponential" and "uniform".
    predictive : bool, optional
        Include the uncertainty of the fitted parameters, which widens the tails. Use it with few
        readings. Gamma, exponential and uniform are then left out.

    Returns
    -------
    betasurf.Fit
        The ranking. Its `best` is a distribution, ready to be an input.

    Notes
    -----
    Each family is fitted by maximum likelihood. The lowest BIC = k·ln n − 2·ln L ranks first, for k
    parameters, n readings and the likelihood L. A censored reading <c multiplies L by F(c), and one
    >c by 1 − F(c).

    A predictive normal is x̄ + s·√(1 + 1/n)·T, where T follows Student's t with n − 1 degrees of
    freedom, as in EN 1990 annex D. A lognormal is the same in ln x. The other families are averaged
    over their parameters numerically. A predictive lognormal, Weibull or Fréchet has no mean.

    Examples
    --------
    >>> readings = np.linspace(10, 14, 21)
    >>> fit(readings, ["normal"]).study_line("t")
    't = { dist = "normal", mean = 12, std = 1.211 }  # fitted to 21 readings'
    """
    names = _family_names(candidates)
    data, skipped = _usable(values)
    notes = [f"Skipped {skipped} missing value{'s' * (skipped != 1)}."] if skipped else []
    for applies, allowed, reason in (
        (data.with_limits().min() <= 0, _ANY_SIGN, "not all values are above zero"),
        (data.censored, CENSORED_FAMILIES, "it cannot be fitted to censored readings"),
        (predictive, PREDICTIVE_FAMILIES, "there is no predictive form"),
    ):
        if applies and (barred := [name for name in names if name not in allowed]):
            notes.append(f"Left out, as {reason}: {', '.join(barred)}.")
            names = [name for name in names if name in allowed]
            if allowed is _ANY_SIGN and data.with_limits().max() < 0:
                notes[-1] += " All are below zero, so you can try those on the values times −1."
    ranking, steps = [], empirical_steps(data)
    for name in names:
        if fitted := _fitted(name, data, steps, predictive):
            ranking.append(fitted)
        else:
            notes.append(f"Left out, as its fit has no finite standard deviation: {name}.")
    if not ranking:
        raise InputError(f"No candidate suits these values. {notes[-1]} Try 'normal' or 'gumbel'.")
    ranking.sort(key=lambda each: each.bic)
    if predictive:
        notes.append(_predictive_note(ranking[0]))
    if close := [each.name for each in ranking[1:] if each.bic - ranking[0].bic < _CLOSE_BIC]:
        notes.append(
            f"Nearly as good a fit as {ranking[0].name}: {', '.join(close)}. Their tails differ, "
            "so compute β with each."
        )
    for doubt in _doubts(ranking, data, steps, predictive):
        warnings.warn(doubt, BetasurfWarning, stacklevel=2)
        notes.append(doubt)
    return Fit(data.values, ranking, notes, skipped, data.below, data.above, predictive)


def _family_names(candidates: Iterable[str] | None) -> list[str]:
    if candidates is None:
        return list(_DEFAULT_CANDIDATES)
    given = [candidates] if isinstance(candidates, str) else candidates
    names = list(dict.fromkeys(str(name).strip().casefold().replace("é", "e") for name in given))
    if not names:
        raise InputError(f"candidates is empty. Choose from: {', '.join(FITTED_FAMILIES)}.")
    for name in names:
        check_choice("distribution to fit", name, FITTED_FAMILIES)
    return names


def _usable(values: ArrayLike | CensoredReadings) -> tuple[CensoredReadings, int]:
    """A read-only copy of the values that are not missing, and the number that are."""
    if isinstance(values, str):
        raise InputError(
            "fit takes a list of numbers. For a file, pass read_readings(path, column)."
        )
    below = above = np.empty(0)
    if isinstance(values, CensoredReadings):
        below, above = np.array(values.below), np.array(values.above)
        values = values.values
    exact = "exact " * bool(below.size + above.size)
    refuse_units("A value to fit", values)
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO":
            raise TypeError(f"they are of type {given.dtype}")
        data = np.where(np.ma.getmask(values), np.nan, given.astype(float))
    except (TypeError, ValueError) as error:
        raise InputError(f"The values to fit must be a list of numbers: {error}.") from None
    if data.squeeze().ndim > 1:
        raise InputError(
            f"The values to fit have shape {data.shape}. Pass one column, or flatten them if all "
            "are readings of one quantity."
        )
    if np.isinf(data).any():
        raise InputError(f"The value at index {np.isinf(data).argmax()} is infinite. Remove it.")
    kept = data[~np.isnan(data)]
    if kept.size < _LEAST_VALUES:
        raise InputError(
            f"A fit needs at least {_LEAST_VALUES} {exact}values, but got {kept.size}."
        )
    if math.isclose(kept.min(), kept.max(), rel_tol=_ROUNDING_NOISE):
        advice = "A fit needs some that differ." if exact else "Use that number as a constant."
        raise InputError(f"All {kept.size} {exact}values are {kept[0]:g}. {advice}")
    kept.flags.writeable = False
    return CensoredReadings(kept, below, above), data.size - kept.size


def _fitted(name: str, data: CensoredReadings, steps: Steps, predictive: bool) -> Candidate | None:
    parameters, log_likelihood, cdf = estimate(name, data)
    if not all(map(math.isfinite, parameters.values())):
        return None
    cdf = np.sort(cdf)
    ks = float(max((cdf - steps.before).max(), (steps.after - cdf).max()))
    bic = len(parameters) * math.log(len(data)) - 2 * log_likelihood
    return candidate(name, bic, ks, parameters, data if predictive else None)


def candidate(
    name: str, bic: float, ks: float, parameters: Mapping[str, float], data: CensoredReadings | None
) -> Candidate:
    """A candidate with its distribution, which is predictive if it is given the `data`."""
    plain = FAMILIES[name](**parameters)
    distribution = plain if data is None else predictive_law(name, data)
    return Candidate(name, float(plain.mean), float(plain.std), bic, ks, parameters, distribution)


def _predictive_note(best: Candidate) -> str:
    note = "The distribution includes the uncertainty of its parameters; the table does not."
    if math.isfinite(best.distribution.std):
        return f"{note} Its std is {best.distribution.std:.4g}."
    lacks = "std" if math.isfinite(best.distribution.mean) else "mean or std"
    fosm = "FOSM ignores its tails" if best.distribution._stand_in else "FOSM cannot use it"
    return f"{note} It has no finite {lacks}, so {fosm}. Use FORM or sampling."


def _doubts(
    ranking: list[Candidate], data: CensoredReadings, steps: Steps, predictive: bool
) -> list[str]:
    best, n = ranking[0], data.values.size
    doubts = [
        f"{suspect.describe(data.values)}. It was fitted as a reading. If it is not one, remove it."
        for suspect in suspects(data.values)
        if suspect.plain
    ]
    few = f"Only {n} {'exact ' * bool(data.censored)}values: the ranking is largely chance"
    if n < _FEW_VALUES and not predictive:
        doubts.append(
            f"{few}, and the standard deviation is uncertain by about "
            f"{1 / math.sqrt(2 * (n - 1)):.0%} or more. The option predictive=True includes the "
            "uncertainty of the parameters (in a study predictive = true, or --predictive)."
        )
    elif n < _FEW_VALUES and len(ranking) > 1:
        doubts.append(f"{few}, and the doubt about the family is not included.")
    if data.censored > n:
        doubts.append(
            f"{data.censored} of the {len(data)} readings are censored, so most of the "
            "distribution follows from the choice of family and not from the data."
        )
    # Censoring makes some steps of the data's curve tall, and no smooth curve can follow those.
    gap = best.ks - (steps.after - steps.before).max() + 1 / len(data)
    # The level is that of a distribution chosen beforehand, so only a plain misfit gets here.
    if special.kolmogorov(math.sqrt(n) * gap) < _POOR_FIT_LEVEL:
        doubts.append(
            f"Even the best candidate, {best.name}, fits poorly. Look at the probability plot for "
            "outliers, coarse rounding or a mix of populations."
        )
    return doubts


def _as_toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _round(value: float, std: float) -> str:
    """Four significant figures, and more where the spread is small beside the value."""
    extra = math.floor(math.log10(max(abs(value) / std, 1)))
    return f"{value:.{4 + extra}g}"

"""The rows of `betasurf validate` that run a reliability method against a known answer."""

from collections.abc import Callable, Iterator
from math import hypot, sqrt
from typing import Any

import xarray as xr
from scipy import special

import betasurf as bs
from betasurf.models import corroded_plate, truss
from betasurf.models._printed import Comparison

from . import _durability_checks

_QUIET: dict[str, Any] = {"n_jobs": 1, "progress": False}
_SAMPLED: dict[str, Any] = _QUIET | {"seed": 1, "target_cov": 0.02}
_STANDARD_ERRORS = 4
_SAMPLERS = ("monte_carlo", "importance_sampling", "line_sampling", "subset_simulation", "estimate")


def _index(table: str, item: str, exact: float, ours: xr.Dataset, derived: str) -> Comparison:
    """A sampled β may be off by its standard errors. A cell that is not ok never agrees."""
    if (status := ours.status.item()) != "ok":
        return Comparison(table, item, exact, status, derived=derived)
    tolerance = 1e-4
    if "cov" in ours:
        low = special.ndtr(-exact) * (1 - _STANDARD_ERRORS * ours["cov"].item())
        tolerance = max(tolerance, float(-special.ndtri(low)) - exact)
    return Comparison(table, item, exact, ours.beta.item(), tolerance, derived=derived)


def _truss() -> Iterator[Comparison]:
    members = truss.paper_members()
    names = list(members["member"])
    resistance, load = (
        bs.axis("member", dict(zip(names, members[key], strict=True)))
        for key in ("resistance", "load")
    )
    inputs = {
        "resistance": bs.Lognormal(mean=resistance, cov=0.15),
        "load": bs.Lognormal(mean=load, cov=0.10),
    }
    found = bs.fosm(bs.Problem(truss.member, inputs), **_QUIET).beta.values.tolist()
    for name, printed, beta in zip(names, members["beta_printed"], found, strict=True):
        yield Comparison("reliability index through bs.fosm", name, float(printed), beta, 0.001)


def _plate() -> Iterator[Comparison]:
    """θ·π²·E·B·t³/(12·L²) over the load is a product of lognormals, so β has a closed form."""
    inputs = {
        "model_factor": bs.Lognormal(mean=0.91, cov=0.25),
        "elastic_modulus": bs.Lognormal(mean=200_300, cov=0.03),
        "t_avg": bs.Lognormal(mean=13.732, cov=0.05),
        "load": bs.Lognormal(mean=35_000, cov=0.15),
    }
    fixed = {"width": 81.9, "length": 644, "t_0": 15.9, "fy": 269}
    problem = bs.Problem(corroded_plate.buckling, inputs | fixed)
    for method in ("form", "sorm", *_SAMPLERS):
        ours = getattr(bs, method)(problem, **_SAMPLED if method in _SAMPLERS else _QUIET)
        yield _index("β of a bar under 35 kN", method, 2.3335, ours, "closed form for lognormals")


def _methods() -> Iterator[Comparison]:
    """What no model's check reaches: rare events, dependence, systems, time and evidence."""
    table, exact = "β of textbook problems", "closed form for normal variables"
    inputs = {"R": bs.Normal(mean=11, std=0.6), "S": bs.Normal(mean=5, std=0.8)}
    margin = bs.formula("R - S")
    plain = bs.Problem(margin, inputs)
    yield _index(table, "a rare event, estimate", 6.0, bs.estimate(plain, **_SAMPLED), exact)

    linked = bs.Problem(margin, inputs, correlation={("R", "S"): -0.5})
    beta = 6 / sqrt(1 + 0.6 * 0.8)
    yield _index(table, "correlated inputs, form", beta, bs.form(linked, **_QUIET), exact)

    modes = {"weak": bs.formula("R - 9.2"), "overloaded": bs.formula("7.4 - S")}
    system = bs.estimate(bs.Problem(modes, inputs), **_SAMPLED).sel(mode="system")
    beta = float(special.ndtri(special.ndtr(3) ** 2))
    yield _index(table, "two modes in series, estimate", beta, system, exact)

    yearly = {"S": inputs["S"], "time": bs.axis("time", [50], units="year")}
    ageless = bs.Problem(bs.formula("8.2 - S + 0 * time"), yearly)
    life = bs.lifetime(ageless, renewed={"S": 1}, **_SAMPLED)
    beta = float(special.ndtri(special.ndtr(4) ** 50))
    yield _index(table, "50 yearly loads, lifetime", beta, life, exact)

    # A reading of 9 with an error of 0.6 halves R's variance, and moves its mean to 10.
    updated = bs.update(plain, bs.Measurement("R", 9, 0.6), **_SAMPLED)
    yield _index(table, "a reading, update", 5 / hypot(0.6 / sqrt(2), 0.8), updated, exact)


CHECKS: dict[str, Callable[[], Any]] = {
    "truss": _truss,
    "corroded_plate": _plate,
    "durability": _durability_checks.checks,
    "methods": _methods,
}

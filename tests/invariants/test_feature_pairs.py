"""Every method with every pair of features, against a brute-force simulation in plain NumPy.

A member of strength R loses 0.1 a year under a load S, for three years. To add a feature, name it
in `FEATURES`, and give it its meaning in `stated` and in `simulated`.
"""

from functools import cache, partial
from itertools import combinations

import numpy as np
import openturns as ot
import pytest
from exhaustive import usually
from generated_problems import APPROXIMATIONS, METHODS
from known_problems import N
from scipy import special

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

EVIDENCE = {"measurement", "proof_load", "survival", "inspection", "likelihood"}
SYSTEMS = {
    "series": "series",
    "parallel": "parallel",
    "cut_sets": [["member"], ["anchor", "bolt"]],
    "at_least": {"at_least": 2},
}
# These meet every method in every pair. The others do alone, and take turns in their pairs.
CORE = {"series", "parallel", "correlation", "copula", "discrete", "renewed"}
CORE |= {"measurement", "proof_load", "survival"}
FEATURES = sorted(CORE | {*SYSTEMS, "formula", "one_run", "process", "workers"})
FEATURES += [
    "conditional",
    "field",
    "fractile",
    "maximum",
    "predictive",
    "inspection",
    "likelihood",
]
# A process cannot be correlated with a lasting input, which `test_lifetime_processes.py` holds.
ALTERNATIVES = [{*SYSTEMS}, {"correlation", "copula", "process"}, {"renewed", "process"}]
PAIRS = [
    {*pair} for pair in combinations(FEATURES, 2) if not any({*pair} <= x for x in ALTERNATIVES)
]
# Each of these takes a second, so only some of their pairs are tried by default.
COSTLY = {"inspection", "likelihood"}
COSTLY_PAIRS = [pair for pair in PAIRS if pair & COSTLY]
PAIRS = [pair for pair in PAIRS if not pair & COSTLY] + usually(COSTLY_PAIRS[::7], of=COSTLY_PAIRS)

YEARS, SAMPLES, RHO, THETA, FLAWED, LENGTH = 3, 500_000, -0.4, 0.5, 0.1, 2
POINTS, READINGS = np.arange(4.0), np.linspace(-0.5, 0.5, 12)
PROCESS = bs.Process(correlation_length=LENGTH, step=1)
# Each adds an input of its own to the member's strength.
ADDED = {
    "discrete": lambda: bs.Discrete(values=[0, -1.5], probabilities=[1 - FLAWED, FLAWED]),
    "conditional": lambda: bs.Conditional(lambda R: bs.Normal(mean=0.3 * (R - 8), std=0.5)),
    "field": lambda: bs.RandomField(N(0, 1), POINTS, correlation_length=LENGTH),
    "fractile": lambda: bs.Normal(fractile=(0.05, -1), std=0.5),
    "maximum": lambda: bs.maximum(N(-0.5, 0.5), 3),
    "predictive": lambda: bs.fit(READINGS, ["normal"], predictive=True).best,
}


def member(R, S, time, field=(0,), **added):
    return R + np.mean(field, axis=0) + sum(added.get(name, 0) for name in ADDED) - 0.1 * time - S


def anchor(B, S):
    return B - S


def bolt(A, S):
    return A - S


def in_one_run(modes, /, **inputs):
    return {name: g(**{n: inputs[n] for n in takes}) for name, (g, takes) in modes.items()}


def stated(features):
    """The problem, its renewed loads and its evidence."""
    inputs = {"R": N(8, 1), "S": N(5, 1), "time": bs.axis("time", [1, YEARS])}
    inputs |= {name: ADDED[name]() for name in sorted(features & ADDED.keys())}
    modes, joined = {"member": (member, list(inputs))}, {}
    if "formula" in features:
        terms = ["mean(field)" if name == "field" else name for name in list(inputs)[3:]]
        inputs["loss"] = bs.formula("0.1 * time")
        g = bs.formula(" + ".join(["R - loss - S", *terms]))
        modes = {"member": (g, g.names)}
    for system in features & SYSTEMS.keys():
        joined["system"], inputs["B"] = SYSTEMS[system], N(7.5, 0.8)
        modes["anchor"] = anchor, ["B", "S"]
        if system not in CORE:
            modes["bolt"], inputs["A"] = (bolt, ["A", "S"]), N(7, 1)
    limit_state = {name: g for name, (g, _) in modes.items()} if joined else modes["member"][0]
    if "one_run" in features:
        limit_state = partial(in_one_run, modes)
    if "correlation" in features:
        joined["correlation"] = {("R", "S"): RHO}
    if "copula" in features:
        others = inputs.keys() - {"R", "S", "time", "loss", "conditional", "field"}
        rest = [ot.IndependentCopula(len(others))] if others else []
        joined["copula"] = ot.BlockIndependentCopula([ot.ClaytonCopula(THETA), *rest])
    renewed = {"S": 1} if "renewed" in features else {"S": PROCESS} if "process" in features else []
    evidence = {
        "measurement": bs.Measurement("R", 7.5, 1),
        "proof_load": bs.ProofLoad({"S": 6.2, "time": 1}),
        "survival": bs.Survival(1, renewed=renewed),
        "inspection": bs.Inspection(
            lambda R, time: 9 - R + 0.1 * time, N(1.5, 1), True, {"time": 2}
        ),
        "likelihood": bs.Likelihood(lambda R: 1000 - abs(R - 7)),
    }
    found = [item for name, item in evidence.items() if name in features]
    return bs.Problem(limit_state, inputs, **joined), renewed, found


@cache
def draws():
    return np.random.default_rng(1).standard_normal((3 + YEARS, SAMPLES))


def correlated(places, u):
    return np.linalg.cholesky(np.exp(-abs(places - places[:, None]) / LENGTH)) @ u


@cache
def simulated_input(name):
    rng = np.random.default_rng(FEATURES.index(name) + 2)
    u, n = rng.standard_normal((4, SAMPLES)), len(READINGS)
    return {
        "discrete": lambda: -1.5 * (special.ndtr(u[0]) < FLAWED),
        "conditional": lambda: 0.3 * draws()[0] + 0.5 * u[0],
        "field": lambda: correlated(POINTS, u),
        "fractile": lambda: -1 + 0.5 * (u[0] + special.ndtri(0.95)),
        "maximum": lambda: -0.5 + 0.5 * u[:3].max(axis=0),
        "predictive": lambda: (
            READINGS.std(ddof=1) * (1 + 1 / n) ** 0.5 * rng.standard_t(n - 1, SAMPLES)
        ),
    }[name]()


@cache
def simulated_loads(features):
    r, _, _, *loads = draws()
    s = np.array(loads if "renewed" in features else loads[:1] * YEARS)
    if "process" in features:
        s = correlated(np.arange(YEARS), loads)
    if "correlation" in features:
        s = RHO * r + np.sqrt(1 - RHO**2) * s
    if "copula" in features:
        # The conditional quantile of Clayton's copula.
        level = special.ndtr(s) ** (-THETA / (1 + THETA)) - 1
        s = special.ndtri((level * special.ndtr(r) ** -THETA + 1) ** (-1 / THETA))
    return 5 + s


@cache
def simulated(features, cumulative):
    """p_f at or up to the last year, and its standard error."""
    r, b, a = draws()[:3]
    R, B, A = 8 + r, 7.5 + 0.8 * b, 7 + a
    S = simulated_loads(features & {"renewed", "process", "correlation", "copula"})
    added = {name: simulated_input(name) for name in features & ADDED.keys()}

    def fails(load, time):
        """Whether each mode fails at any of these times, and then whether the system has."""
        first = (member(R, load, time, **added) <= 0).any(axis=0)
        if not features & SYSTEMS.keys():
            return first
        second, third = ((g <= 0).any(axis=0) for g in (anchor(B, load), bolt(A, load)))
        systems = {
            "series": first | second,
            "parallel": first & second,
            "cut_sets": first | (second & third),
            "at_least": np.sum([first, second, third], axis=0) >= 2,
        }
        return next(systems[name] for name in features & systems.keys())

    time, weights = np.arange(1, YEARS + 1)[:, None], np.ones(SAMPLES)
    if "measurement" in features:
        weights *= np.exp(-((R - 7.5) ** 2) / 2)
    if "inspection" in features:
        weights *= special.ndtr(9.2 - R - 1.5)
    if "likelihood" in features:
        weights *= np.exp(-abs(R - 7))
    if "proof_load" in features:
        weights *= ~fails(np.array([[6.2]]), time[:1])
    if "survival" in features:
        weights *= ~fails(S[:1], time[:1])
    first = 0 if cumulative else YEARS - 1
    failed, weights = fails(S[first:], time[first:]), weights / weights.sum()
    pf = weights @ failed
    return pf, np.linalg.norm(weights * (failed - pf))


def methods_for(features):
    if features & EVIDENCE:
        return ["update", "lifetime_updated"]
    return ["lifetime"] if features & {"renewed", "process"} else METHODS[:-2]


def cases():
    for turn, pair in enumerate(PAIRS):
        methods = methods_for(pair)
        yield from ((pair, x) for x in usually([methods[turn % len(methods)]], of=methods))
    for feature in sorted({*FEATURES} - CORE - COSTLY):
        yield from (({feature}, method) for method in methods_for({feature}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("features", "method"),
    list(cases()),
    ids=lambda x: x if isinstance(x, str) else "+".join(sorted(x)),
)
def test_each_pair_is_right_or_marked(features, method):
    problem, renewed, evidence = stated(features)
    options = {"evidence": evidence} if evidence else {}
    if method.startswith("lifetime"):
        options |= {"renewed": renewed, "samples": 30_000}
    elif not evidence:
        problem = problem.sel(time=[YEARS])
        options |= {} if method in APPROXIMATIONS else {"target_cov": 0.05}
    n_jobs = 1 + ("workers" in features)
    result = bs.compare(problem, [method], seed=1, n_jobs=n_jobs, **options)
    cell = result.isel({"method": 0, "time": -1, "mode": -1}, missing_dims="ignore")
    pf, error = simulated(
        frozenset(features - {"workers", "formula", "one_run"}), method.startswith("lifetime")
    )
    if method in ("form", "sorm") and "discrete" in features:
        assert cell.status == "not_smooth"
    elif method in APPROXIMATIONS:
        # They are exact for planes in normal variables, and otherwise approximations.
        allowed = 0.2 if features & {"copula", "discrete", "maximum", "predictive"} else 0.02
        assert cell.status == "ok"
        assert cell.beta.item() == pytest.approx(-special.ndtri(pf), abs=allowed)
    else:
        # A copula moves a discrete input's steps, so the search cannot vouch for having seen all.
        searches = method in ("importance_sampling", "line_sampling")
        unsure = searches and features == {"copula", "discrete"}
        assert cell.status == ("multiple_design_points" if unsure else "ok")
        assert cell["cov"] < 0.1
        assert abs(cell.pf - pf) < 4 * np.hypot(error, cell.pf * cell["cov"])


@pytest.mark.parametrize("method", METHODS[:-3])
@pytest.mark.parametrize("option", ["renewed", "evidence"])
def test_a_method_refuses_what_it_would_ignore(method, option):
    problem, renewed, evidence = stated({"renewed", "measurement"})
    with pytest.raises(bs.InputError, match=f"takes the option '{option}'"):
        bs.compare(problem, [method], **{option: renewed if option == "renewed" else evidence})

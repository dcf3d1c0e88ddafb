"""Every method with every pair of features, against a brute-force simulation in plain NumPy.

A member of strength R loses 0.1 a year under a load S, for three years. To add a feature, name it
in `FEATURES`, and give it its meaning in `stated` and in `simulated`.
"""

from functools import cache
from itertools import combinations

import numpy as np
import openturns as ot
import pytest
from generated_problems import APPROXIMATIONS, METHODS
from known_problems import N
from scipy import special, stats

import betasurf as bs

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

EVIDENCE = {"measurement", "proof_load", "survival"}
FEATURES = ["series", "parallel", "correlation", "copula", "discrete", "renewed", "workers"]
FEATURES += sorted(EVIDENCE)
ALTERNATIVES = [{"series", "parallel"}, {"correlation", "copula"}]
PAIRS = [set(pair) for pair in combinations(FEATURES, 2) if set(pair) not in ALTERNATIVES]

YEARS, SAMPLES, RHO, THETA, FLAWED = 3, 500_000, -0.4, 0.5, 0.1


def member(R, S, time, flaw=0):
    return R - 1.5 * flaw - 0.1 * time - S


def anchor(B, S):
    return B - S


def stated(features):
    """The problem, its renewed loads and its evidence."""
    inputs = {"R": N(8, 1), "S": N(5, 1), "time": bs.axis("time", [1, YEARS])}
    limit_state, joined = member, {}
    for system in features & {"series", "parallel"}:
        limit_state, joined = {"member": member, "anchor": anchor}, {"system": system}
        inputs["B"] = N(7.5, 0.8)
    if "discrete" in features:
        inputs["flaw"] = stats.bernoulli(FLAWED)
    if "correlation" in features:
        joined["correlation"] = {("R", "S"): RHO}
    if "copula" in features:
        rest = [ot.IndependentCopula(n) for n in [len(inputs) - 3] if n]
        joined["copula"] = ot.BlockIndependentCopula([ot.ClaytonCopula(THETA), *rest])
    renewed = {"S": 1} if "renewed" in features else []
    evidence = {
        "measurement": bs.Measurement("R", 7.5, 1),
        "proof_load": bs.ProofLoad({"S": 6.2, "time": 1}),
        "survival": bs.Survival(1, renewed=renewed),
    }
    found = [item for name, item in evidence.items() if name in features]
    return bs.Problem(limit_state, inputs, **joined), renewed, found


@cache
def draws():
    return np.random.default_rng(1).standard_normal((3 + YEARS, SAMPLES))


@cache
def simulated(features, cumulative):
    """p_f at or up to the last year, and its standard error."""
    r, b, f, *loads = draws()
    s = np.array(loads if "renewed" in features else loads[:1] * YEARS)
    if "correlation" in features:
        s = RHO * r + np.sqrt(1 - RHO**2) * s
    if "copula" in features:
        # The conditional quantile of Clayton's copula.
        level = special.ndtr(s) ** (-THETA / (1 + THETA)) - 1
        s = special.ndtri((level * special.ndtr(r) ** -THETA + 1) ** (-1 / THETA))
    R, B, S = 8 + r, 7.5 + 0.8 * b, 5 + s
    flaw = (special.ndtr(f) < FLAWED) * ("discrete" in features)

    def fails(load, time):
        """Whether each mode fails at any of these times, and then whether the system has."""
        modes = [(g <= 0).any(axis=0) for g in (member(R, load, time, flaw), anchor(B, load))]
        if "parallel" in features:
            return modes[0] & modes[1]
        return modes[0] | (modes[1] & ("series" in features))

    time, weights = np.arange(1, YEARS + 1)[:, None], np.ones(SAMPLES)
    if "measurement" in features:
        weights *= np.exp(-((R - 7.5) ** 2) / 2)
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
    return ["lifetime"] if "renewed" in features else METHODS[:-2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("features", "method"),
    [(pair, method) for pair in PAIRS for method in methods_for(pair)],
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
    pf, error = simulated(frozenset(features - {"workers"}), method.startswith("lifetime"))
    if method in ("form", "sorm") and "discrete" in features:
        assert cell.status == "not_smooth"
    elif method in APPROXIMATIONS:
        # They are exact for planes in normal variables, and otherwise approximations.
        allowed = 0.2 if features & {"copula", "discrete"} else 0.02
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

"""Orderings that follow from what a probability is, on seeded random problems."""

import numpy as np
import pytest
from generated_problems import METHODS, MODES, generator, random_inputs, solve

import betasurf as bs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")]

SYSTEMS = pytest.mark.parametrize("system", ["series", "parallel"])


@SYSTEMS
@pytest.mark.parametrize("method", ["lifetime", "lifetime_updated"])
def test_the_cumulative_probability_never_falls_even_as_the_member_gains_strength(method, system):
    inputs = random_inputs(generator(method, system), times=[0.5, 1, 2, 3.5, 8, 20])
    modes = MODES | {"shear": lambda web, load, time: web * (1 + time / 10) - load}
    pf = solve(method, bs.Problem(modes, inputs, system=system)).pf
    assert (pf.diff("time") >= 0).all() and (pf > 0).all()


@SYSTEMS
@pytest.mark.parametrize("method", METHODS)
def test_a_system_lies_on_its_side_of_every_mode(method, system):
    inputs = random_inputs(generator(method, system))
    # One mode all but decides a series system, so that sampling error could reverse the order.
    inputs["web"] = bs.Lognormal(mean=bs.axis("grade", [0.6, 1.5, 2.6]), cov=0.1)
    inputs["time"] = bs.axis("time", [2])
    pf = solve(method, bs.Problem(MODES, inputs, system=system), measured="strength").pf
    whole, modes = pf.sel(mode="system", drop=True), pf.drop_sel(mode="system")
    if system == "series":
        assert (whole >= modes.max("mode") * (1 - 1e-9)).all()
    else:
        assert (whole <= modes.min("mode") * (1 + 1e-9)).all()


@SYSTEMS
@pytest.mark.parametrize("renewed", [[], {"load": 1}], ids=["lasting", "renewed"])
def test_survival_never_lowers_beta(system, renewed):
    problem = bs.Problem(MODES, random_inputs(generator(system, renewed), [5, 10]), system=system)
    stood = bs.Survival(5, renewed=renewed)
    at_a_time = bs.update(problem, stood, 0.1, seed=1)
    assert (at_a_time.pf_low <= at_a_time.pf_prior_high).all()
    before, after = (
        bs.lifetime(problem, renewed=renewed, evidence=evidence, samples=8192, seed=1)
        for evidence in (None, stood)
    )
    assert (after.pf_low <= before.pf_high).all()
    assert np.all(after.beta.sel(mode="system") > before.beta.sel(mode="system"))

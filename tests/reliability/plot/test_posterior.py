"""The plot of priors beside posteriors, for the normal posterior in closed form."""

import numpy as np
import pytest
from known_problems import N
from scipy import stats

import betasurf as bs


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    inputs = {
        "R": N(10, 2),
        "S": N(bs.axis("level", [4, 6]), 1),
        "flaw": bs.Discrete(values=[0, 1], probabilities=[0.8, 0.2]),
        "t": bs.RandomField(N(0, 1), [0, 2, 5], correlation_length=3),
    }
    problem = bs.Problem(bs.formula("R - S - flaw + t[0]"), inputs)
    evidence = [bs.Measurement("R", 8, 2), bs.Likelihood(bs.formula("1.386 * flaw"))]
    result = bs.compare(problem, ["fosm", "update"], evidence=evidence, target_cov=0.2, seed=1)
    bs.save(result, path := tmp_path_factory.mktemp("posterior") / "result.nc")
    return bs.load(path)


def test_one_input_has_its_two_densities(stored):
    ax = bs.plot.posterior(stored, variable="R")
    for line, (mean, std) in zip(ax.lines, [(10, 2), (9, 2**0.5)], strict=True):
        x, y = line.get_data()
        assert y == pytest.approx(stats.norm.pdf((x - mean) / std) / stats.norm.pdf(0), abs=0.12)
    assert ax.get_title() == "level = 6 (worst)"


def test_by_default_it_shows_the_inputs_that_changed(stored):
    ax = bs.plot.posterior(stored, level=4)
    assert {label.get_text() for label in ax.get_yticklabels()} == {"R", "flaw"}
    assert "10 ± 2" in [text.get_text() for text in ax.texts]


def test_a_discrete_input_has_bars(stored):
    prior, posterior = bs.plot.posterior(stored, variable="flaw").collections
    heights = [[bar[1, 1] for bar in bars.get_segments()] for bars in (prior, posterior)]
    assert np.array(heights) == pytest.approx(np.array([[1, 0.25], [1, 1]]), abs=0.06)


def test_a_field_is_drawn_along_its_points(stored):
    assert bs.plot.posterior(stored, variable="t").lines[1].get_xdata().tolist() == [0, 2, 5]
    with pytest.raises(bs.InputError, match="Plot it alone"):
        bs.plot.posterior(stored, variable=["R", "t"])


def test_another_method_is_refused(stored):
    with pytest.raises(bs.InputError, match=r"result of bs\.update"):
        bs.plot.posterior(stored, method="fosm")

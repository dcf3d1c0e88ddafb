import numpy as np
import pytest
from known_problems import N, U

import betasurf as bs


@pytest.mark.slow
def test_ishigami():
    def ishigami(z, y, x, a):
        return np.sin(z) + a * np.sin(y) ** 2 + 0.1 * x**4 * np.sin(z)

    inputs = dict.fromkeys("zyx", bs.Uniform(low=-np.pi, high=np.pi)) | {"a": bs.axis("a", [1, 7])}
    result = bs.sobol(bs.Problem(ishigami, inputs), 50_000, seed=1, a=7)
    first, second, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    total = first + second + joint
    assert result.first_order.values == pytest.approx(
        np.array([first, second, 0]) / total, abs=0.015
    )
    assert result.total_order.values == pytest.approx(
        np.array([first + joint, second, joint]) / total, abs=0.015
    )
    assert (
        (result.first_order_low < result.first_order)
        & (result.first_order < result.first_order_high)
    ).all()


def test_modes_and_one_variable(rough_sobol_intervals):
    modes = {"one": lambda a: 1e11 * a, "both": lambda a, b: a + b}
    result = bs.sobol(bs.Problem(modes, {"a": U, "b": N(0, 3)}, system=None), seed=1)
    assert result.total_order.values == pytest.approx(np.array([[1, 0], [0.1, 0.9]]), abs=0.03)
    assert bs.sobol(bs.Problem(lambda a: a, {"a": U}), seed=1).first_order == pytest.approx(1)


def test_it_needs_one_cell_and_independent_inputs():
    with pytest.raises(bs.InputError, match="give m too"):
        bs.sobol(bs.Problem(lambda a: a, {"a": N(bs.axis("m", [1, 2]), 1)}))
    with pytest.raises(bs.InputError, match="independent"):
        bs.sobol(bs.Problem(lambda a, b: a + b, {"a": U, "b": U}, correlation={("a", "b"): 0.5}))

import numpy as np
import pytest

import betasurf as bs
from betasurf._judging.decisions.parts import Part, with_part

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")


def stored(result, tmp_path):
    bs.save(result, tmp_path / "result.nc")
    return bs.load(tmp_path / "result.nc")


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def shows(ax, values):
    """Whether a line holds these values, along either axis."""
    columns = (x[np.isfinite(x)] for line in ax.lines for x in line.get_xydata().T)
    return any(len(x) == np.size(values) and np.allclose(x, values) for x in columns)


@pytest.fixture(scope="module")
def life():
    size, time = bs.axis("size", [2, 3, 4, 5], units="mm"), bs.axis("time", [1, 2, 3])
    inputs = {"S": bs.Normal(mean=0, std=1), "size": size, "time": time}
    problem = bs.Problem(lambda S, size, time: size - S, inputs)
    return bs.lifetime(problem, renewed={"S": 1}, samples=1000, seed=1)


def test_costs_are_drawn_from_a_stored_study(life, ax, tmp_path):
    cost = bs.expected_cost(life, initial=life["size"], failure=bs.axis("loss", [100, 1e7]))
    study = with_part(life, "expected_cost", Part(cost.reset_coords(), {}))
    bs.plot.costs(stored(study, tmp_path), ax)
    assert shows(ax, cost.sel(loss=100))
    assert shows(ax, cost.sel(loss=100, size=3))
    assert {"100", "cheapest", "cheapest, but in doubt"} <= set(legend_of(ax))
    assert ax.get_xlabel() == "size (mm)"


def test_one_cost_can_be_selected_and_drawn(life, ax):
    cost = bs.expected_cost(life, initial=life["size"], failure=100)
    bs.plot.costs(cost, ax, size=3)
    assert shows(ax, cost.sel(size=3))
    assert ax.get_title() == "size = 3 mm"


@pytest.mark.slow
def test_a_calibration_is_drawn_as_curves_or_rows(ax, tmp_path):
    def build(gamma):
        strength = bs.Normal(mean=gamma * bs.axis("member", {"$beam": 1, "tie": 1.1}), std=1)
        return bs.Problem(lambda R, S: R - S, {"R": strength, "S": bs.axis("load", [1, 1.2, 1.4])})

    result = bs.calibrate(build, {"gamma": (3, 5)}, 3.8, [1, 1, 0])
    result.status[0, 0] = "not_smooth"
    bs.plot.calibration(stored(result, tmp_path), ax)
    assert all(shows(ax, result[name].sel(member="tie")) for name in ("beta", "beta_before"))
    assert {"tie", "before", "no weight", "status is not ok", "target"} <= set(legend_of(ax))
    assert ax.get_title() == f"gamma 4 → {result.optimum.item():.3g}"
    ax.clear()
    bs.plot.calibration(result, ax, load=1.2)
    assert shows(ax, result.beta.sel(load=1.2))
    assert [text.get_text() for text in ax.get_yticklabels()] == ["$beam", "tie"]


@pytest.mark.parametrize("plot", [bs.plot.costs, bs.plot.calibration])
def test_another_result_is_refused(plot, life, ax):
    with pytest.raises(bs.InputError, match="This plot needs a result of"):
        plot(life, ax)

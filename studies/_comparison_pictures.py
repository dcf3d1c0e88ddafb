"""Pictures of why FOSM, FORM and sampling differ, each for a small problem in two inputs."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
from scipy import stats

import betasurf as bs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SEED = 1


def pictures(samples: int) -> Iterator[tuple[str, "Figure"]]:
    """Each figure with its name. The densities get twenty times as many samples."""
    inputs = {"R": bs.Lognormal(mean=170, cov=0.1), "S": bs.Gumbel(mean=100, cov=0.1)}
    member = bs.Problem(bs.formula("R, S"), inputs, units={"R": "kN", "S": "kN"})
    yield "tails", _tails(member, 20 * samples)

    figure, panels = _pair(5.0)
    bs.plot.limit_state(member, ax=panels[0], samples=samples, seed=_SEED)
    bs.plot.limit_state(member, ax=panels[1], samples=samples, seed=_SEED, space="normal")
    _finish(panels, ["Physical space", "Standard normal space"])
    yield "spaces", figure

    inputs = {"fy": bs.Normal(mean=300, std=30), "A": bs.Normal(mean=1000, std=100)}
    formulas = ["fy * A - 190000", "fy - 190000 / A"]
    units = {"fy": "MPa", "A": "mm²"}
    yield "rewritten", _side_by_side(formulas, inputs, units, samples)

    inputs = dict.fromkeys(["u1", "u2"], bs.Normal(mean=0, std=1))
    formulas = ["3 - u2 - 0.12 * u1^2", "5 - u2 - 0.5 * u1^2"]
    yield "curved", _side_by_side(formulas, inputs, {}, samples)


def _tails(problem: bs.Problem, samples: int) -> "Figure":
    figure, panels = _pair(3.6)
    drawn = bs.sample(problem, samples, seed=_SEED)
    for ax in panels:
        bs.plot.margins(drawn, ax).set_xlabel("resistance and load effect (kN)")
    x = np.linspace(60, 260, 400)
    for law in problem.inputs.values():
        zeta = np.sqrt(np.log1p((law.std / law.mean) ** 2))
        density = stats.lognorm(zeta, scale=law.mean * np.exp(-(zeta**2) / 2)).pdf(x)
        (line,) = panels[1].plot(x, density, "k--", linewidth=1)
    panels[1].set(yscale="log", ylim=(1e-6, 0.1))
    panels[1].legend([line], ["lognormal, with the same mean and std"], frameon=False)
    _finish(panels, ["Linear scale", "Logarithmic scale"])
    return figure


def _side_by_side(
    formulas: list[str], inputs: Mapping[str, bs.Distribution], units: dict[str, str], samples: int
) -> "Figure":
    figure, panels = _pair(5.0)
    for ax, text in zip(panels, formulas, strict=True):
        problem = bs.Problem(bs.formula(text), inputs, units=units)
        bs.plot.limit_state(problem, ax=ax, samples=samples, seed=_SEED)
    _finish(panels, [f"g = {text}" for text in formulas])
    return figure


def _pair(height: float) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.2, height), layout="constrained")
    return figure, list(figure.subplots(1, 2))


def _finish(panels: list["Axes"], headings: list[str]) -> None:
    """Head each panel, and move its legend below it."""
    for ax, heading in zip(panels, headings, strict=True):
        ax.set_title(f"{heading}\n{ax.get_title()}")
        if legend := ax.get_legend():
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((0, -0.17))

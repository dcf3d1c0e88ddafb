"""The bundled studies and the models' limit states, through the engine.

Expected values are the papers' printed ones, or the check values on each model's page.
"""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import betasurf as bs
from betasurf._judging.targets import is_approximation, leading_method
from betasurf.models import corroded_plate, slab_crack, truss

pytestmark = pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")

STUDIES = sorted((Path(__file__).parents[2] / "studies").glob("*.toml"))
EVERY_STUDY = pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)


@EVERY_STUDY
def test_form_converges_in_99_percent_of_cells_and_marks_the_rest(path):
    result = bs.form(bs.load_problem(path))
    lost = result.status == "not_converged"
    assert lost.sum() <= 0.01 * (lost | (result.beta < 8)).sum()
    assert (result.beta.isnull() == lost).all()


@EVERY_STUDY
def test_every_input_states_its_basis(path):
    text = path.read_text("utf-8")
    lines = text.partition("\n[inputs]")[2].splitlines()
    for name in tomllib.loads(text)["inputs"]:
        line = next(line for line in lines if line.startswith(f"{name} = "))
        assert "  # " in line or "{ typical = " in line, name


@EVERY_STUDY
def test_the_verdict_rests_on_sampling(path):
    assert not is_approximation(leading_method(tomllib.loads(path.read_text("utf-8"))["methods"]))


def test_the_truss_papers_table():
    beta = bs.run_study("truss").beta
    assert beta.sizes["member"] == 11
    assert abs(beta.sel({"method": "fosm"}) - beta["beta_printed"]).max() <= 0.001
    exact = {"S1": 7.4980, "S2": 4.9550, "S3": 6.0248, "S4": 8.3678, "S5": 12.5838, "S6": 9.5986}
    for method in ("form", "fosm_lognormal_exact"):
        found = beta.sel({"method": method, "member": list(exact)})
        assert found.values == pytest.approx(list(exact.values()), abs=1e-4)
    assert (
        abs(beta.sel({"method": "form"}) - beta.sel({"method": "fosm_lognormal_exact"})).max()
        < 1e-6
    )


def test_the_truss_tail_and_cornells_index():
    problem = bs.load_problem("truss")
    assert bs.form(problem).pf.sel(member="S5").item() / 1.297e-36 == pytest.approx(1, abs=1e-3)
    cornell = bs.fosm(problem, "normal").beta.values[:6]
    assert cornell == pytest.approx([4.8693, 3.8049, 4.3115, 5.1349, 5.9597, 5.4451], abs=1e-4)


def test_the_truss_as_a_system_with_a_shared_load():
    members = truss.paper_members()
    inputs = {
        f"resistance_{name}": bs.Lognormal(mean=resistance, cov=0.15)
        for name, resistance in zip(members["member"], members["resistance"], strict=True)
    }
    problem = bs.Problem(
        truss.paper_system, inputs | {"load_factor": bs.Lognormal(mean=1, cov=0.1)}
    )
    pf = (
        bs.compare(problem, ["form", "estimate"], target_cov=0.01, seed=1)
        .pf.sel(mode="system")
        .values
    )
    # The check value is for the printed forces, and the modes use the solved ones.
    assert pf[0] / 7.247e-7 == pytest.approx(1, abs=1e-3)
    assert pf[1] / 7.247e-7 == pytest.approx(1, abs=0.04)


def test_the_plates_closed_form():
    inputs = {
        "model_factor": bs.Lognormal(mean=0.91, cov=0.25),
        "elastic_modulus": bs.Lognormal(mean=200_300, cov=0.03),
        "t_avg": bs.Lognormal(mean=13.732, cov=0.05),
        "load": bs.Lognormal(mean=35_000, cov=0.15),
    }
    fixed = {"width": 81.9, "length": 644, "t_0": 15.9, "fy": 269}
    result = bs.form(bs.Problem(corroded_plate.buckling, inputs | fixed))
    assert result.beta == pytest.approx(2.3335, abs=1e-4)
    assert result.pf == pytest.approx(0.00981, abs=1e-5)


def test_the_arch_by_mode_beside_its_verdict():
    """The check values are for one factor on all moments, and these assumed statistics."""
    assumed = {
        "fy": bs.Lognormal(nominal=bs.axis("nominal_fy", [245, 340]), bias=1.05, cov=0.07),
        "thickness_ratio": bs.Normal(mean=1, cov=0.02),
        "side_fill_moment_factor": bs.formula("moment_model_factor"),
        "cover_moment_factor": bs.formula("moment_model_factor"),
    }
    result = bs.run_study("buried_arch", inputs=assumed).sel({"method": "form"})
    beta = result.beta.sel(section="381x140x5.54", mode=["wall", "seam", "hinge"])
    assert (
        pytest.approx(np.array([[4.88, 8.15, 2.40], [5.99, 8.15, 4.07]]), abs=0.02) == beta.values.T
    )
    assert (result.utilisation <= 1).sum("section").values.tolist() == [9, 14]
    system = result.sel(mode="system")
    for grade in (245, 340):
        here = system.sel(nominal_fy=grade)
        areas = here["area"].where(here.beta >= 3.8)
        assert areas.sel(section=here.design.item()) == areas.min()
    cell = bs.load_problem("buried_arch", inputs=assumed).sel(
        section="381x140x5.54", nominal_fy=245
    )
    assert bs.monte_carlo(cell, 1e6, seed=1).pf.sel(mode="hinge") == pytest.approx(0.0095, abs=4e-4)


def test_the_girder_weakens_with_age_and_estimate_agrees_with_crude_sampling():
    problem = bs.load_problem("rc_beam")
    assert (bs.form(problem).beta.diff("time") < 0).all()
    result = bs.compare(
        problem.sel(time=40, wc=0.55),
        ["monte_carlo", "estimate"],
        seed=1,
        monte_carlo={"samples": 1e6},
    )
    crude, guarded = (result.isel(method=i) for i in (0, 1))
    assert (abs(crude.pf / guarded.pf - 1) < 4 * np.hypot(crude["cov"], guarded["cov"])).all()


def test_the_inspection_lengthens_the_life_of_a_bar_that_reads_thick():
    result = bs.run_study("plate_inspection")
    prior, updated = result.remaining_life.values
    assert (result.status == "ok").all()
    assert 0 < prior < updated < np.inf


def test_form_marks_a_runaway_crack_that_it_cannot_follow():
    inputs = bs.load_problem("slab_crack").inputs
    changed = {"steel_stress": bs.Lognormal(mean=130, cov=0.15), "cycles": 4.6e6}
    problem = bs.Problem(slab_crack.width, {**inputs, **changed})
    crude = bs.monte_carlo(problem, seed=1).beta.item()
    result = bs.form(problem)
    assert result.beta > crude + 0.3
    assert result.status == "multiple_design_points"

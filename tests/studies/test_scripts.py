"""The example scripts, run as a user would, against closed forms for R and S."""

import runpy
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from scipy import optimize, special, stats

import betasurf as bs
from betasurf.studies import fosm_vs_sampling, sensitivity_example
from betasurf.studies._comparison_quadrature import quadrature_pf


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("comparison")
    with warnings.catch_warnings():
        # The arch's catalogue holds sections that are outside its method's range.
        warnings.simplefilter("ignore", bs.BetasurfWarning)
        fosm_vs_sampling.main(["--quick", "--jobs", "1", "--out", str(folder)])
    return folder


@pytest.fixture(scope="module")
def grid(folder):
    return pd.read_csv(folder / "grid_cases.csv")


def cornell(factor, r, s):
    return (factor - 1) / np.hypot(factor * r, s)


def log_ratio(factor, r, s):
    return np.log(factor) / np.hypot(r, s)


def lognormal(factor, r, s):
    """Exact for lognormal R and S, since ln R − ln S is normal."""
    return np.log(factor * np.sqrt((1 + s**2) / (1 + r**2))) / np.sqrt(
        np.log((1 + r**2) * (1 + s**2))
    )


def index(formula, rows):
    return formula(rows.safety_factor, rows.resistance_cov, rows.load_cov).to_numpy()


@pytest.mark.parametrize(
    ("method", "formula"),
    [("fosm_normal", cornell), ("fosm_lognormal", log_ratio), ("fosm_lognormal_exact", lognormal)],
)
@pytest.mark.slow
def test_fosm_gives_its_closed_form_under_every_load(grid, method, formula):
    rows = grid[grid.method == method]
    assert rows.load.nunique() == 5
    assert rows.beta.to_numpy() == pytest.approx(index(formula, rows), rel=1e-6)


@pytest.mark.slow
def test_errors_under_a_lognormal_load_are_those_from_the_closed_form(grid):
    rows = grid[grid.load == "Lognormal"]
    exact = index(lognormal, rows)
    # A CoV of 0.05 in p_f is a standard error of at most 0.03 in β from β = 1 up.
    assert rows.beta_error.to_numpy() == pytest.approx(rows.beta - exact, abs=0.06)
    assert rows.pf_ratio.to_numpy() == pytest.approx(rows.pf / special.ndtr(-exact), rel=0.15)


@pytest.mark.slow
def test_tables_sum_up_the_closed_form_errors(folder, grid):
    rows = grid[(grid.load == "Lognormal") & (grid.method == "fosm_normal")]
    rows = rows[(index(lognormal, rows) >= 1) & (index(lognormal, rows) <= 6)]
    error = index(cornell, rows) - index(lognormal, rows)
    errors, agreement = (
        pd.read_csv(folder / f"grid_{name}.csv", index_col=[0, 1]).loc["Lognormal", :]
        for name in ("errors", "agreement")
    )
    assert errors.loc["FOSM, normal", "Cases"] == len(rows)
    assert errors.loc["FOSM, normal", ["Δβ min", "Δβ max"]].tolist() == pytest.approx(
        [error.min(), error.max()], abs=0.02
    )
    # The reference is sampled, so a case within its 0.02 of the threshold may fall either way.
    fewest, most = (round(100 * np.mean(abs(error) <= limit)) for limit in (0.08, 0.12))
    assert fewest <= agreement.loc["FOSM, normal", "Within 0.1 (%)"] <= most
    assert agreement.loc["FOSM, normal", "Unconservative (%)"] == round(100 * np.mean(error > 0))
    # The means, a step each way in R and in S, and two points that test the slopes.
    assert agreement.loc["FOSM, normal", "Calls"] == 7
    assert agreement.loc["FORM", "Within 0.1 (%)"] == 100


@pytest.mark.parametrize(("r", "s"), [(0.1, 0.1), (0.1, 0.2), (0.2, 0.1)])
@pytest.mark.slow
def test_error_at_the_target_is_that_at_the_closed_forms_root(folder, r, s):
    factor = optimize.brentq(lambda x: lognormal(x, r, s) - 3.8, 1, 10)
    table = pd.read_csv(folder / "at_target.csv", index_col=[0, 1])
    error = table.loc[("Lognormal", s), f"δR = {r:.2f}"]
    assert error == pytest.approx(log_ratio(factor, r, s) - 3.8, abs=0.01)


@pytest.mark.slow
def test_quadrature_gives_the_closed_forms(grid):
    rows = grid[(grid.load == "Lognormal") & (grid.method == "form")]
    exact = special.ndtr(-index(lognormal, rows))
    assert quadrature_pf(rows).to_numpy() == pytest.approx(exact, rel=1e-9, abs=0)
    # Against a fixed resistance, p_f is the load's tail. A Weibull with a CoV of 1 is exponential.
    frechet = stats.invweibull(5)
    cases = pd.DataFrame(
        {
            "load": ["Normal", "Weibull", "Gumbel", "Fréchet"],
            "load_cov": [0.5, 1, np.pi / np.sqrt(6), frechet.std() / frechet.mean()],
        }
    ).assign(safety_factor=3, resistance_cov=0.0)
    gumbel = 1 - np.exp(-np.exp(-2 - np.euler_gamma))
    tails = [special.ndtr(-4), np.exp(-3), gumbel, frechet.sf(3 * frechet.mean())]
    assert quadrature_pf(cases).tolist() == pytest.approx(tails, rel=1e-8)


@pytest.mark.slow
def test_the_reference_agrees_with_quadrature(folder):
    check = pd.read_csv(folder / "reference_check.csv")
    assert len(check) == 5
    assert check["Largest |Δβ|"].between(0, 0.06).all()


@pytest.mark.slow
def test_every_model_is_compared_by_the_methods_that_apply(folder):
    methods = pd.read_csv(folder / "model_errors.csv").groupby("Model").Method.agg(list)
    assert methods.pop("Slab crack") == ["FOSM, normal", "FORM"]
    assert methods.map(len).tolist() == [4, 4, 4, 4]
    cases = pd.read_csv(folder / "model_cases.csv")
    assert not cases.duplicated(["model", "mode", "cell", "method"]).any()
    assert "system" not in set(cases["mode"])


@pytest.mark.slow
def test_figures_and_tables_come_in_both_forms(folder):
    for name in ("models", "grid", "at_target", "tails", "spaces", "rewritten", "curved"):
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert imread(folder / f"{name}.png").std() > 0.05
    tables = list(folder.glob("*.tex"))
    assert len(tables) == 7
    for path in tables:
        rows = path.read_text(encoding="utf-8").count("\\\\\n")
        assert rows == len(pd.read_csv(path.with_suffix(".csv"))) + 1


def test_a_folder_that_cannot_be_written_gets_one_message(tmp_path, capsys):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="2"):
        fosm_vs_sampling.main(["--quick", "--jobs", "1", "--out", str(tmp_path / "file")])
    assert "Error: Cannot write" in capsys.readouterr().err


def test_the_comparison_runs_as_a_file(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["fosm_vs_sampling.py", "--help"])
    with pytest.raises(SystemExit, match="0"):
        runpy.run_path(fosm_vs_sampling.__file__, run_name="__main__")
    assert "--quick" in capsys.readouterr().out


@pytest.mark.parametrize("script", [fosm_vs_sampling, sensitivity_example])
def test_importing_a_script_does_nothing(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(script.__file__)
    assert not capsys.readouterr().out
    assert not list(tmp_path.iterdir())


def test_sensitivity_example(tmp_path, capsys):
    table = sensitivity_example.main(tmp_path)
    assert table.importance.sum() == pytest.approx(1)
    assert table.importance.idxmax() == table["Sobol' total"].idxmax() == "model_factor"
    # The lognormal factor multiplies the capacity, so to first order β moves by |α|·Δ(ln mean)/σ.
    factor = table.loc["model_factor"]
    spread = np.sqrt(np.log1p(0.27**2))
    swing = np.sqrt(factor.importance) * np.log(1.1 / 0.9) / spread
    assert factor["beta at +10%"] - factor["beta at -10%"] == pytest.approx(swing, rel=0.01)
    assert "model_factor" in capsys.readouterr().out
    assert imread(tmp_path / "tornado.png").std() > 0.05

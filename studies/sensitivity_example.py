"""Which inputs matter to a corroded bar? Three answers, and a tornado chart.

    python -m betasurf.studies.sensitivity_example

It prints one table and saves results/sensitivity_example/tornado.png.
"""

from pathlib import Path

import pandas as pd

import betasurf as bs

__all__ = ["main"]


def main(folder: Path = Path("results/sensitivity_example")) -> pd.DataFrame:
    """Print and return the table, and save the chart in `folder`."""
    from matplotlib.figure import Figure

    # Sobol' indices need a finite variance, which the study's predictive factor lacks. These are
    # the mean and CoV of its eight tests, taken as exact, so β is higher than the study's.
    factor = bs.Lognormal(mean=0.96, cov=0.27)
    pit = bs.Lognormal(mean=9, cov=0.10)
    study = bs.load_problem("corroded_plate", inputs={"t_min": pit, "model_factor": factor})
    bar = study.sel(load=25_000, eccentricity=1)

    # Each variable's share of the uncertainty at the most likely failure.
    local = bs.sensitivity(bar)
    # Its share of the variance of g, which the far tail hardly affects.
    variance = bs.sobol(bar, seed=1)
    # β with one input 10% lower or higher. Constants can be swept too.
    swept = bs.sweep(bar, [*bar.variables, "width", "length"], change=0.1)

    table = pd.DataFrame(
        {
            "importance": local.importance.to_series(),
            "Sobol' total": variance.total_order.to_series(),
            "beta at -10%": swept.beta.sel(level="low").to_series(),
            "beta at +10%": swept.beta.sel(level="high").to_series(),
        }
    ).sort_values("importance", ascending=False)
    print(f"beta = {local.beta.item():.2f} by FORM\n")
    print(table.to_string(float_format="{:z.2f}".format, na_rep="-"))

    figure = Figure(figsize=(8, 4), layout="constrained")
    bs.plot.tornado(swept, ax=figure.subplots())
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "tornado.png", dpi=150)
    print(f"\nSaved {folder / 'tornado.png'}")
    return table


if __name__ == "__main__":
    main()

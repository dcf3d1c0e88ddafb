"""β of a corroded steel plate over thickness loss and load, from about 20 runs of CalculiX.

    python -m betasurf.studies.calculix.corroded_plate

It needs `ccx` on the PATH. It prints β beside its closed form, and saves the runs and a chart in
results/calculix. A second call repeats no run.
"""

from pathlib import Path

import numpy as np
import xarray as xr

import betasurf as bs

__all__ = ["closed_form", "main", "plate_problem"]

SPAN = 1000.0  # mm, as in the deck
LOSS = bs.axis("loss", np.linspace(0, 4, 9), units="mm")
LOAD = bs.axis("load", np.linspace(0.06, 0.10, 5), units="MPa")
INPUTS = {
    "fy": bs.Lognormal(mean=380, cov=0.07),
    "thickness": bs.Lognormal(mean=20 - LOSS, cov=0.03),
    "pressure": bs.Lognormal(mean=LOAD, cov=0.2),
}


def yield_and_stress(folder: Path, fy: float) -> tuple[float, float]:
    """The resistance and the load. The solver has no use for `fy`, so it arrives only here."""
    rows = [line.split() for line in (folder / "plate.dat").read_text().splitlines()]
    bending = [abs(float(row[2])) for row in rows if row and row[0].isdigit()]
    # The integration points lie at 1/√3 of the way from the middle surface to the face.
    return fy, np.sqrt(3) * max(bending)


def plate_problem(cache: Path | None = None) -> bs.Problem:
    """First yield at midspan, with the stress from CalculiX."""
    solver = bs.External(
        ["ccx", "-i", "plate"],
        template=Path(__file__).with_name("plate.inp"),
        output=yield_and_stress,
        timeout=60,
    )
    return bs.Problem(solver, INPUTS, cache=cache)


def closed_form() -> xr.DataArray:
    """The stress is 3·p·L²/(4·t²) by beam theory, so ln(fy/stress) is normal."""
    mean, variance = -np.log(0.75 * SPAN**2), 0.0
    for name, power in {"fy": 1, "thickness": 2, "pressure": -1}.items():
        law = INPUTS[name]
        log_variance = np.log1p((law.std / law.mean) ** 2)
        mean = mean + power * (np.log(law.mean) - log_variance / 2)
        variance = variance + power**2 * log_variance
    beta: xr.DataArray = mean / np.sqrt(variance)
    return beta


def main(folder: Path = Path("results/calculix"), n_jobs: int | None = None) -> xr.Dataset:
    """Print and return the result, and save the runs and the chart in `folder`."""
    from matplotlib.figure import Figure

    result = bs.active_learning(plate_problem(folder / "runs.sqlite"), seed=1, n_jobs=n_jobs)
    print(f"beta in {result.beta.size} cells, from {result.model_runs} runs of CalculiX\n")
    print(result.beta.to_pandas().round(2))
    print(f"\nIt is within {abs(result.beta - closed_form()).max().item():.3f} of the closed form.")

    figure = Figure(figsize=(7, 4), layout="constrained")
    bs.plot.surface(result, figure.subplots(), x="loss", target_beta=3.1)
    figure.savefig(folder / "beta.png", dpi=150)
    print(f"Saved {folder / 'beta.png'}")
    return result


if __name__ == "__main__":
    main()

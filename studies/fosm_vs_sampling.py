"""How far FOSM and FORM are from sampling, on the five models and on a grid of R against S.

    python -m betasurf.studies.fosm_vs_sampling [--out DIR] [--quick] [--jobs N]

The reference is `betasurf.estimate` throughout, since crude sampling sees no failure in the safer
cases. Δβ is a method's index minus the reference's, and a ratio is its p_f over the reference's.
Four more figures show on small problems why the methods differ.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import betasurf as bs
from betasurf.studies import _comparison_tables as tabulate
from betasurf.studies._comparison_cases import FULL, QUICK, Plan, grid_cases, model_cases
from betasurf.studies._comparison_figures import save_figures

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the comparison, write its tables and figures, and print the models' errors."""
    parser = argparse.ArgumentParser(description="Compare FOSM and FORM with sampling.")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("results/fosm_vs_sampling"),
        metavar="DIR",
        help="the folder to write to (default: %(default)s)",
    )
    parser.add_argument("--quick", action="store_true", help="fewer cases and fewer samples")
    parser.add_argument("--jobs", type=int, metavar="N", help="the number of worker processes")
    options = parser.parse_args(arguments)
    try:
        _run(QUICK if options.quick else FULL, options.out.expanduser(), options.jobs)
    except (bs.BetasurfError, OSError) as error:
        parser.exit(2, f"Error: {error}\n")


def _run(plan: Plan, folder: Path, n_jobs: int | None) -> None:
    grid = grid_cases(plan, n_jobs)
    bs.write_table(grid, folder / "grid_cases.csv")
    models = model_cases(plan, n_jobs)
    bs.write_table(models, folder / "model_cases.csv")

    at_target = tabulate.error_at_target(grid)
    tables = {
        "model_errors": tabulate.error_table(models, "model"),
        "model_agreement": tabulate.agreement_table(models, "model"),
        "grid_errors": tabulate.error_table(grid, "load"),
        "grid_agreement": tabulate.agreement_table(grid, "load"),
        "lognormal_fosm": tabulate.trust_table(grid),
        "at_target": tabulate.target_table(at_target),
        "reference_check": tabulate.reference_table(grid),
    }
    for name, table in tables.items():
        for suffix in ("csv", "tex"):
            bs.write_table(table, folder / f"{name}.{suffix}")
    save_figures(models, grid, at_target, 1000 if plan.quick else 100_000, folder)

    # Greek letters would stop a console that is not set to Unicode.
    errors = tables["model_errors"].rename(columns=lambda name: name.replace("Δβ", "Error"))
    print(errors.to_string(float_format="{:z.3g}".format))
    print(f"\nErrors are in beta; above zero is unconservative. Tables and figures: {folder}")


if __name__ == "__main__":
    main()

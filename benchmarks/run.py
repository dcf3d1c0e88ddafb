"""Run the benchmarks and print their tables: python benchmarks/run.py [part ...]

Times are only meaningful on a quiet machine, and as ratios within one run.
"""

import argparse
import importlib
import os
import platform
import sys
import warnings
from importlib import metadata
from pathlib import Path

PARTS = (
    *("surfaces", "speed", "scale", "accuracy", "regions", "intervals", "formulas", "fields"),
    *("costly", "gaussian_processes", "run_cache", "plans", "optimisation"),
    *("explorer", "workbook"),
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts or PARTS
    if not set(parts) <= set(PARTS):
        parser.error(f"choose from {', '.join(PARTS)}")
    # The problems and their known answers are those of the tests.
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    import betasurf as bs

    warnings.simplefilter("ignore", bs.BetasurfWarning)
    versions = ", ".join(
        f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "openturns")
    )
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {versions}")
    for part in parts:
        importlib.import_module(part).main()


if __name__ == "__main__":
    main()

"""The size of explore.html, and how soon it answers, on 100,000 cells in headless Chromium."""

import tempfile
import time
from functools import partial
from statistics import median

import numpy as np
import xarray as xr
from explorer_pages import along, explorer_in, result_with
from measuring import agree, best_of, heading, row, show_seconds
from scipy import special

from betasurf._explore.page import render_explorer

SHAPES = [(40, 50, 50), (250, 400), (100_000,)]
# The element that has the focus, and two keys that undo each other.
ACTIONS = {
    "next cell": ("#curve .plot", "ArrowLeft", "ArrowRight"),
    "slider": ("#axis-0", "ArrowLeft", "ArrowRight"),
    "other method": ("#method", "ArrowUp", "ArrowDown"),
}


def large_result(shape):
    """Three methods and three modes, with sampling noise, and one cell in twenty not ok."""
    rng = np.random.default_rng(1)
    axes = [along(f"axis {i}", np.linspace(0, 1, size)) for i, size in enumerate(shape)]
    methods = xr.DataArray([0.2, 0.1, 0], {"method": ["fosm", "form", "estimate"]})
    modes = xr.DataArray([0.5, 0.1, 0], {"mode": ["bending", "shear", "system"]})
    beta = methods + modes + 5.5 - 3 * sum(axis**2 for axis in axes) / len(axes)
    is_sampled = beta["method"] == "estimate"
    beta = beta + is_sampled * beta.copy(data=rng.normal(0, 0.01, beta.shape))
    pf = special.ndtr(-beta).where(is_sampled)
    status = xr.where(beta.copy(data=rng.random(beta.shape)) < 0.05, "target_missed", "ok")
    sampled = {"pf_low": pf / 1.1, "pf_high": pf * 1.1, "cov": beta.where(is_sampled) / 100}
    return result_with(beta, "compare", status=status.astype(object), **sampled)


def response(explorer, selector, *keys):
    """The median time from a key to the finished figures."""
    explorer.press(selector)
    times = []
    for key in keys * 5:
        start = time.perf_counter()
        explorer.press(None, key)
        times.append(time.perf_counter() - start)
    return median(times)


def main():
    heading("cells, for 3 methods and 3 modes", "file", "to write", "to open", *ACTIONS)
    for shape in SHAPES:
        # A new browser each time, which has not compiled Plotly yet.
        with tempfile.TemporaryDirectory() as folder, explorer_in(folder) as explorer:
            result = large_result(shape)
            writing, page = best_of(partial(render_explorer, result))
            opening = best_of(partial(explorer.open, page), 1)[0]
            worst = result.beta.sel({"method": "estimate", "mode": "system"}).min()
            agree(f"β = {worst:.3f}" in explorer.text("#readout"), "the worst cell")
            agree(explorer.page.is_hidden("#thinned"), "the number of cells")
            times = [response(explorer, *action) for action in ACTIONS.values()]
            cells = " × ".join(f"{size:,}" for size in shape)
            size = f"{explorer.path.stat().st_size / 1e6:.0f} MB"
            row(cells, size, *map(show_seconds, [writing, opening, *times]))

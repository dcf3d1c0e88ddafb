"""Rerun every bundled study, and rewrite the gallery: ``python -m betasurf.studies.gallery``.

Run it at the top of a checkout. It writes results/README.md and results/figures/. With the names
of some studies, it redoes only those.
"""

import io
import re
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import betasurf as bs

Entry = Callable[[xr.Dataset, Axes], str]

_INTRODUCTION = """# Gallery

This page shows one figure and one finding from each study that comes with betasurf. β is the
reliability index: the higher it is, the safer the structure. Some inputs are assumed, so the
findings describe these models and no real structure.

- `betasurf run NAME` runs a study. Its report says where every input comes from.
- `betasurf new mine --from NAME` copies a study for you to edit.
- `python -m betasurf.studies.gallery`, at the top of a checkout, runs all the studies and rewrites
  this page. Add the names of some studies to redo only those.
"""


def _system(result: xr.Dataset, method: str) -> xr.Dataset:
    return result.sel({"method": method, "mode": "system"})


def _life(life: xr.DataArray, result: xr.Dataset) -> str:
    if np.isnan(life.item()):
        return "an unknown number of"
    return f"{life.item():.0f}" if np.isfinite(life) else f"over {result.time.max().item():g}"


def _lives_by_cover(result: xr.Dataset) -> str:
    life = _system(result, "lifetime").service_life
    return ", ".join(f"{_life(x, result)} years with {x.cover.item():g} mm" for x in life)


def buried_arch(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.catalogue(result, ax)
    ax.figure.set_figheight(5)  # type: ignore[union-attr]
    own, target = _system(result, "estimate"), result.target_beta
    choices = " and ".join(
        f"{own.design.sel(nominal_fy=fy).item() or 'none'} at {fy} MPa"
        for fy in own.nominal_fy.values
    )
    passing = own.utilisation <= 1
    return (
        f"By sampling, the lightest section with β ≥ {target:g} is {choices}. Of the "
        f"{int(passing.sum())} cases that pass the design check, "
        f"{int((passing & (own.beta < target)).sum())} miss that target."
    )


def buried_arch_ageing(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.surface(result, ax)
    life = _system(result, "estimate").service_life
    return (
        "By sampling, the arch keeps β ≥ "
        f"{result.target_beta:g} longest, for {_life(life.max(), result)} years, under "
        f"{life.idxmax().item():g} m of cover. At {int((life == 0).sum())} of the {life.size} "
        "depths it misses the target when new."
    )


def corroded_plate(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.tornado(result, ax)
    swing = abs(result.sweep_beta.diff("level").squeeze())
    return (
        f"Of the inputs swept, `{swing.idxmax().item()}` moves β most, by {swing.max().item():.2f} "
        "from its low to its high value. `t_min` moves it by "
        f"{swing.sel(input='t_min').item():.2f}."
    )


def corroded_plate_ageing(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.surface(result, ax)
    life = result.service_life.sel({"method": "estimate"})
    start = result.beta.sel({"method": "estimate", "time": 0})
    return (
        f"With a model factor from only eight tests, {int((life == 0).sum())} of the {life.size} "
        f"bars miss β = {result.target_beta:g} at the survey. The best, {start.idxmax().item()}, "
        f"starts at {start.max().item():.2f}."
    )


def plate_least_thickness(result: xr.Dataset, ax: Axes) -> str:
    length = 65
    bs.plot.over_time(result, ax, over="neck_thickness", by="asymmetry", neck_length=length)
    both, one = result.design.sel({"method": "estimate", "neck_length": length}).values
    return (
        f"For β ≥ {result.target_beta:g}, a neck {length} mm long must be {both:.1f} mm thick if "
        f"both faces have lost alike, and {one:.1f} mm if one face has lost it all."
    )


def plate_inspection(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.over_time(result, ax)
    before, after = (
        _life(result.remaining_life.sel({"method": x}), result) for x in ("estimate", "update")
    )
    return (
        f"Measuring the bar takes its remaining life at β = {result.target_beta:g} from {before} "
        f"to {after} years. The readings are synthetic."
    )


def plate_inspection_plan(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.inspection_plan(result, ax)
    times = " and ".join(f"{x:g}" for x in result.time.values[result.plan_inspected.values])
    return (
        f"Left alone, the bar keeps an annual β ≥ {result.target_beta:g} for "
        f"{_life(result.service_life, result)} years. Inspections at {times} years keep it to "
        f"{result.time.max().item():g} if they find nothing, which has a chance of "
        f"{result.plan_nothing_found.min().item():.0%}. The detection curve is assumed."
    )


def rc_beam(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.over_time(result, ax, wc=0.5)
    end = result.time.max().item()
    least = _system(result, "estimate").design.sel(time=end)
    covers = ", ".join(
        f"{'none' if np.isnan(cover) else f'{cover:g} mm'} at w/c {wc:.2f}"
        for wc, cover in zip(least.wc.values, least.values, strict=True)
    )
    return (
        f"Of the covers tried, the least with β ≥ {result.target_beta:g} at {end:g} years is "
        f"{covers}."
    )


def rc_beam_lifetime(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.over_time(result, ax, quantity="pf")
    ages = _lives_by_cover(result)
    return (
        f"Counting every year's chance of failure, the girder keeps β ≥ {result.target_beta:g} for "
        f"{ages} of cover."
    )


def t_girder(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.over_time(result, ax)
    ages = _lives_by_cover(result)
    return (
        f"With a sourced corrosion rate, pitting and impact, the girder keeps β ≥ "
        f"{result.target_beta:g} for {ages} of cover."
    )


def _least_covers(result: xr.Dataset, ax: Axes, age: int = 50) -> str:
    bs.plot.over_time(result, ax, over="cover", by="binder", time=age)
    least = result.design.sel({"method": "estimate", "time": age})
    covers = ", ".join(
        f"{'more than any tried' if np.isnan(x) else f'{x.item():g} mm'} with {x.binder.item()}"
        for x in least
    )
    return (
        f"Of the covers tried, the least that keeps the chance of corrosion within {age} years "
        f"below 10% is {covers}."
    )


def durability_chloride(result: xr.Dataset, ax: Axes) -> str:
    return _least_covers(result, ax)


def durability_carbonation(result: xr.Dataset, ax: Axes) -> str:
    return _least_covers(result, ax)


def durability_cheapest_cover(result: xr.Dataset, ax: Axes) -> str:
    cover, wc = (result.optimize_optimum.sel(parameter=x) for x in ("nominal_cover", "wc"))
    for distance in result.distance.values:
        own = cover.sel(distance=distance)
        ax.plot(own.time, own, "o-", label=f"{distance:g} cm from the road")
        for x, y, mix in zip(own.time.values, own.values, wc.sel(distance=distance), strict=True):
            ax.annotate(f"w/c {mix.item():.2f}", (x, y), (4, -11), textcoords="offset points")
    ax.set(xlabel="design life (years)", ylabel="cover of the cheapest design (mm)")
    ax.margins(0.12)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    worst = {"distance": result.distance.min().item(), "time": result.time.max().item()}
    return (
        f"For {worst['time']:g} years at {worst['distance']:g} cm from the road, the cheapest "
        f"design has {cover.sel(worst).item():.0f} mm of cover and a w/c of "
        f"{wc.sel(worst).item():.2f}. The prices are assumed."
    )


def slab_crack_spacing(result: xr.Dataset, ax: Axes) -> str:
    cover = result.cover.min().item()
    bs.plot.surface(result, ax, cover=cover)
    beta = result.beta.sel({"method": "estimate", "cover": cover})
    allowed = beta.steel_stress.where(beta >= result.target_beta).max("steel_stress")
    close, wide = (
        f"{x.item():g} MPa with bars {x.bar_spacing.item():g} mm apart" for x in allowed[[0, -1]]
    )
    return (
        f"Under {cover:g} mm of cover, the greatest mean stress tried that keeps β ≥ "
        f"{result.target_beta:g} is {close}, and {wide}."
    )


def slab_crack(result: xr.Dataset, ax: Axes) -> str:
    stress, cycles = result.steel_stress.min().item(), 1e7
    bs.plot.over_time(result, ax, steel_stress=stress)
    beta = result.beta.sel({"method": "monte_carlo", "steel_stress": stress, "cycles": cycles})
    published, corrected = beta.sel(mode=["as_published", "true_polynomials"]).values
    return (
        f"After {cycles:,.0f} cycles at {stress:g} MPa, β is {published:.1f} with "
        f"the published initial crack depth, and {corrected:.1f} without its "
        "arithmetic slip."
    )


def truss(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.catalogue(result, ax)
    fosm, form = (result.beta.sel({"method": name}) for name in ("fosm", "form"))
    return (
        f"FOSM is within {abs(fosm - result.beta_printed).max().item():.4f} of the paper's "
        f"{fosm.size} printed indices, and within {abs(fosm - form).max().item():.3f} of FORM. The "
        f"lowest β by FORM is {form.min().item():.2f}."
    )


def truss_ageing(result: xr.Dataset, ax: Axes) -> str:
    bs.plot.over_time(result, ax)
    life = result.service_life.sel({"method": "lifetime"})
    ages = ", ".join(f"{_life(x, result)} years in {x.corrosivity.item()}" for x in life)
    return (
        f"By the atmosphere's corrosivity, the strut keeps β ≥ {result.target_beta:g} for {ages}."
    )


def truss_system(result: xr.Dataset, ax: Axes) -> str:
    lowest = result.beta.sel({"method": "form"}).drop_sel(mode="system").min("load_level")
    # Of two members that mirror each other, one is enough.
    distinct = np.unique(lowest.round(3), return_index=True)[1]
    weakest = lowest["mode"].values[distinct[:3]].tolist()
    bs.plot.over_time(result, ax, mode=[*weakest, "system"])
    own = result.sel({"method": "estimate"})
    level = bs.service_life(own.sel(mode="system"), result.target_beta, "load_level").item()
    gap = own.beta.drop_sel(mode="system").min("mode") - own.beta.sel(mode="system")
    return (
        f"The truss falls to β = {result.target_beta:g} at {level:.2f} times the paper's load. Its "
        f"β lies {gap.min().item():.2f} to {gap.max().item():.2f} below that of its weakest member."
    )


ENTRIES: dict[str, Entry] = {
    entry.__name__: entry
    for entry in (
        rc_beam,
        rc_beam_lifetime,
        t_girder,
        durability_chloride,
        durability_carbonation,
        durability_cheapest_cover,
        plate_inspection,
        plate_inspection_plan,
        plate_least_thickness,
        corroded_plate,
        corroded_plate_ageing,
        buried_arch,
        buried_arch_ageing,
        slab_crack,
        slab_crack_spacing,
        truss,
        truss_system,
        truss_ageing,
    )
}


def write_gallery(results: dict[str, xr.Dataset], folder: Path) -> None:
    """Write README.md and a figure for each of these studies' results. Others' entries stay."""
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    page = folder / "README.md"
    earlier = re.split(r"\n(?=## )", page.read_text("utf-8"))[1:] if page.is_file() else []
    parts = {name: text for name in ENTRIES for text in earlier if f"/{name}.png)" in text}
    for name, result in results.items():
        picture = io.BytesIO()
        with style.context(["default", {"font.size": 9}]):
            figure = Figure((7, 3.5), layout="constrained")
            finding = ENTRIES[name](result, figure.add_subplot())
            figure.savefig(picture, format="png", dpi=120)
        # A palette makes the file about a third of the size.
        small: Any = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        small.save(folder / "figures" / f"{name}.png", optimize=True)
        parts[name] = (
            f"## {result.title}\n\n{finding}\n\n![Figure of the study "
            f"{name}](figures/{name}.png)\n\nStudy: [`{name}`](../studies/{name}.toml)\n"
        )
    ordered = [parts[name] for name in ENTRIES if name in parts]
    page.write_text("\n".join([_INTRODUCTION, *ordered]), encoding="utf-8", newline="\n")


def main() -> None:
    if not Path("studies", "gallery.py").is_file():
        sys.exit("Run this at the top of a betasurf checkout, as it rewrites results/README.md.")
    if unknown := set(sys.argv[1:]) - set(ENTRIES):
        sys.exit(f"There is no study {min(unknown)}. Choose from: {', '.join(ENTRIES)}.")
    results = {}
    for name in sys.argv[1:] or ENTRIES:
        print(f"Running {name}", flush=True)
        # The figures mark the cells that are not ok, and each report lists its warnings.
        with warnings.catch_warnings(action="ignore", category=bs.BetasurfWarning):
            results[name] = bs.run_study(Path("studies", f"{name}.toml"))
    write_gallery(results, Path("results"))
    print("Wrote results/README.md and results/figures")


if __name__ == "__main__":
    main()

"""What a result says against its target, in the few facts that a reader needs first."""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .._results.access import grid_dims, labels
from .loading import methods_of, time_axis
from .periods import Period, period
from .targets import MISSED, UNDECIDED, is_approximation, judge, leading_method, sides, target_of
from .windows import for_period
from .wording import (
    by_method,
    show_beta,
    show_cell,
    show_choice,
    show_count,
    show_label,
    show_life,
    show_pf,
    show_status,
    with_units,
)

Fact = tuple[str, str]

_MOST_NAMED = 3
_HUGE = 1e300
_DOUBTFUL_CHOICES = {
    "not_monotonic": "not every larger or later value meets the target",
    "uncertain": "the choice rests on a result that is not ok",
}


@dataclass(frozen=True)
class Verdict:
    """`outcome` is "met", "missed", "undecided", or "no_target".

    `mode` is the entry that is judged: the system, or without one the worst mode. `cell` is the
    worst cell. `period` says which β is judged. `facts` pairs a heading with a sentence.
    """

    outcome: str
    headline: str
    method: str
    mode: str | None
    cell: dict[str, Any]
    facts: list[Fact]
    period: Period


def is_numeric(axis: xr.DataArray) -> bool:
    return axis.dtype.kind in "fiu"


def with_method(result: xr.Dataset) -> xr.Dataset:
    """The result with a `method` dimension, if only of length one."""
    if "method" in result.dims:
        return result
    return result.drop_vars("method", errors="ignore").expand_dims(method=methods_of(result))


def as_judged(result: xr.Dataset) -> xr.Dataset:
    """The result with a `method` dimension, and with β for the period of its own target."""
    return _without_unfounded_decisions(for_period(with_method(result), target_of(result)))


def _without_unfounded_decisions(result: xr.Dataset) -> xr.Dataset:
    """Release 0.1.0 stored lives and designs that rest on β for too short a period."""
    methods, target = labels(result, "method"), target_of(result)
    founded = xr.DataArray([period(result, x, target).covered for x in methods], dims="method")
    if founded.all():
        return result
    blanks = {"design_beta": np.nan, "design_status": "none"}
    if "design" in result.data_vars:
        blanks["design"] = np.nan if is_numeric(result["design"]) else ""
    masked = {
        name: result[name].where(founded, x)
        for name, x in blanks.items()
        if name in result.data_vars
    }
    if (
        "service_life" in result.data_vars
        and (over := result["service_life"].attrs["over"]) in result.dims
    ):
        # A target that is missed from the start is missed for any longer period too.
        kept = founded | (result["service_life"] <= result[over].min())
        lives = (name for name in ("service_life", "remaining_life") if name in result.data_vars)
        masked |= {name: result[name].where(kept) for name in lives}
    return result.assign(masked)


def has_system(result: xr.Dataset | xr.DataArray) -> bool:
    return "mode" in result.dims and "system" in labels(result, "mode")


def judged_part(result: xr.Dataset, method: str) -> xr.Dataset:
    """One method's numbers, of the system if there is one."""
    own = with_method(result).sel({"method": method})
    return own.sel(mode="system", drop=True) if has_system(own) else own


def worst_place(beta: xr.DataArray, method: str) -> dict[str, Any]:
    """The labels of a method's lowest β. Other methods break ties, as where every sample fails."""
    methods = labels(beta, "method")
    rest = [name for name in methods if name != method]
    order = dict.fromkeys([method, leading_method(rest or methods), *rest])
    layers = [beta.sel({"method": name}) for name in order]
    tied = np.ones(layers[0].shape, bool)
    for layer in layers:
        values = np.nan_to_num(layer.values, nan=2 * _HUGE, posinf=_HUGE, neginf=-_HUGE)
        tied &= values == np.where(tied, values, np.inf).min()
    index = np.unravel_index(tied.argmax(), tied.shape)
    place = zip(layers[0].dims, index, strict=True)
    return {
        str(dim): labels(beta[dim][i], dim)[0] if dim in beta.coords else int(i) for dim, i in place
    }


def design_choices(judged: xr.Dataset) -> tuple[xr.Dataset, str] | None:
    """A study's design choices, at the last time if it has a life, and words for that time."""
    if "design" not in judged.data_vars or judged["design"].attrs["over"] not in judged.dims:
        return None
    choices = judged[["design", "design_beta", "design_status"]]
    time = judged["service_life"].attrs["over"] if "service_life" in judged.data_vars else None
    if time not in choices.dims:
        return choices, ""
    last = {str(time): max(labels(judged, time))}
    return choices.sel(last, drop=True), f" at {show_cell(judged, last)}"


def verdict(result: xr.Dataset) -> Verdict:
    """Judge a result by its most trustworthy method."""
    result = as_judged(result)
    method, system = leading_method(labels(result, "method")), has_system(result)
    entries = result.sel(mode="system", drop=True) if system else result
    judged, target = judged_part(result, method), target_of(result)
    judged_period = period(result, method, target)
    place = worst_place(entries["beta"], method)
    cell = {dim: place[dim] for dim in grid_dims(result)}

    if "mode" not in entries.dims:
        facts = [("Worst cell" if cell else "Result", _worst_text(entries, method))]
    elif entries.sizes["mode"] <= _MOST_NAMED:
        facts = [
            (
                f"{'Worst' if cell else 'Result'} for {show_label(mode)}",
                _worst_text(entries.sel(mode=mode), method),
            )
            for mode in labels(entries, "mode")
        ]
    else:
        facts = [("Worst mode" + " and cell" * bool(cell), _worst_text(entries, method))]
    if system:
        modes = result["beta"].sel(cell | {"method": method}).drop_sel(mode="system")
        facts += _governing(modes, result.attrs.get("system", "series"), show_cell(result, cell))
    facts += _life_facts(judged) + _design_facts(judged) + _cautions(judged, target)
    outcome, headline = _headline(judged, target, by_method(method, "according to"))
    if target is not None and is_approximation(method):
        headline += ' This is an approximation. To check it by sampling, add the method "estimate".'
    if (judged["status"] == "evidence_conflict").any():
        headline += " Do not rely on this yet: the evidence conflicts with the inputs."
        outcome = "undecided" if outcome == "met" else outcome
    mode = "system" if system else place.get("mode")
    return Verdict(outcome, headline, method, mode, cell, facts, judged_period)


def cells_sentence(result: xr.Dataset) -> str:
    """What the verdict counts, for a reader who has not met the word "cell"."""
    sizes = {dim: result.sizes[dim] for dim in grid_dims(result) if result.sizes[dim] > 1}
    if not sizes:
        return ""
    (*others, last), cells = sizes, prod(sizes.values())
    shape = " × ".join(f"{size:,}" for size in sizes.values())
    each = (
        f"combination of {', '.join(others)} and {last} ({shape})" if others else f"value of {last}"
    )
    text = f"There are {cells:,} cells, one for each {each}."
    if "mode" in result.dims and not has_system(result):
        text += f" Each mode is judged alone, which makes {cells * result.sizes['mode']:,} cases."
    return text


def _noun(judged: xr.Dataset) -> str:
    """What one value of β is for. Modes that form no system each have their own."""
    if "mode" not in judged.dims:
        return "cell"
    return "mode" if judged["beta"].size == judged.sizes["mode"] else "case"


def _among(count: int, total: int, noun: str = "cell") -> str:
    if total == 1:
        return ""
    if count < total:
        return f" in {count:,} of {total:,} {noun}s"
    return f" in both {noun}s" if total == 2 else f" in all {total:,} {noun}s"


def _from_when(judged: xr.Dataset, missed: xr.DataArray) -> str:
    """Where the cells are just times, and all from one on miss the target."""
    time = time_axis(judged)
    if missed.dims != (time,) or not is_numeric(missed[time]) or missed.all():
        return ""
    first = missed[time][missed].min().item()
    return f" from {show_cell(judged, {time: first})}" * bool(missed[missed[time] >= first].all())


def _headline(judged: xr.Dataset, target: float | None, source: str) -> tuple[str, str]:
    if target is None:
        return "no_target", f"No target is set. These are the results {source}."
    side = sides(*judge(judged, target), target)
    missed, open_, total = int((side == MISSED).sum()), int((side == UNDECIDED).sum()), side.size
    start, noun = f"The target β ≥ {target:.4g} is", _noun(judged)
    if missed:
        rest = f" It is undecided in {show_count(open_, f'other {noun}')}." if open_ else ""
        where = _from_when(judged, side == MISSED) or _among(missed, total, noun)
        return "missed", f"{start} missed{where}, {source}.{rest}"
    if open_:
        return "undecided", f"{start} undecided{_among(open_, total, noun)}, {source}."
    return "met", f"{start} met{_among(total, total, noun)}, {source}."


def _worst_text(entries: xr.Dataset, method: str) -> str:
    place, own = worst_place(entries["beta"], method), entries.sel({"method": method})
    worst = own.sel(place)
    beta, status = worst["beta"].item(), worst["status"].item()
    if np.isnan(beta):
        return "the method found no answer"
    if status == "no_failures":
        bound = own["pf_high"].max().item()
        return f"no sample failed, so p_f < {show_pf(bound)}"
    if beta == -np.inf and (ties := int((own["beta"] == beta).sum())) > 1:
        return f"p_f = 1{_among(ties, own['beta'].size, _noun(own))}"
    name = period(entries, method, target_of(entries)).name
    span = f" ({name})" * bool(name)
    text = f"β = {show_beta(beta)}, p_f = {show_pf(worst['pf'].item())}{span}"
    text += f", at {show_cell(entries, place)}" * bool(place)
    return text if status == "ok" else f"{text}; its status is {show_status(status)}"


def _governing(modes: xr.DataArray, system: str, cell: str) -> list[Fact]:
    """The strongest mode of a parallel system, or else the weakest."""
    ranked = (-modes if system == "parallel" else modes).fillna(np.inf)
    if ranked.min() == np.inf:
        return []
    first = modes[ranked == ranked.min()]
    names = ", ".join(labels(first, "mode")[:_MOST_NAMED]) + ", …" * (first.size > _MOST_NAMED)
    # Where it takes several modes to fail, the weakest need not decide anything.
    title = "Governing mode" if system in ("series", "parallel") else "Weakest mode"
    if first[0] == -np.inf:  # Cells may tie here, and the worst cell's line then names none.
        return [(title, f"{names}, with p_f = 1" + f" at {cell}" * bool(cell))]
    where = " in that cell" * bool(cell)
    return [(title, f"{names}, with β = {show_beta(first[0].item())}{where}")]


def _life_facts(judged: xr.Dataset) -> list[Fact]:
    facts = []
    for name in ("service_life", "remaining_life"):
        if name in judged.data_vars and judged[name].attrs["over"] in judged.dims:
            lives = judged[name]
            axis, since = judged[lives.attrs["over"]], lives.attrs.get("age", 0)
            known = lives.values[~np.isnan(lives.values)]
            text = "unknown"
            if known.size:
                ends = dict.fromkeys(show_life(x, axis, since) for x in (known.min(), known.max()))
                text = with_units(" to ".join(ends), axis)
                text += f" from {show_cell(judged, {str(axis.name): since})}" if since else ""
                dims = " and ".join(map(str, lives.squeeze().dims))
                text += f", depending on {dims}" * (len(ends) > 1)
            if 0 < known.size < lives.size:
                text += f"; unknown{_among(lives.size - known.size, lives.size, 'case')}"
            facts.append((str(lives.attrs["long_name"]).capitalize(), text))
    return facts


def _choices_text(choices: xr.DataArray, axis: xr.DataArray, when: str) -> str:
    every, dims = choices.values.ravel().tolist(), list(map(str, choices.squeeze().dims))
    chosen = [x for x in every if x == x and x != ""]
    if not chosen:
        return f"no value of {axis.name} is known to meet the target{when}"
    if len(set(chosen)) > 1 and len(chosen) == len(every) <= _MOST_NAMED:
        pairs = (
            f"{with_units(show_choice(x), axis)} for {show_cell(choices, {dims[0]: label})}"
            for x, label in zip(every, labels(choices, dims[0]), strict=True)
        )
        return f"{axis.name} = {', '.join(pairs)}{when}"
    numeric = is_numeric(axis)
    names = list(dict.fromkeys(map(show_choice, [min(chosen), max(chosen)] if numeric else chosen)))
    listed = (" to " if numeric else " or ").join(names[:_MOST_NAMED])
    listed += " …" * (len(names) > _MOST_NAMED)
    text = f"{axis.name} = {with_units(listed, axis)}{when}"
    text += f", depending on {' and '.join(dims)}" * (len(names) > 1)
    missing = len(every) - len(chosen)
    return f"{text}; none is enough{_among(missing, len(every), 'case')}" if missing else text


def _design_facts(judged: xr.Dataset) -> list[Fact]:
    facts = []
    if found := design_choices(judged):
        choices, when = found
        status = choices["design_status"].values
        text = _choices_text(choices["design"], judged[choices["design"].attrs["over"]], when)
        for name, words in _DOUBTFUL_CHOICES.items():
            if count := int((status == name).sum()):
                text += f"; {words}{_among(count, status.size, 'case')}"
        facts.append(("Design choice", text))
    if "utilisation" in judged.data_vars:
        passing, total = int((judged["utilisation"] <= 1).sum()), judged["utilisation"].size
        text = f"passes{_among(passing, total)}" if passing else f"fails{_among(total, total)}"
        facts.append(("Design check", text))
    return facts


def _cautions(judged: xr.Dataset, target: float | None) -> list[Fact]:
    status, parts = judged["status"].values, []

    def where(count: int) -> str:
        return f" in {show_count(count, _noun(judged))}" * (status.size > 1)

    if (marked := status[(status != "ok") & (status != "no_failures")]).size:
        names = " or ".join(map(show_status, sorted(set(marked.tolist()))))
        parts.append(f"the status is {names}{where(marked.size)}")
    if target is not None and "pf_low" in judged.data_vars:
        limit = special.ndtr(-target)
        within = (judged["pf_low"] < limit) & (limit < judged["pf_high"]) & (judged["pf"] > 0)
        if close := int(within.sum()):
            parts.append(
                f"β could be on either side of the target{where(close)}, given its 95% interval"
            )
        if few := int(((judged["status"] == "no_failures") & (judged["pf_high"] > limit)).sum()):
            parts.append(
                f"no sample failed{where(few)}, but it takes more samples to show that the target "
                "is met"
            )
    return [("Caution", "; ".join(parts))] if parts else []

"""The times at which a load process is seen, and what a grid of times cannot show."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from .._errors import InputError
from .._types import Array
from .dependence import CopulaDependence, GaussianDependence
from .process import Process
from .space import Space

# A smooth path crosses the level u between such steps unseen about u²/(12·8²) of the time. That
# is 1.4% of the crossings at u = 3, and 3.4% at u = 5.
STEPS_PER_LENGTH = 8
# Steps may be this much longer than asked for, so that rounding does not halve them.
_SLACK = 1 + 1e-6
# The level at which an exponential kernel's unseen crossings are judged, and how many may be.
_TYPICAL_LEVEL = 4.0
_TOLERATED_RATIO = 1.05


def with_settled_step(name: str, process: Process, over: str, axis: Array) -> Process:
    """Only a smooth process is left without a step. No grid can follow a rough one."""
    length = process.correlation_length
    if process.step is not None or (process.kernel == "gaussian" and length > 0):
        return process
    gaps = np.diff(axis)
    if not len(gaps) or not np.allclose(gaps, gaps[0], rtol=1e-6, atol=0):
        fault = "has no even step"
    elif 0 < length * _SLACK < gaps[0]:
        fault = f"has steps of {gaps[0]:g}, which are longer than the correlation length"
    else:
        return replace(process, step=float(gaps.mean()))
    raise InputError(
        f"'{name}' would take one value for each step of '{over}', but that axis {fault}. Say how "
        f"long each value lasts, as in Process(..., step=1), and state '{name}' as its maximum "
        "over that time."
    )


def doubt_about_step(name: str, process: Process, over: str) -> str | None:
    """For a process whose step was not stated, but taken from the axis."""
    assert process.step
    if process.correlation_length:
        # Siegmund's ν: the share of an Ornstein-Uhlenbeck path's crossings that the steps show.
        half = _TYPICAL_LEVEL * np.sqrt(process.step / process.correlation_length / 2)
        below, density = special.ndtr(half), np.exp(-(half**2) / 2) / np.sqrt(2 * np.pi)
        ratio = half * (half * below + density) / max(below - 0.5, 1e-300)
        if ratio < _TOLERATED_RATIO:
            return None
        risk = f"If it also varies between them, p_f may be {ratio:.2g} times as high"
    elif np.isclose(process.step, 1):
        return None
    else:
        risk = "So p_f depends on the axis"
    return (
        f"'{name}' takes one value for each step of '{over}'. {risk}. State it as its maximum over "
        f"one step, and confirm that with Process(..., step={process.step:g})."
    )


def counts_within(gaps: Array, longest: float) -> Array:
    """Into how many steps each gap must be cut."""
    counts: Array = np.ceil(gaps / (longest * _SLACK)).clip(min=1)
    return counts


def subdivided(times: Array, longest: float) -> Array:
    """The times, with each longer gap cut into equal steps."""
    places = np.append(0, counts_within(np.diff(times), longest).cumsum())
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, times))


def refuse_dependent_processes(space: Space, processes: Mapping[str, Process]) -> None:
    """A process keeps its stated kernel only if all that it depends on shares that kernel."""
    dependence = space.dependence
    names = dependence.names if dependence else ()
    for i, name in enumerate(names):
        for j, other in enumerate(names if name in processes else ()):
            if isinstance(dependence, GaussianDependence):
                linked = (np.abs((dependence.root[i] * dependence.root[j]).sum(0)) > 1e-9).any()
                clash = linked and processes.get(other) != processes[name]
            else:
                assert isinstance(dependence, CopulaDependence)
                clash = i != j and not dependence.copula.getMarginal([i, j]).hasIndependentCopula()
            if clash:
                raise InputError(
                    f"'{name}' is a process and depends on '{other}', which would change its "
                    "correlation in time. A process may only be correlated with an input that has "
                    "the same Process, through correlation=. Otherwise split it into two inputs, "
                    "a shared part and its own, and add them in g."
                )

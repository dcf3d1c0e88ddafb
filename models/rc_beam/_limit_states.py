"""The girder's limit states and its design check."""

import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._limit_state import Array, Value, limit_state, quantity
from .._shared import declare_keywords, positive
from ._chloride import front_advance, resolve_diffusion
from ._girder import (
    Deflection,
    DesignCheck,
    Flexure,
    Loaded,
    Section,
    SectionFlexure,
    SectionShear,
    Shear,
)
from ._glossary import GLOSSARY
from ._inputs import check, check_approximation
from ._loads import uniform_moment, uniform_shear
from ._resistance import bottom_bars, corroded_moment, corroded_shear
from ._section import cracked_inertia, midspan_deflection

Keywords = ParamSpec("Keywords")
Result = TypeVar("Result")


def _taking(
    kind: Callable[Keywords, Section],
) -> Callable[[Callable[..., Result]], Callable[Keywords, Result]]:
    """Make a limit state whose `**inputs` are the fields of `kind`, for editors as at run time."""

    def declare(function: Callable[..., Result]) -> Callable[Keywords, Result]:
        own = inspect.signature(kind).parameters
        declare_keywords(function, [own[name] for name in GLOSSARY if name in own])
        vars(function)["check_approximation"] = check_approximation
        return limit_state(GLOSSARY, check)(function)

    return declare


@_taking(Flexure)
def flexure(**inputs: Any) -> tuple[Array, Value]:
    """Bending of a corroding girder: moment capacity against dead load and traffic (kN·m)."""
    girder = Flexure(**inputs)
    return corroded_moment(girder, girder.flexure_factor), _moment(girder)


@_taking(Shear)
def shear(**inputs: Any) -> tuple[Array, Value]:
    """Shear at the support of a corroding girder: capacity against dead load and traffic (kN)."""
    girder = Shear(**inputs)
    return corroded_shear(girder, girder.shear_factor), _shear_force(girder)


@_taking(SectionFlexure)
def section_flexure(**inputs: Any) -> tuple[Array, Value]:
    """Bending of a corroding section: moment capacity against a moment that you give (kN·m)."""
    section = SectionFlexure(**inputs)
    return corroded_moment(section, section.flexure_factor), section.moment


@_taking(SectionShear)
def section_shear(**inputs: Any) -> tuple[Array, Value]:
    """Shear of a corroding section: capacity against a shear force that you give (kN)."""
    section = SectionShear(**inputs)
    return corroded_shear(section, section.shear_factor), np.abs(section.shear_force)


@_taking(Deflection)
def deflection(**inputs: Any) -> tuple[Array, Value]:
    """Deflection of the cracked girder: the moment that reaches the limit against traffic (kN·m).

    Moments are compared because the deflection itself is infinite once the bars are gone.
    """
    girder = Deflection(**inputs)
    bars, span = bottom_bars(girder, girder.bar_count, girder.bar_diameter), positive(girder.span)
    inertia = cracked_inertia(
        area=girder.corrosion().area(bars.diameter, bars.effective_count),
        depth=bars.depth,
        width=girder.width,
        fc=girder.fc,
        steel_modulus=girder.steel_modulus,
        flange_width=girder.flange_width,
        flange_thickness=girder.flange_thickness,
    )
    limit = span / positive(girder.deflection_ratio)
    compliance = midspan_deflection(moment=1.0, span=span, fc=girder.fc, inertia=1.0)
    return limit / compliance * inertia, girder.traffic_moment()


@limit_state(GLOSSARY, check)
def initiation(
    *,
    time: Value,
    cover: Value,
    surface_chloride: Value,
    critical_chloride: Value,
    wc: Value | None = None,
    diffusion: Value | None = None,
    diffusion_factor: Value = 1.0,
) -> Array:
    """Start of corrosion: the cover that the critical chloride content has yet to cross (mm).

    It has the sign of the initiation time less the age, and stays finite where that does not.
    """
    coefficient = resolve_diffusion(wc, diffusion, diffusion_factor)
    advance = front_advance(coefficient, surface_chloride, critical_chloride)
    return positive(cover) - advance * np.sqrt(np.maximum(time, 0.0))


@quantity
@_taking(DesignCheck)
def utilisation(**inputs: Any) -> Array:
    """Design check: factored load over factored capacity, the worse of bending and shear."""
    girder = DesignCheck(**inputs)
    girder.dead_load = girder.dead_load_factor * girder.dead_load
    girder.live_factor = girder.live_load_factor * girder.live_factor
    bending = _moment(girder) / positive(corroded_moment(girder, girder.flexure_phi))
    shearing = _shear_force(girder) / positive(corroded_shear(girder, girder.shear_phi))
    return np.maximum(bending, shearing)


def _moment(girder: Loaded) -> Value:
    return uniform_moment(load=girder.dead_load, span=girder.span) + girder.traffic_moment()


def _shear_force(girder: Loaded) -> Value:
    return uniform_shear(load=girder.dead_load, span=girder.span) + girder.traffic_shear()

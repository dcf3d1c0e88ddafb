"""How fast the steel corrodes, and how much of a bar is left."""

from dataclasses import dataclass

import numpy as np

from .._limit_state import Array, Value
from .._shared import not_negative, positive
from ._arrays import overwrite
from ._chloride import initiation_time, resolve_diffusion

# Printed.
RATE_COEFFICIENT = 37.8  # µA/cm² · mm
RATE_EXPONENT = -1.64
PENETRATION_PER_CURRENT = 0.0116  # mm/year for 1 µA/cm²
BOLOMEY_SLOPE = 27.0  # MPa
BOLOMEY_OFFSET = 13.5  # MPa
# Recalled, not confirmed; the exponent that goes with it is 0.29.
DECAY_COEFFICIENT = 0.85
# Stands in for an infinite initiation time, on which screening has no bounds.
_NEVER = 1e9  # years


def water_cement_ratio(fc: Value) -> Value:
    """Bolomey's w/c for a concrete strength in MPa (eq. 9)."""
    return BOLOMEY_SLOPE / (fc + BOLOMEY_OFFSET)


def corrosion_current(*, wc: Value, cover: Value) -> Array:
    """Corrosion current density (µA/cm²) under `cover` mm of concrete (eq. 4)."""
    return RATE_COEFFICIENT * positive(1 - wc) ** RATE_EXPONENT / positive(cover)


def penetration(i_corr: Value, years: Value) -> Value:
    """Loss of radius (mm) after `years` at `i_corr` µA/cm² (eqs. 1, 5)."""
    return PENETRATION_PER_CURRENT * years * i_corr


def equivalent_years(years: Value, decay_exponent: Value) -> Array:
    """Years at constant i_corr that do the damage of `years` at 0.85·i_corr·T^(−exponent)."""
    power = positive(1 - decay_exponent)
    return DECAY_COEFFICIENT / power * np.maximum(years, 0.0) ** power


def pitted_area(diameter: Value, pit_depth: Value) -> Array:
    """Area (mm²) left of one bar at a hemispherical pit (Val and Melchers); lengths in mm.

    The pit is a circle centred on the bar's surface, so one expression for the overlap of two
    circles covers all the branches in which this model is usually written.
    """
    diameter = positive(diameter)
    x = np.clip(pit_depth / diameter, 0.0, 1.0)
    share = (0.5 - x * x) * np.arccos(x) + 0.5 * x * np.sqrt(1 - x * x)
    area: Array = diameter * diameter * np.maximum(share, 0.0)
    return area


def bar_area(diameter: Value, *, i_corr: Value, years: Value) -> Array:
    """Area (mm²) left of one bar after `years` of uniform corrosion (eqs. 2, 3, 6-8, 13)."""
    return Corrosion(np.maximum(i_corr, 0.0), np.maximum(years, 0.0)).area(diameter, 1.0)


@dataclass(frozen=True)
class Corrosion:
    """The attack on every bar of a section.

    Current and duration stay apart, as only their product has the shape of the whole surface.
    """

    i_corr: Value
    years: Value
    pitting_factor: Value | None = None

    def area(self, diameter: Value, weight: Value) -> Array:
        """A new array of `weight` (zero or more) times the area left of one bar."""
        # The weight goes inside the square, where it meets only the small arrays.
        root = np.sqrt(np.pi / 4 * weight)
        work = penetration(self.i_corr, 2 * root) * self.years
        work = overwrite(work, np.subtract, root * diameter, work)
        work = overwrite(work, np.maximum, work, 0.0)
        uniform = overwrite(work, np.square, work)
        if self.pitting_factor is None:
            return uniform
        # A shallow pit alone removes less than the average loss, which no worst section can do.
        pit_depth = penetration(self.pitting_factor * self.i_corr, self.years)
        return np.minimum(uniform, weight * pitted_area(diameter, pit_depth))


@dataclass(kw_only=True)
class Exposure:
    """The arguments that every corroding limit state takes."""

    time: Value
    cover: Value
    wc: Value | None = None
    i_corr: Value | None = None
    corrosion_factor: Value = 1.0
    decay_exponent: Value | None = None
    pitting_factor: Value | None = None
    initiation_time: Value | None = None
    surface_chloride: Value | None = None
    critical_chloride: Value | None = None
    diffusion: Value | None = None
    diffusion_factor: Value = 1.0

    def corrosion(self) -> Corrosion:
        if self.i_corr is not None:
            current = np.maximum(self.i_corr, 0.0)
        elif self.wc is not None:
            current = corrosion_current(wc=self.wc, cover=self.cover)
        else:
            raise ValueError("The corrosion rate needs 'wc' or 'i_corr'; give one of them.")

        start, decay = self.start(), self.decay_exponent
        time = self.time if start is None else self.time - start
        years = not_negative(time) if decay is None else equivalent_years(time, decay)
        return Corrosion(current * np.maximum(self.corrosion_factor, 0), years, self.pitting_factor)

    def start(self) -> Array | None:
        """The age at which corrosion starts, unless it does so at once."""
        surface, critical = self.surface_chloride, self.critical_chloride
        if surface is None and critical is None and self.diffusion is None:
            given = self.initiation_time
            return None if given is None else np.minimum(not_negative(given), _NEVER)
        if self.initiation_time is not None:
            raise ValueError(
                "'initiation_time' and the chloride inputs both say when corrosion starts; leave "
                "out either it, or 'surface_chloride', 'critical_chloride' and 'diffusion'."
            )
        if surface is None or critical is None:
            raise ValueError(
                "Chloride initiation needs both 'surface_chloride' and 'critical_chloride'; give "
                "both, or leave out every chloride input for corrosion to start at age 0."
            )
        return initiation_time(
            cover=self.cover,
            diffusion=resolve_diffusion(self.wc, self.diffusion, self.diffusion_factor),
            surface_chloride=surface,
            critical_chloride=critical,
        )

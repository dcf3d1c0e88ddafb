"""The data files that a study names: their keys, their readings, and the inputs fitted to them."""

from typing import Any

import numpy as np
from pydantic import Field

from ..._analysis.fit import fit
from ..._analysis.fit_record import as_record
from ..._errors import canonical
from ..._files.censored import CensoredReadings
from ..._files.readings import read_readings
from ..._inputs.base import Distribution
from ..._inputs.distributions import FAMILIES
from ..._types import Array
from .schema import Section
from .sources import Sources


class ReaderOptions(Section):
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    missing: float | str | list[float | str] | None = None

    def reader_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ReaderOptions.model_fields}


class TableSpec(ReaderOptions):
    file: str | None = None
    builtin: str | None = None
    index: str | None = None
    show: list[str] = Field(default_factory=list)


class ReadingsSpec(ReaderOptions):
    file: str
    column: str | int | list[str | int] | None = None
    censored: bool = False


class FittedSpec(ReadingsSpec):
    dist: str | None = None
    predictive: bool = False
    basis: str | None = None


def _read(spec: ReadingsSpec, sources: Sources) -> Array | CensoredReadings:
    path = sources.path(spec.file)
    return read_readings(path, spec.column, censored=spec.censored, **spec.reader_options())


def readings(spec: ReadingsSpec, sources: Sources) -> Array:
    """The values of a measurement. Censored ones refuse to become an array."""
    return np.asarray(_read(spec, sources))


def fitted_input(spec: FittedSpec, sources: Sources) -> tuple[Distribution, dict[str, Any]]:
    """The best distribution, and what a result keeps of the fit."""
    candidates = None if spec.dist is None else [canonical("distribution", spec.dist, FAMILIES)]
    fitted = fit(_read(spec, sources), candidates, predictive=spec.predictive)
    source = f"fitted to {len(fitted.readings)} readings in {spec.file}"
    if isinstance(spec.column, list):
        source += f", columns {', '.join(map(str, spec.column))}"
    elif spec.column is not None:
        source += f", column {spec.column}"
    if fitted.readings.censored:
        source += f", {fitted.readings.censored} of them censored"
    if spec.predictive:
        source += ", with the uncertainty of its parameters"
    return fitted.best, {"source": source, **as_record(fitted)}

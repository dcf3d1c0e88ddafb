"""The data files that a study names: their keys, their readings, and the inputs fitted to them."""

from typing import Any

import numpy as np
from pydantic import Field

from ..._analysis.fit import Fit, fit
from ..._files.table import read_readings
from ..._inputs.base import Distribution
from ..._inputs.distributions import FAMILIES
from .parsing import canonical
from .schema import Section
from .sources import Sources

# A result keeps at most this many of a fit's values, evenly spread by rank, for its plot.
_STORED_READINGS = 2000


class ReaderOptions(Section):
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None

    def reader_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ReaderOptions.model_fields}


class TableSpec(ReaderOptions):
    file: str | None = None
    builtin: str | None = None
    index: str | None = None
    show: list[str] = Field(default_factory=list)


class ReadingsSpec(ReaderOptions):
    file: str
    column: str


class FittedSpec(ReadingsSpec):
    dist: str | None = None
    basis: str | None = None


def readings(spec: ReadingsSpec, sources: Sources) -> Any:
    return read_readings(sources.path(spec.file), spec.column, **spec.reader_options())


def fitted_input(spec: FittedSpec, sources: Sources) -> tuple[Distribution, dict[str, Any]]:
    """The best distribution, and what a result keeps of the fit."""
    candidates = None if spec.dist is None else [canonical("distribution", spec.dist, FAMILIES)]
    fitted = fit(readings(spec, sources), candidates)
    source = f"fitted to {fitted.values.size} readings in {spec.file}, column {spec.column}"
    return fitted.best, {"source": source, **_stored(fitted)}


def _stored(fitted: Fit) -> dict[str, Any]:
    count = min(fitted.values.size, _STORED_READINGS)
    ranks = ((np.arange(count) + 0.5) * fitted.values.size / count).astype(int)
    return {
        "values": np.sort(fitted.values)[ranks].tolist(),
        "ranking": [
            {"name": each.name, "bic": each.bic, "ks": each.ks, "parameters": dict(each.parameters)}
            for each in fitted.ranking
        ],
        "notes": fitted.notes,
    }

"""A result's variables as tables, with a row for each combination of their dimensions."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._judging.wording import show_axis, show_cell
from .sheet import INDEX, MOST_ROWS, PROBABILITY, Sheet

_ROWS_AT_A_TIME = 20_000
_FORMATS = {"pf": PROBABILITY, "hazard": PROBABILITY, "life": "0.0#"}
_FORMATS |= dict.fromkeys(["beta", "cov", "alpha", "importance", "utilisation"], INDEX)
_NARROWEST, _WIDEST = 12, 40


@dataclass(frozen=True)
class Table:
    """`data` has no dimensions but `dims`, and the last of them changes from row to row."""

    name: str
    data: xr.Dataset
    dims: tuple[Hashable, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.sizes[dim] for dim in self.dims)

    @property
    def columns(self) -> list[xr.DataArray]:
        beside = [name for name in self.data.coords if name not in self.dims]
        return [self.data[name] for name in (*self.dims, *beside, *self.data)]

    def heading(self, column: xr.DataArray) -> str:
        return show_axis(self.data, column.name)

    def left_out(self) -> str:
        """A sentence on the rows that Excel has no room for, if there are any."""
        total, kept = prod(self.shape), MOST_ROWS - 1
        if total <= kept:
            return ""
        place = zip(self.dims, np.unravel_index(kept, self.shape), strict=True)
        first = show_cell(self.data, {str(dim): self.data[dim][i].item() for dim, i in place})
        return (
            f"The sheet {self.name} holds the first {kept:,} of {total:,} rows, as Excel has room "
            f"for no more. It leaves out the last {total - kept:,}, from {first} on. result.nc "
            "holds them all, and the verdict covers them all."
        )

    def sheet(self) -> Sheet:
        columns = self.columns
        headings = [self.heading(column) for column in columns]
        formats = {
            i: own
            for i, column in enumerate(columns)
            if column.name in self.data.data_vars and (own := _format(str(column.name)))
        }
        widths = list(map(_width, headings, columns))
        length = min(prod(self.shape), MOST_ROWS - 1)
        return Sheet(
            self.name, headings, self._rows(length), length, widths, len(self.dims), formats
        )

    def _rows(self, count: int) -> Iterator[tuple[Any, ...]]:
        sizes = dict(zip(self.dims, self.shape, strict=True))
        # Broadcast views, so that only the rows in hand take memory.
        arrays = [column.variable.set_dims(sizes).values for column in self.columns]
        for start in range(0, count, _ROWS_AT_A_TIME):
            rows = slice(start, min(start + _ROWS_AT_A_TIME, count))
            yield from zip(*(_values(array.flat[rows]) for array in arrays), strict=True)


def _values(array: Any) -> list[Any]:
    values: list[Any] = (array.astype(str) if array.dtype.kind in "mM" else array).tolist()
    if array.dtype.kind == "O":
        return [x.item() if isinstance(x, np.generic) else x for x in values]
    return values


def _format(name: str) -> str:
    words = name.replace(" ", "_").split("_")
    return next((_FORMATS[word] for word in words if word in _FORMATS), "")


def _width(heading: str, column: xr.DataArray) -> int:
    """Room for the heading with its filter's arrow, and for the text below it."""
    texts = set(column.values.flat) if column.dtype.kind in "OUT" else ()
    return min(max(_NARROWEST, len(heading) + 6, *(len(str(x)) + 1 for x in texts)), _WIDEST)

"""A study's [axes] and [table]: the arrays that its inputs can name."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError, check_choice, suggest
from ..._files.table import Table, read_table
from ..._inputs.axis import axis
from .axes import read_axes
from .catalogue import builtin
from .data_files import TableSpec
from .document import Document
from .parsing import parse
from .reserved_names import check_axis_name
from .schema import StudySpec
from .sources import Sources


class _BuiltinTable:
    """A model's catalogue, read like a file."""

    def __init__(self, reference: str) -> None:
        make: Any = builtin(reference)
        plain = inspect.isfunction(make) and not inspect.signature(make).parameters
        self._columns: Any = make() if plain else None
        if not isinstance(self._columns, Mapping):
            raise InputError(
                f"'{reference}' is not a table. The manual's page on the model lists its tables."
            )
        self.columns = list(self._columns)

    def has(self, name: str) -> bool:
        return name in self.columns

    def labels(self, name: str) -> list[str]:
        check_choice("column", name, self.columns)
        return [str(label) for label in self._columns[name]]

    def numbers(self, name: str) -> Any:
        check_choice("column", name, self.columns)
        values = np.asarray(self._columns[name])
        if values.dtype.kind not in "fiu":
            raise InputError(f"The column '{name}' holds text, not numbers.")
        return values


class Sweeps:
    """`dims` are in the file's order, the table's first."""

    def __init__(
        self, document: Document, spec: StudySpec, sources: Sources, wanted: Sequence[str]
    ) -> None:
        self._document = document
        self._axes = read_axes(spec.axes, document)
        self.table: Table | _BuiltinTable | None = None
        self._rows: xr.DataArray | None = None
        self._used: set[str] = set()
        self.shown: list[str] = []
        if spec.table is not None:
            with document.at("table"):
                self._open_table(parse(TableSpec, spec.table, document, "table"), sources, wanted)
        self.dims = [*map(str, () if self._rows is None else self._rows.dims), *self._axes]

    def has(self, name: str) -> bool:
        return name in self._axes or bool(self.table and self.table.has(name))

    def is_unused(self, name: Any) -> bool:
        return isinstance(name, str) and name in self._axes.keys() - self._used

    def texts(self, name: str) -> xr.DataArray:
        """As `lookup`, where the values may be text."""
        if name in self._axes or self.table is None or self._rows is None:
            self._used.add(name)
            return self._axes[name]
        self._used.add(self.dims[0])
        return xr.DataArray(self.table.labels(name), self._rows.coords, self._rows.dims)

    def lookup(self, name: str) -> xr.DataArray:
        """The numbers of the axis or column of this name."""
        if name in self._axes:
            if self.table and name in self.table.columns:
                raise InputError(f"'{name}' is both an axis and a column of the table. Rename one.")
            if self._axes[name].dtype.kind == "U":
                raise InputError(
                    f"The axis '{name}' holds text, and a number is needed here. Write its values "
                    "as numbers without quotes. To name them, add labels."
                )
            self._used.add(name)
            return self._axes[name]
        if self.table and self.table.has(name):
            self._used.add(self.dims[0])
            return self.column(name)
        known = [*self._axes, *(self.table.columns if self.table else ())]
        advice = suggest(name, known) if known else "Add it under [axes]."
        if name.strip().lstrip("+-")[:1].isdigit():
            advice = "Write a number without quotes, units or a percent sign."
        raise InputError(f"'{name}' is neither an axis nor a column of the table. {advice}")

    def column(self, name: str) -> xr.DataArray:
        if self.table is None or self._rows is None:
            raise InputError(f"'{name}' should be a column, but the study has no [table].")
        return xr.DataArray(self.table.numbers(name), self._rows.coords, self._rows.dims)

    def refuse_unused(self) -> None:
        """A sweep that changes nothing is a slip."""
        for dim in self.dims:
            if dim not in self._used:
                key = ("axes", dim) if dim in self._axes else ("table",)
                example = dim if dim in self._axes else "column"
                raise self._document.error(
                    key,
                    "No input uses it, so all its values would give the same result. Use it in a "
                    f'formula or in an input, as in x = "{example}", or remove it.',
                )

    def _open_table(self, spec: TableSpec, sources: Sources, wanted: Sequence[str]) -> None:
        if (spec.file is None) == (spec.builtin is None):
            raise InputError("Give either file, for your own table, or builtin, for a model's.")
        if spec.file is not None:
            columns = [name for name in (spec.index, *wanted) if name and name not in self._axes]
            self.table = read_table(
                sources.path(spec.file), columns=columns, **spec.reader_options()
            )
        elif any(option is not None for option in spec.reader_options().values()):
            raise InputError("A built-in table takes only index and show. Remove the file options.")
        else:
            self.table = _BuiltinTable(str(spec.builtin))
        index = spec.index or self.table.columns[0]
        if index in self._axes:
            raise InputError(f"'{index}' is both the table's index and an axis. Rename the axis.")
        check_axis_name(index)
        self._rows = axis(index, self.table.labels(index))
        self.shown = list(dict.fromkeys(spec.show))

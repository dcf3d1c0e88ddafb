"""Tables as CSV or LaTeX files."""

import math
import re
import unicodedata
from collections.abc import Callable
from numbers import Integral, Real
from os import PathLike
from typing import Any

import pandas as pd
import xarray as xr

from .._errors import InputError
from .._files.atomic import write_files
from .._files.paths import as_path
from .export import summary_csv, summary_frame, to_csv

_DIGITS = 4
_LARGEST_PLAIN = 1e9

_GREEK = "αβγδζηθικλμνξπρστυχψωΓΔΘΞΠΣΥΦΨΩ"
_MATH = (
    {c: "\\" + unicodedata.name(c).split()[-1].lower() for c in _GREEK if c.islower()}
    | {c: "\\" + unicodedata.name(c).split()[-1].title() for c in _GREEK if c.isupper()}
    # Unicode spells lambda without its b, and TeX names the other shape of epsilon and phi.
    | {"λ": r"\lambda", "Λ": r"\Lambda", "ε": r"\varepsilon", "φ": r"\varphi", "ς": r"\varsigma"}
    | {"ϵ": r"\epsilon", "ϕ": r"\phi", "ϑ": r"\vartheta", "ο": "o", "−": "-", "′": "'"}
    | {"≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≠": r"\neq", "∞": r"\infty"}
    | {"√": r"\surd", "∂": r"\partial"}
    | {c: rf"\mathrm{{{twin}}}" for c, twin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
    | {c: f"^{{{plain}}}" for c, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)}
    | {c: f"_{{{plain}}}" for c, plain in zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)}
)
_ESCAPES = str.maketrans(
    {c: f"${command}$" for c, command in _MATH.items()}
    | {c: f"\\{c}" for c in "&%$#_{}"}
    # After the end of a row or a rule, TeX would take these for the start of an option.
    | {c: f"{{{c}}}" for c in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"`": r"\textasciigrave{}", "'": r"\textquotesingle{}", '"': r"\texttt{\char34}"}
)


def write_table(table: pd.DataFrame | xr.Dataset | xr.DataArray, path: str | PathLike[str]) -> None:
    r"""Write a table, a result or one variable as ``.csv`` or ``.tex``, by the suffix of `path`.

    A result gets one row for each method, mode and cell. A DataFrame's index is written too,
    unless it is only unnamed row numbers. Text stays text: it never becomes a spreadsheet formula
    or a LaTeX command. A failure leaves an earlier file as it was.

    CSV keeps every digit. LaTeX gets a ``tabular`` to ``\input``, which needs the booktabs
    package. Its numbers have four significant digits, but a column that is already rounded to
    four decimals or fewer keeps them. Greek letters and common signs compile under pdflatex;
    other non-Latin scripts are written as they are, and need a Unicode engine and font.

    Examples
    --------
    >>> import betasurf as bs
    >>> bs.write_table(bs.form(bs.load_problem("truss")), "truss.tex")  # doctest: +SKIP
    """
    if isinstance(table, xr.Dataset) and "beta" in table and as_path(path).suffix.lower() == ".csv":
        write_files({as_path(path): summary_csv(with_parameter_columns(table))})
        return
    frame = _flat_frame(table)
    path = as_path(path)
    writers: dict[str, Callable[[pd.DataFrame], bytes]] = {".csv": to_csv, ".tex": _to_latex}
    if path.suffix.lower() not in writers:
        raise InputError(f"Cannot tell the format of {path}. End its name with .csv or .tex.")
    write_files({path: writers[path.suffix.lower()](frame)})


def with_parameter_columns(result: xr.Dataset) -> xr.Dataset:
    """A table has a row for each cell, so an optimum needs a column for each parameter."""
    columns = {
        f"{name}_{label}": values.isel({dim: i}, drop=True)
        for name, values in result.items()
        for dim in values.dims
        if str(name).endswith(("optimum", "optimum_status")) and str(dim).endswith("parameter")
        if dim not in result["beta"].dims
        for i, label in enumerate(values[dim].values.tolist())
    }
    return result.assign({name: x for name, x in columns.items() if name not in result.variables})


def _variable_frame(variable: xr.DataArray) -> pd.DataFrame:
    name = "value" if variable.name is None or variable.name in variable.coords else variable.name
    if variable.dims:
        return variable.to_dataframe(name)
    return variable.expand_dims("cell").to_dataframe(name).reset_index(drop=True)


def _flat_frame(table: object) -> pd.DataFrame:
    """The table with one row of headings, and its labels as ordinary columns."""
    if isinstance(table, xr.DataArray):
        table = _variable_frame(table)
    if isinstance(table, xr.Dataset):
        if "beta" in table:
            table = summary_frame(with_parameter_columns(table))
        elif table.dims:
            table = table.to_dataframe()
        else:
            table = table.expand_dims("cell").to_dataframe().reset_index(drop=True)
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            "write_table takes a DataFrame or a result first, then the path; got "
            f"{type(table).__name__}."
        )
    if table.columns.empty:
        raise InputError("The table has no columns, so there is nothing to write.")
    numbered = table.index.name is None and pd.api.types.is_integer_dtype(table.index)
    frame = table.reset_index(drop=numbered, allow_duplicates=True)
    if isinstance(frame.columns, pd.MultiIndex):
        frame.columns = pd.Index([" ".join(map(str, parts)).strip() for parts in frame.columns])
    return frame


def _to_latex(frame: pd.DataFrame) -> bytes:
    columns = [column for _, column in frame.items()]
    alignment = "".join("r" if column.dtype.kind in "iuf" else "l" for column in columns)
    headings = [_text(name) for name in frame.columns]
    rows = [headings, *zip(*map(_cells, columns), strict=True)]
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]).encode()


def _cells(column: "pd.Series[Any]") -> list[str]:
    values = column.tolist()
    numbers = [float(x) for x in values if isinstance(x, Real)]
    decimals = _shared_decimals([x for x in numbers if math.isfinite(x)])
    return [_cell(value, decimals) for value in values]


def _shared_decimals(numbers: list[float]) -> int | None:
    """The fewest decimals that show every number in full, if a few will do."""
    for decimals in range(_DIGITS + 1):
        if all(abs(x) < _LARGEST_PLAIN and round(x, decimals) == x for x in numbers):
            return decimals
    return None


def _cell(value: Any, decimals: int | None) -> str:
    if pd.isna(value) is True:
        return "--"
    if isinstance(value, bool) or not isinstance(value, Real):
        return _text(value)
    if isinstance(value, Integral):
        return f"${value}$"
    number = float(value)
    if math.isinf(number):
        return r"$\infty$" if number > 0 else r"$-\infty$"
    style = f"z#.{_DIGITS}g" if decimals is None else f"z.{decimals}f"
    digits, _, exponent = format(number, style).partition("e")
    power = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
    return f"${digits.removesuffix('.')}{power}$"


def _text(value: object) -> str:
    # A blank line would end the row, and TeX refuses most control characters.
    text = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", unicodedata.normalize("NFC", str(value)))
    # Braces keep two hyphens from joining into a dash.
    return re.sub(r"-(?=-)", "-{}", text.translate(_ESCAPES))

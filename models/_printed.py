"""A paper's printed tables, and their comparison with what a model computes."""

import csv
from dataclasses import dataclass
from pathlib import Path


def read_rows(name: str) -> list[dict[str, str]]:
    """The rows of `data/<name>.csv`, as printed."""
    with (Path(__file__).parent / "data" / f"{name}.csv").open(
        encoding="utf-8", newline=""
    ) as file:
        return list(csv.DictReader(file))


@dataclass(frozen=True)
class Comparison:
    """One value from a source, beside the value that the model computes.

    Each model's `validate` returns a list of these. `table` and `item` name the value. `printed`
    and `computed` agree if they differ by no more than `tolerance`, which is absolute.

    For a known misprint, `erratum` explains it and `corrected` is the value that should have been
    printed. The computed value must then meet `corrected`.

    `calibrated` says which inputs were fitted to this value or its table, if any were. Agreement
    then proves little. `derived` says how the expected value was worked out, if no source prints
    it.
    """

    table: str
    item: str
    printed: float | str
    computed: float | str
    tolerance: float = 0.0
    erratum: str = ""
    corrected: float | str | None = None
    calibrated: str = ""
    derived: str = ""

    @property
    def verdict(self) -> str:
        """One of "ok", "erratum" and "mismatch"."""
        expected = self.printed if self.corrected is None else self.corrected
        if isinstance(expected, str) or isinstance(self.computed, str):
            agrees = expected == self.computed
        else:
            agrees = abs(self.computed - expected) <= self.tolerance
        if not agrees:
            return "mismatch"
        return "erratum" if self.erratum else "ok"

"""A result's verdict and tables, in the terminal."""

import xarray as xr

from .._judging.decisions.parts import parts_of
from .._judging.decisions.summary import decision_table, judge_study
from .._judging.tables import TextTable, design_table, life_table, main_table
from .._judging.verdict import cells_sentence
from .._judging.wording import MARK
from .terminal import say, show_table

_STYLES = {"met": "bold green", "missed": "bold red", "undecided": "bold yellow"}
# Lines for tables, and those that each takes beside its rows.
_TABLE_LINES = 30
_FRAME_LINES = 4
_MOST_CELLS = 12


def show_result(result: xr.Dataset) -> None:
    _, judged = judge_study(result)
    say(result.attrs["title"], "bold")
    say(judged.headline, _STYLES.get(judged.outcome, ""))
    if context := f"{cells_sentence(result)} {judged.period.sentence}".strip():
        say(context)
    for heading, text in judged.facts:
        say(f"{heading}: {text}")
    decided = (decision_table(name, x, result, _MOST_CELLS) for name, x in parts_of(result).items())
    others = (main_table(result, judged), design_table(result, judged), life_table(result, judged))
    tables: list[TextTable] = []
    for table in filter(None, (*decided, *others)):
        lines = sum(len(each.rows) + _FRAME_LINES for each in (*tables, table))
        if not tables or lines <= _TABLE_LINES:
            tables.append(table)
    for table in tables:
        say()
        show_table(table)
    marked = any(text.endswith(MARK) for table in tables for row in table.rows for text in row)
    say(f"{MARK} The status of this value is not ok. The report says why." if marked else "")

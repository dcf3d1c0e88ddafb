"""betasurf validate."""

from collections import Counter
from typing import Any

from .._errors import check_choice
from .._judging.tables import TextTable
from .._study.reading.catalogue import method_checks, model, model_names
from .terminal import say, show_table

_KINDS = {
    "independent": "A source prints the value, and no input was fitted to it.",
    "derived": "No source prints the value. It was worked out separately from the code.",
    "calibrated": "A source prints the value, but inputs were fitted to it or to its table, so "
    "agreement proves little.",
}
_VERDICTS = ("ok", "erratum", "mismatch")


def show_validation(name: str | None) -> bool:
    """Print every comparison, then the totals. Returns whether none was a mismatch."""
    checks = method_checks()
    parts = list(dict.fromkeys([*model_names(), *checks]))
    if name is not None:
        check_choice("model", name, parts)
    counts: Counter[tuple[str, str, str]] = Counter()
    for part in parts if name is None else [name]:
        comparisons = list(model(part).validate()) if part in model_names() else []
        comparisons += checks[part]() if part in checks else ()
        for table in dict.fromkeys(c.table for c in comparisons):
            _show_table(f"{part}: {table}", [c for c in comparisons if c.table == table])
        counts.update((who, _kind(c), c.verdict) for c in comparisons for who in (part, "all"))
    say("Kinds of check", "bold")
    for kind, meaning in _KINDS.items():
        say(f"{kind}: {meaning}")
    say("An erratum is a known misprint in a source. A mismatch is a check that failed.\n")
    shown = [*parts, "all"] if name is None else [name]
    rows = [
        [part, kind, *(str(counts[part, kind, verdict]) for verdict in _VERDICTS)]
        for part in shown
        for kind in _KINDS
        if any(counts[part, kind, verdict] for verdict in _VERDICTS)
    ]
    show_table(TextTable("Totals", ["model", "kind", "ok", "known errata", "mismatches"], rows, 2))
    return not any(verdict == "mismatch" for _, _, verdict in counts)


def _kind(comparison: Any) -> str:
    if comparison.calibrated:
        return "calibrated"
    return "derived" if comparison.derived else "independent"


def _show_table(title: str, comparisons: list[Any]) -> None:
    source = "expected" if any(c.derived for c in comparisons) else "printed"
    headings = ["item", source, "computed", "difference", "kind", "verdict"]
    show_table(TextTable(title, headings, list(map(_row, comparisons))))
    for field in ("calibrated", "derived"):
        for reason in dict.fromkeys(filter(None, (getattr(c, field) for c in comparisons))):
            say(f"{field.capitalize()}: {reason}.", "dim")
    for c in comparisons:
        if c.erratum:
            say(f"Erratum, {c.item}: {c.erratum}", "yellow")
    say()


def _row(comparison: Any) -> list[str]:
    values = comparison.printed, comparison.computed
    numeric = not any(isinstance(value, str) for value in values)
    return [
        comparison.item,
        *(value if isinstance(value, str) else f"{value:.7g}" for value in values),
        f"{values[1] - values[0]:+.2g}" if numeric else "",
        _kind(comparison),
        comparison.verdict,
    ]

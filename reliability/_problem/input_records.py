"""What is known about a problem's inputs besides their values: units, sources and periods."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .._errors import InputError, check_choice
from .._inputs.citation import Citation, citations
from .._inputs.parameters import show_parameter
from .._sourced.correlations import sourced_pairs

_SYNONYMS = {"n/mm2": "mpa", "mn/m2": "mpa", "kpa": "kn/m2", "years": "year", "1": "-"}


def citation_texts(inputs: Mapping[str, Any]) -> dict[str, str]:
    texts = {}
    for name, citation in citations(inputs).items():
        texts[name] = str(citation)
        if citation.period is not None:
            role = ", as an accompanying load" * citation.accompanying
            texts[name] += "; the value at one instant" * citation.instantaneous
            texts[name] += f"; period in years: {show_parameter(citation.period)}{role}"
    return texts


def dated_loads(inputs: Mapping[str, Any]) -> dict[str, Citation]:
    """The loads whose period must fit their use."""
    return {
        n: x for n, x in citations(inputs).items() if x.period is not None and not x.accompanying
    }


def load_periods(inputs: Mapping[str, Any]) -> dict[str, list[float]]:
    """Each dated load's least and greatest period, and the shortest that it could be given.

    The load at one instant is the maximum over no time at all.
    """
    return {
        name: [
            *(float(end(x.period)) * (not x.instantaneous) for end in (np.min, np.max)),
            x.shortest,
        ]
        for name, x in dated_loads(inputs).items()
    }


def doubts_about_leading(inputs: Mapping[str, Any]) -> list[str]:
    names = [f"'{name}'" for name, x in citations(inputs).items() if x.accompanying]
    if not names or dated_loads(inputs):
        return []
    return [
        f"Every load from bs.typical is marked as accompanying ({', '.join(names)}), so no load's "
        "period is checked. Unless a load of your own is the maximum over the whole period, p_f "
        "may be too low. If none is, remove accompanying from the leading load."
    ]


def checked_units(units: Any, inputs: Mapping[str, Any]) -> dict[str, str]:
    if not isinstance(units, Mapping | None):
        raise InputError(f"units must be a dict, as in {{'fy': 'MPa'}}; got {units!r}.")
    for name, text in (units or {}).items():
        check_choice("input in units:", name, inputs)
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"The units of '{name}' must be text, such as 'MPa'; got {text!r}.")
    return dict(units or {})


def unit_claims(
    functions: Iterable[Any], inputs: Mapping[str, Any], stated: Mapping[str, str]
) -> Iterator[tuple[str, str, str]]:
    """(input, units, who says so). A dimension in brackets, such as [stress], claims no units."""
    for function in functions:
        for name, entry in getattr(function, "glossary", {}).items():
            if not entry[0].startswith("["):
                yield name, entry[0], "the model takes it"
    for name, citation in citations(inputs).items():
        if citation.units:
            yield name, citation.units, f"{citation.name} gives it"
    for name, units in stated.items():
        yield name, units, "it is stated"


def doubts_about_units(claims: Iterable[tuple[str, str, str]]) -> Iterator[str]:
    first: dict[str, tuple[str, str]] = {}
    for name, units, who in claims:
        known, by = first.setdefault(name, (units, who))
        if _spelling(known) != _spelling(units):
            yield (
                f"The units of '{name}' disagree: {by} in {_shown(known)}, and {who} in "
                f"{_shown(units)}. betasurf converts no units. Give the input in the right ones; "
                "for an input from bs.typical, use its option scale."
            )


def doubts_about_independence(
    inputs: Mapping[str, Any], stated: Collection[tuple[str, str]]
) -> list[str]:
    pairs = [
        f"'{a}' and '{b}' by {rho:g}"
        for (a, b), rho in sourced_pairs(inputs).items()
        if (a, b) not in stated and (b, a) not in stated
    ]
    if not pairs:
        return []
    return [
        f"The source correlates {', '.join(pairs[:6])}, but the problem takes them as independent. "
        "To use the source's values, give correlation=bs.typical_correlation(inputs) (in a study, "
        'correlation = "typical"). If they are independent, state a correlation of 0.'
    ]


def _shown(units: str) -> str:
    return "no units" if units == "-" else units


def _spelling(units: str) -> str:
    plain = unicodedata.normalize("NFKC", units).casefold().replace("μ", "u")
    plain = plain.translate(str.maketrans("", "", " ^*·."))
    return _SYNONYMS.get(plain, plain)

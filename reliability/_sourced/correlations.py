"""The correlations that the sources give between their figures."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from .._errors import InputError
from .._inputs.citation import citations
from .data_file import stored_figures


def typical_correlation(inputs: Mapping[str, Any]) -> dict[tuple[str, str], float]:
    """Look up the published correlations between inputs that come from `typical`.

    Parameters
    ----------
    inputs : dict
        A problem's inputs. Those that are not from `typical` are ignored. If two are the same
        statistic, as for two members, call this for each member's inputs and join the results.

    Returns
    -------
    dict
        The correlation of each pair that has one, to give to `Problem` as `correlation`.

    Examples
    --------
    >>> from betasurf import typical
    >>> fy = typical("jcss.steel.yield", nominal=235)
    >>> fu = typical("jcss.steel.ultimate", nominal_yield=235, steel="carbon")
    >>> typical_correlation({"fy": fy, "fu": fu, "load": 100})
    {('fy', 'fu'): 0.75}
    """
    if not isinstance(inputs, Mapping):
        raise InputError(f"typical_correlation takes a dict of inputs by name; got {inputs!r}.")
    pairs = sourced_pairs(inputs)
    for first, second in combinations(dict.fromkeys(n for pair in pairs for n in pair), 2):
        if (name := inputs[first]._citation.name) == inputs[second]._citation.name:
            raise InputError(
                f"'{first}' and '{second}' are both {name}, so it is unclear which inputs belong "
                "to one piece of steel. State each piece's correlations on their own."
            )
    return pairs


def sourced_pairs(inputs: Mapping[str, Any]) -> dict[tuple[str, str], float]:
    names = {key: citation.name for key, citation in citations(inputs).items()}
    known = correlations() if len(names) > 1 else {}
    pairs = {(a, b): frozenset((names[a], names[b])) for a, b in combinations(names, 2)}
    return {pair: known[figures] for pair, figures in pairs.items() if figures in known}


def correlations() -> dict[frozenset[str], float]:
    """By the names of two figures."""
    return {frozenset(each["between"]): each["value"] for each in stored_figures()["correlations"]}

"""Target reliability indices by source, class and reference period."""

from typing import Any, NamedTuple

from scipy import special

from .._errors import InputError, canonical, check_choice, spelling
from .._time import DurabilityTarget, Target, show_years
from .checks import check_years

# A table's rows are keyed by the values of its `keys`, and give β by reference period in years.
Rows = dict[tuple[str, ...], dict[int, float]]


class _Table(NamedTuple):
    citation: str
    keys: tuple[str, ...]
    rows: Rows


class _DefaultYears(int):
    """EN 1990's, which gives way to another source's own period."""


class _DefaultName(str):
    """EN 1990's, which another source must not take for the user's choice."""


def _grid(years: int, classes: str, **betas: tuple[float, ...]) -> Rows:
    return {
        (name, row): {years: beta}
        for row, values in betas.items()
        for name, beta in zip(classes.split(), values, strict=True)
    }


_OWN_PERIOD, _DEFAULT_CLASS = _DefaultYears(50), _DefaultName("RC2")
_DEFAULT_LIMIT_STATE = _DefaultName("ultimate")
_CLASS = "consequence_class"
_JCSS = "JCSS Probabilistic Model Code, part 1 (primary)"
_DEPASSIVATION = _Table(
    "fib and ISO service-life design, p_f = 0.1, through Helland (2013) (second-hand)",
    (),
    {(): {50: float(-special.ndtri(0.1))}},
)
# By source, and then by limit state.
_TABLES = {
    "EN 1990": {
        "ultimate": _Table(
            "EN 1990:2002, Table B2 (second-hand)",
            (_CLASS,),
            {("RC1",): {1: 4.2, 50: 3.3}, ("RC2",): {1: 4.7, 50: 3.8}, ("RC3",): {1: 5.2, 50: 4.3}},
        ),
        "serviceability": _Table(
            "EN 1990:2002, Annex C (second-hand)", (_CLASS,), {("RC2",): {1: 2.9, 50: 1.5}}
        ),
    },
    "JCSS": {
        "ultimate": _Table(
            _JCSS,
            (_CLASS, "cost"),
            _grid(
                1,
                "minor moderate large",
                large=(3.1, 3.3, 3.7),
                normal=(3.7, 4.2, 4.4),
                small=(4.2, 4.4, 4.7),
            ),
        ),
        "serviceability": _Table(
            _JCSS, ("cost",), {("large",): {1: 1.3}, ("normal",): {1: 1.7}, ("small",): {1: 2.3}}
        ),
    },
    "NEN 8700": {
        "ultimate": _Table(
            "NEN 8700:2011, wind not dominant, through HERON 68(2) and Infralab (second-hand)",
            (_CLASS, "level"),
            _grid(15, "CC1b CC2 CC3", rejection=(1.8, 2.5, 3.3), renovation=(2.8, 3.3, 3.8)),
        )
    },
    "fib 80": {
        "ultimate": _Table(
            "fib Bulletin 80, the floor set by individual risk in buildings, through Pandey and "
            "others (2025) (second-hand)",
            (_CLASS,),
            {
                (name,): {1: float(-special.ndtri(pf))}
                for name, pf in (("CC1", 1e-3), ("CC2", 2e-4), ("CC3", 5e-5))
            },
        )
    },
    "AASHTO": {
        "ultimate": _Table(
            "AASHTO LRFD, bridge members, through Infralab (second-hand)", (), {(): {75: 3.5}}
        )
    },
    "fib 34": {"depassivation": _DEPASSIVATION},
}
_SYNONYMS = {"high": "large", "low": "small"}


def target_beta(
    consequence_class: str = _DEFAULT_CLASS,
    years: float = _OWN_PERIOD,
    *,
    limit_state: str = _DEFAULT_LIMIT_STATE,
    source: str = "EN 1990",
    cost: str | None = None,
    level: str | None = None,
) -> float:
    r"""Look up the least reliability index that a code or a guide recommends.

    Meeting it does not show that a structure complies with a standard, and a national annex may set
    another. All but the JCSS values are quoted second-hand, so check yours against the standard.
    The manual's page "Published statistics and targets" says where each was read.

    Parameters
    ----------
    consequence_class : str, optional
        ``"RC1"`` to ``"RC3"``, or the matching ``"CC1"`` to ``"CC3"``, in any letter case. NEN 8700
        has ``"CC1b"`` for the first. JCSS has ``"minor"``, ``"moderate"`` and ``"large"``.
    years : float, optional
        The reference period. By default the source's own, which is 50 for EN 1990 and fib 34.
    limit_state : str, optional
        ``"ultimate"``, or ``"serviceability"`` (irreversible). Only JCSS, and RC2 of EN 1990, have
        the second.
    source : str, optional
        ``"EN 1990"``, ``"JCSS"`` or ``"AASHTO"``; for existing structures ``"NEN 8700"`` or
        ``"fib 80"``; and ``"fib 34"`` for the start of corrosion in reinforced concrete.
    cost : str, optional
        For JCSS, the cost of more safety: ``"large"``, ``"normal"`` (the default) or ``"small"``.
    level : str, optional
        For NEN 8700: ``"rejection"`` or ``"renovation"``.

    Returns
    -------
    float
        The target. It also has the attributes `years` and `source`, so that betasurf can compare it
        with the β for that period.

    Notes
    -----
    A period of n years that is not tabulated is converted from the shortest tabulated one, m:

    .. math:: \Phi(\beta_n) = \Phi(\beta_m)^{n/m}

    This takes the years as independent. EN 1990's own 50-year values do not follow the formula, so
    the result jumps at 50 years. The target of fib 34 is the same for any design life.

    Examples
    --------
    >>> target_beta("CC3", years=1)
    5.2
    >>> round(target_beta("RC2", years=100), 2)
    3.65
    >>> target = target_beta("CC2", source="NEN 8700", level="rejection")
    >>> target, target.years
    (2.5, 15.0)
    """
    source = canonical("source of targets", source, _TABLES)
    kind = str(limit_state).strip().casefold()
    if limit_state is _DEFAULT_LIMIT_STATE:
        kind = next(iter(_TABLES[source]))
    check_choice("limit state", kind, _TABLES[source])
    table = _TABLES[source][kind]
    stated: dict[str, Any] = {_CLASS: consequence_class, "cost": cost, "level": level}
    if consequence_class is _DEFAULT_CLASS and source != "EN 1990":
        stated[_CLASS] = None
    for key, value in stated.items():
        if key not in table.keys and value is not None:
            raise InputError(f"The {kind} target of {source} does not depend on {key}. Remove it.")
    stated["cost"] = cost or "normal"
    row = tuple(
        _row_name(f"{kind} target of {source}", key, stated[key], [row[i] for row in table.rows])
        for i, key in enumerate(table.keys)
    )
    by_period, citation = table.rows[row], ", ".join([f"after {table.citation}", *row])
    check_years(years)
    years = max(by_period) if years is _OWN_PERIOD else years
    own = min(by_period)
    if table is _DEPASSIVATION:
        return DurabilityTarget(by_period[own], float(years), citation)
    if years in by_period:
        return Target(by_period[int(years)], float(years), citation)
    beta = special.ndtri_exp(years / own * special.log_ndtr(by_period[own]))
    citation += f"; converted from {show_years(own)}, with the years taken as independent"
    return Target(beta, float(years), citation)


def _row_name(target: str, key: str, value: Any, names: list[str]) -> str:
    def plain(name: Any) -> str:
        text = spelling(str(name)).replace("cc", "rc")
        return _SYNONYMS.get(text, text) if key == "cost" else text

    for name in names:
        if plain(name) == plain(value):
            return name
    listed = ", ".join(
        f"{name} (or CC{name[-1]})" if name.startswith("RC") else name
        for name in dict.fromkeys(names)
    )
    if value is None:
        raise InputError(f"The {target} needs {key}. Choose from: {listed}.")
    what = "class" if key == _CLASS else key
    raise InputError(f"There is no {target} for {what} {value!r}. Choose from: {listed}.")

"""A parsed formula as a function of named inputs."""

import inspect
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from ..._errors import InputError, suggest
from ..derived import Derived
from .operations import CONSTANTS, NAMES
from .parser import Parser, no_field
from .tokens import mistake


class _Argument(inspect.Parameter):
    """A keyword argument whose name Python itself would refuse, such as `lambda`."""

    def __init__(self, name: str, *_: Any, **__: Any) -> None:
        super().__init__("x", self.KEYWORD_ONLY)
        self._name = name


def keyword_signature(names: Iterable[str]) -> inspect.Signature:
    return inspect.Signature([_Argument(name) for name in dict.fromkeys(names)])


class Formula(Derived):
    """A function of the names in its `text`, which it takes by keyword. See `formula`."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str) or not text.strip():
            raise InputError(f'A formula is text, such as "fy * A - load"; got {text!r}.')
        parsed = Parser(text)
        self.text = text
        self.names = tuple(parsed.names)
        self.is_pair = len(parsed.parts) == 2
        self.__name__ = " ".join(text.split())
        self.__signature__ = keyword_signature(self.names)
        self._starts, self._builtins = parsed.names, parsed.builtins
        self._over_points, self._indices = parsed.over_points, parsed.indices
        self._free = frozenset().union(*(part.free for part in parsed.parts))
        self._parts = [part.evaluate for part in parsed.parts]
        self.check_names(self.names)

    def __call__(self, /, **values: Any) -> Any:
        if values.keys() != self._starts.keys():
            raise TypeError(
                f"{self!r} takes {', '.join(self.names) or 'no inputs'}; "
                f"got {', '.join(values) or 'none'}."
            )
        for name, x in values.items():
            # Integers overflow, and Python's floats raise or turn complex. Bounds pass as they are.
            if not isinstance(x, np.ndarray) or (type(x) is np.ndarray and x.dtype.kind != "f"):
                values[name] = np.multiply(x, 1.0)
        if self.is_pair:
            return self._parts[0](values), self._parts[1](values)
        return self._parts[0](values)

    def check_names(self, known: Collection[str]) -> None:
        """Refuse a name that is not known, and a known one that the formula reads as its own."""
        for name, start in self._starts.items():
            if name not in known:
                raise mistake(self.text, start, f"Unknown name '{name}'", _advice(name, known))
        for name, start in self._builtins.items():
            if name in known:
                kind = "constant" if name in CONSTANTS else "function"
                product = "" if name in CONSTANTS else f", or for a product write {name} * (...)"
                what = f"'{name}' is both an input and a {kind}"
                raise mistake(self.text, start, what, f"Rename the input{product}.")

    def check_fields(self, fields: Collection[str]) -> bool:
        """Refuse to index or reduce what holds none of these fields. True if the result is one.

        If `fields` maps each to its number of points, an index beyond them is refused too.
        """
        for start, names in self._over_points:
            if names.isdisjoint(fields):
                raise no_field(self.text, start)
        for start, name, index in self._indices:
            if isinstance(fields, Mapping) and not -fields[name] <= index < fields[name]:
                advice = f"Its points run from {name}[0] to {name}[{fields[name] - 1}]."
                raise mistake(self.text, start, f"'{name}' has no such point", advice)
        return bool(self.kept_fields(fields))

    def kept_fields(self, fields: Collection[str]) -> list[str]:
        """Those of these fields whose points remain in the result."""
        return [name for name in self.names if name in self._free and name in fields]

    def __reduce__(self) -> tuple[type["Formula"], tuple[str]]:
        return Formula, (self.text,)

    def __repr__(self) -> str:
        return f"formula({self.__name__!r})"


def _advice(name: str, known: Collection[str]) -> str:
    if name == "e":
        return "For Euler's number write exp(1), and exp(x) for e^x."
    if name.casefold() == "pi":
        return "The constant is written pi."
    nearest = suggest(name, known)
    if name in NAMES:
        return f"{nearest} The function needs round brackets: {name}(x)."
    for cut in range(1, min(len(name), 40)):
        if name[:cut] in known and name[cut:] in known:
            return f"{nearest} For a product, write {name[:cut]}*{name[cut:]}."
    return nearest


def formula(text: str) -> Formula:
    """Make a limit state, or a quantity computed from other inputs, from text.

    The text is never run as Python. The manual's page "Formulas" lists all that it may hold.

    Parameters
    ----------
    text : str
        Numbers, names of inputs, ``+ - * /``, ``^`` or ``**``, comparisons, ``pi``, and functions
        such as ``sqrt``, ``exp`` and ``min``. ``"R, S"`` is a pair of resistance and load.

    Returns
    -------
    callable
        A function that takes the names by keyword. Its attribute `names` lists them.

    Examples
    --------
    >>> import betasurf as bs
    >>> g = bs.formula("fy * pi * d^2 / 4 - load")
    >>> g.names
    ('fy', 'd', 'load')
    >>> round(float(g(fy=400, d=20, load=100e3)))
    25664
    """
    return Formula(text)

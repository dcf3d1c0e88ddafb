"""The grammar of formulas, by recursive descent. From the loosest binding to the tightest:

    or;  and;  < <= > >= == !=;  + -;  * /;  a leading sign;  ^ (from the right)

What holds no input is worked out here, so that a constant without a value is met at once.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, suggest
from . import operations as do
from .tokens import Token, mistake, tokens

MAX_NESTING = 40
MAX_EXPONENT = 1_000_000

_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_NO_VALUE = (
    "Numbers must stay below 1e308, and a root, logarithm or fractional power needs a positive "
    "number."
)


class Term(NamedTuple):
    """A part of a formula. `free` are its names that are neither indexed nor reduced."""

    evaluate: do.Evaluate
    start: int
    free: frozenset[str] = frozenset()
    value: float | None = None
    is_condition: bool = False


class Parser:
    """Reads the whole text into `parts`: one, or a pair.

    `names` and `builtins` give the first position of each input, and of each function or constant.
    `over_points` has, for each index or reduction, its position and the names that it acts on.
    `indices` has the position, name and number of each index.
    """

    def __init__(self, text: str) -> None:
        self.names: dict[str, int] = {}
        self.builtins: dict[str, int] = {}
        self.over_points: list[tuple[int, frozenset[str]]] = []
        self.indices: list[tuple[int, str, int]] = []
        self._text, self._tokens = text, list(tokens(text))
        self._position, self._depth = 0, 0
        with np.errstate(all="ignore"):
            self.parts = self._list(closing="")
        if len(self.parts) > 2:
            advice = "Give a margin g, or a pair: resistance, load."
            raise self._mistake(self.parts[2], "There is a third value", advice)
        for part in self.parts:
            if part.is_condition:
                raise self._mistake(
                    part,
                    "There is a comparison in place of a value",
                    "For failure when S exceeds R, write R - S. For 1 or 0, write "
                    "where(R > S, 1, 0).",
                )

    def _list(self, closing: str) -> list[Term]:
        """Values between commas, and the bracket or the end that closes them."""
        terms, commas = [self._logic()], []
        while self._take(","):
            commas.append(self._tokens[self._position - 2 : self._position + 1])
            terms.append(self._logic())
        if self._next.text != closing:
            raise self._unexpected(closing)
        self._position += 1
        # "R - 1,5*S" would be a valid pair, and max(x, 0,5) a valid maximum.
        spaced = any(after.start > comma.start + 1 for _, comma, after in commas)
        for before, comma, after in commas if spaced or not closing else ():
            if before.kind == after.kind == "number" and after.start == comma.start + 1:
                advice = "Write decimals with a point, and a space after a comma between values."
                raise self._mistake(comma, "There is a comma within a number", advice)
        return terms

    def _logic(self, word: str = "or") -> Term:
        operand = partial(self._logic, "and") if word == "or" else self._comparison
        terms = [operand()]
        while self._take(word):
            terms.append(operand())
        if len(terms) == 1:
            return terms[0]
        conditions = [self._condition(term) for term in terms]
        return self._combine(partial(do.fold, do.LOGIC[word]), conditions, is_condition=True)

    def _comparison(self) -> Term:
        terms, signs = [self._chain("+", "-")], []
        while sign := self._take(*do.COMPARISONS):
            signs.append(sign.text)
            terms.append(self._chain("+", "-"))
        if not signs:
            return terms[0]
        tests = [do.COMPARISONS[sign] for sign in signs]
        numbers = [self._number(term) for term in terms]
        return self._combine(partial(do.compare, tests), numbers, is_condition=True)

    def _chain(self, *signs: str) -> Term:
        operand = partial(self._chain, "*", "/") if "+" in signs else self._signed
        first = operand()
        rest: list[tuple[str, Term]] = []
        while sign := self._take(*signs):
            first, term = self._number(first), self._number(operand())
            if sign.text == "/" and term.value == 0:
                raise self._mistake(sign, "There is a division by zero", "Correct the divisor.")
            if not rest and first.value is not None and term.value is not None:
                first = self._combine(partial(do.chain, [sign.text]), [first, term])
            else:
                rest.append((sign.text, term))
        if not rest:
            return first
        found, terms = zip(*rest, strict=True)
        return self._combine(partial(do.chain, found), [first, *terms])

    def _signed(self) -> Term:
        """Every way into a deeper level leads through here."""
        if self._depth > MAX_NESTING:
            raise self._mistake(
                self._next,
                f"The nesting passes its limit of {MAX_NESTING} levels",
                "Name the inner parts as derived quantities.",
            )
        self._depth += 1
        if sign := self._take("+", "-"):
            term = self._number(self._signed())._replace(start=sign.start)
            term = term if sign.text == "+" else self._combine(do.negative, [term])
        else:
            term = self._power()
        self._depth -= 1
        return term

    def _power(self) -> Term:
        base = self._atom()
        if self._next.kind == "superscript":
            exponent = self._literal()
        elif self._take("^"):
            exponent = self._number(self._signed())
        else:
            return base
        if exponent.value is not None and abs(exponent.value) > MAX_EXPONENT:
            what = f"The exponent passes its limit of {MAX_EXPONENT:,}"
            raise self._mistake(exponent, what, "Powers group from the right: a^b^c is a^(b^c).")
        if base.value is not None and base.value < 0 and (exponent.value or 0) % 1:
            what = "A negative number has a fractional power"
            raise self._mistake(base, what, "That has no real value. For a cube root, use cbrt.")
        if exponent.value in (2, -1):
            # NumPy takes its fast path only for an int.
            exponent = exponent._replace(evaluate=do.constant(int(exponent.value or 0)))
        return self._combine(do.power, [self._number(base), exponent])

    def _atom(self) -> Term:
        token = self._next
        if token.kind == "number":
            return self._literal()
        if self._take(*_BRACKETS):
            inner, *more = self._list(_BRACKETS[token.text])
            if not more:
                return inner._replace(start=token.start)
            advice = "Write decimals with a point, and a pair without brackets: R, S."
            raise self._mistake(more[0], "There is a second value in brackets", advice)
        if token.kind != "name":
            advice = "Put a number, a name or a bracket there."
            advice = "Write |x| as abs(x)." if token.text == "or" else advice
            raise self._mistake(token, "A value is missing", advice)
        self._position += 1
        if token.text in do.CONSTANTS:
            self.builtins.setdefault(token.text, token.start)
            return _constant(do.CONSTANTS[token.text], token.start)
        if self._take("("):
            return self._call(token)
        if token.text == "√":
            raise self._mistake(token, "A root lacks its brackets", "Write √(x) or sqrt(x).")
        self.names.setdefault(token.text, token.start)
        if self._take("["):
            return self._point(token)
        return Term(itemgetter(token.text), token.start, frozenset([token.text]))

    def _literal(self) -> Term:
        token = self._next
        self._position += 1
        value, digits = float(token.text), token.text.lower().partition("e")[0]
        if math.isinf(value) or (value == 0 and digits.strip("-0.")):
            raise self._mistake(token, "A number is out of range", "Stay within 1e-308 to 1e308.")
        return _constant(value, token.start)

    def _point(self, name: Token) -> Term:
        sign, index = "-" if self._take("-") else "", self._next
        if index.kind == "number" and index.text.isdigit() and len(index.text) < 10:
            self._position += 1
            if self._take("]"):
                self.over_points.append((name.start, frozenset([name.text])))
                number = int(sign + index.text)
                self.indices.append((index.start, name.text, number))
                return Term(do.point(name.text, number), name.start)
        raise self._mistake(
            index,
            "An index is not a whole number",
            f"A field's first point is {name.text}[0]. For a product, write {name.text} * [...].",
        )

    def _call(self, token: Token) -> Term:
        name = token.text
        if name not in do.NAMES:
            advice = f"For a product, write {name} * (...)."
            if len(name) > 1:
                advice = f"{suggest(name, do.NAMES)} {advice}"
            raise self._mistake(token, f"Unknown function '{name}'", advice)
        self.builtins.setdefault(name, token.start)
        arguments = self._list(")")
        if name in do.REDUCTIONS and len(arguments) == 1:
            return self._reduction(token, self._number(arguments[0]))
        if name in do.EXTREMES:
            build = partial(do.fold, do.EXTREMES[name])
            count = max(len(arguments), 2)
        else:
            function, count = do.FUNCTIONS.get(name) or (do.REDUCTIONS[name], 1)
            build = partial(do.call, function)
        if len(arguments) != count:
            what = f"{name} takes {count} value{'s' * (count > 1)} but has {len(arguments)}"
            raise self._mistake(token, what, "Commas separate values; decimals need a point.")
        first = self._condition(arguments[0]) if name == "where" else self._number(arguments[0])
        first = first._replace(start=token.start)
        return self._combine(build, [first, *map(self._number, arguments[1:])])

    def _reduction(self, token: Token, term: Term) -> Term:
        if not term.free:
            raise no_field(self._text, token.start)
        self.over_points.append((token.start, term.free))
        return Term(do.call(do.REDUCTIONS[token.text], term.evaluate), token.start)

    def _number(self, term: Term) -> Term:
        return self._combine(do.indicator, [term]) if term.is_condition else term

    def _condition(self, term: Term) -> Term:
        if not term.is_condition:
            raise self._mistake(term, "A comparison is needed", "Write one such as x > 0.")
        return term

    def _combine(
        self, build: Callable[..., do.Evaluate], terms: Sequence[Term], is_condition: bool = False
    ) -> Term:
        start = terms[0].start
        if any(term.value is None for term in terms):
            free = frozenset().union(*(term.free for term in terms))
            return Term(build(*(term.evaluate for term in terms)), start, free, None, is_condition)
        # Python's own floats would raise, or turn complex.
        value = float(build(*(do.constant(np.float64(term.value)) for term in terms))({}))
        if not math.isfinite(value):
            raise self._mistake(terms[0], "A constant has no finite value", _NO_VALUE)
        if is_condition:
            return Term(do.constant(bool(value)), start, value=value, is_condition=True)
        return _constant(value, start)

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _take(self, *texts: str) -> Token | None:
        if (token := self._next).text not in texts:
            return None
        self._position += 1
        return token

    def _unexpected(self, closing: str) -> InputError:
        token, previous = self._next, self._tokens[self._position - 1].text
        if token.kind == "end" or (closing and token.text in _BRACKETS.values()):
            return self._mistake(token, f"A '{closing}' is missing", "Close each bracket in turn.")
        if token.text in _BRACKETS.values():
            return self._mistake(token, f"A '{token.text}' closes nothing", "Count the brackets.")
        advice = "Write every product with *, as in 2*x, and leave out units."
        if token.text == "if":
            advice = "Write a choice as where(x > 0, a, b)."
        elif token.text == "^" or token.kind == "superscript":
            advice = "Put a power of a power in brackets."
        elif previous in do.NAMES:
            advice = f"A function needs brackets, as in {previous}(x), and a product needs *."
        return self._mistake(token, "An operator is missing", advice)

    def _mistake(self, place: Token | Term, what: str, advice: str) -> InputError:
        return mistake(self._text, place.start, what, advice)


def no_field(text: str, start: int) -> InputError:
    advice = (
        "Forms such as t[0], sum(t), mean(t) and min(t) act on the points of a random field. "
        "For separate inputs, write a + b or min(a, b)."
    )
    return mistake(text, start, "A random field is needed", advice)


def _constant(value: float, start: int) -> Term:
    return Term(do.constant(value), start, value=value)

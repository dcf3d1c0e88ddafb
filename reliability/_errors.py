"""The errors and the warning that betasurf raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class BetasurfError(Exception):
    """The base class of every error that betasurf raises on purpose."""


class InputError(BetasurfError, ValueError):
    """An input, option or file cannot be used. The message says which, and how to mend it."""


class ModelError(BetasurfError):
    """The limit state raised an error, returned an array of the wrong shape, or gave NaN."""


class BetasurfWarning(UserWarning):
    """A result or an input needs a second look, as when a cell's status is not ``ok``."""


def suggest(name: object, valid: Iterable[object]) -> str:
    """The sentence that follows "unknown name": the nearest valid one, or else all of them."""
    names = [str(option) for option in valid]
    by_folded = {option.casefold(): option for option in names}
    folded = str(name).casefold()
    # Swapped letters are a likelier slip than difflib rates them.
    swapped = [option for option in by_folded if sorted(option) == sorted(folded)]
    nearest = get_close_matches(folded, swapped or by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:30])}{', …' if len(names) > 30 else ''}."


def check_choice(what: str, value: object, valid: Iterable[object]) -> None:
    """Refuse a value that is not one of the valid ones."""
    options = list(valid)
    if value not in options:
        raise InputError(f"Unknown {what} {value!r}. {suggest(value, options)}")


def spelling(name: str) -> str:
    """A name without its letter case, spaces, hyphens and accents."""
    return "".join(filter(str.isalnum, name.casefold().replace("é", "e")))


def canonical(what: str, name: object, valid: Iterable[str]) -> str:
    """The valid name that this one spells."""
    if not isinstance(name, str):
        raise InputError(f"The {what} must be given as text: one of {', '.join(valid)}.")
    found = next((option for option in valid if spelling(option) == spelling(name)), name)
    check_choice(what, found, valid)
    return found

"""Collecting the warnings that belong in a study's result."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..._errors import BetasurfWarning
from ..._execution.journal import RunWarning


@contextmanager
def noting_warnings(notes: list[str], prefix: str = "") -> Iterator[None]:
    """Add betasurf's warnings to `notes`, and pass each new one on when the block has succeeded."""
    with warnings.catch_warnings(record=True, action="always", category=BetasurfWarning) as caught:
        yield
    for warning in caught:
        message, category = warning.message, warning.category
        if issubclass(category, BetasurfWarning) and not issubclass(category, RunWarning):
            bare, message = str(message), f"{prefix}{message}"
            if bare in notes or message in notes:
                continue
            notes.append(message)
        warnings.warn_explicit(message, category, warning.filename, warning.lineno)

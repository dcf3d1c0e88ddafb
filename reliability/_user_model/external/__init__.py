"""A solver's command as a limit state: its decks, its folders and its processes."""

from .function import External

__all__ = ["External"]

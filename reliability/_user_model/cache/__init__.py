"""Storing every run of a model, and telling whether a model is still the same."""

from .cached_function import CachedFunction
from .fingerprint import fingerprint
from .run_cache import RunCache

__all__ = ["CachedFunction", "RunCache", "fingerprint"]

"""Storing every run of a model, and telling whether a model is still the same."""

from .cached_function import CachedFunction
from .data_files import named_files
from .fingerprint import fingerprint
from .run_cache import RunCache

__all__ = ["CachedFunction", "RunCache", "fingerprint", "named_files"]

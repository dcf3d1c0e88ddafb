"""Limit states and quantities written as text. The text is parsed, and never run as Python."""

from .function import Formula, formula, keyword_signature

__all__ = ["Formula", "formula", "keyword_signature"]

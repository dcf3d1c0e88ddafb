"""Filling in a page's template, so that users' text stays text."""

import re
from importlib import resources
from typing import Any

# Lone surrogates come from file names, and cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def render_page(package: str, **values: Any) -> str:
    """From the package's page.jinja and page.css. Markup that it marks as safe is left as it is."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(str(value)),
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    template, style = (
        (resources.files(package) / name).read_text("utf-8") for name in ("page.jinja", "page.css")
    )
    return environment.from_string(template).render(style=style, **values)

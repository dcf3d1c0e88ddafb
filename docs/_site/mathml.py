"""Formulas as MathML, which a browser sets by itself, so that the site works offline."""

from importlib import resources

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_FONT = "STIXTwoMath-Regular.ttf"


def _write(page: HTML5Translator, node: nodes.Element) -> None:
    is_block, text = isinstance(node, nodes.math_block), node.astext()
    try:
        markup = convert(text, display="block" if is_block else "inline")
    except Exception:
        markup = ""
    # The converter passes on as text an unknown command, and the & of an unknown environment.
    if not markup or "\\" in markup or ">&<" in markup:
        logging.getLogger(__name__).warning("Cannot set the formula %s", text, location=node)
    page.body.append(f'<div class="formula">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    # Without a font for mathematics, roots and brackets do not stretch, and a formula misleads.
    app.config.html_static_path.append(str(resources.files("ziamath.fonts") / _FONT))
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))

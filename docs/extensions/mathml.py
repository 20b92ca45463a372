"""Equations as MathML, which browsers typeset by themselves. Sphinx's default fetches MathJax from the web."""

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.util import logging

CONVERTER = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)
LOGGER = logging.getLogger(__name__)


def write_equation(writer, node):
    latex = node.astext()
    is_block = isinstance(node, nodes.math_block)
    try:
        mathml = CONVERTER.convert_with_local_state(latex, displaystyle=is_block)
    except LatexError as error:
        LOGGER.warning("Cannot typeset %s: %s", latex, error, location=node)
    else:
        writer.body.append(f'<span class="equation">{mathml}</span>' if is_block else mathml)
    raise nodes.SkipNode  # or the LaTeX inside the node would be written too


def setup(app):
    on_enter_and_leave = (write_equation, None)
    app.add_html_math_renderer(
        "mathml", inline_renderers=on_enter_and_leave, block_renderers=on_enter_and_leave
    )

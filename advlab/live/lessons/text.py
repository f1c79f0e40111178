"""Markdown with formulas as HTML and MathML, through which no script gets."""

import functools
import html
import re
from typing import Any

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_MATHML = {
    *("math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mpadded", "mphantom", "menclose"),
    *("mfrac", "msqrt", "mroot", "msub", "msup", "msubsup", "munder", "mover", "munderover"),
    *("mtable", "mtr", "mtd"),
}
_LOOKS = {
    *("display", "displaystyle", "scriptlevel", "mathvariant", "stretchy", "fence", "form", "accent"),
    *("lspace", "rspace", "minsize", "maxsize", "width", "linethickness", "movablelimits", "columnalign"),
}
_CLEANER = nh3.Cleaner(
    tags=nh3.ALLOWED_TAGS | _MATHML,
    attributes=nh3.ALLOWED_ATTRIBUTES | dict.fromkeys(_MATHML, _LOOKS),
    url_schemes={"http", "https", "mailto"},
)


def _formula(latex: str, options: dict[str, Any]) -> str:
    # A number's % would begin a comment, and the converter would pass a < in \text on as markup.
    known = re.sub(r"(?<=\d)%", r"\\%", latex).replace("<", r"\lt ").replace("{aligned}", "{align*}")
    try:
        return convert(known, display="block" if options["display_mode"] else "inline")
    except Exception:  # it has no common base for its errors
        return f"<code>{html.escape(latex)}</code>"


_MARKDOWN = MarkdownIt("js-default").use(
    dollarmath_plugin, renderer=_formula, double_inline=True, allow_labels=False
)


@functools.lru_cache(2000)
def as_html(text: str, inline: bool = False) -> str:
    return _CLEANER.clean(_MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text))

"""Sphinx's settings. The pages are plain Markdown, and get here what only a site needs."""

import re
import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

from msadb import __version__

sys.path.insert(0, str(Path(__file__).parent))
from generated import REFERENCE

project, release = "msadb", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
default_role = "code"
smartquotes = False  # They would turn the two hyphens of a flag into a dash.
highlight_language = "none"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False
html_theme = "furo"
html_title = f"msadb {release}"
html_show_copyright = html_copy_source = False


def _navigation(index: str) -> str:
    """A part of the sidebar for each of the index's lists."""
    trees = []
    for part in index.split("\n## ")[1:]:
        entries = [f"{title} <{page}>" for title, page in re.findall(r"\[(.*?)\]\((.*?)\)", part)]
        caption = part.partition("\n")[0]
        trees += ["```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```"]
    return "\n".join(trees)


def _complete(_: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += "\n" + _navigation(source[0])
    elif page in REFERENCE:
        source[0] += "\n" + "\n\n".join(REFERENCE[page]())


def setup(app: Sphinx) -> None:
    """Sphinx calls this."""
    app.add_lexer("sh", TextLexer)  # A shell's lexer would colour the `export` of `msadb export`.
    app.connect("source-read", _complete)

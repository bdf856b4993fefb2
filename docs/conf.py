"""Sphinx's settings. The pages are plain Markdown, and the built manual needs no network."""

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

from terrainprop import __version__

project = "terrainprop"
release = __version__
extensions = ["myst_parser", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
html_theme = "furo"
html_title = f"terrainprop {release}"
html_show_copyright = False
lexers["csv"] = TextLexer()

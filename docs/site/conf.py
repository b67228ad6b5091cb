"""Sphinx's settings for the manual's site, which build.py makes."""

import genesim

project = "genesim"
release = genesim.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
smartquotes = False  # It would turn the two hyphens of a flag into a dash.
suppress_warnings = ["misc.highlighting_failure"]  # Pygments does not know all of today's Cypher.

autodoc_typehints = "none"  # The docstrings give the types in words.
default_role = "py:obj"  # A public name between backticks becomes a link to its entry.
napoleon_google_docstring = False
napoleon_use_rtype = False
python_maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"genesim {release}"
html_static_path = ["static"]
html_css_files = ["style.css"]
html_js_files = ["spellings.js"]
html_copy_source = html_show_copyright = html_use_index = False
# Excerpts under the hits would have to be fetched, which a page from a file may not do.
html_show_search_summary = False

"""Sphinx settings. tools/site.py gathers the pages beside this file and builds them."""

project = html_title = "Variance reduction for Monte Carlo option pricing"
extensions = ["myst_nb", "sphinx.ext.autodoc"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the stored outputs are tested, so the site shows them as they are
nb_code_prompt_show = "Show the code of this figure"
nb_code_prompt_hide = "Hide the code"
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "sphinx_book_theme"
html_theme_options = {"home_page_in_toc": True, "navbar_persistent": []}
html_static_path = ["_static"]
html_css_files = ["course.css"]
html_show_copyright = False
author = ""

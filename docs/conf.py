"""The site that `make docs` builds. Its source is the whole checkout, so links work as they do on a code host."""

import shutil
import sys
from pathlib import Path

import emgkit

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project = "emgkit"
release = emgkit.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "contents",  # ours, in docs/extensions/
    "mathml",  # ours too
]

# Which files become pages.
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "notebooks/**"]
exclude_patterns = [".*", "**/.*", "build", "emgkit-notebooks", "notebooks/app.ipynb"]

# Markdown and notebooks.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True  # as in Jupyter, $$ needs no blank line around it
myst_heading_anchors = 6  # headings of every level can be linked to
nb_execution_mode = "off"  # the notebooks hold their outputs
nb_merge_streams = True
nb_render_image_options = {"alt": "The plot that this cell draws"}
smartquotes_action = "D"  # dashes only, since a quoted value such as "known load" gets copied into code

# The reference.
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"  # the docstrings give the types
napoleon_google_docstring = False
napoleon_use_param = False  # or "low, high" would be split, and its description given twice
napoleon_custom_sections = [("Attributes", "params_style")]  # one list, as for the parameters
default_role = "code"  # as a link, the parameter `envelope` would lead to the function of that name
nitpicky = True  # a name under See Also that leads nowhere fails the build
nitpick_ignore_regex = [("py:class", ".*")]  # most types, such as DataFrame, have no entry here
add_module_names = False
toc_object_entries_show_parents = "hide"

# The pages' look.
html_theme = "furo"
html_title = "emgkit"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_domain_indices = False


def copy_readme_to_index(app, error):
    """A web server looks for index.html, and the front page is README.html."""
    if error is None:
        shutil.copyfile(app.outdir / "README.html", app.outdir / "index.html")


def setup(app):
    app.connect("build-finished", copy_readme_to_index)

"""Sphinx settings. The build needs no network."""

from sphinx_astropy.conf import v2

import fk5transition

project = "fk5transition"
author = "The fk5transition developers"
copyright = "2026, the fk5transition developers"
release = version = fk5transition.__version__

# Left out: the extensions that fetch inventories or scripts from other sites.
extensions = [name for name in v2.extensions if "intersphinx" not in name and "mathjax" not in name]
extensions += ["sphinx_gallery.gen_gallery"]
exclude_patterns = ["_build", "tutorials"]
default_role = v2.default_role
numpydoc_show_class_members = v2.numpydoc_show_class_members
autodoc_typehints = "none"
copybutton_prompt_text = v2.copybutton_prompt_text
copybutton_prompt_is_regexp = v2.copybutton_prompt_is_regexp

html_theme = v2.html_theme
html_title = project
html_theme_options = {"header_links_before_dropdown": 6}
html_sidebars = {"**": []}
html_show_sourcelink = False

sphinx_gallery_conf = {
    "examples_dirs": "tutorials",
    "gallery_dirs": "auto_tutorials",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "run_stale_examples": True,
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
    "show_signature": False,
}

"""Sphinx settings. The build links to other manuals if it can reach them, and needs no network."""

import urllib.request

from sphinx_astropy.conf import v2

import fk5transition

_OTHER_MANUALS = {
    "astropy": "https://docs.astropy.org/en/stable/",
    "matplotlib": "https://matplotlib.org/stable/",
    "numpy": "https://numpy.org/doc/stable/",
}


def _can_reach(address: str) -> bool:
    request = urllib.request.Request(address + "objects.inv", headers={"User-Agent": "Sphinx"})
    try:
        with urllib.request.urlopen(request, timeout=5) as answer:
            return answer.read(18) == b"# Sphinx inventory"
    except OSError:
        return False


project = "fk5transition"
author = "The fk5transition developers"
copyright = "2026, the fk5transition developers"
release = version = fk5transition.__version__

# MathJax is left out, because it would load a script from another site.
extensions = [name for name in v2.extensions if "mathjax" not in name]
extensions += ["sphinx_argparse_cli", "sphinx_gallery.gen_gallery"]
intersphinx_mapping = {name: (url, None) for name, url in _OTHER_MANUALS.items() if _can_reach(url)}
exclude_patterns = ["_build", "worked_examples"]
default_role = v2.default_role
numpydoc_show_class_members = v2.numpydoc_show_class_members
autodoc_typehints = "none"
plot_html_show_formats = plot_html_show_source_link = False
smartquotes_action = "qe"  # so that the two hyphens of a flag do not become a dash
copybutton_prompt_text = v2.copybutton_prompt_text
copybutton_prompt_is_regexp = v2.copybutton_prompt_is_regexp

html_theme = v2.html_theme
html_title = project
html_sidebars = {"index": []}
html_show_sourcelink = False
html_static_path = ["_static"]
html_css_files = ["wide_code.css"]

sphinx_gallery_conf = {
    "examples_dirs": "worked_examples",
    "gallery_dirs": "auto_examples",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "run_stale_examples": True,
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
    "show_signature": False,
}

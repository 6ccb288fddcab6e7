"""Sphinx's settings. The site is made of README.md and docs/, and needs no network."""

import re
import shutil
from importlib import metadata
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

project = html_title = "ldpc-catalog"
version = release = metadata.version(project)
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*/*.md"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
# They would turn the -- of an option into a dash.
smartquotes = False
highlight_language = "text"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = html_use_index = False


def _add_navigation(app: Any, name: str, source: list[str]) -> None:
    """Make the sidebar from the README's tables of pages, so that the Markdown needs no other."""
    if name != root_doc:
        return
    for section in source[0].partition("\n## Manual\n")[2].split("\n### ")[1:]:
        pages = "\n".join(re.findall(r"(?m)^\| \[.*?\]\((docs/.*?)\.md\)", section))
        caption = section.partition("\n")[0]
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def _write_formula(writer: Any, node: Any) -> None:
    """Write MathML, which browsers draw without scripts."""
    writer.body.append(tex2mathml(node.astext(), isinstance(node, nodes.math_block)))
    raise nodes.SkipNode


def _add_index(app: Any, error: Exception | None) -> None:
    if not error:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _add_navigation)
    app.connect("build-finished", _add_index)
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))

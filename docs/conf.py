"""How Sphinx builds the manual. The pages have none of its markup, so they read as they are."""

import inspect
import re
from collections.abc import Iterator

from sphinx.application import Sphinx

import chipshooter

CONTENTS = {
    "Tours": "first-board shop-tour thesis-tour",
    "Planning": "workbench programs revisions report families schedules lines production",
    "Inputs": "placement-files exchange-formats part-data machines calibration",
    "How it works": "model default-search planning-methods methods bounds",
    "Figures": "benchmarks thesis-results",
    "Reference": "commands command-reference files python api development",
}

project = html_title = "chipshooter"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

default_role = "code"
add_module_names = False
autodoc_default_options = {"members": True, "exclude-members": "model_config"}
autodoc_member_order = "groupwise"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
myst_heading_anchors = 3

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_mime_priority_overrides = [("html", "text/html", None)]  # Tables look better as plain text.


def _contents() -> Iterator[str]:
    for caption, pages in CONTENTS.items():
        yield from ("```{toctree}", ":hidden:", f":caption: {caption}", *pages.split(), "```")


def _public_names() -> Iterator[str]:
    sections = (
        ("Functions", chipshooter, inspect.isfunction, "autofunction"),
        ("Classes", chipshooter, inspect.isclass, "autoclass"),
        ("Figures", chipshooter.viz, inspect.isfunction, "autofunction"),
    )
    for title, module, is_kind, directive in sections:
        yield from (f"## {title}", "```{eval-rst}")
        for name in module.__all__:
            if is_kind(getattr(module, name)):
                yield f".. {directive}:: {module.__name__}.{name}"
        yield "```"


def _add_markup(_: Sphinx, page: str, source: list[str]) -> None:
    """Show each example file's name as its caption, and add what two of the pages leave out."""
    text = re.sub(r"^```csv\b", "```text", source[0], flags=re.M)
    text = re.sub(r'^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2", text, flags=re.M)
    added = {"index": _contents(), "api": _public_names()}.get(page, ())
    source[0] = "\n".join([text, *added])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_markup)

"""How Sphinx builds the manual. The pages have none of its markup, so they read as they are."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer
from sphinx.application import Sphinx

import chipshooter
from chipshooter import cli

CONTENTS = {
    "Tutorials": "first-board shop-tour thesis-tour",
    "How to": "workbench machines calibration programs revisions families schedules lines "
    "production",
    "Explanations": "model default-search planning-methods methods bounds benchmarks "
    "thesis-results",
    "Reference": "placement-files part-data files report commands python development",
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
        yield from (f"### {title}", "```{eval-rst}")
        for name in module.__all__:
            if is_kind(getattr(module, name)):
                yield f".. {directive}:: {module.__name__}.{name}"
        yield "```"


def _options(command: Any, name: str = "chipshooter", parent: Any = None) -> Iterator[str]:
    """What a command and each of its own prints for `--help`."""
    settings = command.context_settings | {"terminal_width": 100}
    context = command.context_class(command, parent, name, **settings)
    yield from (f"### {context.command_path}", "```text", command.get_help(context), "```")
    for subname, subcommand in getattr(command, "commands", {}).items():
        yield from _options(subcommand, subname, context)


def _add_markup(_: Sphinx, page: str, source: list[str]) -> None:
    """Show each example file's name as its caption, and add what three of the pages leave out."""
    text = re.sub(r"^```csv\b", "```text", source[0], flags=re.M)
    text = re.sub(r'^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2", text, flags=re.M)
    added = {
        "index": _contents(),
        "python": _public_names(),
        "commands": _options(typer.main.get_command(cli.app)),
    }.get(page, ())
    source[0] = "\n".join([text, *added])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_markup)

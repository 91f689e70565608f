"""A whole page, from a template in `assets/page`."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import panel as pn
from bokeh.document import Document
from jinja2 import Template
from panel.io.resources import LOCAL_DIST

from . import style
from .region import page_asset


@cache
def _compiled(name: str) -> Template:
    """By Panel, which knows the template that it extends."""
    return pn.Template(page_asset(name)).template


class Page(pn.Template):
    """The template of this name, with each of the `parts` where it embeds that root."""

    def __init__(self, document: Document, name: str, parts: Mapping[str, Any]) -> None:
        super().__init__(_compiled(name), items=dict(parts))
        self.add_variable("regions", _compiled("regions.html"))
        self.add_variable("style", style)
        self.add_variable("asset", page_asset)
        # Panel's own icon address misses a prefix. And it takes its styles from the internet
        # when another process than this one has served the page.
        self.add_variable("app_favicon", f"{LOCAL_DIST}images/favicon.ico")
        document.template_variables["dist_url"] = LOCAL_DIST
        document.theme = style.PLOT_THEME

    def __repr__(self) -> str:
        # Panel asks for it after adding each part, and its own lists the settings of them all.
        return "Page()"

"""Run by the notebook's kernel for `make docs`: it shows figures as SVG, which any viewer can."""

from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import plotly.io
from plotly.io.base_renderers import MimetypeRenderer

from support import chromium

_TO_SVG = "Plotly.toImage('figure', {format: 'svg', width: 760, height: figure.layout.height})"


def _svg(figure: dict) -> str:
    with chromium.launched() as browser:
        page = browser.new_page(offline=True)
        page.set_content(plotly.io.to_html(figure, div_id="figure"))
        return unquote(page.evaluate(_TO_SVG).partition(",")[2])


class _Picture(MimetypeRenderer):
    def to_mimebundle(self, figure: dict) -> dict[str, str]:
        # Playwright cannot run on the thread of the kernel's own event loop.
        with ThreadPoolExecutor(1) as thread:
            return {"image/svg+xml": thread.submit(_svg, figure).result()}


plotly.io.renderers["picture"] = _Picture()
plotly.io.renderers.default = "picture"

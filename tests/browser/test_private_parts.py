"""The private parts of BokehJS that assets/page/bokeh.js relies on, in an unadjusted BokehJS."""

import re

import pytest
from bokeh.util.paths import static_path

from app.ui.region import page_asset

PARTS = [
    ("core/ui_gestures", "UIGestures", "press_threshold"),
    ("core/visuals/visual", "VisualProperties.prototype", "_get_css_value"),
    ("models/annotations/legend", "LegendView.prototype", "_render_items"),
    ("models/annotations/legend", "LegendView.prototype", "_should_rerender_items"),
    ("models/annotations/legend", "LegendView.prototype", "stylesheets"),
    ("models/layouts/layout_dom", "LayoutDOMView.prototype", "stylesheets"),
    ("models/plots/plot_canvas", "PlotView.prototype", "_paint_empty"),
    ("models/plots/plot_canvas", "PlotView.prototype", "_update_layout"),
    ("models/renderers/glyph_renderer", "GlyphRendererView.prototype", "_paint"),
    ("models/renderers/glyph_renderer", "GlyphRendererView.prototype", "draw_legend"),
    ("models/annotations/span", "SpanView.prototype", "_paint"),
    ("models/annotations/color_bar", "ColorBarView.prototype", "update_layout"),
    ("models/annotations/color_bar", "ColorBarView.prototype", "paint"),
    ("models/glyphs/text", "TextView.prototype", "_paint"),
    ("models/glyphs/text", "TextView.prototype", "after_visuals"),
    ("models/glyphs/scatter", "ScatterView.prototype", "_paint"),
    ("core/graphics", "TextBox.prototype", "visuals"),
    ("core/util/color", "valueOf()", "color2rgba"),
]


@pytest.fixture(scope="module")
def plain_bokeh(browser):
    page = browser.new_page()
    page.add_script_tag(path=static_path() / "js" / "bokeh.min.js")
    yield page
    page.close()


@pytest.mark.parametrize(("module", "owner", "member"), PARTS)
def test_bokehjs_still_has_and_reads(plain_bokeh, module, owner, member):
    assert plain_bokeh.evaluate(f"{member!r} in Bokeh.require({module!r}).{owner}")
    assert f".{member}" in (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")


def test_the_list_covers_the_script():
    script = page_asset("bokeh.js")
    assert set(re.findall(r'require\("(.+?)"\)', script)) == {module for module, _, _ in PARTS}
    assert set(re.findall(r'[."](_\w+)', script)) <= {member for _, _, member in PARTS}

import pytest
from bokeh.models import Line, Range1d

from app.compute.jobs import Job
from app.export.plots import LivePlots
from app.ui.figures import new_figure
from app.ui.layers import OptionalLayers, OptionalSource, draw

from ..lessons.paper import STRENGTHS


def test_an_optional_glyph_is_built_once_and_in_its_place_when_it_gets_data():
    plot = new_figure("plot", "", Range1d(), Range1d())
    optional, sources = OptionalLayers(plot), {name: OptionalSource("x", "y") for name in "abcde"}
    for name, each in sources.items():
        if name in "bd":
            draw(plot, each.model, Line, name=name)
        else:
            optional.draw(each, Line, name=name)

    def after_filling(name, *values):
        sources[name].data = {"x": list(values), "y": list(values)}
        return "".join(each.glyph.name for each in plot.renderers)

    assert after_filling("a") == "bd"
    assert after_filling("e", 1) == "bde"
    assert after_filling("a", 1) == "abde"
    assert after_filling("c", 1) == after_filling("c", 2) == "abcde"


@pytest.mark.parametrize("uncertainty", ["band", "draws"])
def test_a_solve_has_all_its_glyphs_at_the_first_step_for_an_offline_lesson(uncertainty):
    live = LivePlots(STRENGTHS.edit({"lesson.view.uncertainty": uncertainty}))
    glyphs = [
        [each for plot in live.named.values() for each in plot.renderers]
        for _ in live.solve(Job(), lambda index: index == 0)
    ]
    assert len(glyphs) == 2 and glyphs[0] == glyphs[1]

import base64
import io
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from bokeh.models import GlyphRenderer
from bokeh.palettes import Viridis256
from PIL import Image, ImageColor

from app.compute.jobs import Job
from app.export.picture import figure_of
from app.export.plots import LivePlots, plot_of
from bftcore import InputError, Scenario, save_plot
from bftcore.cli import main
from bftcore.files import bundled
from bftcore.teaching.export import as_scenario
from bftcore.teaching.navigation import at_end

from .lessons import small_lesson


def texts(path):
    return {each.text for each in ET.parse(path).iter("{http://www.w3.org/2000/svg}text")}


def test_the_density_has_the_solutions_colours_its_legend_and_a_users_text(tmp_path):
    scenario = small_lesson()
    save_plot(scenario, "density", tmp_path / "a.svg")
    assert {"$a$ <b>", "Density p(y|x)", "mean"} <= texts(tmp_path / "a.svg")
    image = next(ET.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}image"))
    encoded = image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2]
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"), dtype=int)
    palette = np.array([ImageColor.getrgb(each) for each in Viridis256])
    levels = np.abs(pixels[:, :, None] - palette).sum(axis=-1).argmin(axis=-1)
    assert np.corrcoef(levels.T.ravel(), scenario.solve().density.ravel())[0, 1] > 0.999


def test_the_slice_is_the_solution_at_the_lessons_x():
    scenario = small_lesson(points=11)
    lines = figure_of(plot_of(scenario, "slice"), 640, 440).axes[0].lines
    expected = scenario.solve().density[2]
    assert any(len(x := line.get_xdata()) == 11 and np.allclose(x, expected) for line in lines)


@pytest.mark.slow
def test_every_glyph_of_every_lesson_can_be_drawn():
    seen = set()
    for path in sorted((bundled("assets") / "lessons").glob("*.json")):
        live = LivePlots(at_end(Scenario.load(path)).edit({"solver.max_steps": 6}))
        list(live.solve(Job()))
        for name, plot in live.named.items():
            drawn = [
                r for r in plot.select(GlyphRenderer) if any(map(len, r.data_source.data.values()))
            ]
            kinds = {(name, type(r.glyph), r.data_source.name) for r in drawn}
            if kinds - seen:
                seen |= kinds
                figure = figure_of(plot, 400, 300)
                figure.draw_without_rendering()
                # Without templates, the mixture plot has only its key.
                has_glyphs = any(r.visible and r.x_range_name != "key" for r in drawn)
                assert figure.axes[0].has_data() == has_glyphs, (path.name, name)
    assert {"density", "field", "phases", "hyperfield"} <= {name for name, *_ in seen}


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["sweep-errors", "race-energy-step", "compare-estimate"])
def test_the_other_tabs_plots(plot, tmp_path):
    scenario = as_scenario("fifty-points")
    save_plot(scenario, plot, tmp_path / "a.svg")
    expected = {"sweep": "cross-validation", "race": "newton from uniform", "compare": "Estimate"}
    assert expected[plot.partition("-")[0]] in texts(tmp_path / "a.svg")


@pytest.mark.slow
def test_the_command(tmp_path, capsys):
    small_lesson().save(file := tmp_path / "s.json")
    assert main(["export", str(file), str(tmp_path / "a.png"), "--plot", "energy"]) == 0
    assert Image.open(tmp_path / "a.png").size == (1280, 880)
    assert main(["export", str(file), str(tmp_path / "a.html")]) == 0
    assert (tmp_path / "a.html").read_text("utf-8").startswith("<!DOCTYPE html>")
    for arguments, cause in [
        (["b.png", "--plot", "phases"], "it has density, slice"),
        (["b.pdf"], ".html, .png or .svg"),
        (["b.html", "--plot", "slice"], "--plot needs"),
        (["missing/b.svg"], "cannot write"),
    ]:
        assert main(["export", str(file), str(tmp_path / arguments[0]), *arguments[1:]]) == 2
        assert cause in capsys.readouterr().err
    assert not list(tmp_path.glob("b.*"))
    with pytest.raises(InputError, match="from 200 to 4000"):
        save_plot(file, "density", tmp_path / "b.png", width=10)

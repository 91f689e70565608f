import numpy as np
from playwright.sync_api import expect

from tests.app.tabs.shops import KIND, SHIFTS, shops

# By the plot on the screen, since BokehJS keeps the models of a replaced one for a while.
COLUMN = """([source, name]) => Array.from([...Bokeh.index.all_views()]
    .find((view) => view.model.name === "several-density")?.model.renderers
    .find((each) => each.data_source.name === source).data_source.data[name] ?? [])"""


def test_ticked_columns_give_a_density_along_one_with_controls_for_the_rest(visitor):
    page = visitor.page

    def shows_sales(shift):
        x, median = (page.evaluate(COLUMN, ["several-quantiles", name]) for name in ("x", "median"))
        return len(x) > 0 and abs(np.interp(5, x, median) - (15 + shift)) < 1.5

    expect(visitor.button("Several x")).to_have_count(0)
    visitor.open("shops.csv", shops())
    visitor.unfold("Several x columns")
    page.get_by_role("checkbox", name=f"{KIND} (category)").check()
    visitor.press("Fit 2 columns")
    expect(page.get_by_text("Of 200 held-out rows")).to_be_visible(timeout=90_000)
    expect(page.get_by_text("they are rows moved to these values")).to_be_visible()
    visitor.choose("Along", "size")
    for kind in ("<i>town</i>", "=city"):
        visitor.choose(KIND, kind)
        visitor.until(lambda kind=kind: shows_sales(SHIFTS[kind]))
    visitor.choose("Along", KIND)
    page.get_by_role("slider", name="size").press("End")
    expect(page.get_by_text("Held at size = 9.9")).to_be_visible()
    visitor.until(lambda: abs(np.median(page.evaluate(COLUMN, ["several-points", "y"])) - 30) < 2)
    assert visitor.box("several-density")["width"] > 400
    assert visitor.box("several-calibration")["bottom"] < 768

    page.reload()
    expect(page.get_by_text("but neither a table nor its fit")).to_be_visible()
    visitor.press("Live")
    visitor.until(lambda: len(visitor.points) == 200)

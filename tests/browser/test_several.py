import numpy as np
from playwright.sync_api import expect

from tests.app.tabs.shops import KIND, SHIFTS, shops


def test_ticked_columns_give_a_density_along_one_with_controls_for_the_rest(visitor):
    page = visitor.page

    def shows_sales(shift):
        x, median = (visitor.column("several-quantiles", name) for name in ("x", "median"))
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
    assert visitor.box("several-density")["width"] > 400
    assert visitor.box("several-calibration")["bottom"] < 768

    page.reload()
    expect(page.get_by_text("but neither a table nor its fit")).to_be_visible()
    visitor.press("Live")
    visitor.until(lambda: len(visitor.points) == 200)

import numpy as np
import pytest
from playwright.sync_api import expect


def test_a_skewed_table_is_shown_and_edited_in_its_own_units(visitor):
    x, y = np.random.default_rng(0).lognormal([[3], [10]], 1.2, (2, 300))
    rows = "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True))
    visitor.open("pay.csv", f"staff,pay\n{rows}", "Upload a table")
    expect(visitor.message).to_contain_text("pay is on a logarithmic scale")
    visitor.until(lambda: "per decade" in visitor.model("density", "title.text"))
    low, high = (visitor.model("density", f"y_range.{end}") for end in ("start", "end"))
    assert visitor.image().mean(axis=1) * (high - low) / np.log(10) == pytest.approx(1, 1e-4)
    median = np.exp(np.median(visitor.column("regression", "mean")))
    assert median == pytest.approx(np.median(y), rel=0.2)
    visitor.until(lambda: len(visitor.column("regression-band", "low")))
    lines = (("regression-band", "low"), ("regression", "mean"), ("regression-band", "high"))
    assert (np.diff([visitor.column(*each)[20:44] for each in lines], axis=0) > 0).all()

    visitor.click_at(np.log(200), np.log(500_000))
    visitor.until(lambda: len(visitor.points) == 301)
    assert visitor.points[-1] == pytest.approx([200, 500_000], rel=0.06)
    visitor.press("Move")
    visitor.drag(np.log([200, 500_000]), np.log([2, 1000]))
    visitor.until(lambda: visitor.points[-1] == pytest.approx([2, 1000], rel=0.06))
    visitor.press("Erase")
    visitor.click_at(np.log(2), np.log(1000))
    visitor.until(lambda: len(visitor.points) == 300)
    assert visitor.points[:, 1] == pytest.approx(y)

    visitor.choose("Model", "Regression")
    expect(visitor.message).to_contain_text("needs a linear scale for y")
    visitor.choose("Model", "Density")
    expect(visitor.message).to_contain_text("y is on a logarithmic scale")
    visitor.choose("Scale of the y column", "Linear")
    visitor.until(lambda: visitor.model("density", "y_range.end") > y.max())
    assert visitor.model("density", "y_range.start") == pytest.approx(0, abs=1e-6)

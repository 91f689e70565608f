import re

import numpy as np
from playwright.sync_api import expect

from app.session import edits
from app.session.opening import opening_scenario

EMPTY = edits.change_mesh(
    edits.clear_points(opening_scenario()), {"mesh.x.points": 8, "mesh.y.points": 16}
)


def test_the_posterior_follows_the_clicks(visitor):
    sampler = visitor.page.locator(".text.sampler")

    def click_until_likely(template, heights):
        for x in (2, 4, 6, 8):
            for y in heights:
                visitor.click_at(x, y)

        def leads():
            found = visitor.column("probabilities", "low")
            return len(found) == 2 and found[template] > 0.5

        visitor.until(leads)

    visitor.open("empty.json", EMPTY.edit({"prior.strength": 3}).to_json())
    visitor.until(lambda: len(visitor.points) == 0 and visitor.is_laid_out("density"))
    click_until_likely(1, [7.5])
    click_until_likely(0, [3.5, 11.5, 4, 11])
    expect(sampler).to_contain_text(re.compile(r"\d+ effective draws, R-hat 1\.\d\d"))
    assert any(re.search(r"b \S+ ± ", text) for text in visitor.column("mixture-key", "text"))

    visitor.reveal("checkbox", "Predictive")
    visitor.page.get_by_label("Predictive", exact=True).check()
    visitor.until(lambda: visitor.model("density", "title.text") == "Predictive density p(y|x)")
    expect(sampler).to_contain_text("Settled")
    row = round(0.8 * 7)
    visitor.until(
        lambda: np.allclose(visitor.image()[row], visitor.column("slice-predictive", "p"))
    )

    visitor.choose("Field", "P")
    expect(visitor.message).to_contain_text("λ went from 3 to 2010")
    visitor.choose("Field", "L = ln P")
    expect(visitor.field("Prior strength λ")).to_have_value("3")

import io

import numpy as np
from playwright.sync_api import expect

from app.session.opening import opening_scenario
from bftcore import Posterior, Scenario
from tests.cases import BOTH_TEMPLATES, TWO_POINTS, paper


def test_the_automatic_fit_is_an_editable_scenario_with_downloads(visitor, tmp_path):
    visitor.unfold("Data")
    visitor.choose("Example data", "Engel: income and food (engel.csv)")
    expect(visitor.page.get_by_text("Belgian households").first).to_be_visible()
    before = Scenario(**visitor.saved())
    visitor.press("Fit automatically")
    expect(visitor.message).to_contain_text("The fit is now the template")
    fitted = Scenario(**visitor.saved())
    visitor.shows(step := fitted.solve())
    assert fitted.data == before.data and step.test_error < before.solve().test_error

    table = visitor.download("Export", "Density and quantiles (CSV)").decode("utf-8-sig")
    assert table.startswith("income (francs),food expenditure (francs),density,mean,q05")
    density = np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1)[:, 2]
    np.testing.assert_allclose(density, step.density.ravel(), rtol=1e-4)
    (tmp_path / "plot.html").write_bytes(visitor.download("Export", "Plot (HTML)"))

    visitor.type("Prior strength λ", 0.5)
    visitor.shows(fitted.edit({"prior.strength": 0.5}).solve())
    visitor.page.goto((tmp_path / "plot.html").as_uri())
    expect(visitor.page.locator("canvas").first).to_be_visible()


def test_the_sweep_shows_progress_can_be_cancelled_and_offers_its_best(visitor):
    visitor.unfold("Mesh")
    visitor.type("y nodes", 512)  # so that the sweep cannot end before it is cancelled
    visitor.press("Tune")
    expect(visitor.page.get_by_role("progressbar")).to_be_visible()
    visitor.press("Cancel")
    expect(visitor.message).to_have_text("Sweep of λ: cancelled.")
    visitor.press("Undo")
    visitor.press("Sweep λ")
    best = opening_scenario().edit({"prior.strength": "auto"}).tuned()
    visitor.press(f"Use λ = {best.prior.strength:g}")
    visitor.until(lambda: visitor.box("sweep-evidence")["width"] > 300)
    visitor.press("Live")
    visitor.shows(best.solve())


def test_few_points_get_the_true_evidence_in_tune_and_compare(visitor):
    scenario = paper(TWO_POINTS, "g").edit({"truth": {"formula": "crossing-lines"}})
    visitor.open("two.json", scenario.to_json())
    visitor.until(lambda: len(visitor.points) == 2)
    visitor.press("Tune")
    expect(visitor.page.get_by_text("best by the true evidence")).to_be_visible()
    visitor.press("Average over λ")
    expect(visitor.page.get_by_text("predictive, averaged over λ")).to_be_visible()
    visitor.until(lambda: visitor.box("sweep-posterior")["width"] > 100)

    visitor.press("Compare")
    visitor.press("Pinned and current")
    visitor.press("Pin the current result")
    mixture = scenario.edit({"prior.templates": BOTH_TEMPLATES})
    visitor.open("mixture.json", mixture.to_json())
    visitor.until(lambda: len(visitor.saved()["prior"]["templates"]) == 2)
    visitor.press("Weigh by evidence")
    expect(visitor.page.get_by_text("ln evidence differs by")).to_be_visible()
    found = mixture.evidence()
    share = f"{found.probabilities[0]:.2f} ± {found.probability_errors[0]:.2f}"
    expect(visitor.page.get_by_text(share)).to_be_visible()


def test_the_bands_on_the_page_are_the_posteriors(visitor):
    visitor.until(lambda: len(visitor.column("slice-band", "y")))
    posterior = Posterior(opening_scenario().solve(), 200)
    np.testing.assert_allclose(
        visitor.column("slice-band", "low"), posterior.band()[0][50], atol=0.02
    )
    visitor.choose("Doubt", "Draws")
    visitor.until(lambda: len(visitor.column("slice-draws", "ys")) == 12)
    visitor.type("Prior strength λ", "auto")
    expect(visitor.page.get_by_text("Prior strength λ = 1.2")).to_be_visible()

    # The mean has a band only where it is drawn, on one ridge.
    x = np.linspace(1, 10, 30)
    data = {"x": x, "y": 8 + np.sin(7 * x)}
    ridge = opening_scenario().edit({"data": data, "prior.templates": [], "prior.strength": 3})
    visitor.open("ridge.json", ridge.to_json())
    visitor.choose("Doubt", "Band")
    visitor.until(lambda: len(visitor.column("regression-band", "high")))
    high = Posterior(ridge.solve(), 200).regression_band()[1]
    np.testing.assert_allclose(visitor.column("regression-band", "high"), high, atol=0.3)

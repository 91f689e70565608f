import numpy as np
from playwright.sync_api import expect

from app.session.opening import opening_scenario
from bftcore import Scenario, Shape
from bftcore.scenario.change_model import with_model


def shows_curves(visitor, source, curves, tolerance=1e-3):
    """Wait until each curve is among the lines of a plot."""
    script = f"""(Bokeh.documents[0].get_model_by_name({source!r})?.data.ys ?? [])
        .map((line) => Array.from(line))"""

    def found():
        lines = [np.array(line) for line in visitor.page.evaluate(script)]
        return all(
            any(len(line) == len(c) and np.abs(line - c).max() < tolerance for line in lines)
            for c in curves
        )

    visitor.until(found)


def test_each_model_keeps_the_points_and_takes_clicks(visitor):
    for count, label in enumerate(("Regression", "Clusters", "Classification"), 81):
        visitor.choose("Model", label)
        expect(visitor.page.get_by_role("group", name="Model")).to_contain_text(label)
        visitor.until(lambda: visitor.box("field")["width"] > 100)
        expect(visitor.status).to_contain_text("Converged")
        shows_curves(visitor, "field-lines", Scenario(**visitor.saved()).solve().curves)
        visitor.until(lambda: visitor.is_laid_out("density"))
        visitor.click_at(3, 12)
        visitor.until(lambda count=count: len(visitor.points) == count)
        shows_curves(visitor, "field-lines", Scenario(**visitor.saved()).solve().curves)
        if label != "Regression":
            visitor.until(lambda: len(set(visitor.column("points", "colour"))) > 1)
    visitor.choose("Model", "Quantum")
    expect(visitor.field("Temperature T")).to_be_visible()
    step = Scenario(**visitor.saved()).solve()
    centred = step.curves - step.curves @ step.density[0] * step.mesh.y.spacing
    shows_curves(visitor, "field-lines", centred, 0.01)
    visitor.choose("Model", "Density")
    expect(visitor.menu("Field")).to_be_visible()
    back = Scenario(**visitor.saved())
    visitor.shows(back.solve())
    assert (back.data.x[:80] == opening_scenario().data.x).all() and len(back.data.x) == 83


def test_a_text_column_gives_named_classes(visitor):
    rows = "".join(f"{k},{'$$a$$' if k % 7 < k / 5 else '<b>Oak'}\n" for k in range(40))
    visitor.open("trees.csv", f"height,kind\n{rows}")
    expect(visitor.field("Class 2")).to_have_value("<b>Oak")
    shows_curves(visitor, "field-lines", Scenario(**visitor.saved()).solve().curves)


def test_the_advanced_priors_and_spaces_reach_the_solver(arrive):
    visitor = arrive()
    start = with_model(opening_scenario(), "regression").edit({"truth": Shape(formula="step")})
    x, y = start.sample(60, 2)
    visitor.open("s.json", start.edit({"data": {"x": x, "y": y}, "model.noise": 1.2}).to_json())
    expect(visitor.message).to_contain_text("Opened")
    visitor.unfold("Advanced")

    def solved():
        scenario = Scenario(**visitor.saved())
        shows_curves(visitor, "field-lines", (step := scenario.solve()).curves, 0.01)
        return scenario, step

    visitor.press("Draw a cut")
    expect(visitor.message).to_contain_text("draw a cut")
    visitor.drag((5.5, 3), (5.5, 13))
    expect(visitor.button("Remove the cuts")).to_be_visible()
    assert np.diff(solved()[1].curves).max() > 4
    visitor.press("Remove the cuts")
    visitor.choose("Keep edges", "Steps along x")
    assert np.diff(solved()[1].curves).max() > 4
    visitor.press("Remove potential 1")
    visitor.choose("Hyperfield", "Local smoothness along x")
    shows_curves(visitor, "hyperfield-lines", [solved()[1].learnt["local smoothness"]], 0.05)
    visitor.choose("Hyperfield", "None")
    visitor.choose("Trial space", "Soft tree")
    fit = solved()[1]
    visitor.press("Use this fit as a template")
    np.testing.assert_allclose(solved()[0].prior.templates[0].curves.values, fit.curves, atol=0.01)
    visitor.page.get_by_role("checkbox", name="Template 1 adapts").check()
    expect(visitor.page.get_by_text("Learnt: shift")).to_be_visible()

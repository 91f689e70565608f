import numpy as np
from playwright.sync_api import expect

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Scenario
from bftcore.scenario import examples


def test_every_setting_reaches_the_solver(visitor):
    visitor.press("Remove template 2")
    expect(visitor.button("Remove template 2")).to_have_count(0)
    for title in ("Mesh", "More prior settings"):
        visitor.unfold(title)
    typed = {
        "x nodes": ("mesh.x.points", 20),
        "y nodes": ("mesh.y.points", 30),
        "Prior strength λ": ("prior.strength", 40),
        "Prior mass λ₀": ("prior.smoothness.orders.0", 0.02),
        "Smoothness along x, λₓ": ("prior.smoothness.x", 3),
        "Smoothness along y, λᵧ": ("prior.smoothness.y", 0.5),
    }
    visitor.choose("Field", "P")  # first, since it carries λ over
    for label, (_, value) in typed.items():
        visitor.type(label, value)
    visitor.choose("Smoothness", "Slope (Δ)")
    visitor.choose("y boundary", "Periodic")
    chosen = {
        "model.field": "P",
        "prior.smoothness.orders": (0, 1, 0, 0),
        "mesh.y.boundary": "periodic",
    }
    expected = edits.remove_template(opening_scenario(), 1).edit(chosen | dict(typed.values()))
    visitor.shows(expected.solve())
    assert len(visitor.points) == 80


def test_only_the_masses_that_matter_are_shown(visitor):
    masses = visitor.field("Learning mass m²"), visitor.field("Starting kernel's mass m²(C)")
    for mass in masses:
        expect(mass).to_have_count(0)
    visitor.choose("Method", "Massive relaxation")
    visitor.choose("Start", "Kernel estimate")
    for mass in masses:
        expect(mass).to_be_in_viewport()


def test_dragging_lambda_ends_on_the_last_value_and_is_one_undo(visitor):
    box = visitor.page.get_by_role("slider", name="Prior strength λ").bounding_box()
    mouse, middle = visitor.page.mouse, box["y"] + box["height"] / 2
    mouse.move(box["x"] + 0.44 * box["width"], middle)
    mouse.down()
    for share in (0.5, 0.55, 0.6):  # it redraws while the button is down
        before = visitor.image()
        mouse.move(box["x"] + share * box["width"], middle, steps=3)
        visitor.until(lambda before=before: not np.array_equal(visitor.image(), before))
    mouse.move(box["x"] + box["width"] + 20, middle, steps=25)
    mouse.up()
    expect(visitor.field("Prior strength λ")).to_have_value("10000")
    expected = opening_scenario().edit({"prior.strength": 1e4})
    visitor.shows(expected.solve(opening_scenario().solve()))
    visitor.press("Undo")
    expect(visitor.field("Prior strength λ")).to_have_value("0.3")


def test_a_lecturer_steps_through_the_solve(visitor):
    steps = list(opening_scenario().steps())
    visitor.press("Pause")
    visitor.press("Restart")
    for step in steps[:3]:
        expect(visitor.status).to_have_text(f"Paused, step {step.index}")
        visitor.shows(step)
        visitor.press("Single step")
    visitor.choose("Speed", "3 steps/s")
    visitor.press("Play")
    expect(visitor.status).to_contain_text("Converged")
    np.testing.assert_allclose(visitor.column("history", "energy"), [s.energy for s in steps])


def test_the_page_answers_during_a_long_solve(visitor):
    visitor.unfold("More solver settings")
    visitor.type("Step limit", 100_000)
    visitor.choose("Method", "Gradient")
    expect(visitor.status).to_contain_text("Solving, step")
    visitor.click_at(3, 13)
    visitor.until(lambda: len(visitor.column("points", "x")) == 81)
    visitor.choose("Method", "Newton")
    visitor.shows(edits.add_point(opening_scenario(), *visitor.points[-1]).solve())


def test_templates_are_added_shaped_previewed_and_weighted(visitor):
    visitor.choose("Add template", "Gaussian ridge")
    visitor.press("Preview template 3")
    visitor.type("Slope", 0.8)
    ridge = examples.templates(opening_scenario())["Gaussian ridge"].edit({"ridge.slope": 0.8})
    alone = opening_scenario().edit({"prior.templates": [ridge], "solver.start": "template:1"})
    visitor.shows(next(alone.steps()))
    visitor.type("Weight 1", 0)
    visitor.choose("Add template", "Current solution")
    visitor.until(lambda: len(visitor.column("mixture-history", "share")) == 4)
    assert visitor.column("mixture-history", "share")[0] == 0
    names = [template.name for template in Scenario(**visitor.saved()).prior.templates]
    assert names[2:] == ["Ridge", "Solution"]


def test_bad_values_get_a_message_and_lose_nothing(visitor):
    visitor.type("Prior strength λ", "lots")
    expect(visitor.message).to_have_text("Prior strength λ: 'lots' is not a number")
    expect(visitor.field("Prior strength λ")).to_have_value("lots")
    visitor.field("Prior strength λ").press("Escape")
    expect(visitor.field("Prior strength λ")).to_have_value("0.3")
    visitor.unfold("Mesh")
    visitor.type("x nodes", 10**6)
    expect(visitor.message).to_contain_text("1024")
    expect(visitor.field("x nodes")).to_have_value("1000000")
    visitor.type("Prior strength λ", "1e80")
    expect(visitor.message).to_contain_text("too stiff")
    assert visitor.image().size == 0 and len(visitor.points) == 80
    visitor.press("Undo")
    visitor.shows(opening_scenario().solve())

import numpy as np
from playwright.sync_api import expect

from app.session.opening import opening_scenario
from app.tabs.lessons.catalogue import lesson
from bftcore import Scenario
from bftcore.scenario.from_points import from_points
from bftcore.scenario.links import to_link
from tests.cases import CASES

MARKUP = "$$<img src=x onerror=alert(1)>$$"


def table(count):
    rng = np.random.default_rng(0)
    age = rng.uniform(20, 60, count)
    return age, 1000 + 30 * age + rng.normal(0, 5 * age), rng.normal(size=count)


def csv(names, columns):
    rows = (",".join(map(repr, row)) for row in np.transpose(columns).tolist())
    return "\n".join([",".join(names), *rows])


def test_a_scenario_is_opened_and_saved_whole(visitor):
    scenario = CASES["metastable"].scenario.edit({"prior.templates.0.name": MARKUP})
    visitor.open("lesson.json", scenario.to_json())
    visitor.shows(scenario.solve())
    expect(visitor.page.get_by_text(f"1. {MARKUP}")).to_be_visible()
    expect(visitor.field("Learning mass m²")).to_have_value("0.5")
    assert Scenario(**visitor.saved()) == scenario


def test_the_last_solution_is_saved_as_a_start(visitor):
    visitor.choose("Start", "Last solution")
    visitor.type("Prior strength λ", 3)
    visitor.shows(opening_scenario().edit({"prior.strength": 3}).solve())
    expect(visitor.status).to_contain_text("Converged")
    assert Scenario(**visitor.saved()).solve().index == 0


def test_a_table_is_uploaded_and_its_columns_picked(visitor):
    age, pay, noise = table(300)
    visitor.unfold("Data")
    content = csv(["age", MARKUP, "noise"], [age, pay, noise]) + "\n33,NA,NA"
    visitor.open("staff.csv", content, "Upload a table")
    visitor.shows(from_points(age, pay).solve())
    expect(visitor.message).to_contain_text("Read 300 points from staff.csv. Skipped 1 row")
    assert visitor.model("density", "left[0].axis_label.text") == MARKUP
    assert np.isfinite(visitor.column("history", "test")).all()
    visitor.choose("x column", "noise")
    visitor.shows(from_points(noise, pay).solve())


def test_a_table_joins_the_experts_and_its_reading_is_corrected(visitor):
    start = lesson("two-experts")
    visitor.choose("Lessons", start.title)
    visitor.open("fields.csv", "plot,yield,nitrogen\n1,4.5,40\n2,77,90\n3,7.5,160\n")
    expect(visitor.message).to_contain_text("Outside the stated ranges: 1 point")
    expect(visitor.page.get_by_role("cell", name="7.5", exact=True)).to_be_visible()
    visitor.unfold("How the file is read")
    visitor.type("Missing codes", 77)
    expect(visitor.message).to_contain_text("Read 2 points")
    saved = Scenario(**visitor.saved())
    assert saved.prior == start.prior and saved.elicitation == start.elicitation
    assert saved.data.x.tolist() == [*start.data.x, 40, 160]
    visitor.press("Clear")
    expect(visitor.message).to_contain_text("Removed 14 points. Undo brings them back.")


def test_a_table_larger_than_one_message_arrives_whole(visitor, tmp_path):
    columns = table(400_000)
    content = csv("abc", columns)
    assert len(content) > 21 * 2**20
    (tmp_path / "large.csv").write_text(content)  # Playwright takes seconds to pass on a buffer
    visitor.page.locator("input[aria-label=Open]").set_input_files(tmp_path / "large.csv")
    expect(visitor.message).to_contain_text("Read 400,000 points")
    visitor.shows(from_points(*columns[:2]).solve())
    assert 2000 < len(visitor.points) <= 5000


def test_broken_files_are_refused_and_nothing_is_lost(visitor, tmp_path):
    huge_mesh = opening_scenario().to_json().replace('"points":64', '"points":900')
    for name, content, cause in [
        ("cut.json", '{"version": 1, "mesh"', "not a scenario file"),
        ("huge.json", huge_mesh, "limit of 262,144 cells"),
        ("words.csv", "a,b\nred,green\n", "Cannot use words.csv"),
        ("empty.csv", "", "Cannot use empty.csv"),
    ]:
        visitor.open(name, content)
        expect(visitor.message).to_contain_text(cause)
    with (tmp_path / "vast.csv").open("wb") as file:
        file.truncate(201_000_000)
    visitor.page.locator("input[aria-label=Open]").set_input_files(tmp_path / "vast.csv")
    expect(visitor.message).to_contain_text("over the limit of 200 MB")
    assert Scenario(**visitor.saved()) == opening_scenario()


def test_ordinary_text_that_looks_hostile_stays_text(arrive, tmp_path):
    text = "=1+1 </script><img src=x onerror=alert(1)> $$a$$ \"'«名» שלום"
    places = "title lesson.text lesson.task lesson.variants.0.label mesh.x.label mesh.y.label"
    places += (
        " elicitation.question elicitation.y_unit prior.templates.0.name prior.templates.0.note"
    )
    at_once = lesson("two-experts").edit({"lesson.steps": (), "lesson.view.controls": None})
    scenario = at_once.edit(dict.fromkeys(places.split(), text))
    visitor = arrive()
    visitor.go(f"{visitor.page.url}?s={to_link(scenario)}")
    expect(visitor.page.get_by_text(text)).to_have_count(5)
    assert visitor.model("density", "below[0].axis_label.text") == text
    for tab, shown in (("Compare", "Run the race"), ("Elicit", "New sketch")):
        visitor.press(tab)
        expect(visitor.button(shown)).to_be_visible()
    for stage in ("Feedback", "Combining"):
        visitor.press(stage)
        whose = text if stage == "Feedback" else "Pool"
        expect(visitor.page.locator(".sentences")).to_contain_text(f"{whose}: At {text} = 180")
    visitor.press("Report")
    expect(visitor.page.locator("img")).to_have_count(0)
    assert (
        visitor.download("Tables", "Quantiles (CSV)").decode().split(",")[2].startswith("\"'=1+1")
    )
    (tmp_path / "report.html").write_bytes(visitor.download("Download the report"))
    visitor.page.goto((tmp_path / "report.html").as_uri())
    expect(visitor.page.get_by_role("heading", name=text, exact=True, level=2)).to_be_visible()
    visitor.draws_every_figure(at_least=6)
    expect(visitor.page.locator("img")).to_have_count(0)

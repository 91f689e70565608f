"""No action takes away points, templates or judgements without saying so, before and after."""

import re
from collections import Counter

import numpy as np
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

from app import dashboard
from app.compute.jobs import Job
from app.compute.visit import Visit
from app.compute.worker import Worker
from app.session import edits
from app.session.opening import opening_scenario
from app.tabs.elicit.result import BackgroundResult
from app.tabs.elicit.stage import STAGES
from app.tabs.lessons.catalogue import lesson
from app.ui.controls import describe
from app.ui.region import Region
from bftcore import InputError, elicitation
from bftcore.scenario import Template, examples
from bftcore.scenario.change_model import with_classes, with_clusters, with_model

TABLE = b"plot,Yield (t/ha),rain,nitrogen_kg\n1,3.5,7,2\n2,6.5,8,6\n3,7.5,9,8\n4,14,2,9\n"
SERIAL = re.compile(r"/(table|row)-\d+")
WARNS = re.compile(r"remove|replace", re.IGNORECASE)


class Page:
    """The real dashboard, with no solver, and with background work done when `finish` says."""

    def __init__(self, monkeypatch):
        self.builders, self.jobs = [], []
        made = Region.__init__

        def record(region, visit, build, *more, **named):
            self.builders.append(build)
            made(region, visit, build, *more, **named)

        def postpone(visit, work, then, label="", slot=None):
            self.jobs.append((job := Job(label=label), work, then, slot))
            if slot:
                slot.put(job)
            return job

        monkeypatch.setattr(Region, "__init__", record)
        monkeypatch.setattr(Region, "refresh", lambda _: None)
        monkeypatch.setattr(Visit, "in_background", postpone)
        monkeypatch.setattr(dashboard, "opening_snapshot", lambda: None)
        monkeypatch.setattr(Worker, "adopt", lambda *_: None)
        monkeypatch.setattr(Worker, "start", lambda *_, **__: None)
        monkeypatch.setattr(BackgroundResult, "update", lambda *_: None)
        monkeypatch.setattr(dashboard, "connect", lambda _: lambda *_: None)
        with set_curdoc(Document()):
            self.dashboard = dashboard.Dashboard()
        self.visit = self.dashboard._visit
        self.state, self.workspace = self.visit.state, self.dashboard._workspace

    def widgets(self):
        found = {}
        for index, build in enumerate(self.builders):
            describe(build(), found, str(index))
        return found

    def widget(self, id):
        return next(each for each in self.widgets().values() if each.id == id)

    def finish(self, skipping=()):
        while self.jobs:
            job, work, then, slot = self.jobs.pop(0)
            if not job.cancelled:
                with self.state.reporting(job.label):
                    skipped = job.label.startswith(skipping)
                    result = None if skipped else work(job)
                    if slot:
                        slot.clear()
                    if not skipped:
                        then(result)
        self.visit._refresh()

    def do(self, id, value=None):
        self.widget(id).action(value)
        self.finish()
        return self.state.scenario


@pytest.fixture
def page(monkeypatch):
    page = Page(monkeypatch)
    yield page
    page.visit.close()


def experts():
    chips = {"chips": {"edges": [0, 4, 8, 12], "x": [50, 150], "counts": [[1, 2, 0], [0, 2, 1]]}}
    asked = lesson("two-experts").edit({"mesh.x.points": 9, "mesh.y.points": 25})
    return elicitation.add_expert(asked, "Third (made up)", [chips])


def own(kind):
    small = edits.change_mesh(opening_scenario(), {"mesh.x.points": 8, "mesh.y.points": 12})
    scenario = with_model(edits.draw_points(small, small.truth, 12, 3), kind)
    offered = next(iter(examples.templates(scenario).values())).edit({"name": "Picked"})
    ridge = Template(name="Mine", ridge={"centre": 7, "width": 2})
    return scenario.edit({"prior.templates": [offered, ridge]})


def with_harsh_variant():
    variant = {"label": "Bare", "changes": {"prior.templates": ()}}
    return own("density").edit({"lesson": {"variants": [variant]}})


def inputs(widget):
    if widget.kind in ("select", "menu"):
        sent = [option[1] for option in widget.props["options"]]
        return sent[::6] if widget.id == "lessons" else sent
    if widget.kind == "file":
        other = experts().edit({"prior.templates": [], "data": {}})
        other = elicitation.add_expert(other, "Other", [{"ridge": {"centre": 5, "width": 1}}])
        return [("t.csv", TABLE), ("other.json", other.to_json().encode())]
    return {
        "paste": [("the pasted text", b"1000 5\n2000 6\n")],
        "box": ["3", "4 5"],
        "area": ["3"],
        "cells": [[str(3 + k) for k in range(len(widget.props.get("labels", ())))]],
        "slider": [0.5],
        "checkbox": [not widget.props.get("value")],
    }.get(widget.kind, [True])


def gone(before, after):
    """Worked out apart from the notice: by sets of points, and by names and contents."""

    def points(scenario):
        return Counter(zip(scenario.data.x, scenario.data.y, strict=True))

    def content(template):
        return template.model_dump_json(include=set(Template.SOURCES))

    def places(template):
        judged = [each.judgement for each in template.statements or ()]
        return sum(len(j.strokes if hasattr(j, "strokes") else j.x) for j in judged if j)

    nouns = {"point"} if points(before) - points(after) else set()
    for old in before.prior.templates:
        same = [t for t in after.prior.templates if t.name == old.name]
        same = same or [t for t in after.prior.templates if content(t) == content(old)]
        if not same:
            nouns.add("expert" if old.is_expert else "template")
        elif places(same[0]) < places(old):
            nouns.add("judgement")
        elif old.worth and not same[0].worth:
            nouns.add("confidence")
    return nouns


@pytest.mark.parametrize(
    "make",
    [experts, with_harsh_variant, lambda: own("clusters"), lambda: own("classification")],
    ids=["experts", "density", "clusters", "classes"],
)
def test_every_action_says_what_it_takes_away(page, make):
    start, tables = make(), page.dashboard._files.tables
    # These only write a file or draw a plot, at length.
    slow = ("Cannot write", "Offline lesson", "Sweep", "Race")
    page.do("upload", ("t.csv", TABLE))
    source, tried, losing, unwarned = tables.source, set(), set(), set()

    def reset():
        page.state.set(start)
        page.finish(slow)
        page.state.say("")
        tables.source = source

    def untried(tab, stage):
        """From fresh trees, so that controls which an action reveals get their turn."""
        reset()
        if page.workspace.shown != tab:
            page.workspace.show(tab)
        if stage:
            page.workspace.tab.go(stage)
        for key, widget in reversed(page.widgets().items()):
            # A row of quantiles that comes back has a new serial number.
            if SERIAL.search(key):
                key = SERIAL.sub("", key) + widget.props.get("label", "")
            if widget.action and key not in tried and widget.id not in ("undo", "redo"):
                tried.add(key)
                return widget
        return None

    places = [(tab, None) for tab in page.workspace.names]
    for tab, stage in places + [("elicit", stage) for stage in STAGES]:
        while widget := untried(tab, stage):
            key = widget.id
            for value in inputs(widget):
                reset()
                with page.state.reporting():
                    widget.action(value)
                page.finish(slow)
                message = page.state.message.text
                if not (nouns := gone(start, page.state.scenario)):
                    assert "Removed" not in message, (key, value)
                    continue
                losing.add(widget.id)
                if not WARNS.search(f"{widget.props['label']} {widget.props.get('tip')}"):
                    unwarned.add(widget.id)
                named = message.partition("Removed ")[2].partition(".")[0]
                assert all(noun in named for noun in nouns), (key, value, message)
                assert "Undo" in message, (key, value, message)
                page.state.undo()
                assert page.state.scenario == start
    assert not unwarned
    assert len(tried) > 60 and {"clear", "draw", "open", "lessons"} <= losing


def test_a_table_joins_the_judgements_and_another_column_replaces_its_points(page):
    page.state.set(start := lesson("two-experts"))
    joined = page.do("open", ("t.csv", TABLE))
    assert joined.edit({"data": start.data}) == start
    assert joined.data.x.tolist() == [*start.data.x, 2, 6, 8, 9]
    assert joined.data.y.tolist() == [*start.data.y, 3.5, 6.5, 7.5, 14]
    assert "Outside the stated ranges: 1 point" in page.state.message.text
    page.state.set(edits.add_point(joined, 100, 5))
    assert page.do("x-column", "'rain'").data.x[12:].tolist() == [100, 7, 8, 9, 2]
    page.state.undo()
    assert page.do("x-column", "'plot'").data.x[12:].tolist() == [100, 1, 2, 3, 4]
    assert len(page.do("open", ("t.csv", TABLE)).data.x) == 17


def test_quick_choices_and_edits_during_a_reading_all_count(page):
    page.state.set(lesson("two-experts"))
    page.widget("paste").action(("the pasted text", b"10 1\n20 2\n"))
    page.widget("upload").action(("t.csv", TABLE))
    page.state.set(page.state.scenario.edit({"prior.templates.0.worth": 7}))
    page.finish()
    x, y = page.widget("x-column"), page.widget("y-column")
    x.action("'plot'")
    y.action("'rain'")
    page.finish()
    scenario = page.state.scenario
    assert scenario.prior.templates[0].worth == 7
    assert scenario.data.x[12:].tolist() == [10, 20, 1, 2, 3, 4]
    assert scenario.data.y[12:].tolist() == [1, 2, 7, 8, 9, 2]


def test_own_templates_survive_a_table_of_the_same_quantities(page):
    page.state.set(own("density"))
    kept = page.do("upload", ("t.csv", TABLE))
    assert [each.name for each in kept.prior.templates] == ["Picked", "Mine"]
    assert not page.do("paste", ("text", b"1000 500\n2000 600\n")).prior.templates
    assert page.state.message.text.startswith("Removed 2 templates and 4 points. Undo brings them")


def test_an_empty_page_forgets_the_last_table_and_a_single_quantity_takes_one_column(page):
    page.do("lessons", "'mixture'")
    page.workspace.show("elicit")
    page.do("start-empty")
    assert page.workspace.shown == "elicit"
    page.state.undo()
    page.do("open", ("t.csv", TABLE))
    page.workspace.show("elicit")
    page.do("start-empty")
    page.do("single", True)
    page.do("mesh.y.label", "Rain")
    page.do("stage.data")
    assert "y-column" not in {each.id for each in page.widgets().values()}
    data = page.do("upload", ("t.csv", TABLE)).data
    assert (data.x.tolist(), data.y.tolist()) == ([0] * 4, [7, 8, 9, 2])
    assert page.do("y-column", "'plot'").data.y.tolist() == [1, 2, 3, 4]


def test_only_edited_work_is_made_a_fuss_of(page):
    page.do("lessons", "'mixture'")
    assert page.state.message.text == ""
    page.state.set(page.state.scenario.edit({"prior.strength": 7}))
    page.do("lessons", "'mixture'")
    assert page.state.message.text == "Undo brings your work back."
    mesh = page.state.scenario.mesh
    for _ in range(2):
        page.state.set(edits.add_point(page.state.scenario, mesh.x.start, mesh.y.start))
    page.state.set(edits.move_point(page.state.scenario, 0, mesh.x.stop, mesh.y.stop))
    page.finish()
    assert page.state.message.text == ""


@pytest.mark.parametrize(("gesture", "undone"), [("sweep", "back."), (None, "back, in 7 steps.")])
def test_points_erased_in_a_row_count_together(page, gesture, undone):
    start = page.state.scenario
    for index in (70, 3, 40, 12, 55, 0, 21):
        page.state.set(edits.erase_point(page.state.scenario, index), gesture)
        page.finish()
    assert page.state.message.text == f"Removed 7 points. Undo brings them {undone}"
    for _ in range(1 if gesture else 7):
        page.state.undo()
    assert page.state.scenario == start
    page.state.set(edits.add_point(start, 2, 2))
    page.state.set(edits.erase_point(page.state.scenario, 5))
    page.finish()
    assert page.state.message.text == "Removed 1 point. Undo brings it back."


def test_one_edit_that_erases_scattered_points_counts_only_those(page):
    page.state.set(start := edits.add_point(page.state.scenario, 2, 2))
    page.state.set(edits.erase_point(edits.erase_point(start, 70), 3))
    page.finish()
    assert page.state.message.text == "Removed 2 points. Undo brings them back."
    for _ in range(2):
        page.do("prior.templates.0.remove")
    assert page.state.message.text == "Removed 2 templates. Undo brings them back, in 2 steps."


def test_the_header_row_and_missing_codes_can_be_corrected(page):
    def preview():
        tables = page.dashboard._files.tables
        return tables.source.reading and tables.source.reading.preview

    page.do("upload", ("t.csv", b"a,b\n1,2\n2,77\n3,4\n"))
    assert page.do("missing", "77").data.y.tolist() == [2, 4]
    assert preview().rows == (("1", "2"), ("2", ""), ("3", "4"))
    page.do("header-row", "99")
    assert page.state.message.is_error and preview() is None
    assert page.do("header-row", "2").data.x.tolist() == [3]
    assert preview().names == ("1", "2")


@pytest.mark.parametrize("kind", ["regression", "clusters", "classification", "quantum"])
def test_experts_survive_a_change_of_model(kind):
    changed = with_model(start := experts(), kind)
    assert np.isfinite(changed.solve().energy)
    back = with_model(changed, "density")
    assert back.elicitation == start.elicitation
    said = [[each.statements for each in s.prior.templates] for s in (start, back)]
    assert said[0] == said[1]


@pytest.mark.parametrize("count", [2, 4])
def test_templates_survive_another_number_of_curves(count):
    for change, kind in ((with_classes, "classification"), (with_clusters, "clusters")):
        changed = change(change(own(kind), 3), count)
        assert len(changed.prior.templates) == 2 and len(changed.solve().curves) == count


def test_added_points_are_checked():
    with pytest.raises(InputError, match="x has 2 values but y has 1"):
        elicitation.add_points(experts(), [1, 2], [3])

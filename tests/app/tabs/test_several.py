"""A table with several x, in the real dashboard without a browser."""

import csv
import io
import queue
import subprocess
import sys
import threading
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

from app import dashboard
from app.compute.scheduler import SCHEDULER
from app.compute.worker import Worker
from app.session import edits
from app.tabs.lessons.catalogue import lesson
from app.tabs.several import fitting
from app.tabs.several.columns import column_id
from app.tabs.several.date_ticks import date_ticks
from app.ui.controls import describe
from app.ui.region import Region
from bftcore import InputError
from bftcore.files import bundled
from bftcore.scenario import Template
from tests.app.conftest import Page
from tests.app.tabs.shops import KIND, SHIFTS, shops


class Visitor(Page):
    def __init__(self, monkeypatch):
        self.waiting, self.builders, self.downloads = queue.Queue(), [], []
        made = Region.__init__

        def record(region, visit, build, *more, **named):
            self.builders.append(build)
            made(region, visit, build, *more, **named)

        monkeypatch.setattr(Region, "__init__", record)

        def send(_, message):
            if "content" in message:
                self.downloads.append(message["content"])

        monkeypatch.setattr(Region, "_send_msg", send)
        monkeypatch.setattr(dashboard, "opening_snapshot", lambda: None)
        monkeypatch.setattr(Worker, "adopt", lambda *_: None)
        monkeypatch.setattr(Worker, "start", lambda *_, **__: None)
        monkeypatch.setattr(dashboard, "connect", lambda _: lambda do, _: self.waiting.put(do))
        with set_curdoc(Document()):
            self.dashboard = dashboard.Dashboard()
        self.visit, self.state = self.dashboard._visit, self.dashboard.state

    def trees(self):
        found = {}
        return [describe(build(), found, str(k)) for k, build in enumerate(self.builders)], found

    def widget(self, *ids):
        end = "/" + "/".join(ids)
        return next((each for key, each in self.trees()[1].items() if key.endswith(end)), None)

    def do(self, *ids, value=None):
        self.widget(*ids).action(value)
        self.visit._refresh()

    def says(self, words):
        self.until(lambda: words in str(self.trees()[0]))

    def upload(self, name, content):
        self.do("open", value=(name, content))
        self.until(lambda: not self.visit.is_reading)

    def tick(self, *names):
        for name in names:
            self.do("several", column_id(name), value=True)

    def column(self, source, name):
        return np.asarray(
            self.dashboard._several._pane.object.select_one({"name": source}).data[name]
        )


@pytest.fixture
def visitor(monkeypatch):
    visitor = Visitor(monkeypatch)
    visitor.upload("shops.csv", shops())
    yield visitor
    visitor.visit.close()


def test_other_columns_of_a_file_remove_nothing_but_the_users_own_points(visitor):
    def message_after_choosing(name):
        visitor.dashboard._files.tables.choose_column("x", name)
        visitor.until(lambda: not visitor.visit.is_reading)
        visitor.visit._refresh()
        return visitor.state.message.text

    assert message_after_choosing("noise").startswith("Read 180 points")
    visitor.state.set(edits.add_point(visitor.state.scenario, 0.5, 20))
    assert message_after_choosing("size").startswith("Removed 181 points")
    visitor.upload("another.csv", b"a,b\n1,2\n2,3\n")
    visitor.says("Removed 200 points")


@pytest.mark.slow
def test_a_fit_lengthens_a_tables_axis_and_warns_of_any_other_that_is_too_short(visitor):
    visitor.upload("flats.csv", (bundled("assets") / "examples/flats.csv").read_bytes())
    for axis, name in (("y", "price"), ("x", "area")):
        visitor.dashboard._files.tables.choose_column(axis, name)
        visitor.until(lambda: not visitor.visit.is_reading)
    before = visitor.state.scenario.mesh.y
    own = Template(name="Own", formula="crossing-lines")
    visitor.state.set(visitor.state.scenario.edit({"prior.templates": [own]}))
    pinned = own.pinned(visitor.state.scenario.mesh)
    visitor.do("fit-automatically")
    visitor.says("The fit is now")
    assert visitor.state.scenario.prior.templates[1] == pinned != own  # it is not stretched
    assert visitor.state.scenario.mesh.y.stop > 1.5 * before.stop
    assert "cuts off" not in visitor.state.message.text
    visitor.state.undo()
    visitor.dashboard._files.tables.close()
    visitor.do("fit-automatically")
    visitor.says("The price axis cuts off up to")
    assert visitor.state.scenario.mesh.y == before


def test_ticks_follow_the_table_and_never_hold_y(visitor):
    def chosen():
        columns = visitor.dashboard._columns.chosen
        return columns.x, columns.y

    assert chosen() == (("size",), "sales")
    assert not visitor.widget("fit").props["enabled"]
    visitor.tick("noise", KIND)
    assert chosen() == (("size", KIND, "noise"), "sales")
    visitor.do("outcome", value="'size'")
    assert chosen() == ((KIND, "noise"), "size")
    visitor.upload("corrected.csv", shops(50))
    assert chosen() == ((KIND, "noise"), "size")
    visitor.do("none")
    visitor.tick(KIND)
    assert visitor.widget("fit").props["enabled"]
    visitor.upload("other.csv", b"a,b,c\n1,2,3\n2,3,5\n")
    assert chosen() == (("a",), "b")


def test_a_fit_waits_for_room_can_be_cancelled_and_has_limits(visitor, monkeypatch):
    visitor.do("all")
    with SCHEDULER.room_for_fits, SCHEDULER.room_for_fits:
        visitor.do("fit")
        visitor.says("Waiting for the server")
        visitor.do("cancel")
    visitor.says("The fit is cancelled.")
    monkeypatch.setattr(fitting, "MAX_CELLS", 500)
    visitor.do("fit")
    visitor.says("at most 500 values of x, not 800; untick all but 2")


@pytest.mark.slow
def test_the_slice_follows_the_newest_values_and_leaves_as_csv_or_scenario(visitor, monkeypatch):
    visitor.do("all")
    visitor.do("fit")
    visitor.do("lessons", value="'two-experts'")
    visitor.upload("yields.csv", b"x,y\n50,4\n100,6\n")
    experts = visitor.state.scenario
    assert experts.prior.experts == lesson("two-experts").prior.experts
    visitor.says("Held at")
    visitor.says("This is still the earlier fit, of shops.csv.")

    summary, may_go, asked = fitting.FittedColumns.summary, threading.Event(), []

    def held_up(fit, wanted):
        assert may_go.wait(60)
        asked.append(wanted.held.get("size"))
        return summary(fit, wanted)

    monkeypatch.setattr(fitting.FittedColumns, "summary", held_up)
    visitor.do("several")
    visitor.do("along", value=repr(KIND))
    for size in ("2", "3", "8"):
        visitor.do(column_id("size"), "typed", value=size)
    visitor.do(column_id("noise"), "missing", value=True)
    visitor.do(column_id("opened"), "typed", value="2023-06-01")
    with pytest.raises(InputError, match="the calendar has no 2023-02-30"):
        visitor.do(column_id("opened"), "typed", value="2023-02-30")
    may_go.set()
    visitor.says("size = 8")
    assert asked[1:] == [8]
    truth = [3 * 8 + shift for shift in SHIFTS.values()]
    medians = visitor.column("several-quantiles", "median")[::3]
    np.testing.assert_allclose(np.sort(medians), np.sort(truth), atol=1.5)

    visitor.do("csv")
    visitor.until(lambda: visitor.downloads)
    rows = list(csv.DictReader(io.StringIO(visitor.downloads[0])))
    assert {(r["size"], r["noise"], r["opened"]) for r in rows} == {("8", "", "2023-06-01")}
    written = {r[KIND]: float(r["q50"]) for r in rows}
    np.testing.assert_allclose(list(written.values()), medians)
    assert [written[k] for k in ("'=city", "<i>town</i>", "village")] == pytest.approx(truth, abs=2)

    assert "replaces" in visitor.widget("to-live").props["tip"]
    visitor.says("Show in Live replaces the elicitation")
    visitor.do("to-live")
    visitor.says("Removed 2 experts")
    assert "is village" in visitor.state.message.text
    assert visitor.widget("live").props["pressed"]
    assert visitor.state.scenario.data.y.mean() == pytest.approx(np.mean(truth), abs=2)
    visitor.state.undo()
    assert visitor.state.scenario == experts


@pytest.mark.parametrize(
    ("first", "last", "dates"),
    [
        (2022.9, 2024.1, ["Jan 2023", "May 2023", "Sep 2023", "Jan 2024"]),
        (2023 + 30.5 / 365, 2023 + 33.5 / 365, ["2023-02-01", "2023-02-02", "2023-02-03"]),
        (1990, 2020, []),
    ],
)
def test_a_short_span_of_years_is_marked_with_dates(first, last, dates):
    ticks = date_ticks(first, last)
    assert list(ticks.values()) == dates
    for at, label in ticks.items():
        if "-" in label:
            assert at == pytest.approx(
                2023 + (date.fromisoformat(label) - date(2023, 1, 1)).days / 365, abs=1e-9
            )


ARRIVAL = """
import sys
from bokeh.document import Document
from panel.io.state import set_curdoc
from app import dashboard, pages
dashboard.connect = lambda _: lambda *_: None
with set_curdoc(Document()):
    pages.Dashboard()
heavy = "sklearn", "bftcore.prediction.estimator", "holoviews"
print([name for name in heavy if name in sys.modules])
"""


@pytest.mark.slow
def test_an_arrival_loads_no_slow_library():
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", ARRIVAL], text=True, cwd=root) == "[]\n"

"""Opening, saving and exporting files."""

from collections.abc import Callable

from bftcore import InputError, Scenario
from bftcore.reports.summary import Summary

from ....compute.jobs import Job, Slot
from ....compute.visit import Download, PictureChoice, Visit
from ....session import edits
from ....ui.widgets import Widget, menu
from ...lessons.catalogue import rewound
from .table_import import TableImport


class Files:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._state = visit, visit.state
        self._reading = Slot[Job]()
        self.tables = TableImport(visit)

    def scenario_to_keep(self) -> Scenario:
        """The start "last" is brought up to date."""
        scenario, step = self._state.scenario, self._visit.player.worker.solution
        if scenario.solver.start == "last" and step is not None:
            scenario = edits.with_last_solution(scenario, step)
        return scenario

    @property
    def is_reading(self) -> bool:
        return self._visit.is_reading

    def save(self) -> None:
        self._visit.after_reading(lambda: self.hand_out(self.scenario_to_keep()))

    def hand_out(self, scenario: Scenario) -> None:
        self._visit.downloads.append(Download("scenario.json", scenario.to_json()))

    def export_menu(self, lesson_page: Callable[[Scenario, Job], str]) -> Widget:
        def export(name: str) -> None:
            write = Summary.to_csv if name.endswith(".csv") else Summary.to_html
            snapshot, data = self._visit.player.worker.snapshot, self._state.scenario.data
            if snapshot is None or (step := snapshot.step) is None:
                raise InputError("there is no solution to export yet")

            def work(_: Job) -> Download:
                return Download(name, write(Summary.of_step(step, data.x, data.y)))

            self._visit.in_background(work, self._visit.downloads.append, "Export")

        def export_lesson() -> None:
            scenario = self.scenario_to_keep()
            self._visit.start_task(
                "Offline lesson",
                lambda job: Download("lesson.html", lesson_page(scenario, job)),
                self._visit.downloads.append,
            )

        def ask(name: str) -> None:
            if name == "picture":
                self._visit.after_reading(
                    lambda: self._visit.downloads.append(PictureChoice()), solved=True
                )
            elif name == "lesson.html":
                self._visit.after_reading(export_lesson)
            else:
                self._visit.after_reading(lambda: export(name), solved=True)

        exports = {
            "Any plot (PNG or SVG)…": "picture",
            "Offline lesson (HTML)": "lesson.html",
            "Density and quantiles (CSV)": "density.csv",
            "Plot (HTML)": "density.html",
        }
        return menu("export", "Export", exports, ask, "Download what is on the screen.")

    def open(self, name: str, content: bytes) -> None:
        """A scenario or a table, as the content tells."""
        opening = content[:100].translate(None, b"\xef\xbb\xbf\xff\xfe\0").lstrip()
        if not (opening.startswith(b"{") or name.lower().endswith(".json")):
            self.tables.open(name, content)
            return

        def show(scenario: Scenario) -> None:
            self.tables.close()
            self._state.set(scenario, afresh=True, note=f"Opened {name}.")
            with self._state.reporting("Cannot go to the lesson's start"):
                if (start := rewound(scenario)) is not scenario:
                    note = f"Opened {name} at its start. Undo goes to where it was saved."
                    self._state.set(start, afresh=True, note=note)

        self._state.say(f"Reading {name}…")
        self._visit.read(
            lambda _: Scenario.from_json(content), show, f"Cannot use {name}", self._reading
        )

"""The Elicit tab's main area."""

from functools import partial

import panel as pn
from bokeh.layouts import column as stack

from bftcore.elicitation import Verdict, words
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.verdict import CONTRADICTED, WHY_THEY_DIFFER

from ...compute.visit import Visit
from ...ui import style
from ...ui.figures import line_of, pixels_of
from ...ui.form import Form, Setting
from ...ui.pointer import listen
from ...ui.region import Region
from ...ui.widgets import Child, Widget, button, checkbox, column, row, text
from ...ui.workspace import Tab
from ..live.controls.table_controls import source_controls
from ..live.controls.table_import import TableImport
from .canvas import Canvas
from .editor import HINTS, Editor
from .feedback import FeedbackPlots, Implied
from .result import BackgroundResult
from .sidebar import sidebar, take_aways


class ElicitTab(Tab):
    def __init__(self, visit: Visit, tables: TableImport) -> None:
        self._visit, self._tables, self._open = visit, tables, False
        self._editor = editor = Editor(visit.state)
        self._canvas = canvas = Canvas(visit)
        self._plots = plots = FeedbackPlots(canvas.plot)
        editor.pixels = partial(pixels_of, canvas.plot)
        listen(canvas.plot, visit, editor)
        self._implied = BackgroundResult(visit, Implied.of)
        self._verdict = BackgroundResult(visit, Verdict.of)
        self._drawn: tuple[Implied | None, bool] = None, False
        # Experts should judge before they see the data; a lesson is there to show it.
        self._shows_data = visit.scenario.lesson is not None
        layout = stack(
            line_of(1.75, canvas.plot, plots.draws),
            line_of(1, *plots.lower),
            sizing_mode="stretch_both",
        )
        pane = pn.pane.Bokeh(layout, theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0)
        visit.on_refresh(self._update_results, first=True)
        self.view = pn.Column(
            Region(visit, self._tools),
            pane,
            Region(visit, self._findings),
            sizing_mode="stretch_both",
        )

    def opened(self) -> None:
        self._open = True

    def closed(self) -> None:
        self._open = False

    def sidebar(self) -> Widget:
        return sidebar(self._visit, self._editor, source_controls(self._tables))

    def hint(self) -> str:
        if self._visit.scenario.elicitation is None:
            return "Start in the controls, open a saved elicitation, or see the lesson Two experts."
        return "Click what you want to erase." if self._editor.erasing else HINTS[self._editor.kind]

    def _update_results(self) -> None:
        scenario, editor = self._visit.scenario, self._editor
        stating = self._open and bool(editor.statements)
        self._implied.update((scenario, editor.expert or 0) if stating else None)
        weighing = stating and self._shows_data and len(scenario.data.x)
        self._verdict.update((scenario,) if weighing else None)
        if not self._open:
            return
        self._canvas.show(editor, check_of(scenario)[0])
        implied = self._implied.value
        if not stating or self._implied.error:
            self._plots.clear()
        elif implied and (implied is not self._drawn[0] or self._shows_data != self._drawn[1]):
            self._plots.show(scenario, implied)
            self._plots.show_points(scenario if self._shows_data else None)
            self._drawn = implied, self._shows_data

    def _tools(self) -> Widget:
        editor, asked = self._editor, self._visit.scenario.elicitation
        if asked is None:
            return column(look="toolbar")
        ways = (
            button(
                f"new.{kind}",
                f"New {kind}",
                partial(editor.begin, kind),
                HINTS[kind],
                pressed=kind == editor.pending,
            )
            for kind in ("sketch", "quantiles", "chips")
        )

        def erase() -> None:
            editor.erasing = not editor.erasing

        show_data = partial(setattr, self, "_shows_data")
        return column(
            row(
                row(*ways, look="tight"),
                button(
                    "erase", "Erase", erase, pressed=editor.erasing, enabled=bool(editor.judgement)
                ),
                text(asked.question, "task question grow", asked.question),
                bool(len(self._visit.scenario.data.x))
                and checkbox(
                    "show-the-data",
                    "Show the data",
                    self._shows_data,
                    show_data,
                    "After the judgements.",
                ),
                take_aways(self._visit),
                look="wrap",
            ),
            look="toolbar",
        )

    def _findings(self) -> Widget:
        scenario, implied = self._visit.scenario, self._implied
        if scenario.elicitation is None or not self._editor.statements:
            return column(look="toolbar findings")
        form, x, y = (
            Form(self._visit.state),
            *(words.quantity(scenario, axis)[:14] for axis in "xy"),
        )
        at = Setting(
            "elicitation.at", f"Check at {x}", "The dotted line.", lambda s: check_of(s)[0]
        )
        above = Setting(
            "elicitation.threshold",
            f"Threshold of {y}",
            "The dashed line.",
            lambda s: check_of(s)[1],
        )
        # The last sentences stay, greyed, so that the plots above them do not jump.
        last = implied.value or self._drawn[0]
        look = "sentences" if last is implied.value else "sentences note"
        said = text("\n".join(last.sentences) if last else "", look)
        return column(
            row(
                form.number(at, look="medium"),
                form.number(above, look="medium"),
                text(f"No feedback: {implied.error}.", "error") if implied.error else said,
                look="centred",
            ),
            *(text(warning, "notice warning") for warning in (last.warnings if last else ())),
            *(self._weighing() if self._shows_data and len(scenario.data.x) else ()),
            look="toolbar findings",
        )

    def _weighing(self) -> list[Child]:
        templates, verdict = self._visit.scenario.prior.templates, self._verdict.value
        if verdict is None:
            error = self._verdict.error
            return [
                text(f"No verdict: {error}." if error else "Weighing the experts…", "note verdict")
            ]
        entries = (
            text(
                f"{words.name_of(template, j)[:30]}: probability {verdict.probabilities[j]:.3f}, "
                f"aⱼ {verdict.coefficients[j]:.3f}",
                "swatch",
                colour=style.template_colour(j),
            )
            for j, template in enumerate(templates)
        )
        shares = column(row(*entries, look="wrap"), text(WHY_THEY_DIFFER), look="close verdict")
        warning = text(CONTRADICTED, "notice warning")
        return [shares if len(templates) > 1 else None, warning if verdict.contradicted else None]

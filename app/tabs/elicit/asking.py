"""The stages in which one expert is asked: their judgements, and the feedback on them."""

from functools import partial

from bokeh.layouts import column as stack

from bftcore import Scenario, elicitation
from bftcore.elicitation import words
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.words import Source

from ...compute.jobs import Slot
from ...compute.visit import Visit
from ...ui.figures import line_of, pixels_of
from ...ui.form import Setting
from ...ui.pointer import listen
from ...ui.widgets import Child, Widget, button, column, file_picker, fold, heading, row, text
from .answer import answer_controls, questions_in_words, ways_of_stating
from .editor import Editor, path_to
from .gestures import JudgementGestures
from .plots.canvas import Canvas
from .plots.feedback import FeedbackPlots, Implied
from .plots.labels import colour_of
from .plots.single_canvas import SingleCanvas
from .result import BackgroundResult
from .stage import WORKING, Stage


class Asking(Stage):
    def __init__(self, visit: Visit, editor: Editor) -> None:
        super().__init__(visit)
        self._editor, self.gives_feedback = editor, False
        self._canvas, self._single = canvas, single = Canvas(visit), SingleCanvas(visit)
        self._plots = plots = FeedbackPlots(canvas.plot)
        self._gestures = gestures = JudgementGestures(
            visit.state, editor, partial(pixels_of, canvas.plot)
        )
        listen(canvas.plot, visit, lambda: gestures)
        # For a single quantity, y runs across the plot.
        listen(
            single.plot,
            visit,
            lambda: gestures,
            lambda y, _: (float(editor.mesh.x.uniform.start), y),
        )
        self._implied = BackgroundResult(visit, Implied.of)
        self._drawn: Implied | None = None
        self._lower = line_of(1, *plots.lower)
        upper = line_of(1.6, canvas.plot, plots.draws, single.plot, plots.single.plot)
        self.layout = stack(upper, self._lower, sizing_mode="stretch_both")

    def update(self, in_sight: bool) -> None:
        editor, plots = self._editor, self._plots
        wanted = in_sight and self.gives_feedback and bool(editor.statements)
        self._implied.update((editor.view, editor.label) if wanted else None)
        if not in_sight:
            return
        has_x = words.has_x(editor.scenario)
        self._canvas.plot.visible, self._single.plot.visible = has_x, not has_x
        plots.draws.visible = self._lower.visible = has_x and self.gives_feedback
        plots.single.plot.visible = self.gives_feedback and not has_x
        if has_x:
            at = check_of(editor.view)[0] if self.gives_feedback else None
            self._canvas.show(editor, self._gestures.path, at)
        else:
            self._single.show_answer(editor)
        if self._drawn and self._implied.value is None:
            plots.clear()
            self._drawn = None
        if (implied := self._implied.value) and implied is not self._drawn:
            plots.show(implied, colour_of(editor.expert or 0))
            self._drawn = implied

    def hint(self) -> str:
        if self._editor.erasing:
            return "Click what you want to erase."
        if self.gives_feedback:
            return "Read the sentences back. Change the numbers until the expert agrees."
        return self._editor.hint_for(self._editor.kind)

    def tools(self) -> list[Child]:
        asked = self.visit.scenario.elicitation
        assert asked
        question = text(asked.question, "task question grow", asked.question)
        return [
            row(not self.gives_feedback and ways_of_stating(self._editor), question, look="wrap")
        ]

    def findings(self) -> list[Child]:
        editor, implied = self._editor, self._implied
        if editor.template is None:
            return [text("Press Add expert in the controls.", "plain")]
        if not self.gives_feedback:
            return [questions_in_words(editor)]
        if not editor.statements:
            return [text(f"{editor.label} has given no judgement yet.", "plain")]
        found = implied.value
        said = text("\n".join(found.sentences) if found else WORKING, "sentences")
        return [
            row(
                self.place_box(),
                self.threshold_box(editor.view),
                text(f"No feedback: {implied.error}.", "error") if implied.error else said,
                look="checks",
            ),
            *(text(warning, "notice warning") for warning in (found.warnings if found else ())),
        ]

    def controls(self) -> list[Child]:
        return [
            self._experts(),
            self._editor.template is not None and self._expert(),
            not self.gives_feedback and self._files(),
        ]

    def _experts(self) -> Widget:
        editor, scenario = self._editor, self.visit.scenario

        def entry(source: Source) -> Widget:
            return row(
                text("", "swatch", colour=colour_of(source)),
                button(
                    f"{path_to(source)}.choose",
                    words.label(scenario, source),
                    partial(editor.choose, source),
                    pressed=source == editor.expert,
                    look="grow",
                ),
                look="tight",
            )

        return column(
            row(
                heading("Who is asked"),
                button("add-expert", "Add expert", editor.add_expert),
                look="spread",
            ),
            column(
                *map(entry, scenario.prior.experts),
                scenario.prior.consensus is not None and entry("consensus"),
                look="close",
            ),
            look="section",
            id="experts",
            label="Experts",
        )

    def _expert(self) -> Widget:
        editor, form, path = self._editor, self.form, self._editor.path_to_answer
        is_group = editor.expert == "consensus"
        by_letter = form.scenario.get("elicitation.by_letter")
        name = Setting(f"{path}.name", "Name", "The expert's name.")
        remove = "Remove the consensus" if is_group else "Remove this expert"
        return column(
            row(
                text(editor.label, "heading grow") if is_group or by_letter else form.text(name),
                button(f"{path}.remove", remove, editor.remove_expert, icon="close"),
            ),
            *answer_controls(editor, form),
            look="section",
            id="expert",
            label="Expert",
        )

    def _files(self) -> Widget:
        visit = self.visit

        def merge(name: str, content: bytes) -> None:
            def show(other: Scenario) -> None:
                note = f"Merged the experts of {name}."
                if len(other.data.x):
                    note += " Its points stay out."
                visit.state.set(elicitation.merge(visit.scenario, other), afresh=True, note=note)

            visit.read(lambda _: Scenario.from_json(content), show, f"Cannot merge {name}", Slot())

        def read_sheet(name: str, content: bytes) -> None:
            before = visit.scenario

            def show(read: Scenario) -> None:
                if visit.scenario is before:
                    visit.state.set(read, afresh=True, note=f"Read the judgements in {name}.")
                else:  # the user has edited meanwhile, and the judgements must go into that
                    read_sheet(name, content)

            label = f"Cannot import {name}"
            visit.read(lambda _: elicitation.read_judgements(before, content), show, label, Slot())

        export = partial(self.download, "judgements.csv", elicitation.judgements_csv)
        replaces = "It replaces the judgement of an expert who is here already."
        return fold(
            "files",
            "Judgements in files",
            file_picker("import", "Import a spreadsheet", read_sheet, replaces),
            button("export", "Export the spreadsheet", export, "It has the layout for importing."),
            file_picker("merge", "Merge", merge, f"Add the experts of a saved file. {replaces}"),
        )

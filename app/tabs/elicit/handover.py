"""The last stage: the report, the tables, named families and code for other programs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

from bftcore import Scenario, elicitation
from bftcore.elicitation import Family, words
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.sources import feedback_of, prior_source
from bftcore.elicitation.words import Source
from bftcore.reports.comparison import cell_averages

from ...compute.visit import Visit
from ...ui import style
from ...ui.figures import line_of, short
from ...ui.widgets import Child, Widget, button, column, heading, listing, menu, row, select, text
from .plots.curves import DensitiesPlot, LabelledDensity
from .plots.labels import at_place
from .plots.summary import without_check
from .result import BackgroundResult
from .stage import NO_JUDGEMENT, WORKING, Stage

_TABLES: dict[str, tuple[str, Callable[[Scenario], str]]] = {
    "densities.csv": ("Densities (CSV)", elicitation.densities_csv),
    "quantiles.csv": ("Quantiles (CSV)", elicitation.quantiles_csv),
    "samples.csv": ("Samples (CSV)", elicitation.samples_csv),
}
_LANGUAGES = {"PyMC": "pymc", "scipy": "scipy", "Stan": "stan", "R": "r"}
_FILES = {"pymc": "prior_pymc.py", "scipy": "prior_scipy.py", "stan": "prior.stan", "r": "prior.R"}
# The forms of the code, besides the names of families.
_EVERY_X = "every x"
_ONE_X = "one x"
_PLOTTED = 3


@dataclass(frozen=True)
class Fitted:
    scenario: Scenario
    x: float
    curves: list[LabelledDensity]
    families: list[Family]

    @classmethod
    def of(
        cls, scenario: Scenario, whose: Source, x: float, checkpoint: Callable[[], None]
    ) -> Self:
        y = scenario.mesh.y
        stated = feedback_of(scenario, whose, checkpoint).slice_at(x)
        curves = [LabelledDensity(words.label(scenario, whose), stated, style.INK, 4)]
        families = elicitation.families(scenario, whose, x)
        for k, each in enumerate(families[:_PLOTTED]):
            density = cell_averages(y, each.distribution.cdf)
            label = f"{each.name}, misfit {each.misfit:.3f}"
            curves.append(LabelledDensity(label, density, style.curve_colour(k), 2))
        return cls(scenario, x, curves, families)


def _code(
    scenario: Scenario,
    whose: Source,
    language: str,
    x: float,
    form: str,
    checkpoint: Callable[[], None] = lambda: None,
) -> str:
    feedback_of(scenario, whose, checkpoint)  # so that a posterior can be cancelled
    at = x if words.has_x(scenario) and form != _EVERY_X else None
    family = None if form in (_EVERY_X, _ONE_X) else form
    return elicitation.code(scenario, whose, language, at, family)


class Handover(Stage):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._fitted = BackgroundResult(visit, Fitted.of)
        self._code = BackgroundResult(visit, _code)
        self._drawn: Fitted | None = None
        self._chosen: Source | None = None
        self._language = "pymc"
        self._form = _EVERY_X
        self._plot = DensitiesPlot("families")
        self.layout = line_of(1, self._plot.plot)

    def _sources(self) -> list[Source]:
        """The sources on offer, with the prior first. The pool of a single expert is left out."""
        scenario = self.visit.scenario
        alone = len(scenario.prior.templates) == 1
        found = [each for each in elicitation.sources_of(scenario) if not alone or each != "pool"]
        return sorted(found, key=lambda each: each != prior_source(scenario))

    @property
    def _source(self) -> Source:
        sources = self._sources()
        return self._chosen if self._chosen is not None and self._chosen in sources else sources[0]

    def update(self, in_sight: bool) -> None:
        if not (in_sight and self.is_judged):
            self._fitted.update(None)
            self._code.update(None)
            self.layout.visible = self.is_judged
            return
        plain = without_check(self.visit.scenario)
        x = check_of(self.visit.scenario)[0]
        self.layout.visible = True
        self._fitted.update((plain, self._source, x))
        if self._drawn and self._fitted.value is None:
            self._plot.clear()
            self._plot.plot.title.text = " "
            self._drawn = None
        found = self._fitted.value
        if found and found is not self._drawn:
            self._drawn = found
            title = f"{short(found.curves[0].label)} and the best families"
            self._plot.show(found.scenario, at_place(title, plain, found.x), found.curves)
        # The code waits for the fit, so that a posterior is worked out only once.
        is_ready = found or self._fitted.error
        self._code.update(
            (plain, self._source, self._language, x, self._form) if is_ready else None
        )

    def hint(self) -> str:
        return "Download the report and the code in the controls. Save keeps the whole workshop."

    def findings(self) -> list[Child]:
        if not self.is_judged:
            return [text(NO_JUDGEMENT, "plain")]
        if self._fitted.error:
            return [text(f"No families: {self._fitted.error}.", "error")]
        lines = (
            f"Misfit {each.misfit:.3f}: {each}"
            + (f", with {each.outside:.1%} beyond the bounds" if each.outside >= 0.001 else "")
            for each in (self._drawn.families if self._drawn else ())
        )
        return [
            text("\n".join(lines) or WORKING, "families" if self._drawn else "sentences"),
            text("The misfit is the largest gap in probability at the fitted quantiles."),
        ]

    def controls(self) -> list[Child]:
        if not self.is_judged:
            return []

        def take(name: str) -> None:
            self.download(name, _TABLES[name][1])

        report = partial(self.download, "elicitation.html", elicitation.report)
        tables = {label: name for name, (label, _) in _TABLES.items()}
        return [
            column(
                row(
                    button("report", "Download the report", report, look="main"),
                    menu("tables", "Tables", tables, take, "For every source, as CSV."),
                ),
                look="section",
            ),
            self._code_controls(),
        ]

    def _code_controls(self) -> Widget:
        scenario = self.visit.scenario
        code = self._code
        forms = {"The density itself": _EVERY_X}
        if words.has_x(scenario):
            forms = {"The density at every x": _EVERY_X, "The density at this x": _ONE_X}
        names = [each.name for each in self._drawn.families] if self._drawn else []
        if self._form not in (_EVERY_X, _ONE_X):
            names.append(self._form)
        forms |= {f"The fitted {name}": name for name in names}
        sources = {
            f"{each + 1}. {words.label(scenario, each)}"
            if isinstance(each, int)
            else words.label(scenario, each): each
            for each in self._sources()
        }

        def write(now: Scenario, whose: Source, language: str, form: str) -> str:
            return _code(without_check(now), whose, language, check_of(now)[0], form)

        def download() -> None:
            chosen = partial(write, whose=self._source, language=self._language, form=self._form)
            self.download(_FILES[self._language], chosen)

        def choice(name: str) -> Callable[[object], None]:
            return partial(setattr, self, name)

        if code.value:
            shown = listing("Code", code.value)
        elif code.error:
            shown = text(f"No code: {code.error}.", "error")
        else:
            shown = text("Writing the code…")
        return column(
            heading("Hand over"),
            row(
                select("source", "Whose", sources, self._source, choice("_chosen")),
                self.place_box("At"),
            ),
            select("language", "Language", _LANGUAGES, self._language, choice("_language")),
            select("form", "Code for", forms, self._form, choice("_form")),
            shown,
            button("download-code", "Download the code", download),
            look="section",
            id="code",
        )

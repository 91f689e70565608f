"""The button that makes the automatic fit the template."""

import numpy as np

from bftcore import Scenario
from bftcore.lattice.mesh import Axis
from bftcore.prediction.description import describe
from bftcore.prediction.scenarios import FIT_NAME, TAIL, share_cut_off, widened, with_fit

from ...compute.jobs import Job
from ...compute.visit import Visit
from ...session.edits import change_mesh
from ..lessons.catalogue import is_example


def fit_automatically(visit: Visit, of_table: bool = False) -> None:
    """The y axis `of_table` was laid around its points, so it may grow. A stated range stays."""
    scenario = visit.scenario
    keeps_templates = not is_example(scenario)

    def work(job: Job) -> tuple[Scenario, list[str]]:
        from bftcore import ConditionalDensity  # scikit-learn is slow to import

        mesh, train = scenario.mesh, scenario.training
        x, y = scenario.data.x[train], scenario.data.y[train]
        if mesh.x.points == 1:
            x = np.zeros_like(x)
        # The mesh's scales only lay out the picture, so the fit tries them all for itself.
        model = ConditionalDensity(_period(mesh.x), _period(mesh.y), y_bounds=mesh.y.bounds)
        model.fit(x, y, progress=lambda done: job.report(0.6 * done))
        fit, names = model.ensemble_, (mesh.x.label or "x", mesh.y.label or "y")
        points = "points" if len(y) == len(scenario.data.y) else f"{len(y):,} training points"
        lines = describe(fit, y, *names, points, "where its axis ends")
        wider = widened(mesh, fit) if of_table and not scenario.elicitation else mesh
        if (lost := share_cut_off(wider, fit)) > 3 * TAIL:
            lines.append(
                f"The {names[1]} axis cuts off up to {lost:.0%} of the fit. "
                "Widen it under Mesh, and fit again."
            )
        on_it = scenario
        if wider is not mesh:  # it leaves no more points outside, so they stay as they are
            on_it = change_mesh(scenario, {"mesh.y": wider.y}).edit({"data": scenario.data})
        # From the wider mesh, on which they are pinned to where they were.
        own = on_it.prior.templates if keeps_templates else ()
        kept = [each for each in own if not (each.fitted and each.name == FIT_NAME)]
        fitted = with_fit(on_it, fit, lambda: job.report(0.8))
        return fitted.edit({"prior.templates": (*fitted.prior.templates, *kept)}), lines

    def show(result: tuple[Scenario, list[str]]) -> None:
        fitted, description = result
        has_others = len(fitted.prior.templates) > 1
        role = "template 1, beside the others" if has_others else "the template"
        note = f"The fit is now {role}. Lower λ to loosen it, or Undo to go back."
        visit.state.set(fitted, afresh=True, note=" ".join([*description, note]))

    visit.start_task("Automatic fit", work, show)


def _period(axis: Axis) -> tuple[float, float] | None:
    return (axis.start, axis.stop + axis.spacing) if axis.periodic and axis.points > 1 else None

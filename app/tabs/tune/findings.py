"""The Tune tab's slow work, and what it says about the results."""

from dataclasses import dataclass, replace
from typing import Any

from bftcore import Posterior, Scenario
from bftcore.scenario import tuning
from bftcore.scenario.criteria import Criterion, needs_caution
from bftcore.scenario.sweep import Trial, strengths_about, trials_at

from ...compute.jobs import Job
from ...ui.widgets import Widget, text

# Enough for a test error to about two decimals.
_DRAWS = 200
_PRECISION = 0.04


@dataclass(frozen=True)
class Average:
    """Of the posterior averaged over λ, and of that at the chosen λ. The draws are not kept."""

    strengths: dict[float, float]
    test_errors: dict[str, str]
    warnings: list[str]


@dataclass(frozen=True)
class SweepFindings:
    """`tuned` has the chosen λ, and a number for the noise."""

    tuned: Scenario
    criterion: Criterion
    trials: list[Trial]
    average: Average | None = None

    @property
    def best(self) -> float:
        return float(self.tuned.prior.strength)

    def plots(self) -> Any:
        from .plots import tuning_plots  # HoloViews is slow to import

        posterior = self.average.strengths if self.average else None
        return tuning_plots(self.trials, self.best, posterior)


def swept(scenario: Scenario, job: Job) -> SweepFindings:
    automatic = scenario.edit({"prior.strength": "auto"})
    values, criterion = tuning.automatic_choice(automatic, job.checkpoint)
    tuned = automatic.edit(values)
    strengths = strengths_about(tuned, float(tuned.prior.strength))
    trials = []
    for trial in trials_at(tuned, strengths, job.checkpoint):
        trials.append(trial)
        job.report(len(trials) / len(strengths))
    return SweepFindings(tuned, criterion, trials)


def averaged(findings: SweepFindings, job: Job) -> SweepFindings:
    tuned = findings.tuned
    whole = tuned.posterior(_DRAWS, 0, job.checkpoint, average_strength=True, precision=_PRECISION)
    assert whole.strengths is not None
    job.report(0.8)
    errors = {}
    if whole.test_error is not None:
        step = tuned.solve(None, job.checkpoint)
        single = Posterior(step, _DRAWS, 0, job.checkpoint, with_evidence=False)
        at_best = f"λ = {findings.best:g}"
        errors = {
            "predictive, averaged over λ": _test_error(whole),
            f"predictive at {at_best}": _test_error(single),
            f"most probable at {at_best}": f"{step.test_error:.3f}",
        }
    return replace(findings, average=Average(whole.strengths, errors, whole.warnings))


def _test_error(posterior: Posterior) -> str:
    return f"{posterior.test_error:.3f} ± {posterior.test_error_error:.3f}"


def explained(findings: SweepFindings) -> list[Widget]:
    shown = [text(" ".join([_about_the_mark(findings), *_about_the_evidence(findings)]))]
    if (average := findings.average) is None:
        return shown
    notes = [
        f"The average runs from λ = {min(average.strengths):g} to {max(average.strengths):g}, "
        "and gives each decade the same prior probability.",
        *average.warnings,
    ]
    if errors := average.test_errors:
        listed = "; ".join(f"{name}: {error}" for name, error in errors.items())
        notes.insert(1, f"Test error of the {listed}.")
    else:
        notes.append("Hold out some points to see how well it predicts.")
    return [*shown, text(" ".join(notes))]


def _about_the_mark(findings: SweepFindings) -> str:
    by = findings.criterion.value
    mark = f"the best λ by {by}"
    if needs_caution(findings.tuned):
        mark = f"a cautious λ: the points are few, so a bold density must be clearly best by {by}"
    return f"The train error always favours a smaller λ. The dotted line marks {mark}."


def _about_the_evidence(findings: SweepFindings) -> list[str]:
    trials = findings.trials
    if refusals := [trial.refusal for trial in trials if trial.refusal]:
        return [f"The true evidence is missing, because {refusals[0]}."]
    if all(trial.log_evidence is None and trial.log_laplace is None for trial in trials):
        return ["The evidence is not shown: it has no meaning here, or would take too long."]
    return []

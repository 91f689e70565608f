"""Solve a scenario file and print the result as JSON."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..inference.exact import ExactRegression
from ..scenario import Scenario
from ..solvers import Step
from . import posterior
from .posterior import finite
from .progress import progress_line


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO.json")
    posterior.add_arguments(parser)


def run(options: Namespace) -> None:
    posterior.check(options)
    scenario = Scenario.load(options.scenario).tuned()
    step = scenario.solve()
    found = result(scenario, step)
    if options.posterior:
        with progress_line() as progress:
            drawn = posterior.sample(scenario, step, options, progress)
        found["posterior"] = posterior.result(drawn)
        if options.draws:
            posterior.save(drawn, Path(options.draws))
        posterior.warn(drawn)
    print(json.dumps(found, allow_nan=False))


def result(scenario: Scenario, step: Step) -> dict[str, Any]:
    mean, deviation = step.regression
    widths = {} if step.mesh.y.is_plain else {"widths": step.mesh.y.widths.tolist()}
    return {
        "energy": step.energy,
        "converged": step.converged,
        "status": step.status,
        "reason": step.reason,
        "iterations": step.index,
        "strength": scenario.prior.strength,
        "train_error": finite(step.train_error),
        "test_error": finite(step.test_error),
        "mixture": step.mixture,
        "x": scenario.mesh.x.nodes.tolist(),
        "y": scenario.mesh.y.nodes.tolist(),
        "mean": mean.tolist(),
        "deviation": deviation.tolist(),
        "density": step.density.tolist(),
        **widths,
    } | _of_the_model(scenario, step)


def _of_the_model(scenario: Scenario, step: Step) -> dict[str, Any]:
    model, found = scenario.model, {name: each.tolist() for name, each in step.results.items()}
    if (curves := step.curves) is not None:
        found["curves"] = curves.tolist()
    if learnt := step.learnt:
        found["learnt"] = {name: np.asarray(value).tolist() for name, value in learnt.items()}
    if step.coefficients is not None:
        found["coefficients"] = step.coefficients.tolist()
    if model.uses("noise"):
        found["noise"] = model.noise
    if model.has_classes:
        found["classes"] = model.class_names(scenario.mesh)
    if model.uses("beta") and scenario.has_evidence:
        exact = ExactRegression(step.problem)
        found |= {
            "log_evidence": exact.log_evidence,
            "exact_mixture": exact.probabilities.tolist(),
            "exact_mean": exact.mean.tolist(),
            "predictive_variance": exact.predictive_variance.tolist(),
        }
    return found

"""Each model's time to solve again after a click, against the density model's."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Scenario
from bftcore.scenario import examples
from bftcore.scenario.change_model import with_model
from bftcore.scenario.models import LOSSES, MODELS

from .report import seconds, verdict


def after_a_click(scenario: Scenario) -> float:
    """The median over ten clicks, of building the problem, solving it and its density."""
    truth = next(iter(examples.truths(scenario).values()))
    scenario = edits.draw_points(scenario, truth, 80, seed=1)
    step = scenario.solve()

    def solve(clicked: Scenario) -> None:
        assert (found := clicked.solve(step)).converged and found.density.size

    clicks = zip(*scenario.sample(10, seed=2), strict=True)
    return float(
        np.median([seconds(partial(solve, edits.add_point(scenario, *c))) for c in clicks])
    )


def main() -> bool:
    cases = {model.label: with_model(opening_scenario(), kind) for kind, model in MODELS.items()}
    for key, loss in list(LOSSES.items())[1:]:
        cases[f"Regression, {loss.label}"] = cases["Regression"].edit({"model.loss": key})
    cases["Quantum, T = 0.5"] = cases["Quantum"].edit({"model.temperature": 0.5})
    times = {name: after_a_click(scenario) for name, scenario in cases.items()}
    print("| Model | ms | Ratio |\n|---|---|---|")
    for name, time in times.items():
        print(f"| {name} | {1000 * time:.1f} | {time / times['Density']:.2f} |")
    worst = max(time for name, time in times.items() if name != "Density") / times["Density"]
    return verdict(f"the slowest takes {worst:.2f}× the density's time (at most 3)", worst <= 3)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())

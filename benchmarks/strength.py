"""Does λ "auto" predict at least as well as the flat density, when the points are few?

python -m benchmarks.strength few        2 to 10 points on the paper's mesh, for four truths
python -m benchmarks.strength fine       the same on the opening page's 64 × 64 mesh
python -m benchmarks.strength threshold  from how many points on Laplace's λ is as good
"""

import argparse
import time
from collections.abc import Iterator, Sequence

import numpy as np

from bftcore import Scenario, Shape
from bftcore.arrays import Array
from bftcore.scenario import tuning
from bftcore.scenario.criteria import Criterion

FEW = 2, 3, 5, 7, 10
FIELDS = "L", "g", "P"
TRUTHS = "crossing-lines", "wave", "funnel", "ring"
PAPER = Scenario(
    mesh={
        "x": {"start": 1, "stop": 10, "points": 10},
        "y": {"start": 1, "stop": 15, "points": 15, "boundary": "periodic"},
    },
    prior={"strength": "auto", "smoothness": {"orders": (0, 1, 0, 0)}},
)
FINE = Scenario(
    mesh={"x": {"start": 1, "stop": 10, "points": 64}, "y": {"start": 1, "stop": 15, "points": 64}},
    prior={"strength": "auto", "smoothness": {"orders": (0, 0, 1, 0)}},
)
_DRAWS = 200


def samples(
    base: Scenario, truth: str, field: str, counts: Sequence[int], runs: int
) -> Iterator[Scenario]:
    """The runs take the counts in turn. Every other one has its points on nodes, as the paper."""
    shape = Shape(formula=truth)
    for run in range(runs):
        x, y = shape.sample(base.mesh, counts[run % len(counts)], run, on_nodes=run % 2 == 0)
        yield base.edit({"data": {"x": x, "y": y}, "truth": shape, "model.field": field})


def flat_error(base: Scenario) -> float:
    return float(np.log(base.mesh.y.widths.sum()))


def errors(scenario: Scenario) -> Array:
    """The test errors of the most probable and the predictive density, and the seconds to tune."""
    start = time.process_time()
    tuned = scenario.tuned()
    seconds = time.process_time() - start
    predictive = tuned.posterior(_DRAWS, with_evidence=False).test_error
    return np.array([tuned.solve().test_error, predictive, seconds])


def _mean(values: Array) -> str:
    return f"{np.mean(values):.3f} ± {np.std(values, ddof=1) / np.sqrt(len(values)):.3f}"


def against_flat(base: Scenario, truths: Sequence[str], fields: Sequence[str], runs: int) -> None:
    print(f"The flat density has a test error of {flat_error(base):.3f}.\n")
    print("| Truth | Field | Most probable | Predictive | Seconds: median, most |")
    print("|---|---|---|---|---|")
    for truth in truths:
        for field in fields:
            found = [errors(each) for each in samples(base, truth, field, FEW, runs)]
            mode, predictive, seconds = np.transpose(found)
            timing = f"{np.median(seconds):.2f}, {seconds.max():.2f}"
            print(f"| {truth} | {field} | {_mean(mode)} | {_mean(predictive)} | {timing} |")


def threshold(truths: Sequence[str], runs: int) -> None:
    """The most probable density in L, where Laplace's approximation is at its worst."""
    print("| Points | Maximum of Laplace's approximation | Cautious, by the true evidence |")
    print("|---|---|---|")
    ways = (
        (tuning._best_strength, Criterion.LAPLACE),
        (tuning._cautious_strength, Criterion.SAMPLER),
    )
    for count in (2, 5, 10, 20, 30):
        scenarios = [each for truth in truths for each in samples(PAPER, truth, "L", [count], runs)]
        cells = []
        for search, criterion in ways:
            chosen = (search(each, criterion, lambda: None).strength for each in scenarios)
            tuned = map(lambda each, value: each.edit({"prior.strength": value}), scenarios, chosen)
            cells.append(_mean(np.array([each.solve().test_error for each in tuned])))
        print(f"| {count} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["few", "fine", "threshold"])
    parser.add_argument("--runs", type=int, default=20, help="samples for each truth and field")
    parser.add_argument("--truths", nargs="+", default=TRUTHS)
    parser.add_argument("--fields", nargs="+", default=FIELDS)
    options = parser.parse_args()
    if options.part == "threshold":
        threshold(options.truths, options.runs)
    else:
        base = PAPER if options.part == "few" else FINE
        against_flat(base, options.truths, options.fields, options.runs)


if __name__ == "__main__":
    main()

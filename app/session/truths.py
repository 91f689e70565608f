"""Which truth a visitor draws points from, and how many."""

from dataclasses import dataclass

from bftcore import Scenario, Shape
from bftcore.scenario import examples


def truths_for(scenario: Scenario) -> dict[str, tuple[str, Shape]]:
    """With their labels. The key is the formula, or else the model and the place in its list."""
    return {
        truth.formula or f"{scenario.model.kind}.{index}": (label, truth)
        for index, (label, truth) in enumerate(examples.truths(scenario).items())
    }


@dataclass
class DrawChoice:
    """What is set under Data. `cleared` is a truth that Clear has removed since then."""

    key: str = ""
    count: int = 80
    seed: int = 1
    cleared: Shape | None = None

    def choose(self, key: str) -> None:
        self.key = key
        self.cleared = None

    def truth(self, scenario: Scenario) -> Shape:
        truths = truths_for(scenario)
        _, truth = truths.get(self.key) or next(iter(truths.values()))
        return truth

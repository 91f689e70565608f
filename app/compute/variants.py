"""The results of a lesson's other variants, kept to compare with."""

from dataclasses import dataclass

from bftcore import InputError, Scenario, Step
from bftcore.teaching.navigation import variant_in_force


@dataclass(frozen=True)
class HistoryEntry:
    """What the history plots keep of a step."""

    energy: float
    train_error: float | None
    test_error: float | None
    mixture: tuple[float, ...]
    # What the search for a start is doing, if this is one of its stages.
    activity: str = ""
    # What began at this step, if anything did.
    mark: str = ""


@dataclass(frozen=True, eq=False)
class Result:
    """A finished solve. `label` is its variant's."""

    label: str
    scenario: Scenario
    step: Step
    records: tuple[HistoryEntry, ...]


def label_of(scenario: Scenario) -> str | None:
    """That of the variant in force, if there is one."""
    index = variant_in_force(scenario)
    return None if index is None or not scenario.lesson else scenario.lesson.variants[index].label


def comparable(results: tuple[Result, ...], scenario: Scenario) -> tuple[Result, ...]:
    """Those that the button of the scenario's variant would turn into this very scenario."""
    if not results or (index := variant_in_force(scenario)) is None or not scenario.lesson:
        return ()
    variant, last = scenario.lesson.variants[index], results[-1].scenario
    if (last.lesson, last.mesh) != (scenario.lesson, scenario.mesh):
        return ()
    try:
        if last.edit(variant.changes) != scenario:
            return ()
    except InputError:  # the variant does not suit the last scenario, so it did not lead here
        return ()
    return tuple(each for each in results if each.label != variant.label)

"""The posterior of an elicitation, sampled once for all who ask."""

from collections import deque
from collections.abc import Callable

from ..inference.alternatives import SOLVER
from ..inference.draws import MAX_NUMBERS
from ..inference.evidence import start_of
from ..inference.posterior import Posterior
from ..scenario import Scenario

_DRAWS = 400
# A workshop is waiting. What is not reached in this time is told in the posterior's warnings.
_SECONDS = 10.0
# The standard error to reach in an expert's probability. A single quantity has few cells, so it
# gets the finer one in under a second.
_FINE_PRECISION = 0.01
_COARSE_PRECISION = 0.03
_FEW_CELLS = 1024

# A posterior takes seconds, and a page asks for it many times. Scenarios are not hashable.
# There is room for a pool's posterior and for that which weighs its experts.
_recent: deque[tuple[Scenario, int, Posterior]] = deque(maxlen=2)


def draw_count(scenario: Scenario) -> int:
    return min(_DRAWS, MAX_NUMBERS // scenario.mesh.cells)


def posterior_of(
    scenario: Scenario, checkpoint: Callable[[], None], count: int | None = None
) -> Posterior:
    """The posterior of the whole problem, with `count` draws or else `draw_count`."""
    count = count or draw_count(scenario)
    for known, known_count, found in _recent.copy():
        if known_count == count and known == scenario:
            return found
    found = _sampled(scenario, count, checkpoint)
    _recent.append((scenario, count, found))
    return found


def _sampled(scenario: Scenario, count: int, checkpoint: Callable[[], None]) -> Posterior:
    """It does not depend on the scenario's solver, which a lesson may have set to stop early."""
    problem = scenario.problem(checkpoint)
    step = SOLVER.solve(problem, start_of(problem), checkpoint)
    precision = _FINE_PRECISION if scenario.mesh.cells <= _FEW_CELLS else _COARSE_PRECISION
    # Only the ratios of the experts' evidences are shown, and those are found in any case.
    return Posterior(
        step,
        count,
        checkpoint=checkpoint,
        precision=precision,
        seconds=_SECONDS,
        with_evidence=False,
    )

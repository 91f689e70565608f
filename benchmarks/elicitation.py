"""How well an elicited prior gives back what was said: `python -m benchmarks.elicitation`."""

import numpy as np

from bftcore import elicitation
from bftcore.densities.confidence import below_median
from tests.elicitation.test_real_quantities import CASES, stated

from .report import verdict


def measure(case: str, worth: float) -> tuple[float, float]:
    """The worst gap between the draws' average and the statement, and B's spread over 1/(2√n)."""
    feedback = elicitation.Feedback(stated(*CASES[case], worth), 0, 2000)
    drawn, said = (each * feedback.mesh.y.widths for each in (feedback.draws, feedback.density))
    chances = (drawn * below_median(said)).sum(axis=2).mean(axis=1)
    gap = np.abs(np.cumsum(drawn.mean(axis=0) - said, axis=1)).max()
    return float(gap), float(2 * worth**0.5 * chances.std())


def main() -> bool:
    gaps = []
    for worth in (2, 4, 10):
        for case in CASES:
            gap, spread = measure(case, worth)
            print(f"{case:12} worth {worth:2}: average off by {gap:.4f}, spread {spread:.2f}")
            gaps.append(gap)
    return verdict(f"the average is off by at most {max(gaps):.4f}; target 0.02", max(gaps) <= 0.02)


if __name__ == "__main__":
    raise SystemExit(not main())

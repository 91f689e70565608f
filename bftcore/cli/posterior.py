"""What `bft solve --posterior` adds: its options, the long run, and the result as JSON."""

import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..inference.posterior import Posterior
from ..inference.sampling.chains import CHAINS
from ..scenario import Scenario
from ..scenario.averaging import strength_grid
from ..solvers import Step

_FEWEST_DRAWS = 1000
# Small meshes get more draws, which halve the errors and cost only seconds.
_MOST_DRAWS = 4000
# The draws times the cells, between those two limits. It gives the fewest from 64² cells on.
_NUMBERS = _FEWEST_DRAWS * 64**2
_PRECISION = 0.01
_SECONDS = 600.0
_OPTIONS = ("seed", "seconds", "average_strength", "draws")


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the posterior")
    group.add_argument(
        "--posterior",
        action="store_true",
        help=f"also sample the posterior, to at least {_FEWEST_DRAWS:,} effective draws",
    )
    group.add_argument("--seed", type=int, metavar="N", help="of the random numbers (default: 0)")
    group.add_argument(
        "--seconds",
        type=float,
        metavar="S",
        help=f"about how long to work at most, on a usual laptop (default: {_SECONDS:g})",
    )
    group.add_argument(
        "--average-strength",
        action="store_true",
        default=None,
        help="average over λ, in place of using the scenario's own",
    )
    group.add_argument(
        "--draws", metavar="FILE.npz", help="save the draws as [chain, draw, ...], for ArviZ"
    )


def check(options: Namespace) -> None:
    """Refuse bad options before any work is done."""
    for name in _OPTIONS:
        if getattr(options, name) is not None and not options.posterior:
            raise InputError(f"--{name.replace('_', '-')} needs --posterior")
    if options.seed is not None and options.seed < 0:
        raise InputError("--seed must not be below 0")
    if options.seconds is not None and not 0 < options.seconds < math.inf:
        raise InputError("--seconds must be a number above 0")
    if options.draws is not None:
        _check_writable(Path(options.draws))


def _check_writable(path: Path) -> None:
    """An earlier file stays as it is until there are draws to replace it."""
    if path.suffix.lower() != ".npz":
        raise InputError(f"--draws needs a file that ends in .npz, not {str(path)!r}")
    try:
        is_new = not (path.exists() or path.is_symlink())
        path.open("ab").close()
        if is_new:
            path.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {str(path)!r}: {error.strerror}")


def sample(
    scenario: Scenario, step: Step, options: Namespace, progress: Callable[[str, float], None]
) -> Posterior:
    if not step.converged:
        raise InputError(f"the posterior needs a converged solution, but {step.reason}")
    count = min(max(_NUMBERS // step.mesh.cells, _FEWEST_DRAWS), _MOST_DRAWS)
    count -= count % CHAINS
    progress("Sampling", 0)
    for posterior in Posterior.settling(
        step,
        count,
        options.seed or 0,
        precision=_PRECISION,
        seconds=options.seconds or _SECONDS,
        strengths=strength_grid(scenario, lambda: None) if options.average_strength else None,
    ):
        share = min(posterior.effective_draws / count, 1)
        progress("Sampling" if share < 1 else "Refining the evidence", share)
    return posterior


def save(posterior: Posterior, path: Path) -> None:
    try:
        with path.open("wb") as file:
            np.savez(file, allow_pickle=False, **posterior.chains())
    except OSError as error:
        raise _unwritable(path, error) from None


def warnings_of(posterior: Posterior) -> list[str]:
    found = list(posterior.warnings)
    if posterior.effective_draws < _FEWEST_DRAWS:
        found.append(f"There are fewer than {_FEWEST_DRAWS:,} effective draws. Raise --seconds.")
    return found


def warn(posterior: Posterior) -> None:
    for warning in warnings_of(posterior):
        print("bft: warning:", warning, file=sys.stderr)


def result(posterior: Posterior) -> dict[str, Any]:
    low, high = posterior.band()
    mean_low, mean_high = posterior.regression_band()
    found = {
        "predictive": posterior.predictive.tolist(),
        "low": low.tolist(),
        "high": high.tolist(),
        "mean_low": mean_low.tolist(),
        "mean_high": mean_high.tolist(),
        "probabilities": posterior.probabilities,
        "probability_errors": posterior.probability_errors,
        "log_evidence": finite(posterior.log_evidence),
        "log_evidence_error": finite(posterior.log_evidence_error),
        "test_error": finite(posterior.test_error),
        "test_error_error": finite(posterior.test_error_error),
        "effective_draws": posterior.effective_draws,
        "r_hat": posterior.r_hat,
        "warnings": warnings_of(posterior),
    }
    if (band := posterior.curves_band()) is not None:
        found["curves_low"], found["curves_high"] = (end.tolist() for end in band)
    if posterior.strengths is not None:
        found["strengths"] = list(posterior.strengths)
        found["strength_probabilities"] = list(posterior.strengths.values())
    return found


def finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None

import gc
import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

import bftcore  # noqa: F401  (loads the BLAS libraries that are limited below)

# The matrices are small, and a second thread would only take a core from the browser.
threadpool_limits(1)
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")  # for subprocesses
# With the libraries' many objects, the usual collections take a sixth of a plotting test's time.
gc.set_threshold(50_000, 20, 20)

TESTS = Path(__file__).parent
# Files that mostly fit or solve many cases. Elsewhere, a slow test carries the mark itself.
SLOW_FILES = {
    "app/compute/test_worker.py",
    "app/lessons/test_claims.py",
    "app/lessons/test_every_lesson.py",
    "app/lessons/test_later_chapters.py",
    "app/session/test_losses.py",
    "prediction/one_x/test_estimator.py",
    "prediction/one_x/test_real_quantities.py",
    "cli/test_cli.py",
    "prediction/several_x/test_prediction.py",
    "elicitation/test_elicitation.py",
    "inference/test_kinds.py",
    "inference/test_laplace.py",
    "inference/test_large_meshes.py",
    "inference/test_posterior.py",
    "likelihoods/test_models.py",
    "scenario/test_damage.py",
    "scenario/test_pairings.py",
    "solvers/test_paper.py",
    "test_docs.py",
}
QUICK_SECONDS = 5


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(TESTS / "browser"):
            item.add_marker("browser")
        elif item.path.relative_to(TESTS).as_posix() in SLOW_FILES:
            item.add_marker("slow")
    # Long tests go first, so that no worker is left with one while the other has nothing to do.
    items.sort(key=lambda item: [not item.get_closest_marker(mark) for mark in ("browser", "slow")])


def pytest_terminal_summary(terminalreporter):
    """Name what lengthens the quick selection. It is advice, since machines differ in speed."""
    seconds = {}
    for report in terminalreporter.stats.get("passed", []):
        if not {"slow", "browser"} & set(report.keywords):
            test = report.nodeid.partition("[")[0]
            seconds[test] = seconds.get(test, 0) + report.duration
    for test, total in seconds.items():
        if total > QUICK_SECONDS:
            terminalreporter.write_line(f"{test} took {total:.0f} s: consider @pytest.mark.slow")


@pytest.fixture(scope="session", autouse=True)
def rooms_folder(tmp_path_factory):
    """No test, nor a server that it starts, touches the user's own rooms."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BFTCORE_DATA", str(tmp_path_factory.mktemp("rooms")))
        yield

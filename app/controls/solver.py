"""The learning matrix, the start and when to stop."""

from bftcore import Scenario
from bftcore.solvers import METHODS, STARTS

from .. import edits
from .form import Condition, Form, Setting, Widget, column, heading, labels, row

METHOD = Setting(
    "solver.method", "Method", "The learning matrix A in φ ← φ − η A⁻¹ ∇E. It changes the path."
)
MASS = Setting(
    "solver.mass_squared",
    "Learning mass m²",
    "A = K + m² I. It changes the path to the minimum, not the energy.",
)
KERNEL_MASS = Setting(
    "solver.kernel_mass_squared",
    "Starting kernel's mass m_C²",
    "The start smooths the points with C = (K + m_C² I)⁻¹. Large: a narrow kernel.",
)
MAX_STEPS = Setting("solver.max_steps", "Step limit", "The solver stops after this many steps.")
TOLERANCE = Setting(
    "solver.tolerance", "Tolerance", "Converged: less than this share of the energy is left to gain."
)


def _starts(scenario: Scenario) -> dict[str, str]:
    numbers = range(1, len(scenario.prior.templates) + 1)
    templates = {f"Template {j}": f"template:{j}" for j in numbers}
    return labels(STARTS) | templates | {"Last solution": "last"}


def _uses(key: str) -> Condition:
    def uses(scenario: Scenario) -> bool:
        start = STARTS.get(scenario.solver.start)
        return key in METHODS[scenario.solver.method].uses + (start.uses if start else ())

    return uses


def solver_section(form: Form) -> Widget:
    def with_start(scenario: Scenario, start: str) -> Scenario:
        if start == "last":
            return edits.with_last_solution(scenario, form.visit.player.solution)
        return scenario.edit({"solver.start": start, "solver.last_solution": None})

    start = Setting(
        "solver.start",
        "Start",
        "Where Restart begins. Other edits go on from the present solution, so a mixture may "
        "stay with its template until you restart.",
        write=with_start,
    )
    return column(
        heading("Solver"),
        row(form.select(METHOD, labels(METHODS)), form.select(start, _starts)),
        form.only(_uses("mass_squared"), form.log_slider(MASS, -4, 3)),
        form.only(_uses("kernel_mass_squared"), form.log_slider(KERNEL_MASS, -4, 3)),
    )


def more_solver_settings(form: Form) -> list[Widget]:
    return [row(form.number(MAX_STEPS, whole=True), form.number(TOLERANCE))]

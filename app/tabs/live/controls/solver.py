"""The learning matrix, the start and when to stop."""

from bftcore import Scenario
from bftcore.solvers import METHODS, STARTS

from ....compute.player import Player
from ....session import edits
from ....ui.form import Form, Setting, labels
from ....ui.widgets import Widget, column, fold, heading, parse_number, row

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
    "Starting kernel's mass m²(C)",
    "The start smooths the points with C = (K + m²(C) I)⁻¹. Large: a narrow kernel.",
)
MAX_STEPS = Setting("solver.max_steps", "Step limit", "The solver stops after this many steps.")
TOLERANCE = Setting(
    "solver.tolerance",
    "Tolerance",
    "Converged: less than this share of the energy is left to gain.",
)


BLUR = Setting("solver.blur", "Blur σ", "The width of the Gaussian A⁻¹, in node spacings.")


def _with_width(scenario: Scenario, typed: str) -> Scenario:
    return scenario.edit({"solver.step_width": parse_number(typed) if typed.strip() else None})


WIDTH = Setting(
    "solver.step_width",
    "Fixed step width η (empty: line search)",
    "The solver stops rather than take a step that raises the energy.",
    lambda scenario: f"{width:.10g}" if (width := scenario.solver.step_width) else "",
    _with_width,
)


def solver_section(form: Form, player: Player) -> Widget:
    def with_start(scenario: Scenario, start: str) -> Scenario:
        if start == "last":
            return edits.with_last_solution(scenario, player.solution)
        return scenario.edit({"solver.start": start, "solver.last_solution": None})

    start = Setting(
        "solver.start",
        "Start",
        "Where Restart begins. Other edits go on from the present solution, so a mixture may "
        "stay with its template until you restart.",
        write=with_start,
    )
    solver = form.scenario.solver
    uses = METHODS[solver.method].uses + (
        STARTS[solver.start].uses if solver.start in STARTS else ()
    )
    return column(
        heading("Solver"),
        form.select(METHOD, labels(METHODS)),
        "mass_squared" in uses and form.log_slider(MASS, -4, 3),
        "blur" in uses and form.log_slider(BLUR, -1, 1),
        fold(
            "more",
            "More solver settings",
            form.select(start, {label: key for key, label in form.scenario.starts.items()}),
            "kernel_mass_squared" in uses and form.log_slider(KERNEL_MASS, -4, 3),
            form.text(WIDTH),
            row(form.number(MAX_STEPS, whole=True), form.number(TOLERANCE)),
        ),
        look="section",
        id="solver",
        label="Solver",
    )

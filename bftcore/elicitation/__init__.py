"""Prior elicitation: experts state a density, check what that implies, and meet the data.

An expert is a template with statements, so all of it lives in the scenario.
"""

from .feedback import Feedback
from .report import report
from .setup import add_expert, add_points, begin, merge
from .tables import densities_csv, quantiles_csv, samples_csv
from .verdict import Verdict
from .zoom import zoomed

__all__ = [
    "Feedback",
    "Verdict",
    "add_expert",
    "add_points",
    "begin",
    "densities_csv",
    "merge",
    "quantiles_csv",
    "report",
    "samples_csv",
    "zoomed",
]

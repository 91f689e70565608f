"""Prior elicitation: experts state a density, check what that implies, and meet the data.

An expert is a template with statements, so all of it lives in the scenario.
"""

from .feedback import Feedback
from .merging import merge
from .questions import questions
from .report import report
from .rounds import history, moved, next_round, revise, set_consensus
from .seeds import add_seed, answer_seed, remove_seed, scores, without_truths
from .setup import add_expert, add_points, begin
from .sources import density_at, density_of, sentences, sources_of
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
    "zoomed","questions","history","moved","next_round","revise","set_consensus","add_seed","answer_seed","remove_seed","scores","without_truths","density_at","density_of","sentences","sources_of",
]

"""Prior elicitation: experts state a density, check what that implies, and meet the data.

An expert is a template with statements, so all of it lives in the scenario.
"""

from .export import code
from .feedback import Feedback
from .frozen import distribution
from .merging import merge
from .named import Family, families
from .questions import questions
from .report import report
from .rounds import history, moved, next_round, revise, set_consensus
from .seeds import add_seed, answer_seed, remove_seed, scores, without_truths
from .setup import add_expert, add_points, begin
from .sources import density_at, density_of, distribution_of, sentences, sources_of
from .spreadsheet import judgements_csv, read_judgements
from .tables import densities_csv, quantiles_csv, samples_csv
from .verdict import Verdict
from .zoom import zoomed

__all__ = [
    "Family",
    "Feedback",
    "Verdict",
    "add_expert",
    "add_points",
    "add_seed",
    "answer_seed",
    "begin",
    "code",
    "densities_csv",
    "density_at",
    "density_of",
    "distribution",
    "distribution_of",
    "families",
    "history",
    "judgements_csv",
    "merge",
    "moved",
    "next_round",
    "quantiles_csv",
    "questions",
    "read_judgements",
    "remove_seed",
    "report",
    "revise",
    "samples_csv",
    "scores",
    "sentences",
    "set_consensus",
    "sources_of",
    "without_truths",
    "zoomed",
]

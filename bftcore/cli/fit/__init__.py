"""Fit p(y|x) to columns of a table, with no further settings."""

import json
from argparse import Namespace
from typing import TYPE_CHECKING

from ...files import write_file
from ..progress import progress_line
from .arguments import add_arguments, check_arguments
from .page import page
from .prediction import Prediction
from .results import result_of_one_x, result_of_several_x
from .section import SectionChoice
from .training import read_training
from .words import in_words

if TYPE_CHECKING:
    from ...prediction.estimator import ConditionalDensity

__all__ = ["add_arguments", "run"]


def run(options: Namespace) -> None:
    """Carry out `bft fit`: print a summary of the fit, and write the files that are asked for.

    Args:
        options: the arguments, as a parser from `add_arguments` gives them.

    >>> from argparse import ArgumentParser
    >>> from bftcore.cli import fit
    >>> np.savetxt("heights.csv", np.random.default_rng(0).normal(170, 8, 30), header="height")
    >>> fit.add_arguments(parser := ArgumentParser())
    >>> fit.run(parser.parse_args(["heights.csv"]))
    height: 30 points, 0 rows skipped...
    """
    # Whatever can be refused is refused before the fit, which may take minutes.
    check_arguments(options)
    training = read_training(options)
    section = SectionChoice.asked_for(options, training)
    prediction = Prediction(options, training) if options.predict else None
    with progress_line() as progress:
        model = training.fit(options, lambda share: progress("Fitting", share))
        progress("Summarising")
        if section is None:
            result = result_of_one_x(model, training)
        else:
            section = section.settled(model)
            result = result_of_several_x(model, training, section)
        if prediction:
            result["predictions"] = prediction.write(
                model, lambda share: progress("Predicting", share)
            )
        progress("Writing")
        _write_outputs(options, model, section)
    print(json.dumps(result, allow_nan=False) if options.json else in_words(result))


def _write_outputs(
    options: Namespace, model: "ConditionalDensity", section: SectionChoice | None
) -> None:
    where = (section.along, section.held) if section else ()
    if options.scenario:
        model.scenario(*where).save(options.scenario)
    if options.csv or options.html:
        summary = model.summary(*where)
        if options.csv:
            write_file(options.csv, summary.to_csv())
        if options.html:
            write_file(options.html, page(model, summary) if section else summary.to_html())

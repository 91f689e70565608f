"""The offline page of a fit with several x: the density, the relevances and the calibration."""

import html
from typing import TYPE_CHECKING

from ...reports.summary import Summary

if TYPE_CHECKING:
    from ...prediction.estimator import ConditionalDensity


def page(model: "ConditionalDensity", summary: Summary) -> str:
    from ...reports.figures import summary_figure  # HoloViews loads slowly
    from ...reports.page import embedded, fit_page

    relevance = "".join(
        f"<tr><td>{html.escape(name)}</td><td>{value:.2f}</td></tr>"
        for name, value in model.relevance().items()
    )
    calibration = model.calibration()
    return fit_page(
        f"{summary.labels[1]} along {summary.labels[0]}",
        summary_figure(summary),
        summary.notes,
        "<h2>Relevance</h2><p>It is 0 for no effect, and about 1 for an x that decides y alone.</p>"
        f"<table><tr><th>x</th><th>relevance</th></tr>{relevance}</table>"
        f"<h2>Calibration</h2><p>The 50% interval holds {calibration.coverage(0.5):.1%} of "
        f"left-out points, and the 90% interval holds {calibration.coverage(0.9):.1%}.</p>"
        f"{embedded(calibration.plot(), 'calibration', shrinks=True)}",
    )

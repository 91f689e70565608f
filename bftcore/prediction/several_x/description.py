"""What a table fit found, in plain sentences."""

from ..description import describe_y
from .fit import TableFit


def describe_table(fit: TableFit, y_name: str) -> list[str]:
    lines = describe_y(fit.outcome, fit.template.scale, fit.wild, fit.sample[1], y_name)
    if fit.weights.get("branches", 0) > 0.7:
        lines.append(f"{y_name} is fitted as a mixture of branches, so it may have several modes.")
    for number, covariate in enumerate(fit.encoding.covariates):
        name, used = covariate.name, fit.encoding.levels_used(number)
        if number not in fit.encoding.owners:
            cause = "no value occurs twice" if len(covariate.levels) > 1 else "it never varies"
            lines.append(f"{name} is not used: {cause}.")
        elif covariate.kind == "category":
            count = len(covariate.levels)
            rare = f", of which the {count - used:,} rarest count as missing" * (used < count)
            lines.append(f"{name} is a category with {count:,} levels{rare}.")
        elif covariate.kind == "date":
            lines.append(f"{name} is a date, so a trend, seasons and weekdays are looked for.")
    if lacking := [each.name for each in fit.encoding.covariates if each.has_missing]:
        lines.append(f"Rows that lack {' or '.join(lacking)} are fitted too.")
    return lines

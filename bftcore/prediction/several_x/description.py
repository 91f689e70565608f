"""What a table fit made of its covariates, in plain sentences."""

from ..inputs.encoding import Encoding


def describe_covariates(encoding: Encoding) -> list[str]:
    lines = []
    for number, covariate in enumerate(encoding.covariates):
        name = covariate.name
        used = encoding.levels_used(number)
        if number not in encoding.owners:
            cause = "no value occurs twice" if len(covariate.levels) > 1 else "it never varies"
            lines.append(f"{name} is not used: {cause}.")
        elif covariate.kind == "category":
            count = len(covariate.levels)
            rare = f", of which the {count - used:,} rarest count as missing" * (used < count)
            lines.append(f"{name} is a category with {count:,} levels{rare}.")
        elif covariate.kind == "date":
            lines.append(f"{name} is a date, so a trend, seasons and weekdays are looked for.")
    lacking = [each.name for each in encoding.covariates if each.has_missing]
    if lacking:
        lines.append(f"Rows that lack {' or '.join(lacking)} are fitted too.")
    return lines

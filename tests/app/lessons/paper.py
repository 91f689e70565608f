"""The paper's mixture of two templates on fifty points, as small lessons with variants."""

from bftcore.teaching.catalogue import lesson


def _with_variants(strength, path, values):
    variants = [{"label": label, "changes": {path: value}} for label, value in values.items()]
    return lesson("metastable").edit(
        {
            "prior.strength": strength,
            "solver.mass_squared": 0.01,
            "solver.start": "template:1",
            "lesson": {"variants": variants},
        }
    )


STARTS = _with_variants(0.5, "solver.start", {"t₁": "template:1", "t₂": "template:2"})
STRENGTHS = _with_variants(0.1, "prior.strength", {"λ = 0.1": 0.1, "λ = 0.5": 0.5, "λ = 1": 1.0})

"""The same problem in another field, with a λ of like effect.

Take a density near the flat 1/ℓ, where ℓ is the length of the y axis in the prior's units. A small
change δL of its logarithm changes P by δL/ℓ, and √P by δL/(2√ℓ). If δL is a wave along y with the
wavenumber k, it changes F by δL/(kℓ). The prior's energy is λ times a square of the field, so it
stays the same if λ is divided by the squares of these factors.
"""

import math

from ..lattice.axis import Axis
from ..likelihoods import FIELDS
from .scenario import Scenario

# No one λ for F suits all waves. It is matched for this many along y. With fewer, the most probable
# density is more like that in L, but the posterior's draws are noise that no click narrows.
_WAVES = 11
# The flat measure of P and z acts like a point in every cell. A prior that is this much stiffer
# holds its own against that, so that the band narrows with the points about as it does in L.
_AGAINST_MEASURE = 3
# A round factor takes a round λ to a round one. λ itself loses only the error of the division.
_FACTOR_DIGITS = 2
_STRENGTH_DIGITS = 12


def strength_factor(field: str, y: Axis) -> float:
    """The λ in that field that acts about as λ = 1 does in L."""
    length = y.step * y.points
    factors = {
        "P": _AGAINST_MEASURE * length**2,
        "z": _AGAINST_MEASURE * length**2,
        "sqrtP": 4 * length,
        "CDF": (2 * math.pi * _WAVES) ** 2,
    }
    return _rounded(factors.get(field, 1.0), _FACTOR_DIGITS)


def with_field(scenario: Scenario, field: str) -> Scenario:
    """An automatic λ stays automatic. Going there and back returns the first λ."""
    model = scenario.model
    strength = scenario.prior.strength
    if strength != "auto":
        y = scenario.mesh.y
        ratio = strength_factor(field, y) / strength_factor(model.field, y)
        if ratio != 1:
            strength = _rounded(float(strength) * ratio, _STRENGTH_DIGITS)
    term = model.data_term if "quadratic" in FIELDS[field].uses else "log"
    return scenario.edit(
        {"model.field": field, "model.data_term": term, "prior.strength": strength}
    )


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")

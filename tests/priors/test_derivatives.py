"""Every prior's gradient and Hessian against finite differences, cold and heated.

A mixture's Hessian differs from its components' only where it is undecided. So the fields are
faint enough that no component wins, and the tests check that this is so.
"""

import inspect
from functools import partial

import numpy as np
import pytest

from bftcore import Axis, Mesh, mass, mirror, periodicity, priors, smoothness
from bftcore.lattice.filters import difference_filter, filters_of
from bftcore.priors import (
    AdaptiveTemplate,
    Cup,
    Gaussian,
    Hyperfield,
    LearntPeriod,
    LocalMixture,
    Mixture,
    Potentials,
    Prior,
    Regime,
    Sum,
)

# The spacings differ from each other and from 1, so that a lost factor shows.
OPEN = Mesh(x=Axis(start=0, stop=5.6, points=9), y=Axis(start=-1, stop=4.6, points=8))
MESHES = {
    "reflecting": OPEN,
    "free": OPEN.edit({"x.boundary": "free", "y.boundary": "free"}),
    "periodic": OPEN.edit({"x.boundary": "periodic", "y.boundary": "periodic"}),
}
TEMPERATURES = [1, 2.5, 30]
STEP = 1e-4
# A cusp is rounded over so short a way that it needs a finer step.
FINER_STEPS = {"cusp": 1e-6, "cup off centre": 1e-6}
# The search for hyperparameters stops short of their exact minimum, which limits the agreement.
TOLERANCE = 2e-4
LEAST_SHARE = 0.02


def wave(mesh, phase):
    x = mesh.x.nodes[:, None]
    y = mesh.y.nodes[None]
    return 0.2 * np.sin(2 * x + phase) + 0.2 * np.cos(1.9 * y - 2 * phase)


def stiff(mesh, stiffness=1.0):
    return 0.3 * stiffness * smoothness(mesh, (0.5, 1, 0.1, 0.01), x=0.7, y=1.2)


def gaussian(mesh, phase=0.0, stiffness=1.0, offset=0.0):
    return Gaussian(stiff(mesh, stiffness), wave(mesh, phase), offset)


def adaptive(mesh, axis="y", **freedom):
    return AdaptiveTemplate(stiff(mesh), wave(mesh, 0.4), axis, **freedom)


def hyperfield(mesh, kind="smoothness", axis="x", information=3.0):
    return Hyperfield(stiff(mesh), wave(mesh, 0.4), kind, axis, size=1.5, information=information)


def period(mesh, axis="x"):
    return LearntPeriod(mesh, axis, shortest=2, longest=4, weight=3)


def potentials(mesh, **cup):
    bank = [
        (difference_filter(mesh, axis=0, order=1, weight=0.7), Cup(**cup)),
        (difference_filter(mesh, axis=1, order=2, weight=0.2), Cup(**cup)),
    ]
    return Potentials(mesh, bank, wave(mesh, 0.4))


def local(mesh, stiffness=1.0, penalty=1.0):
    regimes = [
        Regime(filters_of(stiff(mesh)), wave(mesh, 0)),
        Regime(filters_of(stiff(mesh, stiffness)), wave(mesh, 2), offset=-0.5),
    ]
    return LocalMixture(mesh, regimes, [2, 3], penalty)


def field_on(mesh):
    noise = np.random.default_rng(0).normal(size=mesh.shape)
    return wave(mesh, 1) + 0.1 * noise


def undecided(mesh, *components):
    """Their mixture, with weights that make up for their energies at the field."""
    energies = np.array([each.at(field_on(mesh)).energy for each in components])
    shares = np.arange(1, len(components) + 1)
    return Mixture(components, shares * np.exp(energies - energies.max()))


def pair(mesh):
    return undecided(mesh, gaussian(mesh, 0), gaussian(mesh, 2, stiffness=1.3))


def sharing_an_operator(mesh):
    operator = stiff(mesh)
    return undecided(mesh, *(Gaussian(operator, wave(mesh, phase)) for phase in (0, 1.8, 2)))


def with_a_gaussian(make):
    """A mixture has to weigh what its components take off their own Hessians."""

    def mixed(mesh):
        other = make(mesh)
        field = field_on(mesh)
        gap = other.at(field).energy - gaussian(mesh, 2).at(field).energy
        return Mixture([other, gaussian(mesh, 2, offset=gap)], [2, 3])

    return mixed


QUADRATIC = {
    "gaussian": partial(gaussian, offset=2.0),
    "gaussian about zero": lambda mesh: Gaussian(mass(mesh)),
    "invariances": lambda mesh: Gaussian(mirror(mesh, "x") + periodicity(mesh, "y", 2.1)),
    "sum of gaussians": lambda mesh: Sum([gaussian(mesh), gaussian(mesh, 2, stiffness=3)]),
    "mixture of one": lambda mesh: Mixture([gaussian(mesh)]),
    "mixture with no weight on one": lambda mesh: Mixture([pair(mesh), gaussian(mesh)], [0, 1]),
}
CURVED = {
    "shift in x": partial(adaptive, axis="x", shift=0.5),
    "shift in y": partial(adaptive, shift=0.5),
    "scale": partial(adaptive, scale=0.1),
    "amplitude": partial(adaptive, amplitude=0.7),
    "all three in x": partial(adaptive, axis="x", shift=0.5, scale=0.1, amplitude=0.7),
    "all three in y": partial(adaptive, shift=0.5, scale=0.1, amplitude=0.7),
    "local smoothness in x": hyperfield,
    "local smoothness in y": partial(hyperfield, axis="y"),
    "local mass in x": partial(hyperfield, kind="mass"),
    "local mass in y": partial(hyperfield, kind="mass", axis="y"),
    "whole determinant": partial(hyperfield, information=np.inf),
    "period in x": period,
    "period in y": partial(period, axis="y"),
    "cup": partial(potentials, height=2, width=0.3),
    "cusp": partial(potentials, width=0.5, power=0.7),
    "cup off centre": partial(potentials, width=0.4, power=1.5, centre=0.2),
    "cap": partial(potentials, height=-1.5, width=0.4),
    "sum of all kinds": lambda mesh: Sum(
        [pair(mesh), potentials(mesh), local(mesh), adaptive(mesh, shift=0.5), period(mesh)]
    ),
}
MIXTURES = {
    "one operator": sharing_an_operator,
    "unequal stiffness": pair,
    "nested": with_a_gaussian(pair),
    "of sums": with_a_gaussian(lambda mesh: Sum([pair(mesh), gaussian(mesh, 1)])),
    "of adaptive templates": with_a_gaussian(partial(adaptive, shift=0.5, amplitude=0.7)),
    "of hyperfields": with_a_gaussian(hyperfield),
    "of potentials": with_a_gaussian(partial(potentials, height=0.3, width=0.5)),
    "of local mixtures": with_a_gaussian(local),
    "local": local,
    "local, unequal stiffness": partial(local, stiffness=1.4),
    "local, free to switch": partial(local, penalty=0),
}
CASES = QUADRATIC | CURVED | MIXTURES


@pytest.mark.parametrize("boundary", MESHES)
@pytest.mark.parametrize("name", CASES)
def test_the_derivatives_are_those_of_the_energy(name, boundary):
    mesh = MESHES[boundary]
    field = field_on(mesh)
    cold = CASES[name](mesh)
    step = FINER_STEPS.get(name, STEP)
    rng = np.random.default_rng(1)
    for temperature in TEMPERATURES:
        prior = cold if temperature == 1 else cold.heated(temperature)
        belief = prior.at(field)
        change = rng.normal(size=mesh.shape)
        ahead = prior.at(field + step * change, belief)
        behind = prior.at(field - step * change, belief)
        slope = (ahead.energy - behind.energy) / (2 * step)
        bend = (ahead.gradient - behind.gradient) / (2 * step)
        slope_error = abs(np.vdot(belief.gradient, change) - slope)
        bend_error = np.linalg.norm(belief.hessian(change) - bend)
        assert slope_error < TOLERANCE * np.linalg.norm(belief.gradient), temperature
        assert bend_error < TOLERANCE * np.linalg.norm(bend), temperature


@pytest.mark.parametrize("name", CURVED | MIXTURES)
def test_the_terms_beyond_the_operator_are_large_enough_to_be_checked(name):
    prior = CASES[name](OPEN).heated(TEMPERATURES[1])
    belief = prior.at(field_on(OPEN))
    change = np.random.default_rng(1).normal(size=OPEN.shape)
    whole = belief.hessian(change)
    beyond = whole - belief.operator(change)
    assert np.linalg.norm(beyond) > 10 * TOLERANCE * np.linalg.norm(whole)
    if name in MIXTURES:
        assert min(belief.mixture) > LEAST_SHARE


def test_every_prior_has_a_case():
    offered = [getattr(priors, name) for name in priors.__all__]
    kinds = {each for each in offered if issubclass(each, Prior) and not inspect.isabstract(each)}
    assert kinds == {type(make(OPEN)) for make in CASES.values()}

"""A local mixture: at each x the field follows one of several Gaussian priors."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property, partial

import numpy as np

from ..arrays import Array, log
from ..errors import InputError
from ..lattice.filters import Filter
from ..lattice.mesh import Mesh
from ..lattice.operators import Operator
from .base import Belief, Misfit, Prior
from .chain import Chain
from .mixture import log_shares

# A state of the chain is a regime and its age: the nodes since it began, up to the highest order.
_AGES = 4


class Regime:
    """One of the Gaussian priors of a `LocalMixture`, with K = Σ WᵀW about a template.

    A regime's age at a node is the number of nodes since it began. A difference counts only if the
    regime is old enough to hold all the nodes that it reads.

    Args:
        filters: The differences W, as `filters_of` gives them for a smoothness.
        template: The mean t, in the field's own terms.
        offset: Its normalisation, which is spread evenly over x.

    >>> from bftcore.lattice.filters import filters_of
    >>> from bftcore.priors import Regime
    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> regime = Regime(filters_of(mass(mesh)), np.zeros(mesh.shape))
    >>> field = np.ones(mesh.shape)
    >>> regime.work(regime.pulls(field), field)[:, -1].tolist()  # twice the energy at each x
    [5.0, 5.0, 5.0, 5.0, 5.0]
    """

    def __init__(self, filters: Sequence[Filter], template: Array, offset: float = 0.0) -> None:
        self.filters, self.template, self.offset = filters, template, offset
        self._places = [_places(each) for each in filters]

    def pulls(self, field: Array) -> list[Array]:
        """The weighted differences of the `field` less the template, for each filter."""
        return [each.weights * each(field - self.template) for each in self.filters]

    def work(self, pulls: list[Array], change: Array) -> Array:
        """The products of the `pulls` with the differences of a `change` of the field.

        Returns:
            Their sums, [x, age], over the differences that end at that x and fit in that age.
        """
        total = np.zeros(len(change) * _AGES)
        for each, places, pull in zip(self.filters, self._places, pulls, strict=True):
            total += np.bincount(places, pull * each(change), len(total))
        return np.cumsum(total.reshape(-1, _AGES), axis=1)

    def activities(self, shares: Array) -> list[Array]:
        """How much each filter's differences count, given the probabilities `shares`, [x, age]."""
        at_least = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1].ravel()
        return [at_least[places] for places in self._places]

    def gradient(self, pulls: list[Array], shares: Array) -> Array:
        """Its part of the gradient, from its `pulls` and the probabilities `shares`, [x, age]."""
        parts = zip(self.filters, pulls, self.activities(shares), strict=True)
        terms = (each.transposed @ (activity * pull) for each, pull, activity in parts)
        return sum(terms, np.zeros(self.template.size)).reshape(self.template.shape)


def _places(each: Filter) -> np.ndarray:
    """The last x node of each difference and the age that it needs, as one index."""
    starts, nodes = each.share.indptr[:-1], each.share.indices
    if not starts.size:
        return starts
    last = np.maximum.reduceat(nodes, starts)
    return last * _AGES + np.minimum(last - np.minimum.reduceat(nodes, starts), _AGES - 1)


class LocalMixture(Prior):
    """A prior under which each stretch of x follows one of several regimes.

    The energy is −ln Σ p(θ) e^(−E(φ, θ)), summed exactly over all sequences θ(x) of regimes.
    Differences across a switch are left out, so the field may jump from one template to the next.

    Args:
        mesh: The mesh that the field lives on.
        regimes: The Gaussian priors to choose from.
        weights: Their prior probabilities. By default they are equal.
        penalty: From one node to the next, a regime is drawn afresh with the chance e^(−penalty).

    >>> from bftcore.lattice.filters import filters_of
    >>> from bftcore.priors import LocalMixture, Regime
    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> regimes = [Regime(filters_of(mass(mesh)), np.full(mesh.shape, t)) for t in (0.0, 3.0)]
    >>> field = np.outer([0, 0, 0, 3, 3], np.ones(5))
    >>> LocalMixture(mesh, regimes).at(field).learnt["regimes"].argmax(axis=0).tolist()
    [0, 0, 0, 1, 1]
    """

    def __init__(
        self,
        mesh: Mesh,
        regimes: Sequence[Regime],
        weights: Sequence[float] | None = None,
        penalty: float = 5.0,
    ) -> None:
        if not 0 <= penalty <= 200:
            raise InputError(f"the penalty on a switch must be from 0 to 200, not {penalty}")
        self._mesh, self._regimes, self._strength = mesh, regimes, 1.0
        shares, afresh = np.exp(log_shares(weights, len(regimes))), np.exp(-penalty)
        same, ages = np.eye(len(regimes)), np.eye(_AGES)
        older, newborn = ages[[*range(1, _AGES), -1]], ages[[0] * _AGES]
        stays, switches = same * (1 - afresh + afresh * shares), (1 - same) * afresh * shares
        self._first = log(np.kron(shares, ages[-1]))
        self._moves = log(np.kron(stays, older) + np.kron(switches, newborn))

    def at(self, field: Array, near: Belief | None = None) -> Belief:
        pulls, energies = self._pulls_and_energies(field)
        if not np.isfinite(energies).all():
            return Belief(np.inf, field, Operator(self._mesh))
        chain = Chain(energies, self._first, self._moves)
        shares = np.hsplit(chain.shares, len(self._regimes))
        couplings = (
            each.weighted(self._strength * activity)
            for regime, own in zip(self._regimes, shares, strict=True)
            for each, activity in zip(regime.filters, regime.activities(own), strict=True)
        )
        regimes = np.sum(shares, axis=2)
        return Belief(
            float(chain.energy),
            self._gradient(pulls, chain.shares),
            Operator(self._mesh, couplings=tuple(couplings)),
            mixture=tuple(regimes.mean(axis=1).tolist()),
            corrections=(partial(self._correction, chain, pulls),),
            learnt={"regimes": regimes},
        )

    def _pulls_and_energies(self, field: Array) -> tuple[list[list[Array]], Array]:
        """Each regime's `pulls`, and what each state of the chain costs at each x."""
        pulls = [[self._strength * p for p in regime.pulls(field)] for regime in self._regimes]
        energies = [
            regime.work(own, field - regime.template) / 2 + regime.offset / len(field)
            for regime, own in zip(self._regimes, pulls, strict=True)
        ]
        return pulls, np.hstack(energies)

    def energies(self, fields: Array) -> tuple[Array, Array]:
        pulls, energies = zip(*map(self._pulls_and_energies, fields), strict=True)
        chain = Chain(np.stack(energies, axis=1), self._first, self._moves)
        return chain.energy, np.array(list(map(self._gradient, pulls, chain.shares.swapaxes(0, 1))))

    def _gradient(self, pulls: list[list[Array]], shares: Array) -> Array:
        own = np.hsplit(shares, len(self._regimes))
        return np.sum(list(map(Regime.gradient, self._regimes, pulls, own)), axis=0)

    def _correction(self, chain: Chain, pulls: list[list[Array]], change: Array) -> Array:
        work = [regime.work(own, change) for regime, own in zip(self._regimes, pulls, strict=True)]
        return self._gradient(pulls, chain.covariances(np.hstack(work)))

    def centres(self, misfit: Misfit) -> Iterator[Array]:
        """One field, with the template at each x that the points' `misfit` alone would choose."""
        templates = np.array([regime.template for regime in self._regimes])
        costs = np.repeat(np.transpose([misfit(each) for each in templates]), _AGES, axis=1)
        shares = Chain(costs, self._first, self._moves).shares.reshape(len(costs), -1, _AGES)
        yield templates[shares.sum(axis=2).argmax(axis=1), np.arange(len(costs))]

    def confinement(self, field: Array) -> Operator:
        """A switch frees a `field` from the differences along x, at a bounded cost."""
        filters = (each for regime in self._regimes for each in regime.filters)
        kept = (
            each.weighted(np.ones(len(each.weights)))
            for each in filters
            if each.axis or not each.order
        )
        return Operator(self._mesh, couplings=tuple(kept))

    @cached_property
    def melting_point(self) -> float:
        first = self._regimes[0].template
        gaps = (r.work(r.pulls(first), first - r.template)[:, -1].sum() for r in self._regimes)
        return 20 + float(max(gaps)) / 2

    def heated(self, temperature: float) -> Prior:
        """The prior with K divided by the `temperature`, so the points choose the regimes."""
        hot = copy(self)
        hot._strength = 1 / temperature
        return hot

"""A tiny problem for each field, model, prior and trial space, with its reference posterior.

No spacing is 1, so that a missing factor shows.
"""

from functools import partial
from itertools import pairwise, product

import numpy as np
from scipy import linalg, stats
from scipy.interpolate import CubicSpline
from scipy.special import logsumexp, softmax

from bftcore import Scenario
from tests import dense

from .reference import Reference, cost, flat, gaussian

DRAWS = 100_000
TEMPLATE = np.array([[3.0, 2, 1], [1, 1, 4]])


def densities(field, strength, orders=(0.3, 0.2, 0, 0), **prior):
    return Scenario(
        mesh={
            "x": {"start": 0, "stop": 2, "points": 2, "boundary": "free"},
            "y": {"start": 0, "stop": 1, "points": 3, "boundary": "free"},
        },
        data={"x": [0, 0, 0.5, 2], "y": [0, 0.1, 1, 0.5]},
        model={"field": field},
        prior={"strength": strength, "smoothness": {"x": 2, "orders": orders}} | prior,
    )


def normalised(scenario, logs):
    return softmax(logs, axis=-1) / dense.spacing(scenario.mesh.y)


def of_density(scenario, density, log_prior=0.0):
    logs = np.tensordot(np.log(density), dense.counts(scenario), axes=2)
    return Reference(scenario, logs, density, log_prior)


def field_g(rng):
    scenario = densities("g", 0.5, templates=[{"density": TEMPLATE}])
    centre = np.log(normalised(scenario, np.log(TEMPLATE))).ravel()
    fields = gaussian(rng, DRAWS, dense.inverse_covariance(scenario), centre)
    return of_density(scenario, normalised(scenario, fields.reshape(-1, 2, 3)))


def field_l(rng):
    scenario = densities("L", 0.4, templates=[{"density": TEMPLATE}])
    amounts, log_weights = flat(rng, DRAWS, 4, 1.8)
    zero_sum = amounts.reshape(-1, 2, 2) @ linalg.null_space(np.ones((1, 3))).T
    density = normalised(scenario, zero_sum)
    offsets = np.log(density / normalised(scenario, np.log(TEMPLATE)))
    energies = cost(dense.inverse_covariance(scenario), offsets)
    return of_density(scenario, density, log_weights - energies)


def on_the_simplex(field, rng, data_term="log"):
    """A direction that is uniform on the sphere has squares that are Dirichlet(½)."""
    scenario = densities(field, 0.8, templates=[{"density": TEMPLATE}])
    scenario = scenario.edit({"model.data_term": data_term})
    power = 0.5 if field == "sqrtP" else 1
    density = rng.dirichlet([power] * 3, (DRAWS, 2)) / 0.5
    offsets = density**power - normalised(scenario, np.log(TEMPLATE)) ** power
    log_prior = -cost(dense.inverse_covariance(scenario), offsets)
    if data_term == "log":
        return of_density(scenario, density, log_prior)
    counts = dense.counts(scenario)
    terms = counts * density - counts.sum(axis=1, keepdims=True) * 0.5 * density**2 / 2
    return Reference(scenario, terms.sum(axis=(1, 2)), density, log_prior)


def field_cdf(rng):
    scenario = densities("CDF", 2, (0.5, 1, 0.05, 0), templates=[{"density": TEMPLATE}])
    density = rng.dirichlet([1] * 3, (DRAWS, 2)) / 0.5
    slopes = density - normalised(scenario, np.log(TEMPLATE))
    offsets = 0.5 * slopes.cumsum(axis=-1)
    terms = [
        ((2 + 1) * 0.5, offsets),
        (2, np.diff(offsets, axis=1) / 2),
        (1, slopes),
        (0.05, np.diff(slopes) / 0.5),
    ]
    squares = sum(weight * np.sum(each**2, axis=(1, 2)) for weight, each in terms)
    return of_density(scenario, density, -2 * (2 * 0.5) * squares / 2)


def classification(rng):
    scenario = densities("g", 0.4).edit({"model.kind": "classification", "data.y": [0, 0, 1, 0.5]})
    fields = gaussian(rng, DRAWS, np.kron(along_x(scenario), np.eye(3)))
    chances = softmax(fields.reshape(-1, 2, 3), axis=-1)
    logs = np.tensordot(np.log(chances), dense.counts(scenario), axes=2)
    return Reference(scenario, logs, chances / 0.5, others={"curves": chances.swapaxes(1, 2)})


def quantum(temperature, rng):
    scenario = Scenario(
        mesh={
            "x": {"start": 0, "stop": 0, "points": 1},
            "y": {"start": 0, "stop": 4.5, "points": 4, "boundary": "free"},
        },
        data={"x": [0, 0, 0], "y": [0, 1.5, 2]},
        model={"kind": "quantum", "mass": 0.7, "temperature": temperature},
        prior={"strength": 2, "smoothness": {"orders": (1, 1, 0, 0)}},
    )
    potentials = gaussian(
        rng, DRAWS // 4, 2 * 1.5 * (np.eye(4) + dense.roughness(scenario.mesh.y, 1))
    )
    kinetic = (2 * np.eye(4) - np.eye(4, k=1) - np.eye(4, k=-1)) / (2 * 0.7 * 1.5**2)
    levels, states = np.linalg.eigh(kinetic + potentials[:, None] * np.eye(4))
    occupied = softmax(-levels / temperature, axis=1) if temperature else np.eye(4)[:1]
    found = of_density(scenario, np.vecdot(states**2, occupied[:, None])[:, None] / 1.5)
    found.others["curves"] = potentials
    return found


def curves(nodes=3, boundary="free", model=(), **prior):
    return Scenario(
        mesh={
            "x": {"start": 0, "stop": 1.5 * (nodes - 1), "points": nodes, "boundary": boundary},
            "y": {"start": -3, "stop": 3, "points": 5},
        },
        data={"x": [0, 0.6, 1.5 * (nodes - 1)], "y": [1.2, 0.3, -1]},
        model={"kind": "regression", "noise": 0.8} | dict(model),
        prior={"strength": 0.5, "smoothness": {"orders": (1, 3, 0, 0)}} | prior,
    )


def through(values, **more):
    """A template with these values at the nodes."""
    return {"curves": {"at": 1.5 * np.arange(len(values)), "values": [values]}, **more}


def along_x(scenario):
    axis, smooth = scenario.mesh.x, scenario.prior.smoothness
    terms = sum(weight * dense.roughness(axis, k) for k, weight in enumerate(smooth.orders))
    return scenario.prior.strength * dense.spacing(axis) * smooth.x * terms


def reading(scenario):
    """[point, node]"""
    axis = scenario.mesh.x
    return np.maximum(1 - np.abs(scenario.data.x[:, None] - axis.nodes) / dense.spacing(axis), 0)


def noise(model, residuals):
    """The density of the noise."""
    r = residuals / model.noise
    if model.loss == "epsilon":
        shape = np.exp(-np.maximum(np.abs(r) - model.epsilon, 0)) / (2 + 2 * model.epsilon)
        return shape / model.noise
    parts = {
        "gaussian": [(1, 0, 1)],
        "outliers": [
            (1 - model.outlier_share, 0, 1),
            (model.outlier_share, 0, model.outlier_width),
        ],
        "shifted": [(1 / 11, shift, 1) for shift in model.epsilon * np.linspace(-1, 1, 11)],
    }[model.loss]
    shape = sum(w * np.exp(-(((r - mean) / width) ** 2) / 2) / width for w, mean, width in parts)
    return shape / (model.noise * np.sqrt(2 * np.pi)) + 1e-300


def of_curves(scenario, h, log_prior=0.0, **others):
    logs = np.log(noise(scenario.model, h @ reading(scenario).T - scenario.data.y)).sum(axis=1)
    on_mesh = np.log(noise(scenario.model, h[..., None] - scenario.mesh.y.nodes))
    return Reference(
        scenario, logs, normalised(scenario, on_mesh), log_prior, {"curves": h} | others
    )


def regression(loss, rng):
    scenario = curves(model={"loss": loss, "epsilon": 1.2, "outlier_width": 4})
    return of_curves(scenario, gaussian(rng, DRAWS // 2, along_x(scenario)))


def clusters(rng):
    scenario = curves(2, model={"kind": "clusters"})
    scenario = scenario.edit({"data": {"x": [0, 0.6, 1.5, 1], "y": [1.5, 1.2, -1.5, 1.4]}})
    h = gaussian(rng, 2 * DRAWS, along_x(scenario)).reshape(-1, 2, 2)
    shares = rng.dirichlet([1, 1], DRAWS)
    at_points = noise(scenario.model, h @ reading(scenario).T - scenario.data.y)
    on_mesh = noise(scenario.model, h[..., None] - scenario.mesh.y.nodes)
    logs = np.log(np.einsum("dk,dki->di", shares, at_points)).sum(axis=1)
    density = normalised(scenario, np.log(np.einsum("dk,dkxy->dxy", shares, on_mesh)))
    return Reference(scenario, logs, density, others={"weights": shares})


def mixture(rng):
    first, second = [1.0, 0, -1], [0.0, 1, 1]
    scenario = curves(templates=[through(first, stiffness=4), through(second, weight=9)])
    chosen = rng.random(DRAWS) < 0.9
    offsets = gaussian(rng, DRAWS, along_x(scenario))
    h = np.where(chosen[:, None], second + offsets, first + offsets / 2)
    return of_curves(scenario, h, template=chosen.astype(float))


def mixture_in_l(rng):
    """Each template's prior is normalised by itself."""
    templates = [
        {"density": TEMPLATE, "weight": 3},
        {"density": TEMPLATE[::-1] ** 3, "stiffness": 2},
    ]
    scenario = densities("L", 0.4, templates=templates)
    amounts, log_weights = flat(rng, 2 * DRAWS, 4, 2.2)
    density = normalised(scenario, amounts.reshape(-1, 2, 2) @ linalg.null_space(np.ones((1, 3))).T)
    log_priors = []
    for j, (template, weight) in enumerate(zip(templates, (0.75, 0.25), strict=True)):
        offsets = np.log(density[j::2] / normalised(scenario, np.log(template["density"])))
        logs = log_weights[j::2] - (j + 1) * cost(dense.inverse_covariance(scenario), offsets)
        log_priors.append(logs - logsumexp(logs) + np.log(weight))
    found = of_density(scenario, density, np.transpose(log_priors).ravel())
    found.others["template"] = np.arange(len(density)) % 2.0
    return found


def both_templates(rng):
    first, second = np.array([[2.0, 0, -1], [-1, 1, 1]])
    scenario = curves(templates=[through(first, stiffness=3), through(second)], combine="and")
    centre = (3 * first + second) / 4
    return of_curves(scenario, gaussian(rng, DRAWS, (3 + 1) * along_x(scenario), centre))


def cuts(rng):
    scenario = curves(cuts=[(2.2, -3, 2.2, 3)])
    slope = np.array([-1, 1, 0]) / 1.5
    return of_curves(
        scenario, gaussian(rng, DRAWS, 0.75 * (np.eye(3) + 3 * np.outer(slope, slope)))
    )


def mirror(rng):
    scenario = curves(invariances=[{"kind": "mirror", "axis": "x", "weight": 2}])
    h = gaussian(rng, DRAWS, along_x(scenario))
    return of_curves(scenario, h, -0.75 * 2 * np.sum((h - h[:, ::-1]) ** 2, axis=1) / 2)


def potentials(rng):
    scenario = curves(potentials=[{"height": 3, "width": 0.4}], smoothness={"orders": (1, 0, 0, 0)})
    h = gaussian(rng, DRAWS, along_x(scenario))
    cups = 3 * (1 - 1 / (1 + (np.diff(h) / 1.5 / 0.4) ** 2))
    return of_curves(scenario, h, -0.75 * cups.sum(axis=1))


def adaptive(rng):
    """One point on a wave's flank, which a shift either way can meet."""
    wave = 2 * np.cos(np.arange(6) * np.pi / 3)
    template = through(wave, adapt={"axis": "x", "shift": 2.0})
    scenario = curves(6, "periodic", {"noise": 0.4}, strength=0.8, templates=[template])
    scenario = scenario.edit({"data": {"x": [0.4], "y": [-0.2]}})
    shifts = 2 * rng.standard_normal(DRAWS // 2)
    spline = CubicSpline(1.5 * np.arange(7), [*wave, wave[0]], bc_type="periodic")
    centres = spline(1.5 * np.arange(6) - shifts[:, None])
    return of_curves(scenario, gaussian(rng, len(shifts), along_x(scenario), centres))


def learnt_period(rng):
    repeat = {"kind": "period", "axis": "x", "period_range": (3, 5.5), "weight": 0.7}
    scenario = curves(6, "periodic", invariances=[repeat], smoothness={"orders": (1, 0, 0, 0)})
    scenario = scenario.edit({"data": {"x": [0, 1.5, 3], "y": [1.5, -1.5, 1.5]}})
    h = gaussian(rng, DRAWS, along_x(scenario))
    periods = 4.25 + 1.25 * np.tanh(rng.standard_normal(DRAWS))
    later = np.zeros_like(h)
    for nodes in range(1, 6):
        # Keys's cubic convolution.
        s = np.abs(periods / 1.5 - nodes)[:, None]
        tap = np.where(s < 1, 1.5 * s**3 - 2.5 * s**2 + 1, -0.5 * (s - 1) * (s - 2) ** 2 * (s < 2))
        later += tap * np.roll(h, -nodes, axis=1)
    return of_curves(scenario, h, -0.75 * 0.7 * np.sum((h - later) ** 2, axis=1) / 2)


def hyperfield(rng):
    scenario = curves(hyperfield={"axis": "x", "size": 1.5, "length": 0.2})
    difference = np.diff(np.eye(3), axis=0)
    root = np.eye(3) + (0.2 * 3) ** 2 * difference.T @ difference
    covariance = np.linalg.inv(root @ root)
    theta = gaussian(rng, DRAWS // 2, root @ root * covariance.diagonal().mean() / 1.5**2)
    factors = np.exp((theta[:, 1:] + theta[:, :-1]) / 2)
    rough = difference.T * factors[:, None] @ difference / 1.5**2
    h = gaussian(rng, len(theta), 0.75 * (np.eye(3) + 3 * rough))
    return of_curves(scenario, h, **{"local smoothness": theta})


def local_mixture(rng):
    centres = np.array([[1.5, 1, 1], [-1, -0.5, -1.5]])
    templates = [through(centres[0]), through(centres[1], weight=2)]
    scenario = curves(templates=templates, combine="local", switch_penalty=1, strength=1)
    h, log_weights = flat(rng, DRAWS, 3, 1.6)
    shares, afresh = np.array([1, 2]) / 3, np.exp(-1)
    terms = []
    for chosen in product(range(2), repeat=3):
        moves = [(1 - afresh) * (a == b) + afresh * shares[b] for a, b in pairwise(chosen)]
        offsets = h - centres[chosen, range(3)]
        slopes = np.diff(offsets) / 1.5 * (np.diff(chosen) == 0)
        energies = 1.5 * (np.vecdot(offsets, offsets) + 3 * np.vecdot(slopes, slopes)) / 2
        terms.append(np.log(shares[chosen[0]] * np.prod(moves)) - energies)
    return of_curves(scenario, h, log_weights + logsumexp(terms, axis=0))


# A regression's trial function counts in tenths of the y axis, with half a cell beyond each end.
EXTENT = 0.75


def straight_lines(rng):
    scenario = curves().edit({"space": {"kind": "polynomial", "size": 2, "ridge": 0.5}})
    h = EXTENT * gaussian(rng, DRAWS, 0.5 * np.eye(2)) @ [[1, 1, 1], [-1, 0, 1]]
    return of_curves(scenario, h, -cost(along_x(scenario), h))


def parabolas_in_l(rng):
    scenario = densities("L", 0.3).edit(
        {"mesh.x": {"start": 0, "stop": 0, "points": 1}, "mesh.y.points": 5, "data.x": [0] * 4}
        | {"space": {"kind": "polynomial", "size": 3}}
    )
    amounts, log_weights = flat(rng, DRAWS, 2, 2.5)
    u = np.linspace(-1, 1, 5)
    density = normalised(scenario, (amounts @ [u, u**2])[:, None])
    energies = cost(dense.inverse_covariance(scenario), np.log(density))
    return of_density(scenario, density, log_weights - energies)


def network(rng):
    scenario = curves(strength=0.1).edit({"space": {"kind": "network", "size": 1, "ridge": 0.7}})
    initial = scenario.problem().space.space.initial
    height, level, slope, bias = gaussian(rng, DRAWS, 0.7 * np.eye(4), initial).T[..., None]
    h = EXTENT * (level + height * np.tanh(slope * [-1, 0, 1] + bias))
    return of_curves(scenario, h, -cost(along_x(scenario), h))


def two_clumps(rng):
    """By quadrature. Under the outlier loss the curve follows one clump or the other."""
    scenario = curves(
        1, model={"loss": "outliers", "noise": 0.15, "outlier_width": 30}, strength=0.3
    )
    scenario = scenario.edit({"data": {"x": [0] * 6, "y": [-1.5, -1.4, -1.6, 1.9, 2, 2.2]}})
    h = np.linspace(-10, 10, DRAWS)
    return of_curves(scenario, h[:, None], stats.norm.logpdf(h, scale=0.3**-0.5))


TINY = {
    "L": field_l,
    "g": field_g,
    **{field: partial(on_the_simplex, field) for field in ("P", "z", "sqrtP")},
    "CDF": field_cdf,
    "quadratic": partial(on_the_simplex, "P", data_term="quadratic"),
    **{each: partial(regression, each) for each in ("gaussian", "epsilon", "outliers", "shifted")},
    "ground_state": partial(quantum, 0.0),
    "ensemble": partial(quantum, 0.4),
} | {
    each.__name__: each
    for each in (
        *(classification, clusters, mixture, mixture_in_l, both_templates, cuts, mirror),
        *(potentials, adaptive, learnt_period, hyperfield, local_mixture),
        *(straight_lines, parabolas_in_l, network, two_clumps),
    )
}
BIMODAL = "two_clumps", "adaptive"

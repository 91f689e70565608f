"""The lattice conventions written out with dense matrices, sharing no code with the library."""

import numpy as np
from scipy.optimize import minimize


def spacing(axis):
    return (axis.stop - axis.start) / (axis.points - 1) if axis.points > 1 else 1.0


def roughness(axis, order):
    eye, h = np.eye(axis.points), spacing(axis)
    if axis.boundary == "free":
        difference = np.diff(eye, order, axis=0) / h**order
        return difference.T @ difference
    if axis.boundary == "dirichlet" and axis.points > 1:
        return np.linalg.matrix_power(
            (2 * eye - np.eye(len(eye), k=1) - np.eye(len(eye), k=-1)) / h**2, order
        )
    first = np.roll(eye, 1, axis=1) - eye if axis.boundary == "periodic" else np.diff(eye, axis=0)
    return np.linalg.matrix_power(first.T @ first / h**2, order)


def inverse_covariance(scenario):
    x, y, smooth = scenario.mesh.x, scenario.mesh.y, scenario.prior.smoothness
    along_x, along_y = (
        sum(weight * roughness(axis, k) for k, weight in enumerate(smooth.orders))
        for axis in (x, y)
    )
    both = smooth.x * np.kron(along_x, np.eye(y.points)) + smooth.y * np.kron(
        np.eye(x.points), along_y
    )
    return scenario.prior.strength * spacing(x) * spacing(y) * both


def counts(scenario):
    def hats(axis, values):
        if axis.points == 1:
            return np.ones((len(values), 1))
        nodes = np.linspace(axis.start, axis.stop, axis.points)
        return np.maximum(1 - np.abs(values[:, None] - nodes) / spacing(axis), 0)

    return hats(scenario.mesh.x, scenario.data.x).T @ hats(scenario.mesh.y, scenario.data.y)


TO_FIELD = {"L": np.log, "g": np.log, "P": np.array, "z": np.array, "sqrtP": np.sqrt}


def energy_function(scenario):
    """The energy as a function of a density that need not be normalised."""
    matrix, observed = inverse_covariance(scenario), counts(scenario)
    to_field, templates = TO_FIELD[scenario.model.field], scenario.prior.templates

    def normalised(density):
        return density / (spacing(scenario.mesh.y) * density.sum(axis=1, keepdims=True))

    centres = [to_field(normalised(t.density)).ravel() for t in templates] or [0.0]
    weights = np.array([t.weight for t in templates] or [1.0])
    log_shares = np.log(weights / weights.sum())

    def energy(density):
        density = normalised(density)
        field = to_field(density).ravel()
        costs = [(field - centre) @ matrix @ (field - centre) / 2 for centre in centres]
        seen = observed > 0
        prior = -np.logaddexp.reduce(log_shares - costs)
        return prior - observed[seen] @ np.log(density[seen])

    return energy


def minimum(scenario, start):
    """The lowest energy that scipy finds from a density, by finite differences."""
    energy, shape = energy_function(scenario), start.shape
    options = {"ftol": 1e-14, "maxfun": 10**6, "maxiter": 500}
    if scenario.model.field == "P":
        bounds = [(1e-12, None)] * start.size
        found = minimize(
            lambda p: energy(p.reshape(shape)), start.ravel(), bounds=bounds, options=options
        )
        return found.fun
    return minimize(lambda logs: energy(np.exp(logs).reshape(shape)), np.log(start).ravel()).fun

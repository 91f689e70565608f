"""The paper's examples, with reference figures from an independent dense solver."""

from dataclasses import dataclass

import numpy as np

from bftcore import Scenario

TWO_POINTS = {"x": [3, 7], "y": [3, 12]}
FIFTY_POINTS = {
    "x": [5, 6, 8, 10, 1, 2, 9, 10, 3, 4, 9, 5, 3, 9, 3, 5, 7, 6, 1, 1, 9, 8, 9, 6, 9,
          4, 5, 8, 2, 4, 2, 5, 10, 2, 4, 5, 10, 3, 6, 3, 1, 8, 1, 3, 5, 5, 2, 10, 8, 10],
    "y": [10, 8, 4, 2, 10, 8, 2, 12, 9, 8, 13, 3, 8, 5, 5, 9, 12, 9, 7, 9, 9, 9, 12, 4, 12,
          9, 10, 3, 9, 5, 5, 11, 13, 9, 7, 5, 1, 8, 10, 9, 7, 3, 8, 9, 12, 5, 7, 14, 5, 11],
}  # fmt: skip
METASTABLE_POINTS = {
    "x": [2, 9, 7, 4, 1, 8, 4, 9, 4, 7, 2, 6, 1, 8, 1, 8, 8, 5, 8, 6, 9, 8, 10, 1, 1,
          7, 8, 8, 9, 4, 9, 6, 2, 3, 8, 7, 9, 10, 8, 3, 6, 5, 3, 9, 10, 6, 3, 5, 5, 7],
    "y": [5, 2, 12, 5, 5, 13, 9, 14, 9, 12, 7, 10, 6, 12, 8, 3, 3, 5, 12, 10, 3, 11, 12, 8, 11,
          12, 5, 2, 3, 4, 12, 11, 6, 10, 4, 6, 11, 15, 13, 5, 11, 5, 9, 11, 2, 3, 10, 2, 4, 13],
}  # fmt: skip
OFF_NODE = Scenario(
    mesh={
        "x": {"start": -1, "stop": 2, "points": 9, "boundary": "free"},
        "y": {"start": 0, "stop": 5.5, "points": 12, "boundary": "free"},
    },
    data={
        "x": [-0.215, -0.105, 1.443, -0.724, 0.8, 1.186, -0.436, -0.835, -0.175, 0.972,
              0.687, -0.55, 0.298, 1.008, 0.268, 0.9, 1.902, 1.049, 0.175, -0.438,
              0.038, 0.533, 1.674, 1.327, -0.046, 1.773, 0.413, 1.081, -0.678, -0.686],
        "y": [2.356, 1.931, 3.82, 2.145, 2.581, 3.005, 1.616, 2.23, 1.071, 2.322,
              2.506, 2.888, 1.557, 1.923, 1.671, 3.172, 3.554, 3.551, 0.752, 2.472,
              2.596, 1.288, 3.499, 3.776, 1.931, 4.189, 3.705, 2.89, 1.49, 1.165],
    },
)  # fmt: skip
BOTH_TEMPLATES = [{"formula": "two-ridges"}, {"formula": "one-ridge"}]


def paper(data, field="L", strength=1, orders=(0, 1, 0, 0), x=1, templates=(), **solver):
    periodic = data is TWO_POINTS
    return Scenario(
        mesh={
            "x": {"start": 1, "stop": 10, "points": 10}
            | {"boundary": "periodic" if periodic else "reflecting"},
            "y": {"start": 1, "stop": 15, "points": 15, "boundary": "periodic"},
        },
        data=data,
        model={"field": field},
        prior={
            "strength": strength,
            "smoothness": {"x": x, "orders": orders},
            "templates": templates,
        },
        solver=solver,
    )


@dataclass
class Case:
    scenario: Scenario
    energy: float
    train_error: float
    peak: float
    mixture: tuple = (1.0,)
    zeros: int = 0


CASES = {
    "two-points-L": Case(
        paper(TWO_POINTS, orders=(0, 0.025, 0, 0)), 1.87700934, 0.50711878, 0.602228
    ),
    "two-points-P": Case(paper(TWO_POINTS, "P"), 1.8469917, 0.52884192, 0.589287, zeros=20),
    "two-points-L-third-order": Case(
        paper(TWO_POINTS, orders=(0, 0, 0, 0.01)), 1.48467247, 0.40973242, 0.663828
    ),
    "two-points-P-third-order": Case(
        paper(TWO_POINTS, "P", orders=(0, 0, 0, 0.1)), 1.33210688, 0.46028743, 0.631102, zeros=48
    ),
    "fifty-points": Case(
        paper(FIFTY_POINTS, strength=0.5, x=2), 114.32957932, 2.09496602, 0.253919
    ),
    "fifty-points-mixture": Case(
        paper(FIFTY_POINTS, strength=0.5, x=2, templates=BOTH_TEMPLATES, start="template:1"),
        *(112.19655441, 2.05772002, 0.260733, (0.99999792, 2.08e-06)),
    ),
    "metastable": Case(
        paper(METASTABLE_POINTS, strength=1.2, x=2, templates=BOTH_TEMPLATES).edit(
            {"solver": {"method": "massive", "mass_squared": 0.5, "start": "template:2"}}
        ),
        *(121.36540546, 2.26789953, 0.155202, (1.0, 0.0)),
    ),
    "off-node-g": Case(
        OFF_NODE.edit(
            {
                "model.field": "g",
                "prior": {
                    "strength": 0.7,
                    "smoothness": {"x": 0.5, "orders": (0.01, 0.1, 0.05, 0)},
                },
            }
        ),
        *(32.60700123, 0.96904176, 0.766013),
    ),
    "off-node-sqrtP": Case(
        OFF_NODE.edit({"model.field": "sqrtP", "prior.smoothness.orders": (0, 4, 0, 0)}),
        *(33.18019435, 0.94743354, 0.681179),
    ),
    "undecided-mixture": Case(
        paper({"x": [2, 8], "y": [6, 9]}, strength=0.02, templates=BOTH_TEMPLATES),
        *(1.40627663, 0.31978032, 0.733279, (0.41936193, 0.58063807)),
    ),
}


def random_scenario(seed, field="L", boundaries=("reflecting", "periodic", "free", "dirichlet")):
    """A small problem with uneven spacing, points between nodes and up to three templates."""
    rng = np.random.default_rng(seed)
    shape = int(rng.integers(1, 9)), int(rng.integers(4, 11))
    count = int(rng.integers(3, 40))
    orders = rng.random(4) * (rng.random(4) < 0.6) + [0, 0.02, 0, 0]
    templates = [
        {"density": rng.random(shape) + 0.2, "weight": rng.random() + 0.1}
        for _ in range(rng.integers(0, 4))
    ]
    return Scenario(
        mesh={
            "x": {
                "start": -1,
                "stop": 4,
                "points": shape[0],
                "boundary": str(rng.choice(boundaries)),
            },
            "y": {
                "start": 2,
                "stop": 9,
                "points": shape[1],
                "boundary": str(rng.choice(boundaries)),
            },
        },
        data={"x": rng.uniform(-1, 4, count), "y": 2 + 7 * rng.beta(2, 3, count)},
        model={"field": field},
        prior={
            "strength": 10 ** rng.uniform(-1, 1.5),
            "smoothness": {
                "x": rng.uniform(0.2, 2),
                "y": rng.uniform(0.2, 2),
                "orders": tuple(orders),
            },
            "templates": templates,
        },
    )


def fine(points, data, **prior):
    axes = {"x": {"start": 1, "stop": 10}, "y": {"start": 1, "stop": 15}}
    mesh = {name: axis | {"points": points} for name, axis in axes.items()}
    return Scenario(mesh=mesh, data=data, prior={"smoothness": {"orders": (0, 0, 1, 0)}} | prior)

"""Points drawn about a known curve, as a density and as a regression."""

import numpy as np
import pytest

from app.session import edits
from bftcore import Mesh, Scenario

X, Y = np.linspace(1, 10, 46), np.linspace(1, 15, 29)
MESH = Mesh(x={"start": 1, "stop": 10, "points": 46}, y={"start": 1, "stop": 15, "points": 29})
KINDS = {"density": {"field": "g"}, "regression": {"kind": "regression", "noise": 1.0}}
both_kinds = pytest.mark.parametrize("kind", KINDS)


def about(curve):
    return {"density": np.exp(-((Y - curve[:, None]) ** 2) / 2)}


def drawn(kind, curve, count, seed=0, **sections):
    scenario = Scenario(mesh=MESH, model=KINDS[kind], truth=about(curve), **sections)
    return edits.draw_points(scenario, scenario.truth, count, seed)


def bump(centre, width=0.8):
    return 5 + 6 * np.exp(-(((X - centre) / width) ** 2) / 2)

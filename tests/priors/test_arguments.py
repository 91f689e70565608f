import numpy as np
import pytest

from bftcore import Axis, InputError, Mesh, smoothness
from bftcore.priors import AdaptiveTemplate, Hyperfield, LearntPeriod

AXIS = Axis(start=0, stop=9, points=10)
K = smoothness(Mesh(x=AXIS, y=AXIS))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: AdaptiveTemplate(K, np.eye(10), "xy", shift=1), "x or y, not 'xy'"),
        (lambda: LearntPeriod(K.mesh, "X", 2, 5, 1), "x or y, not 'X'"),
        (lambda: Hyperfield(K, None, "smoothness", "X"), "x or y, not 'X'"),
        (lambda: Hyperfield(K, None, "Mass", "x"), "smoothness or mass, not 'Mass'"),
        (lambda: Hyperfield(K, np.ones(10), "smoothness", "x"), "the mesh's shape"),
    ],
)
def test_a_mistaken_argument_is_refused_and_not_taken_for_another(make, cause):
    with pytest.raises(InputError, match=cause):
        make()

import numpy as np
import pytest

from bftcore import Axis
from bftcore.lattice.plotted import along, drawn, ends, length, round_value

LINEAR = Axis(start=0, stop=10, points=11)
LOG = Axis(start=1, stop=1000, points=31, transform="log")


def test_values_are_rounded_to_a_part_of_the_range():
    assert round_value(LINEAR, 3.14159) == 3.14
    assert round_value(LINEAR, 3.14159, 10) == 3
    assert along(LOG, [0, 1 / 3, 1]) == [1, 10, 1000]


def test_a_value_with_no_coordinate_is_drawn_at_the_edge():
    assert drawn(LOG, [0])[0] == ends(LOG)[0]
    assert length(LOG) == pytest.approx(np.ptp(LOG.coordinate([1, 1000])))

import numpy as np

from app.tabs.lessons.catalogue import lesson
from bftcore.scenario.change_model import with_model


def test_another_model_keeps_a_confidence_and_makes_no_use_of_it():
    paths = [f"prior.templates.{j}.worth" for j in (0, 1)]
    stated = lesson("two-experts").edit(dict(zip(paths, (7, 40), strict=True)))
    regression = with_model(stated, "regression")
    without = regression.edit(dict.fromkeys(paths))
    np.testing.assert_allclose(regression.solve().density, without.solve().density)
    assert [each.worth for each in with_model(regression, "density").prior.templates] == [7, 40]

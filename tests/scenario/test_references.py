import numpy as np

from bftcore import Shape
from bftcore.scenario.phases import has_phases, phases_of
from bftcore.scenario.references import References, template_fields, true_curves
from bftcore.scenario.solutions import density_shape_of, shape_of
from bftcore.teaching.catalogue import lesson


def references_of(scenario):
    return References().following(scenario, lambda: None)


def test_references_are_kept_until_what_they_depend_on_changes():
    scenario = lesson("regression")
    found = references_of(scenario)
    np.testing.assert_array_equal(found.truth, scenario.log_density_of(scenario.truth))
    assert found.following(scenario.edit({"prior.strength": 3}), lambda: None) is found
    assert found.following(scenario.edit({"truth": None}), lambda: None).truth is None


def test_the_true_curve_follows_the_ridge_and_not_the_outliers():
    scenario = lesson("outliers")
    found = references_of(scenario)
    (curve,) = true_curves(scenario, scenario.solve(), found)
    y = scenario.mesh.y
    np.testing.assert_allclose(curve, y.nodes[found.truth.argmax(axis=1)], atol=y.spacing)


def test_a_template_that_adapts_is_given_where_it_has_moved_to():
    scenario = lesson("moving-template")
    for variant in scenario.lesson.variants:
        varied = scenario.edit(variant.changes)
        step = varied.solve()
        if "template 1" in step.learnt:
            (field,) = template_fields(varied, step)
            np.testing.assert_array_equal(field, step.learnt["template 1"])
            return
    raise AssertionError("no variant moves its template")


def test_the_bifurcation_reaches_past_beta_and_has_a_barrier():
    scenario = lesson("phase-transition")
    assert has_phases(scenario) and not has_phases(lesson("regression"))
    phases = phases_of(scenario, scenario.solve())
    assert phases.exact[-1, 0] > scenario.model.beta
    assert {stable for stable, _ in phases.branches} == {True, False}


def test_a_solution_is_a_shape_again():
    step = lesson("regression").solve()
    np.testing.assert_array_equal(shape_of(step)["curves"]["values"], step.curves)
    again = np.exp(Shape(**density_shape_of(step)).log_density(step.mesh))
    np.testing.assert_allclose(again, step.density, atol=1e-3)

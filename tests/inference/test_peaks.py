import numpy as np
import pytest
from scipy.stats import norm

from bftcore import Scenario
from bftcore.inference.peaks import region_outline, valley_depth


def mesh_with(**y):
    return Scenario(mesh={"x": {"start": 0, "stop": 1, "points": 3}, "y": y}).mesh


def everywhere(mesh, density):
    return np.tile(density / (density @ mesh.y.widths), (mesh.x.points, 1))


def heights(lines):
    return sorted(line[:, 1].mean() for line in lines)


def test_two_distant_gaussians_are_each_outlined_at_one_sigma():
    mesh = mesh_with(start=-10, stop=10, points=101)
    density = everywhere(mesh, norm.pdf(mesh.y.nodes, -5) + norm.pdf(mesh.y.nodes, 5))
    lines = region_outline(mesh, density, 2 * norm.cdf(1) - 1)
    assert heights(lines) == pytest.approx([-6, -4, 4, 6], abs=0.02)


def test_on_a_logarithmic_axis_a_log_normal_is_outlined_evenly_about_its_median():
    mesh = mesh_with(start=0.01, stop=100, points=101, transform="log")
    y = mesh.y.nodes
    lines = region_outline(mesh, everywhere(mesh, norm.pdf(np.log(y)) / y), 0.9)
    ends = mesh.y.value(np.array(heights(lines)))
    assert np.log(ends) == pytest.approx(norm.ppf([0.05, 0.95]), abs=0.02)


def test_a_flat_density_has_no_outline():
    mesh = mesh_with(start=0, stop=1, points=20)
    assert region_outline(mesh, everywhere(mesh, np.ones(20)), 0.68) == []


def test_only_a_centre_between_peaks_lies_in_a_valley():
    mesh = mesh_with(start=-10, stop=10, points=201)
    y, centres = mesh.y.nodes, np.array([-6.0, 0.0, 3.0])
    assert not valley_depth(mesh, everywhere(mesh, norm.pdf(y)), centres).any()
    two = norm.pdf(y, -3) + 2 * norm.pdf(y, 3)
    expected = [0, 1 - 3 * np.exp(-4.5), 0]
    assert valley_depth(mesh, everywhere(mesh, two), centres) == pytest.approx(expected, abs=1e-4)


def test_ripples_on_a_flat_density_have_no_outline():
    mesh = mesh_with(start=0, stop=20, points=50)
    assert region_outline(mesh, everywhere(mesh, 1 + 0.1 * np.sin(mesh.y.nodes)), 0.68) == []

"""The automatic fit: a few differently minded members, weighted by how well each predicts."""

from .ensemble import Ensemble as Ensemble

